// Looking at intentions, and dropping them.
+!idle(_) <- .wait(5000).
+!plan_ahead <- .wait(5000); !later.
+!quit <- .print(quits); .drop_intention; .print(unreached).
+!nested <- !idle(n); .print("nested goes on").
+!self_suspend <- .suspend; .print(resumed).
+!where <- .intention(_, State, Stack, current); .length(Stack, N); .print(State, N);
   for (.member(im(_, Trigger, _, _), Stack)) { .print(Trigger) }.
+!ring(X) <- .print(ring, X).
+!case(1) <- !!idle(1); !!idle(2); .wait(20); .setof(N, .intend(idle(N)), A); .drop_desire(idle(1)); .setof(N, .desire(idle(N)), B); .print(1, A, B); .drop_intention(idle(_)).
+!case(2) <- !!plan_ahead; .wait(20); .drop_future_intention(later); .eval(A, .intend(plan_ahead)); .print(2, A).
+!case(3) <- !!quit; .wait(50); .print(3).
+!case(4) <- !!nested; .wait(20); .succeed_goal(idle(n)); .wait(50); .print(4).
+!case(5) <- !!self_suspend; .wait(20); .suspended(self_suspend, R); .print(5, R); .resume(self_suspend); .wait(50).
+!case(6) <- !where.
+!case(7) <- .current_intention(intention(_, Stack)); .length(Stack, N); .print(7, N).
+!case(8) <- !!idle(3); .wait(20); .intend(idle(3), I); .intention(I, waiting[reason(_)]); .print(8); .drop_all_intentions.
+!case(9) <- .at("now +50 ms", { +!ring(1) }); .at("now +100 ms", "+!ring(2)"); .wait(200); .print(9).
+!case(10) <- .at("now +50 ms", { +!ring(3) }); .drop_all_desires; .drop_all_events; .drop_event(ring(_)); .wait(100); .print(10).
+!case(11) <- .wait({ +never }, 30, T); T >= 30; .print(11).
+!case(12) <- .wait(never, 30); .print(12).
+!case(13) <- .at("now +20 ms", { +tick(5) }); .wait({ +tick(N) }); .print(13, N); .eval(false, tick(_)).
+!case(14) <- !!idle(4); .wait(20); .suspend(idle(4)); .eval(A, .intend(idle(4))); .eval(B, .desire(idle(4))); .print(14, A, B); .drop_desire(idle(4)).
+!case(15) <- .succeed_goal(absent); .fail_goal(absent); .resume(absent); .suspend(absent); .print(15).
+!case(16) <- .verbose(1); X = 1; .print_unifier.

!main.
+!main <- for (.range(N, 1, 16)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
