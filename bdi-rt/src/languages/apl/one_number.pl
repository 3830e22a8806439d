% The arithmetic of search/one_number.rs, function by function.
%
% An error is ISO's, so that a rule can catch it. Its context is the operation that failed, from
% which Rust words the message.

% The goal to run for `is` or a comparison. On integers, + - * and mod are Scryer's own.
bdi_arithmetic_goal(Goal, Renamed) :-
    Goal =.. [Sign, A, B],
    (   Sign == (is)
    ->  General = bdi_is(A, B), Operands = B
    ;   memberchk(Sign, [<, >, =<, >=, =:=, =\=]),
        General = bdi_compare(Sign, A, B), Operands = A - B
    ),
    (   bdi_on_integers(Operands, true, Guard)
    ->  Renamed = ( Guard -> Goal ; General )
    ;   Renamed = General
    ).

bdi_on_integers(Term, Before, Guard) :-
    (   var(Term) -> Guard = (integer(Term), Before)
    ;   integer(Term) -> Guard = Before
    ;   Term = +(A) -> bdi_on_integers(A, Before, Guard)
    ;   Term =.. [Name, A, B],
        memberchk(Name, [+, -, *, mod]),
        bdi_on_integers(A, Before, Between),
        bdi_on_integers(B, Between, Guard)
    ).

bdi_is(Result, Expression) :-
    bdi_value(Expression, Value),
    Result = Value.

bdi_compare(Sign, Left, Right) :-
    bdi_value(Left, A),
    bdi_value(Right, B),
    (   integer(A), integer(B) -> bdi_holds(Sign, A, B) ; bdi_exactly(Sign, A, B) ).

% Scryer would round an integer to compare it with a float.
bdi_exactly(Sign, A, B) :-
    bdi_exact(A, X),
    bdi_exact(B, Y),
    bdi_holds(Sign, X, Y).

bdi_exact(A, X) :- ( float(A), abs(A) > 9007199254740992.0 -> X is truncate(A) ; X = A ).

bdi_holds(<, A, B) :- A < B.
bdi_holds(>, A, B) :- A > B.
bdi_holds(=<, A, B) :- A =< B.
bdi_holds(>=, A, B) :- A >= B.
bdi_holds(=:=, A, B) :- A =:= B.
bdi_holds(=\=, A, B) :- A =\= B.

bdi_value(Term, Value) :-
    (   integer(Term) -> Value = Term
    ;   float(Term) -> bdi_whole(Term, Value)
    ;   var(Term) -> throw(error(instantiation_error, bdi_arithmetic(Term)))
    ;   functor(Term, Name, Arity),
        bdi_value(Arity, Name, Term, Value)
    ).

bdi_value(Arity, Name, Term, Value) :-
    (   Arity == 2, Name \== '.'
    ->  arg(1, Term, Left),
        arg(2, Term, Right),
        bdi_value(Left, A),
        bdi_value(Right, B),
        (   integer(A), integer(B), bdi_integers(Name, A, B, Result) -> Value = Result
        ;   Call =.. [Name, A, B],
            bdi_checked(Call, Value)
        )
    ;   Arity == 1
    ->  arg(1, Term, Operand),
        bdi_value(Operand, A),
        Call =.. [Name, A],
        bdi_checked(Call, Value)
    ;   bdi_checked(Term, Value)
    ).

% The operations that can't go wrong.
bdi_integers(+, A, B, V) :- V is A + B.
bdi_integers(-, A, B, V) :- V is A - B.
bdi_integers(*, A, B, V) :- V is A * B.
bdi_integers(mod, A, B, V) :- B =\= 0, V is A mod B.

bdi_checked(Call, Value) :-
    (   catch(bdi_function(Call, Result), error(Formal, _), throw(error(Formal, bdi_arithmetic(Call))))
    ->  bdi_whole(Result, Value)
    ;   functor(Call, Name, Arity),
        throw(error(type_error(evaluable, Name/Arity), bdi_arithmetic(Call)))
    ).

bdi_whole(Number, Result) :-
    (   float(Number), abs(Number) =< 9007199254740992.0, Whole is truncate(Number), Whole =:= Number
    ->  Result = Whole
    ;   Result = Number
    ).

bdi_function(pi, V) :- V is pi.
bdi_function(e, V) :- V is e.
bdi_function(epsilon, V) :- V is epsilon.
bdi_function(rand, V) :- bdi_random(V).
bdi_function(random(A), V) :- bdi_random(Fraction), V is A * Fraction.

