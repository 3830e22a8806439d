//! The order of terms: numbers, strings, lists, literals, and then variables.

use std::cmp::Ordering;

use bdi_syntax::asl::{Form, split_namespace};

use crate::limits::deeper;
use crate::value::Value;

fn rank(term: &Value) -> u8 {
    match term {
        Value::Int(_) | Value::Float(_) => 0,
        Value::Var(_) => 5,
        _ if term.form() == Some(Form::String) => 1,
        _ if term.is_list() => 2,
        _ if term.as_collection().is_some() => 4,
        _ => 3,
    }
}

/// For terms that are resolved.
pub fn order(mut a: &Value, mut b: &Value) -> Ordering {
    while let (Some((first, rest)), Some((second, others))) = (a.as_cell(), b.as_cell()) {
        match deeper(|| order(first, second)) {
            Ordering::Equal => (a, b) = (rest, others),
            unequal => return unequal,
        }
    }
    rank(a).cmp(&rank(b)).then_with(|| match (a, b) {
        (Value::Int(a), Value::Int(b)) => a.cmp(b),
        (Value::Var(a), Value::Var(b)) => a.cmp(b),
        _ if let Some((a, b)) = a.as_double().zip(b.as_double()) => {
            a.partial_cmp(&b).unwrap_or(a.is_nan().cmp(&b.is_nan()))
        }
        // Jason compares strings with their closing quotes.
        _ if let Some((a, b)) = a.as_string().zip(b.as_string()) => {
            a.bytes().chain(*b"\"").cmp(b.bytes().chain(*b"\""))
        }
        _ if a.is_list() => a.as_cell().is_some().cmp(&b.as_cell().is_some()),
        _ if a.is_same_object(b) => Ordering::Equal,
        _ if let Some((a, b)) = a.as_collection().zip(b.as_collection()) => {
            deeper(|| in_turn(&a.borrow().contents(), &b.borrow().contents()))
        }
        _ => deeper(|| order_of_literals(a, b)),
    })
}

fn in_turn(first: &[Value], second: &[Value]) -> Ordering {
    first
        .iter()
        .zip(second)
        .map(|(a, b)| order(a, b))
        .find(|order| order.is_ne())
        .unwrap_or(first.len().cmp(&second.len()))
}

fn order_of_literals(a: &Value, b: &Value) -> Ordering {
    fn key(term: &Value) -> ((&str, &str, bool, Form), &[Value]) {
        let (form, name, args) = term.formed().unwrap_or((Form::Structure, term.name(), &[]));
        let (namespace, rest) = split_namespace(name);
        (
            (
                namespace.unwrap_or("default"),
                rest.trim_start_matches('~'),
                rest.starts_with('~'),
                form,
            ),
            args,
        )
    }
    let ((a, notes), (b, other_notes)) = (a.split_notes(), b.split_notes());
    let ((name, args), (other_name, other_args)) = (key(a), key(b));
    let bare = if rank(a) == 3 && rank(b) == 3 {
        name.cmp(&other_name).then_with(|| in_turn(args, other_args))
    } else {
        order(a, b)
    };
    bare.then_with(|| order(notes, other_notes))
}

pub mod relations {
    use std::cmp::Ordering;

    use bdi_syntax::asl::{Form, qualified_name, split_namespace};
    use bdi_syntax::ir::Relation;

    use crate::asl::terms::build::{annotated, build, structure};
    use crate::asl::terms::list;
    use crate::asl::terms::store::resolve;
    use crate::asl::terms::unify::unify;
    use crate::engine::Cx;
    use crate::error::Result;
    use crate::text;
    use crate::value::Value;

    #[inline(never)]
    fn compare(a: &Value, b: &Value, cx: &mut Cx) -> Result<Ordering> {
        match (cx.follow(a), cx.follow(b)) {
            (Value::Int(a), Value::Int(b)) => Ok(a.cmp(b)),
            _ => Ok(super::order(&resolve(a, cx)?, &resolve(b, cx)?)),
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
                    Relation::Spell => spell(a, b, cx),
                }
            }
        };
    }

    comparisons! {
        Equal equal is_eq, NotEqual not_equal is_ne, Less less is_lt, LessOrEqual less_or_equal is_le,
        Greater greater is_gt, GreaterOrEqual greater_or_equal is_ge,
    }

    /// `Literal =.. [Namespace, Name, Arguments, Annotations]`, where the namespace may be left out.
    pub fn spell(term: &Value, parts: &Value, cx: &mut Cx) -> Result<bool> {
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
}
