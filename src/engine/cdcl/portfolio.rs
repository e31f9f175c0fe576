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
}

impl Portfolio {
    pub fn new(mut solver: Solver, threads: usize, seed: u64) -> Self {
        solver.prefer_strong_phases();
        let mut solvers = vec![solver; threads.min(MOST_THREADS)];
        let mut rng = ChaCha12Rng::seed_from_u64(seed);
        for (index, solver) in solvers.iter_mut().enumerate().skip(usize::from(seed == 0)) {
            for var in (1..solver.var_count()).map(Var::new) {
                solver.suggest(var, rng.random::<f64>() / 2.0);
                if index > 0 {
                    solver.prefer(var.with_value(rng.random()));
                }
            }
        }
        Self { solvers, retired: Stats::default() }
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
        if let [solver] = self.solvers.as_mut_slice() {
            return Ok(solver.solve(assumptions, limits)? == Verdict::Satisfiable);
        }
        let inboxes = self.solvers.iter().map(|_| Mutex::default()).collect();
        let race = Race { assumptions, limits, inboxes, is_over: AtomicBool::new(false) };
        let results =
            parallel::map(self.solvers.iter_mut().enumerate(), |(number, solver)| race.run(number, solver));
        let mut finished =
            results.into_iter().enumerate().filter_map(|(number, result)| Some((number, result?)));
        let (winner, verdict) = finished.next().expect("a race has a winner");
        self.solvers.swap(0, winner);
        Ok(verdict? == Verdict::Satisfiable)
    }
}

struct Race<'a> {
    assumptions: &'a [Lit],
    limits: &'a Limits,
    inboxes: Vec<Mutex<Vec<Vec<Lit>>>>,
    is_over: AtomicBool,
}

impl Race<'_> {
    /// `None` if another solver finished first.
    fn run(&self, number: usize, solver: &mut Solver) -> Option<Result<Verdict, Stop>> {
        solver.backtrack(0);
        while !self.is_over.load(Relaxed) {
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
