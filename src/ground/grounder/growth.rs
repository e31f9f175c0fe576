//! Finds the rule that has made the most of a grounding, to name it when memory runs out.
//!
//! The rule that is running at that moment may only have added the last bytes. So at each check of the limits,
//! the growth since the last check is credited to the running rule. That is a sample, and costs nothing in between.

use rustc_hash::FxHashMap;

use crate::syntax::Span;

#[derive(Default)]
pub struct Growth {
    /// The atoms and ground rules credited to each rule, and their sum.
    of: FxHashMap<Span, u64>,
    credited: u64,
    largest: (u64, Span),
    samples: usize,
}

impl Growth {
    /// A small grounding may never check the limits, so the first samples are taken after each run of a rule.
    pub fn wants_every_run(&self) -> bool {
        self.samples < 256
    }

    /// Takes the grounding's size so far, and returns the rule with the largest share of it.
    pub fn sample(&mut self, running: Span, size: u64) -> Span {
        self.samples += 1;
        // A rule that the grounder has made up has no place in the source.
        if running != Span::default() {
            let share = self.of.entry(running).or_default();
            *share += size.saturating_sub(std::mem::replace(&mut self.credited, size));
            if *share >= self.largest.0 {
                self.largest = (*share, running);
            }
        }
        self.largest.1
    }
}
