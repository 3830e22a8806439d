+!first : a(X) & b(Y)[N] <- .print(X, Y, N).
+!second(N) <- .print(N); .wait(300); .stopMAS.
+!quiet <- .wait(100); .log(info, unseen); .puts("unseen"); .print(a); .print(b); .println(c); .printf("%s", d).
