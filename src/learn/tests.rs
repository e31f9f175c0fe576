//! Random problems, built in mid-search, against truth tables.

use index_vec::IndexVec;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::inprocessing::{Allowance, Technique};
use super::*;
use crate::limits::Limits;

const ATOMS: usize = 7;

/// A condition on the atoms, which the oracle evaluates by itself.
#[derive(Clone)]
struct Threshold {
    bound: i64,
    terms: Vec<(Lit, i64)>,
}

impl Threshold {
    fn holds(&self, is_true: impl Fn(Lit) -> bool) -> bool {
        self.terms.iter().filter(|term| is_true(term.0)).map(|term| term.1).sum::<i64>() >= self.bound
    }
}

struct Trial {
    rng: StdRng,
    solver: Solver,
    atoms: Vec<Var>,
    /// Literals that the solver made, with their meanings.
    derived: Vec<(Lit, Threshold)>,
    clauses: Vec<Vec<Lit>>,
    definitions: Vec<(Var, Vec<(Lit, Threshold)>)>,
    /// What variable elimination preserves, in a trial that simplifies.
    keep: Option<Keep>,
}

impl Trial {
    fn new(seed: u64, keep: Option<Keep>) -> Self {
        let mut solver = Solver::new();
        keep.into_iter().for_each(|keep| solver.allow_elimination(keep));
        let atoms = (0..ATOMS).map(|_| solver.new_var()).collect();
        let rng = StdRng::seed_from_u64(seed);
        Self { rng, solver, atoms, derived: Vec::new(), clauses: Vec::new(), definitions: Vec::new(), keep }
    }

    fn atom_lit(&mut self, positive: f64) -> Lit {
        self.atoms[self.rng.random_range(0..ATOMS)].with_value(self.rng.random_bool(positive))
    }

    fn any_lit(&mut self) -> Lit {
        Var::new(self.rng.random_range(0..self.solver.var_count())).with_value(self.rng.random())
    }

    fn body(&mut self, weighted: bool, least_weight: i64) -> (Lit, Threshold) {
        let size = self.rng.random_range(0..if weighted { 7 } else { 4 });
        let lits: Vec<Lit> = (0..size).map(|_| self.atom_lit(0.7)).collect();
        let mut weigh = |&lit| (lit, if weighted { self.rng.random_range(least_weight..4) } else { 1 });
        let terms: Vec<_> = lits.iter().map(&mut weigh).collect();
        let bound = if weighted { self.rng.random_range(-1..7) } else { size };
        let lit = if weighted { self.solver.at_least(bound, &terms) } else { self.solver.conjunction(&lits) };
        self.derived.push((lit, Threshold { bound, terms: terms.clone() }));
        (lit, Threshold { bound, terms })
    }

    fn define(&mut self) {
        let atom = self.atom_lit(1.0).var();
        if self.definitions.iter().any(|(defined, _)| *defined == atom) {
            return;
        }
        let (mut bodies, mut supports) = (Vec::new(), Vec::new());
        for _ in 0..self.rng.random_range(0..4) {
            let weighted = self.rng.random_bool(0.3);
            let (body, meaning) = self.body(weighted, 1);
            let (needs, others): (Vec<_>, Vec<_>) =
                meaning.terms.iter().partition(|term| term.0.is_positive());
            let needs: Vec<_> = needs.iter().map(|&(lit, weight): &(Lit, i64)| (lit.var(), weight)).collect();
            supports.push(match weighted {
                true => Support::weighted(body, meaning.bound, &needs, &others),
                false => Support::new(body, needs.iter().map(|need| need.0)),
            });
            bodies.push((body, meaning));
        }
        self.solver.define(atom, &supports);
        self.definitions.push((atom, bodies));
    }

    fn holds(&self, lit: Lit, world: u32) -> bool {
        let value = match lit.var().index() {
            0 => true,
            index if index <= ATOMS => world >> (index - 1) & 1 == 1,
            _ => {
                let (made, meaning) = self.derived.iter().find(|(made, _)| made.var() == lit.var()).unwrap();
                meaning.holds(|lit| self.holds(lit, world)) == made.is_positive()
            }
        };
        value == lit.is_positive()
    }

    /// Whether every defined atom that `may_hold` is derived, through the supports that `usable` allows.
    fn is_founded(&self, may_hold: impl Fn(Lit) -> bool, usable: impl Fn(Var, usize) -> bool) -> bool {
        let mut waiting: Vec<_> =
            self.definitions.iter().filter(|(atom, _)| may_hold(atom.positive())).collect();
        while let Some(index) = waiting.iter().position(|(atom, bodies)| {
            let counts = |lit| may_hold(lit) && waiting.iter().all(|(other, _)| other.positive() != lit);
            let mut bodies = bodies.iter().enumerate();
            bodies.any(|(index, (body, meaning))| {
                usable(*atom, index) && may_hold(*body) && meaning.holds(counts)
            })
        }) {
            waiting.swap_remove(index);
        }
        waiting.is_empty()
    }

