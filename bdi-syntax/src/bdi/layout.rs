//! Splits text into logical lines, nests them by indentation, and blanks out comments.
//!
//! Each line is then parsed alone, so one syntax error never hides the next.

use std::ops::Range;

use crate::diagnostic::Diagnostic;
use crate::source::Excerpt;
use crate::{limits, text};

#[derive(Debug)]
pub struct Line {
    pub range: Range<usize>,
    pub children: Vec<Line>,
    /// Its fault has been reported already.
    pub broken: bool,
    /// The comments on the lines just above.
    pub comment: Vec<String>,
}

impl Line {
    /// Where the last line nested under this one ends.
    pub fn end(&self) -> usize {
        self.children.last().map_or(self.range.end, Line::end)
    }
}

pub struct Layout {
    /// The text with spaces in place of comments, so that offsets still hold.
    pub code: String,
    pub lines: Vec<Line>,
    /// Each `//` comment that follows code on its line.
    pub trailing_comments: Vec<Range<usize>>,
}

pub fn scan(source: Excerpt, diagnostics: &mut Vec<Diagnostic>) -> Layout {
    let mut scanner = Scanner {
        source,
        text: source.text,
        position: 0,
        comments: Vec::new(),
        comment_above: Vec::new(),
        trailing_comments: Vec::new(),
        errors: Vec::new(),
    };
    let mut tree = Tree { open: Vec::new(), done: Vec::new() };
    while scanner.errors.len() < limits::ERRORS_PER_FILE
        && let Some(indent) = scanner.next_code(Syntax::Code)
    {
        let line = scanner.section_or_line(&indent);
        let span = source.span(line.range.start, line.range.start + 1);
        if let Err(message) = tree.add(indent, line) {
            scanner.errors.push(Diagnostic::error(span, message));
        }
    }
    let mut code = source.text.to_owned();
    for comment in &scanner.comments {
        let blank =
            source.text[comment.clone()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' });
        code.replace_range(comment.clone(), &blank.collect::<String>());
    }
    diagnostics.append(&mut scanner.errors);
    Layout { code, lines: tree.finish(), trailing_comments: scanner.trailing_comments }
}

#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    Code,
    /// A clause ends at its dot, or at a line that is indented no deeper than this.
    Beliefs(usize),
    /// A literal ends at its dot, or with its line.
    Objectives,
}

