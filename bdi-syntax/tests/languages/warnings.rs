//! Warnings, and the programs that look like their cause and must get none.

use crate::folder::{report, snapshots};

snapshots! {
    goals_without_plans {
        "p.mas2j": "MAS cafe { agents: cook [goals=\"open_up\"]; waiter; }",
        "cook.asl": "\
!prepare.
+!prepare <- !brew(tea, 2); !bkae(bread); !!sweep;
    .send(waiter, achieve, brew(tea)); .broadcast(achieve, dance).
+!brew(Drink) <- .print(Drink).
+!bake(Food) <- .print(Food).",
        "waiter.asl": "+!serve(Drink) <- .print(Drink).",
    }

    beliefs_that_nothing_adds {
        "p.mas2j": "MAS cafe { agents: cook; }",
        "cook.asl": "\
stock(tea, 3).
+!a : stok(tea, N) <- .print(N).
+!b <- ?stock(tea).
+!c <- .findall(X, order(X), L); .print(L, .count(guest(_))).",
    }

    near_misses_in_a_lone_file { "a.asl": "\
position(1, 2).
+!walk : postion(X, Y) & wall(X, Y) <- !trun(left); !from_a_library; step.
+!turn(Side) : position(_) <- print(Side)." }

    internal_actions { "a.asl": "\
+!a <- .prnit(tea); .my_name; .length([1]); .brew_tea; X = math.sqr(2); .print(X).
+!b : .wait(5) <- .print(late).
asked :- .send(bob, askOne, price(_), _)." }

    actions_without_environment {
        "p.mas2j": "MAS cafe { agents: cook; }",
        "cook.asl": "hot.\n+!a <- brew; hot; wait(5); stir(cup).\n+!brew.",
    }

    messages_astray {
        "p.mas2j": "MAS cafe { agents: cook; waiter #2; }",
        "cook.asl": "\
+!a <- .send(waiter, tell, ready); .send([waiter2, waiter3, cok], tell, ready);
    .send(waiter1, acheive, serve); .send(waiter1, haggle, price).",
        "waiter.asl": "+!serve.",
    }

    plans_never_chosen { "a.asl": "\
+!count(N) <- !count(N - 1).
+!count(0).
+!sum([H|T], total) <- !sum(T, total); .print(H).
+!sum([A|B], total) : A > 0 <- .print(B)." }

    variables_named_once { "a.asl": "\
cheap(Drink) :- price(Drnik, P) & P < 3.
sold(D) :- price(D, Price).
+!a <- !Brew." }
}

#[track_caller]
fn assert_no_warning(files: &[(&str, &str)]) {
    let report = report(files);
    assert!(!report.contains("warning:") && !report.contains("error:"), "{files:#?}\n{report}");
}

#[test]
fn a_lone_file_may_rely_on_others() {
    for text in [
        "+!fetch(X) : at(X) <- grab(X); !carry(X); .send(boss, report, X).",
        "!go. +!go <- .send(guru, askHow, {+!fly}); !fly.",
        "pos_x(1). task(a). room1(a). +!a : pos_y(_) & tasks(_) & room2(_).",
        "at(1, 2). +at(X) <- .print(X). +!a : at(_).",
        "+!same(X, X). +!same(X, Y) <- .print(X, Y).",
        "+!a[source(self)]. +!a. +!b(1). +!b(N) <- .print(N).",
        "@first +!a <- .remove_plan(first). +!a.",
        "one::p. +!one::a. +!two::a.",
        "{ begin bc(done) } +!done <- +done. { end }",
        "first([H|_Rest], H).  any(_X) :- true.",
    ] {
        assert_no_warning(&[("a.asl", text)]);
    }
}

#[test]
fn a_project_may_supply_things_indirectly() {
    for (ann, bob) in [
        ("+!a : price(_).", "+!b <- .send(ann, tell, [price(3)])."),
        ("+!a : price(_).", "+!b(X) <- .broadcast(tell, X)."),
        ("+!a : price(_) <- .send(bob, askOne, price(_)).", "price(3)."),
        ("+!a : given.", ""),
        ("+!a(X) : price(_) <- +X.", ""),
        ("+!a : price(_) <- .asserta(price(1)).", ""),
        ("+!a <- ?price(_). +?price(3).", ""),
        ("+!a : shop::price(_) <- N = shop; +N::price(3).", ""),
        ("+!a <- !fly.", "+!b <- .send(ann, tellHow, \"+!fly.\")."),
        ("+!a <- .add_plan({+!fly <- +high}); !fly; ?high.", ""),
        ("+!a <- .include(\"bob.asl\"); !fly.", "+!fly."),
        ("+!a <- !fly. +!Any <- .print(Any).", ""),
        ("+!a <- !fly. -!fly <- .print(grounded).", ""),
        ("+!a <- !fly. -!Any[error(no_relevant)] <- .print(Any).", ""),
        (
            "+!a <- .create_agent(eve, \"bob.asl\"); .send([eve, self, \"bob\"], achieve, a).",
            "+!a.",
        ),
        ("+!a(N) <- .create_agent(N, \"bob.asl\"); .send(eve, tell, hello).", ""),
        ("+!a(To, Id) <- .send(To, refuse, busy, Id).", ""),
        ("+!a <- .send(bob, haggle, 3).", "+!kqml_received(_, haggle, _, _)."),
        ("+!a <- .send(bob, achieve, fly).", "+!kqml_received(_, achieve, _, _)."),
        ("{ include(\"bob.asl\") } +!fly.", "+!b <- !fly."),
    ] {
        let project = "MAS m { agents: ann [beliefs=\"given\"]; bob; }";
        assert_no_warning(&[("p.mas2j", project), ("ann.asl", ann), ("bob.asl", bob)]);
    }
}

#[test]
fn the_host_may_supply_percepts_and_actions() {
    for project in
        ["MAS m { environment: Room agents: ann; }", "MAS m { agents: ann agentArchClass Robot; }"]
    {
        assert_no_warning(&[("p.mas2j", project), ("ann.asl", "+!a : dirty(X) <- suck(X).")]);
    }
}

#[test]
fn a_file_that_is_left_out_may_hold_the_plans() {
    let report = report(&[("a.asl", "{ include(\"$jacamo/focus.asl\") } !focus.")]);
    assert_eq!(report.matches("warning:").count(), 1, "{report}");
    assert!(report.contains("left out"), "{report}");
}
