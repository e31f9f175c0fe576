//! Values that depend on unknown inputs. Each is a skolem.
//!
//! A comparison is exact where it comes down to a threshold on one input: if the value is linear in a number, or is a
//! monotone function of a date. Any other is a free gate, which equal comparisons share.

use std::rc::Rc;

use dashu_ratio::RBig;
use jiff::civil::Date;
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Gate, GateId, Literal};
use super::inputs::{Blank, InputId};
use crate::program::builtin::{months_later, whole_years};
use crate::term::calendar::{FIRST_DATE, LAST_DATE, date_of_day, day_number};
use crate::term::{Cell, Pool, Relation, View};

/// How deep arithmetic is followed, within a term and from value to value.
const DEPTH: usize = 32;

/// What is known of a value as a function of one input.
#[derive(Clone)]
pub enum Shape {
    Constant(RBig),
    /// The input times a factor that is not zero, plus a constant.
    Linear(InputId, RBig, RBig),
    /// A monotone function of the input's day number.
    OfDay(InputId, Rc<dyn Fn(i64) -> RBig>),
}

struct Value {
    inputs: Vec<InputId>,
    /// That of a date is the shape of its day number.
    shape: Option<Shape>,
    is_date: bool,
    depth: usize,
    /// It stands for any number of terms, and not for one.
    is_opaque: bool,
}

#[derive(Default)]
pub struct Values {
    list: Vec<Value>,
    of_inputs: FxHashMap<InputId, Cell>,
    of_terms: FxHashMap<Cell, Cell>,
    opaque: FxHashMap<Vec<InputId>, Cell>,
    tests: FxHashMap<Cell, GateId>,
}

fn constant(shape: &Shape) -> Option<&RBig> {
    if let Shape::Constant(value) = shape { Some(value) } else { None }
}

fn to_date(day: &RBig) -> Date {
    let day =
        i64::try_from(day.floor()).unwrap_or_default().clamp(day_number(FIRST_DATE), day_number(LAST_DATE));
    date_of_day(day).unwrap_or(FIRST_DATE)
}

impl Shape {
    fn scaled(self, factor: RBig, offset: RBig) -> Self {
        match self {
            _ if factor.is_zero() => Self::Constant(offset),
            Self::Constant(value) => Self::Constant(value * factor + offset),
            Self::Linear(input, own, constant) => {
                Self::Linear(input, own * &factor, constant * factor + offset)
            }
            Self::OfDay(input, function) => {
                Self::OfDay(input, Rc::new(move |day| function(day) * &factor + &offset))
            }
        }
    }

    /// `self + sign * other`.
    fn add(self, sign: i8, other: Self) -> Option<Self> {
        Some(match (self, other.scaled(sign.into(), RBig::ZERO)) {
            (Self::Constant(offset), other) | (other, Self::Constant(offset)) => {
                other.scaled(RBig::ONE, offset)
            }
            (Self::Linear(input, a, b), Self::Linear(other, c, d)) if input == other => {
                Self::Linear(input, RBig::ONE, RBig::ZERO).scaled(a + c, b + d)
            }
            _ => return None,
        })
    }

    /// A monotone function of it, if it is one of a date.
    fn through(self, outer: impl Fn(Date) -> i64 + 'static) -> Option<Self> {
        let Self::OfDay(input, inner) = self else { return None };
        Some(Self::OfDay(input, Rc::new(move |day| outer(to_date(&inner(day))).into())))
    }

    /// The literal that it is negative, or with the flag zero too.
    fn below_zero(&self, is_inclusive: bool, circuit: &mut Circuit) -> Literal {
        let passes = |value: &RBig| *value < RBig::ZERO || is_inclusive && value.is_zero();
        match self {
            Self::Constant(value) => circuit.any(passes(value).then(Vec::new)),
            Self::Linear(input, factor, offset) => {
                let rises = *factor > RBig::ZERO;
                (circuit.below(*input, (-offset / factor, is_inclusive == rises)).0, rises)
            }
            Self::OfDay(input, function) => {
                let (mut low, mut high) = (day_number(FIRST_DATE), day_number(LAST_DATE));
                let at_first = passes(&function(low));
                if passes(&function(high)) == at_first {
                    return circuit.any(at_first.then(Vec::new));
                }
                while high - low > 1 {
                    let middle = low.midpoint(high);
                    *(if passes(&function(middle)) == at_first { &mut low } else { &mut high }) = middle;
                }
                (circuit.below(*input, (high.into(), false)).0, at_first)
            }
        }
    }
}

