//! The open literals of a finished proof, for explaining it.

use rustc_hash::FxHashMap;

use super::Hypotheses;
use super::atoms::Kind;
use super::symbolic::Skolem;
use crate::program::PredicateId;
use crate::term::Cell;

/// An atom is a frozen positive literal.
#[derive(Default)]
pub struct World {
    pub values: FxHashMap<Cell, bool>,
    /// The atoms of each predicate, in the order of the proof.
    pub atoms: FxHashMap<PredicateId, Vec<Cell>>,
    /// The open literals of the rule instance that each true atom rests on. They are well-founded.
    pub supports: FxHashMap<Cell, Vec<(Cell, bool)>>,
}

impl Hypotheses {
    pub fn world(&self) -> World {
        let (round, mut world) = (&self.round, World::default());
        let true_atoms = round.agenda.justified().filter_map(|(literal, body)| Some((literal.atom(), body?)));
        let bodies: FxHashMap<_, _> =
            true_atoms.map(|(atom, body)| (atom, round.source(atom).unwrap_or(body))).collect();
        let body = |atom| bodies.get(&atom).map_or(&[][..], |&body| round.atoms.literals(body));
        for (literal, _) in round.agenda.justified() {
            let atom = &round.atoms[literal.atom()];
            if !matches!(atom.kind, Kind::Call) {
                continue;
            }
            world.values.insert(atom.key, literal.is_positive());
            world.atoms.entry(atom.owner).or_default().push(atom.key);
            let (mut support, mut pending) = (Vec::new(), body(literal.atom()).to_vec());
            while let Some(literal) = pending.pop() {
                match &round.atoms[literal.atom()].kind {
                    Kind::Call => support.push((round.atoms[literal.atom()].key, literal.is_positive())),
                    _ => pending.extend(body(literal.atom())),
                }
            }
            world.supports.insert(atom.key, support);
        }
        world
    }

    /// Whether a skolem stands for any term but a few, rather than for some one term.
    pub fn is_generic(&self, skolem: Cell) -> bool {
        self.symbolic.kind(skolem) == Some(Skolem::Generic)
    }
}