struct Scanner<'a> {
    source: Excerpt<'a>,
    text: &'a str,
    position: usize,
    comments: Vec<Range<usize>>,
    comment_above: Vec<String>,
    trailing_comments: Vec<Range<usize>>,
    errors: Vec<Diagnostic>,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn line_end(&self, from: usize) -> usize {
        self.text[from..].find('\n').map_or(self.text.len(), |offset| from + offset)
    }

    /// The blank space before the current position, unless code precedes it on its line.
    fn indent(&self) -> Option<String> {
        let before = self.text[..self.position].chars().rev().take_while(|&c| c != '\n');
        let indent: Option<Vec<char>> =
            before.map(|c| c.is_whitespace().then_some(if c == '\t' { c } else { ' ' })).collect();
        Some(indent?.into_iter().rev().collect())
    }

    /// Skips a comment, if one starts here.
    fn comment(&mut self, syntax: Syntax) -> Option<Range<usize>> {
        let (rest, prolog) = (self.rest(), syntax != Syntax::Code);
        let end = match rest.as_bytes() {
            // These start the operators of clpz.
            [b'#', b'=' | b'<' | b'>' | b'\\' | b'/', ..]
                if matches!(syntax, Syntax::Beliefs(_)) =>
            {
                return None;
            }
            [b'#', ..] | [b'/', b'/', ..] => self.line_end(self.position),
            [b'%', ..] if prolog => self.line_end(self.position),
            [b'/', b'*', ..] if prolog => rest[2..].find("*/").map_or_else(
                || {
                    self.errors.push(Diagnostic::error(
                        self.source.span(self.position, self.position + 2),
                        "this comment never ends",
                    ));
                    self.text.len()
                },
                |length| self.position + length + 4,
            ),
            _ => return None,
        };
        let range = std::mem::replace(&mut self.position, end)..end;
        self.comments.push(range.clone());
        Some(range)
    }

    /// Moves to the next code, and returns its indentation.
    fn next_code(&mut self, syntax: Syntax) -> Option<String> {
        loop {
            let space = self.rest().len() - self.rest().trim_start().len();
            if self.rest()[..space].matches('\n').count() > 1 {
                self.comment_above.clear();
            }
            self.position += space;
            match self.comment(syntax) {
                Some(range) => self
                    .comment_above
                    .push(self.text[range].trim_start_matches(['/', '#', '%']).trim().to_owned()),
                None if self.rest().is_empty() => return None,
                // Code after other code on one line belongs inside it.
                None => return Some(self.indent().unwrap_or_else(|| " ".repeat(1000))),
            }
        }
    }

    fn section_or_line(&mut self, indent: &str) -> Line {
        let header = |name: &str| {
            let after = self
                .rest()
                .strip_prefix(name)?
                .trim_start_matches(crate::text::is_blank)
                .strip_prefix(':')?;
            Some(self.text.len() - after.len())
        };
        let (end, syntax) = match (header("beliefs"), header("objectives")) {
            (Some(end), _) => (end, Syntax::Beliefs(indent.len())),
            (_, Some(end)) => (end, Syntax::Objectives),
            _ => return self.line(Syntax::Code),
        };
        let range = std::mem::replace(&mut self.position, end)..end;
        let mut children = Vec::new();
        while self.errors.len() < limits::ERRORS_PER_FILE
            && self
                .next_code(syntax)
                .is_some_and(|inner| is_inside(&inner, indent) && !self.at_section())
        {
            children.push(self.line(syntax));
        }
        Line { range, children, broken: false, comment: Vec::new() }
    }

    fn at_section(&self) -> bool {
        ["beliefs:", "objectives:", "plans:", "functions:"].iter().any(|header| {
            self.rest()
                .strip_prefix(header)
                .is_some_and(|after| after.chars().next().is_none_or(char::is_whitespace))
        })
    }

    fn line(&mut self, syntax: Syntax) -> Line {
        let (start, comments, trailing) =
            (self.position, self.comments.len(), self.trailing_comments.len());
        let comment = std::mem::take(&mut self.comment_above);
        let (end, broken) = match self.line_content(syntax) {
            Ok(end) => (end, false),
            Err((at, error)) => {
                // Reading on from the next line gives the best chance to find further errors.
                self.position = self.line_end(at);
                self.comments.truncate(comments);
                self.trailing_comments.truncate(trailing);
                self.errors.push(error);
                (self.position, true)
            }
        };
        Line { range: start..end, children: Vec::new(), broken, comment }
    }

    /// Reads to the end of a logical line, and returns where its code ends.
    fn line_content(&mut self, syntax: Syntax) -> Result<usize, (usize, Diagnostic)> {
        let source = self.source;
        let fault =
            |at: usize, message: String| (at, Diagnostic::error(source.span(at, at + 1), message));
        let mut open: Vec<(usize, char)> = Vec::new();
        let mut end = self.position;
        let mut after_dot = false;
        // A string that spans lines may be one that lacks its closing quote.
        let mut long_string = None;
        while let Some(c) = self.rest().chars().next() {
            let at = self.position;
            if let Some(comment) = self.comment(syntax) {
                if self.text[at..].starts_with("//") && !self.text[end..at].contains('\n') {
                    self.trailing_comments.push(comment);
                }
                continue;
            }
            if open.is_empty()
                && (after_dot && !c.is_whitespace() && c != '['
                    || c == '\n' && self.ends_at_break(syntax, after_dot))
            {
                return Ok(end);
            }
            self.position += c.len_utf8();
            match c {
                _ if c.is_whitespace() => continue,
                '\\' if syntax == Syntax::Code && self.rest().starts_with('\n') => {
                    self.comments.push(at..at + 1);
                    self.position += 1;
                    continue;
                }
                '\'' if syntax != Syntax::Code && text::is_character_code(self.text, at) => {
                    self.position = at + text::character_code_length(&self.text[at..]);
                }
                '\'' | '"' => {
                    let length = text::quoted_length(&self.text[at..]);
                    let unclosed =
                        || fault(long_string.unwrap_or(at), "this string is never closed".into());
                    self.position = at + length.ok_or_else(unclosed)?;
                    if self.text[at..self.position].contains('\n') {
                        long_string.get_or_insert(at);
                    }
                }
                '(' | '[' | '{' if open.len() == limits::NESTING => {
                    return Err(fault(
                        at,
                        format!("brackets nest deeper than the limit of {}", limits::NESTING),
                    ));
                }
                '(' | '[' | '{' => open.push((at, c)),
                ')' | ']' | '}' => match (open.pop(), long_string) {
                    (Some((_, '(')), _) if c == ')' => {}
                    (Some((_, '[')), _) if c == ']' => {}
                    (Some((_, '{')), _) if c == '}' => {}
                    (_, Some(quote)) => {
                        return Err(fault(
                            quote,
                            "this string seems to lack its closing quote".into(),
                        ));
                    }
                    (Some((opened, bracket)), _) => {
                        return Err(fault(
                            opened,
                            format!("this `{bracket}` is closed by a `{c}`"),
                        ));
                    }
                    (None, _) => return Err(fault(at, format!("this `{c}` closes nothing"))),
                },
                '.' if syntax != Syntax::Code && open.is_empty() => {
                    after_dot = !self.text[..at].ends_with('.')
                        && self
                            .rest()
                            .chars()
                            .next()
                            .is_none_or(|c| c.is_whitespace() || "[%#/".contains(c));
                }
                _ => {}
            }
            end = self.position;
        }
        match open.last() {
            Some(&(opened, bracket)) => {
                Err(fault(opened, format!("this `{bracket}` is never closed")))
            }
            None => Ok(end),
        }
    }

    fn ends_at_break(&self, syntax: Syntax, after_dot: bool) -> bool {
        let Syntax::Beliefs(header_indent) = syntax else { return true };
        let is_code = |line: &&str| {
            !line.trim().is_empty()
                && !["//", "# ", "%"].iter().any(|mark| line.trim_start().starts_with(mark))
        };
        let width = |line: &str| line.chars().take_while(|c| c.is_whitespace()).count();
        after_dot
            || self.rest().lines().find(is_code).is_none_or(|line| width(line) <= header_indent)
    }
}

