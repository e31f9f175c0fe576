//! The loaded copies of one program.
//!
//! A search changes the [`Session`] that it runs on: it adds terms and tables, and takes them back. So it takes a
//! session out of this pool, and returns it when it ends. One session serves a caller who runs one search at a
//! time. If none is idle, another is loaded from the program's texts. A change is made to one session, and makes
//! the others obsolete.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, Weak};

use super::{Diagnostic, Error, lock};
use crate::limits::Limits;
use crate::program::{Loaded, Rejected};
use crate::session::{Session, Snapshot};

/// At most so many sessions are kept for later searches.
pub const MOST_IDLE: usize = 32;
/// At most so many warnings wait to be taken.
const MOST_WARNINGS: usize = 20;

pub struct Sessions(Arc<Mutex<Pool>>);

struct Pool {
    #[expect(clippy::vec_box, reason = "a session is large, and moves at every query")]
    idle: Vec<Box<Session>>,
    /// `None` during a change, so that the change need not copy the texts; and after one that panicked.
    snapshot: Option<Snapshot>,
    /// How many changes have been made.
    version: u64,
    warnings: Vec<Diagnostic>,
}

/// A session that is in use. Dropping this returns it to its pool.
pub struct SessionGuard {
    /// `None` only while this is dropped.
    session: Option<Box<Session>>,
    pool: Weak<Mutex<Pool>>,
    version: u64,
    /// The warnings that have been collected through this guard.
    pub warnings: Vec<Diagnostic>,
}

/// Adds to the warnings of a program, if it is still there.
pub struct Warner(Weak<Mutex<Pool>>);

impl Warner {
    pub fn warn(&self, warnings: &[Diagnostic]) {
        if !warnings.is_empty()
            && let Some(pool) = self.0.upgrade()
        {
            lock(&pool).warn(warnings);
        }
    }
}

impl Pool {
    fn warn(&mut self, warnings: &[Diagnostic]) {
        for warning in warnings {
            if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
    }
}

impl Sessions {
    pub fn new(session: Session) -> Self {
        let pool =
            Pool { idle: Vec::new(), snapshot: Some(session.snapshot()), version: 0, warnings: Vec::new() };
        let sessions = Self(Arc::new(Mutex::new(pool)));
        sessions.guard(Box::new(session), 0).collect_warnings();
        sessions
    }

    fn guard(&self, session: Box<Session>, version: u64) -> SessionGuard {
        SessionGuard { session: Some(session), pool: Arc::downgrade(&self.0), version, warnings: Vec::new() }
    }

    /// A session of the program as it is now.
    pub fn take(&self, limits: &Limits) -> Result<SessionGuard, Error> {
        let mut pool = lock(&self.0);
        let version = pool.version;
        if let Some(session) = pool.idle.pop() {
            return Ok(self.guard(session, version));
        }
        drop(pool);
        Ok(self.guard(Box::new(self.load(limits)?), version))
    }

    /// A new session, which belongs to no pool.
    pub fn load(&self, limits: &Limits) -> Result<Session, Error> {
        let snapshot = lock(&self.0).snapshot.clone();
        snapshot
            .ok_or_else(|| Error::unplaced("the program was lost in a panic"))?
            .load(limits)
            .map_err(Error::rejected)
    }

    /// Searches that are running go on with the program as it was.
    pub fn change(
        &mut self,
        limits: &Limits,
        change: impl FnOnce(&mut Session) -> Result<(), Rejected>,
    ) -> Result<(), Error> {
        let mut session = self.take(limits)?;
        let changes = session.changes();
        lock(&self.0).snapshot = None;
        let outcome = change(&mut session).map_err(Error::rejected);
        if outcome.is_ok() {
            session.collect_warnings();
        }
        let mut pool = lock(&self.0);
        pool.snapshot = Some(session.snapshot());
        pool.warnings.retain(|warning| !warning.is_outdated(session.loaded()));
        if session.changes() != changes {
            pool.idle.clear();
            pool.version += 1;
            session.version = pool.version;
        }
        drop(pool);
        outcome
    }

    pub fn snapshot(&self) -> Option<Snapshot> {
        lock(&self.0).snapshot.clone()
    }

    pub fn has_idle(&self) -> bool {
        !lock(&self.0).idle.is_empty()
    }

    pub fn warn(&self, warnings: &[Diagnostic]) {
        if !warnings.is_empty() {
            lock(&self.0).warn(warnings);
        }
    }

    pub fn take_warnings(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut lock(&self.0).warnings)
    }
}

impl SessionGuard {
    /// Whether the program has been changed since it was loaded.
    pub fn is_changed(&self) -> bool {
        self.version > 0
    }

    /// Moves the session's warnings to the pool. They are put into words now, while their sources are there.
    pub fn collect_warnings(&mut self) {
        let Loaded { warnings, sources, .. } = self.loaded();
        let new: Vec<_> = warnings.drain(..).map(|warning| Diagnostic::new(&warning, sources)).collect();
        if !new.is_empty()
            && let Some(pool) = self.pool.upgrade()
        {
            lock(&pool).warn(&new);
            self.warnings.extend(new);
        }
    }

    pub fn warner(&self) -> Warner {
        Warner(self.pool.clone())
    }

    /// Drops a session that a panic may have left inconsistent.
    pub fn discard(mut self) {
        self.pool = Weak::new();
    }
}

impl Deref for SessionGuard {
    type Target = Session;

    fn deref(&self) -> &Session {
        self.session.as_deref().expect("the guard has its session until it is dropped")
    }
}

impl DerefMut for SessionGuard {
    fn deref_mut(&mut self) -> &mut Session {
        self.session.as_deref_mut().expect("the guard has its session until it is dropped")
    }
}

impl Drop for SessionGuard {
    fn drop(&mut self) {
        let Some(pool) = self.pool.upgrade().filter(|_| !std::thread::panicking()) else { return };
        let mut pool = lock(&pool);
        if pool.version == self.version && pool.idle.len() < MOST_IDLE {
            pool.idle.extend(self.session.take());
        }
    }
}
