//! Rewrites what a person would have written more briefly. No rewrite changes what runs.

use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Stmt, parse_quote};

pub fn tidy(file: &mut syn::File) {
    Tidy.visit_file_mut(file);
}

struct Tidy;

impl VisitMut for Tidy {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        visit_mut::visit_item_fn_mut(self, function);
        return_the_test(&mut function.block);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        join_unassigned(block);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        match expr {
            Expr::If(choice) => collapse(choice),
            Expr::Assign(set) => {
                if let Some(change) = in_place(set) {
                    *expr = change;
                }
            }
            Expr::Closure(closure) => {
                if let Expr::Block(body) = &mut *closure.body {
                    return_the_test(&mut body.block);
                    if let [Stmt::Expr(only @ (Expr::Call(_) | Expr::Match(_)), None)] =
                        body.block.stmts.as_mut_slice()
                    {
                        *closure.body = take(only);
                    }
                }
            }
            Expr::Block(search) if search.label.is_some() => {
                yield_the_test(search);
                if let (None, [Stmt::Expr(only, None)]) =
                    (&search.label, search.block.stmts.as_mut_slice())
                {
                    *expr = take(only);
                }
            }
            _ => {
                if let Some(inner) = negated(expr).and_then(negated) {
                    *expr = take(inner);
                }
            }
        }
    }
}

fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::PLACEHOLDER)
}

fn negated(expr: &mut Expr) -> Option<&mut Expr> {
    match expr {
        Expr::Unary(syn::ExprUnary { op: syn::UnOp::Not(_), expr, .. }) => Some(expr),
        _ => None,
    }
}

fn is(expr: &Expr, text: &str) -> bool {
    expr.to_token_stream().to_string().replace(' ', "") == text
}

/// Whether control never comes out at the end of the block.
pub fn ends_in_jump(block: &Block) -> bool {
    matches!(
        block.stmts.last(),
        Some(Stmt::Expr(Expr::Return(_) | Expr::Break(_) | Expr::Continue(_), _))
    )
}

/// Whether it has neither an `else` nor a `let`, which only the latest edition can join to a test.
fn is_plain(choice: &syn::ExprIf) -> bool {
    choice.else_branch.is_none() && !matches!(*choice.cond, Expr::Let(_))
}

/// `if a { if b {} }` is `if a && b {}`, and `else { if }` is `else if`.
fn collapse(outer: &mut syn::ExprIf) {
    if let Some((_, otherwise)) = &mut outer.else_branch
        && let Expr::Block(syn::ExprBlock { label: None, block, .. }) = &mut **otherwise
        && let [Stmt::Expr(inner @ Expr::If(_), None)] = block.stmts.as_mut_slice()
    {
        **otherwise = take(inner);
    }
    if is_plain(outer)
        && let [Stmt::Expr(Expr::If(inner), _)] = outer.then_branch.stmts.as_mut_slice()
        && is_plain(inner)
    {
        *outer.cond = both(take(&mut outer.cond), take(&mut inner.cond));
        outer.then_branch.stmts = std::mem::take(&mut inner.then_branch.stmts);
    }
}

/// `x = x + y` is `x += y`.
fn in_place(set: &mut syn::ExprAssign) -> Option<Expr> {
    let Expr::Binary(sum) = &mut *set.right else { return None };
    let (op, commutes) = match sum.op {
        syn::BinOp::Add(_) => (parse_quote!(+=), true),
        syn::BinOp::Mul(_) => (parse_quote!(*=), true),
        syn::BinOp::Sub(_) => (parse_quote!(-=), false),
        _ => return None,
    };
    let name = set.left.to_token_stream().to_string();
    let right = match is(&sum.left, &name) {
        true => take(&mut sum.right),
        false if commutes && is(&sum.right, &name) => take(&mut sum.left),
        false => return None,
    };
    let (left, right) = (take(&mut set.left).into(), right.into());
    Some(Expr::Binary(syn::ExprBinary { attrs: Vec::new(), left, op, right }))
}

/// `first && second`, grouped from the left so that it needs no brackets.
fn both(first: Expr, second: Expr) -> Expr {
    let (left, right) = match second {
        Expr::Binary(syn::ExprBinary { left, op: syn::BinOp::And(_), right, .. }) => {
            (both(first, *left), right)
        }
        second => (first, second.into()),
    };
    Expr::Binary(syn::ExprBinary {
        attrs: Vec::new(),
        left: left.into(),
        op: parse_quote!(&&),
        right,
    })
}

/// Takes `if test { jump } otherwise` off the end of a block, and gives the test.
fn take_last_test(block: &mut Block, jump: &str, otherwise: &str) -> Option<Expr> {
    let [.., Stmt::Expr(Expr::If(choice), _), Stmt::Expr(last, None)] = block.stmts.as_mut_slice()
    else {
        return None;
    };
    let [Stmt::Expr(only @ (Expr::Return(_) | Expr::Break(_)), _)] =
        choice.then_branch.stmts.as_slice()
    else {
        return None;
    };
    if !(is_plain(choice) && is(only, jump) && is(last, otherwise)) {
        return None;
    }
    let test = take(&mut choice.cond);
    block.stmts.truncate(block.stmts.len() - 2);
    Some(test)
}

/// `if test { return Ok(true); } Ok(false)` is `Ok(test)`.
fn return_the_test(body: &mut Block) {
    let result = match take_last_test(body, "returnOk(true)", "Ok(false)") {
        None => return,
        Some(Expr::Try(attempt)) => *attempt.expr,
        Some(test) => {
            let mut result: syn::ExprCall = parse_quote!(Ok());
            result.args.push(test);
            Expr::Call(result)
        }
    };
    body.stmts.push(Stmt::Expr(result, None));
}

/// `'search: { if test { break 'search true; } false }` is `{ test }`.
fn yield_the_test(search: &mut syn::ExprBlock) {
    struct Uses<'a>(&'a syn::Lifetime, bool);
    impl VisitMut for Uses<'_> {
        fn visit_lifetime_mut(&mut self, label: &mut syn::Lifetime) {
            self.1 |= label == self.0;
        }
    }
    let Some(label) = search.label.as_ref().map(|label| label.name.clone()) else { return };
    if let Some(test) = take_last_test(&mut search.block, &format!("break{label}true"), "false") {
        search.block.stmts.push(Stmt::Expr(test, None));
        let mut uses = Uses(&label, false);
        uses.visit_block_mut(&mut search.block);
        search.label.take_if(|_| !uses.1);
    }
}

/// Declares the locals that start with no value in one statement, where several do in a row.
fn join_unassigned(block: &mut Block) {
    fn pattern(statement: &Stmt) -> Option<&syn::Pat> {
        let Stmt::Local(syn::Local { pat: pattern @ syn::Pat::Ident(_), init: Some(init), .. }) =
            statement
        else {
            return None;
        };
        (matches!(*init.expr, Expr::Path(_)) && is(&init.expr, "Value::Unassigned"))
            .then_some(pattern)
    }
    let mut position = 0;
    while position < block.stmts.len() {
        let patterns: Vec<_> = block.stmts[position..].iter().map_while(pattern).collect();
        let name = |pattern: &syn::Pat| pattern.to_token_stream().to_string().replace("mut ", "");
        let names: std::collections::BTreeSet<_> = patterns.iter().copied().map(name).collect();
        if patterns.len() > 1 && names.len() == patterns.len() {
            let joined = parse_quote!(let [#(#patterns),*] = rt::unassigned(););
            block.stmts.splice(position..position + names.len(), [joined]);
        }
        position += 1;
    }
}
