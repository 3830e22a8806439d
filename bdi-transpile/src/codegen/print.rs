//! Formats tokens as Rust source, with comments.
//!
//! Tokens can't hold a comment, so an attribute stands in for each until the text is printed.

use std::cell::RefCell;

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::visit_mut::{self, VisitMut};

use super::lints::{self, Lints};
use super::{sites, tidy};

#[derive(Default)]
pub struct Comments {
    /// `None` is a blank line.
    lines: RefCell<Vec<Option<String>>>,
}

impl Comments {
    fn mark(&self, line: Option<String>) -> TokenStream {
        let mut lines = self.lines.borrow_mut();
        let index = Literal::usize_unsuffixed(lines.len());
        lines.push(line);
        quote! { #[bdi_comment(#index)] }
    }

    pub fn gap(&self) -> TokenStream {
        self.mark(None)
    }

    /// A blank line, the source's own comment, and where the item comes from.
    pub fn heading(&self, comment: &[String], file: &str, line: u32, text: &str) -> TokenStream {
        let place =
            format!("{file}:{line}  {}", text.split_whitespace().collect::<Vec<_>>().join(" "));
        std::iter::once(self.gap())
            .chain(comment.iter().chain([&place]).map(|line| self.mark(Some(one_line(line)))))
            .collect()
    }

    /// The text of a file, and the lints that it has to allow.
    pub fn print(&self, items: TokenStream) -> (String, Lints) {
        let mut file = syn::parse2(items)
            .unwrap_or_else(|error| unreachable!("generated code is valid Rust: {error}"));
        Unbracket.visit_file_mut(&mut file);
        sites::gather(&mut file);
        tidy::tidy(&mut file);
        let (lines, mut text) = (self.lines.borrow(), String::new());
        for line in prettyplease::unparse(&file).lines() {
            let (indent, code) = line.split_at(line.len() - line.trim_start().len());
            let index = code
                .strip_prefix("#[bdi_comment(")
                .and_then(|rest| rest.strip_suffix(")]")?.parse::<usize>().ok());
            match index.map(|index| &lines[index]) {
                Some(Some(comment)) => text += format!("{indent}// {comment}").trim_end(),
                Some(None) => {}
                None => text += line,
            }
            text.push('\n');
        }
        (text, lints::raised_by(&mut file))
    }
}

/// Removes all brackets round expressions. `prettyplease` puts back those that precedence needs.
struct Unbracket;

impl VisitMut for Unbracket {
    fn visit_expr_mut(&mut self, expr: &mut syn::Expr) {
        while let syn::Expr::Paren(bracketed) = expr {
            *expr = std::mem::replace(&mut *bracketed.expr, syn::Expr::PLACEHOLDER);
        }
        visit_mut::visit_expr_mut(self, expr);
    }
}

/// Text that is safe in a comment: rustc refuses the marks that change the direction of writing.
pub fn one_line(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'),
        " ",
    )
}
