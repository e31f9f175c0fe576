//! One file of a program, with the conversion between its offsets and the protocol's positions.
//!
//! A position counts UTF-16 units in the editor's text. An offset counts bytes in the source, where accents have been
//! composed with their letters. The two texts have the same lines.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::sync::Arc;

use ls_types::{Location, Position, Range, Uri};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::syntax::occurrences::Occurrences;
use crate::syntax::{Operators, Source, Span};

pub struct File {
    pub path: PathBuf,
    pub uri: Uri,
    pub source: Arc<Source>,
    /// The editor's text, unless it is the source's.
    original: Option<String>,
    /// Where each line starts, in the source and in the editor's text.
    lines: OnceCell<Vec<(usize, usize)>>,
    operators: Operators,
    occurrences: OnceCell<Occurrences>,
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1))
}

fn line_at(text: &str, start: usize) -> &str {
    text[start..].split('\n').next().unwrap_or_default()
}

/// The bytes of a line that precede a column. A column past the end stands for the end.
fn bytes_before(line: &str, column: u32) -> usize {
    let mut units = 0;
    let is_past = |&(_, letter): &(usize, char)| {
        units += letter.len_utf16();
        units > column as usize
    };
    line.char_indices().find(is_past).map_or(line.len(), |(at, _)| at)
}

fn composed_length(text: &str) -> usize {
    if is_nfc(text) { text.len() } else { text.nfc().map(char::len_utf8).sum() }
}

/// The index of a position in a text whose lines end in a line feed.
pub fn index(text: &str, position: Position) -> usize {
    let start = line_starts(text).nth(position.line as usize).unwrap_or(text.len());
    start + bytes_before(line_at(text, start), position.character)
}

impl File {
    pub fn new(
        path: PathBuf,
        uri: Uri,
        source: Arc<Source>,
        original: Option<String>,
        operators: Operators,
    ) -> Self {
        let count = |text: &str| line_starts(text).count();
        let original = original.filter(|text| *text != source.text && count(text) == count(&source.text));
        Self { path, uri, source, original, operators, lines: OnceCell::new(), occurrences: OnceCell::new() }
    }

    pub fn occurrences(&self) -> &Occurrences {
        self.occurrences.get_or_init(|| Occurrences::of(&self.source, &self.operators))
    }

    fn original(&self) -> &str {
        self.original.as_ref().unwrap_or(&self.source.text)
    }

    fn lines(&self) -> &[(usize, usize)] {
        self.lines.get_or_init(|| line_starts(&self.source.text).zip(line_starts(self.original())).collect())
    }

    pub fn offset(&self, position: Position) -> u32 {
        let Some(&(own, theirs)) = self.lines().get(position.line as usize) else {
            return self.source.end().end;
        };
        let line = line_at(self.original(), theirs);
        let at = own + composed_length(&line[..bytes_before(line, position.character)]);
        self.source.start + self.source.text.floor_char_boundary(at) as u32
    }

    fn position(&self, offset: u32) -> Position {
        let at = (offset - self.source.start) as usize;
        let number = self.lines().partition_point(|line| line.0 <= at) - 1;
        let (own, theirs) = self.lines()[number];
        let before = match &self.original {
            None => &self.source.text[own..at],
            Some(original) => {
                let line = line_at(original, theirs);
                let ends: Vec<_> = line.char_indices().map(|(at, letter)| at + letter.len_utf8()).collect();
                let fitting = ends.partition_point(|&end| composed_length(&line[..end]) <= at - own);
                &line[..fitting.checked_sub(1).map_or(0, |last| ends[last])]
            }
        };
        let units = if before.is_ascii() { before.len() } else { before.encode_utf16().count() };
        Position::new(number as u32, units as u32)
    }

    pub fn holds(&self, span: Span) -> bool {
        self.source.start <= span.start && span.end <= self.source.end().end
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.range(span))
    }
}
