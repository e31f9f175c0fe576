//! Core-guided search: the OLL algorithm of Andres, Kaufmann, Matheis and Schaub, "Unsatisfiability-based
//! optimization in clasp".
//!
//! The cost of a model is always the lower bound, plus the weights of the true *soft* literals, plus those of
//! counts that have no literal yet. All soft literals are assumed false. One literal of a core must be true, so
//! its least weight moves to the lower bound, and a count of two or more of its literals becomes soft instead.
//!
//! Only the literals of the current stratum, the heaviest, are assumed. Counts get their literals when the
//! assumptions next have a model, so that cores overlap less (Berg and Järvisalo, "Weight-aware core extraction").

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bounds, Budget, Problem};
use crate::learn::weights::Sum;
use crate::learn::{Lit, Verdict};

/// The conflicts for each attempt to drop a literal from a core, and the propagations for all attempts on one core.
const SHRINK_CONFLICTS: u64 = 100;
const SHRINK_BUDGET: u64 = 50_000;

/// "At least `bound` of these literals", which costs `weight`, as does each one more.
struct Count {
    lits: Rc<[(Lit, i64)]>,
    bound: i64,
    weight: i128,
}

struct Soft {
    lit: Lit,
    weight: i128,
    /// The count that comes after this one. It implies this literal, so it needs none until this is in a core.
    next: Option<Count>,
}

pub(super) struct Cores {
    lower: i128,
    softs: Vec<Soft>,
    pending: Vec<Count>,
    /// The least weight that is assumed.
    stratum: i128,
}

impl Cores {
    pub fn new(sum: Sum) -> Self {
        let softs = sum.terms.iter().map(|&(lit, weight)| Soft { lit, weight, next: None }).collect();
        let mut cores = Self { lower: sum.constant, softs, pending: Vec::new(), stratum: i128::MAX };
        cores.lower_stratum();
        cores
    }

    /// It is no less than the sum of the negative weights, and no more than the cost of a model, so it fits.
    pub fn lower_bound(&self) -> i64 {
        self.lower as i64
    }

    pub fn run<P: Problem>(
        &mut self,
        problem: &mut P,
        bounds: &mut Bounds,
        mut budget: Budget,
    ) -> Result<(), P::Error> {
        while !bounds.have_met() {
            self.harden(problem, bounds);
            let assumed = self.softs.iter().filter(|soft| soft.weight >= self.stratum);
            match budget.solve(problem, &assumed.map(|soft| !soft.lit).collect::<Vec<_>>())? {
                None => break,
                Some(Verdict::Satisfiable) => {
                    bounds.upper = bounds.upper.min(problem.evaluate());
                    if self.pending.is_empty() {
                        self.lower_stratum();
                    }
                    self.add_pending(problem);
                }
                Some(Verdict::Unsatisfiable(core)) => {
                    let core = shrink(problem, core, bounds, &mut budget)?;
                    self.relax(problem, &core);
                    bounds.lower = self.lower_bound();
                    problem.note_lower_bound(bounds.lower);
                }
            }
        }
        Ok(())
    }

    /// Makes false the soft literals that would alone cost more than the best model does.
    pub fn harden(&mut self, problem: &mut impl Problem, bounds: &Bounds) {
        let gap = i128::from(bounds.upper) - self.lower;
        let hard: Vec<Lit> =
            self.softs.extract_if(.., |soft| soft.weight > gap).map(|soft| !soft.lit).collect();
        if !hard.is_empty() {
            problem.change(|solver| hard.iter().for_each(|&lit| solver.add_clause(&[lit])));
        }
    }

    /// Takes in the next weight, and those of more than half of it.
    fn lower_stratum(&mut self) {
        let lighter = self.softs.iter().map(|soft| soft.weight).filter(|&weight| weight < self.stratum);
        self.stratum = lighter.max().map_or(1, |next| next / 2 + 1);
    }

    pub fn add_pending(&mut self, problem: &mut impl Problem) {
        for Count { lits, bound, weight } in self.pending.drain(..) {
            if bound <= lits.len() as i64 {
                let lit = problem.change(|solver| solver.at_least(bound, &lits));
                self.softs.push(Soft { lit, weight, next: Some(Count { lits, bound: bound + 1, weight }) });
            }
        }
    }

    /// The core has the complements of soft literals. It is not empty, since the best model is never ruled out.
    fn relax(&mut self, problem: &mut impl Problem, core: &[Lit]) {
        // Counts that turn out constant share a literal; a core stands for one of them.
        let mut places: FxHashMap<Lit, Option<usize>> = core.iter().map(|&lit| (!lit, None)).collect();
        for (place, soft) in self.softs.iter().enumerate().filter(|(_, soft)| soft.weight >= self.stratum) {
            places.entry(soft.lit).and_modify(|found| *found = Some(place));
        }
        let places: Vec<usize> = core.iter().filter_map(|&lit| places[&!lit]).collect();
        let weight =
            places.iter().map(|&place| self.softs[place].weight).min().expect("a core has a literal");
        self.lower += weight;
        for &place in &places {
            self.softs[place].weight -= weight;
            self.pending.extend(self.softs[place].next.take());
        }
        self.softs.retain(|soft| soft.weight > 0);
        match *core {
            [lit] => problem.change(|solver| solver.add_clause(&[!lit])),
            _ => self.pending.push(Count {
                lits: core.iter().map(|&lit| (!lit, 1)).collect(),
                bound: 2,
                weight,
            }),
        }
    }
}

/// Drops the literals without which the core is still quickly refuted. A small core makes a strong count.
fn shrink<P: Problem>(
    problem: &mut P,
    mut core: Vec<Lit>,
    bounds: &mut Bounds,
    budget: &mut Budget,
) -> Result<Vec<Lit>, P::Error> {
    let mut needed: Vec<Lit> = Vec::new();
    let mut own = Budget(SHRINK_BUDGET);
    while own.0 > 0
        && needed.len() + core.len() > 1
        && let Some(candidate) = core.pop()
    {
        match own.attempt(problem, &[needed.as_slice(), &core].concat(), SHRINK_CONFLICTS)? {
            Some(Verdict::Unsatisfiable(smaller)) => {
                let smaller = FxHashSet::from_iter(smaller);
                needed.retain(|lit| smaller.contains(lit));
                core.retain(|lit| smaller.contains(lit));
            }
            verdict => {
                if verdict.is_some() {
                    bounds.upper = bounds.upper.min(problem.evaluate());
                }
                needed.push(candidate);
            }
        }
    }
    budget.0 = budget.0.saturating_sub(SHRINK_BUDGET - own.0);
    needed.append(&mut core);
    Ok(needed)
}
