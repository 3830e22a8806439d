//! The grammar of `.asl` files.

use peg::RuleResult::{Failed, Matched};

use super::plan::{FOR, FORK, IF, WHILE};
use super::{library, scan};
use crate::Span;
use crate::ir::{Form, NO_LABEL};
use crate::limits::EXPRESSION_DEPTH;
use crate::logic::{Node, Term};
use crate::text::{is_word_char, normalized};

/// What a file is a sequence of.
#[derive(Clone, Debug)]
pub enum Item {
    /// A fact or a rule.
    Belief(Term),
    Goal(Term),
    Plan(Term),
    Directive(Term),
    Begin(Term),
    End(Span),
}

const TOO_LONG: &str = "!this expression has more operators than the limit of 400";

fn pair(form: Form, name: &str, left: Term, right: Term) -> Term {
    let span = left.span.to(right.span);
    Term::new(form, name, vec![left, right], span)
}

fn from_right(form: Form, name: &str, first: Term, rest: Vec<Term>) -> Result<Term, &'static str> {
    if rest.len() >= EXPRESSION_DEPTH as usize {
        return Err(TOO_LONG);
    }
    Ok(match rest.into_iter().rev().reduce(|right, left| pair(form, name, left, right)) {
        Some(right) => pair(form, name, first, right),
        None => first,
    })
}

fn from_left(first: Term, rest: Vec<(&str, Term)>) -> Result<Term, &'static str> {
    if rest.len() > EXPRESSION_DEPTH as usize {
        return Err(TOO_LONG);
    }
    Ok(rest.into_iter().fold(first, |left, (name, right)| pair(Form::Formula, name, left, right)))
}

fn annotated(bare: Term, notes: Option<Term>) -> Term {
    match notes {
        Some(Term { node: Node::List(items, None), .. }) if items.is_empty() => bare,
        Some(notes) => pair(Form::Annotated, crate::prolog::ANNOTATED, bare, notes),
        None => bare,
    }
}

fn named(name: String, args: Vec<Term>, span: Span) -> Term {
    let form = match name.contains('.') && !name.starts_with('\'') {
        true if library::is_function(&name, args.len()) => Form::Formula,
        true => Form::Action,
        false => Form::Structure,
    };
    Term::new(form, name, args, span)
}

fn negated(mut term: Term) -> Result<Term, &'static str> {
    match &mut term.node {
        Node::Compound(Form::Structure, name, _) => name.insert(0, '~'),
        Node::Compound(..) => {
            return Err("!an internal action can't be negated with `~`; write `not`");
        }
        _ => return Ok(Term::new(Form::Negated, "~", vec![term.clone()], term.span)),
    }
    Ok(term)
}

fn body(steps: Vec<Term>, span: Span) -> Term {
    let steps = steps.into_iter().flat_map(|step| match step.node {
        Node::Compound(Form::Body, _, inner) => inner,
        _ => vec![step],
    });
    Term::new(Form::Body, ";", steps.collect(), span)
}

fn forked(kind: &str, mut branches: Vec<Term>) -> Result<Term, &'static str> {
    let span = branches[0].span.to(branches[branches.len() - 1].span);
    if branches.len() == 1 {
        return Ok(branches.remove(0));
    }
    if branches.len() > EXPRESSION_DEPTH as usize {
        return Err(TOO_LONG);
    }
    let bodies = branches.into_iter().map(|branch| body(vec![branch], span));
    let args = std::iter::once(Term::atom(kind, span)).chain(bodies).collect();
    Ok(Term::new(Form::Action, FORK, args, span))
}

