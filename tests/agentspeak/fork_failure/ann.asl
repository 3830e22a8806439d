// Branches that fail, nest and wait.
+!after(T, Say) <- .wait(T); .print(Say).
+!break(T) <- .wait(T); .fail.
+!mended <- .fail.
-!mended <- .print(mended).
+!three <- !after(150, c) |&| !after(50, a) |&| !after(100, b).
+!case(1) <- !break(20) |&| !after(120, unreached); .print(1).
+!case(2) <- !mended |&| !after(50, other); .print(2).
+!case(3) <- !three; .print(3).
+!case(4) <- (!after(50, a); !after(100, c)) |&| (!after(100, b) ||| !after(400, unreached)); .print(4).
+!case(5) <- (X = 1; .wait(50)) |&| Y = 2; .print(5, X).
+!case(6) <- for (.member(X, [1,2])) { !after(20, l(X)) |&| !after(70, r(X)) }; .print(6).
+!case(7) <- (.wait(flag); .print(seen)) |&| (.wait(50); +flag); .print(7).
+!case(8) <- .print(a) ||| .print(b); .print(8).

!main.
+!main <- for (.range(N, 1, 8)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
