//! Takes the library's constraints apart into propagators. Each operation that is not linear gets a variable of its own.

use dashu_int::IBig;

use super::domain::{Bound, Domain};
use super::network::{Network, Operands};
use super::residue::domain_term;
use super::sum::Sum;
use super::{Propagated, Propagator, Stopped, require};
use crate::constraint::Cause;
use crate::term::{Binary, Cell, Functor, Relation, View};

/// How deep operations that are not linear, and connectives, may nest.
const MAX_NESTING: usize = 200;

const NOT_AN_EXPRESSION: Stopped = misuse("expected an expression over integers");
const NOT_A_DOMAIN: Stopped = misuse("expected a domain, such as `1..9` or `0 \\/ 5..sup`");
const NOT_A_CONSTRAINT: Stopped = misuse("expected a relation, `in/2`, a connective, 0 or 1");
const NOT_AN_INTEGER: Stopped = misuse("expected a variable or an integer");
const PARTIAL: Stopped = misuse("under a connective, a divisor or an exponent has to be a positive integer");
const TOO_DEEP: Stopped = misuse("a constraint may nest at most 200 deep");

const fn misuse(message: &'static str) -> Stopped {
    Stopped::Error(Cause::IntegerConstraint(message))
}

pub fn relation_name(relation: Relation) -> &'static str {
    match relation {
        Relation::Equal => "#=",
        Relation::Unequal => "#\\=",
        Relation::Less => "#<",
        Relation::LessOrEqual => "#=<",
        Relation::Greater => "#>",
        Relation::GreaterOrEqual => "#>=",
    }
}

fn relation_named(name: &str) -> Option<Relation> {
    Relation::ALL.into_iter().find(|&relation| relation_name(relation) == name)
}

pub const FUNCTIONS: [(&str, Binary); 8] = [
    ("*", Binary::Multiply),
    ("//", Binary::Quotient),
    ("div", Binary::FloorQuotient),
    ("mod", Binary::Modulo),
    ("rem", Binary::Remainder),
    ("^", Binary::IntegerPower),
    ("min", Binary::Minimum),
    ("max", Binary::Maximum),
];

#[derive(Clone, Copy, Default)]
struct Context {
    depth: usize,
    /// The constraint is only given a truth value, so the definitions of its parts must not rule anything out.
    is_reified: bool,
}

impl Context {
    fn deeper(self) -> Propagated<Self> {
        if self.depth == MAX_NESTING { Err(TOO_DEEP) } else { Ok(Self { depth: self.depth + 1, ..self }) }
    }
}

impl Network<'_, '_> {
    fn name(&self, term: Cell) -> &str {
        self.cx.store.parts(self.cx.pool, term).map_or("", |(functor, _)| self.cx.pool.name(functor.name()))
    }

    /// Carries out what the prelude asks for.
    pub fn request(&mut self, term: Cell) -> Propagated {
        if self.cx.store.is_cyclic(term) {
            return Err(NOT_AN_EXPRESSION);
        }
        match (self.name(term), &self.operands(term)[..]) {
            (name, &[left, right]) if let Some(relation) = relation_named(name) => {
                self.compare(relation, left, right)
            }
            ("in", &[value, domain]) => self.restrict(self.leaf(value)?, &self.domain_of(domain)?),
            ("different", &[list]) => self.post_different(Propagator::Different, &self.leaves(list)?),
            ("distinct", &[list]) => self.post_different(Propagator::Distinct, &self.leaves(list)?),
            ("holds", &[constraint]) => {
                let truth = self.truth(constraint, Context { is_reified: true, depth: 0 })?;
                self.restrict(truth, &Domain::only(IBig::ONE))
            }
            ("bounds", &[value, low, high, size]) => {
                let domain = self.domain(self.leaf(value)?)?;
                [(low, domain.low()), (high, domain.high()), (size, &domain.size())].into_iter().try_for_each(
                    |(result, bound)| {
                        let bound = super::residue::bound_term(self.cx.pool, bound);
                        require(self.cx.store.unify(self.cx.pool, result, bound))
                    },
                )
            }
            ("domain", &[value, result]) => {
                let domain = self.domain(self.leaf(value)?)?;
                let domain = domain_term(self.cx.pool, &domain);
                require(self.cx.store.unify(self.cx.pool, result, domain))
            }
            // How many goals wait on a variable, its domain among them.
            ("degree", &[variable, result]) if variable.is_variable() => {
                let degree =
                    self.cx.store.watchers(variable).filter_map(|token| self.cx.propagator(token)).count();
                require(self.cx.store.unify(self.cx.pool, result, Cell::count(degree)))
            }
            _ => Err(NOT_A_CONSTRAINT),
        }
    }

