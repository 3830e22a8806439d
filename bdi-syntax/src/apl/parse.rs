//! Cuts a file into its sections, and runs the grammar on each.

use std::cell::Cell;
use std::ops::Range;

use super::grammar::{Context, Spelling, apl};
use super::scan;
use super::syntax::{Item, Rule};
use crate::ir::Dialect;
use crate::logic::Term;
use crate::source::{Excerpt, Origin};
use crate::{Diagnostic, SourceFile, Span, limits, prolog};

const SECTIONS: [&str; 8] =
    ["Include", "Beliefs", "BeliefUpdates", "Goals", "Plans", "PG-rules", "PC-rules", "PR-rules"];

const NO_NORMS: &str = "norms, deadlines and priorities belong to N-2APL, which is not supported";

#[derive(Default)]
pub struct Parsed {
    pub includes: Vec<(String, Span)>,
    pub clauses: Vec<prolog::Term>,
    pub goals: Vec<Term>,
    pub rules: Vec<Rule>,
}

type Section = fn(&str, &Context) -> Result<Vec<Item>, peg::error::ParseError<peg::str::LineCol>>;

/// A file with no dialect is Prolog.
pub fn file(file: &SourceFile, dialect: Option<Dialect>, errors: &mut Vec<Diagnostic>) -> Parsed {
    let mut parsed = Parsed::default();
    let text = match scan::without_comments(&file.text, dialect.is_none()) {
        Ok(text) => text,
        Err(offset) => {
            let start = file.start + offset;
            errors.push(Diagnostic::error(Span::new(start, start + 2), "this comment never ends"));
            return parsed;
        }
    };
    let origin = Origin::verbatim(file.start, text.len());
    let parser = Parser { file, text: Excerpt::new(&text, &origin) };
    let items = match dialect {
        None => vec![Item::Beliefs(parser.text.whole())],
        Some(Dialect::Two) => parser.sections(errors),
        Some(Dialect::Three) => {
            let mut words = text.split(|c: char| !c.is_alphanumeric());
            let is_paper = words.any(|word| word.eq_ignore_ascii_case("RULEBASE"));
            let spelling = if is_paper { Spelling::Paper } else { Spelling::Platform };
            parser.section(apl::program, 0..text.len(), spelling, errors)
        }
    };
    for item in items {
        match item {
            Item::Include(name, span) => parsed.includes.push((name, span)),
            Item::Beliefs(span) => {
                let text = parser.text.part(span.start - file.start, span.end - file.start);
                parsed.clauses.extend(clauses(text, errors));
            }
            Item::Goal(goal) if is_shallow(&goal, errors) => parsed.goals.push(goal),
            Item::Rule(rule) if rule.parts().iter().all(|part| is_shallow(part, errors)) => {
                parsed.rules.push(rule)
            }
            Item::Goal(_) | Item::Rule(_) => {}
        }
    }
    parsed
}

pub fn clauses(text: Excerpt, errors: &mut Vec<Diagnostic>) -> Vec<prolog::Term> {
    let (mut clauses, mut failures) = (Vec::new(), 0);
    for Range { start, end } in scan::clauses(text.text) {
        match prolog::term(text.part(start, end).trim()) {
            Ok(clause) => clauses.push(clause),
            Err(_) if failures == limits::ERRORS_PER_FILE => break,
            Err(error) => {
                errors.push(error);
                failures += 1;
            }
        }
    }
    clauses
}

/// Later passes recurse, and chains inside chains can be deeper than the grammar counts.
fn is_shallow(term: &Term, errors: &mut Vec<Diagnostic>) -> bool {
    let (limit, mut pending) = (2 * limits::EXPRESSION_DEPTH, vec![(term, 0)]);
    while let Some((part, depth)) = pending.pop() {
        if depth > limit {
            let message = format!("this term is deeper than the limit of {limit}");
            errors.push(Diagnostic::error(part.span, message));
            return false;
        }
        pending.extend(part.children().map(|child| (child, depth + 1)));
    }
    true
}

