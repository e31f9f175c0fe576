//! Breaks the symmetries of a hard program when one model is all that is wanted.
//!
//! A model must be lexicographically no greater than its image under each symmetry found (Crawford,
//! Ginsberg, Luks and Roy, "Symmetry-breaking predicates for search problems"). All comparisons use
//! one order of the atoms, so the least model of every orbit survives. Other models are lost.

use std::cmp::Reverse;

use super::Run;
use super::automorphisms::Search;
use crate::engine::End;
use crate::ground::propositional::Atom;
use crate::learn::{Lit, Solver};
use crate::limits::Stop;

/// Only so many atoms of a symmetry are compared, since later ones seldom decide the comparison.
const MOST_COMPARED: usize = 50;

/// The search for symmetries may read this many rules, and more for each propagation so far, so
/// that it costs about as much as the search for a model has.
const BASE_BUDGET: usize = 500_000;
const BUDGET_PER_PROPAGATION: usize = 2;

impl Run<'_> {
    /// Searches plainly for `patience` conflicts, and from there with symmetries broken.
    pub(super) fn find_one(&mut self, patience: u64) -> Result<End, Stop> {
        let verdict =
            if patience > 0 { self.portfolio.winner().resume(&[], patience, self.limits)? } else { None };
        if verdict.is_none() {
            self.symmetries = self.break_symmetries();
            self.portfolio.solve(&[], self.limits)?;
        }
        self.enumerate_on_winner()
    }

    /// Returns the number of symmetries broken.
    fn break_symmetries(&mut self) -> u64 {
        let budget = BASE_BUDGET + BUDGET_PER_PROPAGATION * self.portfolio.stats().propagations as usize;
        let order = self.open_atoms();
        let symmetries = Search::new(self.program, &self.options.assumptions, budget).run(&order);
        let lit = |atom: Atom| self.encoding.lit(atom.positive());
        for symmetry in &symmetries {
            let pairs = order.iter().map(|&atom| (lit(atom), lit(symmetry[atom.index()])));
            let pairs: Vec<_> = pairs.filter(|(own, image)| own != image).take(MOST_COMPARED).collect();
            self.portfolio.change(|solver| require_no_greater(solver, &pairs));
        }
        symmetries.len() as u64
    }

    /// The atoms with no value at level 0, the most constrained first.
    fn open_atoms(&mut self) -> Vec<Atom> {
        let mut uses = vec![0u32; self.program.atom_count()];
        for literal in self.program.rules().flat_map(|rule| rule.body.literals()) {
            uses[literal.atom().index()] += 1;
        }
        let solver = self.portfolio.winner();
        solver.backtrack(0);
        let is_open = |atom: &Atom| solver.value(self.encoding.lit(atom.positive())).is_none();
        let mut atoms: Vec<Atom> = self.program.atoms().filter(is_open).collect();
        atoms.sort_by_key(|atom| Reverse(uses[atom.index()]));
        atoms
    }
}

/// Adds the lex-leader constraint: at the first pair whose values differ, the first literal is false.
fn require_no_greater(solver: &mut Solver, pairs: &[(Lit, Lit)]) {
    let mut equal_so_far = Lit::TRUE;
    for &(own, image) in pairs {
        solver.add_clause(&[!equal_so_far, !own, image]);
        let is_less = solver.conjunction(&[!own, image]);
        equal_so_far = solver.conjunction(&[equal_so_far, !is_less]);
    }
}
