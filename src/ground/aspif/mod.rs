//! aspif, the line-based format in which gringo hands ground programs to clasp.

mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub use reader::{is_aspif, read};
pub use writer::{for_clasp, write};

/// The numbers that start the statements we use.
const END: i64 = 0;
const RULE: i64 = 1;
const MINIMIZE: i64 = 2;
const OUTPUT: i64 = 4;
const EXTERNAL: i64 = 5;
const ASSUMPTION: i64 = 6;
const COMMENT: i64 = 10;
