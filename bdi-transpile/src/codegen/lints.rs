//! Finds the lints that a file has to allow.
//!
//! The Rust follows its source line by line, so a habit of that source, such as comparing a value
//! with itself, shows in it. Each test here is wider than its lint: it may allow one needlessly.

use std::collections::BTreeSet;
use std::f64::consts;

use heck::ToSnakeCase;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, Lit, Stmt};

use super::names::mentions;

pub type Lints = BTreeSet<&'static str>;

pub fn raised_by(file: &mut syn::File) -> Lints {
    let mut finder = Finder(Lints::new());
    finder.visit_file_mut(file);
    finder.0
}

const CONSTANTS: [f64; 19] = {
    use consts::*;
    [
        E,
        FRAC_1_PI,
        FRAC_1_SQRT_2,
        FRAC_2_PI,
        FRAC_2_SQRT_PI,
        FRAC_PI_2,
        FRAC_PI_3,
        FRAC_PI_4,
        FRAC_PI_6,
        FRAC_PI_8,
        LN_2,
        LN_10,
        LOG2_10,
        LOG10_2,
        LOG2_E,
        LOG10_E,
        PI,
        SQRT_2,
        TAU,
    ]
};

struct Finder(Lints);

impl Finder {
    fn allow(&mut self, lints: &'static str, is_possible: bool) {
        self.0.extend(lints.split(' ').filter(|_| is_possible));
    }

    fn choice(&mut self, choice: &syn::ExprIf) {
        let then = choice.then_branch.stmts.as_slice();
        let mut otherwise = choice.else_branch.as_ref().map(|(_, otherwise)| &**otherwise);
        let next = match otherwise {
            Some(Expr::If(next)) => next.then_branch.stmts.as_slice(),
            Some(Expr::Block(last)) => last.block.stmts.as_slice(),
            _ => {
                self.allow("clippy::needless_ifs", then.is_empty());
                let is_nested =
                    matches!(then, [Stmt::Expr(Expr::If(inner), _)] if inner.else_branch.is_none());
                return self.allow("clippy::collapsible_if", is_nested);
            }
        };
        let is_same =
            then.len() == next.len() && then.iter().zip(next).all(|(a, b)| text(a) == text(b));
        self.allow("clippy::if_same_then_else", is_same);
        if let ([Stmt::Expr(first, _)], [Stmt::Expr(second, _)]) = (then, next) {
            let sets_boolean =
                |expr: &Expr| matches!(expr, Expr::Assign(set) if is_boolean(&set.right));
            self.allow("clippy::needless_bool", is_boolean(first) && is_boolean(second));
            self.allow("clippy::needless_bool_assign", sets_boolean(first) && sets_boolean(second));
        }
        let test = text(&choice.cond);
        // Clippy works out the value of a constant test, however it is written.
        let may_be_constant = test.split(' ').any(|word| matches!(word, "true" | "false"))
            || !test.split([' ', '(']).any(|word| word.starts_with(char::is_alphabetic));
        while let Some(Expr::If(later)) =
            otherwise.filter(|_| may_be_constant || !test.contains('?'))
        {
            self.allow("clippy::ifs_same_cond", may_be_constant || text(&later.cond) == test);
            otherwise = later.else_branch.as_ref().map(|(_, otherwise)| &**otherwise);
        }
    }

