//! Keeps the candidate consistent. To the solver `p(X)` and `not p(a)` are unrelated atoms, so opposite
//! literals whose regions meet are looked for, and kept apart.
//!
//! If one is a single atom, a clause says that equal arguments give equal values, and the proof gains a
//! disequality. Two ranges are first asked to agree. Where they cannot, each is narrowed to where it was
//! needed, and then split along the other. Once they coincide, the obligations behind each are instantiated at
//! the other's skolems, and at last at a new one.

use rustc_hash::FxHashMap;

use super::agenda::Goal;
use super::atoms::{AtomId, BodyId, Literal};
use super::candidate::{CandidateModel, Region};
use super::formula::Origin;
use super::skolem::{may_match, skolems_in};
use super::{Prover, Repair};
use crate::constraint::{Cause, Reason};
use crate::learn::Lit;
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Store};

/// A range that has had to give up new atoms in this many rounds may never stop, so its opposite is tried.
/// The number doubles each time.
const ROUNDS_OF_EXCEPTIONS: u32 = 4;

#[derive(Default)]
pub struct Clashes {
    /// For a false atom and a true one: the conjunction that their arguments are equal, if they can be.
    congruences: FxHashMap<[AtomId; 2], Option<BodyId>>,
    /// The preference that two ranges agree.
    agreements: FxHashMap<[AtomId; 2], Lit>,
    /// For a range: in how many rounds it has lost an atom, the latest of those, and the preference against it.
    exceptions: FxHashMap<Literal, (u32, u32, Option<Lit>)>,
    /// The pair that could not be kept apart.
    pub stuck: Option<[Literal; 2]>,
}

impl Clashes {
    pub fn of_ranges(&self) -> usize {
        self.agreements.len()
    }
}

fn literals(pair: [AtomId; 2]) -> [Literal; 2] {
    [Literal::new(pair[0], false), Literal::new(pair[1], true)]
}

impl Prover {
    pub(super) fn separate(
        &mut self,
        resolver: &mut Resolver,
        candidate: &CandidateModel,
    ) -> Result<Repair, Reason> {
        let mut repair = Repair::Needless;
        for [false_atoms, true_atoms] in candidate.atoms.values() {
            let is_symbolic = |atom: &AtomId| self.atoms[*atom].key.has_skolems();
            let symbolic: Vec<_> = true_atoms.iter().copied().filter(is_symbolic).collect();
            for &negative in false_atoms {
                let key = self.atoms[negative].key;
                for &positive in if key.has_skolems() { true_atoms } else { &symbolic } {
                    if may_match(resolver.pool, key, self.atoms[positive].key) {
                        repair = repair.or(self.keep_apart(resolver, candidate, [negative, positive])?);
                    }
                }
            }
        }
        Ok(repair)
    }

    fn keep_apart(
        &mut self,
        resolver: &mut Resolver,
        candidate: &CandidateModel,
        pair: [AtomId; 2],
    ) -> Result<Repair, Reason> {
        let keys = pair.map(|atom| self.atoms[atom].key);
        let regions =
            [self.region(resolver, candidate, keys[0])?, self.region(resolver, candidate, keys[1])?];
        let mut goals = regions.each_ref().map(|region| region.inside(resolver, Cell::parameter(0))).to_vec();
        goals.extend(
            self.constraints_on(candidate, &[&regions[0].witnesses[..], &regions[1].witnesses].concat()),
        );
        if !self.theory.is_satisfiable(resolver, goals)? {
            return Ok(Repair::Needless);
        }
        let is_mended = match regions.each_ref().map(|region| region.is_point()) {
            [false, false] => self.reconcile(resolver, candidate, pair, [&regions[0], &regions[1]])?,
            points => {
                let is_new = !self.clashes.congruences.contains_key(&pair);
                if let Some(side) = points.iter().position(|&is_point| !is_point).filter(|_| is_new) {
                    self.count_exception(literals(pair)[side]);
                }
                // Another pair may have asked for the same disequality in this round.
                self.congruence(resolver, pair)?.is_some_and(|body| self.agenda.add(Goal::Refute(body)))
            }
        };
        if is_mended {
            return Ok(Repair::Made);
        }
        self.clashes.stuck = Some(literals(pair));
        Ok(Repair::Impossible(Cause::Symbolic))
    }

