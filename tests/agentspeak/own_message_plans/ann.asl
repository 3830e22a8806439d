// Bob handles some messages with plans of his own.
+!case(1) <- .send(bob, tell, rumour(1)); .send(bob, tell, fact(2)); .send(bob, askAll, rumour(_), A); .send(bob, askOne, fact(_), B); .print(1, A, B).
+!case(2) <- .send(bob, nudge, hard); .wait(100); .print(2).
+!case(3) <- .send(bob, askOne, time(_), A); .print(3, A).
+!case(4) <- .send(bob, achieve, chore); .wait(100); .print(4).
+!case(5) <- .send(bob, askOne, sum(1, 2, _), A); .print(5, A).

!main.
+!main <- for (.range(N, 1, 5)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
