//! A user's hints for the decision heuristic, after Gebser et al., "Domain-specific heuristics in answer set
//! programming".
//!
//! A hint applies while its condition is true, unless one of a higher priority does. They are brought up to date
//! from the trail just before each decision.

use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;

use super::phases::Phases;
use super::scores::Scores;
use crate::learn::assignment::Assignment;
use crate::learn::lists::Lists;
use crate::learn::literal::{Lit, Var};

#[derive(Clone, Copy, Debug)]
pub enum Hint {
    /// Variables of a higher level are decided first, whatever their scores.
    Level(i32),
    /// The value to decide, in place of the saved phase.
    Phase(Option<bool>),
    /// Multiplies what a conflict adds to the score.
    Factor(i32),
    /// Is added to the score at once, if the condition holds already.
    Score(i32),
}

impl Hint {
    /// The hint of the same kind that changes nothing.
    fn neutral(self) -> Self {
        match self {
            Self::Level(_) => Self::Level(0),
            Self::Phase(_) => Self::Phase(None),
            Self::Factor(_) => Self::Factor(1),
            Self::Score(_) => Self::Score(0),
        }
    }
}

#[derive(Clone, Copy)]
struct Ranked {
    var: Var,
    hint: Hint,
    priority: u32,
}

type Steered<'a> = (&'a mut Scores, &'a mut Phases);

impl Ranked {
    fn apply(self, (scores, phases): Steered) {
        match self.hint {
            Hint::Level(level) => {
                scores.set_level(self.var, level.clamp(i16::MIN.into(), i16::MAX.into()) as i16)
            }
            Hint::Phase(phase) => phases.force(self.var, phase),
            Hint::Factor(factor) => scores.set_factor(self.var, factor.clamp(0, u16::MAX.into()) as u16),
            Hint::Score(score) => scores.raise(self.var, score.into()),
        }
    }
}

#[derive(Clone, Default)]
pub struct Hints {
    by_condition: Lists<Ranked>,
    in_force: FxHashMap<(Var, Discriminant<Hint>), Ranked>,
    /// The hints that others have replaced, each with the trail position of the condition that did so.
    replaced: Vec<(usize, Ranked)>,
    /// How much of the trail has been read.
    read: usize,
}

impl Hints {
    pub fn is_empty(&self) -> bool {
        self.by_condition.is_empty() && self.in_force.is_empty()
    }

    /// The solver is at level 0.
    pub fn add(
        &mut self,
        (var, hint, priority): (Var, Hint, u32),
        condition: Lit,
        assignment: &Assignment,
        (scores, phases): Steered,
    ) {
        if assignment.is_true(condition) {
            self.enforce(Ranked { var, hint, priority }, (scores, phases));
        } else if !matches!(hint, Hint::Score(_)) {
            self.by_condition.push(condition.index(), Ranked { var, hint, priority });
        }
    }

    /// Returns the hint that this one replaces, unless that has a higher priority and stays.
    fn enforce(&mut self, new: Ranked, (scores, phases): Steered) -> Option<Ranked> {
        let neutral = Ranked { var: new.var, hint: new.hint.neutral(), priority: 0 };
        let current = self.in_force.entry((new.var, discriminant(&new.hint))).or_insert(neutral);
        (new.priority >= current.priority).then(|| {
            new.apply((scores, phases));
            std::mem::replace(current, new)
        })
    }

    pub fn update(&mut self, assignment: &Assignment, (scores, phases): Steered) {
        if self.by_condition.is_empty() {
            return;
        }
        for (position, lit) in assignment.trail().iter().enumerate().skip(self.read) {
            for place in self.by_condition.places(lit.index()) {
                let old = self.enforce(self.by_condition.at(place), (scores, phases));
                self.replaced.extend(old.map(|old| (position, old)));
            }
        }
        self.read = assignment.trail().len();
    }

    /// The trail is cut back to this length.
    pub fn undo(&mut self, length: usize, (scores, phases): Steered) {
        self.read = self.read.min(length);
        while let Some((_, old)) = self.replaced.pop_if(|&mut (position, _)| position >= length) {
            old.apply((scores, phases));
            self.in_force.insert((old.var, discriminant(&old.hint)), old);
        }
    }
}
