//! Finds the modes and the determinism of an agent's rules, as Mercury does, so that they can
//! become functions that need no logic variables.
//!
//! A *mode* says of each argument whether it is an input, which is ground when the predicate is
//! called, or an output, which is unbound then and ground in every solution. A predicate in one
//! mode is a *procedure*.
//!
//! 1. `prolog` and `agentspeak` read the clauses into one form, that of `clauses`.
//! 2. `demand` finds the modes in which plans call predicates.
//! 3. `lower` follows a clause from left to right, and turns each goal into [`Step`]s that test,
//!    take apart or build ground terms. That asks for the procedures of the calls. A clause that
//!    would need a variable inside a term rejects its procedure, and with it all that call it.
//! 4. `determinism` finds the procedures that have one solution at most, and `arrange` the places
//!    where only the first solution matters.
//!
//! The general search stays the definition. The functions have no effects, so at an error, or at
//! anything else that they don't provide for, they give up and the general search starts again.

mod agentspeak;
mod arrange;
mod clauses;
mod demand;
mod determinism;
mod lower;
mod prolog;
mod steps;

use std::collections::{BTreeMap, BTreeSet};

pub use clauses::{Clause, Collection, Dialect, Generator, Order, Predicate, Signs, Term};
pub use steps::{Body, Source, Step, Test};

use crate::ir::{Owner, Program};
use demand::Demand;

/// More than this would cost more in building than they are likely to save.
const MOST_PROCEDURES: usize = 256;

/// Whether each argument is an output.
pub type Mode = Vec<bool>;

/// The rules of one agent type or agent file.
#[derive(Debug)]
pub struct Modes {
    pub dialect: Dialect,
    /// Those with rules, and all that they call.
    pub predicates: Vec<Predicate>,
    pub procedures: Vec<Procedure>,
    /// Whether a search that has had solutions, and starts again, is sure to find the same.
    may_repeat: bool,
    predicate_positions: BTreeMap<(String, usize), usize>,
    procedure_positions: BTreeMap<(usize, Mode), usize>,
}

#[derive(Debug)]
pub struct Procedure {
    pub predicate: usize,
    pub mode: Mode,
    /// Whether the general search is expected to call it.
    pub is_entry: bool,
    /// Whether it has one solution at most.
    pub is_single: bool,
    /// False if it is only tried in case a query that the compiler can't see needs it.
    is_called: bool,
    bodies: Result<Vec<Body>, Rejection>,
}

/// Why a procedure is left to the general search.
#[derive(Clone, Debug)]
struct Rejection {
    file: String,
    line: u32,
    reason: String,
}

impl Procedure {
    fn is_compiled(&self) -> bool {
        self.bodies.is_ok()
    }

    fn bodies(&self) -> &[Body] {
        self.bodies.as_deref().unwrap_or_default()
    }
}

impl Modes {
    /// `None` for an owner that has no rules.
    pub fn of(owner: Owner, program: &Program) -> Option<Self> {
        let (dialect, predicates) = match owner {
            Owner::Agent(index) => prolog::predicates(&program.agents[index], program),
            Owner::Source(index) => (Dialect::AgentSpeak, agentspeak::predicates(index, program)),
            Owner::Library(_) | Owner::Environment => return None,
        };
        if predicates.is_empty() {
            return None;
        }
        let key = |predicate: &Predicate| (predicate.name.clone(), predicate.arity);
        let demand = Demand::of(program);
        let mut modes = Self {
            dialect,
            may_repeat: dialect != Dialect::AgentSpeak || !demand.has_queries_that_change_beliefs,
            predicate_positions: predicates.iter().map(key).zip(0..).collect(),
            predicates,
            procedures: Vec::new(),
            procedure_positions: BTreeMap::new(),
        };
        modes.add_entries(&demand);
        modes.lower_procedures(0);
        let called = modes.procedures.len();
        modes.add_likely_entries();
        modes.lower_procedures(called);
        modes.procedures[called..].iter_mut().for_each(|procedure| procedure.is_called = false);
        let callers = modes.callers();
        modes.reject_callers(&callers);
        modes.find_determinism(&callers);
        Some(modes)
    }

    fn predicate(&mut self, name: &str, arity: usize) -> usize {
        *self.predicate_positions.entry((name.to_owned(), arity)).or_insert_with(|| {
            self.predicates.push(Predicate::new(name, arity));
            self.predicates.len() - 1
        })
    }

    fn procedure(&mut self, predicate: usize, mode: Mode) -> usize {
        *self.procedure_positions.entry((predicate, mode.clone())).or_insert_with(|| {
            let (is_entry, is_single, is_called, bodies) = (false, true, true, Ok(Vec::new()));
            let procedure = Procedure { predicate, mode, is_entry, is_single, is_called, bodies };
            self.procedures.push(procedure);
            self.procedures.len() - 1
        })
    }

