//! The state of an AgentSpeak agent, and of the one whose turn it is.
//!
//! `hold` swaps an agent's mind with the empty one in `AgentSpeak::mind`, and `release` swaps it
//! back. At most one mind is held, and `holder` says whose. Its place in `minds` has the empty
//! mind meanwhile, so code that may meet a held agent goes through `mind_at`. The running
//! intention is swapped in the same way, by `attach` and `detach`.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::{Settings, Trigger};

use super::actions::{Random, Services};
use super::beliefs::Rule;
use super::calls::{LastGoal, Unwound};
use super::failure::Interruption;
use super::intention::{Intention, Request};
use super::library::Library;
use super::listeners::Listeners;
use super::mail::Mail;
use super::parked::{Lookup, Parked};
use super::project::{Project, Source};
use super::scopes::Scoped;
use super::waiting::Alarm;
use super::{Cx, Interpret};
use crate::data::error::Result;
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::kernel::machine::{Position, Procedures, Resumable, Stepped};
use crate::kernel::variables::Variables;
use crate::logic::beliefs::Beliefs;
use crate::logic::bindings::Store;

#[derive(Clone)]
pub(crate) struct Mind {
    pub(super) beliefs: Beliefs<Rule>,
    /// Shared with the agents of the same file, until this one changes its plans.
    pub(super) library: Rc<Library>,
    pub(super) mail: VecDeque<Mail>,
    pub(super) events: VecDeque<Event>,
    /// An atomic intention goes to the front.
    pub(super) ready: VecDeque<Box<Intention>>,
    pub(super) settings: Settings,
    /// Whether something must be looked at after each step: a condition, or the hooks of a class.
    pub(super) is_watched: bool,
    /// Whether that look would find nothing to do until a belief changes.
    pub(super) is_quiet: bool,
    /// Whether an atomic intention is waiting.
    pub(super) is_blocked: bool,
    pub(super) rest: Rest,
    pub(super) rare: Option<Box<Rare>>,
}

/// What many agents never need.
#[derive(Clone, Default)]
pub(super) struct Rare {
    pub waiting: BTreeMap<u32, Parked>,
    /// How many of them keep the other intentions from running.
    pub blocking: u32,
    pub lookup: Option<Box<Lookup>>,
    pub listeners: Listeners,
    pub alarms: BTreeMap<u32, Alarm>,
    pub suspended_events: Vec<Event>,
    /// Whether some plan with a goal condition or sub-plans has been started.
    pub has_scopes: bool,
    pub scoped: Option<Box<Scoped>>,
    pub random: Option<Random>,
    /// Each is a namespace, a key and a value.
    pub properties: Vec<[Value; 3]>,
    pub classes: Vec<String>,
}

/// Where an agent is between `+jag_sleeping` and `+jag_awaking`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Rest {
    #[default]
    Awake,
    /// It has fallen asleep, and is still acting on that.
    Dozing,
    Asleep,
}

#[derive(Clone)]
pub(super) struct Event {
    pub trigger: Trigger,
    /// Its variables are those of the intention, or are numbered from zero if there is none.
    pub literal: Rc<Literal>,
    pub intention: Option<Box<Intention>>,
}

const NOBODY: usize = usize::MAX;
/// How many intentions, and how many literals, are kept for use again.
const SPARES: usize = 256;

/// The AgentSpeak agents of a system.
pub struct AgentSpeak {
    /// By position. `None` for an agent of another language or another worker.
    pub(super) minds: Vec<Option<Box<Mind>>>,
    pub(crate) project: Rc<Project>,
    /// For each agent type, the member of the project that it stands for, if it is AgentSpeak's.
    pub(super) members: Vec<Option<usize>>,
    pub(super) interpret: Option<Interpret>,
    /// What the step that has waited is given.
    pub(super) answer: Result<Value>,
    /// Set while a query is tried ahead of its agent's turn, when it may have no effect.
    pub(super) is_trial: bool,
    /// The mind of the agent at `holder`, which has an empty one meanwhile.
    pub(super) mind: Box<Mind>,
    pub(super) holder: usize,
    /// The running intention. Between steps it is an empty one.
    pub(super) intention: Box<Intention>,
    pub(super) position: Position,
    /// The event that a step has posted, or whose plan is being chosen.
    pub(super) selected: Option<(Trigger, Rc<Literal>)>,
    pub(super) last_goal: LastGoal,
    /// How many more goals may nest as native calls. Zero where none may.
    pub(super) call_room: usize,
    /// The machine of a plan that is about to get a frame.
    pub(super) kept: Option<Resumable<Self>>,
    pub(super) unwound: Option<Unwound>,
    pub(super) request: Request,
    pub(super) interruption: Option<Interruption>,
    /// Whether the running intention has just been woken, so that its next step is in this cycle.
    pub(super) is_resuming: bool,
    /// Whether an action is running as part of a query, whose scans must stay valid.
    pub(super) is_querying: bool,
    /// What a sub-plan that is being tried sees, and then what a chosen plan has left.
    pub(super) scope: (Value, Value),
    #[allow(clippy::vec_box, reason = "intentions move between queues as pointers")]
    spare: Vec<Box<Intention>>,
    /// Literals that have served, kept so that a goal needs no allocation.
    literals: Vec<Rc<Literal>>,
    pub(super) services: Services,
    /// The files that have been compiled at run time.
    pub(super) loaded: Vec<Rc<Source>>,
    pub(super) namespaces: usize,
    /// How many warnings have been printed.
    pub(super) warnings: usize,
    /// The `code_src` of the last failure, which the next one is likely to share.
    pub(super) last_url: Value,
    /// Whether a set, a map or a queue has been made.
    pub(super) has_collections: bool,
}

