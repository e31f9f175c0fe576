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
//!
//! | To | Use |
//! |---|---|
//! | load several texts, or set constants | [`Program::builder`] |
//! | pass values in, and read them out | [`Term`], [`Query::bind`], [`Program::add_facts`], [`Answer::value`] |
//! | keep a search, or run several at once | [`Program::ask`] |
//! | load a table, and decide each of its rows | [`Table`], [`Batch`], [`Program::decide`] |
//! | ask for the inputs that a verdict needs | [`Program::interview`], [`Query::given`] |
//! | choose a bottom-up engine | [`Program::solve`] |
//! | ground step by step, and set external atoms | [`Program::ground`], [`Program::assign_external`] |
//! | bound or cancel a search | [`Limits`], [`CancelHandle`] |
//! | show errors and warnings in place | [`Error::diagnostics`], [`Program::take_diagnostics`] |
//! | compute the extensions of a default theory | [`Theory`] |
//!
//! # Threads
//!
//! Every type here is `Send` and `Sync`. A [`Program`] can be queried from several threads at once, through
//! [`Program::ask`] and [`Program::solve`]; changing it takes `&mut`. A top-down search runs on the thread that
//! asks for its next answer. [`Models`] and [`Extensions`] each have a thread of their own, which runs only while
//! the caller waits for the next item.
//!
//! # Features
//!
//! The default feature, `cli`, builds the `coasp` command. Without it the crate uses no terminal and no signal, and
//! builds for `wasm32-unknown-unknown`, where it starts no thread.

#![warn(missing_docs)]
// Parts of the core, such as the generators, have the command line as their only caller.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod catalog;
#[cfg(feature = "cli")]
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
mod multishot;
mod program;
mod resolve;
mod session;
mod syntax;
mod table;
mod term;

/// Runs the example in the manual as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{run_command, run_command_line};
pub use explain::ExplanationLine;
pub use library::{
    Answer, Answers, Batch, Case, Cases, Diagnostic, Engine, Error, Explanation, Extension, ExtensionOptions,
    Extensions, Interview, Limits, Location, Model, Models, Number, Program, ProgramBuilder, Query, Question,
    QuestionKind, Reply, SolveOptions, Table, Term, TermKind, Theory, Unknown, UnknownKind, Verdict,
};
pub use limits::CancelHandle;
pub use syntax::Dialect;
pub use table::{DateOrder, DecimalMark, Percentages};
