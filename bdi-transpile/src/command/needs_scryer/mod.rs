//! Decides whether a run of a program can reach Scryer, so that one which can't need not wait for it to compile.
//!
//! The runtime hands a query to Scryer when its native search meets a built-in that it lacks, or operands
//! that its own `between/3` or arithmetic can't take. A wrong "no" would break a program and a wrong
//! "yes" only costs time, so whatever isn't proved native needs Scryer. That includes a goal that might
//! end in a type error, because the error is then Scryer's to report.
//!
//! The proof covers the program's own queries. The caller must add those that flags let in from outside.

#[cfg(test)]
mod tests;

use std::collections::HashMap;

use bdi_syntax::ir::{
    Action, AgentType, Belief, Change, Constant, Expr, Foreign, Literal, Number, Op, Program,
    Source, Stmt, StmtKind, Subject, Term, TextId, Texts, walk_expressions,
};
use bdi_syntax::prolog::{ANNOTATED, predicates};

/// A name and an arity.
type Predicate<'a> = (&'a str, usize);

pub fn needs_scryer(program: &Program) -> bool {
    // AgentSpeak has a search of its own.
    let is_agentspeak = |agent: &AgentType| matches!(agent.foreign, Some(Foreign::AgentSpeak(_)));
    if program.agents.iter().all(is_agentspeak) {
        return false;
    }
    // 2APL and 3APL make queries of any term, and AgentSpeak can send any term as a question.
    let is_mixed = program.project.as_ref().is_some_and(|project| !project.sources.is_empty());
    if is_mixed || program.agents.iter().any(|agent| agent.foreign.is_some()) {
        return true;
    }
    let Some(Uses { queries, additions }) = Uses::of(program) else { return true };
    let libraries = program.agents.iter().flat_map(|agent| &agent.prolog_libraries);
    let prover = Prover {
        program,
        shapes: argument_shapes(program, &additions),
        libraries: libraries.filter_map(|name| predicates::optional_library(name)).collect(),
    };
    let mut beliefs = program.agents.iter().flat_map(|agent| &agent.beliefs);
    !(beliefs.all(|belief| prover.belief(belief))
        && queries.iter().all(|query| prover.query(query)))
}

/// What plans and functions do with beliefs.
#[derive(Default)]
struct Uses<'a> {
    queries: Vec<&'a Literal>,
    additions: Vec<&'a Literal>,
}

impl<'a> Uses<'a> {
    /// `None` if a query, a rule or a plan can be made while the program runs.
    fn of(program: &'a Program) -> Option<Self> {
        let (unit, mut uses, mut is_known) = (&program.unit, Self::default(), true);
        let bodies = unit.functions.iter().map(|function| &function.body);
        let bodies = bodies.chain(unit.plans.iter().map(|plan| &plan.body));
        let blocks = bodies.flat_map(|body| &body.states).map(|state| &state.statements);
        for block in blocks.chain(unit.plans.iter().map(|plan| &plan.context)) {
            let mut visit = |statement: &'a Stmt| {
                if let StmtKind::Each { source: Source::Beliefs | Source::Side, query, .. } =
                    &statement.kind
                {
                    uses.queries.push(query);
                }
            };
            block.iter().for_each(|statement| statement.walk(&mut visit));
            walk_expressions(block, &mut |expr| match expr {
                Expr::Apply(Op::AddPlan { .. }, _) => is_known = false,
                Expr::Apply(Op::Act(act), _) => {
                    let list = match act.action {
                        Action::AskOne | Action::AskAll => &mut uses.queries,
                        Action::Change(Change::AddBelief) => &mut uses.additions,
                        _ => return,
                    };
                    match &act.subject {
                        Subject::Literal { literal, .. } => list.push(literal),
                        _ => is_known = false,
                    }
                }
                _ => {}
            });
        }
        let is_rule = |literal: &&Literal| predicate(literal, &unit.texts) == (":-", 2);
        (is_known && !uses.additions.iter().any(is_rule)).then_some(uses)
    }
}

fn head(belief: &Belief) -> &Literal {
    match belief {
        Belief::Fact(fact) => fact,
        Belief::Rule(rule) => &rule.head,
    }
}

