//! Keeps Scryer's copy of each agent's beliefs up to date, as far as queries need it.

use std::fmt::Write;

use bdi_syntax::prolog::{ANNOTATED, predicates};
use hashbrown::{HashMap, HashSet};

use super::machine::Machine;
use super::writer::{Canonical, Quoted};
use crate::data::error::Result;
use crate::data::limits::deeper;
use crate::data::value::Value;
use crate::logic::beliefs::{Beliefs, Table};
use crate::logic::builtins::Builtins;
use crate::logic::reasoner::Reasoner;

/// Scryer never frees a retracted clause, which holds about 3 KB, nor all of a query.
const GARBAGE_CLAUSES: usize = 5_000;
const FACTS_IN_A_COMMAND: usize = 200;

pub struct Bridge {
    pub(super) machine: Machine,
    /// By the serial of an agent, and the position of a table.
    copies: HashMap<(u32, usize), Copy>,
    /// The agents whose optional libraries are on offer.
    equipped: HashSet<u32>,
    clauses: usize,
    garbage: usize,
    /// How often it has forgotten every agent. It is part of their names in Scryer.
    era: u64,
}

/// What a table held when it was last sent.
#[derive(Clone, Copy)]
struct Copy {
    revision: u32,
    rows: u32,
}

impl Bridge {
    pub fn start(builtins: &Builtins) -> Result<Box<Self>> {
        let mut machine = Machine::start();
        let offers =
            predicates::PRELUDE.iter().map(|library| offer(library, "user", "_", builtins));
        machine.command(&offers.collect::<Vec<_>>().join(","))?;
        Ok(Box::new(Self {
            machine,
            copies: HashMap::new(),
            equipped: HashSet::new(),
            clauses: 0,
            garbage: 0,
            era: 0,
        }))
    }

    /// For when the agents have been put back into another state.
    pub fn forget(&mut self) {
        self.garbage += std::mem::take(&mut self.clauses) + self.copies.len() + self.equipped.len();
        self.copies.clear();
        self.equipped.clear();
        self.era += 1;
    }

    /// Whether starting afresh would free more than it costs.
    pub fn has_grown(&self) -> bool {
        self.garbage > GARBAGE_CLAUSES + self.clauses
    }

    /// Sends what `goal` can reach, and gives the atom that stands for the agent.
    pub fn synchronise(&mut self, cx: &dyn Reasoner, goal: &Value) -> Result<String> {
        let (serial, (beliefs, builtins)) = (cx.serial(), cx.base());
        let prefix = format!("{}:", self.era << 32 | u64::from(serial));
        let atom = Quoted(&prefix).to_string();
        if !builtins.libraries.is_empty() && self.equipped.insert(serial) {
            if let Some(arithmetic) = cx.arithmetic() {
                self.machine.load_arithmetic(arithmetic.clauses);
                self.machine.command(&format!("assertz(bdi_one_number({atom}))"))?;
            }
            for library in
                builtins.libraries.iter().filter_map(|name| predicates::optional_library(name))
            {
                self.machine.command(&format!(
                    "use_module(library({0})),{1}",
                    library.name,
                    offer(library, library.name, &atom, builtins)
                ))?;
            }
        }
        self.garbage += 1;
        let mut changed = Vec::new();
        for position in reached(beliefs, goal)? {
            let table = &beliefs.tables[position];
            match self.copies.insert(
                (serial, position),
                Copy { revision: table.revision, rows: table.row_count() },
            ) {
                Some(copy) if copy.revision == table.revision => {
                    changed.push((table, copy.rows, false))
                }
                copy => {
                    let dropped = copy.map_or(0, |copy| copy.rows as usize).min(self.clauses);
                    (self.clauses, self.garbage) =
                        (self.clauses - dropped, self.garbage + dropped + table.rules().len());
                    // All are declared before any rule is sent, since they hide built-ins.
                    self.machine.command(&format!(
                        "bdi_clear({atom},{},{})",
                        Quoted(table.name.name()),
                        table.arity()
                    ))?;
                    changed.push((table, 0, true));
                }
            }
        }
        for (table, mut row, with_rules) in changed {
            for (before, rule) in table.rules().iter().filter(|_| with_rules) {
                self.send_facts(&prefix, table, std::mem::replace(&mut row, *before)..*before)?;
                let (terms, notes) = (rule.terms()?, rule.notes()?);
                let (head, notes, body) = (
                    Canonical(&terms.head.bare_term()).to_string(),
                    Canonical(&notes),
                    Canonical(&terms.body),
                );
                self.machine
                    .command(&format!("bdi_add_rule(assertz,{atom},{head},{notes},{body})"))?;
            }
            self.send_facts(&prefix, table, row..table.row_count())?;
        }
        Ok(atom)
    }

