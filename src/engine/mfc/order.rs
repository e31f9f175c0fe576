//! An order of the nonmonotonic rules, and the proposal chain `K` of section 3: pick `k` rules and
//! shuffle them among their places.
//!
//! Where the inert rules stand makes no difference. So a move draws how many of its `k` rules are live,
//! and runs only their steps of a Fisher–Yates shuffle, picking an inert rule when a step needs one.
//! The live rules move with just the probabilities of the paper, and the inert ones cost nothing.

use index_vec::{IndexVec, index_vec};
use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use super::layout::Layout;
use crate::engine::rules::RuleId;

pub type Place = i64;

pub struct Order {
    /// The place of each rule in the order.
    places: IndexVec<RuleId, Place>,
    /// A move picks rules by bringing them to the front of these.
    live: Vec<RuleId>,
    inert: Vec<RuleId>,
    k: u32,
    /// How many of the `k` rules are live.
    live_count: WeightedIndex<f64>,
    /// The last move's rules with their places before it, the live ones first.
    picked: Vec<(RuleId, Place)>,
    live_picked: usize,
    /// No rule has a lower place.
    front: Place,
}

/// The hypergeometric weights, scaled through their logarithms so that none overflows.
fn live_count(live: usize, inert: usize, k: usize) -> WeightedIndex<f64> {
    let fewest = k.saturating_sub(inert);
    let mut logarithms = vec![f64::NEG_INFINITY; fewest];
    logarithms.push(0.0);
    for count in fewest..k.min(live) {
        let ratio = ((live - count) * (k - count)) as f64 / ((count + 1) * (inert + count + 1 - k)) as f64;
        logarithms.push(logarithms[count] + ratio.ln());
    }
    let greatest = logarithms.iter().copied().fold(0.0, f64::max);
    WeightedIndex::new(logarithms.iter().map(|each| (each - greatest).exp())).expect("one weight is 1")
}

/// Brings a random rule from `position` onwards to `position`.
#[inline]
fn pick(rules: &mut [RuleId], position: usize, rng: &mut impl Rng) -> RuleId {
    rules.swap(position, rng.random_range(position as u32..rules.len() as u32) as usize);
    rules[position]
}

impl Order {
    pub fn random(layout: &Layout, k: usize, rng: &mut impl Rng) -> Self {
        let mut sequence = [&layout.live[..], &layout.inert].concat();
        sequence.shuffle(rng);
        Self::new(layout, &sequence, k)
    }

    /// `k` is at most the number of nonmonotonic rules, which are all in the sequence.
    pub fn new(layout: &Layout, sequence: &[RuleId], k: usize) -> Self {
        let mut places = index_vec![0; layout.rules.ids().len()];
        (0..).zip(sequence).for_each(|(place, &rule)| places[rule] = place);
        let (live, inert) = (layout.live.clone(), layout.inert.clone());
        let live_count = live_count(live.len(), inert.len(), k);
        Self { places, live, inert, k: k as u32, live_count, picked: Vec::new(), live_picked: 0, front: 0 }
    }

    #[inline]
    pub fn place(&self, rule: RuleId) -> Place {
        self.places[rule]
    }

    pub fn propose(&mut self, rng: &mut impl Rng) {
        let live = self.live_count.sample(rng);
        self.picked.clear();
        self.live_picked = live;
        for position in 0..live {
            let rule = pick(&mut self.live, position, rng);
            self.picked.push((rule, self.place(rule)));
        }
        for position in 0..live {
            let partner = (rng.random_range(position as u32..self.k) as usize).min(self.picked.len());
            if partner == self.picked.len() {
                let rule = pick(&mut self.inert, partner - live, rng);
                self.picked.push((rule, self.place(rule)));
            }
            self.places.swap(self.picked[position].0, self.picked[partner].0);
        }
    }

    /// The move that brings a live rule before all others.
    pub fn promote(&mut self, rule: RuleId) {
        self.front -= 1;
        self.picked.clear();
        self.picked.push((rule, std::mem::replace(&mut self.places[rule], self.front)));
        self.live_picked = 1;
    }

    /// The live rules of the last move, with their places before it.
    pub fn moved(&self) -> &[(RuleId, Place)] {
        &self.picked[..self.live_picked]
    }

    pub fn take_back(&mut self) {
        self.picked.iter().for_each(|&(rule, place)| self.places[rule] = place);
    }
}
