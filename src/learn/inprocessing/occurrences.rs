//! A set of clauses with a full list of occurrences for each literal, and its unit propagation and subsumption.
//!
//! A clause that is removed stays in the lists until they are next read.

use std::ops::Range;

use index_vec::IndexVec;

use crate::learn::lists::Lists;
use crate::learn::literal::{Lit, Var};

/// A clause is not tried against the others if each of its variables occurs more often than this.
const MOST_COMPARED: u32 = 300;

index_vec::define_index_type! {
    pub struct Id = u32;
}

#[derive(Clone)]
struct Clause {
    start: u32,
    /// 0 once it is removed.
    length: u32,
    /// A bit for each variable, modulo the width. A clause can subsume only those that have all its bits.
    signature: u32,
}

impl Clause {
    fn places(&self) -> Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }
}

fn signature(lits: &[Lit]) -> u32 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var().raw().wrapping_mul(0x9e37_79b1) >> 27))
}

pub struct Occurrences {
    clauses: IndexVec<Id, Clause>,
    lits: Vec<Lit>,
    lists: Lists<Id>,
    /// For each literal, the clauses that have it and are not removed.
    counts: Vec<u32>,
    /// The clauses that are new or shorter, and have yet to be tried against the others.
    fresh: Vec<Id>,
    /// The unit clauses, of which the first `propagated` have been applied. A contradiction is [`Lit::FALSE`].
    units: Vec<Lit>,
    propagated: usize,
    is_unit: Vec<bool>,
    marks: Vec<bool>,
    /// The variables whose clauses have changed.
    pub touched: IndexVec<Var, bool>,
    /// About the number of cache lines read.
    pub work: u64,
}

impl Occurrences {
    /// `counts` has room for each literal's list.
    pub fn new(counts: &[u32]) -> Self {
        Self {
            clauses: IndexVec::new(),
            lits: Vec::new(),
            lists: Lists::with_room(counts.iter().map(|&count| count as usize), Id::new(0)),
            counts: vec![0; counts.len()],
            fresh: Vec::new(),
            units: Vec::new(),
            propagated: 0,
            is_unit: vec![false; counts.len()],
            marks: vec![false; counts.len()],
            touched: IndexVec::from_vec(vec![true; counts.len() / 2]),
            work: 0,
        }
    }

    pub fn lits(&self, clause: Id) -> &[Lit] {
        &self.lits[self.clauses[clause].places()]
    }

    pub fn count(&self, lit: Lit) -> u32 {
        self.counts[lit.index()]
    }

    /// The units, and then the other clauses.
    pub fn all(&self) -> impl Iterator<Item = &[Lit]> {
        let long = self.clauses.indices().map(|clause| self.lits(clause)).filter(|lits| !lits.is_empty());
        self.units.iter().map(std::slice::from_ref).chain(long)
    }

    /// Replaces `out` by the clauses that have the literal.
    pub fn collect(&mut self, lit: Lit, out: &mut Vec<Id>) {
        self.work += self.lists.get(lit.index()).len() as u64;
        self.lists.retain(lit.index(), |&mut clause| self.clauses[clause].length > 0);
        out.clear();
        out.extend_from_slice(self.lists.get(lit.index()));
    }

    /// The literals are distinct, and those that are units have not been propagated yet.
    pub fn add(&mut self, lits: &[Lit]) {
        if lits.len() < 2 {
            return self.add_unit(lits.first().copied().unwrap_or(Lit::FALSE));
        }
        let start = u32::try_from(self.lits.len()).expect("clauses take less than 16 GiB");
        let clause =
            self.clauses.push(Clause { start, length: lits.len() as u32, signature: signature(lits) });
        self.lits.extend_from_slice(lits);
        for lit in lits {
            self.lists.push(lit.index(), clause);
            self.counts[lit.index()] += 1;
        }
        self.fresh.push(clause);
    }

    fn add_unit(&mut self, lit: Lit) {
        if !std::mem::replace(&mut self.is_unit[lit.index()], true) {
            self.units.push(lit);
        }
    }

    pub fn is_unit(&self, var: Var) -> bool {
        self.is_unit[var.positive().index()] || self.is_unit[var.negative().index()]
    }

    pub fn remove(&mut self, clause: Id) {
        for lit in &self.lits[self.clauses[clause].places()] {
            self.counts[lit.index()] -= 1;
            self.touched[lit.var()] = true;
        }
        self.clauses[clause].length = 0;
    }

    /// Replaces the clause by one without the literal.
    fn strengthen(&mut self, clause: Id, dropped: Lit) {
        let shorter: Vec<Lit> = self.lits(clause).iter().copied().filter(|&lit| lit != dropped).collect();
        self.work += shorter.len() as u64;
        self.remove(clause);
        self.add(&shorter);
    }

    /// Propagates the units, and tries the fresh clauses against the others until the work reaches `last`.
    pub fn settle(&mut self, last: u64) {
        let mut clauses = Vec::new();
        loop {
            if let Some(&unit) = self.units.get(self.propagated) {
                self.propagated += 1;
                self.collect(unit, &mut clauses);
                clauses.iter().for_each(|&clause| self.remove(clause));
                self.collect(!unit, &mut clauses);
                clauses.iter().for_each(|&clause| self.strengthen(clause, !unit));
            } else if self.work < last
                && let Some(clause) = self.fresh.pop()
            {
                self.subsume_with(clause);
            } else {
                return self.fresh.clear();
            }
        }
    }

    /// Removes the clauses that have all the literals of this one. From those that have the complement of one and
    /// all the rest, it drops that complement (self-subsuming resolution).
    fn subsume_with(&mut self, clause: Id) {
        let occurrences = |lit: &Lit| self.count(*lit) + self.count(!*lit);
        let rarest = self.lits(clause).iter().copied().min_by_key(occurrences);
        let Some(rarest) = rarest.filter(|lit| occurrences(lit) <= MOST_COMPARED) else { return };
        let own = self.clauses[clause].clone();
        self.lits[own.places()].iter().for_each(|lit| self.marks[lit.index()] = true);
        let mut found = Vec::new();
        for list in [rarest, !rarest].map(|lit| self.lists.get(lit.index())) {
            self.work += list.len() as u64 / 2 + 1;
            for &id in list {
                let other = &self.clauses[id];
                if other.length < own.length || own.signature & !other.signature != 0 || id == clause {
                    continue;
                }
                let lits = &self.lits[other.places()];
                self.work += lits.len() as u64 / 4 + 1;
                match own.length as usize - lits.iter().filter(|lit| self.marks[lit.index()]).count() {
                    0 => found.push((id, None)),
                    1 if let Some(&lit) = lits.iter().find(|&&lit| self.marks[(!lit).index()]) => {
                        found.push((id, Some(lit)))
                    }
                    _ => {}
                }
            }
        }
        self.lits[own.places()].iter().for_each(|lit| self.marks[lit.index()] = false);
        for (other, dropped) in found {
            match dropped {
                None => self.remove(other),
                Some(lit) => self.strengthen(other, lit),
            }
        }
    }
}
