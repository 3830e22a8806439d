// Knows where things belong, and leaves the carrying to the robot.

belongs(mug, kitchen).
belongs(novel, study).
belongs(armchair, study).
belongs(cushion, lounge).

!have_tidy_house.

+!have_tidy_house
    <- .print("Please tidy the lounge.");
       .send(robot, achieve, tidy(lounge)).

+left(Thing, Why)[source(robot)]
    <- .print("Never mind the ", Thing, ", if it is ", Why, ".").

+tidied(Room)[source(robot)]
    <- .print("Thank you. The ", Room, " looks much better.").
