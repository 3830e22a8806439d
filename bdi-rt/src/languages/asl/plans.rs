//! Plans, and adding and removing them while an agent runs.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::rc::Rc;

use bdi_syntax::asl::{Reading, lower, parse};
use bdi_syntax::ir::{Datum, Form, LogicPlan, NO_LABEL, Trigger, Unit};
use bdi_syntax::limits::with_deep_stack;
use bdi_syntax::logic::Place;

use super::Cx;
use super::calls::{Incoming, Start, Tried};
use super::library::Library;
use super::mind::AgentSpeak;
use super::terms::build::{filtered, source, source_in};
use super::terms::clipped;
use super::terms::convert::{Variables, parsed, syntax_of, term_of};
use crate::data::error::Result;
use crate::data::term::forms::{annotated, build, list, part};

use crate::data::term::{Literal, identical};
use crate::data::value::Value;
use crate::kernel::machine::{Procedures, Resumable, Selector};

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
    /// Its place in the library's order of priority.
    pub rank: i64,
    /// Compiled code. For an interpreted plan it declines, and `interpreted` is there.
    pub start: Start,
    interpreted: Option<Selector<AgentSpeak>>,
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
    pub fn new(description: Description, subplans: Vec<Plan>, start: Start) -> Self {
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
            rank: 0,
            start,
            interpreted: None,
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
        let subplans = plan.subplans.iter().map(|subplan| Self::interpreted(subplan, procedures));
        let declines: Start = |_, _| Ok(Tried::NotApplicable);
        Self { interpreted: Some(code), ..Self::new(description, subplans.collect(), declines) }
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
    pub fn apply_to(
        &self,
        trigger: Trigger,
        event: &Literal,
        cx: &mut Cx,
    ) -> Result<Option<Resumable<AgentSpeak>>> {
        if let Some(code) = &self.interpreted {
            return code.select(event, cx);
        }
        (self.start)(&Incoming::selected(trigger, event), cx)?;
        Ok(cx.state.kept.take())
    }

    /// Whether it can't run as a native call.
    pub fn needs_frame(&self) -> bool {
        self.has_scope || self.interpreted.is_some()
    }

    /// All but its label.
    pub fn content(&self) -> Value {
        let term = self.term();
        detached(&list((1..4).map(|position| part(&term, position).clone())))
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

impl Cx<'_> {
    pub(super) fn library_mut(&mut self) -> &mut Library {
        // A call that is under way goes on with the plans that it has found.
        self.make_frames();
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
        self.make_frames();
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
        if let Some(known) = self.state.mind.library.like(&plan).cloned() {
            let label = annotated(&known.label, &list([source(sender.clone())]));
            self.relabel(&known, Some(label));
            return Ok(());
        }
        // A label that another library has made up means nothing here.
        let (name, notes) = plan.label.split_notes();
        if name.is_variable() || name.name().starts_with("p__") {
            plan.label = annotated(&NO_LABEL.into(), notes);
        } else if name.name() != NO_LABEL && self.state.mind.library.labelled(name).is_some() {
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
        let Some(plan) = self.state.mind.library.labelled(label).cloned() else { return };
        let label = filtered(&plan.label, |note| {
            source_in(note).is_none_or(|agent| !identical(agent, sender))
        });
        let is_kept = label.split_notes().1.cell_items().any(|note| source_in(note).is_some());
        self.relabel(&plan, is_kept.then_some(label));
    }

    /// With no label, the plan is gone.
    fn relabel(&mut self, plan: &Plan, label: Option<Value>) {
        let library = self.library_mut();
        library.remove(plan);
        label.into_iter().for_each(|label| library.insert(Plan { label, ..plan.clone() }));
    }
}
