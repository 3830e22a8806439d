state(0).
!start0(0).
+!start0(N) <-
    .send(a1, askOne, state(_), V0); .print(V0);
    .print("p15 ", N).
+!job0(N) <-
    .send(a0, askOne, state(_), V0); .print(V0);
    .print("p16 ", N);
    .print("p17 ", N).
+!job1(N) <-
    if (N mod 2 == 1) { .fail };
    .print("p18 ", N);
    .print("p19 ", N).
@alone2[atomic] +!job2(N) <-
    ?note0(N);
    ?state(V1); -+state((V1 * 3 + N + 1) mod 97);
    for (.range(V2, 1, 46)) { V2X = V2 + 1 };
    !job1(N + 1);
    for (.range(V4I, 1, 130)) { if (note0(_)) { +seen(V4I) } }; .print("seen ", .count(seen(_))); .abolish(seen(_));
    .print("p20 ", N).
-!job2(N)[error(E)] <- .print("handled ", N, " ", E).
+note0(N) <-
    .send(a0, askOne, state(_), V0); .print(V0);
    .print("p21 ", N).
-note1(N) <-
    .print("p22 ", N);
    .print("p23 ", N).
+?service(N, Result) <- .print("p24 ", N); .send(a1, askOne, state(_), V1); .print(V1); .print("p25 ", N); Result = N + 1.
+!count(0).
+!count(N) <- !count(N - 1).
