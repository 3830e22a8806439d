// Goals that last until a condition holds, and plans within plans.
+!fill(Limit) <: level(L) & L >= Limit <- +level(0); !pour; .print(unreached).
+!pour : level(L) <- .print("level ", L); -+level(L + 1); .wait(20); !pour.
+!watch(Name) <: done <- .print("watching"). {
   +ping(N) <- .print(Name, " hears ", N).
}
+ping(N) <- .print("top hears ", N).
+!pings <- .wait(50); ++ping(1); .wait(50); +done; .wait(50); ++ping(2).
+!cook(Dish) <- !step; !shared. {
   +!step <- .print("cooking ", Dish).
}
+!step <- .print("top step").
+!shared <- !step.
+!early <: false <- .print("early"); .done; .print(unreached).
+!risky <- !part; .print("after part"). {
   +!part <- .fail.
   -!part <- .print("part handled").
}
+!case(1) <- !fill(2); .print(1).
+!case(2) <- !!pings; !watch(w); .print(2); .wait(150).
+!case(3) <- !cook(soup); !step; .print(3).
+!case(4) <- !early; .print(4).
+!case(5) <- !risky; .print(5).

!main.
+!main <- for (.range(N, 1, 5)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
