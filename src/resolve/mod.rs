//! The top-down engine. Determined predicates run on an abstract machine, with tables where their
//! recursion needs them; open predicates run by co-SLDNF, on hypotheses that a solver keeps consistent.
//! Nothing here calls the grounder.

mod answer;
mod cache;
mod cases;
mod code;
mod demand;
mod entailment;
mod hypothesis;
mod inquiry;
mod justification;
mod literal;
mod machine;
mod model;
mod proof;
mod residue;
mod resolver;
mod search;
mod selection;
mod subsumption;
mod table;
mod trace;

pub use answer::Answer;
pub use cache::QueryCache;
pub use demand::OnDemand;
pub use inquiry::{Assessment, Blank, Input};
pub use justification::{
    Basis, Justification, RuleInstance, Statement, Step as JustificationStep, StepId, Subject,
};
pub use model::Model;
pub use residue::Constraint;
pub use search::{CounterModel, Options, Search, Stats, Step, Template};