    fn operation(&mut self, both: &syn::ExprBinary) {
        let sides = [&*both.left, &*both.right];
        let is_either = |texts: &[&str]| {
            let is_short = |side: &Expr| matches!(side, Expr::Lit(_) | Expr::Unary(_));
            sides
                .iter()
                .any(|side| is_short(side) && texts.contains(&&*text(side).replace(' ', "")))
        };
        if !sides.into_iter().any(calls) {
            let [left, right] = sides.map(|side| {
                let mut words: Vec<_> = text(side).split(' ').map(str::to_owned).collect();
                words.sort();
                words
            });
            let is_constant =
                |words: &[String]| !words.iter().any(|word| word.starts_with(char::is_alphabetic));
            let is_plain = left == right || is_constant(&left) && is_constant(&right);
            self.allow("clippy::eq_op", is_plain);
            let compares = matches!(
                both.op,
                BinOp::Lt(_)
                    | BinOp::Le(_)
                    | BinOp::Gt(_)
                    | BinOp::Ge(_)
                    | BinOp::Eq(_)
                    | BinOp::Ne(_)
            );
            self.allow(BOOLEANS, is_plain && compares);
        }
        let is_equality = matches!(both.op, BinOp::Eq(_) | BinOp::Ne(_));
        let is_test = |side: &Expr| {
            is_boolean(side)
                || matches!(side, Expr::Unary(syn::ExprUnary { op: syn::UnOp::Not(_), .. }))
        };
        self.allow(
            "clippy::bool_comparison clippy::nonminimal_bool",
            is_equality && sides.into_iter().any(is_test),
        );
        self.allow("clippy::comparison_to_empty", is_equality && is_either(&["\"\""]));
        let has_one = |side: &Expr| {
            matches!(side, Expr::Binary(sum)
                if [&sum.left, &sum.right].iter().any(|part| matches!(&*text(part), "1" | "- 1")))
        };
        let is_inclusive = matches!(both.op, BinOp::Le(_) | BinOp::Ge(_));
        self.allow("clippy::int_plus_one", is_inclusive && sides.into_iter().any(has_one));
        match both.op {
            BinOp::Mul(_) => {
                self.allow("clippy::neg_multiply", is_either(&["-1.0", "-1"]));
                self.allow("clippy::identity_op clippy::erasing_op", is_either(&["0", "1"]));
            }
            BinOp::Add(_) | BinOp::Sub(_) => self.allow("clippy::identity_op", is_either(&["0"])),
            BinOp::AddAssign(_) | BinOp::SubAssign(_) | BinOp::MulAssign(_) => {
                let is_repeated = mentions(&both.right.to_token_stream(), &text(&both.left));
                self.allow("clippy::misrefactored_assign_op", is_repeated);
            }
            BinOp::And(_) | BinOp::Or(_) => {
                let mut tests = Vec::new();
                sides.into_iter().for_each(|side| add_tests(side, &mut tests));
                let distinct: BTreeSet<_> =
                    tests.iter().filter(|test| !calls(test)).map(text).collect();
                let is_repeated = distinct.len() < tests.iter().filter(|test| !calls(test)).count();
                self.allow(BOOLEANS, is_repeated || tests.iter().any(|test| is_boolean(test)));
                let mut compared = BTreeSet::new();
                let mut operands = tests.iter().filter_map(|test| match test {
                    Expr::Binary(comparison) => Some([&comparison.left, &comparison.right]),
                    _ => None,
                });
                let is_compared_twice = operands.any(|sides| {
                    sides.iter().any(|side| {
                        !matches!(***side, Expr::Lit(_)) && !compared.insert(text(side))
                    })
                });
                self.allow(BOOLEANS, is_compared_twice);
                self.allow(TWO_COMPARISONS, is_compared_twice);
            }
            _ => self.allow(
                "clippy::absurd_extreme_comparisons",
                is_either(&["9223372036854775807i64", "-9223372036854775808i64"]),
            ),
        }
    }
}

const BOOLEANS: &str = "clippy::nonminimal_bool clippy::overly_complex_bool_expr";
const TWO_COMPARISONS: &str = "clippy::double_comparisons clippy::impossible_comparisons \
    clippy::manual_range_contains clippy::redundant_comparisons";

