//! Divides the atoms into parts that share no statement. The models of the program are then all the
//! ways to pick one model of each part.
//!
//! A new statement merges parts at once. A part that has lost one may no longer be connected. Finding out
//! costs as much as reading it, so that is put off until the part has to be searched anyway.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::known::{Known, MOST_CHANGES};
use super::store::Store;
use super::work::Budget;
use crate::ground::propositional::Atom;
use crate::ground::statement::{Effect, Statement};

index_vec::define_index_type! {
    pub struct PartId = u32;
}

/// A change counts as local if it reaches no more occurrences than the part has statements, or than this.
const SMALL_REACH: usize = 64;

#[derive(Default)]
pub struct Part {
    pub atoms: SmallVec<[Atom; 4]>,
    pub statements: usize,
    /// How many of the statements are costs.
    pub costs: usize,
    /// The witness is a model of the part, except perhaps on the atoms that depend on these.
    pub disturbed: Vec<Atom>,
    pub unsatisfiable: bool,
    /// `None` until more than the witness is asked for.
    pub known: Option<Box<Known>>,
    /// It has lost a statement since it was last known to be connected.
    pub loose: bool,
}

#[derive(Default)]
pub struct Parts {
    /// A vacant one has no atoms.
    parts: IndexVec<PartId, Part>,
    vacant: Vec<PartId>,
    of: IndexVec<Atom, Option<PartId>>,
    /// Each atom's position in its part.
    places: IndexVec<Atom, u32>,
    is_disturbed: IndexVec<Atom, bool>,
    /// The parts of which the witness is not known to be a model of least cost.
    pub unsettled: BTreeSet<PartId>,
}

impl Parts {
    pub fn make_room(&mut self, atoms: usize) {
        self.of.resize(atoms, None);
        self.places.resize(atoms, 0);
        self.is_disturbed.resize(atoms, false);
    }

