// Sets, maps and queues, which change in place.
+!case(1) <- .set.create(S); .set.add(S, b); .set.add(S, a); .set.add(S, b); .print(1, S, .length(S)); .set.remove(S, a); .print(S).
+!case(2) <- .set.create(S); .set.add_all(S, [3,1,2]); .set.copy(S, C); .set.difference(S, [1]); .set.union(C, [9]); .set.intersection(C, [1,9,7]); .set.to_list(C, L); .print(2, S, L).
+!case(3) <- .set.create(S); .set.add_all(S, [f(1),g(2),f(3)]); .findall(X, .member(f(X), S), L); .member(g(2), S); .set.clear(S); .empty(S); .print(3, L, S).
+!case(4) <- .map.create(M); .map.put(M, a, 1); .map.put(M, b, [2]); .map.put(M, a, 3); .map.get(M, a, A); .map.get(M, z, Z, none); .print(4, M, A, Z, .length(M)).
+!case(5) <- .map.create(M); .map.get(M, a, A); .print(5, A).
+!case(6) <- .map.create(M); .map.put(M, a, 1); .map.put(M, b, 2); .findall(K, .map.key(M, K), Ks); .findall(V, .map.value(M, V), Vs); .map.copy(M, C); .map.remove(M, a, A); .map.clear(M); .print(6, Ks, Vs, A, M, C).
+!case(7) <- .queue.create(Q); .queue.add(Q, b); .queue.add_all(Q, [a,c]); .queue.head(Q, H); .queue.remove(Q, R); .queue.copy(Q, C); .queue.clear(Q); .queue.to_list(C, L); .print(7, H, R, L, .length(Q), C).
+!case(8) <- .queue.create(Q, priority); .queue.add_all(Q, [p(5),p(1),p(3),p(2)]); while (not .empty(Q)) { .queue.remove(Q, X); .print(8, X) }.
+!case(9) <- .queue.create(Q); .queue.remove(Q, X); .print(9, X).
+!case(10) <- .set.create(S); +seen(S); !note(a); !note(b); ?seen(T); .print(10, T).
+!note(X) : seen(S) <- .set.add(S, X).
+!case(11) <- .set.create(S); .map.create(M); .queue.create(Q); .type(S, set); .type(M, map); .type(Q, queue); .print(11).
+!case(12) <- .set.create(A); .set.create(B); .set.add(A, 1); .set.add(B, 1); A == B; .set.add(B, 2); .set.union(A, B); .print(12, A).
+!case(13) <- .map.create(M); .map.remove(M, a, V); .print(13, V).
+!case(14) <- .set.create(S); .set.add_all(S, [3,1,2]); .max(S, A); .print(14, A).
+!case(15) <- .set.create(S); .set.add_all(S, [3,1,2]); .sort(S, A); .print(15, A).
+!case(16) <- .set.create(S); .set.add_all(S, [3,1,2]); .difference(S, [1], A); .print(16, A).
+!case(17) <- .queue.create(Q); .queue.add_all(Q, [x,y]); .findall(X, .member(X, Q), L); .print(17, L).
+!case(18) <- .set.create(S); .set.add_all(S, [3,1,2]); .nth(0, S, A); .print(18, A).
+!case(19) <- .map.create(M); .map.put(M, k, 1); .print(19, f(M), [M]).

!main.
+!main <- for (.range(N, 1, 19)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
