+knock <- .print(knock).
+jag_sleeping : knock & not slept <- +slept; .print(sleeping).
+jag_awaking : not woke <- +woke.
+jag_shutting_down(T) : woke <- .print("closing in ", T).
