state(0).
+!job0(N) <-
    .print("p10 ", N).
+!job1(N) <-
    !job0(N + 1);
    .drop_intention(job0(_)).
@alone2[atomic] +!job2(N) <-
    .print("p11 ", N);
    for (.range(V1I, 1, 7)) { if (note0(_)) { +seen(V1I) } }; .print("seen ", .count(seen(_))); .abolish(seen(_));
    for (.range(V2I, 1, 4)) { if (note0(_)) { +seen(V2I) } }; .print("seen ", .count(seen(_))); .abolish(seen(_));
    .stopMAS;
    ?state(V4); -+state((V4 * 3 + N + 1) mod 97);
    .print("p12 ", N).
+note0(N) <-
    ?state(V0); -+state((V0 * 3 + N + 1) mod 97);
    .print("p13 ", N).
-note1(N) <-
    !count(65);
    .print("p14 ", N).
+?service(N, Result) <- Result = N + 1.
+!count(0).
+!count(N) <- !count(N - 1).
