// Messages to lists of agents, with lists as content, and taken back.
+colour(C)[source(S)] <- .print("told ", C, " by ", S).
+!case(1) <- .send([bob,cat], askOne, colour(_), A); .sort(A, B); .print(1, B).
+!case(2) <- .send([bob,cat], askAll, colour(_), A); .sort(A, B); .print(2, B).
+!case(3) <- .send([bob,cat], tell, [n(1),n(2)]); .wait(50); .send(cat, askAll, n(_), A); .print(3, A).
+!case(4) <- .send(cat, untell, n(1)); .send(cat, askAll, n(_), A); .print(4, A).
+!case(5) <- .send(bob, untell, n(_)); .send(bob, askAll, n(_), A); .print(5, A).
+!case(6) <- .send(bob, untell, colour(red)); .send(bob, askOne, colour(_), A); .print(6, A).
+!case(7) <- .send("bob", askOne, colour(_)); .wait(100).
+!case(8) <- .send(nobody, tell, a); .print(8).
+!case(9) <- .send(bob, askOne, colour(C), colour(C)); .print(9, C).
+!case(10) <- .send(bob, askOne, absent(_), absent(_)); .print(10).
+!case(11) <- .send(bob, tell, m(1)[sure]); .send(bob, askOne, m(_), A); .print(11, A).
+!case(12) <- .send(bob, tell, { twice(X, Y) :- Y = 2 * X }); .send(bob, askOne, twice(2, _), A); .print(12, A); .send(bob, untell, { twice(X, Y) :- Y = 2 * X }); .send(bob, askOne, twice(2, _), B); .print(B).
+!case(13) <- .send(bob, tell, ~wet); .send(bob, askOne, ~wet, A); .print(13, A).
+!case(14) <- .send(self, tell, mine); .wait(50); ?mine[source(S)]; .print(14, S).
+!case(15) <- .send([], tell, a); .broadcast(tell, all); .send(cat, askOne, all, A); .print(15, A).
+!case(16) <- .send(bob, tellHow, { @hop +!hop <- .print(hop) }); .send(bob, achieve, [hop,hop]); .wait(100); .send(bob, untellHow, hop); .send(bob, askHow, { +!hop }, A); .print(16, A).
+!case(17) <- .send(bob, askAll, absent(_), A); .send(bob, askOne, absent); .wait(50); .print(17, A).
+!case(18) <- .send(bob, askAll, colour(_)); .wait(100); .all_names(Ns); .sort(Ns, S); .print(18, S).

!main.
+!main <- for (.range(N, 1, 18)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
