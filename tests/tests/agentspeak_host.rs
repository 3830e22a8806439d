//! The host API on AgentSpeak agents, compiled and interpreted. Expected output is model-labelled.

use std::cell::RefCell;
use std::rc::Rc;

use bdi_rt::{
    Action, Capture, Data, End, Environment, Error, Event, Hooks, Message, PlanChoice, Program,
    Prolog, Reply, Revision, Scene, Status, System,
};

mod plant {
    bdi_macros::bdi!(include "tests/agentspeak_host/plant.mas2j");
}

struct Running {
    system: System,
    output: Capture,
    errors: Capture,
}

impl Running {
    /// What the agents print once one of them has been given a goal.
    fn achieve(&mut self, agent: &str, goal: &str) -> String {
        self.system.add_objective(agent, goal).unwrap();
        self.settle()
    }

    fn settle(&mut self) -> String {
        assert_ne!(self.system.tick(10_000), Status::Busy);
        self.output.take()
    }
}

/// Runs a test on the compiled program and on the interpreted one, with nothing supplied.
fn on_bare_plant(test: impl Fn(Running)) {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/agentspeak_host/plant.mas2j");
    let checked = bdi_syntax::compile_path(path.as_ref(), &Default::default()).program.unwrap();
    for program in [plant::program(), Program::interpreted(checked)] {
        let (mut system, errors) =
            (System::new(program, bdi_tests::options(Prolog::Auto)), Capture::default());
        system.set_error_output(errors.clone());
        test(Running { output: system.capture_output(), system, errors });
    }
}

fn on_plant(test: impl Fn(Running, Rc<RefCell<Boiler>>)) {
    on_bare_plant(|mut running| {
        use plant::native::gauge;
        let system = &mut running.system;
        let boiler = system.add_environment("Boiler", Boiler::default());
        system.add_agent_class("site.Wary", Wary);
        system.define(gauge::IS_SAFE, |bar: i64| bar < 10);
        system.define(gauge::SPLIT, |n: i64, by: i64, _: Data, _: Data| {
            n.checked_div(by).map(|quotient| (quotient, n % by)).ok_or("there is no such part")
        });
        system.define(gauge::ECHO, |given: Data, _: Data| given);
        system.define(gauge::KELVIN, |celsius: f64| celsius + 273.0);
        test(running, boiler);
    });
}

#[derive(Default)]
struct Boiler {
    percepts: Vec<Data>,
    calls: Vec<(String, String, Vec<Data>)>,
    filling: Vec<Reply>,
}

impl Environment for Boiler {
    fn act(&mut self, action: Action, scene: &mut Scene) -> Result<(), Error> {
        let Action { agent, name, arguments, reply, .. } = action;
        self.calls.push((agent.clone(), name.clone(), arguments));
        match name.as_str() {
            "refuse" => reply.finish(false),
            "jam" => reply.finish(Err::<(), _>("the valve is stuck")),
            "burst" => panic!("the pipe has burst"),
            "fill" => self.filling.push(reply),
            "read" => reply.finish(7),
            "whistle" => {
                reply.finish(());
                scene.send_event(&agent, "pressure(99)")?;
            }
            _ => reply.finish(()),
        }
        Ok(())
    }

    fn update(&mut self, scene: &mut Scene) -> Result<(), Error> {
        scene.set_percepts("stoker", self.percepts.clone())
    }
}

/// Takes no orders from the stoker, and keeps only the latest `level`.
struct Wary;

impl Hooks for Wary {
    fn accept_message(&mut self, message: &Message) -> bool {
        message.sender != "stoker"
    }

    fn revise_belief(&mut self, _: &str, fact: &Data, _: &str) -> Revision {
        match fact {
            Data::Term(name, _) if name == "level" => Revision::Replace(vec!["level(_)".into()]),
            _ => Revision::Accept,
        }
    }
}

