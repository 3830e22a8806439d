//! The grammar of one logical line: a declaration, a header or a run of simple statements.

use std::cell::{Cell, RefCell};

use super::ast::*;
use crate::diagnostic::Diagnostic;
use crate::ir::{Arithmetic, Change, Comparison, Constant};
use crate::source::{Excerpt, Span};
use crate::{limits, text};

pub use line::*;

pub enum Declaration {
    Import(Vec<Name>),
    Agent(Name, Option<TypePath>),
    Library(Name),
    NativeLibrary(Name),
    Environment(Name),
    Instances(Instances),
}

pub enum CodeLine {
    Simple(Vec<Stmt>),
    /// With the statements that follow its colon on the same line.
    Header(Header, Vec<Stmt>),
}

pub enum Header {
    If(Expr),
    Elif(Expr),
    Else,
    While(Expr),
    For(Expr, Expr),
}

enum Suffix {
    Call(Arguments),
    Attribute(Name),
    Index(Expr),
    Slice(Box<[Option<Expr>; 3]>),
}

type Failure = peg::error::ParseError<peg::str::LineCol>;

/// What the grammar's actions share while they read one excerpt.
pub struct Reader<'a> {
    pub at: Excerpt<'a>,
    depth: Cell<usize>,
    /// A fault that an action found, which outranks what the grammar expected.
    fault: RefCell<Option<Diagnostic>>,
}

pub fn read<T>(
    at: Excerpt,
    rule: impl FnOnce(&str, &Reader) -> Result<T, Failure>,
) -> Result<T, Diagnostic> {
    let reader = Reader { at, depth: Cell::new(0), fault: RefCell::new(None) };
    let outcome = rule(at.text, &reader);
    match reader.fault.into_inner() {
        Some(fault) => Err(fault),
        None => outcome.map_err(|error| Diagnostic::from_grammar(at, &error)),
    }
}

