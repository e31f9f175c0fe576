//! The trail: which literals are true, since when, and why.
//!
//! Levels never fall along the trail, and a reason's literals precede the literal they imply. A
//! clause that arrives in mid-search may have been unit for several levels. Its literal is then
//! assigned *late*, at the current level, and assigned again after each backtrack that leaves the
//! clause unit, because no watch would notice.

use index_vec::IndexVec;

use super::arena::ClauseId;
use super::linear::LinearId;
use super::literal::{Lit, Var};
use super::unfounded::LoopId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// A decision, or one that enumeration has flipped.
    Decision,
    Unit,
    /// The other, false, literal of a binary clause.
    Binary(Lit),
    Ternary(Lit, Lit),
    Clause(ClauseId),
    Linear(LinearId),
    Loop(LoopId),
}

#[derive(Clone, Copy)]
struct Origin {
    level: u32,
    position: u32,
    reason: Reason,
}

#[derive(Clone, Copy)]
struct Level {
    start: u32,
    /// How much of the trail had been propagated when the level was opened.
    propagated: u32,
}

#[derive(Clone, Copy)]
struct Late {
    lit: Lit,
    reason: Reason,
    /// The level from which the reason implies the literal.
    due: u32,
    /// The level up to which the literal is known to stay assigned. It never falls along the list.
    held: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    False = -1,
    Open = 0,
    True = 1,
}

#[derive(Clone, Default)]
pub struct Assignment {
    /// Indexed by literal.
    values: Vec<Value>,
    origins: IndexVec<Var, Origin>,
    trail: Vec<Lit>,
    levels: Vec<Level>,
    late: Vec<Late>,
}

impl Assignment {
    pub fn new_var(&mut self) -> Var {
        self.values.extend([Value::Open; 2]);
        self.origins.push(Origin { level: 0, position: 0, reason: Reason::Decision })
    }

    pub fn var_count(&self) -> usize {
        self.origins.len()
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        match self.values[lit.index()] {
            Value::False => Some(false),
            Value::True => Some(true),
            Value::Open => None,
        }
    }

    /// 1 if the literal is true, -1 if it is false, and else 0.
    pub fn sign(&self, lit: Lit) -> i8 {
        self.values[lit.index()] as i8
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] == Value::True
    }

    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] == Value::False
    }

    /// Whether the literal is true at level 0.
    pub fn is_fixed(&self, lit: Lit) -> bool {
        self.is_true(lit) && self.level_of(lit.var()) == 0
    }

    /// Whether the literal became false before this position of the trail.
    pub fn is_false_before(&self, lit: Lit, position: usize) -> bool {
        self.is_false(lit) && self.position_of(lit.var()) < position
    }

    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    pub fn level_of(&self, var: Var) -> u32 {
        self.origins[var].level
    }

    pub fn position_of(&self, var: Var) -> usize {
        self.origins[var].position as usize
    }

    pub fn reason_of(&self, var: Var) -> Reason {
        self.origins[var].reason
    }

    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// The decision of a level that is not empty.
    pub fn decision(&self, level: u32) -> Lit {
        self.trail[self.levels[level as usize - 1].start as usize]
    }

    /// The first literal of a level, unless it is empty.
    pub fn first_at(&self, level: u32) -> Option<Lit> {
        self.trail.get(self.length_at(level - 1)).copied().filter(|lit| self.level_of(lit.var()) == level)
    }

    #[inline(always)]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(self.value(lit).is_none());
        self.values[lit.index()] = Value::True;
        self.values[(!lit).index()] = Value::False;
        self.origins[lit.var()] = Origin { level: self.level(), position: self.trail.len() as u32, reason };
        self.trail.push(lit);
    }

    /// Makes sure that a literal, which is not false, is true at every level from `due` on.
    pub fn imply(&mut self, lit: Lit, reason: Reason, due: u32) {
        if !self.is_true(lit) {
            self.assign(lit, reason);
        }
        if self.level_of(lit.var()) > due {
            self.late.push(Late { lit, reason, due, held: self.level() });
        }
    }

    pub fn open_level(&mut self, propagated: usize) {
        self.levels.push(Level { start: self.trail.len() as u32, propagated: propagated as u32 });
    }

    /// The length of the trail after a backtrack to `level`, before late literals return.
    pub fn length_at(&self, level: u32) -> usize {
        self.levels[level as usize].start as usize
    }

    /// How much of the trail still counts as propagated after a backtrack to `level`.
    pub fn propagated_below(&self, level: u32) -> usize {
        self.levels[level as usize].propagated as usize
    }

    pub fn undo(&mut self, level: u32, mut release: impl FnMut(Lit)) {
        let start = self.levels[level as usize].start as usize;
        for &lit in &self.trail[start..] {
            self.values[lit.index()] = Value::Open;
            self.values[(!lit).index()] = Value::Open;
            release(lit);
        }
        self.trail.truncate(start);
        self.levels.truncate(level as usize);
        let kept = self.late.iter().rposition(|late| late.held <= level).map_or(0, |last| last + 1);
        let end = self.late.len();
        for index in kept..end {
            let Late { lit, reason, due, .. } = self.late[index];
            if due <= level {
                self.imply(lit, reason, due);
            }
        }
        self.late.drain(kept..end);
    }

    /// Visits every reference to a clause that is, or may again become, a reason.
    pub fn for_each_reason_clause(&mut self, mut visit: impl FnMut(&mut ClauseId)) {
        let mut visit = |reason: &mut Reason| {
            if let Reason::Clause(clause) = reason {
                visit(clause);
            }
        };
        for lit in &self.trail {
            let origin = &mut self.origins[lit.var()];
            if origin.level == 0 {
                origin.reason = Reason::Unit;
            }
            visit(&mut origin.reason);
        }
        self.late.iter_mut().for_each(|late| visit(&mut late.reason));
    }
}