fn is_inside(indent: &str, outer: &str) -> bool {
    // Clauses need no exact indentation, so a tab among spaces is not worth an error.
    let width = |text: &str| text.chars().map(|c| if c == '\t' { 8 } else { 1 }).sum::<usize>();
    width(indent) > width(outer)
}

/// Nests lines by their indentation.
struct Tree {
    /// The latest line of each block that is still open, with its indentation.
    open: Vec<(String, Line)>,
    done: Vec<Line>,
}

impl Tree {
    fn add(&mut self, indent: String, mut line: Line) -> Result<(), String> {
        let mut outcome = Ok(());
        let is_deeper = |outer: &str| indent.len() > outer.len() && indent.starts_with(outer);
        let mut sibling = None;
        while let Some((outer, _)) = self.open.last()
            && !is_deeper(outer)
        {
            sibling = self.close();
        }
        match sibling {
            Some(sibling) if sibling != indent => {
                outcome = Err(match sibling.starts_with(&indent) {
                    true => "this line's indentation matches no block around it".to_owned(),
                    false => {
                        "this line and those above mix tabs and spaces, so its block is unclear"
                            .to_owned()
                    }
                });
                line.broken = true;
            }
            None if self.open.len() >= limits::NESTING => {
                self.close();
                outcome = Err(format!("blocks nest deeper than the limit of {}", limits::NESTING));
                line.broken = true;
            }
            _ => {}
        }
        self.open.push((indent, line));
        outcome
    }

    fn close(&mut self) -> Option<String> {
        let (indent, line) = self.open.pop()?;
        self.open.last_mut().map_or(&mut self.done, |(_, parent)| &mut parent.children).push(line);
        Some(indent)
    }

    fn finish(mut self) -> Vec<Line> {
        while self.close().is_some() {}
        self.done
    }
}
