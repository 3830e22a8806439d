//! Source files, and positions in them.

use std::path::{Path, PathBuf};

use crate::limits;

/// A range of bytes. All files share one address space, so a span also tells its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self::new(self.start, last.end.max(self.start))
    }
}

/// A piece of a project file, and where it stands.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    pub text: String,
    /// The position of the first byte.
    pub start: usize,
    line_starts: Vec<usize>,
}

impl SourceFile {
    /// The name without its folder, which is all that generated code and run-time errors show.
    pub fn name(&self) -> String {
        let name = self.path.file_name().unwrap_or(self.path.as_os_str());
        name.to_string_lossy().into_owned()
    }

    /// The name by which `import` finds the file.
    pub fn module(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default();
        crate::text::normalized(&stem.to_string_lossy())
    }

    pub fn slice(&self, span: Span) -> &str {
        let range = span.start.saturating_sub(self.start)..span.end.saturating_sub(self.start);
        self.text.get(range).unwrap_or_default()
    }

    /// The line that holds a position, counted from 1.
    pub fn line(&self, position: usize) -> usize {
        let offset = position.saturating_sub(self.start);
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The span of a line, without its line break.
    pub fn line_span(&self, line: usize) -> Span {
        let start = self.line_starts[line - 1];
        let end = self.line_starts.get(line).map_or(self.text.len(), |next| next - 1);
        Span::new(self.start + start, self.start + end)
    }
}

/// A position as an editor shows it: lines and characters, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Location<'a> {
    pub file: &'a SourceFile,
    pub line: usize,
    pub column: usize,
}

/// The files of one program.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    /// Texts that are read in place of files.
    unsaved: std::collections::BTreeMap<PathBuf, String>,
}

impl Sources {
    pub(crate) fn with_unsaved(unsaved: std::collections::BTreeMap<PathBuf, String>) -> Self {
        Self { files: Vec::new(), unsaved }
    }

    /// Adds a text, and returns its index.
    pub fn add(&mut self, path: impl Into<PathBuf>, text: &str) -> usize {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let start = self.files.last().map_or(0, |last| last.start + last.text.len() + 1);
        let breaks = text.match_indices('\n').map(|(offset, _)| offset + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        self.files.push(SourceFile { path: path.into(), text, start, line_starts });
        self.files.len() - 1
    }

    /// Adds a file from disk, and returns its index or the reason it can't be read.
    pub fn read(&mut self, path: &Path) -> Result<usize, String> {
        let text = crate::encoding::decode(&self.bytes(path)?);
        Ok(self.add(path, &text))
    }

    fn bytes(&self, path: &Path) -> Result<Vec<u8>, String> {
        if let Some(text) = self.unsaved.get(path) {
            return Ok(text.clone().into());
        }
        let unreadable = |cause: String| format!("cannot read {}: {cause}", path.display());
        let metadata = path.metadata().map_err(|error| unreadable(error.to_string()))?;
        if !metadata.is_file() {
            return Err(unreadable("it is not a regular file".into()));
        }
        if metadata.len() > limits::SOURCE_BYTES as u64 {
            let limit = limits::SOURCE_BYTES >> 20;
            return Err(unreadable(format!("it is larger than the limit of {limit} MiB")));
        }
        std::fs::read(path).map_err(|error| unreadable(error.to_string()))
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn file_at(&self, position: usize) -> &SourceFile {
        let after = self.files.partition_point(|file| file.start <= position);
        &self.files[after.saturating_sub(1)]
    }

    pub fn locate(&self, position: usize) -> Location<'_> {
        let file = self.file_at(position);
        let line = file.line(position);
        let before = file.slice(Span::new(file.line_span(line).start, position));
        Location { file, line, column: before.chars().count() + 1 }
    }
}

/// Maps offsets in a text that is being parsed to the source it came from.
///
/// The text may be the content of a string, or several strings joined.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy, Debug)]
struct Piece {
    offset: usize,
    source: Span,
    /// Whether the bytes correspond one to one; escapes spoil that.
    verbatim: bool,
}

impl Origin {
    pub fn verbatim(start: usize, length: usize) -> Self {
        let source = Span::new(start, start + length);
        Self { pieces: vec![Piece { offset: 0, source, verbatim: true }] }
    }

    /// Records that the text from `offset` on is the content of the string written at `quoted`.
    pub fn push_string(&mut self, offset: usize, content: &str, quoted: Span) {
        let verbatim = quoted.end - quoted.start == content.len() + 2;
        let source = if verbatim { Span::new(quoted.start + 1, quoted.end - 1) } else { quoted };
        self.pieces.push(Piece { offset, source, verbatim });
    }

    pub fn of_string(content: &str, quoted: Span) -> Self {
        let mut origin = Self::default();
        origin.push_string(0, content, quoted);
        origin
    }

    pub fn span(&self, start: usize, end: usize) -> Span {
        let piece_at = |offset| {
            let after = self.pieces.partition_point(|piece| piece.offset <= offset);
            self.pieces[after.saturating_sub(1)]
        };
        let position = |piece: Piece, offset: usize, fallback| match piece.verbatim {
            true => (piece.source.start + offset - piece.offset).min(piece.source.end),
            false => fallback,
        };
        let (first, last) = (piece_at(start), piece_at(end.saturating_sub(1).max(start)));
        Span::new(position(first, start, first.source.start), position(last, end, last.source.end))
    }
}

/// A part of a text, with what a grammar needs to give its nodes their spans.
#[derive(Clone, Copy)]
pub(crate) struct Excerpt<'a> {
    pub text: &'a str,
    offset: usize,
    origin: &'a Origin,
}

impl<'a> Excerpt<'a> {
    pub fn new(text: &'a str, origin: &'a Origin) -> Self {
        Self { text, offset: 0, origin }
    }

    pub fn part(self, start: usize, end: usize) -> Self {
        Self { text: &self.text[start..end], offset: self.offset + start, origin: self.origin }
    }

    pub fn from(self, start: usize) -> Self {
        self.part(start, self.text.len())
    }

    pub fn trim(self) -> Self {
        let end = self.text.trim_end().len();
        self.part(end - self.text[..end].trim_start().len(), end)
    }

    pub fn span(self, start: usize, end: usize) -> Span {
        let end = self.text.ceil_char_boundary(end).max(end);
        self.origin.span(self.offset + start, self.offset + end)
    }

    pub fn whole(self) -> Span {
        self.span(0, self.text.len())
    }
}

/// A file that is no source, decoded as sources are.
pub fn read_text(path: &Path) -> Result<String, String> {
    let mut sources = Sources::default();
    sources.read(path).map(|index| sources.files.swap_remove(index).text)
}
