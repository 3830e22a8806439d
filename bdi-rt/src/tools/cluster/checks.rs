//! Whether a packet that has come over a network is one that a worker could have sent.

use bdi_syntax::builtins;
use bdi_syntax::ir::{Action, Form};

use crate::data::portable::{Portable, Token};
use crate::data::term::ANONYMOUS;
use crate::kernel::core::Manifest;
use crate::kernel::message::Message;
use crate::kernel::runtime::Runtime;
use crate::kernel::workers::{Origin, Packet, PortableSelector, Question, RemoteRequest, Wait};

/// The variables of a term that has left its intention are numbered from zero, so these are plenty.
const VARIABLES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Name,
    Term,
    /// A list, a dict, a tuple or a function, which no term holds.
    Other,
}

impl Portable {
    /// What each of its values is, unless it is no sequence of values with plain terms.
    fn shapes(&self, program: &Manifest) -> Option<Vec<Shape>> {
        let has_form = |token: &Token| match token {
            Token::Compound(form, _) => *form != Form::Structure,
            other => matches!(other, Token::Collection(..)),
        };
        self.any_shapes(program).filter(|_| !self.0.iter().any(has_form))
    }

    fn any_shapes(&self, program: &Manifest) -> Option<Vec<Shape>> {
        let mut shapes = Vec::new();
        for token in &self.0 {
            let (count, shape) = match *token {
                Token::None | Token::Bool(_) | Token::Atom(_) | Token::Text(_) | Token::Nil => {
                    (0, Shape::Name)
                }
                Token::Int(_) | Token::Big(_) | Token::Float(_) => (0, Shape::Term),
                Token::Var(number) => {
                    (number < VARIABLES || number == ANONYMOUS).then_some((0, Shape::Term))?
                }
                Token::Compound(form, count) => {
                    let fits = match form {
                        Form::Structure => count > 1,
                        Form::String => count == 1,
                        Form::Negated | Form::Step | Form::Trigger => count == 2,
                        Form::Annotated | Form::Qualified | Form::Rule => count == 3,
                        Form::Plan => (5..=7).contains(&count),
                        Form::Operator => (2..=3).contains(&count),
                        Form::Formula | Form::Action | Form::Body => count > 0,
                    };
                    let parts = shapes.get(shapes.len().checked_sub(count)?..)?;
                    (fits && parts.last() == Some(&Shape::Name) && !parts.contains(&Shape::Other))
                        .then_some((count, Shape::Term))?
                }
                Token::Collection(_, count) => (count, Shape::Term),
                Token::List(count) | Token::Tuple(count) | Token::Dict(count) => {
                    (count, Shape::Other)
                }
                Token::Function(id, count) => {
                    let signature = program.interface.functions.get(id)?;
                    (count <= signature.parameters.len() - signature.defaults.len())
                        .then_some((count, Shape::Other))?
                }
                Token::Builtin(id, count) => {
                    (id < builtins::ALL.len() && count <= 1).then_some((count, Shape::Other))?
                }
            };
            shapes.truncate(shapes.len().checked_sub(count)?);
            shapes.push(shape);
        }
        Some(shapes)
    }

    fn is_term(&self, program: &Manifest) -> bool {
        matches!(self.any_shapes(program).as_deref(), Some([Shape::Name | Shape::Term]))
    }

    fn is_literal(&self, program: &Manifest) -> bool {
        self.shapes(program).is_some_and(|shapes| {
            matches!(*shapes, [.., Shape::Name, _]) && !shapes.contains(&Shape::Other)
        })
    }
}

impl PortableSelector {
    fn is_sound(&self, program: &Manifest) -> bool {
        if let Self::Event(_, event) = self { event.is_literal(program) } else { true }
    }
}

impl RemoteRequest {
    fn is_sound(&self, program: &Manifest, workers: u16) -> bool {
        match self {
            Self::Order(_, literal, _) => literal.is_literal(program),
            Self::RemovePlans(selector) => selector.is_sound(program),
            Self::Question(_, asker, _, depth)
                if *asker >= workers || *depth > crate::data::limits::WAITING_CALLS =>
            {
                false
            }
            Self::Question(Question::Act(action, literal, wanted), ..) => {
                matches!(
                    action,
                    Action::AskOne | Action::AskAll | Action::HasObjective | Action::Achieve
                ) && *wanted < VARIABLES
                    && literal.is_literal(program)
            }
            Self::Question(Question::Call(_, arguments), ..) => arguments.shapes(program).is_some(),
            Self::Question(Question::How(selector), ..) => selector.is_sound(program),
            Self::Direct(message) => message.content.is_term(program),
            Self::Translated(Message { content: term, .. }) | Self::Term(term) => {
                term.is_term(program) && term.shapes(program).is_some()
            }
            Self::AddPlan(..) | Self::Notice { .. } => true,
        }
    }

    pub fn brings_plans(&self) -> bool {
        match self {
            Self::Direct(message) | Self::Translated(message) => message.performative == "tellHow",
            other => matches!(other, Self::AddPlan(..)),
        }
    }
}

impl Packet {
    pub fn check(&self, runtime: &Runtime, workers: u16) -> Result<(), String> {
        let program = &runtime.program;
        let is_sound = match self {
            Self::Globals(values) => values
                .shapes(program)
                .is_some_and(|shapes| shapes.len() == program.interface.globals.len()),
            Self::Created { serial, home, .. } if *serial == 0 || *home >= workers => false,
            Self::Created { kind: Origin::Type(index), .. } => *index < program.types.len(),
            Self::Created { kind: Origin::Source(index), .. } => index.is_none_or(|index| {
                runtime.languages().any(|language| Some(index) < language.source_count())
            }),
            Self::For(_, request) => request.is_sound(program, workers),
            Self::Answer(_, Ok(value)) => {
                value.shapes(program).is_some_and(|shapes| shapes.len() == 1)
            }
            Self::Answer(..) | Self::Killed(_) => true,
        };
        if is_sound { Ok(()) } else { Err("it does not fit the program".to_owned()) }
    }

    /// The wait that it ends.
    pub fn answers(&self) -> Option<Wait> {
        match self {
            Self::Answer(ticket, _) => Some(Wait::Intention(*ticket)),
            Self::For(_, RemoteRequest::Direct(message) | RemoteRequest::Translated(message)) => {
                message.in_reply_to.map(|id| Wait::Message(id.number))
            }
            _ => None,
        }
    }
}
