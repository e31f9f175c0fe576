//! The top-down engine. Determined predicates run on an abstract machine, with tables where their
//! recursion needs them; open predicates run by co-SLDNF, on hypotheses that a solver keeps consistent.
//! Nothing here calls the grounder.

mod answer;
mod code;
mod engine;
mod hypothesis;
mod literal;
mod machine;
mod model;
mod proof;
mod search;
mod subsumption;
mod table;

pub use answer::Answer;
pub use model::Model;
pub use search::{Options, Search, Stats, Step};
