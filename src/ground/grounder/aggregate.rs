//! From an aggregate's ground elements and its guards to a formula.
//!
//! Every guard is made of two questions: whether the value is above a bound, and whether it is below.
//! Atoms that help the answer to be yes give positive support, and those that hinder it are read as
//! negated. That is the semantics of clingo unless both kinds lie on one loop: see `loops`.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::error::{Cause, Grounded};
use super::formula::Truth;
use super::nested::Element;
use super::state::Grounder;
use super::step::NestedPlan;
use crate::ground::propositional::Weighted;
use crate::program::Function;
use crate::term::{Cell, Pool, Relation, Symbol, View};

/// The magnitudes of the weights in one sum add up to less than this.
pub const MAX_WEIGHT: i128 = 1 << 60;
/// Beyond any sum.
const FAR: i128 = 1 << 120;

/// `None` for a term that is not a number, which counts for nothing.
pub fn weight_of(pool: &Pool, term: Cell) -> Result<Option<i64>, Cause> {
    match term.as_small() {
        None if pool.as_number(term).is_some() => Err(Cause::Weight),
        small => Ok(small),
    }
}

enum Summary<'e> {
    Sum(Sum),
    /// `toward` is the side that an element can move the value to.
    Extreme {
        elements: &'e [Element],
        toward: Ordering,
        empty: Cell,
    },
}

#[derive(Default)]
struct Sum {
    certain: i128,
    open: Vec<Weighted>,
    /// The formula for "at least this", for each bound that was asked about.
    reaches: FxHashMap<i128, Truth>,
}

impl<'e> Summary<'e> {
    fn new(function: Function, elements: &'e [Element], pool: &Pool) -> Result<Self, Cause> {
        let extreme = |toward, empty| Ok(Self::Extreme { elements, toward, empty: Cell::atom(empty) });
        match function {
            Function::Minimum => return extreme(Ordering::Less, Symbol::SUPREMUM),
            Function::Maximum => return extreme(Ordering::Greater, Symbol::INFIMUM),
            Function::Count | Function::Sum | Function::PositiveSum => {}
            Function::List => unreachable!("findall/3 is refused when its rule is flattened"),
        }
        let mut sum = Sum::default();
        for element in elements {
            let counts = |&weight: &i64| weight > 0 || weight < 0 && function == Function::Sum;
            match (weight_of(pool, element.weight)?.filter(counts), element.truth) {
                (Some(weight), Truth::Open(literal)) => sum.open.push((literal, weight)),
                (Some(weight), Truth::True) => sum.certain += i128::from(weight),
                _ => {}
            }
        }
        let magnitude: i128 = sum.open.iter().map(|each| i128::from(each.1.abs())).sum();
        if magnitude < MAX_WEIGHT { Ok(Self::Sum(sum)) } else { Err(Cause::Weight) }
    }
}

/// The least integer that is at least the term, or with `strict`, above it.
fn ceiling(pool: &Pool, term: Cell, strict: bool) -> i128 {
    if let View::Integer(value) = term.view() {
        return i128::from(value) + i128::from(strict);
    }
    let exact = pool.as_number(term).map(|number| if strict { number.floor() + 1 } else { number.ceil() });
    let far = if pool.compare(term, Cell::count(0)).is_lt() { -FAR } else { FAR };
    exact.and_then(|number| i128::try_from(number).ok()).map_or(far, |number| number.clamp(-FAR, FAR))
}

