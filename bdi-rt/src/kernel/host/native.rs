//! Rust functions that agents call.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Host, Request};
use crate::data::error::{Error, Result, fail};
use crate::data::host_data::Data;
use crate::kernel::directory::Ticket;
use crate::kernel::probe::{Input, Record};
use crate::kernel::runtime::Runtime;

/// What a native function returns: a value, or a `Result` whose error fails the calling intention.
pub trait Answer {
    #[doc(hidden)]
    fn into_result(self) -> Result<Data, String>;
}

impl<T: Into<Data>> Answer for T {
    fn into_result(self) -> Result<Data, String> {
        Ok(self.into())
    }
}

impl<T: Into<Data>, E: Display> Answer for Result<T, E> {
    fn into_result(self) -> Result<Data, String> {
        self.map(Into::into).map_err(|error| error.to_string())
    }
}

/// The way to finish a call, now or later and from any thread. Dropping it fails the call.
pub struct Reply(Option<Arc<Mutex<Stage>>>);

#[derive(Default)]
pub(crate) enum Stage {
    #[default]
    Running,
    Finished(Result<Data, String>),
    Awaited(Ticket, String, Sender<Request>),
}

fn replace(progress: &Mutex<Stage>, next: Stage) -> Stage {
    std::mem::replace(&mut progress.lock().unwrap_or_else(PoisonError::into_inner), next)
}

impl Reply {
    /// Gives the call its result. An `Err` fails the calling intention.
    pub fn finish(mut self, answer: impl Answer) {
        self.settle(answer.into_result());
    }

    fn settle(&mut self, result: Result<Data, String>) {
        let Some(progress) = self.0.take() else { return };
        let mut progress = progress.lock().unwrap_or_else(PoisonError::into_inner);
        match std::mem::take(&mut *progress) {
            // A system that is gone wants no answer.
            Stage::Awaited(ticket, name, post) => {
                drop(post.send(Request::Finish(ticket, name, result)))
            }
            _ => *progress = Stage::Finished(result),
        }
    }
}

impl Drop for Reply {
    fn drop(&mut self) {
        self.settle(Err("its `Reply` was dropped before it finished".into()));
    }
}

pub(crate) type Definition = Box<dyn FnMut(Vec<Data>, Reply)>;

fn explained(name: &str, result: Result<Data, String>) -> Result<Data> {
    result.map_err(|cause| Error::new(format_args!("`{name}` failed: {cause}")))
}

pub(crate) enum Called {
    Finished(Data),
    Unfinished(Unfinished),
}

impl Called {
    /// For a run that is repeated, and will be given the answer.
    pub fn unfinished(name: &str) -> Self {
        Self::Unfinished(Unfinished { name: name.to_owned(), progress: Arc::default() })
    }
}

/// Lets `work` start a call. A panic in it fails only that call.
fn guarded(name: &str, work: impl FnOnce(Reply) -> Result<()>) -> Result<Called> {
    let progress = Arc::new(Mutex::default());
    let reply = Reply(Some(Arc::clone(&progress)));
    catch_unwind(AssertUnwindSafe(|| work(reply))).unwrap_or_else(|panic| {
        let message = panic
            .downcast_ref::<&str>()
            .copied()
            .or_else(|| panic.downcast_ref::<String>().map(String::as_str));
        fail!("`{name}` panicked: {}", message.unwrap_or("no message"))
    })?;
    match replace(&progress, Stage::Running) {
        Stage::Finished(result) => explained(name, result).map(Called::Finished),
        _ => Ok(Called::Unfinished(Unfinished { name: name.to_owned(), progress })),
    }
}

/// An action that the host is still working on.
#[derive(Clone)]
pub(crate) struct Unfinished {
    name: String,
    progress: Arc<Mutex<Stage>>,
}

impl Host {
    pub fn call_native(&mut self, name: &str, arguments: Vec<Data>) -> Result<Called> {
        let Some(function) = self.natives.get_mut(name) else {
            return fail!("the host has not defined `{name}`");
        };
        guarded(name, |reply| {
            function(arguments, reply);
            Ok(())
        })
    }

    pub fn await_action(&mut self, ticket: Ticket, Unfinished { name, progress }: Unfinished) {
        self.awaiting.insert(ticket);
        // Another thread may have finished it since it was looked at.
        if let Stage::Finished(result) =
            replace(&progress, Stage::Awaited(ticket, name.clone(), self.post.clone()))
        {
            // Like any other answer, it is taken in between turns.
            let _ = self.post.send(Request::Finish(ticket, name, result));
        }
    }
}

impl Runtime {
    /// Calls an action of one environment, or else whatever answers for `library.function`.
    pub fn call_host(
        &mut self,
        name: &str,
        environment: Option<usize>,
        arguments: Vec<Data>,
    ) -> Result<Called> {
        let call = |runtime: &mut Self| match environment {
            None if runtime.host.natives.contains_key(name) => {
                runtime.host.call_native(name, arguments)
            }
            _ => guarded(name, |reply| runtime.act(name, environment, arguments, reply)),
        };
        match self.recorder().cloned() {
            Some(recorder) => recorder.call_host(self, name, Box::new(call)),
            None => call(self),
        }
    }

    pub fn finish_action(&mut self, ticket: Ticket, name: &str, result: Result<Data, String>) {
        self.record(|| Record::Input(Input::Finish { ticket, name, result: &result }));
        self.host.awaiting.remove(&ticket);
        let result = explained(name, result).map_err(Error::take);
        if self.is_valid(ticket) {
            self.enter_at(ticket.agent as usize, |language| language.finish_action(ticket, result));
        }
    }
}
