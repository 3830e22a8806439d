//! What the runtime calls the IR's operations, and the variants of the enums that both have.
//!
//! Each name is written out, so that renaming a variant of the IR can't change generated code.

use bdi_syntax::ir::{
    Action, Arithmetic, Calculation, Change, Comparison, Dialect, Failure, Form, Placement,
    Primitive, Relation, Role, StepKind, Trigger,
};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// An operation that is one function of the runtime.
pub trait Operation: Copy {
    fn name(self) -> &'static str;
}

/// A value that is a variant of one of the runtime's enums.
pub trait Variant: Copy {
    fn name(self) -> &'static str;
}

pub fn variant(value: impl Variant) -> Ident {
    format_ident!("{}", value.name())
}

pub fn action(action: Action) -> TokenStream {
    match action {
        Action::Change(change) => {
            let change = variant(change);
            quote!(Action::Change(Change::#change))
        }
        Action::AskOne => quote!(Action::AskOne),
        Action::AskAll => quote!(Action::AskAll),
        Action::HasObjective => quote!(Action::HasObjective),
        Action::Achieve => quote!(Action::Achieve),
        Action::AskHow => quote!(Action::AskHow),
        Action::RemovePlan => quote!(Action::RemovePlan),
    }
}

macro_rules! names {
    ($kind:ident: $($type:ident { $($variant:ident => $name:literal,)* })*) => {$(
        impl $kind for $type {
            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    )*};
}

names! {
    Operation:
    Arithmetic {
        Add => "add", Subtract => "subtract", Multiply => "multiply", Divide => "divide",
        FloorDivide => "floor_divide", Modulo => "modulo", Power => "power", BitAnd => "bit_and",
        BitOr => "bit_or", BitXor => "bit_xor", ShiftLeft => "shift_left",
        ShiftRight => "shift_right",
    }
    Comparison {
        Equal => "equal", NotEqual => "not_equal", Less => "less", LessOrEqual => "less_or_equal",
        Greater => "greater", GreaterOrEqual => "greater_or_equal", In => "is_in", Is => "is",
    }
    Calculation {
        Add => "plus", Subtract => "minus", Multiply => "times", Divide => "divide", Div => "div",
        Mod => "modulo", Power => "power",
    }
    Relation {
        Equal => "equal", NotEqual => "not_equal", Less => "less", LessOrEqual => "less_or_equal",
        Greater => "greater", GreaterOrEqual => "greater_or_equal", Univ => "univ",
    }
    Primitive {
        Believes => "believes", Solve => "solve", Settle => "settle", Relate => "relate",
        Update => "update", Call => "call", Send => "send", External => "external",
        ChangeGoals => "change_goals", UseModule => "use_module", IsDescribing => "is_describing",
        Skip => "skip", Print => "print", Add => "add", Remove => "remove", Assert => "assert",
        Retract => "retract", CallLast => "call_last", Enter => "enter", Leave => "leave",
        Stall => "stall", Fail => "fail", Unbind => "unbind", Describe => "describe",
        EndRound => "end_round", Rewrite => "rewrite",
    }
}

names! {
    Variant:
    Change {
        AddBelief => "AddBelief", RemoveBelief => "RemoveBelief", AddObjective => "AddObjective",
        RemoveObjective => "RemoveObjective",
    }
    StepKind {
        Achieve => "Achieve", AchieveLast => "AchieveLast", AchieveInNewIntention => "AchieveInNewIntention",
        Test => "Test", TestLast => "TestLast", Add => "Add", AddAtEnd => "AddAtEnd",
        AddInNewIntention => "AddInNewIntention", Remove => "Remove", RemoveInNewIntention => "RemoveInNewIntention",
        Replace => "Replace",
    }
    Dialect {
        Two => "Two", Three => "Three",
    }
    Failure {
        Constraint => "Constraint", TestGoal => "TestGoal", Action => "Action",
    }
    Form {
        Structure => "Structure", String => "String", Annotated => "Annotated",
        Qualified => "Qualified", Negated => "Negated", Formula => "Formula",
        Operator => "Operator", Action => "Action", Step => "Step", Body => "Body",
        Trigger => "Trigger", Plan => "Plan", Rule => "Rule",
    }
    Placement {
        Pinned => "Pinned", Light => "Light", Busy => "Busy",
    }
    Role {
        Initial => "Initial", Reactive => "Reactive", Goal => "Goal", Procedure => "Procedure",
        Update => "Update", Repair => "Repair",
    }
    Trigger {
        Added => "Added", Removed => "Removed", Achieve => "Achieve",
        AchieveFailed => "AchieveFailed", Test => "Test", TestFailed => "TestFailed",
        AchieveState => "AchieveState", TestState => "TestState", BeliefState => "BeliefState",
    }
}
