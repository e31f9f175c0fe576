//! aspif, the line-based format in which gringo hands ground programs to clasp.

mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub use reader::{Error, Reader, is_aspif};
pub use writer::{Writer, for_clasp, write};

use super::directive::Modifier;
use crate::program::External;

/// The numbers that start the statements we use.
const END: i64 = 0;
const RULE: i64 = 1;
const MINIMIZE: i64 = 2;
const PROJECTION: i64 = 3;
const OUTPUT: i64 = 4;
const EXTERNAL: i64 = 5;
const ASSUMPTION: i64 = 6;
const HEURISTIC: i64 = 7;
const EDGE: i64 = 8;
const THEORY: i64 = 9;
const COMMENT: i64 = 10;

/// aspif gives each of these by its position.
const VALUES: [External; 4] = [External::Free, External::True, External::False, External::Released];
const MODIFIERS: [Modifier; 6] =
    [Modifier::Level, Modifier::Sign, Modifier::Factor, Modifier::Init, Modifier::True, Modifier::False];
