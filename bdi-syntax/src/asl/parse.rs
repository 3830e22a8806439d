//! Runs the grammar within the limits, and goes on after a mistake.

use super::grammar::{Item, asl};
use super::mistakes::Failure;
use super::names::Names;
use super::scan::check_nesting;
use crate::logic::Term;
use crate::{Diagnostic, SourceFile, Span, limits};

pub(super) fn items(file: &SourceFile, diagnostics: &mut Vec<Diagnostic>) -> Vec<Item> {
    let (mut items, mut offset, mut errors) = (Vec::new(), 0, 0);
    if let Err((position, message)) = check_nesting(&file.text) {
        let start = file.start + position;
        diagnostics.push(Diagnostic::error(Span::new(start, start + 1), message));
        return items;
    }
    let mut follows_plan = false;
    while errors < limits::ERRORS_PER_FILE {
        let (rest, base) = (&file.text[offset..], file.start + offset);
        match asl::next_item(rest, base) {
            Ok((None, _)) => break,
            Ok((Some(item), length)) => {
                follows_plan = matches!(item, Item::Plan(_));
                items.push(item);
                offset += length;
            }
            Err(error) => {
                let (diagnostic, next) = Failure::new(rest, base, &error).in_clause(follows_plan);
                diagnostics.push(diagnostic);
                follows_plan = false;
                errors += 1;
                offset += next
                    .filter(|&next| next > 0)
                    .unwrap_or_else(|| next_start(rest, error.location.offset));
            }
        }
    }
    items
}

/// The line after the next that ends in a full stop, or the next that plainly starts a plan.
fn next_start(text: &str, failure: usize) -> usize {
    let mut end = failure;
    for line in text[failure..].split_inclusive('\n') {
        end += line.len();
        if line.split("//").next().unwrap_or(line).trim_end().ends_with('.')
            || ["+!", "-!", "@"].iter().any(|start| text[end..].starts_with(start))
        {
            break;
        }
    }
    end
}

/// What a text that an agent has computed is read as.
#[derive(Clone, Copy)]
pub enum Reading {
    Term,
    /// Terms with commas between them, as a list.
    Terms,
    Trigger,
    Plan,
    /// A fact or a rule.
    Belief,
}

pub fn parse(text: &str, reading: Reading) -> Result<Term, String> {
    let unreadable = |cause: String| {
        format!("cannot read \"{}\": {cause}", text.chars().take(80).collect::<String>())
    };
    if text.len() > limits::SOURCE_BYTES {
        return Err(unreadable(format!(
            "it is longer than the limit of {} MiB",
            limits::SOURCE_BYTES >> 20
        )));
    }
    check_nesting(text).map_err(|(_, cause)| unreadable(cause))?;
    limits::with_deep_stack(|| {
        let parsed = match reading {
            Reading::Term => asl::whole_term(text, 0),
            Reading::Terms => {
                asl::whole_terms(text, 0).map(|terms| Term::list(terms, Span::default()))
            }
            Reading::Trigger => asl::whole_trigger(text, 0),
            Reading::Plan => asl::whole_plan(text, 0),
            Reading::Belief => asl::whole_rule(text, 0),
        };
        let mut term = parsed
            .map_err(|error| unreadable(Failure::new(text, 0, &error).in_term().summary()))?;
        Names::new("default").resolve(&mut term, false, &mut Vec::new());
        Ok(term)
    })
}
