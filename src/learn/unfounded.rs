//! Falsifies unfounded sets.
//!
//! The atoms of a set share one reason: the false literals that cut off its external support. It is
//! stored until their level is undone, and is not learnt as a clause.

use super::assignment::{Assignment, Reason};
use super::literal::{Lit, Var};
use super::sources::{Sources, Stored};
use super::{Conflict, Solver};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LoopId(u32);

#[derive(Clone, Default)]
pub struct Loops {
    /// For each stored reason, its level and where its literals start.
    reasons: Vec<(u32, usize)>,
    lits: Vec<Lit>,
    set: Vec<Var>,
    /// Indexed by variable.
    in_set: Vec<bool>,
}

impl Loops {
    pub fn reason(&self, id: LoopId) -> &[Lit] {
        let end = self.reasons.get(id.0 as usize + 1).map_or(self.lits.len(), |&(_, start)| start);
        &self.lits[self.reasons[id.0 as usize].1..end]
    }

    pub fn undo(&mut self, level: u32) {
        while let Some((_, start)) = self.reasons.pop_if(|&mut (stored, _)| stored > level) {
            self.lits.truncate(start);
        }
    }

    /// Whether the support is a conjunction that needs an atom of the set.
    fn is_internal(&self, support: &Stored, sources: &Sources) -> bool {
        support.bound.is_none()
            && sources.terms(support).iter().any(|term| self.in_set[term.lit.var().index()])
    }

    fn insert(&mut self, atom: Var) {
        if !std::mem::replace(&mut self.in_set[atom.index()], true) {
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

    fn store_reason(&mut self, sources: &Sources, assignment: &Assignment, scratch: &mut Vec<Lit>) -> LoopId {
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
        for atom in &self.set {
            self.in_set[atom.index()] = false;
        }
        scratch.retain(|lit| assignment.level_of(lit.var()) > 0);
        Lit::normalize(scratch);
        self.reasons.push((assignment.level(), self.lits.len()));
        self.lits.extend_from_slice(scratch);
        LoopId(self.reasons.len() as u32 - 1)
    }
}

impl Solver {
    /// Makes the unfounded atoms false. Returns whether there were any.
    pub(super) fn falsify_unfounded_set(&mut self) -> Result<bool, Conflict> {
        self.sources.update(&self.assignment);
        // All sets are taken in one round, or many small ones would cost quadratic time.
        for &seed in self.sources.unfounded() {
            if self.assignment.is_false(seed.positive()) {
                continue;
            }
            self.stats.unfounded_sets += 1;
            self.loops.grow_set(seed, &self.sources, &self.assignment);
            let reason = self.loops.store_reason(&self.sources, &self.assignment, &mut self.scratch);
            let true_atoms = self.loops.set.iter().filter(|atom| self.assignment.is_true(atom.positive()));
            if let Some(atom) = true_atoms.min_by_key(|&&atom| self.assignment.position_of(atom)) {
                self.conflict.extend_from_slice(self.loops.reason(reason));
                self.conflict.push(atom.negative());
                return Err(Conflict);
            }
            for atom in &self.loops.set {
                self.assignment.assign(atom.negative(), Reason::Loop(reason));
            }
        }
        Ok(!self.sources.unfounded().is_empty())
    }
}
