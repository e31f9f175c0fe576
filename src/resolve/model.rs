//! Gathers and prints a partial model. Until then it is only references into proofs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::hypothesis::{Hypotheses, Support};
use super::justification::{Statement, Subject};
use super::literal::literal_parts;
use super::proof::Entry;
use super::residue::Constraint;
use super::resolver::Resolver;
use crate::constraint::{Cause, Reason, unguarded};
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

#[derive(Clone, Copy)]
pub struct Shown<'a> {
    predicate: PredicateId,
    arguments: &'a [Cell],
    truth: bool,
    range: Option<&'a Range>,
}

/// Arguments that had skolems, with variables in their place.
pub struct Range {
    case: Cell,
    arguments: Vec<Cell>,
    /// Those on the variables that are not the answer's.
    constraints: Vec<Constraint>,
    names: Vec<(Cell, String)>,
    /// It has a variable that is no witness.
    is_universal: bool,
}

/// By the arguments with skolems that they stand for.
pub type Ranges = FxHashMap<Vec<Cell>, Vec<Range>>;

/// The ranges of the latest proof's literals, for an answer that shares its first variables with the proof, and
/// has `taken` so many in all. `_Some` names a witness,
/// which is one term throughout the model, and `_Any` every term that meets its literal's constraints.
pub fn ranges(
    resolver: &mut Resolver,
    hypotheses: &mut Hypotheses,
    shared: usize,
    taken: usize,
) -> Result<Ranges, Reason> {
    let mut ranges = Ranges::default();
    let shown = gather(resolver, hypotheses.supports()).into_iter().map(|shown| shown.arguments);
    let symbolic = shown.filter(|arguments| arguments.iter().any(|term| term.has_skolems()));
    for arguments in FxHashSet::from_iter(symbolic.map(<[Cell]>::to_vec)) {
        let cases = hypotheses.values_of(resolver, &arguments)?;
        ranges.insert(
            arguments,
            cases.into_iter().map(|case| Range::of(resolver, case, shared, taken)).collect(),
        );
    }
    Ok(ranges)
}

impl Range {
    fn of(resolver: &mut Resolver, case: Cell, shared: usize, variables: usize) -> Self {
        let numbers = (0..shared).chain(variables..).take(resolver.pool.parameter_count(case));
        let case = resolver
            .pool
            .substitute(case, &numbers.map(|number| Cell::parameter(number as u32)).collect::<Vec<_>>());
        let (mut constraints, pool) = (resolver.constraints(case), &*resolver.pool);
        let [witnesses, arguments] = [0, 1].map(|part| pool.argument(unguarded(pool, case).0, part));
        let (witnesses, count) = (pool.parameter_count(witnesses).max(variables), pool.parameter_count(case));
        let mut own = Vec::new();
        pool.parameters(arguments, |number| own.push(number as usize));
        own.retain(|&number| number >= variables);
        constraints.retain(|constraint| {
            let mut is_relevant = false;
            for term in constraint.terms() {
                pool.parameters(term, |number| {
                    is_relevant |=
                        own.contains(&(number as usize)) || (witnesses..count).contains(&(number as usize))
                });
            }
            is_relevant
        });
        let name = |number: usize| match number < witnesses {
            true => format!("_Some{}", number - variables + 1),
            false => format!("_Any{}", number - witnesses + 1),
        };
        let names = (variables..count).map(|number| (Cell::parameter(number as u32), name(number))).collect();
        Self {
            case,
            arguments: pool.parts(arguments).1.to_vec(),
            constraints,
            names,
            is_universal: own.iter().any(|&number| number >= witnesses),
        }
    }
}

/// The literals to be shown, each once, in the order of the proof.
pub fn literals<'a>(
    resolver: &'a Resolver,
    supports: impl Iterator<Item = Support>,
    ranges: &'a Ranges,
) -> Vec<Shown<'a>> {
    let literals = gather(resolver, supports);
    if ranges.is_empty() {
        return literals;
    }
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    for shown in literals {
        let instances = match ranges.get(shown.arguments) {
            // That a determined literal holds wherever it holds goes without saying.
            Some(ranges) => ranges
                .iter()
                .filter(|range| !range.is_universal || resolver.completion[shown.predicate].class.open)
                .map(|range| Shown { arguments: &range.arguments, range: Some(range), ..shown })
                .collect(),
            None => vec![shown],
        };
        found.extend(instances.into_iter().filter(|shown| seen.insert(shown.cells().collect::<Vec<_>>())));
    }
    found
}

impl Shown<'_> {
    fn cells(&self) -> impl Iterator<Item = Cell> {
        let constrained = self.range.filter(|range| !range.constraints.is_empty()).map(|range| range.case);
        let head = Cell::count(self.predicate.index() << 1 | usize::from(self.truth));
        [head, constrained.unwrap_or(Cell::NIL)].into_iter().chain(self.arguments.iter().copied())
    }
}

fn gather<'a>(resolver: &'a Resolver, supports: impl Iterator<Item = Support>) -> Vec<Shown<'a>> {
    let (pool, program) = (&*resolver.pool, resolver.completion.program);
    let (mut seen, mut found, mut stack) = (FxHashSet::default(), Vec::new(), Vec::new());
    let mut add = |(functor, arguments): (Functor, &'a [Cell]), holds: bool| {
        let (predicate, negated) = literal_parts(functor);
        let truth = holds != negated;
        if predicate.index() < program.predicates.len() && program.shows(predicate, truth) {
            found.push(Shown { predicate, arguments, truth, range: None });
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
                Entry::Proof(proof) => stack.extend(resolver.proofs.entries(proof)),
                Entry::Literal(functor, arguments) => add((functor, arguments), true),
            }
        }
    }
    found
}

/// A value that two partial models share exactly when they show the same literals.
pub fn fingerprint(mut literals: Vec<Shown>) -> Vec<Cell> {
    literals.sort_unstable_by(|left, right| left.cells().cmp(right.cells()));
    literals.iter().flat_map(Shown::cells).collect()
}

pub fn statement(
    Shown { predicate, arguments, truth, range }: Shown,
    mut names: Vec<(Cell, String)>,
) -> Statement {
    names.extend(range.iter().flat_map(|range| range.names.iter().cloned()));
    let constraints = range.map(|range| range.constraints.clone()).unwrap_or_default();
    Statement {
        subject: Subject::Atom(predicate),
        negated: !truth,
        arguments: arguments.into(),
        constraints,
        names,
    }
}

pub fn render(
    resolver: &Resolver,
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
        printer.names.extend(literal.range.iter().flat_map(|range| range.names.iter().cloned()));
        resolver.completion.program[literal.predicate].signature.write(
            &mut printer,
            &mut text,
            literal.arguments,
        );
        if let Some(range) = literal.range.filter(|range| !range.constraints.is_empty()) {
            let constraints: Vec<_> = range.constraints.iter().map(|each| each.text(&mut printer)).collect();
            text += &format!(" | {{{}}}", constraints.join(", "));
        }
        bytes += text.len();
        if bytes > MODEL_BYTES {
            return Err(Reason { cause: Cause::ModelTooLarge, span: None });
        }
        model.literals.push(text);
    }
    Ok(model)
}
