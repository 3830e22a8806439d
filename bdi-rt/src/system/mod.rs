//! The layer that knows every language: a program's agents, and all that their host can do with them.

pub(crate) mod capture;
pub(crate) mod conversions;
pub(crate) mod definition;
mod exchange;
pub(crate) mod functions;
pub(crate) mod handle;
pub(crate) mod program;
mod requests;
mod running;
pub(crate) mod stack;
pub(crate) mod threads;

// The tests of `exchange` put other locks here.
use std::sync;

use std::cell::RefCell;
use std::io::Write;
use std::rc::Rc;

use crate::data::error::unknown;
use crate::data::host_data::exported;
use crate::kernel::core::Core;
use crate::kernel::runtime::Runtime;
use crate::kernel::workers::Worker;
use crate::system::stack::on_deep_stack;
use crate::{
    ActionFunction, Capture, Data, Environment, Error, FromData, Function, Handle, Hooks, Message,
    NativeAction, NativeFunction, Options, Program,
};

/// The agents of one program, running on the calling thread.
///
/// ```
/// bdi_macros::bdi! {
///     agent Thermostat:
///         plans:
///             +b temperature(Degrees) : Degrees < lowest :
///                 +b heating(on)
///
///     environment House:
///         lowest = 18
///         agent Thermostat
/// }
///
/// let mut system = bdi_rt::System::new(program(), Default::default());
/// system.set_global("lowest", 20)?;
/// system.add_percept("Thermostat", "temperature(19)")?;
/// system.tick(100);
/// assert_eq!(system.query::<String>("Thermostat", "heating(State)")?, ["on"]);
/// # Ok::<(), bdi_rt::Error>(())
/// ```
pub struct System {
    pub(crate) runtime: Box<Runtime>,
    pub(crate) has_started: bool,
}

impl System {
    /// Creates the starting agents. None runs yet, and the globals are evaluated on first use, so
    /// native functions can be defined first.
    pub fn new(program: Program, options: Options) -> Self {
        Self::with_worker(program, options, None)
    }

    /// Only the first worker evaluates the globals.
    pub(crate) fn with_worker(
        program: Program,
        options: Options,
        worker: Option<Box<Worker>>,
    ) -> Self {
        let mut runtime = Runtime::new(Core::new(program.manifest, options), program.languages);
        runtime.worker = worker;
        runtime.start_agents();
        Self { has_started: !runtime.is_first_worker(), runtime }
    }

