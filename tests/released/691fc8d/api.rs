//! Names every public item of `bdi-rt` at commit 691fc8d with its type, so that this compiles only
//! while code written for that release does. `cluster_api.rs` has what needs the feature `cluster`.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Write;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use bdi_rt::{
    Action, ActionFunction, Answer, Capture, Change, Data, End, Environment, Error, Event,
    FromData, Function, Handle, Hooks, Message, MessageKind, NativeAction, NativeFunction, Options,
    Outcome, PlanChoice, Program, Prolog, Reply, Revision, Scene, Status, System,
};

type Done = Result<(), Error>;

/// Has every auto trait.
trait Plain: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Plain for T {}

/// A bound that names no parameter is checked where it is written.
fn traits()
where
    Action: Plain,
    Capture: Unpin + Clone + Debug + Default + Write + 'static,
    Change: Plain + Copy + Debug + Ord + Hash,
    Data: Plain + Clone + Debug + Display + Default + PartialEq + FromData,
    End: Plain + Copy + Debug + Eq,
    Error: Plain + Clone + Eq + std::error::Error,
    Event: Plain + Clone + Debug + PartialEq,
    Handle: Plain + Clone + Debug,
    Message: Plain + Clone + Debug + PartialEq,
    MessageKind: Plain + Copy + Debug + Eq,
    NativeAction<1>: Plain + Copy + Debug,
    NativeFunction<1>: Plain + Copy + Debug,
    Options: Plain + Clone + Debug + Default,
    Outcome: Plain + Copy + Debug + Eq,
    PlanChoice: Plain + Clone + Debug,
    Program: Unpin + Debug + 'static,
    Prolog: Plain + Copy + Debug + Default + Eq,
    Reply: Plain,
    Revision: Plain + Clone + Debug + PartialEq,
    Scene<'static>: Unpin,
    Status: Plain + Copy + Debug + Eq,
    System: Unpin + 'static,
{
}

fn system() {
    let _: fn(Program, Options) -> System = System::new;
    let _: fn(&mut System) -> Outcome = System::run;
    let _: fn(&mut System, u64) -> Status = System::tick;
    let _: fn(&System) -> Outcome = System::outcome;
    let _: fn(&mut System) -> Capture = System::capture_output;
    let _: fn(&System) -> &[String] = System::environment_parameters;
    let _: for<'a> fn(&'a System, &str, &str) -> Option<&'a str> = System::environment_parameter;
    let _: fn(&System) -> Handle = System::handle;
    let _: fn(&System) -> Vec<String> = System::agents;
    let _: fn(&mut System, &str, &str) -> Done = System::spawn;
    let _: fn(&mut System, &str) -> Done = System::kill;
    let _: fn(&mut System, Message) -> Done = System::deliver;
    let _: fn(&mut System, &str, &str) -> Result<bool, Error> = System::believes;
}

// A generic item is given parameters with only the bounds that the release asked for, so a further
// bound is an error here.

fn system_with_writers<W: Write + 'static>() {
    let _: [fn(&mut System, W); 3] = [System::set_output, System::set_error_output, System::trace];
}

fn system_with_data<In: Into<Data>, Out: FromData>() {
    let _: [fn(&mut System, &str, In) -> Done; 4] =
        [System::add_percept, System::remove_percept, System::add_objective, System::set_global];
    let _: fn(&mut System, &str, &str) -> Result<Vec<Out>, Error> = System::query::<Out>;
    let _: fn(&mut System, &str) -> Result<Out, Error> = System::global::<Out>;
}

fn system_with_a_host<E: Environment, H: Hooks>() {
    let _: fn(&mut System, &str, E) -> Rc<RefCell<E>> = System::add_environment::<E>;
    let _: fn(&mut System, H) = System::set_hooks;
    let _: fn(&mut System, &str, H) = System::add_agent_class;
}

fn system_with_natives<P, const N: usize, F: Function<P, N>, A: ActionFunction<P, N>>() {
    let _: fn(&mut System, NativeFunction<N>, F) = System::define::<P, N>;
    let _: fn(&mut System, NativeAction<N>, A) = System::define_action::<P, N>;
}

fn threads(program: impl Fn() -> Program + Sync, prepare: impl Fn(&mut System) + Sync) -> Outcome {
    bdi_rt::run_on_threads(2_u16, &Options::default(), program, prepare)
}

fn handle<In: Into<Data>, Work: FnOnce(&mut System) -> Done + Send + 'static>() {
    let _: fn(&Handle, Work) -> Done = Handle::send;
    let _: [fn(&Handle, &str, In) -> Done; 2] = [Handle::add_percept, Handle::add_objective];
    let _: fn(&Handle) -> Done = Handle::stop;
}

fn capture() {
    let _: fn(&Capture) -> String = Capture::take;
}

fn options(options: Options) {
    let _: (u64, u64) = (options.seed, options.max_inferences);
    let _: (Option<Duration>, Option<u64>) = (options.timeout, options.max_cycles);
    let _: (bool, bool, PathBuf) = (options.virtual_time, options.spreads_all, options.folder);
    let (Prolog::Auto | Prolog::Scryer) = options.prolog;
}

fn outcome(outcome: Outcome) {
    let _: (End, usize, u64, u8) = (outcome.end, outcome.errors, outcome.cycles, outcome.status);
    let _: fn(&Outcome) -> u8 = Outcome::exit_status;
    let _ = [End::Finished, End::Stopped, End::TimedOut, End::CycleLimit];
    let _ = [End::Interrupted, End::OutputClosed];
    let _ = [Status::Busy, Status::Waiting, Status::Idle, Status::Ended(outcome)];
}

