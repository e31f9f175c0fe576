//! Moves the point of a matrix inside the bounds, or shows that there is no such point. This is the
//! procedure `Check` of Dutertre and de Moura (2006), after two cheaper attempts that do not pivot.
//!
//! Pivoting along a chain of n constraints fills the matrix with n²/2 entries, which these avoid:
//!
//! 1. *Centring* moves one variable to a simple number at which all that it affects is strictly within
//!    bounds. That leaves room for the constraints that follow.
//! 2. *Relaxation* mends each violation by moving a variable that has not moved yet, as for difference
//!    constraints. If it gets stuck, the rows that it went through often add up to a conflict.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_base::Abs;
use dashu_int::IBig;
use dashu_ratio::RBig;
use index_vec::IndexVec;
use smallvec::SmallVec;

use super::bounds::{Bounds, Side};
use super::matrix::{Matrix, Terms, Value, Variable};
use super::row::add_to_term;

/// Centring reads a whole column, so it is tried only on those up to this length.
const CENTRED_COLUMN: usize = 16;
/// How far centring puts a variable from its only bound.
const FAR: u32 = 1 << 20;

/// A check that moves more variables than this is worth avoiding next time. Tests have few variables.
const MANY_MOVES: usize = if cfg!(test) { 1 } else { 32 };

/// Bounds that leave no interior.
pub enum Conflict {
    /// They cannot all hold.
    Infeasible,
    /// They can hold, but only with each of these variables on the bound of this side.
    Tight(Vec<(Variable, Side)>),
}

pub struct Simplex<'a> {
    pub matrix: &'a mut Matrix,
    pub bounds: &'a IndexVec<Variable, Bounds>,
    /// Has every variable that violates a bound, and perhaps others.
    pub suspects: &'a mut BinaryHeap<Variable>,
}