#[test]
fn an_action_reaches_the_environment_with_its_arguments() {
    on_plant(|mut plant, boiler| {
        let printed = plant.achieve("stoker", r#"try(open(valve(2), "by hand", [1.5, on]))"#);
        assert_eq!(printed, "[stoker] did open(valve(2),\"by hand\",[1.5,on])\n");
        let arguments = vec![
            Data::term("valve", [2]),
            Data::Quoted("by hand".into()),
            Data::List(vec![1.5.into(), "on".into()]),
        ];
        assert_eq!(boiler.borrow().calls, [("stoker".into(), "open".into(), arguments)]);
        assert_eq!(plant.system.environment_parameters(), ["3", "\"coal\""]);
    });
}

#[test]
fn an_action_binds_its_unbound_argument() {
    on_plant(|mut plant, _| {
        assert_eq!(plant.achieve("stoker", "try(read(_))"), "[stoker] did read(7)\n");
    });
}

#[test]
fn an_action_that_fails_or_panics_fails_only_its_goal() {
    on_plant(|mut plant, _| {
        for (action, message) in [
            ("refuse", "refuse failed"),
            ("jam", "`jam` failed: the valve is stuck"),
            ("burst", "`burst` panicked: the pipe has burst"),
        ] {
            let printed = plant.achieve("stoker", &format!("try({action})"));
            assert_eq!(printed, format!("[stoker] action_failed: {message}\n"));
        }
        assert_eq!(plant.achieve("stoker", "try(open)"), "[stoker] did open\n");
        assert_eq!(plant.errors.take(), "");
    });
}

#[test]
fn an_unfinished_action_holds_up_only_its_intention() {
    on_plant(|mut plant, boiler| {
        for goal in ["try(fill(_))", "try(fill(b))", "try(fill(c))"] {
            assert_eq!(plant.achieve("stoker", goal), "");
        }
        assert_eq!(plant.system.tick(100), Status::Waiting);
        assert_eq!(plant.achieve("stoker", "try(open)"), "[stoker] did open\n");

        let [first, second, third] = boiler.take().filling.try_into().ok().unwrap();
        second.finish(Err::<(), _>("it leaks"));
        assert_eq!(plant.settle(), "[stoker] action_failed: `fill` failed: it leaks\n");
        std::thread::spawn(|| first.finish(40)).join().unwrap();
        assert_eq!(plant.settle(), "[stoker] did fill(40)\n");
        drop(third);
        assert!(plant.settle().contains("`Reply` was dropped"));
        assert_eq!(plant.system.tick(100), Status::Idle);
    });
}

#[test]
fn a_reply_for_a_dropped_intention_is_ignored() {
    on_plant(|mut plant, boiler| {
        plant.achieve("stoker", "try(fill(a))");
        plant.achieve("stoker", "give_up(try(_))");
        boiler.take().filling.remove(0).finish(());
        assert_eq!(plant.settle() + &plant.errors.take(), "");
        assert_eq!(plant.system.tick(100), Status::Idle);
    });
}

#[test]
fn only_percepts_that_change_raise_events() {
    on_plant(|mut plant, boiler| {
        boiler.borrow_mut().percepts = vec!["pressure(1)".into(), "pressure(2)".into()];
        assert_eq!(plant.settle(), "[stoker] 1 from percept\n[stoker] 2 from percept\n");
        boiler.borrow_mut().percepts = vec!["pressure(2)".into(), "pressure(3)".into()];
        assert_eq!(plant.settle(), "[stoker] no longer 1\n[stoker] 3 from percept\n");
        assert_eq!(plant.settle(), "");
    });
}

#[test]
fn a_belief_outlives_the_percept_that_agrees_with_it() {
    on_plant(|mut plant, _| {
        let system = &mut plant.system;
        system.add_percept("stoker", "fuel(coal)[wet]").unwrap();
        system.add_percept("stoker", "fuel(peat)").unwrap();
        let sources =
            |system: &mut System| system.query::<String>("stoker", "fuel(coal)[source(S)]");
        assert_eq!(sources(system).unwrap(), ["percept", "self"]);
        assert!(system.believes("stoker", "fuel(coal)[wet]").unwrap());
        system.remove_percept("stoker", "fuel(_)").unwrap();
        assert_eq!(sources(system).unwrap(), ["self"]);
        assert_eq!(system.query::<String>("stoker", "fuel(F)").unwrap(), ["coal", "wood"]);
    });
}

#[test]
fn an_event_of_the_environment_leaves_no_belief() {
    on_plant(|mut plant, _| {
        assert!(plant.achieve("stoker", "try(whistle)").contains("[stoker] 99 from percept\n"));
        assert!(!plant.system.believes("stoker", "pressure(_)").unwrap());
    });
}

#[test]
fn internal_actions_test_bind_and_calculate() {
    on_plant(|mut plant, _| {
        for (goal, printed) in [
            ("judge(3)", "safe"),
            ("judge(30)", "unsafe"),
            ("split(7, 2)", "3 and 1"),
            ("split(7, 0)", "ia_failed: `gauge.split` failed: there is no such part"),
            ("convert(20)", "294"),
            (r#"echo(f(a, "a", [1, 2.5]))"#, r#"f(a,"a",[1,2.5])"#),
        ] {
            assert_eq!(plant.achieve("stoker", goal), format!("[stoker] {printed}\n"));
        }
        assert!(plant.achieve("stoker", "split(x, 1)").contains("argument 1"));
        assert_eq!(plant.errors.take(), "");
    });
}

#[test]
fn an_internal_action_that_goes_wrong_in_a_context_is_reported_and_false() {
    on_plant(|mut plant, _| {
        assert_eq!(plant.achieve("stoker", "judge(high)"), "[stoker] unsafe\n");
        assert!(plant.errors.take().contains("`gauge.is_safe` has no solution"));
    });
}

#[test]
fn an_agent_class_governs_only_the_agents_that_name_it() {
    on_plant(|mut plant, _| {
        plant.achieve("stoker", "tell(inspector, level(9))");
        for agent in ["stoker", "inspector"] {
            plant.achieve("inspector", &format!("tell({agent}, [level(1), level(2)])"));
        }
        assert_eq!(plant.system.query::<i64>("inspector", "level(L)").unwrap(), [2]);
        assert_eq!(plant.system.query::<i64>("stoker", "level(L)").unwrap(), [2, 1]);
        assert_eq!(plant.achieve("stoker", "ask(inspector, level(_))"), "[stoker] false\n");
    });
}

#[test]
fn hooks_rank_the_plans_of_every_agent() {
    struct Careful;
    impl Hooks for Careful {
        fn rank_plans(&mut self, _: &str, _: &Event, plans: &mut Vec<PlanChoice>) {
            plans.sort_by_key(|plan| plan.label.as_deref() != Some("careful"));
        }
    }
    on_plant(|mut plant, _| {
        assert_eq!(plant.achieve("stoker", "light"), "[stoker] quickly\n");
        plant.system.set_hooks(Careful);
        assert_eq!(plant.achieve("stoker", "light"), "[stoker] carefully\n");
        assert_eq!(plant.achieve("inspector", "light"), "[inspector] carefully\n");
    });
}

#[test]
fn a_transport_carries_an_order_with_its_annotations() {
    struct Post(Rc<RefCell<Vec<Message>>>);
    impl Hooks for Post {
        fn transport(&mut self, message: Message) -> Option<Message> {
            self.0.borrow_mut().push(message);
            None
        }
    }
    on_plant(|mut plant, _| {
        let sent = Rc::default();
        plant.system.set_hooks(Post(Rc::clone(&sent)));
        plant.achieve("inspector", r#"tell(stoker, note("hot")[urgent])"#);
        assert!(!plant.system.believes("stoker", "note(_)").unwrap());
        plant.system.deliver(sent.take().remove(0)).unwrap();
        plant.settle();
        let arrived = r#"note("hot")[urgent, source(inspector)]"#;
        assert!(plant.system.believes("stoker", arrived).unwrap());
    });
}

#[test]
fn queries_use_rules_and_give_tuples() {
    on_plant(|Running { mut system, .. }, _| {
        let pairs = system.query::<(String, String)>("stoker", "mix(A, B)").unwrap();
        assert_eq!(pairs, [("coal".into(), "wood".into())]);
        assert!(system.believes("stoker", "fuel(wood) & not fuel(oil)").unwrap());
        assert!(system.query::<i64>("stoker", "fuel(F)").is_err());
        assert!(system.believes("stoker", "fuel(").is_err());
        assert!(system.believes("nobody", "fuel(_)").is_err());
    });
}

#[test]
fn the_host_spawns_and_kills_agents_and_is_the_source_of_its_goals() {
    on_plant(|mut plant, _| {
        plant.system.spawn("worker.asl", "relief").unwrap();
        assert!(plant.system.spawn("worker.asl", "relief").is_err());
        assert!(
            plant
                .system
                .spawn("absent.asl", "other")
                .unwrap_err()
                .to_string()
                .contains("absent.asl")
        );
        assert_eq!(plant.achieve("relief", "name_source"), "[relief] host\n");
        assert!(plant.system.add_objective("relief", "42").is_err());
        plant.system.kill("inspector").unwrap();
        assert_eq!(plant.system.agents(), ["stoker", "relief"]);
        assert!(plant.system.add_objective("inspector", "light").is_err());
    });
}

#[test]
fn a_system_names_all_that_its_host_lacks_and_does_not_start() {
    on_bare_plant(|mut plant| {
        plant.system.add_objective("stoker", "light").unwrap();
        assert_eq!(plant.system.run().exit_status(), 1);
        let errors = plant.errors.take();
        for wanted in [
            "needs the environment `site.Boiler`",
            "system.add_environment(\"site.Boiler\", ...)",
            "needs the agent class `site.Wary`",
            "system.add_agent_class(\"site.Wary\", ...)",
            "gauge.is_safe",
            "gauge.kelvin",
        ] {
            assert!(errors.contains(wanted), "{wanted} is not in\n{errors}");
        }
        assert_eq!(plant.output.take(), "");
    });
}

#[test]
fn stop_mas_sets_the_status() {
    on_plant(|mut plant, _| {
        plant.system.add_objective("stoker", "stop(4)").unwrap();
        let outcome = plant.system.run();
        assert_eq!((outcome.end, outcome.exit_status()), (End::Stopped, 4));
    });
}

#[test]
fn an_unhandled_failure_is_a_warning_with_its_goals() {
    on_plant(|mut plant, _| {
        plant.system.add_objective("stoker", "burn(oil)").unwrap();
        assert_eq!(plant.system.run().exit_status(), 0);
        assert_eq!(
            plant.errors.take(),
            "warning: worker.asl:9: stoker: the test ?fuel(oil) failed
    worker.asl:9 in +!fetch(oil)
    worker.asl:8 in +!burn(oil)
"
        );
    });
}
