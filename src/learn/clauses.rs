//! Unit propagation by two watched literals.
//!
//! A clause of two or three literals exists only in the lists of its literals, so visiting it reads nothing else and
//! writes nothing. A longer one lies in the arena, and its first two literals are
//! watched. At a fixpoint a watched literal is false only if the clause has a true literal that either was
//! assigned no later, or is recorded as implied late.

use super::Conflict;
use super::arena::{Arena, ClauseId, Usage};
use super::assignment::{Assignment, Reason};
use super::lists::Lists;
use super::literal::Lit;

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause: while it is true the clause need not be read.
    blocker: Lit,
    clause: ClauseId,
}

/// Another literal of a short clause, and whether the clause is redundant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Implied(u32);

impl Implied {
    fn new(lit: Lit, redundant: bool) -> Self {
        Self(lit.0 << 1 | u32::from(redundant))
    }

    fn lit(self) -> Lit {
        Lit(self.0 >> 1)
    }

    fn usage(self) -> Usage {
        Usage { glue: (self.0 & 1) as u8, ..Usage::default() }
    }
}

#[derive(Clone, Default)]
pub struct Clauses {
    pub arena: Arena,
    /// For each literal, what to visit when it becomes false.
    implied: Lists<Implied>,
    ternaries: Lists<(Implied, Lit)>,
    watches: Lists<Watch>,
    /// Watches that have left the list being visited. They join their new lists afterwards, which may move those.
    moved: Vec<(Lit, Watch)>,
    /// No clause before this one is redundant.
    first_redundant: Option<ClauseId>,
    redundant: usize,
    irredundant_lits: usize,
    /// How much of the trail has been propagated.
    propagated: usize,
}

impl Clauses {
    pub fn propagated(&self) -> usize {
        self.propagated
    }

    /// The trail is cut back, and counts as propagated only up to this length.
    pub fn undo(&mut self, propagated: usize) {
        self.propagated = self.propagated.min(propagated);
    }

    /// The number of long clauses that may be deleted.
    pub fn redundant(&self) -> usize {
        self.redundant
    }

    /// The size of the problem: the total length of the other clauses.
    pub fn irredundant_lits(&self) -> usize {
        self.irredundant_lits
    }

    /// Stores a clause and watches its first two literals. Returns it as a reason for the first.
    pub fn attach(&mut self, lits: &[Lit], usage: Usage) -> Reason {
        let redundant = usage.glue != 0;
        if !redundant {
            self.irredundant_lits += lits.len();
        }
        match *lits {
            [] | [_] => Reason::Unit,
            [first, second] => {
                self.implied.push(first.index(), Implied::new(second, redundant));
                self.implied.push(second.index(), Implied::new(first, redundant));
                Reason::Binary(second)
            }
            [first, second, third] => {
                for (own, next, last) in
                    [(first, second, third), (second, third, first), (third, first, second)]
                {
                    self.ternaries.push(own.index(), (Implied::new(next, redundant), last));
                }
                Reason::Ternary(second, third)
            }
            [first, second, ..] => {
                let clause = self.arena.push(lits, usage);
                self.watches.push(first.index(), Watch { blocker: second, clause });
                self.watches.push(second.index(), Watch { blocker: first, clause });
                if redundant {
                    self.redundant += 1;
                    self.first_redundant.get_or_insert(clause);
                }
                Reason::Clause(clause)
            }
        }
    }

    /// Takes all the clauses away, on a settled level 0.
    pub fn take(&mut self, assignment: &mut Assignment) -> Self {
        assignment.for_each_reason_clause(|_| unreachable!("level 0 needs no reasons"));
        std::mem::replace(self, Self { propagated: self.propagated, ..Self::default() })
    }

    /// Keeps each binary clause once, and lays the lists out for speed.
    pub fn compact(&mut self) {
        for list in 0..self.implied.count() {
            // An irredundant copy sorts first, so that is the one kept.
            self.implied.get_mut(list).sort_unstable();
            let mut last = None;
            self.implied.retain(list, |implied| last.replace(implied.lit()) != Some(implied.lit()));
        }
        self.implied.compact();
        self.ternaries.compact();
        self.watches.compact();
    }

    /// The other literals of the binary clauses that have this one.
    pub fn partners(&self, lit: Lit) -> impl ExactSizeIterator<Item = Lit> {
        self.implied.get(lit.index()).iter().map(|implied| implied.lit())
    }

