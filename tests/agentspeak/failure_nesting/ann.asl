// Handlers that fail, retry, bind, and answer test goals.
+!outer <- !inner; .print("outer goes on").
-!outer[error(E)] <- .print("outer handles ", E).
+!inner <- .fail.
-!inner <- .print("inner handles"); ?absent.
+!retry(N) : N < 2 <- .fail.
+!retry(N) <- .print("worked at ", N).
-!retry(N) <- !retry(N + 1); .print("unwinds ", N).
+?price(tea, P) <- P = 3.
+?price(cake, _) <- .fail.
-?price(What, 0)[error(E)] <- .print("no price for ", What, ": ", E).
+!own <- .fail(error(mine), detail(7)).
-!own[error(mine), detail(D)] <- .print(D).
+!worded <- .fail(error_msg("in words")).
-!worded[error_msg(M)] <- .print(M).
+!placed <- true;
   1 > 2.
-!placed[code(C), code_line(L)] <- .print(C, " at ", L).
+trap <- .fail.
+!bound(X) <- X = 1; .fail.
-!bound(X) <- if (.ground(X)) { .print("kept ", X) } else { .print("undone") }.
-!planless[error(E)] <- .print("planless ", E).
+!kinds(G) <- G.
-!kinds(_)[error(ia_failed)] <- .print("an action").
-!kinds(_)[error(E)] <- .print("other: ", E).
+!helped <- .fail.
-!helped <- !helper; .print("helped").
+!helper <- .fail.
-!helper <- .print("helper handles").
+!noted[tag(T)] <- .fail.
-!noted[tag(T)] <- .print("tag ", T).
+!case(1) <- !outer; .print(1).
+!case(2) <- !retry(0); .print(2).
+!case(3) <- ?price(tea, A); ?price(cake, B); .print(3, A, B).
+!case(4) <- !own; !worded; .print(4).
+!case(5) <- !placed; .print(5).
+!case(6) <- +trap; .print(6).
+!case(7) <- !bound(X); .print(7).
+!case(8) <- !planless; .print(8).
+!case(9) <- !kinds({ .fail }); !kinds({ ?absent }); !kinds({ 1 = 2 }); !kinds({ !absent }); !kinds({ .nth(a, b, c) }).
+!case(10) <- !helped; .print(10).
+!case(11) <- !noted[tag(t)]; .print(11).
+!case(12) <- X = 3; !X; .print(12).
+!case(13) <- +open(_); .print(13).

!main.
+!main <- for (.range(N, 1, 13)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
