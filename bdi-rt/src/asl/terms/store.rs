//! The logic variables of one intention.
//!
//! A term outside an intention, such as a belief or a message, numbers its variables from zero.
//! [`export`] makes such a term, and [`import`] gives it new variables here.

use bdi_syntax::asl::Form;
use hashbrown::HashMap;

use super::build::build;
use super::functions;
use crate::engine::Cx;
use crate::error::Result;
use crate::limits::deeper;
use crate::term::{ANONYMOUS, Literal, Notes, cells};
use crate::value::{Items, Value};

#[derive(Clone, Default)]
pub struct Store {
    /// `Unassigned` while a variable is unbound.
    cells: Vec<Value>,
    /// The variables that have been bound, in order.
    trail: Vec<u32>,
}

/// A moment that the store can go back to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mark {
    cells: u32,
    trail: u32,
}

impl Store {
    #[inline(always)]
    pub fn mark(&self) -> Mark {
        Mark { cells: self.cells.len() as u32, trail: self.trail.len() as u32 }
    }

    #[inline(always)]
    pub fn undo(&mut self, mark: Mark) {
        if mark != self.mark() {
            self.go_back(mark);
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    #[cfg(feature = "verifier")]
    pub fn walk(&self, walk: &mut crate::verify::Walk) {
        walk.values(&self.cells);
        walk.plain(&self.trail);
    }

    /// Undoes all but the first bindings.
    #[inline(always)]
    pub fn unbind(&mut self, kept: u32) {
        while self.trail.len() > kept as usize {
            if let Some(cell) =
                self.trail.pop().and_then(|variable| self.cells.get_mut(variable as usize))
            {
                *cell = Value::Unassigned;
            }
        }
    }

    fn go_back(&mut self, mark: Mark) {
        self.unbind(mark.trail);
        self.cells.truncate(mark.cells as usize);
    }

    #[inline(always)]
    pub fn fresh(&mut self) -> Value {
        self.cells.extend([Value::Unassigned]);
        Value::Var(self.cells.len() - 1)
    }

    /// The value at the end of a chain of variables.
    #[inline(always)]
    pub fn follow<'a>(&'a self, mut term: &'a Value) -> &'a Value {
        while let Value::Var(variable) = term {
            match self.cells.get(*variable) {
                None | Some(Value::Unassigned) => break,
                Some(value) => term = value,
            }
        }
        term
    }

    #[inline(always)]
    pub fn bind(&mut self, variable: usize, value: Value) {
        if let Some(cell) = self.cells.get_mut(variable) {
            *cell = value;
            self.trail.push(variable as u32);
        }
    }

    pub fn occurs(&self, variable: usize, term: &Value) -> bool {
        let mut pending: smallvec::SmallVec<[_; 8]> = smallvec::smallvec![term];
        while let Some(term) = pending.pop() {
            match self.follow(term) {
                Value::Var(other) if *other == variable => return true,
                term => pending.extend(
                    term.as_compound()
                        .into_iter()
                        .flat_map(|compound| &compound.args)
                        .filter(|arg| !arg.is_ground()),
                ),
            }
        }
        false
    }

    /// Makes room for the variables of a term from outside, and gives the number of the first.
    pub fn reserve(&mut self, variables: usize) -> usize {
        let first = self.cells.len();
        self.cells.resize(first + variables, Value::Unassigned);
        first
    }

    #[inline]
    pub fn import(&mut self, term: &Value) -> Value {
        if term.is_ground() {
            return term.clone();
        }
        let first = self.reserve(term.variable_count());
        shifted(term, first)
    }

    pub fn copy_of(&self, term: &Value) -> Value {
        self.copy(term, &mut Value::Var)
    }

    /// A copy with the bound variables replaced, and no arithmetic done.
    fn copy(&self, term: &Value, rename: &mut impl FnMut(usize) -> Value) -> Value {
        let (mut items, mut term) = (Vec::new(), self.follow(term));
        while let Some((item, rest)) = term.as_cell().filter(|_| !term.is_ground()) {
            items.push(deeper(|| self.copy(item, rename)));
            term = self.follow(rest);
        }
        let last = match (term, term.as_compound()) {
            (Value::Var(variable), _) => rename(*variable),
            (_, Some(compound)) if !compound.is_ground => deeper(|| {
                build(
                    compound.form,
                    compound.name.clone(),
                    compound.args.iter().map(|arg| self.copy(arg, rename)),
                )
            }),
            _ => term.clone(),
        };
        cells(items, last)
    }

    /// Frees the variables made since `base`, which only older variables and `goal` may still hold.
    /// Gives the new base, which is above those that the older variables hold.
    #[inline(always)]
    pub fn shrink(&mut self, base: Mark, goal: Option<&mut Literal>) -> Mark {
        if self.cells.len() as u32 <= base.cells {
            return base;
        }
        let (mut kept, mut is_simple) =
            (base.trail as usize, goal.as_ref().is_none_or(|goal| goal.is_ground()));
        for position in base.trail as usize..self.trail.len() {
            let variable = self.trail[position];
            if variable < base.cells {
                self.trail[kept] = variable;
                kept += 1;
                is_simple &= self.cells[variable as usize].is_ground();
            }
        }
        self.trail.truncate(kept);
        if !is_simple {
            return self.compact(base, goal);
        }
        self.cells.truncate(base.cells as usize);
        base
    }

    #[inline(never)]
    fn compact(&mut self, base: Mark, goal: Option<&mut Literal>) -> Mark {
        let (floor, kept) = (base.cells as usize, self.trail.len());
        let mut renaming = Renaming::default();
        for position in base.trail as usize..kept {
            let variable = self.trail[position] as usize;
            self.cells[variable] = self.copy(&self.cells[variable], &mut |other| {
                if other < floor {
                    Value::Var(other)
                } else {
                    Value::Var(self.cells.len() + renaming.number(other))
                }
            });
        }
        // Those copies went above every cell, so that they could not be taken for bound ones.
        let above = self.cells.len();
        let lowered = |variable| {
            Value::Var(if variable >= above { variable - above + floor } else { variable })
        };
        let held = renaming.numbers.len();
        if let Some(goal) = goal {
            let mut copy = |term: &Value| {
                self.copy(term, &mut |other| {
                    if other < floor || other >= above {
                        lowered(other)
                    } else {
                        Value::Var(floor + renaming.number(other))
                    }
                })
            };
            goal.args.iter_mut().for_each(|arg| *arg = copy(arg));
            goal.notes = Notes(copy(&goal.notes.0));
        }
        for position in base.trail as usize..kept {
            let cell = &mut self.cells[self.trail[position] as usize];
            *cell = Self::default().copy(cell, &mut { lowered });
        }
        self.cells.truncate(floor);
        self.reserve(renaming.numbers.len());
        if held == 0 { base } else { Mark { cells: (floor + held) as u32, trail: kept as u32 } }
    }
}

/// Numbers variables in the order in which they are met.
#[derive(Default)]
struct Renaming {
    numbers: HashMap<usize, usize>,
}

impl Renaming {
    fn number(&mut self, variable: usize) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(variable).or_insert(next)
    }
}

pub fn shifted(term: &Value, first: usize) -> Value {
    Store::default().copy(term, &mut |variable| {
        Value::Var(if variable == ANONYMOUS { variable } else { variable + first })
    })
}

/// A term whose variables belong to another store, with them numbered from zero.
pub fn detached(term: &Value) -> Value {
    if term.is_ground() {
        return term.clone();
    }
    let mut renaming = Renaming::default();
    Store::default().copy(term, &mut |variable| Value::Var(renaming.number(variable)))
}

/// As `detached`, for a literal that is resolved already.
#[inline(always)]
pub fn detach(literal: &mut Literal) {
    #[inline(never)]
    fn renumber(literal: &mut Literal) {
        let mut renaming = Renaming::default();
        for term in literal.args.iter_mut().chain([&mut literal.notes.0]) {
            *term =
                Store::default().copy(term, &mut |variable| Value::Var(renaming.number(variable)));
        }
    }
    if !literal.is_ground() {
        renumber(literal);
    }
}

impl Cx {
    #[inline(always)]
    pub(crate) fn store(&mut self) -> &mut Store {
        &mut self.speaker.intention.store
    }

