//! Spans as an editor counts them: lines from zero, and UTF-16 units.

use bdi_syntax::{SourceFile, Sources, Span};
use lsp_types::{Location, Position, Range, Url};

pub fn range(file: &SourceFile, span: Span) -> Range {
    let position = |at: usize| {
        let line = file.line(at);
        let before =
            file.slice(Span::new(file.line_span(line).start, at.min(file.start + file.text.len())));
        Position::new(line as u32 - 1, before.encode_utf16().count() as u32)
    };
    Range::new(position(span.start), position(span.end.max(span.start)))
}

/// `None` for a source that is no file.
pub fn location(sources: &Sources, span: Span) -> Option<Location> {
    let file = sources.file_at(span.start);
    Some(Location::new(Url::from_file_path(&file.path).ok()?, range(file, span)))
}

/// The word that a position is in, or at the end of.
pub fn word_at(text: &str, position: Position) -> Option<&str> {
    let (line, mut units) = (text.lines().nth(position.line as usize)?, 0);
    let mut offsets = line.char_indices().skip_while(|(_, c)| {
        units += c.len_utf16();
        units <= position.character as usize
    });
    let (offset, in_word) = (offsets.next().map_or(line.len(), |(offset, _)| offset), |c: char| {
        c.is_alphanumeric() || c == '_'
    });
    let (start, after) = (
        line[..offset].trim_end_matches(in_word).len(),
        line[offset..].trim_start_matches(in_word),
    );
    Some(&line[start..line.len() - after.len()]).filter(|word| !word.is_empty())
}