impl Reader<'_> {
    fn fail(&self, fault: Diagnostic) {
        self.fault.borrow_mut().get_or_insert(fault);
    }

    pub fn node(&self, kind: ExprKind, span: Span) -> Expr {
        let links = match &kind {
            ExprKind::Compare(_, links) => links.len(),
            ExprKind::Comprehension(comprehension) => comprehension.clauses.len(),
            _ => 1,
        };
        let below = kind.children().iter().map(|child| child.depth).max().unwrap_or(0);
        let depth = below.saturating_add(links.try_into().unwrap_or(u32::MAX));
        if depth <= limits::EXPRESSION_DEPTH {
            return Expr { kind, span, depth };
        }
        let message =
            format!("this expression is deeper than the limit of {}", limits::EXPRESSION_DEPTH);
        self.fail(Diagnostic::error(span, message).with_help("give its parts names"));
        Expr { kind: ExprKind::Constant(Constant::None), span, depth: 1 }
    }

    fn pair(
        &self,
        left: Expr,
        right: Expr,
        make: impl FnOnce(Box<Expr>, Box<Expr>) -> ExprKind,
    ) -> Expr {
        let span = left.span.to(right.span);
        self.node(make(Box::new(left), Box::new(right)), span)
    }

    fn binary(&self, op: Arithmetic, left: Expr, right: Expr) -> Expr {
        self.pair(left, right, |left, right| ExprKind::Binary(op, left, right))
    }

    fn unary(&self, op: Unary, start: usize, operand: Expr) -> Expr {
        let span = self.at.span(start, start).to(operand.span);
        match (op, operand.kind) {
            (Unary::Negate, ExprKind::Constant(Constant::Number(number))) => {
                self.node(ExprKind::Constant(Constant::Number(number.negated())), span)
            }
            (_, kind) => self.node(ExprKind::Unary(op, Box::new(Expr { kind, ..operand })), span),
        }
    }

    fn sequence(&self, mut items: Vec<Expr>, trailing_comma: bool) -> Expr {
        if items.len() == 1 && !trailing_comma {
            return items.remove(0);
        }
        let span = items[0].span.to(items[items.len() - 1].span);
        self.node(ExprKind::Tuple(items), span)
    }

    fn suffixed(&self, base: Expr, suffix: Suffix, end: usize) -> Expr {
        let (span, base) = (base.span.to(self.at.span(end.saturating_sub(1), end)), Box::new(base));
        let kind = match suffix {
            Suffix::Call(arguments) => ExprKind::Call(base, arguments),
            Suffix::Attribute(name) => ExprKind::Attribute(base, name),
            Suffix::Index(index) => ExprKind::Index(base, Box::new(index)),
            Suffix::Slice(bounds) => ExprKind::Slice(base, bounds),
        };
        self.node(kind, span)
    }

    fn arguments(&self, given: Vec<(Option<Name>, Expr)>) -> Arguments {
        let mut arguments = Arguments::default();
        for (keyword, value) in given {
            match keyword {
                Some(keyword) => arguments.keywords.push((keyword, value)),
                None if arguments.keywords.is_empty() => arguments.positional.push(value),
                None => self.fail(Diagnostic::error(
                    value.span,
                    "a plain argument can't follow a keyword argument",
                )),
            }
        }
        arguments
    }

    fn string(&self, prefix: &str, start: usize, end: usize) -> Expr {
        let span = self.at.span(start, end);
        let (width, raw) = text::between_quotes(&self.at.text[start + prefix.len()..end]);
        let constant = |text| ExprKind::Constant(Constant::Text(text));
        let kind = match prefix {
            "f" => super::fstring::parse(self, self.at.part(start + 1 + width, end - width)),
            "r" => Ok(constant(raw.to_owned())),
            _ => text::unescape(raw)
                .map(constant)
                .map_err(|message| Diagnostic::error(span, &message[1..])),
        };
        let kind = kind.unwrap_or_else(|fault| {
            self.fail(fault);
            constant(String::new())
        });
        self.node(kind, span)
    }

    /// Strings written side by side are one string.
    fn adjacent(&self, mut parts: Vec<Expr>) -> ExprKind {
        match parts.iter().map(Expr::as_string).collect::<Option<String>>() {
            Some(text) => ExprKind::Constant(Constant::Text(text)),
            None if let [Expr { kind: ExprKind::Concat(inner), .. }] = parts.as_mut_slice() => {
                ExprKind::Concat(std::mem::take(inner))
            }
            None => ExprKind::Concat(parts),
        }
    }

    fn descend(&self, position: usize) -> Result<(), &'static str> {
        if self.depth.get() > 2 * limits::NESTING {
            self.fail(Diagnostic::error(
                self.at.span(position, position),
                "this expression nests too deeply",
            ));
            return Err("an expression");
        }
        self.depth.set(self.depth.get() + 1);
        Ok(())
    }
}

fn comprehension(
    key: Option<Expr>,
    item: Expr,
    clauses: Vec<ComprehensionClause>,
    lazy: bool,
) -> ExprKind {
    ExprKind::Comprehension(Box::new(Comprehension { key, item, clauses, lazy }))
}

