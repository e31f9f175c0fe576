//! The procedure `stable_aux`: tests the suffixes of one permutation in one linear pass.
//!
//! As the candidate loses atoms, the reduct gains rules and its least model grows, so the counters
//! only ever go down. The pass ends once the least model has an atom that the candidate has lost.
//! Unlike the paper's, it tests the empty set, and leaves out the suffixes that belong to other chains.

use index_vec::{IndexVec, index_vec};

use super::family::{Chain, Subset, elements};
use crate::engine::Model;
use crate::engine::rules::{RuleId, Rules};
use crate::ground::propositional::{Atom, Literal};

#[derive(Clone)]
struct LeastModel {
    /// For each rule, the literals of its body that do not hold yet: the paper's `p(C) + n(C)`.
    unmet: IndexVec<RuleId, u32>,
    truth: Vec<bool>,
    /// The permuted atoms that the least model has.
    guessed: Subset,
}

pub struct Sweep<'a> {
    rules: &'a Rules,
    guessed: &'a [Atom],
    /// For each atom, its element as a set; empty if it is not permuted.
    elements: IndexVec<Atom, Subset>,
    constraints: Vec<RuleId>,
    /// The least model for the candidate that has every permuted atom.
    start: LeastModel,
    least: LeastModel,
    queue: Vec<Literal>,
    pub work: u64,
}

impl<'a> Sweep<'a> {
    /// `guessed` has every atom that has a rule and that some rule negates.
    pub fn new(rules: &'a Rules, guessed: &'a [Atom]) -> Self {
        let mut elements = index_vec![0; rules.atom_count()];
        guessed.iter().enumerate().for_each(|(index, &atom)| elements[atom] = 1 << index);
        let unmet = rules.ids().map(|rule| rules.body(rule).len() as u32).collect();
        let least = LeastModel { unmet, truth: vec![false; rules.atom_count()], guessed: 0 };
        let constraints = rules.ids().filter(|&rule| rules.head(rule).is_none()).collect();
        let queue =
            rules.atoms().filter(|&atom| rules.defining(atom).len() == 0).map(Atom::negative).collect();
        let mut sweep =
            Self { rules, guessed, elements, constraints, start: least.clone(), least, queue, work: 0 };
        rules.ids().filter(|&rule| rules.body(rule).is_empty()).for_each(|fact| sweep.fire(fact));
        sweep.close();
        sweep.start = sweep.least.clone();
        sweep
    }

    /// The stable model whose permuted atoms are one of the chain's sets. There is at most one.
    pub fn stable_suffix(&mut self, chain: Chain) -> Option<&[bool]> {
        self.least.unmet.copy_from_slice(&self.start.unmet);
        self.least.truth.copy_from_slice(&self.start.truth);
        self.least.guessed = self.start.guessed;
        self.work += (self.least.unmet.len() + self.least.truth.len()) as u64;

        let mut candidate: Subset = (1 << self.guessed.len()) - 1;
        for element in elements(chain.outside) {
            self.remove(element, &mut candidate)?;
        }
        let mut rest = elements(chain.unmatched);
        while self.least.guessed != candidate {
            self.remove(rest.next()?, &mut candidate)?;
        }
        let model = Model { truth: &self.least.truth, costs: &[] };
        let is_violated = |&rule: &RuleId| self.rules.body(rule).iter().all(|&literal| model.holds(literal));
        (!self.constraints.iter().any(is_violated)).then_some(model.truth)
    }

    /// Removes an element from the candidate. `None` if no smaller candidate can be stable.
    fn remove(&mut self, element: usize, candidate: &mut Subset) -> Option<()> {
        *candidate ^= 1 << element;
        self.queue.push(self.guessed[element].negative());
        self.close();
        (self.least.guessed & !*candidate == 0).then_some(())
    }

    fn close(&mut self) {
        while let Some(literal) = self.queue.pop() {
            for rule in self.rules.using(literal) {
                self.least.unmet[rule] -= 1;
                if self.least.unmet[rule] == 0 {
                    self.fire(rule);
                }
            }
        }
    }

    #[inline]
    fn fire(&mut self, rule: RuleId) {
        if let Some(head) = self.rules.head(rule)
            && !std::mem::replace(&mut self.least.truth[head.index()], true)
        {
            self.least.guessed |= self.elements[head];
            self.queue.push(head.positive());
        }
    }
}
