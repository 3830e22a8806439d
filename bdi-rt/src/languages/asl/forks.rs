//! `|&|` and `|||`. Each branch is a copy of the whole intention, and one of them goes on.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Cx;
use super::failure::Interruption;
use super::intention::{Request, request};
use crate::data::error::Result;
use crate::data::value::Value;
use crate::kernel::machine::Progress;

pub(super) struct Fork {
    pub needs_all: bool,
    /// The branches that have neither ended nor failed.
    pub left: Cell<usize>,
    /// How many frames the intention had.
    pub depth: usize,
    /// The id of each intention that has been one of its branches.
    ids: RefCell<Vec<u32>>,
}

/// Its answer is the number of the branch.
pub fn fork(branches: usize, needs_all: bool, cx: &mut Cx) -> Result<Progress> {
    request(Request::Fork(branches, needs_all), cx)
}

pub fn join(cx: &mut Cx) -> Result<()> {
    let Some(fork) = cx.state.intention.extra().forks.pop() else { return Ok(()) };
    if fork.needs_all && fork.left.replace(fork.left.get() - 1) > 1 {
        return Err(cx.interrupt(Interruption::Vanish));
    }
    // The last of those that are all needed finds no other.
    if !fork.needs_all {
        drop_branches(&fork, cx);
    }
    Ok(())
}

pub(super) fn split(branches: usize, needs_all: bool, cx: &mut Cx) {
    let mut whole = cx.state.detach();
    let fork = Fork {
        needs_all,
        left: branches.into(),
        depth: whole.frames.len(),
        ids: RefCell::default(),
    };
    whole.extra().forks.push(Rc::new(fork));
    whole.is_woken = true;
    let place = if whole.is_atomic() { 0 } else { cx.state.mind.ready.len() };
    for number in 0..branches {
        let mut branch = whole.clone();
        branch.id = cx.next_number();
        branch.extra().answer = Some(Ok(Value::Int(number as i64)));
        if !cx.is_explored() {
            let id = branch.id;
            branch.extra().forks.iter().for_each(|fork| fork.ids.borrow_mut().push(id));
        }
        cx.state.mind.ready.insert(place + number, branch);
    }
}

fn drop_branches(fork: &Rc<Fork>, cx: &mut Cx) {
    let is_branch =
        |extra: &super::intention::Extra| extra.forks.iter().any(|other| Rc::ptr_eq(other, fork));
    // Their order shows only in `^!` events. An explorer's copies of an agent share the fork.
    let branches: Vec<_> = if cx.state.mind.library.handles_states || cx.is_explored() {
        let all = cx.state.mind.intentions().map(|(other, _)| other);
        all.filter(|other| other.extra.as_deref().is_some_and(is_branch))
            .map(|other| other.id)
            .collect()
    } else {
        fork.ids.take().into_iter().filter(|&id| id != cx.state.intention.id).collect()
    };
    for id in branches {
        if let Some((mut branch, _)) = cx.state.mind.take_intention(id) {
            // The goals below the fork go on in the branch that is left.
            branch.frames.drain(..fork.depth.min(branch.frames.len()));
            cx.discard(branch);
        }
    }
}

/// The running intention is about to lose its frames from `depth` on, so it ends the forks that
/// they have made. It gives false if it has `failed` as one option among others, and so just ends.
pub(super) fn leave_forks(depth: usize, failed: bool, cx: &mut Cx) -> bool {
    while let Some(fork) = cx
        .state
        .intention
        .extra
        .as_mut()
        .and_then(|extra| extra.forks.pop_if(|fork| fork.depth > depth))
    {
        if failed && !fork.needs_all && fork.left.replace(fork.left.get() - 1) > 1 {
            return false;
        }
        drop_branches(&fork, cx);
    }
    true
}
