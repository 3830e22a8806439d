//! What generated code names. It changes with the compiler, so no other code should use it.

pub use crate::apl::generated as apl;
pub use crate::asl::generated as asl;
pub use crate::engine::bases::{
    add_belief, add_objective, has_objective, order, remove_belief, remove_objective,
};
pub use crate::engine::calls::{
    builtin, call_member, call_remote, call_value, closure, sleep, take,
};
pub use crate::engine::plans::{achieve, add_plan};
pub use crate::engine::requests::{Subject, act, ask, solution};
pub use crate::engine::{Shown, View};
pub use crate::engine::{accept, answer, call, global, now, set_global};
pub use crate::host::native::native;
pub use crate::ops::*;
pub use crate::query::{annotations, ask_all, ask_one, holds, solutions};
pub use crate::search::arithmetic as prolog;
pub use crate::stdlib::{functions, gui, json, keywords, math, methods, random, strings, time};
pub use crate::tables::{
    AgentType, Belief, Definition, Foreign, Function, Instances, Library, NO_EFFECTS, Plan, Rule,
};
pub use crate::term::{
    ANY, CONS, Datum, NIL, big, cells, compound, identical, literal, parts, thaw, var,
};
pub use crate::value::{Cursor, Range, Symbol, Value};

/// The names that generated code uses with no prefix. None is in lower case, as agents' own are.
pub mod prelude {
    pub use bdi_syntax::asl::{Form, Trigger};
    pub use bdi_syntax::ir::{Action, Change, Effects, Placement};

    pub use crate::engine::{Cx, Intention, Machine, Pending, Step};
    pub use crate::error::{At, Result, Site};
    pub use crate::search::{Flow, Search};
    pub use crate::tables::Belief::Fact;
    pub use crate::term::Datum::{Any, Big, Bool, Float, Int, List, Special, Term, Text, Var};
    pub use crate::term::Literal;
    pub use crate::text;
    pub use crate::value::{Symbol, Value};
}

/// Generated code names this, so code of another format fails to compile with the way out in view.
pub const FORMAT_1_OR_RUN_BDI_TRANSPILE_AGAIN: () = ();
