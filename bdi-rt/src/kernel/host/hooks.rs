//! The decisions of the reasoning cycle that a host can take over.

use bdi_syntax::ir::Change;

use crate::data::host_data::Data;

/// Replaces decisions of the reasoning cycle. Each default is what a system without hooks does,
/// and such a system pays for none of this. A position that is out of range means the first.
///
/// ```
/// # bdi_macros::bdi!(r#"
/// # agent Spammer:
/// #     objectives:
/// #         go
/// #     plans:
/// #         +o go:
/// #             Reader.add_belief('offer(1)')
/// # agent Reader:
/// #     beliefs:
/// #         offer(0).
/// # "#);
/// struct Filter;
///
/// impl bdi_rt::Hooks for Filter {
///     fn accept_message(&mut self, message: &bdi_rt::Message) -> bool {
///         message.sender != "Spammer"
///     }
/// }
///
/// let mut system = bdi_rt::System::new(program(), Default::default());
/// system.set_hooks(Filter);
/// system.run();
/// assert_eq!(system.query::<i64>("Reader", "offer(N)")?, [0]);
/// # Ok::<(), bdi_rt::Error>(())
/// ```
#[allow(unused_variables)]
pub trait Hooks: 'static {
    /// Sees each order before its receiver is looked up. To carry it some other way, give `None`,
    /// and pass it to [`System::deliver`](crate::System::deliver) where it arrives.
    fn transport(&mut self, message: Message) -> Option<Message> {
        Some(message)
    }

    /// The position of the message that the agent reads next.
    fn choose_message(&mut self, agent: &str, mail: &[Message]) -> usize {
        0
    }

    /// A refused order is dropped, and a refused question fails in its asker.
    fn accept_message(&mut self, message: &Message) -> bool {
        true
    }

    /// The position of the event that chooses its plan next.
    fn choose_event(&mut self, agent: &str, events: &[Event]) -> usize {
        0
    }

    /// Reorders or thins the relevant plans. The first that is applicable is chosen.
    fn rank_plans(&mut self, agent: &str, event: &Event, plans: &mut Vec<PlanChoice>) {}

    /// The position of the intention that takes the next step. Each is given as the event that
    /// started it, or as `None` if it answers another agent.
    fn choose_intention(&mut self, agent: &str, intentions: &[Option<Event>]) -> usize {
        0
    }

    /// Belief update: edits the percepts that the host is about to add and remove.
    fn update_beliefs(&mut self, agent: &str, added: &mut Vec<Data>, removed: &mut Vec<Data>) {}

    /// Belief revision: decides on each fact that is about to be added, initial ones aside.
    fn revise_belief(&mut self, agent: &str, fact: &Data, source: &str) -> Revision {
        Revision::Accept
    }
}

/// What one agent sends to another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// The name of the agent that it is from.
    pub sender: String,
    /// The name of the agent that it is for.
    pub receiver: String,
    /// What it asks of the receiver.
    pub kind: MessageKind,
    /// The literal of an order or a query, or a call as a term. It is `None` for plans.
    pub content: Data,
}

impl Message {
    /// An order, for a transport to rebuild one that it has carried.
    pub fn order(sender: &str, receiver: &str, change: Change, literal: impl Into<Data>) -> Self {
        Self {
            sender: sender.to_owned(),
            receiver: receiver.to_owned(),
            kind: MessageKind::Order(change),
            content: literal.into(),
        }
    }
}

/// What a [`Message`] asks of its receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageKind {
    /// A change of its beliefs or objectives, which nobody waits for.
    Order(Change),
    /// Anything that its sender waits for.
    Question,
    /// `add_plan` or `remove_plan`. It is accepted or refused as it is sent.
    Plans,
}

/// A change for which an agent may choose a plan.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// Which base has changed, and which way.
    pub change: Change,
    /// The belief or the objective.
    pub literal: Data,
}

/// A plan whose trigger has the event's name and arity.
#[derive(Clone, Debug)]
pub struct PlanChoice {
    /// Without its `@`.
    pub label: Option<String>,
    pub(crate) position: usize,
}

/// What becomes of a belief that is about to be added.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Revision {
    /// It is added.
    Accept,
    /// It is dropped.
    Reject,
    /// Accepts the fact, after removing those that match any of these literals.
    Replace(Vec<Data>),
}
