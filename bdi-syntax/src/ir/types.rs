//! Finds the locals that only ever hold one kind of number, or a boolean, so they can be unboxed.
//!
//! A local has one type for the whole body. It starts unknown, takes the type of what is assigned to it,
//! and becomes `Value` once two assignments disagree. Types only widen, so repeating the pass ends.

use super::*;

pub(super) fn infer(body: &mut Body, parameters: &[Local], context: &[Stmt]) {
    let mut types: Vec<Option<Type>> = vec![None; body.locals.len()];
    for parameter in parameters {
        types[parameter.0] = Some(Type::Value);
    }
    let statements =
        || context.iter().chain(body.states.iter().flat_map(|state| &state.statements));
    loop {
        let before = types.clone();
        statements().for_each(|statement| statement.walk(&mut |inner| widen(inner, &mut types)));
        if before == types {
            break;
        }
    }
    for (local, ty) in body.locals.iter_mut().zip(types) {
        local.ty = ty.unwrap_or(Type::Value);
    }
}

fn widen(statement: &Stmt, types: &mut [Option<Type>]) {
    let of = |expr: &Expr| type_of(expr, &|local| types[local.0]);
    let item_of = |cursor| if cursor == Type::Range { Type::Int } else { Type::Value };
    // The type of the first local that the statement assigns. Any others hold plain values.
    let first = match &statement.kind {
        StmtKind::Assign(Target::Local(_), value) => of(value),
        StmtKind::Assign(Target::Solution { .. }, _) | StmtKind::Exists(..) => Some(Type::Bool),
        StmtKind::For { cursor, .. } => of(cursor).map(item_of),
        StmtKind::Advance { cursor, .. } => types[cursor.0].map(item_of),
        _ => Some(Type::Value),
    };
    for (position, local) in statement.assigns().into_iter().enumerate() {
        types[local.0] =
            join(types[local.0], if position == 0 { first } else { Some(Type::Value) });
    }
}

fn join(a: Option<Type>, b: Option<Type>) -> Option<Type> {
    match (a, b) {
        (Some(a), Some(b)) if a != b => Some(Type::Value),
        _ => a.or(b),
    }
}

impl Body {
    pub fn type_of(&self, expr: &Expr) -> Type {
        type_of(expr, &|local| Some(self.locals[local.0].ty)).unwrap_or(Type::Value)
    }
}

/// `None` while the type of a local that decides it is still unknown.
fn type_of(expr: &Expr, local_type: &dyn Fn(Local) -> Option<Type>) -> Option<Type> {
    let of = |expr| type_of(expr, local_type);
    Some(match expr {
        Expr::Constant(Constant::Bool(_)) => Type::Bool,
        Expr::Constant(Constant::Number(Number::Int(_))) => Type::Int,
        Expr::Constant(Constant::Number(Number::Float(_))) => Type::Float,
        Expr::Local(local) => local_type(*local)?,
        Expr::And(left, right) | Expr::Or(left, right) => join(of(left), of(right))?,
        Expr::Choose(parts) => join(of(&parts[1]), of(&parts[2]))?,
        Expr::Apply(op, operands) => match op {
            Op::Compare(_) | Op::Not => Type::Bool,
            Op::Builtin(id) => id.get().returns,
            Op::Range | Op::Logic(Logic::Count) => Type::Range,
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
            Op::Negate | Op::Plus if of(&operands[0])? == Type::Float => Type::Float,
            Op::Arithmetic(op) | Op::Augment(op) => {
                arithmetic_type(*op, of(&operands[0])?, of(&operands[1])?)
            }
            Op::Act(act)
                if !act.remote && matches!(act.action, Action::AskOne | Action::HasObjective) =>
            {
                Type::Bool
            }
            _ => Type::Value,
        },
        _ => Type::Value,
    })
}

/// Sums and products of integers can outgrow 64 bits, so they are plain values.
fn arithmetic_type(op: Arithmetic, left: Type, right: Type) -> Type {
    use Arithmetic::*;
    match (op, left, right) {
        (Divide, ..) => Type::Float,
        // A string on the left of `%` is a format.
        (Modulo, Type::Value, _) => Type::Value,
        (Add | Subtract | Multiply | FloorDivide | Modulo | Power, Type::Float, _)
        | (Add | Subtract | Multiply | FloorDivide | Modulo | Power, _, Type::Float) => Type::Float,
        (Modulo | BitAnd | BitOr | BitXor | ShiftRight, Type::Int, Type::Int) => Type::Int,
        _ => Type::Value,
    }
}
