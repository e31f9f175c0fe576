//! The TheoryBase: graph problems as default theories and as logic programs, after sections 4 and 5 of
//! Cholewiński, Marek, Mikitiuk and Truszczyński, "Computing with default logic".
//!
//! A theory is an [`Encoding`] applied to a [`Graph`](graph::Graph), and its [`Identifier`] regenerates it exactly.

mod combinatorial;
mod drawing;
mod encoding;
mod graph;
mod graph_base;
mod graph_file;
mod identifier;
mod notation;
mod operations;
#[cfg(test)]
mod tests;

pub use drawing::Solution;
pub use encoding::Encoding;
pub use graph_file::read_graph;
pub use identifier::Identifier;
pub use notation::Problem;
