% The Prolog half of the bridge to Scryer.
%
% The predicate p/N of agent A is stored as 'A:p'/N+1, with the clause's annotations last.
% goal/3 renames the goals of a query or a rule, and lets through only the built-ins on offer.
% Results go to user_error, one term to a line; user_output is what the agent prints.

:- use_module(library(lists)).
:- use_module(library(between)).
:- use_module(library(iso_ext)).

% builtin(Name, Arity, Agent or _, Module, GoalArguments)
:- dynamic(bdi_builtin/5).
% predicate(Agent, Name, Arity, StoredName)
:- dynamic(bdi_predicate/4).
% rule(Agent, Head, Body), as written, for clause/2.
:- dynamic(bdi_rule/3).
% one_number(Agent): its language has loaded bdi_arithmetic_goal/2.
:- dynamic(bdi_one_number/1).

bdi_emit(Term) :-
    write_canonical(user_error, Term),
    nl(user_error).

bdi_flush :-
    flush_output(user_output),
    flush_output(user_error).

% Runs a command from Rust. An exception that escaped would spoil later queries, and
% Scryer can panic while it converts bindings, so neither is left.
bdi_do(Command) :-
    once(catch(Command, Error, bdi_emit(error(Error)))),
    fail.
bdi_do(_) :-
    bdi_flush.

% Most is a count of solutions, or `all`.
bdi_query(Agent, Goal, Wanted, Most, Inferences) :-
    bdi_goal(Goal, Agent, Renamed),
    call_with_inference_limit(bdi_solutions(Renamed, Wanted, Most), Inferences, Result),
    (   Result == inference_limit_exceeded -> bdi_emit(runaway) ; true ).

% call_nth/2 would do the counting, but it turns an exceeded limit into plain failure.
bdi_solutions(Goal, Wanted, Most) :-
    bb_put(bdi_count, 0),
    call(Goal),
    bb_get(bdi_count, Earlier),
    Count is Earlier + 1,
    bb_put(bdi_count, Count),
    copy_term_nat(Wanted, Values),
    bdi_emit(solution(Values)),
    Count == Most,
    !.
bdi_solutions(_, _, _) :-
    (   '$inference_limit_exceeded' -> bdi_emit(runaway) ; bdi_emit(exhausted) ).

bdi_goal(Goal, Agent, bdi_call(Agent, Goal)) :-
    (   var(Goal) ; \+ callable(Goal) ),
    !.
bdi_goal('$annotated'(Goal, Wanted), Agent, (bdi_clause(Agent, Goal, Held), bdi_subset(Wanted, Held))) :-
    !.
bdi_goal(Goal, Agent, Renamed) :-
    functor(Goal, Name, Arity),
    \+ bdi_predicate(Agent, Name, Arity, _),
    bdi_builtin(Name, Arity, Agent, Module, GoalArguments),
    !,
    (   bdi_special(Goal, Agent, Special) -> Renamed = Special
    ;   Goal =.. [_|Args],
        bdi_arguments(Args, 0, GoalArguments, Agent, Args1),
        Plain =.. [Name|Args1],
        (   Module == user -> Renamed = Plain ; Renamed = Module:Plain )
    ).
bdi_goal(Goal, Agent, Stored) :-
    bdi_stored(Agent, Goal, _, Stored).

bdi_arguments([], _, _, _, []).
bdi_arguments([Arg|Args], Position, GoalArguments, Agent, [Arg1|Args1]) :-
    (   memberchk(Position-0, GoalArguments) -> bdi_goal(Arg, Agent, Arg1)
    ;   memberchk(Position-_, GoalArguments) -> Arg1 = user:bdi_call(Agent, Arg)
    ;   Arg1 = Arg
    ),
    Next is Position + 1,
    bdi_arguments(Args, Next, GoalArguments, Agent, Args1).

% In a clause that Scryer compiles, a cut in a condition would escape from it.
bdi_condition(Goal, Agent, Condition) :-
    bdi_goal(Goal, Agent, Renamed),
    (   bdi_cuts(Renamed) -> Condition = call(Renamed) ; Condition = Renamed ).

