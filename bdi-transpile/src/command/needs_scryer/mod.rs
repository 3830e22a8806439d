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

use std::cell::RefCell;
use std::collections::HashMap;
use std::mem::discriminant;

use bdi_syntax::ir::{
    Action, AgentType, Belief, Change, Constant, Expr, Foreign, Literal, Number, Op, Program, Rule,
    Source, Stmt, StmtKind, Subject, Term, TextId, Texts,
};
use bdi_syntax::prolog::{ANNOTATED, predicates};

/// A name and an arity.
type Predicate<'a> = (&'a str, usize);

/// A file, a line, and a sentence.
type Reason = (String, u32, String);

pub fn needs_scryer(program: &Program) -> bool {
    // AgentSpeak has a search of its own.
    let is_agentspeak = |agent: &AgentType| matches!(agent.foreign, Some(Foreign::AgentSpeak(_)));
    if program.agents.iter().all(is_agentspeak) {
        return false;
    }
    // 2APL and 3APL make queries of any term, and AgentSpeak can send any term as a question.
    let is_mixed = program.project.as_ref().is_some_and(|project| !project.sources.is_empty());
    is_mixed
        || program.agents.iter().any(|agent| agent.foreign.is_some())
        || !doubts(program).is_empty()
}

/// The rules and the queries that need Scryer, or may, each with the goal that is the cause.
pub fn explain(program: &Program) -> Vec<Reason> {
    let mut found = doubts(program);
    found.sort();
    found.dedup();
    found
}

fn doubts(program: &Program) -> Vec<Reason> {
    let Uses { queries, additions, mut computed } = Uses::of(program);
    let libraries = program.agents.iter().flat_map(|agent| &agent.prolog_libraries);
    let prover = Prover {
        program,
        shapes: argument_shapes(program, &additions),
        libraries: libraries.filter_map(|name| predicates::optional_library(name)).collect(),
        doubt: RefCell::default(),
    };
    for belief in program.agents.iter().flat_map(|agent| &agent.beliefs) {
        if let Belief::Rule(rule) = belief
            && let Some(doubt) = prover.rule(rule)
        {
            let (name, arity) = predicate(&rule.head, &program.unit.texts);
            let sentence = format!("this rule for `{name}/{arity}` {doubt}");
            computed.push((rule.file.clone(), rule.line, sentence));
        }
    }
    for (query, file, line) in queries {
        let reason = |doubt| (file.to_owned(), line, format!("this query {doubt}"));
        computed.extend(prover.query(query).map(reason));
    }
    computed
}

/// What plans and functions do with beliefs.
#[derive(Default)]
struct Uses<'a> {
    /// Each with its file and line.
    queries: Vec<(&'a Literal, &'a str, u32)>,
    additions: Vec<&'a Literal>,
    /// Where a query, a rule or a plan is made while the program runs.
    computed: Vec<Reason>,
}

impl<'a> Uses<'a> {
    fn of(program: &'a Program) -> Self {
        let (unit, mut uses) = (&program.unit, Self::default());
        let functions = unit.functions.iter().map(|function| (&function.body, &[][..]));
        let plans = unit.plans.iter().map(|plan| (&plan.body, plan.context.as_slice()));
        for (body, context) in functions.chain(plans) {
            let statements = body.states.iter().flat_map(|state| &state.statements);
            for statement in statements.chain(context) {
                statement.walk(&mut |statement| uses.add(statement, &body.file, &unit.texts));
            }
        }
        uses
    }

