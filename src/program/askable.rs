//! `#askable` inputs, and the replies that are given for them.

use rustc_hash::FxHashMap;

use super::{Atom, Head, Program, Rule, Signature};
use crate::term::{Cell, Functor, Pool, View};

/// A reply. One that is negative may have variables, and then rules out every instance that has not been given.
#[derive(Clone, Debug)]
pub struct Given {
    pub atom: Atom,
    pub holds: bool,
}

impl Program {
    pub fn is_askable(&self, rule: &Rule) -> bool {
        matches!(rule.head, Head::Choice(_)) && self.askables.contains(&rule.body.span)
    }

    /// The atoms of the `#askable` directives.
    pub fn askable_atoms(&self) -> impl Iterator<Item = &Atom> {
        let rules = if self.askables.is_empty() { &[] } else { &self.rules[..] };
        rules.iter().filter(|rule| self.is_askable(rule)).flat_map(|rule| rule.head.atoms())
    }
}

impl Given {
    /// Reads `p(a)`, `-p(a)` or `not(p(a))`. The error says what is wrong with it.
    pub fn of(term: Cell, program: &Program, pool: &mut Pool) -> Result<Self, &'static str> {
        let not = Functor::new(pool.symbol("not"), 1);
        let (holds, term) = pool.matching(term, not).map_or((true, term), |inner| (false, inner[0]));
        let (negated, term) =
            pool.matching(term, Functor::MINUS).map_or((false, term), |inner| (true, inner[0]));
        let (name, arguments) = match term.view() {
            View::Atom(name) => (name, Vec::new()),
            View::Pooled => (pool.functor(term).name(), pool.parts(term).1.to_vec()),
            _ => return Err("is not a literal, such as `p(a)` or `not p(a)`"),
        };
        let signature = Signature { name, arity: arguments.len() as u32, negated, prelude: false };
        let fits = |own: &&Atom| {
            program[own.predicate].signature == signature
                && (term.has_parameters() || is_instance(pool, &arguments, &own.arguments))
        };
        let predicate = program.askable_atoms().find(fits).ok_or("is not `#askable`")?.predicate;
        if holds && term.has_parameters() {
            return Err("has a variable, which only a literal with `not` may have");
        }
        Ok(Self { atom: Atom { predicate, arguments }, holds })
    }
}

/// Whether some terms are an instance of a pattern, whose parameters are apart from theirs.
pub fn is_instance(pool: &Pool, terms: &[Cell], pattern: &[Cell]) -> bool {
    let (mut values, mut pairs) =
        (FxHashMap::default(), Vec::from_iter(pattern.iter().copied().zip(terms.iter().copied())));
    while let Some((part, term)) = pairs.pop() {
        let fits = match part.as_parameter() {
            Some(number) => *values.entry(number).or_insert(term) == term,
            None if !part.has_parameters() || part.is_infinite() => part == term,
            None => pool.matching(term, pool.functor(part)).is_some_and(|arguments| {
                pairs.extend(pool.parts(part).1.iter().copied().zip(arguments.iter().copied()));
                true
            }),
        };
        if !fits {
            return false;
        }
    }
    true
}
