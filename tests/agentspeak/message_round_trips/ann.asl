// Asks that time out, orders that come back, and goals that are called off.
+!w <- .send(bob, askOne, slow(_), A, 50); .print(A).
+slow(X)[source(S)] <- .print(late, X, S).
+got(X)[source(S)] <- .print(got, X, S).
-got(X)[source(S)] <- .print(lost, X, S).
+sig(X)[A] <- .print(sig, X, A).
+!case(1) <- !w; .wait(300); .print(1).
+!case(2) <- .send(bob, achieve, back(1)); .wait(100); .send(bob, achieve, back(1)); .wait(100); .send(bob, achieve, unback(1)); .wait(100); .print(2).
+!case(3) <- .send(bob, achieve, fill(X)); .wait(50); .print(3, X).
+!case(4) <- .send(bob, achieve, loop); .wait(50); .send(bob, unachieve, loop); .wait(50); .send(bob, askOne, looping(_), A); .print(4, A).
+!case(5) <- .send(bob, askAll, r(_), A); .print(5, A).
+!case(6) <- .send(bob, askOne, k(X), k(X)[source(S)]); .print(6, X, S).
+!case(7) <- .send(bob, askHow, {+!fill(_)}); .wait(100); !fill(Y); .print(7, Y).
+!case(8) <- .send(bob, achieve, sigback); .wait(100); .print(8).
+!case(9) <- .send(bob, askOne, nothing(X)); .wait(50); .print(9).
+!case(10) <- .send(bob, askAll, k(_), L, 200); .print(10, L).
+!case(11) <- .broadcast(askOne, k(_)); .wait(100); ?k(X)[source(S)]; .print(11, X, S).

!main.
+!main <- for (.range(N, 1, 11)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
