//! What a Prolog query needs of the agent that asks it.

use super::beliefs::Beliefs;
use super::builtins::Builtins;
use super::search::Search;
use super::search::arithmetic::Arithmetic;
use crate::data::error::Result;
use crate::data::term::Literal;

/// What all queries of a system share.
#[derive(Default)]
pub struct Engine {
    pub(crate) uses_only_scryer: bool,
    pub(crate) max_inferences: u64,
    /// Set while a query may have no effects, which only Scryer's predicates have.
    pub(crate) is_trial: bool,
    pub(crate) spare_search: Option<Box<Search>>,
    #[cfg(feature = "scryer")]
    pub(crate) scryer: Option<Box<super::scryer::Bridge>>,
}

impl Engine {
    /// For when the agents have been put back into another state.
    pub(crate) fn forget_agents(&mut self) {
        #[cfg(feature = "scryer")]
        self.scryer.iter_mut().for_each(|bridge| bridge.forget());
    }
}

/// The running agent, as a query sees it.
pub trait Reasoner {
    fn base(&self) -> (&Beliefs, &Builtins);
    fn base_mut(&mut self) -> (&mut Beliefs, &Builtins);
    fn engine(&mut self) -> &mut Engine;

    /// `None` for Prolog's own.
    fn arithmetic(&self) -> Option<&'static Arithmetic>;

    /// Fails if the run must stop.
    fn check(&mut self) -> Result<()>;

    /// A number that no other agent has had.
    fn serial(&self) -> u32;

    fn flush(&mut self);
    fn print_line(&mut self, line: &str) -> Result<()>;

    /// Fails where a query may change nothing.
    fn may_change(&self) -> Result<()>;

    /// Adds a fact or a rule, with any event that this raises.
    fn assert(&mut self, clause: Literal) -> Result<()>;

    /// Removes the first fact that matches, with any event that this raises.
    fn retract(&mut self, pattern: &Literal);
}
