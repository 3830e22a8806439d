//! The static tables in which generated code describes a program.

use std::rc::Rc;

use bdi_syntax::ir;
use bdi_syntax::ir::{
    Change, Constant, Effects, FunctionId, Interface, Namespace, Number, Signature,
};

use super::program;
use super::program::{Builtins, Dispatch, Kind, PlanCode, Program, Relevant, Select};
use crate::data::error::{Result, Site};
use crate::data::term::{Datum, Literal, literal, unpack};
use crate::data::value::{Callee, Value};
use crate::languages::bdi::{Cx, Pending};
use crate::logic::beliefs;
use crate::logic::search::Code;

#[derive(Debug)]
pub struct Definition {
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
    pub project: Option<&'static crate::languages::asl::generated::Project>,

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
    pub relevant: Relevant,
    pub placement: ir::Placement,
    pub functions: &'static [&'static Function],
    pub foreign: Option<Foreign>,
}

#[derive(Debug)]
pub enum Foreign {
    Speaker(usize),
    Deliberator(crate::languages::apl::generated::Deliberator),
}

#[derive(Debug)]
pub struct Library {
    pub name: &'static str,
    pub module: &'static str,
    pub functions: &'static [&'static Function],
}

#[derive(Debug)]
pub enum Belief {
    Fact(Datum),
    /// A long run of them, packed.
    Facts(&'static str),
    Rule(&'static Rule),
}

#[derive(Debug)]
pub struct Rule {
    pub predicate: (&'static str, usize),
    pub file: &'static str,
    pub line: u32,
    /// What Scryer is given, if a query needs it.
    pub text: &'static str,
    pub code: Option<Code>,
}

#[derive(Debug)]
pub struct Plan {
    pub label: Option<&'static str>,
    pub change: Change,
    pub trigger: Datum,
    /// The file, the line and the heading.
    pub place: (&'static str, u32, &'static str),
    /// What `ask_how` returns. It is empty in a program that never asks.
    pub text: &'static str,
    /// What `ask_how` passes on with it.
    pub functions: &'static [&'static Function],
    pub select: Select,
}

#[derive(Debug)]
pub struct Function {
    pub id: usize,
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    pub defaults: &'static [Datum],
    pub effects: Effects,
    /// Takes one argument for each parameter.
    pub call: fn(&mut [Value], &mut Cx) -> Result<Pending>,
}

pub const NO_EFFECTS: Effects = Effects { may_wait: false, waits: false, changes: false };

impl Definition {
    pub fn load(&self) -> Program {
        let interface = self.interface();
        let mut builtins = Vec::new();
        let kind = |agent: &&AgentType| {
            let literal_of = |datum: &Datum| literal_in(&datum.to_term());
            let plans: Vec<_> = agent
                .plans
                .iter()
                .map(|plan| Rc::new(plan.load(literal_of(&plan.trigger))))
                .collect();
            Rc::new(Kind {
                index: agent.id,
                placement: agent.placement,
                beliefs: agent.beliefs.iter().flat_map(Belief::load).collect(),
                objectives: agent.objectives.iter().map(literal_of).map(program::initial).collect(),
                has_plans_for: program::changes_with_plans(&plans),
                plans,
                own_plans: agent.own_plans,
                dispatch: Dispatch::Compiled(agent.relevant),
                gains_plans: self.gains_plans && agent.foreign.is_none(),
                foreign: agent.foreign.as_ref().map(|foreign| match foreign {
                    Foreign::Speaker(member) => program::Foreign::Speaker(*member),
                    Foreign::Deliberator(rules) => {
                        program::Foreign::Deliberator(rules.load().into())
                    }
                }),
                builtins: Builtins::shared(agent.prolog_libraries, &interface, &mut builtins),
            })
        };
        let kinds = self.agent_types.iter().map(kind).collect();
        let functions = self.functions.iter().map(|function| Callee::Compiled(function)).collect();
        let world = |(name, parameters): &(&str, &[(&str, &str)])| ir::World {
            name: (*name).to_owned(),
            parameters: parameters
                .iter()
                .map(|&(key, value)| (key.to_owned(), value.to_owned()))
                .collect(),
        };
        Program {
            sources: Vec::new(),
            digest: self.digest,
            worlds: self.worlds.iter().map(world).collect(),
            interface,
            functions,
            kinds,
            setup: self.setup.map(|setup| FunctionId(setup.id)),
            project: self.project.map(|project| project.load()).unwrap_or_default(),
        }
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
        }
    }
}

fn owned<C: FromIterator<String>>(names: &[&str]) -> C {
    names.iter().map(|&name| name.to_owned()).collect()
}

fn literal_in(term: &Value) -> Literal {
    Literal::from_term(term).unwrap_or_else(|| literal(Value::None, []))
}

impl Belief {
    fn load(&self) -> Vec<program::Belief> {
        let fact = |term| program::Belief::Fact(program::initial(literal_in(&term)));
        match self {
            Self::Fact(datum) => vec![fact(datum.to_term())],
            Self::Facts(packed) => unpack(packed).map(fact).collect(),
            Self::Rule(Rule { predicate: (name, arity), file, line, text, code }) => {
                let place = (Site::of_rule(file, name, *arity), *line);
                vec![program::Belief::Rule(
                    Value::of_program(name),
                    *arity,
                    Rc::new(beliefs::Rule::from_text(text, *code, place)),
                )]
            }
        }
    }
}

impl Plan {
    fn load(&self, trigger: Literal) -> program::Plan {
        program::Plan {
            label: self.label.map(str::to_owned),
            change: self.change,
            trigger,
            text: self.text.to_owned(),
            site: Site::new(self.place.0, self.place.2),
            line: self.place.1,
            functions: self.functions.iter().map(|function| FunctionId(function.id)).collect(),
            code: PlanCode::Compiled(self.select),
        }
    }
}

impl Function {
    fn signature(&self) -> Signature {
        let constant = |default: &Datum| match *default {
            Datum::Bool(value) => Constant::Bool(value),
            Datum::Int(value) => Constant::Number(Number::Int(value)),
            Datum::Big(digits) => Constant::Number(Number::Big(digits.to_owned())),
            Datum::Float(value) => Constant::Number(Number::Float(value)),
            Datum::Text(text) => Constant::Text(text.to_owned()),
            _ => Constant::None,
        };
        Signature {
            name: self.name.to_owned(),
            parameters: owned(self.parameters),
            defaults: self.defaults.iter().map(constant).collect(),
            effects: self.effects,
        }
    }
}
