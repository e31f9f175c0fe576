//! Bounded variable elimination (Eén and Biere, "Effective preprocessing in SAT through variable and clause
//! elimination"): a variable's clauses are replaced by their resolvents, if those are not many more.
//!
//! If some of the clauses define the variable as a conjunction, a *gate*, only they need be resolved with the rest.
//! The other variables then determine it, so the models keep their number.

use super::Keep;
use super::eliminated::Eliminated;
use super::occurrences::{Id, Occurrences};
use crate::learn::literal::{Lit, Var};

/// A variable is not tried if one of its literals occurs more often, and not eliminated if a resolvent is longer.
const MOST_OCCURRENCES: u32 = 200;
const LONGEST_RESOLVENT: usize = 100;

/// The clauses with one literal of the variable. Those of the gate, if there is one, come first.
#[derive(Default)]
struct Side {
    clauses: Vec<Id>,
    in_gate: usize,
}

pub struct Eliminator {
    keep: Keep,
    /// How many clauses an elimination may add.
    growth: usize,
    sides: [Side; 2],
    marks: Vec<bool>,
    resolvents: Vec<Lit>,
    ends: Vec<usize>,
}

impl Eliminator {
    pub fn new(vars: usize, keep: Keep, growth: usize) -> Self {
        let marks = vec![false; 2 * vars];
        Self { keep, growth, sides: Default::default(), marks, resolvents: Vec::new(), ends: Vec::new() }
    }

    pub fn try_var(&mut self, var: Var, formula: &mut Occurrences, eliminated: &mut Eliminated) {
        let lits = [var.positive(), var.negative()];
        if lits.iter().any(|&lit| formula.count(lit) > MOST_OCCURRENCES) {
            return;
        }
        for (side, lit) in self.sides.iter_mut().zip(lits) {
            formula.collect(lit, &mut side.clauses);
            side.in_gate = 0;
        }
        let is_gate = self.find_gate(0, lits[0], formula) || self.find_gate(1, lits[1], formula);
        if !(is_gate || self.keep == Keep::Satisfiability) || !self.resolve(var, is_gate, formula) {
            return;
        }
        let clauses = self.sides.iter().flat_map(|side| &side.clauses);
        eliminated.push(var, clauses.clone().map(|&clause| formula.lits(clause)));
        clauses.for_each(|&clause| formula.remove(clause));
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).for_each(|(&start, &end)| formula.add(&self.resolvents[start..end]));
    }

    /// Looks for a clause `output ∨ ¬a ∨ ¬b …` on the given side, with `¬output ∨ a`, `¬output ∨ b`, … on the other.
    fn find_gate(&mut self, side: usize, output: Lit, formula: &Occurrences) -> bool {
        let input = |clause: &Id| match *formula.lits(*clause) {
            [a, b] => Some(if a == !output { b } else { a }),
            _ => None,
        };
        let [own, other] = self.sides.get_disjoint_mut([side, 1 - side]).expect("there are two sides");
        other.clauses.iter().filter_map(input).for_each(|lit| self.marks[(!lit).index()] = true);
        let is_base =
            |clause: &Id| formula.lits(*clause).iter().all(|&lit| lit == output || self.marks[lit.index()]);
        let base = own.clauses.iter().position(is_base);
        other.clauses.iter().filter_map(input).for_each(|lit| self.marks[(!lit).index()] = false);
        let Some(base) = base else { return false };
        own.clauses.swap(0, base);
        own.in_gate = 1;
        for place in 0..other.clauses.len() {
            if input(&other.clauses[place]).is_some_and(|lit| formula.lits(own.clauses[0]).contains(&!lit)) {
                other.clauses.swap(other.in_gate, place);
                other.in_gate += 1;
            }
        }
        true
    }

    /// Computes the resolvents. False if they are too many or too long.
    fn resolve(&mut self, var: Var, is_gate: bool, formula: &mut Occurrences) -> bool {
        let Self { sides: [positive, negative], marks, resolvents, ends, .. } = self;
        let most = positive.clauses.len() + negative.clauses.len() + self.growth;
        resolvents.clear();
        ends.clear();
        let mut work = 0;
        let is_bounded = positive.clauses.iter().enumerate().all(|(place, &first)| {
            let partners = match (is_gate, place < positive.in_gate) {
                (false, _) => &negative.clauses[..],
                (true, true) => &negative.clauses[negative.in_gate..],
                (true, false) => &negative.clauses[..negative.in_gate],
            };
            let first = formula.lits(first);
            first.iter().for_each(|lit| marks[lit.index()] = lit.var() != var);
            let fits = partners.iter().all(|&second| {
                let second = formula.lits(second);
                work += 1 + second.len() as u64 / 4;
                if second.iter().any(|&lit| marks[(!lit).index()]) {
                    return true;
                }
                let start = resolvents.len();
                let added = second.iter().filter(|lit| !marks[lit.index()]);
                resolvents.extend(first.iter().chain(added).filter(|lit| lit.var() != var));
                ends.push(resolvents.len());
                ends.len() <= most && resolvents.len() - start <= LONGEST_RESOLVENT
            });
            first.iter().for_each(|lit| marks[lit.index()] = false);
            fits
        });
        formula.work += work;
        is_bounded
    }
}