fn step(sign: &str, subject: Term, span: Span) -> Result<Term, &'static str> {
    let place = |name: &str| Term::atom(name, span);
    match (sign, subject.annotated().0.form()) {
        ("+" | "+<", Some(Form::Plan)) => Ok(Term::new(
            Form::Action,
            ".add_plan",
            vec![subject, place("self"), place("begin")],
            span,
        )),
        ("+>", Some(Form::Plan)) => Ok(Term::new(
            Form::Action,
            ".add_plan",
            vec![subject, place("self"), place("end")],
            span,
        )),
        ("-", Some(Form::Plan)) => Ok(Term::new(Form::Action, ".remove_plan", vec![subject], span)),
        (_, Some(Form::Action)) => Err("!an internal action takes no sign before it"),
        ("?", _)
        | (
            _,
            Some(Form::Structure | Form::Qualified | Form::Negated | Form::Rule | Form::Operator)
            | None,
        ) => Ok(Term::new(Form::Step, if sign == "+<" { "+" } else { sign }, vec![subject], span)),
        _ => Err("!expected a literal after this sign"),
    }
}

fn plan(
    label: Option<Term>,
    trigger: Term,
    context: Option<Term>,
    steps: Option<Term>,
    span: Span,
) -> Term {
    let mut steps = steps.unwrap_or_else(|| body(Vec::new(), span));
    if let Node::Compound(.., steps) = &mut steps.node
        && steps.first().is_some_and(|first| first.as_atom() == Some("true"))
    {
        steps.remove(0);
    }
    let (label, context) = (
        label.unwrap_or_else(|| Term::atom(NO_LABEL, span)),
        context.unwrap_or_else(|| Term::atom("true", span)),
    );
    Term::new(Form::Plan, "<-", vec![label, trigger, context, steps], span)
}

fn scoped(mut plan: Term, condition: Option<Term>, subplans: Vec<Term>) -> Term {
    if let Node::Compound(.., parts) = &mut plan.node
        && (condition.is_some() || !subplans.is_empty())
    {
        parts.extend([
            condition.unwrap_or_else(|| Term::atom(NO_LABEL, plan.span)),
            Term::list(subplans, plan.span),
        ]);
    }
    plan
}

