//! Frozen terms, hash-consed: equal terms have equal cells, cyclic ones included.

use std::hash::Hasher;

use dashu_int::IBig;
use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use smallvec::SmallVec;

use super::symbol::Symbols;
use super::{Cell, Functor, Symbol};
use crate::syntax::Operators;

/// Owns the names, the large integers and the frozen compound terms.
#[derive(Clone, Default)]
pub struct Pool {
    symbols: Symbols,
    /// How the Prolog dialect reads and writes these terms.
    pub operators: Operators,
    /// Each compound is a header followed by its arguments.
    pub(super) cells: Vec<Cell>,
    compounds: HashTable<Cell>,
    pub(super) bigs: Vec<IBig>,
    big_numbers: FxHashMap<IBig, Cell>,
    /// From the canonical form of a strongly connected term graph to the offset of its first node.
    pub(super) cycles: FxHashMap<Vec<Cell>, usize>,
}

/// How many terms a pool had at some time.
#[derive(Clone, Copy)]
pub struct PoolMark {
    cells: usize,
    bigs: usize,
}

#[inline]
fn hash(functor: Functor, arguments: &[Cell]) -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write_u64(functor.cell().bits());
    for argument in arguments {
        hasher.write_u64(argument.bits());
    }
    hasher.finish()
}

#[inline]
fn parts(cells: &[Cell], term: Cell) -> (Functor, &[Cell]) {
    let functor = Functor::from_header(cells[term.offset()]);
    (functor, &cells[term.offset() + 1..][..functor.arity()])
}

fn hash_at(cells: &[Cell], term: Cell) -> u64 {
    let (functor, arguments) = parts(cells, term);
    hash(functor, arguments)
}

