//! The partial model that a finished agenda stands for.
//!
//! Its constraints are the theory literals that the proof relies on. For fixed values of the witnesses, it has
//! each justified literal at every value of its generic skolems that meets them. That set of atoms is the
//! literal's *region*. The reasons of a literal hold throughout its region, since they are justified too.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Prover;
use super::atoms::{AtomId, Kind, Literal};
use super::skolem::{SkolemSet, skolems_in};
use super::theory::connected;
use crate::constraint::Reason;
use crate::program::PredicateId;
use crate::resolve::resolver::Resolver;
use crate::term::Cell;

#[derive(Default)]
pub struct CandidateModel {
    /// Each predicate's false atoms and its true ones, in the order of the proof.
    pub atoms: FxHashMap<PredicateId, [Vec<AtomId>; 2]>,
    pub obligations: Vec<AtomId>,
    /// The constraints on witnesses alone.
    pub fixed: Vec<Literal>,
    /// The others, and a forest that joins the generic skolems that constrain each other.
    ranging: Vec<(Literal, Cell)>,
    parents: FxHashMap<Cell, Cell>,
}

/// The values that a tuple of terms takes, given those of some witnesses.
pub struct Region {
    pub witnesses: SkolemSet,
    /// Of the pair of the witnesses' tuple and the tuple of terms. None if the terms have no generic skolem.
    cases: Option<Vec<Cell>>,
    terms: Cell,
}

/// The regions worked out so far, by their terms and the constraints on those.
pub type Regions = FxHashMap<(Cell, Vec<Literal>), Arc<Region>>;

impl Region {
    pub fn is_point(&self) -> bool {
        self.cases.is_none()
    }

    /// The frozen goal that a tuple lies in it.
    pub fn inside(&self, resolver: &mut Resolver, tuple: Cell) -> Cell {
        let Some(cases) = &self.cases else { return resolver.goals().equation(tuple, self.terms, true) };
        let pair = resolver.goals().with_skolems(&self.witnesses, tuple);
        resolver.goals().one_of(pair, cases.clone())
    }

    /// The frozen goals that a tuple lies outside it.
    pub fn outside(&self, resolver: &mut Resolver, tuple: Cell) -> Vec<Cell> {
        let Some(cases) = &self.cases else {
            return vec![resolver.goals().equation(tuple, self.terms, false)];
        };
        let pair = resolver.goals().with_skolems(&self.witnesses, tuple);
        cases.iter().map(|&case| resolver.goals().exclusion(pair, case)).collect()
    }
}

impl CandidateModel {
    pub(super) fn of(prover: &Prover) -> Self {
        let mut candidate = Self::default();
        for (literal, _) in prover.agenda.justified() {
            let atom = &prover.atoms[literal.atom()];
            match &atom.kind {
                Kind::Call => candidate.atoms.entry(atom.owner).or_default()
                    [usize::from(literal.is_positive())]
                .push(literal.atom()),
                Kind::Exists if atom.is_quantified() && !literal.is_positive() => {
                    candidate.obligations.push(literal.atom())
                }
                Kind::Theory(theory) => {
                    let mut linked = prover.skolems.generics_among(&theory.skolems);
                    let Some(&first) = linked.first() else {
                        candidate.fixed.push(literal);
                        continue;
                    };
                    // A constraint on a dependent witness decides where it exists, and so bears on its context.
                    while let Some(generic) = linked.pop() {
                        linked.extend_from_slice(prover.skolems.context(generic));
                        let roots = [candidate.root(first), candidate.root(generic)];
                        if roots[0] != roots[1] {
                            candidate.parents.insert(roots[0].max(roots[1]), roots[0].min(roots[1]));
                        }
                    }
                    candidate.ranging.push((literal, first));
                }
                _ => {}
            }
        }
        for place in 0..candidate.ranging.len() {
            candidate.ranging[place].1 = candidate.root(candidate.ranging[place].1);
        }
        candidate
    }

    fn root(&self, mut generic: Cell) -> Cell {
        while let Some(&parent) = self.parents.get(&generic) {
            generic = parent;
        }
        generic
    }

    /// The constraints that bound the generic ones among some skolems.
    pub fn bounds(&self, skolems: &[Cell]) -> Vec<Literal> {
        let roots: SkolemSet = skolems.iter().map(|&skolem| self.root(skolem)).collect();
        self.ranging.iter().filter(|(_, root)| roots.contains(root)).map(|&(literal, _)| literal).collect()
    }
}

impl Prover {
    /// The frozen goals that the candidate puts on some skolems, and on those that they are linked to.
    pub(super) fn constraints_on(&self, candidate: &CandidateModel, skolems: &[Cell]) -> Vec<Cell> {
        let mut literals = candidate.bounds(skolems);
        let linked = literals.iter().flat_map(|&literal| self.atoms.skolems(literal));
        let seeds: Vec<_> = skolems.iter().chain(linked).copied().collect();
        literals.extend(connected(&self.atoms, &candidate.fixed, &seeds));
        self.atoms.goals(&literals)
    }

    /// The region of a frozen literal's arguments.
    pub(super) fn region(
        &mut self,
        resolver: &mut Resolver,
        candidate: &CandidateModel,
        key: Cell,
    ) -> Result<Arc<Region>, Reason> {
        let terms = resolver.pool.arguments_of(key);
        let skolems = skolems_in(resolver.pool, &[terms]);
        if !skolems.iter().any(|&skolem| self.skolems.is_generic(skolem)) {
            return Ok(Arc::new(Region { witnesses: skolems, cases: None, terms }));
        }
        let entry = (terms, candidate.bounds(&skolems));
        if let Some(known) = self.regions.get(&entry) {
            return Ok(known.clone());
        }
        let goals = self.atoms.goals(&entry.1);
        let witnesses =
            self.skolems.witnesses_among(&skolems_in(resolver.pool, &[&goals[..], &[terms]].concat()));
        let pair = resolver.goals().with_skolems(&witnesses, terms);
        let region =
            Arc::new(Region { witnesses, cases: Some(self.theory.cases(resolver, pair, &goals)?), terms });
        self.regions.insert(entry, region.clone());
        Ok(region)
    }
}
