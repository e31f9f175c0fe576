//! Substitution in frozen terms, by way of a live copy.

use super::{Cell, Pool, Store};

impl Pool {
    /// One more than the highest parameter of the term.
    pub fn parameter_count(&self, term: Cell) -> usize {
        let mut count = 0;
        self.parameters(term, |number| count = count.max(number as usize + 1));
        count
    }

    /// The term with parameter `n` replaced by the frozen `values[n]`, whose own parameters stay as they are.
    pub fn substitute(&mut self, term: Cell, values: &[Cell]) -> Cell {
        if !term.has_parameters() {
            return term;
        }
        // A freezer takes any frozen cell as finished, so the values pass through it untouched.
        let mut store = Store::default();
        let live = store.thaw(self, term, &mut values.to_vec());
        store.freeze(self, live)
    }

    /// The variant of the term whose parameters are numbered by first occurrence.
    pub fn renumber(&mut self, term: Cell) -> Cell {
        self.substitute(term, &[])
    }
}
