//! Which of a few conventions a column follows, such as its decimal mark or its order of day and month.
//!
//! Each cell has a *reading* under each convention, or none. A cell rules out the conventions under which it has none.
//! The column is ambiguous if a cell has different readings under two that no cell rules out.

/// What is known of a column's convention, among `N`.
#[derive(Clone, Copy, Debug)]
pub struct Convention<const N: usize> {
    possible: [bool; N],
    /// The latest row to have ruled one out.
    pub settled_by: Option<usize>,
}

pub enum Outcome<T> {
    Read(T),
    /// The conventions that are still possible differ on the cell.
    Ambiguous,
    /// It has a reading only under a convention that has been ruled out.
    Conflicting,
    Unreadable,
}

impl<const N: usize> Convention<N> {
    pub fn new<T: PartialEq>(all: [T; N], given: Option<T>) -> Self {
        Self { possible: all.map(|each| given.as_ref().is_none_or(|given| each == *given)), settled_by: None }
    }

    /// Takes in the readings of a cell.
    #[inline]
    pub fn read<T: Copy + PartialEq>(&mut self, readings: [Option<T>; N], row: usize) -> Outcome<T> {
        let possible: [bool; N] = std::array::from_fn(|at| self.possible[at] && readings[at].is_some());
        let mut values = (0..N).filter(|&at| possible[at]).filter_map(|at| readings[at]);
        let Some(first) = values.next() else {
            return if readings.iter().any(Option::is_some) {
                Outcome::Conflicting
            } else {
                Outcome::Unreadable
            };
        };
        if possible != self.possible {
            *self = Self { possible, settled_by: Some(row) };
        }
        if values.all(|other| other == first) { Outcome::Read(first) } else { Outcome::Ambiguous }
    }

    /// The position of the one that is left, if the others have been ruled out.
    pub fn settled(&self) -> Option<usize> {
        let mut left = (0..N).filter(|&at| self.possible[at]);
        left.next().filter(|_| left.next().is_none())
    }

    /// Why the convention that a conflicting cell needs has been ruled out.
    pub fn source(&self, flag: &str) -> String {
        self.settled_by.map_or_else(|| format!("that of {flag}"), |row| format!("that of row {row}"))
    }
}
