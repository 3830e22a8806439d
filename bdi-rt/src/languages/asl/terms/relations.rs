//! The comparisons of terms, and `=..`.

use std::cmp::Ordering;

use bdi_syntax::ir::{Form, Relation, qualified_name, split_namespace};

use super::store::resolve;
use super::unify::unify;
use crate::data::error::Result;
use crate::data::term::forms::{annotated, build, list, structure};
use crate::data::term::order::order;
use crate::data::value::Value;
use crate::languages::asl::Cx;
use crate::text;

#[inline(never)]
fn compare(a: &Value, b: &Value, cx: &mut Cx) -> Result<Ordering> {
    match (cx.follow(a), cx.follow(b)) {
        (Value::Int(a), Value::Int(b)) => Ok(a.cmp(b)),
        _ => Ok(order(&resolve(a, cx)?, &resolve(b, cx)?)),
    }
}

macro_rules! comparisons {
    ($($relation:ident $name:ident $holds:ident,)*) => {
        $(#[inline(always)]
        pub fn $name(a: &Value, b: &Value, cx: &mut Cx) -> Result<bool> {
            match (a, b) {
                (Value::Int(a), Value::Int(b)) => Ok(a.cmp(b).$holds()),
                _ => compare(a, b, cx).map(Ordering::$holds),
            }
        })*

        pub fn relate(relation: Relation, a: &Value, b: &Value, cx: &mut Cx) -> Result<bool> {
            match relation {
                $(Relation::$relation => $name(a, b, cx),)*
                Relation::Univ => univ(a, b, cx),
            }
        }
    };
}

comparisons! {
    Equal equal is_eq, NotEqual not_equal is_ne, Less less is_lt, LessOrEqual less_or_equal is_le,
    Greater greater is_gt, GreaterOrEqual greater_or_equal is_ge,
}

/// `Literal =.. [Namespace, Name, Arguments, Annotations]`, where the namespace may be left out.
pub fn univ(term: &Value, parts: &Value, cx: &mut Cx) -> Result<bool> {
    let (term, parts) = (resolve(term, cx)?, resolve(parts, cx)?);
    let items: Vec<_> = parts.cell_items().cloned().collect();
    if let Some((Form::Plan, _, plan)) = term.formed() {
        return unify(&list(plan[..4].to_vec()), &parts, cx);
    }
    let functor = term.as_literal().or_else(|| {
        term.as_compound()
            .filter(|other| other.form != Form::String && !term.is_variable())
            .map(|other| (&other.name, other.args.as_slice()))
    });
    if let Some((name, args)) = functor {
        let (namespace, name) = split_namespace(name.name());
        let all = [
            namespace.unwrap_or("default").into(),
            name.into(),
            list(args.to_vec()),
            term.split_notes().1.clone(),
        ];
        return unify(&list(all[usize::from(items.len() == 3)..].to_vec()), &parts, cx);
    }
    let (namespace, rest) = match items.as_slice() {
        [.., body] if items.len() == 4 && body.form() == Some(Form::Body) => {
            return unify(&term, &build(Form::Plan, text!("<-"), items), cx);
        }
        [namespace, rest @ ..] if rest.len() == 3 => (namespace.name(), rest),
        rest => ("default", rest),
    };
    let Some(name) = rest.first().and_then(|name| name.as_str().or(name.as_string())) else {
        return Ok(false);
    };
    let bare = structure(
        qualified_name(namespace, name).into(),
        &rest.get(1).map_or(Vec::new(), |args| args.cell_items().cloned().collect()),
    );
    unify(
        &term,
        &annotated(&bare, rest.get(2).filter(|notes| notes.is_list()).unwrap_or(&Value::Nil)),
        cx,
    )
}
