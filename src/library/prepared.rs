//! A top-down search that owns its session, and can be restarted for the next query of the same form.
//!
//! A [`Search`] borrows its program, so [`PreparedQuery`] keeps the two together. When its answers are dropped it is
//! *parked*, still open. The next query restarts it if only the values of the parameters differ. Any other use of the
//! program closes it, which passes its tables on to the session and frees that.

use std::sync::{Arc, Mutex, Weak};

use self_cell::{MutBorrow, self_cell};

use super::sessions::{MOST_IDLE, SessionGuard, Warner};
use super::{Diagnostic, Error, Query, Question, Unknown, lock};
use crate::explain::Writer;
use crate::limits::Limits;
use crate::multishot;
use crate::program::{Body, Goal, Loaded, Program};
use crate::resolve::{Search, Template};
use crate::syntax::Sources;
use crate::term::Printer;

/// A search with the parts of its session that its results refer to.
pub struct Running<'p> {
    pub search: Search<'p>,
    pub program: &'p Program,
    pub sources: &'p Sources,
}

/// `None` while the search is being closed.
type Dependent<'p> = Option<Running<'p>>;

self_cell!(
    struct SearchCell {
        owner: MutBorrow<(SessionGuard, Body, Option<Program>)>,
        #[not_covariant]
        dependent: Dependent,
    }
);

pub struct PreparedQuery {
    /// `None` only while this is dropped.
    cell: Option<SearchCell>,
    /// `None` for a search that does not use the session's cache, and so is not restarted: a cautious or optimal one, or one of
    /// an unrolled program.
    template: Option<Template>,
    /// The query that it was made for.
    form: Query,
    /// The warnings about that query, which each run repeats.
    pub warnings: Vec<Diagnostic>,
    pub warner: Warner,
    /// If askable inputs bear on it: those that can change its verdict, and those that can change only its answers.
    pub inquiry: Option<Arc<[Vec<Question>; 2]>>,
    /// Stays set if a call into the search panics.
    is_in_call: bool,
}

impl PreparedQuery {
    /// Reads the query, and starts its first run.
    pub fn new(mut session: SessionGuard, query: &Query, limits: &Limits) -> Result<Box<Self>, Error> {
        let is_template =
            query.options.uses_cache() && session.is_plain() && session.loaded().program.askables.is_empty();
        let mut body = if is_template {
            query.read_template(&mut session, limits)
        } else {
            query.read(&mut session, limits)
        }?;
        let givens = query.read_givens(session.loaded(), limits)?;
        let Loaded { program, pool, sources, .. } = session.loaded();
        let mut unrolled = multishot::for_queries(program, pool, limits).map_err(|halted| {
            Unknown::of_steps(halted, sources).map_or_else(|error| error, Unknown::into_error)
        })?;
        let (own, mut inquiry, mut doubt) = (unrolled.as_ref().unwrap_or(program), None, None);
        match Search::settle((own, &body), &givens, pool, (query.options, limits)) {
            Ok(None) => {}
            Ok(Some((assessment, settled))) => {
                let mut writer = Writer::new(own, Printer::new(pool, body.dialect));
                let mut questions =
                    |inputs: &[_]| inputs.iter().map(|it| Question::new(it, &mut writer, own)).collect();
                inquiry = Some(Arc::new([questions(&assessment.questions), questions(&assessment.further)]));
                (unrolled, body, doubt) = (Some(settled.program), settled.query, settled.doubt);
            }
            Err(reason) => {
                (body.goals, body.written, doubt) = (vec![Goal::Or(Vec::new())], None, Some(reason))
            }
        }
        match &unrolled {
            _ if query.options.optimal => {}
            Some(program) => session.loaded().warnings.extend(program.ignored_costs()),
            None => session.warn_of_ignored_costs(),
        }
        session.collect_warnings();
        let (warnings, mut template) = (std::mem::take(&mut session.warnings), None);
        let warner = session.warner();
        let cell = SearchCell::new(MutBorrow::new((session, body, unrolled)), |owner| {
            let (session, body, unrolled) = owner.borrow_mut();
            let (Loaded { program, pool, sources, .. }, cache) = session.loaded_with_cache();
            let unrolled = &*unrolled;
            let program = unrolled.as_ref().unwrap_or(program);
            let mut search = match unrolled {
                Some(_) => Search::new(program, pool, body, query.options, limits.clone()),
                None => Search::with_cache(cache, program, pool, body, query.options, limits.clone()),
            };
            search.leave_open(doubt);
            template = is_template.then(|| search.make_template(query.names().len()));
            Some(Running { search, program, sources })
        });
        let mut prepared = Box::new(Self {
            cell: Some(cell),
            template,
            form: query.clone(),
            warnings,
            warner,
            inquiry,
            is_in_call: false,
        });
        prepared.restart(query, limits)?;
        Ok(prepared)
    }

