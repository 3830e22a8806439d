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
        let is_done = |term: &Value| {
            term.is_ground()
                || matches!(term, Value::Var(old) if *old < base.cells as usize && matches!(self.cells[*old], Value::Unassigned))
        };
        let (mut kept, mut is_simple) =
            (base.trail as usize, args.iter().all(is_done) && notes.is_ground());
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
            return self.compact(base, args, notes);
        }
        self.cells.truncate(base.cells as usize);
        base
    }

    #[inline(never)]
    fn compact(&mut self, base: Mark, args: &mut [Value], notes: &mut Value) -> Mark {
        let (floor, above, kept) = (base.cells as usize, self.cells.len(), self.trail.len());
        let mut renaming = Renaming::default();
        // These go above every cell at first, so that they can't be taken for bound ones.
        for position in base.trail as usize..kept {
            self.rewrite_cell(position, &mut |old| {
                Value::Var(if old < floor || old >= above {
                    old
                } else {
                    above + renaming.number(old)
                })
            });
        }
        let lowered = |old| Value::Var(if old >= above { old - above + floor } else { old });
        let held = renaming.count;
        for term in args.iter_mut().chain([notes]) {
            self.rewrite(term, &mut |old| {
                if old < floor || old >= above {
                    lowered(old)
                } else {
                    Value::Var(floor + renaming.number(old))
                }
            });
        }
        for position in (base.trail as usize..kept).filter(|_| held > 0) {
            Self::default()
                .rewrite(&mut self.cells[self.trail[position] as usize], &mut { lowered });
        }
        self.cells.truncate(floor);
        self.reserve(renaming.count);
        if held == 0 { base } else { Mark { cells: (floor + held) as u32, trail: kept as u32 } }
    }

    fn rewrite_cell(&mut self, position: usize, rename: &mut impl FnMut(usize) -> Value) {
        let mut term = std::mem::take(&mut self.cells[self.trail[position] as usize]);
        self.rewrite(&mut term, rename);
        self.cells[self.trail[position] as usize] = term;
    }

    /// As `copy`, but a structure that nothing else holds is changed where it is.
    #[inline(always)]
    fn rewrite(&self, term: &mut Value, rename: &mut impl FnMut(usize) -> Value) {
        let mut copy = |term: &mut Value| match self.follow(term) {
            _ if term.is_ground() => {}
            &Value::Var(variable) => *term = rename(variable),
            value if value.is_ground() => *term = value.clone(),
            _ => *term = self.copy(term, rename),
        };
        if let Value::Object(object) = term
            && let Some(Object(Kind::Compound(own))) = object.get_mut()
            && own.form == Form::Structure
        {
            own.args.iter_mut().for_each(copy);
            own.is_ground = own.args.iter().all(Value::is_ground);
            own.is_plain = own.args.iter().all(Value::is_plain);
        } else {
            copy(term);
        }
    }
}

/// Numbers variables in the order in which they are met.
#[derive(Default)]
struct Renaming {
    first: [usize; 4],
    count: usize,
    later: Option<HashMap<usize, usize>>,
}

impl Renaming {
    #[inline]
    fn number(&mut self, variable: usize) -> usize {
        let (next, known) = (self.count, &self.first[..self.count.min(4)]);
        let number =
            known.iter().position(|&known| known == variable).unwrap_or_else(|| {
                match self.first.get_mut(next) {
                    Some(place) => (*place = variable, next).1,
                    None => *self.later.get_or_insert_default().entry(variable).or_insert(next),
                }
            });
        self.count += usize::from(number == next);
        number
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
