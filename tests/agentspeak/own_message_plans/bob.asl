+!kqml_received(From, tell, rumour(R), _) <- +ignored(R, From).
+!kqml_received(From, nudge, How, _) : ignored(R, _) <- .print(From, " nudges ", How, R).
+!kqml_received(From, askOne, time(_), Id) <- .send(From, tell, time(noon), Id).
+!kqml_received(_, achieve, _, _) : busy <- .print(unreached).
+!chore[source(S)] <- .print("chore for ", S).
+?sum(A, B, A + B) : .number(A).
