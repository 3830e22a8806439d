//! Turns a clause into steps for one mode, by following what is known of each variable.
//!
//! An output in the head is only a recipe, from which the term is built once the body has
//! succeeded. Likewise `R = [X|T]` waits until a later goal has given `T` its value.

mod builtins;

use super::clauses::Goal;
use super::determinism::{Guards, excludes};
use super::{Body, Clause, Dialect, Mode, Modes, Order, Signs, Source, Step, Term, Test};

/// The error completes "it takes the general search, because".
type Result<T = ()> = std::result::Result<T, String>;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unbound,
    Ground,
    /// Bound to a term that is not ground, or ground after only some branches.
    Unknown,
}

struct Lowerer<'a> {
    modes: &'a mut Modes,
    names: Vec<String>,
    states: Vec<State>,
    /// Unifications of a variable with a term that is not ground yet.
    delayed: Vec<(usize, Term)>,
    steps: Vec<Step>,
    builtins: Vec<(String, usize)>,
}

/// The steps of some goals, and the states that they leave unless they always fail.
type Block = (Vec<Step>, Option<Vec<State>>);

pub fn clause(clause: &Clause, mode: &Mode, modes: &mut Modes) -> Result<Body> {
    let (arity, name) = (mode.len(), |arg: &Term| match arg {
        Term::Var(number) if clause.variables[*number] != "_" => clause.variables[*number].clone(),
        _ => String::new(),
    });
    let mut lowerer = Lowerer {
        modes,
        names: clause.head.iter().map(name).chain(clause.variables.iter().cloned()).collect(),
        states: [vec![State::Ground; arity], vec![State::Unbound; clause.variables.len()]].concat(),
        delayed: Vec::new(),
        steps: Vec::new(),
        builtins: Vec::new(),
    };
    let mut outputs = Vec::new();
    for (position, arg) in clause.head.iter().map(|arg| shifted(arg, arity)).enumerate() {
        let arg = lowerer.computed(&arg);
        if mode[position] { outputs.push(arg) } else { lowerer.matching(position, &arg)? }
    }
    let mut body = clause.body.clone();
    body.iter_mut().for_each(|goal| shift(goal, arity));
    if lowerer.goals(&body, true)? {
        outputs
            .iter()
            .try_for_each(|output| lowerer.require(output, "at the end of the clause"))?;
    }
    let Lowerer { names: variables, steps, builtins, .. } = lowerer;
    Ok(Body { variables, steps, outputs, excludes_later: false, builtins })
}

fn shifted(term: &Term, by: usize) -> Term {
    let all = |args: &[Term]| args.iter().map(|arg| shifted(arg, by)).collect();
    match term {
        Term::Var(number) => Term::Var(number + by),
        Term::Structure(name, args) => Term::Structure(name.clone(), all(args)),
        Term::Function(name, args) => Term::Function(name.clone(), all(args)),
        _ => term.clone(),
    }
}

/// Leaves the first numbers to the arguments of the call.
fn shift(goal: &mut Goal, by: usize) {
    let (terms, blocks): (Vec<&mut Term>, Vec<&mut Vec<Goal>>) = match goal {
        Goal::Call(_, args) | Goal::Builtin(_, args) => (args.iter_mut().collect(), Vec::new()),
        Goal::Unify(a, b) | Goal::Is(a, b) | Goal::Compare(.., a, b) => (vec![a, b], Vec::new()),
        Goal::Not(goals) | Goal::Once(goals) => (Vec::new(), vec![goals]),
        Goal::If(condition, then, otherwise) => (Vec::new(), vec![condition, then, otherwise]),
        Goal::Or(branches) => (Vec::new(), branches.iter_mut().collect()),
        Goal::Collect { template, goals, result, grouping, .. } => {
            grouping.iter_mut().flatten().for_each(|variable| *variable += by);
            (vec![template, result], vec![goals])
        }
        Goal::Cut | Goal::Fail | Goal::Unsupported(_) => return,
    };
    terms.into_iter().for_each(|term| *term = shifted(term, by));
    blocks.into_iter().flatten().for_each(|goal| shift(goal, by));
}