    fn add(&mut self, statement: &'a Stmt, file: &'a str, texts: &Texts) {
        if let StmtKind::Each { source: Source::Beliefs | Source::Side, query, .. } =
            &statement.kind
        {
            self.queries.push((query, file, statement.line));
        }
        let mut computed = |what: &str| {
            let sentence = format!("{what} that is made at run time may need Scryer");
            self.computed.push((file.to_owned(), statement.line, sentence));
        };
        let mut visit = |expr: &'a Expr| match expr {
            Expr::Apply(Op::AddPlan { .. }, _) => computed("a plan"),
            Expr::Apply(Op::Act(act), _) => match (act.action, &act.subject) {
                (Action::AskOne | Action::AskAll, Subject::Literal { literal, .. }) => {
                    self.queries.push((literal, file, statement.line))
                }
                (Action::AskOne | Action::AskAll, _) => computed("a query"),
                (Action::Change(Change::AddBelief), Subject::Literal { literal, .. })
                    if predicate(literal, texts) != (":-", 2) =>
                {
                    self.additions.push(literal)
                }
                (Action::Change(Change::AddBelief), _) => computed("a clause"),
                _ => {}
            },
            _ => {}
        };
        statement.parts().0.iter().for_each(|expr| expr.walk(&mut visit));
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

/// Follows goals from left to right, and notes any that is not certain to stay native.
struct Prover<'a> {
    program: &'a Program,
    shapes: HashMap<Predicate<'a>, Vec<Shape>>,
    /// Those of all agents, since a plan can be passed on and a question can go to anyone.
    libraries: Vec<&'static predicates::Library>,
    /// Why the last clause is not proved native. A certain need takes the place of a possible one.
    doubt: RefCell<Option<Doubt>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    /// The native search has it only for plain operands, and it is not known that they are.
    Operands(String),
    ComputedGoal,
    Builtin(String),
}

impl std::fmt::Display for Doubt {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Operands(what) => {
                write!(out, "is native, unless `{what}` gets operands that only Scryer takes")
            }
            Self::ComputedGoal => out.write_str("may need Scryer, for a goal that it computes"),
            Self::Builtin(what) => write!(out, "needs Scryer for `{what}`"),
        }
    }
}

/// Those that the native search leaves to Scryer in odd uses and at mistakes.
const MOSTLY_NATIVE: &str = "length/2 between/3 append/2 reverse/2 nth0/3 nth1/3 sum_list/2 \
    list_max/2 list_min/2 numlist/2 numlist/3 succ/2 sort/2 keysort/2 list_to_set/2 bagof/3 setof/3 \
    is/2 =:=/2 =\\=/2 </2 >/2 =</2 >=/2";