    /// Lowers the procedures from this one on, and those that they ask for.
    fn lower_procedures(&mut self, mut position: usize) {
        while let Some(Procedure { predicate, mode, .. }) = self.procedures.get(position) {
            let (predicate, mode) = (self.predicates[*predicate].clone(), mode.clone());
            let lower = |clause: &Clause| {
                let obstacle = predicate.obstacle.filter(|_| position < MOST_PROCEDURES);
                let body = match obstacle {
                    Some(obstacle) => Err(obstacle.to_owned()),
                    None if position >= MOST_PROCEDURES => Err(format!(
                        "the agent's rules are called in over {MOST_PROCEDURES} other ways"
                    )),
                    None => lower::clause(clause, &mode, self),
                };
                body.map_err(|reason| Rejection {
                    file: clause.file.clone(),
                    line: clause.line,
                    reason,
                })
            };
            let bodies: Result<_, _> = predicate.clauses.iter().map(lower).collect();
            if bodies.is_err() && position < MOST_PROCEDURES {
                predicate.clauses.iter().for_each(|clause| self.add_callees(clause, &mode));
            }
            self.procedures[position].bodies = bodies;
            position += 1;
        }
    }

    /// For each procedure, those that call it.
    fn callers(&self) -> Vec<BTreeSet<usize>> {
        let mut callers = vec![BTreeSet::new(); self.procedures.len()];
        for (caller, procedure) in self.procedures.iter().enumerate() {
            for body in procedure.bodies() {
                steps::walk(&body.steps, &mut |step| {
                    if let Step::Call { procedure, .. } = step {
                        callers[*procedure].insert(caller);
                    }
                });
            }
        }
        callers
    }

    fn reject_callers(&mut self, callers: &[BTreeSet<usize>]) {
        let all = 0..self.procedures.len();
        let mut rejected: Vec<_> = all.filter(|&at| !self.procedures[at].is_compiled()).collect();
        while let Some(callee) = rejected.pop() {
            let Err(cause) = self.procedures[callee].bodies.clone() else { continue };
            for &caller in &callers[callee] {
                if self.procedures[caller].is_compiled() {
                    self.procedures[caller].bodies = Err(cause.clone());
                    rejected.push(caller);
                }
            }
        }
        for (callee, callers) in callers.iter().enumerate() {
            let is_general = |&caller: &usize| !self.procedures[caller].is_compiled();
            self.procedures[callee].is_entry |= callers.iter().any(is_general);
        }
    }

    /// Whether the general search may call its code.
    pub fn may_enter(&self, procedure: &Procedure) -> bool {
        // The belief base finds the code through a rule.
        let has_rule = self.predicates[procedure.predicate].clauses.iter().any(|own| !own.is_fact);
        has_rule && procedure.is_compiled() && (procedure.is_single || self.may_repeat)
    }

    /// The built-ins that the clauses of a predicate rely on, which a belief could hide.
    pub fn builtins(&self, predicate: usize) -> impl Iterator<Item = &(String, usize)> {
        let own = self.procedures.iter().filter(move |procedure| procedure.predicate == predicate);
        own.flat_map(Procedure::bodies).flat_map(|body| &body.builtins)
    }

    /// A procedure as Prolog's manuals write it: `pick(-, +, -)`.
    pub fn signature(&self, procedure: &Procedure) -> String {
        let name = &self.predicates[procedure.predicate].name;
        let signs = procedure.mode.iter().map(|&is_output| if is_output { "-" } else { "+" });
        match signs.collect::<Vec<_>>().join(", ") {
            signs if signs.is_empty() => name.clone(),
            signs => format!("{name}({signs})"),
        }
    }
}

/// The calls of rules that take the general search: the file and line that cause it, and why.
pub fn explain(program: &Program) -> Vec<(String, u32, String)> {
    let mut found = BTreeSet::new();
    let sources = program.project.iter().flat_map(|project| 0..project.sources.len());
    for owner in (0..program.agents.len()).map(Owner::Agent).chain(sources.map(Owner::Source)) {
        let Some(modes) = Modes::of(owner, program) else { continue };
        for procedure in modes.procedures.iter().filter(|procedure| procedure.is_called) {
            if let Err(Rejection { file, line, reason }) = &procedure.bodies {
                let call = modes.signature(procedure);
                let sentence = format!("`{call}` takes the general search, because {reason}");
                found.insert((file.clone(), *line, sentence));
            }
        }
    }
    found.into_iter().collect()
}
