//! A default theory (D, W) and its extensions (section 2).

use std::fmt;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::formula::{Formula, Formulas};
use super::strata::Strata;
use crate::syntax::Span;

index_vec::define_index_type! {
    /// A default's place in its theory. It prints as its number, from 1.
    pub struct DefaultId = u32;
}

impl fmt::Display for DefaultId {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        (self.index() + 1).fmt(out)
    }
}

#[derive(Clone, Debug)]
pub struct DefaultRule {
    /// [`Formula::TRUE`] if there is none.
    pub prerequisite: Formula,
    pub justifications: SmallVec<[Formula; 4]>,
    pub consequent: Formula,
    pub span: Span,
}

impl DefaultRule {
    pub(super) fn formulas(&self) -> impl Iterator<Item = Formula> {
        [self.prerequisite, self.consequent].into_iter().chain(self.justifications.iter().copied())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Theory {
    pub formulas: Formulas,
    /// The objective part, W.
    pub facts: Vec<(Formula, Span)>,
    pub defaults: IndexVec<DefaultId, DefaultRule>,
    /// Those of its `.str` file, which have been checked.
    pub given_strata: Option<Strata>,
}

/// An extension, given by its generating defaults in their order in the theory.
#[derive(Clone, Copy, Debug)]
pub struct Extension<'a> {
    pub defaults: &'a [DefaultId],
    /// If not, it holds every formula, and is its theory's only extension.
    pub is_consistent: bool,
}

impl std::ops::Index<DefaultId> for Theory {
    type Output = DefaultRule;

    fn index(&self, default: DefaultId) -> &DefaultRule {
        &self.defaults[default]
    }
}

impl Theory {
    pub fn default_ids(&self) -> impl Iterator<Item = DefaultId> + Clone + use<> {
        self.defaults.indices()
    }

    pub(super) fn justification_free(&self) -> Vec<DefaultId> {
        self.default_ids().filter(|&default| self[default].justifications.is_empty()).collect()
    }

    pub(super) fn fact_conjuncts(&self) -> impl Iterator<Item = Formula> {
        self.facts.iter().flat_map(|&(fact, _)| self.formulas.conjuncts(fact))
    }

    /// The first formula that is not a conjunction of literals, and its statement.
    pub(super) fn disjunction(&self) -> Option<(Formula, Span)> {
        let in_defaults = self.defaults.iter().flat_map(|rule| rule.formulas().map(|part| (part, rule.span)));
        self.facts.iter().copied().chain(in_defaults).find(|&(formula, _)| {
            !self.formulas.conjuncts(formula).iter().all(|&part| self.formulas.is_literal(part))
        })
    }

    /// The facts and then the defaults' consequents, each formula once. The extension that the
    /// defaults generate is the set of their consequences.
    pub fn base(&self, defaults: &[DefaultId]) -> impl Iterator<Item = Formula> {
        let mut seen = FxHashSet::with_capacity_and_hasher(defaults.len(), Default::default());
        let consequents = defaults.iter().map(|&default| self[default].consequent);
        self.facts.iter().map(|fact| fact.0).chain(consequents).filter(move |&formula| seen.insert(formula))
    }

    /// Prints a default so that it reads back.
    pub fn display(&self, default: DefaultId) -> impl fmt::Display {
        let DefaultRule { prerequisite, justifications, consequent, .. } = &self[default];
        fmt::from_fn(move |out| {
            if *prerequisite != Formula::TRUE {
                write!(out, "{} ", self.formulas.display(*prerequisite))?;
            }
            out.write_str(":")?;
            for (position, &justification) in justifications.iter().enumerate() {
                let comma = if position > 0 { "," } else { "" };
                write!(out, "{comma} {}", self.formulas.display(justification))?;
            }
            write!(out, " -> {};", self.formulas.display(*consequent))
        })
    }
}