bdi_cuts(!).
bdi_cuts((A, B)) :- ( bdi_cuts(A) ; bdi_cuts(B) ).
bdi_cuts((A ; B)) :- ( bdi_cuts(A) ; bdi_cuts(B) ).
bdi_cuts((_ -> B)) :- bdi_cuts(B).

bdi_special((If -> Then), Agent, (If1 -> Then1)) :- bdi_condition(If, Agent, If1), bdi_goal(Then, Agent, Then1).
bdi_special(\+ Goal, Agent, \+ Renamed) :- bdi_condition(Goal, Agent, Renamed).
bdi_special(not(Goal), Agent, \+ Renamed) :- bdi_condition(Goal, Agent, Renamed).
% Scryer's acyclic_term/1 damages a list that holds a one-character atom.
bdi_special(acyclic_term(Term), _, \+ \+ (copy_term_nat(Term, Copy), acyclic_term(Copy))).
bdi_special(_^Goal, Agent, bdi_call(Agent, Goal)).
bdi_special(bagof(Template, Goal, List), Agent, bdi_collect(bagof, Agent, Template, Goal, List)).
bdi_special(setof(Template, Goal, List), Agent, bdi_collect(setof, Agent, Template, Goal, List)).
bdi_special(freeze(Variable, Goal), Agent, freeze:freeze(Variable, user:bdi_call(Agent, Goal))).
bdi_special(when(Condition, Goal), Agent, when:when(Condition, user:bdi_call(Agent, Goal))).
bdi_special(asserta(Clause), Agent, bdi_assert(asserta, Agent, Clause)).
bdi_special(assertz(Clause), Agent, bdi_assert(assertz, Agent, Clause)).
bdi_special(retract(Clause), Agent, bdi_retract(Agent, Clause)).
bdi_special(retractall(Head), Agent, (bdi_retract(Agent, (Head :- _)), fail ; true)).
bdi_special(abolish(Name/Arity), Agent, (functor(Head, Name, Arity), bdi_retract(Agent, (Head :- _)), fail ; true)).
bdi_special(clause(Head, Body), Agent, bdi_written(Agent, Head, Body, _)).
bdi_special(current_predicate(Name/Arity), Agent, bdi_current(Agent, Name, Arity)).
bdi_special(Goal, Agent, Renamed) :- bdi_one_number(Agent), bdi_arithmetic_goal(Goal, Renamed).

bdi_call(Agent, Goal) :-
    bdi_must_be_callable(Goal),
    bdi_goal(Goal, Agent, Renamed),
    call(Renamed).
bdi_call(Agent, G, A) :- bdi_apply(Agent, G, [A]).
bdi_call(Agent, G, A, B) :- bdi_apply(Agent, G, [A, B]).
bdi_call(Agent, G, A, B, C) :- bdi_apply(Agent, G, [A, B, C]).
bdi_call(Agent, G, A, B, C, D) :- bdi_apply(Agent, G, [A, B, C, D]).
bdi_call(Agent, G, A, B, C, D, E) :- bdi_apply(Agent, G, [A, B, C, D, E]).
bdi_call(Agent, G, A, B, C, D, E, F) :- bdi_apply(Agent, G, [A, B, C, D, E, F]).
bdi_call(Agent, G, A, B, C, D, E, F, H) :- bdi_apply(Agent, G, [A, B, C, D, E, F, H]).

bdi_apply(Agent, Closure, More) :-
    bdi_must_be_callable(Closure),
    Closure =.. Parts,
    append(Parts, More, Parts1),
    Goal =.. Parts1,
    bdi_call(Agent, Goal).

bdi_must_be_callable(Goal) :-
    (   var(Goal) -> throw(error(instantiation_error, call/1))
    ;   callable(Goal) -> true
    ;   throw(error(type_error(callable, Goal), call/1))
    ).

% Renaming adds variables, which bagof/3 and setof/3 must not see as free.
bdi_collect(How, Agent, Template, Goal, List) :-
    bdi_quantified(Goal, Agent, Quantified),
    call(How, Template, Quantified, List).

