price(tea, 2).
price(cake, 3).
+?slow(1) <- .wait(40); .send(ann, tell, done).
+rung[source(Who)] <- .print(Who, " rang").
