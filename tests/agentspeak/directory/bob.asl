+!offer(Service) <- .df_register(Service).
+jag_shutting_down(T) <- .print("has ", T, " ms left").
