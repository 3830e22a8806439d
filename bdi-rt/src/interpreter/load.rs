//! Makes runnable plans and programs of IR.

use std::rc::Rc;
use std::sync::Arc;

use bdi_syntax::ir;

use super::{Code, Routine};
use crate::data::error::Site;
use crate::data::term::{Builder, Literal};
use crate::data::value::{SELF, Value};
use crate::kernel::machine::Procedures;
use crate::languages::apl::rules::Rules;
use crate::languages::asl::AgentSpeak;
use crate::languages::asl::project::Project;
use crate::languages::bdi::calls::{Callee, FunctionTable};
use crate::languages::bdi::kinds::{Plan, PlanCode};
use crate::logic::beliefs::{Clause, Rule, RuleTerms, initial};

impl Code {
    fn new(unit: Arc<ir::Unit>, given: Vec<crate::data::value::Value>) -> Rc<Self> {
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
            code: PlanCode::Interpreted(Box::new(Routine { code: self.clone(), index })),
        };
        self.unit.plans.iter().zip(self.unit.functions.len()..).map(load).map(Rc::new).collect()
    }

    fn belief(&self, belief: &ir::Belief) -> Clause {
        let mut builder = Builder::new(&self.texts);
        match belief {
            ir::Belief::Fact(fact) => Clause::Fact(initial(builder.literal(fact))),
            ir::Belief::Rule(rule) => {
                let terms = RuleTerms {
                    head: builder.literal(&rule.head),
                    body: builder.term(&rule.body),
                    variables: rule.variables.len(),
                };
                let (name, arity) = (terms.head.name.clone(), terms.head.args.len());
                let place = (Site::of_rule(&rule.file, name.name(), arity), rule.line);
                Clause::Rule(name, arity, Rc::new(Rule::from_terms(terms, Some(place), SELF)))
            }
        }
    }
}

/// For `add_plan`.
pub(crate) fn plans_of(unit: ir::Unit) -> Vec<Rc<Plan>> {
    Code::new(unit.into(), Vec::new()).plans()
}

/// For the plans and files that an AgentSpeak agent reads at run time.
pub(crate) fn procedures_of(unit: ir::Unit, given: Vec<Value>) -> Box<dyn Procedures<AgentSpeak>> {
    Box::new(Code::new(unit.into(), given))
}

/// The code of a whole program.
pub(crate) struct Loader(Rc<Code>);

impl Loader {
    pub fn new(unit: Arc<ir::Unit>) -> Self {
        Self(Code::new(unit, Vec::new()))
    }

    pub fn plans(&self) -> Vec<Rc<Plan>> {
        self.0.plans()
    }

    pub fn functions(&self) -> FunctionTable {
        let function =
            |index| Callee::Interpreted(Rc::new(Routine { code: self.0.clone(), index }));
        FunctionTable((0..self.0.unit.functions.len()).map(function).collect())
    }

    pub fn beliefs(&self, agent: &ir::AgentType) -> Vec<Clause> {
        agent.beliefs.iter().map(|belief| self.0.belief(belief)).collect()
    }

    pub fn objectives(&self, agent: &ir::AgentType) -> Vec<Rc<Literal>> {
        agent
            .objectives
            .iter()
            .map(|objective| initial(Builder::new(&self.0.texts).literal(objective)))
            .collect()
    }

    pub fn project(&self, project: &ir::Project) -> Project {
        Project::interpreted(project, &self.0)
    }

    pub fn rules(&self, apl_agent: &ir::AplAgent) -> Rules {
        Rules::interpreted(apl_agent, &self.0)
    }
}
