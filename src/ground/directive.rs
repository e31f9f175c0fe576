//! The statements of a ground program that are not rules: externals and heuristic modifications.

use super::propositional::{Atom, Literal};
pub use crate::program::External;

/// What a `#heuristic` statement changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Modifier {
    /// Atoms of a higher level are decided first. The default is 0.
    Level,
    /// The atom is decided true if the bias is positive, and false if it is negative.
    Sign,
    /// Multiplies what a conflict adds to the atom's score.
    Factor,
    /// Is added to the atom's score once.
    Init,
    /// A level, and a positive sign.
    True,
    /// A level, and a negative sign.
    False,
}

/// It applies while its condition is true. Of those that change the same thing, the highest priority wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heuristic {
    pub atom: Atom,
    pub modifier: Modifier,
    pub bias: i32,
    pub priority: u32,
    pub condition: Option<Literal>,
}
