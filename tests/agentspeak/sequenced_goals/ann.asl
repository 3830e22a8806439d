// The pattern that keeps a second instance of a goal from running beside the first.
{ begin sga("+order(X)", "true", cook(X)) }
{ end }
+!cook(X) <- .print("starts ", X); .wait(50); .print("ends ", X).
+!case(1) <- ++order(soup); .wait(10); ++order(pie); .wait(300).

!main.
+!main <- for (.range(N, 1, 1)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