    /// Starts a run with the query's values. It does nothing if there is no template.
    pub fn restart(&mut self, query: &Query, limits: &Limits) -> Result<(), Error> {
        let (Some(cell), Some(template)) = (&mut self.cell, &mut self.template) else { return Ok(()) };
        cell.with_dependent_mut(|_, running| {
            let Some(Running { search, .. }) = running else { return Ok(()) };
            let arguments = query.arguments(search.pool())?;
            search.restart(template, &arguments, limits.clone());
            Ok(())
        })
    }

    pub fn call<T>(&mut self, call: impl FnOnce(&mut Running) -> T) -> Option<T> {
        assert!(!self.is_in_call, "the search cannot go on after a panic");
        self.is_in_call = true;
        let result = self.cell.as_mut()?.with_dependent_mut(|_, running| running.as_mut().map(call));
        self.is_in_call = false;
        result
    }

    fn is_worth_parking(&self) -> bool {
        let (Some(cell), Some(template), false) = (&self.cell, &self.template, self.is_in_call) else {
            return false;
        };
        cell.with_dependent(|_, running| {
            running.as_ref().is_some_and(|running| running.search.is_worth_restarting(template))
        })
    }
}

impl Drop for PreparedQuery {
    fn drop(&mut self) {
        let Some(mut cell) = self.cell.take() else { return };
        match cell.with_dependent_mut(|_, running| {
            running.take_if(|_| !self.is_in_call).map(|running| running.search.close())
        }) {
            Some(()) => drop(cell),
            None => cell.into_owner().into_inner().0.discard(),
        }
    }
}

type Queries = Mutex<Vec<Box<PreparedQuery>>>;

/// The parked queries of one version of a program, oldest first.
#[derive(Default)]
pub struct ParkedQueries(Arc<Queries>);

/// Parks a query, unless the program has been changed or dropped since this was made.
pub struct Parking(Weak<Queries>);

impl ParkedQueries {
    pub fn take(&self, query: &Query) -> Option<Box<PreparedQuery>> {
        let mut parked = lock(&self.0);
        let position = parked.iter().rposition(|prepared| prepared.form.has_same_form(query))?;
        Some(parked.remove(position))
    }

    /// Frees the session of the oldest.
    pub fn close_one(&self) {
        let mut parked = lock(&self.0);
        let oldest = (!parked.is_empty()).then(|| parked.remove(0));
        // Closing it takes a while, and other threads need not wait for that.
        drop(parked);
        drop(oldest);
    }

    pub fn parking(&self) -> Parking {
        Parking(Arc::downgrade(&self.0))
    }
}

impl Parking {
    pub fn park(&self, prepared: Box<PreparedQuery>) {
        if prepared.is_worth_parking()
            && let Some(parked) = self.0.upgrade()
        {
            let mut parked = lock(&parked);
            if parked.len() < MOST_IDLE {
                parked.push(prepared);
            }
        }
    }
}
