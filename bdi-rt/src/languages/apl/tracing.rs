//! What a recorder sees of a 2APL or 3APL agent.

use std::rc::Rc;

use bdi_syntax::ir::{Dialect, Role};

use super::Cx;
use super::data::action;
use super::plan::{Attempt, Frame, Plan};
use super::rules::Loaded;
use super::state::Deliberation;
use super::variables::unify;
use crate::data::term::forms::part;
use crate::data::term::{Compact, Literal};
use crate::data::value::{Value, clipped};
use crate::kernel::probe::{Candidate, Record};
use crate::kernel::snapshot::{SHOWN, Snapshot};
use crate::kernel::view::{LONGEST, View};

impl Deliberation {
    pub fn language(&self) -> &'static str {
        if self.rules.dialect == Dialect::Two { "2APL" } else { "3APL" }
    }
}

pub fn goal_text(goal: &Value) -> String {
    goal.cell_items().map(|atom| Compact(atom).to_string()).collect::<Vec<_>>().join(" and ")
}

impl Frame {
    pub fn view(&self) -> View {
        match self {
            Self::Code { machine, rule, .. } => {
                let mut view = machine.view();
                view.site(&rule.file, &rule.heading);
                view
            }
            Self::Data(steps) => {
                let (file, line) =
                    part(part(steps, 0), 1).name().rsplit_once(':').unwrap_or_default();
                let (kind, parts) = action(part(steps, 0));
                let locals =
                    Vec::from_iter(parts.first().map(|first| (kind.to_owned(), first.clone())));
                View {
                    file: file.to_owned(),
                    name: "a plan that rules rewrite".to_owned(),
                    line: line.parse().unwrap_or(0),
                    locals,
                    ..View::default()
                }
            }
        }
    }
}

impl Deliberation {
    pub(super) fn snapshot(&self, origin: &dyn Fn(u32) -> Option<u64>) -> Snapshot {
        let describe = |plan: &Plan| {
            let show = |value: &Value| clipped(Compact(&plan.store.copy_of(value)), LONGEST);
            let frames = plan
                .frames
                .iter()
                .rev()
                .take(SHOWN)
                .map(|frame| frame.view().into_frame(show))
                .collect();
            Some((
                origin(plan.status.number)?,
                if plan.is_stuck { "waiting" } else { "ready" },
                frames,
            ))
        };
        Snapshot {
            objectives: self.goals.iter().take(SHOWN).map(goal_text).collect(),
            events: self
                .events
                .iter()
                .take(SHOWN)
                .map(|event| ("", Compact(event).to_string()))
                .collect(),
            intentions: self.plans.iter().take(SHOWN).filter_map(describe).collect(),
        }
    }
}

impl Cx<'_> {
    /// A step that has failed is tried in every cycle, so only its first try has a record.
    #[inline(never)]
    pub(super) fn record_try(&mut self, plan: &Plan) {
        let origin = self.origin(self.state.running.status.number);
        let view =
            plan.frames.last().map(Frame::view).filter(|view| !plan.is_stuck && view.line > 0);
        self.record(|| match &view {
            Some(View { file, line, .. }) => Record::Step { origin, file, line: *line, key: None },
            None => Record::Running(origin),
        });
    }

    #[inline(never)]
    pub(super) fn record_outcome(&mut self, plan: &mut Plan, outcome: Attempt) {
        let was_stuck = std::mem::replace(&mut plan.is_stuck, outcome != Attempt::Done);
        if matches!(outcome, Attempt::Failed | Attempt::Stalled) && !was_stuck {
            self.record(|| Record::Failure(format!("{}: the step can't be taken", plan.place())));
        }
        // The plan is away from its agent, but the beliefs are not.
        self.record_beliefs();
    }

    /// `subject` is the atom, the goal or the plan that the rules have been tried on, if there is one.
    #[inline(never)]
    pub(super) fn record_rules(
        &mut self,
        subject: Option<&Value>,
        rules: &[Rc<Loaded>],
        chosen: Option<usize>,
    ) {
        let number = self.state.running.status.number;
        let within = self.origin(number);
        let cause = subject.map(|subject| {
            let about = if let Some(("message", [.., content])) = subject.parts() {
                content
            } else {
                subject
            };
            let text = |term| {
                if subject.as_cell().is_some() {
                    goal_text(term)
                } else {
                    Compact(term).to_string()
                }
            };
            let about = &text(about);
            let event = self.record(|| Record::Event { text: text(subject), about, within });
            if chosen.is_none() && within.is_none() {
                self.record(|| Record::Unhandled { event, about });
            }
            event
        });
        let describe = |rule: &Rc<Loaded>| {
            let head = subject.filter(|_| matches!(rule.role, Role::Procedure | Role::Update));
            let fits = head.is_none_or(|subject| {
                self.would_hold(|cx| unify(&cx.store().import(&rule.head), subject, cx))
                    .unwrap_or(false)
            });
            Candidate {
                heading: rule.heading.clone(),
                file: rule.file.clone(),
                line: rule.line,
                fits,
            }
        };
        let candidates = rules.iter().map(describe).collect();
        let origin = self.record(|| Record::Choice { event: cause.or(within), candidates, chosen });
        if number == 0 && chosen.is_some() {
            let next = self.deliberation().next_number();
            self.record(|| Record::Origin { number: next, origin });
        }
    }

    /// An action that no rule takes is tried again and again, and its failure has a record already.
    #[inline(never)]
    pub(super) fn record_rules_for(&mut self, role: Role, atom: &Literal, chosen: Option<usize>) {
        if chosen.is_some() || !self.state.running.is_retrying {
            let rules: Vec<_> = self.rules().with_head(role, atom).cloned().collect();
            self.record_rules(Some(&atom.bare_term()), &rules, chosen);
        }
    }
}
