// Tables that are long enough for indexes, and facts with enough sources for a set.
// expected.txt is what the runtime printed when it scanned every row, and was not taken from Jason.
reaches(X, X).
reaches(X, Y) :- edge(X, Z) & reaches(Z, Y).
!main.

+!main <- !sources; !annotations; !nested; !loose; !gaps; !rules.

+!sources <- for (.range(I, 1, 12)) { +ready[source(I), round(I mod 2)] };
   +ready[source(3)[source(relay)]];
   .findall(S, ready[source(S)], All); .print(All, " ", .count(ready[source(_)]));
   .findall(S, ready[source(S)] & S > 10 & .asserta(ready[source(S + 10)]), Late); .print(Late);
   for (.range(I, 2, 22)) { -ready[source(I)] };
   ?ready[source(1) | Rest]; .print(Rest, " ", .count(ready[source(_)])).

+!annotations <- for (.range(I, 1, 30)) { +bid(I mod 3, I)[source(I mod 15), lot(I)] };
   .findall(P, bid(_, P)[source(2)], Second); .print(Second);
   +bid(1, 1)[source(2)]; -bid(2, _)[source(2)];
   .findall(P, bid(_, P)[source(2)], Now); .print(Now);
   ?bid(_, P)[lot(4), source(S)]; .print(P, " ", S);
   .print([.count(bid(1, _)), .count(bid(1, _)[source(_)]), .count(bid(_, _)[source(_)]), .count(bid(X, X))]);
   .abolish(bid(_, _)[source(2)]); .abolish(bid(0, _)); .print(.count(bid(_, _)[source(_)])).

+!nested <- for (.range(I, 1, 12)) { +at(pos(I mod 4, I)); +at([I, a]); +at(home(I)[by(I)]) };
   .findall(Y, at(pos(1, Y)), Ys); .findall(T, at([5 | T]), Ts); .findall(H, at(home(7)[by(H)]), Hs);
   .print(Ys, Ts, Hs, " ", .count(at(home(_)))).

+!loose <- for (.range(I, 1, 12)) { +price(I mod 6, I); if (I == 5) { +price(_, any) } };
   .findall(P, price(2, P), Prices); .print(Prices);
   -price(2, any); .findall(P, price(2, P), Left); .print(Left).

+!gaps <- for (.range(I, 1, 20)) { +item(I); .assertz(item(-I)) };
   for (.range(I, -8, 8)) { -item(I) }; -item(20); -item(-20); .assertz(item(last));
   .findall(I, item(I), Items); .print(Items).

+!rules <- for (.range(I, 1, 20)) { +edge(I, I + 1); +{ cost(I mod 10, C) :- C = I } };
   +cost(3, fact); +{ cost(_, C) :- C = default };
   .findall(C, cost(3, C), Costs); .findall(Y, reaches(17, Y), Ends);
   .print(Costs, Ends, " ", .count(reaches(1, _))).
