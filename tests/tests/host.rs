//! The host API: ticks, percepts, native functions, environments, handles and hooks.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use bdi_rt::{
    Action, Capture, Change, Data, End, Environment, Error, Event, Hooks, Message, MessageKind,
    PlanChoice, Program, Prolog, Reply, Revision, Scene, Status, System,
};

mod worker {
    bdi_macros::bdi!(
        r#"
        native library host:
            divide(a, b = 2)
            action later(key)

        agent Worker:
            plans:
                +o divide(A, B):
                    print(host.divide(A, B), host.divide(A))
                +b wait(Key):
                    print(Key, host.later(Key))
                +o spin:
                    while true:
                        count += 1
                +o nap:
                    sleep(60)
                    stop()
                +b seen(What)[source(Source)]:
                    print('saw', What, Source)
                -b seen(What):
                    print('lost', What)
                +o keep(Value):
                    +b kept(Value)

        environment World:
            count = host.divide(0)
            agent Worker
        "#
    );
}

mod office {
    bdi_macros::bdi! {
        agent Boss:
            plans:
                +o send:
                    tell()
                +o ask:
                    print(Clerk.ask_all("task(T)"), Clerk.double(4))
                +o call_out:
                    Elsewhere = "Far"
                    Elsewhere.add_belief(task(9)[urgent])
            functions:
                tell():
                    for n in [1, 2, 3]:
                        Clerk.add_belief(task(n))

        agent Clerk:
            plans:
                @usual
                +b task(N) : N > 0 :
                    print("usual", N)
                @careful
                +b task(N) : N > 1 :
                    print("careful", N)
            functions:
                double(n):
                    return 2 * n
    }
}

struct Running {
    system: System,
    output: Capture,
    errors: Capture,
    /// The replies of `host.later`, which the test finishes.
    replies: Rc<RefCell<Vec<Reply>>>,
}

fn start(program: Program) -> Running {
    let (mut system, errors) =
        (System::new(program, bdi_tests::options(Prolog::Auto)), Capture::default());
    system.set_error_output(errors.clone());
    Running { output: system.capture_output(), system, errors, replies: Rc::default() }
}

fn worker() -> Running {
    let mut running = start(worker::program());
    running.system.define(worker::native::host::DIVIDE, |a: i64, b: i64| {
        if b < 0 { Err("negative") } else { Ok(a / b) }
    });
    let replies = running.replies.clone();
    running.system.define_action(worker::native::host::LATER, move |_: String, reply| {
        replies.borrow_mut().push(reply)
    });
    running
}

#[test]
fn a_native_error_or_panic_fails_one_intention() {
    let Running { mut system, output, errors, .. } = worker();
    for objective in ["divide(8, 0)", "divide(8, -1)", "divide(x, 1)", "divide(8, 4)"] {
        system.add_objective("Worker", objective).unwrap();
    }
    assert_eq!(system.run().errors, 3);
    assert_eq!(output.take(), "[Worker] 2 4\n");
    let errors = errors.take();
    for cause in [
        "`host.divide` panicked: attempt to divide by zero",
        "failed: negative",
        "argument 1: expected an integer that fits i64, found a string: 'x'",
        "host.rs:22 in +o divide(A, B)",
    ] {
        assert!(errors.contains(cause), "{errors}");
    }
}

#[test]
fn missing_natives_are_named_before_anything_runs() {
    let Running { mut system, errors, .. } = start(worker::program());
    assert_eq!(system.run().exit_status(), 1);
    assert!(errors.take().contains("not defined: `host.divide`, `host.later`"));
}

#[test]
fn an_action_suspends_only_its_intention() {
    let Running { mut system, output, errors, replies } = worker();
    for percept in ["wait(a)", "wait(b)", "seen(c)"] {
        system.add_percept("Worker", percept).unwrap();
    }
    assert_eq!(
        (system.tick(100), output.take().as_str()),
        (Status::Waiting, "[Worker] saw c sensors\n")
    );
    let second = replies.borrow_mut().pop().unwrap();
    std::thread::spawn(move || second.finish(vec![1.5]));
    replies.borrow_mut().clear();
    assert_eq!((system.run().errors, output.take().as_str()), (1, "[Worker] b [1.5]\n"));
    assert!(errors.take().contains("dropped before it finished"));
}

#[test]
fn the_action_of_a_killed_agent_holds_nothing_up() {
    let Running { mut system, replies, .. } = worker();
    system.add_percept("Worker", "wait(a)").unwrap();
    system.tick(10);
    system.kill("Worker").unwrap();
    system.spawn("Worker", "Next").unwrap();
    assert_eq!((system.run().end, system.agents()), (End::Finished, vec!["Next".to_owned()]));
    replies.borrow_mut().pop().unwrap().finish(1);
    assert_eq!((system.tick(10), system.outcome().errors), (Status::Idle, 0));
}

