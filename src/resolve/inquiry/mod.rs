//! Queries on askable inputs: whether every way of answering agrees, and which inputs can still change the verdict.
//!
//! 1. `explore` unfolds the query and nmr_check, as tabled resolution would, into a ground `circuit` over the inputs that
//!    have not been given. An unknown number or date is a skolem, and a comparison of it is a gate; see `values`.
//! 2. `evaluate` turns each gate into a [binary decision diagram](diagram). Choices and loops through negation get
//!    variables too, which are then quantified away. The verdict is a function of the inputs alone.
//! 3. That function is constant just when the verdict is settled, and its support is the questions.
//!
//! A goal that cannot be modelled becomes a free variable, which is laid to the inputs that the goal needs. That can
//! only add ways of answering, so a verdict is always sound, though there may then be a question too many.

mod aggregate;
mod circuit;
mod diagram;
mod evaluate;
mod explore;
mod goals;
mod inputs;
mod settle;
mod values;

pub use inputs::{Blank, Input};
pub use settle::Settled;

use super::resolver::Resolver;
use crate::constraint::{Cause, Reason};
use crate::program::askable::Given;
use crate::program::{Atom, Body, PredicateId};
use crate::term::Cell;
use diagram::Bdd;
use evaluate::Evaluation;
use explore::Explorer;

#[derive(Default)]
pub struct Assessment {
    /// The tuples of the query's values that are answers however the rest is answered.
    pub answers: Vec<Cell>,
    /// Why there may be others.
    pub doubt: Option<Reason>,
    /// The inputs whose reply can change the verdict, the most decisive first.
    pub questions: Vec<Input>,
    /// The other inputs whose reply can change the answers.
    pub further: Vec<Input>,
    /// The atoms whose truth still depends on a reply. A skolem stands for an unknown value.
    undecided: Vec<Atom>,
    /// Every input that the query can reach has been given, so the doubt is not about them.
    is_closed: bool,
}

/// `checks` have to be false. With `is_cautious`, an answer has to hold in every stable model.
pub(super) fn assess(
    resolver: &mut Resolver,
    (query, body): (PredicateId, &Body),
    checks: &[PredicateId],
    givens: &[Given],
    is_cautious: bool,
) -> Result<Assessment, Reason> {
    let mut explorer = Explorer::new(resolver, body, givens);
    let outcome = explorer.run(query, checks).and_then(|(answers, violations)| {
        let evaluation =
            Evaluation::new(&explorer.circuit, &answers, &violations, &explorer.resolver.limits)?;
        conclude(&explorer, evaluation, &answers, is_cautious)
    });
    let mut assessment = match outcome {
        // Each reply makes the problem smaller.
        Err(reason) if reason.cause == Cause::Effort => {
            let questions = explorer.inputs.list.raw.clone();
            Assessment { doubt: Some(reason), questions, ..Assessment::default() }
        }
        outcome => outcome?,
    };
    assessment.is_closed = explorer.inputs.list.is_empty() && !explorer.has_skipped_call;
    Ok(assessment)
}

fn conclude(
    explorer: &Explorer,
    mut evaluation: Evaluation,
    answers: &[(Cell, circuit::GateId)],
    is_cautious: bool,
) -> Result<Assessment, Reason> {
    // A goal that is not modelled may differ from one stable model to the next, which one free variable cannot.
    if let Some(reason) = explorer.approximation.filter(|_| evaluation.has_guesses()) {
        let questions = explorer.inputs.list.raw.clone();
        return Ok(Assessment { doubt: Some(reason), questions, ..Assessment::default() });
    }
    let (mut assessment, mut verdict, mut open) = (Assessment::default(), Bdd::FALSE, Vec::new());
    for &(tuple, gate) in answers {
        let holds = evaluation.holds(gate, is_cautious)?;
        verdict = evaluation.diagrams.or(verdict, holds)?;
        match holds {
            Bdd::FALSE => {}
            Bdd::TRUE if !tuple.has_skolems() => assessment.answers.push(tuple),
            _ => open.push((tuple, holds)),
        }
    }
    let mut decisive = evaluation.influences(verdict)?;
    let mut further = Vec::new();
    for &(tuple, holds) in &open {
        let needed = explorer.values.inputs_in(explorer.resolver.pool, &[tuple]);
        further.extend(needed.into_iter().chain(evaluation.influences(holds)?));
    }
    // The query is sure to have an answer, but not to have any one of them.
    if decisive.is_empty() && assessment.answers.is_empty() {
        decisive = std::mem::take(&mut further);
    }
    let (paths, mut seen) = (evaluation.paths(), rustc_hash::FxHashSet::default());
    let mut described = |inputs: Vec<inputs::InputId>| -> Vec<Input> {
        let new = inputs.into_iter().filter(|&id| seen.insert(id));
        new.map(|id| Input { purposes: paths.purposes(id), ..explorer.inputs.list[id].clone() }).collect()
    };
    (assessment.questions, assessment.further) = (described(decisive), described(further));
    let is_asking = !assessment.questions.is_empty() || !assessment.further.is_empty();
    let unanswered = Reason { cause: Cause::Unanswered, span: None };
    assessment.doubt =
        (!open.is_empty()).then(|| explorer.approximation.filter(|_| !is_asking).unwrap_or(unanswered));
    assessment.undecided = evaluation.undecided().cloned().collect();
    assessment.undecided.extend(explorer.inputs.list.iter().map(|input| input.atom.clone()));
    Ok(assessment)
}
