//! Source pointers: for each defined atom, the support that founds it.
//!
//! A source relies only on founded atoms of lower rank, so sources never form a cycle. It is kept across
//! backtracking, and while its atom is false. An atom with no source is either `pending` or false and
//! `parked` until its level is undone. An atom that is not defined is founded, and its rank is kept below
//! that of every atom that relies on it. Ranks let most atoms change their source without disturbing those
//! that rely on them.

use std::collections::VecDeque;
use std::ops::Range;

use index_vec::IndexVec;

use super::assignment::Assignment;
use super::lists::Lists;
use super::literal::{Lit, Var};

/// One way to derive an atom.
#[derive(Clone, Debug)]
pub struct Support {
    body: Lit,
    /// `None` for a conjunction.
    bound: Option<i64>,
    terms: Vec<Term>,
}

#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub lit: Lit,
    pub weight: i64,
    /// Whether this is an atom that must be founded in order to count.
    pub needed: bool,
}

impl Support {
    /// A conjunction. `needs` are its positive atoms that may lie on a positive cycle with the head;
    /// `body` must be false by propagation whenever one of them is.
    pub fn new(body: Lit, needs: impl IntoIterator<Item = Var>) -> Self {
        let terms = needs.into_iter().map(|atom| Term { lit: atom.positive(), weight: 1, needed: true });
        Self { body, bound: None, terms: terms.collect() }
    }

    pub(super) fn lits(&self) -> impl Iterator<Item = Lit> {
        self.terms.iter().map(|term| term.lit).chain([self.body])
    }

    /// A weight body over `needs` and `others`, whose weights are all positive.
    pub fn weighted(body: Lit, bound: i64, needs: &[(Var, i64)], others: &[(Lit, i64)]) -> Self {
        let needs = needs.iter().map(|&(atom, weight)| Term { lit: atom.positive(), weight, needed: true });
        let others = others.iter().map(|&(lit, weight)| Term { lit, weight, needed: false });
        Self { body, bound: Some(bound), terms: needs.chain(others).collect() }
    }
}

index_vec::define_index_type! {
    struct SupportId = u32;
}

fn ids(range: Range<SupportId>) -> impl Iterator<Item = SupportId> {
    (range.start.raw()..range.end.raw()).map(SupportId::from_raw)
}

/// A support whose terms are in the shared buffer.
#[derive(Clone)]
pub struct Stored {
    pub body: Lit,
    pub bound: Option<i64>,
    terms: Range<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Undefined,
    Sourced(SupportId),
    Unsourced,
}

#[derive(Clone)]
struct Node {
    state: State,
    rank: i64,
    supports: Range<SupportId>,
    /// Whether the atom is in `pending` or `parked`.
    listed: bool,
}

#[derive(Clone, Default)]
pub struct Sources {
    /// Only as far as supports mention variables.
    nodes: IndexVec<Var, Node>,
    supports: IndexVec<SupportId, Stored>,
    terms: Vec<Term>,
    /// For each literal, the supports that are weakened when it is false, with their heads.
    weakened: Lists<(SupportId, Var)>,
    /// For each atom, the supports that need it.
    dependants: Lists<(SupportId, Var)>,
    pending: Vec<Var>,
    /// Indexed by the level at which the atoms became false.
    parked: Vec<Vec<Var>>,
    /// Changes spread breadth first, which keeps chains of sources short.
    queue: VecDeque<Var>,
    propagated: usize,
}

impl Sources {
    pub fn supports(&self, atom: Var) -> &[Stored] {
        self.supports[self.nodes[atom].supports.clone()].as_raw_slice()
    }

    pub fn terms(&self, support: &Stored) -> &[Term] {
        &self.terms[support.terms.start as usize..support.terms.end as usize]
    }

    pub fn is_founded(&self, atom: Var) -> bool {
        self.nodes[atom].state != State::Unsourced
    }

    fn mention(&mut self, atom: Var) {
        if atom.index() >= self.nodes.len() {
            let none = SupportId::new(0);
            let undefined = Node { state: State::Undefined, rank: 0, supports: none..none, listed: false };
            self.nodes.resize(atom.index() + 1, undefined);
        }
    }

    /// The position, among a defined atom's supports, of the one that founds it.
    pub fn source(&self, atom: Var) -> Option<usize> {
        let node = self.nodes.get(atom)?;
        let State::Sourced(id) = node.state else { return None };
        Some(id.index() - node.supports.start.index())
    }

    pub fn define(&mut self, head: Var, supports: &[Support], assignment: &Assignment) {
        self.mention(head);
        debug_assert!(self.nodes[head].state == State::Undefined, "an atom is defined once");
        if self.supports.is_empty() {
            self.propagated = assignment.trail().len();
        }
        let first = self.supports.next_idx();
        for Support { body, bound, terms } in supports {
            let id = self.supports.next_idx();
            self.weakened.push(body.index(), (id, head));
            for term in terms {
                if term.needed {
                    self.mention(term.lit.var());
                    self.dependants.push(term.lit.var().index(), (id, head));
                }
                if bound.is_some() {
                    self.weakened.push(term.lit.index(), (id, head));
                }
            }
            let start = self.terms.len() as u32;
            self.terms.extend_from_slice(terms);
            self.supports.push(Stored { body: *body, bound: *bound, terms: start..self.terms.len() as u32 });
        }
        let node = &mut self.nodes[head];
        node.supports = first..self.supports.next_idx();
        node.state = State::Unsourced;
        self.replace_source(head, first, assignment);
    }