    /// Runs agent code on a stack of its own.
    pub(crate) fn on_deep_stack<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        on_deep_stack(self, |system| &mut system.runtime, work)
    }

    /// Sends what agents print here, instead of to standard output.
    pub fn set_output(&mut self, output: impl Write + 'static) {
        self.runtime.console.output = Box::new(output);
    }

    /// Sends errors and warnings here, instead of to standard error.
    pub fn set_error_output(&mut self, output: impl Write + 'static) {
        self.runtime.console.complaints = Box::new(output);
    }

    /// Keeps what agents print from now on, for the host to take.
    pub fn capture_output(&mut self) -> Capture {
        let capture = Capture::default();
        self.set_output(capture.clone());
        capture
    }

    /// Defines a function of a `native library`. An `Err` or a panic fails only the calling intention.
    ///
    /// ```
    /// bdi_macros::bdi! {
    ///     native library text:
    ///         number(digits)
    ///
    ///     agent Reader:
    ///         objectives:
    ///             read
    ///         plans:
    ///             +o read:
    ///                 print(text.number("41") + 1)
    /// }
    ///
    /// let mut system = bdi_rt::System::new(program(), Default::default());
    /// system.define(native::text::NUMBER, |digits: String| digits.parse::<i64>());
    /// let output = system.capture_output();
    /// system.run();
    /// assert_eq!(output.take(), "[Reader] 42\n");
    /// ```
    pub fn define<Parameters, const N: usize>(
        &mut self,
        declared: NativeFunction<N>,
        mut function: impl Function<Parameters, N>,
    ) {
        self.runtime
            .host
            .natives
            .insert(declared.0, Box::new(move |arguments, reply| function.call(arguments, reply)));
    }

    /// Defines an `action` of a `native library`. Its intention waits until the [`Reply`](crate::Reply) is finished.
    ///
    /// ```
    /// bdi_macros::bdi! {
    ///     native library web:
    ///         action fetch(address)
    ///
    ///     agent Reader:
    ///         objectives:
    ///             read
    ///         plans:
    ///             +o read:
    ///                 print(web.fetch("news"))
    /// }
    ///
    /// let mut system = bdi_rt::System::new(program(), Default::default());
    /// system.define_action(native::web::FETCH, |address: String, reply: bdi_rt::Reply| {
    ///     std::thread::spawn(move || reply.finish(format!("no {address} today")));
    /// });
    /// let output = system.capture_output();
    /// system.run();
    /// assert_eq!(output.take(), "[Reader] no news today\n");
    /// ```
    pub fn define_action<Parameters, const N: usize>(
        &mut self,
        declared: NativeAction<N>,
        mut action: impl ActionFunction<Parameters, N>,
    ) {
        self.runtime
            .host
            .natives
            .insert(declared.0, Box::new(move |arguments, reply| action.call(arguments, reply)));
    }

    /// Lets an environment answer for the `native library`, the Java environment or the package of
    /// internal actions with this name. The host keeps it through the result, and may borrow it between ticks.
    pub fn add_environment<E: Environment>(
        &mut self,
        name: &str,
        environment: E,
    ) -> Rc<RefCell<E>> {
        let shared = Rc::new(RefCell::new(environment));
        self.runtime.host.environments.push((name.to_owned(), shared.clone()));
        shared
    }

    /// Lets the host steer the choices of every `.bdi` and AgentSpeak agent, in place of any earlier hooks.
    pub fn set_hooks(&mut self, hooks: impl Hooks) {
        self.runtime.probe_mut().hooks = Some(Box::new(hooks));
    }

    /// Stands in for an `agentClass`, `agentArchClass` or `beliefBaseClass` of a `.mas2j`. Only the
    /// agents that name the class consult these hooks.
    pub fn add_agent_class(&mut self, name: &str, hooks: impl Hooks) {
        self.runtime.host.classes.push((name.to_owned(), Box::new(hooks)));
    }

    /// The parameters of a `.mas2j`'s environment, as they are written.
    pub fn environment_parameters(&self) -> &[String] {
        self.runtime.program.environment.as_ref().map_or(&[], |(_, parameters)| parameters)
    }

    /// A parameter that a `.mas` gives to an environment.
    pub fn environment_parameter(&self, environment: &str, key: &str) -> Option<&str> {
        self.runtime.program.worlds.iter().find(|world| world.name == environment)?.parameter(key)
    }

    /// A way to reach this system from other threads.
    pub fn handle(&self) -> Handle {
        Handle::new(&self.runtime.host.post, &self.runtime.host.handles)
    }

    /// In the order of their creation.
    pub fn agents(&self) -> Vec<String> {
        self.runtime.agent_names()
    }

    /// The type of an AgentSpeak agent is its file, such as `"worker.asl"`. That of a 2APL or 3APL
    /// agent is the name of its file without the extension.
    pub fn spawn(&mut self, agent_type: &str, name: &str) -> Result<(), Error> {
        self.on_deep_stack(|system| system.runtime.spawn_for_host(agent_type, name))
            .map_err(exported)
    }

    /// Ends an agent. Questions that it has not answered fail.
    pub fn kill(&mut self, agent: &str) -> Result<(), Error> {
        self.locate(agent).map(|position| self.runtime.kill_for_host(position))
    }

    fn locate(&self, agent: &str) -> Result<usize, Error> {
        self.runtime.locate(&agent.into()).map_err(exported)
    }

    /// Adds a fact whose source is `sensors`. Text is parsed, so build one from outside data with [`Data::term`].
    pub fn add_percept(&mut self, agent: &str, percept: impl Into<Data>) -> Result<(), Error> {
        let position = self.locate(agent)?;
        self.runtime.perceive(position, vec![percept.into()], Vec::new()).map_err(exported)
    }

    /// Removes every matching fact whose source is `sensors`.
    pub fn remove_percept(&mut self, agent: &str, pattern: impl Into<Data>) -> Result<(), Error> {
        let position = self.locate(agent)?;
        self.runtime.perceive(position, Vec::new(), vec![pattern.into()]).map_err(exported)
    }

    /// Queues an objective whose source is `host`.
    pub fn add_objective(&mut self, agent: &str, objective: impl Into<Data>) -> Result<(), Error> {
        let position = self.locate(agent)?;
        self.runtime.add_objective_for_host(position, &objective.into()).map_err(exported)
    }

    /// Takes in an order that [`Hooks::transport`] has carried.
    pub fn deliver(&mut self, message: Message) -> Result<(), Error> {
        self.runtime.deliver_for_host(message).map_err(exported)
    }

    /// Every solution of a query: the value of its variable, or a tuple for several.
    pub fn query<T: FromData>(&mut self, agent: &str, query: &str) -> Result<Vec<T>, Error> {
        self.ask(agent, true, query)?.to()
    }

    /// Whether a query has a solution.
    pub fn believes(&mut self, agent: &str, query: &str) -> Result<bool, Error> {
        self.ask(agent, false, query)?.to()
    }

    fn ask(&mut self, agent: &str, wants_all: bool, text: &str) -> Result<Data, Error> {
        let position = self.locate(agent)?;
        self.on_deep_stack(|system| system.runtime.ask(position, text, wants_all)).map_err(exported)
    }

    /// A copy of a global of the environment.
    pub fn global<T: FromData>(&mut self, name: &str) -> Result<T, Error> {
        let position = self.global_position(name)?;
        Data::of(&self.runtime.globals[position]).map_err(exported)?.to()
    }

    /// Replaces the value of a global of the environment.
    pub fn set_global(&mut self, name: &str, value: impl Into<Data>) -> Result<(), Error> {
        let position = self.global_position(name)?;
        self.runtime.set_global_for_host(position, &value.into()).map_err(exported)
    }

    fn global_position(&mut self, name: &str) -> Result<usize, Error> {
        self.start();
        let globals = &self.runtime.program.interface.globals;
        globals
            .iter()
            .position(|global| global == name)
            .ok_or_else(|| exported(unknown("global", name, globals.iter().map(String::as_str))))
    }
}
