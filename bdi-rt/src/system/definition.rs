//! The static tables in which generated code describes a program.

use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::{FunctionId, Interface, Namespace};

use super::program::Program;
use crate::kernel::core::Manifest;
use crate::languages::bdi::calls::{Callee, FunctionTable};
use crate::languages::bdi::kinds::Kind;
use crate::languages::bdi::tables::{Function, Plan};
use crate::languages::{apl, asl};
use crate::logic::beliefs::initial;
use crate::tables::Datum;
use crate::tables::{Belief, literal_in};

#[derive(Debug)]
pub struct Definition {
    /// The loader of each language that the program uses.
    pub languages: &'static [fn(&Definition, &mut Program)],
    pub environment: Option<&'static str>,
    pub globals: &'static [&'static str],
    /// Gives the globals their first values.
    pub setup: Option<&'static Function>,
    pub instances: &'static [Instances],
    pub agent_types: &'static [&'static AgentType],
    pub libraries: &'static [&'static Library],
    /// In the order of their ids.
    pub functions: &'static [&'static Function],
    /// Names that the program gives to `spawn`.
    pub spawned: &'static [&'static str],
    /// The predicates that the program uses as beliefs.
    pub predicates: &'static [(&'static str, usize)],
    pub gains_plans: bool,
    /// Each as `library.function`, its arity, and whether it is an action.
    pub natives: &'static [(&'static str, usize, bool)],
    pub project: Option<&'static asl::tables::Project>,

    /// Of the source, which all nodes of a cluster must share.
    pub digest: u64,
    /// The environments of a `.mas`, with their parameters.
    pub worlds: &'static [(&'static str, &'static [(&'static str, &'static str)])],
}

/// Agents that start with the program.
#[derive(Debug)]
pub struct Instances {
    pub agent_type: &'static AgentType,
    pub name: &'static str,
    pub amount: Option<u32>,
    pub first: u32,
}

#[derive(Debug)]
pub struct AgentType {
    pub id: usize,
    pub name: &'static str,
    pub module: &'static str,
    pub parent: Option<&'static AgentType>,
    pub prolog_libraries: &'static [&'static str],
    pub beliefs: &'static [Belief],
    pub objectives: &'static [Datum],
    pub plans: &'static [&'static Plan],
    /// How many of `plans` are not inherited.
    pub own_plans: usize,
    pub placement: ir::Placement,
    pub functions: &'static [&'static Function],
    pub foreign: Option<Foreign>,
}

#[derive(Debug)]
pub enum Foreign {
    AgentSpeak(usize),
    Apl(apl::rules::AplAgent),
}

#[derive(Debug)]
pub struct Library {
    pub name: &'static str,
    pub module: &'static str,
    pub functions: &'static [&'static Function],
}

impl Definition {
    pub fn load(&self) -> Program {
        let world = |(name, parameters): &(&str, &[(&str, &str)])| ir::World {
            name: (*name).to_owned(),
            parameters: parameters
                .iter()
                .map(|&(key, value)| (key.to_owned(), value.to_owned()))
                .collect(),
        };
        let environment = self.project.and_then(|project| project.environment);
        let mut program = Program::new(Manifest {
            interface: self.interface(),
            types: self.agent_types.iter().map(|agent| (0, agent.placement)).collect(),
            digest: self.digest,
            worlds: self.worlds.iter().map(world).collect(),
            environment: environment
                .map(|(class, parameters)| (class.to_owned(), owned(parameters))),
            ..Manifest::default()
        });
        self.languages.iter().for_each(|load| load(self, &mut program));
        program
    }

    pub fn load_bdi(&self, program: &mut Program) {
        let mut kind = |agent: &AgentType| {
            let plans = agent.plans.iter().map(|plan| Rc::new(plan.load())).collect();
            let objectives =
                agent.objectives.iter().map(|datum| initial(literal_in(&datum.to_term())));
            let builtins = program.builtins(agent.prolog_libraries);
            Kind::new(agent.id, (plans, agent.own_plans), self.gains_plans, builtins)
                .starting_with(agent.beliefs.iter().flat_map(Belief::load), objectives.collect())
        };
        let kinds = self
            .agent_types
            .iter()
            .map(|agent| agent.foreign.is_none().then(|| kind(agent)))
            .collect();
        let functions = self.functions.iter().map(|function| Callee::Compiled(function)).collect();
        program.add_bdi(
            kinds,
            FunctionTable(functions),
            self.setup.map(|setup| FunctionId(setup.id)),
        );
    }

    pub fn load_agentspeak(&self, program: &mut Program) {
        let member = |agent: &&AgentType| match agent.foreign {
            Some(Foreign::AgentSpeak(member)) => Some(member),
            _ => None,
        };
        let project = self.project.map(|project| project.load()).unwrap_or_default();
        program.add_agentspeak(project, self.agent_types.iter().map(member).collect());
    }

    pub fn load_apl(&self, program: &mut Program) {
        let rules = |agent: &&AgentType| match &agent.foreign {
            Some(Foreign::Apl(rules)) => {
                let beliefs = agent.beliefs.iter().flat_map(Belief::load).collect();
                Some(rules.load().with_beliefs(beliefs, program.builtins(agent.prolog_libraries)))
            }
            _ => None,
        };
        let types = self.agent_types.iter().map(rules).collect();
        program.add_apl(types);
    }

    /// What the compiler knew of the program, for text that is compiled at run time.
    fn interface(&self) -> Interface {
        let namespace = |name: &str, module: &str, functions: &[&Function], parent| Namespace {
            name: name.to_owned(),
            module: module.to_owned(),
            parent,
            functions: functions
                .iter()
                .map(|function| (function.name.to_owned(), FunctionId(function.id)))
                .collect(),
        };
        let instances = |group: &Instances| ir::Instances {
            agent_type: group.agent_type.id,
            name: group.name.to_owned(),
            amount: group.amount,
            first: group.first,
        };
        Interface {
            functions: self.functions.iter().map(|function| function.signature()).collect(),
            agents: self
                .agent_types
                .iter()
                .map(|agent| {
                    namespace(
                        agent.name,
                        agent.module,
                        agent.functions,
                        agent.parent.map(|parent| parent.id),
                    )
                })
                .collect(),
            libraries: self
                .libraries
                .iter()
                .map(|library| namespace(library.name, library.module, library.functions, None))
                .collect(),
            environment: self.environment.map(str::to_owned),
            globals: owned(self.globals),
            instances: self.instances.iter().map(instances).collect(),
            spawned: owned(self.spawned),
            natives: self
                .natives
                .iter()
                .map(|&(name, arity, is_action)| ir::Native {
                    name: name.to_owned(),
                    arity,
                    is_action,
                })
                .collect(),
            beliefs: self
                .predicates
                .iter()
                .map(|&(name, arity)| (name.to_owned(), arity))
                .collect(),
            gains_plans: self.gains_plans,
            index: Default::default(),
        }
    }
}

fn owned<C: FromIterator<String>>(names: &[&str]) -> C {
    names.iter().map(|&name| name.to_owned()).collect()
}
