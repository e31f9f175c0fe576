//! The template `stable(P, L)` of section 3, on an explicit stack.
//!
//! The sets of a collection may overlap. A model belongs to the first set that it is consistent with,
//! at every level, which gives it one leaf and needs no record of the models found.
//!
//! Every thread and every shard walks the top of the tree. The subtrees below it, and the leaves
//! within it, are the parts that they share out.

use super::class::{Class, Classifier, Strategy};
use super::collection::{Collection, Set};
use super::residual::{Cause, Conflict, Residual};
use super::unfounded::{Loops, Unfounded};
use crate::engine::parallel::{Halt, Worker};
use crate::engine::rules::Rules;

/// Subtrees differ widely in size, so a shard gets about this many.
const PARTS: u64 = 512;

/// The estimated steps of a call of `complete` for each atom that it may read. It paces the limit checks.
const STEPS_AN_ATOM: usize = 4;

/// A node whose children are being visited.
struct Frame {
    collection: Collection,
    /// The sets that have been entered.
    entered: usize,
    /// The size of `L` at the node.
    literals: usize,
    classifier: Classifier,
    /// How many parts each child should make; 0 inside a part.
    parts: u64,
    /// Whether a model under the current set, here or further up, may belong to an earlier one.
    overlapping: bool,
}

pub struct Search<'a> {
    residual: Residual<'a>,
    unfounded: Unfounded<'a>,
    strategy: Strategy,
    class: Class,
    stack: Vec<Frame>,
    leaves: u64,
    /// How many collections each of the paper's cases has returned.
    cases: Vec<(&'static str, u64)>,
}

impl<'a> Search<'a> {
    pub fn new(rules: &'a Rules, loops: &'a Loops, strategy: Strategy, class: Class) -> Self {
        let (residual, unfounded) = (Residual::new(rules), Unfounded::new(loops));
        Self { residual, unfounded, strategy, class, stack: Vec::new(), leaves: 0, cases: Vec::new() }
    }

    pub fn run(mut self, worker: &mut Worker) -> Result<(), Halt> {
        let result = self.explore(worker);
        worker.tally.record("leaves", self.leaves);
        worker.tally.record("facts", self.residual.assigned(Cause::Fact));
        worker.tally.record("atoms_without_rules", self.residual.assigned(Cause::NoRule));
        worker.tally.record("forced_by_constraints", self.residual.assigned(Cause::Constraint));
        worker.tally.record("unfounded_atoms", self.residual.assigned(Cause::Unfounded));
        self.cases.sort_unstable();
        self.cases.iter().for_each(|&(case, count)| worker.tally.record(case, count));
        result
    }

    fn explore(&mut self, worker: &mut Worker) -> Result<(), Halt> {
        let root = self.residual.start();
        self.visit(root, Classifier::new(self.class), PARTS * worker.shard().count(), worker)?;
        while let [above @ .., frame] = &mut self.stack[..] {
            worker.check_limits(self.residual.work)?;
            let Some(set) = frame.collection.sets.get(frame.entered) else {
                self.stack.pop();
                continue;
            };
            frame.overlapping = above.last().is_some_and(|parent| parent.overlapping)
                || frame.collection.overlaps_earlier(frame.entered);
            frame.entered += 1;
            self.residual.undo(frame.literals);
            let extended = self.residual.extend(set.iter().copied(), Cause::Branch);
            let (classifier, parts) = (frame.classifier, frame.parts);
            self.visit(extended, classifier, parts, worker)?;
        }
        Ok(())
    }

    fn visit(
        &mut self,
        extended: Result<(), Conflict>,
        mut classifier: Classifier,
        parts: u64,
        worker: &mut Worker,
    ) -> Result<(), Halt> {
        if parts == 1 && !worker.claim() {
            return Ok(());
        }
        let is_consistent = extended.and_then(|()| self.unfounded.falsify(&mut self.residual)).is_ok();
        let literals = self.residual.trail().len();
        if is_consistent && !self.residual.is_decided() {
            let collection = self.strategy.complete(&mut self.residual, &mut classifier, worker)?;
            self.residual.work += (STEPS_AN_ATOM * (self.residual.truth().len() - literals)) as u64;
            match self.cases.iter_mut().find(|case| case.0 == collection.case) {
                Some(case) => case.1 += 1,
                None => self.cases.push((collection.case, 1)),
            }
            if !collection.sets.is_empty() {
                let parts = if parts > 1 { parts.div_ceil(collection.sets.len() as u64) } else { 0 };
                self.stack.push(Frame {
                    collection,
                    entered: 0,
                    literals,
                    classifier,
                    parts,
                    overlapping: false,
                });
                return Ok(());
            }
        }
        if parts <= 1 || worker.claim() {
            self.leaves += 1;
            if is_consistent && self.residual.is_decided() && !self.belongs_elsewhere() {
                worker.found(self.residual.truth())?;
            }
        }
        Ok(())
    }

    /// Whether the model at a leaf is consistent with a set before one of those that led to it.
    fn belongs_elsewhere(&self) -> bool {
        let fits = |set: &Set| set.iter().all(|&literal| self.residual.holds(literal));
        let mut frames = self.stack.iter().rev().take_while(|frame| frame.overlapping);
        frames.any(|frame| frame.collection.sets[..frame.entered - 1].iter().any(fits))
    }
}
