// A rule that chooses among the applicable plans.
select__option(_, _, { @Label +!_ : _ <- _ }, _) :- Label =.. [_, _, Notes] & .member(safe, Notes).
road(long).
!travel.
+!travel <- .print(flies); .stopMAS.
@by_sea[safe] +!travel : ferry <- .print(sails); .stopMAS.
@by_land[safe] +!travel : road(R) <- .print(walks, R); .stopMAS.
