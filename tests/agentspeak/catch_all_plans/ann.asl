// Plans whose triggers are variables, which also see messages that arrive.
!main.
+!main <- !unknown(1); ?asked(X); .print(X); +noted(2); !broken; .send(bob, achieve, greet); .wait(300); .stopMAS.
+!broken <- .fail.
+!G[source(S)] : G \== main <- .print("no plan for ", G, " from ", S).
+?asked(answer).
+B[source(S)] <- .print("believes ", B, " from ", S).
-!G[error(E)] <- .print("failed with ", E).