    fn models(&self) -> Vec<u32> {
        let satisfies =
            |world| self.clauses.iter().all(|clause| clause.iter().any(|&lit| self.holds(lit, world)));
        let founded = |world| self.is_founded(|lit| self.holds(lit, world), |_, _| true);
        (0..1 << ATOMS).filter(|&world| satisfies(world) && founded(world)).collect()
    }

    fn world(&self) -> u32 {
        let model = self.solver.model();
        let world = (0..ATOMS).filter(|&index| model[self.atoms[index]]).map(|index| 1 << index).sum();
        assert!(model.iter_enumerated().all(|(var, &value)| self.holds(var.with_value(value), world)));
        world
    }

    fn settle_and_check(&mut self) {
        if !self.solver.settle(&Limits::default()).unwrap() {
            return assert!(self.models().is_empty());
        }
        let solver = &self.solver;
        let may_hold = |lit| solver.value(lit) != Some(false);
        // Elimination keeps the models, but not all that propagation finds.
        let is_whole = solver.stats().eliminated == 0;
        for clause in self.clauses.iter().filter(|_| is_whole) {
            let mut open: Vec<_> = clause.iter().copied().filter(|&lit| may_hold(lit)).collect();
            Lit::normalize(&mut open);
            assert!(open.len() > 1 || solver.value(open[0]) == Some(true), "a unit clause was missed");
        }
        for (lit, meaning) in
            self.derived.iter().filter(|(_, meaning)| is_whole && meaning.terms.iter().all(|term| term.1 > 0))
        {
            assert!(meaning.holds(may_hold) || !may_hold(*lit));
            assert!(!meaning.holds(|lit| !may_hold(!lit)) || !may_hold(!*lit));
        }
        assert!(!is_whole || self.is_founded(may_hold, |atom, index| solver.source(atom) == Some(index)));
        let is_decision = |lit: &Lit| solver.is_decision(lit.var());
        for world in self.models() {
            let wrong = solver.trail().iter().find(|&&lit| !self.holds(lit, world));
            assert!(wrong.is_none_or(is_decision), "an implied literal does not follow");
        }
    }

    fn step(&mut self) {
        let level = self.solver.level();
        match self.rng.random_range(0..20) {
            0..3 => {
                let size = [1, 2, 2, 3, 3, 3, 4, 4, 5][self.rng.random_range(0..9)];
                let clause: Vec<Lit> = (0..size).map(|_| self.any_lit()).collect();
                self.solver.add_clause(&clause);
                self.clauses.push(clause);
                assert_eq!(self.solver.level(), level);
            }
            3 => drop(self.body(false, 1)),
            4 => drop(self.body(true, -3)),
            5 | 6 => self.define(),
            7 | 8 => self.solver.backtrack(self.rng.random_range(0..=level)),
            9 => self.solver.reduce(),
            10 if self.keep.is_some() => {
                let growth = self.rng.random_range(0..6);
                simplify(&mut self.solver, growth);
            }
            10..14 => self.settle_and_check(),
            _ => {
                let lit = self.any_lit();
                if !self.solver.has_eliminated(&[lit]) {
                    self.solver.decide(if self.solver.value(lit) == Some(false) { !lit } else { lit });
                }
            }
        }
    }

    fn grown(seed: u64, keep: Option<Keep>) -> Self {
        let mut trial = Self::new(seed, keep);
        (0..20 + seed % 80).for_each(|_| trial.step());
        trial
    }
}

/// Runs every simplification now, whatever the schedule says.
fn simplify(solver: &mut Solver, growth: usize) {
    solver.backtrack(0);
    if solver.settle(&Limits::default()).unwrap() {
        solver.inprocess(Technique::Probing(u64::MAX / 4));
    }
    if solver.settle(&Limits::default()).unwrap() {
        solver.inprocess(Technique::Simplification(Allowance { work: u64::MAX, growth }));
    }
}

fn for_each_model(solver: &mut Solver, mut visit: impl FnMut(&Solver)) {
    let limits = Limits::default();
    let mut more = solver.solve(&[], &limits).unwrap() == Verdict::Satisfiable;
    while more {
        visit(solver);
        more = solver.skip_model() && solver.resume(&[], u64::MAX, &limits) == Ok(Some(Verdict::Satisfiable));
    }
}