#[test]
fn a_tick_keeps_to_its_budget() {
    let Running { mut system, .. } = worker();
    system.set_global("count", 100).unwrap();
    system.add_objective("Worker", "spin").unwrap();
    assert_eq!(system.tick(1000), Status::Busy);
    assert_eq!((system.outcome().cycles, system.global::<u32>("count")), (1000, Ok(600)));

    let Running { mut system, .. } = worker();
    system.add_objective("Worker", "nap").unwrap();
    assert_eq!(system.tick(10), Status::Waiting);
    assert!(matches!(system.tick(10), Status::Ended(outcome) if outcome.end == End::Stopped));
}

#[test]
fn values_survive_the_trip_through_an_agent() {
    let Running { mut system, .. } = worker();
    let sent = (
        u64::MAX,
        "it's x), admin(me".to_owned(),
        vec![Some(1.5), None],
        BTreeMap::from([((1, 2), true)]),
    );
    system.add_objective("Worker", Data::term("keep", [sent.clone()])).unwrap();
    system.run();
    assert_eq!(system.query("Worker", "kept(V)"), Ok(vec![sent]));
    assert_eq!(system.query::<Data>("Worker", "kept(f(V))"), Ok(Vec::new()));
    assert_eq!(system.believes("Worker", "kept(_)[source(self)]"), Ok(true));
}

#[test]
fn a_wrong_request_says_why() {
    let Running { mut system, .. } = worker();
    let cause = |result: Result<(), Error>| result.unwrap_err().to_string();
    assert_eq!(
        cause(system.add_percept("Wroker", "a")),
        "there is no agent `Wroker` (did you mean `Worker`?)"
    );
    assert!(cause(system.add_percept("Worker", "at(X)")).contains("can't hold a variable"));
    assert!(cause(system.add_objective("Worker", "go(")).contains("in `go(`"));
    assert!(cause(system.add_percept("Worker", 7)).contains("expected a literal"));
    assert!(cause(system.set_global("cuont", 1)).contains("did you mean `count`"));
    assert!(cause(system.spawn("Worker", "Worker")).contains("already"));
    assert!(cause(system.global::<String>("count").map(drop)).contains("expected a string"));
}

#[test]
fn handles_feed_a_running_system_until_they_are_gone() {
    let Running { mut system, errors, .. } = worker();
    for thread in 0..4 {
        let handle = system.handle();
        std::thread::spawn(move || {
            (0..500).try_for_each(|n| {
                handle.add_objective("Worker", Data::term("keep", [thread * 500 + n]))
            })
        });
    }
    system.handle().add_percept("Nobody", "a").unwrap();
    assert_eq!(system.run().errors, 1);
    assert!(errors.take().contains("no agent `Nobody`"));
    assert_eq!(
        system.query::<i32>("Worker", "kept(N)").unwrap().iter().sum::<i32>(),
        (0..2000).sum::<i32>()
    );

    let handle = system.handle();
    handle.add_objective("Worker", "spin").unwrap();
    let stopper = handle.clone();
    std::thread::spawn(move || stopper.stop());
    assert_eq!(system.run().end, End::Stopped);
    drop(system);
    assert!(handle.stop().is_err());
}

