//! The counted pointer to an object, and how values are copied, lent and freed.
//!
//! Compiled code keeps its locals in registers only while nothing takes their address. So a value
//! is dropped by value, where `Rc` takes a reference, and a slow path is lent a copy of its two
//! words. See "Values" in `docs/architecture.md` for the gain.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::{ManuallyDrop, replace, take};
use std::ptr::NonNull;

use super::{Compound, Items, Kind, Object, Value};

struct Counted {
    holders: Cell<usize>,
    object: ManuallyDrop<Object>,
}

/// It points to a leaked box, whose `holders` is the number of these that will still be dropped.
pub struct Shared(NonNull<Counted>);

impl Shared {
    #[inline(always)]
    pub(crate) fn new(object: Object) -> Self {
        // With nothing to drop should this unwind, the parts are written straight to the heap.
        let (object, place) = (ManuallyDrop::new(object), Box::new_uninit());
        Self(Box::leak(Box::write(place, Counted { holders: Cell::new(1), object })).into())
    }

    #[inline(always)]
    fn counted(&self) -> &Counted {
        // SAFETY: this holder keeps the box alive.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    pub(crate) fn get(&self) -> &Object {
        &self.counted().object
    }

    /// The object, if nothing else holds it.
    #[inline(always)]
    pub(crate) fn get_mut(&mut self) -> Option<&mut Object> {
        // SAFETY: every other reference to the object would borrow from this one holder.
        (self.counted().holders.get() == 1).then(|| &mut *unsafe { self.0.as_mut() }.object)
    }

    /// Lets go of the object, and gives it if no holder is left.
    #[inline(always)]
    fn leave(self) -> Option<Box<Counted>> {
        let this = ManuallyDrop::new(self);
        this.counted().holders.update(|holders| holders - 1);
        // SAFETY: nothing else points to the box.
        (this.counted().holders.get() == 0).then(|| unsafe { Box::from_raw(this.0.as_ptr()) })
    }
}

impl std::fmt::Debug for Shared {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.get().fmt(out)
    }
}

impl Drop for Shared {
    #[inline(always)]
    fn drop(&mut self) {
        /// Its ABI tells callers that it can't unwind, which spares each a landing pad.
        #[cold]
        #[inline(never)]
        extern "C" fn free_all(last: Box<Counted>) {
            let mut deep = Vec::new();
            free_children(last, 0, &mut deep);
            while let Some(next) = deep.pop() {
                free(next, 0, &mut deep);
            }
        }
        if let Some(last) = Self(self.0).leave() {
            free_all(last);
        }
    }
}

/// What lies below a few levels waits here to be freed, since recursion could exhaust the stack.
type Deep = Vec<Box<Counted>>;

#[inline(never)]
fn free(last: Box<Counted>, depth: u32, deep: &mut Deep) {
    if depth < 16 { free_children(last, depth, deep) } else { deep.push(last) }
}

#[inline(always)]
#[allow(clippy::boxed_local, reason = "it frees the box")]
fn free_children(mut last: Box<Counted>, depth: u32, deep: &mut Deep) {
    // With its children gone, a short tuple or compound owns nothing, and needs no drop.
    let items = match &mut last.object.0 {
        Kind::Tuple(items) => items,
        Kind::Compound(Compound { name, args, is_ground: _, is_plain: _, is_cell: _, form: _ }) => {
            release(name, depth, deep);
            args
        }
        other => return free_other(other, depth, deep),
    };
    for item in items.iter_mut() {
        release(item, depth, deep);
    }
    if items.spilled() {
        take(items);
    }
}

#[inline(always)]
fn release(child: &mut Value, depth: u32, deep: &mut Deep) {
    if matches!(child, Value::Object(_))
        && let Value::Object(shared) = take(child)
        && let Some(last) = shared.leave()
    {
        free(last, depth + 1, deep)
    }
}

#[inline(never)]
fn free_other(kind: &mut Kind, depth: u32, deep: &mut Deep) {
    let mut release = |child: &mut Value| release(child, depth, deep);
    match &mut replace(kind, Kind::Tuple(Items::new())) {
        Kind::Collection(all) => all.get_mut().drain().for_each(|mut item| release(&mut item)),
        Kind::List(list) => list.get_mut().boxed_mut().iter_mut().for_each(release),
        Kind::Dict(dict) => dict.get_mut().each_mut(release),
        Kind::Function(closure) => closure.captured.iter_mut().for_each(release),
        Kind::Big(_) | Kind::Str(_) | Kind::Tuple(_) | Kind::Compound(_) => {}
    }
}

impl Clone for Value {
    /// A derived one would branch on every variant.
    #[inline(always)]
    fn clone(&self) -> Self {
        // SAFETY: only an object owns anything, and it counts the copy as a holder.
        let copy = unsafe { std::ptr::read(self) };
        if let Self::Object(shared) = &copy {
            shared.counted().holders.update(|holders| holders + 1);
        }
        copy
    }
}

/// As `&Value`, but it travels in registers itself.
pub struct Lent<'a>(ManuallyDrop<Value>, PhantomData<&'a Value>);

impl Value {
    #[inline(always)]
    pub(crate) fn lend(&self) -> Lent<'_> {
        // SAFETY: the copy is never dropped or changed, and the original outlives it.
        Lent(ManuallyDrop::new(unsafe { std::ptr::read(self) }), PhantomData)
    }
}

impl std::ops::Deref for Lent<'_> {
    type Target = Value;

    #[inline(always)]
    fn deref(&self) -> &Value {
        &self.0
    }
}
