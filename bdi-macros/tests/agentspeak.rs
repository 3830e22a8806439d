//! The forms of `bdi!` that take AgentSpeak.
#![deny(warnings)]

fn output(program: bdi_rt::Program) -> String {
    let mut system = bdi_rt::System::new(program, Default::default());
    let output = system.capture_output();
    system.run();
    output.take()
}

#[test]
fn each_string_is_an_agent() {
    bdi_macros::bdi!(asl
        ann "!greet. +!greet <- .send(bob, tell, hello).",
        bob r#"
            +hello[source(Sender)] <- .print("hello, ", Sender).
        "#
    );
    assert_eq!(output(program()), "[bob] hello, ann\n");
}

#[test]
fn a_string_that_another_includes_is_no_agent() {
    bdi_macros::bdi!(asl
        ann r#"{ include("manners.asl") } !greet."#,
        manners "+!greet <- .my_name(Me); .all_names(All); .print(Me, All)."
    );
    assert_eq!(output(program()), "[ann] ann[ann]\n");
}

#[test]
fn a_project_file_brings_its_agents() {
    bdi_macros::bdi!(include "tests/project/choir.mas2j");
    assert_eq!(output(program()), "[singer1] la\n[singer2] la\n");
}
