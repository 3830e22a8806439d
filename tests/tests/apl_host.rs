//! The host API on 2APL and 3APL agents. Expected output is model-labelled.

use bdi_rt::{Action, Capture, Data, Environment, Error, Prolog, Reply, Scene, Status, System};

mod office {
    bdi_macros::bdi!(include "tests/apl_host/office.mas");
}

/// `call` finishes later, and `open` is refused twice.
#[derive(Default)]
struct Desk {
    call: Option<Reply>,
    refusals: u32,
    rings: bool,
}

impl Environment for Desk {
    fn act(
        &mut self,
        Action { name, arguments, reply, .. }: Action,
        _: &mut Scene,
    ) -> Result<(), Error> {
        match name.as_str() {
            "call" => self.call = Some(reply),
            "open" if self.refusals < 2 => {
                self.refusals += 1;
                reply.finish(false);
            }
            "open" => reply.finish(self.refusals),
            "echo" => reply.finish(arguments),
            _ => reply.finish(Err::<(), _>("it is broken")),
        }
        Ok(())
    }

    fn update(&mut self, scene: &mut Scene) -> Result<(), Error> {
        if std::mem::take(&mut self.rings) {
            scene.send_event("two", Data::term("ring", [2.0]))?;
            scene.send_event("three", "ring(3)")?;
        }
        Ok(())
    }
}

/// Runs a test on the compiled program and on the interpreted one.
fn in_office(test: impl Fn(&mut System, &std::cell::RefCell<Desk>, &dyn Fn() -> String)) {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/apl_host/office.mas");
    let checked = bdi_syntax::compile_path(path.as_ref(), &Default::default()).program.unwrap();
    for program in [office::program(), bdi_rt::Program::interpreted(checked)] {
        let mut system = System::new(program, bdi_tests::options(Prolog::Auto));
        let (desk, output) =
            (system.add_environment("desk", Desk::default()), system.capture_output());
        system.set_error_output(output.clone());
        test(&mut system, &desk, &|| output.take());
    }
}

#[test]
fn an_unfinished_action_holds_up_only_its_plan() {
    in_office(|system, desk, output| {
        system.add_objective("two", "call").unwrap();
        system.add_objective("two", "echo").unwrap();
        assert_eq!(system.tick(1000), Status::Waiting);
        assert_eq!(output(), "[two] [[a,'B c'],f(3),1.5]\n");
        desk.borrow_mut().call.take().unwrap().finish("hello");
        assert_eq!(system.tick(1000), Status::Idle);
        assert_eq!(output(), "[two] hello\n");
    });
}

#[test]
fn a_refusal_is_retried_within_its_time_and_an_error_is_repaired() {
    in_office(|system, _, output| {
        system.add_objective("two", "open").unwrap();
        assert_eq!(system.run().exit_status(), 0);
        assert_eq!(
            output(),
            "[two] 2\nwarning: two.2apl:4: two: `type` failed: it is broken\n[two] byHand\n"
        );
    });
}

#[test]
fn events_and_percepts_wake_an_agent() {
    in_office(|system, desk, output| {
        assert_eq!(system.tick(1000), Status::Idle);
        desk.borrow_mut().rings = true;
        system.tick(1000);
        assert_eq!(output(), "[two] ring(2)\n[three] ring(3)\n");
        system.add_percept("two", "light(on)").unwrap();
        system.tick(1000);
        assert_eq!(output(), "[two] lit\n");
        assert_eq!(system.query::<String>("two", "light(State)[source(sensors)]").unwrap(), ["on"]);
        system.remove_percept("two", "light(_)").unwrap();
        assert!(!system.believes("two", "light(_)").unwrap());
    });
}

#[test]
fn the_host_reads_parameters_and_spawns_by_the_name_of_a_file() {
    in_office(|system, _, output| {
        assert_eq!(system.environment_parameter("desk", "drawers"), Some("3"));
        system.spawn("two", "twin").unwrap();
        system.add_percept("twin", "light(on)").unwrap();
        system.tick(1000);
        assert_eq!(output(), "[twin] lit\n");
    });
}

#[test]
fn a_missing_environment_is_named() {
    let (mut system, errors) =
        (System::new(office::program(), Default::default()), Capture::default());
    system.set_error_output(errors.clone());
    assert_eq!(system.run().exit_status(), 1);
    assert!(errors.take().contains("the program needs the environment `desk`"));
}

#[test]
fn what_is_left_at_the_end_is_a_warning() {
    bdi_macros::bdi!(2apl idle "Goals: rich and famous\nPlans:\n skip;\n B(never); skip");
    let transcript = bdi_tests::run(program(), Default::default());
    let lines: Vec<_> = transcript.errors.lines().collect();
    assert!(
        lines[0].ends_with(": idle: the run has ended, and a plan still waits here"),
        "{lines:?}"
    );
    assert_eq!(
        (lines[1], transcript.status),
        ("warning: idle: the goal rich and famous was not reached", 0)
    );
}

#[test]
fn an_endless_atomic_plan_meets_the_cycle_limit() {
    bdi_macros::bdi!(2apl busy "Plans: [ while B(true) do skip ]");
    let mut options = bdi_rt::Options::default();
    options.max_cycles = Some(1000);
    assert_eq!(bdi_tests::run(program(), options).status, 3);
}

#[test]
fn the_macro_mixes_languages() {
    bdi_macros::bdi!(
        asl ann "!go. +!go <- .send(bob, tell, ball(1)). +ball(N)[source(From)] <- .print(N, From).",
        2apl bob "PC-rules: message(_, inform, ball(N)) <- true | send(cy, inform, ball(N + 1))",
        3apl cy "PLANBASE { received(bob, inform, ball(N))?; Send(ann, inform, ball(N + 1)) }"
    );
    assert_eq!(bdi_tests::run(program(), Default::default()).output, "[ann] 3cy\n");
}