fn predicate<'a>(literal: &Literal, texts: &'a Texts) -> Predicate<'a> {
    (&texts[literal.name], literal.args.len())
}

/// What is known of a term. Each shape includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    /// An integer of 64 bits.
    SmallInteger,
    SmallIntegerOrFloat,
    Number,
    Anything,
}

impl Shape {
    fn of_constant(term: &Term) -> Self {
        match term {
            Term::Constant(Constant::Number(Number::Int(_))) => Self::SmallInteger,
            Term::Constant(Constant::Number(Number::Float(_))) => Self::SmallIntegerOrFloat,
            Term::Constant(Constant::Number(Number::Big(_))) => Self::Number,
            _ => Self::Anything,
        }
    }
}

/// For each predicate, what its arguments can be in any agent and at any time.
fn argument_shapes<'a>(
    program: &'a Program,
    additions: &[&'a Literal],
) -> HashMap<Predicate<'a>, Vec<Shape>> {
    let mut shapes = HashMap::new();
    let heads = program.agents.iter().flat_map(|agent| &agent.beliefs).map(head);
    for literal in heads.chain(additions.iter().copied()) {
        let known = shapes
            .entry(predicate(literal, &program.unit.texts))
            .or_insert_with(|| vec![Shape::SmallInteger; literal.args.len()]);
        for (shape, arg) in known.iter_mut().zip(&literal.args) {
            *shape = Shape::of_constant(arg).max(*shape);
        }
    }
    shapes
}

/// The variables that a clause has mentioned so far. Any other is still unbound.
type Variables = HashMap<usize, Shape>;

/// Notes that a variable may have been bound to anything, unless more is known.
fn forget(term: &Term, variables: &mut Variables) {
    if let Term::Var(number) = term {
        variables.entry(*number).or_insert(Shape::Anything);
    }
}

/// Notes that a goal which has succeeded has left this shape in a term.
fn narrow(term: &Term, shape: Shape, variables: &mut Variables) {
    if let Term::Var(number) = term {
        variables.entry(*number).and_modify(|known| *known = shape.min(*known)).or_insert(shape);
    }
}

/// Follows goals from left to right. Each method tells whether its goal is certain to stay native.
struct Prover<'a> {
    program: &'a Program,
    shapes: HashMap<Predicate<'a>, Vec<Shape>>,
    /// Those of all agents, since a plan can be passed on and a question can go to anyone.
    libraries: Vec<&'static predicates::Library>,
}