impl Lowerer<'_> {
    fn is_ground(&self, term: &Term) -> bool {
        term.variables().iter().all(|&variable| self.states[variable] == State::Ground)
    }

    fn unbound(&self, term: &Term) -> Option<usize> {
        match term {
            &Term::Var(variable) if self.states[variable] == State::Unbound => Some(variable),
            _ => None,
        }
    }

    fn require(&self, term: &Term, place: &str) -> Result {
        match term.variables().into_iter().find(|&variable| self.states[variable] != State::Ground)
        {
            Some(variable) => Err(format!("`{}` may be unbound {place}", self.names[variable])),
            None => Ok(()),
        }
    }

    /// A variable that the next step gives a value.
    fn temporary(&mut self, name: &str) -> usize {
        self.names.push(name.to_owned());
        self.states.resize(self.names.len(), State::Unbound);
        self.states[self.names.len() - 1] = State::Ground;
        self.names.len() - 1
    }

    /// A variable that holds a ground term.
    fn held(&mut self, term: &Term) -> usize {
        if let Term::Var(variable) = term {
            return *variable;
        }
        let variable = self.temporary("value");
        self.steps.push(Step::Let(variable, term.clone()));
        variable
    }

    /// The term with the arithmetic done that can be, since that may fail here and not later.
    fn computed(&mut self, term: &Term) -> Term {
        let is_ground = self.is_ground(term);
        let mut all = |args: &[Term]| args.iter().map(|arg| self.computed(arg)).collect();
        match term {
            Term::Structure(name, args) => Term::Structure(name.clone(), all(args)),
            Term::Function(name, args) if !is_ground => Term::Function(name.clone(), all(args)),
            Term::Function(..) => Term::Var(self.held(term)),
            _ => term.clone(),
        }
    }

    fn identical(&mut self, a: Term, b: Term) {
        self.steps.push(Step::Test(Test::Compare(Order::Identity, Signs::EQUAL, a, b)));
    }

    /// Adds a step that gives one value for each pattern, and then matches them.
    fn receive(&mut self, patterns: &[Term], step: impl FnOnce(Vec<usize>) -> Step) -> Result {
        let (mut variables, mut tested) = (Vec::new(), Vec::new());
        if let Some(pattern) = patterns.iter().find(|pattern| pattern.has_arithmetic()) {
            self.require(pattern, "in arithmetic")?;
        }
        for pattern in patterns {
            variables.push(match self.unbound(pattern) {
                Some(variable) => {
                    self.states[variable] = State::Ground;
                    variable
                }
                None => {
                    let variable = self.temporary("part");
                    tested.extend((*pattern != Term::Any).then_some((variable, pattern)));
                    variable
                }
            });
        }
        self.steps.push(step(variables));
        tested.into_iter().try_for_each(|(variable, pattern)| self.matching(variable, pattern))
    }

    fn matching(&mut self, subject: usize, pattern: &Term) -> Result {
        match pattern {
            _ if let Some(variable) = self.unbound(pattern) => {
                self.states[variable] = State::Ground;
                self.steps.push(Step::Let(variable, Term::Var(subject)));
            }
            Term::Structure(name, args) => {
                self.receive(args, |parts| Step::Split { subject, name: name.clone(), parts })?
            }
            _ => {
                self.require(pattern, "in a term that is matched")?;
                self.identical(Term::Var(subject), pattern.clone());
            }
        }
        Ok(())
    }

    fn unify(&mut self, a: &Term, b: &Term) -> Result {
        for (pattern, value) in [(a, b), (b, a)] {
            if let Some(variable) = self.unbound(pattern).filter(|_| self.is_ground(value)) {
                self.states[variable] = State::Ground;
                self.steps.push(Step::Let(variable, value.clone()));
                return Ok(());
            }
        }
        let (a, b) = (&self.computed(a), &self.computed(b));
        let (value, pattern) = match (a, b) {
            (_, Term::Var(_)) if self.is_ground(b) => (b, a),
            _ if self.is_ground(a) => (a, b),
            _ if self.is_ground(b) => (b, a),
            (Term::Structure(first, these), Term::Structure(second, those))
                if first == second && these.len() == those.len() =>
            {
                return these.iter().zip(those).try_for_each(|(a, b)| self.unify(a, b));
            }
            _ => {
                let mut sides = [(a, b), (b, a)].into_iter();
                let Some((variable, term)) = sides.find_map(|(a, b)| Some((self.unbound(a)?, b)))
                else {
                    return self.require(a, "in `=`");
                };
                self.states[variable] = State::Unknown;
                self.delayed.push((variable, term.clone()));
                return Ok(());
            }
        };
        let subject = self.held(value);
        self.matching(subject, pattern)
    }

    /// False if they always fail.
    fn goals(&mut self, goals: &[Goal], may_cut: bool) -> Result<bool> {
        let outer = std::mem::take(&mut self.delayed);
        for goal in goals {
            if !self.goal(goal, may_cut)? {
                self.delayed = outer;
                return Ok(false);
            }
            while let Some(ready) = self.delayed.iter().position(|(_, term)| self.is_ground(term)) {
                let (variable, term) = self.delayed.remove(ready);
                self.states[variable] = State::Ground;
                self.steps.push(Step::Let(variable, term));
            }
        }
        let left = std::mem::replace(&mut self.delayed, outer);
        left.iter().try_for_each(|(_, term)| self.require(term, "after `=`")).map(|()| true)
    }

    /// Lowers goals that start from some states, and leaves the lowerer's own as they were.
    fn block(&mut self, goals: &[Goal], mut states: Vec<State>) -> Result<Block> {
        states.resize(self.names.len(), State::Unbound);
        let outer = (std::mem::take(&mut self.steps), std::mem::replace(&mut self.states, states));
        let may_succeed = self.goals(goals, false)?;
        let steps = std::mem::replace(&mut self.steps, outer.0);
        let states = std::mem::replace(&mut self.states, outer.1);
        self.states.resize(self.names.len(), State::Unbound);
        Ok((steps, may_succeed.then_some(states)))
    }

    /// As `block`, for goals that are run for their solution.
    fn search(&mut self, goals: &[Goal]) -> Result<(Vec<Step>, Vec<State>)> {
        let (steps, states) = self.block(goals, self.states.clone())?;
        Ok((steps, states.ok_or("a condition in the rule always fails")?))
    }

    fn gained(&self, states: &[State]) -> Vec<usize> {
        let is_gained = |&at: &usize| states[at] == State::Ground && self.states[at] != states[at];
        (0..states.len()).filter(is_gained).collect()
    }

    /// Goes on after branches, and gives the variables that all of them make ground.
    fn join(&mut self, branches: &[Option<Vec<State>>]) -> Vec<usize> {
        let state = |variable: usize| {
            let all = branches.iter().flatten();
            let states = all.map(|states| states.get(variable).copied().unwrap_or(State::Unbound));
            states.reduce(|a, b| if a == b { a } else { State::Unknown }).unwrap_or(State::Unknown)
        };
        let joined: Vec<_> = (0..self.names.len()).map(state).collect();
        let gained = self.gained(&joined);
        self.states = joined;
        gained
    }

    fn goal(&mut self, goal: &Goal, may_cut: bool) -> Result<bool> {
        match goal {
            Goal::Unsupported(reason) => return Err(reason.clone()),
            Goal::Cut if !may_cut => return Err("the rule has a cut inside another goal".into()),
            Goal::Cut => self.steps.push(Step::Cut),
            Goal::Fail => {
                self.steps.push(Step::Fail);
                return Ok(false);
            }
            Goal::Call(name, args) => self.call(name, args)?,
            Goal::Builtin(name, args) => return self.builtin(name, args),
            Goal::Unify(a, b) => self.unify(a, b)?,
            Goal::Is(result, value) => {
                self.require(value, "in arithmetic")?;
                self.unify(result, value)?;
            }
            Goal::Compare(order, signs, a, b) => {
                [a, b].into_iter().try_for_each(|side| self.require(side, "in a comparison"))?;
                self.steps.push(Step::Test(Test::Compare(*order, *signs, a.clone(), b.clone())));
            }
            Goal::Not(goals) => {
                let steps = self.search(goals)?.0;
                self.steps.push(match steps.as_slice() {
                    [Step::Test(Test::Compare(order, signs, a, b))] => {
                        Step::Test(Test::Compare(*order, signs.negated(), a.clone(), b.clone()))
                    }
                    _ => Step::Not(steps),
                });
            }
            Goal::Once(goals) => {
                let (steps, states) = self.search(goals)?;
                let binds = self.join(&[Some(states)]);
                self.steps.push(Step::First(steps, binds));
            }
            Goal::If(condition, then, otherwise) => {
                let (condition, states) = self.search(condition)?;
                let found = self.gained(&states);
                let (then, first) = self.block(then, states)?;
                let (otherwise, second) = self.block(otherwise, self.states.clone())?;
                let (may_succeed, binds) =
                    (first.is_some() || second.is_some(), self.join(&[first, second]));
                self.steps.push(Step::If { condition, found, then, otherwise, binds });
                return Ok(may_succeed);
            }
            Goal::Or(branches) => return self.disjunction(branches),
            Goal::Collect { collection, template, goals, result, grouping } => {
                for &variable in grouping.iter().flatten() {
                    self.require(&Term::Var(variable), "in `bagof` or `setof`")?;
                }
                let (steps, states) = self.search(goals)?;
                let outer = std::mem::replace(&mut self.states, states);
                self.require(template, "in what is collected")?;
                self.states = outer;
                if grouping.is_some() && self.unbound(result).is_none() {
                    return Err("the rule matches the result of `bagof` or `setof`".into());
                }
                let (collection, template) = (*collection, template.clone());
                let collect =
                    |all: Vec<usize>| Step::Collect { collection, template, steps, output: all[0] };
                let pattern = self.computed(result);
                self.receive(&[pattern], collect)?;
                if grouping.is_some() {
                    let (order, signs) = (Order::Identity, Signs::EQUAL.negated());
                    let is_filled = Test::Compare(order, signs, result.clone(), Term::Nil);
                    self.steps.push(Step::Test(is_filled));
                }
            }
        }
        Ok(true)
    }

    fn disjunction(&mut self, goals: &[Vec<Goal>]) -> Result<bool> {
        let (mut branches, mut states) = (Vec::new(), Vec::new());
        let mut pending: Vec<_> = goals.iter().rev().collect();
        while let Some(branch) = pending.pop() {
            if let [Goal::Or(inner)] = branch.as_slice() {
                pending.extend(inner.iter().rev());
                continue;
            }
            let (steps, left) = self.block(branch, self.states.clone())?;
            branches.push(steps);
            states.push(left);
        }
        let guards: Vec<_> =
            branches.iter().map(|steps| Guards::of(steps, self.modes.dialect)).collect();
        let is_exclusive = (0..guards.len()).all(|at| excludes(&guards[at], &guards[at + 1..]));
        let binds = self.join(&states);
        self.steps.push(Step::Or { branches, is_exclusive, binds });
        Ok(states.iter().any(Option::is_some))
    }

    /// The term with its unbound variables left open.
    fn key(&self, term: &Term) -> Term {
        match term {
            _ if self.is_ground(term) => term.clone(),
            Term::Structure(name, args)
                if term
                    .variables()
                    .iter()
                    .any(|&variable| self.states[variable] == State::Ground)
                    || has_constant(term) =>
            {
                Term::Structure(name.clone(), args.iter().map(|arg| self.key(arg)).collect())
            }
            _ => Term::Any,
        }
    }

    fn call(&mut self, name: &str, args: &[Term]) -> Result {
        let predicate = self.modes.predicate(name, args.len());
        let args: Vec<_> = args.iter().map(|arg| self.computed(arg)).collect();
        let mode: Mode = args.iter().map(|arg| !self.is_ground(arg)).collect();
        if self.modes.predicates[predicate].clauses.is_empty() {
            if self.modes.dialect == Dialect::AgentSpeak && !mode.contains(&true) {
                self.steps.push(Step::Test(Test::Fact(predicate, args)));
                return Ok(());
            }
            let inputs = args.iter().map(|arg| self.key(arg)).collect();
            let open = |arg: &Term| if self.is_ground(arg) { Term::Any } else { arg.clone() };
            let (source, patterns) =
                (Source::Facts(predicate), Vec::from_iter(args.iter().map(open)));
            return self.receive(&patterns, |outputs| Step::Each { source, inputs, outputs });
        }
        let (inputs, open): (Vec<_>, Vec<_>) =
            args.into_iter().partition(|arg| self.is_ground(arg));
        let mut outputs = Vec::new();
        for arg in &open {
            match self.unbound(arg).filter(|variable| !outputs.contains(variable)) {
                Some(variable) => outputs.push(variable),
                None => self.require(arg, &format!("inside an argument of `{name}`"))?,
            }
        }
        outputs.iter().for_each(|&output| self.states[output] = State::Ground);
        let procedure = self.modes.procedure(predicate, mode);
        self.steps.push(Step::Call { procedure, inputs, outputs, is_single: false });
        Ok(())
    }
}

fn has_constant(term: &Term) -> bool {
    match term {
        Term::Constant(_) | Term::String(_) => true,
        _ => term.args().iter().any(has_constant),
    }
}
