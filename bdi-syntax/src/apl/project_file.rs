//! `.mas` files, in lines or in XML.

use super::scan;
use crate::ir::World;
use crate::source::Word;
use crate::source::{Excerpt, Origin};
use crate::text::is_word_char;
use crate::{Diagnostic, SourceFile, Span, limits};

pub struct Member {
    pub name: Word,
    pub file: Word,
    pub count: u32,
    /// Prolog files.
    pub beliefs: Vec<Word>,
}

pub struct Environment {
    pub world: World,
    pub span: Span,
    /// Lines up with the parameters.
    pub spans: Vec<Span>,
}

#[derive(Default)]
pub struct Project {
    pub members: Vec<Member>,
    pub environments: Vec<Environment>,
}

pub fn project(file: &SourceFile) -> Result<Project, Diagnostic> {
    let start = Span::new(file.start, file.start);
    let project = if file.text.trim_start().starts_with('<') { xml(file) } else { lines(file) }?;
    match project.members.is_empty() {
        true => Err(Diagnostic::error(start, "this project names no agent")),
        false => Ok(project),
    }
}

impl Environment {
    pub fn named(Word { text, span }: Word) -> Self {
        Self { world: World { name: text, parameters: Vec::new() }, span, spans: Vec::new() }
    }
}

peg::parser! {
    grammar mas(base: usize) for str {
        rule _ = quiet!{ [c if c.is_whitespace()]* }

        rule placed(text: rule<&'input str>) -> Word
            = start:position!() text:text() end:position!() { Word { text: text.to_owned(), span: Span::new(base + start, base + end) } }

        rule name() -> Word = quiet!{ placed(<$([c if is_word_char(c)]+)>) } / expected!("a name")

        rule file() -> Word
            = quiet!{ "\"" name:placed(<$([^ '"' | '\n']+)>) "\"" { name } / placed(<$([c if !c.is_whitespace() && c != '@' && c != ':']+)>) }
            / expected!("a file")

        rule count() -> u32
            = digits:quiet!{ $(['0'..='9']+) }
              {? digits.parse().ok().filter(|&count| count <= limits::AGENTS).ok_or("!this is more agents than the limit of 10000000") }

        rule member() -> (Member, Vec<Word>)
            = name:name() _ ":" _ file:file() count:(_ !(name() _ ":") count:count() { count })? worlds:(_ "@" _ names:name() ++ (_ "," _ "@"?) { names })?
              { (Member { name, file, count: count.unwrap_or(1), beliefs: Vec::new() }, worlds.unwrap_or_default()) }

        pub rule members() -> Vec<(Member, Vec<Word>)> = _ members:(member:member() _ { member })* { members }
    }
}

fn lines(file: &SourceFile) -> Result<Project, Diagnostic> {
    let origin = Origin::verbatim(file.start, file.text.len());
    let text = scan::without_comments(&file.text, false).map_err(|offset| {
        Diagnostic::error(origin.span(offset, offset + 2), "this comment never ends")
    })?;
    let members = mas::members(&text, file.start)
        .map_err(|error| Diagnostic::from_grammar(Excerpt::new(&text, &origin), &error))?;
    let mut project = Project::default();
    for (member, worlds) in members {
        project.members.push(member);
        for name in worlds {
            if project.environments.iter().all(|known| known.world.name != name.text) {
                project.environments.push(Environment::named(name));
            }
        }
    }
    Ok(project)
}

fn xml(file: &SourceFile) -> Result<Project, Diagnostic> {
    let span =
        |range: std::ops::Range<usize>| Span::new(file.start + range.start, file.start + range.end);
    // The parser recurses at each level.
    let mut depth = 0_usize;
    for (offset, _) in file.text.match_indices(['<', '/']) {
        match file.text.as_bytes()[offset..] {
            [b'<', b'/', ..] | [b'/', b'>', ..] => depth = depth.saturating_sub(1),
            [b'<', next, ..] if next != b'!' && next != b'?' => depth += 1,
            _ => {}
        }
        if depth > limits::NESTING {
            let message = format!("tags nest deeper than the limit of {}", limits::NESTING);
            return Err(Diagnostic::error(span(offset..offset + 1), message));
        }
    }
    let document = roxmltree::Document::parse(&file.text).map_err(|error| {
        let line = file.line_span((error.pos().row as usize).clamp(1, file.line(usize::MAX)));
        Diagnostic::error(line, format!("this is not well-formed XML: {error}"))
    })?;
    let tag = |node: roxmltree::Node| {
        let start = node.range().start;
        span(start..start + 1 + node.tag_name().name().len())
    };
    let attribute = |node: roxmltree::Node, name: &str| {
        let found = node.attributes().find(|attribute| attribute.name() == name);
        let word =
            found.map(|found| Word { text: found.value().to_owned(), span: span(found.range()) });
        word.filter(|word| !word.text.is_empty()).ok_or_else(|| {
            Diagnostic::error(tag(node), format!("this needs the attribute `{name}`"))
        })
    };
    let expect = |node: roxmltree::Node, known: &[&'static str]| {
        let name = node.tag_name().name();
        known.iter().copied().find(|known| *known == name).ok_or_else(|| {
            Diagnostic::error(tag(node), format!("expected `<{}>`", known.join(">` or `<")))
        })
    };
    expect(document.root_element(), &["apaplmas"])?;
    let mut project = Project::default();
    for node in document.root_element().children().filter(roxmltree::Node::is_element) {
        let (kind, name) = (expect(node, &["agent", "environment"])?, attribute(node, "name")?);
        let children = node.children().filter(roxmltree::Node::is_element);
        if kind == "agent" {
            let beliefs = children
                .map(|child| expect(child, &["beliefs"]).and_then(|_| attribute(child, "file")));
            let (file, beliefs) = (attribute(node, "file")?, beliefs.collect::<Result<_, _>>()?);
            project.members.push(Member { name, file, count: 1, beliefs });
            continue;
        }
        let mut environment = Environment::named(name);
        for child in children {
            let key = expect(child, &["parameter"]).and_then(|_| attribute(child, "key"))?;
            let value = child.attribute("value").unwrap_or_default().to_owned();
            environment.world.parameters.push((key.text, value));
            environment.spans.push(span(child.range()));
        }
        project.environments.push(environment);
    }
    Ok(project)
}