impl Default for AgentSpeak {
    fn default() -> Self {
        Self {
            minds: Vec::new(),
            project: Rc::default(),
            members: Vec::new(),
            interpret: None,
            answer: Ok(Value::None),
            is_trial: false,
            mind: Box::new(Mind::new(Rc::default(), Settings::default())),
            holder: NOBODY,
            intention: Box::default(),
            position: Position::default(),
            selected: None,
            last_goal: LastGoal::default(),
            call_room: 0,
            kept: None,
            unwound: None,
            request: Request::None,
            interruption: None,
            is_resuming: false,
            is_querying: false,
            scope: Default::default(),
            spare: Vec::new(),
            literals: Vec::new(),
            services: Services::default(),
            loaded: Vec::new(),
            // Above any that the compiler has made.
            namespaces: 1_000_000,
            warnings: 0,
            last_url: Value::None,
            has_collections: false,
        }
    }
}

#[inline(never)]
fn blank_literal() -> Rc<Literal> {
    Rc::new(crate::data::term::literal(Value::None, []))
}

#[inline(never)]
fn set_arity(literal: &mut Literal, arity: usize) {
    while literal.args.len() < arity {
        literal.args.push(Value::None);
    }
    literal.args.truncate(arity);
}

impl Stepped for AgentSpeak {
    #[inline(always)]
    fn set_position(&mut self, position: Position) {
        self.position = position;
    }

    #[inline(always)]
    fn goes_on(starts_step: bool, cx: &mut Cx) -> bool {
        !cx.is_probed() && (!starts_step || cx.take_step())
    }
}

impl Variables for AgentSpeak {
    #[inline(always)]
    fn store(&self) -> &Store {
        &self.intention.store
    }

    #[inline(always)]
    fn store_mut(&mut self) -> &mut Store {
        &mut self.intention.store
    }
}

impl AgentSpeak {
    pub(crate) fn new(project: Project, members: Vec<Option<usize>>, interpret: Interpret) -> Self {
        Self { project: project.into(), members, interpret: Some(interpret), ..Self::default() }
    }

    /// Makes runnable what has been compiled at run time.
    pub(super) fn procedures(
        &self,
        unit: ir::Unit,
        given: Vec<Value>,
    ) -> Box<dyn Procedures<Self>> {
        self.interpret.expect("only a spare state has no interpreter")(unit, given)
    }

    /// `None` for an agent of another language.
    #[inline]
    pub(super) fn mind_at(&self, position: usize) -> Option<&Mind> {
        if position == self.holder {
            Some(&self.mind)
        } else {
            self.minds.get(position)?.as_deref()
        }
    }

    #[inline(always)]
    pub(super) fn mind_at_mut(&mut self, position: usize) -> Option<&mut Mind> {
        if position == self.holder {
            Some(&mut self.mind)
        } else {
            self.minds.get_mut(position)?.as_deref_mut()
        }
    }

    /// A literal with one source, which takes the arguments.
    #[inline(always)]
    pub(super) fn literal(
        &mut self,
        name: Value,
        args: &mut [Value],
        source: Value,
    ) -> Rc<Literal> {
        self.literal_from(name, args.iter_mut().map(Value::take), source)
    }

    #[inline(always)]
    fn literal_from(
        &mut self,
        name: Value,
        args: impl ExactSizeIterator<Item = Value>,
        notes: Value,
    ) -> Rc<Literal> {
        let mut shared = self.literals.pop().unwrap_or_else(blank_literal);
        if let Some(literal) = Rc::get_mut(&mut shared) {
            (literal.name, literal.notes.0) = (name, notes);
            // A goal most often has as many arguments as the one before it.
            if literal.args.len() != args.len() {
                set_arity(literal, args.len());
            }
            // The places of a spare literal own nothing.
            let places = &mut literal.args.as_mut_slice()[..args.len()];
            for (place, arg) in places.iter_mut().zip(args) {
                std::mem::forget(std::mem::replace(place, arg));
            }
        }
        shared
    }