    /// Every clause that is not garbage.
    pub fn for_each(&self, mut visit: impl FnMut(&[Lit], Usage)) {
        for first in (0..self.implied.count() as u32).map(Lit) {
            for implied in self.implied.get(first.index()).iter().filter(|implied| first < implied.lit()) {
                visit(&[first, implied.lit()], implied.usage());
            }
        }
        for first in (0..self.ternaries.count() as u32).map(Lit) {
            for &(second, third) in self.ternaries.get(first.index()) {
                if first < second.lit().min(third) {
                    visit(&[first, second.lit(), third], second.usage());
                }
            }
        }
        for clause in self.arena.ids(ClauseId::FIRST).filter(|&clause| !self.arena.usage(clause).garbage) {
            visit(self.arena.lits(clause), self.arena.usage(clause));
        }
    }

    /// The long redundant clauses that are not garbage, oldest first.
    pub fn redundant_ids(&self) -> impl Iterator<Item = ClauseId> {
        let clauses = self.arena.ids(self.first_redundant.unwrap_or(self.arena.end()));
        clauses.filter(|&clause| matches!(self.arena.usage(clause), Usage { glue: 1.., garbage: false, .. }))
    }

    /// Deletes the redundant clauses that are marked as garbage, but for those that are reasons.
    pub fn collect_garbage(&mut self, assignment: &mut Assignment) {
        let Some(first) = self.first_redundant else { return };
        assignment.for_each_reason_clause(|&mut clause| {
            if clause >= first {
                self.arena.set_garbage(clause, false);
            }
        });
        // Only the lists that watch one of these clauses have to change.
        let mut lists: Vec<Lit> =
            self.arena.ids(first).flat_map(|clause| &self.arena.lits(clause)[..2]).copied().collect();
        lists.sort_unstable();
        lists.dedup();
        self.arena.compact(first, |destination| {
            let relocate = |clause: &mut ClauseId| {
                *clause < first || destination(*clause).map(|to| *clause = to).is_some()
            };
            assignment.for_each_reason_clause(|clause| _ = relocate(clause));
            for lit in lists {
                self.watches.retain(lit.index(), |watch| relocate(&mut watch.clause));
            }
        });
        self.redundant = self.redundant_ids().count();
    }

    /// Unit propagation, to a fixpoint or a conflict.
    pub(super) fn propagate(
        &mut self,
        assignment: &mut Assignment,
        conflict: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        while let Some(&lit) = assignment.trail().get(self.propagated) {
            let falsified = !lit;
            for implied in self.implied.get(falsified.index()).iter().map(|implied| implied.lit()) {
                match assignment.value(implied) {
                    Some(true) => {}
                    None => assignment.assign(implied, Reason::Binary(falsified)),
                    Some(false) => {
                        conflict.extend([falsified, implied]);
                        return Err(Conflict);
                    }
                }
            }
            for &(second, third) in self.ternaries.get(falsified.index()) {
                let second = second.lit();
                // One test settles the usual case, in which a literal is true or both are open.
                if assignment.sign(second) + assignment.sign(third) >= 0 {
                    continue;
                }
                let (last, other) =
                    if assignment.is_false(second) { (third, second) } else { (second, third) };
                if assignment.is_false(last) {
                    conflict.extend([falsified, second, third]);
                    return Err(Conflict);
                }
                assignment.assign(last, Reason::Ternary(falsified, other));
            }
            if let Some(clause) = self.visit(falsified, assignment) {
                conflict.extend_from_slice(self.arena.lits(clause));
                self.arena.note_use(clause, u8::MAX);
                return Err(Conflict);
            }
            self.propagated += 1;
        }
        Ok(())
    }

    /// Moves each watch away from a false literal, or uses its clause. Returns a false clause.
    #[inline(always)]
    fn visit(&mut self, falsified: Lit, assignment: &mut Assignment) -> Option<ClauseId> {
        let watches = self.watches.get_mut(falsified.index());
        let (mut kept, mut violated) = (0, None);
        for next in 0..watches.len() {
            let watch = watches[next];
            watches[kept] = watch;
            kept += 1;
            if assignment.is_true(watch.blocker) {
                continue;
            }
            let mut clause = self.arena.watched(watch.clause);
            let other = Lit(clause.watches[0].0 ^ clause.watches[1].0 ^ falsified.0);
            watches[kept - 1].blocker = other;
            if assignment.is_true(other) {
                continue;
            }
            if let Some(found) = clause.find(|lit| !assignment.is_false(lit)) {
                let replacement = std::mem::replace(&mut clause.rest[found], falsified);
                *clause.watches = [other, replacement];
                self.moved.push((replacement, Watch { blocker: other, clause: watch.clause }));
                kept -= 1;
            } else if assignment.is_false(other) {
                watches.copy_within(next + 1.., kept);
                violated = Some(watch.clause);
                break;
            } else {
                assignment.assign(other, Reason::Clause(watch.clause));
            }
        }
        if !self.moved.is_empty() {
            self.watches.shorten(falsified.index(), self.moved.len());
            self.moved.iter().for_each(|&(lit, watch)| self.watches.push(lit.index(), watch));
            self.moved.clear();
        }
        violated
    }
}
