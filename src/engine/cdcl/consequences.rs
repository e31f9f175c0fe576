//! Brave and cautious consequences: each model must show an atom in a way that no earlier one did.

use super::Run;
use crate::engine::{End, Model};
use crate::ground::propositional::Atom;
use crate::learn::Lit;
use crate::limits::Stop;

impl Run<'_> {
    /// Looks for models that give shown atoms the value `sought`: true for brave consequences,
    /// false for cautious ones. Reports nothing if there is no model.
    pub(super) fn consequences(&mut self, sought: bool) -> Result<End, Stop> {
        let mut open: Vec<Atom> = self.program.shown_atoms().map(|(_, atom)| atom).collect();
        let mut truth = vec![false; self.program.atom_count()];
        open.iter().for_each(|atom| truth[atom.index()] = !sought);
        let result = loop {
            match self.portfolio.solve(&[], self.limits) {
                Ok(true) => self.sink.models += 1,
                other => break other.map(|_| End::Exhausted),
            }
            let (encoding, solver) = (&self.encoding, self.portfolio.winner());
            let witness = |atom: Atom| encoding.lit(atom.positive()).negated_if(!sought);
            for atom in open.extract_if(.., |atom| solver.value(witness(*atom)) == Some(true)) {
                truth[atom.index()] = sought;
            }
            let clause: Vec<Lit> = open.iter().map(|&atom| witness(atom)).collect();
            self.portfolio.change(|solver| {
                solver.add_clause(&clause);
                clause.iter().for_each(|&lit| solver.prefer(lit));
            });
        };
        if self.sink.models > 0 {
            let _ = (self.sink.report)(&Model { truth: &truth, costs: &self.sink.costs });
        }
        result
    }
}
