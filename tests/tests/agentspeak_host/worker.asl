// Does whatever agentspeak_host.rs asks, and prints what came of it.
{ register_function("gauge.kelvin") }

fuel(coal).
fuel(wood).
mix(A, B) :- fuel(A) & fuel(B) & A < B.

+!burn(Fuel) <- !fetch(Fuel); .print("burning").
+!fetch(Fuel) <- ?fuel(Fuel).

+!try(Action) <- Action; .print("did ", Action).
-!try(_)[error(Kind), error_msg(Message)] <- .print(Kind, ": ", Message).
+!give_up(Goal) <- .drop_intention(Goal).

+pressure(Bar)[source(Source)] <- .print(Bar, " from ", Source).
-pressure(Bar) <- .print("no longer ", Bar).

+!judge(Bar) : gauge.is_safe(Bar) <- .print("safe").
+!judge(_) <- .print("unsafe").
+!split(N, By) <- gauge.split(N, By, Each, Left); .print(Each, " and ", Left).
-!split(_, _)[error(Kind), error_msg(Message)] <- .print(Kind, ": ", Message).
+!convert(Celsius) <- .print(gauge.kelvin(Celsius) + 1).
+!echo(Term) <- gauge.echo(Term, Copy); .print(Copy).

@quick +!light <- .print("quickly").
@careful +!light <- .print("carefully").

+!tell(Agent, News) <- .send(Agent, tell, News).
+!ask(Agent, Question) <- .send(Agent, askOne, Question, Answer); .print(Answer).
+!name_source[source(Source)] <- .print(Source).
+!stop(Status) <- .stopMAS(0, Status).
