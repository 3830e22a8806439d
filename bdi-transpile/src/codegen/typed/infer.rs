//! Gives each local of a function, and of those that it calls, one shape.
//!
//! A shape starts unknown and is found by unification, so an empty list learns its items from a
//! callee that appends to it. An operation that needs to know an operand waits for a later pass. When
//! a pass learns nothing, an unknown is taken for an integer: parameters first, then any other.

use std::collections::{BTreeMap, BTreeSet};

use bdi_syntax::ir::{
    Constant, Expr, FunctionId, Local, Number, Op, Stmt, StmtKind, Target, Unit, diverges,
    walk_expressions,
};

use super::operations::{Stop, operation};
use super::shape::Shape;
use super::{Form, Hints};

/// The parts of the largest shape. One that holds itself is larger.
const LARGEST: usize = 40;
const FUNCTIONS: usize = 100;
const PASSES: usize = 200;

/// The forms of a function and of all that it calls, its own first. They have no `callees` yet.
pub fn infer(root: FunctionId, unit: &Unit, hints: &Hints) -> Option<Vec<Form>> {
    let mut solver = Solver {
        unit,
        hints,
        unknowns: Vec::new(),
        forms: Vec::new(),
        read: Vec::new(),
        current: 0,
        has_learnt: false,
    };
    solver.form_of(root).ok()?;
    let count = unit.function(root)?.signature.parameters.len();
    let parameters = solver.forms[0].locals[..count].to_vec();
    for (position, parameter) in parameters.iter().enumerate() {
        if hints.float_parameters.contains(&(root, position)) {
            solver.unify(parameter, &Shape::Float).ok()?;
        }
    }
    for _ in 0..PASSES {
        let is_complete = solver.pass()?;
        if std::mem::take(&mut solver.has_learnt) {
            continue;
        }
        let own = parameters.iter().filter_map(|shape| match solver.resolved(shape) {
            Ok(Shape::Unknown(number)) => Some(number),
            _ => None,
        });
        let mut open: Vec<_> = own.collect();
        if open.is_empty() {
            open.extend(solver.open());
        }
        if open.is_empty() {
            return solver.finish().filter(|_| is_complete);
        }
        open.into_iter().for_each(|number| solver.unknowns[number] = Some(Shape::Int));
    }
    None
}

struct Solver<'a> {
    unit: &'a Unit,
    hints: &'a Hints,
    /// What each unknown has turned out to be.
    unknowns: Vec<Option<Shape>>,
    forms: Vec<Form>,
    /// For each form, the locals that it reads. What others are given doesn't matter.
    read: Vec<BTreeSet<Local>>,
    current: usize,
    has_learnt: bool,
}

