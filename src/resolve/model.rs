//! Gathers and prints a partial model. Until then it is only references into proofs.

use rustc_hash::FxHashSet;

use super::engine::Engine;
use super::hypothesis::Support;
use super::justification::{Statement, Subject};
use super::literal::literal_parts;
use super::proof::Entry;
use crate::constraint::{Cause, Reason};
use crate::program::PredicateId;
use crate::term::{Cell, Functor, Printer};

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

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shown<'a> {
    predicate: PredicateId,
    arguments: &'a [Cell],
    truth: bool,
}

/// The literals to be shown, each once, in the order of the proof. One about a skolem other than the
/// query's is left out, since it names no term.
pub fn literals<'a>(
    engine: &'a Engine,
    supports: impl Iterator<Item = Support>,
    skolems: &[Cell],
) -> Vec<Shown<'a>> {
    let (pool, program) = (&*engine.pool, engine.completion.program);
    let (mut seen, mut found, mut stack) = (FxHashSet::default(), Vec::new(), Vec::new());
    let mut add = |(functor, arguments): (Functor, &'a [Cell]), holds: bool| {
        let (predicate, negated) = literal_parts(functor);
        let (truth, mut named) = (holds != negated, true);
        for &argument in arguments {
            pool.visit(argument, Cell::has_skolems, |part| {
                named &= part.is_pooled() || skolems.contains(&part)
            });
        }
        if named && predicate.index() < program.predicates.len() && program.shows(predicate, truth) {
            found.push(Shown { predicate, arguments, truth });
        }
    };
    for support in supports {
        match support {
            Support::Literal(atom, truth) => add(pool.parts(atom), truth),
            Support::Proof(proof) => stack.push(Entry::Proof(proof)),
        }
        while let Some(entry) = stack.pop() {
            match entry {
                _ if !seen.insert(entry) => {}
                Entry::Proof(proof) => stack.extend(engine.proofs.entries(proof)),
                Entry::Literal(functor, arguments) => add((functor, arguments), true),
            }
        }
    }
    found
}

/// A value that two partial models share exactly when they show the same literals.
pub fn fingerprint(mut literals: Vec<Shown>) -> Vec<Cell> {
    literals.sort_unstable();
    let cells = literals.into_iter().map(|Shown { predicate, arguments, truth }| {
        [Cell::count(predicate.index() << 1 | usize::from(truth))]
            .into_iter()
            .chain(arguments.iter().copied())
    });
    cells.flatten().collect()
}

pub fn statement(Shown { predicate, arguments, truth }: Shown, names: Vec<(Cell, String)>) -> Statement {
    Statement {
        subject: Subject::Atom(predicate),
        negated: !truth,
        arguments: arguments.into(),
        constraints: Vec::new(),
        names,
    }
}

pub fn render(
    engine: &Engine,
    mut printer: Printer,
    literals: &[Shown],
    limit: Option<usize>,
) -> Result<Model, Reason> {
    let shown = limit.map_or(literals.len(), |limit| limit.min(literals.len()));
    let mut model = Model { literals: Vec::with_capacity(shown), omitted: literals.len() - shown };
    let mut bytes = 0;
    printer.limit = if limit.is_some() { LITERAL_BYTES } else { MODEL_BYTES };
    for literal in &literals[..shown] {
        let mut text = String::from(if literal.truth { "" } else { "not " });
        engine.completion.program[literal.predicate].signature.write(
            &mut printer,
            &mut text,
            literal.arguments,
        );
        bytes += text.len();
        if bytes > MODEL_BYTES {
            return Err(Reason { cause: Cause::ModelTooLarge, span: None });
        }
        model.literals.push(text);
    }
    Ok(model)
}
