//! The one-word representation of a term. The low three bits are its tag.

use super::Symbol;

const TAG: u64 = 7;
const VARIABLE: u64 = 0;
const STRUCTURE: u64 = 1;
const POOLED: u64 = 2;
const INTEGER: u64 = 3;
const LEAF: u64 = 4;
const FUNCTOR: u64 = 5;
const WATCHED: u64 = 6;
const VISITING: u64 = 7;

// A leaf's kind, and a pooled term's flags, take the next three bits.
const KIND: u64 = 63;
const ATOM: u64 = LEAF;
const TEXT: u64 = LEAF | 1 << 3;
const BIG: u64 = LEAF | 2 << 3;
const PARAMETER: u64 = LEAF | 3 << 3;
const SKOLEM: u64 = LEAF | 4 << 3;
pub(super) const HAS_PARAMETERS: u64 = 1 << 3;
pub(super) const HAS_SKOLEMS: u64 = 1 << 4;
pub(super) const INFINITE: u64 = 1 << 5;

/// A term, or in a heap also a structure's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell(u64);

/// A cell, taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// A variable of a store.
    Variable,
    /// A compound term of a store.
    Structure,
    /// A frozen compound term.
    Pooled,
    Integer(i64),
    /// An integer too large for a cell.
    Big(u32),
    Atom(Symbol),
    Text(Symbol),
    /// A numbered variable of a frozen term.
    Parameter(u32),
    /// A constant that stands for an unspecified term.
    Skolem(u32),
}

/// A name and an arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Functor(Cell);

impl Functor {
    pub const CONS: Self = Self::new(Symbol::CONS, 2);
    /// `N/D` in lowest terms, with `D > 1`, is how a rational number is held.
    pub const RATIO: Self = Self::new(Symbol::SLASH, 2);
    /// `-f(a)` as a term is this functor around `f(a)`.
    pub const MINUS: Self = Self::new(Symbol::MINUS, 1);
    pub const CURLY: Self = Self::new(Symbol::CURLY, 1);
    const NUMBERED: u64 = 1 << 3;

    pub const fn new(name: Symbol, arity: usize) -> Self {
        Self(Cell((name.0 as u64) << 32 | (arity as u64) << 4 | FUNCTOR))
    }

    pub const fn tuple(arity: usize) -> Self {
        Self::new(Symbol::TUPLE, arity)
    }

    /// The functor that Prolog means by a name and an arity: `','/2` is that of a pair.
    pub fn named(name: Symbol, arity: usize) -> Self {
        Self::new(if (name, arity) == (Symbol::COMMA, 2) { Symbol::TUPLE } else { name }, arity)
    }

    /// The inverse of [`Functor::named`].
    pub fn prolog_name(self) -> Symbol {
        if self == Self::tuple(2) { Symbol::COMMA } else { self.name() }
    }

    /// A functor that no program can write, for an engine's own records.
    pub const fn numbered(number: u32, arity: usize) -> Self {
        Self(Cell(Self::new(Symbol(number), arity).0.0 | Self::NUMBERED))
    }

    pub const fn name(self) -> Symbol {
        Symbol(self.number())
    }

    pub const fn number(self) -> u32 {
        (self.0.0 >> 32) as u32
    }

    #[inline]
    pub const fn arity(self) -> usize {
        (self.0.0 as u32 >> 4) as usize
    }

    /// The header cell, which differs from every term.
    pub const fn cell(self) -> Cell {
        self.0
    }

    pub fn of_header(cell: Cell) -> Option<Self> {
        cell.is_header().then_some(Self(cell))
    }

    #[inline]
    pub(super) const fn from_header(cell: Cell) -> Self {
        Self(cell)
    }
}

impl Cell {
    pub const NIL: Self = Self::atom(Symbol::NIL);

    pub const fn atom(name: Symbol) -> Self {
        Self((name.0 as u64) << 6 | ATOM)
    }

    pub const fn text(contents: Symbol) -> Self {
        Self((contents.0 as u64) << 6 | TEXT)
    }

    pub const fn parameter(number: u32) -> Self {
        Self((number as u64) << 6 | PARAMETER)
    }

    pub const fn skolem(number: u32) -> Self {
        Self((number as u64) << 6 | SKOLEM)
    }

    /// The integer, if it fits a cell; `Pool::integer` takes any.
    #[inline]
    pub const fn small(value: i64) -> Option<Self> {
        if (value << 3) >> 3 == value { Some(Self((value << 3) as u64 | INTEGER)) } else { None }
    }

    /// A count or an index, which always fits.
    #[inline]
    pub const fn count(value: usize) -> Self {
        Self((value as u64) << 3 | INTEGER)
    }

