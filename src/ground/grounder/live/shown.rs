//! The texts that models show, kept in step with the rows that they stand for.
//!
//! After a local change, writing out the model would be most of the work. So the texts are in blocks, and
//! each block remembers how it was last written.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::ground::grounder::formula::Truth;
use crate::ground::grounder::table::TableId;

const BLOCK: usize = u64::BITS as usize;

/// Appends a text to a listing. It has to be the same for every model.
pub type Format = fn(&str, &mut String);

/// Some of a model's texts.
#[derive(Default)]
pub struct Block {
    /// A bit for each entry of the block that the model has.
    held: u64,
    /// The texts, one a line. No text contains a line end.
    pub lines: String,
    pub formatted: String,
}

#[derive(Default)]
pub struct Shown {
    buffer: String,
    /// The entries are in the order of their arrival, so what has not changed is listed in the same order.
    texts: Vec<Range<usize>>,
    truths: Vec<Truth>,
    /// For each table, the entry of each row.
    places: Vec<Vec<Option<u32>>>,
    blocks: Vec<Block>,
    /// A term is shown, whose text may also be that of an atom.
    pub(super) may_repeat: bool,
}

impl Shown {
    /// `write` is called if the row has no text yet.
    pub(super) fn set(&mut self, table: TableId, row: u32, truth: Truth, write: impl FnOnce(&mut String)) {
        let (table, row) = (table.index(), row as usize);
        self.places.resize_with(self.places.len().max(table + 1), Vec::new);
        let places = &mut self.places[table];
        places.resize(places.len().max(row + 1), None);
        let place = *places[row].get_or_insert_with(|| {
            let start = self.buffer.len();
            write(&mut self.buffer);
            self.texts.push(start..self.buffer.len());
            self.truths.push(truth);
            self.truths.len() as u32 - 1
        });
        self.truths[place as usize] = truth;
    }

    /// The texts of a model, given the truth of each atom.
    pub fn blocks(&mut self, model: &[bool], format: Format) -> &[Block] {
        let holds = |truth: &Truth| match *truth {
            Truth::Open(literal) => model.get(literal.atom().index()).copied().unwrap_or(false),
            settled => settled == Truth::True,
        };
        self.blocks.resize_with(self.truths.len().div_ceil(BLOCK), Block::default);
        let mut seen = FxHashSet::default();
        for ((block, truths), texts) in
            self.blocks.iter_mut().zip(self.truths.chunks(BLOCK)).zip(self.texts.chunks(BLOCK))
        {
            let mut held = truths.iter().rev().fold(0, |held, truth| held << 1 | u64::from(holds(truth)));
            let chosen = |held: u64| {
                (0..)
                    .zip(texts)
                    .filter(move |(bit, _)| held >> bit & 1 == 1)
                    .map(|(bit, text)| (bit, &self.buffer[text.clone()]))
            };
            if self.may_repeat {
                held = chosen(held).filter(|entry| seen.insert(entry.1)).map(|entry| 1 << entry.0).sum();
            }
            if std::mem::replace(&mut block.held, held) != held {
                block.lines.clear();
                block.formatted.clear();
                for (_, text) in chosen(held) {
                    block.lines.extend([text, "\n"]);
                    format(text, &mut block.formatted);
                }
            }
        }
        &self.blocks
    }
}
