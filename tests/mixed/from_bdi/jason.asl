stock(tea, 1). stock("Earl Grey", 2).
+note(Text, _, _)[source(Who)] : .string(Text) <- .print("a string from ", Who).
+!greeted(N)[source(Who)] <- .send(Who, tell, hello(N)).
