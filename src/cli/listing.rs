//! What the listings of models and of extensions share: when to flush text, and how to stream a JSON list.

use std::io::{self, Write};

use super::status::Status;

/// A terminal gets each item of a listing as it comes. A pipe gets the first few so, and later ones in blocks.
pub fn flush_text(out: &mut impl Write, terminal: bool, listed: u64) -> io::Result<()> {
    const PROMPT_ITEMS: u64 = 16;
    if terminal || listed <= PROMPT_ITEMS { out.flush() } else { Ok(()) }
}

/// The list in a JSON report, in constant memory.
///
/// A short list is held back, and follows the keys that sum it up. A long one is written as it grows, right after
/// `result`, and those keys follow it. The result is settled by then, since the list has more than one item.
pub struct JsonList {
    key: &'static str,
    held: Vec<u8>,
    is_streaming: bool,
}

impl JsonList {
    const MOST_HELD: usize = 1 << 16;

    pub fn new(key: &'static str) -> Self {
        Self { key, held: Vec::new(), is_streaming: false }
    }

    /// Whether the next item may cause output.
    pub fn may_stream(&self) -> bool {
        self.is_streaming || self.held.len() > Self::MOST_HELD
    }

    /// The buffer to append the next item to. `result` is that of the report if the list has several items.
    pub fn next_item(&mut self, result: Status, out: &mut impl Write) -> io::Result<&mut Vec<u8>> {
        let is_first = self.held.is_empty();
        if self.held.len() > Self::MOST_HELD {
            if !std::mem::replace(&mut self.is_streaming, true) {
                write!(out, r#"{{"result":"{}","{}":["#, result.word(), self.key)?;
            }
            out.write_all(&self.held)?;
            self.held.clear();
        }
        if !is_first {
            self.held.push(b',');
        }
        Ok(&mut self.held)
    }

    /// Writes the report up to the keys that sum the list up.
    pub fn begin_summary(&self, result: Status, out: &mut impl Write) -> io::Result<()> {
        if self.is_streaming {
            out.write_all(&self.held).and_then(|()| out.write_all(b"]"))
        } else {
            write!(out, r#"{{"result":"{}""#, result.word())
        }
    }

    /// Writes the list, unless it has been streamed.
    pub fn end_summary(&self, out: &mut impl Write) -> io::Result<()> {
        if self.is_streaming {
            return Ok(());
        }
        write!(out, r#","{}":["#, self.key)?;
        out.write_all(&self.held).and_then(|()| out.write_all(b"]"))
    }
}
