// Goals wait their turn by suspending themselves, and each that ends lets one more go on.
!start.
+!start <- for (.range(N, 1, 4)) { !!job(N) }; .wait(500); .setof(N, done(N), All); .print(All); .stopMAS.
+!job(N) : not .intend(job(_)) <- .wait(20); +done(N); !!release.
+!job(N) <- .suspend; !!job(N).
+!release <- .resume(job(_)).