impl Pool {
    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.symbols.intern(name)
    }

    /// The symbol of a name, if it has one already.
    pub fn find_symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols.find(name)
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        self.symbols.name(symbol)
    }

    pub fn symbol_count(&self) -> usize {
        self.symbols.count()
    }

    /// The names from the given count on, in the order in which they were first used.
    pub fn names_since(&self, count: usize) -> impl Iterator<Item = &str> {
        (count..self.symbol_count()).map(|number| self.name(Symbol(number as u32)))
    }

    pub fn integer(&mut self, value: IBig) -> Cell {
        if let Some(small) = i64::try_from(&value).ok().and_then(Cell::small) {
            return small;
        }
        *self.big_numbers.entry(value).or_insert_with_key(|value| {
            self.bigs.push(value.clone());
            Cell::big(self.bigs.len() - 1)
        })
    }

    /// The compound of frozen arguments, as many as the functor's arity.
    pub fn compound(&mut self, functor: Functor, arguments: &[Cell]) -> Cell {
        debug_assert!(arguments.len() == functor.arity() && arguments.iter().all(|cell| cell.is_frozen()));
        let code = hash(functor, arguments);
        if let Some(&known) = self.compounds.find(code, |&term| self.parts(term) == (functor, arguments)) {
            return known;
        }
        let term =
            Cell::pooled(self.cells.len(), arguments.iter().fold(0, |flags, cell| flags | cell.flags()));
        self.cells.push(functor.cell());
        self.cells.extend_from_slice(arguments);
        self.register(term, code);
        term
    }

    pub fn tuple(&mut self, terms: &[Cell]) -> Cell {
        self.compound(Functor::tuple(terms.len()), terms)
    }

    /// The tuple of the parameters of a frozen term.
    pub fn variables_of(&mut self, term: Cell) -> Cell {
        self.parameter_tuple(self.parameter_count(term))
    }

    /// The tuple of the first parameters.
    pub fn parameter_tuple(&mut self, count: usize) -> Cell {
        let variables: SmallVec<[_; 8]> = (0..count as u32).map(Cell::parameter).collect();
        self.tuple(&variables)
    }

    /// The tuple of a frozen compound's arguments.
    pub fn arguments_of(&mut self, compound: Cell) -> Cell {
        let arguments = self.parts(compound).1.to_vec();
        self.tuple(&arguments)
    }

    pub fn list(&mut self, elements: &[Cell], tail: Cell) -> Cell {
        elements.iter().rev().fold(tail, |rest, &element| self.compound(Functor::CONS, &[element, rest]))
    }

    /// The functor and arguments of a pooled term.
    #[inline]
    pub fn parts(&self, term: Cell) -> (Functor, &[Cell]) {
        debug_assert!(term.is_pooled());
        parts(&self.cells, term)
    }

    #[inline]
    pub fn functor(&self, term: Cell) -> Functor {
        Functor::from_header(self.cells[term.offset()])
    }

    #[inline]
    pub fn argument(&self, term: Cell, position: usize) -> Cell {
        self.cells[term.offset() + 1 + position]
    }

    /// The arguments of a frozen term, if it is a compound with this functor.
    pub fn matching(&self, term: Cell, functor: Functor) -> Option<&[Cell]> {
        (term.is_pooled() && self.functor(term) == functor).then(|| self.parts(term).1)
    }

    /// Whether any frozen term has this functor. It reads them all.
    pub fn mentions(&self, functor: Functor) -> bool {
        self.cells.contains(&functor.cell())
    }

    /// Visits each distinct subterm that passes `inside`, and does not descend into those that fail.
    pub fn visit(&self, term: Cell, inside: impl Fn(Cell) -> bool, mut visit: impl FnMut(Cell)) {
        if !inside(term) {
            return;
        }
        if !term.is_pooled() {
            return visit(term);
        }
        // Most terms are small, and need no allocation.
        let (mut first, mut others) = (SmallVec::<[Cell; 16]>::new(), FxHashSet::default());
        let mut is_new = |term: Cell| match () {
            () if first.contains(&term) => false,
            () if first.len() < first.inline_size() => {
                first.push(term);
                true
            }
            () => others.insert(term),
        };
        let mut stack = SmallVec::<[Cell; 16]>::from_slice(&[term]);
        while let Some(term) = stack.pop() {
            if inside(term) && is_new(term) {
                visit(term);
                if term.is_pooled() {
                    stack.extend(self.parts(term).1.iter().rev().copied());
                }
            }
        }
    }

    /// Visits the number of each distinct parameter of a frozen term, left to right.
    pub fn parameters(&self, term: Cell, mut visit: impl FnMut(u32)) {
        self.visit(term, Cell::has_parameters, |term| term.as_parameter().into_iter().for_each(&mut visit));
    }

    /// Whether every parameter of the term has a number less than `limit`.
    pub fn has_parameters_below(&self, term: Cell, limit: usize) -> bool {
        let mut below = limit > 0 || !term.has_parameters();
        if below {
            self.parameters(term, |number| below &= (number as usize) < limit);
        }
        below
    }

    /// The elements of a finite frozen list.
    pub fn elements(&self, mut list: Cell) -> impl Iterator<Item = Cell> {
        std::iter::from_fn(move || {
            let pair = self.matching(list, Functor::CONS)?;
            list = pair[1];
            Some(pair[0])
        })
    }

    /// The size of the compound terms, in cells.
    pub fn size(&self) -> usize {
        self.cells.len()
    }

    pub fn mark(&self) -> PoolMark {
        PoolMark { cells: self.cells.len(), bigs: self.bigs.len() }
    }

    /// Forgets the terms made since the mark, at a cost that is in proportion to them. Names stay.
    pub fn roll_back(&mut self, mark: PoolMark) {
        self.bigs.drain(mark.bigs..).for_each(|big| _ = self.big_numbers.remove(&big));
        self.cycles.retain(|_, &mut offset| offset < mark.cells);
        if self.cells.len() > 2 * mark.cells {
            let kept: Vec<_> = std::mem::take(&mut self.compounds)
                .into_iter()
                .filter(|term| term.offset() < mark.cells)
                .collect();
            self.cells.truncate(mark.cells);
            self.cells.shrink_to_fit();
            return kept.into_iter().for_each(|term| self.register_cyclic(term));
        }
        let mut offset = mark.cells;
        while offset < self.cells.len() {
            let (functor, arguments) = parts(&self.cells, Cell::pooled(offset, 0));
            if let Ok(entry) =
                self.compounds.find_entry(hash(functor, arguments), |term| term.offset() == offset)
            {
                entry.remove();
            }
            offset += 1 + arguments.len();
        }
        self.cells.truncate(mark.cells);
    }

    /// Makes a node of a new cycle findable by its arguments.
    pub(super) fn register_cyclic(&mut self, term: Cell) {
        self.register(term, hash_at(&self.cells, term));
    }

    fn register(&mut self, term: Cell, code: u64) {
        let cells = &self.cells;
        self.compounds.insert_unique(code, term, |&term| hash_at(cells, term));
    }

    /// Makes room for so many more names, and as many compounds. Growing a large table misses the cache at every entry.
    pub fn reserve(&mut self, count: usize) {
        self.symbols.reserve(count);
        self.compounds.reserve(count, |&term| hash_at(&self.cells, term));
    }
}
