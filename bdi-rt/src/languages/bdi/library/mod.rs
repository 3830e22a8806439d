//! The built-in functions, methods and standard libraries.
//!
//! The compiler has checked the number of arguments, by the list in `bdi_syntax::builtins`.

mod agents;
pub mod functions;
pub mod gui;
pub mod json;
pub mod keywords;
pub mod math;
pub mod methods;
pub mod random;
pub mod strings;
pub mod time;

use bdi_syntax::builtins::BuiltinId;

use super::Cx;
use crate::data::error::{Result, fail};
use crate::data::value::Value;

pub(crate) type Arguments<'a> = &'a [&'a Value];

/// An argument that may be left out, or given as `none`.
fn optional<'a>(arguments: Arguments<'a>, position: usize) -> Option<&'a Value> {
    arguments.get(position).copied().filter(|argument| !argument.is_none())
}

type Entry = fn(Arguments, &mut Cx) -> Result<Value>;

macro_rules! entries {
    ($($module:ident { $($name:literal => $rust:ident($min:expr, $max:expr) -> $returns:ident $access:ident;)* })*) => {
        static ENTRIES: &[Entry] = &[$($(entries!(@$access $module::$rust),)*)*];
    };
    (@pure $function:path) => { |arguments, _| $function(arguments).map(Value::from) };
    (@$access:ident $function:path) => { |arguments, cx| $function(arguments, cx).map(Value::from) };
}
bdi_syntax::for_each_builtin!(entries);

/// Calls a built-in that was chosen at run time.
pub(crate) fn call(id: BuiltinId, arguments: &[Value], cx: &mut Cx) -> Result<Value> {
    if let Some(message) = id.get().arity_error(arguments.len()) {
        return fail!("{message}");
    }
    ENTRIES[id.0](&arguments.iter().collect::<smallvec::SmallVec<[_; 4]>>(), cx)
}