fn data<In: Into<Data>, Items: IntoIterator<Item = In>, Out: FromData>() {
    let _ = [Data::None, Data::Any];
    let _: fn(bool) -> Data = Data::Bool;
    let _: fn(i64) -> Data = Data::Int;
    let _: fn(f64) -> Data = Data::Float;
    let _: [fn(String) -> Data; 3] = [Data::BigInt, Data::Text, Data::Quoted];
    let _: [fn(Vec<Data>) -> Data; 2] = [Data::List, Data::Tuple];
    let _: fn(Vec<(Data, Data)>) -> Data = Data::Dict;
    let _: fn(String, Vec<Data>) -> Data = Data::Term;
    let _: fn(&str, Items) -> Data = Data::term;
    let _: fn(Data) -> Result<Out, Error> = Data::to::<Out>;
}

fn conversions<In: Into<Data>, Out: FromData, Key: FromData + Ord + Hash>() {
    fn goes_in<T>()
    where
        Data: From<T>,
    {
    }
    fn comes_out<T: FromData>() {}
    macro_rules! both_ways {
        ($($rust:ty),*) => { $(goes_in::<$rust>(); comes_out::<$rust>();)* };
    }
    both_ways!((), bool, f32, f64, String, i8, i16, i32, i64, u8, u16, u32, u64, usize);
    goes_in::<&str>();
    goes_in::<Option<In>>();
    goes_in::<Vec<In>>();
    goes_in::<BTreeMap<In, In>>();
    goes_in::<HashMap<In, In>>();
    goes_in::<(In, In)>();
    goes_in::<(In, In, In)>();
    goes_in::<(In, In, In, In)>();
    comes_out::<Option<Out>>();
    comes_out::<Vec<Out>>();
    comes_out::<BTreeMap<Key, Out>>();
    comes_out::<HashMap<Key, Out>>();
    comes_out::<(Out, Out)>();
    comes_out::<(Out, Out, Out)>();
    comes_out::<(Out, Out, Out, Out)>();
}

fn answers<In: Into<Data>, Failure: Display, Any: Answer>() {
    let _: fn(Reply, In) = Reply::finish;
    let _: fn(Reply, Result<In, Failure>) = Reply::finish;
    let _: fn(Reply, Any) = Reply::finish;
}

fn natives() {
    fn is_function<P, const N: usize>(_: impl Function<P, N>) {}
    fn is_action<P, const N: usize>(_: impl ActionFunction<P, N>) {}
    macro_rules! arities {
        ($($count:literal: $($parameter:ident)*;)*) => {$({
            fn check<$($parameter: FromData,)* R: Answer>(
                function: impl FnMut($($parameter),*) -> R + 'static,
                action: impl FnMut($($parameter,)* Reply) + 'static,
            ) {
                is_function::<($($parameter,)*), $count>(function);
                is_action::<($($parameter,)*), $count>(action);
            }
        })*};
    }
    arities!(0: ; 1: A; 2: A B; 3: A B C; 4: A B C D; 5: A B C D E; 6: A B C D E F;);
    arities!(7: A B C D E F G; 8: A B C D E F G H;);
}

/// Implements only the methods that have no default.
struct Least;

impl Hooks for Least {}

impl Environment for Least {
    fn act(&mut self, _: Action, _: &mut Scene) -> Done {
        Ok(())
    }
}

impl FromData for Least {
    fn from_data(_: Data) -> Result<Self, Error> {
        Ok(Self)
    }
}

fn trait_objects(_: Box<dyn Hooks>, _: Box<dyn Environment>) {}

fn environment<In: Into<Data>>(action: Action, scene: &mut Scene<'_>, event: In) -> Done {
    let _: fn(&mut Least, &mut Scene) -> Done = Least::update;
    let _: (String, String) = (action.agent, action.name);
    let _: (Vec<Data>, Reply) = (action.arguments, action.reply);
    let _: Vec<String> = Scene::agents(scene);
    scene.send_event("agent", event)
}

fn percepts(scene: &mut Scene, percepts: impl IntoIterator<Item = impl Into<Data>>) -> Done {
    scene.set_percepts("agent", percepts)
}

fn hooks<H: Hooks>() {
    let _: fn(&mut H, Message) -> Option<Message> = H::transport;
    let _: fn(&mut H, &str, &[Message]) -> usize = H::choose_message;
    let _: fn(&mut H, &Message) -> bool = H::accept_message;
    let _: fn(&mut H, &str, &[Event]) -> usize = H::choose_event;
    let _: fn(&mut H, &str, &Event, &mut Vec<PlanChoice>) = H::rank_plans;
    let _: fn(&mut H, &str, &[Option<Event>]) -> usize = H::choose_intention;
    let _: fn(&mut H, &str, &mut Vec<Data>, &mut Vec<Data>) = H::update_beliefs;
    let _: fn(&mut H, &str, &Data, &str) -> Revision = H::revise_belief;
}

fn what_hooks_see<In: Into<Data>>(message: Message, event: Event, plan: PlanChoice) {
    let _: fn(&str, &str, Change, In) -> Message = Message::order;
    let _: (String, String) = (message.sender, message.receiver);
    let _: (MessageKind, Data) = (message.kind, message.content);
    let _ = [MessageKind::Order(event.change), MessageKind::Question, MessageKind::Plans];
    let _: (Change, Data, Option<String>) = (event.change, event.literal, plan.label);
    let _ = [Revision::Accept, Revision::Reject, Revision::Replace(Vec::<Data>::new())];
}

fn change(change: Change) {
    use Change::{AddBelief, AddObjective, RemoveBelief, RemoveObjective};
    let (AddBelief | RemoveBelief | AddObjective | RemoveObjective) = change;
    let _: [Change; 4] = Change::ALL;
    let _: fn(Change) -> &'static str = Change::symbol;
}
