//! What a trace sees of a 2APL or 3APL agent.

use std::rc::Rc;

use bdi_syntax::ir::{Dialect, Role};
use serde_json::json;

use super::data::action;
use super::plan::{Outcome, Piece, Plan};
use super::rules::Loaded;
use super::state::Deliberation;
use crate::data::term::Compact;
use crate::data::term::Literal;
use crate::data::value::{Value, clipped};
use crate::languages::asl::generated::{part, unify};
use crate::languages::bdi::{Cx, View};
use crate::tools::trace::Candidate;
use crate::tools::trace::changes::{SHOWN, Snapshot};

impl Deliberation {
    pub fn language(&self) -> &'static str {
        if self.rules.dialect == Dialect::Two { "2APL" } else { "3APL" }
    }
}

pub fn goal_text(goal: &Value) -> String {
    goal.cell_items().map(|atom| Compact(atom).to_string()).collect::<Vec<_>>().join(" and ")
}

impl Piece {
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

impl Cx {
    pub(crate) fn portray_deliberator(&self, position: usize) -> Snapshot {
        let Some(state) = &self.directory.agents[position].deliberation else {
            return Snapshot::default();
        };
        let portray = |plan: &Plan| {
            let show = |value: &Value| {
                clipped(Compact(&plan.store.copy_of(value)), crate::languages::bdi::LONGEST)
            };
            let frames = plan
                .pieces
                .iter()
                .rev()
                .take(SHOWN)
                .map(|piece| piece.view().to_json(show))
                .collect();
            Some((
                self.origin(position, plan.course.number)?,
                if plan.is_stuck { "waiting" } else { "ready" },
                frames,
            ))
        };
        Snapshot {
            objectives: state.goals.iter().take(SHOWN).map(goal_text).collect(),
            events: state
                .events
                .iter()
                .take(SHOWN)
                .map(|event| ("", Compact(event).to_string()))
                .collect(),
            intentions: state.plans.iter().take(SHOWN).filter_map(portray).collect(),
        }
    }

    /// A step that has failed is tried in every cycle, so only its first try has a record.
    #[inline(never)]
    pub(super) fn note_try(&mut self, plan: &Plan) {
        let origin = self.origin(self.current, self.running.course.number);
        match plan.pieces.last().map(Piece::view) {
            Some(View { file, line, .. }) if !plan.is_stuck && line > 0 => {
                self.note_step(origin, &file, line)
            }
            _ => self.observer().running = origin,
        }
    }

    #[inline(never)]
    pub(super) fn note_outcome(&mut self, plan: &mut Plan, outcome: Outcome) {
        let was_stuck = std::mem::replace(&mut plan.is_stuck, outcome != Outcome::Done);
        if matches!(outcome, Outcome::Failed | Outcome::Stalled) && !was_stuck {
            self.note_own(
                "failure",
                json!({ "text": format!("{}: the step can't be taken", plan.place()) }),
            );
        }
        // The plan is away from its agent, but the beliefs are not.
        self.note_belief_changes(self.current);
    }

    /// `subject` is the atom, the goal or the plan that the rules have been tried on, if there is one.
    #[inline(never)]
    pub(super) fn note_rules(
        &mut self,
        subject: Option<&Value>,
        rules: &[Rc<Loaded>],
        chosen: Option<usize>,
    ) {
        let number = self.running.course.number;
        let within = self.origin(self.current, number);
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
            let event = self.note_event("", &text(subject), &text(about), within);
            if chosen.is_none() && within.is_none() {
                self.pass_on_cause(event, &text(about));
            }
            event
        });
        let describe = |rule: &Rc<Loaded>| {
            let head = subject.filter(|_| matches!(rule.role, Role::Procedure | Role::Update));
            let fits = head.is_none_or(|subject| {
                self.probe(|cx| unify(&cx.store().import(&rule.head), subject, cx)).unwrap_or(false)
            });
            Candidate {
                heading: rule.heading.clone(),
                file: rule.file.clone(),
                line: rule.line,
                fits,
            }
        };
        let candidates = rules.iter().map(describe).collect();
        let origin = self.note_choice(cause.or(within), candidates, chosen);
        if number == 0 && chosen.is_some() {
            let next = self.deliberation().next_number();
            self.set_origin(next, origin);
        }
    }

    /// An action that no rule takes is tried again and again, and its failure has a record already.
    #[inline(never)]
    pub(super) fn note_rules_for(&mut self, role: Role, atom: &Literal, chosen: Option<usize>) {
        if chosen.is_some() || !self.running.is_retrying {
            let rules: Vec<_> = self.rules().with_head(role, atom).cloned().collect();
            self.note_rules(Some(&atom.bare_term()), &rules, chosen);
        }
    }
}
