//! Feeds a running system from other threads.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc::Sender;

use crate::System;
use crate::data::host_data::{Data, Error};
use crate::kernel::host::Request;

/// Sends work to a [`System`] from any thread or async task. No method blocks.
///
/// [`System::run`] doesn't end for lack of work while a handle exists.
///
/// ```
/// # bdi_macros::bdi!(r#"
/// # agent Guard:
/// #     plans:
/// #         +b noise(Room):
/// #             print('who is in the', Room)
/// # "#);
/// let mut system = bdi_rt::System::new(program(), Default::default());
/// let output = system.capture_output();
/// let handle = system.handle();
/// std::thread::spawn(move || handle.add_percept("Guard", "noise(cellar)"));
/// system.run();
/// assert_eq!(output.take(), "[Guard] who is in the cellar\n");
/// ```
#[derive(Debug)]
pub struct Handle {
    post: Sender<Request>,
    count: Arc<AtomicUsize>,
}

impl Handle {
    pub(crate) fn new(post: &Sender<Request>, count: &Arc<AtomicUsize>) -> Self {
        count.fetch_add(1, SeqCst);
        Self { post: post.clone(), count: count.clone() }
    }

    /// Runs `work` on the system's thread, between two cycles. It fails only if the system is gone.
    /// An error of the work itself is reported as a run-time error.
    pub fn send(
        &self,
        work: impl FnOnce(&mut System) -> Result<(), Error> + Send + 'static,
    ) -> Result<(), Error> {
        let request = |owner: &mut dyn Any| {
            if let Some(system) = owner.downcast_mut::<System>()
                && let Err(error) = work(system)
            {
                system.runtime.report_for_host(format_args!("a request from a handle: {error}"));
            }
        };
        self.post
            .send(Request::Work(Box::new(request)))
            .map_err(|_| Error("the system has been dropped".into()))
    }

    /// Sends a call of [`System::add_percept`].
    pub fn add_percept(&self, agent: &str, percept: impl Into<Data>) -> Result<(), Error> {
        let (agent, percept) = (agent.to_owned(), percept.into());
        self.send(move |system| system.add_percept(&agent, percept))
    }

    /// Sends a call of [`System::add_objective`].
    pub fn add_objective(&self, agent: &str, objective: impl Into<Data>) -> Result<(), Error> {
        let (agent, objective) = (agent.to_owned(), objective.into());
        self.send(move |system| system.add_objective(&agent, objective))
    }

    /// Ends the run, as `stop()` does.
    pub fn stop(&self) -> Result<(), Error> {
        self.send(|system| {
            system.runtime.record_request("stop", "", &Data::None);
            system.runtime.halt(crate::End::Stopped);
            Ok(())
        })
    }
}

impl Clone for Handle {
    fn clone(&self) -> Self {
        Self::new(&self.post, &self.count)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        if self.count.fetch_sub(1, SeqCst) == 1 {
            // Wakes a system that waits only for this handle, if there still is one.
            let _ = self.post.send(Request::Work(Box::new(|_| {})));
        }
    }
}
