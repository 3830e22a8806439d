// All the intentions exist at once, and take turns.
ended(0).
!main.
@start[atomic] +!main <- for (.range(I, 1, $N)) { !!work(I) }.
+!work(I) <- .wait(1); J = I + 1; J > I; !end.
@end[atomic] +!end : ended(E) <- -+ended(E + 1); if (E + 1 == $N) { .print("done") }.
