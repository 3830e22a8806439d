// Goals that end by posting themselves, with results still to be bound.
+!upto(N, N, [N]).
+!upto(I, N, [I|Rest]) <- !upto(I + 1, N, Rest).
+!sum([], Total, Total).
+!sum([H|T], Sofar, Total) <- !sum(T, Sofar + H, Total).
+!map([], []).
+!map([H|T], Out) <- Out = [f(H)|Rest]; !map(T, Rest).
+!swap(0, A, B) <- A = left; B = right.
+!swap(N, A, B) <- !swap(N - 1, B, A).
+!even(0, yes).
+!even(N, R) <- !odd(N - 1, R).
+!odd(0, no).
+!odd(N, R) <- !even(N - 1, R).
+!sink(0) <- .fail.
+!sink(N) <- !sink(N - 1).
+!caught(0) <- .fail.
+!caught(N) <- !caught(N - 1).
-!caught(N) <- .print("caught at ", N).
+!branch(N, R) <- if (N > 0) { !branch(N - 1, R) } else { R = bottom }.
+?depth(0, z).
+?depth(N, s(D)) <- ?depth(N - 1, D).
+!case(1) <- !upto(1, 5, L); .print(1, L).
+!case(2) <- !sum([1,2,3,4], 0, T); .print(2, T).
+!case(3) <- !map([a,b,c], L); .print(3, L).
+!case(4) <- !swap(3, A, B); .print(4, A, B).
+!case(5) <- !even(7, R); .print(5, R).
+!case(6) <- !sink(3); .print(6).
+!case(7) <- !caught(3); .print(7).
+!case(8) <- !branch(3, R); .print(8, R).
+!case(9) <- ?depth(3, D); .print(9, D).
+!case(10) <- !upto(1, 200, L); !sum(L, 0, T); .print(10, T).

!main.
+!main <- for (.range(N, 1, 10)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
