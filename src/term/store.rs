//! Live terms: a heap that backtracking truncates, a trail, and rational unification.

use rustc_hash::FxHashMap;

use super::{Cell, Functor, Pool, View};

/// A state of a store that it can return to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub(super) heap: u32,
    pub(super) trail: u32,
}

impl Mark {
    /// Whether the variable existed when the mark was made.
    pub fn follows(self, variable: Cell) -> bool {
        variable.address() < self.heap as usize
    }
}

/// An unbound variable points to itself, unless it is watched. A watched variable has a cell of its
/// own outside any structure, so reading an argument always gives a term.
#[derive(Default)]
pub struct Store {
    pub(super) heap: Vec<Cell>,
    pub(super) trail: Vec<(u32, Cell)>,
    /// Cells from here on are newer than the newest mark in use, and need no trailing.
    boundary: usize,
    /// The tokens that were waiting on the variables bound since this was last drained.
    pub woken: Vec<u32>,
    /// A binding that is about to be undone wakes nothing, since a variable may have thousands of watchers.
    is_tentative: bool,
    pairs: Vec<(Cell, Cell)>,
    /// Cells overwritten for the length of one traversal.
    pub(super) borrowed: Vec<(u32, Cell)>,
    /// The stacks of a freezer, kept for their capacity.
    pub(super) scratch: (Vec<(Cell, Functor, usize)>, Vec<Cell>),
    thawing: Vec<(usize, Cell)>,
}

/// Unification looks for cycles once it has entered this many compounds.
const SMALL_TERM: u32 = 64;

/// Thawing shares subterms once it has copied this many compounds.
const UNSHARED_COPIES: usize = 32;

/// A watch list is a chain of (token, next) pairs, whose last pair points to itself.
fn tokens(heap: &[Cell], first: Option<usize>) -> impl Iterator<Item = u32> {
    let links =
        std::iter::successors(first, |&link| Some(heap[link + 1].as_count()).filter(|&next| next != link));
    links.map(|link| heap[link].as_count() as u32)
}

impl Store {
    pub fn clear(&mut self) {
        self.heap.clear();
        self.trail.clear();
        self.woken.clear();
        self.boundary = 0;
    }

    /// Marks the present state. From now on, changes to its cells are trailed.
    #[inline]
    pub fn mark(&mut self) -> Mark {
        self.boundary = self.heap.len();
        Mark { heap: self.heap.len() as u32, trail: self.trail.len() as u32 }
    }

    /// A mark with which [`Self::protect`] restores the present protection.
    #[inline]
    pub fn protected(&self) -> Mark {
        Mark { heap: self.boundary as u32, trail: self.trail.len() as u32 }
    }

    /// Declares that no mark newer than this one will be returned to.
    #[inline]
    pub fn protect(&mut self, mark: Mark) {
        self.boundary = mark.heap as usize;
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        while self.trail.len() > mark.trail as usize
            && let Some((address, old)) = self.trail.pop()
        {
            self.heap[address as usize] = old;
        }
        self.heap.truncate(mark.heap as usize);
        self.woken.clear();
    }

    /// Runs `attempt` and undoes all that it did. It is told the state from which it starts.
    pub fn tentatively<T>(&mut self, attempt: impl FnOnce(&mut Self, Mark) -> T) -> T {
        let (boundary, woken) = (self.boundary, std::mem::take(&mut self.woken));
        let (mark, was_tentative) = (self.mark(), std::mem::replace(&mut self.is_tentative, true));
        let result = attempt(self, mark);
        self.undo(mark);
        (self.boundary, self.woken, self.is_tentative) = (boundary, woken, was_tentative);
        result
    }

    /// The variables older than the newest mark that have been bound since.
    pub fn bound_since(&self, mark: Mark) -> impl Iterator<Item = Cell> {
        self.trail[mark.trail as usize..].iter().map(|&(address, _)| Cell::variable(address as usize))
    }

    #[inline]
    pub fn variable(&mut self) -> Cell {
        let variable = Cell::variable(self.heap.len());
        self.heap.push(variable);
        variable
    }

    /// Starts a structure, whose arguments are the next cells made by `variable`.
    #[inline]
    pub fn begin(&mut self, functor: Functor) -> Cell {
        let structure = Cell::structure(self.heap.len());
        self.heap.push(functor.cell());
        structure
    }

