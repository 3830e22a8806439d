//! Marks the places where only the first solution matters, so that code can return it.
//!
//! Afterwards the steps before a cut have one solution at most, and so do those of a function that
//! returns its solution, loops aside. A choice is the last of its block, unless it has several
//! solutions.

use super::{Body, Modes, Step};

/// How many solutions of some steps are used.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    All,
    /// The first, on which the code jumps out.
    First,
    /// The first, which the function returns. It can't do that from inside a continuation.
    Returned,
}

impl Modes {
    /// The clauses of a procedure. With `is_single` they look for its first solution only.
    pub fn arranged(&self, procedure: usize, is_single: bool) -> Vec<Body> {
        let procedure = &self.procedures[procedure];
        let is_single = is_single || procedure.is_single;
        let used = if is_single { Use::Returned } else { Use::All };
        let arranged = |body: &Body| {
            let parts: Vec<_> = body.steps.split(|step| matches!(step, Step::Cut)).collect();
            let mut steps = Vec::new();
            for (position, part) in parts.iter().enumerate() {
                if position + 1 == parts.len() {
                    steps.extend(self.arrange(part, used));
                } else {
                    steps.extend(self.once(part));
                    steps.push(Step::Cut);
                }
            }
            Body { steps, ..body.clone() }
        };
        procedure.bodies().iter().map(arranged).collect()
    }

    /// Steps that have one solution, the first, and after which others may follow.
    fn once(&self, steps: &[Step]) -> Vec<Step> {
        let several = steps.iter().position(|step| !self.is_single(step)).unwrap_or(steps.len());
        let (start, rest) = steps.split_at(several);
        let mut arranged: Vec<_> = start.iter().map(|step| self.followed(step)).collect();
        match rest {
            [] => {}
            _ if always_fails(rest) => arranged.extend(self.arrange(rest, Use::All)),
            [Step::Call { .. }, others @ ..] if others.iter().all(is_certain) => {
                arranged.extend(self.arrange(rest, Use::First));
            }
            _ => arranged.push(Step::First(self.arrange(rest, Use::First), defined(rest))),
        }
        arranged
    }

    fn arrange(&self, steps: &[Step], used: Use) -> Vec<Step> {
        let Some(last) = steps.iter().rposition(|step| !is_certain(step)) else {
            return steps.to_vec();
        };
        let is_choice = matches!(steps[last], Step::If { .. } | Step::Or { .. });
        let is_followed = is_choice && last + 1 < steps.len();
        let before = &steps[..last + usize::from(is_followed)];
        let needs_continuation =
            |step: &Step| !self.is_single(step) && !matches!(step, Step::Each { .. });
        if used == Use::Returned && before.iter().any(needs_continuation) {
            return self.once(steps);
        }
        let mut arranged: Vec<_> = before.iter().map(|step| self.followed(step)).collect();
        arranged.extend((!is_followed).then(|| self.step(&steps[last], used)));
        arranged.extend_from_slice(&steps[last + 1..]);
        arranged
    }

    /// A step with others after it.
    fn followed(&self, step: &Step) -> Step {
        match step {
            Step::If { binds, .. } | Step::Or { binds, .. } if self.is_single(step) => {
                Step::First(vec![self.step(step, Use::First)], binds.clone())
            }
            _ => self.step(step, Use::All),
        }
    }

    fn step(&self, step: &Step, used: Use) -> Step {
        let mut step = step.clone();
        let arrange = |steps: &mut Vec<Step>, used| *steps = self.arrange(steps, used);
        match &mut step {
            Step::Call { procedure, is_single, .. } => {
                *is_single = used != Use::All || self.procedures[*procedure].is_single;
            }
            Step::First(steps, _) | Step::Not(steps) => arrange(steps, Use::First),
            Step::Collect { steps, .. } => arrange(steps, Use::All),
            Step::If { condition, then, otherwise, .. } => {
                arrange(condition, Use::First);
                arrange(then, used);
                arrange(otherwise, used);
            }
            Step::Or { branches, .. } => branches.iter_mut().for_each(|steps| arrange(steps, used)),
            _ => {}
        }
        step
    }
}

/// Whether it has exactly one solution, and holds no other steps.
fn is_certain(step: &Step) -> bool {
    matches!(step, Step::Let(..))
}

fn always_fails(steps: &[Step]) -> bool {
    match steps.last() {
        Some(Step::If { then, otherwise, .. }) => always_fails(then) && always_fails(otherwise),
        Some(Step::Or { branches, .. }) => branches.iter().all(|branch| always_fails(branch)),
        last => matches!(last, Some(Step::Fail)),
    }
}

/// The variables that have a value after some steps.
fn defined(steps: &[Step]) -> Vec<usize> {
    let of_step = |step: &Step| match step {
        Step::Let(one, _) | Step::Apply { output: one, .. } | Step::Collect { output: one, .. } => {
            vec![*one]
        }
        Step::Split { parts: all, .. }
        | Step::Call { outputs: all, .. }
        | Step::Each { outputs: all, .. }
        | Step::First(_, all)
        | Step::If { binds: all, .. }
        | Step::Or { binds: all, .. } => all.clone(),
        Step::Test(_) | Step::Not(_) | Step::Cut | Step::Fail => Vec::new(),
    };
    steps.iter().flat_map(of_step).collect()
}
