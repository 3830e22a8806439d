//! Reads Prolog text into flat runs of operands and operators, which `precedence` then shapes.

use super::operators::is_symbol_char;
use super::precedence::{self, Item};
use super::{Term, TermKind};
use crate::diagnostic::Diagnostic;
use crate::ir::Number;
use crate::source::Excerpt;
use crate::{limits, text};

/// Parses one term; a closing dot is optional, and annotations may follow it.
pub(crate) fn term(excerpt: Excerpt) -> Result<Term, Diagnostic> {
    check_nesting(excerpt)?;
    let (items, late_annotations) = prolog::clause(excerpt.text, excerpt)
        .map_err(|error| Diagnostic::from_grammar(excerpt, &error))?;
    let mut term = precedence::clause(items, excerpt.whole())?;
    if let Some(list) = late_annotations {
        let list = precedence::clause(vec![list], excerpt.whole())?;
        match &mut term.kind {
            TermKind::Compound(name, parts) if name == ":-" && parts.len() == 2 => {
                parts[0] = parts[0].clone().annotated(list);
            }
            _ => term = term.annotated(list),
        }
    }
    Ok(term)
}

/// Parses the literal that the text starts with, and returns the offset at which it ends.
pub(crate) fn leading_literal(excerpt: Excerpt) -> Result<(Term, usize), Diagnostic> {
    check_nesting(excerpt)?;
    let (items, end) = prolog::leading_literal(excerpt.text, excerpt)
        .map_err(|error| Diagnostic::from_grammar(excerpt, &error))?;
    Ok((precedence::clause(items, excerpt.span(0, end))?, end))
}

/// The grammar recurses at each bracket, so their depth is checked first.
fn check_nesting(excerpt: Excerpt) -> Result<(), Diagnostic> {
    let (mut depth, mut offset) = (0_usize, 0);
    while let Some(found) = excerpt.text[offset..].find(['(', '[', '{', ')', ']', '}', '\'', '"']) {
        offset += found;
        let rest = &excerpt.text[offset..];
        let mut length = 1;
        match rest.as_bytes()[0] {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ if text::is_character_code(excerpt.text, offset) => {
                length = text::character_code_length(rest)
            }
            _ => length = text::quoted_length(rest).unwrap_or(rest.len()),
        }
        if depth > limits::NESTING {
            let message = format!("brackets nest deeper than the limit of {}", limits::NESTING);
            return Err(Diagnostic::error(excerpt.span(offset, offset + 1), message));
        }
        offset += length;
    }
    Ok(())
}

peg::parser! {
    grammar prolog(at: Excerpt<'_>) for str {
        pub rule clause() -> (Vec<Item>, Option<Item>)
            = _ items:items() list:(end() _ list:quiet!{list()}? _ { list })? { (items, list.flatten()) }

        #[no_eof]
        pub rule leading_literal() -> (Vec<Item>, usize)
            = head:(quiet!{&("~"? word() / ['\'' | '"'])} head:item() { head } / expected!("a literal"))
              list:(_ &"[" list:list() { list })? end:position!()
            { (std::iter::once(head).chain(list).collect(), end) }

        rule items() -> Vec<Item> = (item:item() _ { item })+

        rule item() -> Item
            = quiet!{&['[']} list:list() { list }
            / start:position!() quiet!{"("} _ items:items() ")" end:position!()
              { Item::Group(items, at.span(start, end)) }
            / start:position!() quiet!{"{"} _ items:items()? "}" end:position!()
              { Item::Braces(items.unwrap_or_default(), at.span(start, end)) }
            / start:position!() atom:quiet!{atom()} args:(args:arguments() { Some(args) } / !"(" { None }) end:position!() {
                let span = at.span(start, end);
                match (atom, args) {
                    (TermKind::Name(name) | TermKind::Quoted(name), Some(args)) => Item::Compound(name, args, span),
                    (kind, _) => Item::Simple(Term { kind, span }),
                }
            }
            / start:position!() !atom() kind:quiet!{number() / variable()} end:position!()
              (quiet!{"("} {? Err::<(), _>("!only a name that starts in lower case can take arguments") })?
              !"(" { Item::Simple(Term { kind, span: at.span(start, end) }) }
            / start:position!() quiet!{","} { Item::Comma(at.span(start, start + 1)) }
            / start:position!() quiet!{"|"} { Item::Bar(at.span(start, start + 1)) }
            / expected!("a term")

        rule arguments() -> Vec<Item> = quiet!{"("} _ items:items()? ")" { items.unwrap_or_default() }

        rule list() -> Item
            = start:position!() "[" _ items:items()? "]" end:position!()
            { Item::List(items.unwrap_or_default(), at.span(start, end)) }

        rule atom() -> TermKind
            = name:$("~"? word:word() {? if text::is_capitalised(word) { Err("an atom") } else { Ok(()) } })
              { TermKind::Name(text::normalized(name)) }
            / name:$(['0'..='9'] [c if text::is_word_char(c)]*) !(['.' | '+' | '-'] ['0'..='9'])
              {? text::number(name).map_or(Ok(TermKind::Name(text::normalized(name))), |_| Err("an atom")) }
            / text:quoted() { TermKind::Quoted(text) }
            / !end() name:$(("!=" / "!" / ";") / (!end() !("~" word()) [c if is_symbol_char(c)] "."*)+)
              { TermKind::Name(name.to_owned()) }

        rule variable() -> TermKind = name:word() { TermKind::Variable(text::normalized(name)) }

        rule number() -> TermKind
            = "0'" c:("''" { '\'' } / "\\" c:['\\' | '\'' | '"'] { c } / "\\n" { '\n' } / "\\t" { '\t' } / [_])
              { TermKind::Number(Number::Int(i64::from(u32::from(c)))) }
            / word:$(digits() ("." digits())? (['e' | 'E'] ['+' | '-']? digits())? [c if text::is_word_char(c)]*)
              {? text::number(word).map(TermKind::Number).ok_or("a number") }

        rule digits() = ['0'..='9']+

        // Prolog writes a quote inside quotes by doubling it, which reads as two adjacent strings.
        rule quoted() -> String
            = parts:(&"'" part:string() { part })+ { parts.join("'") }
            / parts:(&"\"" part:string() { part })+ { parts.join("\"") }

        rule string() -> String
            = quoted:$(#{|input, position| match text::quoted_length(&input[position..]) {
                Some(length) => peg::RuleResult::Matched(position + length, ()),
                None => peg::RuleResult::Failed,
            }}) {? text::unescape(text::between_quotes(quoted).1) }

        rule word() -> &'input str = $([c if text::is_word_start(c)] [c if text::is_word_char(c)]*)

        rule end() = quiet!{"." (![_] / &[c if c.is_whitespace() || c == '['])}

        rule _ = quiet!{[c if c.is_whitespace()]*}
    }
}
