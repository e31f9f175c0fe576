//! The Metropolis chain over orders (section 3). A move from `σ` to `τ` is accepted with probability
//! `θ^(r(τ)^m − r(σ)^m)`; one line of the paper has that ratio upside down.
//!
//! In a phase of [aimed moves](super::aim) it tries a few, and always makes one. The chance of each is in proportion to
//! `θ^b`, where `b` counts the rules that it newly drops (as in Balint and Schöning's probSAT).

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::Parameters;
use super::aim::Dropped;
use super::best::Best;
use super::chaining::Chaining;
use super::layout::Layout;
use super::order::Order;
use super::violations::Violations;
use crate::engine::rules::RuleId;
use crate::ground::propositional::Atom;

/// The estimated steps of a move, apart from its chaining and counting.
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
    /// Only in a phase of aimed moves.
    dropped: Option<Dropped>,
    candidates: Vec<RuleId>,
    /// The phases begun, and the iteration at which the next begins.
    phases: usize,
    next_phase: u64,
    pub iterations: u64,
    /// The moves that have been evaluated. An aimed iteration has several.
    pub tried: u64,
    pub accepted: u64,
}

impl<'a> Chain<'a> {
    pub fn new(layout: &'a Layout<'a>, parameters: Parameters, mut rng: Xoshiro256PlusPlus) -> Self {
        let order = Order::random(layout, parameters.k(layout), &mut rng);
        let (mut chaining, mut violations) = (Chaining::new(layout), Violations::new(layout.rules));
        chaining.full_pass(&order);
        violations.flip(&Vec::from_iter(layout.rules.atoms().filter(|&atom| chaining.is_derived(atom))));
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
            dropped: None,
            candidates: Vec::new(),
            phases: 0,
            next_phase: 0,
            iterations: 0,
            tried: 0,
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
        self.tried * STEPS_A_MOVE + self.chaining.work + self.violations.work
    }

    /// One iteration. Returns whether the derived atoms have changed.
    pub fn step(&mut self) -> bool {
        if self.iterations == self.next_phase {
            let phase = self.parameters.phase(self.phases, self.layout);
            (self.log_theta, self.next_phase) =
                (phase.theta.ln(), self.iterations.saturating_add(phase.iterations));
            self.dropped = phase.is_aimed.then(|| Dropped::new(self.layout.rules, &self.violations));
            self.phases += 1;
        }
        self.iterations += 1;
        let (before, aimed) = (self.cost(), self.aim());
        match aimed {
            Some(rule) => self.order.promote(rule),
            None => self.order.propose(&mut self.rng),
        }
        self.evaluate();
        if aimed.is_none() && !self.accepts(before, self.cost()) {
            self.take_back();
            return false;
        }
        self.accepted += 1;
        self.best.follow(&self.flipped, self.violations.count(), self.violations.truth());
        if let Some(dropped) = &mut self.dropped {
            let rules = self.layout.rules;
            for &atom in &self.flipped {
                match self.violations.truth()[atom.index()] {
                    true => dropped.note(rules.using(atom.positive()), &self.violations),
                    false => dropped
                        .note(rules.defining(atom).chain(rules.using(atom.negative())), &self.violations),
                }
            }
        }
        !self.flipped.is_empty()
    }

    /// The rule to bring to the front. `None` if no aimed move is due, or none that was tried changes an atom.
    fn aim(&mut self) -> Option<RuleId> {
        self.dropped.as_mut()?.candidates(self.layout, &self.violations, &mut self.rng, &mut self.candidates);
        let (mut chosen, mut total) = (None, 0.0);
        while let Some(rule) = self.candidates.pop() {
            self.order.promote(rule);
            let weight = (self.log_theta * self.evaluate() as f64).exp().max(f64::MIN_POSITIVE);
            if !self.flipped.is_empty() {
                total += weight;
                if self.rng.random::<f64>() * total <= weight {
                    chosen = Some(rule);
                }
            }
            self.take_back();
        }
        chosen
    }

    fn take_back(&mut self) {
        self.order.take_back();
        self.chaining.take_back();
        self.violations.flip(&self.flipped);
    }

    /// Follows the order's last move, and returns how many rules that newly drops.
    fn evaluate(&mut self) -> usize {
        self.tried += 1;
        if self.parameters.full_passes {
            self.chaining.full_pass(&self.order);
        } else {
            self.chaining.follow(&self.order);
        }
        let has_changed =
            |&&atom: &&Atom| self.violations.truth()[atom.index()] != self.chaining.is_derived(atom);
        self.flipped.clear();
        self.flipped.extend(self.chaining.touched.iter().filter(has_changed));
        self.flipped.sort_unstable();
        self.flipped.dedup();
        let broken = self.violations.flip(&self.flipped);
        if self.parameters.full_passes {
            self.violations.recount();
        }
        broken
    }

    fn accepts(&mut self, before: usize, after: usize) -> bool {
        let energy = |cost: usize| self.parameters.m.map_or(cost as f64, |m| (cost as f64).powf(m));
        after <= before
            || self.rng.random::<f64>() < (self.log_theta * (energy(after) - energy(before))).exp()
    }
}
