//! Gives a hard search a simplified solver, once all that it can reach is loaded.
//!
//! Atoms are loaded one at a time, before their premises, so the solver cannot tell which of them are equivalent, nor which
//! lie on a positive cycle. When the atoms that the goals depend on are *closed*, that is all ground and loaded, both are
//! known. The same clauses then go to a new solver through a [`Formula`], and only the atoms on a cycle keep a source.
//! Learnt clauses are lost, so this is done early, and again only when the problem has doubled.

use rustc_hash::FxHashSet;

use super::agenda::Goal;
use super::atoms::{AtomId, Kind, Literal, State};
use super::load::Rules;
use super::{Prover, Target};
use crate::graph::{Components, Graph};
use crate::learn::{Formula, Lit, Solver, Var};
use crate::limits::{Limits, Stop};
use crate::program::completion::{Completion, Recursion};

#[derive(Default)]
pub struct Rebuilds {
    /// The conflicts of the solvers that have been replaced.
    pub conflicts: u64,
    /// The next attempt needs at least so many conflicts, and so many bodies.
    due: (u64, u32),
    /// The atoms were closed at the latest rebuild, and none that may be endless has been met since.
    pub is_closed: bool,
}

impl Rebuilds {
    /// Keeps the present solver for good, because it is told more than the prover records.
    pub fn stop(&mut self) {
        self.due.0 = u64::MAX;
    }
}

impl Prover {
    /// Replaces the solver, if that is due and the atoms are closed. True if it did.
    pub(super) fn rebuild(
        &mut self,
        completion: &Completion,
        target: &mut Target,
        limits: &Limits,
    ) -> Result<bool, Stop> {
        let (conflicts, bodies) = self.rebuilds.due;
        if self.conflicts() < conflicts || self.atoms.body_count() < bodies || !self.unloaded.is_empty() {
            return Ok(false);
        }
        self.rebuilds.due.0 = 2 * self.conflicts();
        if self.head_cycles.has_checks() {
            return Ok(false);
        }
        let Some(closed) = self.closure(target) else { return Ok(false) };
        self.solver.backtrack(0);
        self.agenda.backtrack(0, &mut self.atoms);
        if !self.solver.settle(limits)? {
            return Ok(true);
        }
        let dependencies = self.positive_dependencies(completion);
        let components = dependencies.components();
        let mut formula = self.formula(&components);
        formula.simplify(limits)?;

        self.rebuilds =
            Rebuilds { conflicts: self.conflicts(), due: (0, 2 * self.atoms.body_count()), is_closed: true };
        self.solver = Solver::new();
        let renaming = formula.add_to(&mut self.solver, &[], limits)?;
        let others =
            self.clauses.iter_mut().flatten().chain(&mut self.preferences).chain(&mut self.shallowness);
        for lit in self.atoms.lits_mut().chain(others).chain([&mut target.guard]) {
            *lit = renaming.apply(*lit);
        }
        self.settled_preferences = 0;
        self.solver.settle(limits)?;
        self.separate_cyclic(completion, &closed, &dependencies, &components);
        for id in self.atoms.ids() {
            if let Some(Rules::Threshold) = self.loaded_rules(id) {
                self.load_threshold(id);
            }
            if self.atoms[id].sourced {
                let supports = self.supports(completion, id);
                self.solver.define(self.atoms.lit(Literal::new(id, true)).var(), &supports);
            }
        }
        self.solver.compact();
        (1..self.solver.var_count()).for_each(|index| self.solver.prefer_strong_phase(Var::new(index)));
        Ok(true)
    }

    fn loaded_rules(&self, id: AtomId) -> Option<Rules> {
        self.rules(id).filter(|_| self.atoms[id].state == State::Loaded)
    }