    pub fn count(&self) -> usize {
        self.parts.len() - self.vacant.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = PartId> {
        self.parts.iter_enumerated().filter(|(_, part)| !part.atoms.is_empty()).map(|(id, _)| id)
    }

    pub fn of(&self, atom: Atom) -> Option<PartId> {
        self.of[atom]
    }

    pub fn place(&self, atom: Atom) -> usize {
        self.places[atom] as usize
    }

    fn create(&mut self) -> PartId {
        self.vacant.pop().unwrap_or_else(|| self.parts.push(Part::default()))
    }

    fn vacate(&mut self, id: PartId) -> Part {
        self.vacant.push(id);
        std::mem::take(&mut self[id])
    }

    fn adopt(&mut self, id: PartId, atom: Atom) {
        self.of[atom] = Some(id);
        self.places[atom] = self[id].atoms.len() as u32;
        self[id].atoms.push(atom);
    }

    /// Makes one part of all that the statement touches, and counts it there. None if it has no atom.
    pub fn join(&mut self, statement: &Statement, store: &Store, budget: Budget) -> Option<PartId> {
        statement.atoms().next()?;
        let touched = statement.atoms().filter_map(|atom| self.of(atom));
        let id = touched.max_by_key(|&id| self[id].atoms.len()).unwrap_or_else(|| self.create());
        for atom in statement.atoms() {
            match self.of(atom) {
                None => self.adopt(id, atom),
                Some(other) if other != id => self.absorb(id, other, store, budget),
                Some(_) => {}
            }
        }
        self[id].count(statement);
        Some(id)
    }

    fn absorb(&mut self, id: PartId, other: PartId, store: &Store, budget: Budget) {
        if self.unsettled.remove(&other) {
            self.unsettled.insert(id);
        }
        let mut other = self.vacate(other);
        other.atoms.iter().for_each(|&atom| self.adopt(id, atom));
        let part = &mut self[id];
        let is_small = other.statements <= MOST_CHANGES;
        part.known = part.known.take().filter(|_| other.costs == 0).and_then(|mut known| {
            let from_nothing = || Known::from_nothing(store.statements_of(&other.atoms, |_| true));
            let theirs = other.known.take().map(|known| *known).or_else(|| is_small.then(from_nothing))?;
            let atoms = part.atoms.len();
            known.merge(theirs, atoms - other.atoms.len()..atoms, budget.room(atoms));
            Some(known)
        });
        part.statements += other.statements;
        part.costs += other.costs;
        part.disturbed.append(&mut other.disturbed);
        part.unsatisfiable |= other.unsatisfiable;
        part.loose |= other.loose;
    }

    /// Takes a statement off the count of its part.
    pub fn leave(&mut self, statement: &Statement) -> Option<PartId> {
        let id = self.of(statement.atoms().next()?)?;
        let part = &mut self[id];
        part.statements -= 1;
        part.costs -= usize::from(matches!(statement.effect, Effect::Cost { .. }));
        part.loose = true;
        Some(id)
    }

    pub fn disturb(&mut self, id: PartId, atoms: impl Iterator<Item = Atom>) {
        if self[id].disturbed.is_empty() {
            self.unsettled.insert(id);
        }
        for atom in atoms {
            if !std::mem::replace(&mut self.is_disturbed[atom], true) {
                self[id].disturbed.push(atom);
            }
        }
    }

    /// Notes that the witness is now a model of the part, of least cost.
    pub fn settle(&mut self, id: PartId) {
        self.unsettled.remove(&id);
        std::mem::take(&mut self[id].disturbed).into_iter().for_each(|atom| self.is_disturbed[atom] = false);
    }

    /// Replaces a loose part by its connected components.
    pub fn split(&mut self, id: PartId, store: &Store) {
        let was_unsettled = self.unsettled.remove(&id);
        let whole = self.vacate(id);
        whole.atoms.iter().for_each(|&atom| self.of[atom] = None);
        for &root in &whole.atoms {
            if self.of(root).is_none() {
                let id = self.component(root, store);
                if was_unsettled && self[id].costs > 0 || !self[id].disturbed.is_empty() {
                    self.unsettled.insert(id);
                }
            }
        }
    }

    fn component(&mut self, root: Atom, store: &Store) -> PartId {
        let id = self.create();
        self.adopt(id, root);
        let mut next = 0;
        while let Some(&atom) = self[id].atoms.get(next) {
            next += 1;
            if self.is_disturbed[atom] {
                self[id].disturbed.push(atom);
            }
            // Each statement is followed only from its first atom, so that a wide one is read once.
            let deriving = store.support(atom).map(|statement| (statement, true));
            for (statement, derives) in deriving.chain(store.usage(atom).map(|statement| (statement, false)))
            {
                let first = statement.atoms().next().unwrap_or(atom);
                let opens = first == atom && derives != statement.heads.is_empty();
                if opens {
                    self[id].count(statement);
                }
                for other in statement.atoms().take(if opens { usize::MAX } else { 1 }) {
                    if self.of(other).is_none() {
                        self.adopt(id, other);
                    }
                }
            }
        }
        id
    }
}

impl Part {
    /// The most occurrences that a local change reaches.
    pub fn most_reach(&self) -> usize {
        self.statements.max(SMALL_REACH)
    }

    /// Records a change for the known models. Those of a part with costs are only the best, so they are not carried.
    pub fn note(&mut self, statement: &Statement, added: bool) {
        let has_costs = self.costs > 0 || matches!(statement.effect, Effect::Cost { .. });
        self.known.take_if(|known| has_costs || known.changes.len() >= MOST_CHANGES);
        if let Some(known) = &mut self.known {
            known.note(statement, added);
        }
    }

    fn count(&mut self, statement: &Statement) {
        self.statements += 1;
        self.costs += usize::from(matches!(statement.effect, Effect::Cost { .. }));
    }
}

impl Index<PartId> for Parts {
    type Output = Part;

    fn index(&self, id: PartId) -> &Part {
        &self.parts[id]
    }
}

impl IndexMut<PartId> for Parts {
    fn index_mut(&mut self, id: PartId) -> &mut Part {
        &mut self.parts[id]
    }
}
