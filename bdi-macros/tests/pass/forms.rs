#![deny(warnings)]

mod tokens {
    bdi_macros::bdi! {
        import math

        /// A doc comment is a comment too.
        agent Atlas:
            beliefs:
                road(a, 1_lap). [source(sensors)]
                reach(X, Y) :- road(X, Y),
                    not X = Y.
            objectives:
                report
            plans:
                +o report:
                    for n in [-4,
                              9]:
                        if n > 0:   // nested twice
                            print(math.sqrt(n), ask_all("reach(a, To)"), f "{n:03}", "two
                                  lines")
    }
}

mod beside_the_bracket {
    bdi_macros::bdi! { agent A:
        objectives:
            go
        plans:
            +o go: print(1)
    }
}

fn output(program: bdi_rt::Program) -> String {
    let mut system = bdi_rt::System::new(program, Default::default());
    let output = system.capture_output();
    system.run();
    output.take()
}

fn main() {
    bdi_macros::bdi!(r#"
        # Any source at all.
        agent B:
            beliefs:
                odd(X) :- \+ X mod 2 =:= 0.
            objectives:
                go
            plans:
                +o go:
                    print(f'{ask_one("odd(3)")}')
    "#);
    assert_eq!(output(program()), "[B] true\n");
    assert_eq!(output(tokens::program()), "[Atlas] 3.0 ['1_lap'] 009 two\nlines\n");
    assert_eq!(output(beside_the_bracket::program()), "[A] 1\n");
}