    pub(super) fn copied_literal(
        &mut self,
        name: &Value,
        args: &[Value],
        notes: &Value,
    ) -> Rc<Literal> {
        self.literal_from(name.clone(), args.iter().cloned(), notes.clone())
    }

    #[inline(always)]
    pub(super) fn recycle(&mut self, mut literal: Rc<Literal>) {
        if self.literals.len() < SPARES
            && let Some(unshared) = Rc::get_mut(&mut literal)
        {
            for arg in &mut unshared.args {
                if arg.kind().is_some() {
                    *arg = Value::None;
                }
            }
            self.literals.push(literal);
        }
    }

    /// Takes the running intention away.
    #[inline(always)]
    pub(super) fn detach(&mut self) -> Box<Intention> {
        let spare = self.spare.pop().unwrap_or_default();
        std::mem::replace(&mut self.intention, spare)
    }

    /// Keeps the memory of an intention that is over.
    pub(super) fn retire(&mut self, mut intention: Box<Intention>) {
        if self.spare.len() < SPARES {
            intention.clear();
            self.spare.push(intention);
        }
    }

    /// Makes an intention the running one, in place of one that is empty.
    #[inline(always)]
    pub(super) fn attach(&mut self, intention: Box<Intention>) {
        let empty = std::mem::replace(&mut self.intention, intention);
        if self.spare.len() < SPARES {
            self.spare.push(empty);
        }
    }
}

impl Mind {
    pub(super) fn new(library: Rc<Library>, settings: Settings) -> Self {
        let (mail, events, ready) = Default::default();
        Self {
            beliefs: Beliefs::default(),
            library,
            mail,
            events,
            ready,
            settings,
            is_watched: false,
            is_quiet: false,
            is_blocked: false,
            rest: Rest::Awake,
            rare: None,
        }
    }

    #[inline(always)]
    pub fn has_work(&self) -> bool {
        let is_stuck = self.is_blocked || self.events.is_empty() && self.ready.is_empty();
        !(is_stuck && self.mail.is_empty())
    }

    #[inline(always)]
    pub fn backlog(&self) -> usize {
        self.mail.len()
            + self.events.len()
            + self.ready.len()
            + self.rare.as_ref().map_or(0, |rare| rare.waiting.len())
    }

    /// Whether it has a use for the timer or the answer with this key.
    pub fn expects(&self, key: u32) -> bool {
        self.rare.as_ref().is_some_and(|rare| {
            rare.waiting.contains_key(&key) || rare.alarms.get(&key).is_some_and(Alarm::matters)
        })
    }

    pub(super) fn rare(&mut self) -> &mut Rare {
        self.rare.get_or_insert_default()
    }

    #[inline(always)]
    pub(super) fn deliver(&mut self, mail: Mail) {
        // Most agents never have two messages at once, and there may be millions of agents.
        if self.mail.capacity() == 0 {
            self.mail.reserve_exact(1);
        }
        self.mail.push_back(mail);
    }

    /// Gives back the memory of its queues, which are empty.
    #[inline(never)]
    pub(super) fn shed_queues(&mut self) {
        (self.mail, self.events, self.ready) = Default::default();
    }

    #[inline(always)]
    pub(super) fn make_ready(&mut self, intention: Box<Intention>) {
        if intention.is_atomic() {
            self.ready.push_front(intention)
        } else {
            self.ready.push_back(intention)
        }
    }
}

impl Cx<'_> {
    /// Takes the mind of the agent at `position` out of its place, and puts any other back.
    #[inline(always)]
    pub(super) fn hold(&mut self, position: usize) {
        self.release();
        if self.exchange_mind(position) {
            self.state.holder = position;
        }
    }

    #[inline(always)]
    fn exchange_mind(&mut self, position: usize) -> bool {
        let state = &mut *self.state;
        let Some(Some(mind)) = state.minds.get_mut(position) else { return false };
        std::mem::swap(mind, &mut state.mind);
        true
    }

    #[inline(always)]
    pub(super) fn release(&mut self) {
        let holder = std::mem::replace(&mut self.state.holder, NOBODY);
        self.exchange_mind(holder);
    }

    /// Works on an agent from outside its steps.
    pub(crate) fn in_agent<T>(&mut self, position: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let (caller, holder) = (std::mem::replace(&mut self.current, position), self.state.holder);
        self.hold(position);
        let result = self.on_another_intention(|cx| {
            let result = work(cx);
            cx.state.intention.clear();
            if cx.state.mind.is_watched {
                cx.look_again();
            }
            result
        });
        self.hold(holder);
        self.current = caller;
        self.wake(position);
        result
    }

    /// Sets the running intention aside, so that `work` starts with an empty one.
    pub(super) fn on_another_intention<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (running, position) = (self.state.detach(), self.state.position);
        let callers = self.core.callers.take();
        let result = work(self);
        self.core.callers = callers;
        self.state.intention.clear();
        self.state.attach(running);
        self.state.position = position;
        result
    }
}
