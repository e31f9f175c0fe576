//! Forward chaining (section 2), with a record of its stages so that a move redoes only some.
//!
//! Each atom is stamped with the stage of its part that derived it, and the one that first rejected it. Stage
//! 0 is the closure of the Horn rules. Once a rule has its premises and is not applicable, it never will be.
//! So the stamps give the range of stages in which a rule is applicable. After a move, a part keeps its
//! stages up to the first at which the choice of rule may change, and is chained again from there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::layout::{Layout, PartId};
use super::order::{Order, Place};
use crate::engine::rules::RuleId;
use crate::ground::propositional::Atom;

type Stage = u32;

const NEVER: Stage = Stage::MAX;

/// The estimated steps of a visit to a rule or an atom.
const STEPS_A_VISIT: u64 = 16;

#[derive(Clone, Default)]
struct History {
    /// The rule applied at each stage from 1.
    applied: Vec<RuleId>,
    /// In the order of their derivation.
    derived: Vec<Atom>,
}

pub struct Chaining<'a> {
    layout: &'a Layout<'a>,
    derived_at: IndexVec<Atom, Stage>,
    rejected_at: IndexVec<Atom, Stage>,
    /// For each rule with a head, its premises that are not derived.
    missing: IndexVec<RuleId, u32>,
    histories: IndexVec<PartId, History>,
    agenda: BinaryHeap<Reverse<(Place, RuleId)>>,
    /// The parts that the last move touched, each with the first stage that was redone.
    redone: Vec<(PartId, Stage)>,
    /// The rules of the stages that it undid, the latest of each part first.
    undone: Vec<(PartId, RuleId)>,
    /// The atoms of the stages that it undid or made.
    pub touched: Vec<Atom>,
    pub work: u64,
}

impl<'a> Chaining<'a> {
    /// Starts at stage 0, with the closure of the Horn rules.
    pub fn new(layout: &'a Layout<'a>) -> Self {
        let rules = layout.rules;
        let mut chaining = Self {
            layout,
            derived_at: index_vec![NEVER; rules.atom_count()],
            rejected_at: index_vec![NEVER; rules.atom_count()],
            missing: rules.ids().map(|rule| rules.premises(rule).count() as u32).collect(),
            histories: layout.parts().map(|_| History::default()).collect(),
            agenda: BinaryHeap::new(),
            redone: Vec::new(),
            undone: Vec::new(),
            touched: Vec::new(),
            work: 0,
        };
        let mut derived = Vec::new();
        for fact in
            rules.ids().filter(|&rule| rules.body(rule).is_empty()).filter_map(|rule| rules.head(rule))
        {
            chaining.close(fact, 0, &mut derived);
        }
        chaining
    }

    #[inline]
    pub fn is_derived(&self, atom: Atom) -> bool {
        self.derived_at[atom] != NEVER
    }

    /// Chains every part from stage 1.
    pub fn full_pass(&mut self, order: &Order) {
        self.redone.clear();
        self.redone.extend(self.layout.parts().map(|part| (part, 1)));
        self.redo(order);
    }

    /// Redoes the stages that the order's last move affects.
    pub fn follow(&mut self, order: &Order) {
        self.redone.clear();
        for &(rule, before) in order.moved() {
            self.work += STEPS_A_VISIT;
            self.redone.extend(self.first_affected(rule, before, order));
        }
        if self.redone.len() > 1 {
            self.redone.sort_unstable();
            self.redone.dedup_by_key(|&mut (part, _)| part);
        }
        self.redo(order);
    }

    /// Goes back to the stages before the last move.
    pub fn take_back(&mut self) {
        while let Some((part, stage)) = self.redone.pop() {
            self.cut(part, stage);
            while let Some((_, rule)) = self.undone.pop_if(|undone| undone.0 == part) {
                self.apply(part, rule);
            }
        }
    }

    /// The first stage that blocks the rule, or derives or rejects its head.
    #[inline]
    fn settled_at(&self, rule: RuleId) -> Stage {
        let rules = self.layout.rules;
        let head = rules.head(rule).map_or(0, |head| self.derived_at[head].min(self.rejected_at[head]));
        rules.blockers(rule).fold(head, |first, blocker| first.min(self.derived_at[blocker]))
    }

