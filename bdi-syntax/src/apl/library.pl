delete([], _, []).
delete([Item|Items], Unwanted, Kept) :- \+ Item \= Unwanted, !, delete(Items, Unwanted, Kept).
delete([Item|Items], Unwanted, [Item|Kept]) :- delete(Items, Unwanted, Kept).

last([Item], Item).
last([_|Items], Item) :- last(Items, Item).

select(Item, [Item|Items], Items).
select(Item, [Other|Items], [Other|Rest]) :- select(Item, Items, Rest).

reverse(Items, Reversed) :- bdi_reverse(Items, [], Reversed).
bdi_reverse([], Reversed, Reversed).
bdi_reverse([Item|Items], Done, Reversed) :- bdi_reverse(Items, [Item|Done], Reversed).

sumlist([], 0).
sumlist([Item|Items], Sum) :- sumlist(Items, Others), Sum is Item + Others.

sum_list(Items, Sum) :- bdi_sum(Items, 0, Sum).
bdi_sum([], Sum, Sum).
bdi_sum([Item|Items], Before, Sum) :- After is Before + Item, bdi_sum(Items, After, Sum).

flatten(Tree, Items) :- bdi_flatten(Tree, [], Flat), Items = Flat.
bdi_flatten(Leaf, Rest, [Leaf|Rest]) :- var(Leaf), !.
bdi_flatten([], Rest, Rest) :- !.
bdi_flatten([First|Others], Rest, Items) :- !, bdi_flatten(First, Later, Items), bdi_flatten(Others, Rest, Later).
bdi_flatten(Leaf, Rest, [Leaf|Rest]).

assert(Clause) :- assertz(Clause).
