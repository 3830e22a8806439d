//! Calls whose target is found at run time: function objects, and functions of other agents.

use std::any::Any;
use std::rc::Rc;
use std::time::Duration;

use bdi_syntax::builtins::BuiltinId;
use bdi_syntax::{builtins, ir};

use super::intention::{Intention, Operation, Pending, answer};
use super::requests::Asked;
use super::tables::Function;
use super::{Bdi, Cx, library};
use crate::data::error::{Error, Result, fail};
use crate::data::host_data::Data;
use crate::data::ops::Operand;
use crate::data::portable::Portable;
use crate::data::value::{
    Callable, Closure, FunctionReference, Functions, Items, Kind, Value, items_of,
};
use crate::kernel::host::native::Called;
use crate::kernel::machine::{Flow, Machine, Next};
use crate::kernel::message::cannot_cross;
use crate::kernel::view::View;
use crate::kernel::workers::Question;

/// A function, as a call or a function object names it.
#[derive(Clone, Debug)]
pub(crate) enum Callee {
    Compiled(&'static Function),
    Interpreted(Rc<dyn InterpretedFunction>),
    Builtin(BuiltinId),
}

pub(crate) trait InterpretedFunction: Callable {
    fn signature(&self) -> &ir::Signature;

    /// Takes one argument for each parameter.
    fn call(&self, arguments: &mut [Value], cx: &mut Cx) -> Result<Pending>;
}

impl Callable for Callee {
    fn name(&self) -> &str {
        match self {
            Self::Compiled(function) => function.name,
            Self::Interpreted(function) => function.name(),
            Self::Builtin(id) => id.get().name,
        }
    }

    fn address(&self) -> (usize, usize) {
        match self {
            Self::Compiled(function) => (0, function.id),
            Self::Interpreted(function) => function.address(),
            Self::Builtin(id) => (1, id.0),
        }
    }

    fn fingerprint(&self) -> (u64, usize) {
        match self {
            Self::Interpreted(function) => function.fingerprint(),
            _ => (self.address().0 as u64, self.address().1),
        }
    }

    fn reference(&self) -> Option<FunctionReference> {
        match self {
            Self::Compiled(function) => Some(FunctionReference::Declared(function.id)),
            Self::Interpreted(function) => function.reference(),
            Self::Builtin(id) => Some(FunctionReference::Builtin(id.0)),
        }
    }
}

/// The functions of a program, in the order of their ids.
#[derive(Debug, Default)]
pub(crate) struct FunctionTable(pub Vec<Callee>);

impl Functions for FunctionTable {
    fn find(&self, reference: FunctionReference) -> Rc<dyn Callable> {
        Rc::new(match reference {
            FunctionReference::Declared(id) => self.0[id].clone(),
            FunctionReference::Builtin(id) => Callee::Builtin(BuiltinId(id)),
        })
    }
}

/// A function object. `captured` fills its first parameters.
pub fn closure(function: &'static Function, captured: impl Into<Vec<Value>>) -> Value {
    Callee::Compiled(function).with(captured.into())
}

/// A built-in as a function object.
pub fn builtin(module: &str, name: &str) -> Value {
    builtins::find(module, name).map(|id| Callee::Builtin(id).with(Vec::new())).unwrap_or_default()
}

/// The arguments that [`Function::call`] was given.
#[inline(always)]
pub fn take<const N: usize>(arguments: &mut [Value]) -> [Value; N] {
    std::array::from_fn(|position| std::mem::take(&mut arguments[position]))
}

#[inline]
pub fn call_value(
    function: impl Operand,
    arguments: impl IntoIterator<Item = Value>,
    cx: &mut Cx,
) -> Result<Pending> {
    let function = function.value();
    let Some((closure, callee)) = as_function(&function) else {
        return Err(function.is_not("a function"));
    };
    let mut all: Items = closure.captured.iter().cloned().collect();
    all.extend(arguments);
    callee.call(all, closure.captured.len(), cx)
}

#[inline]
fn as_function(value: &Value) -> Option<(&Closure, &Callee)> {
    let Kind::Function(closure) = value.kind()? else { return None };
    Some((closure, (&*closure.callee as &dyn Any).downcast_ref()?))
}

impl Callee {
    /// A function object. `captured` fills its first parameters.
    pub(crate) fn with(self, captured: Vec<Value>) -> Value {
        Value::closure(Rc::new(self), captured)
    }