    fn first_affected(&self, rule: RuleId, before: Place, order: &Order) -> Option<(PartId, Stage)> {
        let (part, place) = (self.layout.part(rule)?, order.place(rule));
        let applied = &self.histories[part].applied;
        let premises = self.layout.rules.premises(rule).map(|premise| self.derived_at[premise]);
        let last = self.settled_at(rule).min(applied.len() as Stage);
        let is_affected = |&stage: &Stage| match applied[stage as usize - 1] {
            winner if winner == rule => place > before,
            winner => place < order.place(winner),
        };
        (premises.max().unwrap_or(0).saturating_add(1)..last + 1).find(is_affected).map(|stage| (part, stage))
    }

    fn redo(&mut self, order: &Order) {
        self.undone.clear();
        self.touched.clear();
        for index in 0..self.redone.len() {
            let (part, stage) = self.redone[index];
            let applied = &self.histories[part].applied[stage as usize - 1..];
            self.undone.extend(applied.iter().rev().map(|&rule| (part, rule)));
            self.cut(part, stage);
            self.chain(part, order);
        }
    }

    /// Applies the first applicable rule until there is none.
    fn chain(&mut self, part: PartId, order: &Order) {
        let layout = self.layout;
        self.offer(layout.members(part), order);
        while let Some(Reverse((_, rule))) = self.agenda.pop() {
            let known = self.histories[part].derived.len();
            if self.settled_at(rule) == NEVER && self.apply(part, rule) {
                for index in known..self.histories[part].derived.len() {
                    let atom = self.histories[part].derived[index];
                    self.touched.push(atom);
                    self.offer(layout.dependants(atom), order);
                }
            }
        }
    }

    #[inline]
    fn offer(&mut self, rules: &[RuleId], order: &Order) {
        self.work += STEPS_A_VISIT * rules.len() as u64;
        for &rule in rules {
            if self.missing[rule] == 0 && self.settled_at(rule) == NEVER {
                self.agenda.push(Reverse((order.place(rule), rule)));
            }
        }
    }

    /// Makes the next stage, unless that would derive a rejected atom.
    fn apply(&mut self, part: PartId, rule: RuleId) -> bool {
        let (rules, history) = (self.layout.rules, &mut self.histories[part]);
        history.applied.push(rule);
        let (stage, mut derived) = (history.applied.len() as Stage, std::mem::take(&mut history.derived));
        for blocker in rules.blockers(rule) {
            self.rejected_at[blocker] = self.rejected_at[blocker].min(stage);
        }
        let is_consistent = rules.head(rule).is_some_and(|head| self.close(head, stage, &mut derived));
        self.histories[part].derived = derived;
        if !is_consistent {
            self.cut(part, stage);
        }
        is_consistent
    }

    /// Derives an atom and its closure under the Horn rules, as far as the first rejected atom.
    #[inline]
    fn close(&mut self, atom: Atom, stage: Stage, derived: &mut Vec<Atom>) -> bool {
        let (layout, mut next) = (self.layout, derived.len());
        let mut is_consistent = self.derive(atom, stage, derived);
        // Even after a failure, the counters are updated for each stamped atom, since `cut` will revert them
        // all.
        while let Some(&atom) = derived.get(next) {
            next += 1;
            self.work += STEPS_A_VISIT + layout.dependants(atom).len() as u64;
            for &rule in layout.dependants(atom) {
                self.missing[rule] -= 1;
                if is_consistent && self.missing[rule] == 0 && layout.part(rule).is_none() {
                    is_consistent =
                        layout.rules.head(rule).is_none_or(|head| self.derive(head, stage, derived));
                }
            }
        }
        is_consistent
    }

    #[inline]
    fn derive(&mut self, atom: Atom, stage: Stage, derived: &mut Vec<Atom>) -> bool {
        let is_allowed = self.rejected_at[atom] == NEVER;
        if is_allowed && !self.is_derived(atom) {
            self.derived_at[atom] = stage;
            derived.push(atom);
        }
        is_allowed
    }

    /// Undoes a part's stages from this one on.
    fn cut(&mut self, part: PartId, stage: Stage) {
        let history = &mut self.histories[part];
        while let Some(atom) = history.derived.pop_if(|&mut atom| self.derived_at[atom] >= stage) {
            self.derived_at[atom] = NEVER;
            self.touched.push(atom);
            self.layout.dependants(atom).iter().for_each(|&rule| self.missing[rule] += 1);
        }
        for rule in history.applied.drain(stage as usize - 1..) {
            for blocker in self.layout.rules.blockers(rule) {
                if self.rejected_at[blocker] >= stage {
                    self.rejected_at[blocker] = NEVER;
                }
            }
        }
    }
}
