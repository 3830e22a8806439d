//! One Scryer machine, driven by text.
//!
//! Its own answers can't tell `[a,b,c]` from `"abc"`, so results come back through a stream.

use std::cell::RefCell;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use scryer_prolog::{MachineBuilder, OutputStreamConfig, StreamConfig};

use super::reader;
use crate::data::error::{Result, fail};
use crate::data::value::Value;

pub struct Machine {
    machine: scryer_prolog::Machine,
    printed: Captured,
    results: Captured,
    /// Whether the atom `...` has been sent. If not, it marks a term that holds itself.
    knows_dots: bool,
    has_arithmetic: bool,
}

pub struct Response {
    pub printed: String,
    pub results: Vec<Value>,
}

#[derive(Clone, Default)]
struct Captured(Rc<RefCell<Vec<u8>>>);

impl Captured {
    fn stream(&self) -> OutputStreamConfig {
        let bytes = self.0.clone();
        OutputStreamConfig::callback(Box::new(move |written| {
            drop(written.read_to_end(&mut bytes.borrow_mut()))
        }))
    }

    fn take(&self) -> String {
        String::from_utf8_lossy(&self.0.take()).into_owned()
    }
}

impl Machine {
    pub fn start() -> Self {
        let (printed, results) = (Captured::default(), Captured::default());
        let streams = StreamConfig::in_memory()
            .with_user_output(printed.stream())
            .with_user_error(results.stream());
        let mut machine = MachineBuilder::default().with_streams(streams).build();
        machine.consult_module_string("user", include_str!("bridge.pl"));
        Self { machine, printed, results, knows_dots: false, has_arithmetic: false }
    }

    /// Loads another arithmetic than Prolog's, which most programs never need.
    pub fn load_arithmetic(&mut self, clauses: &str) {
        if !std::mem::replace(&mut self.has_arithmetic, true) {
            self.machine.consult_module_string("user", clauses);
        }
    }

    /// Runs a goal once. After an error, the machine must be dropped.
    pub fn run(&mut self, goal: &str) -> Result<Response> {
        self.knows_dots |= goal.contains("'...'");
        let answered = catch_unwind(AssertUnwindSafe(|| {
            self.machine
                .run_query(format!("bdi_do(({goal}))."))
                .next()
                .is_some_and(|answer| answer.is_ok())
        }));
        let results = self.results.take().lines().map(reader::term).collect::<Option<Vec<_>>>();
        let has_dots = |result: &Value| result.subterms().any(|part| part.as_str() == Some("..."));
        let checked =
            |result| if !self.knows_dots && has_dots(&result) { "cyclic".into() } else { result };
        match (answered, results.map(|results| results.into_iter().map(checked).collect())) {
            (Ok(true), Some(results)) => Ok(Response { printed: self.printed.take(), results }),
            _ => fail!("Scryer Prolog broke down on this query"),
        }
    }

    /// Runs a goal that should succeed and report nothing.
    pub fn command(&mut self, goal: &str) -> Result<()> {
        match self.run(goal)?.results.first() {
            None => Ok(()),
            Some(result) => {
                fail!("Scryer Prolog refused the beliefs that this query needs: {result}")
            }
        }
    }
}
