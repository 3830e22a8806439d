//! What the states of a machine are called: each after the step that it takes.

use bdi_syntax::ir::{
    Body, Constant, Expr, Logic, Op, Primitive, State, StepKind, Stmt, StmtKind, Subject,
    walk_expressions,
};

use super::Generator;
use super::symbols::Operation;

/// The words of a text that a name takes.
const WORDS: usize = 2;

impl Generator<'_> {
    /// A few words for a state that is not the first.
    pub fn state_name(&self, state: &State, body: &Body) -> String {
        let before_next = || match state.statements.last()?.kind {
            StmtKind::Goto { state, .. } => {
                Some(format!("before {}", self.own_name(&body.states[state], body)?))
            }
            _ => None,
        };
        self.own_name(state, body).or_else(before_next).unwrap_or_else(|| "go on".to_owned())
    }

    fn own_name(&self, state: &State, body: &Body) -> Option<String> {
        let written = |statement: &Stmt| {
            let mut locals = statement.assigns().into_iter().map(|local| &body.locals[local.0]);
            locals.find(|local| local.is_written).map(|local| local.name.clone())
        };
        let (mut step, mut assigned) = (None, None);
        for statement in &state.statements {
            if let StmtKind::Advance { item, .. } = statement.kind {
                return Some(format!("next {}", body.locals[item.0].name));
            }
            statement.walk(&mut |inner| assigned = assigned.take().or_else(|| written(inner)));
        }
        walk_expressions(&state.statements, &mut |expr| {
            step = step.take().or_else(|| self.step_name(expr, body));
        });
        let test = state.statements.iter().find_map(|statement| match &statement.kind {
            StmtKind::If(test, ..) | StmtKind::While { test, .. } => {
                Some(std::slice::from_ref(test))
            }
            StmtKind::Exists(_, search) => search.first().map(|first| first.parts().0),
            _ => None,
        });
        let ends = matches!(state.statements.last(), Some(Stmt { kind: StmtKind::Return(_), .. }));
        match (step, test, assigned) {
            (Some(step), ..) => Some(step),
            (_, Some(test), _) => Some(format!("test {}", self.topic(test, body))),
            (.., Some(local)) => Some(format!("set {local}")),
            _ => ends.then(|| "done".to_owned()),
        }
    }

    /// What an operation does, if it is one that a step is there for.
    fn step_name(&self, expr: &Expr, body: &Body) -> Option<String> {
        let Expr::Apply(op, operands) = expr else { return None };
        let about =
            |verb: &str, operands: &[Expr]| format!("{verb} {}", self.topic(operands, body));
        Some(match op {
            Op::Logic(Logic::Do(kind)) => about(verb(*kind), operands),
            Op::Logic(Logic::Send(_)) => about("send", &operands[1..]),
            Op::Logic(Logic::Run(action) | Logic::Start(action)) => {
                about(self.program.project.as_ref()?.actions[*action].name, operands)
            }
            Op::Logic(Logic::Execute) => about("run", operands),
            Op::Logic(Logic::Fork { .. }) => "fork".to_owned(),
            Op::Logic(Logic::Join) => "join".to_owned(),
            Op::Logic(Logic::Apl(primitive)) => {
                use Primitive::*;
                match primitive {
                    CallLast => about("call", operands),
                    Update | Call | Send | External | ChangeGoals | UseModule | Skip | Print
                    | Add | Remove | Assert | Retract | Enter | Leave => {
                        about(primitive.name(), operands)
                    }
                    _ => return None,
                }
            }
            Op::Act(act) => match &act.subject {
                Subject::Literal { literal, .. } | Subject::Event(_, literal) => {
                    format!("{} {}", act.action.name(), self.text(literal.name))
                }
                Subject::Computed => act.action.name().to_owned(),
            },
            Op::Call(id) => format!("call {}", self.program.unit.function(*id)?.signature.name),
            Op::CallRemote(name) | Op::CallMember(name, _) | Op::Native { name, .. } => {
                format!("call {}", self.text(*name))
            }
            Op::CallValue => about("call", operands),
            Op::Builtin(id) if id.get().name == "print" => about("print", operands),
            Op::Sleep => "sleep".to_owned(),
            Op::AddPlan { .. } => "add plan".to_owned(),
            _ => return None,
        })
    }

    /// The first name or words that some operands hold.
    fn topic(&self, operands: &[Expr], body: &Body) -> String {
        let mut topic = String::new();
        let mut note = |expr: &Expr| {
            let text = match expr {
                Expr::Constant(Constant::Text(name))
                | Expr::Apply(Op::Logic(Logic::Literal { name, .. } | Logic::Build(_, name)), _) => {
                    self.text(*name)
                }
                Expr::Local(local) if body.locals[local.0].is_written => &body.locals[local.0].name,
                _ => return,
            };
            if topic.is_empty() {
                let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
                let words = words.filter(|word| word.starts_with(char::is_alphabetic));
                topic = words.take(WORDS).collect::<Vec<_>>().join(" ");
            }
        };
        operands.iter().for_each(|operand| operand.walk(&mut note));
        topic
    }
}

fn verb(kind: StepKind) -> &'static str {
    use StepKind::*;
    match kind {
        Achieve | AchieveLast => "achieve",
        AchieveInNewIntention => "launch",
        Test | TestLast => "test",
        Add | AddAtEnd | AddInNewIntention => "add",
        Remove | RemoveInNewIntention => "remove",
        Replace => "replace",
    }
}