struct Parser<'a> {
    file: &'a SourceFile,
    text: Excerpt<'a>,
}

impl Parser<'_> {
    fn sections(&self, errors: &mut Vec<Diagnostic>) -> Vec<Item> {
        let text = self.text.text;
        let plain = |name: &str| name.replace('-', "").to_lowercase();
        let known = |name: &str| SECTIONS.into_iter().find(|known| plain(known) == plain(name));
        let is_heading = |(name, end): &(Range<usize>, usize)| {
            let before = text[..name.start].trim_end_matches(crate::text::is_blank);
            known(&text[name.clone()]).is_some()
                || (before.is_empty() || before.ends_with('\n'))
                    && text[*end..].chars().next().is_none_or(char::is_whitespace)
        };
        let headings: Vec<_> = scan::headings(text).filter(is_heading).collect();
        let is_classic = headings.iter().any(|(name, _)| text[name.clone()].contains('-'));
        let spelling = if is_classic { Spelling::Classic } else { Spelling::Late };
        let mut starts = headings.iter().map(|(name, _)| name.start).chain([text.len()]);
        let before = self.text.part(0, starts.next().unwrap_or_default()).trim();
        if !before.text.is_empty() {
            let error =
                Diagnostic::error(before.span(0, 1), "this stands before the first section");
            errors.push(error.with_help(format!("the sections are `{}:`", SECTIONS.join(":`, `"))));
        }
        let (mut items, limit) = (Vec::new(), errors.len() + limits::ERRORS_PER_FILE);
        for ((name, start), end) in headings.iter().zip(starts) {
            let written = &text[name.clone()];
            let section: Section = match known(written) {
                _ if errors.len() >= limit => break,
                Some("Include") => apl::includes,
                Some("BeliefUpdates") => apl::updates,
                Some("Goals") => apl::goals,
                Some("Plans") => apl::plans,
                Some("PG-rules") => apl::goal_rules,
                Some("PC-rules") => apl::procedure_rules,
                Some("PR-rules") => apl::repair_rules,
                Some(_) => {
                    items.push(Item::Beliefs(self.text.span(*start, end)));
                    continue;
                }
                None => {
                    errors.push(unknown_section(written, self.text.span(name.start, name.end)));
                    continue;
                }
            };
            items.extend(self.section(section, *start..end, spelling, errors));
        }
        items
    }

    fn section(
        &self,
        grammar: Section,
        range: Range<usize>,
        spelling: Spelling,
        errors: &mut Vec<Diagnostic>,
    ) -> Vec<Item> {
        let (text, base) = (self.text.part(range.start, range.end), self.file.start + range.start);
        let context = Context { file: self.file, base, spelling, depth: Cell::new(0) };
        grammar(text.text, &context).unwrap_or_else(|error| {
            let diagnostic = Diagnostic::from_grammar(text, &error);
            let rest = &text.text[error.location.offset..];
            errors.push(match () {
                () if rest.starts_with(":-") => diagnostic.with_help("a Prolog rule is a belief"),
                () if rest.starts_with(':') => diagnostic.with_help(NO_NORMS),
                () if rest.starts_with(['\'', '"']) && scan::quoted_at(rest, 0).is_none() => {
                    diagnostic.with_help("this quote is not closed on its line")
                }
                () => diagnostic,
            });
            Vec::new()
        })
    }
}

fn unknown_section(name: &str, span: Span) -> Diagnostic {
    let error = Diagnostic::error(span, format!("2APL has no section `{name}`"));
    match name.to_lowercase().as_str() {
        "obligations" | "prohibitions" | "sanctions" | "norms" => error.with_help(NO_NORMS),
        _ => error
            .with_help(format!("the sections are `{}:`", SECTIONS.join(":`, `")))
            .suggesting(name, SECTIONS),
    }
}
