//! The Metropolis chain over orders (section 3). A move from `σ` to `τ` is accepted with probability
//! `θ^(r(τ)^m − r(σ)^m)`; one line of the paper has that ratio upside down.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::Parameters;
use super::best::Best;
use super::chaining::Chaining;
use super::layout::Layout;
use super::order::Order;
use super::violations::Violations;
use crate::ground::propositional::Atom;

/// The estimated steps of an iteration, apart from its chaining and counting.
const STEPS_A_MOVE: u64 = 64;

pub struct Chain<'a> {
    layout: &'a Layout<'a>,
    parameters: Parameters,
    rng: Xoshiro256PlusPlus,
    pub order: Order,
    chaining: Chaining<'a>,
    violations: Violations<'a>,
    /// The atoms that the last move changed.
    flipped: Vec<Atom>,
    pub best: Best,
    log_theta: f64,
    /// The phases begun, and the iteration at which the next begins.
    phases: usize,
    next_phase: u64,
    pub iterations: u64,
    pub accepted: u64,
}

impl<'a> Chain<'a> {
    pub fn new(layout: &'a Layout<'a>, parameters: Parameters, mut rng: Xoshiro256PlusPlus) -> Self {
        let order = Order::random(layout, parameters.k(layout), &mut rng);
        let (mut chaining, mut violations) = (Chaining::new(layout), Violations::new(layout.rules));
        chaining.full_pass(&order);
        layout.rules.atoms().filter(|&atom| chaining.is_derived(atom)).for_each(|atom| violations.flip(atom));
        Self {
            layout,
            parameters,
            rng,
            order,
            best: Best::new(violations.count(), violations.truth()),
            chaining,
            violations,
            flipped: Vec::new(),
            log_theta: 0.0,
            phases: 0,
            next_phase: 0,
            iterations: 0,
            accepted: 0,
        }
    }

    /// `r` of the current order.
    pub fn cost(&self) -> usize {
        self.violations.count()
    }

    /// `D` of the current order.
    pub fn truth(&self) -> &[bool] {
        self.violations.truth()
    }

    pub fn work(&self) -> u64 {
        self.iterations * STEPS_A_MOVE + self.chaining.work + self.violations.work
    }

    /// One iteration. Returns whether the derived atoms have changed.
    pub fn step(&mut self) -> bool {
        if self.iterations == self.next_phase {
            let (theta, length) = self.parameters.phase(self.phases, self.layout);
            (self.log_theta, self.next_phase) = (theta.ln(), self.iterations.saturating_add(length));
            self.phases += 1;
        }
        self.iterations += 1;
        let before = self.cost();
        self.order.propose(&mut self.rng);
        self.evaluate();
        if self.accepts(before, self.cost()) {
            self.accepted += 1;
            self.best.follow(&self.flipped, self.violations.count(), self.violations.truth());
            return !self.flipped.is_empty();
        }
        self.order.take_back();
        self.chaining.take_back();
        self.flipped.iter().for_each(|&atom| self.violations.flip(atom));
        false
    }

    fn evaluate(&mut self) {
        if self.parameters.full_passes {
            self.chaining.full_pass(&self.order);
        } else {
            self.chaining.follow(&self.order);
        }
        self.flipped.clear();
        for &atom in &self.chaining.touched {
            if self.violations.truth()[atom.index()] != self.chaining.is_derived(atom) {
                self.violations.flip(atom);
                self.flipped.push(atom);
            }
        }
        if self.parameters.full_passes {
            self.violations.recount();
        }
    }

    fn accepts(&mut self, before: usize, after: usize) -> bool {
        let energy = |cost: usize| self.parameters.m.map_or(cost as f64, |m| (cost as f64).powf(m));
        after <= before
            || self.rng.random::<f64>() < (self.log_theta * (energy(after) - energy(before))).exp()
    }
}
