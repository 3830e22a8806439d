// The list actions at their edges.
+!case(1) <- .delete(1, [a,b,c], A); .delete(1, 3, [a,b,c,d], B); .delete(f(_), [f(1),g], C); .print(1, A, B, C).
+!case(2) <- .delete("an", "banana", A); .delete(0, "tea", B); .delete(1, 3, "kettle", C); .print(2, [A,B,C]).
+!case(3) <- .delete(7, [a], A); .print(3, A).
+!case(4) <- .delete(a, ["a",a,b,a], A); .print(4, A).
+!case(5) <- .concat([a], [], [b,[c]], A); .concat([], [], B); .print(5, A, B); .concat("a", "b", "ab").
+!case(6) <- .concat([a], [b], [a,c]); .print(6).
+!case(7) <- .findall(P, .prefix(P, [a,b]), A); .findall(S, .suffix(S, [a,b]), B); .findall(S, .sublist(S, [a,b,c]), C); .print(7, A, B, C).
+!case(8) <- .prefix([a,X], [a,b,c]); .suffix([Y], [a,b,c]); .sublist([b,Z], [a,b,c]); .print(8, X, Y, Z).
+!case(9) <- .prefix("te", "tea"); .suffix("ea", "tea"); .print(9).
+!case(10) <- .findall(I-X, .nth(I, [5,6], X), A); .findall(I, .nth(I, [a,b,a], a), B); .print(10, A, B).
+!case(11) <- .nth(3, [a], X); .print(11, X).
+!case(12) <- .nth(-1, [a], X); .print(12, X).
+!case(13) <- .findall(X, .range(X, 1, 10, 4), A); .findall(X, .range(X, 3, 1), B); .findall(X, .range(X, 3, 1, -1), C); .print(13, A, B, C).
+!case(14) <- .range(2, 1, 3); .eval(false, .range(4, 1, 3)); .print(14).
+!case(15) <- .sort([b,"b",2,f(1),[1],f(0,0),1.5,a,~a,[],g,a[x]], A); .print(15, A).
+!case(16) <- .sort([[2,1],[1,2,3],[3],[1,2]], A); .sort([c,a,c], B); .print(16, A, B).
+!case(17) <- .min([b,3,"a"], A); .max([b,3,"a"], B); .max([f(1,z),f(2,a)], C); .print(17, A, B, C).
+!case(18) <- .min([], A); .print(18, A).
+!case(19) <- .union([c,a,a], [b,a], A); .intersection([c,a,b], [b,c,d], B); .difference([c,a,b,a], [b], C); .print(19, A, B, C).
+!case(20) <- .reverse([a,[b,c]], A); .reverse([], B); .reverse([a,b|T], C); T = [z]; .print(20, A, B, C).
+!case(21) <- .empty([]); .empty(""); .eval(false, .empty([a])); .eval(false, .empty(a)); .print(21).
+!case(22) <- .length([], A); .length("", B); .length([a,[b,c]], C); .print(22, A, B, C).
+!case(23) <- .length(f(a), A); .print(23, A).
+!case(24) <- .member(f(X), [g(1),f(2),f(3)]); .member(p[a], [p[a,b]]); .print(24, X).
+!case(25) <- .member(X, tea); .print(25, X).
+!case(26) <- .shuffle([a,b,c], A); .sort(A, B); .print(26, B).
+!case(27) <- L = [1,2|[3|[]]]; [A,B|C] = L; .print(27, L, A, B, C).
+!case(28) <- .findall(X, .member(X, [1+1,2*3]), A); .setof(X, .member(X, [b,a,b]), B); .count(.member(_, [a,b]), C); .print(28, A, B, C).
+!case(29) <- .max(X, .member(X, [1,5,2]), A); .min(X, .member(X, [4,5,2]), B); .print(29, A, B).
+!case(30) <- .sort(tea, A); .print(30, A).
+!case(31) <- .findall(X, .range(X, 0.5, 2.5), A); .print(31, A).
+!case(32) <- .length([a|T], A); .print(32, A).
+!case(33) <- .sublist([], []); .prefix([], [a]); .suffix([], [a]); .print(33).
+!case(34) <- .concat(a, [b], C); .print(34, C).
+!case(35) <- .concat([a], b, C); .print(35, C).
+!case(36) <- .reverse(abc, C); .print(36, C).

!main.
+!main <- for (.range(N, 1, 36)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
