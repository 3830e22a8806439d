// What loops and branches bind, and what they keep.
n(1). n(2). n(3).
+!next(X, X + 1).
+!odd(X) <- X mod 2 == 1.
+!case(1) <- for (n(X)) { Y = X * 2; .print(1, Y) }; .eval(false, .ground(X)); .eval(false, .ground(Y)).
+!case(2) <- for (n(X) & n(Y) & X < Y) { .print(2, X, Y) }.
+!case(3) <- for (n(X)) { +n(X + 10) }; .count(n(_), N); .print(3, N); for (n(X) & X > 9) { -n(X) }.
+!case(4) <- +c(0); while (c(N) & N < 3) { !next(N, M); -+c(M); .print(4, M) }; .eval(false, .ground(N)).
+!case(5) <- if (n(X) & X > 1) { Y = X } else { Y = none }; .print(5, X, Y).
+!case(6) <- if (n(X) & X > 7) { Y = X } elif (n(Z)) { Y = z(Z) }; .eval(false, .ground(X)); .print(6, Y).
+!case(7) <- for (.member(X, [1,2,3])) { !odd(X); .print(7, X) }; .print(unreached).
+!case(8) <- for (.range(I, 1, 2)) { for (.range(J, I, 2)) { if (I == J) { .print(8, I, J) } } }.
+!case(9) <- L = [A,B]; for (.member(X, L)) { X = 1 }; .eval(false, .ground(A)); .print(9).
+!case(10) <- for (absent(_)) { .fail }; while (false) { .fail }; if (true) { }; .print(10).
+!case(11) <- X = 2; for (n(X)) { .print(11, X) }; for (n(Y) | Y = 9) { .print(11, Y) }.
+!case(12) <- +job(a); +job(b); while (job(J)) { -job(J); .print(12, J) }.
+!case(13) <- for (.member(X, [1,2])) { .wait(1); .print(13, X) }.
+!case(14) <- for (.member(X, [1,2])) { ?n(Y); Z = f(X, Y); .print(14, Z) }; Z = free; .print(Z).
+!case(15) <- if (not n(X)) { .print(no) } else { .eval(false, .ground(X)); .print(15) }.
+!case(16) <- -n(X); .print(16, X); -absent(Y); .eval(false, .ground(Y)).
+!case(17) <- ?n(X) & X > 2; .print(17, X).
+!case(18) <- if (n(2)) { !next(1, A) }; !next(A, B); .print(18, B).

!main.
+!main <- for (.range(N, 1, 18)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