impl Grounder<'_> {
    /// Adds one outcome, or for an assignment one for each value.
    pub(super) fn aggregate(
        &mut self,
        plan: &NestedPlan,
        function: Function,
        elements: &[Element],
        outcomes: &mut SmallVec<[(Cell, Truth); 1]>,
    ) -> Grounded<()> {
        let mut summary = Summary::new(function, elements, self.pool).or_else(|cause| self.fail(cause))?;
        let values =
            if plan.assigned.is_some() { self.values(&summary)? } else { smallvec::smallvec![Cell::NIL] };
        for value in values {
            let mut guards: SmallVec<[Truth; 4]> = SmallVec::new();
            for (&relation, &operand) in plan.goal.guards().iter().zip(&plan.operands) {
                let bound = if plan.assigned == Some(operand) { value } else { self.read(operand) };
                let mut side = |side, strict| self.beyond(&mut summary, side, bound, strict, plan.recursive);
                match relation {
                    Relation::Less => guards.push(side(Ordering::Less, true)),
                    Relation::LessOrEqual => guards.push(side(Ordering::Less, false)),
                    Relation::Greater => guards.push(side(Ordering::Greater, true)),
                    Relation::GreaterOrEqual => guards.push(side(Ordering::Greater, false)),
                    Relation::Equal => {
                        guards.extend([side(Ordering::Greater, false), side(Ordering::Less, false)])
                    }
                    Relation::Unequal => {
                        let sides = [side(Ordering::Greater, true), side(Ordering::Less, true)];
                        let mut either = self.formulas.any(sides);
                        if plan.recursive && !sides.contains(&Truth::False) {
                            let all: Vec<_> = elements.iter().map(|element| element.truth).collect();
                            either = self.watch(either, &all, &all, Cause::RecursiveAggregate);
                        }
                        guards.push(either);
                    }
                }
            }
            outcomes.push((value, self.formulas.all(guards)));
            self.ticks += elements.len();
            self.tick()?;
        }
        Ok(())
    }

    /// Whether the value is on one side of the bound, or, unless `strict`, equal to it.
    fn beyond(
        &mut self,
        summary: &mut Summary,
        side: Ordering,
        bound: Cell,
        strict: bool,
        recursive: bool,
    ) -> Truth {
        match *summary {
            Summary::Extreme { toward, .. } if toward != side => {
                let opposite = self.beyond(summary, toward, bound, !strict, recursive);
                self.formulas.not(opposite)
            }
            Summary::Extreme { elements, empty, .. } => {
                let candidates =
                    elements.iter().map(|each| (each.weight, each.truth)).chain([(empty, Truth::True)]);
                let passes = |&(weight, _): &(Cell, _)| {
                    self.pool.compare(weight, bound) == side || !strict && weight == bound
                };
                self.formulas.any(candidates.filter(passes).map(|(_, truth)| truth))
            }
            Summary::Sum(ref mut sum) => {
                let above = side == Ordering::Greater;
                let least = ceiling(self.pool, bound, strict == above) - sum.certain;
                if recursive && sum.open.iter().any(|each| each.1 < 0) {
                    let sign = if above { 1 } else { -1 };
                    let signed: Vec<_> =
                        sum.open.iter().map(|&(literal, weight)| (literal, sign * weight)).collect();
                    let truth = self.formulas.at_least(if above { least } else { 1 - least }, &signed);
                    let [helping, hindering] = [1, -1].map(|sign| {
                        let chosen = signed.iter().filter(|each| each.1.signum() == sign);
                        chosen.map(|each| Truth::Open(each.0)).collect::<Vec<_>>()
                    });
                    return self.watch(truth, &helping, &hindering, Cause::RecursiveAggregate);
                }
                let reaches = if sum.open.is_empty() {
                    self.formulas.at_least(least, &[])
                } else {
                    *sum.reaches.entry(least).or_insert_with(|| self.formulas.at_least(least, &sum.open))
                };
                if above { reaches } else { self.formulas.not(reaches) }
            }
        }
    }

    /// The values that the aggregate may take, in order.
    fn values(&mut self, summary: &Summary) -> Grounded<SmallVec<[Cell; 1]>> {
        match *summary {
            Summary::Extreme { elements, toward, empty } => {
                let certain =
                    elements.iter().filter(|each| each.truth == Truth::True).map(|each| each.weight);
                let passes = |weight, other| self.pool.compare(weight, other) == toward;
                let start =
                    certain.fold(empty, |best, weight| if passes(weight, best) { weight } else { best });
                let further = elements.iter().map(|each| each.weight).filter(|&weight| passes(weight, start));
                let mut values: SmallVec<_> = further.chain([start]).collect();
                values.sort_unstable_by(|&left, &right| self.pool.compare(left, right));
                values.dedup();
                Ok(values)
            }
            Summary::Sum(ref sum) => {
                let mut sums = vec![0];
                for &(_, weight) in &sum.open {
                    let count = sums.len();
                    sums.extend_from_within(..);
                    sums[count..].iter_mut().for_each(|total| *total += weight);
                    // Two sorted runs, which a stable sort merges in one pass.
                    sums.sort();
                    sums.dedup();
                    self.ticks += count;
                    self.tick()?;
                }
                Ok(sums
                    .into_iter()
                    .map(|total| self.pool.integer((sum.certain + i128::from(total)).into()))
                    .collect())
            }
        }
    }
}
