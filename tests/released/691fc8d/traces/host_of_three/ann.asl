// An environment's actions, percepts and events, in three languages. The host ticked two cycles at a time.
+!leave(Width) <- open(Width); .print("through"); open(0).
-!leave(_)[error(Kind)] <- .print(Kind).
+opened(Width) <- .print("open by ", Width).
+draught(Strength) <- .print("draught ", Strength).
