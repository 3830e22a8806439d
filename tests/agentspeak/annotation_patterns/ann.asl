// Annotations with variables and tails.
p(1)[a, b(2), c(3)].
q[k(1), k(2)].
r(X)[made(X)] :- p(X).
+!g[x(X)|Rest] <- .print(X, Rest).
+!h(T[note(N)]) <- .print(T, N).
+!out[answer(A)] <- A = 42.
+ev[n(N)] : N > 1 <- .print("ev ", N).
+!case(1) <- ?p(1)[b(X)|T]; .print(1, X, T).
+!case(2) <- .findall(A, p(1)[A], L); .print(2, L).
+!case(3) <- .findall(K, q[k(K)], L); .print(3, L).
+!case(4) <- p[a|T] = p[a,b,c]; .print(4, T).
+!case(5) <- p[a,b] = p[a|T]; .print(5, T).
+!case(6) <- X[a] = p[a,b]; .print(6, X).
+!case(7) <- X[a,b] = p[a]; .print(7, X).
+!case(8) <- p[a] = X[a,b]; .print(8, X).
+!case(9) <- X = p[a]; Y = X[b]; .print(9, Y); X[A] = p[a]; .print(A).
+!case(10) <- !g[y, x(1), z].
+!case(11) <- !h(t[note(n), other]).
+!case(12) <- !out[answer(A)]; .print(12, A).
+!case(13) <- ?r(X)[made(Y)]; .print(13, X, Y).
+!case(14) <- -p(1)[a]; .findall(A, p(1)[A], L); .print(14, L).
+!case(15) <- +s[x]; +s[y, source(bob)]; -s[source(bob)]; ?s[|L]; .print(15, L).
+!case(16) <- +ev[n(1), n(2)]; .print(16).
+!case(17) <- B = p(_); ?B[c(N)]; .print(17, N, B).
+!case(18) <- +t(a[x]); ?t(a); ?t(a[X]); .print(18, X); +t(a); .count(t(_), N); .print(N).
+!case(19) <- .findall(P, P[k(2)], L); .print(19, L).
+!case(20) <- +u(1)[old]; -+u(2)[new]; ?u(X)[A]; .print(20, X, A).
+!case(21) <- L = [m,n]; +v[k|L]; .findall(A, v[A], As); .print(21, As).
+!case(22) <- .abolish(q[k(1)]); .findall(K, q[k(K)], L); .print(22, L).
+!case(23) <- .findall(S, p(_)[source(S)], L); .belief(p(X)); .eval(false, .belief(r(_))); .print(23, L, X).
+!case(24) <- X[a] = Y[a,b]; X = p; .print(24, Y).
+!case(25) <- p[a(X), a(Y)] = p[a(1), a(2)]; .print(25, X, Y).
+!case(26) <- p[a(1)[deep]] = p[a(1)[deep,more]]; .print(26).

!main.
+!main <- for (.range(N, 1, 26)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
