// Rules, triggers and steps as ordinary programs write them.
b(1). b(2). lim(3). pos(me,1,2). l([c,a,b]).
near(X) :- pos(X,A,B) & math.abs(A - B) <= 1.
len([],0). len([_|T],N+1) :- len(T,N).
len2([],0). len2([_|T],N) :- len2(T,M) & N = M + 1.
app([],L,L). app([H|T],L,[H|R]) :- app(T,L,R).
fact(0,1). fact(N,F) :- N > 0 & fact(N-1,G) & F = N*G.
tag(X)[kind(a)] :- b(X).
~safe(X) :- b(X) & X > 1.
all :- not (b(X) & not X < 3).
sorted(S) :- l(L) & .sort(L,S).
val(1+2).
init(X).
+!p(X,X) <- .print(same).
+!p(_,_) <- .print(differ).
+!h([H|T]) <- .print(H,T).
+!src[source(S)] <- .print(S); !src2.
+!src2[source(S)] <- .print(S).
+!ctx : .findall(X,b(X),L) & .length(L) > 1 & .max(L,M) <- .print(M).
+!nc : not .desire(zz) & .my_name(N) & N == ann <- .print(ok).
+!set(X) <- X = [1,Y]; Y = 2.
+!ann(G) <- !G[x].
+!k[x] <- .print(kx).
+cnt(N) : N < 3 <- -+cnt(N+1); .print(N).
+?sub(X) <- !set(X).
+!two(A,B) <- A = B.
+!str("a") <- .print(str).
+!str(a) <- .print(atom).
+!num(-1) <- .print(neg).
+!ex(X+1) <- .print(X).
@a[atomic] +!at1 <- !!side; !at2; .print(at1).
+!at2 <- .print(x); .print(y).
+!side <- .print(side).
-gone(X)[source(S)] <- .print(X,S).
+new(X)[A] <- .print(X,A).
+!case(1) <- ?near(X); ?len([a,b],N); ?len2([a,b],M); .print(1, X, N, M).
+!case(2) <- .findall([A,B], app(A,B,[1,2]), L); ?fact(20,F); .print(2, L, F).
+!case(3) <- ?tag(X)[kind(K)]; ?~safe(Y); ?all; ?sorted(S); .print(3, X, K, Y, S).
+!case(4) <- ?val(X); .print(4, X); ?val(3).
+!case(5) <- !p(1,1); !p(1,2); !p(A,B); !p(a[x],a); !p(a,a[x]); .print(5).
+!case(6) <- !h([1]); !h([1,2,3]); !src; !ctx; !nc; .print(6).
+!case(7) <- !set(X); ?sub(Y); !ann(k); .print(7, X, Y).
+!case(8) <- +cnt(0); ?cnt(N); .print(8, N).
+!case(9) <- !two(A,3); !two(f(B),f(4)); .print(9, A, B).
+!case(10) <- !str("a"); !str(a); !num(-1); !num(0-1); .print(10).
+!case(11) <- !ex(3); .print(11).
+!case(12) <- !at1; .wait(20); .print(12).
+!case(13) <- +gone(1)[source(bob)]; +gone(1); -gone(1); -gone(1)[source(bob)]; .print(13).
+!case(14) <- +new(1)[a]; +new(1)[b]; +new(1)[b]; .print(14).
+!case(15) <- X = 3; Y = X * 2 + 1; Z = [X + 1, f(Y - 1)]; +st(Z); ?st(W); .print(15, W).
+!case(16) <- 1 + 1 == 2; 2 = 1 + 1; 1 + 1 \== 3; 3 > 1 + 1; a < b; f(1) < f(2); [1] < [2]; .print(16).
+!case(17) <- X == Y; .print(17).
+!case(18) <- X > 1; .print(18).
+!case(19) <- .count(b(X) | lim(X), N); .findall(X, not b(X), L); .print(19, N, L).
+!case(20) <- ?pos(me, X, Y); -+pos(me, X + 1, Y); .findall(p(A,B), pos(me,A,B), L); .print(20, L).
+!case(21) <- ?lim(L); for (.range(I, 0, L - 1)) { +z(I) }; .count(z(_), N); .print(21, N).
+!case(22) <- .concat("ag", 1, S); .term2string(A, S); +n(A); +n(S); .count(n(_), N); .print(22, N).
+!case(23) <- .nth(0, [f(X)], f(3)); .print(23, X).
+!case(24) <- .delete(b, [a,b[x],b], L); .print(24, L).
+!case(25) <- .member(X, [1,2,3]); X > 1; .print(25, X).
+!case(26) <- .findall(X-Y, b(X) & b(Y), L); .print(26, L).
+!case(27) <- .min([o(3,a),o(1,b)], o(P,W)); .sort([o(3,a),o(1,b)], [o(_,F)|_]); .print(27, P, W, F).
+!case(28) <- .abolish(b(_)[source(bob)]); .count(b(_), N); .print(28, N).
+!case(29) <- .print(29, 1.10, " ", 100000000, " ", 0.00001, " ", -3, " ", 1 / 4, " ", 1e2).
+!case(30) <- .term2string(T, "a b"); .print(30, T).
+!case(31) <- .string("x"); .number(-1); .atom(a); .literal(a(1)); .list([]); .ground([a]); .print(31).
+!case(32) <- if (.random(R) & R < 2) { .print(32) }.
+!case(33) <- if (X = 1) { .print(33, X) }; if (X == 2) { .print(no) } elif (X \== 3) { .print(yes) } else { .print(no) }.
+!case(34) <- .wait(b(7) | lim(3)); .print(34).
+!case(35) <- A = b(X); A; .print(35).
+!case(36) <- P = b; Q =.. [P,[X],[]]; ?Q; .print(36, X).
+!case(37) <- L = [a,b]; .concat(L, [c], M); .length(M) == 3; .reverse(M, [H|_]); .print(37, H).
+!case(38) <- +w(1)[t(1)]; +w(1)[t(2)]; -w(1)[t(_)]; .findall(T, w(1)[t(T)], L); .print(38, L).
+!case(39) <- +o(1); -+o(2)[source(x)]; .findall(o(X,S), o(X)[source(S)], L); .print(39, L).
+!case(40) <- .drop_intention(nothing); .drop_desire(_[zz]); .print(40).
+!case(41) <- X = "a\\b"; .length(X, N); .print(41, X, N, [X]).
+!case(42) <- .asserta(q(1)); .asserta(q(2)); .assertz(q(3)); .findall(X, q(X), L); .print(42, L).
+!case(43) <- .add_plan("+!np(X) : X > 1 <- .print(np, X)."); .add_plan("+!np(X) : X > 1 <- .print(np, X)."); .relevant_plans({+!np(_)}, L); .length(L, N); .print(43, N).
+!case(44) <- ?init(A); ?init(4); -init(_); .eval(E, init(1)); .print(44, E).
+!case(45) <- .setof(X, b(X) | b(X), L); .findall(_, b(_), M); .length(M, N); .print(45, L, N).
+!case(46) <- .substring("b", "abc", P); .substring(S, "abc", 1); .print(46, P, S).
+!case(47) <- .difference([1,2,3], [2], L); .nth(math.floor(1.2), L, X); .print(47, X).
+!case(48) <- !!p(1,1); !!p(1,2); .print(48); .wait(20).
+!case(49) <- .send([], askOne, a, A, 50); .print(49, A).

!main.
+!main <- for (.range(N, 1, 49)) { !case(N) }; .stopMAS.
-!case(N)[error(Kind)] <- .print("case ", N, " fails with ", Kind).
