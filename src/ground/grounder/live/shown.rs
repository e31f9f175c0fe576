//! The texts that models show, kept in step with the rows that they stand for.

use rustc_hash::FxHashSet;

use crate::ground::grounder::formula::Truth;
use crate::ground::grounder::table::TableId;

#[derive(Default)]
pub struct Shown {
    buffer: String,
    /// Where a text is written first, since a printer counts its limit from the start.
    text: String,
    /// In the order of their arrival, so a model lists what has not changed in the same order.
    /// Each has the length of its text, which follows that of the one before.
    entries: Vec<(u32, Truth)>,
    /// For each table, the entry of each row.
    places: Vec<Vec<Option<u32>>>,
    /// A term is shown, whose text may also be that of an atom.
    pub may_repeat: bool,
}

impl Shown {
    /// `write` is called if the row has no text yet.
    pub(super) fn set(&mut self, table: TableId, row: u32, truth: Truth, write: impl FnOnce(&mut String)) {
        let (table, row) = (table.0 as usize, row as usize);
        self.places.resize_with(self.places.len().max(table + 1), Vec::new);
        let places = &mut self.places[table];
        places.resize(places.len().max(row + 1), None);
        let place = *places[row].get_or_insert_with(|| {
            self.text.clear();
            write(&mut self.text);
            self.buffer.push_str(&self.text);
            self.entries.push((self.text.len() as u32, truth));
            self.entries.len() as u32 - 1
        });
        self.entries[place as usize].1 = truth;
    }

    /// Those of a model, given the truth of each atom.
    pub fn texts<'a>(&'a self, model: &'a [bool]) -> impl Iterator<Item = &'a str> {
        let (mut entries, mut end, mut seen) = (self.entries.iter(), 0, FxHashSet::default());
        std::iter::from_fn(move || {
            for &(length, truth) in entries.by_ref() {
                end += length as usize;
                let holds = truth
                    .literal()
                    .map_or(truth == Truth::True, |literal| model.get(literal.atom().index()) == Some(&true));
                if holds {
                    let text = &self.buffer[end - length as usize..end];
                    if !self.may_repeat || seen.insert(text) {
                        return Some(text);
                    }
                }
            }
            None
        })
    }
}