    /// Checks the number of arguments, of which the first `captured` are not the caller's.
    pub(crate) fn call(
        &self,
        mut arguments: Items,
        captured: usize,
        cx: &mut Cx,
    ) -> Result<Pending> {
        let signature = match self {
            Self::Builtin(id) => return library::call(*id, &arguments, cx).map(Pending::from),
            Self::Compiled(function) => &cx.program.interface.functions[function.id],
            Self::Interpreted(function) => function.signature(),
        };
        let (most, given) = (signature.parameters.len(), arguments.len());
        if given != most {
            let least = most - signature.defaults.len();
            if let Some(message) = builtins::arity_error(
                &signature.name,
                least - captured,
                most - captured,
                given - captured,
            ) {
                return fail!("{message}");
            }
            arguments.extend(signature.defaults[given - least..].iter().map(Value::from));
        }
        self.call_exact(&mut arguments, cx)
    }

    /// Calls with one argument for each parameter.
    #[inline]
    pub(crate) fn call_exact(&self, arguments: &mut [Value], cx: &mut Cx) -> Result<Pending> {
        match self {
            Self::Builtin(id) => library::call(*id, arguments, cx).map(Pending::from),
            Self::Compiled(function) => cx.check().and_then(|()| (function.call)(arguments, cx)),
            Self::Interpreted(function) => function.call(arguments, cx),
        }
    }
}

pub fn sleep(seconds: impl Operand) -> Result<Pending> {
    match seconds.with(Value::to_float)? {
        seconds @ 0.0.. => Ok(Pending(Operation::Sleep(
            Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX),
        ))),
        _ => Err(seconds.value().is_not("a number of seconds that is not negative")),
    }
}

impl Cx<'_> {
    /// A function that the agent at `position` declares, inherits or has learnt.
    #[inline]
    fn function_of(&self, position: usize, name: &str) -> Option<Callee> {
        let (entry, interface) = (&self.directory.agents[position], &self.program.interface);
        let learned = || {
            self.state
                .agents
                .get(position)?
                .agenda
                .plan_changes()?
                .learned
                .iter()
                .find(|id| interface.functions[id.0].name == name)
        };
        let id = interface.agents.get(entry.agent_type())?.functions.get(name).or_else(learned)?;
        Some(self.state.functions.0[id.0].clone())
    }
}

/// Calls a function, declared or built in, in the agent with this name.
#[inline]
pub fn call_remote(
    agent: impl Operand,
    name: &str,
    arguments: impl IntoIterator<Item = Value>,
    cx: &mut Cx,
) -> Result<Pending> {
    let position = agent.with(|agent| match agent.as_str() {
        Some(_) => cx.locate(agent),
        None => Err(Error::new(format_args!(
            "{} has no method `{name}`, and names no agent: {}",
            agent.type_name(),
            agent.excerpt()
        ))),
    })?;
    call_in(position, name, items_of(arguments), cx)
}

fn call_in(position: usize, name: &str, mut arguments: Items, cx: &mut Cx) -> Result<Pending> {
    let is_remote = position != cx.current;
    if is_remote {
        arguments
            .iter_mut()
            .try_for_each(|argument| argument.deep_copy().map(|copy| *argument = copy))?;
    }
    if is_remote && cx.is_probed() {
        let shown: Vec<_> = arguments.iter().map(Value::excerpt).collect();
        *cx.state.asked = Asked {
            data: Data::term(
                name,
                arguments.iter().map(|argument| Data::of(argument).unwrap_or_default()),
            ),
            performative: "call",
            text: format!("{name}({})", shown.join(", ")),
        };
    }
    if cx.is_remote(position) {
        let packed = Portable::of(&arguments)?;
        return RemoteCall::of(position, name, arguments, cx)
            .map(|_| Question::Call(name.to_owned(), packed).to(position));
    }
    let call = RemoteCall::of(position, name, arguments, cx)?;
    if !cx.is_own(position) {
        Err(cannot_cross("a call", &cx.directory.agents[position].name))
    } else if is_remote {
        Ok(Pending(Operation::Ask(position, Intention::new(call))))
    } else {
        call.start(cx)
    }
}

