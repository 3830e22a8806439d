// The signals of falling asleep, waking and shutting down, and the program's own.
!main.
+!main <- .signal({ +alarm(1) }); .signal({ -alarm(2) }); .signal({ +!chore }); .wait(100);
   if (not alarm(_)) { .print("no belief") }; .send(bob, tell, knock); .wait(2500); .stopMAS(1500).
+alarm(N)[source(S)] <- .print("alarm ", N, " from ", S).
-alarm(N) <- .print("over ", N).
+!chore <- .print(chore).
