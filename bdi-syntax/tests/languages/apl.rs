//! Errors and warnings of 2APL, 3APL, `.mas` files and mixed programs.

use crate::folder::{report, snapshots};

snapshots! {
    apl_syntax_errors { "a.2apl": "\
stray
Belief:
  a.
Beliefs:
  b(1) c(2).
Goals:
  at(2, 2) :: 2000
Plans:
  print(a) print(b)
Plans:
  if ready then skip
PC-rules:
  go() <- true { skip }
PC-rules:
  go() <- true | { send(bob, hello) }
PC-rules:
  go() <- true | { print('open) }
PG-rules:
  at(X) <- true | { Rest }
Obligations:" }

    apl_warnings {
        "p.mas": "cook : cook @blockworld\nhand : cook 2",
        "cook.2apl": "\
BeliefUpdates:
  { stock(I) } Take(I) { not stock(I), served(I) }
Beliefs:
  stock(tea).
Goals:
  serve(tea)
PG-rules:
  served(I) <- stok(I) and open | {
    Tkae(I); Take(I, 2); brew(I); send(hand3, inform, ready);
    @blockworld(pikup(), _); @kitchen(boil(), _)
  }
PC-rules:
  brw(I) <- true | skip",
    }

    apl_misplaced_plan_variables { "a.2apl": "\
Plans: Start
PR-rules: go(); Rest <- true | { Rset; go() }" }

    three_apl_errors {
        "p.mas": "a : a.3apl\nb : b.3apl\nc : c.3apl",
        "a.3apl": "PLANBASE { IF ready { SKIP } }",
        "b.3apl": "BELIEFS { a. }",
        "c.3apl": "LOAD \"fats.pl\"\nCAPABILITIES { { } go() { } }",
    }

    mas_errors {
        "p.mas": r#"<apaplmas>
  <environment name="blockworld">
    <parameter key="gridWidth" value="wide"/>
    <parameter key="bombs" value="1,99"/>
    <parameter key="wals" value="1,1"/>
  </environment>
  <environment name="lift" file="lift.jar"/>
  <agent name="a" file="walkr.2apl"/>
  <agent name="b" file="walker.2apl"/>
  <agent name="b" file="walker.2apl"/>
</apaplmas>"#,
        "walker.2apl": "Include: ways.asl, missing.2apl",
    }

    mas_that_is_no_xml { "p.mas": "<apaplmas>\n  <agent name=\"a\" file=\"a.2apl\">\n</apaplmas>" }

    mixed_errors {
        "p.mas2j": "MAS m { agents: a a.2apl [beliefs=\"x\"]; crew crew.bdi; }",
        "a.2apl": "",
        "crew.bdi": "import a\nagent One extends a:\n    objectives:\n        go\nagent Two:\n    plans:\n        +o go:\n            a.work()",
    }
}

#[test]
fn deep_and_long_plans_are_refused_or_compiled() {
    let (deep, many) = (100_000, 3_000);
    let refused = [
        format!("Plans: {}skip{}", "[".repeat(deep), "]".repeat(deep)),
        format!("Plans: print({}a{})", "f(".repeat(deep), ")".repeat(deep)),
        format!("Plans: B({}a{})", "(".repeat(deep), ")".repeat(deep)),
        format!("Plans: {}skip", "while B(a) do ".repeat(deep)),
        format!("Plans: B({}a)", "not ".repeat(deep)),
        format!("Plans: print(1{})", " + 1".repeat(deep)),
    ];
    for text in refused {
        assert!(report(&[("a.2apl", &text)]).contains("than the limit"), "{}", &text[..30]);
    }
    let accepted = [
        format!("Plans: {}", "skip; ".repeat(many)),
        format!("Plans: if {}true{} then skip", "(".repeat(90), ")".repeat(90)),
        format!("Plans: skip\nPR-rules: {} <- true | skip", "skip; ".repeat(many)),
    ];
    for text in accepted {
        assert_eq!(report(&[("a.2apl", &text)]), "", "{}", &text[..30]);
    }
}
