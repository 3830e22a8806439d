// What kind each term is, and taking terms apart.
+!kinds(T) <- .findall(K, .type(T, K), Ks); .print(T, " ", Ks).
+!tests(T) <- .eval(A, .atom(T)); .eval(L, .literal(T)); .eval(S, .structure(T)); .eval(G, .ground(T));
   .eval(I, .list(T)); .eval(N, .number(T)); .print(T, " ", [A,L,S,G,I,N]).
+!case(1) <- for (.member(T, [a, ~a, a[x], f(1), 1.5, "s", [], [a], true])) { !kinds(T); !tests(T) }.
+!case(2) <- .findall(K, .type(_, K), A); .findall(K, .type(f(_), K), B); .print(2, A, B).
+!case(3) <- !kinds({ +!g }); !kinds({ !g; !h }).
+!case(4) <- f(1,b)[x] =.. A; a =.. B; ~p(1) =.. C; n::q(2) =.. D; .print(4, A, B, C, D).
+!case(5) <- A =.. [g,[1,2],[x]]; B =.. [default,g,[],[]]; .print(5, A, B).
+!case(6) <- f(1)[x] =.. [F,As,Ns]; .print(6, F, As, Ns).
+!case(7) <- .add_annot(a[x], y, A); .add_annot([a,b(1),3], z, B); .print(7, A, B).
+!case(8) <- .add_nested_source(a, bob, A); .add_nested_source(a[source(cat)], bob, B); .add_nested_source([a,b], bob, C); .print(8, A, B, C).
+!case(9) <- .remove_source_annot(a[source(b),c], A); .print(9, A).
+!case(10) <- .copy_term(f(X,X,Y), f(1,A,2)); .eval(false, .ground(X)); .print(10, A).
+!case(11) <- .rename_apart(g(X), g(1)); .eval(false, .ground(X)); .print(11).
+!case(12) <- .eval(A, 1 < 2 & 2 < 1); .eval(B, not false); .print(12, A, B).
+!case(13) <- f(X) == f(X); f(X) \== f(Y); a[x] \== a; a[x,y] == a[y,x]; 1 == 1.0; .print(13).
+!case(14) <- X = ~p(1); X = ~Y; .print(14, Y).
+!case(15) <- P = p(1); Q = P[a]; .print(15, Q).
+!case(16) <- X = Y; Y = Z; Z = 3; .print(16, X).
+!case(17) <- A = (1 < 2); B = (a & b | not c); .print(17, A, B).
+!case(18) <- .internal_action(.print(a)); .eval(false, .internal_action(a)); .print(18).
+!case(19) <- .version(V); .string(V); .date(Y, M, D); Y > 1900; M <= 12; .time(H, _, _); H < 24; .nano_time(N); .number(N); .perceive; .print(19).
+!case(20) <- X = f(Y + 1); Y = 2; .print(20, X).
+!case(21) <- A =.. [f,[1]]; .print(21, A).
+!case(22) <- .ground(a[X]); .print(22).

!main.
+!main <- for (.range(N, 1, 22)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
