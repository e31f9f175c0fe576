//! Falsifies unfounded sets.
//!
//! The atoms of a set share one reason: the false literals that cut off its external support. It is
//! stored until their level is undone, and is not learnt as a clause.

use index_vec::IndexVec;

use super::Conflict;
use super::assignment::{Assignment, Reason};
use super::literal::{Lit, Var};
use super::sources::{Sources, Stored, Support};

index_vec::define_index_type! {
    pub struct LoopId = u32;
}

#[derive(Clone, Default)]
pub struct UnfoundedSets {
    sources: Sources,
    loops: Loops,
}

/// Builds unfounded sets, and stores their reasons.
#[derive(Clone, Default)]
struct Loops {
    /// For each stored reason, its level and where its literals start.
    reasons: IndexVec<LoopId, (u32, usize)>,
    lits: Vec<Lit>,
    set: Vec<Var>,
    in_set: IndexVec<Var, bool>,
    scratch: Vec<Lit>,
}

impl Loops {
    fn reason(&self, id: LoopId) -> &[Lit] {
        let end = self.reasons.get(id + 1).map_or(self.lits.len(), |&(_, start)| start);
        &self.lits[self.reasons[id].1..end]
    }

    fn undo(&mut self, level: u32) {
        while let Some((_, start)) = self.reasons.raw.pop_if(|&mut (stored, _)| stored > level) {
            self.lits.truncate(start);
        }
    }

    /// Whether the support is a conjunction that needs an atom of the set.
    fn is_internal(&self, support: &Stored, sources: &Sources) -> bool {
        support.bound.is_none() && sources.terms(support).iter().any(|term| self.in_set[term.lit.var()])
    }

    fn insert(&mut self, atom: Var) {
        if !std::mem::replace(&mut self.in_set[atom], true) {
            self.set.push(atom);
        }
    }

    /// Grows an unfounded set from one atom: a small one has a short reason.
    fn grow_set(&mut self, seed: Var, sources: &Sources, assignment: &Assignment) {
        self.in_set.resize(assignment.var_count(), false);
        self.set.clear();
        self.insert(seed);
        let mut next = 0;
        while let Some(&atom) = self.set.get(next) {
            next += 1;
            for support in sources.supports(atom) {
                if assignment.is_false(support.body) || self.is_internal(support, sources) {
                    continue;
                }
                let needs = sources
                    .terms(support)
                    .iter()
                    .filter(|term| term.needed && !assignment.is_false(term.lit));
                let unfounded = needs.map(|term| term.lit.var()).filter(|&need| !sources.is_founded(need));
                let wanted = if support.bound.is_some() { usize::MAX } else { 1 };
                unfounded.take(wanted).for_each(|need| self.insert(need));
            }
        }
    }

    fn store_reason(&mut self, sources: &Sources, assignment: &Assignment) -> LoopId {
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.clear();
        let supports = self.set.iter().flat_map(|&atom| sources.supports(atom));
        for support in supports.filter(|support| !self.is_internal(support, sources)) {
            if assignment.is_false(support.body) {
                scratch.push(support.body);
            } else {
                let lits = sources.terms(support).iter().map(|term| term.lit);
                scratch.extend(lits.filter(|&lit| assignment.is_false(lit)));
            }
        }
        for &atom in &self.set {
            self.in_set[atom] = false;
        }
        scratch.retain(|lit| assignment.level_of(lit.var()) > 0);
        Lit::normalize(&mut scratch);
        let id = self.reasons.push((assignment.level(), self.lits.len()));
        self.lits.extend_from_slice(&scratch);
        self.scratch = scratch;
        id
    }
}

impl UnfoundedSets {
    pub fn define(&mut self, atom: Var, supports: &[Support], assignment: &Assignment) {
        self.sources.define(atom, supports, assignment);
    }

    pub fn source(&self, atom: Var) -> Option<usize> {
        self.sources.source(atom)
    }

    pub fn reason(&self, id: LoopId) -> &[Lit] {
        self.loops.reason(id)
    }

    pub fn undo(&mut self, propagated: usize, level: u32) {
        self.sources.undo(propagated, level);
        self.loops.undo(level);
    }

    /// Makes the unfounded atoms false, and adds the number of sets to `count`. Returns whether there were any.
    pub(super) fn propagate(
        &mut self,
        assignment: &mut Assignment,
        conflict: &mut Vec<Lit>,
        count: &mut u64,
    ) -> Result<bool, Conflict> {
        let Self { sources, loops } = self;
        sources.update(assignment);
        // All sets are taken in one round, or many small ones would cost quadratic time.
        for &seed in sources.unfounded() {
            if assignment.is_false(seed.positive()) {
                continue;
            }
            *count += 1;
            loops.grow_set(seed, sources, assignment);
            let reason = loops.store_reason(sources, assignment);
            let true_atoms = loops.set.iter().filter(|atom| assignment.is_true(atom.positive()));
            if let Some(atom) = true_atoms.min_by_key(|&&atom| assignment.position_of(atom)) {
                conflict.extend_from_slice(loops.reason(reason));
                conflict.push(atom.negative());
                return Err(Conflict);
            }
            for atom in &loops.set {
                assignment.assign(atom.negative(), Reason::Loop(reason));
            }
        }
        Ok(!sources.unfounded().is_empty())
    }
}
