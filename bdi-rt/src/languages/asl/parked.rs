//! Where an agent keeps its intentions, and the ways to find one without a look at all.

use std::rc::Rc;

use bdi_syntax::ir::Trigger;
use hashbrown::HashMap;

use super::Cx;
use super::intention::Intention;
use super::mind::{Event, Mind, Rare};
use super::term_index::{Functor, TermIndex};
use super::waiting::Reason;
use crate::data::term::Literal;
use crate::data::value::Value;

/// So many waiting intentions are quicker to look through than to index.
const FEW_WAITING: usize = 8;
const FEW_FRAMES: usize = 64;

/// An event without its intention.
type Posted = (Trigger, Rc<Literal>);

#[derive(Clone)]
pub(super) struct Parked {
    pub intention: Box<Intention>,
    pub reason: Reason,
}

/// Where an intention is that is not running.
#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    Ready,
    Event,
    Waiting(&'a Reason),
}

/// The keys of the waiting intentions, by their ids and by their goals. It is made by the first
/// action that looks among many, and brought up to date by the next, so waiting itself costs little.
#[derive(Clone, Default)]
pub(super) struct Lookup {
    by_id: HashMap<u32, u32>,
    by_goal: TermIndex,
    /// How many goals of intentions that still wait are in `by_goal`.
    goals: usize,
    /// The keys that are in neither yet.
    unfiled: Vec<u32>,
}

/// The branches of an atomic fork must not block each other.
pub(super) fn blocks(parked: &Parked) -> bool {
    let intention = &parked.intention;
    intention.is_atomic()
        && !matches!(parked.reason, Reason::Condition)
        && intention.extra.as_ref().is_none_or(|extra| extra.forks.is_empty())
}

impl Rare {
    /// `None` while few intentions wait.
    fn lookup(&mut self) -> Option<&mut Lookup> {
        if self.waiting.len() <= FEW_WAITING {
            return None;
        }
        self.lookup.take_if(|lookup| lookup.by_goal.is_stale(lookup.goals));
        let lookup = self.lookup.get_or_insert_with(|| {
            Box::new(Lookup {
                unfiled: self.waiting.keys().copied().collect(),
                ..Lookup::default()
            })
        });
        for key in std::mem::take(&mut lookup.unfiled) {
            let Some(Parked { intention, .. }) = self.waiting.get(&key) else { continue };
            lookup.by_id.insert(intention.id, key);
            for (_, goal) in intention.goals() {
                lookup.by_goal.insert(0, Some(Functor::new(&goal.name, &goal.args)), key.into());
                lookup.goals += 1;
            }
        }
        Some(lookup)
    }

    /// The key under which an intention waits.
    pub fn key_of(&mut self, id: u32) -> Option<u32> {
        match self.lookup() {
            Some(lookup) => lookup.by_id.get(&id).copied(),
            None => {
                self.waiting.iter().find(|(_, own)| own.intention.id == id).map(|(key, _)| *key)
            }
        }
    }
}

impl Intention {
    /// The depths of the frames that may have such a goal, the lowest first. `None` stands for all.
    fn depths_of(&mut self, goal: &Value) -> Option<Vec<usize>> {
        let length = Some(self.frames.len()).filter(|&length| length > FEW_FRAMES)?;
        let (goal, index) = (Functor::of(goal)?, &mut self.extra.get_or_insert_default().by_goal);
        if index.as_ref().is_none_or(|index| index.is_stale(length)) {
            (*index, self.filed) = (Some(Box::default()), 0);
        }
        let index = index.as_mut()?;
        for (depth, frame) in self.frames.iter().enumerate().skip(self.filed as usize) {
            index.insert(
                0,
                Some(Functor::new(&frame.literal.name, &frame.literal.args)),
                depth as i64,
            );
        }
        self.filed = length as u32;
        let depths = index.candidates(0, goal, |depth| depth < length as i64);
        Some(depths.into_iter().map(|depth| depth as usize).collect())
    }
}

impl Cx<'_> {
    /// Visits at least the `!` goals that unify with a pattern, each with its intention and its depth.
    /// The running intention comes first, and within each the lowest goal.
    pub(super) fn each_goal(
        &mut self,
        pattern: &Value,
        visit: &mut dyn FnMut(&Intention, usize, &Rc<Literal>),
    ) {
        let (keys, depths) =
            (self.state.mind.waiting_for_goal(pattern), self.state.intention.depths_of(pattern));
        let running = &*self.state.intention;
        match depths {
            Some(depths) => {
                let frames = depths.into_iter().map(|depth| (depth, &running.frames[depth]));
                let goals = frames.filter(|(_, frame)| frame.trigger == Some(Trigger::Achieve));
                goals.for_each(|(depth, frame)| visit(running, depth, &frame.literal));
            }
            None => running.goals().for_each(|(depth, goal)| visit(running, depth, goal)),
        }
        self.state.mind.each_intention(keys.as_deref(), |intention| {
            intention.goals().for_each(|(depth, goal)| visit(intention, depth, goal))
        });
    }
}

