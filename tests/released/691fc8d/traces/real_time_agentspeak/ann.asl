// Timers in real time, and questions that are answered, come too late, or fail.
!go.
+!go <-
    .at("now +5 ms", {+!ring});
    .send(bob, askOne, price(tea, _), Price); .print(Price);
    .send(bob, askAll, price(_, _), All); .print(All);
    .send(bob, askOne, slow(_), Late, 10); .print(Late);
    .wait(done, 500, _); .random(X); .print(X, " ", system.time);
    !missing.
-!go[error(Kind)] <- .print("failed: ", Kind); .stopMAS.
+!ring <- .print("ring"); .broadcast(tell, rung).
