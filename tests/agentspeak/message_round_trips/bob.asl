k(1)[c(9)].
r(X) :- k(X) | X = 2.
looping(B) :- .eval(B, .desire(loop)).
+?slow(1) <- .wait(150).
+!back(X)[source(S)] <- .send(S, tell, got(X)).
+!unback(X)[source(S)] <- .send(S, untell, got(X)).
+!fill(X) <- X = 3; .print(filled).
+!loop <- .wait(10); !loop.
+!sigback <- .send(ann, signal, sig(1)).
