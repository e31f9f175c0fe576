//! Ground programs, the input of the bottom-up engines: their representation, the grounder, and aspif.

pub mod acyclicity;
pub mod aspif;
pub mod computed;
mod definitions;
pub mod dependency;
pub mod directive;
pub mod grounder;
pub mod normal;
pub mod propositional;
pub mod statement;
