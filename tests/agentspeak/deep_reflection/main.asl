// Goals nest deeper than calls do, and are looked at, ended and failed from the inside.
// The expected output is that of commit 691fc8d, since Jason stops part of the way.
next(N, M) :- N < 300 & M = N + 1.
next(300, 100).
!main.
+!main
   <- !visit(1, Depth); .print("depth ", Depth);
      !down(400, succeed); .print("after success");
      !down(400, fail); .print("after failure");
      !count(5); .print("after a last goal with no plan");
      .stopMAS.
+!visit(N, Depth) : next(N, M) & not .intend(visit(M, _)) <- !visit(M, Below); Depth = Below + 1.
+!visit(N, 1) <- .count(.intend(visit(_, _)), All); .print("cycle at ", N, " among ", All).
+!down(0, succeed) <- .succeed_goal(down(350, _)).
+!down(0, fail) <- .fail_goal(down(390, _)).
+!down(N, How) <- !down(N - 1, How); if (N mod 25 == 0) { .print("back in ", N) }.
-!down(N, _) <- .print("handled in ", N).
+!count(N) : N > 0 <- !count(N - 1).
-!count(N)[error(Why)] <- .print(Why, " for ", N).
