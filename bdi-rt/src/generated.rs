//! What generated code names. It changes with the compiler, so no other code should use it.

mod sites;

mod terms;

pub use crate::data::term::{ANY, CONS, NIL, big, cells, compound, identical, parts, thaw, var};
pub use crate::data::value::{Cursor, Range, Shown, Symbol, Value};
pub use crate::kernel::view::View;
pub use crate::languages::bdi::calls::{
    builtin, call_member, call_remote, call_value, closure, native, sleep, take,
};
pub use crate::languages::bdi::library::{
    functions, gui, json, keywords, math, methods, random, strings, time,
};
pub use crate::languages::bdi::operations::*;
pub use crate::languages::bdi::ops::*;
pub use crate::languages::bdi::tables::{Function, NO_EFFECTS, Plan};
pub use crate::languages::bdi::{global, set_global};
pub use crate::logic::search::arithmetic as prolog;
pub use crate::system::definition::{AgentType, Definition, Foreign, Instances, Library};
pub use crate::tables::{Belief, Datum, Rule};

pub mod modes {
    pub use crate::modes::*;
}

/// All of the above, for a program that would take too long to build with every operation inlined.
pub mod compact {
    pub use super::*;
    pub use crate::languages::bdi::compact::{
        add_belief, add_objective, believes, facts, first_fact, passed_through, remove_belief,
        send_belief, send_objective, solutions,
    };
}

pub mod int {
    pub use crate::data::ops::int::*;
}

/// What the code of every language with logic variables names.
mod logic {
    pub use super::terms::{Piece, assemble, list, string, structure, term};
    pub use crate::data::term::forms::{part, plain_literal as literal};
    pub use crate::kernel::machine::{Position, accept};
    pub use crate::kernel::variables::{fresh, import, mark, undo};
}

pub mod asl {
    pub use bdi_syntax::ir::{Failure, Settings, StepKind};

    pub use super::logic::*;
    pub use crate::languages::asl::operations::{accept, *};
    pub use crate::languages::asl::tables::{Belief, Member, Plan, Project, Rule, Source};
    pub use crate::languages::asl::{AgentSpeak, Cx};
}

pub mod apl {
    pub use bdi_syntax::ir::{Dialect, Role};

    pub use super::logic::*;
    pub use crate::languages::apl::operations::*;
    pub use crate::languages::apl::rules::{AplAgent, Rule};
    pub use crate::languages::apl::{Apl, Cx};

    pub type Resumable = crate::kernel::machine::Resumable<Apl>;
}

/// The names that generated code uses with no prefix. None is in lower case, as agents' own are.
/// The module of an agent in another language than `.bdi` imports its own `Cx`.
pub mod prelude {
    pub use bdi_syntax::ir::{Action, Change, Effects, Form, Placement, Trigger};

    pub use super::sites::On;
    pub use crate::data::error::{At, Result, Site};
    pub use crate::data::term::Literal;
    pub use crate::data::value::{Symbol, Value};
    pub use crate::kernel::machine::{Flow, Machine, Next};
    pub use crate::languages::bdi::intention::{Intention, Pending};
    pub use crate::languages::bdi::starting::Triggered;
    pub use crate::languages::bdi::{Bdi, Cx};
    pub use crate::logic::search::{Control, Search};
    pub use crate::tables::Belief::Fact;
    pub use crate::tables::Datum::{Any, Big, Bool, Float, Int, List, Special, Term, Text, Var};
    pub use crate::text;
}

/// The values of locals that have none yet.
#[inline(always)]
pub fn unassigned<const N: usize>() -> [Value; N] {
    [const { Value::Unassigned }; N]
}

/// Generated code names this, so code of another format fails to compile with the way out in view.
pub const FORMAT_3_OR_RUN_BDI_TRANSPILE_AGAIN: () = ();