    /// A structure with an argument for each source. `argument` is also given the variable that the argument's own cell would be.
    #[inline(always)]
    pub fn build<T: Copy>(
        &mut self,
        functor: Functor,
        sources: &[T],
        mut argument: impl FnMut(T, Cell) -> Cell,
    ) -> Cell {
        let structure = self.begin(functor);
        let first = self.heap.len();
        self.heap.extend(
            sources.iter().enumerate().map(|(at, &source)| argument(source, Cell::variable(first + at))),
        );
        structure
    }

    #[inline]
    pub fn structure(&mut self, functor: Functor, arguments: &[Cell]) -> Cell {
        debug_assert_eq!(functor.arity(), arguments.len());
        let structure = self.begin(functor);
        self.heap.extend_from_slice(arguments);
        structure
    }

    /// A structure of two arguments, each given or else a new variable, and those arguments.
    #[inline(always)]
    pub fn pair(&mut self, functor: Functor, first: Option<Cell>, second: Option<Cell>) -> (Cell, [Cell; 2]) {
        let address = self.heap.len();
        let arguments =
            [first.unwrap_or(Cell::variable(address + 1)), second.unwrap_or(Cell::variable(address + 2))];
        self.heap.extend_from_slice(&[functor.cell(), arguments[0], arguments[1]]);
        (Cell::structure(address), arguments)
    }

    /// The arguments of a resolved term, if it is a compound with this functor of arity two.
    #[inline(always)]
    pub fn as_pair(&self, pool: &Pool, term: Cell, functor: Functor) -> Option<[Cell; 2]> {
        let cells = if term.is_structure() {
            self.heap.get(term.address()..term.address() + 3)?
        } else {
            pool.cells.get(term.offset()..term.offset() + 3).filter(|_| term.is_pooled())?
        };
        (cells[0] == functor.cell()).then(|| [cells[1], cells[2]])
    }

    pub fn tuple(&mut self, elements: &[Cell]) -> Cell {
        self.structure(Functor::tuple(elements.len()), elements)
    }

    /// Follows bindings, to an unbound variable or a term that is no variable.
    #[inline]
    pub fn resolve(&self, mut term: Cell) -> Cell {
        while term.is_variable() {
            let value = self.heap[term.address()];
            if value == term || value.is_watched() {
                break;
            }
            term = value;
        }
        term
    }

    /// Whether the cell itself is a variable with no binding.
    pub fn is_unbound(&self, term: Cell) -> bool {
        term.is_variable() && self.resolve(term) == term
    }

