// Plans, rules, triggers and bodies as terms.
big(X) :- size(X, S) & S > 3.
size(a, 5).
@first[cost(2)] +!pick(1) : size(_, _) <- .print(one); !pick(2).
@second +!pick(N) <- .print(N).
+!run({}).
+!run({ Head; Tail }) <- .print("step ", Head); Head; !run(Tail).
+!case(1) <- B = { .print(1, a); .print(1, b) }; B.
+!case(2) <- { H; T } = { a; b; c }; .print(2, H, T).
+!case(3) <- !run({ +x(1); ?x(1); -x(1) }).
+!case(4) <- { +!G } = { +!go(1) }; .eval(false, { -!G } = { +!go(1) }); .print(4, G).
+!case(5) <- .plan_label(P, first); P = { @L +!T : C <- B }; B = { _; Last }; .print(5, T).
+!case(6) <- .relevant_plans({ +!pick(_) }, Ps, Ls); .length(Ps, N); .print(6, N); for (.member(L, Ls)) { L =.. [_, F, _, _]; .print(F) }.
+!case(7) <- .findall(1, .relevant_plan({ +!pick(2) }, _), L); .print(7, L).
+!case(8) <- .add_plan({ @early +!pick(2) <- .print(early) }, self, begin); !pick(2); .remove_plan(early); !pick(2).
+!case(9) <- X = 7; .add_plan({ +!closed <- .print(9, X) }); !closed.
+!case(10) <- .add_plan(["+!s1 <- .print(10, a); !s2.", "+!s2 <- .print(10, b)."]); !s1.
+!case(11) <- +{ small(X) :- size(X, S) & S < 3 }; +size(b, 1); ?small(W); .print(11, W).
+!case(12) <- .relevant_rules(big(_), Rs); .length(Rs, N); .print(12, N).
+!case(13) <- .assertz(size(z, 9)); .asserta(size(y, 8)); .findall(X, big(X), L); .print(13, L).
+!case(14) <- .asserta({ big(first) :- true }); .findall(X, big(X), L); .print(14, L).
+!case(15) <- G = pick(3); !G; T = size(a, N); ?T; +T[copy]; -T[copy]; .print(15, N).
+!case(16) <- .print(16, { +!g(1) : a & not b <- !h; ?i; +j; -k; -+l; !!m; .n(1); 1 < 2 }).
+!case(17) <- P =.. [made, { +!made }, true, { .print(17) }]; .add_plan(P); !made.
+!case(18) <- A = .print(18); A.
+!case(19) <- .plan_label(_, absent); .print(19).
+!case(20) <- .abolish(big(_)); .findall(X, big(X), L); .print(20, L).
+!case(21) <- -{ small(X) :- size(X, S) & S < 3 }; .findall(X, small(X), L); .print(21, L).
+!case(22) <- .plan_label(P, first); P = { @L[cost(C)] +!_ : _ <- _ }; .print(22, C).
+!case(23) <- .remove_plan(absent); .print(23).
+!case(24) <- B = { X = 4; Y = X + 1 }; B; .print(24, Y).

!main.
+!main <- for (.range(N, 1, 24)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