    /// Marks the atoms that the target and the checks depend on. None unless they are closed.
    fn closure(&self, target: &Target) -> Option<Vec<bool>> {
        let mut pending: Vec<_> = target.literals.iter().map(|literal| literal.atom()).collect();
        for &goal in &self.checks.goals {
            match goal {
                Goal::Settle(atom) => pending.push(atom),
                Goal::Refute(body) => {
                    pending.extend(self.atoms.literals(body).iter().map(|literal| literal.atom()))
                }
                _ => return None,
            }
        }
        let mut reached = vec![false; self.atoms.count()];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut reached[id.index()], true) {
                let atom = &self.atoms[id];
                if matches!(atom.kind, Kind::Lifted(_)) || atom.key.has_skolems() || atom.key.has_parameters()
                {
                    return None;
                }
                self.loaded_rules(id)?;
                pending.extend(self.atoms.premises(id).map(Literal::atom));
            }
        }
        Some(reached)
    }

    /// The edges that may lie on a positive cycle.
    fn positive_dependencies(&self, completion: &Completion) -> Graph {
        let component = |id: AtomId| completion[self.atoms[id].owner].class.component;
        let mut edges = Vec::new();
        for id in self.atoms.ids().filter(|&id| self.atoms[id].state == State::Loaded) {
            let positive = self.atoms.premises(id).filter(|literal| literal.is_positive()).map(Literal::atom);
            edges.extend(
                positive
                    .filter(|&other| component(other) == component(id))
                    .map(|other| (id.raw(), other.raw())),
            );
        }
        Graph::new(self.atoms.count(), edges.into_iter())
    }

    /// The solver's clauses, but for those of thresholds. Premises come first, so that few rounds simplify them.
    fn formula(&self, components: &Components) -> Formula {
        let (mut formula, atoms) = (Formula::new(self.solver.var_count()), &self.atoms);
        let lits = |body| atoms.literals(body).iter().map(|&literal| atoms.lit(literal));
        for &fixed in self.solver.trail() {
            formula.add_gate(fixed, []);
        }
        for id in components.iter().flatten().map(|&id| AtomId::from_raw(id)) {
            let Some(Rules::Bodies) = self.loaded_rules(id) else { continue };
            let (head, bodies) = (atoms.lit(Literal::new(id, true)), atoms.bodies(id));
            for body in bodies.clone().filter(|&body| atoms.literals(body).len() > 1) {
                formula.add_gate(atoms[body].lit, lits(body));
            }
            let bodies = bodies.map(|body| &atoms[body]);
            if bodies.clone().any(|body| body.choice) {
                formula.add_clause(bodies.clone().map(|body| body.lit).chain([!head]));
                bodies.filter(|body| !body.choice).for_each(|body| formula.add_clause([head, !body.lit]));
            } else {
                formula.add_gate(!head, bodies.map(|body| !body.lit));
            }
        }
        for &goal in &self.checks.goals {
            if let Goal::Refute(body) = goal {
                formula.add_clause(lits(body).map(|lit| !lit));
            }
        }
        self.clauses.iter().for_each(|clause| formula.add_clause(clause.iter().copied()));
        formula
    }

    /// Tells each closed atom its cycle. Equivalent atoms may be founded differently, so each that may be on a cycle gets
    /// a variable of its own.
    fn separate_cyclic(
        &mut self,
        completion: &Completion,
        closed: &[bool],
        dependencies: &Graph,
        components: &Components,
    ) {
        let mut taken = FxHashSet::from_iter([Lit::TRUE]);
        for id in self.atoms.ids() {
            let (atom, component) = (&mut self.atoms[id], components.of[id.index()]);
            let is_closed = closed[id.index()] || atom.cycle.is_some();
            let is_cyclic = match is_closed {
                true => dependencies.is_cyclic(components.members(component as usize)),
                false => completion[atom.owner].class.recursion != Recursion::None,
            };
            (atom.cycle, atom.sourced) = (is_closed.then_some(component), atom.sourced && is_cyclic);
            if let Some(lit) = atom.lit.filter(|&lit| is_cyclic && !(lit.is_positive() && taken.insert(lit)))
            {
                let copy = self.solver.new_var().positive();
                self.solver.equate_conjunction(copy, &[lit]);
                atom.lit = Some(copy);
            }
        }
    }
}
