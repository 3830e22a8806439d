//! The core together with every language, and the way from one language into another.
//!
//! A language must have its own state and the core at hand, and yet be reachable from any code that
//! it calls: an action may make the host send a percept to the very agent that acts. So
//! [`Runtime::enter`] takes the language's state out of its slot, and lends it to a context.
//! [`Context::with_runtime`] puts it back for as long as other code runs. The invariant: whoever
//! holds a `&mut Runtime` finds every slot filled. A context holds only an [`Access`], which gives
//! it the core and nothing else.

use std::any::Any;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::AtomicUsize;

use super::context::Context;
use super::core::Core;
use super::language::{Agents, Language, LanguageId};

pub(crate) struct Runtime {
    pub core: Core,
    slots: Vec<Slot>,
}

struct Slot {
    /// `None` while a context has it.
    agents: Option<Box<dyn Agents>>,
    /// An unused state of the same type, whose place the real one takes in `Access::lend`.
    spare: Option<Box<dyn Agents>>,
}

/// Gives frames to the plans that run as native calls. It takes the state of their language.
pub(crate) type Callers<'a> = Option<&'a dyn Fn(&mut dyn Any)>;

/// A context's hold on the core.
pub struct Access<'a> {
    runtime: &'a mut Runtime,
    /// The watch's, kept here so that a check is one load nearer.
    pub(super) threshold: &'a AtomicUsize,
    pub(crate) language: LanguageId,
    pub(crate) callers: Callers<'a>,
}

impl Runtime {
    /// There must be a language, since the environment's own code runs in the first.
    pub fn new(core: Core, languages: Vec<Box<dyn Agents>>) -> Box<Self> {
        let mut runtime = Box::new(Self { core, slots: Vec::new() });
        languages.into_iter().for_each(|agents| _ = runtime.add_language(agents));
        runtime
    }

    pub fn add_language(&mut self, agents: Box<dyn Agents>) -> LanguageId {
        self.slots.push(Slot { agents: Some(agents), spare: None });
        (self.slots.len() - 1) as LanguageId
    }

    pub fn language_ids(&self) -> std::ops::Range<LanguageId> {
        0..self.slots.len() as LanguageId
    }

    pub fn language(&self, id: LanguageId) -> &dyn Agents {
        self.slots[usize::from(id)].agents.as_deref().expect("a runtime has every language")
    }

    pub fn language_mut(&mut self, id: LanguageId) -> &mut dyn Agents {
        self.slots[usize::from(id)].agents.as_deref_mut().expect("a runtime has every language")
    }

    pub fn languages(&self) -> impl Iterator<Item = &dyn Agents> {
        self.language_ids().map(|id| self.language(id))
    }

    pub fn language_of(&self, position: usize) -> &dyn Agents {
        self.language(self.directory.agents[position].language)
    }

    pub fn find_language<L: Agents>(&self) -> Option<LanguageId> {
        self.language_ids().find(|&id| (self.language(id) as &dyn Any).is::<L>())
    }

    /// Runs `work` in the context of a language.
    pub fn enter<T>(&mut self, id: LanguageId, work: impl FnOnce(&mut dyn Language) -> T) -> T {
        let (mut work, mut result) = (Some(work), None);
        self.enter_once(id, &mut |language| result = work.take().map(|work| work(language)));
        result.expect("a language calls what it is given")
    }

    fn enter_once(&mut self, id: LanguageId, work: &mut dyn FnMut(&mut dyn Language)) {
        let (threshold, agents) =
            (self.watch.threshold.clone(), self.slots[usize::from(id)].agents.take());
        // A panic of the host's code is caught further out, and the run goes on.
        let mut taken = scopeguard::guard((self, agents), |(runtime, agents)| {
            runtime.slots[usize::from(id)].agents = agents;
        });
        let (runtime, agents) = &mut *taken;
        let agents = agents.as_mut().expect("a runtime has every language");
        agents.enter(Access { runtime, threshold: &threshold, language: id, callers: None }, work);
    }

    /// As `enter`, for the language of an agent.
    pub fn enter_at<T>(&mut self, position: usize, work: impl FnOnce(&mut dyn Language) -> T) -> T {
        self.enter(self.directory.agents[position].language, work)
    }

    pub fn enter_each(&mut self, mut work: impl FnMut(&mut dyn Language)) {
        self.language_ids().for_each(|id| self.enter_once(id, &mut work));
    }

    /// As `enter`, for code that knows the language. `None` if the system doesn't have it.
    pub fn enter_as<L: Agents, T>(&mut self, work: impl FnOnce(&mut Context<L>) -> T) -> Option<T> {
        self.enter(self.find_language::<L>()?, |language| {
            let (core, state) = language.as_any();
            Some(work(&mut Context { core, state: state.downcast_mut()? }))
        })
    }
}

impl Access<'_> {
    #[inline(always)]
    pub(crate) fn reborrow(&mut self) -> Access<'_> {
        Access { runtime: self.runtime, ..*self }
    }

    /// `None` for the language that holds this access.
    #[inline]
    pub(super) fn other_language(&self, id: LanguageId) -> Option<&dyn Agents> {
        self.runtime.slots[usize::from(id)].agents.as_deref()
    }

    /// Puts the language's state into its slot while `work` runs.
    pub(super) fn lend<L: Agents + Default, T>(
        &mut self,
        state: &mut L,
        work: impl FnOnce(&mut Runtime) -> T,
    ) -> T {
        let id = usize::from(self.language);
        let exchange = |state: &mut L, boxed: &mut Option<Box<dyn Agents>>| {
            let boxed: &mut dyn Any = &mut **boxed.get_or_insert_with(|| Box::new(L::default()));
            std::mem::swap(state, boxed.downcast_mut().expect("a slot keeps its language"));
        };
        let slot = &mut self.runtime.slots[id];
        slot.agents = slot.spare.take();
        exchange(state, &mut slot.agents);
        let mut lent = scopeguard::guard(&mut *self.runtime, |runtime| {
            let slot = &mut runtime.slots[id];
            exchange(state, &mut slot.agents);
            slot.spare = slot.agents.take();
        });
        work(&mut lent)
    }
}

impl Deref for Runtime {
    type Target = Core;

    #[inline(always)]
    fn deref(&self) -> &Core {
        &self.core
    }
}

impl DerefMut for Runtime {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Core {
        &mut self.core
    }
}

impl Deref for Access<'_> {
    type Target = Core;

    #[inline(always)]
    fn deref(&self) -> &Core {
        &self.runtime.core
    }
}

impl DerefMut for Access<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Core {
        &mut self.runtime.core
    }
}
