// Computes for long, and sends one message.
!work.
+!work <- !fib(27, F); .send(collector, tell, result(F)).
+!fib(N, N) : N < 2.
+!fib(N, F) <- !fib(N - 1, A); !fib(N - 2, B); F = A + B.
