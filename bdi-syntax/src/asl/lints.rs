//! Warnings for what Jason would find only at run time, if ever.

use super::project::Draft;
use crate::Diagnostic;

pub(super) fn check(_draft: &Draft, _diagnostics: &mut Vec<Diagnostic>) {}
