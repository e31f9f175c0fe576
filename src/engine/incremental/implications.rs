//! Phases one and two: what a change does to one old model, as far as that can be told without a search.

use rustc_hash::FxHashMap;

use super::store::Store;
use crate::ground::propositional::Atom;
use crate::ground::statement::{Effect, Statement};

/// Phase one. A stable model stays one under a further rule that it satisfies, and without a rule that supported
/// none of its atoms.
pub fn affects(statement: &Statement, added: bool, old: impl Fn(Atom) -> bool + Copy) -> bool {
    let heads_hold = statement.heads.iter().copied().any(old);
    (if added { statement.effect == Effect::Derive && !heads_hold } else { heads_hold })
        && statement.applies_if(old)
}

/// What follows from giving some atoms the values that their rules now call for.
#[derive(Default)]
pub struct Implications {
    pub values: FxHashMap<Atom, bool>,
    /// The heads of the rules that come to apply.
    positive: Vec<Atom>,
    /// The heads of the rules that cease to apply, or that may have lost the reason why they did.
    negative: Vec<Atom>,
    /// One of those rules has no head.
    meets_constraint: bool,
}

impl Implications {
    /// Phase two. `disturbed` has the heads of all the changes that affect the old model.
    pub fn of(disturbed: &[Atom], store: &Store, old: impl Fn(Atom) -> bool + Copy) -> Self {
        let mut found = Self::default();
        for &atom in disturbed {
            let mut value = false;
            for statement in store.support(atom).filter(|statement| statement.applies_if(old)) {
                value |= statement.effect == Effect::Derive || old(atom);
                if statement.effect == Effect::Derive && statement.heads.len() > 1 {
                    found.negative.extend(&statement.heads);
                }
            }
            found.values.insert(atom, value);
        }
        let new = |atom| found.values.get(&atom).copied().unwrap_or_else(|| old(atom));
        for statement in disturbed.iter().flat_map(|&atom| store.usage(atom)) {
            if statement.applies_if(old) {
                found.negative.extend(&statement.heads);
            } else if statement.applies_if(new) {
                found.positive.extend(&statement.heads);
            } else {
                continue;
            }
            found.meets_constraint |= statement.heads.is_empty();
        }
        found
    }

    /// If so, no rule that applies reads a disturbed atom, and the old model with the new values is stable.
    pub fn are_none(&self) -> bool {
        self.positive.is_empty() && self.negative.is_empty() && !self.meets_constraint
    }

    /// The atoms from which phase three starts.
    pub fn sources(&self) -> impl Iterator<Item = Atom> {
        self.values.keys().chain(&self.positive).chain(&self.negative).copied()
    }
}
