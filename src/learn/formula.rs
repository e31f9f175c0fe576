//! A circuit and clauses, simplified before a solver sees them.
//!
//! Equivalent literals are merged, with the constants among them, so facts, aliases and equal
//! bodies all vanish by one mechanism. Every step keeps the models, so they can still be counted.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use index_vec::IndexVec;
use rustc_hash::FxBuildHasher;

use super::{Lit, Solver, Var};
use crate::limits::{Limits, Stop};

/// Each round reads the whole formula. The solver's own propagation finishes what they leave.
const MOST_ROUNDS: usize = 8;

/// Lists of literals, stored end to end.
#[derive(Default)]
struct Rows {
    lits: Vec<Lit>,
    ends: Vec<u32>,
}

impl Rows {
    fn push(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.lits.extend(lits);
        self.ends.push(self.lits.len() as u32);
    }

    fn get(&self, row: usize) -> &[Lit] {
        let start = row.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.lits[start as usize..self.ends[row] as usize]
    }

    fn iter(&self) -> impl Iterator<Item = &[Lit]> {
        (0..self.ends.len()).map(|row| self.get(row))
    }

    /// Pushes a row unless `table` has an equal one, whose number is then returned.
    fn push_new(&mut self, lits: &[Lit], table: &mut HashTable<u32>) -> Option<usize> {
        let hash = FxBuildHasher.hash_one(lits);
        if let Some(&row) = table.find(hash, |&row| self.get(row as usize) == lits) {
            return Some(row as usize);
        }
        table.insert_unique(hash, self.ends.len() as u32, |&row| {
            FxBuildHasher.hash_one(self.get(row as usize))
        });
        self.push(lits.iter().copied());
        None
    }
}

pub struct Formula {
    /// A union-find forest: each variable equals a literal of a variable no later than itself.
    parents: IndexVec<Var, Lit>,
    clauses: Rows,
    /// Each gate's output is equivalent to the conjunction of its inputs.
    inputs: Rows,
    outputs: Vec<Lit>,
    merges: usize,
}

impl Formula {
    /// Variable 0 is the constant, as in a solver.
    pub fn new(vars: usize) -> Self {
        let parents = (0..vars).map(|index| Var::new(index).positive()).collect();
        Self { parents, clauses: Rows::default(), inputs: Rows::default(), outputs: Vec::new(), merges: 0 }
    }

    pub fn new_lit(&mut self) -> Lit {
        let lit = Var::new(self.parents.len()).positive();
        self.parents.push(lit);
        lit
    }