    #[inline(always)]
    pub(crate) fn follow<'a>(&'a self, term: &'a Value) -> &'a Value {
        self.speaker.intention.store.follow(term)
    }

    /// Whether `test` holds. It leaves nothing bound.
    pub(crate) fn probe(&mut self, test: impl FnOnce(&mut Self) -> Result<bool>) -> Result<bool> {
        let mark = self.store().mark();
        let holds = test(self);
        self.store().undo(mark);
        holds
    }

    /// Whether `test` holds. It leaves nothing bound unless it does.
    #[inline]
    pub(crate) fn try_to(&mut self, test: impl FnOnce(&mut Self) -> Result<bool>) -> Result<bool> {
        let mark = self.store().mark();
        let holds = test(self)?;
        if !holds {
            self.store().undo(mark);
        }
        Ok(holds)
    }
}

#[inline(never)]
pub fn fresh(cx: &mut Cx) -> Value {
    cx.store().fresh()
}

pub fn import(term: &Value, cx: &mut Cx) -> Value {
    cx.store().import(term)
}

pub fn export(term: &Value, cx: &mut Cx) -> Result<Value> {
    resolve(term, cx).map(|term| if term.is_ground() { term } else { detached(&term) })
}

#[inline(always)]
pub fn mark(cx: &mut Cx) -> i64 {
    let Mark { cells, trail } = cx.store().mark();
    i64::from(cells) << 32 | i64::from(trail)
}

pub fn undo(mark: i64, cx: &mut Cx) {
    cx.store().undo(Mark { cells: (mark >> 32) as u32, trail: mark as u32 });
}

/// The term with its bound variables replaced, and with the arithmetic done that can be.
#[inline(always)]
pub fn resolve(term: &Value, cx: &mut Cx) -> Result<Value> {
    #[inline(never)]
    fn any(term: &Value, cx: &mut Cx) -> Result<Value> {
        match cx.follow(term) {
            term if term.is_ground() || matches!(term, Value::Var(_)) => Ok(term.clone()),
            _ => resolve_within(term, false, cx),
        }
    }
    if let Value::Int(n) = *term { Ok(Value::Int(n)) } else { any(term, cx) }
}

/// `in_braces`, a function whose value can change is left for the time when that code runs.
fn resolve_within(term: &Value, in_braces: bool, cx: &mut Cx) -> Result<Value> {
    let mut term = cx.follow(term).clone();
    if term.is_ground() || matches!(term, Value::Var(_)) {
        return Ok(term);
    }
    let mut items = Vec::new();
    while let Some((item, rest)) = term.as_cell().filter(|_| !term.is_ground()) {
        items.push(deeper(|| resolve_within(item, in_braces, cx))?);
        term = cx.follow(rest).clone();
    }
    if let Some(compound) = term.as_compound().filter(|compound| !compound.is_ground) {
        let (form, name) = (compound.form, &compound.name);
        if form == Form::Structure {
            let mut args = Items::new();
            for arg in &compound.args {
                let arg = cx.follow(arg);
                args.push(if arg.is_ground() || matches!(arg, Value::Var(_)) {
                    arg.clone()
                } else {
                    let arg = arg.clone();
                    deeper(|| resolve_within(&arg, in_braces, cx))?
                });
            }
            return Ok(cells(items, crate::term::formed(form, name.clone(), args)));
        }
        let is_query = form == Form::Formula && functions::takes_query(name.name());
        let inside = in_braces
            || is_query
            || matches!(form, Form::Plan | Form::Rule | Form::Operator)
            || form == Form::Body && compound.args.len() > 1;
        let args = deeper(|| {
            compound
                .args
                .iter()
                .map(|arg| resolve_within(arg, inside, cx))
                .collect::<Result<Items>>()
        })?;
        let value = if form == Form::Formula && !(in_braces && functions::can_change(name.name())) {
            functions::evaluate(name.name(), &args, cx)?
        } else {
            None
        };
        term = value.unwrap_or_else(|| build(form, name.clone(), args));
    }
    Ok(cells(items, term))
}
