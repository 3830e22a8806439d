//! The operations that a typed form can hold: their types, and how each is written.

use bdi_syntax::builtins::BuiltinId;
use bdi_syntax::ir::{Arithmetic, Comparison, Expr, Op, Type};

use super::super::symbols::Operation as _;
use super::shape::{Shape, WIDEST};

/// Why an expression has no shape.
pub enum Stop {
    /// Not before more is known.
    Waiting,
    Unfit,
}

pub struct Operation {
    pub spelling: Spelling,
    /// What the operands after the first must be, if that isn't plain from their shapes.
    pub others: Vec<Shape>,
    pub result: Shape,
}

/// A call that is `checked` gives an `Option`.
#[derive(Clone, Copy)]
pub enum Spelling {
    /// An operator of Rust. Beside a float, an integer becomes one.
    Operator,
    Divide,
    /// A function of `rt::int`.
    Integer(&'static str),
    /// A function of `rt::typed`.
    Function(&'static str),
    Method {
        name: &'static str,
        is_checked: bool,
    },
    /// The general operation, on boxed numbers.
    General,
    Field(usize),
    /// The operand itself.
    Same,
    /// One that has a form of its own, such as a tuple.
    Special,
}

fn gives(spelling: Spelling, others: &[&Shape], result: &Shape) -> Result<Operation, Stop> {
    let others = others.iter().copied().cloned().collect();
    Ok(Operation { spelling, others, result: result.clone() })
}

fn method(name: &'static str) -> Spelling {
    Spelling::Method { name, is_checked: false }
}

fn checked(name: &'static str) -> Spelling {
    Spelling::Method { name, is_checked: true }
}

fn refuse(shapes: &[Shape]) -> Result<Operation, Stop> {
    let is_open = shapes.iter().any(|shape| matches!(shape, Shape::Unknown(_)));
    Err(if is_open { Stop::Waiting } else { Stop::Unfit })
}

/// An unknown shape passes every test here, so the last pass of inference is the one that decides.
pub fn operation(op: &Op, operands: &[Expr], shapes: &[Shape]) -> Result<Operation, Stop> {
    use Shape::*;
    use Spelling::*;
    match (op, shapes) {
        (Op::Arithmetic(op), [left, right]) => arithmetic(*op, false, left, right),
        (Op::Augment(op), [left, right]) => arithmetic(*op, true, left, right),
        (Op::Compare(test), [left, right]) => comparison(*test, left, right),
        (Op::Negate, [Int]) => gives(Integer("negate"), &[], &Int),
        (Op::Negate, [Float]) => gives(Special, &[], &Float),
        (Op::Copy, [only]) if only.is_copy() => gives(Same, &[], only),
        (Op::Tuple, parts) if (2..=WIDEST).contains(&parts.len()) => {
            gives(Special, &[], &Tuple(parts.to_vec()))
        }
        (Op::List, [first, rest @ ..]) => {
            gives(Special, &vec![first; rest.len()], &first.clone().list())
        }
        (Op::Dict, [key, value, ..]) if key.is_key() => {
            let others = Vec::from_iter([value, key].into_iter().cycle().take(shapes.len() - 1));
            gives(Special, &others, &Dict([key.clone(), value.clone()].into()))
        }
        (Op::Range, [Int, ..]) => gives(Special, &[&Int, &Int], &Items(Int.into())),
        (Op::Index, [Tuple(parts), _]) => {
            let index = operands[1].as_int().ok_or(Stop::Unfit)?;
            let index = if index < 0 { index + parts.len() as i64 } else { index };
            let position = usize::try_from(index).map_err(|_| Stop::Unfit)?;
            gives(Field(position), &[], parts.get(position).ok_or(Stop::Unfit)?)
        }
        (Op::Slice, [list @ List(_), Int | Nothing, Int | Nothing, Nothing]) => {
            gives(Special, &[], list)
        }
        (Op::Builtin(id), _) => builtin(*id, shapes),
        (_, [container, ..]) if let Some((key, item)) = keyed(container) => match op {
            Op::Index => gives(checked("item"), &[key], item),
            Op::SetIndex => gives(checked("set"), &[key, item], &Nothing),
            Op::DeleteIndex => gives(checked("delete"), &[key], &Nothing),
            Op::Iterate => gives(method("each"), &[], &Items(container.parts()[0].clone().into())),
            _ => refuse(shapes),
        },
        _ => refuse(shapes),
    }
}

/// What a list or a dict is indexed by, and what that gives.
fn keyed(container: &Shape) -> Option<(&Shape, &Shape)> {
    match container {
        Shape::List(item) => Some((&Shape::Int, item)),
        Shape::Dict(parts) if parts[0].is_key() => Some((&parts[0], &parts[1])),
        _ => None,
    }
}

fn arithmetic(
    op: Arithmetic,
    in_place: bool,
    left: &Shape,
    right: &Shape,
) -> Result<Operation, Stop> {
    use Arithmetic::*;
    use Shape::{Float, Int, List, Unknown};
    match (op, left, right) {
        (Divide, Int | Float | Unknown(_), Int | Float | Unknown(_)) => {
            gives(Spelling::Divide, &[], &Float)
        }
        (_, Int, Int) => gives(Spelling::Integer(op.name()), &[], &Int),
        (Add | Subtract | Multiply, Int | Float, Int | Float) => {
            gives(Spelling::Operator, &[], &Float)
        }
        (FloorDivide | Modulo | Power, Int | Float, Int | Float) => {
            gives(Spelling::General, &[], &Float)
        }
        (Add, List(_), _) => {
            gives(checked(if in_place { "extended" } else { "joined" }), &[left], left)
        }
        (Multiply, List(_), _) if !in_place => gives(checked("repeated"), &[&Int], left),
        _ => refuse(&[left.clone(), right.clone()]),
    }
}

fn comparison(test: Comparison, left: &Shape, right: &Shape) -> Result<Operation, Stop> {
    use Comparison::*;
    use Shape::{Bool, Dict, List, Unknown};
    match (test, left, right) {
        (In, _, List(_)) if left.has_equality() => {
            gives(Spelling::Special, &[&left.clone().list()], &Bool)
        }
        (In, _, Dict(parts)) if left.is_key() => {
            gives(Spelling::Special, &[&Dict([left.clone(), parts[1].clone()].into())], &Bool)
        }
        (In | Is, ..) | (_, Unknown(_), _) | (.., Unknown(_)) => {
            refuse(&[left.clone(), right.clone()])
        }
        _ if left.is_number() && right.is_number() => gives(Spelling::Operator, &[], &Bool),
        (Equal | NotEqual, ..) if left.has_equality() => gives(Spelling::Operator, &[left], &Bool),
        (Less | LessOrEqual | Greater | GreaterOrEqual, ..)
            if left.has_order() && *left != Bool =>
        {
            gives(Spelling::Operator, &[left], &Bool)
        }
        _ => Err(Stop::Unfit),
    }
}

fn builtin(id: BuiltinId, shapes: &[Shape]) -> Result<Operation, Stop> {
    use Shape::*;
    use Spelling::*;
    let (module, name, returns) = (id.get().module, id.get().name, id.get().returns);
    let are_numbers = shapes.iter().all(Shape::is_number);
    match (module, name, shapes) {
        ("functions", "abs", [Int]) => gives(Integer("abs"), &[], &Int),
        ("functions", "min" | "max", [first, _]) if first.has_order() => {
            gives(Function(name), &[first], first)
        }
        ("functions", "range", [Int] | [Int, Int]) => gives(Special, &[], &Int.list()),
        ("functions", "abs" | "float", [_]) | ("functions", "round", [Float, Int])
            if are_numbers =>
        {
            gives(General, &[], &Float)
        }
        ("functions", "int" | "round", [_])
        | ("functions", "pow", [Int, Int, Int])
        | (
            "math",
            "floor" | "ceil" | "trunc" | "gcd" | "lcm" | "isqrt" | "factorial" | "comb",
            _,
        ) if are_numbers => gives(General, &[], &Int),
        ("math", ..) if are_numbers && returns == Type::Float => gives(General, &[], &Float),
        ("math", ..) if are_numbers && returns == Type::Bool => gives(General, &[], &Bool),
        ("functions" | "methods", _, [container, rest @ ..])
            if let Some((key, item)) = keyed(container) =>
        {
            match (name, container, rest) {
                ("len", _, []) => gives(method("length"), &[], &Int),
                ("pop", _, [_]) => gives(checked("pop_at"), &[key], item),
                (_, List(_), _) => on_list(name, container, item, rest),
                ("get", _, [_, _]) => gives(method(name), &[key, item], item),
                ("keys" | "list", _, []) => gives(method("keys"), &[], &key.clone().list()),
                ("values", _, []) => gives(method(name), &[], &item.clone().list()),
                ("items", _, []) => {
                    gives(method(name), &[], &Tuple(container.parts().to_vec()).list())
                }
                _ => Err(Stop::Unfit),
            }
        }
        _ => refuse(shapes),
    }
}

fn on_list(
    name: &'static str,
    list: &Shape,
    item: &Shape,
    rest: &[Shape],
) -> Result<Operation, Stop> {
    use Shape::*;
    let pairs = |first: &Shape, second: &Shape| Tuple(vec![first.clone(), second.clone()]).list();
    match (name, item, rest) {
        ("append", _, [_]) => gives(checked(name), &[item], &Nothing),
        ("insert", _, [_, _]) => gives(checked(name), &[&Int, item], &Nothing),
        ("extend", _, [_]) => gives(checked(name), &[list], &Nothing),
        ("pop", _, []) => gives(checked(name), &[], item),
        ("reverse", _, []) => gives(checked(name), &[], &Nothing),
        ("copy" | "list", _, []) => gives(method("copy"), &[], list),
        ("reversed", _, []) => gives(method(name), &[], list),
        ("enumerate", _, []) => gives(method(name), &[], &pairs(&Int, item)),
        ("zip", _, [List(other)]) => gives(method(name), &[], &pairs(item, other)),
        ("sort", _, []) if item.has_order() => gives(checked(name), &[], &Nothing),
        ("sorted", _, []) if item.has_order() => gives(checked(name), &[], list),
        ("min" | "max", _, []) if item.has_order() => gives(checked(name), &[], item),
        ("sum", Int, []) => gives(checked(name), &[], item),
        ("sum", Float, []) => gives(checked("real_sum"), &[], item),
        ("any" | "all", Bool, []) => gives(method(name), &[], item),
        _ => refuse(&[std::slice::from_ref(item), rest].concat()),
    }
}