    pub fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.clauses.push(lits);
    }

    pub fn add_gate(&mut self, output: Lit, inputs: impl IntoIterator<Item = Lit>) {
        self.inputs.push(inputs);
        self.outputs.push(output);
    }

    fn parent(&self, lit: Lit) -> Lit {
        self.parents[lit.var()].negated_if(!lit.is_positive())
    }

    fn representative(&mut self, mut lit: Lit) -> Lit {
        while self.parent(lit) != lit {
            let grandparent = self.parent(self.parent(lit));
            self.parents[lit.var()] = grandparent.negated_if(!lit.is_positive());
            lit = grandparent;
        }
        lit
    }

    fn merge(&mut self, a: Lit, b: Lit) {
        let (a, b) = (self.representative(a), self.representative(b));
        let (older, newer) = (a.min(b), a.max(b));
        if older == !newer {
            self.add_clause([]);
        } else if older != newer {
            self.parents[newer.var()] = older.negated_if(!newer.is_positive());
            self.merges += 1;
        }
    }

    /// Rewrites a conjunction over representatives, with no constants. False if it cannot hold.
    fn rewrite(&mut self, conjuncts: impl Iterator<Item = Lit>, out: &mut Vec<Lit>) -> bool {
        out.clear();
        out.extend(conjuncts.map(|lit| self.representative(lit)).filter(|&lit| lit != Lit::TRUE));
        Lit::normalize(out) && out.first() != Some(&Lit::FALSE)
    }

    /// With a table, repeated clauses are dropped too.
    fn simplify_clauses(&mut self, mut table: Option<HashTable<u32>>) {
        let (clauses, mut lits) = (std::mem::take(&mut self.clauses), Vec::new());
        for clause in clauses.iter() {
            if !self.rewrite(clause.iter().map(|&lit| !lit), &mut lits) {
                continue;
            }
            lits.iter_mut().for_each(|lit| *lit = !*lit);
            match (lits.as_slice(), &mut table) {
                (_, Some(table)) => drop(self.clauses.push_new(&lits, table)),
                (&[unit], None) => self.merge(unit, Lit::TRUE),
                _ => self.add_clause(lits.iter().copied()),
            }
        }
    }

    fn simplify_gates(&mut self) {
        let (inputs, outputs) = (std::mem::take(&mut self.inputs), std::mem::take(&mut self.outputs));
        let (mut table, mut lits) = (HashTable::with_capacity(outputs.len()), Vec::new());
        for (inputs, output) in inputs.iter().zip(outputs) {
            if !self.rewrite(inputs.iter().copied(), &mut lits) {
                self.merge(output, Lit::FALSE);
                continue;
            }
            match (self.representative(output), lits.as_slice()) {
                (_, []) => self.merge(output, Lit::TRUE),
                (_, &[input]) => self.merge(output, input),
                (Lit::TRUE, _) => lits.iter().for_each(|&input| self.merge(input, Lit::TRUE)),
                (Lit::FALSE, _) => self.add_clause(lits.iter().map(|&input| !input)),
                _ => match self.inputs.push_new(&lits, &mut table) {
                    Some(twin) => self.merge(output, self.outputs[twin]),
                    None => self.outputs.push(output),
                },
            }
        }
    }

    /// Merges what can be merged, and leaves only distinct clauses over representatives.
    pub fn simplify(&mut self, limits: &Limits) -> Result<(), Stop> {
        for _ in 0..MOST_ROUNDS {
            limits.check()?;
            let before = self.merges;
            self.simplify_gates();
            self.simplify_clauses(None);
            if self.merges == before {
                break;
            }
        }
        let (inputs, outputs) = (std::mem::take(&mut self.inputs), std::mem::take(&mut self.outputs));
        for (inputs, output) in inputs.iter().zip(outputs) {
            inputs.iter().for_each(|&input| self.add_clause([!output, input]));
            self.add_clause(inputs.iter().map(|&input| !input).chain([output]));
        }
        self.simplify_clauses(Some(HashTable::with_capacity(self.clauses.ends.len())));
        limits.check()
    }

    /// Hands a simplified formula to a solver, which has its first variables already, as the `known` literals.
    pub fn add_to(mut self, solver: &mut Solver, known: &[Lit], limits: &Limits) -> Result<Renaming, Stop> {
        const CLAUSES_PER_CHECK: usize = 1 << 14;
        let mut renaming = Renaming(vec![Lit::TRUE]);
        for lit in (1..self.parents.len()).map(|index| Var::new(index).positive()) {
            let representative = self.representative(lit);
            let renamed = match (representative == lit, known.get(lit.var().index() - 1)) {
                (true, None) => solver.new_var().positive(),
                (false, None) => renaming.apply(representative),
                (true, Some(&known)) => known,
                (false, Some(&known)) => {
                    solver.equate_conjunction(known, &[renaming.apply(representative)]);
                    known
                }
            };
            renaming.0.push(renamed);
        }
        let mut renamed = Vec::new();
        for (index, clause) in self.clauses.iter().enumerate() {
            if index % CLAUSES_PER_CHECK == 0 {
                limits.check()?;
            }
            renamed.clear();
            renamed.extend(clause.iter().map(|&lit| renaming.apply(lit)));
            solver.add_clause(&renamed);
        }
        Ok(renaming)
    }
}

/// The solver's literal for each variable of the formula.
pub struct Renaming(Vec<Lit>);

impl Renaming {
    pub fn apply(&self, lit: Lit) -> Lit {
        self.0[lit.var().index()].negated_if(!lit.is_positive())
    }
}
