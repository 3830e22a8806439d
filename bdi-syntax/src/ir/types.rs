//! Finds the locals that only ever hold one kind of number, or a boolean, so they can be unboxed.
//!
//! A local has one type for the whole body. It starts unknown, takes the type of what is assigned to it,
//! and becomes `Value` once two assignments disagree. Types only widen, so repeating the pass ends.
//!
//! An integer also has a bound on its magnitude, and a sum or a product is an `Int` only if its bound
//! fits 64 bits. Anything else is a `Value`, which can outgrow them. A counter, which only steps by
//! one or two, is bounded by time: at a step a nanosecond, it takes 18 years to drift by [`DRIFT`].

use super::*;

/// The bound of an integer of which nothing more is known.
const ANY: u64 = 1 << 63;
const DRIFT: u64 = 1 << 60;
const LONGEST_STEP: u64 = 2;
/// Of a length, a position in a sequence, or the code of a character.
const LENGTH: u64 = 1 << 40;
/// How often a local may widen before its bound is given up, so that the pass ends soon.
const WIDENINGS: u8 = 6;

/// A type, and the bound of an `Int` or of the items of a `Range`.
#[derive(Clone, Copy, PartialEq)]
struct Known(Type, u64);

impl From<Type> for Known {
    fn from(ty: Type) -> Self {
        Self(ty, ANY)
    }
}

pub(super) fn infer(body: &mut Body, parameters: &[Local], context: &[Stmt]) {
    let mut statements = Vec::new();
    for statement in context.iter().chain(body.states.iter().flat_map(|state| &state.statements)) {
        statement.walk(&mut |inner| statements.push(inner));
    }
    let mut types: Vec<Option<Known>> = vec![None; body.locals.len()];
    let (mut is_counter, mut widenings) = (vec![false; types.len()], vec![0; types.len()]);
    parameters.iter().for_each(|parameter| types[parameter.0] = Some(Type::Value.into()));
    for counter in statements.iter().copied().filter_map(stepped) {
        is_counter[counter.0] = true;
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for statement in &statements {
            let mut given = first_assigned(statement, &types);
            for Local(local) in statement.assigns() {
                let given = match given.replace(Type::Value.into()) {
                    Some(Known(Type::Int, _)) if stepped(statement).is_some() => None,
                    Some(Known(Type::Int, start)) if is_counter[local] => {
                        Some(Known(Type::Int, ANY.min(start + DRIFT)))
                    }
                    other => other,
                };
                if let Some(wider) =
                    join(types[local], given).filter(|&wider| types[local] != Some(wider))
                {
                    (widenings[local], has_changed) = (widenings[local] + 1, true);
                    types[local] =
                        Some(if widenings[local] > WIDENINGS { wider.0.into() } else { wider });
                }
            }
        }
    }
    for (local, known) in body.locals.iter_mut().zip(types) {
        Known(local.ty, local.bound) = known.unwrap_or(Type::Value.into());
    }
}

/// The local that a statement such as `count += 1` steps.
fn stepped(statement: &Stmt) -> Option<Local> {
    use Arithmetic::{Add, Subtract};
    let StmtKind::Assign(Target::Local(local), Expr::Apply(op, operands)) = &statement.kind else {
        return None;
    };
    let (Op::Arithmetic(Add | Subtract) | Op::Augment(Add | Subtract), [Expr::Local(read), step]) =
        (op, operands.as_slice())
    else {
        return None;
    };
    (read == local && step.as_int()?.unsigned_abs() <= LONGEST_STEP).then_some(*local)
}

/// What the first local that the statement assigns is given. Any others hold plain values.
fn first_assigned(statement: &Stmt, types: &[Option<Known>]) -> Option<Known> {
    let of = |expr: &Expr| type_of(expr, &|local| types[local.0]);
    let item_of = |Known(cursor, bound)| {
        if cursor == Type::Range { Known(Type::Int, bound) } else { Type::Value.into() }
    };
    match &statement.kind {
        StmtKind::Assign(Target::Local(_), value) => of(value),
        StmtKind::Assign(Target::Solution { .. }, _) | StmtKind::Exists(..) => {
            Some(Type::Bool.into())
        }
        StmtKind::For { cursor, .. } => of(cursor).map(item_of),
        StmtKind::Advance { cursor, .. } => types[cursor.0].map(item_of),
        _ => Some(Type::Value.into()),
    }
}

fn join(a: Option<Known>, b: Option<Known>) -> Option<Known> {
    match (a, b) {
        (Some(a), Some(b)) if a.0 != b.0 => Some(Type::Value.into()),
        (Some(a), Some(b)) => Some(Known(a.0, a.1.max(b.1))),
        _ => a.or(b),
    }
}

