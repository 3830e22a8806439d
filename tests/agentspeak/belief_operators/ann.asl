// Every way to change and test beliefs, and the events that each raises.
b(1). b(2)[x]. ~b(3). c(a, 1).
unpaired(X) :- b(X) & not c(_, X).
unpaired(9).
anything(_).
+d(X)[source(self)] <- .print(added, X).
-d(X) <- .print(removed, X).
+~d(X) <- .print(denied, X).
+?q(X) <- X = 5.
+!~negative <- .print(negative).
+!case(1) <- !~negative; +~d(1); .print(1).
+!case(2) <- +d(1); +d(1); -+d(2); -+d(2); .abolish(d(_)); .wait(20); .print(2).
+!case(3) <- +>e(1); +>e(2); +<e(0); .findall(X, e(X), L); .print(3, L).
+!case(4) <- +d(7); --d(7); .wait(20); .print(4).
+!case(5) <- .findall(X, unpaired(X), L); ?anything(3); .print(5, L).
+!case(6) <- ?q(X); ?q(5); .print(6, X); ?q(6).
+!case(7) <- ?not b(7); ?(b(X) & X > 1); .print(7, X).
+!case(8) <- -b(2)[x]; ?b(2); .findall(X, ~b(X), L); .print(8, L).
+!case(9) <- +b(5)[source(percept)]; -b(5); ?b(5); -b(5)[source(_)]; .eval(A, b(5)); .print(9, A).
+!case(10) <- +f(1.0); +f(1); +f("1"); .count(f(_), N); .print(10, N).
+!case(11) <- .send(self, askOne, anything(1), A); .print(11, A).
+!case(12) <- .list_files(".", "a.*\\.asl", L); .list(L); .get_src_info({ a }, _[code_line(N)]); .print(12, N).
+!case(13) <- .abolish(_); .count(b(_), N); .print(13, N).
+!case(14) <- .verbose(0); .print(quiet); .println; .verbose(1); .print(14).

!main.
+!main <- for (.range(N, 1, 14)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