    /// If the support holds on the strength of founded atoms ranked below `limit`, a rank above theirs.
    fn rank_through(&self, id: SupportId, limit: i64, assignment: &Assignment) -> Option<i64> {
        let support = &self.supports[id];
        if assignment.is_false(support.body) {
            return None;
        }
        let (mut rank, mut weight) = (0, 0);
        for term in self.terms(support) {
            if support.bound.is_some() && assignment.is_false(term.lit) {
                continue;
            }
            if term.needed {
                let need = &self.nodes[term.lit.var()];
                match need.state {
                    State::Undefined => {}
                    State::Sourced(_) if need.rank < limit => rank = rank.max(need.rank + 1),
                    _ if support.bound.is_some() => continue,
                    _ => return None,
                }
            }
            weight = term.weight.saturating_add(weight);
        }
        support.bound.is_none_or(|bound| weight >= bound).then_some(rank)
    }

    fn set_source(&mut self, atom: Var, id: SupportId, rank: i64) {
        let terms = self.supports[id].terms.clone();
        for term in self.terms[terms.start as usize..terms.end as usize].iter().filter(|term| term.needed) {
            let need = &mut self.nodes[term.lit.var()];
            if need.state == State::Undefined {
                need.rank = need.rank.min(rank - 1);
            }
        }
        let node = &mut self.nodes[atom];
        (node.state, node.rank) = (State::Sourced(id), rank);
    }

    /// Looks for a source that keeps the atom's rank, going round from `from` so that supports
    /// that fail one after another are each read once. Failing that, the atom becomes pending.
    fn keep_rank(&mut self, atom: Var, from: SupportId, assignment: &Assignment) -> bool {
        let Node { rank, supports, .. } = self.nodes[atom].clone();
        let mut candidates = ids(from..supports.end).chain(ids(supports.start..from));
        if let Some(id) = candidates.find(|&id| self.rank_through(id, rank, assignment).is_some()) {
            self.set_source(atom, id, rank);
            return true;
        }
        let node = &mut self.nodes[atom];
        node.state = State::Unsourced;
        if !std::mem::replace(&mut node.listed, true) {
            self.pending.push(atom);
        }
        false
    }

    /// Gives the atom another source, or withdraws the sources that relied on it.
    fn replace_source(&mut self, atom: Var, old: SupportId, assignment: &Assignment) {
        if !self.keep_rank(atom, old, assignment) {
            self.queue.push_back(atom);
        }
        while let Some(lost) = self.queue.pop_front() {
            for place in self.dependants.places(lost.index()) {
                let (id, head) = self.dependants.at(place);
                if self.nodes[head].state == State::Sourced(id) && !self.keep_rank(head, id, assignment) {
                    self.queue.push_back(head);
                }
            }
        }
    }

    /// Gives the atom any source it can have, and then the atoms that waited for it.
    fn find_source(&mut self, atom: Var, assignment: &Assignment) {
        for id in ids(self.nodes[atom].supports.clone()) {
            if let Some(rank) = self.rank_through(id, i64::MAX, assignment) {
                self.set_source(atom, id, rank);
                self.queue.push_back(atom);
                break;
            }
        }
        while let Some(founded) = self.queue.pop_front() {
            for place in self.dependants.places(founded.index()) {
                let (id, head) = self.dependants.at(place);
                if !self.is_founded(head)
                    && let Some(rank) = self.rank_through(id, i64::MAX, assignment)
                {
                    self.set_source(head, id, rank);
                    self.queue.push_back(head);
                }
            }
        }
    }

    fn withdraw_weakened_sources(&mut self, assignment: &Assignment) {
        for &lit in &assignment.trail()[self.propagated..] {
            for place in self.weakened.places((!lit).index()) {
                let (id, head) = self.weakened.at(place);
                if self.nodes[head].state != State::Sourced(id) {
                    continue;
                }
                // An atom that became false no later than the literal keeps its source: backtracking will
                // free the literal before, or with, the atom.
                let false_as_long = assignment.is_false(head.positive())
                    && assignment.level_of(head) <= assignment.level_of(lit.var());
                if !false_as_long {
                    self.replace_source(head, id, assignment);
                }
            }
        }
        self.propagated = assignment.trail().len();
    }

    /// Founds every atom that can be founded, at a fixpoint of the other propagators.
    pub fn update(&mut self, assignment: &Assignment) {
        if !self.weakened.is_empty() {
            self.withdraw_weakened_sources(assignment);
        }
        let mut pending = std::mem::take(&mut self.pending);
        for &atom in &pending {
            if !self.is_founded(atom) && !assignment.is_false(atom.positive()) {
                self.find_source(atom, assignment);
            }
        }
        pending.retain(|&atom| {
            if self.is_founded(atom) {
                self.nodes[atom].listed = false;
                return false;
            }
            if !assignment.is_false(atom.positive()) {
                return true;
            }
            let level = assignment.level_of(atom) as usize;
            if level >= self.parked.len() {
                self.parked.resize_with(level + 1, Vec::new);
            }
            self.parked[level].push(atom);
            false
        });
        self.pending = pending;
    }

    /// After [`Self::update`], the atoms that are neither founded nor false.
    pub fn unfounded(&self) -> &[Var] {
        &self.pending
    }

    pub fn undo(&mut self, propagated: usize, level: u32) {
        self.propagated = self.propagated.min(propagated);
        while self.parked.len() > level as usize + 1 {
            self.pending.extend(self.parked.pop().into_iter().flatten());
        }
    }
}
