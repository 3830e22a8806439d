//! Cuts a body into states at the points where it can pause.
//!
//! A block is rewritten from its last statement to its first, so that the code which follows a cut is at
//! hand, and becomes the state that the cut jumps to. A loop with a cut inside gets a state for its test,
//! and its `break` and `continue` become jumps. A statement with no such point inside stays as it is, so
//! a tight loop in a function that waits elsewhere is still a plain loop.
//!
//! Afterwards every path through a state ends in a jump, a wait, a return or a failure. No `Step` or
//! `Await` is left, every state can be reached, and the first is the entry.

use super::*;

pub(super) fn split(statements: Vec<Stmt>, body: &mut Body) -> Vec<State> {
    let end = Stmt::new(body.line, StmtKind::Return(Expr::NONE));
    let mut splitter = Splitter { body, states: Vec::new() };
    let code = splitter.block(statements, end, None);
    let entry = match splitter.as_jump(code).kind {
        StmtKind::Goto { state, .. } => state,
        other => splitter.add_state(vec![Stmt::new(splitter.body.line, other)]),
    };
    in_source_order(splitter.states, entry)
}

struct Splitter<'a> {
    body: &'a mut Body,
    states: Vec<State>,
}

/// Where `break` and `continue` lead.
struct Loop {
    exit: Stmt,
    repeat: Stmt,
}

fn goto(line: u32, state: usize, ends_step: bool) -> Stmt {
    Stmt::new(line, StmtKind::Goto { state, ends_step })
}

fn pauses(statement: &Stmt) -> bool {
    use StmtKind::*;
    let mut pauses = false;
    statement.walk(&mut |inner| {
        pauses |= matches!(
            inner.kind,
            Step | Await(..) | While { stepped: true, .. } | For { stepped: true, .. }
        );
    });
    pauses
}

impl Splitter<'_> {
    fn add_state(&mut self, statements: Vec<Stmt>) -> usize {
        let line = statements.first().map_or(0, |first| first.line);
        self.states.push(State { line, step: 0, statements });
        self.states.len() - 1
    }

    /// One statement that does what `code` does, and can stand in several places.
    fn as_jump(&mut self, code: Vec<Stmt>) -> Stmt {
        match code.as_slice() {
            [
                only @ Stmt {
                    kind: StmtKind::Goto { .. } | StmtKind::Return(Expr::Constant(_)),
                    ..
                },
            ] => only.clone(),
            _ => {
                let state = self.add_state(code);
                goto(self.states[state].line, state, false)
            }
        }
    }

    /// The code for a block that is followed by `next`. It is built last statement first.
    fn block(&mut self, statements: Vec<Stmt>, next: Stmt, around: Option<&Loop>) -> Vec<Stmt> {
        let mut reversed = vec![next];
        for statement in statements.into_iter().rev() {
            if statement.diverges() {
                reversed.clear();
            }
            if pauses(&statement) || leaves_loop(std::slice::from_ref(&statement), true) {
                reversed.reverse();
                reversed = self.cut(statement, reversed, around);
                reversed.reverse();
            } else {
                reversed.push(statement);
            }
        }
        reversed.reverse();
        reversed
    }

    fn cut(&mut self, statement: Stmt, mut rest: Vec<Stmt>, around: Option<&Loop>) -> Vec<Stmt> {
        use StmtKind::*;
        let line = statement.line;
        let here = |kind| Stmt::new(line, kind);
        if rest.is_empty() {
            rest.push(here(Return(Expr::NONE)));
        }
        match (statement.kind, around) {
            (Break, Some(around)) => vec![around.exit.clone()],
            (Continue, Some(around)) => vec![around.repeat.clone()],
            (Step, _) => {
                let state = match rest.as_slice() {
                    [Stmt { kind: Goto { state, ends_step: false }, .. }] => *state,
                    _ => {
                        let state = self.add_state(rest);
                        self.states[state].line = line;
                        state
                    }
                };
                vec![goto(line, state, true)]
            }
            (Await(_, operation @ Expr::Apply(Op::Logic(Logic::Do(_)), _)), _) => {
                let (state, ends_step) = match rest.as_slice() {
                    [Stmt { kind: Goto { state, ends_step }, .. }] => (*state, *ends_step),
                    _ => (self.add_state(rest), false),
                };
                vec![here(Wait { operation, state, ends_step })]
            }
            (Await(target, operation), _) => {
                rest.insert(0, here(Assign(target, Expr::Apply(Op::Answer, Vec::new()))));
                vec![here(Wait { operation, state: self.add_state(rest), ends_step: false })]
            }
            (If(test, then, otherwise), _) => {
                let join = self.as_jump(rest);
                vec![here(If(
                    test,
                    self.block(then, join.clone(), around),
                    self.block(otherwise, join, around),
                ))]
            }
            (While { test, body, stepped }, _) => {
                let (head, exit, body) = self.loop_parts(line, body, stepped, rest);
                self.states[head].statements =
                    if test.is_true() { body } else { vec![here(If(test, body, vec![exit]))] };
                vec![goto(line, head, false)]
            }
            (For { item, cursor: start, body, stepped }, _) => {
                let cursor = self.body.add_local(format!("each_{}", self.body.locals[item.0].name));
                let (head, exit, body) = self.loop_parts(line, body, stepped, rest);
                self.states[head].statements =
                    vec![here(Advance { cursor, item, body, done: vec![exit] })];
                vec![here(Assign(Target::Local(cursor), start)), goto(line, head, false)]
            }
            (other, _) => std::iter::once(here(other)).chain(rest).collect(),
        }
    }

    /// An empty state for the loop's test, the jump that leaves the loop, and the body's code.
    fn loop_parts(
        &mut self,
        line: u32,
        body: Vec<Stmt>,
        stepped: bool,
        rest: Vec<Stmt>,
    ) -> (usize, Stmt, Vec<Stmt>) {
        self.states.push(State { line, step: 0, statements: Vec::new() });
        let head = self.states.len() - 1;
        let around = Loop { exit: self.as_jump(rest), repeat: goto(line, head, stepped) };
        let body = self.block(body, around.repeat.clone(), Some(&around));
        (head, around.exit, body)
    }
}

fn each_jump(block: &mut [Stmt], visit: &mut impl FnMut(&mut usize)) {
    for statement in block {
        if let StmtKind::Goto { state, .. } | StmtKind::Wait { state, .. } = &mut statement.kind {
            visit(state);
        }
        statement.parts_mut().1.into_iter().for_each(|inner| each_jump(inner, visit));
    }
}

/// Drops the states that can't be reached, and numbers the others by line, the entry first.
fn in_source_order(mut states: Vec<State>, entry: usize) -> Vec<State> {
    let mut order = vec![entry];
    let mut seen = vec![false; states.len()];
    seen[entry] = true;
    let mut visited = 0;
    while let Some(&state) = order.get(visited) {
        visited += 1;
        each_jump(&mut states[state].statements, &mut |next| {
            if !std::mem::replace(&mut seen[*next], true) {
                order.push(*next);
            }
        });
    }
    order[1..].sort_by_key(|&state| states[state].line);
    let mut number = vec![0; states.len()];
    for (new, &old) in order.iter().enumerate() {
        number[old] = new;
    }
    let renumbered = order.into_iter().map(|old| {
        let mut state = std::mem::take(&mut states[old]);
        each_jump(&mut state.statements, &mut |next| *next = number[*next]);
        state
    });
    renumbered.collect()
}
