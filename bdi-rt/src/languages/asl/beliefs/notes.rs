//! The annotations of facts: changing them, matching them, and finding the rows that have one.
//!
//! A row holds its one source as a name, a few annotations as a sorted list, and many as a set. The
//! set is copied before a change if a query or a copy of the agent also has it.

use std::cell::Ref;
use std::collections::BTreeSet;

use super::Rule;
use crate::data::error::Result;
use crate::data::term::forms::{list, merged, structure};
use crate::data::term::order::order;
use crate::data::term::{NIL, Notes, identical};
use crate::data::value::{Collection, Ordered, SELF, Value};
use crate::languages::asl::Cx;
use crate::languages::asl::queries::Then;
use crate::languages::asl::terms::build::{SOURCE, source_in};
use crate::languages::asl::terms::unify::{each_inclusion, unify};
use crate::logic::beliefs::Table;
use crate::logic::beliefs::index::{WILD, fold};

const MOST_LISTED: usize = 8;

type Set = BTreeSet<Ordered>;

fn as_set(held: &Value) -> Option<Ref<'_, Set>> {
    Ref::filter_map(held.as_collection()?.borrow(), |collection| match collection {
        Collection::Set(set) => Some(set),
        _ => None,
    })
    .ok()
}

fn change_set(held: &mut Value, change: &mut dyn FnMut(&mut Set)) {
    if let Value::Object(shared) = held
        && shared.get_mut().is_none()
        && let Some(copy) = as_set(held).map(|set| set.clone())
    {
        *held = Collection::Set(copy).into_term();
    }
    if let Some(Collection::Set(set)) =
        held.as_collection().map(|set| set.borrow_mut()).as_deref_mut()
    {
        change(set);
    }
}

/// In a set the sources must lie side by side, and nothing may change its place.
fn fit_a_set(notes: &Value) -> bool {
    let splits_sources = |note: &Value| {
        note.as_literal().is_some_and(|(name, args)| args.len() > 1 && identical(name, &SOURCE))
    };
    notes.is_ground()
        && !notes.cell_items().any(splits_sources)
        && (notes.is_plain() || notes.subterms().all(|part| part.as_collection().is_none()))
}

fn listed(held: &Value) -> Value {
    held.as_collection()
        .map_or_else(|| Notes(held.clone()).listed(), |set| list(set.borrow().contents()))
}

#[inline]
pub fn sources(held: &Value) -> usize {
    #[inline(never)]
    fn among_several(held: &Value) -> usize {
        let Some(set) = as_set(held) else {
            return held.cell_items().filter_map(source_in).count();
        };
        let is_other = |note: &&Ordered| source_in(&note.0).is_none();
        let before = set.iter().take_while(is_other).count();
        (set.len() - before).saturating_sub(set.iter().rev().take_while(is_other).count())
    }
    if held.as_str().is_some() { 1 } else { among_several(held) }
}

/// The annotations in a set that have this name, and may have this first argument.
#[allow(clippy::mutable_key_type, reason = "`fit_a_set` keeps out all that can change")]
fn named<'a>(
    set: &'a Set,
    name: &'a Value,
    first: Option<&'a Value>,
) -> impl Iterator<Item = &'a Value> {
    // Annotations inside a structure bear on its order, so its matches may lie apart.
    let first = first.filter(|first| {
        first.is_ground() && (first.form().is_none() || first.as_string().is_some())
    });
    let least = Ordered(structure(name.clone(), first.map_or(&[], std::slice::from_ref)));
    set.range(least..).map(|note| &note.0).take_while(move |note| {
        note.as_literal().is_some_and(|(other, args)| {
            identical(name, other)
                && first.zip(args.first()).is_none_or(|(a, b)| order(a, b.split_notes().0).is_eq())
        })
    })
}

/// Whether `source(agent)` is among ground annotations, with or without some of its own.
#[inline]
pub fn has_source(held: &Value, agent: &Value) -> bool {
    let is_it = |note| source_in(note).is_some_and(|other| identical(other.split_notes().0, agent));
    match as_set(held) {
        Some(set) => named(&set, &SOURCE, Some(agent)).next().is_some(),
        None if held.as_cell().is_some() => held.cell_items().any(is_it),
        None => identical(held, agent),
    }
}

/// Whether an annotation is just one of some, which may be in the short form.
fn is_among(note: &Value, notes: &Value) -> bool {
    if notes.as_str().is_some() {
        matches!(note.split_notes().1, Value::Nil)
            && source_in(note).is_some_and(|agent| identical(agent, notes))
    } else {
        notes.cell_items().any(|other| order(note, other).is_eq())
    }
}

