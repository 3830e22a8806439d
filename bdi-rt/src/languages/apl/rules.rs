//! The rules of an agent type, from the tables of generated code or from the IR.

use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::{Dialect, Role};
use hashbrown::HashMap;

use super::Cx;
use super::namesakes::Namesakes;
use super::state::Apl;
use crate::data::error::Result;
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::kernel::machine::{Procedures, Resumable, Select, Selector};
use crate::logic::beliefs::{Clause, key};
use crate::logic::builtins::Builtins;
use crate::tables::Datum;

#[derive(Debug)]
pub struct AplAgent {
    pub dialect: Dialect,
    pub goals: &'static [Datum],
    pub rules: &'static [&'static Rule],
    pub steps: &'static [Datum],
    pub modules: &'static [(&'static str, usize)],
    pub is_random: bool,
}

#[derive(Debug)]
pub struct Rule {
    pub role: Role,
    pub head: Datum,
    pub heading: &'static str,
    pub file: &'static str,
    pub line: u32,
    pub select: Select<Apl>,
}

#[derive(Debug, Default)]
pub(crate) struct Rules {
    pub(super) beliefs: Vec<Clause>,
    pub(super) builtins: Rc<Builtins>,
    pub(super) dialect: Dialect,
    pub(super) goals: Vec<Value>,
    /// In order of priority, as are the lists below.
    pub(super) all: Vec<Rc<Loaded>>,
    /// Those that make plans of their own accord.
    pub(super) planning: Vec<Rc<Loaded>>,
    pub(super) repairs: Vec<Rc<Loaded>>,
    by_head: HashMap<(Role, u64), Namesakes>,
    /// What [`describe`](super::revision::describe) numbers.
    pub(super) steps: Vec<Value>,
    pub(super) modules: Vec<(String, usize)>,
    pub(super) is_random: bool,
}

#[derive(Debug)]
pub(super) struct Loaded {
    pub role: Role,
    pub head: Value,
    pub heading: String,
    pub file: String,
    pub line: u32,
    code: Selector<Apl>,
}

impl Loaded {
    fn is_for(&self, atom: &Literal) -> bool {
        self.head.as_callable().is_some_and(|(name, args)| {
            args.len() == atom.args.len() && crate::data::term::identical(name, &atom.name)
        })
    }

    pub fn select(&self, event: &Literal, cx: &mut Cx) -> Result<Option<Resumable<Apl>>> {
        self.code.select(event, cx)
    }
}

impl AplAgent {
    pub(crate) fn load(&self) -> Rules {
        let load = |rule: &&Rule| Loaded {
            role: rule.role,
            head: rule.head.to_term(),
            heading: rule.heading.to_owned(),
            file: rule.file.to_owned(),
            line: rule.line,
            code: Selector::Compiled(rule.select),
        };
        Rules {
            dialect: self.dialect,
            goals: self.goals.iter().map(Datum::to_term).collect(),
            steps: self.steps.iter().map(Datum::to_term).collect(),
            modules: self.modules.iter().map(|&(name, kind)| (name.to_owned(), kind)).collect(),
            is_random: self.is_random,
            ..Rules::of(self.rules.iter().map(load))
        }
    }
}

impl Rules {
    pub fn with_beliefs(self, beliefs: Vec<Clause>, builtins: Rc<Builtins>) -> Rc<Self> {
        Rc::new(Self { beliefs, builtins, ..self })
    }

    fn of(all: impl Iterator<Item = Loaded>) -> Self {
        let mut rules = Self::default();
        for rule in all.map(Rc::new) {
            match (rule.role, rule.head.as_callable()) {
                (Role::Reactive | Role::Goal, _) => rules.planning.push(rule.clone()),
                (Role::Repair, _) => rules.repairs.push(rule.clone()),
                (Role::Procedure | Role::Update, Some((name, args))) => rules
                    .by_head
                    .entry((rule.role, key(name, args.len())))
                    .or_default()
                    .rules
                    .push(rule.clone()),
                _ => {}
            }
            rules.all.push(rule);
        }
        rules.by_head.values_mut().for_each(Namesakes::index);
        rules
    }

    pub fn interpreted(apl_agent: &ir::AplAgent, procedures: &dyn Procedures<Apl>) -> Self {
        let load = |rule: &ir::PracticalRule| {
            let (ir::Procedure { body, heading, .. }, code) = procedures.get(rule.procedure);
            let (head, file) = (Value::from(&rule.head), body.file.clone());
            Loaded { role: rule.role, head, heading: heading.clone(), file, line: body.line, code }
        };
        Self {
            dialect: apl_agent.dialect,
            goals: apl_agent.goals.iter().map(Value::from).collect(),
            steps: apl_agent.steps.iter().map(Value::from).collect(),
            modules: apl_agent.modules.clone(),
            is_random: apl_agent.is_random,
            ..Self::of(apl_agent.rules.iter().map(load))
        }
    }

    /// Those whose head has the name and arity of an atom.
    pub(super) fn with_head<'a>(
        &'a self,
        role: Role,
        atom: &'a Literal,
    ) -> impl Iterator<Item = &'a Rc<Loaded>> {
        let namesakes = self.by_head.get(&(role, key(&atom.name, atom.args.len())));
        namesakes.into_iter().flat_map(|all| &all.rules).filter(|rule| rule.is_for(atom))
    }

    /// As `with_head`, less some that can't apply, if those are many.
    pub(super) fn candidates<'a>(
        &'a self,
        role: Role,
        atom: &'a Literal,
    ) -> Option<impl Iterator<Item = &'a Rc<Loaded>>> {
        let namesakes = self.by_head.get(&(role, key(&atom.name, atom.args.len())))?;
        Some(namesakes.candidates(&atom.args)?.filter(|rule| rule.is_for(atom)))
    }
}