impl Prover<'_> {
    fn belief(&self, belief: &Belief) -> bool {
        let Belief::Rule(rule) = belief else { return true };
        let mut variables = Variables::new();
        rule.head.walk(&mut |term| forget(term, &mut variables));
        self.goal(&rule.body, &mut variables)
    }

    fn query(&self, query: &Literal) -> bool {
        let (mut variables, mut has_holes) = (Variables::new(), false);
        query.walk(&mut |term| has_holes |= matches!(term, Term::Hole));
        // A value from the plan might share a variable with the query, and bind it early.
        if has_holes {
            query.walk(&mut |term| forget(term, &mut variables));
        }
        self.call(self.text(query.name), &query.args, &mut variables)
    }

    fn text(&self, id: TextId) -> &str {
        &self.program.unit.texts[id]
    }

    fn goal(&self, goal: &Term, variables: &mut Variables) -> bool {
        match goal {
            Term::Constant(Constant::Text(name)) => self.call(self.text(*name), &[], variables),
            Term::Compound(name, args) => self.call(self.text(*name), args, variables),
            _ => false,
        }
    }

    fn call(&self, name: &str, args: &[Term], variables: &mut Variables) -> bool {
        let predicate = (name, args.len());
        let shapes = self.shapes.get(&predicate);
        let is_native = if !self.is_builtin(predicate) {
            for (arg, &shape) in args.iter().zip(shapes.into_iter().flatten()) {
                narrow(arg, shape, variables);
            }
            true
        } else {
            // With beliefs of the same name, it is open which of the two will run.
            shapes.is_none() && self.builtin(name, args, variables)
        };
        // A conjunction has done so for each of its goals, and would make this quadratic.
        if predicate != (",", 2) {
            args.iter().for_each(|arg| arg.walk(&mut |term| forget(term, variables)));
        }
        is_native
    }

    /// A belief takes the place of a built-in, in all agents. Generated code has its own control constructs.
    fn is_builtin(&self, (name, arity): Predicate) -> bool {
        let is_offered = predicates::in_prelude(name, arity)
            || self.libraries.iter().any(|library| library.defines(name, arity));
        let is_replaced = self.program.interface.is_belief(name, arity)
            && !predicates::is_reserved(name, arity)
            && predicates::goal_arguments(name, arity).is_empty();
        name == ANNOTATED || is_offered && !is_replaced
    }

    /// These are the built-ins of the runtime's native search.
    fn builtin(&self, name: &str, args: &[Term], variables: &mut Variables) -> bool {
        // What a branch finds out doesn't hold after it.
        let in_branch = |goals: &[Term]| {
            let mut variables = variables.clone();
            goals.iter().all(|goal| self.goal(goal, &mut variables))
        };
        match (name, args) {
            (",", _) => args.iter().all(|goal| self.goal(goal, variables)),
            (";", _) => args.chunks(1).all(in_branch),
            ("->" | "forall" | "\\+" | "not" | "once", _) | ("call", [_]) => in_branch(args),
            ("findall", [_, _, _]) => in_branch(&args[1..2]),
            (ANNOTATED, [_, _]) => in_branch(&args[..1]),
            ("true" | "fail" | "false" | "!", _)
            | ("=" | "\\=" | "==" | "\\==" | "@<" | "@>" | "@=<" | "@>=", _)
            | ("var" | "nonvar" | "atom" | "atomic" | "compound" | "callable", _)
            | ("member" | "memberchk", _)
            | ("append", [_, _, _]) => true,
            ("integer" | "float" | "number", [term]) => {
                narrow(term, Shape::Number, variables);
                true
            }
            ("is", [result, expression]) => {
                let shape = self.evaluate(expression, variables);
                shape.inspect(|&shape| narrow(result, shape, variables)).is_some()
            }
            ("=:=" | "=\\=" | "<" | ">" | "=<" | ">=", _) => {
                args.iter().all(|side| self.evaluate(side, variables).is_some())
            }
            ("between", [low, high, value]) => {
                let is_small = |term| shape(term, variables) == Shape::SmallInteger;
                let is_unbound = matches!(value, Term::Any)
                    || matches!(value, Term::Var(number) if !variables.contains_key(number));
                let is_native = is_small(low) && is_small(high) && (is_unbound || is_small(value));
                narrow(value, Shape::SmallInteger, variables);
                is_native
            }
            _ => false,
        }
    }

    /// The shape of an expression's value, if it is certain to be computed natively.
    fn evaluate(&self, expression: &Term, variables: &Variables) -> Option<Shape> {
        use Shape::{Anything, Number as AnyNumber, SmallInteger, SmallIntegerOrFloat};
        let Term::Compound(name, args) = expression else {
            return Some(shape(expression, variables)).filter(|&shape| shape != Anything);
        };
        let widest = args.iter().try_fold(SmallInteger, |widest, arg| {
            Some(self.evaluate(arg, variables)?.max(widest))
        })?;
        let is_positive =
            |term: &Term| matches!(term, Term::Constant(Constant::Number(Number::Int(1..))));
        match (self.text(*name), args.as_slice(), widest) {
            ("+" | "-" | "*" | "mod", [_, _], _)
            | ("-" | "abs" | "floor" | "ceiling" | "truncate", [_], _)
            | ("div", [_, _], SmallInteger) => Some(AnyNumber),
            ("float" | "sqrt", [_], _) | ("/", [_, _], SmallInteger | SmallIntegerOrFloat) => {
                Some(SmallIntegerOrFloat)
            }
            ("min" | "max", [_, _], SmallInteger) => Some(SmallInteger),
            ("//" | "rem", [_, divisor], SmallInteger) if is_positive(divisor) => {
                Some(SmallInteger)
            }
            ("^", [_, exponent], SmallInteger) if is_positive(exponent) => Some(AnyNumber),
            _ => None,
        }
    }
}

fn shape(term: &Term, variables: &Variables) -> Shape {
    match term {
        Term::Var(number) => variables.get(number).copied().unwrap_or(Shape::Anything),
        _ => Shape::of_constant(term),
    }
}
