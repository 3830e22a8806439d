//! What a Rust program that hosts agents gives to them, and gets from them.

pub(crate) mod environment;
pub(crate) mod hooks;
pub(crate) mod native;

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::mpsc::{Receiver, Sender, channel};

use hashbrown::{HashMap, HashSet};

use super::directory::Ticket;
use crate::data::host_data::Data;

/// What another thread leaves for the system, which takes it in between turns.
pub(crate) enum Request {
    /// The end of an action, with its name.
    Finish(Ticket, String, Result<Data, String>),
    /// Work of the host's own. It is given whatever owns the runtime.
    Work(Work),
}

type Work = Box<dyn FnOnce(&mut dyn Any) + Send>;

/// The host's side of a running system.
pub(crate) struct Host {
    /// By `library.function`.
    pub natives: HashMap<&'static str, native::Definition>,
    pub environments: Vec<(String, Rc<RefCell<dyn environment::Environment>>)>,
    /// What stands in for the Java classes that agents name.
    pub classes: Vec<(String, Box<dyn hooks::Hooks>)>,
    /// What each environment last showed to each agent, by position and serial.
    pub shown: HashMap<(usize, u32), Vec<Data>>,
    /// The intentions that wait for an action.
    pub awaiting: HashSet<Ticket>,
    pub handles: Arc<AtomicUsize>,
    pub post: Sender<Request>,
    pub inbox: Receiver<Request>,
}

impl Default for Host {
    fn default() -> Self {
        let (post, inbox) = channel();
        Self {
            natives: HashMap::new(),
            environments: Vec::new(),
            classes: Vec::new(),
            shown: HashMap::new(),
            awaiting: HashSet::new(),
            handles: Arc::default(),
            post,
            inbox,
        }
    }
}

impl Host {
    pub fn environment(&self, name: &str) -> Option<usize> {
        self.environments.iter().position(|(known, _)| answers_to(known, name))
    }

    /// Whether a function, or an environment named as its library, answers for `library.function`.
    pub fn defines(&self, function: &str) -> bool {
        self.natives.contains_key(function)
            || function
                .rsplit_once('.')
                .is_some_and(|(library, _)| self.environment(library).is_some())
    }
}

/// A Java class is supplied under its whole name, or without its package.
pub(crate) fn answers_to(supplied: &str, class: &str) -> bool {
    supplied == class || class.rsplit('.').next() == Some(supplied)
}

/// Says what the host has not supplied, and the trait and the method that do.
pub(crate) fn missing(what: &str, name: &str, with: &str, method: &str) -> String {
    format!(
        "the program needs the {what} `{name}`, which only a Rust host can supply\nhelp: make a crate with `bdi-transpile new DIR --cargo`, implement `bdi_rt::{with}`, and call `system.{method}(\"{name}\", ...)`"
    )
}