bdi_quantified(Goal, Agent, Quantified) :-
    (   nonvar(Goal), Goal = Variables^Inner
    ->  Quantified = Variables^Inner1,
        bdi_quantified(Inner, Agent, Inner1)
    ;   Quantified = bdi_call(Agent, Goal)
    ).

% A predicate is declared when it is first named, so an unknown one is false.
bdi_stored(Agent, Goal, Notes, Stored) :-
    bdi_must_be_callable(Goal),
    Goal =.. [Name|Args],
    functor(Goal, _, Arity),
    append(Args, [Notes], Args1),
    (   bdi_predicate(Agent, Name, Arity, StoredName) -> true
    ;   atom_concat(Agent, Name, StoredName),
        assertz(bdi_predicate(Agent, Name, Arity, StoredName)),
        Arity1 is Arity + 1,
        functor(Any, StoredName, Arity1),
        assertz(Any),
        retractall(Any)
    ),
    Stored =.. [StoredName|Args1].

bdi_clause(Agent, Goal, Notes) :-
    bdi_stored(Agent, Goal, Notes, Stored),
    call(Stored).

bdi_subset([], _).
bdi_subset([Note|Notes], Held) :-
    member(Note, Held),
    bdi_subset(Notes, Held).

% Commands that copy a belief base in.
bdi_clear(Agent, Name, Arity) :-
    functor(Head, Name, Arity),
    bdi_stored(Agent, Head, _, Stored),
    retractall(Stored),
    retractall(bdi_rule(Agent, Head, _)).

bdi_add_all([]).
bdi_add_all([Clause|Clauses]) :-
    assertz(Clause),
    bdi_add_all(Clauses).

bdi_add_rule(How, Agent, Head, Notes, Body) :-
    bdi_stored(Agent, Head, Notes, Stored),
    bdi_goal(Body, Agent, Renamed),
    call(How, (Stored :- true, Renamed)),
    call(How, bdi_rule(Agent, Head, Body)).

% A change that a rule makes is reported, so that Rust can make it in the belief base too.
bdi_assert(How, Agent, Clause) :-
    bdi_head_and_body(Clause, Head, Body),
    bdi_must_be_belief(Agent, Head),
    (   Body == true, ground(Head)
    ->  bdi_stored(Agent, Head, [source(self)], Stored),
        call(How, Stored),
        bdi_emit(changed(How, Head))
    ;   bdi_add_rule(How, Agent, Head, [source(self)], Body),
        bdi_emit(changed(How, (Head :- Body)))
    ).

bdi_retract(Agent, Clause) :-
    bdi_head_and_body(Clause, Head, Body),
    bdi_must_be_belief(Agent, Head),
    bdi_written(Agent, Head, Body, Kind),
    (   Kind = fact(Stored)
    ->  once(retract(Stored)),
        bdi_emit(changed(retract, Head))
    ;   once(retract(bdi_rule(Agent, Head, Body))),
        bdi_stored(Agent, Head, _, Stored),
        bdi_goal(Body, Agent, Renamed),
        once(retract((Stored :- true, Renamed))),
        bdi_emit(changed(retract, (Head :- Body)))
    ).

bdi_written(Agent, Head, true, fact(Stored)) :-
    bdi_stored(Agent, Head, _, Stored),
    clause(Stored, true).
bdi_written(Agent, Head, Body, rule) :-
    bdi_rule(Agent, Head, Body).

bdi_current(Agent, Name, Arity) :-
    bdi_predicate(Agent, Name, Arity, _),
    functor(Head, Name, Arity),
    \+ \+ bdi_written(Agent, Head, _, _).

bdi_head_and_body(Clause, Head, Body) :-
    (   nonvar(Clause), Clause = (Head :- Body) -> true ; Head = Clause, Body = true ).

bdi_must_be_belief(Agent, Head) :-
    bdi_must_be_callable(Head),
    functor(Head, Name, Arity),
    (   \+ bdi_predicate(Agent, Name, Arity, _), bdi_builtin(Name, Arity, Agent, _, _)
    ->  throw(error(permission_error(modify, static_procedure, Name/Arity), assertz/1))
    ;   true
    ).
