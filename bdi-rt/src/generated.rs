//! What generated code names. It changes with the compiler, so no other code should use it.

pub use crate::data::ops::*;
pub use crate::data::term::{
    ANY, CONS, Datum, NIL, big, cells, compound, identical, literal, parts, thaw, var,
};
pub use crate::data::value::{Cursor, Range, Symbol, Value};
pub use crate::kernel::host::native::native;
pub use crate::languages::apl::generated as apl;
pub use crate::languages::asl::generated as asl;
pub use crate::languages::bdi::bases::{
    add_belief, add_objective, has_objective, order, remove_belief, remove_objective,
};
pub use crate::languages::bdi::calls::{
    builtin, call_member, call_remote, call_value, closure, sleep, take,
};
pub use crate::languages::bdi::library::{
    functions, gui, json, keywords, math, methods, random, strings, time,
};
pub use crate::languages::bdi::plans::{achieve, add_plan};
pub use crate::languages::bdi::requests::{Subject, act, ask, solution};
pub use crate::languages::bdi::{Shown, View};
pub use crate::languages::bdi::{accept, answer, call, global, now, set_global};
pub use crate::logic::query::{annotations, ask_all, ask_one, holds, solutions};
pub use crate::logic::search::arithmetic as prolog;
pub use crate::system::tables::{
    AgentType, Belief, Definition, Foreign, Function, Instances, Library, NO_EFFECTS, Plan, Rule,
};

/// The names that generated code uses with no prefix. None is in lower case, as agents' own are.
pub mod prelude {
    pub use bdi_syntax::asl::{Form, Trigger};
    pub use bdi_syntax::ir::{Action, Change, Effects, Placement};

    pub use crate::data::error::{At, Result, Site};
    pub use crate::data::term::Datum::{
        Any, Big, Bool, Float, Int, List, Special, Term, Text, Var,
    };
    pub use crate::data::term::Literal;
    pub use crate::data::value::{Symbol, Value};
    pub use crate::languages::bdi::{Cx, Intention, Machine, Pending, Step};
    pub use crate::logic::search::{Flow, Search};
    pub use crate::system::tables::Belief::Fact;
    pub use crate::text;
}

/// Generated code names this, so code of another format fails to compile with the way out in view.
pub const FORMAT_1_OR_RUN_BDI_TRANSPILE_AGAIN: () = ();
