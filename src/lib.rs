//! A goal-directed interpreter for answer set programs.
//!
//! Load a [`Program`], put a query to it, and iterate over the [`Answers`]. A query is answered from the
//! rules that it needs, so the program need not have a finite grounding. For one that has,
//! [`Program::models`] iterates over its whole stable [`Models`].
//!
//! ```
//! use coasp::{Dialect, Program};
//!
//! let rules = "move(a,b). move(b,c). win(X) :- move(X,Y), not win(Y).";
//! let mut game = Program::from_text(rules, Dialect::Asp)?;
//! let answers: Vec<_> = game.query("win(X)")?.collect::<Result<_, _>>()?;
//! assert_eq!(answers.len(), 1);
//! assert_eq!(answers[0].binding("X"), Some("b"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod cli;
mod constraint;
mod default_logic;
mod engine;
mod explain;
mod generate;
mod graph;
mod ground;
mod learn;
mod library;
mod limits;
mod program;
mod resolve;
mod session;
mod syntax;
mod term;

#[doc(hidden)]
pub use cli::run_command_line;
pub use library::{Answer, Answers, Error, Explanation, Model, Models, Program, Unknown};
pub use syntax::Dialect;
