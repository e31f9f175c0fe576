//! The built-in predicates of Prolog that are written in Rust.
//!
//! A primitive works on live terms, runs at once, has at most one solution, and may raise an error. Only the Prolog
//! dialect has them, and a program's own predicate of the same name and arity takes precedence. To add some, write a
//! module with a table `PRIMITIVES` and name it below.

mod arithmetic;
mod error;
mod invocation;
mod output;
mod text;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use error::Exception;
pub use invocation::Invocation;
pub use output::{Output, Sink};

use crate::term::Cell;

/// Declares the modules, and gathers the `PRIMITIVES` of each.
macro_rules! primitives {
    ($($module:ident,)*) => {
        $(mod $module;)*
        const TABLES: &[&[Primitive]] = &[$($module::PRIMITIVES),*];
    };
}

primitives! {
    atoms,
    characters,
    clock,
    collecting,
    control,
    format,
    operators,
    order,
    reading,
    substrings,
    terms,
    writing,
}

/// Whether the call succeeds.
pub type Outcome = Result<bool, Exception>;

/// Takes the arguments, each resolved. After a failure or an exception, the caller undoes its bindings.
pub type Run = fn(&mut Invocation, &[Cell]) -> Outcome;

/// What a use of a primitive says about the predicate that it stands in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purity {
    /// It gives the same solutions however late it runs, or raises an instantiation error.
    Logical,
    /// Its result depends on how far its arguments are bound, so the predicate is procedural.
    Inspecting,
    /// It writes, or ends the run. The predicate is procedural, and so are its callers.
    Effectful,
}

#[derive(Debug)]
pub struct Primitive {
    pub name: &'static str,
    pub arity: usize,
    pub purity: Purity,
    /// The positions that every mode reads. A rule with defaults or choices waits until they are ground.
    pub inputs: &'static [usize],
    pub run: Run,
}

impl Primitive {
    pub const fn logical(name: &'static str, arity: usize, inputs: &'static [usize], run: Run) -> Self {
        Self { name, arity, purity: Purity::Logical, inputs, run }
    }

    pub const fn inspecting(name: &'static str, arity: usize, inputs: &'static [usize], run: Run) -> Self {
        Self { name, arity, purity: Purity::Inspecting, inputs, run }
    }

    pub const fn effectful(name: &'static str, arity: usize, run: Run) -> Self {
        Self { name, arity, purity: Purity::Effectful, inputs: &[], run }
    }

    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        TABLES.iter().copied().flatten()
    }

    pub fn named(name: &str, arity: usize) -> Option<&'static Self> {
        static BY_NAME: LazyLock<FxHashMap<&str, Vec<&Primitive>>> = LazyLock::new(|| {
            let mut by_name = FxHashMap::<_, Vec<_>>::default();
            Primitive::all().for_each(|primitive| by_name.entry(primitive.name).or_default().push(primitive));
            by_name
        });
        BY_NAME.get(name)?.iter().copied().find(|primitive| primitive.arity == arity)
    }
}
