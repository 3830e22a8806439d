//! What agents print, and the errors and warnings of a run.

use std::io::Write;
use std::{fmt, io};

use super::core::Core;
use super::outcome::End;
use crate::data::error::Result;
use crate::data::value::Value;

const BUFFER_BYTES: usize = 32 << 10;

pub(crate) struct Console {
    pub output: Box<dyn Write>,
    pub complaints: Box<dyn Write>,
    buffer: String,
    /// The serial of the agent whose last line has no end yet.
    open_line: Option<u32>,
    /// The first failure to write. Nothing is written after it.
    pub failure: Option<io::Error>,
    /// In a recorded run: the kind and the text of the records to be made.
    pub heard: Option<Vec<(&'static str, String)>>,
}

impl Default for Console {
    fn default() -> Self {
        Self {
            output: Box::new(io::stdout()),
            complaints: Box::new(io::stderr()),
            buffer: String::new(),
            open_line: None,
            failure: None,
            heard: None,
        }
    }
}

impl Console {
    pub fn flush(&mut self) {
        if self.failure.is_none() && !self.buffer.is_empty() {
            self.failure = self
                .output
                .write_all(self.buffer.as_bytes())
                .and_then(|()| self.output.flush())
                .err();
        }
        self.buffer.clear();
    }

    pub fn close_line(&mut self) {
        if self.open_line.take().is_some() {
            self.buffer.push('\n');
        }
    }

    /// Writes a line to the error stream, after all that was printed before it.
    pub fn complain(&mut self, message: fmt::Arguments) {
        self.flush();
        if let Some(heard) = &mut self.heard {
            heard.push(("failure", message.to_string()));
        }
        // There is nowhere left to report a failure of this stream.
        let _ = self.complaints.write_all(format!("{message}\n").as_bytes());
    }
}

impl Core {
    pub(crate) fn print(&mut self, values: &[&Value], separator: &str, end: &str) -> Result<Value> {
        let (agent, console) = (&self.directory.agents[self.current], &mut self.console);
        if console.open_line != Some(agent.serial) {
            console.close_line();
            console.buffer.extend(["[", agent.name.name(), "] "]);
        }
        let start = console.buffer.len();
        for (position, value) in values.iter().enumerate() {
            console.buffer += if position > 0 { separator } else { "" };
            crate::data::limits::append(&mut console.buffer, value)
                .inspect_err(|_| console.open_line = Some(agent.serial))?;
        }
        if let Some(heard) = &mut console.heard {
            heard.push(("print", console.buffer[start..].to_owned()));
        }
        console.buffer += end;
        console.open_line = (!console.buffer.ends_with('\n')).then_some(agent.serial);
        if console.buffer.len() > BUFFER_BYTES {
            console.flush();
        }
        if console.failure.is_some() { Err(self.halt(End::OutputClosed)) } else { Ok(Value::None) }
    }

    /// As `print`, without the agent's name.
    pub(crate) fn print_bare(&mut self, text: &Value, end: &str) -> Result<Value> {
        self.console.open_line = Some(self.entry().serial);
        self.print(&[text], "", end)
    }
}
