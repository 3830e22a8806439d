// The directory of services, and agents that come and go.
+provider(A, S) <- .print(provider(A, S)).
+!work(Job) <- .my_name(Me); ?mood(M); .print(Me, " does ", Job, " ", M).
+!case(1) <- .df_register(baker); .df_search(baker, A); .df_search("baker", B); .df_search(smith, C); .print(1, A, B, C).
+!case(2) <- .df_subscribe(smith); .send(bob, achieve, offer(smith)); .wait(100); .df_search(smith, A); .print(2, A).
+!case(3) <- .df_deregister(baker); .df_search(baker, A); .print(3, A).
+!case(4) <- .df_register("cook", "soup"); .df_search("cook", "soup", A); .print(4, A).
+!case(5) <- .kill_agent(bob, 100); .wait(400); .df_search(smith, A); .print(5, A).
+!case(6) <- .create_agent(dan, "bob.asl"); .create_agent(dan, "bob.asl"); .all_names(A); .member(dan_1, A); .print(6).
+!case(7) <- .create_agent(blank); .send(blank, tellHow, { +!hi <- .print(hi) }); .wait(50); .send(blank, achieve, hi); .wait(100).
+!case(8) <- +mood(calm); .clone("twin"); .send(twin, achieve, work(sums)); .wait(100); .print(8).
+!case(9) <- .kill_agent(nobody); .print(9).
+!case(10) <- .create_agent(eve, "absent.asl"); .print(10).

!main.
+!main <- for (.range(N, 1, 10)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
