// All the timers are set before the first is due.
rung(0).
!main.
+!main <- for (.range(I, 1, $N)) { .concat("now +", (I * 7919) mod 100000, " ms", When); .at(When, { +!ring }) }.
@ring[atomic] +!ring : rung(R) <- -+rung(R + 1); if (R + 1 == $N) { .print("done") }.