    /// Gives the solver the clause that the two atoms agree if their arguments are equal.
    fn congruence(&mut self, resolver: &mut Resolver, pair: [AtomId; 2]) -> Result<Option<BodyId>, Reason> {
        if let Some(&known) = self.clashes.congruences.get(&pair) {
            return Ok(known);
        }
        let equation = resolver.goals().equation(self.atoms[pair[0]].key, self.atoms[pair[1]].key, true);
        let equalities =
            self.ways(resolver, &[equation], Origin { owner: self.atoms[pair[0]].owner, depth: 0 })?.pop();
        let body = equalities.map(|equalities| {
            self.forbid(&[&equalities[..], &literals(pair)].concat());
            self.atoms.add_conjunction(&equalities)
        });
        self.clashes.congruences.insert(pair, body);
        Ok(body)
    }

    fn count_exception(&mut self, range: Literal) {
        let (count, latest, old) = self.clashes.exceptions.get(&range).copied().unwrap_or_default();
        let count = count + u32::from(count == 0 || latest != self.rounds);
        let mut preference = old;
        if latest != self.rounds && count >= ROUNDS_OF_EXCEPTIONS && count.is_power_of_two() {
            self.preferences.retain(|&lit| Some(lit) != old);
            preference = Some(self.prefer_without(&[range]));
        }
        self.clashes.exceptions.insert(range, (count, self.rounds, preference));
    }

    /// Takes the next step with two ranges that meet. False if there is none.
    fn reconcile(
        &mut self,
        resolver: &mut Resolver,
        candidate: &CandidateModel,
        pair: [AtomId; 2],
        regions: [&Region; 2],
    ) -> Result<bool, Reason> {
        if !self.clashes.agreements.contains_key(&pair) {
            let preference = self.prefer_without(&literals(pair));
            self.clashes.agreements.insert(pair, preference);
            return Ok(true);
        }
        let keys = pair.map(|atom| self.atoms[atom].key);
        let generics = self.skolems.generics_among(&skolems_in(resolver.pool, &keys));
        if self.narrow(candidate, &generics) {
            return Ok(true);
        }
        for (key, other) in keys.into_iter().zip([regions[1], regions[0]]) {
            let arguments = resolver.pool.arguments_of(key);
            let mut goals = other.outside(resolver, arguments);
            goals.extend(self.constraints_on(candidate, &skolems_in(resolver.pool, &goals)));
            if self.theory.is_satisfiable(resolver, goals)? {
                let inside = other.inside(resolver, arguments);
                let atom = self.theory_literal(resolver, inside, self.atoms[pair[0]].owner).atom();
                if !self.atoms[atom].wanted {
                    self.agenda.add(Goal::Settle(atom));
                    return Ok(true);
                }
            }
        }
        let mut is_new = !self.clashes.congruences.contains_key(&pair);
        if let Some(body) = self.congruence(resolver, pair)? {
            is_new |= self.agenda.add(Goal::Distinguish(body));
        }
        for [from, to] in [keys, [keys[1], keys[0]]] {
            let replacements = self.matching(resolver, from, to);
            if self.copy_instances(resolver, &replacements)? {
                self.must_restart = true;
                is_new = true;
            }
        }
        if !is_new && self.resample(resolver, &generics)? {
            (self.must_restart, is_new) = (true, true);
        }
        Ok(is_new)
    }

    /// Has the proof rely on what is only asserted of some generic skolems. True if that is new to the candidate.
    fn narrow(&mut self, candidate: &CandidateModel, generics: &[Cell]) -> bool {
        let (mut asserted, known) = (self.agenda.asserted.clone(), candidate.bounds(generics));
        asserted.retain(|literal| {
            !known.contains(literal)
                && self.atoms.skolems(*literal).iter().any(|skolem| generics.contains(skolem))
        });
        asserted.iter().for_each(|&literal| self.want(literal));
        !asserted.is_empty()
    }

    /// Values for the generic skolems of one atom that make it the other, as far as there are any.
    fn matching(&self, resolver: &mut Resolver, from: Cell, to: Cell) -> Vec<(Cell, Cell)> {
        let (mut store, skolems) = (Store::default(), skolems_in(resolver.pool, &[from]));
        let variable = |&skolem: &Cell| {
            (skolem, if self.skolems.is_generic(skolem) { store.variable() } else { skolem })
        };
        let mut pairs: Vec<_> = skolems.iter().map(variable).collect();
        let live = store.thaw_skolems(resolver.pool, from, &mut Vec::new(), &mut pairs);
        for position in 0..resolver.pool.functor(to).arity() {
            store.unify(
                resolver.pool,
                store.argument(resolver.pool, live, position),
                resolver.pool.argument(to, position),
            );
        }
        let values = pairs.into_iter().map(|(skolem, value)| (skolem, store.freeze(resolver.pool, value)));
        values.filter(|&(skolem, value)| skolem != value && !value.has_parameters()).collect()
    }
}
