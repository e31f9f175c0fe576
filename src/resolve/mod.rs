//! The top-down engine. Determined predicates run on an abstract machine, with tables where their
//! recursion needs them; open predicates run by co-SLDNF, on hypotheses that a solver keeps consistent.
//! Nothing here calls the grounder.

mod abduction;
mod answer;
mod cases;
mod code;
mod engine;
mod hypothesis;
mod justification;
mod literal;
mod machine;
mod model;
mod proof;
mod recall;
mod search;
mod subsumption;
mod table;
mod trace;

pub use answer::{Answer, Constraint};
pub use justification::{Basis, Statement, StepId, Subject};
pub use model::Model;
pub use recall::Recall;
pub use search::{CounterModel, Options, Search, Stats, Step};
