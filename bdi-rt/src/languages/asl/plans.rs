//! Plans, and an agent's library of them.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::rc::Rc;

use bdi_syntax::asl::{Reading, lower, parse};
use bdi_syntax::ir::{Datum, Form, LogicPlan, NO_LABEL, Trigger, Unit};
use bdi_syntax::limits::with_deep_stack;
use bdi_syntax::logic::Place;
use hashbrown::HashTable;

use super::Cx;
use super::mind::AgentSpeak;
use super::terms::build::{filtered, source, source_in};
use super::terms::clipped;
use super::terms::convert::{Variables, parsed, syntax_of, term_of};
use crate::data::error::Result;
use crate::data::term::forms::{annotated, build, list, part};
use crate::data::term::order::order;
use crate::data::term::{Literal, identical};
use crate::data::value::{SELF, Value};
use crate::kernel::machine::{Procedures, Resumable, Selector};
use crate::logic::beliefs::key;
use crate::logic::bindings::detached;

#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub trigger: Trigger,
    /// `None` if a variable stands for the name or the namespace.
    pub functor: Option<(Value, usize)>,
    /// With its annotations, among which are the plan's sources.
    pub label: Value,
    pub is_atomic: bool,
    pub has_condition: bool,
    /// Whether it has a goal condition or sub-plans.
    pub has_scope: bool,
    pub subplans: Rc<Library>,
    pub file: Cow<'static, str>,
    pub line: u32,
    pub text: Cow<'static, str>,
    /// Read from the text, if an action ever asks for it.
    term: OnceCell<Value>,
    code: Selector<AgentSpeak>,
}

/// What the tables of generated code and the IR both say of a plan.
pub(super) struct Description {
    pub trigger: Trigger,
    pub functor: Option<(Value, usize)>,
    pub label: Value,
    pub has_condition: bool,
    pub place: (Cow<'static, str>, u32),
    pub text: Cow<'static, str>,
}

impl Plan {
    pub fn new(description: Description, subplans: Vec<Plan>, code: Selector<AgentSpeak>) -> Self {
        let Description { trigger, functor, label, has_condition, place: (file, line), text } =
            description;
        let is_atomic =
            label.split_notes().1.cell_items().any(|note| note.as_str() == Some("atomic"));
        let (has_scope, subplans) =
            (has_condition || !subplans.is_empty(), Rc::new(Library::of(subplans)));
        Self {
            trigger,
            functor,
            label,
            is_atomic,
            has_condition,
            has_scope,
            subplans,
            file,
            line,
            text,
            term: OnceCell::new(),
            code,
        }
    }

    pub fn interpreted(plan: &LogicPlan, procedures: &dyn Procedures<AgentSpeak>) -> Self {
        let (procedure, code) = procedures.get(plan.procedure);
        let description = Description {
            trigger: plan.trigger,
            functor: plan.functor.as_ref().map(|(name, arity)| (name.as_str().into(), *arity)),
            label: Value::from(&plan.label),
            has_condition: plan.has_condition,
            place: (procedure.body.file.clone().into(), procedure.body.line),
            text: procedure.text.clone().into(),
        };
        Self::new(
            description,
            plan.subplans.iter().map(|subplan| Self::interpreted(subplan, procedures)).collect(),
            code,
        )
    }

    /// The one procedure of a unit, which is steps with no trigger.
    pub fn inline(procedures: &dyn Procedures<AgentSpeak>) -> Self {
        let plan = LogicPlan {
            procedure: 0,
            label: Datum::Compound(Form::Structure, NO_LABEL.into(), Vec::new()),
            trigger: Trigger::Added,
            functor: None,
            has_condition: false,
            subplans: Vec::new(),
        };
        Self::interpreted(&plan, procedures)
    }

    #[inline(always)]
    pub fn apply_to(&self, event: &Literal, cx: &mut Cx) -> Result<Option<Resumable<AgentSpeak>>> {
        self.code.select(event, cx)
    }

    /// The plan as a term, with its variables numbered from zero.
    pub fn term(&self) -> Value {
        let written =
            self.term.get_or_init(|| parsed(&self.text, Reading::Plan).unwrap_or(Value::Nil));
        let rest = written.as_compound().map_or(&[][..], |plan| &plan.args[1..]);
        build(
            Form::Plan,
            crate::text!("<-"),
            std::iter::once(self.label.clone()).chain(rest.iter().cloned()),
        )
    }

