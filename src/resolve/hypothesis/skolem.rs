//! Skolems: the constants that stand for variables in hypotheses.
//!
//! To the solver each is one term of unknown value. In the partial model a *witness* still is, while a
//! *generic* skolem ranges over all the values that meet the proof's constraints on it.

use smallvec::SmallVec;

use crate::constraint::{Condition, Goals, unguarded};
use crate::term::{Cell, Pool, Store, View};

/// Sorted, so oldest first.
pub type SkolemSet = SmallVec<[Cell; 4]>;

struct Skolem {
    is_generic: bool,
    /// For the witness of a formula with generic skolems: those, of which it is a function.
    context: SkolemSet,
    depth: u32,
}

#[derive(Default)]
pub struct Skolems(Vec<Skolem>);

impl Skolems {
    fn add(&mut self, count: usize, is_generic: bool, context: &[Cell], depth: u32) -> Vec<Cell> {
        let first = self.0.len() as u32;
        self.0.extend((0..count).map(|_| Skolem { is_generic, context: context.into(), depth }));
        (first..).take(count).map(Cell::skolem).collect()
    }

    /// Witnesses for a formula that has these skolems. They are generic if one of those is.
    pub fn witnesses(&mut self, count: usize, around: &[Cell], depth: u32) -> Vec<Cell> {
        let context = self.generics_among(around);
        self.add(count, !context.is_empty(), &context, depth)
    }

    pub fn generics(&mut self, count: usize, depth: u32) -> Vec<Cell> {
        self.add(count, true, &[], depth)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    fn get(&self, skolem: Cell) -> &Skolem {
        let View::Skolem(number) = skolem.view() else { unreachable!("only a skolem has an entry") };
        &self.0[number as usize]
    }

    pub fn is_generic(&self, skolem: Cell) -> bool {
        self.get(skolem).is_generic
    }

    pub fn generics_among(&self, skolems: &[Cell]) -> SkolemSet {
        skolems.iter().copied().filter(|&skolem| self.is_generic(skolem)).collect()
    }

    pub fn witnesses_among(&self, skolems: &[Cell]) -> SkolemSet {
        skolems.iter().copied().filter(|&skolem| !self.is_generic(skolem)).collect()
    }

    pub fn context(&self, skolem: Cell) -> &[Cell] {
        &self.get(skolem).context
    }

    /// That of the deepest.
    pub fn depth(&self, skolems: &[Cell]) -> u32 {
        skolems.iter().map(|&skolem| self.get(skolem).depth).max().unwrap_or(0)
    }
}

pub fn skolems_in(pool: &Pool, terms: &[Cell]) -> SkolemSet {
    let mut found = SkolemSet::new();
    for &term in terms {
        pool.visit(term, Cell::has_skolems, |part| {
            if !part.is_pooled() {
                found.push(part);
            }
        });
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// The term with each skolem replaced by a parameter, numbered by first occurrence along with the others.
pub fn generalise(pool: &mut Pool, term: Cell) -> Cell {
    let mut store = Store::default();
    let live = store.thaw_skolems(pool, term, &mut Vec::new(), &mut Vec::new());
    store.freeze(pool, live)
}

/// The term with some of its skolems replaced by frozen terms.
pub fn replace(pool: &mut Pool, term: Cell, replacements: &[(Cell, Cell)]) -> Cell {
    let mut pairs = replacements.to_vec();
    pairs.extend(skolems_in(pool, &[term]).into_iter().map(|skolem| (skolem, skolem)));
    let mut parameters: Vec<_> = (0..pool.parameter_count(term) as u32).map(Cell::parameter).collect();
    let mut store = Store::default();
    let live = store.thaw_skolems(pool, term, &mut parameters, &mut pairs);
    store.freeze(pool, live)
}

/// Whether two frozen terms could be equal, for some values of each occurrence of a skolem or parameter.
pub fn may_match(pool: &Pool, left: Cell, right: Cell) -> bool {
    let is_fixed = |term: Cell| !term.has_skolems() && !term.has_parameters();
    let mut pairs = SmallVec::<[(Cell, Cell); 8]>::from_slice(&[(left, right)]);
    while let Some((left, right)) = pairs.pop() {
        let is_open = |term: Cell| !is_fixed(term) && (!term.is_pooled() || term.is_infinite());
        if left == right || is_open(left) || is_open(right) {
            continue;
        }
        if is_fixed(left) && is_fixed(right)
            || !(left.is_pooled() && right.is_pooled() && pool.functor(left) == pool.functor(right))
        {
            return false;
        }
        pairs.extend(pool.parts(left).1.iter().copied().zip(pool.parts(right).1.iter().copied()));
    }
    true
}

impl Goals<'_> {
    /// The pair of the skolems' tuple and a term: what [`Self::restore_skolems`] takes a case of.
    pub fn with_skolems(&mut self, skolems: &[Cell], term: Cell) -> Cell {
        let skolems = self.pool.tuple(skolems);
        self.pool.tuple(&[skolems, term])
    }

    /// The term and the goals of such a case, with the skolems back in place of their variables. One that the
    /// case binds gets an equation. The parameters that remain are the case's own.
    pub fn restore_skolems(&mut self, skolems: &[Cell], case: Cell) -> (Cell, Vec<Cell>) {
        let (pair, mut goals) = unguarded(self.pool, case);
        let values = self.pool.parts(self.pool.argument(pair, 0)).1.to_vec();
        let mut names: Vec<_> = (0..self.pool.parameter_count(case) as u32).map(Cell::parameter).collect();
        for (&skolem, value) in skolems.iter().zip(&values).rev() {
            if let Some(number) = value.as_parameter() {
                names[number as usize] = skolem;
            }
        }
        goals.retain(|&goal| self.sites.of(self.pool, goal).condition != Condition::Local);
        goals.iter_mut().for_each(|goal| *goal = self.pool.substitute(*goal, &names));
        let mut equations = Vec::new();
        for (&skolem, value) in skolems.iter().zip(values) {
            let value = self.pool.substitute(value, &names);
            if value != skolem {
                equations.push(self.binding(skolem, value));
            }
        }
        equations.append(&mut goals);
        (self.pool.substitute(self.pool.argument(pair, 1), &names), equations)
    }

    /// The goal that a skolem has a value, in the form that a disequality has, so that the two are one atom.
    fn binding(&mut self, skolem: Cell, value: Cell) -> Cell {
        if value.has_parameters() {
            return self.equation(skolem, value, true);
        }
        let mut skolems = skolems_in(self.pool, &[skolem, value]);
        let operand = self.pool.tuple(&skolems);
        skolems.iter_mut().filter(|each| **each == skolem).for_each(|each| *each = value);
        let pattern = self.pool.tuple(&skolems);
        let pattern = generalise(self.pool, pattern);
        self.goal(Condition::Instance(pattern), &[operand])
    }
}
