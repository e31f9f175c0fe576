//! Copies live terms into the pool.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cycle::Node;
use super::{Cell, Functor, Pool, Store};

/// A term with more parts than this is condensed after it is frozen.
const CONDENSE_ABOVE: usize = 64;

/// Freezes terms under one numbering of their variables, by first occurrence.
///
/// While it lives, the store's variables and finished structures are overwritten with their frozen
/// forms, so shared subterms are copied once. Dropping it restores them.
pub struct Freezer<'a> {
    store: &'a mut Store,
    pub pool: &'a mut Pool,
    /// The variable behind each parameter.
    pub variables: SmallVec<[Cell; 8]>,
}

impl Drop for Freezer<'_> {
    fn drop(&mut self) {
        if self.store.borrowed.len() > CONDENSE_ABOVE {
            self.condense();
        } else {
            self.store.give_back();
        }
    }
}

impl Store {
    pub fn freezer<'a>(&'a mut self, pool: &'a mut Pool) -> Freezer<'a> {
        Freezer { store: self, pool, variables: SmallVec::new() }
    }

    #[inline]
    pub fn freeze(&mut self, pool: &mut Pool, term: Cell) -> Cell {
        let term = self.resolve(term);
        if term.is_frozen() { term } else { self.freezer(pool).freeze(term) }
    }
}

impl Store {
    /// Whether the term has no unbound variable. Asking again about any part of a large one is cheap.
    #[inline]
    pub fn is_ground(&mut self, pool: &mut Pool, term: Cell) -> bool {
        let term = self.resolve(term);
        term.is_frozen() || term.is_structure() && self.has_no_variable(pool, term)
    }

    fn has_no_variable(&mut self, pool: &mut Pool, term: Cell) -> bool {
        let (variable, visited) = self.search_variable(term);
        if variable.is_none() && visited > CONDENSE_ABOVE {
            self.freeze(pool, term);
        }
        variable.is_none()
    }
}

