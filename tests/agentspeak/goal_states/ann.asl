// The states that goals pass through, as `^!` plans see them.
+!work <- .wait(20).
+!flop <- .fail.
+!saved <- .fail.
-!saved.
+!long <- .wait(5000).
^!G[state(S)] : .member(G, [work, flop, saved, long]) <- .print(G, " ", S).
+!case(1) <- !!work; .wait(100).
+!case(2) <- !!flop; .wait(100).
+!case(3) <- !!saved; .wait(100).
+!case(4) <- !!long; .wait(50); .suspend(long); .wait(50); .resume(long); .wait(50); .drop_desire(long); .wait(50).
+!case(5) <- !!long; .wait(50); .succeed_goal(long); .wait(50).

!main.
+!main <- for (.range(N, 1, 5)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
