//! Gives errors their place once for each body, and not at each call.
//!
//! Code is written with `.at(HERE, line)` after every call that can fail. This pass takes those
//! away. It runs the body inside `HERE.run`, which adds the place to whatever error comes out, and
//! sets `here.line` before a statement if the line may be another. Where no statement can stand,
//! as before an `else if`, the call keeps an `.on(here, line)`.
//!
//! A closure is a body of its own, since its errors pass through other code on their way out.

use std::collections::BTreeSet;

use proc_macro2::Literal;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Stmt, parse_quote};

/// The line of a call that was written with no place, since its errors have theirs.
const ELSEWHERE: u32 = 0;

pub fn gather(file: &mut syn::File) {
    Bodies.visit_file_mut(file);
}

struct Bodies;

impl VisitMut for Bodies {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        visit_mut::visit_item_fn_mut(self, function);
        wrap(&mut function.block);
    }

    fn visit_impl_item_fn_mut(&mut self, function: &mut syn::ImplItemFn) {
        visit_mut::visit_impl_item_fn_mut(self, function);
        wrap(&mut function.block);
    }

    fn visit_expr_closure_mut(&mut self, closure: &mut syn::ExprClosure) {
        visit_mut::visit_expr_closure_mut(self, closure);
        if let Expr::Block(body) = &mut *closure.body {
            wrap(&mut body.block);
        }
    }
}

fn wrap(body: &mut Block) {
    let mut found = Lines::default();
    found.visit_block_mut(body);
    if found.all.is_empty() {
        return;
    }
    Unplaced.visit_block_mut(body);
    mark_result_of_block(body);
    let items =
        body.stmts.iter().take_while(|statement| matches!(statement, Stmt::Item(_))).count();
    let mut inner = Block { brace_token: body.brace_token, stmts: body.stmts.split_off(items) };
    Marker { line: Some(ELSEWHERE) }.visit_block_mut(&mut inner);
    let mut run: syn::ExprMethodCall = parse_quote!(HERE.run());
    let mut closure: syn::ExprClosure = parse_quote!(|here| {});
    // Left to itself, rustc may not inline a long body, which then has to store each line.
    if found.has_loop {
        closure.attrs.push(parse_quote!(#[inline(always)]));
    }
    if let Expr::Block(empty) = &mut *closure.body {
        empty.block = inner;
    }
    run.args.push(Expr::Closure(closure));
    body.stmts.push(Stmt::Expr(Expr::MethodCall(run), None));
}

fn line_number(line: u32) -> Expr {
    let number = Literal::u32_unsuffixed(line);
    if line == ELSEWHERE { parse_quote!(Site::ELSEWHERE) } else { parse_quote!(#number) }
}

/// The line that an `.at(HERE, line)` names.
fn line_of(expr: &Expr) -> Option<u32> {
    let Expr::MethodCall(call) = expr else { return None };
    match (call.args.first()?, call.args.last()?) {
        (Expr::Path(site), Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(line), .. }))
            if call.method == "at" && site.path.is_ident("HERE") =>
        {
            line.base10_parse().ok()
        }
        _ => None,
    }
}

fn is_check(placed: &Expr) -> bool {
    matches!(placed, Expr::MethodCall(at)
        if matches!(&*at.receiver, Expr::MethodCall(call) if call.method == "check"))
}

/// Writes the methods of a visitor that keep it within one body.
macro_rules! within_one_body {
    () => {
        fn visit_expr_closure_mut(&mut self, _: &mut syn::ExprClosure) {}
        fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    };
}

/// Finds the lines that code names.
#[derive(Default)]
struct Lines {
    all: BTreeSet<u32>,
    has_loop: bool,
}

impl Lines {
    fn of(expr: &mut Expr) -> BTreeSet<u32> {
        let mut lines = Self::default();
        lines.visit_expr_mut(expr);
        lines.all
    }
}

impl VisitMut for Lines {
    within_one_body!();

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        self.all.extend(line_of(expr));
        self.has_loop |= matches!(expr, Expr::ForLoop(_) | Expr::Loop(_))
            || matches!(expr, Expr::While(repeat) if !matches!(*repeat.cond, Expr::Let(_)));
    }
}

/// Marks the calls whose errors leave the body with no place added.
struct Unplaced;

impl VisitMut for Unplaced {
    within_one_body!();

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        match expr {
            Expr::Try(syn::ExprTry { expr: result, .. })
            | Expr::Return(syn::ExprReturn { expr: Some(result), .. }) => mark_result(result),
            _ => {}
        }
    }
}

fn mark_result_of_block(block: &mut Block) {
    if let Some(Stmt::Expr(result, None)) = block.stmts.last_mut() {
        mark_result(result);
    }
}

