//! Terms, in two forms.
//!
//! A *frozen* term lives in the [`Pool`], hash-consed, with its variables numbered as parameters:
//! two frozen terms are variants exactly when their cells are equal. A *live* term lives in a
//! [`Store`], whose variables can be bound and unbound; it may contain ground frozen terms.
//! Either may be cyclic, and no traversal here recurses.

mod arithmetic;
pub mod calendar;
mod cell;
mod collect;
mod copy;
mod cycle;
mod decimal;
mod fraction;
mod freeze;
mod index;
mod inspect;
mod order;
mod pool;
mod print;
mod store;
mod substitute;
mod symbol;

pub use arithmetic::{ArithmeticError, Binary, Relation, Unary};
pub use cell::{Cell, Functor, View};
pub use copy::Copies;
pub use decimal::{Fractions, Tie, fixed};
pub use freeze::Freezer;
pub use index::{RowIndex, hash, local_hash};
pub use inspect::Type;
pub use pool::{Pool, PoolMark};
pub use print::{Printer, Style, quote};
pub use store::{Mark, Store};
pub use symbol::Symbol;
