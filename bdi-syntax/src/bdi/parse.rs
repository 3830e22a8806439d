//! Assembles parsed lines into declarations, plans and blocks.

use super::ast::*;
use super::grammar::{self, CodeLine, Declaration, Header, Reader};
use super::layout::{self, Line};
use crate::diagnostic::Diagnostic;
use crate::source::{Excerpt, Origin, SourceFile, Span};
use crate::{limits, prolog};

const SECTIONS: [&str; 4] = ["beliefs", "objectives", "plans", "functions"];

pub fn file(source: &SourceFile, diagnostics: &mut Vec<Diagnostic>) -> File {
    let origin = Origin::verbatim(source.start, source.text.len());
    with_parser(&source.text, &origin, diagnostics, |parser, lines| parser.file(lines))
}

/// Parses the text given to `add_plan`.
pub fn lone_plan(text: &str, origin: &Origin, diagnostics: &mut Vec<Diagnostic>) -> Option<Plan> {
    with_parser(text, origin, diagnostics, |parser, lines| parser.lone_plan(lines))
}

fn with_parser<T>(
    text: &str,
    origin: &Origin,
    diagnostics: &mut Vec<Diagnostic>,
    parse: impl FnOnce(&mut Parser, Vec<Line>) -> T,
) -> T {
    let source = Excerpt::new(text, origin);
    let mut found = Vec::new();
    let layout = layout::scan(source, &mut found);
    let damaged = found.len() >= limits::ERRORS_PER_FILE;
    let mut parser =
        Parser { source, code: Excerpt::new(&layout.code, origin), diagnostics: found, damaged };
    let parsed = parse(&mut parser, layout.lines);
    parser.diagnostics.sort();
    diagnostics.extend(parser.diagnostics.into_iter().take(limits::ERRORS_PER_FILE));
    let comments = layout.trailing_comments.into_iter();
    diagnostics.extend(
        comments.filter_map(|comment| super::divisor::check(source, &layout.code, comment)),
    );
    parsed
}

struct Parser<'a> {
    source: Excerpt<'a>,
    /// The source without comments.
    code: Excerpt<'a>,
    diagnostics: Vec<Diagnostic>,
    damaged: bool,
}

