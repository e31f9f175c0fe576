//! The bottom-up side's input: ground programs, and where they come from.

pub mod aspif;
pub mod dependency;
pub mod grounder;
pub mod normal;
pub mod propositional;
pub mod statement;
