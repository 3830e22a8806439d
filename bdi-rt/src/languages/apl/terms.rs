//! Terms and their arithmetic. There is one kind of number, and a whole one is held as an integer.

use bdi_syntax::asl::Form;
use bdi_syntax::prolog::ANNOTATED;

use crate::data::error::{Result, fail};
use crate::data::limits::deeper;
use crate::data::term::Compact;
use crate::data::term::forms::number;
use crate::data::term::{Literal, cells, formed, literal};
use crate::data::value::Value;
use crate::languages::bdi::Cx;

pub fn atom_of(term: &Value) -> Literal {
    let (name, args) = term.as_callable().unwrap_or((term, &[]));
    literal(name.clone(), args.iter().cloned())
}

/// The term with its bound variables replaced, and with the value of each sum or product that is
/// an argument and has become ground.
pub fn settled(term: &Value, cx: &Cx) -> Value {
    let (mut items, mut term) = (Vec::new(), cx.follow(term));
    while let Some((item, rest)) = term.as_cell().filter(|_| !term.is_ground()) {
        items.push(deeper(|| settled(item, cx)));
        term = cx.follow(rest);
    }
    let last = match term.as_compound().filter(|compound| !compound.is_ground) {
        Some(compound) => {
            let args =
                deeper(|| compound.args.iter().map(|arg| settled_argument(arg, cx)).collect());
            formed(compound.form, compound.name.clone(), args)
        }
        None => term.clone(),
    };
    cells(items, last)
}

pub fn settle(term: &Value, cx: &mut Cx) -> Result<Value> {
    Ok(settled_argument(term, cx))
}

pub fn settled_argument(term: &Value, cx: &Cx) -> Value {
    let term = settled(term, cx);
    let Some(compound) = term.as_compound() else { return term };
    let operands = compound
        .args
        .first()
        .and_then(Value::as_double)
        .zip(compound.args.last().and_then(Value::as_double));
    let value = match (compound.name.name(), compound.args.len(), operands) {
        (sign @ ("+" | "-" | "*" | "/"), 2, Some((a, b))) => binary(sign, a, b),
        ("-", 1, Some((a, _))) => Some(-a),
        _ => None,
    };
    value.filter(|value| value.is_finite()).map_or(term, number)
}

pub fn evaluate(term: &Value, cx: &mut Cx) -> Result<f64> {
    let term = cx.follow(term).clone();
    if let Some(value) = term.as_double() {
        return Ok(value);
    }
    if matches!(term.parts(), Some(("rand", []) | ("random", [_]))) {
        cx.check_explorable("`rand` or `random`")?;
    }
    let mut operand = |term| deeper(|| evaluate(term, cx));
    let value = match term.parts() {
        Some(("rand", [])) => Some(cx.agent_mut().random.f64()),
        Some(("random", [limit])) => Some(operand(limit)? * cx.agent_mut().random.f64()),
        Some(("pi", [])) => Some(std::f64::consts::PI),
        Some(("e", [])) => Some(std::f64::consts::E),
        Some((name, [a])) => unary(name, operand(a)?),
        Some((name, [a, b])) if name != "." => binary(name, operand(a)?, operand(b)?),
        None if matches!(term, Value::Var(_)) => {
            return fail!("arithmetic met a variable that has no value");
        }
        None => Some(term.to_float()?),
        Some(_) => None,
    };
    match value {
        Some(value) if value.is_finite() => Ok(value),
        Some(_) => fail!("{} has no finite value", Compact(&settled(&term, cx))),
        None => fail!("expected a number, found {}", Compact(&settled(&term, cx))),
    }
}

fn unary(name: &str, a: f64) -> Option<f64> {
    Some(match name {
        "-" => -a,
        "+" | "float" => a,
        "int" | "truncate" => a.trunc(),
        "abs" => a.abs(),
        "sign" => f64::from(i8::from(a > 0.0) - i8::from(a < 0.0)),
        "floor" => a.floor(),
        "ceil" | "ceiling" => a.ceil(),
        "round" | "integer" => a.round(),
        "sqrt" => a.sqrt(),
        "exp" => a.exp(),
        "log" => a.ln(),
        "sin" => a.sin(),
        "cos" => a.cos(),
        "tan" => a.tan(),
        "asin" => a.asin(),
        "acos" => a.acos(),
        "atan" => a.atan(),
        _ => return None,
    })
}

fn binary(name: &str, a: f64, b: f64) -> Option<f64> {
    Some(match name {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "mod" => a - b * (a / b).floor(),
        "rem" => a % b,
        "**" | "^" | "pow" => a.powf(b),
        "min" => a.min(b),
        "max" => a.max(b),
        _ => return None,
    })
}

/// A term of `.bdi` or of the host as these agents hold it: with no annotations and no whole floats.
pub fn adopted(term: &Value) -> Value {
    match (term, term.as_compound()) {
        (Value::Float(x), _) => number(x.get()),
        (Value::True | Value::False | Value::None, _) => term.name().into(),
        (_, Some(compound)) if compound.name.name() == ANNOTATED => adopted(&compound.args[0]),
        (_, Some(compound)) => {
            let args = deeper(|| compound.args.iter().map(adopted).collect());
            formed(Form::Structure, compound.name.clone(), args)
        }
        _ => term.clone(),
    }
}
