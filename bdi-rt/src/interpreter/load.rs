//! Makes runnable plans and programs of IR.

use std::rc::Rc;
use std::sync::Arc;

use bdi_syntax::ir;

use super::{Code, Routine};
use crate::data::error::Site;
use crate::data::term::Builder;
use crate::data::value::Callee;
use crate::languages::bdi::SELF;
use crate::logic::beliefs::{Rule, RuleTerms};
use crate::system::program::{
    Belief, Builtins, Dispatch, Foreign, Kind, Plan, PlanCode, Program, changes_with_plans, initial,
};

impl Code {
    pub(super) fn new(unit: Arc<ir::Unit>, given: Vec<crate::data::value::Value>) -> Rc<Self> {
        let functions = unit
            .functions
            .iter()
            .map(|function| Site::owned(&function.body.file, &function.signature.name));
        let sites: Vec<_> = functions
            .chain(unit.plans.iter().map(|plan| Site::owned(&plan.body.file, &plan.heading)))
            .chain(unit.procedures.iter().map(|code| Site::owned(&code.body.file, &code.heading)))
            .collect();
        let (live, digest) = (vec![Default::default(); sites.len()], Default::default());
        Rc::new(Self { texts: Builder::texts_of(&unit.texts), sites, unit, given, live, digest })
    }

    fn plans(self: &Rc<Self>) -> Vec<Rc<Plan>> {
        let load = |(plan, index): (&ir::Plan, usize)| Plan {
            label: plan.label.clone(),
            change: plan.change,
            trigger: Builder::new(&self.texts).literal(&plan.trigger),
            text: plan.text.clone(),
            site: self.sites[index].clone(),
            line: plan.body.line,
            functions: plan.functions.clone(),
            code: PlanCode::Interpreted(Routine { code: self.clone(), index }),
        };
        self.unit.plans.iter().zip(self.unit.functions.len()..).map(load).map(Rc::new).collect()
    }

    fn belief(&self, belief: &ir::Belief) -> Belief {
        let mut builder = Builder::new(&self.texts);
        match belief {
            ir::Belief::Fact(fact) => Belief::Fact(initial(builder.literal(fact))),
            ir::Belief::Rule(rule) => {
                let terms = RuleTerms {
                    head: builder.literal(&rule.head),
                    body: builder.term(&rule.body),
                    variables: rule.variables.len(),
                };
                let (name, arity) = (terms.head.name.clone(), terms.head.args.len());
                let place = (Site::of_rule(&rule.file, name.name(), arity), rule.line);
                Belief::Rule(name, arity, Rc::new(Rule::from_terms(terms, Some(place), SELF)))
            }
        }
    }
}

pub(crate) fn plans_of(unit: ir::Unit) -> Vec<Rc<Plan>> {
    Code::new(unit.into(), Vec::new()).plans()
}

impl Program {
    /// A checked program, to be run without rustc.
    #[doc(hidden)]
    pub fn interpreted(program: ir::Program) -> Self {
        Self::interpreter(program)()
    }

    /// As `interpreted`, for each thread that needs a copy.
    #[doc(hidden)]
    pub fn interpreter(mut program: ir::Program) -> impl Fn() -> Self + Sync {
        let unit = Arc::new(std::mem::take(&mut program.unit));
        move || Self::of_parts(&program, unit.clone())
    }

    fn of_parts(program: &ir::Program, unit: Arc<ir::Unit>) -> Self {
        let ir::Program { interface, agents, setup, project, .. } = program;
        let (interface, setup, project, code) =
            (interface.clone(), *setup, project.as_ref(), Code::new(unit, Vec::new()));
        let (all_plans, mut builtins) = (code.plans(), Vec::new());
        let kind = |(index, agent): (usize, &ir::AgentType)| {
            let plans: Vec<_> = agent.plans.iter().map(|&plan| all_plans[plan].clone()).collect();
            Rc::new(Kind {
                index,
                placement: agent.placement,
                beliefs: agent.beliefs.iter().map(|belief| code.belief(belief)).collect(),
                objectives: agent
                    .objectives
                    .iter()
                    .map(|objective| initial(Builder::new(&code.texts).literal(objective)))
                    .collect(),
                dispatch: Dispatch::of(&plans),
                has_plans_for: changes_with_plans(&plans),
                plans,
                own_plans: agent.own_plans,
                gains_plans: interface.gains_plans && agent.foreign.is_none(),
                foreign: agent.foreign.as_ref().map(|foreign| match foreign {
                    ir::Foreign::Speaker(member) => Foreign::Speaker(*member),
                    ir::Foreign::Deliberator(rules) => Foreign::Deliberator(
                        crate::languages::apl::Rules::interpreted(
                            rules,
                            &super::Procedures(code.clone()),
                        )
                        .into(),
                    ),
                }),
                builtins: Builtins::shared(&agent.prolog_libraries, &interface, &mut builtins),
            })
        };
        let kinds = agents.iter().enumerate().map(kind).collect();
        let functions = (0..code.unit.functions.len())
            .map(|index| Callee::Interpreted(Routine { code: code.clone(), index }))
            .collect();
        let project = project.map(|project| {
            crate::languages::asl::Project::interpreted(project, &super::Procedures(code))
        });
        Self {
            interface,
            functions,
            kinds,
            setup,
            project: project.unwrap_or_default(),
            worlds: program.worlds.clone(),
            digest: program.digest,
            sources: program
                .sources
                .iter()
                .map(|(name, text)| (name.clone().into(), text.clone().into()))
                .collect(),
        }
    }
}
