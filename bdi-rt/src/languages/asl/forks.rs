//! `|&|` and `|||`. Each branch is a copy of the whole intention, and one of them goes on.

use std::cell::Cell;
use std::rc::Rc;

use super::Cx;
use super::failure::Interruption;
use super::intention::Request;
use crate::data::error::Result;
use crate::data::value::Value;
use crate::kernel::machine::Progress;

pub(super) struct Fork {
    pub needs_all: bool,
    /// The branches that have neither ended nor failed.
    pub left: Cell<usize>,
    /// How many frames the intention had.
    pub depth: usize,
}

/// Its answer is the number of the branch.
pub fn fork(branches: usize, needs_all: bool, cx: &mut Cx) -> Result<Progress> {
    cx.request(Request::Fork(branches, needs_all))
}

pub fn join(cx: &mut Cx) -> Result<()> {
    let Some(fork) = cx.state.intention.extra().forks.pop() else { return Ok(()) };
    if fork.needs_all && fork.left.replace(fork.left.get() - 1) > 1 {
        return Err(cx.interrupt(Interruption::Vanish));
    }
    cx.drop_branches(&fork);
    Ok(())
}

impl Cx<'_> {
    pub(super) fn split(&mut self, branches: usize, needs_all: bool) {
        let mut whole = self.state.detach();
        let fork = Fork { needs_all, left: branches.into(), depth: whole.frames.len() };
        whole.extra().forks.push(Rc::new(fork));
        whole.is_woken = true;
        let place = if whole.is_atomic() { 0 } else { self.state.mind.ready.len() };
        for number in 0..branches {
            let mut branch = whole.clone();
            branch.id = self.next_number();
            branch.extra().answer = Some(Ok(Value::Int(number as i64)));
            self.state.mind.ready.insert(place + number, branch);
        }
    }

    fn drop_branches(&mut self, fork: &Rc<Fork>) {
        let is_branch = |extra: &super::intention::Extra| {
            extra.forks.iter().any(|other| Rc::ptr_eq(other, fork))
        };
        let branches: Vec<_> = self
            .state
            .mind
            .intentions()
            .filter(|(other, _)| other.extra.as_deref().is_some_and(is_branch))
            .map(|(other, _)| other.id)
            .collect();
        for id in branches {
            if let Some((mut branch, _)) = self.state.mind.take_intention(id) {
                // The goals below the fork go on in the branch that is left.
                branch.frames.drain(..fork.depth.min(branch.frames.len()));
                self.discard(*branch);
            }
        }
    }

    /// The running intention is about to lose its frames from `depth` on, so it ends the forks that
    /// they have made. It gives false if it has `failed` as one option among others, and so just ends.
    pub(super) fn leave_forks(&mut self, depth: usize, failed: bool) -> bool {
        while let Some(fork) = self
            .state
            .intention
            .extra
            .as_mut()
            .and_then(|extra| extra.forks.pop_if(|fork| fork.depth > depth))
        {
            if failed && !fork.needs_all && fork.left.replace(fork.left.get() - 1) > 1 {
                return false;
            }
            self.drop_branches(&fork);
        }
        true
    }
}
