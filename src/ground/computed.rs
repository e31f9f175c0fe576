//! Shown texts that have totals in them, and are worked out from each model.

use std::fmt::Write;

use dashu_int::IBig;

use super::propositional::{Literal, Weighted};

/// A constant plus the weights of the true literals, whose magnitudes add up to less than 2^60.
#[derive(Clone, Debug)]
pub struct Total {
    pub constant: IBig,
    pub terms: Vec<Weighted>,
}

#[derive(Clone, Debug)]
pub struct ComputedText {
    /// `None` if every model shows it.
    pub condition: Option<Literal>,
    /// Each piece of text with the total that follows it, and then the last piece.
    pub pieces: Vec<(String, Total)>,
    pub end: String,
}

impl ComputedText {
    /// What a model shows, if anything.
    pub fn text(&self, holds: impl Fn(Literal) -> bool) -> Option<String> {
        self.condition.is_none_or(&holds).then(|| {
            let mut text = String::new();
            for (piece, Total { constant, terms }) in &self.pieces {
                let weight: i64 = terms.iter().filter(|term| holds(term.0)).map(|term| term.1).sum();
                write!(text, "{piece}{}", constant + weight).expect("writing to a string cannot fail");
            }
            text + &self.end
        })
    }
}