impl Body {
    pub fn type_of(&self, expr: &Expr) -> Type {
        let known = |local: Local| Some(Known(self.locals[local.0].ty, self.locals[local.0].bound));
        type_of(expr, &known).map_or(Type::Value, |known| known.0)
    }
}

/// `None` while the type of a local that decides it is still unknown.
fn type_of(expr: &Expr, local_type: &dyn Fn(Local) -> Option<Known>) -> Option<Known> {
    let of = |expr| type_of(expr, local_type);
    match expr {
        Expr::Constant(Constant::Bool(_)) => Some(Type::Bool.into()),
        Expr::Constant(Constant::Number(Number::Int(n))) => {
            Some(Known(Type::Int, n.unsigned_abs()))
        }
        Expr::Constant(Constant::Number(Number::Float(_))) => Some(Type::Float.into()),
        Expr::Local(local) => local_type(*local),
        Expr::And(left, right) | Expr::Or(left, right) => join(of(left), of(right)),
        Expr::Choose(parts) => join(of(&parts[1]), of(&parts[2])),
        Expr::Apply(Op::Negate | Op::Plus, operands) => {
            Some(if of(&operands[0])?.0 == Type::Float { Type::Float } else { Type::Value }.into())
        }
        Expr::Apply(Op::Arithmetic(op) | Op::Augment(op), operands) => {
            Some(arithmetic_type(*op, operands, of(&operands[0])?, of(&operands[1])?))
        }
        Expr::Apply(Op::Range, operands) => {
            let bound = |known: Known| if known.0 == Type::Int { known.1 } else { ANY };
            let (start, stop) = (bound(of(&operands[0])?), bound(of(&operands[1])?));
            let counts =
                operands[2].as_int().is_some_and(|step| step.unsigned_abs() <= LONGEST_STEP);
            Some(Known(Type::Range, start.max(stop).min(if counts { start + DRIFT } else { ANY })))
        }
        Expr::Apply(Op::Builtin(id), _)
            if id.get().returns == Type::Int && id.get().module != "random" =>
        {
            Some(Known(Type::Int, LENGTH))
        }
        Expr::Apply(op, _) => Some(result_type(op).into()),
        _ => Some(Type::Value.into()),
    }
}

/// Of an operation whose operands don't decide it.
fn result_type(op: &Op) -> Type {
    match op {
        Op::Compare(_) | Op::Not => Type::Bool,
        Op::Builtin(id) => id.get().returns,
        Op::Logic(Logic::Count) => Type::Range,
        Op::Iterate | Op::Logic(Logic::Solutions) => Type::Cursor,
        Op::Logic(Logic::Mark | Logic::Tally) => Type::Int,
        Op::Logic(Logic::Apl(primitive)) if primitive.is_test() => Type::Bool,
        Op::Logic(
            Logic::Unify
            | Logic::Includes
            | Logic::Catches
            | Logic::Relate(_)
            | Logic::Proceed
            | Logic::Attempt(_),
        ) => Type::Bool,
        Op::Act(act)
            if !act.remote && matches!(act.action, Action::AskOne | Action::HasObjective) =>
        {
            Type::Bool
        }
        _ => Type::Value,
    }
}

fn arithmetic_type(op: Arithmetic, operands: &[Expr], left: Known, right: Known) -> Known {
    use Arithmetic::*;
    let bound = match (op, left, right) {
        (Divide, ..) => return Type::Float.into(),
        // A string on the left of `%` is a format.
        (Modulo, Known(Type::Value, _), _) => None,
        (Add | Subtract | Multiply | FloorDivide | Modulo | Power, Known(Type::Float, _), _)
        | (Add | Subtract | Multiply | FloorDivide | Modulo | Power, _, Known(Type::Float, _)) => {
            return Type::Float.into();
        }
        (BitAnd, ..) if let Some(mask @ 0..) = operands[1].as_int() => Some(mask.unsigned_abs()),
        (_, Known(Type::Int, left), Known(Type::Int, right)) => {
            // rustc would take arithmetic on bare constants for that of `i32`.
            let is_typed =
                operands.iter().any(|part| matches!(part, Expr::Local(_) | Expr::Apply(..)));
            let fits = |bound: &u64| is_typed && *bound < ANY;
            match op {
                Add | Subtract => left.checked_add(right).filter(fits),
                Multiply => left.checked_mul(right).filter(fits),
                FloorDivide => Some(left).filter(fits),
                Modulo => Some(right),
                ShiftRight => Some(left),
                BitAnd | BitOr | BitXor => {
                    Some((left.max(right).min(ANY - 1) + 1).next_power_of_two())
                }
                _ => None,
            }
        }
        _ => None,
    };
    bound.map_or(Type::Value.into(), |bound| Known(Type::Int, bound))
}
