// Adds facts, finds each by its second argument, and removes each.
!main.
+!main <- for (.range(I, 1, $N)) { +pair(I, I + 1) };
   for (.range(I, 1, $N)) { ?pair(J, I + 1); -pair(J, I + 1) };
   .count(pair(_, _), 0); .print("done").
