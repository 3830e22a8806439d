// Rules that are compiled to functions, and each way in which the general search takes over from them.
// The expected output is model-labelled, and is what the general search alone prints.
edge(a, b). edge(b, c). edge(a, d). edge(d, c).
path(X, X, [X]).
path(X, Z, [X|Rest]) :- edge(X, Y) & path(Y, Z, Rest).
fib(0, 1). fib(1, 1).
fib(N, G + H) :- N > 1 & fib(N - 1, G) & fib(N - 2, H).
power(0, P, P).
power(N, Done, P) :- N > 0 & power(N - 1, Done * 1000, P).
insert(K, leaf, node(leaf, K, leaf)).
insert(K, node(L, V, R), T) :- K < V & T = node(New, V, R) & insert(K, L, New) | K >= V & insert(K, R, New) & T = node(L, V, New).
tree([], T, T).
tree([K|Ks], T, Whole) :- insert(K, T, Next) & tree(Ks, Next, Whole).
size([], 0).
size([_|T], N + 1) :- size(T, N).
upto(0, []).
upto(N, [N|Rest]) :- N > 0 & upto(N - 1, Rest).
from(N, N).
from(N, X) :- from(N + 1, X).
next(L, Y) :- .member(X, L) & Y = X + 1 & .number(Y).
far(X, math.sqrt(D), Text) :- .count(path(X, _, _), N) & D = N * N & not edge(_, X) & .concat("from ", X, Text).
// On one line, since an error in an interpreted rule has the line of the step, and in a compiled one its own.
share(L, S) :- .member(X, L) & S = 12 div X. +!divide(L) <- .findall(S, share(L, S) & .print(S), _).
!main.

+!main <-
   .findall(P, path(a, c, P), Paths); ?fib(15, F); ?power(6, 1, Big); .print(Paths, " ", F, " ", Big);
   ?tree([5, "two", 8, b, 1.5], leaf, Tree); .print(Tree);
   ?upto(20000, L); !measure(L, Size); .print(Size);
   ?(from(1, X) & X * X > 1600); .print(X);
   ?far(a, D, Text); .print(D, " ", Text);
   .findall(Y, next([1, 2, 0.5], Y), Ys); .print(Ys);
   !divide([3, 4, 0, 6]);
   +edge(c, e); +fib(2, 0); +edge(e, f[odd]);
   .findall(Z, path(b, Z, _), Reached); .findall(G, fib(3, G), Gs); .print(Reached, " ", Gs).

+!measure(L, Size) <- ?size(L, Size).
-!divide(L)[error(Kind)] <- .print(Kind).
