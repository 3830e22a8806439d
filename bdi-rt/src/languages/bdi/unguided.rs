//! What stands in for the verifier's `Guide` where that feature is off.

use super::Cx;
use crate::data::error::Result;
use crate::data::term::Literal;

impl Cx {
    #[inline(always)]
    pub(crate) fn is_guided(&self) -> bool {
        false
    }

    pub(crate) fn pick(&mut self, _: u64) -> Result<Option<u64>> {
        Ok(None)
    }

    pub(crate) fn check_explorable(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    pub(crate) fn first_plan(&mut self, _: usize) -> usize {
        0
    }

    pub(crate) fn glimpse(&mut self, _: Option<&Literal>) {}
}