impl Values {
    fn add(&mut self, value: Value) -> Cell {
        self.list.push(value);
        Cell::skolem(self.list.len() as u32 - 1)
    }

    pub fn of_input(&mut self, input: InputId, blank: Blank) -> Cell {
        if let Some(&known) = self.of_inputs.get(&input) {
            return known;
        }
        let is_date = blank == Blank::Date;
        let shape = if is_date {
            Shape::OfDay(input, Rc::new(RBig::from))
        } else {
            Shape::Linear(input, RBig::ONE, RBig::ZERO)
        };
        let value =
            self.add(Value { inputs: vec![input], shape: Some(shape), is_date, depth: 0, is_opaque: false });
        *self.of_inputs.entry(input).or_insert(value)
    }

    pub fn opaque(&mut self, inputs: Vec<InputId>) -> Cell {
        if let Some(&known) = self.opaque.get(&inputs) {
            return known;
        }
        let value = self.add(Value {
            inputs: inputs.clone(),
            shape: None,
            is_date: false,
            depth: 0,
            is_opaque: true,
        });
        *self.opaque.entry(inputs).or_insert(value)
    }

    fn within(&self, pool: &Pool, terms: &[Cell]) -> Vec<&Value> {
        let mut found = Vec::new();
        for &term in terms {
            pool.visit(term, Cell::has_skolems, |part| {
                if let View::Skolem(number) = part.view() {
                    found.push(&self.list[number as usize]);
                }
            });
        }
        found
    }

    pub fn inputs_in(&self, pool: &Pool, terms: &[Cell]) -> Vec<InputId> {
        let mut inputs: Vec<_> =
            self.within(pool, terms).into_iter().flat_map(|value| value.inputs.clone()).collect();
        inputs.sort_unstable();
        inputs.dedup();
        inputs
    }

    /// Whether the terms have a value that cannot be computed with.
    pub fn are_opaque(&self, pool: &Pool, terms: &[Cell]) -> bool {
        self.within(pool, terms).iter().any(|value| value.is_opaque || value.depth >= DEPTH)
    }

    /// The value of a term with skolems: of arithmetic, or of a function of dates on its first arguments. Also says whether
    /// it is sure to have one.
    pub fn computed(&mut self, pool: &Pool, term: Cell) -> (Cell, bool) {
        if !term.is_pooled() {
            return (term, true);
        }
        let shape = self.shape(pool, term, 0);
        let mut is_defined = true;
        pool.visit(term, Cell::has_skolems, |part| {
            let name = part.is_pooled().then(|| pool.name(pool.functor(part).name()));
            is_defined &= matches!(name, None | Some("+" | "-" | "*" | "min" | "max" | "abs"));
        });
        let is_defined = is_defined || shape.is_some();
        if let Some(&known) = self.of_terms.get(&term) {
            return (known, is_defined);
        }
        let depth = 1 + self.within(pool, &[term]).iter().map(|value| value.depth).max().unwrap_or(0);
        let (inputs, is_date) = (self.inputs_in(pool, &[term]), shape.as_ref().is_some_and(|shape| shape.1));
        let value =
            self.add(Value { inputs, shape: shape.map(|shape| shape.0), is_date, depth, is_opaque: false });
        (*self.of_terms.entry(term).or_insert(value), is_defined)
    }