fn without(notes: &Value, others: &Value) -> Value {
    list(notes.cell_items().filter(|note| !is_among(note, others)).cloned().collect::<Vec<_>>())
}

impl Table<Rule> {
    #[inline]
    pub(super) fn count_sources(&mut self, more: isize) {
        if more != 0 {
            self.extra_mut().surplus += more;
        }
    }

    /// Takes account of a list of annotations that a fact is given. `more` is -1 for a new fact.
    pub(super) fn admit_notes(&mut self, notes: &Value, more: isize) {
        if !notes.is_ground() || !notes.is_plain() {
            self.loosen(notes, !notes.is_ground());
        }
        self.count_sources(sources(notes) as isize + more);
    }

    fn notes_mut(&mut self, row: u32) -> &mut Value {
        self.revision |= 1;
        self.note_change(row);
        let cell = self.span(row).end;
        &mut self.cells_mut()[cell]
    }

    /// Gives those that are new to the fact.
    #[inline(never)]
    pub(super) fn add_notes(&mut self, row: u32, notes: &Notes) -> Notes {
        let (notes, held) = (notes.listed(), self.held_notes(row));
        let is_set = held.as_collection().is_some() && fit_a_set(&notes);
        let new = match as_set(held).filter(|_| is_set) {
            Some(set) => {
                let is_new = |note: &Value| !set.contains(&Ordered(note.clone()));
                list(notes.cell_items().filter(|note| is_new(note)).cloned().collect::<Vec<_>>())
            }
            None => without(&notes, &listed(held)),
        };
        if matches!(new, Value::Nil) {
            return Notes::default();
        }
        self.admit_notes(&new, 0);
        self.index_notes(row, &new);
        let held = self.notes_mut(row);
        let mut more = new.clone();
        if !is_set {
            more = merged(&listed(held), &new);
            if more.cell_items().nth(MOST_LISTED).is_none() || !fit_a_set(&more) {
                *held = Notes::of_list(more).0;
                return Notes::of_list(new);
            }
            *held = Collection::Set(Set::new()).into_term();
        }
        change_set(held, &mut |set| set.extend(more.cell_items().cloned().map(Ordered)));
        Notes::of_list(new)
    }

    /// A fact that is left with no source is removed.
    pub(super) fn remove_notes(&mut self, row: u32, notes: &Notes) {
        let held = self.held_notes(row);
        if held.as_collection().is_some() {
            return self.remove_from_set(row, &notes.listed());
        }
        let is_kept_source = |note| source_in(note).is_some() && !is_among(note, &notes.0);
        if identical(held, &notes.0)
            || held.as_cell().is_some() && !held.cell_items().any(is_kept_source)
        {
            return self.remove_fact(row);
        }
        let left = without(&listed(held), &notes.0);
        if sources(&left) == 0 {
            return self.remove_fact(row);
        }
        self.count_sources(sources(&left) as isize - sources(held) as isize);
        *self.notes_mut(row) = Notes::of_list(left).0;
    }

    #[inline(never)]
    fn remove_from_set(&mut self, row: u32, notes: &Value) {
        let (held, mut lost, mut has_source, mut is_few) = (self.notes_mut(row), 0, false, false);
        change_set(held, &mut |set| {
            for note in notes.cell_items() {
                lost +=
                    isize::from(set.remove(&Ordered(note.clone())) && source_in(note).is_some());
            }
            has_source = named(set, &SOURCE, None).any(|note| source_in(note).is_some());
            is_few = set.len() <= MOST_LISTED / 2;
        });
        if is_few {
            *held = Notes::of_list(listed(held)).0;
        }
        self.count_sources(isize::from(!has_source) - lost);
        if !has_source {
            self.remove(row);
        }
    }

    /// Adds to the index of annotations, if it covers the row. It loses an entry when a query finds
    /// that stale, and is dropped if too many stay.
    pub(super) fn index_notes(&mut self, row: u32, notes: &Value) {
        if self.extra().is_some_and(|extra| row < extra.by_note.1) {
            let by_note = &mut self.extra_mut().by_note;
            by_note.0.extend(hashes(notes).into_iter().map(|hash| entry(hash, row)));
            if by_note.0.len() > by_note.2 {
                *by_note = Default::default();
            }
        }
    }

