//! The text of everything loaded, laid end to end in one offset space.

use std::fmt;
use std::sync::{Arc, OnceLock};

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{Diagnostic, Dialect, Span};

/// One file, or one query.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    pub dialect: Dialect,
    /// The offset of the first byte.
    pub start: u32,
    /// Where each line starts in `text`; only worked out once a place has to be shown.
    lines: OnceLock<Vec<u32>>,
}

impl Source {
    /// A text that is only to be cut into tokens. Its offsets count its own bytes, from 0.
    pub fn verbatim(text: &str, dialect: Dialect) -> Self {
        Self { name: String::new(), text: text.into(), dialect, start: 0, lines: OnceLock::new() }
    }

    /// A part of the text, at the offsets that it has here.
    pub fn excerpt(&self, span: Span) -> Self {
        Self { name: self.name.clone(), start: span.start, ..Self::verbatim(self.slice(span), self.dialect) }
    }

    #[inline]
    pub fn slice(&self, span: Span) -> &str {
        &self.text[(span.start - self.start) as usize..(span.end - self.start) as usize]
    }

    /// The number, from 1, of the line that holds an offset, and that line's span without its end.
    pub fn line(&self, offset: u32) -> (usize, Span) {
        let lines = self.lines.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect()
        });
        let number = lines.partition_point(|&start| start <= offset - self.start);
        let end = lines.get(number).map_or(self.text.len() as u32, |next| next - 1);
        (number, Span { start: self.start + lines[number - 1], end: self.start + end })
    }

    /// The span of no text that follows the last byte.
    pub fn end(&self) -> Span {
        let end = self.start + self.text.len() as u32;
        Span { start: end, end }
    }
}

/// Every source of a program. A clone shares their text.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    sources: Vec<Arc<Source>>,
    /// The parts of replaced sources that their successors have too, in order, each with its present offset.
    moved: Vec<(Span, u32)>,
}

/// A place as people name it; lines and columns count from 1. It prints as `file:line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Sources {
    /// Accents are composed with their letters, so that names which look the same are the same.
    pub fn add(&mut self, name: &str, text: String, dialect: Dialect) -> Result<Arc<Source>, Diagnostic> {
        let text = if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() };
        // Offset 0 is left out, so that the default span is in no source.
        let start = self.sources.last().map_or(0, |last| last.end().end) + 1;
        if u64::from(start) + text.len() as u64 >= u64::from(u32::MAX) {
            return Err(Diagnostic::error(format!("{name} takes the program past 4 GiB of text")));
        }
        let source = Arc::new(Source { name: name.to_owned(), text, dialect, start, lines: OnceLock::new() });
        self.sources.push(source.clone());
        Ok(source)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.sources.iter()
    }

    /// Collects sources whose offsets do not overlap.
    pub fn of(sources: impl Iterator<Item = Arc<Source>>) -> Self {
        let mut sources: Vec<_> = sources.collect();
        sources.sort_unstable_by_key(|source| source.start);
        Self { sources, moved: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.sources.len()
    }

    pub fn bytes(&self) -> usize {
        self.sources.iter().map(|source| source.text.len()).sum()
    }

    /// Keeps the first sources. The offsets of the others will be reused.
    pub fn truncate(&mut self, count: usize) {
        self.sources.truncate(count);
    }

    pub fn remove(&mut self, source: &Source) {
        if let Ok(position) = self.sources.binary_search_by_key(&source.start, |other| other.start) {
            self.sources.remove(position);
        }
    }

    /// Puts back one that was removed.
    pub fn insert(&mut self, source: Arc<Source>) {
        self.sources.insert(self.sources.partition_point(|other| other.start < source.start), source);
    }

    /// Removes a source in favour of a later one that differs only within a span of each. The spans of the old text
    /// before and after that stay valid.
    pub fn replace(&mut self, (old, cut): (&Source, Span), (new, pasted): (&Source, Span)) {
        self.remove(old);
        let kept = [(old.start, cut.start, new.start), (cut.end, old.end().end, pasted.end)];
        let mut earlier = std::mem::take(&mut self.moved);
        earlier.push((Span { start: old.start, ..old.end() }, old.start));
        for (part, at) in earlier {
            if !(old.start..=old.end().end).contains(&at) {
                self.moved.push((part, at));
                continue;
            }
            for (from, to, target) in kept {
                let (start, end) = (from.max(at), to.min(at + (part.end - part.start)));
                if start < end {
                    let piece = Span { start: part.start + (start - at), end: part.start + (end - at) };
                    self.moved.push((piece, target + (start - from)));
                }
            }
        }
        self.moved.sort_unstable();
    }

    /// The memory that keeps the spans of replaced sources valid.
    pub fn forwarding_bytes(&self) -> usize {
        size_of_val(&self.moved[..])
    }

    /// Where a span's text is now, if its source has been replaced.
    pub fn current(&self, span: Span) -> Span {
        match self.moved[..self.moved.partition_point(|(part, _)| part.start <= span.start)].last() {
            Some(&(part, at)) if span.end <= part.end => {
                Span { start: at + (span.start - part.start), end: at + (span.end - part.start) }
            }
            _ => span,
        }
    }

    /// The source that a span lies in, which may have it [elsewhere](Self::current); none for the default span.
    pub fn source(&self, span: Span) -> Option<&Arc<Source>> {
        let span = self.current(span);
        let after = self.sources.partition_point(|source| source.start <= span.start);
        self.sources[..after].last().filter(|source| span.end <= source.end().end)
    }

    /// The text that a span covers.
    pub fn text(&self, span: Span) -> &str {
        self.source(span).map_or("", |source| source.slice(self.current(span)))
    }

    /// Where a span starts.
    pub fn locate(&self, span: Span) -> Location<'_> {
        let span = self.current(span);
        let Some(source) = self.source(span) else {
            return Location { file: "<built-in>", line: 1, column: 1 };
        };
        let (line, whole) = source.line(span.start);
        let column = source.slice(Span { start: whole.start, end: span.start }).chars().count() + 1;
        Location { file: &source.name, line, column }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_names_its_file_line_and_column() {
        let mut sources = Sources::default();
        sources.add("a.lp", "p.\n".into(), Dialect::Asp).unwrap();
        let start = sources.add("b.lp", "q.\né :- r.".into(), Dialect::Asp).unwrap().start + 9;
        let span = Span { start, end: start + 1 };
        assert_eq!(sources.text(span), "r");
        assert_eq!(sources.locate(span).to_string(), "b.lp:2:6");
    }
}