impl VisitMut for Finder {
    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        visit_mut::visit_item_fn_mut(self, function);
        let (name, body) = (&function.sig.ident, function.block.to_token_stream());
        if mentions(&body, &name.to_string()) {
            let rest = without_arguments(body, name);
            let is_only_passed = |input: &syn::FnArg| {
                matches!(input, syn::FnArg::Typed(typed)
                    if matches!(&*typed.pat, syn::Pat::Ident(name) if !mentions(&rest, &name.ident.to_string())))
            };
            self.allow(
                "clippy::only_used_in_recursion",
                function.sig.inputs.iter().any(is_only_passed),
            );
        }
    }

    fn visit_signature_mut(&mut self, signature: &mut syn::Signature) {
        self.allow("clippy::too_many_arguments", signature.inputs.len() > 7);
        let is_complex = |ty: String| ty.matches(['<', '(', ',']).count() > 3;
        let mut types = signature.inputs.iter().map(text).chain([text(&signature.output)]);
        self.allow("clippy::type_complexity", types.any(is_complex));
    }

    fn visit_item_enum_mut(&mut self, item: &mut syn::ItemEnum) {
        let bytes = |field: &syn::Field| match &*text(&field.ty) {
            "bool" | "i64" | "f64" => 8,
            "Value" => 16,
            _ => 64,
        };
        let is_large =
            |variant: &syn::Variant| variant.fields.iter().map(bytes).sum::<usize>() > 200;
        self.allow("clippy::large_enum_variant", item.variants.iter().any(is_large));
        let own = item.ident.to_string().to_snake_case();
        let names: Vec<_> =
            item.variants.iter().map(|variant| variant.ident.to_string().to_snake_case()).collect();
        let all_share =
            |word: fn(&str) -> Option<&str>| names.iter().all(|name| word(name) == word(&names[0]));
        let is_repetitive = names.iter().any(|name| name.contains(&own))
            || all_share(|name| name.split('_').next())
            || all_share(|name| name.rsplit('_').next());
        self.allow("clippy::enum_variant_names", names.len() > 2 && is_repetitive);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        for (position, statement) in block.stmts.iter().enumerate() {
            let Some(name) = mutable_number(statement) else { continue };
            let later = &block.stmts[position + 1..];
            let words: Vec<_> = later.iter().map(text).collect();
            let words: Vec<_> =
                words.iter().flat_map(|text| text.split([' ', '(', ')', '[', ']'])).collect();
            let is_read = words
                .windows(2)
                .any(|pair| pair[0] == name && !matches!(pair[1], "=" | "+=" | "-=" | "*="));
            self.allow("unused_assignments unused_variables", !is_read);
            let counts = |statement: &Stmt| {
                matches!(statement, Stmt::Expr(Expr::ForLoop(each), _)
                    if each.body.stmts.iter().any(|step| text(step) == format!("{name} += 1 ;")))
            };
            self.allow("clippy::explicit_counter_loop", later.iter().any(counts));
        }
        let moves: Vec<_> = block.stmts.iter().map(moved).collect();
        for (position, step) in moves.iter().enumerate() {
            let Some((to, from)) = step else { continue };
            self.allow("clippy::redundant_locals", to == from);
            let is_refilled =
                matches!(moves.get(position + 1), Some(Some((next, _))) if next == from);
            self.allow("clippy::almost_swapped clippy::manual_swap", is_refilled);
        }
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        visit_mut::visit_local_mut(self, local);
        if local.init.is_none() {
            self.allow("clippy::needless_late_init", true);
            self.allow("unused_mut", text(&local.pat).starts_with("mut "));
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        match &*expr {
            Expr::If(choice) => self.choice(choice),
            Expr::Binary(both) => self.operation(both),
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Not(_), expr, .. }) => {
                self.allow(BOOLEANS, matches!(**expr, Expr::Binary(_) | Expr::Lit(_)));
                let is_order = matches!(
                    **expr,
                    Expr::Binary(syn::ExprBinary {
                        op: BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_),
                        ..
                    })
                );
                self.allow("clippy::neg_cmp_op_on_partial_ord", is_order);
            }
            Expr::Lit(syn::ExprLit { lit: Lit::Float(number), .. }) => {
                let value: f64 = number.base10_parse().unwrap_or_default();
                let is_near = CONSTANTS.iter().any(|known| (known - value).abs() < 0.01);
                self.allow("clippy::approx_constant", is_near && number.base10_digits().len() > 3);
            }
            Expr::Loop(syn::ExprLoop { body, .. })
            | Expr::ForLoop(syn::ExprForLoop { body, .. }) => {
                self.allow("clippy::never_loop", may_not_repeat(body))
            }
            Expr::While(repeat) => {
                self.allow("clippy::never_loop", may_not_repeat(&repeat.body));
                let changes = |statement: &Stmt| {
                    matches!(statement, Stmt::Expr(
                        Expr::Assign(syn::ExprAssign { left, .. }) | Expr::Binary(syn::ExprBinary { left, .. }), _)
                        if mentions(&repeat.cond.to_token_stream(), &text(left)))
                };
                let may_change = mentions(&repeat.cond.to_token_stream(), "cx")
                    || text(&repeat.cond).contains('?')
                    || repeat.body.stmts.iter().any(changes);
                self.allow("clippy::while_immutable_condition", !may_change);
            }
            _ => {}
        }
    }
}