/// `receiver.name(...)`, where the name is both a method and a function of some agent.
pub fn call_member(
    receiver: impl Operand,
    name: &str,
    arguments: impl IntoIterator<Item = Value>,
    cx: &mut Cx,
) -> Result<Pending> {
    let receiver = receiver.value();
    match (
        cx.is_agent(&receiver).filter(|&position| cx.function_of(position, name).is_some()),
        builtins::method(name),
    ) {
        (None, Some(method)) => {
            call_method(method, std::iter::once(receiver).chain(arguments).collect(), cx)
        }
        _ => call_remote(receiver, name, arguments, cx),
    }
}

fn call_method(method: BuiltinId, arguments: Items, cx: &mut Cx) -> Result<Pending> {
    library::call(method, &arguments, cx).map(Pending::from)
}

/// The intention with which an agent runs a call from another.
#[derive(Clone)]
enum RemoteCall {
    Function(Callee, Items),
    Sleep(Value),
    Returned,
}

/// The intention that runs a call from an agent of another worker.
pub(crate) fn answering(
    position: usize,
    name: &str,
    arguments: Items,
    cx: &Cx,
) -> Result<Intention> {
    RemoteCall::of(position, name, arguments, cx).map(Intention::new)
}

impl RemoteCall {
    #[inline]
    fn of(position: usize, name: &str, arguments: Items, cx: &Cx) -> Result<Self> {
        match (
            cx.function_of(position, name)
                .or_else(|| builtins::function(name).map(Callee::Builtin)),
            arguments.as_slice(),
        ) {
            (Some(callee), _) => Ok(Self::Function(callee, arguments)),
            (None, [seconds]) if name == "sleep" => Ok(Self::Sleep(seconds.clone())),
            (None, _) => fail!("{} has no function `{name}`", cx.directory.agents[position].name),
        }
    }

    fn start(self, cx: &mut Cx) -> Result<Pending> {
        match self {
            Self::Function(callee, arguments) => callee.call(arguments, 0, cx),
            Self::Sleep(seconds) => sleep(seconds),
            Self::Returned => answer(cx).map(Pending::from),
        }
    }
}

impl Machine<Bdi> for RemoteCall {
    fn show(&self, view: &mut View) {
        match self {
            Self::Function(callee, arguments) => {
                view.add(None, callee.clone().with(arguments.to_vec()))
            }
            Self::Sleep(seconds) => view.add(None, seconds.clone()),
            Self::Returned => {}
        }
    }

    fn resume(self, next: Next<Self>, cx: &mut Cx) -> Result<Flow> {
        next.finish_after(self.start(cx)?, Self::Returned, cx)
    }
}

/// Calls `library.function`. Only an action may be left unfinished.
pub fn native(
    name: &str,
    is_action: bool,
    arguments: impl IntoIterator<Item = Value>,
    cx: &mut Cx,
) -> Result<Pending> {
    if is_action {
        cx.check_may_change()?;
    }
    let arguments =
        arguments.into_iter().map(|argument| Data::of(&argument)).collect::<Result<Vec<_>>>()?;
    match cx.call_host(name, None, arguments)? {
        Called::Finished(result) => result.to_value().map(Pending::from),
        Called::Unfinished(action) if is_action => Ok(Pending::of_host(action)),
        Called::Unfinished(_) => fail!(
            "`{name}` returned unfinished, which only a function declared as an `action` may do"
        ),
    }
}
