//! The grammar of a 2APL section, and of a 3APL file. Comments are gone by now.

use std::cell::Cell;

use peg::RuleResult::{Failed, Matched};

use super::scan;
use super::syntax::*;
use crate::ir::{Form, Number, Role};
use crate::logic::{Node, Term};
use crate::text::{self, is_capitalised, is_word_char, is_word_start};
use crate::{SourceFile, Span, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// 2APL with a hyphen in the names of its sections.
    Classic,
    Late,
    /// 3APL whose `GOALBASE` holds declarative goals.
    Platform,
    /// 3APL with a `RULEBASE`.
    Paper,
}

pub struct Context<'a> {
    pub file: &'a SourceFile,
    /// The position of the text that is parsed.
    pub base: usize,
    pub spelling: Spelling,
    pub depth: Cell<usize>,
}

const TOO_DEEP: &str = "!this is nested deeper than the limit of 100 levels";
const TOO_LONG: &str = "!this has more operators in a row than the limit of 400";

impl Context<'_> {
    fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.base + start, self.base + end)
    }

    fn is_3apl(&self) -> bool {
        matches!(self.spelling, Spelling::Platform | Spelling::Paper)
    }

    fn spells(&self, word: &str, keyword: &str) -> bool {
        word == keyword
            || self.is_3apl()
                && word.eq_ignore_ascii_case(keyword)
                && !word.contains(char::is_lowercase)
    }

    fn step(&self, kind: &str, parts: Vec<Term>, span: Span) -> Term {
        let place = format!("{}:{}", self.file.name(), self.file.line(span.start));
        let action = Term::new(Form::Structure, kind, parts, span);
        structure("step", [action, Term::atom(place, span)], span)
    }
}

fn chained(first: Term, rest: Vec<(&str, Term)>) -> Result<Term, &'static str> {
    if rest.len() > limits::EXPRESSION_DEPTH as usize {
        return Err(TOO_LONG);
    }
    Ok(rest.into_iter().fold(first, |left, (sign, right)| operation(sign, left, right)))
}

fn number(value: f64, span: Span) -> Term {
    Term { node: Node::Number(value), span }
}

/// `None` for a float that is too large.
fn numeral(digits: &str) -> Option<Node> {
    Some(match digits.parse::<i64>() {
        Ok(n) if n.unsigned_abs() <= 1 << 53 => Node::Number(n as f64),
        Ok(n) => Node::Integer(Number::Int(n)),
        Err(_) if !digits.contains(['.', 'e', 'E']) => {
            Node::Integer(Number::Big(digits.to_owned()))
        }
        Err(_) => Node::Number(digits.parse().ok().filter(|x: &f64| x.is_finite())?),
    })
}

/// As in Prolog, `2 ^ 3 ^ 2` is `2 ^ (3 ^ 2)`.
fn powers(first: Term, mut rest: Vec<(&str, Term)>) -> Result<Term, &'static str> {
    if rest.len() > limits::EXPRESSION_DEPTH as usize {
        return Err(TOO_LONG);
    }
    let Some(top) = rest.pop() else { return Ok(first) };
    let (sign, exponent) = rest
        .into_iter()
        .rfold(top, |(sign, exponent), (earlier, base)| (earlier, operation(sign, base, exponent)));
    Ok(operation(sign, first, exponent))
}

fn truth(span: Span) -> Term {
    Term::atom("true", span)
}

/// By its name in classic 2APL. The paper's names differ from those by case.
fn goal_operation(word: &str) -> Option<&str> {
    Some(match word {
        "adopta" | "adoptz" | "dropgoal" | "dropsubgoals" | "dropsupergoals" => word,
        "dropExactGoal" | "dropExactgoal" => "dropgoal",
        "dropGoal" => "dropsubgoals",
        "dropSubGoal" | "dropSubgoal" => "dropsupergoals",
        _ => return None,
    })
}

fn goal_rule(head: Option<Term>, guard: Term, body: Term, span: Span) -> Item {
    let head = head.unwrap_or_else(|| truth(span));
    let role = if head.as_atom() == Some("true") { Role::Reactive } else { Role::Goal };
    Item::Rule(Rule::new(role, head, guard, body, span))
}