    fn compare(&mut self, relation: Relation, left: Cell, right: Cell) -> Propagated {
        for (relation, side, other) in [(relation, left, right), (relation.mirrored(), right, left)] {
            // A magnitude is below a constant, or differs from it, just if both signs of its operand do. That is linear.
            if matches!(relation, Relation::Less | Relation::LessOrEqual | Relation::Unequal)
                && let ("abs", &[operand]) = (self.name(side), &self.operands(side)[..])
                && let Some(bound) = self.cx.pool.as_integer(other).filter(|bound| *bound >= IBig::ZERO)
            {
                let mut sum = self.difference(operand, Cell::count(0), Context::default())?;
                for _ in 0..2 {
                    self.post_sum(Sum { terms: sum.terms.clone(), limit: &sum.limit + &bound }, relation)?;
                    sum.negate();
                }
                return Ok(());
            }
        }
        let sum = self.difference(left, right, Context::default())?;
        self.post_sum(sum, relation)
    }

    fn leaf(&self, term: Cell) -> Propagated<Cell> {
        Some(self.cx.store.resolve(term))
            .filter(|term| term.is_variable() || term.is_integer())
            .ok_or(NOT_AN_INTEGER)
    }

    fn leaves(&self, mut list: Cell) -> Propagated<Operands> {
        let mut leaves = Operands::new();
        while let Some([first, rest]) =
            self.cx.store.as_pair(self.cx.pool, self.cx.store.resolve(list), Functor::CONS)
        {
            leaves.push(self.leaf(first)?);
            list = rest;
        }
        Ok(leaves)
    }

    fn domain_of(&self, term: Cell) -> Propagated<Domain> {
        let bound = |term: Cell| match term.view() {
            View::Atom(name) if self.cx.pool.name(name) == "inf" => Ok(Bound::Below),
            View::Atom(name) if self.cx.pool.name(name) == "sup" => Ok(Bound::Above),
            _ => self.cx.pool.as_integer(term).map(Bound::At).ok_or(NOT_A_DOMAIN),
        };
        let (mut pending, mut intervals) = (vec![term], Vec::new());
        while let Some(term) = pending.pop() {
            match (self.name(term), &self.operands(term)[..]) {
                ("\\/", &[left, right]) => pending.extend([left, right]),
                ("..", &[low, high]) => intervals.extend(Domain::range(bound(low)?, bound(high)?).0),
                _ => intervals.extend(Domain::only(self.cx.pool.as_integer(term).ok_or(NOT_A_DOMAIN)?).0),
            }
        }
        Ok(Domain::of(intervals))
    }

    fn variable(&mut self, domain: &Domain) -> Propagated<Cell> {
        let variable = self.cx.store.variable();
        self.restrict(variable, domain).map(|()| variable)
    }

    /// The sum `left - right`.
    fn difference(&mut self, left: Cell, right: Cell, context: Context) -> Propagated<Sum> {
        let (mut sum, mut pending) = (Sum::default(), vec![(IBig::NEG_ONE, right), (IBig::ONE, left)]);
        while let Some((factor, term)) = pending.pop() {
            let term = self.cx.store.resolve(term);
            let (operands, pool) = (self.operands(term), &*self.cx.pool);
            match (self.name(term), &operands[..]) {
                _ if term.is_variable() || term.is_integer() => {
                    self.restrict(term, &Domain::all())?;
                    self.add_term(&mut sum, factor, term)?;
                }
                ("+" | "?" | "#", &[only]) => pending.push((factor, only)),
                ("-", &[only]) => pending.push((-factor, only)),
                ("+", &[left, right]) => pending.extend([(factor.clone(), right), (factor, left)]),
                ("-", &[left, right]) => pending.extend([(-&factor, right), (factor, left)]),
                ("*", &[left, right]) if let Some(known) = pool.as_integer(left) => {
                    pending.push((factor * known, right))
                }
                ("*", &[left, right]) if let Some(known) = pool.as_integer(right) => {
                    pending.push((factor * known, left))
                }
                _ => {
                    let result = self.operation(term, context.deeper()?)?;
                    self.add_term(&mut sum, factor, result)?;
                }
            }
        }
        Ok(sum)
    }

