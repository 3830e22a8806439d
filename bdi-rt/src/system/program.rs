//! A program that is ready to run, and the one place that knows how to load each language.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use bdi_syntax::ir;
use bdi_syntax::ir::{Foreign, FunctionId};

use crate::data::error::Result;
use crate::interpreter::load;
use crate::interpreter::load::Loader;
use crate::kernel::core::Manifest;
use crate::kernel::language::{Agents, LanguageId};
use crate::kernel::runtime::Runtime;
use crate::languages::apl::Apl;
use crate::languages::apl::rules::Rules;
use crate::languages::asl::AgentSpeak;
use crate::languages::asl::host::spawn_from_host;
use crate::languages::asl::project::Project;
use crate::languages::bdi::Bdi;
use crate::languages::bdi::calls::FunctionTable;
use crate::languages::bdi::kinds::Kind;
use crate::logic::builtins::Builtins;

/// The agent types, functions and environment of a program, ready to run in a [`System`](crate::System).
pub struct Program {
    pub(crate) manifest: Manifest,
    /// Only those that it uses, so that the linker can drop the others. `.bdi` comes first.
    pub(crate) languages: Vec<Box<dyn Agents>>,
    /// The sets of built-in predicates so far, most of which are the same.
    builtins: Vec<Rc<Builtins>>,
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Program")
            .field("interface", &self.manifest.interface)
            .finish_non_exhaustive()
    }
}

impl Program {
    pub(super) fn new(manifest: Manifest) -> Self {
        Self { manifest, languages: Vec::new(), builtins: Vec::new() }
    }

    pub(super) fn builtins(&mut self, libraries: &[&'static str]) -> Rc<Builtins> {
        Builtins::shared(libraries, &self.manifest.interface, &mut self.builtins)
    }

    /// Gives the language that is about to be added each agent type for which it has something.
    fn claim<T>(&mut self, types: &[Option<T>]) {
        for ((language, _), _) in
            self.manifest.types.iter_mut().zip(types).filter(|(_, own)| own.is_some())
        {
            *language = self.languages.len() as LanguageId;
        }
    }

    pub(super) fn add_bdi(
        &mut self,
        kinds: Vec<Option<Rc<Kind>>>,
        functions: FunctionTable,
        setup: Option<FunctionId>,
    ) {
        self.claim(&kinds);
        let builtins = self.builtins(&[]);
        let language =
            Bdi::new(kinds, builtins, (functions, setup), load::plans_of, &mut self.manifest);
        self.languages.push(Box::new(language));
    }

    pub(super) fn add_agentspeak(&mut self, project: Project, members: Vec<Option<usize>>) {
        self.claim(&members);
        self.languages.push(Box::new(AgentSpeak::new(project, members, load::procedures_of)));
    }

    pub(super) fn add_apl(&mut self, types: Vec<Option<Rc<Rules>>>) {
        self.claim(&types);
        self.languages.push(Box::new(Apl::new(types)));
    }

    /// A checked program, to be run without rustc.
    #[doc(hidden)]
    pub fn interpreted(program: ir::Program) -> Self {
        Self::interpreter(program)()
    }

    /// As `interpreted`, for each thread that needs a copy.
    #[doc(hidden)]
    pub fn interpreter(mut program: ir::Program) -> impl Fn() -> Self + Sync {
        let unit = Arc::new(std::mem::take(&mut program.unit));
        move || Self::of_ir(&program, &Loader::new(unit.clone()))
    }

    fn of_ir(ir: &ir::Program, code: &Loader) -> Self {
        let mut program = Self::new(Manifest {
            interface: ir.interface.clone(),
            types: ir.agents.iter().map(|agent| (0, agent.placement)).collect(),
            functions: None,
            sources: ir
                .sources
                .iter()
                .map(|(name, text)| (name.clone().into(), text.clone().into()))
                .collect(),
            digest: ir.digest,
            worlds: ir.worlds.clone(),
            environment: ir.project.as_ref().and_then(|project| project.environment.clone()),
        });
        let all_plans = code.plans();
        let mut kind = |index, agent: &ir::AgentType| {
            let plans = agent.plans.iter().map(|&plan| all_plans[plan].clone()).collect();
            let builtins = program.builtins(&agent.prolog_libraries);
            Kind::new(index, (plans, agent.own_plans), ir.interface.gains_plans, builtins)
                .starting_with(code.beliefs(agent), code.objectives(agent))
        };
        let kinds = ir
            .agents
            .iter()
            .enumerate()
            .map(|(index, agent)| agent.foreign.is_none().then(|| kind(index, agent)))
            .collect();
        program.add_bdi(kinds, code.functions(), ir.setup);

        if let Some(project) = &ir.project {
            let member = |agent: &ir::AgentType| match agent.foreign {
                Some(Foreign::AgentSpeak(member)) => Some(member),
                _ => None,
            };
            program.add_agentspeak(code.project(project), ir.agents.iter().map(member).collect());
        }

        let rules = |agent: &ir::AgentType| match &agent.foreign {
            Some(Foreign::Apl(rules)) => Some(
                code.rules(rules)
                    .with_beliefs(code.beliefs(agent), program.builtins(&agent.prolog_libraries)),
            ),
            _ => None,
        };
        let types: Vec<_> = ir.agents.iter().map(rules).collect();
        if types.iter().any(Option::is_some) {
            program.add_apl(types);
        }
        program
    }
}

impl Runtime {
    /// Makes an agent for the host. Its type is a name, or an AgentSpeak file.
    pub fn spawn_for_host(&mut self, agent_type: &str, name: &str) -> Result<()> {
        self.record_request("spawn", name, &agent_type.into());
        if !agent_type.ends_with(".asl") {
            return self.spawn(&agent_type.into(), Some(&name.into())).map(drop);
        }
        if self.find_language::<AgentSpeak>().is_none() {
            self.add_language(Box::new(AgentSpeak::new(
                Project::default(),
                Vec::new(),
                load::procedures_of,
            )));
        }
        self.enter_as::<AgentSpeak, _>(|cx| spawn_from_host(agent_type, name, cx)).unwrap_or(Ok(()))
    }
}
