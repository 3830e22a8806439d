//! The AgentSpeak agents of a program as the runtime holds them, compiled or interpreted.

use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::{LogicBelief, Settings};

use super::beliefs::Rule;
use super::library::Library;
use super::mind::AgentSpeak;
use super::plans::Plan;
use crate::data::value::Value;
use crate::kernel::machine::Procedures;

#[derive(Debug, Default)]
pub(crate) struct Project {
    pub(super) sources: Vec<Rc<Source>>,
    pub(super) members: Vec<Member>,

    pub(super) source_paths: Vec<String>,
    pub(super) embedded_files: Vec<(String, String)>,
}

/// What the agents of one file start with.
#[derive(Debug, Default)]
pub(super) struct Source {
    pub names: Vec<String>,
    pub beliefs: Vec<Belief>,
    pub goals: Vec<Value>,
    pub library: Rc<Library>,
    pub placement: ir::Placement,
}

#[derive(Debug)]
pub(super) enum Belief {
    Fact(Value),
    Rule(Rc<Rule>),
}

#[derive(Debug, Default)]
pub(super) struct Member {
    pub name: String,
    pub source: usize,
    pub count: u32,
    pub beliefs: Vec<Value>,
    pub goals: Vec<Value>,
    pub settings: Settings,
    pub classes: Vec<String>,
}

impl Source {
    pub fn interpreted(source: &ir::AgentSource, procedures: &dyn Procedures<AgentSpeak>) -> Self {
        let belief = |belief: &LogicBelief| match belief {
            LogicBelief::Fact(fact) => Some(Belief::Fact(fact.into())),
            LogicBelief::Rule { head, procedure } => {
                Rule::new(&head.into(), procedures.get(*procedure).0.text.clone().into(), None)
                    .ok()
                    .map(|rule| Belief::Rule(rule.into()))
            }
        };
        Self {
            names: source.names.clone(),
            placement: source.placement,
            beliefs: source.beliefs.iter().filter_map(belief).collect(),
            goals: source.goals.iter().map(Value::from).collect(),
            library: Rc::new(Library::of(
                source.plans.iter().map(|plan| Plan::interpreted(plan, procedures)).collect(),
            )),
        }
    }
}

impl Project {
    pub fn source_count(&self) -> usize {
        self.sources.len()
    }

    pub fn interpreted(project: &ir::Project, procedures: &dyn Procedures<AgentSpeak>) -> Self {
        let member = |member: &ir::Member| Member {
            name: member.name.clone(),
            source: member.source,
            count: member.count,
            beliefs: member.beliefs.iter().map(Value::from).collect(),
            goals: member.goals.iter().map(Value::from).collect(),
            settings: member.settings,
            classes: member.classes.clone(),
        };
        Self {
            sources: project
                .sources
                .iter()
                .map(|source| Rc::new(Source::interpreted(source, procedures)))
                .collect(),
            members: project.members.iter().map(member).collect(),

            source_paths: project.source_paths.clone(),
            embedded_files: project.embedded_files.clone(),
        }
    }
}