    /// A variable or an integer that equals a sum less its limit.
    fn held(&mut self, mut sum: Sum) -> Propagated<Cell> {
        match &sum.terms[..] {
            [] => Ok(self.cx.pool.integer(-sum.limit)),
            [(factor, only)] if factor.is_one() && sum.limit.is_zero() => Ok(*only),
            _ => {
                let value = self.variable(&Domain::all())?;
                sum.terms.push((IBig::NEG_ONE, value));
                self.post_sum(sum, Relation::Equal).map(|()| value)
            }
        }
    }

    fn value_of(&mut self, term: Cell, context: Context) -> Propagated<Cell> {
        let sum = self.difference(term, Cell::count(0), context)?;
        self.held(sum).map(|value| self.cx.store.resolve(value))
    }

    fn operation(&mut self, term: Cell, context: Context) -> Propagated<Cell> {
        let (name, operands) = (self.name(term), self.operands(term));
        let function = FUNCTIONS.into_iter().find(|function| function.0 == name).map(|function| function.1);
        let (Some(operator), &[left, right]) = (function, &operands[..]) else {
            let ("abs", &[operand]) = (name, &operands[..]) else { return Err(NOT_AN_EXPRESSION) };
            let operands = [self.value_of(operand, context)?, self.variable(&Domain::all())?];
            return self.post(Propagator::Absolute, &operands).map(|()| operands[1]);
        };
        let (left, right) = (self.value_of(left, context)?, self.value_of(right, context)?);
        let is_total = matches!(operator, Binary::Multiply | Binary::Minimum | Binary::Maximum);
        if context.is_reified && !is_total && *self.domain(right)?.low() <= Bound::ZERO {
            return Err(PARTIAL);
        }
        let is_square = (operator, right) == (Binary::IntegerPower, Cell::count(2));
        if is_square {
            self.function(Binary::Multiply, left, left)
        } else {
            self.function(operator, left, right)
        }
    }

    fn function(&mut self, operator: Binary, left: Cell, right: Cell) -> Propagated<Cell> {
        let result = self.variable(&Domain::all())?;
        self.post(Propagator::Function(operator), &[left, right, result]).map(|()| result)
    }

    /// A term that is 1 if the constraint holds, and otherwise 0. A connective is a test of a sum of such terms.
    fn truth(&mut self, constraint: Cell, context: Context) -> Propagated<Cell> {
        let (constraint, context) = (self.cx.store.resolve(constraint), context.deeper()?);
        let at_most = |most: i8| Domain::range(Bound::Below, Bound::At(most.into()));
        let operands = self.operands(constraint);
        let (second_factor, inside) = match (self.name(constraint), &operands[..]) {
            _ if constraint.is_variable() || constraint.is_integer() => {
                return self.restrict_to_range(constraint, Bound::ZERO, Bound::ONE).map(|()| constraint);
            }
            ("in", &[value, domain]) => return self.membership(self.leaf(value)?, &self.domain_of(domain)?),
            (name, &[left, right]) if let Some(relation) = relation_named(name) => {
                let difference = self.difference(left, right, context)?;
                let signs = [at_most(-1), Domain::only(IBig::ZERO), at_most(0).complement()];
                let holding = (-1..=1).zip(signs).filter(|(sign, _)| relation.holds(sign.cmp(&0)));
                let difference = self.held(difference)?;
                return self.membership(difference, &Domain::of(holding.flat_map(|(_, values)| values.0)));
            }
            ("#\\", [_]) => (0, at_most(0)),
            ("#/\\", [_, _]) => (1, at_most(1).complement()),
            ("#\\/", [_, _]) => (1, at_most(0).complement()),
            ("#\\", [_, _]) => (1, Domain::only(IBig::ONE)),
            ("#==>", [_, _]) => (-1, at_most(0)),
            ("#<==", [_, _]) => (-1, at_most(-1).complement()),
            ("#<==>", [_, _]) => (-1, Domain::only(IBig::ZERO)),
            _ => return Err(NOT_A_CONSTRAINT),
        };
        let mut sum = Sum::default();
        for (factor, &operand) in [1, second_factor].into_iter().zip(&operands) {
            let truth = self.truth(operand, context)?;
            self.add_term(&mut sum, factor.into(), truth)?;
        }
        let value = self.held(sum)?;
        self.membership(value, &inside)
    }

    fn membership(&mut self, value: Cell, inside: &Domain) -> Propagated<Cell> {
        self.restrict(value, &Domain::all())?;
        let truth = self.variable(&Domain::range(Bound::ZERO, Bound::ONE))?;
        let operands: Operands = [truth, value].into_iter().chain(inside.cells(self.cx.pool)).collect();
        self.post(Propagator::Membership, &operands).map(|()| truth)
    }
}
