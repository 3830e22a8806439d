//! A second form of a function, in which every value has one type: `i64`, `f64`, a tuple, or a list
//! or a dict of such.
//!
//! General code enters it where the arguments are numbers or booleans. It then changes nothing but the
//! containers that it makes, which its callees share. So at an overflow or an error it gives `None`, and
//! the general form starts afresh. Only the general form ever reports an error.

mod infer;
mod operations;
mod shape;
mod write;

use std::collections::{BTreeMap, BTreeSet};

use bdi_syntax::ir::{Body, Constant, Expr, FunctionId, Op, Stmt, Type, Unit, walk_expressions};
pub use shape::Shape;

pub struct Form {
    pub function: FunctionId,
    /// The parameters are the first.
    pub locals: Vec<Shape>,
    pub result: Shape,
    /// The shapes of its empty containers, and of the globals that it reads.
    open: BTreeMap<*const Expr, Shape>,
    /// The form that it calls for each function.
    callees: BTreeMap<FunctionId, usize>,
}

/// A function has a form for each set of types that it is called with.
#[derive(Default)]
pub struct Forms {
    pub all: Vec<Form>,
    /// The form that the general one tries first.
    pub entries: BTreeMap<FunctionId, usize>,
    by_signature: BTreeMap<(FunctionId, Vec<Shape>), usize>,
}

/// Guesses at what comes from general code. A wrong one only costs the test that finds it wrong.
#[derive(Default)]
struct Hints {
    float_parameters: BTreeSet<(FunctionId, usize)>,
    /// Those that aren't integers. `None` is no number at all.
    globals: BTreeMap<usize, Option<Shape>>,
}

impl Hints {
    fn note(&mut self, body: &Body, expr: &Expr) {
        match expr {
            Expr::Apply(Op::Call(id), arguments) => {
                let floats =
                    (0..arguments.len()).filter(|&at| body.type_of(&arguments[at]) == Type::Float);
                self.float_parameters.extend(floats.map(|position| (*id, position)));
            }
            Expr::Apply(Op::SetGlobal(position), value) => {
                let shape = match (&value[0], body.type_of(&value[0])) {
                    (_, Type::Float) => Some(Shape::Float),
                    (_, Type::Bool) => Some(Shape::Bool),
                    (
                        Expr::Constant(Constant::Text(_))
                        | Expr::Apply(Op::List | Op::Dict | Op::Tuple, _),
                        _,
                    ) => None,
                    _ => return,
                };
                self.globals.insert(*position, shape);
            }
            _ => {}
        }
    }
}

pub fn find(unit: &Unit) -> Forms {
    let (mut hints, mut forms) = (Hints::default(), Forms::default());
    let bodies = unit.functions.iter().map(|function| &function.body);
    for body in bodies.chain(unit.plans.iter().map(|plan| &plan.body)) {
        for state in &body.states {
            walk_expressions(&state.statements, &mut |expr| hints.note(body, expr));
        }
    }
    for (index, function) in unit.functions.iter().enumerate() {
        let (id, count) = (FunctionId(index), function.signature.parameters.len());
        let is_scalar = |shape: &Shape| shape.is_number() || *shape == Shape::Bool;
        if count <= shape::WIDEST
            && repeats(&function.body.states[0].statements)
            && let Some(found) = infer::infer(id, unit, &hints)
            && found[0].locals[..count].iter().all(is_scalar)
        {
            let entry = forms.add(found, unit);
            forms.entries.insert(id, entry);
        }
    }
    forms
}

/// Whether the code has a loop or a call, without which a second form gains little.
fn repeats(block: &[Stmt]) -> bool {
    let mut found = false;
    block.iter().for_each(|statement| statement.walk(&mut |inner| found |= inner.is_loop()));
    walk_expressions(block, &mut |expr| found |= matches!(expr, Expr::Apply(Op::Call(_), _)));
    found
}

impl Forms {
    /// Keeps the forms that are new, and gives the position of the first.
    fn add(&mut self, found: Vec<Form>, unit: &Unit) -> usize {
        let (start, mut positions) = (self.all.len(), BTreeMap::new());
        let root = found[0].function;
        for form in found {
            let count = unit.functions[form.function.0].signature.parameters.len();
            let signature = [&form.locals[..count], std::slice::from_ref(&form.result)].concat();
            let position =
                *self.by_signature.entry((form.function, signature)).or_insert(self.all.len());
            positions.insert(form.function, position);
            if position == self.all.len() {
                self.all.push(form);
            }
        }
        for form in &mut self.all[start..] {
            walk_expressions(
                &unit.functions[form.function.0].body.states[0].statements,
                &mut |expr| {
                    if let Expr::Apply(Op::Call(id), _) = expr {
                        form.callees.insert(*id, positions[id]);
                    }
                },
            );
        }
        positions[&root]
    }
}