#[test]
fn enumeration_finds_each_model_once_after_any_interleaving() {
    let mut eliminated = 0;
    for seed in 0..4000 {
        let mut trial = Trial::grown(seed, (seed % 2 == 0).then_some(Keep::Models));
        let mut found = Vec::new();
        for_each_model(&mut trial.solver.clone(), |solver| {
            trial.solver = solver.clone();
            found.push(trial.world());
        });
        found.sort_unstable();
        assert_eq!(found, trial.models(), "seed {seed}");
        eliminated += trial.solver.stats().eliminated;
    }
    assert!(eliminated > 300, "only {eliminated} variables were eliminated");
}

/// Random clauses that a random model satisfies, some of them on conjunctions of two literals.
fn planted(seed: u64, vars: usize, clauses: usize, length: usize) -> (Solver, Vec<Vec<Vec<Lit>>>) {
    let (mut rng, mut solver) = (StdRng::seed_from_u64(seed), Solver::new());
    let mut model: IndexVec<Var, bool> = (0..=vars).map(|index| index == 0 || rng.random()).collect();
    let vars: Vec<Var> = (0..vars).map(|_| solver.new_var()).collect();
    let mut formula = Vec::new();
    while formula.len() < clauses {
        let mut term = || {
            let size = 1 + usize::from(rng.random_bool(0.1));
            (0..size)
                .map(|_| vars[rng.random_range(0..vars.len())].with_value(rng.random()))
                .collect::<Vec<_>>()
        };
        let terms: Vec<Vec<Lit>> = (0..length).map(|_| term()).collect();
        if terms.iter().any(|term| holds_in(&model, term)) {
            let mut clause = Vec::new();
            for term in &terms {
                clause.push(solver.conjunction(term));
                model.resize(solver.var_count(), holds_in(&model, term));
            }
            solver.add_clause(&clause);
            formula.push(terms);
        }
    }
    solver.expect_model(model);
    (solver, formula)
}

fn holds_in(model: &IndexVec<Var, bool>, conjunction: &[Lit]) -> bool {
    conjunction.iter().all(|lit| model[lit.var()] == lit.is_positive())
}

fn satisfies(model: &IndexVec<Var, bool>, formula: &[Vec<Vec<Lit>>]) -> bool {
    formula.iter().all(|terms| terms.iter().any(|term| holds_in(model, term)))
}

#[test]
fn simplifying_in_mid_search_keeps_the_number_of_models() {
    const VARS: usize = 12;
    let mut vivified = 0;
    for seed in 0..40 {
        let (mut solver, formula) = planted(seed, VARS, 220, 5);
        solver.allow_elimination(Keep::Models);
        for round in 0..6 {
            let assumption = Var::new(1 + round).with_value(seed >> round & 1 == 1);
            solver.solve(&[assumption], &Limits::default()).unwrap();
            simplify(&mut solver, round);
        }
        vivified += solver.stats().vivified;
        let mut found = Vec::new();
        for_each_model(&mut solver, |solver| found.push(solver.model().raw[..=VARS].to_vec()));
        let worlds =
            (0..1 << VARS).map(|world| (0..=VARS).map(|bit| (world << 1 | 1) >> bit & 1 == 1).collect());
        let mut models: Vec<_> =
            worlds.filter(|model| satisfies(model, &formula)).map(|model| model.raw).collect();
        found.sort();
        models.sort();
        assert_eq!(found, models, "seed {seed}");
    }
    assert!(vivified > 0);
}

/// Variables that are defined as sums of products, in which most products have a selector from an exclusive set.
#[test]
fn taking_conjunctions_out_by_their_selectors_keeps_the_models() {
    const INPUTS: usize = 8;
    const SELECTORS: usize = 5;
    let mut eliminated = 0;
    for seed in 0..300 {
        let (mut rng, mut solver) = (StdRng::seed_from_u64(seed), Solver::new());
        solver.allow_elimination(Keep::Models);
        let mut lits: Vec<Lit> = (0..INPUTS).map(|_| solver.new_var().positive()).collect();
        let selectors: Vec<(Lit, i64)> = lits[..SELECTORS].iter().map(|&lit| (lit, 1)).collect();
        if seed % 2 == 0 {
            solver.limit_sum(Lit::TRUE, &selectors, 1);
        } else {
            solver.equate_at_least(Lit::FALSE, 2, &selectors);
        }
        // Each sum, as the places in `lits` and the signs of its products' factors.
        let mut sums: Vec<Vec<Vec<(usize, bool)>>> = Vec::new();
        for _ in 0..4 {
            let mut products = Vec::new();
            for selector in 0..rng.random_range(3..=SELECTORS) {
                let mut product: Vec<_> = (0..rng.random_range(1..4))
                    .map(|_| (rng.random_range(SELECTORS..lits.len()), rng.random()))
                    .collect();
                if rng.random_bool(0.9) {
                    product.push((selector, true));
                }
                products.push(product);
            }
            let mut failures = Vec::new();
            for product in &products {
                let factors: Vec<Lit> =
                    product.iter().map(|&(place, sign)| lits[place].negated_if(!sign)).collect();
                failures.push(!solver.conjunction(&factors));
            }
            lits.push(!solver.conjunction(&failures));
            sums.push(products);
        }
        simplify(&mut solver, 0);
        eliminated += solver.stats().eliminated;
        let mut found: Vec<Vec<bool>> = Vec::new();
        for_each_model(&mut solver, |solver| {
            let model = solver.model();
            found.push(lits.iter().map(|&lit| holds_in(&model, &[lit])).collect());
        });
        let worlds = (0..1u32 << INPUTS).filter(|world| (world % (1 << SELECTORS)).count_ones() <= 1);
        let mut models: Vec<Vec<bool>> =
            worlds.map(|world| (0..INPUTS).map(|bit| world >> bit & 1 == 1).collect()).collect();
        for model in &mut models {
            for products in &sums {
                model.push(
                    products.iter().any(|product| product.iter().all(|&(place, sign)| model[place] == sign)),
                );
            }
        }
        found.sort();
        models.sort();
        assert_eq!(found, models, "seed {seed}");
    }
    assert!(eliminated > 3000, "only {eliminated} variables were eliminated");
}