impl Freezer<'_> {
    /// Restores the store, but leaves each ground structure with frozen arguments. Otherwise a
    /// recursion that froze what is left of a list at each step would be quadratic.
    #[cold]
    fn condense(&mut self) {
        let finished = self.store.borrowed.iter().filter(|(_, old)| old.is_header());
        let finished = finished.map(|&(address, _)| (address as usize, self.store.heap[address as usize]));
        let ground: Vec<_> =
            finished.filter(|(_, term)| term.is_pooled() && !term.has_parameters()).collect();
        self.store.give_back();
        for (address, term) in ground {
            for (place, &argument) in (address + 1..).zip(self.pool.parts(term).1) {
                if self.store.heap[place] != argument {
                    self.store.overwrite(place, argument);
                }
            }
        }
    }

    /// The frozen form, if it is known already; otherwise the structure that has yet to be copied.
    #[inline]
    fn shallow(&mut self, term: Cell) -> Cell {
        let term = self.store.resolve(term);
        if term.is_variable() {
            let parameter = Cell::parameter(self.variables.len() as u32);
            self.variables.push(term);
            self.store.borrow(term.address(), parameter);
            parameter
        } else if term.is_structure() && self.store.heap[term.address()].is_pooled() {
            self.store.heap[term.address()]
        } else {
            term
        }
    }

    /// Has a variable freeze to a constant, unless it is bound or has been met.
    pub fn name(&mut self, variable: Cell, constant: Cell) {
        let variable = self.store.resolve(variable);
        if variable.is_variable() {
            self.store.borrow(variable.address(), constant);
        }
    }

    /// The parts of a compound, which may have been frozen meanwhile.
    pub fn parts(&self, term: Cell) -> Option<(Functor, &[Cell])> {
        let term = self.store.resolve(term);
        let finished = term.is_structure() && self.store.heap[term.address()].is_pooled();
        self.store.parts(self.pool, if finished { self.store.heap[term.address()] } else { term })
    }

    pub fn compound(&mut self, functor: Functor, arguments: &[Cell]) -> Cell {
        let mut arguments = SmallVec::<[Cell; 8]>::from_slice(arguments);
        arguments.iter_mut().for_each(|argument| *argument = self.freeze(*argument));
        self.pool.compound(functor, &arguments)
    }

    #[inline]
    pub fn freeze(&mut self, term: Cell) -> Cell {
        let term = self.shallow(term);
        if term.is_frozen() { term } else { self.structure(term) }
    }

    fn structure(&mut self, root: Cell) -> Cell {
        let (mut path, mut done) = std::mem::take(&mut self.store.scratch);
        let mut next = root;
        let frozen = 'copy: loop {
            if next.is_frozen() {
                done.push(next);
            } else if self.store.heap[next.address()].is_visiting() {
                for (structure, functor, _) in path.drain(..) {
                    self.store.heap[structure.address()] = functor.cell();
                }
                break self.cyclic(root);
            } else {
                path.push((next, Functor::from_header(self.store.heap[next.address()]), done.len()));
                self.store.borrow(next.address(), Cell::visiting(0));
            }
            next = loop {
                let Some(&(structure, functor, first)) = path.last() else { break 'copy done[0] };
                if done.len() - first < functor.arity() {
                    break self.shallow(self.store.heap[structure.address() + 1 + done.len() - first]);
                }
                let frozen = self.pool.compound(functor, &done[first..]);
                self.store.heap[structure.address()] = frozen;
                done.truncate(first);
                done.push(frozen);
                path.pop();
            };
        };
        done.clear();
        self.store.scratch = (path, done);
        frozen
    }

    /// Interns the graph of all that `root` reaches and that is unfinished or infinite.
    #[cold]
    fn cyclic(&mut self, root: Cell) -> Cell {
        let mut compounds = vec![root];
        let mut numbers = FxHashMap::from_iter([(root, 0)]);
        let mut nodes = Vec::new();
        while let Some(&compound) = compounds.get(nodes.len()) {
            let (functor, arguments) =
                self.store.parts(self.pool, compound).expect("only compounds are queued");
            let mut arguments = arguments.to_vec();
            for argument in &mut arguments {
                *argument = self.shallow(*argument);
                if argument.is_structure() || argument.is_infinite() {
                    *argument = Cell::visiting(*numbers.entry(*argument).or_insert_with(|| {
                        compounds.push(*argument);
                        compounds.len() - 1
                    }));
                }
            }
            nodes.push(Node { functor, arguments });
        }
        let frozen = self.pool.intern_graph(&nodes);
        for (compound, &term) in compounds.iter().zip(&frozen).filter(|(cell, _)| cell.is_structure()) {
            self.store.borrow(compound.address(), term);
        }
        frozen[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The list that repeats `period` for ever, after `prefix`.
    fn lasso(store: &mut Store, pool: &Pool, prefix: &[usize], period: &[usize]) -> Cell {
        let knot = store.variable();
        let mut chain = |items: &[usize], tail| {
            items
                .iter()
                .rev()
                .fold(tail, |rest, &item| store.structure(Functor::CONS, &[Cell::count(item), rest]))
        };
        let cycle = chain(period, knot);
        let list = chain(prefix, cycle);
        assert!(store.unify(pool, knot, cycle));
        list
    }

    #[test]
    fn cyclic_terms_freeze_alike_exactly_when_they_unify() {
        let (mut store, mut pool) = (Store::default(), Pool::default());
        let shapes: [(&[usize], &[usize]); 7] = [
            (&[], &[1]),
            (&[1], &[1, 1]),
            (&[], &[0, 1]),
            (&[0], &[1, 0, 1, 0]),
            (&[], &[1, 0]),
            (&[1], &[0, 1]),
            (&[], &[0, 1, 1]),
        ];
        let terms = shapes.map(|(prefix, period)| lasso(&mut store, &pool, prefix, period));
        for (i, &left) in terms.iter().enumerate() {
            for (j, &right) in terms.iter().enumerate() {
                let equal = i / 2 == j / 2;
                assert_eq!(store.unify(&pool, left, right), equal);
                let frozen = store.freeze(&mut pool, left);
                assert_eq!(frozen == store.freeze(&mut pool, right), equal);
                assert_eq!(store.unify(&pool, frozen, right), equal);
            }
        }
    }

    #[test]
    fn a_long_open_list_survives_freezing_and_thawing() {
        let (mut store, mut pool) = (Store::default(), Pool::default());
        let tail = store.variable();
        let list =
            (0..200_000).fold(tail, |rest, item| store.structure(Functor::CONS, &[Cell::count(item), rest]));
        let frozen = store.freeze(&mut pool, list);
        let copy = store.thaw(&pool, frozen, &mut Vec::new());
        assert_ne!(store.first_variable(copy), Some(tail));
        assert_eq!(store.freeze(&mut pool, copy), frozen);
    }
}
