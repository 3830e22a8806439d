//! The grammar of `.mas2j` files.

use crate::source::{Span, Word};
use crate::text::is_word_char;

/// A Java class, and its parameters as they are written.
#[derive(Clone, Debug)]
pub struct Class {
    pub name: Word,
    pub parameters: Vec<String>,
}

#[derive(Debug)]
pub struct Agent {
    pub name: Word,
    pub file: Option<Word>,
    pub options: Vec<(Word, Word)>,
    pub details: Vec<Detail>,
}

#[derive(Debug)]
pub enum Detail {
    Count(Word),
    Class(Class),
    Host,
}

#[derive(Debug)]
pub enum Section {
    Infrastructure(Class),
    Environment(Class),
    Control(Class),
    Agents(Vec<Agent>),
    SourcePaths(Vec<Word>),
    /// The class path and directives, which mean nothing without Java.
    Ignored,
}

peg::parser! {
    pub grammar mas2j(base: usize) for str {
        rule _ = quiet!{ ([c if c.is_whitespace()] / "//" [^ '\n']* / "/*" (!"*/" [_])* "*/")* }
        rule placed(text: rule<&'input str>) -> Word = start:position!() text:text() end:position!()
            { Word { text: text.to_owned(), span: Span::new(base + start, base + end) } }
        rule letters() = [c if is_word_char(c)]+
        rule name() -> Word = quiet!{ placed(<$(letters())>) } / expected!("a name")
        rule number() -> Word = quiet!{ placed(<$("-"? ['0'..='9' | '.']+ (['e' | 'E'] ['+' | '-']? ['0'..='9']+)?)>) } / expected!("a number")
        rule string() -> Word = quiet!{ "\"" text:placed(<$(("\\" [_] / [^ '"' | '\n'])*)>) "\"" { text } } / expected!("a string")

        pub rule project() -> Vec<Section> = _ "MAS" _ name() _ "{" _ sections:(section:section() _ { section })* "}" [_]* { sections }
        rule section() -> Section
            = "infrastructure" _ ":" _ class:class() { Section::Infrastructure(class) }
            / "environment" _ ":" _ class:class() (_ host())? { Section::Environment(class) }
            / "executionControl" _ ":" _ class:class() (_ host())? { Section::Control(class) }
            / "agents" _ ":" _ agents:(agent:agent() _ { agent })* { Section::Agents(agents) }
            / "directives" _ ":" _ (name() _ "=" _ class() _ ";" _)+ { Section::Ignored }
            / "classpath" _ ":" _ (string() _ ";" _)+ { Section::Ignored }
            / "aslSourcePath" _ ":" _ paths:(path:string() _ ";" _ { path })+ { Section::SourcePaths(paths) }
        rule host() = "at" _ string()

        rule agent() -> Agent = !(name() _ ":") name:name() _ file:(!detail() file:file() _ { file })?
            options:("[" _ options:(option:option() _ { option }) ** ("," _) "]" _ { options })? details:(detail:detail() _ { detail })* ";"
            { Agent { name, file, options: options.unwrap_or_default(), details } }
        rule file() -> Word = string() / quiet!{ placed(<$((letters() / ['.' | '/' | '\\' | ':' | '-'])+)>) } / expected!("a file")
        rule option() -> (Word, Word) = name:name() _ "=" _ value:(string() / number() / name()) { (name, value) }
        rule detail() -> Detail
            = "#" _ count:number() { Detail::Count(count) }
            / quiet!{ "agentClass" / "agentArchClass" / "beliefBaseClass" } _ class:class() { Detail::Class(class) }
            / quiet!{ host() } { Detail::Host }

        rule class() -> Class = name:(quiet!{ placed(<$(letters() ++ ".")>) } / expected!("the name of a class")) parameters:(_ "(" _ all:parameters() ")" { all })?
            { Class { name, parameters: parameters.unwrap_or_default() } }
        rule parameters() -> Vec<String> = all:(text:$(number() / string() / class() / "[" _ parameters() "]") _ { text.to_owned() }) ** ("," _) { all }
    }
}
