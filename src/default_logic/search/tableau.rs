//! The tableau provers of section 3.3, which share no code with the clause-learning core.
//!
//! The root holds the negation of the question. The full prover puts the whole base under it. The local prover adds
//! a formula of the base only once one of its atoms stands on the branch as a literal. The literals of an open branch
//! then satisfy every formula that they touch, so they extend to a countermodel if the base is consistent.
//!
//! Two refinements keep irrelevant disjunctions from doubling the tree. A formula with a side that closes at once is
//! split first, and the second side of a split is skipped if the first closed without using it.

use std::collections::BTreeSet;

use super::prover::Prover;
use crate::default_logic::formula::{Connective, Formula, Formulas, Node};
use crate::limits::{Limits, Stop};

const SPLITS_PER_CHECK: u64 = 1 << 6;

/// The two formulas that one side of a split adds. The second may be [`Formula::TRUE`].
type Side = [Formula; 2];

/// The depth of the latest split that a formula of the branch descends from.
type Origin = Option<usize>;

struct Split {
    /// That of the formula that was split.
    origin: Origin,
    /// The length of the branch above the split.
    length: usize,
    /// `None` once the second side has been entered.
    second: Option<Side>,
    /// The earlier splits that closed the first side.
    used: BTreeSet<usize>,
}

pub struct Tableau<'a> {
    formulas: &'a Formulas,
    limits: &'a Limits,
    base: Vec<Formula>,
    /// For the local prover: the formulas of the base that hold each atom, by its node.
    occurrences: Option<Vec<Vec<Formula>>>,
    branch: Vec<Formula>,
    /// Indexed by formula; `None` for those that are not on the branch.
    origins: Vec<Option<Origin>>,
    splits: Vec<Split>,
    split_count: u64,
}

impl<'a> Tableau<'a> {
    pub fn full(formulas: &'a Formulas, limits: &'a Limits) -> Self {
        let mut origins = vec![None; 2 * formulas.node_count()];
        origins[Formula::TRUE.index()] = Some(None);
        let (base, branch, splits) = Default::default();
        Self { formulas, limits, base, occurrences: None, branch, origins, splits, split_count: 0 }
    }

    pub fn local(formulas: &'a Formulas, limits: &'a Limits) -> Self {
        Self { occurrences: Some(vec![Vec::new(); formulas.node_count()]), ..Self::full(formulas, limits) }
    }

    fn has(&self, formula: Formula) -> bool {
        self.origins[formula.index()].is_some()
    }

    fn cut(&mut self, length: usize) {
        self.branch.drain(length..).for_each(|formula| self.origins[formula.index()] = None);
    }

    /// Adds formulas to the branch, with all that follows with no split. If that closes it, returns the origins of
    /// the two formulas that clash.
    fn extend(&mut self, mut pending: Vec<(Formula, Origin)>) -> Option<[Origin; 2]> {
        while let Some((formula, origin)) = pending.pop() {
            if let Some(other) = self.origins[(!formula).index()] {
                return Some([origin, other]);
            }
            if self.has(formula) {
                continue;
            }
            self.origins[formula.index()] = Some(origin);
            self.branch.push(formula);
            pending.extend(self.formulas.split(formula).into_iter().flatten().map(|part| (part, origin)));
            if let Some(occurrences) = &self.occurrences {
                pending.extend(occurrences[formula.node()].iter().map(|&member| (member, None)));
            }
        }
        None
    }

    fn sides(&self, formula: Formula) -> Option<[Side; 2]> {
        if let Node::Compound(Connective::Iff, left, right) = self.formulas.node(formula) {
            let right = if formula.is_negation() { !right } else { right };
            return Some([[left, right], [!left, !right]]);
        }
        Some(self.formulas.split(!formula)?.map(|denial| [!denial, Formula::TRUE]))
    }

    /// A formula of the branch that has neither of its sides there.
    fn unfulfilled(&self) -> Option<(Formula, [Side; 2])> {
        let mut open = (self.branch.iter())
            .filter_map(|&formula| Some((formula, self.sides(formula)?)))
            .filter(|(_, sides)| !sides.iter().any(|side| side.iter().all(|&part| self.has(part))));
        let closes = |(_, sides): &(_, [Side; 2])| sides.as_flattened().iter().any(|&part| self.has(!part));
        open.clone().find(closes).or_else(|| open.next())
    }

    /// Leaves a closed branch for the next side that is needed. `None` if the whole tableau is closed.
    fn next_side(&mut self, clash: [Origin; 2]) -> Option<Side> {
        let mut used: BTreeSet<usize> = clash.into_iter().flatten().collect();
        loop {
            let depth = used.pop_last()?;
            self.splits.truncate(depth + 1);
            let split = &mut self.splits[depth];
            used.extend(split.origin);
            used.append(&mut split.used);
            if let Some(side) = split.second.take() {
                split.used = used;
                let length = split.length;
                self.cut(length);
                return Some(side);
            }
        }
    }
}

impl Prover for Tableau<'_> {
    fn push(&mut self, formula: Formula) {
        match &mut self.occurrences {
            Some(lists) => {
                self.formulas.atoms(formula).iter().for_each(|atom| lists[atom.node()].push(formula))
            }
            None => self.base.push(formula),
        }
    }

    fn pop(&mut self, formula: Formula) {
        match &mut self.occurrences {
            Some(lists) => self.formulas.atoms(formula).iter().for_each(|atom| _ = lists[atom.node()].pop()),
            None => _ = self.base.pop(),
        }
    }

    fn proves(&mut self, formula: Formula) -> Result<bool, Stop> {
        self.cut(0);
        self.splits.clear();
        let mut pending: Vec<_> = self.base.iter().chain([&!formula]).map(|&root| (root, None)).collect();
        loop {
            let side = if let Some(clash) = self.extend(pending) {
                let Some(side) = self.next_side(clash) else { return Ok(true) };
                side
            } else {
                let Some((formula, [first, second])) = self.unfulfilled() else { return Ok(false) };
                let (origin, length) = (self.origins[formula.index()].flatten(), self.branch.len());
                self.splits.push(Split { origin, length, second: Some(second), used: BTreeSet::new() });
                first
            };
            pending = side.map(|part| (part, Some(self.splits.len() - 1))).into();
            self.split_count += 1;
            if self.split_count.is_multiple_of(SPLITS_PER_CHECK) {
                self.limits.check()?;
            }
        }
    }
}