fn text(code: impl ToTokens) -> String {
    code.to_token_stream().to_string()
}

fn is_boolean(expr: &Expr) -> bool {
    matches!(expr, Expr::Lit(syn::ExprLit { lit: Lit::Bool(_), .. }))
}

/// Whether it surely calls a function, which clippy takes for an effect.
fn calls(expr: &Expr) -> bool {
    match expr {
        Expr::Call(_) | Expr::MethodCall(_) | Expr::Try(_) => true,
        Expr::Binary(both) => calls(&both.right) || calls(&both.left),
        Expr::Unary(syn::ExprUnary { expr, .. }) | Expr::Cast(syn::ExprCast { expr, .. }) => {
            calls(expr)
        }
        _ => false,
    }
}

/// The tests that `&&`, `||` and `!` combine.
fn add_tests<'a>(expr: &'a Expr, tests: &mut Vec<&'a Expr>) {
    match expr {
        Expr::Binary(syn::ExprBinary { left, op: BinOp::And(_) | BinOp::Or(_), right, .. }) => {
            add_tests(left, tests);
            add_tests(right, tests);
        }
        Expr::Unary(negation) => add_tests(&negation.expr, tests),
        _ => tests.push(expr),
    }
}

/// The two names, if the statement only gives one local the value of another.
fn moved(statement: &Stmt) -> Option<(String, String)> {
    let (to, from): (&dyn ToTokens, _) = match statement {
        Stmt::Expr(Expr::Assign(set), _) => (&set.left, &*set.right),
        Stmt::Local(syn::Local { pat: syn::Pat::Type(typed), init: Some(init), .. }) => {
            (&typed.pat, &*init.expr)
        }
        Stmt::Local(syn::Local { pat, init: Some(init), .. }) => (pat, &*init.expr),
        _ => return None,
    };
    matches!(from, Expr::Path(_)).then(|| (text(to).replace("mut ", ""), text(from)))
}

/// The name that a `let mut name: type` declares.
fn mutable_number(statement: &Stmt) -> Option<String> {
    let Stmt::Local(syn::Local { pat: syn::Pat::Type(typed), .. }) = statement else { return None };
    text(&typed.pat).strip_prefix("mut ").map(str::to_owned)
}

fn may_not_repeat(body: &Block) -> bool {
    fn leaves(expr: &Expr) -> bool {
        match expr {
            Expr::Return(_) | Expr::Break(_) | Expr::Loop(_) => true,
            Expr::Block(inner) => may_not_repeat(&inner.block),
            Expr::If(choice) => {
                choice.else_branch.as_ref().is_some_and(|(_, otherwise)| leaves(otherwise))
                    && may_not_repeat(&choice.then_branch)
            }
            _ => false,
        }
    }
    matches!(body.stmts.last(), Some(Stmt::Expr(last, _)) if leaves(last))
}

/// The code with nothing left of the arguments of calls to a function.
fn without_arguments(code: TokenStream, function: &syn::Ident) -> TokenStream {
    let mut is_called = false;
    let kept = code.into_iter().map(|token| {
        let is_named = matches!(&token, TokenTree::Ident(name) if name == function);
        match (std::mem::replace(&mut is_called, is_named), token) {
            (true, TokenTree::Group(_)) => TokenStream::new(),
            (_, TokenTree::Group(group)) => without_arguments(group.stream(), function),
            (_, token) => token.into(),
        }
    });
    kept.collect()
}