impl<'a> Parser<'a> {
    fn excerpt(&self, line: &Line) -> Excerpt<'a> {
        self.code.part(line.range.start, line.range.end)
    }

    fn reported<T>(&mut self, outcome: Result<T, Diagnostic>) -> Option<T> {
        outcome.map_err(|error| self.diagnostics.push(error)).ok()
    }

    fn read<T>(
        &mut self,
        line: &Line,
        rule: fn(&str, &Reader) -> Result<T, peg::error::ParseError<peg::str::LineCol>>,
    ) -> Option<T> {
        if line.broken {
            return None;
        }
        self.reported(grammar::read(self.excerpt(line), rule))
    }

    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, message));
    }

    fn refuse_children(&mut self, line: &Line, help: &str) {
        if let Some(child) = line.children.first() {
            let error = Diagnostic::error(
                self.excerpt(child).whole(),
                "this line is indented, but no block starts above it",
            );
            self.diagnostics.push(error.with_help(help));
        }
    }

    fn file(&mut self, lines: Vec<Line>) -> File {
        let mut file = File::default();
        let mut in_environment = false;
        for line in &lines {
            let declaration = self.read(line, grammar::declaration);
            let continues_environment =
                matches!(declaration, Some(Declaration::Instances(_))) && in_environment;
            in_environment =
                continues_environment || matches!(declaration, Some(Declaration::Environment(_)));
            match declaration {
                Some(Declaration::Import(names)) => {
                    self.refuse_children(line, "an import takes one line");
                    file.imports.extend(names);
                }
                Some(Declaration::Agent(name, parent)) => {
                    file.agents.push(self.agent(name, parent, &line.children))
                }
                Some(Declaration::Library(name)) => {
                    file.libraries.push(Library { name, functions: self.library(&line.children) })
                }
                Some(Declaration::NativeLibrary(name)) => {
                    file.libraries.push(Library { name, functions: self.natives(&line.children) })
                }
                Some(Declaration::Environment(name)) => {
                    file.environments.push(self.environment(name, &line.children))
                }
                Some(Declaration::Instances(instances)) => match file.environments.last_mut() {
                    Some(environment) if in_environment && line.children.is_empty() => {
                        environment.instances.push(instances)
                    }
                    _ => {
                        let error = Diagnostic::error(
                            self.excerpt(line).whole(),
                            "this line declares no agent type and is in no environment",
                        );
                        self.diagnostics.push(error.with_help("end it with `:` to declare a type, or put it under `environment Name:`"));
                        self.damaged = true;
                    }
                },
                None => self.damaged = true,
            }
        }
        file.damaged = self.damaged;
        file
    }

    /// The lines of a block that may be left empty with `pass`.
    fn content<'l>(&self, lines: &'l [Line]) -> Vec<&'l Line> {
        lines.iter().filter(|line| !matches!(self.excerpt(line).text, "pass" | "...")).collect()
    }

    fn agent(&mut self, name: Name, parent: Option<TypePath>, lines: &[Line]) -> Agent {
        let mut agent = Agent {
            name,
            parent,
            beliefs: Vec::new(),
            objectives: Vec::new(),
            plans: Vec::new(),
            functions: Vec::new(),
        };
        for line in self.content(lines) {
            let section = grammar::read(self.excerpt(line), grammar::section).ok();
            let lines = self.content(&line.children);
            match section.as_ref().map(|name| name.text.as_str()) {
                Some("beliefs") => agent.beliefs.extend(self.clauses(&lines)),
                Some("objectives") => agent
                    .objectives
                    .extend(self.clauses(&lines).into_iter().map(|clause| clause.term)),
                Some("plans") => agent.plans.extend(self.plans(&lines)),
                Some("functions") => agent.functions.extend(self.functions(&lines)),
                other => {
                    self.damaged = true;
                    if !line.broken {
                        let message =
                            "expected `beliefs:`, `objectives:`, `plans:` or `functions:`";
                        let error = Diagnostic::error(self.excerpt(line).whole(), message);
                        self.diagnostics
                            .push(error.suggesting(other.unwrap_or_default(), SECTIONS));
                    }
                }
            }
        }
        agent
    }

    fn clauses(&mut self, lines: &[&Line]) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for line in lines.iter().filter(|line| !line.broken) {
            let excerpt = self.excerpt(line);
            if let Some(term) = self.reported(prolog::term(excerpt)) {
                clauses.push(Clause { term, text: excerpt.text.to_owned() });
            }
        }
        clauses
    }

    fn library(&mut self, lines: &[Line]) -> Vec<Function> {
        match lines {
            [only] if self.excerpt(only).text == "functions:" => self.library(&only.children),
            _ => self.functions(&self.content(lines)),
        }
    }

    fn functions(&mut self, lines: &[&Line]) -> Vec<Function> {
        let mut functions = Vec::new();
        for line in lines {
            match self.read(line, grammar::function_header) {
                Some((name, parameters, inline)) => {
                    functions.push(Function {
                        name,
                        parameters,
                        body: self.body(line, inline),
                        native: None,
                        comment: line.comment.clone(),
                    });
                }
                None => {
                    self.damaged = true;
                    self.block(&line.children);
                }
            }
        }
        functions
    }

    fn natives(&mut self, lines: &[Line]) -> Vec<Function> {
        let declaration = |line: &Line| {
            self.refuse_children(line, "the body of a native function is in Rust");
            let header = self.read(line, grammar::native_header);
            self.damaged |= header.is_none();
            let (is_action, name, parameters) = header?;
            if parameters.len() > limits::NATIVE_PARAMETERS {
                self.error(
                    name.span,
                    format!(
                        "a native function has at most {} parameters; pass a list or a dict",
                        limits::NATIVE_PARAMETERS
                    ),
                );
            }
            Some(Function {
                name,
                parameters,
                body: Vec::new(),
                native: Some(is_action),
                comment: line.comment.clone(),
            })
        };
        lines.iter().filter_map(declaration).collect()
    }

    fn environment(&mut self, name: Name, lines: &[Line]) -> Environment {
        let mut environment = Environment { name, globals: Vec::new(), instances: Vec::new() };
        for line in self.content(lines) {
            let excerpt = self.excerpt(line);
            let declares_agents = excerpt.text.strip_prefix("agent").is_some_and(|rest| {
                rest.starts_with(char::is_whitespace) && !rest.trim_start().starts_with('=')
            });
            let understood = if declares_agents {
                self.read(line, grammar::declaration).map(|declaration| match declaration {
                    Declaration::Instances(instances) => environment.instances.push(instances),
                    _ => {
                        self.error(excerpt.whole(), "an agent type is declared at the left margin")
                    }
                })
            } else {
                self.read(line, grammar::code_line).map(|code| match code {
                    CodeLine::Simple(statements)
                        if statements.iter().all(|s| !s.targets().is_empty()) =>
                    {
                        environment.globals.extend(statements)
                    }
                    _ => self.error(
                        excerpt.whole(),
                        "an environment holds only `name = value` and `agent Type` lines",
                    ),
                })
            };
            self.refuse_children(line, "an environment's lines all have the same indentation");
            self.damaged |= understood.is_none();
        }
        environment
    }

    fn lone_plan(&mut self, mut lines: Vec<Line>) -> Option<Plan> {
        let is_label = |line: &Line| {
            matches!(grammar::read(self.excerpt(line), grammar::plan_start), Ok((_, None, _)))
        };
        let header = usize::from(lines.first().is_some_and(is_label));
        let starts_plan =
            |line: &Line| grammar::read(self.excerpt(line), grammar::plan_start).is_ok();
        if !lines.get(header).is_some_and(starts_plan) {
            let span =
                lines.get(header).map_or(self.code.whole(), |line| self.excerpt(line).whole());
            let error =
                Diagnostic::error(span, "a plan starts with its header, which this one lacks");
            self.diagnostics.push(error.with_help("give `add_plan` the trigger first, as in `'+o solve(N):'`, and then the body's lines"));
            self.block(&lines);
            return None;
        }
        // The body's lines need no indentation of their own.
        let body = lines.split_off(header + 1);
        match body.first() {
            Some(extra) if !lines[header].children.is_empty() => self.error(
                self.excerpt(extra).whole(),
                "`add_plan` takes one plan, and this line is outside it",
            ),
            _ => lines[header].children.extend(body),
        }
        self.plans(&lines.iter().collect::<Vec<_>>()).pop()
    }

    fn plans(&mut self, lines: &[&Line]) -> Vec<Plan> {
        let mut plans = Vec::new();
        let mut labelled: Option<(Name, &Line)> = None;
        for &line in lines {
            let above = labelled.take();
            let start = self.read(line, grammar::plan_start);
            if let (Some((label, _)), Some((Some(_), ..))) = (&above, &start) {
                self.error(label.span, "this label has no plan after it");
            }
            match start {
                Some((Some(label), None, _)) if line.children.is_empty() => {
                    labelled = Some((label, line))
                }
                Some((label, Some(change), offset)) => {
                    let (label, first) =
                        above.map_or((label, line), |(label, first)| (Some(label), first));
                    plans.extend(self.plan(
                        label,
                        change,
                        self.excerpt(line).from(offset),
                        first,
                        line,
                    ));
                }
                Some(_) => {
                    self.refuse_children(line, "a plan starts at the same indentation as its label")
                }
                None => drop(self.block(&line.children)),
            }
        }
        if let Some((label, _)) = labelled {
            self.error(label.span, "this label has no plan after it");
        }
        plans
    }

    fn plan(
        &mut self,
        label: Option<Name>,
        change: crate::ir::Change,
        rest: Excerpt,
        first: &Line,
        line: &Line,
    ) -> Option<Plan> {
        let header = prolog::leading_literal(rest).and_then(|(trigger, end)| {
            let (context, inline) = match line.children.is_empty() {
                true => grammar::read(rest.from(end), grammar::plan_inline)?,
                false => (grammar::read(rest.from(end), grammar::plan_context)?, Vec::new()),
            };
            Ok((trigger, &rest.text[..end], context, inline))
        });
        let Some((trigger, written, context, inline)) = self.reported(header) else {
            self.block(&line.children);
            return None;
        };
        let written = written.split_whitespace().collect::<Vec<_>>().join(" ");
        let heading = Name { text: format!("{} {written}", change.symbol()), span: trigger.span };
        let text = self.dedented(first.range.start, line.end());
        Some(Plan {
            label,
            change,
            trigger,
            context,
            body: self.body(line, inline),
            heading,
            text,
            comment: first.comment.clone(),
        })
    }

    /// The source between two offsets, moved left so that its first line has no indentation.
    fn dedented(&self, start: usize, end: usize) -> String {
        let indent = self.source.text[..start].rsplit('\n').next().unwrap_or_default();
        let lines = self.source.text[start..end]
            .lines()
            .map(|line| line.strip_prefix(indent).unwrap_or(line));
        lines.collect::<Vec<_>>().join("\n")
    }

    fn body(&mut self, header: &Line, inline: Vec<Stmt>) -> Vec<Stmt> {
        if !inline.is_empty() {
            self.refuse_children(header, "the line above has its body after the colon");
            return inline;
        }
        if header.children.is_empty() {
            let error = Diagnostic::error(
                self.excerpt(header).whole(),
                "this line needs an indented block below it",
            );
            self.diagnostics.push(error.with_help("write `pass` for a block that does nothing"));
        }
        self.block(&header.children)
    }

    fn block(&mut self, lines: &[Line]) -> Vec<Stmt> {
        let mut block = Vec::new();
        // The branches of the `if` that an `elif` or an `else` may still extend.
        let mut branches: Vec<(Span, Expr, Vec<Stmt>)> = Vec::new();
        for line in lines {
            let span = self.excerpt(line).whole();
            let code = self.read(line, grammar::code_line);
            if !matches!(code, Some(CodeLine::Header(Header::Elif(_) | Header::Else, _))) {
                block.extend(chain(&mut branches, Vec::new()));
            }
            let kind = match code {
                Some(CodeLine::Simple(statements)) => {
                    self.refuse_children(line, "a line that starts a block ends with `:`");
                    block.extend(statements);
                    continue;
                }
                Some(CodeLine::Header(header, inline)) => match (header, self.body(line, inline)) {
                    (Header::While(test), body) => StmtKind::While(test, body),
                    (Header::For(target, items), body) => StmtKind::For(target, items, body),
                    (Header::Elif(_) | Header::Else, _) if branches.is_empty() => {
                        match block.last().map(|above: &Stmt| &above.kind) {
                            Some(StmtKind::Broken) => {}
                            Some(StmtKind::While(..) | StmtKind::For(..)) => self.error(
                                span,
                                "this line follows a loop, and only an `if` has an `else`",
                            ),
                            _ => self.error(span, "this line has no `if` above it"),
                        }
                        StmtKind::Broken
                    }
                    (Header::Elif(_), _) if branches.len() == limits::EXPRESSION_DEPTH as usize => {
                        self.error(
                            span,
                            format!(
                                "this `if` has more branches than the limit of {}",
                                branches.len()
                            ),
                        );
                        branches.clear();
                        StmtKind::Broken
                    }
                    (Header::If(test) | Header::Elif(test), body) => {
                        branches.push((span, test, body));
                        continue;
                    }
                    (Header::Else, body) => {
                        block.extend(chain(&mut branches, body));
                        continue;
                    }
                },
                None => {
                    self.block(&line.children);
                    StmtKind::Broken
                }
            };
            block.push(Stmt { kind, span });
        }
        block.extend(chain(&mut branches, Vec::new()));
        block
    }
}

/// Nests the branches of an `if`, each `elif` inside the `else` of the one before.
fn chain(branches: &mut Vec<(Span, Expr, Vec<Stmt>)>, otherwise: Vec<Stmt>) -> Vec<Stmt> {
    let nest = |otherwise, (span, test, then)| {
        vec![Stmt { kind: StmtKind::If(test, then, otherwise), span }]
    };
    branches.drain(..).rev().fold(otherwise, nest)
}
