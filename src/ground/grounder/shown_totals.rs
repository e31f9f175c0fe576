//! Gathers the [`Marked`] terms of a grounding into shown terms with totals.

use rustc_hash::FxHashMap;

use super::formula::Truth;
use crate::ground::computed::{ComputedText, Total};
use crate::program::Function;
use crate::program::aggregate::{BadWeight, Summary};
use crate::program::totals::Marked;
use crate::term::{Cell, Pool, Printer};

/// Stands around the number of a total in a printed term. A printer escapes it in strings and names.
const GAP: char = '\0';

/// A term in which `Cell::skolem(n)` stands for the `n`th total.
pub struct ShownTotals {
    term: Cell,
    truth: Truth,
    totals: Vec<Total>,
}

/// Takes the marked terms out of the shown ones.
pub fn gather(shown: &mut Vec<(Cell, Truth)>, pool: &Pool) -> Result<Vec<ShownTotals>, BadWeight> {
    let (mut patterns, mut addends) = (Vec::new(), FxHashMap::<Cell, Vec<_>>::default());
    shown.retain(|&(term, truth)| {
        match Marked::of(term, pool) {
            Some(Marked::Pattern { term, keys }) => patterns.push((term, truth, keys)),
            Some(Marked::Addend { key, weight }) => {
                addends.entry(key).or_default().push((truth.literal(), weight))
            }
            None => return true,
        }
        false
    });
    let total = |key: &Cell| match Summary::new(
        Function::Sum,
        addends.get(key).into_iter().flatten().copied(),
        pool,
    )? {
        Summary::Sum { certain, open, scale } => Ok(Total { constant: certain, terms: open, scale }),
        Summary::Extreme { .. } => unreachable!("a sum was asked for"),
    };
    let gathered = |(term, truth, keys): (_, _, &[Cell])| {
        Ok(ShownTotals { term, truth, totals: keys.iter().map(total).collect::<Result<_, _>>()? })
    };
    patterns.into_iter().map(gathered).collect()
}

impl ShownTotals {
    pub fn text(&self, printer: &mut Printer) -> ComputedText {
        let numbers = 0..self.totals.len() as u32;
        printer.names.extend(numbers.map(|number| (Cell::skolem(number), format!("{GAP}{number}{GAP}"))));
        let text = printer.text(self.term);
        let parts: Vec<_> = text.split(GAP).collect();
        let total =
            |number: &str| self.totals[number.parse::<usize>().expect("it was printed above")].clone();
        let pieces = parts.chunks_exact(2).map(|pair| (pair[0].to_owned(), total(pair[1]))).collect();
        ComputedText {
            condition: self.truth.literal(),
            pieces,
            end: parts[parts.len() - 1].to_owned(),
            fractions: printer.fractions,
        }
    }
}
