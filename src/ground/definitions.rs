//! Which atoms of a growing ground program have rules, which are external, and which can no longer get a rule.
//!
//! Once a solver has seen an atom, it has its completion. The atom is then *sealed*, and a further rule for it is
//! a redefinition, unless it was external at the time.

use rustc_hash::FxHashSet;

use super::propositional::{Atom, GroundProgram};
use crate::program::External;

#[derive(Default)]
pub struct Definitions {
    has_rule: Vec<bool>,
    /// How many rules that reflects.
    rules: usize,
    /// The atoms that were external when the program was last sealed, and those declared since.
    open: FxHashSet<Atom>,
    sealed: usize,
}

/// The number of a rule, and its sealed head atom.
pub struct Redefinition(pub usize, pub Atom);

impl Definitions {
    /// Takes note of the rules that have been added since the last call.
    pub fn follow(&mut self, program: &GroundProgram) -> Result<(), Redefinition> {
        self.has_rule.resize(program.atom_count(), false);
        for number in std::mem::replace(&mut self.rules, program.rule_count())..program.rule_count() {
            for &atom in program.rule(number).head.atoms() {
                if atom.index() < self.sealed && !self.open.contains(&atom) {
                    return Err(Redefinition(number, atom));
                }
                self.has_rule[atom.index()] = true;
            }
        }
        Ok(())
    }

    pub fn has_rule(&self, atom: Atom) -> bool {
        self.has_rule.get(atom.index()) == Some(&true)
    }

    pub fn is_external(&self, atom: Atom) -> bool {
        self.open.contains(&atom) && !self.has_rule(atom)
    }

    /// Makes an atom external, or gives one that is a new value. It does nothing to an atom that has a rule, is
    /// sealed, or has been released.
    pub fn declare(&mut self, program: &mut GroundProgram, atom: Atom, value: External) {
        let is_closed = atom.index() < self.sealed && !self.open.contains(&atom);
        if is_closed || self.has_rule(atom) || program.external(atom) == Some(External::Released) {
            return;
        }
        if value == External::Released {
            self.open.remove(&atom);
        } else {
            self.open.insert(atom);
        }
        program.set_external(atom, value);
    }

    /// A solver has seen the program as it is now.
    pub fn seal(&mut self, program: &GroundProgram) {
        // Those that are left are auxiliary rules, whose atoms are new.
        let _ = self.follow(program);
        self.open.retain(|atom| !self.has_rule[atom.index()]);
        self.sealed = program.atom_count();
    }
}