impl Prover<'_> {
    fn rule(&self, rule: &Rule) -> Option<Doubt> {
        let mut variables = Variables::new();
        rule.head.walk(&mut |term| forget(term, &mut variables));
        self.goal(&rule.body, &mut variables);
        // That arithmetic is all native.
        let is_arithmetic = |doubt: &Doubt| matches!(doubt, Doubt::Operands(what) if what == "is/2" || what.starts_with(['=', '<', '>']));
        self.doubt.take().filter(|doubt| !(rule.has_one_number && is_arithmetic(doubt)))
    }

    fn query(&self, query: &Literal) -> Option<Doubt> {
        let (mut variables, mut has_holes) = (Variables::new(), false);
        query.walk(&mut |term| has_holes |= matches!(term, Term::Hole));
        // A value from the plan might share a variable with the query, and bind it early.
        if has_holes {
            query.walk(&mut |term| forget(term, &mut variables));
        }
        self.call(self.text(query.name), &query.args, &mut variables);
        self.doubt.take()
    }

    fn text(&self, id: TextId) -> &str {
        &self.program.unit.texts[id]
    }

    /// Keeps the first of the gravest.
    fn note(&self, doubt: Doubt) {
        let mut known = self.doubt.borrow_mut();
        let is_graver =
            |known: &Doubt| discriminant(known) != discriminant(&doubt) && *known < doubt;
        if known.as_ref().is_none_or(is_graver) {
            *known = Some(doubt);
        }
    }

    fn goal(&self, goal: &Term, variables: &mut Variables) {
        self.closure(goal, 0, variables);
    }

    /// A goal that is called with more arguments, of which nothing is known.
    fn closure(&self, goal: &Term, more: usize, variables: &mut Variables) {
        let (name, args) = match goal {
            Term::Constant(Constant::Text(name)) => (*name, &[][..]),
            Term::Compound(name, args) => (*name, args.as_slice()),
            _ => return self.note(Doubt::ComputedGoal),
        };
        match more {
            0 => self.call(self.text(name), args, variables),
            _ => self.call(self.text(name), &[args, &vec![Term::Hole; more]].concat(), variables),
        }
    }

    fn call(&self, name: &str, args: &[Term], variables: &mut Variables) {
        let predicate = (name, args.len());
        let shapes = self.shapes.get(&predicate);
        if !self.is_builtin(predicate) {
            for (arg, &shape) in args.iter().zip(shapes.into_iter().flatten()) {
                narrow(arg, shape, variables);
            }
        // With beliefs of the same name, it is open which of the two will run.
        } else if shapes.is_some() || !self.builtin(name, args, variables) {
            let what = format!("{name}/{}", args.len());
            let is_mostly_native = MOSTLY_NATIVE.split_whitespace().any(|known| known == what);
            self.note(if is_mostly_native { Doubt::Operands(what) } else { Doubt::Builtin(what) });
        }
        // A conjunction has done so for each of its goals, and would make this quadratic.
        if predicate != (",", 2) {
            args.iter().for_each(|arg| arg.walk(&mut |term| forget(term, variables)));
        }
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

    /// Whether a built-in, its goals aside, is certain to stay in the runtime's native search.
    fn builtin(&self, name: &str, args: &[Term], variables: &mut Variables) -> bool {
        // What a branch finds out doesn't hold after it.
        let in_branch = |goals: &[Term]| {
            let mut variables = variables.clone();
            goals.iter().for_each(|goal| self.goal(goal, &mut variables));
            true
        };
        match (name, args) {
            (",", _) => {
                args.iter().for_each(|goal| self.goal(goal, variables));
                true
            }
            (";", _) => args.chunks(1).all(in_branch),
            ("->" | "forall" | "\\+" | "not" | "once", _) | ("call", [_]) => in_branch(args),
            ("findall", [_, _, _]) => in_branch(&args[1..2]),
            (ANNOTATED, [_, _]) => in_branch(&args[..1]),
            ("bagof" | "setof", [_, goal, _]) => {
                let mut goal = goal;
                while let Term::Compound(name, sides) = goal
                    && let ("^", [_, inner]) = (self.text(*name), sides.as_slice())
                {
                    goal = inner;
                }
                !in_branch(std::slice::from_ref(goal))
            }
            ("call" | "maplist" | "foldl", [goal, others @ ..]) => {
                // An earlier call may have bound any of these.
                args.iter().for_each(|arg| arg.walk(&mut |term| forget(term, variables)));
                self.closure(goal, others.len(), &mut variables.clone());
                true
            }
            ("true" | "fail" | "false" | "!", _)
            | ("=" | "\\=" | "==" | "\\==" | "@<" | "@>" | "@=<" | "@>=", _)
            | ("var" | "nonvar" | "atom" | "atomic" | "compound" | "callable", _)
            | ("member" | "memberchk" | "select" | "ground", _)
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
            if let Term::Constant(Constant::Text(name)) = expression {
                return matches!(self.text(*name), "pi" | "e" | "epsilon")
                    .then_some(SmallIntegerOrFloat);
            }
            return Some(shape(expression, variables)).filter(|&shape| shape != Anything);
        };
        let widest = args.iter().try_fold(SmallInteger, |widest, arg| {
            Some(self.evaluate(arg, variables)?.max(widest))
        })?;
        let is_positive =
            |term: &Term| matches!(term, Term::Constant(Constant::Number(Number::Int(1..))));
        let is_short_shift =
            |term: &Term| matches!(term, Term::Constant(Constant::Number(Number::Int(0..64))));
        match (self.text(*name), args.as_slice(), widest) {
            ("//" | "rem", [_, divisor], SmallInteger) if is_positive(divisor) => {
                Some(SmallInteger)
            }
            (">>", [_, count], SmallInteger) if is_short_shift(count) => Some(SmallInteger),
            ("<<", [_, count], SmallInteger) if is_short_shift(count) => Some(AnyNumber),
            ("+" | "-" | "*" | "mod", [_, _], _)
            | ("+" | "-" | "abs" | "sign" | "floor" | "ceiling" | "truncate" | "round", [_], _)
            | ("div" | "//" | "rem" | "gcd", [_, _], SmallInteger) => Some(AnyNumber),
            ("float" | "sqrt", [_], _) | ("/", [_, _], SmallInteger | SmallIntegerOrFloat) => {
                Some(SmallIntegerOrFloat)
            }
            ("min" | "max" | "/\\" | "\\/" | "xor", [_, _], SmallInteger)
            | ("\\", [_], SmallInteger) => Some(SmallInteger),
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