fn initial(body: Term) -> Item {
    let span = body.span;
    Item::Rule(Rule::new(Role::Initial, truth(span), truth(span), body, span))
}

type Action = (&'static str, Vec<Term>);

peg::parser! {
    pub grammar apl(at: &Context<'_>) for str {
        rule _ = quiet!{ [c if c.is_whitespace()]* }

        rule word() -> &'input str = $([c if is_word_start(c)] [c if is_word_char(c)]*)

        rule key(keyword: &str)
            = quiet!{ word:word() {? if at.spells(word, keyword) { Ok(()) } else { Err("") } } }

        rule is_3apl() = quiet!{ "" {? if at.is_3apl() { Ok(()) } else { Err("") } } }

        rule nested<T>(inner: rule<T>) -> T
            = ("" {? if at.depth.get() < limits::NESTING { at.depth.update(|depth| depth + 1); Ok(()) } else { Err(TOO_DEEP) } })
              found:inner()? ("" { at.depth.update(|depth| depth - 1) })
              quiet!{ "" {? if found.is_some() { Ok(()) } else { Err("") } } }
              {? found.ok_or("") }

        rule spanned<T>(inner: rule<T>) -> (T, Span)
            = start:position!() found:inner() end:position!() { (found, at.span(start, end)) }

        rule listed(items: rule<Vec<Term>>) -> Term
            = all:spanned(<items()>) { Term::list(all.0, all.1) }

        rule bracketed<T>(inner: rule<T>) -> T = _ "(" _ found:nested(<inner()>) _ ")" { found }

        rule comma() = _ "," _

        // Terms

        rule quoted() -> String
            = parts:(&"'" part:string() { part })+ { parts.join("'") }
            / parts:(&"\"" part:string() { part })+ { parts.join("\"") }

        rule string() -> String
            = quoted:$(#{|input, position| scan::quoted_at(input, position).map_or(Failed, |length| Matched(position + length, ()))})
              {? text::unescape(quoted.get(1..quoted.len() - 1).unwrap_or_default()) }

        rule name() -> String
            = quiet!{ word:word() {? if is_capitalised(word) { Err("") } else { Ok(text::normalized(word)) } } / quoted() }

        rule capitalised() -> String
            = quiet!{ word:word() {? if is_capitalised(word) { Ok(text::normalized(word)) } else { Err("") } } }

        rule arguments() -> Vec<Term> = &quiet!{ _ "(" } args:bracketed(<argument() ** comma()>) { args }

        rule applied(name: rule<String>) -> Term
            = found:spanned(<name:name() args:(arguments() / !(_ "(") { Vec::new() }) { (name, args) }>)
              { let ((name, args), span) = found; Term::new(Form::Structure, name, args, span) }

        rule atom() -> Term = applied(<name()>) / expected!("an atom")

        rule bare_name() -> Term = name:spanned(<name()>) { Term::atom(name.0, name.1) } / expected!("a name")

        rule variable() -> Term = name:spanned(<capitalised()>) { variable(name.0, name.1) }

        rule number() -> Term
            = digits:spanned(<quiet!{ $("-"? ['0'..='9']+ ("." ['0'..='9']+)? (['e' | 'E'] ['+' | '-']? ['0'..='9']+)?) }>)
              {? numeral(digits.0).map(|node| Term { node, span: digits.1 }).ok_or("!this number is too large") }

        rule list() -> Term
            = list:spanned(<quiet!{ "[" } _ items:nested(<items:(argument() ** comma()) tail:(_ "|" _ tail:term() { Box::new(tail) })? { (items, tail) }>) _ "]" { items }>)
              { match list.0 { (items, Some(tail)) if items.is_empty() => *tail, (items, tail) => Term { node: Node::List(items, tail), span: list.1 } } }

        rule primary() -> Term
            = number() / variable() / applied(<name()>) / list()
            / &quiet!{ "(" } inner:bracketed(<first:argument() rest:(_ sign:quiet!{ $("," / ";") } _ next:argument() { (sign, next) })* {? chained(first, rest) }>) { inner }
            / negated:spanned(<quiet!{ "-" } inner:nested(<&quiet!{ "(" } inner:primary() { inner } / !quiet!{ "(" } _ inner:power() { inner }>) { inner }>) { structure("-", [negated.0], negated.1) }
            / expected!("a term")

        rule power() -> Term
            = first:primary() rest:(_ sign:quiet!{ $("**" / "^") } _ next:primary() { (sign, next) })* {? powers(first, rest) }

        rule product() -> Term
            = first:power() rest:(_ sign:quiet!{ $("*" / "/" / key("mod") / key("rem")) } _ next:power() { (sign, next) })* {? chained(first, rest) }

        // Outside brackets, a `+` among the steps of a 3APL goal is a choice.
        rule sum(adds: bool) -> Term
            = first:product() rest:(_ sign:quiet!{ $("-" / "+" {? if adds { Ok(()) } else { Err("") } }) } _ next:product() { (sign, next) })* {? chained(first, rest) }

        rule term() -> Term = sum(true)

        rule relation() -> &'static str
            = quiet!{ !"<-" sign:#{|input, position| {
                let rest = &input[position..];
                let fits = |sign: &str| rest.strip_prefix(sign).is_some_and(|after| sign != "is" || !after.starts_with(is_word_char));
                RELATIONS.into_iter().find(|sign| fits(sign)).map_or(Failed, |sign| Matched(position + sign.len(), sign))
            }} { sign } }

        // It may be a goal, as in `findall`.
        rule argument() -> Term
            = negated:spanned(<key("not") _ !['(' | ',' | ')' | ']'] inner:nested(<argument()>) { inner }>) { structure("not", [negated.0], negated.1) }
            / left:term() right:(_ sign:relation() _ right:term() { (sign, right) })?
              { match right { Some((sign, right)) => { let span = left.span.to(right.span); structure(sign, [left, right], span) } None => left } }

        // Queries

        rule query(adds: bool) -> Term
            = first:conjunction(adds) rest:(_ key("or") _ next:conjunction(adds) { ("|", next) })* {? chained(first, rest) }

        rule conjunction(adds: bool) -> Term
            = first:literal(adds) rest:(_ key("and") _ next:literal(adds) { ("&", next) })* {? chained(first, rest) }

        rule queries() -> Term
            = first:query(true) rest:(quiet!{ comma() } next:query(true) { ("&", next) })* {? chained(first, rest) }

        rule literal(adds: bool) -> Term
            = negated:spanned(<(key("not") / quiet!{ "\\+" }) _ inner:nested(<literal(adds)>) { inner }>)
              { Term::new(Form::Operator, "not", vec![negated.0], negated.1) }
            / !quiet!{ variable() _ "(" } left:sum(adds) _ sign:(relation() / expected!("a comparison")) _ right:sum(adds) { operation(sign, left, right) }
            / word:spanned(<key("true") { "true" } / (key("false") / key("fail")) { "false" }>) !(_ "(") { Term::atom(word.0, word.1) }
            / &quiet!{ "(" } inner:bracketed(<queries()>) { inner }
            / applied(<name()>)

        rule guard() -> Term = _ "<-" _ guard:query(true) _ "|" _ { guard }

        rule test() -> Term
            = first:single_test() rest:(_ quiet!{ "&" "&"? } _ next:single_test() { ("&", next) })* {? chained(first, rest) }

        rule single_test() -> Term
            = found:spanned(<module:quiet!{ module:bare_name() "." { module } } test:base_test() { [module, test] }>) { structure(IN_MODULE, found.0, found.1) }
            / base_test()
            / &quiet!{ "(" } inner:bracketed(<test:test() &(_ ")") { test } / queries()>) { inner }

        rule base_test() -> Term
            = key("B") query:bracketed(<queries()>) { query }
            / found:spanned(<kind:(key("G") { GOAL } / quiet!{ "!" _ } key("G") { EXACT_GOAL }) query:bracketed(<queries()>) { (kind, query) }>)
              { let ((kind, query), span) = found; structure(kind, [query], span) }

        rule goal() -> Term = listed(<atom() ++ (_ key("and") _)>)

        // Steps that both languages have

        rule step_of(action: rule<Action>) -> Term = found:spanned(<action()>) { let ((kind, parts), span) = found; at.step(kind, parts, span) }

        rule common_action() -> Action
            = key("skip") (_ "(" _ ")")? { ("skip", Vec::new()) }
            / key("print") shown:bracketed(<term()>) {
                let (span, variables) = (shown.span, distinct_variables(&shown));
                let names = variables.into_iter().flat_map(|named| [Term::atom(named.as_variable().unwrap_or_default(), span), named]);
                ("print", vec![Term::list(vec![shown], span), Term::list(names.collect(), span)])
            }
            / (key("send") / key("Send")) &(_ "(") parts:spanned(<arguments()>) {?
                let (mut parts, span) = parts;
                if parts.len() == 3 {
                    parts.splice(2..2, ["prolog", "aplFunction"].map(|default| Term::atom(default, span)));
                }
                if parts.len() == 5 { Ok(("send", parts)) } else { Err("!`send` takes a receiver, a performative and a content") }
            }

        rule keyword() = key("if") / key("then") / key("else") / key("while") / key("do") / key("send") / key("Send") / key("print")

        rule named_action() -> Action
            = !keyword() &quiet!{ capitalised() _ "(" } !(!is_3apl() (key("B") / key("G"))) atom:applied(<capitalised()>) { ("update", vec![atom]) }
            / !keyword() name:variable() !(_ "(") { ("plan", vec![name]) }
            / !keyword() atom:applied(<name()>) { ("call", vec![atom]) }

        rule change() -> Term = step_of(<key("not") _ atom:(atom() / bracketed(<atom()>)) { ("remove", vec![atom]) } / atom:atom() { ("add", vec![atom]) }>)

        rule changes() -> Term = listed(<change() ** (_ ("," / key("and")) _)>)

        rule update() -> Item
            = found:spanned(<"{" _ guard:queries()? _ "}" _ head:(applied(<capitalised()>) / expected!("a name that starts with a capital")) _ "{" _ body:changes() _ "}" { (guard, head, body) }>)
              { let ((guard, head, body), span) = found; Item::Rule(Rule::new(Role::Update, head, guard.unwrap_or_else(|| truth(span)), body, span)) }

        // 2APL

        rule after_bracket() = #{|input, position| if input[..position].ends_with(['}', ']']) { Matched(position, ()) } else { Failed }}

        rule steps() -> Vec<Term> = all:(step() ++ (_ ";" _ / after_bracket() _)) (_ ";")? { all.concat() }

        rule braced() -> Vec<Term> = quiet!{ "{" } _ steps:nested(<steps()?>) _ "}" { steps.unwrap_or_default() }

        rule block() -> Term = listed(<braced() / !"{" step:nested(<step()>) { step }>)

        rule step() -> Vec<Term> = braced() / step:step_of(<action()>) { vec![step] } / expected!("an action")

        rule condition() -> Term = test() / expected!("a test such as `B(ready)`")

        rule action() -> Action
            = key("if") _ test:condition() _ (key("then") _)? then:block() otherwise:((_ quiet!{ ";" })? _ key("else") _ block:block() { block } / listed(<"" { Vec::new() }>))
              { ("if", vec![test, then, otherwise]) }
            / key("while") _ test:condition() _ (key("do") _)? body:block() { ("while", vec![test, body]) }
            / query:quiet!{ query:query(true) _ "?" { query } } { ("test", vec![query]) }
            / quiet!{ "[" } _ body:listed(<nested(<steps()>)>) _ "]" { ("atomic", vec![body]) }
            / quiet!{ "+" } _ atom:atom() { ("add", vec![atom]) }
            / quiet!{ "-" } _ atom:atom() { ("remove", vec![atom]) }
            / quiet!{ "@" } _ world:bare_name() parts:bracketed(<atom:atom() result:(comma() result:term() { result })? seconds:(comma() seconds:term() { seconds })? { (atom, result, seconds) }>) {
                let ((atom, result, seconds), span) = (parts, world.span);
                let (result, seconds) = match (result, seconds) {
                    (Some(seconds @ Term { node: Node::Number(_) | Node::Integer(_), .. }), None) => (None, Some(seconds)),
                    both => both,
                };
                ("external", vec![world, atom, result.unwrap_or(variable("_", span)), seconds.unwrap_or(number(0.0, span))])
            }
            / test:test() { ("test", vec![test]) }
            / module_action() / goal_action() / common_action()
            / !goal_word() action:named_action() { action }

        rule goal_word() -> &'input str = quiet!{ word:word() {? goal_operation(word).ok_or("") } }

        rule goal_action() -> Action
            = name:spanned(<goal_word()>) goal:bracketed(<goal()>) { ("goal", vec![Term::atom(name.0, name.1), goal]) }

        rule module_action() -> Action
            = kind:quiet!{ $(key("create") / key("clone")) } names:quiet!{ bracketed(<from:bare_name() comma() name:bare_name() { (from, name) }>) }
              { let span = names.0.span; ("module", vec![names.1, structure(kind, [names.0], span)]) }
            / key("release") name:quiet!{ bracketed(<bare_name()>) } { let span = name.span; ("module", vec![name, Term::atom("release", span)]) }
            / name:quiet!{ name:bare_name() "." { name } } operation:spanned(<
                key("execute") test:bracketed(<condition()>) { ("execute", test) }
                / key("updateBB") steps:bracketed(<changes()>) { ("steps", steps) }
                / steps:listed(<step:step_of(<goal_action()>) { vec![step] }>) { ("steps", steps) }
                / expected!("`execute`, `updateBB`, a test or an action on goals")
              >) { let ((kind, part), span) = operation; ("module", vec![name, structure(kind, [part], span)]) }

        rule body() -> Term
            = body:listed(<braced() / quiet!{ "" {? if at.spelling == Spelling::Classic { Ok(()) } else { Err("") } } } all:(step() ++ (_ ";" _)) { all.concat() } / step()>) (_ quiet!{ ";" })? { body }

        rule all(item: rule<Item>) -> Vec<Item> = _ items:(item:item() _ { item })* { items }

        pub rule includes() -> Vec<Item>
            = all(<name:spanned(<quiet!{ quoted() / name:$([^ ',' | ';' | '\n']+) { name.trim_end().to_owned() } } / expected!("a file")>) _ ("," / ";")? { Item::Include(name.0, name.1) }>)

        pub rule updates() -> Vec<Item> = all(<update:update() (_ quiet!{ "," })? { update }>)

        pub rule goals() -> Vec<Item> = all(<goal:goal() _ ("," / ".")? { Item::Goal(goal) }>)

        pub rule plans() -> Vec<Item> = _ plans:(listed(<steps()>) ** comma()) _ { plans.into_iter().map(initial).collect() }

        pub rule goal_rules() -> Vec<Item>
            = all(<found:spanned(<head:query(true)? guard:guard() body:body() { (head, guard, body) }>)
              { let ((head, guard, body), span) = found; goal_rule(head, guard, body, span) }>)

        pub rule procedure_rules() -> Vec<Item>
            = all(<found:spanned(<head:atom() guard:guard() body:body() { (head, guard, body) }>) {
                let ((mut head, guard, body), span) = found;
                if let Node::Compound(_, name, args) = &mut head.node && name == "message" && args.len() == 3 {
                    args.splice(2..2, [variable("_", span), variable("_", span)]);
                }
                Item::Rule(Rule::new(Role::Procedure, head, guard, body, span))
            }>)

        pub rule repair_rules() -> Vec<Item>
            = all(<found:spanned(<head:listed(<steps()>) guard:guard() body:body() { (head, guard, body) }>)
              { let ((head, guard, body), span) = found; Item::Rule(Rule::new(Role::Repair, head, guard, body, span)) }>)

        // 3APL

        rule choice() -> Vec<Term>
            = found:spanned(<listed(<all:(item() ++ (_ ";" _)) (_ ";")? { all.concat() }>) ++ (_ quiet!{ "+" } _)>) {
                match found {
                    (mut only, _) if only.len() == 1 => only.remove(0).children().cloned().collect(),
                    (branches, span) => vec![at.step("choice", vec![Term::list(branches, span)], span)],
                }
            }

        rule group() -> Vec<Term> = "{" _ steps:nested(<choice()?>) _ "}" { steps.unwrap_or_default() }

        rule item() -> Vec<Term>
            = step:step_of(<
                key("if") _ test:query(true) _ (key("then") / expected!("`THEN`")) _ then:listed(<group()>)
                  otherwise:((_ quiet!{ ";" })? _ key("else") _ block:listed(<&quiet!{ key("if") } steps:nested(<item()>) { steps } / group()>) { block } / listed(<"" { Vec::new() }>))
                  { ("if", vec![test, then, otherwise]) }
                / key("while") _ test:query(true) _ (key("do") / expected!("`DO`")) _ body:listed(<group()>) { ("while", vec![test, body]) }
                / query:quiet!{ query:query(false) _ "?" { query } } { ("test", vec![query]) }
                / (key("Java") / key("JAVA")) parts:bracketed(<world:bare_name() comma() atom:atom() comma() result:term() { let span = world.span; vec![world, atom, result, number(0.0, span)] }>)
                  { ("external", parts) }
                / common_action() / named_action()
              >) { vec![step] }
            / &quiet!{ "{" } steps:group() { steps }
            / &quiet!{ "(" } steps:bracketed(<choice()>) { steps }
            / expected!("a goal")

        rule revision_rule() -> Item
            = found:spanned(<label:(label:(key("failure") { 0 } / (key("optimisation") / key("optimization")) { 2 }) _ ":" _ { label })? head:listed(<choice()>)? guard:guard() body:listed(<choice()>) { (label, head, guard, body) }>) {
                let ((label, head, guard, body), span) = found;
                match head {
                    None => goal_rule(None, guard, body, span),
                    Some(head) => {
                        let kinds: Vec<_> = head.children().map(|step| action(step).0).collect();
                        let class = label.unwrap_or(u8::from(kinds == ["call"] && body.children().next().is_some()));
                        Item::Rule(Rule { class, ..Rule::new(Role::Repair, head, guard, body, span) })
                    }
                }
            }

        rule section(name: &str, item: rule<Item>) -> Vec<Item>
            = heading(name) _ "{" items:all(<item:item() (_ ("," / quiet!{ "." }))? { item }>) "}" { items }

        rule heading(name: &str)
            = quiet!{ word:$([c if is_word_char(c) || c == '-']+) {? if word.replace('-', "").eq_ignore_ascii_case(name) { Ok(()) } else { Err("") } } }

        rule part() -> Vec<Item>
            = heading("PROGRAM") _ (quiet!{ quoted() } / expected!("a string")) { Vec::new() }
            / heading("LOAD") _ name:spanned(<quiet!{ quoted() } / expected!("a string")>) { vec![Item::Include(name.0, name.1)] }
            / heading("BELIEFBASE") _ "{" text:spanned(<#{|input, position| Matched(position + scan::until_closing_brace(&input[position..]), ())}>) "}" { vec![Item::Beliefs(text.1)] }
            / section("CAPABILITIES", <update()>)
            / quiet!{ "" {? if at.spelling == Spelling::Platform { Ok(()) } else { Err("") } } } items:section("GOALBASE", <goal:goal() { Item::Goal(goal) }>) { items }
            / quiet!{ "" {? if at.spelling == Spelling::Paper { Ok(()) } else { Err("") } } } items:section("GOALBASE", <plan:listed(<choice()>) { initial(plan) }>) { items }
            / section("PLANBASE", <plan:listed(<choice()>) { initial(plan) }>)
            / section("PGRULES", <found:spanned(<head:query(true)? guard:guard() body:listed(<choice()>) { (head, guard, body) }>) { let ((head, guard, body), span) = found; goal_rule(head, guard, body, span) }>)
            / section("PRRULES", <revision_rule()>)
            / section("RULEBASE", <revision_rule()>)
            / expected!("a section such as `BELIEFBASE`, `GOALBASE` or `PG-RULES`")

        pub rule program() -> Vec<Item> = _ parts:(part:part() _ { part })* { parts.into_iter().flatten().collect() }
    }
}
