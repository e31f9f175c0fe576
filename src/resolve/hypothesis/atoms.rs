//! The open atoms that a query has met, and the instances of their rules.

use std::ops::{Index, IndexMut, Not, Range};

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::expand::Expansion;
use super::skolem::SkolemSet;
use crate::constraint::Reason;
use crate::learn::Lit;
use crate::program::PredicateId;
use crate::resolve::literal::literal_parts;
use crate::resolve::proof::ProofId;
use crate::term::{Cell, Functor, Pool};

index_vec::define_index_type! {
    pub struct AtomId = u32;
}

index_vec::define_index_type! {
    pub struct BodyId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    pub fn new(atom: AtomId, positive: bool) -> Self {
        Self(atom.raw() << 1 | u32::from(!positive))
    }

    pub fn atom(self) -> AtomId {
        AtomId::from_raw(self.0 >> 1)
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The weights of the true literals reach the bound. All weights are positive.
#[derive(Clone)]
pub struct Threshold {
    pub bound: i64,
    pub terms: Vec<(Literal, i64)>,
}

/// A constraint on skolems.
pub struct TheoryAtom {
    /// The frozen goals that it stands for when it is false, and when it is true.
    pub goals: [Vec<Cell>; 2],
    pub skolems: SkolemSet,
    /// It is among the agenda's asserted literals.
    pub is_asserted: bool,
    /// The version of those with which it was last found to be satisfiable.
    pub tested: Option<u64>,
}

pub enum Kind {
    /// A call, ground but for skolems. Its key is its positive literal.
    Call,
    /// Some instance of a conjunction holds. Its key is (owner, hypotheses, goals), whose parameters are the
    /// existential variables. When it is false and has any, it is an *obligation*.
    Exists,
    /// The instances of a rule that have not been made yet.
    Rest(Option<Box<Expansion>>),
    /// A call or a check once more, with bodies that leave calls waiting beyond this fan-out.
    Lifted(usize),
    Theory(Box<TheoryAtom>),
    Threshold(Box<Threshold>),
    /// No proof can rest on this atom, true or false.
    Undecided(Box<Reason>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Met,
    Expanded,
    Loaded,
}

pub struct Atom {
    pub key: Cell,
    pub kind: Kind,
    /// The predicate that it is an atom of, or a part of one.
    pub owner: PredicateId,
    pub state: State,
    pub bodies: Range<u32>,
    /// What the solver calls it. Only an atom on no positive cycle may share a variable.
    pub lit: Option<Lit>,
    /// The solver keeps a source for it, since it may lie on a positive cycle.
    pub sourced: bool,
    /// Its strongly connected component over positive premises, once all that it depends on is known.
    pub cycle: Option<u32>,
    /// It is on the agenda, with the value that the solver gives it.
    pub wanted: bool,
    /// For an atom with skolems, how far it lies from a ground one.
    pub depth: u32,
}

impl Atom {
    pub fn theory(&self) -> Option<&TheoryAtom> {
        if let Kind::Theory(theory) = &self.kind { Some(theory) } else { None }
    }

    pub fn theory_mut(&mut self) -> Option<&mut TheoryAtom> {
        if let Kind::Theory(theory) = &mut self.kind { Some(theory) } else { None }
    }

    pub fn is_quantified(&self) -> bool {
        matches!(self.kind, Kind::Exists) && self.key.has_parameters()
    }
}

pub struct Body {
    literals: Range<u32>,
    pub choice: bool,
    pub proof: Option<ProofId>,
    /// The conjunction, once its atom is loaded.
    pub lit: Lit,
}

/// How far the table of ids may reach into the pool, for each atom.
const PLACES_PER_ATOM: usize = 256;

const NONE: AtomId = AtomId::from_raw_unchecked(u32::MAX);

#[derive(Default)]
pub struct Atoms {
    atoms: IndexVec<AtomId, Atom>,
    /// By the key's place in the pool, which saves hashing it a second time.
    ids: Vec<AtomId>,
    /// Those whose keys lay too far on when they were met. A small proof must not take time in proportion to the pool.
    distant_ids: FxHashMap<Cell, AtomId>,
    bodies: IndexVec<BodyId, Body>,
    literals: Vec<Literal>,
    /// How many calls have been given to the solver.
    pub assumed: u64,
    /// How many atoms are not ground.
    pub symbolic: usize,
}

impl Atoms {
    pub fn count(&self) -> usize {
        self.atoms.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = AtomId> + use<> {
        (0..self.atoms.len() as u32).map(AtomId::from_raw)
    }

    pub fn body_count(&self) -> u32 {
        self.bodies.len() as u32
    }

    pub fn add(&mut self, key: Cell, kind: Kind, owner: PredicateId) -> AtomId {
        self.symbolic +=
            usize::from(key.has_skolems() || key.has_parameters() || matches!(kind, Kind::Theory(_)));
        self.atoms.push(Atom {
            key,
            kind,
            owner,
            state: State::Met,
            bodies: 0..0,
            lit: None,
            sourced: false,
            cycle: None,
            wanted: false,
            depth: 0,
        });
        self.atoms.last_idx()
    }

    pub fn find(&self, key: Cell) -> Option<AtomId> {
        let listed = self.ids.get(key.pool_index()).copied().filter(|&id| id != NONE);
        listed.or_else(|| self.distant_ids.get(&key).copied())
    }

    pub fn intern(&mut self, key: Cell, kind: Kind, owner: PredicateId) -> AtomId {
        if let Some(id) = self.find(key) {
            return id;
        }
        let (id, place) = (self.add(key, kind, owner), key.pool_index());
        if place < PLACES_PER_ATOM * self.atoms.len() {
            self.ids.resize(self.ids.len().max(place + 1), NONE);
            self.ids[place] = id;
        } else {
            self.distant_ids.insert(key, id);
        }
        id
    }

    /// The atom of a call, or of a conjunction.
    pub fn call(&mut self, pool: &Pool, key: Cell) -> AtomId {
        match pool.matching(key, Functor::tuple(3)) {
            Some(parts) => self.intern(key, Kind::Exists, PredicateId::from_raw(parts[0].as_count() as u32)),
            None => self.intern(key, Kind::Call, literal_parts(pool.functor(key)).0),
        }
    }

    pub fn undecided(&mut self, reason: Reason, owner: PredicateId) -> Literal {
        Literal::new(self.add(Cell::NIL, Kind::Undecided(Box::new(reason)), owner), true)
    }

    pub fn add_body(&mut self, literals: &[Literal], choice: bool, proof: Option<ProofId>) {
        let start = self.literals.len() as u32;
        self.literals.extend_from_slice(literals);
        self.bodies.push(Body { literals: start..self.literals.len() as u32, choice, proof, lit: Lit::TRUE });
    }

    /// A body that belongs to no atom.
    pub fn add_conjunction(&mut self, literals: &[Literal]) -> BodyId {
        self.add_body(literals, false, None);
        BodyId::from_raw(self.body_count() - 1)
    }

    /// The frozen goals that theory literals stand for.
    pub fn goals(&self, literals: &[Literal]) -> Vec<Cell> {
        let goals = |literal: &Literal| {
            Some(&self[literal.atom()].theory()?.goals[usize::from(literal.is_positive())])
        };
        literals.iter().filter_map(goals).flatten().copied().collect()
    }

    /// The skolems of a theory literal.
    pub fn skolems(&self, literal: Literal) -> &[Cell] {
        self[literal.atom()].theory().map_or(&[], |theory| &theory.skolems)
    }

    pub fn bodies(&self, atom: AtomId) -> impl Iterator<Item = BodyId> + Clone + use<> {
        self[atom].bodies.clone().map(BodyId::from_raw)
    }

    pub fn literals(&self, body: BodyId) -> &[Literal] {
        let range = &self[body].literals;
        &self.literals[range.start as usize..range.end as usize]
    }

    /// The literals of an atom's bodies, or of its threshold.
    pub fn premises(&self, atom: AtomId) -> impl Iterator<Item = Literal> {
        let terms =
            if let Kind::Threshold(threshold) = &self[atom].kind { &threshold.terms[..] } else { &[] };
        self.bodies(atom).flat_map(|body| self.literals(body)).copied().chain(terms.iter().map(|term| term.0))
    }

    /// Every literal of the solver that is kept here.
    pub fn lits_mut(&mut self) -> impl Iterator<Item = &mut Lit> {
        let bodies = self.bodies.iter_mut().map(|body| &mut body.lit);
        self.atoms.iter_mut().filter_map(|atom| atom.lit.as_mut()).chain(bodies)
    }

    /// The solver's literal, for an atom that it knows.
    #[inline]
    pub fn lit(&self, literal: Literal) -> Lit {
        let lit = self[literal.atom()].lit.expect("the atom has been given to the solver");
        if literal.is_positive() { lit } else { !lit }
    }
}

impl Index<AtomId> for Atoms {
    type Output = Atom;

    fn index(&self, id: AtomId) -> &Atom {
        &self.atoms[id]
    }
}

impl IndexMut<AtomId> for Atoms {
    fn index_mut(&mut self, id: AtomId) -> &mut Atom {
        &mut self.atoms[id]
    }
}

impl Index<BodyId> for Atoms {
    type Output = Body;

    fn index(&self, id: BodyId) -> &Body {
        &self.bodies[id]
    }
}

impl IndexMut<BodyId> for Atoms {
    fn index_mut(&mut self, id: BodyId) -> &mut Body {
        &mut self.bodies[id]
    }
}