bdi_function(+(A), A).
bdi_function(-(A), V) :- V is -A.
bdi_function(abs(A), V) :- V is abs(A).
bdi_function(sign(A), V) :- V is sign(A).
bdi_function(int(A), V) :- V is truncate(A).
bdi_function(truncate(A), V) :- V is truncate(A).
bdi_function(floor(A), V) :- V is floor(A).
bdi_function(ceil(A), V) :- V is ceiling(A).
bdi_function(ceiling(A), V) :- V is ceiling(A).
bdi_function(round(A), V) :- V is round(A).
bdi_function(integer(A), V) :- V is round(A).
bdi_function(\(A), V) :- V is \ A.
bdi_function(float(A), V) :- V is float(A).
bdi_function(float_integer_part(A), V) :- V is float(truncate(float(A))).
bdi_function(float_fractional_part(A), V) :- V is float(A) - float(truncate(float(A))).
bdi_function(sqrt(A), V) :- V is sqrt(A).
bdi_function(exp(A), V) :- V is exp(A).
bdi_function(log(A), V) :- V is log(A).
bdi_function(sin(A), V) :- V is sin(A).
bdi_function(cos(A), V) :- V is cos(A).
bdi_function(tan(A), V) :- V is tan(A).
bdi_function(asin(A), V) :- V is asin(A).
bdi_function(acos(A), V) :- V is acos(A).
bdi_function(atan(A), V) :- V is atan(A).

bdi_function(A + B, V) :- V is float(A) + float(B).
bdi_function(A - B, V) :- V is float(A) - float(B).
bdi_function(A * B, V) :- V is float(A) * float(B).
bdi_function(A / B, V) :-
    (   integer(A), integer(B), A mod B =:= 0 -> V is A // B ; V is float(A) / float(B) ).
bdi_function(rdiv(A, B), V) :- bdi_function(A / B, V).
bdi_function(A mod B, V) :- X is float(A), Y is float(B), V is X - Y * float(floor(X / Y)).
bdi_function(A rem B, V) :-
    (   integer(A), integer(B) -> V is A rem B
    ;   B == 0 -> V is A / B
    ;   X is abs(float(A)), Y is abs(float(B)), bdi_remainder(X, Y, Rest), V is sign(A) * Rest
    ).
bdi_function(A // B, V) :- V is A // B.
bdi_function(div(A, B), V) :- V is (A - A mod B) // B.
bdi_function(A ^ B, V) :-
    (   integer(A), integer(B), B >= 0
    ->  (   abs(A) > 1 -> bdi_few_bits(B), V is A ^ B ; B =:= 0 -> V = 1 ; V is A ^ (2 + B mod 2) )
    ;   V is A ** B
    ).
bdi_function(A ** B, V) :- V is A ** B.
bdi_function(pow(A, B), V) :- V is A ** B.
bdi_function(atan2(A, B), V) :- V is atan2(A, B).
bdi_function(min(A, B), V) :- ( bdi_exactly(=<, A, B) -> V = A ; V = B ).
bdi_function(max(A, B), V) :- ( bdi_exactly(>=, A, B) -> V = A ; V = B ).
bdi_function(gcd(A, B), V) :- V is gcd(A, B).
bdi_function(A /\ B, V) :- V is A /\ B.
bdi_function(A \/ B, V) :- V is A \/ B.
bdi_function(xor(A, B), V) :- V is xor(A, B).
bdi_function(A << B, V) :- bdi_shifted(A, B, V).
bdi_function(A >> B, V) :- Count is -B, bdi_shifted(A, Count, V).

% Scryer has no remainder of floats. Each of these subtractions is exact.
bdi_remainder(A, B, Rest) :-
    (   A < B -> Rest = A
    ;   A - B < B -> Rest is A - B
    ;   Twice is B + B,
        bdi_remainder(A, Twice, Part),
        (   Part < B -> Rest = Part ; Rest is Part - B )
    ).

bdi_shifted(A, Count, V) :-
    (   float(A) -> throw(error(type_error(integer, A), _))
    ;   float(Count) -> throw(error(type_error(integer, Count), _))
    ;   A =:= 0 -> V = 0
    ;   Count >= 0 -> bdi_few_bits(Count), V is A * 2 ^ Count
    ;   Count < -67108864 -> V is min(sign(A), 0)
    ;   Scale is 2 ^ (-Count), V is (A - A mod Scale) // Scale
    ).

% The limit is INTEGER_BITS.
bdi_few_bits(Bits) :- ( Bits > 67108864 -> throw(error(resource_error(memory), _)) ; true ).

bdi_random(Fraction) :-
    (   bb_get(bdi_seed, Seed) -> true ; Seed = 123456789 ),
    Next is Seed * 48271 mod 2147483647,
    bb_put(bdi_seed, Next),
    Fraction is Next / 2147483647.
