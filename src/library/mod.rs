//! The public API. Everything that is exported here has to keep working in later versions, so its structs have
//! private fields, its enums are non-exhaustive, and it names no type of another crate.

mod answers;
mod batch;
mod builder;
mod changes;
mod error;
mod explanation;
mod interview;
mod limits;
mod models;
mod prepared;
mod program;
mod query;
mod question;
mod sessions;
mod steps;
mod stream;
mod table;
mod term;
mod theory;

pub use answers::{Answer, Answers};
pub use batch::{Batch, Case, Cases, Verdict};
pub use builder::ProgramBuilder;
pub use error::{Diagnostic, Error, Location, Unknown, UnknownKind};
pub use explanation::Explanation;
pub use interview::Interview;
pub use limits::Limits;
pub use models::{Engine, Model, Models, SolveOptions};
pub use program::Program;
pub use query::Query;
pub use question::{Question, QuestionKind, Reply};
pub use table::Table;
pub use term::{Number, Term, TermKind};
pub use theory::{Extension, ExtensionOptions, Extensions, Theory};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex even after a panic. Whatever a panic may have left inconsistent is discarded by its owner.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
