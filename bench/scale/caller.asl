!call.
+!call <- .broadcast(achieve, visit); .print("done").