peg::parser! {
    grammar line(reader: &Reader<'_>) for str {
        pub rule declaration() -> Declaration
            = key("import") names:name() ++ comma() { Declaration::Import(names) }
            / key("agent") path:type_path() declaration:(
                parent:(key("extends") parent:type_path() { parent })? colon()
                {? match path.module {
                    None => Ok(Declaration::Agent(path.name.clone(), parent)),
                    Some(_) => Err("!the name of an agent type has no dot"),
                } }
                / options:(comma() name:name() "=" _ value:expression() { (name, value) })*
                { Declaration::Instances(Instances { agent_type: path.clone(), options }) }
              ) { declaration }
            / key("library") name:name() colon() { Declaration::Library(name) }
            / key("native") key("library") name:name() colon() { Declaration::NativeLibrary(name) }
            / key("environment") name:name() colon() { Declaration::Environment(name) }
            / key("from") {? Err("!write `import module`, and then `module.name`") }
            / expected!("`import`, `agent`, `library` or `environment`")

        rule type_path() -> TypePath
            = first:name() second:(quiet!{"."} _ name:name() { name })? {
                match second {
                    Some(name) => TypePath { module: Some(first), name },
                    None => TypePath { module: None, name: first },
                }
            }

        pub rule section() -> Name = name:name() colon() { name }

        #[no_eof]
        pub rule plan_start() -> (Option<Name>, Option<Change>, usize)
            = label:label()? change:(change:change() { Some(change) } / quiet!{![_]} { None }
                / expected!("a trigger: `+b`, `-b`, `+o` or `-o`")) end:position!() { (label, change, end) }

        rule label() -> Name
            = quiet!{"@"} start:position!() text:$([c if text::is_word_char(c)]+) end:position!() _
            { Name { text: text::normalized(text), span: reader.at.span(start, end) } }

        /// What follows a trigger whose body is the block below.
        pub rule plan_context() -> Option<Expr>
            = _ colon() context:(context:expression() colon()? { context })? { context }

        /// What follows a trigger whose body is on the same line.
        pub rule plan_inline() -> (Option<Expr>, Vec<Stmt>)
            = _ colon() context:(context:expression() colon() { context })? body:statements()?
            { (context, body.unwrap_or_default()) }

        pub rule function_header() -> (Name, Vec<(Name, Option<Expr>)>, Vec<Stmt>)
            = key("def") name() {? Err("!a function starts with its name, without `def`") }
            / name:name() "(" _ parameters:parameter() ** comma() comma()? ")" _ colon() body:statements()?
              { (name, parameters, body.unwrap_or_default()) }

        pub rule native_header() -> (bool, Name, Vec<(Name, Option<Expr>)>)
            = action:(key("action") &name())? name:name() "(" _ parameters:parameter() ** comma() comma()? ")" _
              { (action.is_some(), name, parameters) }

        rule parameter() -> (Name, Option<Expr>)
            = name:name() default:(quiet!{"="} _ value:expression() { value })? { (name, default) }
            / starred() {? Err("!a function has no `*` parameters; pass a list or a dict") }

        rule starred() = quiet!{"*" "*"? &(word() / ['(' | '[' | '{'])}

        pub rule code_line() -> CodeLine
            = header:header() colon() body:statements()? { CodeLine::Header(header, body.unwrap_or_default()) }
            / !(key("if") / key("elif") / key("while") / key("for")) body:statements() { CodeLine::Simple(body) }

        rule header() -> Header
            = key("if") test:expression() { Header::If(test) }
            / key("elif") test:expression() { Header::Elif(test) }
            / key("else") key("if") {? Err("!write `elif`") }
            / key("else") { Header::Else }
            / key("while") test:expression() { Header::While(test) }
            / key("for") target:loop_target() keyword_in() items:expressions() { Header::For(target, items) }

        rule statements() -> Vec<Stmt> = body:statement() ++ (quiet!{";"} _) (quiet!{";"} _)? { body }

        rule statement() -> Stmt
            = start:position!() kind:statement_kind() end:position!()
            { Stmt { kind, span: reader.at.part(start, end).trim().whole() } }

        rule statement_kind() -> StmtKind
            = (key("pass") / quiet!{"..."} _) at_end() { StmtKind::Pass }
            / key("break") at_end() { StmtKind::Break }
            / key("continue") at_end() { StmtKind::Continue }
            / key("return") value:expressions()? { StmtKind::Return(value) }
            / key("assert") test:expression() message:(comma() message:expression() { message })?
              { StmtKind::Assert(test, message) }
            / key("del") target:postfix() { StmtKind::Delete(target) }
            / key("global") name() {? Err("!`global` is not needed: assigning to a global's name writes it") }
            / (key("try") / key("except") name()? (key("as") name())? / key("finally")) colon()
              {? Err("!there is no `try`: an error ends its intention") }
            / key("raise") name() {? Err("!there is no `raise`: `assert false, 'why'` ends the intention") }
            / key("def") name() {? Err("!a function is declared under `functions:`, without `def`") }
            / key("import") name() {? Err("!an import goes at the top of the file, at the left margin") }
            / change:change() literal:factor() (quiet!{"."} _)? { StmtKind::Change(change, literal) }
            / first:expressions() rest:(
                op:quiet!{augmented()} _ value:expressions() { (Some(op), vec![value]) }
                / values:(quiet!{"=" !"="} _ value:expressions() { value })* { (None, values) }
              ) {
                let (op, mut values) = rest;
                match (op, values.pop()) {
                    (Some(op), Some(value)) => StmtKind::Augment(first, op, value),
                    (None, Some(value)) => StmtKind::Assign([vec![first], values].concat(), value),
                    (_, None) => StmtKind::Expr(first),
                }
            }

        rule at_end() = quiet!{![_] / &";"}

        rule change() -> Change
            = quiet!{change:("+b" { Change::AddBelief } / "-b" { Change::RemoveBelief }
                / "+o" { Change::AddObjective } / "-o" { Change::RemoveObjective })
              &[c if c.is_whitespace()] _ { change }}

        rule augmented() -> Arithmetic
            = "+=" { Arithmetic::Add } / "-=" { Arithmetic::Subtract } / "*=" { Arithmetic::Multiply }
            / "/=" { Arithmetic::Divide } / "%=" { Arithmetic::Modulo } / "**=" { Arithmetic::Power }
            / "div=" { Arithmetic::FloorDivide } / "&=" { Arithmetic::BitAnd } / "|=" { Arithmetic::BitOr }
            / "^=" { Arithmetic::BitXor } / "<<=" { Arithmetic::ShiftLeft } / ">>=" { Arithmetic::ShiftRight }

        pub rule lone_expression() -> Expr = _ value:expressions() { value }

        rule expressions() -> Expr
            = items:expression() ++ quiet!{comma()} trailing:$(quiet!{comma()})? { reader.sequence(items, trailing.is_some()) }

        rule loop_target() -> Expr
            = items:postfix() ++ quiet!{comma()} trailing:$(quiet!{comma()})? { reader.sequence(items, trailing.is_some()) }

        rule nested<T>(inner: rule<T>) -> T
            = (position:position!() {? reader.descend(position) }) result:inner()?
              quiet!{({? reader.depth.set(reader.depth.get() - 1); result.as_ref().map(drop).ok_or("") })}
              {? result.ok_or("") }

        rule expression() -> Expr = nested(<lambda() / conditional()>)

        rule lambda() -> Expr
            = start:position!() key("lambda") parameters:name() ** comma() colon() body:expression() {
                let span = reader.at.span(start, start).to(body.span);
                reader.node(ExprKind::Lambda(parameters, Box::new(body)), span)
            }

        rule conditional() -> Expr
            = then:disjunction() rest:(key("if") test:disjunction() (key("else") / expected!("`else`"))
                otherwise:expression() { (test, otherwise) })? {
                let Some((test, otherwise)) = rest else { return then };
                let span = then.span.to(otherwise.span);
                reader.node(ExprKind::Choose(Box::new([test, then, otherwise])), span)
            }

        rule disjunction() -> Expr
            = first:conjunction() rest:(key("or") next:conjunction() { next })*
            { rest.into_iter().fold(first, |left, right| reader.pair(left, right, ExprKind::Or)) }

        rule conjunction() -> Expr
            = first:negation() rest:(key("and") next:negation() { next })*
            { rest.into_iter().fold(first, |left, right| reader.pair(left, right, ExprKind::And)) }

        rule negation() -> Expr
            = start:position!() key("not") operand:nested(<negation()>) { reader.unary(Unary::Not, start, operand) }
            / !key("not") value:comparison() { value }

        // The thesis lets `not` stand before the right side of a comparison.
        rule comparison() -> Expr
            = first:arithmetic() links:(op:quiet!{comparator()} _
                right:(&key("not") right:negation() { right } / arithmetic()) { (op.0, op.1, right) })* {
                let Some(last) = links.last() else { return first };
                let span = first.span.to(last.2.span);
                reader.node(ExprKind::Compare(Box::new(first), links), span)
            }

        rule comparator() -> (Comparison, bool)
            = "==" { (Comparison::Equal, false) } / "!=" { (Comparison::NotEqual, false) }
            / "<=" { (Comparison::LessOrEqual, false) } / ">=" { (Comparison::GreaterOrEqual, false) }
            / "<" !"<" { (Comparison::Less, false) } / ">" !">" { (Comparison::Greater, false) }
            / key("in") { (Comparison::In, false) } / key("not") key("in") { (Comparison::In, true) }
            / key("is") negated:$(key("not"))? { (Comparison::Is, negated.is_some()) }

        rule arithmetic() -> Expr = precedence! {
            a:(@) sign("|") b:@ { reader.binary(Arithmetic::BitOr, a, b) }
            --
            a:(@) sign("^") b:@ { reader.binary(Arithmetic::BitXor, a, b) }
            --
            a:(@) sign("&") b:@ { reader.binary(Arithmetic::BitAnd, a, b) }
            --
            a:(@) sign("<<") b:@ { reader.binary(Arithmetic::ShiftLeft, a, b) }
            a:(@) sign(">>") b:@ { reader.binary(Arithmetic::ShiftRight, a, b) }
            --
            a:(@) sign("+") b:@ { reader.binary(Arithmetic::Add, a, b) }
            a:(@) sign("-") b:@ { reader.binary(Arithmetic::Subtract, a, b) }
            --
            a:(@) sign("*") b:@ { reader.binary(Arithmetic::Multiply, a, b) }
            a:(@) sign("/") b:@ { reader.binary(Arithmetic::Divide, a, b) }
            a:(@) sign("%") b:@ { reader.binary(Arithmetic::Modulo, a, b) }
            a:(@) key("div") !"=" b:@ { reader.binary(Arithmetic::FloorDivide, a, b) }
            --
            value:factor() { value }
        }

        rule factor() -> Expr
            = start:position!() op:quiet!{"-" { Unary::Negate } / "+" { Unary::Plus } / "~" { Unary::Invert }} _
              operand:nested(<factor()>) { reader.unary(op, start, operand) }
            / base:postfix() exponent:(sign("**") exponent:nested(<factor()>) { exponent })? {
                match exponent {
                    Some(exponent) => reader.binary(Arithmetic::Power, base, exponent),
                    None => base,
                }
            }

        rule postfix() -> Expr
            = start:position!() kind:primary() end:position!() _
              suffixes:(suffix:suffix() end:position!() _ { (suffix, end) })* {
                let base = reader.node(kind, reader.at.part(start, end).trim().whole());
                suffixes.into_iter().fold(base, |base, (suffix, end)| reader.suffixed(base, suffix, end))
            }

        rule suffix() -> Suffix
            = quiet!{"("} _ given:argument() ** comma() comma()? ")" { Suffix::Call(reader.arguments(given)) }
            / quiet!{"."} _ start:position!() name:quiet!{word()} end:position!()
              { Suffix::Attribute(Name { text: text::normalized(name), span: reader.at.span(start, end) }) }
            / quiet!{"["} _ first:expressions()? rest:(quiet!{colon()} stop:expression()?
                step:(quiet!{colon()} step:expression()? { step })? { [stop, step.flatten()] })? "]" {?
                match (first, rest) {
                    (start, Some([stop, step])) => Ok(Suffix::Slice(Box::new([start, stop, step]))),
                    (Some(index), None) => Ok(Suffix::Index(index)),
                    (None, None) => Err("!these brackets need an index"),
                }
            }

        rule argument() -> (Option<Name>, Expr)
            = keyword:quiet!{name:name() "=" !"=" _ { name }}? value:expression() clauses:clauses()? {
                let span = value.span;
                match clauses {
                    Some(clauses) => (keyword, reader.node(comprehension(None, value, clauses, true), span)),
                    None => (keyword, value),
                }
            }

        rule clauses() -> Vec<ComprehensionClause>
            = &key("for") clauses:(
                key("for") target:loop_target() keyword_in() items:disjunction() { ComprehensionClause::For(target, items) }
                / key("if") test:disjunction() { ComprehensionClause::If(test) }
              )+ { clauses }

        rule primary() -> ExprKind
            = quiet!{&(['f' | 'r']? ['\'' | '"'])} parts:string()+ { reader.adjacent(parts) }
            / quiet!{number()}
            / quiet!{word:word() after:$(&"(")? {?
                match word {
                    "true" => Ok(ExprKind::Constant(Constant::Bool(true))),
                    "false" => Ok(ExprKind::Constant(Constant::Bool(false))),
                    "none" => Ok(ExprKind::Constant(Constant::None)),
                    // A belief may well be called `in(room)`.
                    "in" | "is" | "div" if after.is_some() => Ok(ExprKind::Name(word.to_owned())),
                    _ if is_reserved(word) => Err(""),
                    _ => Ok(ExprKind::Name(text::normalized(word))),
                }
              }}
            / quiet!{"("} _ kind:(first:expression() kind:parenthesised(first) { kind })? ")"
              { kind.unwrap_or(ExprKind::Tuple(Vec::new())) }
            / quiet!{"["} _ items:expression() ** comma() clauses:clauses()? comma()? "]" {?
                match (clauses, <[Expr; 1]>::try_from(items)) {
                    (Some(clauses), Ok([item])) => Ok(comprehension(None, item, clauses, false)),
                    (Some(_), Err(_)) => Err("!a comprehension has one item before `for`; put a pair in brackets"),
                    (None, items) => Ok(ExprKind::List(items.map_or_else(|many| many, Vec::from))),
                }
            }
            / quiet!{"{"} _ pairs:pair() ** comma() clauses:clauses()? comma()? "}" {?
                match (clauses, <[(Expr, Expr); 1]>::try_from(pairs)) {
                    (Some(clauses), Ok([(key, item)])) => Ok(comprehension(Some(key), item, clauses, false)),
                    (Some(_), Err(_)) => Err("!a comprehension has one pair before `for`"),
                    (None, pairs) => Ok(ExprKind::Dict(pairs.map_or_else(|many| many, Vec::from))),
                }
            }
            / starred() {? Err("!there is no unpacking with `*`; use slices, `+` for lists, or `|` for dicts") }
            / expected!("an expression")

        rule pair() -> (Expr, Expr)
            = key:expression() value:(colon() value:expression() { value }
                / &([',' | '}'] / key("for")) {? Err("!a key needs `:` and a value; for a set, use a dict or a list") })
              { (key, value) }

        rule parenthesised(first: Expr) -> ExprKind
            = clauses:clauses()? rest:(comma() rest:expression() ** comma() comma()? { rest })? {
                match (clauses, rest) {
                    (Some(clauses), _) => comprehension(None, first, clauses, true),
                    (None, Some(rest)) => ExprKind::Tuple([vec![first], rest].concat()),
                    (None, None) => first.kind,
                }
            }

        rule number() -> ExprKind
            = word:$((digits() ("." (digits() / !word()))? / "." digits()) (['e' | 'E'] ['+' | '-'] digits())?
                [c if text::is_word_char(c)]*) {
                match text::number(word) {
                    Some(number) => ExprKind::Constant(Constant::Number(number)),
                    None => ExprKind::DigitAtom(text::normalized(word)),
                }
            }

        rule digits() = ['0'..='9'] ("_"? ['0'..='9'])*

        rule string() -> Expr
            = start:position!() prefix:quiet!{prefix:$(['f' | 'r']?) &['\'' | '"'] { prefix }}
              #{|input, position| match text::quoted_length(&input[position..]) {
                Some(length) => peg::RuleResult::Matched(position + length, ()),
                None => peg::RuleResult::Failed,
              }} end:position!() _ { reader.string(prefix, start, end) }

        rule name() -> Name
            = quiet!{start:position!() word:word() end:position!() _ {?
                let name = Name { text: text::normalized(word), span: reader.at.span(start, end) };
                if is_reserved(word) { Err("") } else { Ok(name) }
              }}
            / expected!("a name")

        rule word() -> &'input str = $([c if text::is_word_start(c)] [c if text::is_word_char(c)]*)

        rule key(keyword: &'static str)
            = quiet!{#{|input, position| peg::ParseLiteral::parse_string_literal(input, position, keyword)}
              ![c if text::is_word_char(c)]} _

        rule sign(symbol: &'static str)
            = quiet!{#{|input, position| peg::ParseLiteral::parse_string_literal(input, position, symbol)}
              !['=' | '*']} _

        rule keyword_in() = key("in") / expected!("`in`")
        rule comma() = "," _
        rule colon() = ":" _
        rule _ = quiet!{[c if c.is_whitespace()]*}
    }
}

fn is_reserved(word: &str) -> bool {
    matches!(
        word,
        "and"
            | "or"
            | "not"
            | "in"
            | "is"
            | "if"
            | "elif"
            | "else"
            | "for"
            | "while"
            | "div"
            | "lambda"
            | "true"
            | "false"
            | "none"
    )
}
