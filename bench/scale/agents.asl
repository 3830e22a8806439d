// Each of a crowd has three beliefs, and handles one message.
colour(red). size(3). home(north).
+!visit : size(S) <- -+size(S + 1).
