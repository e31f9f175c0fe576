//! The bottom-up side's input: ground programs, and where they come from.

pub mod propositional;
