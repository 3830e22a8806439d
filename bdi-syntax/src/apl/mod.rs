//! The front end for 2APL and 3APL.
//!
//! A plan is a list of terms `step(Action, Place)`. The runtime has plans in the same form once a
//! rule may rewrite them. The actions are:
//!
//! | action | what it stands for |
//! | --- | --- |
//! | `skip`, `print([Term], Names)` | `Names` has the name of each variable, and then the variable |
//! | `test(Query)` | a query may hold `$goal(Query)`, `$exact(Query)` and `$module(Name, Query)` |
//! | `update(Atom)`, `add(Atom)`, `remove(Atom)` | changes to the beliefs |
//! | `call(Atom)` | an abstract action, or an achieve goal |
//! | `send(To, Performative, Language, Ontology, Content)` | |
//! | `external(Environment, Atom, Result, Seconds)` | |
//! | `goal(Operation, Atoms)` | an adoption or a drop, by its name in classic 2APL |
//! | `module(Name, Operation)` | `create(File)`, `clone(Name)`, `release`, `execute(Query)`, `steps(Plan)` |
//! | `if(Query, Plan, Plan)`, `while(Query, Plan)`, `atomic(Plan)`, `choice(Plans)` | |
//! | `plan(Variable)` | a plan variable |

mod beliefs;
pub mod blockworld;
mod grammar;
mod heads;
mod lints;
mod load;
mod lower;
mod parse;
mod project_file;
mod scan;
mod syntax;

pub(crate) use lints::check;
pub(crate) use load::{Agent, Reader};
pub(crate) use lower::agent as lower;
pub(crate) use project_file::{Environment, project};
pub use syntax::{EXACT_GOAL, GOAL, IN_MODULE, RELATIONS, SPLIT};

use crate::ir::{Dialect, Role};
use crate::{SourceFile, Symbol, SymbolKind};

pub(crate) fn outline(file: &SourceFile, dialect: Dialect) -> Vec<Symbol> {
    let parsed = parse::file(file, Some(dialect), &mut Vec::new());
    let beliefs = parsed.clauses.iter().filter_map(|clause| {
        Some(Symbol::new(SymbolKind::Belief, beliefs::defined(clause)?.0, clause.span))
    });
    let rules = parsed.rules.iter().filter_map(|rule| {
        let head = match rule.role {
            Role::Initial => return None,
            Role::Repair => {
                syntax::action(rule.head.children().next()?).1.first().unwrap_or(&rule.head)
            }
            _ => &rule.head,
        };
        let name = head.subterms().find_map(|part| part.literal()).map_or("rule", |(name, _)| name);
        Some(match rule.role {
            Role::Update => Symbol::new(SymbolKind::Function, name, rule.head.span),
            _ => Symbol::new(SymbolKind::Plan, name, rule.span.to(rule.guard.span)),
        })
    });
    beliefs.chain(rules).collect()
}
