// The commitment patterns.
tries(0).
+!try(N) : tries(T) <- -+tries(T + 1); N = T + 1.
{ begin dg(lit) }
+!lit <- .print("strikes"); +lit; .print(unreached).
{ end }
{ begin dg(vain) }
+!vain <- .print("does nothing").
{ end }
{ begin bdg(open) }
+!open <- !try(N); .print("pushes ", N); if (N >= 3) { +open }.
{ end }
{ begin ebdg(fed) }
+!fed <- .print("looks in the larder").
+!fed <- .print("goes shopping"); +fed.
{ end }
{ begin bc(dry) }
+!dry : sunny <- .print("hangs out"); +dry.
{ end }
{ begin smc(fixed, hopeless) }
+!fixed <- .print("tinkers"); .wait(20); +fixed.
{ end }
{ begin rc(sold, wanted) }
+!sold <- .print("haggles"); .wait(200).
{ end }
{ begin omc(won, lost, keen) }
+!won <- .print("plays"); .wait(200).
{ end }
{ begin mg(warm) }
+!warm <- .print("stokes"); +warm.
{ end }
+!soon(Change) <- .wait(50); Change.
+!case(1) <- !lit; !lit; .print(1).
+!case(2) <- !vain; .print(2).
+!case(3) <- !open; .print(3).
+!case(4) <- !fed; .print(4).
+!case(5) <- !fixed; +sunny; !dry; .print(5).
+!case(6) <- +wanted; !!soon({ -wanted }); !sold; .print(6).
+!case(7) <- +keen; !!soon({ -keen }); !won; .print(7).
+!case(8) <- -warm; .wait(50); ?warm; .print(8).
+!case(9) <- !!won; .wait(50); +lost; .wait(50); .eval(A, .intend(won)); .print(9, A).

!main.
+!main <- for (.range(N, 1, 9)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
