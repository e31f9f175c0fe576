//! What a primitive works on, and the readers of arguments that raise the standard errors.

use super::{Exception, Outcome, Output};
use crate::term::{Cell, Functor, Pool, Store, Symbol, View};

pub struct Invocation<'a> {
    pub store: &'a mut Store,
    pub pool: &'a mut Pool,
    pub output: &'a mut Output,
}

impl Invocation<'_> {
    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell) -> Outcome {
        Ok(self.store.unify(self.pool, left, right))
    }

    pub fn atom(&mut self, name: &str) -> Cell {
        Cell::atom(self.pool.symbol(name))
    }

    /// An atom if there are no arguments.
    pub fn compound(&mut self, name: &str, arguments: &[Cell]) -> Cell {
        let name = self.pool.symbol(name);
        if arguments.is_empty() {
            return Cell::atom(name);
        }
        self.store.structure(Functor::new(name, arguments.len()), arguments)
    }

    /// `Name/Arity`.
    pub fn indicator(&mut self, functor: Functor) -> Cell {
        self.store.structure(Functor::RATIO, &[Cell::atom(functor.name()), Cell::count(functor.arity())])
    }

    pub fn list(&mut self, elements: &[Cell], tail: Cell) -> Cell {
        elements.iter().rfold(tail, |rest, &element| self.store.structure(Functor::CONS, &[element, rest]))
    }

    /// Visits the resolved elements of a list, and gives what ends it: `[]`, a variable or any other term.
    /// For a cyclic list that is one of its cells, found by Brent's method.
    pub fn walk_list(&self, list: Cell, mut visit: impl FnMut(Cell)) -> Cell {
        let mut rest = self.store.resolve(list);
        let (mut landmark, mut count) = (rest, 0usize);
        while let Some([element, tail]) = self.store.as_pair(self.pool, rest, Functor::CONS) {
            visit(self.store.resolve(element));
            (rest, count) = (self.store.resolve(tail), count + 1);
            if rest == landmark {
                break;
            }
            if count.is_power_of_two() {
                landmark = rest;
            }
        }
        rest
    }

    /// The resolved elements of a proper list.
    pub fn elements(&self, list: Cell) -> Result<Vec<Cell>, Exception> {
        let mut elements = Vec::new();
        match self.walk_list(list, |element| elements.push(element)) {
            Cell::NIL => Ok(elements),
            end if end.is_variable() => Err(Exception::Instantiation),
            _ => Err(Exception::Type("list", list)),
        }
    }

    /// Checks an argument that a list is to be unified with.
    pub fn expect_partial_list(&self, list: Cell) -> Result<(), Exception> {
        let end = self.walk_list(list, |_| {});
        if end == Cell::NIL || end.is_variable() { Ok(()) } else { Err(Exception::Type("list", list)) }
    }

    /// The value of an integer. One that does not fit a cell is given as the nearest `i64`.
    pub fn integer(&self, term: Cell) -> Result<i64, Exception> {
        let term = self.store.resolve(term);
        match term.view() {
            View::Integer(value) => Ok(value),
            View::Big(_) if self.pool.compare(term, Cell::count(0)).is_lt() => Ok(i64::MIN),
            View::Big(_) => Ok(i64::MAX),
            View::Variable => Err(Exception::Instantiation),
            _ => Err(Exception::Type("integer", term)),
        }
    }

    /// The name of an atom.
    pub fn name(&self, term: Cell) -> Result<Symbol, Exception> {
        let term = self.store.resolve(term);
        match term.view() {
            View::Atom(name) => Ok(name),
            View::Variable => Err(Exception::Instantiation),
            _ => Err(Exception::Type("atom", term)),
        }
    }
}
