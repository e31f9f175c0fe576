//! A check for debug builds: every clause that the solver derives has to hold in a known model.
//!
//! The model is the first that a search finds, or one that a test gives. It is forgotten as soon as the problem
//! changes in a way that may rule it out.

use index_vec::IndexVec;

use super::literal::{Lit, Var};

#[derive(Clone, Default)]
pub struct KnownModel(Option<IndexVec<Var, bool>>);

impl KnownModel {
    /// Does nothing in a release build, or if a model is known already.
    pub fn offer(&mut self, model: impl FnOnce() -> IndexVec<Var, bool>) {
        if cfg!(debug_assertions) {
            self.0.get_or_insert_with(model);
        }
    }

    pub fn forget(&mut self) {
        self.0 = None;
    }

    /// A variable that is newer than the model may have either value.
    fn may_satisfy(&self, clause: &[Lit], newer: bool) -> bool {
        let holds = |model: &IndexVec<Var, bool>, lit: &Lit| {
            model.get(lit.var()).map_or(newer, |&value| value == lit.is_positive())
        };
        self.0.as_ref().is_none_or(|model| clause.iter().any(|lit| holds(model, lit)))
    }

    pub fn note_given(&mut self, clause: &[Lit]) {
        if !self.may_satisfy(clause, false) {
            self.forget();
        }
    }

    pub fn check_derived(&self, clause: &[Lit]) {
        debug_assert!(self.may_satisfy(clause, true), "the derived clause {clause:?} rules out a model");
    }
}
