// Enough intentions wait that they are found through indexes: by event, by formula and by goal.
// The expected output is that of commit 691fc8d, since Jason stops part of the way.
done(I) :- finished(job(I, _)).
!main.
+!main
   <- for (.range(I, 1, 20)) { +busy(I); !!on_event(I); !!on_absence(I); !!on_rule(I); !!on_count(I); !!idle(k, I) };
      .wait(300);
      +go(7, now); .wait(50);
      -busy(3); .wait(50);
      +finished(job(12, well)); .wait(50);
      +vote(2, ann); +vote(2, bob); .wait(50);
      +{ done(15) :- late }; +late; .wait(50);
      .findall(I, .intend(on_event(I)) & I > 5 & I < 9, Open); .sort(Open, Sorted); .print(Sorted);
      .drop_intention(idle(_, 4)); .succeed_goal(idle(k, 5)); .fail_goal(idle(_, 6)); .wait(50);
      .suspend(idle(_, 8));
      if (not .intend(idle(_, 4)) & .desire(idle(_, 9)) & .suspended(idle(k, 8), _)) { .print("as expected") };
      .drop_intention(on_event(_));
      .count(.intend(on_event(_)), Left); .print(Left, " left");
      .stopMAS.
+!on_event(I) <- .wait({ +go(I, When) }); .print("event ", I, " ", When).
+!on_absence(I) <- .wait(not busy(I)); .print("absence ", I).
+!on_rule(I) <- .wait(done(I)); .print("rule ", I).
+!on_count(I) <- .wait(.count(vote(I, _)) >= 2); .print("count ", I).
+!idle(_, _) <- .wait(100000).
-!idle(_, I) <- .print("failed ", I).
