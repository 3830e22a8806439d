//! The binding store: logic variables, and the trail that undoes their bindings.
//!
//! A variable is a position in the store of an intention, a plan or a search. A term outside any
//! store, such as a belief or a message, numbers its variables from zero: [`detached`] makes such
//! a term, and [`Store::import`] gives it new variables. Of two variables the newer is bound to
//! the older, so the variables from a [`Mark`] on can be freed without a look at the rest.

use bdi_syntax::ir::Form;
use hashbrown::HashMap;

use crate::data::limits::deeper;
use crate::data::term::forms::build;
use crate::data::term::{ANONYMOUS, Literal, cells};
use crate::data::value::{Kind, Object, Value};

#[derive(Clone, Debug, Default)]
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

    /// The value of each variable, and the trail.
    pub fn contents(&self) -> (&[Value], &[u32]) {
        (&self.cells, &self.trail)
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
        self.cells.push(Value::Unassigned);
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

    /// As `bind`, for one who goes back no later than `newest`, if at all. That frees the variables
    /// made since, so only an older one needs an entry on the trail.
    #[inline(always)]
    pub fn bind_since(&mut self, newest: Option<&Mark>, variable: usize, value: Value) {
        self.cells[variable] = value;
        if newest.is_some_and(|mark| variable < mark.cells as usize) {
            self.trail.push(variable as u32);
        }
    }

    /// Frees every variable, and keeps the memory.
    #[inline]
    pub fn clear(&mut self) {
        self.cells.clear();
        self.trail.clear();
    }

    pub fn capacity(&self) -> usize {
        self.cells.capacity()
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
        match goal {
            Some(Literal { args, notes, .. }) => self.shrink_for(base, args, &mut notes.0),
            None => self.shrink_for(base, &mut [], &mut Value::None),
        }
    }

    #[inline(always)]
    pub fn shrink_for(&mut self, base: Mark, args: &mut [Value], notes: &mut Value) -> Mark {
        if self.cells.len() as u32 <= base.cells { base } else { self.free(base, args, notes) }
    }

    #[inline(never)]
    fn free(&mut self, base: Mark, args: &mut [Value], notes: &mut Value) -> Mark {
        let (older, freed) = self.cells.split_at_mut(base.cells as usize);
        let (mut moved, mut kept) =
            (Relocation { freed, floor: older.len(), count: 0 }, base.trail as usize);
        for position in base.trail as usize..self.trail.len() {
            if let Some(cell) = older.get_mut(self.trail[position] as usize) {
                self.trail[kept] = self.trail[position];
                kept += 1;
                moved.visit(cell);
            }
        }
        let held = moved.count as u32;
        args.iter_mut().for_each(|arg| moved.visit(arg));
        moved.visit(notes);
        let (floor, count) = (moved.floor, moved.count);
        self.trail.truncate(kept);
        while self.cells.len() > floor {
            self.cells.pop();
        }
        (0..count).for_each(|_| self.cells.push(Value::Unassigned));
        if held == 0 { base } else { Mark { cells: base.cells + held, trail: kept as u32 } }
    }
}

/// Takes the variables that are being freed out of terms. One that is unbound gets the next
/// number from `floor` on, which its cell remembers as a variable above [`MOVED`].
struct Relocation<'a> {
    freed: &'a mut [Value],
    floor: usize,
    count: usize,
}

const MOVED: usize = usize::MAX / 4;

impl Relocation<'_> {
    #[inline(always)]
    fn visit(&mut self, term: &mut Value) {
        if !term.is_ground() {
            self.relocate(term);
        }
    }

    #[inline(never)]
    fn relocate(&mut self, term: &mut Value) {
        while let Value::Var(variable) = *term {
            match self.freed.get_mut(variable.wrapping_sub(self.floor)) {
                None => return,
                Some(cell @ Value::Unassigned) => {
                    *cell = Value::Var(MOVED + self.floor + self.count);
                    self.count += 1;
                }
                Some(&mut Value::Var(new @ MOVED..ANONYMOUS)) => {
                    return *term = Value::Var(new - MOVED);
                }
                Some(value) => *term = value.clone(),
            }
        }
        if !term.is_ground() {
            deeper(|| self.relocate_inside(term));
        }
    }

    /// A structure that nothing else holds is changed where it is.
    fn relocate_inside(&mut self, term: &mut Value) {
        if let Value::Object(object) = term
            && let Some(Object(Kind::Compound(own))) = object.get_mut()
            && own.form == Form::Structure
        {
            (own.is_ground, own.is_plain) = (true, true);
            for arg in &mut own.args {
                self.visit(arg);
                (own.is_ground, own.is_plain) =
                    (own.is_ground & arg.is_ground(), own.is_plain & arg.is_plain());
            }
        } else if let Some(shared) = term.as_compound() {
            let mut args = shared.args.clone();
            args.iter_mut().for_each(|arg| self.relocate(arg));
            *term = build(shared.form, shared.name.clone(), args);
        }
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

/// Generated code keeps a mark in a local.
impl From<Mark> for i64 {
    #[inline(always)]
    fn from(Mark { cells, trail }: Mark) -> Self {
        i64::from(cells) << 32 | i64::from(trail)
    }
}

impl From<i64> for Mark {
    #[inline(always)]
    fn from(mark: i64) -> Self {
        Self { cells: (mark >> 32) as u32, trail: mark as u32 }
    }
}
