//! Tables as facts.

mod declaration;
mod heading;

pub use declaration::Declaration;

use crate::syntax::table::push_atom;