#[test]
fn a_long_search_never_rules_out_a_planted_model() {
    let mut total = Stats::default();
    for seed in 0..6 {
        let (mut solver, formula) = planted(seed, 220, 900, 3);
        solver.allow_elimination(Keep::Satisfiability);
        assert_eq!(solver.solve(&[], &Limits::default()), Ok(Verdict::Satisfiable));
        assert!(satisfies(&solver.model(), &formula), "seed {seed}");
        total = total + solver.stats();
    }
    assert!(total.eliminated > 0 && total.vivified > 0, "{total:?}");
}

#[test]
#[cfg_attr(debug_assertions, should_panic(expected = "rules out a model"))]
fn a_debug_build_notices_a_clause_that_loses_the_known_model() {
    let mut solver = Solver::new();
    let [a, b] = [(); 2].map(|()| solver.new_var());
    solver.add_clause(&[a.positive(), b.positive()]);
    solver.add_clause(&[a.positive(), b.negative()]);
    solver.expect_model(IndexVec::from_vec(vec![true, false, false]));
    solver.decide(a.negative());
    assert_eq!(solver.settle(&Limits::default()), Ok(true));
}

#[test]
fn failed_assumptions_have_no_model() {
    for seed in 3000..6000 {
        let mut trial =
            Trial::grown(seed, [None, Some(Keep::Models), Some(Keep::Satisfiability)][seed as usize % 3]);
        let models = trial.models();
        for _ in 0..5 {
            let assumptions: Vec<Lit> = (0..3).map(|_| trial.any_lit()).collect();
            let verdict = trial.solver.solve(&assumptions, &Limits::default()).unwrap();
            let all_hold = |lits: &[Lit], world| lits.iter().all(|&lit| trial.holds(lit, world));
            if let Verdict::Unsatisfiable(failed) = verdict {
                assert!(failed.iter().all(|lit| assumptions.contains(lit)), "seed {seed}");
                assert!(!models.iter().any(|&world| all_hold(&failed, world)), "seed {seed}");
            } else {
                assert!(
                    models.contains(&trial.world()) && all_hold(&assumptions, trial.world()),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn a_late_unit_survives_backtracking() {
    let mut solver = Solver::new();
    let [a, b, c] = [(); 3].map(|()| solver.new_var());
    solver.decide(a.positive());
    solver.decide(b.positive());
    solver.take_lowest_level();
    solver.add_clause(&[c.positive()]);
    assert_eq!((solver.level_of(c), solver.take_lowest_level()), (2, 2));
    solver.backtrack(1);
    assert_eq!((solver.value(c.positive()), solver.take_lowest_level()), (Some(true), 1));
    assert!(solver.saved_phase(b));
    assert_eq!((solver.most_active(), solver.most_active_in_conflicts()), (Some(b.positive()), None));
}

#[test]
fn a_chain_defined_link_by_link_keeps_its_sources() {
    let (mut solver, limits) = (Solver::new(), Limits::default());
    let first = solver.new_var();
    let mut last = first;
    for _ in 0..200_000 {
        let next = solver.new_var();
        solver.define(last, &[Support::new(next.positive(), [next])]);
        assert!(solver.settle(&limits).unwrap());
        last = next;
    }
    assert_eq!(solver.source(first), Some(0));
    solver.define(last, &[Support::new(first.positive(), [first])]);
    assert!(solver.settle(&limits).unwrap());
    assert_eq!(solver.value(first.positive()), Some(false));
}
