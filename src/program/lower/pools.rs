//! Expands pools, by lowering the same tree once for each combination of their alternatives.

/// Counts through the combinations as an odometer does: the last pool met changes fastest. Which pools are
/// met at all may depend on the alternatives taken before.
#[derive(Default)]
pub struct Odometer {
    /// For each pool met, the alternative taken and how many it has.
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

    /// Moves to the next combination, if there is one.
    pub fn advance(&mut self) -> bool {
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
