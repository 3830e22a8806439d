//! What the host does for AgentSpeak agents in place of Java, and what it does to them.

use bdi_syntax::asl::{Reading, parse};
use bdi_syntax::ir::{Change, Trigger};

use super::Cx;
use super::failure::{error, with_error_code};
use super::project::Member;
use super::queries::solve;
use super::steps::remove_apart;
use super::terms::build::{annotate, literal_of, source};
use super::terms::clipped;
use super::terms::convert::{data_of, from_data, parsed, term_of};
use super::terms::store::resolve;
use super::terms::unify::unify;
use super::waiting::Reason;
use crate::data::error::{Cause, Error, Fault, Result, fail};
use crate::data::host_data::Data;
use crate::data::term::Literal;
use crate::data::term::forms::list;
use crate::data::value::Value;
use crate::kernel::host::native::Called;
use crate::kernel::host::{answers_to, missing};
use crate::kernel::machine::Progress;
use crate::kernel::message::Message;
use crate::logic::bindings::detach;
use crate::text;

/// Text is parsed. The variables of the result are numbered from zero.
pub(super) fn written(data: &Data) -> Result<Value> {
    match data {
        Data::Text(text) => parsed(text, Reading::Term),
        _ => from_data(data, &mut 0),
    }
}

impl Cx<'_> {
    /// A message for each class that the project names, and the host has not supplied.
    pub(crate) fn missing_classes(&self) -> impl Iterator<Item = String> {
        let project = &self.state.project;
        let environment = self
            .program
            .environment
            .iter()
            .map(|(class, _)| class)
            .filter(|class| self.host.environment(class).is_none());
        let classes: std::collections::BTreeSet<_> =
            project.members.iter().flat_map(|member| &member.classes).collect();
        let classes = classes
            .into_iter()
            .filter(|class| !self.host.classes.iter().any(|(known, _)| answers_to(known, class)));
        environment
            .map(move |class| missing("environment", class, "Environment", "add_environment"))
            .chain(
                classes.map(move |class| missing("agent class", class, "Hooks", "add_agent_class")),
            )
    }

    fn call(&mut self, name: &str, environment: Option<usize>, args: &[Value]) -> Result<Called> {
        self.check_trial()?;
        let arguments =
            args.iter().map(|arg| data_of(&resolve(arg, self)?)).collect::<Result<Vec<_>>>()?;
        // An action that the program calls with several arities has a definition for each.
        let exact = format!("{name}/{}", args.len());
        let name = if environment.is_none() && self.host.natives.contains_key(&*exact) {
            &exact
        } else {
            name
        };
        self.call_host(name, environment, arguments)
    }

    fn call_at_once(&mut self, name: &str, args: &[Value]) -> Result<Data> {
        match self.call(name, None, args)? {
            Called::Finished(answer) => Ok(answer),
            Called::Unfinished(_) => {
                fail!("`{name}` returned unfinished, which only a step of a plan may do")
            }
        }
    }

    /// `false` fails an action. Any other answer goes to its unbound argument, or a tuple to several.
    fn take_result(&mut self, args: &[Value], answer: &Data) -> Result<bool> {
        let mut open = Vec::new();
        for arg in args {
            open.extend(Some(resolve(arg, self)?).filter(Value::is_variable));
        }
        let (wanted, given) = match (answer, open.as_slice()) {
            (Data::Bool(false), _) => return Ok(false),
            (Data::None | Data::Bool(true), _) | (_, []) => return Ok(true),
            (_, [only]) => (only.clone(), from_data(answer, &mut 0)?),
            _ => (list(open), from_data(answer, &mut 0)?),
        };
        let given = self.store().import(&given);
        unify(&wanted, &given, self)
    }

    pub(super) fn native_function(&mut self, name: &str, args: &[Value]) -> Result<Value> {
        from_data(&self.call_at_once(name, args)?, &mut 0)
    }

    /// In a query, an action that goes wrong is reported and has no solution.
    pub(super) fn native_test(&mut self, name: &str, args: &[Value]) -> Result<bool> {
        let answer = if bdi_syntax::asl::library::is_native(name) {
            self.call_at_once(name, args)
        } else {
            fail!("there is no such internal action")
        };
        answer
            .and_then(|answer| self.take_result(args, &answer))
            .or_else(|error| self.warn_and_fail(name, error))
    }

    pub(super) fn warn_and_fail(&mut self, name: &str, error: Error) -> Result<bool> {
        match error.take() {
            fault if fault.cause != Cause::Program || fault.place().is_some() => Err(fault.raise()),
            fault => {
                self.check_trial()?;
                self.warn(format_args!("`{name}` has no solution: {}", fault.message));
                Ok(false)
            }
        }
    }

    pub(super) fn native_step(
        &mut self,
        step: &Value,
        name: &str,
        args: &[Value],
    ) -> Result<Progress> {
        let called = self.call(name, None, args)?;
        self.go_on_after(step, called)
    }

    pub(super) fn act_on_environment(&mut self, action: &Value) -> Result<Progress> {
        let declared =
            self.program.environment.as_ref().and_then(|(class, _)| self.host.environment(class));
        // With no project file to name one, the host's first environment serves.
        let environment = declared.or((!self.host.environments.is_empty()).then_some(0));
        match action.as_literal().zip(environment) {
            Some(((name, args), environment)) if name.name() != "false" => {
                let called = self.call(name.name(), Some(environment), args)?;
                self.go_on_after(action, called)
            }
            _ if action.as_str() == Some("false") => fail!("the step `false` fails"),
            _ => fail!("there is no environment to carry out {}", clipped(action)),
        }
    }

    fn go_on_after(&mut self, step: &Value, called: Called) -> Result<Progress> {
        match called {
            Called::Finished(answer) => {
                self.conclude_action(step, &answer).map(|()| Progress::Done)
            }
            Called::Unfinished(work) => {
                let key = self.next_number();
                self.wait_for(key, Reason::Action(step.clone(), Some(work)), None)
            }
        }
    }

    fn conclude_action(&mut self, step: &Value, answer: &Data) -> Result<()> {
        let args = step.split_notes().0.as_compound().map_or(&[][..], |call| &call.args);
        if self.take_result(args, answer)? { Ok(()) } else { fail!("{} failed", clipped(step)) }
    }

    pub(crate) fn action_ended(&mut self, key: u32, result: Result<Data, Box<Fault>>) {
        self.end_wait(key, |reason, cx| {
            let Reason::Action(step, _) = reason else { return Ok(()) };
            let kind = if step.as_literal().is_some() { "action_failed" } else { "ia_failed" };
            result
                .map_err(Fault::raise)
                .and_then(|answer| cx.conclude_action(&step, &answer))
                .map_err(|error| with_error_code(error, kind, &step, cx))
        });
    }

    fn percept(&mut self, data: &Data) -> Result<Literal> {
        let term = self.store().import(&written(data)?);
        let term = resolve(&term, self)?;
        let literal = term
            .as_literal()
            .map_or_else(|| Err(term.is_no("a literal")), |_| literal_of(&term))?;
        Ok(annotate(literal, &list([source(text!("percept"))])))
    }

    /// If any of it is wrong, nothing changes.
    pub(crate) fn update_percepts(
        &mut self,
        mut added: Vec<Data>,
        mut removed: Vec<Data>,
    ) -> Result<()> {
        self.consult_all(|hooks, name| hooks.update_beliefs(name, &mut added, &mut removed));
        let mut read =
            |all: Vec<Data>| all.iter().map(|data| self.percept(data)).collect::<Result<Vec<_>>>();
        let (added, removed) = (read(added)?, read(removed)?);
        for pattern in removed {
            while self.would_hold(|cx| super::queries::query(&pattern, cx, &mut |_, _| Ok(true)))? {
                self.would_hold(|cx| remove_apart(pattern.clone(), cx).map(|()| true))?;
                if pattern.is_ground() {
                    break;
                }
            }
        }
        added.into_iter().try_for_each(|fact| self.learn(fact, false))
    }

    pub(crate) fn signal_from_host(&mut self, event: &Data) -> Result<()> {
        let mut signal = self.percept(event)?;
        detach(&mut signal);
        self.signal(Trigger::Added, signal);
        Ok(())
    }

    pub(crate) fn mail_from_host(
        &mut self,
        position: usize,
        sender: &str,
        change: Change,
        content: &Data,
    ) -> Result<()> {
        let (performative, content) =
            (super::hooks::PERFORMATIVES[change as usize], written(content)?);
        if content.as_literal().is_none() {
            return Err(content.is_no("a literal"));
        }
        let message =
            Message { sender: sender.into(), ..self.new_message(performative.into(), content) };
        self.post_at(position, message);
        Ok(())
    }

    /// Whether a query holds or, for `all`, the values of its named variables in each solution.
    pub(crate) fn query_from_host(&mut self, text: &str, all: bool) -> Result<Data> {
        let (syntax, mut names) = (parse(text, Reading::Term).map_err(Error::new)?, Vec::new());
        let query = term_of(&syntax, &mut names);
        self.store().reserve(names.len());
        let mut solutions = Vec::new();
        let holds = solve(&query, self, &mut |cx| {
            let named = (0..names.len()).filter(|&number| names[number] != "_");
            let mut values = named
                .map(|number| data_of(&resolve(&Value::Var(number), cx)?))
                .collect::<Result<Vec<_>>>()?;
            crate::data::limits::solutions(solutions.len())?;
            solutions.push(if values.len() == 1 { values.remove(0) } else { Data::Tuple(values) });
            Ok(!all)
        })?;
        Ok(if all { Data::List(solutions) } else { Data::Bool(holds) })
    }

    pub(crate) fn spawn_from_host(&mut self, file: &str, name: &str) -> Result<()> {
        if name.is_empty() || self.directory.find(&name.into()).is_some() {
            return Err(error(
                "ia_failed",
                format_args!("`{name}` is taken, or is no name for an agent"),
            ));
        }
        let source = self.source_named(file)?;
        self.create_agent(name, &source, &Member::default()).map(drop)
    }
}
