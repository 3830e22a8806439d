//! The static tables in which generated code describes AgentSpeak agents.

use std::rc::Rc;

use bdi_syntax::asl::Trigger;
use bdi_syntax::ir::Settings;
use hashbrown::HashMap;

use super::beliefs::{self, RuleCode};
use super::plans::{self, Code, Description, Library, Select};
use super::project;
use crate::term::Datum;
use crate::value::{Symbol, Value};

#[derive(Debug)]
pub struct Project {
    pub sources: &'static [&'static Source],
    pub members: &'static [Member],
    /// The class, and its parameters.
    pub environment: Option<(&'static str, &'static [&'static str])>,
    pub source_paths: &'static [&'static str],
    /// The names and texts of the files that `.include` reads.
    pub carried: &'static [(&'static str, &'static str)],
}

#[derive(Debug)]
pub struct Member {
    pub name: &'static str,
    pub source: usize,
    pub count: u32,
    pub beliefs: &'static [Datum],
    pub goals: &'static [Datum],
    pub settings: Settings,
    pub classes: &'static [&'static str],
}

#[derive(Debug)]
pub struct Source {
    pub names: &'static [&'static str],
    pub beliefs: &'static [Belief],
    pub goals: &'static [Datum],
    pub plans: &'static [&'static Plan],
}

#[derive(Debug)]
pub enum Belief {
    Fact(Datum),
    Rule(&'static Rule),
}

#[derive(Debug)]
pub struct Rule {
    pub head: Datum,
    /// What `.relevant_rules` and `.list_rules` read.
    pub text: &'static str,
    pub code: RuleCode,
}

#[derive(Debug)]
pub struct Plan {
    pub trigger: Trigger,
    pub functor: Option<(Symbol<'static>, usize)>,
    pub label: Datum,
    pub file: &'static str,
    pub line: u32,
    /// What `askHow`, `.relevant_plans` and `.intention` read.
    pub text: &'static str,
    pub has_condition: bool,
    pub subplans: &'static [&'static Plan],
    pub select: Select,
}

/// Makes each text of the tables a value once.
#[derive(Default)]
struct Interner(HashMap<&'static str, Value>);

impl Interner {
    fn term(&mut self, datum: &Datum) -> Value {
        datum.to_term(&mut |text| self.0.entry(text).or_insert_with(|| text.into()).clone())
    }

    fn terms(&mut self, data: &[Datum]) -> Vec<Value> {
        data.iter().map(|datum| self.term(datum)).collect()
    }

    fn plan(&mut self, plan: &'static Plan) -> plans::Plan {
        let Plan { trigger, file, line, text, has_condition, .. } = *plan;
        let functor = plan.functor.as_ref().map(|(name, arity)| (Value::Atom(name), *arity));
        let description = Description {
            trigger,
            functor,
            label: self.term(&plan.label),
            has_condition,
            place: (file.into(), line),
            text: text.into(),
        };
        plans::Plan::new(
            description,
            plan.subplans.iter().map(|subplan| self.plan(subplan)).collect(),
            Code::Compiled(plan.select),
        )
    }

    fn source(&mut self, source: &Source) -> Rc<project::Source> {
        let belief = |belief: &Belief| match belief {
            Belief::Fact(fact) => Some(project::Belief::Fact(self.term(fact))),
            Belief::Rule(rule) => {
                beliefs::Rule::new(&self.term(&rule.head), rule.text.into(), Some(rule.code))
                    .ok()
                    .map(|rule| project::Belief::Rule(rule.into()))
            }
        };
        Rc::new(project::Source {
            names: owned(source.names),
            beliefs: source.beliefs.iter().filter_map(belief).collect(),
            goals: self.terms(source.goals),
            library: Rc::new(Library::of(
                source.plans.iter().map(|plan| self.plan(plan)).collect(),
            )),
        })
    }
}

fn owned(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).collect()
}

impl Project {
    pub(crate) fn load(&self) -> project::Project {
        let mut interner = Interner::default();
        let sources = self.sources.iter().map(|source| interner.source(source)).collect();
        let member = |member: &Member| project::Member {
            name: member.name.to_owned(),
            source: member.source,
            count: member.count,
            beliefs: interner.terms(member.beliefs),
            goals: interner.terms(member.goals),
            settings: member.settings,
            classes: owned(member.classes),
        };
        project::Project {
            sources,
            members: self.members.iter().map(member).collect(),
            environment: self
                .environment
                .map(|(class, parameters)| (class.to_owned(), owned(parameters))),
            source_paths: owned(self.source_paths),
            carried: self
                .carried
                .iter()
                .map(|&(name, text)| (name.to_owned(), text.to_owned()))
                .collect(),
        }
    }
}