    /// The shape of a term, and whether it is that of a date.
    fn shape(&self, pool: &Pool, term: Cell, depth: usize) -> Option<(Shape, bool)> {
        match term.view() {
            View::Skolem(number) => {
                let value = &self.list[number as usize];
                return Some((value.shape.clone()?, value.is_date));
            }
            _ if let Some(number) = pool.as_number(term) => return Some((Shape::Constant(number), false)),
            _ if let Some(date) = pool.as_date(term) => {
                return Some((Shape::Constant(day_number(date).into()), true));
            }
            _ if !term.is_pooled() || depth > DEPTH => return None,
            _ => {}
        }
        let (functor, arguments) = pool.parts(term);
        let operands: Vec<_> =
            arguments.iter().map(|&it| self.shape(pool, it, depth + 1)).collect::<Option<_>>()?;
        let kinds: Vec<_> = operands.iter().map(|operand| operand.1).collect();
        let mut shapes = operands.into_iter().map(|operand| operand.0);
        let (first, second) = (shapes.next()?, shapes.next());
        Some(match (pool.name(functor.name()), &kinds[..], second) {
            ("-", [false], _) => (first.scaled(RBig::NEG_ONE, RBig::ZERO), false),
            ("day_number", [true], _) => (first, false),
            ("+", [false, false], Some(second)) => (first.add(1, second)?, false),
            ("-", [false, false], Some(second)) => (first.add(-1, second)?, false),
            ("*", [false, false], Some(second)) => match constant(&first).cloned() {
                Some(factor) => (second.scaled(factor, RBig::ZERO), false),
                None => (first.scaled(constant(&second)?.clone(), RBig::ZERO), false),
            },
            ("/", [false, false], Some(Shape::Constant(divisor))) if !divisor.is_zero() => {
                (first.scaled(RBig::ONE / divisor, RBig::ZERO), false)
            }
            ("days_between", [true, true], Some(second)) => (second.add(-1, first)?, false),
            ("add_days", [true, false], Some(days @ Shape::Constant(_))) => (first.add(1, days)?, true),
            ("add_months", [true, false], Some(Shape::Constant(months))) => {
                let months = i64::from(i32::try_from(months.floor()).ok()?);
                let end = if months < 0 { FIRST_DATE } else { LAST_DATE };
                (first.through(move |date| day_number(months_later(date, months).unwrap_or(end)))?, true)
            }
            ("years_between", [true, true], Some(second)) => match constant(&first).map(to_date) {
                Some(from) => (second.through(move |to| whole_years(from, to))?, false),
                None => {
                    let to = to_date(constant(&second)?);
                    (first.through(move |from| whole_years(from, to))?, false)
                }
            },
            _ => return None,
        })
    }

    /// The literal that two terms compare so. One has a skolem, and neither a parameter.
    pub fn compare(
        &mut self,
        pool: &mut Pool,
        circuit: &mut Circuit,
        relation: Relation,
        sides: [Cell; 2],
    ) -> Literal {
        let shapes = self.shape(pool, sides[0], 0).zip(self.shape(pool, sides[1], 0));
        let difference = shapes
            .filter(|(left, right)| left.1 == right.1)
            .and_then(|(left, right)| left.0.add(-1, right.0));
        let mut below = |is_inclusive: bool| match &difference {
            Some(difference) => difference.below_zero(is_inclusive, circuit),
            None => {
                let key = pool.tuple(&if is_inclusive { [sides[1], sides[0]] } else { sides });
                (self.test(pool, circuit, key).0, !is_inclusive)
            }
        };
        let opposite = |(gate, value): Literal| (gate, !value);
        match relation {
            Relation::Less => below(false),
            Relation::LessOrEqual => below(true),
            Relation::Greater => opposite(below(true)),
            Relation::GreaterOrEqual => opposite(below(false)),
            Relation::Equal | Relation::Unequal => {
                let both = vec![below(true), opposite(below(false))];
                (circuit.any([both]).0, relation == Relation::Equal)
            }
        }
    }

    /// The literal that a value is a term, which unification does not evaluate.
    pub fn equation(&mut self, pool: &mut Pool, circuit: &mut Circuit, value: Cell, term: Cell) -> Literal {
        let is_value =
            matches!(term.view(), View::Skolem(_)) || pool.is_number(term) || pool.as_date(term).is_some();
        match () {
            () if is_value => self.compare(pool, circuit, Relation::Equal, [value, term]),
            () if !term.has_skolems() && self.shape(pool, value, 0).is_some() => circuit.any(None),
            () => {
                let key = pool.tuple(&[value, term, Cell::NIL]);
                self.test(pool, circuit, key)
            }
        }
    }

    /// A free gate for a condition on values, which the term identifies.
    pub fn test(&mut self, pool: &Pool, circuit: &mut Circuit, key: Cell) -> Literal {
        let inputs = self.inputs_in(pool, &[key]);
        (*self.tests.entry(key).or_insert_with(|| circuit.gates.push(Gate::Free(inputs, Vec::new()))), true)
    }
}
