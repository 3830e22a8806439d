// The agent fills its own mailbox faster than it reads it.
!main.
+!main <- .my_name(Me); .findall(Me, .range(_, 1, $N), All); .send(All, achieve, read); .send(Me, achieve, last).
+!read.
+!last <- .print("done").
