state(0).
!start0(0).
+!start0(N) <-
    .broadcast(tell, note0(N));
    .create_agent(temp, "worker.asl");
    ?state(V2); .print(V2, " ", .count(note0(_)));
    for (.range(V3I, 1, 62)) { if (note0(_)) { +seen(V3I) } }; .print("seen ", .count(seen(_))); .abolish(seen(_));
    .print("p1 ", N).
+!job0(N) <-
    .print("p2 ", N);
    .print("p3 ", N).
+!job1(N) <-
    ?note0(N);
    .print("p4 ", N).
-!job1(N)[error(E)] <- .print("handled ", N, " ", E).
+!job2(N) <-
    if (N mod 2 == 1) { .fail };
    .print("p5 ", N).
-!job2(N)[error(E)] <- .print("handled ", N, " ", E).
+note0(N) <-
    .print("p6 ", N).
+note2(N) <-
    .succeed_goal(job0(_));
    .print("p7 ", N);
    ?state(V2); .print(V2, " ", .count(note0(_)));
    .send(a1, untell, note0(_));
    for (.range(V4I, 1, 41)) { if (note0(_)) { +seen(V4I) } }; .print("seen ", .count(seen(_))); .abolish(seen(_));
    .print("p8 ", N).
+?service(N, Result) <- .print("p9 ", N); Result = N + 1.
+!count(0).
+!count(N) <- !count(N - 1).
