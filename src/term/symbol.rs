//! Interned names.

use rustc_hash::FxBuildHasher;
use string_interner::backend::StringBackend;
use string_interner::symbol::SymbolU32;
use string_interner::{StringInterner, Symbol as _};

/// The name of an atom, a functor or a predicate, or the contents of a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub(super) u32);

/// The names of the constants below, in their order.
const RESERVED: [&str; 13] = ["[]", "[|]", "()", "-", "/", "#inf", "#sup", ",", "{}", "call", "=", "<", ">"];

impl Symbol {
    pub const NIL: Self = Self(0);
    pub const CONS: Self = Self(1);
    /// The functor of tuples; as an atom, the empty tuple.
    pub const TUPLE: Self = Self(2);
    pub const MINUS: Self = Self(3);
    pub const SLASH: Self = Self(4);
    pub const INFIMUM: Self = Self(5);
    pub const SUPREMUM: Self = Self(6);
    pub const COMMA: Self = Self(7);
    pub const CURLY: Self = Self(8);
    pub const CALL: Self = Self(9);
    pub const EQUALS: Self = Self(10);
    pub const LESS: Self = Self(11);
    pub const GREATER: Self = Self(12);
}

#[derive(Clone)]
pub(super) struct Symbols(StringInterner<StringBackend<SymbolU32>, FxBuildHasher>);

impl Default for Symbols {
    fn default() -> Self {
        Self(RESERVED.into_iter().collect())
    }
}

impl Symbols {
    pub fn intern(&mut self, name: &str) -> Symbol {
        Symbol(self.0.get_or_intern(name).to_usize() as u32)
    }

    /// Makes room for so many more names, unless that would take longer than growing.
    pub fn reserve(&mut self, count: usize) {
        if count > self.count() {
            let mut larger = StringInterner::with_capacity(self.count() + count);
            larger.extend(self.0.iter().map(|(_, name)| name));
            self.0 = larger;
        }
    }

    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.0.get(name).map(|symbol| Symbol(symbol.to_usize() as u32))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        SymbolU32::try_from_usize(symbol.0 as usize)
            .and_then(|symbol| self.0.resolve(symbol))
            .expect("symbols come from this interner")
    }
}
