//! The open literals of a finished proof, for explaining it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Hypotheses;
use super::atoms::Kind;
use super::candidate::Region;
use super::skolem::skolems_in;
use crate::constraint::Reason;
use crate::program::PredicateId;
use crate::resolve::resolver::Resolver;
use crate::term::Cell;

/// An atom is a frozen positive literal, which may have skolems.
#[derive(Default)]
pub struct World {
    pub values: FxHashMap<Cell, bool>,
    /// The atoms of each predicate, in the order of the proof.
    pub atoms: FxHashMap<PredicateId, Vec<Cell>>,
    /// The open literals of the rule instance that each true atom rests on. They are well-founded.
    pub supports: FxHashMap<Cell, Vec<(Cell, bool)>>,
    /// The atom of the query, if that is open.
    pub goal: Option<Cell>,
    /// For each atom with skolems: its region, and the frozen goals on its generic ones.
    ranges: FxHashMap<Cell, (Arc<Region>, Vec<Cell>)>,
    /// The frozen goal on the witnesses, if the proof has symbolic hypotheses.
    solution: Option<Cell>,
}

impl World {
    pub fn is_symbolic(&self) -> bool {
        self.solution.is_some()
    }

    /// The frozen goals that give the skolems of some atoms their values.
    pub fn constraints(&self, atoms: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
        let ranges = atoms.into_iter().filter_map(|atom| self.ranges.get(&atom));
        let mut goals: Vec<_> = ranges.flat_map(|range| &range.1).copied().chain(self.solution).collect();
        goals.sort_unstable();
        goals.dedup();
        goals
    }

    /// The frozen goal that a tuple holds the arguments of one of the atoms that this one stands for.
    pub fn inside(&self, resolver: &mut Resolver, atom: Cell, tuple: Cell) -> Cell {
        match self.ranges.get(&atom) {
            Some((region, _)) => region.inside(resolver, tuple),
            None => {
                let arguments = resolver.pool.arguments_of(atom);
                resolver.goals().equation(tuple, arguments, true)
            }
        }
    }
}

impl Hypotheses {
    pub fn world(&mut self, resolver: &mut Resolver) -> Result<World, Reason> {
        let (prover, mut world) = (&self.prover, World::default());
        let true_atoms =
            prover.agenda.justified().filter_map(|(literal, body)| Some((literal.atom(), body?)));
        let sources = true_atoms.map(|(atom, body)| (atom, prover.source(atom).unwrap_or(body)));
        let bodies: FxHashMap<_, _> = sources.chain(prover.derivations()).collect();
        let body = |atom| {
            let body = bodies.get(&atom).or_else(|| bodies.get(prover.budget.lifted.get(&atom)?));
            body.map_or(&[][..], |&body| prover.atoms.literals(body))
        };
        for (literal, _) in prover.agenda.justified() {
            let atom = &prover.atoms[literal.atom()];
            if !matches!(atom.kind, Kind::Call) {
                continue;
            }
            world.values.insert(atom.key, literal.is_positive());
            world.atoms.entry(atom.owner).or_default().push(atom.key);
            let (mut support, mut pending) = (Vec::new(), body(literal.atom()).to_vec());
            while let Some(literal) = pending.pop() {
                match &prover.atoms[literal.atom()].kind {
                    Kind::Call => support.push((prover.atoms[literal.atom()].key, literal.is_positive())),
                    _ => pending.extend(body(literal.atom())),
                }
            }
            world.supports.insert(atom.key, support);
        }
        world.goal = self.goal.map(|goal| resolver.pool.substitute(goal, &self.witnesses));
        if let Some(solution) = &self.solution {
            world.solution = Some(solution.goal(resolver));
            for &atom in world.values.keys().filter(|atom| atom.has_skolems()) {
                let bounds = solution.candidate.bounds(&skolems_in(resolver.pool, &[atom]));
                let region = self.prover.region(resolver, &solution.candidate, atom)?;
                world.ranges.insert(atom, (region, self.prover.atoms.goals(&bounds)));
            }
        }
        Ok(world)
    }
}