fn mark_result(result: &mut Expr) {
    let is_named = |expr: &Expr, names: &[&str]| {
        matches!(expr, Expr::Path(path)
            if path.path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name)))
    };
    match result {
        _ if line_of(result).is_some() => {}
        Expr::Call(call) if is_named(&call.func, &["Ok", "accept"]) => {}
        Expr::MethodCall(call) if is_named(&call.receiver, &["next"]) => {}
        Expr::MethodCall(call) if call.method == "map" => mark_result(&mut call.receiver),
        Expr::Block(inner) => mark_result_of_block(&mut inner.block),
        Expr::Match(choice) => choice.arms.iter_mut().for_each(|arm| mark_result(&mut arm.body)),
        Expr::If(choice) => {
            mark_result_of_block(&mut choice.then_branch);
            choice.else_branch.iter_mut().for_each(|(_, otherwise)| mark_result(otherwise));
        }
        Expr::Call(_) | Expr::MethodCall(_) | Expr::Path(_) => {
            let line = Literal::u32_unsuffixed(ELSEWHERE);
            let mut marked: syn::ExprMethodCall = parse_quote!(result.at(HERE, #line));
            std::mem::swap(&mut *marked.receiver, result);
            *result = Expr::MethodCall(marked);
        }
        _ => {}
    }
}

/// Goes through a body in the order in which it runs.
struct Marker {
    /// What `here.line` holds, if that is the same on every way here.
    line: Option<u32>,
}

impl Marker {
    /// The line of the calls that a statement starts with, or else the only one in it.
    fn opening(statement: &mut Stmt) -> Option<u32> {
        let expr = match statement {
            Stmt::Expr(expr, _) => expr,
            Stmt::Local(local) => &mut *local.init.as_mut()?.expr,
            _ => return None,
        };
        let only = |lines: BTreeSet<u32>| lines.first().copied().filter(|_| lines.len() == 1);
        match expr {
            Expr::If(choice) => Lines::of(&mut choice.cond).first().copied(),
            Expr::Match(choice) => Lines::of(&mut choice.expr).first().copied(),
            Expr::ForLoop(each) => Lines::of(&mut each.expr).first().copied(),
            // The statement after a check sets its own line.
            Expr::Try(attempt) if is_check(&attempt.expr) => None,
            _ => only(Lines::of(expr)),
        }
    }

    /// Meets another way through the code, on which `here.line` holds this.
    fn join(&mut self, line: Option<u32>) {
        self.line = self.line.filter(|_| self.line == line);
    }

    /// Forgets the line, if code that is repeated or left early may change it.
    fn forget_for(&mut self, lines: &BTreeSet<u32>) {
        self.line = self.line.filter(|line| lines.iter().all(|other| other == line));
    }
}

impl VisitMut for Marker {
    within_one_body!();

    fn visit_block_mut(&mut self, block: &mut Block) {
        for mut statement in std::mem::take(&mut block.stmts) {
            if let Some(line) =
                Self::opening(&mut statement).filter(|&line| self.line != Some(line))
            {
                self.line = Some(line);
                let line = line_number(line);
                block.stmts.push(parse_quote!(here.line = #line;));
            }
            self.visit_stmt_mut(&mut statement);
            block.stmts.push(statement);
        }
    }

    fn visit_local_init_mut(&mut self, init: &mut syn::LocalInit) {
        self.visit_expr_mut(&mut init.expr);
        let line = self.line;
        init.diverge.iter_mut().for_each(|(_, otherwise)| self.visit_expr_mut(otherwise));
        self.line = line;
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::If(choice) => {
                self.visit_expr_mut(&mut choice.cond);
                let before = self.line;
                self.visit_block_mut(&mut choice.then_branch);
                let after = std::mem::replace(&mut self.line, before);
                choice.else_branch.iter_mut().for_each(|(_, other)| self.visit_expr_mut(other));
                if !super::tidy::ends_in_jump(&choice.then_branch) {
                    self.join(after);
                }
            }
            Expr::Match(choice) => {
                self.visit_expr_mut(&mut choice.expr);
                let (before, mut is_kept) = (self.line, true);
                for arm in &mut choice.arms {
                    self.visit_arm_mut(arm);
                    is_kept &= std::mem::replace(&mut self.line, before) == before;
                }
                self.line = before.filter(|_| is_kept);
            }
            Expr::ForLoop(each) => {
                self.visit_expr_mut(&mut each.expr);
                let mut lines = Lines::default();
                lines.visit_block_mut(&mut each.body);
                self.forget_for(&lines.all);
                let before = self.line;
                self.visit_block_mut(&mut each.body);
                self.line = before;
            }
            Expr::While(_) | Expr::Loop(_) => {
                self.forget_for(&Lines::of(expr));
                let before = self.line;
                visit_mut::visit_expr_mut(self, expr);
                self.line = before;
            }
            Expr::Block(syn::ExprBlock { label: Some(_), .. }) => {
                let (before, lines) = (self.line, Lines::of(expr));
                visit_mut::visit_expr_mut(self, expr);
                self.line = before;
                self.forget_for(&lines);
            }
            Expr::Binary(both) => {
                self.visit_expr_mut(&mut both.left);
                let before = self.line;
                self.visit_expr_mut(&mut both.right);
                self.join(before);
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        if let (Some(line), Expr::MethodCall(call)) = (line_of(expr), &mut *expr) {
            if self.line == Some(line) {
                *expr = std::mem::replace(&mut *call.receiver, Expr::PLACEHOLDER);
            } else {
                let line = line_number(line);
                (call.method, call.args) = (parse_quote!(on), parse_quote!(here, #line));
            }
        }
    }
}
