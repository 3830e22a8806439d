//! Each snapshot holds a program above what comes of it. `cargo insta review` shows a change.

use bdi_rt::Prolog;
use bdi_tests::{compile, compile_as, interpret, options};

/// Defines tests that record what `show` makes of each source.
macro_rules! snapshots {
    ($show:ident: $($name:ident => $source:expr;)*) => {$(
        #[test]
        fn $name() {
            let source = $source.trim_start_matches('\n');
            insta::with_settings!({ omit_expression => true }, {
                insta::assert_snapshot!(format!("{source}\n{}\n{}", "-".repeat(80), $show(source)));
            });
        }
    )*};
}

fn rust(source: &str) -> String {
    rust_of_file("main.bdi", source)
}

fn rust_of_agentspeak(source: &str) -> String {
    rust_of_file("main.asl", source)
}

fn rust_of_2apl(source: &str) -> String {
    rust_of_file("main.2apl", source)
}

fn rust_of_file(file: &str, source: &str) -> String {
    let compilation = compile_as(file, source);
    let files =
        bdi_transpile::generate(compilation.program.as_ref().unwrap(), &compilation.sources)
            .files();
    files.into_iter().rev().map(|(_, text)| text).collect::<Vec<_>>().join("\n")
}

fn diagnostics(source: &str) -> String {
    compile(source).report(false)
}

fn run_time_errors(source: &str) -> String {
    interpret(source, options(Prolog::Auto)).errors
}

snapshots! { rust:
    rust_of_a_plan => "
agent Clerk:
    beliefs:
        stock(pens, 4).
    objectives:
        restock(10)
    plans:
        // Orders what is missing, one box at a time.
        +o restock(Level) : stock(Item, Count) and Count < Level :
            for box in range(Level - Count):
                if Clerk.ask_one('stock(Item, N)') and N < Level:
                    +b ordered(Item, box)
";
    rust_of_functions => "
agent Walker:
    functions:
        mean(items):
            total = 0.0
            for item in items:
                total += item
            return total / len(items)
        pause(times):
            while times > 0:
                sleep(1)
                times -= 1
";
    rust_of_rules => "
agent Atlas:
    beliefs:
        road(a, b).
        reach(X, Z) :- road(X, Y), (Y = Z ; reach(Y, Z)).
        total([First|Rest], Sum) :- total(Rest, Others), !, Sum is First + Others.
        total([], 0).
";
}

snapshots! { rust_of_agentspeak:
    rust_of_agentspeak_goals => "
!sum(3, Total).
+!sum(0, 0).
+!sum(N, Total) : N > 0 <- !sum(N - 1, Rest); Total = Rest + N.
-!sum(N, _)[error(Kind)] <- .print(N, Kind).
";
    rust_of_agentspeak_beliefs => "
stock(pens, 4)[checked].
short(Item) :- stock(Item, Count) & Count < 5 & not ordered(Item).
@reorder[atomic]
+stock(Item, _) : short(Item) | urgent(Item) <- +ordered(Item); ?stock(Item, Old); -+last(Old).
";
    rust_of_agentspeak_messages => "
+!buy(Items)[source(Buyer)] <-
    for (.member(Item, Items)) {
        .send(shop, askOne, price(Item, _), price(_, Price));
        if (Price < 10) { .send(Buyer, tell, cheap(Item)) } else { .wait(100) }
    };
    !!report.
+!report <- .broadcast(tell, done).
";
}

snapshots! { rust_of_2apl:
    rust_of_2apl_rules => "
BeliefUpdates:
  { at(X) } Step() { not at(X), at(X + 1) }
Beliefs: at(0).
Goals: at(2)
PG-rules:
  at(Goal) <- at(X) | { Step(); report(X) }
PC-rules:
  report(X) <- true | print(X)
PR-rules:
  Step(); Rest <- true | Rest
";
}

snapshots! { diagnostics:
    several_syntax_errors => "
agent A:
    beliefs:
        at(1, ).
    plans:
        +o go:
            if x = 1:
                print('a')
            add_belief('page(1, 2')
            y = (1 +
";
    misspelt_names => "
import maths

agent Painter extends Persn:
    plans:
        +o paint(Colour):
            print(Color, mix_colors(1, 2), [].apend(1))
            mix_colours(1)
    functions:
        mix_colours(a, b):
            return a + b

agent Person:
    beliefs:
        likes(Somebody).
";
    python_syntax_that_is_left_out => "
agent A:
    functions:
        total(*items):
            pass
        f(items):
            import math
            def inner():
                pass
            first, *rest = items
            seen = {1, 2}
            for item in items:
                pass
            else:
                raise ValueError('none')
            try:
                pass
            except ValueError as error:
                pass
";
    python_calls_that_are_refused => "
agent A:
    functions:
        f(items):
            return map(str, items), hex(9), dict(a=1, a=2), dict(items, items, a=1)
";
    cycle_of_extends => "
agent A extends B:
    beliefs:
        a.
agent B extends A:
    beliefs:
        b.
";
    context_with_effects => "
agent A:
    plans:
        +o go : tired() and B.ask_one('ready') :
            pass
    functions:
        tired():
            +b asked
agent B:
    beliefs:
        ready.
";
    warnings => "
agent A:
    beliefs:
        parent(a, b).
        grandparent(X, Z) :- parent(X, Y), parent(W, Z).
    objectives:
        clean_up
    plans:
        +o cleanup:
            print(ask_one('parnet(a, P)'))
            half = 7 // 2
        +o cleanup : parent(a, b) :
            pass
";
    added_plan_is_checked => "
agent A:
    objectives:
        go
    plans:
        +o go:
            add_plan('total = 1', 'print(total')
";
}

snapshots! { run_time_errors:
    call_stack_across_agents => "
agent Buyer:
    objectives:
        shop
        unheard_of(1)
    plans:
        +o shop:
            achieve('pay(0)')
        +o pay(People):
            print(Till.split(10, People))

agent Till:
    beliefs:
        share(Total, People, Each) :- Each is Total / People.
    functions:
        split(total, people):
            return ask_all('share(total, people, Each)')
";
    mistakes_with_values => "
agent A:
    objectives:
        try(0)
        try(1)
        try(2)
        try(3)
        try(4)
        try(5)
    plans:
        +o try(N):
            mistakes = [lambda: 'n = ' + N, lambda: [1, 2][N + 1], lambda: {'a': 1}['b'], lambda: len(N), lambda: 'Bob'.add_belief('x')]
            assert N < 5, f'there are only {len(mistakes)}'
            mistakes[N]()
";
}
