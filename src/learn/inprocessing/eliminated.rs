//! The clauses that have been removed with their variables. They give those variables their values in a model, and
//! come back if a caller uses such a variable again (Fazekas, Biere and Scholl, "Incremental inprocessing in SAT
//! solving").
//!
//! The clauses of a variable mention only those that are still in use, or were eliminated later.

use index_vec::IndexVec;

use crate::learn::literal::{Lit, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Active,
    /// Something other than a clause has it, so it cannot be eliminated.
    Frozen,
    /// With its place among the records.
    Eliminated(u32),
}

#[derive(Clone, Default)]
pub struct Eliminated {
    states: IndexVec<Var, State>,
    /// In the order of elimination: a variable, and where its clauses start.
    records: Vec<(Var, usize)>,
    /// Each clause ends with [`Lit::FALSE`].
    lits: Vec<Lit>,
    count: usize,
}

impl Eliminated {
    pub fn new_var(&mut self) {
        self.states.push(State::Active);
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn contains(&self, var: Var) -> bool {
        matches!(self.states[var], State::Eliminated(_))
    }

    pub fn has_any(&self, lits: &[Lit]) -> bool {
        self.count > 0 && lits.iter().any(|lit| self.contains(lit.var()))
    }

    pub fn can_take(&self, var: Var) -> bool {
        self.states[var] == State::Active
    }

    /// The variable is not eliminated.
    pub fn freeze(&mut self, var: Var) {
        self.states[var] = State::Frozen;
    }

    pub(super) fn push<'a>(&mut self, var: Var, clauses: impl Iterator<Item = &'a [Lit]>) {
        self.states[var] = State::Eliminated(self.records.len() as u32);
        self.records.push((var, self.lits.len()));
        self.count += 1;
        for clause in clauses {
            self.lits.extend_from_slice(clause);
            self.lits.push(Lit::FALSE);
        }
    }

    fn clauses(&self, place: usize) -> impl Iterator<Item = &[Lit]> {
        let end = self.records.get(place + 1).map_or(self.lits.len(), |&(_, start)| start);
        self.lits[self.records[place].1..end]
            .split(|&lit| lit == Lit::FALSE)
            .filter(|clause| !clause.is_empty())
    }

    /// Takes back these variables and all that their clauses need. Returns the variables and the clauses.
    pub fn restore(&mut self, mut wanted: Vec<Var>) -> (Vec<Var>, Vec<Vec<Lit>>) {
        let (mut vars, mut clauses) = (Vec::new(), Vec::new());
        while let Some(var) = wanted.pop() {
            let State::Eliminated(place) = self.states[var] else { continue };
            self.states[var] = State::Active;
            self.count -= 1;
            vars.push(var);
            for clause in self.clauses(place as usize) {
                wanted.extend(clause.iter().map(|lit| lit.var()));
                clauses.push(clause.to_vec());
            }
        }
        (vars, clauses)
    }

    /// Completes a model in which the eliminated variables are all false: each becomes true if a clause needs it.
    pub fn extend(&self, model: &mut IndexVec<Var, bool>) {
        for (place, &(var, _)) in self.records.iter().enumerate().rev() {
            if self.states[var] == State::Eliminated(place as u32) {
                let holds = |lit: &Lit| model[lit.var()] == lit.is_positive();
                model[var] = self.clauses(place).any(|clause| !clause.iter().any(holds));
            }
        }
    }
}
