//! Solvers that race on one problem, one a thread, and share their short clauses.
//!
//! All have the same variables and constraints, and differ only in their heuristic state. A
//! portfolio of one starts no thread, and its run depends on the seed alone.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rand::rngs::ChaCha12Rng;
use rand::{RngExt, SeedableRng};

use crate::engine::parallel;
use crate::learn::{Lit, Solver, Stats, Var, Verdict};
use crate::limits::{Limits, Stop};

const MOST_THREADS: usize = 64;

/// The number of conflicts after which a solver exchanges clauses, and checks whether it should stop.
pub const SLICE: u64 = 200;

pub struct Portfolio {
    /// The first is the winner of the last race.
    solvers: Vec<Solver>,
    /// The statistics of the solvers that have been dropped.
    pub retired: Stats,
    seed: u64,
}

impl Portfolio {
    pub fn new(solver: Solver, threads: usize, seed: u64) -> Self {
        let solvers = vec![solver; threads.min(MOST_THREADS)];
        let mut portfolio = Self { solvers, retired: Stats::default(), seed };
        portfolio.diversify(1);
        portfolio
    }

    /// Sets the first phases and scores of the variables from `first` on.
    fn diversify(&mut self, first: usize) {
        let mut rng = ChaCha12Rng::seed_from_u64(self.seed);
        for (index, solver) in self.solvers.iter_mut().enumerate() {
            for var in (first..solver.var_count()).map(Var::new) {
                solver.prefer_strong_phase(var);
                if index > 0 || self.seed != 0 {
                    solver.suggest(var, rng.random::<f64>() / 2.0);
                }
                if index > 0 {
                    solver.prefer(var.with_value(rng.random()));
                }
            }
            solver.prefer_small_candidates();
        }
    }

    /// Adds variables and constraints. The first solver takes them and the others become its copies, so that all
    /// number the variables alike.
    pub fn extend<T>(&mut self, add: impl FnOnce(&mut Solver) -> T) -> T {
        let known = self.var_count();
        let first = &mut self.solvers[0];
        first.backtrack(0);
        let result = add(first);
        for index in 1..self.solvers.len() {
            self.retired = self.retired + self.solvers[index].stats();
            self.solvers[index] = self.solvers[0].fork();
        }
        self.diversify(known);
        result
    }

    /// A copy, which goes on counting from these statistics.
    pub fn fork(&self) -> Self {
        Self {
            solvers: self.solvers.iter().map(Solver::fork).collect(),
            retired: self.stats(),
            seed: self.seed,
        }
    }

    pub fn var_count(&self) -> usize {
        self.solvers[0].var_count()
    }

    pub fn threads(&self) -> usize {
        self.solvers.len()
    }

    /// After a successful [`Self::solve`], the solver that holds the model.
    pub fn winner(&mut self) -> &mut Solver {
        &mut self.solvers[0]
    }

    /// Makes the same change to every solver, at level 0.
    pub fn change<T>(&mut self, mut change: impl FnMut(&mut Solver) -> T) -> T {
        let results = self.solvers.iter_mut().map(|solver| {
            solver.backtrack(0);
            change(solver)
        });
        results.reduce(|_, last| last).expect("a portfolio has a solver")
    }

    pub fn stats(&self) -> Stats {
        self.solvers.iter().map(Solver::stats).fold(self.retired, |sum, stats| sum + stats)
    }

    /// Whether there is a model in which the assumptions hold.
    pub fn solve(&mut self, assumptions: &[Lit], limits: &Limits) -> Result<bool, Stop> {
        Ok(self.solve_within(assumptions, u64::MAX, limits)? == Some(Verdict::Satisfiable))
    }

    /// Gives up when a solver has had about so many conflicts.
    pub fn solve_within(
        &mut self,
        assumptions: &[Lit],
        conflicts: u64,
        limits: &Limits,
    ) -> Result<Option<Verdict>, Stop> {
        self.solvers.iter_mut().for_each(|solver| solver.rewind(assumptions));
        if let [solver] = self.solvers.as_mut_slice() {
            return solver.resume(assumptions, conflicts, limits);
        }
        let inboxes = self.solvers.iter().map(|_| Mutex::default()).collect();
        let race = Race { assumptions, conflicts, limits, inboxes, is_over: AtomicBool::new(false) };
        let results =
            parallel::map(self.solvers.iter_mut().enumerate(), |(number, solver)| race.run(number, solver));
        let mut finished =
            results.into_iter().enumerate().filter_map(|(number, result)| Some((number, result?)));
        let Some((winner, verdict)) = finished.next() else { return Ok(None) };
        self.solvers.swap(0, winner);
        verdict.map(Some)
    }
}

struct Race<'a> {
    assumptions: &'a [Lit],
    conflicts: u64,
    limits: &'a Limits,
    inboxes: Vec<Mutex<Vec<Vec<Lit>>>>,
    is_over: AtomicBool,
}

impl Race<'_> {
    /// `None` if another solver finished first, or the conflicts are used up.
    fn run(&self, number: usize, solver: &mut Solver) -> Option<Result<Verdict, Stop>> {
        let last = solver.conflicts().saturating_add(self.conflicts);
        while !self.is_over.load(Relaxed) && solver.conflicts() <= last {
            self.exchange(number, solver);
            if let Some(result) = solver.resume(self.assumptions, SLICE, self.limits).transpose() {
                return (!self.is_over.swap(true, Relaxed)).then_some(result);
            }
        }
        None
    }

    fn exchange(&self, number: usize, solver: &mut Solver) {
        let learnt = solver.take_short_clauses();
        for (owner, inbox) in self.inboxes.iter().enumerate() {
            let mut inbox = inbox.lock().unwrap_or_else(PoisonError::into_inner);
            if owner == number {
                inbox.drain(..).for_each(|clause| solver.add_redundant_clause(&clause));
            } else {
                inbox.extend_from_slice(&learnt);
            }
        }
    }
}