impl Mind {
    /// All but the running one.
    pub(super) fn intentions(&self) -> impl Iterator<Item = (&Intention, Place<'_>)> {
        self.intentions_among(None)
    }

    /// As `intentions`, but of those that wait only the ones with these keys, if any are given.
    pub(super) fn intentions_among<'a>(
        &'a self,
        keys: Option<&'a [u32]>,
    ) -> impl Iterator<Item = (&'a Intention, Place<'a>)> {
        let waiting = self.rare.as_deref().map(|rare| &rare.waiting);
        let all = waiting.filter(|_| keys.is_none()).into_iter().flat_map(|all| all.values());
        let some = keys.into_iter().flatten().filter_map(move |key| waiting?.get(key));
        let posting =
            self.all_events().filter_map(|event| Some((event.intention.as_deref()?, Place::Event)));
        posting
            .chain(all.chain(some).map(|own| (&*own.intention, Place::Waiting(&own.reason))))
            .chain(self.ready.iter().map(|intention| (&**intention, Place::Ready)))
    }

    /// As `intentions_among`, which is slow to set up.
    #[inline]
    fn each_intention(&self, keys: Option<&[u32]>, mut visit: impl FnMut(&Intention)) {
        self.all_events().filter_map(|event| event.intention.as_deref()).for_each(&mut visit);
        match (&self.rare, keys) {
            (Some(rare), None) => rare.waiting.values().for_each(|own| visit(&own.intention)),
            (Some(rare), Some(keys)) => keys
                .iter()
                .filter_map(|key| rare.waiting.get(key))
                .for_each(|own| visit(&own.intention)),
            _ => {}
        }
        self.ready.iter().for_each(|intention| visit(intention));
    }

    /// The keys of the waiting intentions that may pursue such a goal. `None` stands for all.
    pub(super) fn waiting_for_goal(&mut self, goal: &Value) -> Option<Vec<u32>> {
        let rare = self.rare.as_mut().filter(|rare| rare.waiting.len() > FEW_WAITING)?;
        let goal = Functor::of(goal)?;
        rare.lookup()?;
        let Rare { lookup, waiting, .. } = &mut **rare;
        let is_living = |key| waiting.contains_key(&(key as u32));
        let keys = lookup.as_mut()?.by_goal.candidates(0, goal, is_living);
        Some(keys.into_iter().map(|key| key as u32).collect())
    }

    pub(super) fn all_events(&self) -> impl Iterator<Item = &Event> {
        self.events.iter().chain(self.rare.as_ref().map_or(&[][..], |rare| &rare.suspended_events))
    }

    pub(super) fn take_event(&mut self, is_wanted: impl Fn(&Event) -> bool) -> Option<Event> {
        match self.events.iter().position(&is_wanted) {
            Some(position) => self.events.remove(position),
            None => {
                self.rare.as_mut()?.suspended_events.extract_if(.., |event| is_wanted(event)).next()
            }
        }
    }

    /// Takes an intention out of its place. Any event that it has posted comes with it.
    pub(super) fn take_intention(&mut self, id: u32) -> Option<(Box<Intention>, Option<Posted>)> {
        if let Some(key) = self.rare.as_mut().and_then(|rare| rare.key_of(id)) {
            return Some((self.unpark(key)?.intention, None));
        }
        let has_it = |event: &Event| event.intention.as_ref().is_some_and(|own| own.id == id);
        // Both queues are read together, so that one near the front of either is soon found.
        for (position, intention) in self.ready.iter().enumerate() {
            if intention.id == id {
                return Some((self.ready.remove(position)?, None));
            }
            if self.events.get(position).is_some_and(has_it) {
                break;
            }
        }
        let Event { trigger, literal, intention } = self.take_event(has_it)?;
        Some((intention?, Some((trigger, literal))))
    }

    pub(super) fn put_away(&mut self, key: u32, parked: Parked) {
        let may_have_scopes = self.library.has_scopes;
        let rare = self.rare();
        if may_have_scopes || rare.has_scopes {
            rare.note_scopes(key, &parked.intention);
        }
        rare.blocking += u32::from(blocks(&parked));
        rare.waiting.insert(key, parked);
        rare.lookup.take_if(|lookup| {
            lookup.unfiled.push(key);
            lookup.unfiled.len() > 2 * rare.waiting.len() + FEW_WAITING
        });
    }

    pub(super) fn unpark(&mut self, key: u32) -> Option<Parked> {
        let rare = self.rare.as_mut()?;
        let parked = rare.waiting.remove(&key)?;
        if matches!(parked.reason, Reason::Watch { .. }) {
            rare.listeners.remove(key);
            // The agent may now be watched no longer.
            self.is_quiet = false;
        }
        if let Some(scoped) = &mut rare.scoped {
            scoped.forget(key);
        }
        if let Some(lookup) = &mut rare.lookup
            && lookup.by_id.remove(&parked.intention.id).is_some()
        {
            lookup.goals = lookup.goals.saturating_sub(parked.intention.goals().count());
        }
        if parked.intention.is_atomic() {
            rare.blocking -= u32::from(blocks(&parked));
            self.is_blocked = rare.blocking > 0;
        }
        Some(parked)
    }
}
