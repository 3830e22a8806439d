{ namespace(own, local) }
count(0).
own::step(1).
+!bump : count(N) & own::step(S) <- -+count(N + S).
+!show_step : own::step(S) <- .print("step ", S).
