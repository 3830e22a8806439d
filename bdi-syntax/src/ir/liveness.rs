//! Which locals hold a value that may still be read.
//!
//! The analysis runs backwards over nested blocks, and is repeated over the states until nothing changes.
//! What is live at the start of a state is all that a paused plan keeps, so it gives the fields of that
//! state's variant. The code generator also asks it where a value can be moved instead of copied.

use std::collections::BTreeSet;

use super::*;

pub type Live = BTreeSet<Local>;

/// What is live at each place that a statement can jump to.
#[derive(Clone, Copy)]
pub struct Exits<'a> {
    pub states: &'a [Live],
    pub on_break: &'a Live,
    pub on_continue: &'a Live,
    pub on_accept: &'a Live,
}

static NOTHING: Live = Live::new();

impl<'a> Exits<'a> {
    pub fn new(states: &'a [Live]) -> Self {
        let on_accept = states.first().unwrap_or(&NOTHING);
        Self { states, on_break: &NOTHING, on_continue: &NOTHING, on_accept }
    }

    /// What is live before a block, given what is live after it.
    pub fn before_block(self, block: &[Stmt], after: &Live) -> Live {
        block.iter().rev().fold(after.clone(), |live, statement| self.before(statement, live))
    }

    pub fn before(self, statement: &Stmt, after: Live) -> Live {
        use StmtKind::*;
        let mut live = match &statement.kind {
            Assign(target, _) | Await(target, _) => without(after, &target.locals()),
            If(_, then, otherwise) => {
                &self.before_block(then, &after) | &self.before_block(otherwise, &after)
            }
            While { .. } | For { .. } | Each { .. } | Solve { .. } => {
                self.at_loop_test(statement, &after)
            }
            Exists(found, body) => {
                let after = without(after, &[*found]);
                Exits { on_accept: &after, ..self }.before_block(body, &after)
            }
            Advance { cursor, item, body, done } => {
                let mut live = without(self.before_block(body, &after), &[*item]);
                live.insert(*cursor);
                &live | &self.before_block(done, &after)
            }
            Break => self.on_break.clone(),
            Continue => self.on_continue.clone(),
            Accept => self.on_accept.clone(),
            Return(_) | Fail(_) => Live::new(),
            Goto { state, .. } | Wait { state, .. } => self.states[*state].clone(),
            Step => after,
        };
        statement.parts().0.iter().for_each(|expr| add_reads(expr, &mut live));
        live
    }

    /// What is live each time a loop decides whether to run its body again.
    pub fn at_loop_test(self, statement: &Stmt, after: &Live) -> Live {
        // One pass is enough: a second would only add what the first has already found.
        let inside = Exits { on_break: after, on_continue: &NOTHING, ..self };
        let (expressions, blocks) = statement.parts();
        let mut live = without(inside.before_block(blocks[0], &NOTHING), &statement.assigns());
        match &statement.kind {
            StmtKind::While { test, .. } if test.is_true() => {}
            StmtKind::While { .. } => {
                live.extend(after);
                add_reads(&expressions[0], &mut live);
            }
            _ => live.extend(after),
        }
        live
    }
}

fn without(mut live: Live, locals: &[Local]) -> Live {
    for local in locals {
        live.remove(local);
    }
    live
}

fn add_reads(expr: &Expr, live: &mut Live) {
    expr.walk(&mut |inner| {
        if let Expr::Local(local) = inner {
            live.insert(*local);
        }
    });
}

/// What is live at the start of each state: the fields of its variant.
pub fn of_states(states: &[State]) -> Vec<Live> {
    let mut live = vec![Live::new(); states.len()];
    loop {
        let mut changed = false;
        for (index, state) in states.iter().enumerate().rev() {
            let before = Exits::new(&live).before_block(&state.statements, &NOTHING);
            changed |= before != live[index];
            live[index] = before;
        }
        if !changed {
            return live;
        }
    }
}

/// Gives a start value to each local that some path reads before assigning, and checks its reads.
pub(super) fn guard_unassigned(
    body: &Body,
    parameters: &[Local],
    context: &mut Vec<Stmt>,
    statements: &mut Vec<Stmt>,
) {
    let at_start = [Exits::new(&[]).before_block(statements, &NOTHING)];
    let before_context = Exits::new(&at_start)
        .before_block(context, if context.is_empty() { &at_start[0] } else { &NOTHING });
    let unassigned = without(before_context, parameters);
    if unassigned.is_empty() {
        return;
    }
    check_reads(context, &unassigned);
    check_reads(statements, &unassigned);
    let start = |local: &Local| {
        Stmt::new(body.line, StmtKind::Assign(Target::Local(*local), Expr::Unassigned))
    };
    let first = if context.is_empty() { statements } else { context };
    first.splice(0..0, unassigned.iter().map(start));
}

fn check_reads(block: &mut [Stmt], unassigned: &Live) {
    fn check(expr: &mut Expr, unassigned: &Live) {
        match expr {
            Expr::Local(local) if unassigned.contains(local) => {
                *expr = Expr::Apply(Op::Assigned, vec![expr.clone()])
            }
            _ => expr.operands_mut().into_iter().for_each(|operand| check(operand, unassigned)),
        }
    }
    for statement in block {
        let (expressions, blocks) = statement.parts_mut();
        expressions.iter_mut().for_each(|expr| check(expr, unassigned));
        blocks.into_iter().for_each(|inner| check_reads(inner, unassigned));
    }
}