    /// The last row before `end` that may have an annotation with this hash.
    pub(crate) fn last_with_note(&mut self, hash: u32, end: u32) -> Option<u32> {
        for row in self.extra_mut().by_note.1..self.rows {
            let hashes = if self.is_live(row) { hashes(self.held_notes(row)) } else { Vec::new() };
            let (entries, covered, most) = &mut self.extra_mut().by_note;
            (*covered, *most) = (row + 1, *most + 2 * hashes.len());
            entries.extend(hashes.into_iter().map(|hash| entry(hash, row)));
        }
        loop {
            let found = last_entry(&self.extra()?.by_note.0, hash, end)?;
            let (hash, row) = ((found >> 32) as u32, found as u32);
            let held = self.held_notes(row);
            if self.is_live(row) && (held.as_collection().is_some() || hashes(held).contains(&hash))
            {
                return Some(row);
            }
            self.extra_mut().by_note.0.remove(&found);
        }
    }
}

pub(super) fn entry(hash: u32, row: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(row)
}

/// The last before a row, among those that have this hash or are wild.
pub(super) fn last_entry(entries: &BTreeSet<u64>, hash: u32, end: u32) -> Option<u64> {
    let last = |hash| entries.range(entry(hash, 0)..entry(hash, end)).next_back().copied();
    [last(hash), last(WILD)].into_iter().flatten().max_by_key(|&entry| entry as u32)
}

/// Annotations that unify have the same hash. A name stands for the source that it names.
fn hash(note: &Value) -> u32 {
    (fold(0, source_in(note).unwrap_or(note), true) as u32).max(WILD + 1)
}

fn hashes(held: &Value) -> Vec<u32> {
    match held.as_str() {
        Some(_) => vec![hash(held)],
        None if held.is_ground() => listed(held).cell_items().map(hash).collect(),
        None => vec![WILD],
    }
}

/// The hash of an annotation that every match must have. Most facts have `source(self)`.
pub fn key_of(Notes(wanted): &Notes) -> Option<u32> {
    let is_own = |note: &&Value| source_in(note).is_some_and(|agent| identical(agent, &SELF));
    let ground = wanted.cell_items().filter(|note| note.is_ground());
    wanted.as_str().map(|_| wanted).or_else(|| ground.min_by_key(is_own)).map(hash)
}

/// Whether each has a name of its own, and only variables and ground terms for its arguments.
pub fn are_simple(Notes(wanted): &Notes) -> bool {
    let mut rest = wanted;
    while let Some((note, others)) = rest.as_cell() {
        let Some((name, args)) = note.as_literal() else { return false };
        let is_alike =
            |other: &Value| other.as_literal().is_some_and(|other| identical(name, other.0));
        if !matches!(note.split_notes().1, Value::Nil)
            || !args.iter().all(|arg| matches!(arg, Value::Var(_)) || arg.is_ground())
            || others.cell_items().any(is_alike)
        {
            return false;
        }
        rest = others;
    }
    matches!(rest, Value::Nil) || wanted.as_str().is_some()
}

/// Goes on for each way in which the wanted annotations are among those of a row.
#[inline]
pub fn each_match(
    wanted: &Notes,
    are_simple: bool,
    held: &Value,
    cx: &mut Cx,
    then: Then,
) -> Result<bool> {
    if are_simple && held.is_ground() {
        each_simple_match(&wanted.0, held, cx, then)
    } else {
        each_inclusion(&wanted.listed(), &listed(held), cx, then)
    }
}

fn each_simple_match(wanted: &Value, held: &Value, cx: &mut Cx, then: Then) -> Result<bool> {
    let source = const { &SOURCE };
    let ((name, args), rest) = match wanted.as_cell() {
        Some((note, rest)) => (note.as_callable().unwrap_or((note, &[])), rest),
        None => ((source, std::slice::from_ref(wanted)), const { &NIL }),
    };
    let mut try_note = |other: &Value, values: &[Value], cx: &mut Cx| {
        if args.len() != values.len() || !identical(name, other) {
            return Ok(false);
        }
        cx.try_to(|cx| {
            for (arg, value) in args.iter().zip(values) {
                if !unify(arg, value, cx)? {
                    return Ok(false);
                }
            }
            if matches!(rest, Value::Nil) {
                then(cx)
            } else {
                each_simple_match(rest, held, cx, then)
            }
        })
    };
    if held.as_str().is_some() {
        return try_note(source, std::slice::from_ref(held), cx);
    }
    if let Some(set) = as_set(held) {
        let first = args.first().map(|first| cx.follow(first).clone());
        for (name, values) in named(&set, name, first.as_ref()).filter_map(Value::as_literal) {
            if try_note(name, values, cx)? {
                return Ok(true);
            }
        }
    }
    for (name, values) in held.cell_items().filter_map(Value::as_literal) {
        if try_note(name, values, cx)? {
            return Ok(true);
        }
    }
    Ok(false)
}