    fn send_facts(
        &mut self,
        prefix: &str,
        table: &Table,
        rows: std::ops::Range<u32>,
    ) -> Result<()> {
        let name = Quoted(&format!("{prefix}{}", table.name.name())).to_string();
        let rows: Vec<_> = rows.filter(|&row| table.is_live(row)).collect();
        self.clauses += rows.len();
        rows.chunks(FACTS_IN_A_COMMAND).try_for_each(|rows| {
            let mut facts = String::new();
            for &row in rows {
                let _ = write!(facts, ",{name}(");
                let _ =
                    table.args(row).iter().try_for_each(|arg| write!(facts, "{},", Canonical(arg)));
                let _ = write!(facts, "{})", Canonical(&table.notes(row).to_list()));
            }
            self.machine.command(&format!("bdi_add_all([{}])", &facts[1..]))
        })
    }
}

/// The command that offers a library's predicates to an agent, less those that the program hides.
fn offer(library: &predicates::Library, module: &str, agent: &str, builtins: &Builtins) -> String {
    let offered = library
        .predicates()
        .filter(|&(name, arity)| builtins.has(&name.into(), arity))
        .map(|(name, arity)| {
            let goals: Vec<_> = predicates::goal_arguments(name, arity)
                .iter()
                .map(|(position, extra)| format!("{position}-{extra}"))
                .collect();
            format!("bdi_builtin({},{arity},{agent},{module},[{}])", Quoted(name), goals.join(","))
        });
    format!("bdi_add_all([{}])", offered.collect::<Vec<_>>().join(","))
}

/// The tables that solving a goal may consult: all of them, if it can call a computed goal.
fn reached(beliefs: &Beliefs, goal: &Value) -> Result<Vec<usize>> {
    let mut tables = Vec::new();
    let mut is_known = note_calls(goal, 0, beliefs, &mut tables);
    let mut visited = 0;
    while is_known && let Some(&table) = tables.get(visited) {
        visited += 1;
        for (_, rule) in beliefs.tables[table].rules() {
            is_known &= note_calls(&rule.terms()?.body, 0, beliefs, &mut tables);
        }
    }
    Ok(if is_known { tables } else { (0..beliefs.tables.len()).collect() })
}

/// Adds the tables that a goal calls with `extra` more arguments. `false` if they can't be known.
fn note_calls(goal: &Value, extra: usize, beliefs: &Beliefs, tables: &mut Vec<usize>) -> bool {
    let Some((name, args)) = goal.as_callable() else { return !matches!(goal, Value::Var(_)) };
    if let Some(table) = beliefs.find(name, args.len() + extra) {
        if !tables.contains(&table) {
            tables.push(table);
        }
        return true;
    }
    let inner = match (name.name(), args.len() + extra) {
        ("abolish" | "current_predicate", 1) => return false,
        ("asserta" | "assertz" | "retract" | "retractall", 1) | ("clause" | ANNOTATED, 2) => {
            vec![(0, 0)]
        }
        (":-", 2) => vec![(0, 0), (1, 0)],
        (name, arity) => predicates::goal_arguments(name, arity),
    };
    deeper(|| {
        inner.into_iter().all(|(position, extra)| {
            args.get(position).is_some_and(|arg| note_calls(arg, extra, beliefs, tables))
        })
    })
}
