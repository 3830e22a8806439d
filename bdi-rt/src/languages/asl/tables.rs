//! The static tables in which generated code describes AgentSpeak agents.

use std::rc::Rc;

use bdi_syntax::ir::{Settings, Trigger};

use super::beliefs::RuleCode;
use super::calls::Start;
use super::library::Library;
use super::plans::Description;
use super::queries::direct::Direct;
use super::{beliefs, plans, project};
use crate::data::value::{Symbol, Value};
use crate::tables::{Datum, unpack};

#[derive(Debug)]
pub struct Project {
    pub sources: &'static [&'static Source],
    pub members: &'static [Member],
    /// The class, and its parameters.
    pub environment: Option<(&'static str, &'static [&'static str])>,
    pub source_paths: &'static [&'static str],
    /// The names and texts of the files that `.include` reads.
    pub embedded_files: &'static [(&'static str, &'static str)],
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
    pub placement: bdi_syntax::ir::Placement,
}

#[derive(Debug)]
pub enum Belief {
    Fact(Datum),
    /// A long run of them, packed.
    Facts(&'static str),
    Rule(&'static Rule),
    /// With the code for its whole predicate, which depends on the other clauses of the file.
    Direct(&'static Rule, Direct),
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
    pub start: Start,
}

fn terms(data: &[Datum]) -> Vec<Value> {
    data.iter().map(Datum::to_term).collect()
}

impl Plan {
    fn load(&'static self) -> plans::Plan {
        let Self { trigger, file, line, text, has_condition, .. } = *self;
        let functor = self.functor.as_ref().map(|(name, arity)| (Value::Atom(name), *arity));
        let description = Description {
            trigger,
            functor,
            label: self.label.to_term(),
            has_condition,
            place: (file.into(), line),
            text: text.into(),
        };
        plans::Plan::new(
            description,
            self.subplans.iter().map(|subplan| subplan.load()).collect(),
            self.start,
        )
    }
}

impl Rule {
    fn load(&self, direct: Option<Direct>) -> Vec<project::Belief> {
        let rule = beliefs::Rule::new(&self.head.to_term(), self.text.into(), Some(self.code));
        let belief = |rule| project::Belief::Rule(beliefs::Rule { direct, ..rule }.into());
        rule.into_iter().map(belief).collect()
    }
}

impl Source {
    fn load(&self) -> Rc<project::Source> {
        let belief = |belief: &Belief| match belief {
            Belief::Fact(fact) => vec![project::Belief::Fact(fact.to_term())],
            Belief::Facts(packed) => unpack(packed).map(project::Belief::Fact).collect(),
            Belief::Rule(rule) => rule.load(None),
            Belief::Direct(rule, direct) => rule.load(Some(*direct)),
        };
        Rc::new(project::Source {
            names: owned(self.names),
            placement: self.placement,
            beliefs: self.beliefs.iter().flat_map(belief).collect(),
            goals: terms(self.goals),
            library: Rc::new(Library::of(self.plans.iter().map(|plan| plan.load()).collect())),
        })
    }
}

fn owned(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).collect()
}

impl Project {
    pub(crate) fn load(&self) -> project::Project {
        let sources = self.sources.iter().map(|source| source.load()).collect();
        let member = |member: &Member| project::Member {
            name: member.name.to_owned(),
            source: member.source,
            count: member.count,
            beliefs: terms(member.beliefs),
            goals: terms(member.goals),
            settings: member.settings,
            classes: owned(member.classes),
        };
        project::Project {
            sources,
            members: self.members.iter().map(member).collect(),

            source_paths: owned(self.source_paths),
            embedded_files: self
                .embedded_files
                .iter()
                .map(|&(name, text)| (name.to_owned(), text.to_owned()))
                .collect(),
        }
    }
}
