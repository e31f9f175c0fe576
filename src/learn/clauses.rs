//! Clause storage and unit propagation by two watched literals.
//!
//! A binary clause exists only as two implications. A longer one lies in the arena, after a header, and its
//! first two literals are watched. At a fixpoint a watched literal is false only if the clause has a true
//! literal that either was assigned no later, or is recorded as implied late.

use super::Conflict;
use super::assignment::{Assignment, Reason};
use super::literal::Lit;

/// The words of a header: the length, where the last search for a watch ended, and the [`Usage`].
const LENGTH: usize = 0;
const CURSOR: usize = 1;
const USAGE: usize = 2;
const HEADER: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ClauseId(u32);

/// How useful a clause has been, which decides whether it is deleted.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// The fewest levels that a redundant clause has spanned (its LBD); 0 if it must be kept.
    pub glue: u8,
    pub garbage: bool,
    /// The conflicts that it has taken part in, halved at each reduction.
    pub uses: u16,
}

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause: while it is true the clause need not be read.
    blocker: Lit,
    clause: ClauseId,
}

/// What to visit when a literal becomes false.
#[derive(Clone, Default)]
struct Watches {
    implied: Vec<Lit>,
    long: Vec<Watch>,
}

#[derive(Clone, Default)]
pub struct Clauses {
    /// Header words are stored as literals, so that a clause is a plain slice.
    arena: Vec<Lit>,
    watches: Vec<Watches>,
    redundant: usize,
    irredundant: usize,
    /// How much of the trail has been propagated.
    propagated: usize,
}

impl Clauses {
    pub fn new_var(&mut self) {
        self.watches.resize_with(self.watches.len() + 2, Watches::default);
    }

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

    pub fn irredundant(&self) -> usize {
        self.irredundant
    }

    /// Stores a clause and watches its first two literals. Returns it as a reason for the first.
    pub fn attach(&mut self, lits: &[Lit], glue: u8) -> Reason {
        self.irredundant += usize::from(glue == 0);
        match *lits {
            [] | [_] => Reason::Unit,
            [first, second] => {
                self.watches[first.index()].implied.push(second);
                self.watches[second.index()].implied.push(first);
                Reason::Binary(second)
            }
            [first, second, ..] => {
                let clause =
                    ClauseId(u32::try_from(self.arena.len()).expect("clauses take less than 16 GiB"));
                self.arena.extend([Lit(lits.len() as u32), Lit(2), Lit(0)]);
                self.arena.extend_from_slice(lits);
                self.set_usage(clause, Usage { glue, garbage: false, uses: 1 });
                self.watches[first.index()].long.push(Watch { blocker: second, clause });
                self.watches[second.index()].long.push(Watch { blocker: first, clause });
                self.redundant += usize::from(glue != 0);
                Reason::Clause(clause)
            }
        }
    }

    pub fn lits(&self, clause: ClauseId) -> &[Lit] {
        let start = clause.0 as usize;
        &self.arena[start + HEADER..][..self.arena[start + LENGTH].index()]
    }

    /// Keeps each binary clause once.
    pub fn merge_binaries(&mut self) {
        for watches in &mut self.watches {
            watches.implied.sort_unstable_by_key(|lit| lit.index());
            watches.implied.dedup();
        }
    }

    /// The number of binary clauses that have this literal.
    pub fn binaries_with(&self, lit: Lit) -> usize {
        self.watches[lit.index()].implied.len()
    }

    pub fn usage(&self, clause: ClauseId) -> Usage {
        let word = self.arena[clause.0 as usize + USAGE].0;
        Usage { glue: word as u8, garbage: word & 1 << 8 != 0, uses: (word >> 16) as u16 }
    }

    pub fn set_usage(&mut self, clause: ClauseId, usage: Usage) {
        let word = u32::from(usage.glue) | u32::from(usage.garbage) << 8 | u32::from(usage.uses) << 16;
        self.arena[clause.0 as usize + USAGE] = Lit(word);
    }

    /// Records that the clause took part in a conflict, in which it spanned `glue` levels.
    pub fn note_use(&mut self, clause: ClauseId, glue: u8) {
        let usage = self.usage(clause);
        self.set_usage(
            clause,
            Usage { glue: usage.glue.min(glue), uses: usage.uses.saturating_add(1), ..usage },
        );
    }

    /// The long clauses, oldest first.
    pub fn ids(&self) -> impl Iterator<Item = ClauseId> {
        let stored = |start: usize| (start < self.arena.len()).then_some(ClauseId(start as u32));
        std::iter::successors(stored(0), move |&last| {
            stored(last.0 as usize + HEADER + self.lits(last).len())
        })
    }

