// Puts things back where they belong.
//
// The house gives the percepts at(Room) and sees(Thing), and carries out the actions
// enter(Room), pick_up(Thing) and put_down.

+!tidy(Room)[source(Resident)]
    <- !at(Room);
       for (sees(Thing)) {
           .send(Resident, askOne, belongs(Thing, _), Answer);
           !put_away(Thing, Room, Answer)[for_sake_of(Resident)];
       };
       .send(Resident, tell, tidied(Room)).

+!put_away(Thing, Room, belongs(Thing, Room))
    <- .print("The ", Thing, " can stay.").

+!put_away(Thing, Room, belongs(Thing, Home))
    <- !at(Room);
       pick_up(Thing);
       !at(Home);
       put_down;
       .print("The ", Thing, " is back in the ", Home, ".").

// An ask that nothing answers gives `false`.
+!put_away(Thing, _, false)
    <- .print("Nobody knows where the ", Thing, " goes.").

-!put_away(Thing, _, _)[for_sake_of(Resident), code(pick_up(_))]
    <- .send(Resident, tell, left(Thing, "too heavy")).

+!at(Room) : at(Room).

// floor_plan.route is an internal action, written in Rust.
+!at(Room) : at(Here) & floor_plan.route(Here, Room, Route)
    <- .print("Going by ", Route, ".");
       for (.member(Next, Route)) {
           enter(Next);
       }.
