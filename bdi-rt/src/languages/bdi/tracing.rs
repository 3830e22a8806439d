//! What a recorder sees of a `.bdi` agent.

use std::rc::Rc;

use bdi_syntax::ir::Change;

use super::intention::{Intention, Link};
use super::kinds::Plan;
use super::{Agent, Cx};
use crate::data::error::Result;
use crate::data::term::Literal;
use crate::data::value::{Repr, clipped};
use crate::kernel::probe::{Candidate, Record};
use crate::kernel::snapshot::{SHOWN, Snapshot};
use crate::kernel::view::{LONGEST, View};
use crate::logic::search::Search;

fn sign(change: Change) -> &'static str {
    ["+b ", "-b ", "+o ", "-o "][change as usize]
}

impl Intention {
    /// From the top.
    pub(super) fn frames(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |frame| {
            if let Link::Caller(caller) = &frame.0.link { Some(caller) } else { None }
        })
    }

    pub(super) fn view(&self) -> View {
        let mut view = View::default();
        self.0.machine.show(&mut view);
        view
    }
}

impl Agent {
    pub(super) fn snapshot(&self) -> Snapshot {
        let ready = self.agenda.ready().map(|intention| ("ready", intention));
        let all = ready.chain(self.agenda.suspended().map(|(_, intention)| ("waiting", intention)));
        let describe = |(state, intention): (_, &Intention)| {
            let views =
                intention.frames().take(SHOWN).map(Intention::view).filter(|view| view.line > 0);
            (
                intention.0.origin,
                state,
                views.map(|view| view.into_frame(|value| clipped(Repr(value), LONGEST))).collect(),
            )
        };
        let events = self
            .agenda
            .events()
            .filter_map(|event| Some((sign(event.change), event.literal.as_ref()?.to_string())));
        Snapshot {
            objectives: self.objectives.iter().take(SHOWN).map(ToString::to_string).collect(),
            events: events.take(SHOWN).collect(),
            intentions: all.take(SHOWN).map(describe).collect(),
        }
    }
}

impl Cx<'_> {
    pub(super) fn record_step_of(&mut self, intention: &Intention) {
        if self.is_recorded() {
            let (View { file, line, .. }, origin) =
                (intention.view(), Some(intention.0.origin).filter(|&origin| origin > 0));
            self.record(|| match line {
                0 => Record::Running(origin),
                _ => Record::Step { origin, file: &file, line, key: None },
            });
        }
    }

    /// The first of the plans that applies, with the records of the event and of the choice.
    pub(super) fn choose_recorded(
        &mut self,
        change: Change,
        event: &Literal,
        plans: &[Rc<Plan>],
    ) -> Option<Result<Intention>> {
        // While a step runs, only `achieve` chooses a plan.
        let (text, within) =
            (event.to_string(), self.recorder().and_then(|recorder| recorder.running()));
        let cause = self.record(|| Record::Event {
            text: format!("{}{text}", sign(change)),
            about: &text,
            within,
        });
        let chosen = match self.is_hooked() {
            true => self.choose_ranked(change, event, plans),
            false => plans.iter().enumerate().find_map(|(position, plan)| {
                Some((position, plan.select(event, self).transpose()?))
            }),
        };
        let describe = |plan: &Rc<Plan>| Candidate {
            heading: plan.site.name.to_string(),
            file: plan.site.file.to_string(),
            line: plan.line,
            fits: Search::overlap(&plan.trigger.bare_term(), &event.bare_term()),
        };
        let position = chosen
            .as_ref()
            .filter(|(_, intention)| intention.is_ok())
            .map(|(position, _)| *position);
        let candidates = plans.iter().map(describe).collect();
        let origin =
            self.record(|| Record::Choice { event: Some(cause), candidates, chosen: position });
        let mut chosen = chosen?.1;
        if let Ok(intention) = &mut chosen {
            intention.0.origin = origin;
        }
        Some(chosen)
    }
}
