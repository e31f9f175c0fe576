//! Gathers and prints a partial model. Until then it is only references into proofs.

use rustc_hash::FxHashSet;

use super::engine::Engine;
use super::hypothesis::Support;
use super::literal::literal_parts;
use super::proof::ProofId;
use crate::constraint::{Cause, Reason};
use crate::term::{Cell, Printer};

/// The text of a whole model may have this many bytes. That of a recursion over a long list is quadratic.
const MODEL_BYTES: usize = 1 << 29;
/// In a shortened model, a literal may have this many.
const LITERAL_BYTES: usize = 400;

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub literals: Vec<String>,
    /// How many more there are.
    pub omitted: usize,
}

/// The literals to be shown, each once and with its truth, in the order of the proof. One about a skolem
/// other than the query's is left out, since it names no term.
pub fn literals(
    engine: &Engine,
    supports: impl Iterator<Item = Support>,
    skolems: &[Cell],
) -> Vec<(Cell, bool)> {
    let (pool, program) = (&*engine.pool, engine.completion.program);
    let (mut seen, mut found, mut stack) = (FxHashSet::default(), Vec::new(), Vec::new());
    let mut add = |literal: Cell, truth: bool| {
        let (predicate, negated) = literal_parts(pool.functor(literal));
        let mut named = true;
        pool.visit(literal, Cell::has_skolems, |part| named &= part.is_pooled() || skolems.contains(&part));
        if named && predicate.index() < program.predicates.len() && program.shows(predicate, truth != negated)
        {
            found.push((literal, truth != negated));
        }
    };
    for support in supports {
        match support {
            Support::Literal(atom, truth) => add(atom, truth),
            Support::Proof(proof) => stack.push(proof.cell()),
        }
        while let Some(entry) = stack.pop() {
            match ProofId::of(entry) {
                _ if !seen.insert(entry) => {}
                Some(proof) => stack.extend(engine.proofs.entries(proof).iter().rev()),
                None => add(entry, true),
            }
        }
    }
    found
}

pub fn render(
    engine: &Engine,
    mut printer: Printer,
    literals: &[(Cell, bool)],
    limit: Option<usize>,
) -> Result<Model, Reason> {
    let shown = limit.map_or(literals.len(), |limit| limit.min(literals.len()));
    let mut model = Model { literals: Vec::with_capacity(shown), omitted: literals.len() - shown };
    let mut bytes = 0;
    printer.limit = if limit.is_some() { LITERAL_BYTES } else { MODEL_BYTES };
    for &(literal, truth) in &literals[..shown] {
        let (functor, arguments) = engine.pool.parts(literal);
        let mut text = String::from(if truth { "" } else { "not " });
        engine.completion.program[literal_parts(functor).0].signature.write(
            &mut printer,
            &mut text,
            arguments,
        );
        bytes += text.len();
        if bytes > MODEL_BYTES {
            return Err(Reason { cause: Cause::ModelTooLarge, span: None });
        }
        model.literals.push(text);
    }
    Ok(model)
}