    pub fn has_label(&self, label: &Value) -> bool {
        identical(self.label.split_notes().0, label.split_notes().0)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Library {
    /// In order of priority.
    pub plans: Vec<Rc<Plan>>,
    groups: Vec<Group>,
    /// The position of each group.
    positions: HashTable<u32>,
    /// By a few bits of its hash, the position of some group.
    guesses: [u8; GUESSES],
    /// For each trigger, the plans that have a variable for their literal.
    general: [Vec<Rc<Plan>>; Trigger::SIGNS.len()],
    /// For each trigger, a bit for the hash of each name that has a plan.
    names: [u64; Trigger::SIGNS.len()],
    pub has_scopes: bool,
    pub handles_states: bool,
    pub handles_rest: bool,
    pub handles_messages: bool,
    /// How many labels it has made up.
    pub labels: usize,
    /// The fingerprint of its plans.
    pub digest: OnceCell<u128>,
}

/// The plans that are relevant to one kind of event, the general ones included.
#[derive(Clone, Debug)]
struct Group {
    hash: u64,
    name: Value,
    plans: Vec<Rc<Plan>>,
}

const GUESSES: usize = 32;

#[inline(always)]
fn slot(hash: u64) -> usize {
    (hash ^ hash >> 32) as usize % GUESSES
}

#[inline(always)]
fn hash(trigger: Trigger, name: &Value, arity: usize) -> u64 {
    key(name, arity).wrapping_add((trigger as u64) << 32)
}

impl Library {
    pub fn of(plans: Vec<Plan>) -> Self {
        let mut library = Self::default();
        plans.into_iter().for_each(|plan| library.add(plan, &SELF, false));
        library
    }

    #[inline(always)]
    pub fn relevant(&self, trigger: Trigger, literal: &Literal) -> &[Rc<Plan>] {
        let hash = hash(trigger, &literal.name, literal.args.len());
        match (self.groups.get(usize::from(self.guesses[slot(hash)])), &literal.name) {
            (Some(Group { hash: known, name: Value::Atom(_), plans }), Value::Atom(_))
                if *known == hash =>
            {
                plans
            }
            _ => self.look_up(hash, trigger, &literal.name),
        }
    }

    #[inline(never)]
    fn look_up(&self, hash: u64, trigger: Trigger, name: &Value) -> &[Rc<Plan>] {
        self.group(hash, name).map_or_else(
            || self.general_plans(trigger, name),
            |position| &self.groups[position].plans,
        )
    }

    fn general_plans(&self, trigger: Trigger, name: &Value) -> &[Rc<Plan>] {
        if name.name() == super::kqml::RECEIVED { &[] } else { &self.general[trigger as usize] }
    }

    #[inline(always)]
    fn group(&self, hash: u64, name: &Value) -> Option<usize> {
        let is_wanted = |group: &Group| group.hash == hash && identical(&group.name, name);
        self.positions.find(hash, |&at| is_wanted(&self.groups[at as usize])).map(|&at| at as usize)
    }

    /// False if no plan is relevant. It may be true although none is.
    #[inline(always)]
    pub fn may_have(&self, trigger: Trigger, name: &Value) -> bool {
        self.names[trigger as usize] >> (name.name_hash() & 63) & 1 == 1
    }

    /// A plan with no label gets one, and one with no source gets `sender`.
    pub fn add(&mut self, mut plan: Plan, sender: &Value, goes_first: bool) {
        let (name, notes) = plan.label.split_notes();
        if name.as_str() == Some(NO_LABEL) {
            self.labels += 1;
            plan.label = annotated(&format!("p__{}", self.labels).into(), notes);
        }
        if !plan.label.split_notes().1.cell_items().any(|note| source_in(note).is_some()) {
            plan.label = annotated(&plan.label, &list([source(sender.clone())]));
        }
        self.digest.take();
        let plan = Rc::new(plan);
        self.index(&plan, goes_first);
        self.plans.insert(if goes_first { 0 } else { self.plans.len() }, plan);
    }

    fn index(&mut self, plan: &Rc<Plan>, goes_first: bool) {
        let add = |plans: &mut Vec<Rc<Plan>>| {
            plans.insert(if goes_first { 0 } else { plans.len() }, plan.clone())
        };
        let kind = plan.trigger as usize;
        self.has_scopes |= plan.has_scope;
        self.handles_states |= plan.trigger >= Trigger::AchieveState;
        let Some((name, arity)) = &plan.functor else {
            self.names[kind] = u64::MAX;
            let groups = self.groups.iter_mut().filter(|group| {
                group.plans[0].trigger == plan.trigger && group.name.name() != super::kqml::RECEIVED
            });
            return groups
                .map(|group| &mut group.plans)
                .chain([&mut self.general[kind]])
                .for_each(add);
        };
        self.names[kind] |= 1 << (name.symbol().hash() & 63);
        self.handles_rest |= matches!(name.name(), "jag_sleeping" | "jag_awaking");
        self.handles_messages |= name.name() == super::kqml::RECEIVED;
        let hash = hash(plan.trigger, name, *arity);
        let position = self.group(hash, name).unwrap_or_else(|| {
            self.groups.push(Group {
                hash,
                name: name.clone(),
                plans: self.general_plans(plan.trigger, name).to_vec(),
            });
            self.positions.insert_unique(hash, self.groups.len() as u32 - 1, |&at| {
                self.groups[at as usize].hash
            });
            self.guesses[slot(hash)] = (self.groups.len() - 1) as u8;
            self.groups.len() - 1
        });
        add(&mut self.groups[position].plans);
    }

    /// Changes the plan at a position, or removes it.
    fn replace(&mut self, position: usize, plan: Option<Plan>) {
        let mut plans = std::mem::take(&mut self.plans);
        plans.splice(position..=position, plan.map(Rc::new));
        *self = Self { labels: self.labels, ..Self::default() };
        plans.iter().for_each(|plan| self.index(plan, false));
        self.plans = plans;
    }
}

impl Cx<'_> {
    pub(super) fn library_mut(&mut self) -> &mut Library {
        Rc::make_mut(&mut self.state.mind.library)
    }

    /// Adds a plan that is a term or a string. One that the agent has already only gains a source.
    pub(super) fn add_plan(
        &mut self,
        written: &Value,
        sender: &Value,
        goes_first: bool,
    ) -> Result<()> {
        let mut given = Vec::new();
        let term = match written.formed() {
            Some((Form::String, text, _)) => term_of(
                &parse(text, Reading::Plan).map_err(crate::data::error::Error::new)?,
                &mut Vec::new(),
            ),
            Some((Form::Plan, ..)) => detached(written),
            Some((Form::Trigger, ..)) => detached(&build(
                Form::Plan,
                crate::text!("<-"),
                [
                    NO_LABEL.into(),
                    written.clone(),
                    super::terms::TRUE,
                    build(Form::Body, crate::text!(";"), []),
                ],
            )),
            _ => return Err(written.is_no("a plan")),
        };
        let top = self
            .state
            .intention
            .frames
            .last()
            .map(|top| (top.plan.file.to_string(), self.state.position.line()));
        let (file, line) = top.unwrap_or(("<a plan that was received>".to_owned(), 1));
        let (syntax, mut unit) = (syntax_of(&term, Variables::Own(&mut given)), Unit::default());
        let Some(lowered) =
            with_deep_stack(|| lower::plan(&syntax, Place::Step(&file, line), 0, &mut unit))
        else {
            return Err(written.is_no("a plan"));
        };
        let plan = Plan {
            term: term.into(),
            ..Plan::interpreted(&lowered, &*self.state.procedures(unit, given))
        };
        self.adopt(plan, sender, goes_first)
    }

    pub(super) fn adopt(&mut self, mut plan: Plan, sender: &Value, goes_first: bool) -> Result<()> {
        let without_label = |plan: &Plan| {
            detached(&list((1..4).map(|position| part(&plan.term(), position).clone())))
        };
        let is_like = |other: &Plan| {
            other.trigger == plan.trigger
                && other.functor.as_ref().map(|(name, arity)| key(name, *arity))
                    == plan.functor.as_ref().map(|(name, arity)| key(name, *arity))
        };
        let (plans, wanted) = (&self.state.mind.library.plans, OnceCell::new());
        let same = plans.iter().position(|other| {
            is_like(other)
                && order(&without_label(other), wanted.get_or_init(|| without_label(&plan))).is_eq()
        });
        if let Some(position) = same {
            let label = annotated(&plans[position].label, &list([source(sender.clone())]));
            let known = Plan { label, ..(*plans[position]).clone() };
            self.library_mut().replace(position, Some(known));
            return Ok(());
        }
        // A label that another library has made up means nothing here.
        let (name, notes) = plan.label.split_notes();
        if name.is_variable() || name.name().starts_with("p__") {
            plan.label = annotated(&NO_LABEL.into(), notes);
        } else if name.name() != NO_LABEL && plans.iter().any(|other| other.has_label(name)) {
            return Err(super::failure::error(
                "internal_action",
                format_args!("there is another plan with the label {}", clipped(name)),
            ));
        }
        plan.label = annotated(&plan.label, &list([source(sender.clone())]));
        self.library_mut().add(plan, sender, goes_first);
        Ok(())
    }

    /// Takes a source from a plan. A plan with no source left is gone.
    pub(super) fn remove_plan(&mut self, label: &Value, sender: &Value) {
        let plans = &self.state.mind.library.plans;
        let Some(position) = plans.iter().position(|plan| plan.has_label(label)) else { return };
        let label = filtered(&plans[position].label, |note| {
            source_in(note).is_none_or(|agent| !identical(agent, sender))
        });
        let is_kept = label.split_notes().1.cell_items().any(|note| source_in(note).is_some());
        let kept = is_kept.then(|| Plan { label, ..(*plans[position]).clone() });
        self.library_mut().replace(position, kept);
    }
}
