//! The rules of a table, which are indexed by their first argument when they are many.

use std::rc::Rc;

use super::Rule;
use super::notes::{entry, last_entry};
use crate::data::value::Value;
use crate::logic::beliefs::index::{WILD, fold};
use crate::logic::beliefs::{END, Table};

const FEW_RULES: usize = 16;

pub(super) fn key(args: &[Value]) -> u32 {
    let first = args.first().filter(|first| first.is_ground());
    first.map_or(WILD, |first| (fold(0, first, true) as u32).max(WILD + 1))
}

impl Table<Rule> {
    /// The position of the last rule before `end` whose head may unify with some arguments.
    #[inline(always)]
    pub(crate) fn rule_before(&mut self, end: usize, args: &[Value]) -> Option<usize> {
        if end > FEW_RULES { self.look_up_rule(end, key(args)) } else { end.checked_sub(1) }
    }

    #[inline(never)]
    fn look_up_rule(&mut self, end: usize, key: u32) -> Option<usize> {
        if key == WILD {
            return Some(end - 1);
        }
        for position in self.extra_mut().by_head.len()..self.rules().len() {
            let entry = entry(self.rules()[position].1.key, position as u32);
            self.extra_mut().by_head.insert(entry);
        }
        last_entry(&self.extra()?.by_head, key, end as u32).map(|entry| entry as u32 as usize)
    }

    pub(super) fn push_oldest_rule(&mut self, rule: Rc<Rule>) {
        self.heap().rules.insert(0, (0, rule));
        self.forget_heads();
        self.note_change(END);
    }

    pub(super) fn remove_rule(&mut self, position: usize) {
        self.heap().rules.remove(position);
        self.forget_heads();
        self.revise();
    }

    fn forget_heads(&mut self) {
        self.heap().extra.iter_mut().for_each(|extra| extra.by_head.clear());
    }
}
