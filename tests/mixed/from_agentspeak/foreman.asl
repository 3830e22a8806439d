+!go
   <- .send(clerk1, tell, crate("Big box")[fragile]); .wait(10);
      .send(clerk1, askOne, crate(What), crate(What)); .print(What);
      .send(clerk1, untell, crate(_));
      .send(clerk1, askOne, crate(_), Gone); .print(Gone);
      .send(clerk2, askAll, rate(_), Rates); .print(Rates);
      .send(clerk2, signal, bell); .wait(10);
      .send(porter, tell, load(4));
      .send(porter, askOne, heavy(N), Heavy); .print(Heavy);
      .send(porter, propose, rest);
      .wait(rested);
      .send(clerk1, tellHow, "+!x <- true.").
-!go[error_msg(Why)] <- .print(Why).
+?boss(ann).
