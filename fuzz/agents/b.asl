+p(X) <- .print(X); X.
+!p(X) : X <- .print(X).