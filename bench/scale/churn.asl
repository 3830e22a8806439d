// Keeps making strings, agents and plans, and lets each go.
!main.
+!main <- for (.range(I, 1, $N)) {
      .concat("guest", I, Name); -+latest(Name);
      .create_agent(Name); .send(Name, tell, welcome(I)); .kill_agent(Name);
      .concat("@short +!greet(", I, ") <- .length(\"", Name, "\", _).", Plan);
      .add_plan(Plan); !greet(I); .remove_plan(short) };
   .print("done").
