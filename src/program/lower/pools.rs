//! Expands pools, by lowering the same tree once for each combination of their alternatives.

use super::{Lowered, Lowerer};

/// The alternative taken at each pool met, and how many it has. The last pool turns fastest, and which
/// pools are met at all may depend on those before.
#[derive(Default)]
pub struct Odometer {
    wheels: Vec<(usize, usize)>,
    met: usize,
}

impl Odometer {
    /// This round's pick among some alternatives, of which there is at least one.
    pub fn pick<T: Copy>(&mut self, alternatives: &[T]) -> T {
        if let [only] = alternatives {
            return *only;
        }
        if self.met == self.wheels.len() {
            self.wheels.push((0, alternatives.len()));
        }
        self.met += 1;
        alternatives[self.wheels[self.met - 1].0]
    }

    fn advance(&mut self) -> bool {
        self.met = 0;
        while let Some((taken, count)) = self.wheels.pop() {
            if taken + 1 < count {
                self.wheels.push((taken + 1, count));
                return true;
            }
        }
        false
    }
}

impl Lowerer<'_> {
    /// Runs `lower` for each combination of the pools that it meets outside an inner expansion.
    pub(super) fn expand(&mut self, mut lower: impl FnMut(&mut Self) -> Lowered<()>) -> Lowered<()> {
        let outer = std::mem::take(&mut self.odometer);
        lower(self)?;
        while self.odometer.advance() {
            self.limits.check()?;
            lower(self)?;
        }
        self.odometer = outer;
        Ok(())
    }
}