impl Simplex<'_> {
    /// Mends a variable's violation with one move that causes no other, if it finds one.
    pub fn centre(&mut self, variable: Variable) -> bool {
        let mut candidates: SmallVec<[Variable; 4]> = match self.matrix.row(variable) {
            Some(row) => row.keys().rev().copied().collect(),
            None => SmallVec::from_slice(&[variable]),
        };
        candidates.retain(|nonbasic| self.matrix.column(*nonbasic).len() <= CENTRED_COLUMN);
        candidates.sort_by_key(|&nonbasic| self.matrix.column(nonbasic).len());
        let found = candidates.into_iter().find_map(|nonbasic| Some((nonbasic, self.free_value(nonbasic)?)));
        let Some((nonbasic, target)) = found else { return false };
        self.matrix.shift(nonbasic, &Value::exact(target).minus(self.matrix.value(nonbasic)));
        debug_assert!(
            self.matrix.direction(nonbasic).all(|(moved, _)| {
                self.bounds[moved].violated_by(self.matrix.value(moved), false).is_none()
            })
        );
        true
    }

    /// A value of a nonbasic variable that puts it and its column strictly within their bounds. It is close
    /// to a limit that a row sets, and far from the variable's own, which leaves room for a chain to go on.
    fn free_value(&self, nonbasic: Variable) -> Option<RBig> {
        let current = &self.matrix.value(nonbasic).real;
        let (mut limits, mut is_from_row): ([Option<RBig>; 2], _) = ([None, None], [false; 2]);
        for (variable, rate) in self.matrix.direction(nonbasic) {
            for side in Side::BOTH {
                let Some(bound) = self.bounds[variable].on(side) else { continue };
                let limit = if variable == nonbasic {
                    bound.limit.real.clone()
                } else {
                    (&bound.limit.real - &self.matrix.value(variable).real) / rate + current
                };
                let side = side.through(rate);
                if limits[side as usize].as_ref().is_none_or(|old| side.excludes(&limit, old)) {
                    limits[side as usize] = Some(limit);
                    is_from_row[side as usize] = variable != nonbasic;
                }
            }
        }
        let integer = RBig::from(match (&limits, is_from_row) {
            ([Some(lower), Some(upper)], _) if lower >= upper => return None,
            ([Some(lower), _], [true, upper_too]) if !upper_too || current <= lower => lower.floor() + 1,
            ([_, Some(upper)], [_, true]) => upper.ceil() - 1,
            ([Some(lower), Some(upper)], _) => (lower.floor() + upper.ceil()) >> 1,
            ([Some(lower), None], _) => lower.floor() + FAR,
            ([None, upper], _) => upper.as_ref()?.ceil() - FAR,
        });
        Some(match limits {
            [Some(lower), Some(upper)] if integer <= lower || integer >= upper => {
                simplest_between(lower, upper)
            }
            _ => integer,
        })
    }

    pub fn check(&mut self) -> Result<(), Conflict> {
        if self.suspects.is_empty() {
            return Ok(());
        }
        self.clamp_nonbasic();
        self.relax()?;
        self.pivot_until_feasible()
    }

    /// Runs after a successful check for a new bound on this side of a variable. If that moved many others, the
    /// next bound of a chain would move them all again. So it pushes them on, by about the largest of their
    /// values, if relaxation can. The distance doubles each time, which makes a chain take linear time.
    pub fn make_room(&mut self, variable: Variable, side: Side) {
        if self.matrix.moved().len() <= MANY_MOVES || self.matrix.row(variable).is_some() {
            return;
        }
        let largest = self.matrix.moved().map(|moved| self.matrix.value(moved).real.ceil().abs()).max();
        let largest: IBig = largest.unwrap_or_default() * if side == Side::Lower { 1 } else { -1 };
        self.matrix.keep_point();
        for divisor in [1u8, 4, 16] {
            self.shift(variable, &Value::exact(RBig::from(&largest / divisor)));
            let fits = self.bounds[variable].violated_by(self.matrix.value(variable), false).is_none();
            if fits && self.relax().is_ok() && self.suspects.is_empty() {
                return;
            }
            self.suspects.clear();
            self.matrix.restore_point();
        }
    }

    /// Puts each nonbasic variable that violates a bound on that bound. No later step moves one outside.
    fn clamp_nonbasic(&mut self) {
        let suspects = self.suspects.iter().copied().filter(|&variable| self.matrix.row(variable).is_none());
        for nonbasic in suspects.collect::<SmallVec<[_; 4]>>() {
            let value = self.matrix.value(nonbasic);
            if let Some((_, bound)) = self.bounds[nonbasic].violated_by(value, false) {
                self.shift(nonbasic, &bound.limit.minus(value));
            }
        }
    }

    /// Each variable moves at most once, so this ends. It may leave violations.
    fn relax(&mut self) -> Result<(), Conflict> {
        // Each variable that was moved, and the basic variable for whose sake.
        let mut reasons = Vec::new();
        while let Some((basic, side, gap)) = self.next_violation() {
            let can_absorb = |&(&nonbasic, rate): &(&Variable, &RBig)| {
                let side = side.opposite().through(rate);
                !self.matrix.has_moved(nonbasic)
                    && self.bounds[nonbasic].on(side).is_none_or(|bound| {
                        let mut target = gap.clone().over(rate);
                        target.add_times(self.matrix.value(nonbasic), &RBig::ONE);
                        !side.excludes(&bound.limit, &target)
                    })
            };
            let candidates = self.row(basic).iter().rev().filter(can_absorb);
            let Some((&nonbasic, rate)) = candidates.min_by_key(|term| self.matrix.column(*term.0).len())
            else {
                return self.refute(&self.combine(basic, &reasons), side);
            };
            self.shift(nonbasic, &gap.over(rate));
            reasons.push((nonbasic, basic));
        }
        Ok(())
    }

    /// The identity of a basic variable, with each variable that relaxation moved replaced by its reason.
    fn combine(&self, basic: Variable, reasons: &[(Variable, Variable)]) -> Terms {
        let mut sum = self.identity(basic);
        for (moved, reason) in reasons.iter().rev() {
            let Some(coefficient) = sum.get(moved) else { continue };
            let factor = coefficient / &self.row(*reason)[moved];
            for (variable, rate) in self.identity(*reason) {
                add_to_term(&mut sum, variable, rate * &factor);
            }
        }
        sum
    }

    /// Prefers short columns, which cause little fill-in. That rule could cycle, so after as many pivots as
    /// there are variables it yields to Bland's, on the order of newest first.
    fn pivot_until_feasible(&mut self) -> Result<(), Conflict> {
        let mut pivots = 0;
        while let Some((leaving, side, gap)) = self.next_violation() {
            let can_move = |&(&nonbasic, rate): &(&Variable, &RBig)| {
                let bound = self.bounds[nonbasic].on(side.opposite().through(rate));
                bound.is_none_or(|bound| bound.limit != *self.matrix.value(nonbasic))
            };
            let cost = |&(&nonbasic, _): &(&Variable, &RBig)| {
                let fill = if pivots < self.bounds.len() { self.matrix.column(nonbasic).len() } else { 0 };
                (fill, Reverse(nonbasic))
            };
            let Some((&entering, rate)) = self.row(leaving).iter().filter(can_move).min_by_key(cost) else {
                return Err(self
                    .refute(&self.identity(leaving), side)
                    .expect_err("every term is at its bound"));
            };
            self.shift(entering, &gap.over(rate));
            self.matrix.pivot(leaving, entering);
            self.suspects.push(entering);
            pivots += 1;
        }
        Ok(())
    }

    /// The newest variable that violates a bound, which is basic: the side, and the distance to the bound.
    /// It stays a suspect.
    fn next_violation(&mut self) -> Option<(Variable, Side, Value)> {
        while let Some(&variable) = self.suspects.peek() {
            let (value, is_constant) = (self.matrix.value(variable), self.matrix.is_constant(variable));
            if let Some((side, bound)) = self.bounds[variable].violated_by(value, is_constant) {
                return Some((variable, side, bound.limit.minus(value)));
            }
            self.suspects.pop();
        }
        None
    }

    fn shift(&mut self, nonbasic: Variable, distance: &Value) {
        self.matrix.shift(nonbasic, distance);
        self.suspects.extend(self.matrix.column(nonbasic));
    }

    fn row(&self, basic: Variable) -> &Terms {
        self.matrix.row(basic).expect("the variable is basic")
    }

    /// A basic variable less its row: a sum that is the same at every point.
    fn identity(&self, basic: Variable) -> Terms {
        self.row(basic)
            .iter()
            .map(|(&nonbasic, rate)| (nonbasic, -rate))
            .chain([(basic, RBig::ONE)])
            .collect()
    }

    /// Fails if the bounds keep a constant sum from having its value, by limiting it on this side (Farkas).
    fn refute(&self, sum: &Terms, side: Side) -> Result<(), Conflict> {
        let (mut room, mut is_strict) = (Value::default(), false);
        for (&variable, factor) in sum {
            let Some(bound) = self.bounds[variable].on(side.through(factor)) else { return Ok(()) };
            room.add_times(&bound.limit.minus(self.matrix.value(variable)), factor);
            is_strict |= bound.is_strict;
        }
        if !side.excludes(&room, &Value::default()) {
            Ok(())
        } else if is_strict || !room.real.is_zero() {
            Err(Conflict::Infeasible)
        } else {
            Err(Conflict::Tight(
                sum.iter().map(|(&variable, factor)| (variable, side.through(factor))).collect(),
            ))
        }
    }
}

/// The fraction with the least denominator in an open interval. `RBig::simplest_in` would return 0 for an
/// interval that ends at 0, so the interval is first moved to start in [0, 1).
fn simplest_between(lower: RBig, upper: RBig) -> RBig {
    let offset = RBig::from(lower.floor());
    RBig::simplest_in(lower - &offset, upper - &offset) + offset
}
