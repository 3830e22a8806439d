//! Run-time errors, and the agent's call stack that they gather as they unwind.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;

use serde::{Deserialize, Serialize};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The sign that an operation failed.
///
/// The details wait in a slot of the thread until they are taken. With no payload here, a
/// `Result<Value>` comes back in two registers.
#[derive(Debug)]
pub struct Error(());

thread_local! {
    static RAISED: Cell<Option<Box<Fault>>> = const { Cell::new(None) };
}

/// Gives an `Err` with a formatted message.
macro_rules! fail {
    ($($message:tt)*) => { Err($crate::data::error::Error::new(format_args!($($message)*))) };
}
pub(crate) use fail;

impl Error {
    #[cold]
    #[inline(never)]
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self::of(Cause::Program, message)
    }

    #[cold]
    pub(crate) fn of(cause: Cause, message: impl fmt::Display) -> Self {
        Box::new(Fault { cause, message: message.to_string(), ..Fault::default() }).raise()
    }

    pub(crate) fn take(self) -> Box<Fault> {
        RAISED.take().unwrap_or_default()
    }

    #[cold]
    #[inline(never)]
    fn passed(self, site: &Site, line: u32) -> Self {
        let mut fault = self.take();
        fault.add_call(site, line);
        fault.raise()
    }
}

/// A plan, a function or a rule, as a call stack names it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Site {
    pub(crate) file: Cow<'static, str>,
    pub(crate) name: Cow<'static, str>,
}

impl Site {
    pub const fn new(file: &'static str, name: &'static str) -> Self {
        Self { file: Cow::Borrowed(file), name: Cow::Borrowed(name) }
    }

    pub(crate) fn owned(file: &str, name: &str) -> Self {
        Self { file: file.to_owned().into(), name: name.to_owned().into() }
    }

    pub(crate) fn of_rule(file: &str, name: &str, arity: usize) -> Self {
        Self::owned(file, &format!("the rule {name}/{arity}"))
    }
}

/// Adds a source position to the call stack of an error.
pub trait At {
    fn at(self, site: &Site, line: u32) -> Self;
}

impl<T> At for Result<T> {
    #[inline(always)]
    fn at(self, site: &Site, line: u32) -> Self {
        match self {
            Ok(value) => Ok(value),
            Err(error) => Err(error.passed(site, line)),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Cause {
    #[default]
    Program,
    /// No mistake: the run or the agent has ended, so its code must not go on.
    Halt,
    /// No mistake: an action has changed the course of its own intention.
    Diverted,
    /// A search met Prolog that only Scryer knows.
    NeedsScryer,
    /// A query that was tried ahead of its turn would have had an effect.
    NeedsTurn,
}

/// An error with its details.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fault {
    pub cause: Cause,
    pub message: String,
    /// The annotations of the event that a failure raises.
    pub notes: Vec<crate::data::value::Value>,
    /// Innermost first.
    calls: Vec<Call>,
    /// Calls that were dropped from the middle of a long stack.
    omitted: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Call {
    site: Site,
    line: u32,
    times: usize,
    agent: Option<String>,
}

/// A fault as another thread can take it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PortableFault(String, Vec<Call>, usize);

impl PortableFault {
    pub fn into_fault(self) -> Box<Fault> {
        Box::new(Fault { message: self.0, calls: self.1, omitted: self.2, ..Fault::default() })
    }
}

/// How many calls a report shows at each end of the stack.
const SHOWN: usize = 8;

impl Fault {
    pub fn raise(self: Box<Self>) -> Error {
        RAISED.set(Some(self));
        Error(())
    }

    pub fn into_portable(self) -> PortableFault {
        PortableFault(self.message, self.calls, self.omitted)
    }

    /// The file and line where it arose.
    pub fn place(&self) -> Option<(&str, u32)> {
        self.calls.first().map(|call| (&*call.site.file, call.line))
    }

    fn add_call(&mut self, site: &Site, line: u32) {
        match self.calls.last_mut() {
            Some(last) if last.line == line && last.agent.is_none() && last.site == *site => {
                last.times += 1
            }
            _ => {
                if self.calls.len() == 2 * SHOWN {
                    self.omitted += self.calls.remove(SHOWN).times;
                }
                self.calls.push(Call { site: site.clone(), line, times: 1, agent: None });
            }
        }
    }

    /// Records whose calls the latest ones are, as the error leaves that agent.
    pub fn leave_agent(&mut self, name: &impl fmt::Display) {
        for call in self.calls.iter_mut().rev().take_while(|call| call.agent.is_none()) {
            call.agent = Some(name.to_string());
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(Call { site, line, agent, .. }) = self.calls.first() {
            write!(out, "{}:{line}: ", site.file)?;
            agent.iter().try_for_each(|agent| write!(out, "{agent}: "))?;
        }
        out.write_str(&self.message)?;
        let innermost = self.calls.first().and_then(|call| call.agent.as_ref());
        let several_agents = self.calls.iter().any(|call| call.agent.as_ref() != innermost);
        for (position, Call { site, line, times, agent }) in self.calls.iter().enumerate() {
            if position == SHOWN && self.omitted > 0 {
                write!(out, "\n    ... {} more calls", self.omitted)?;
            }
            write!(out, "\n    {}:{line} in {}", site.file, site.name)?;
            if let Some(agent) = agent.as_ref().filter(|_| several_agents) {
                write!(out, ", run by {agent}")?;
            }
            if *times > 1 {
                write!(out, " ({times} times)")?;
            }
        }
        Ok(())
    }
}

/// The error for a name that means nothing, with the closest that does.
pub(crate) fn unknown<'a>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Error {
    let hint = bdi_syntax::closest(name, known).map(|near| format!(" (did you mean `{near}`?)"));
    Error::new(format_args!("there is no {what} `{name}`{}", hint.unwrap_or_default()))
}