impl Solver<'_> {
    fn unknown(&mut self) -> Shape {
        self.unknowns.push(None);
        Shape::Unknown(self.unknowns.len() - 1)
    }

    fn open(&self) -> impl Iterator<Item = usize> {
        (0..self.unknowns.len()).filter(|&number| self.unknowns[number].is_none())
    }

    /// The shape with all that is known filled in.
    fn resolved(&self, shape: &Shape) -> Result<Shape, Stop> {
        fn fill(shape: &mut Shape, known: &[Option<Shape>], room: &mut usize) -> Result<(), Stop> {
            while let Shape::Unknown(number) = shape
                && let Some(found) = &known[*number]
            {
                *shape = found.clone();
            }
            *room = room.checked_sub(1).ok_or(Stop::Unfit)?;
            shape.parts_mut().iter_mut().try_for_each(|part| fill(part, known, room))
        }
        let mut shape = shape.clone();
        fill(&mut shape, &self.unknowns, &mut { LARGEST }).map(|()| shape)
    }

    fn unify(&mut self, a: &Shape, b: &Shape) -> Result<(), Stop> {
        match (self.resolved(a)?, self.resolved(b)?) {
            (a, b) if a == b => Ok(()),
            (Shape::Unknown(number), other) | (other, Shape::Unknown(number)) => {
                (self.unknowns[number], self.has_learnt) = (Some(other), true);
                self.resolved(a).map(drop)
            }
            (a, b)
                if std::mem::discriminant(&a) == std::mem::discriminant(&b)
                    && a.parts().len() == b.parts().len() =>
            {
                a.parts().iter().zip(b.parts()).try_for_each(|(a, b)| self.unify(a, b))
            }
            _ => Err(Stop::Unfit),
        }
    }

    fn form_of(&mut self, id: FunctionId) -> Result<usize, Stop> {
        if let Some(known) = self.forms.iter().position(|form| form.function == id) {
            return Ok(known);
        }
        let function = self.unit.function(id).ok_or(Stop::Unfit)?;
        if function.signature.effects.may_wait || self.forms.len() == FUNCTIONS {
            return Err(Stop::Unfit);
        }
        let mut read = BTreeSet::new();
        walk_expressions(&function.body.states[0].statements, &mut |expr| {
            read.extend(if let Expr::Local(local) = expr { Some(*local) } else { None })
        });
        let locals = function.body.locals.iter().map(|_| self.unknown()).collect();
        let (result, open, callees) = (self.unknown(), BTreeMap::new(), BTreeMap::new());
        self.forms.push(Form { function: id, locals, result, open, callees });
        self.read.push(read);
        Ok(self.forms.len() - 1)
    }

    /// Whether no statement had to wait. `None` if one is unfit.
    fn pass(&mut self) -> Option<bool> {
        let mut is_complete = true;
        self.current = 0;
        while let Some(form) = self.forms.get(self.current) {
            let (block, result) = (
                &self.unit.function(form.function)?.body.states[0].statements,
                form.result.clone(),
            );
            let mut statements = Vec::new();
            block.iter().for_each(|statement| statement.walk(&mut |inner| statements.push(inner)));
            for statement in statements {
                match self.statement(statement) {
                    Ok(()) => {}
                    Err(Stop::Waiting) => is_complete = false,
                    Err(Stop::Unfit) => return None,
                }
            }
            if !diverges(block) {
                self.unify(&result, &Shape::Nothing).ok()?;
            }
            self.current += 1;
        }
        Some(is_complete)
    }

    fn finish(mut self) -> Option<Vec<Form>> {
        let mut forms = std::mem::take(&mut self.forms);
        let has_nothing = |shape: &Shape| shape.has(|part| *part == Shape::Nothing);
        for form in &mut forms {
            for shape in form.locals.iter_mut().chain(form.open.values_mut()) {
                *shape = self.resolved(shape).ok().filter(|shape| !has_nothing(shape))?;
            }
            form.result = self.resolved(&form.result).ok()?;
        }
        Some(forms)
    }

    fn assign(&mut self, local: Local, shape: &Shape) -> Result<(), Stop> {
        match self.read[self.current].contains(&local) {
            true => self.unify(&self.forms[self.current].locals[local.0].clone(), shape),
            false => Ok(()),
        }
    }

    fn statement(&mut self, statement: &Stmt) -> Result<(), Stop> {
        match &statement.kind {
            StmtKind::Assign(target, value) => match (target, self.expr(value)?) {
                (Target::Discard, _) => Ok(()),
                (Target::Local(local), shape) => self.assign(*local, &shape),
                (Target::Unpack(_), Shape::Unknown(_)) => Err(Stop::Waiting),
                (Target::Unpack(locals), Shape::Tuple(parts)) if locals.len() == parts.len() => {
                    locals
                        .iter()
                        .zip(&parts)
                        .try_for_each(|(local, part)| self.assign(*local, part))
                }
                _ => Err(Stop::Unfit),
            },
            StmtKind::If(test, ..) | StmtKind::While { test, .. } => self.test(test),
            StmtKind::For { item, cursor, .. } => match self.expr(cursor)? {
                Shape::Items(shape) => self.assign(*item, &shape),
                _ => Err(Stop::Unfit),
            },
            StmtKind::Return(value) => {
                let shape = self.expr(value)?;
                self.unify(&self.forms[self.current].result.clone(), &shape)
            }
            StmtKind::Break | StmtKind::Continue | StmtKind::Fail(Expr::Constant(_)) => Ok(()),
            _ => Err(Stop::Unfit),
        }
    }

    fn test(&mut self, test: &Expr) -> Result<(), Stop> {
        match test {
            Expr::And(left, right) | Expr::Or(left, right) => self.test(left).and(self.test(right)),
            _ => match self.expr(test)? {
                Shape::Nothing | Shape::Text | Shape::Tuple(_) => Err(Stop::Unfit),
                _ => Ok(()),
            },
        }
    }

    fn expr(&mut self, expr: &Expr) -> Result<Shape, Stop> {
        let shape = match expr {
            Expr::Constant(constant) => of_constant(constant).ok_or(Stop::Unfit)?,
            Expr::Local(local) => self.forms[self.current].locals[local.0].clone(),
            Expr::And(left, right) | Expr::Or(left, right) => {
                for side in [left, right] {
                    let side = self.expr(side)?;
                    self.unify(&side, &Shape::Bool)?;
                }
                Shape::Bool
            }
            Expr::Choose(parts) => {
                self.test(&parts[0])?;
                let (then, otherwise) = (self.data(&parts[1])?, self.data(&parts[2])?);
                self.unify(&then, &otherwise).map(|()| then)?
            }
            Expr::Apply(Op::Not, operands) => self.test(&operands[0]).map(|()| Shape::Bool)?,
            Expr::Apply(Op::Call(id), arguments) => {
                let callee = self.form_of(*id)?;
                for (position, argument) in arguments.iter().enumerate() {
                    let argument = self.data(argument)?;
                    self.unify(&self.forms[callee].locals[position].clone(), &argument)?;
                }
                self.forms[callee].result.clone()
            }
            Expr::Apply(op @ (Op::List | Op::Dict | Op::Global(_)), operands)
                if operands.is_empty() =>
            {
                self.open_shape(expr, op)?
            }
            Expr::Apply(op, operands) => {
                let of = |operand| {
                    if matches!(op, Op::Slice) { self.expr(operand) } else { self.data(operand) }
                };
                let shapes = operands.iter().map(of).collect::<Result<Vec<_>, _>>()?;
                let shapes = shapes
                    .iter()
                    .map(|shape| self.resolved(shape))
                    .collect::<Result<Vec<_>, _>>()?;
                let operation = operation(op, operands, &shapes)?;
                for (given, wanted) in shapes.iter().skip(1).zip(&operation.others) {
                    self.unify(given, wanted)?;
                }
                let is_left_out = |(operand, shape): (&Expr, &Shape)| {
                    *shape != Shape::Nothing || matches!(operand, Expr::Constant(_))
                };
                if !operands.iter().zip(&shapes).all(is_left_out) {
                    return Err(Stop::Unfit);
                }
                operation.result
            }
            Expr::Unassigned | Expr::Block(..) => return Err(Stop::Unfit),
        };
        self.resolved(&shape)
    }

    /// As `expr`, where `none` can't stand.
    fn data(&mut self, expr: &Expr) -> Result<Shape, Stop> {
        self.expr(expr)
            .and_then(|shape| if shape == Shape::Nothing { Err(Stop::Unfit) } else { Ok(shape) })
    }

    /// Of an empty container or a global.
    fn open_shape(&mut self, expr: &Expr, op: &Op) -> Result<Shape, Stop> {
        let key = std::ptr::from_ref(expr);
        let shape = match (self.forms[self.current].open.get(&key), op) {
            (Some(known), _) => self.resolved(known)?,
            (_, Op::Global(position)) => match self.hints.globals.get(position) {
                Some(known) => known.clone().ok_or(Stop::Unfit)?,
                None => Shape::Int,
            },
            (_, Op::List) => self.unknown().list(),
            _ => Shape::Dict([self.unknown(), self.unknown()].into()),
        };
        if matches!(&shape, Shape::Dict(parts) if !parts[0].is_key()) {
            return Err(Stop::Unfit);
        }
        self.forms[self.current].open.insert(key, shape.clone());
        Ok(shape)
    }
}

pub fn of_constant(constant: &Constant) -> Option<Shape> {
    Some(match constant {
        Constant::None => Shape::Nothing,
        Constant::Bool(_) => Shape::Bool,
        Constant::Text(_) => Shape::Text,
        Constant::Number(Number::Int(_)) => Shape::Int,
        Constant::Number(Number::Float(_)) => Shape::Float,
        Constant::Number(Number::Big(_)) => return None,
    })
}