    /// The functor and arguments of a resolved term, if it is a compound.
    #[inline]
    pub fn parts<'a>(&'a self, pool: &'a Pool, term: Cell) -> Option<(Functor, &'a [Cell])> {
        if term.is_structure() {
            let functor = Functor::from_header(self.heap[term.address()]);
            Some((functor, &self.heap[term.address() + 1..][..functor.arity()]))
        } else if term.is_pooled() {
            Some(pool.parts(term))
        } else {
            None
        }
    }

    /// The key of a resolved term in a clause index: a compound's header, or the term itself.
    #[inline]
    pub fn key(&self, pool: &Pool, term: Cell) -> Cell {
        if term.is_structure() {
            self.heap[term.address()]
        } else if term.is_pooled() {
            pool.functor(term).cell()
        } else {
            term
        }
    }

    /// An argument of a resolved compound.
    #[inline]
    pub fn argument(&self, pool: &Pool, compound: Cell, position: usize) -> Cell {
        if compound.is_structure() {
            self.heap[compound.address() + 1 + position]
        } else {
            pool.argument(compound, position)
        }
    }

    /// Binds an unbound variable to a term that is not a variable.
    #[inline]
    pub fn bind(&mut self, variable: Cell, value: Cell) {
        let old = self.overwrite(variable.address(), value);
        if old.is_watched() {
            self.wake(old.address());
        }
    }

    #[inline]
    pub(super) fn overwrite(&mut self, address: usize, value: Cell) -> Cell {
        let old = std::mem::replace(&mut self.heap[address], value);
        if address < self.boundary {
            self.trail.push((address as u32, old));
        }
        old
    }

    #[cold]
    fn wake(&mut self, link: usize) {
        if !self.is_tentative {
            self.woken.extend(tokens(&self.heap, Some(link)));
        }
    }

    /// The tokens that wait on an unbound variable.
    pub fn watchers(&self, variable: Cell) -> impl Iterator<Item = u32> {
        let cell = self.heap[self.resolve(variable).address()];
        tokens(&self.heap, cell.is_watched().then(|| cell.address()))
    }

    /// Registers `token` to be added to `woken` when this unbound variable is bound.
    pub fn watch(&mut self, variable: Cell, token: u32) {
        let address = self.resolve(variable).address();
        let (old, link) = (self.heap[address], self.heap.len());
        self.heap.push(Cell::count(token as usize));
        if old.is_watched() {
            self.heap.push(Cell::count(old.address()));
            self.overwrite(address, Cell::watched(link));
        } else {
            self.heap.extend([Cell::count(link), Cell::watched(link)]);
            self.overwrite(address, Cell::variable(link + 2));
        }
    }

    /// Unifies with no occurs check. After a failure the caller has to backtrack.
    #[inline(always)]
    pub fn unify(&mut self, pool: &Pool, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        self.unify_shallow(left, right).unwrap_or_else(|| self.unify_compounds(pool, left, right))
    }

    /// Unifies a term with a ground frozen one.
    #[inline(always)]
    pub fn unify_constant(&mut self, pool: &Pool, term: Cell, constant: Cell) -> bool {
        let term = self.resolve(term);
        if term.is_variable() {
            self.bind(term, constant);
            return true;
        }
        term == constant
            || term.is_structure() && constant.is_pooled() && self.unify_compounds(pool, term, constant)
    }

    /// Unifies two resolved terms, unless that means looking inside them.
    #[inline(always)]
    fn unify_shallow(&mut self, left: Cell, right: Cell) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        match (left.is_variable(), right.is_variable()) {
            (true, true) => self.alias(left, right),
            (true, false) => self.bind(left, right),
            (false, true) => self.bind(right, left),
            (false, false) => return (left.is_frozen() && right.is_frozen()).then_some(false),
        }
        Some(true)
    }

    /// Prefers to bind a variable that wakes nothing, then the younger, which is seldom trailed.
    #[inline]
    fn alias(&mut self, left: Cell, right: Cell) {
        let rank = |variable: Cell| (!self.heap[variable.address()].is_watched(), variable.address());
        if rank(left) > rank(right) { self.bind(left, right) } else { self.bind(right, left) }
    }

    #[inline(never)]
    fn unify_compounds(&mut self, pool: &Pool, left: Cell, right: Cell) -> bool {
        let mut budget = SMALL_TERM;
        self.unify_small(pool, left, right, &mut budget)
            .unwrap_or_else(|| self.unify_large(pool, left, right))
    }

    /// Recurses, and gives up after entering `budget` compounds. Its bindings so far are part of the unifier.
    fn unify_small(&mut self, pool: &Pool, left: Cell, right: Cell, budget: &mut u32) -> Option<bool> {
        let header = self.key(pool, left);
        if header != self.key(pool, right) {
            return Some(false);
        }
        *budget = budget.checked_sub(1)?;
        for position in 0..Functor::from_header(header).arity() {
            let left = self.resolve(self.argument(pool, left, position));
            let right = self.resolve(self.argument(pool, right, position));
            if !self.unify_shallow(left, right).or_else(|| self.unify_small(pool, left, right, budget))? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Each structure entered is forwarded to its partner, so a pair met again is already equal:
    /// that is what ends the descent on cycles.
    #[inline(never)]
    fn unify_large(&mut self, pool: &Pool, left: Cell, right: Cell) -> bool {
        self.pairs.push((left, right));
        let mut unified = true;
        while unified && let Some((left, right)) = self.pairs.pop() {
            let (left, right) = (self.forwarded(left), self.forwarded(right));
            unified = self.unify_shallow(left, right).unwrap_or_else(|| {
                let (live, other) = if left.is_structure() { (left, right) } else { (right, left) };
                let header = self.heap[live.address()];
                if header != self.key(pool, other) {
                    return false;
                }
                for position in (0..Functor::from_header(header).arity()).rev() {
                    self.pairs
                        .push((self.argument(pool, live, position), self.argument(pool, other, position)));
                }
                self.borrow(live.address(), other);
                true
            });
        }
        self.pairs.clear();
        self.give_back();
        unified
    }

    fn forwarded(&self, term: Cell) -> Cell {
        let mut term = self.resolve(term);
        while term.is_structure() && !self.heap[term.address()].is_header() {
            term = self.heap[term.address()];
        }
        term
    }

    #[inline]
    pub(super) fn borrow(&mut self, address: usize, value: Cell) {
        self.borrowed.push((address as u32, std::mem::replace(&mut self.heap[address], value)));
    }

    #[inline]
    pub(super) fn give_back(&mut self) {
        for (address, old) in self.borrowed.drain(..).rev() {
            self.heap[address as usize] = old;
        }
    }

    /// Some unbound variable of the term, unless it is ground.
    pub fn first_variable(&mut self, term: Cell) -> Option<Cell> {
        self.search_variable(term).0
    }

    /// Also says how many structures the search entered.
    pub(super) fn search_variable(&mut self, term: Cell) -> (Option<Cell>, usize) {
        let mut found = None;
        self.pairs.push((term, term));
        while found.is_none()
            && let Some((term, _)) = self.pairs.pop()
        {
            let term = self.resolve(term);
            if term.is_variable() {
                found = Some(term);
            } else if term.is_structure() && self.heap[term.address()].is_header() {
                let arity = Functor::from_header(self.heap[term.address()]).arity();
                let arguments = self.heap[term.address() + 1..][..arity].iter().rev();
                self.pairs.extend(arguments.filter(|cell| !cell.is_frozen()).map(|&cell| (cell, cell)));
                self.borrow(term.address(), Cell::visiting(0));
            }
        }
        self.pairs.clear();
        let visited = self.borrowed.len();
        self.give_back();
        (found, visited)
    }

    /// Whether the term contains a cycle.
    pub fn is_cyclic(&mut self, term: Cell) -> bool {
        let (inside, left) = (Cell::visiting(0), Cell::visiting(1));
        let mut cyclic = false;
        self.pairs.push((term, inside));
        while !cyclic && let Some((term, state)) = self.pairs.pop() {
            let term = self.resolve(term);
            if !term.is_structure() {
                cyclic = term.is_infinite();
            } else if state == left {
                self.heap[term.address()] = left;
            } else if self.heap[term.address()].is_header() {
                let arity = Functor::from_header(self.heap[term.address()]).arity();
                self.pairs.push((term, left));
                self.pairs
                    .extend(self.heap[term.address() + 1..][..arity].iter().map(|&cell| (cell, inside)));
                self.borrow(term.address(), inside);
            } else {
                cyclic = self.heap[term.address()] == inside;
            }
        }
        self.pairs.clear();
        self.give_back();
        cyclic
    }

    /// A live copy of a frozen term. Parameter `n` becomes `variables[n]`; those missing are added.
    #[inline]
    pub fn thaw(&mut self, pool: &Pool, term: Cell, variables: &mut Vec<Cell>) -> Cell {
        if term.has_parameters() { self.instantiate(pool, term, variables, None) } else { term }
    }

    /// As `thaw`, and each skolem also becomes a variable, paired with it in `skolems`.
    pub fn thaw_skolems(
        &mut self,
        pool: &Pool,
        term: Cell,
        variables: &mut Vec<Cell>,
        skolems: &mut Vec<(Cell, Cell)>,
    ) -> Cell {
        self.instantiate(pool, term, variables, Some(skolems))
    }

    fn instantiate(
        &mut self,
        pool: &Pool,
        term: Cell,
        variables: &mut Vec<Cell>,
        mut skolems: Option<&mut Vec<(Cell, Cell)>>,
    ) -> Cell {
        let with_skolems = skolems.is_some();
        let changes = |term: Cell| term.has_parameters() || with_skolems && term.has_skolems();
        let mut shared: FxHashMap<Cell, Cell> = FxHashMap::default();
        let mut copies = 0;
        let root = self.heap.len();
        self.heap.push(term);
        if changes(term) {
            self.thawing.push((root, term));
        }
        while let Some((address, term)) = self.thawing.pop() {
            self.heap[address] = match (term.view(), &mut skolems) {
                (View::Parameter(number), _) => {
                    while variables.len() <= number as usize {
                        variables.push(self.variable());
                    }
                    variables[number as usize]
                }
                (View::Skolem(_), Some(skolems)) => match skolems.iter().find(|pair| pair.0 == term) {
                    Some(&(_, variable)) => variable,
                    None => {
                        skolems.push((term, self.variable()));
                        skolems[skolems.len() - 1].1
                    }
                },
                _ => shared.get(&term).copied().unwrap_or_else(|| {
                    let (functor, arguments) = pool.parts(term);
                    let copy = self.structure(functor, arguments);
                    let places =
                        arguments.iter().enumerate().map(|(at, &cell)| (copy.address() + 1 + at, cell));
                    self.thawing.extend(places.filter(|&(_, cell)| changes(cell)));
                    copies += 1;
                    if copies > UNSHARED_COPIES || term.is_infinite() {
                        shared.insert(term, copy);
                    }
                    copy
                }),
            };
        }
        self.heap[root]
    }
}
