//! The texts that models show, kept in step with the rows that they stand for.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::ground::grounder::formula::Truth;
use crate::ground::grounder::table::TableId;

#[derive(Default)]
pub struct Shown {
    buffer: String,
    /// In the order of their arrival, so a model lists what has not changed in the same order.
    entries: Vec<(Range<usize>, Truth)>,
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
            let (start, mut text) = (self.buffer.len(), String::new());
            write(&mut text);
            self.buffer.push_str(&text);
            self.entries.push((start..self.buffer.len(), truth));
            self.entries.len() as u32 - 1
        });
        self.entries[place as usize].1 = truth;
    }

    /// Those of a model, given the truth of each atom.
    pub fn texts<'a>(&'a self, model: &'a [bool]) -> impl Iterator<Item = &'a str> {
        let holds = |entry: &&(_, Truth)| match entry.1 {
            Truth::Open(literal) => model.get(literal.atom().index()) == Some(&true),
            settled => settled == Truth::True,
        };
        let mut seen = FxHashSet::default();
        let texts = self.entries.iter().filter(holds).map(|entry| &self.buffer[entry.0.clone()]);
        texts.filter(move |&text| !self.may_repeat || seen.insert(text))
    }
}
