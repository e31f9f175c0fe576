//! A goal-directed interpreter for answer set programs.

mod engine;

mod graph;

mod ground;

mod learn;

mod limits;

mod syntax;

mod term;

mod program;

mod cli;

#[doc(hidden)]
pub use cli::run_command_line;

mod constraint;

mod resolve;
