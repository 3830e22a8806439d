// `.member` with patterns that are taken apart. expected.txt is what general unification printed.
cheap(Offers, Who) :- .member(offer(Price, Who), Offers) & Price < 3.
!main.

+!main <- Offers = [offer(4, ann), offer(2, bob)[late], refusal(cid), 7, offer(1, 1), [a, b]];
   .findall(P - 1, .member(offer(P, _), Offers), Prices); .print(Prices);
   .findall(W, cheap(Offers, W), Cheap); .print(Cheap);
   for (.member(offer(X, X), Offers) | .member([X | _], Offers)) { .print(X) };
   Wanted = bob;
   if (.member(offer(Cost, Wanted), Offers) & not .member(refusal(_), [7])) { .print(Cost) };
   Open = [First, pair(1, Second) | _];
   if (.member(pair(A, b), Open) & A == 1) { .print(First, " ", Second) };
   .set.add_all(Set, [f(2), g(3), f(1)]);
   for (.member(f(N), Set)) { .print(N) };
   .findall(Item, .member(Item, Set), Items); .print(Items, " ", .count(.member(_, Offers))).
