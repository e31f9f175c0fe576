//! The built-in predicates that are written in Rust.
//!
//! A [`Computed`] predicate lists its *modes*: the ways to run it once some of its arguments are ground.
//! The top-down engine delays a call until a mode applies, and both planners order goals by the modes. So a
//! predicate is defined here alone. To add one, write a module like [`successor`] and name it below.

use std::hash::{Hash, Hasher};

use crate::syntax::{Diagnostic, Dialect, Span};
use crate::term::{ArithmeticError, Cell, Pool, Relation};

/// Declares the modules, and gathers the `PREDICATES` of each.
macro_rules! predicates {
    ($($module:ident,)*) => {
        $(mod $module;)*
        const COMPUTED: &[&[Computed]] = &[$($module::PREDICATES),*];
    };
}

predicates! {
    dates,
    rounding,
    sort,
    successor,
}

pub use dates::{date_positions, months_later, weekday_name, whole_years};

/// A goal that is neither a call nor arithmetic. Each waits until it can be decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Computed(&'static Computed),
    /// A linear constraint between two terms that are sums of rational multiples of variables.
    Linear(Relation),
    /// `inf/2`: the greatest lower bound that the linear constraints so far put on an expression.
    Infimum,
    /// `sup/2`.
    Supremum,
    /// Its argument is a constraint of `library(clpfd)`. Only the prelude calls it.
    Integer,
}

/// A predicate that has at most one solution in each of its modes.
#[derive(Debug)]
pub struct Computed {
    pub name: &'static str,
    pub arity: usize,
    /// The first that applies is used.
    pub modes: &'static [Mode],
}

#[derive(Debug)]
pub struct Mode {
    /// The position of the argument that it computes, or `None` for a test. The others are its inputs.
    pub output: Option<usize>,
    /// Takes the inputs, which are ground and frozen, in order. Returns the output, or `None` to fail. A test
    /// succeeds by returning any term.
    pub run: fn(&mut Pool, &[Cell]) -> Result<Option<Cell>, Undefined>,
}

/// Why an operation has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Undefined {
    #[error(transparent)]
    Arithmetic(#[from] ArithmeticError),
    /// An argument is of the wrong type. It holds the message for the user.
    #[error("{0}")]
    Argument(&'static str),
}

impl Undefined {
    /// The note that a rule of the ASP dialect has lost instances.
    pub fn warning(self, rule: Span) -> Diagnostic {
        Diagnostic::warning(format!("an operation is undefined: {self}"))
            .label(rule, "the instances in which it is undefined are dropped")
    }

    /// Whether the goal merely fails, as it does in ASP. In Prolog it is an error, and so is a limit of ours.
    pub fn fails_in(self, dialect: Dialect) -> bool {
        dialect == Dialect::Asp && self != Self::Arithmetic(ArithmeticError::TooLarge)
    }
}

impl Computed {
    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        COMPUTED.iter().copied().flatten()
    }

    /// The first mode whose inputs are all at `ground` positions.
    pub fn mode(&self, ground: impl Fn(usize) -> bool) -> Option<&'static Mode> {
        let applies = |mode: &&Mode| (0..self.arity).all(|at| mode.output == Some(at) || ground(at));
        self.modes.iter().find(applies)
    }
}

impl PartialEq for Computed {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.arity) == (other.name, other.arity)
    }
}

impl Eq for Computed {}

impl Hash for Computed {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.name, self.arity).hash(state);
    }
}

impl Mode {
    /// The inputs among a call's arguments.
    pub fn inputs<T: Copy>(&self, arguments: &[T]) -> impl Iterator<Item = T> {
        arguments.iter().enumerate().filter(|&(at, _)| self.output != Some(at)).map(|(_, &input)| input)
    }
}

impl Builtin {
    /// `succ/2`, which the analysis of recursion knows to count.
    pub const SUCCESSOR: Self = Self::Computed(&successor::PREDICATES[0]);

    const LINEAR: [(&str, Self); 8] = [
        ("#=", Self::Linear(Relation::Equal)),
        ("#<>", Self::Linear(Relation::Unequal)),
        ("#<", Self::Linear(Relation::Less)),
        ("#=<", Self::Linear(Relation::LessOrEqual)),
        ("#>", Self::Linear(Relation::Greater)),
        ("#>=", Self::Linear(Relation::GreaterOrEqual)),
        ("inf", Self::Infimum),
        ("sup", Self::Supremum),
    ];

    pub fn named(name: &str, arity: usize) -> Option<Self> {
        let computed = Computed::all().find(|predicate| (predicate.name, predicate.arity) == (name, arity));
        let integer = ((name, arity) == (Self::Integer.name(), 1)).then_some(Self::Integer);
        computed.map(Self::Computed).or(integer).or_else(|| Self::linear(name).filter(|_| arity == 2))
    }

    /// The operator or predicate of the linear solver that has this name.
    pub fn linear(name: &str) -> Option<Self> {
        Self::LINEAR.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Computed(predicate) => predicate.name,
            Self::Integer => "$clpfd",
            _ => Self::LINEAR.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0),
        }
    }

    /// Whether it belongs to the solver for linear constraints.
    pub fn is_linear(self) -> bool {
        !matches!(self, Self::Computed(_) | Self::Integer)
    }
}