peg::parser! {
    /// `base` is the position of the text's first byte.
    pub grammar asl(base: usize) for str {
        rule _ = #{|text, position| Matched(position + scan::blank_length(&text[position..]), ())}
        rule at() -> usize = position:position!() { base + position }
        rule letter() = #{|text, position| match text[position..].chars().next() {
            Some(c) if c.is_ascii_alphanumeric() || is_word_char(c) => Matched(position + c.len_utf8(), ()),
            _ => Failed,
        }}
        rule word(text: &'static str) = #{|input, position| if input[position..].starts_with(text) { Matched(position + text.len(), ()) } else { Failed }} quiet!{ !("."? letter()) }
        rule keyword() = ("not" / "div" / "mod" / "if" / "elif" / "else" / "for" / "while") !("."? letter())

        /// The next item, if there is one, and where it ends.
        #[no_eof]
        pub rule next_item() -> (Option<Item>, usize) = _ item:(![_] { None } / item:item() { Some(item) }) end:position!() { (item, end) }
        pub rule whole_term() -> Term = _ term:formula() _ { term }
        pub rule whole_terms() -> Vec<Term> = _ terms:(term:formula() _ { term }) ** ("," _) { terms }
        pub rule whole_trigger() -> Term = _ trigger:trigger() _ { trigger }
        pub rule whole_plan() -> Term = _ plan:(plan() / unfinished_plan()) _ { plan }
        pub rule whole_rule() -> Term = _ belief:belief() _ "."? _ { belief }

        rule item() -> Item
            = quiet!{ &['{' | '!' | '@' | '+' | '-' | '^' | '~' | ':' | '\''] / &("#"? letter()+ _ "::") / &letter() } item:known_item() { item }
            / expected!("a belief, a goal, a plan or a directive")
        rule known_item() -> Item
            = start:at() quiet!{ "{" } _ word("end") _ "}" end:at() { Item::End(Span::new(start, end)) }
            / quiet!{ "{" } _ word("begin") _ directive:literal() _ "}" { Item::Begin(directive) }
            / quiet!{ "{" } _ directive:literal() _ "}" { Item::Directive(directive) }
            / quiet!{ "!" } _ goal:literal() _ stop() { Item::Goal(goal) }
            / plan:plan() { Item::Plan(plan) }
            / belief:belief() _ stop() { Item::Belief(belief) }
        rule stop() = quiet!{ "." !letter() } / expected!("`.`")
        rule belief() -> Term = head:literal() body:(_ ":-" _ body:formula() { body })? {
            match body { Some(body) => pair(Form::Rule, ":-", head, body), None => head }
        }

        rule plan() -> Term = plan:unfinished_plan() _ stop() subplans:(_ quiet!{ "{" } _ plans:(plan:plan() _ { plan })* quiet!{ "}" } { plans })? {
            let mut plan = plan;
            let condition = match &mut plan.node { Node::Compound(.., parts) => parts.drain(4..).next(), _ => None };
            scoped(plan, condition, subplans.unwrap_or_default())
        }
        rule unfinished_plan() -> Term
            = start:at() label:(label:label() _ { label })? trigger:trigger() context:context()?
              condition:(_ quiet!{ "<:" } _ condition:formula() { condition })? steps:(_ "<-" _ steps:body() { steps })? end:at()
            { scoped(plan(label, trigger, context, steps, Span::new(start, end)), condition, Vec::new()) }
        rule context() -> Term = _ ":" !['-' | ':'] _ context:formula() { context }
        rule label() -> Term = start:at() quiet!{ "@" } _ label:(literal() / notes:list() { annotated(Term::atom(NO_LABEL, Span::new(start, start + 1)), Some(notes)) }) { label }
        rule trigger() -> Term = start:at() sign:quiet!{ $(['+' | '-' | '^']) } _ kind:quiet!{ $(['!' | '?']?) } _ event:literal() end:at()
            { Term::new(Form::Trigger, format!("{sign}{kind}"), vec![event], Span::new(start, end)) }

        rule body() -> Term = start:at() steps:steps() end:at() { body(steps, Span::new(start, end)) }
        rule steps() -> Vec<Term> = first:separated_step() rest:(_ step:separated_step() { step })* {
            std::iter::once(first).chain(rest).collect()
        }
        rule separated_step() -> Term
            = step:control() (_ ";")? { step }
            / step:either() (_ ";" / &(_ quiet!{ ['}' | ')'] / ":-" / ![_] }) / &(_ stop())) { step }
        rule block() -> Term = start:at() "{" _ steps:(steps:steps() _ { steps })? "}" end:at() { body(steps.unwrap_or_default(), Span::new(start, end)) }
        rule head() -> Term = _ "(" _ test:formula() _ ")" _ { test }
        rule control() -> Term
            = start:at() word("if") choice:choice(start) { choice }
            / start:at() name:(word("for") { FOR } / word("while") { WHILE }) test:head() steps:block()
              { let span = Span::new(start, test.span.end); Term::new(Form::Action, name, vec![test, steps], span) }
        rule choice(start: usize) -> Term = test:head() then:block() otherwise:(_ otherwise:otherwise() { otherwise })? {
            let span = Span::new(start, test.span.end);
            Term::new(Form::Action, IF, [test, then].into_iter().chain(otherwise).collect(), span)
        }
        rule otherwise() -> Term
            = start:at() (word("elif") / word("else") _ word("if")) choice:choice(start) { let span = choice.span; body(vec![choice], span) }
            / word("else") _ steps:block() { steps }
        rule either() -> Term = branches:both() ++ (_ quiet!{ "|||" } _) {? forked("or", branches) }
        rule both() -> Term = branches:step() ++ (_ quiet!{ "|&|" } _) {? forked("and", branches) }
        rule step() -> Term
            = start:at() sign:quiet!{ $("!!" / "!") } _ goal:literal() end:at() {? step(sign, goal, Span::new(start, end)) }
            / start:at() sign:quiet!{ $("?" / "+" (_ ['+' | '<' | '>'])? / "-" (_ ['+' | '-'])?) } _ subject:formula() end:at()
              {? step(&sign.replace(char::is_whitespace, ""), subject, Span::new(start, end)) }
            / formula()
            / quiet!{ "(" } _ steps:body() _ ")" { steps }

        // Most terms are plain arguments, which need not pass through every level of operators.
        rule formula() -> Term = plain:quiet!{ plain:(variable() / number() / atom()) &[',' | ')' | ';'] { plain } } { plain } / disjunction()
        rule atom() -> Term = start:at() !keyword() name:$(['a'..='z'] letter()*) end:at() { Term::atom(normalized(name), Span::new(start, end)) }
        rule disjunction() -> Term = first:conjunction() rest:(_ quiet!{ "|" !("||" / "&|") } _ next:conjunction() { next })* {? from_right(Form::Operator, "|", first, rest) }
        rule conjunction() -> Term = first:negation() rest:(_ quiet!{ "&" } _ next:negation() { next })* {? from_right(Form::Operator, "&", first, rest) }
        rule negation() -> Term
            = start:at() word("not") _ inner:relation() { let span = Span::new(start, inner.span.end); Term::new(Form::Operator, "not", vec![inner], span) }
            / relation()
        rule relation() -> Term = left:sum() right:(_ quiet!{ &['<' | '>' | '=' | '\\' | '!'] } name:relator() _ right:sum() { (name, right) })? {
            match right { Some((name, right)) => pair(Form::Operator, name, left, right), None => left }
        }
        rule relator() -> &'input str
            = quiet!{ $("<=" / "<" !['-' | ':'] / ">=" / ">" / "==" / "\\==" / "=.." / "=" !"<") }
            / quiet!{ "=<" } {? Err("!AgentSpeak writes `<=`") }
            / quiet!{ "!=" / "\\=" } {? Err("!AgentSpeak writes `\\==`") }
        rule sum() -> Term = first:product() rest:(_ name:quiet!{ $(['+' | '-']) } _ right:product() { (name, right) })* {? from_left(first, rest) }
        rule product() -> Term = first:power() rest:(_ quiet!{ &['*' | '/' | 'd' | 'm'] } name:quiet!{ $("*" !"*" / "/" !['*' | '/'] / word("div") / word("mod")) } _ right:power() { (name, right) })* {? from_left(first, rest) }
        rule power() -> Term = first:signed() rest:(_ quiet!{ "**" } _ next:signed() { next })* {? from_right(Form::Formula, "**", first, rest) }
        rule signed() -> Term
            = start:at() sign:quiet!{ $(['+' | '-']) } _ operand:primary() {
                let span = Span::new(start, operand.span.end);
                match (sign, &operand.node) {
                    ("+", _) => operand,
                    (_, Node::Number(x)) => Term { node: Node::Number(-x), span },
                    _ => Term::new(Form::Formula, sign, vec![operand], span),
                }
            }
            / primary()
        rule primary() -> Term
            = number() / string()
            / quiet!{ &"[" } list:list() { list }
            / quiet!{ "(" } _ inner:formula() _ ")" { inner }
            / quiet!{ &"{" } braces:braces() { braces }
            / literal()
            / expected!("a term")

        rule number() -> Term = start:at() text:quiet!{ $((digits()? "." digits() / digits()) (['e' | 'E'] ['+' | '-']? digits())?) } end:at()
            {? text.parse().map(|x| Term { node: Node::Number(x), span: Span::new(start, end) }).or(Err("a number")) }
        rule digits() = ['0'..='9']+
        rule string() -> Term = start:at() quiet!{ "\"" } text:$(quiet!{ "\\" [^ '\n'] / [^ '"' | '\n'] }*) (quiet!{ "\"" } / expected!("!this string has no closing quote on its line")) end:at()
            { Term::new(Form::String, text.replace("\\n", "\n").replace("\\\"", "\""), Vec::new(), Span::new(start, end)) }
        rule list() -> Term = start:at() quiet!{ "[" } _ items:(item:list_item() _ { item }) ** ("," _) tail:("|" _ tail:(variable() / list()) _ { tail })? "]" end:at() {
            let (mut items, mut tail) = (items, tail.map(Box::new));
            if let Some(Node::List(more, rest)) = tail.as_ref().map(|tail| tail.node.clone()) {
                items.extend(more);
                tail = rest;
            }
            Term { node: Node::List(items, tail), span: Span::new(start, end) }
        }
        rule list_item() -> Term = sum()

        // Braces are tried as a plan and then as steps, which would double the work at each level.
        #[cache]
        rule braces() -> Term = start:at() "{" _ inside:(inside:inside_braces() _ { inside })? "}" end:at() {
            let span = Span::new(start, end);
            Term { span, ..inside.unwrap_or_else(|| body(Vec::new(), span)) }
        }
        rule inside_braces() -> Term
            = start:at() label:(label:label() _ { label })? trigger:trigger() context:context()? steps:(_ "<-" _ steps:body() { steps })? end:at() &(_ quiet!{ "}" }) {?
                match (&label, &context, &steps, trigger.parts()) {
                    (None, None, None, Some((_, "+" | "-", _))) => Err("`}`"),
                    (None, None, None, _) => Ok(trigger),
                    _ => Ok(plan(label, trigger, context, steps, Span::new(start, end))),
                }
            }
            / steps:body() condition:(_ quiet!{ ":-" } _ condition:formula() { condition })? {?
                match (condition, steps.args()) {
                    (None, _) => Ok(steps),
                    (Some(condition), [head]) => Ok(pair(Form::Rule, ":-", head.clone(), condition)),
                    _ => Err("!the head of a rule is one literal"),
                }
            }

        rule literal() -> Term = start:at() namespace:namespace()? is_negated:(quiet!{ "~" } _)? bare:(structure() / variable()) notes:(_ notes:list() { notes })? {?
            let bare = if is_negated.is_some() { negated(bare)? } else { bare };
            if notes.is_some() && bare.form() == Some(Form::Action) {
                return Err("!an internal action takes no annotations");
            }
            let mut literal = annotated(match namespace { Some(namespace) => pair(Form::Qualified, "::", namespace, bare), None => bare }, notes);
            literal.span.start = start;
            Ok(literal)
        }
        rule namespace() -> Term = quiet!{
            &((("#" / ".")? letter() / "'" [^ '\'']* "'")* _ "::") start:at() name:(name:$("#" letter()+) { Term::atom(name, Span::new(start, start)) } / name:name() { Term::atom(name, Span::new(start, start)) } / variable())? _ "::" _
            { name.unwrap_or_else(|| Term::atom("this_ns", Span::new(start, start))) }
        }
        rule structure() -> Term = start:at() name:name() args:(_ quiet!{ "(" } _ args:(arg:formula() _ { arg }) ++ ("," _) ")" { args })? end:at()
            { named(name, args.unwrap_or_default(), Span::new(start, end)) }
        rule name() -> String
            = name:quiet!{ !keyword() name:$(([c if c.is_alphabetic() && !c.is_uppercase()] / "." [c if c.is_alphabetic() || c == '_']) (letter() / "." letter())* / "'" [^ '\'']* "'") { name } } { normalized(name) }
            / expected!("a term")
        rule variable() -> Term = start:at() name:quiet!{ $([c if c.is_uppercase() || c == '_'] letter()*) } end:at() {
            // Jason gives each `_Name` a variable of its own, but `_1` is one variable.
            let is_anonymous = name.strip_prefix('_').is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()));
            Term { node: Node::Variable(if is_anonymous { "_".to_owned() } else { normalized(name) }), span: Span::new(start, end) }
        }
    }
}
