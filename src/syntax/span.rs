//! Places in the source text.

/// A range of bytes. All loaded files share one offset space, so a span also names its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}
