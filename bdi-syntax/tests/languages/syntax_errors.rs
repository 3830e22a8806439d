//! Each mistake gets one error, which names its cause.

use crate::folder::snapshots;

snapshots! {
    missing_semicolon { "a.asl": "\
+!brew <- .print(boiling) // first
    .print(pouring).
+!serve <- .print(serving)
    !brew.
+!tidy <- wipe(table)
    +clean(table)." }

    missing_full_stop { "a.asl": "\
cups(2)
pots(1).
!brew
+!brew <- .print(boiling)
+!serve <- .print(serving);
+cups(N) : N > 9 <- .print(many)
-cups(N)
    : N < 1
    <- .print(none)
@last +!rest <- .wait(5)" }

    full_stop_between_steps { "a.asl": "\
+!brew <- .print(boiling).
    .print(pouring);
    .print(done).
+!serve <- !brew.
    !carry;
    !return.
+!count <- ?cups(N).
    M = N + 1.
+!taste <- if (hot) { .wait(5). }." }

    habits_of_other_languages { "a.asl": "\
+!a : hot, full <- pour.
ready :- hot, full.
+!b :- pour.
ready <- hot.
+!c : hot && full <- pour.
+!d : !hot <- boil.
+!e : \\+ hot <- boil.
+!f <- X is 1 + 2.
+!g : N =< 3 <- pour.
+!h() <- pour.
+!i <- pour, serve.
!j <- pour.
% a comment" }

    unclosed_brackets { "a.asl": "\
+!a <- .print(size(3);
    pour.
+!b <- .sort([3, 1, L).
+!c <- while (thirsty) { drink;
+!d <- pour).
+!e : level(N <- pour." }

    unclosed_string { "a.asl": "+!a <- .print(\"tea);\n    pour.\n+!b <- .print(\"milk\") pour." }
    unclosed_comment { "a.asl": "cups(2).\n/* the plans\n+!a <- pour." }
    capitalised_names { "a.asl": "!Brew.\nCups(2).\n+!serve <- !Carry(tray)." }

    error_in_included_file {
        "a.asl": "{ include(\"kitchen.asl\") }\n!brew.",
        "kitchen.asl": "+!brew <- boil\n    pour.",
    }

    project_without_semicolon { "p.mas2j": "MAS cafe {\n    agents: cook #2\n    aslSourcePath: \"src\";\n}" }
    project_with_commas { "p.mas2j": "MAS cafe { agents: cook, waiter; }" }
    project_with_misspelt_section { "p.mas2j": "MAS cafe { enviroment: Kitchen agents: cook; }" }
    project_with_stray_semicolon { "p.mas2j": "MAS cafe { environment: Kitchen; agents: cook; }" }
    project_unclosed { "p.mas2j": "MAS cafe {\n    agents: cook;\n" }
    project_without_heading { "p.mas2j": "agents: cook;" }
    project_with_no_agent_file { "p.mas2j": "MAS cafe { agents: cook; }" }

    project_with_doubtful_agents {
        "p.mas2j": "MAS cafe {\n    agents:\n        owner\n        cook;\n        waiter;\n}",
        "cook.asl": "",
    }
}