    /// The inverse of [`Cell::count`].
    #[inline]
    pub const fn as_count(self) -> usize {
        (self.0 >> 3) as usize
    }

    #[inline]
    pub const fn as_small(self) -> Option<i64> {
        if self.0 & TAG == INTEGER { Some(self.0 as i64 >> 3) } else { None }
    }

    /// Whether it is an integer of any size.
    #[inline]
    pub const fn is_integer(self) -> bool {
        self.0 & TAG == INTEGER || self.0 & KIND == BIG
    }

    #[inline]
    pub const fn as_parameter(self) -> Option<u32> {
        if self.0 & KIND == PARAMETER { Some((self.0 >> 6) as u32) } else { None }
    }

    #[inline]
    pub fn view(self) -> View {
        let payload = (self.0 >> 6) as u32;
        match self.0 & TAG {
            VARIABLE => View::Variable,
            STRUCTURE => View::Structure,
            POOLED => View::Pooled,
            INTEGER => View::Integer(self.0 as i64 >> 3),
            _ => match self.0 & KIND {
                ATOM => View::Atom(Symbol(payload)),
                TEXT => View::Text(Symbol(payload)),
                BIG => View::Big(payload),
                PARAMETER => View::Parameter(payload),
                SKOLEM => View::Skolem(payload),
                _ => unreachable!("a header is not a term"),
            },
        }
    }

    #[inline]
    pub const fn is_variable(self) -> bool {
        self.0 & TAG == VARIABLE
    }

    #[inline]
    pub const fn is_structure(self) -> bool {
        self.0 & TAG == STRUCTURE
    }

    #[inline]
    pub const fn is_pooled(self) -> bool {
        self.0 & TAG == POOLED
    }

    /// Whether the cell means the same outside its store.
    #[inline]
    pub const fn is_frozen(self) -> bool {
        self.0 & TAG > STRUCTURE
    }

    /// For a frozen term: whether it is not ground.
    #[inline]
    pub const fn has_parameters(self) -> bool {
        self.flags() & HAS_PARAMETERS != 0
    }

    pub const fn has_skolems(self) -> bool {
        self.flags() & HAS_SKOLEMS != 0
    }

    /// For a frozen term: whether it contains a cycle.
    pub const fn is_infinite(self) -> bool {
        self.flags() & INFINITE != 0
    }

    /// For a pooled term, a number of its own that is less than the pool's size.
    #[inline]
    pub const fn pool_index(self) -> usize {
        self.offset()
    }

    /// A number for a variable of a store, which no other there has.
    pub const fn variable_number(self) -> u32 {
        self.address() as u32
    }

    /// The inverse of [`Cell::variable_number`].
    pub const fn numbered_variable(number: u32) -> Self {
        Self::variable(number as usize)
    }

    /// The cell's bits, for hashing.
    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub(super) const fn flags(self) -> u64 {
        match self.0 & KIND {
            PARAMETER => HAS_PARAMETERS,
            SKOLEM => HAS_SKOLEMS,
            kind if kind & TAG == POOLED => kind & !TAG,
            _ => 0,
        }
    }

    #[inline]
    pub(super) const fn variable(address: usize) -> Self {
        Self((address as u64) << 3 | VARIABLE)
    }

    #[inline]
    pub(super) const fn structure(address: usize) -> Self {
        Self((address as u64) << 3 | STRUCTURE)
    }

    #[inline]
    pub(super) const fn pooled(offset: usize, flags: u64) -> Self {
        Self((offset as u64) << 6 | flags | POOLED)
    }

    pub(super) const fn big(index: usize) -> Self {
        Self((index as u64) << 6 | BIG)
    }

    /// What an unbound variable holds when goals wait on it: the address of their list.
    pub(super) const fn watched(list: usize) -> Self {
        Self((list as u64) << 3 | WATCHED)
    }

    /// What a structure's header holds while a traversal is inside it.
    pub(super) const fn visiting(node: usize) -> Self {
        Self((node as u64) << 3 | VISITING)
    }

    #[inline]
    pub(super) const fn is_watched(self) -> bool {
        self.0 & TAG == WATCHED
    }

    #[inline]
    pub(super) const fn is_visiting(self) -> bool {
        self.0 & TAG == VISITING
    }

    #[inline]
    pub(super) const fn is_header(self) -> bool {
        self.0 & TAG == FUNCTOR
    }

    #[inline]
    pub(super) const fn address(self) -> usize {
        (self.0 >> 3) as usize
    }

    #[inline]
    pub(super) const fn offset(self) -> usize {
        (self.0 >> 6) as usize
    }
}
