//! Shown texts that have totals in them, and are worked out from each model.

use dashu_ratio::RBig;

use super::propositional::{Literal, Weighted};
use crate::program::aggregate::Scale;
use crate::term::Fractions;

/// A constant plus the scaled weights of the true literals, whose magnitudes add up to less than 2^60.
#[derive(Clone, Debug)]
pub struct Total {
    pub constant: RBig,
    pub terms: Vec<Weighted>,
    pub scale: Scale,
}

#[derive(Clone, Debug)]
pub struct ComputedText {
    /// `None` if every model shows it.
    pub condition: Option<Literal>,
    /// Each piece of text with the total that follows it, and then the last piece.
    pub pieces: Vec<(String, Total)>,
    pub end: String,
    pub fractions: Fractions,
}

impl ComputedText {
    /// What a model shows, if anything.
    pub fn text(&self, holds: impl Fn(Literal) -> bool) -> Option<String> {
        self.condition.is_none_or(&holds).then(|| {
            let mut text = String::new();
            for (piece, Total { constant, terms, scale }) in &self.pieces {
                let weight: i64 = terms.iter().filter(|term| holds(term.0)).map(|term| term.1).sum();
                text.extend(
                    [piece, &self.fractions.text(&(constant + scale.value(weight)))].map(String::as_str),
                );
            }
            text + &self.end
        })
    }
}