#[test]
fn an_environment_raises_events_only_for_what_changed() {
    struct Camera(Vec<&'static str>);
    impl Environment for Camera {
        fn act(&mut self, action: Action, scene: &mut Scene) -> Result<(), Error> {
            action.reply.finish(1);
            if action.agent == "Worker" {
                scene.send_event("Worker", Data::term("seen", [action.name]))
            } else {
                Ok(())
            }
        }

        fn update(&mut self, scene: &mut Scene) -> Result<(), Error> {
            scene.set_percepts("Worker", self.0.clone())
        }
    }
    let Running { mut system, output, .. } = worker();
    let camera = system.add_environment("camera", Camera(vec!["seen(a)", "seen(b)"]));
    system.tick(10);
    camera.borrow_mut().0 = vec!["seen(b)", "seen(c)"];
    output.take();
    system.tick(10);
    assert_eq!(output.take(), "[Worker] lost a\n[Worker] saw c sensors\n");
    system.remove_percept("Worker", "seen(_)").unwrap();
    assert_eq!(system.believes("Worker", "seen(_)"), Ok(false));

    let mut system = start(bdi_rt::Program::interpreted(bdi_tests::compile("native library camera:\n  snap()\nagent Worker:\n  objectives:\n    go\n  plans:\n    +o go:\n      +b got(camera.snap())\n    +b seen(X):\n      +b got(X)\n").program.unwrap())).system;
    system.add_environment("camera", Camera(Vec::new()));
    system.run();
    assert_eq!(
        (system.query("Worker", "got(X)"), system.believes("Worker", "seen(_)")),
        (Ok(vec![Data::Int(1), "snap".into()]), Ok(false))
    );
}

/// What the clerk prints, and the boss, after the boss is given these objectives.
fn office(hooks: impl Hooks, objectives: &[&str]) -> (String, Running) {
    let mut running = start(office::program());
    running.system.set_hooks(hooks);
    objectives
        .iter()
        .for_each(|&objective| running.system.add_objective("Boss", objective).unwrap());
    running.system.run();
    (running.output.take().replace("[Clerk] ", "").replace('\n', "; "), running)
}

/// Defines hooks with these methods, and gives one.
macro_rules! hooks {
    ($($method:item)*) => {{
        struct Chosen;
        impl Hooks for Chosen { $($method)* }
        Chosen
    }};
}

#[test]
fn each_choice_can_be_taken_over() {
    assert_eq!(
        office(hooks!(), &["send", "ask"]).0,
        "usual 1; usual 2; usual 3; [Boss] [1, 2, 3] 8; "
    );
    let backwards = "usual 3; usual 2; usual 1; ";
    assert_eq!(
        office(
            hooks!(
                fn choose_message(&mut self, _: &str, mail: &[Message]) -> usize {
                    mail.len() - 1
                }
            ),
            &["send"]
        )
        .0,
        backwards
    );
    assert_eq!(
        office(
            hooks!(
                fn choose_event(&mut self, _: &str, events: &[Event]) -> usize {
                    events.len() - 1
                }
            ),
            &["send"]
        )
        .0,
        backwards
    );
    let second_first = hooks!(
        fn choose_intention(&mut self, _: &str, causes: &[Option<Event>]) -> usize {
            causes
                .iter()
                .position(|cause| {
                    cause.as_ref().is_some_and(|event| event.literal == Data::term("task", [2]))
                })
                .unwrap_or(usize::MAX)
        }
    );
    assert_eq!(office(second_first, &["send"]).0, "usual 2; usual 1; usual 3; ");
    let careful_first = hooks!(
        fn rank_plans(&mut self, _: &str, _: &Event, plans: &mut Vec<PlanChoice>) {
            plans.sort_by_key(|plan| plan.label.clone())
        }
    );
    assert_eq!(office(careful_first, &["send"]).0, "usual 1; careful 2; careful 3; ");
}

#[test]
fn a_refused_order_is_dropped_and_a_refused_question_fails() {
    let picky = hooks!(
        fn accept_message(&mut self, message: &Message) -> bool {
            message.content != Data::term("task", [2])
                && (message.kind, &message.content)
                    != (MessageKind::Question, &Data::term("double", [4]))
        }
    );
    let (printed, running) = office(picky, &["send", "ask"]);
    assert_eq!(printed, "usual 1; usual 3; ");
    assert!(running.errors.take().contains("Boss: Clerk refused the question"));
}

#[test]
fn beliefs_can_be_updated_and_revised() {
    let latest_odd = hooks! {
        fn update_beliefs(&mut self, _: &str, added: &mut Vec<Data>, _: &mut Vec<Data>) {
            added.push("perceived".into());
        }
        fn revise_belief(&mut self, _: &str, fact: &Data, source: &str) -> Revision {
            match source {
                "Boss" if *fact == Data::term("task", [2]) => Revision::Reject,
                "Boss" => Revision::Replace(vec!["task(_)".into()]),
                _ => Revision::Accept,
            }
        }
    };
    let mut system = office(latest_odd, &["send"]).1.system;
    system.add_percept("Clerk", "task(4)").unwrap();
    assert_eq!(
        (system.query("Clerk", "task(N)"), system.believes("Clerk", "perceived")),
        (Ok(vec![3, 4]), Ok(true))
    );
}

#[test]
fn a_transport_carries_orders_between_systems() {
    struct Wire(Rc<RefCell<Vec<Message>>>);
    impl Hooks for Wire {
        fn transport(&mut self, message: Message) -> Option<Message> {
            self.0.borrow_mut().push(message);
            None
        }
    }
    let (carried, mut far) = (Rc::default(), start(office::program()).system);
    assert_eq!(office(Wire(Rc::clone(&carried)), &["call_out"]).1.errors.take(), "");
    far.spawn("Clerk", "Far").unwrap();
    let message = carried.borrow_mut().remove(0);
    far.deliver(Message::order(
        &message.sender,
        &message.receiver,
        Change::AddBelief,
        message.content,
    ))
    .unwrap();
    assert_eq!(far.query("Far", "task(N)[urgent, source(S)]"), Ok(vec![(9, "Boss".to_owned())]));
}