    /// Deletes the clauses marked as garbage, none of which may be a reason.
    pub fn collect_garbage(&mut self, assignment: &mut Assignment) {
        // The cursor of a surviving clause holds its new address until it has moved.
        let (mut from, mut to) = (0, 0);
        while from < self.arena.len() {
            let (size, usage) =
                (HEADER + self.arena[from + LENGTH].index(), self.usage(ClauseId(from as u32)));
            if usage.garbage {
                self.redundant -= usize::from(usage.glue != 0);
            } else {
                self.arena[from + CURSOR] = Lit(to as u32);
                to += size;
            }
            from += size;
        }
        assignment.for_each_reason_clause(|clause| clause.0 = self.arena[clause.0 as usize + CURSOR].0);
        for index in 0..self.watches.len() {
            let mut long = std::mem::take(&mut self.watches[index].long);
            long.retain_mut(|watch| {
                let garbage = self.usage(watch.clause).garbage;
                watch.clause.0 = self.arena[watch.clause.0 as usize + CURSOR].0;
                !garbage
            });
            self.watches[index].long = long;
        }
        from = 0;
        while from < self.arena.len() {
            let size = HEADER + self.arena[from + LENGTH].index();
            if !self.usage(ClauseId(from as u32)).garbage {
                let address = std::mem::replace(&mut self.arena[from + CURSOR], Lit(2));
                self.arena.copy_within(from..from + size, address.index());
            }
            from += size;
        }
        self.arena.truncate(to);
    }

    /// Unit propagation, to a fixpoint or a conflict.
    pub(super) fn propagate(
        &mut self,
        assignment: &mut Assignment,
        conflict: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        while let Some(&lit) = assignment.trail().get(self.propagated) {
            let falsified = !lit;
            let watches = &mut self.watches[falsified.index()];
            for &implied in &watches.implied {
                match assignment.value(implied) {
                    Some(true) => {}
                    None => assignment.assign(implied, Reason::Binary(falsified)),
                    Some(false) => {
                        conflict.extend([falsified, implied]);
                        return Err(Conflict);
                    }
                }
            }
            if !watches.long.is_empty() {
                let mut long = std::mem::take(&mut watches.long);
                let violated = self.visit(falsified, &mut long, assignment);
                self.watches[falsified.index()].long = long;
                if let Some(clause) = violated {
                    conflict.extend_from_slice(self.lits(clause));
                    self.note_use(clause, u8::MAX);
                    return Err(Conflict);
                }
            }
            self.propagated += 1;
        }
        Ok(())
    }

    /// Moves each watch away from a false literal, or uses its clause. Returns a false clause.
    #[inline(always)]
    fn visit(
        &mut self,
        falsified: Lit,
        list: &mut Vec<Watch>,
        assignment: &mut Assignment,
    ) -> Option<ClauseId> {
        let watches = list.as_mut_slice();
        let mut kept = 0;
        for next in 0..watches.len() {
            let watch = watches[next];
            watches[kept] = watch;
            kept += 1;
            if assignment.is_true(watch.blocker) {
                continue;
            }
            let stored = &mut self.arena[watch.clause.0 as usize..];
            let [length, cursor, _, first, second, rest @ ..] = stored else {
                unreachable!("a stored clause has a header and two literals")
            };
            let other = Lit(first.0 ^ second.0 ^ falsified.0);
            watches[kept - 1].blocker = other;
            if assignment.is_true(other) {
                continue;
            }
            // Going on from where the last search ended keeps long clauses from costing quadratic time.
            let (rest, from) = (&mut rest[..length.index() - 2], cursor.index() - 2);
            let open = |lit: &Lit| !assignment.is_false(*lit);
            let ahead = rest[from..].iter().position(open).map(|offset| from + offset);
            if let Some(found) = ahead.or_else(|| rest[..from].iter().position(open)) {
                let replacement = rest[found];
                *cursor = Lit(found as u32 + 2);
                (*first, *second, rest[found]) = (other, replacement, falsified);
                self.watches[replacement.index()].long.push(Watch { blocker: other, clause: watch.clause });
                kept -= 1;
            } else if assignment.is_false(other) {
                list.drain(kept..=next);
                return Some(watch.clause);
            } else {
                assignment.assign(other, Reason::Clause(watch.clause));
            }
        }
        list.truncate(kept);
        None
    }
}
