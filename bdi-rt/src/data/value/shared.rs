//! The counted pointer to an object.

use std::mem::ManuallyDrop;
use std::rc::Rc;

use super::Object;

/// An `Rc` that is dropped by value.
///
/// `Rc` frees its content through a reference to itself, and that one reference would force every
/// local of compiled code into memory. See "Values" in `docs/architecture.md` for the gain.
#[derive(Debug)]
pub struct Shared(ManuallyDrop<Rc<Object>>);

impl Shared {
    #[inline(always)]
    pub(crate) fn new(object: Object) -> Self {
        Self(ManuallyDrop::new(Rc::new(object)))
    }

    #[inline(always)]
    pub(crate) fn get(&self) -> &Object {
        &self.0
    }

    /// The object, if nothing else holds it.
    #[inline(always)]
    pub(crate) fn get_mut(&mut self) -> Option<&mut Object> {
        Rc::get_mut(&mut self.0)
    }
}

impl Clone for Shared {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl Drop for Shared {
    #[inline(always)]
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        #[cold]
        #[inline(never)]
        fn release(_: Rc<Object>) {}
        // SAFETY: the field is taken only here, and nothing reads it after `drop`.
        let object = unsafe { ManuallyDrop::take(&mut self.0) };
        if Rc::strong_count(&object) == 1 {
            release(object)
        }
    }
}
