//! The public face of the bottom-up side: iterate over whole stable models.
//!
//! An engine hands models to a callback, so it runs on a thread of its own, a model ahead of the iterator.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

use super::{Error, Program, Unknown};
use crate::engine::{End, EngineName, Options};
use crate::ground::grounder::{self, Settings};
use crate::ground::propositional::GroundProgram;
use crate::limits::Limits;
use crate::session::LiveModels;

/// The stable models of a program, found one at a time. If it ends with no [`Unknown`], there are no
/// others. Dropping it ends the search.
#[derive(Debug)]
pub struct Models {
    found: Receiver<Result<Model, Unknown>>,
    interrupt: Arc<AtomicBool>,
    search: Option<JoinHandle<()>>,
}

/// A stable model, as far as the program's `#show` statements show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    /// Sorted.
    atoms: Vec<String>,
    costs: Vec<i64>,
}

impl Program {
    /// Grounds the program and starts the search for its stable models: the optimal ones, if it has
    /// costs. It is an error if the program cannot be grounded, as when a variable is unsafe.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("1 { p(1..3) } 1. :- p(2).", coasp::Dialect::Asp)?;
    /// let models: Vec<_> = program.models()?.collect::<Result<_, _>>()?;
    /// assert_eq!(models.len(), 2);
    /// assert!(models.iter().any(|model| model.contains("p(3)")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn models(&mut self) -> Result<Models, Error> {
        let interrupt = Arc::<AtomicBool>::default();
        let limits = Limits::new(self.time_limit, self.memory_limit, interrupt.clone());
        let source = self.ground(&limits)?;
        let ((sender, found), (returner, returned)) = (mpsc::sync_channel(0), mpsc::channel());
        self.lent = Some(Lent { returned, abandoned: interrupt.clone() });
        // Either sending fails only if nobody is listening any more.
        let work = move || {
            let (outcome, source) = match source {
                Ok(mut source) => (search(&mut source, &limits, &sender), Some(source)),
                Err(unknown) => (Err(unknown), None),
            };
            if let Some(Source::Live(models)) = source {
                let _ = returner.send(models);
            }
            drop(returner);
            outcome.err().into_iter().for_each(|unknown| _ = sender.send(Err(unknown)));
        };
        let search = thread::Builder::new().spawn(work).map_err(|error| Error(error.to_string()))?;
        Ok(Models { found, interrupt, search: Some(search) })
    }

    fn ground(&mut self, limits: &Limits) -> Result<Result<Source, Unknown>, Error> {
        self.reclaim_models();
        let grounded = if self.session.changes() > 0 {
            self.session.models(Settings::new(limits)).map(|models| Source::Live(Box::new(models)))
        } else {
            let loaded = self.session.lend().0;
            grounder::ground(&loaded.program, None, &mut loaded.pool, Settings::new(limits)).map(
                |mut grounding| {
                    grounding.show(&loaded.pool, loaded.dialect);
                    loaded.warnings.append(&mut grounding.warnings);
                    Source::Fixed(Box::new(grounding.into_program()))
                },
            )
        };
        self.collect_warnings();
        let sources = &self.session.loaded().sources;
        match grounded {
            Ok(source) => Ok(Ok(source)),
            Err(error) if error.is_limit() => Ok(Err(Unknown(error.describe(sources)))),
            Err(error) => Err(Error(error.diagnostic().plain(sources))),
        }
    }

    /// Takes the incremental engine back from the last search. One that still runs keeps it, and the next
    /// starts afresh.
    pub(super) fn reclaim_models(&mut self) {
        let Some(Lent { returned, abandoned }) = self.lent.take() else { return };
        let is_ending = abandoned.load(Relaxed) && self.session.changes() > 0;
        let models = if is_ending { returned.recv().ok() } else { returned.try_recv().ok() };
        models.into_iter().for_each(|models| self.session.take_back(*models));
    }
}

/// What a search runs on.
enum Source {
    Fixed(Box<GroundProgram>),
    Live(Box<LiveModels>),
}

pub(super) struct Lent {
    returned: Receiver<Box<LiveModels>>,
    abandoned: Arc<AtomicBool>,
}

fn search(
    source: &mut Source,
    limits: &Limits,
    sender: &SyncSender<Result<Model, Unknown>>,
) -> Result<(), Unknown> {
    // An engine that is stopped reports its best model, so one with costs waits until it is known to be optimal.
    let mut held = None;
    let mut receive = |texts: &mut dyn Iterator<Item = &str>, costs: &[i64]| {
        let mut model = Model { atoms: texts.map(String::from).collect(), costs: costs.to_vec() };
        model.atoms.sort_unstable();
        let ready = if costs.is_empty() { Some(model) } else { held.replace(model) };
        if ready.is_none_or(|model| sender.send(Ok(model)).is_ok()) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let outcome = match source {
        Source::Live(models) => models.solve(&Options::default(), limits, |_, _| {}, &mut |blocks, costs| {
            receive(&mut blocks.iter().flat_map(|block| block.lines.split_terminator('\n')), costs)
        }),
        Source::Fixed(program) => {
            EngineName::default().engine().solve(program, &Options::default(), limits, &mut |found| {
                receive(&mut found.shown(program), found.costs)
            })
        }
    };
    if let Some(model) = held.filter(|_| outcome.optimum.is_some()) {
        let _ = sender.send(Ok(model));
    }
    match outcome.end {
        End::Exhausted | End::Enough => Ok(()),
        End::Stopped(stop) => Err(Unknown(stop.to_string())),
        End::GaveUp => Err(Unknown("the engine gave up".to_owned())),
        End::Refused(refusal) => Err(Unknown(refusal.to_string())),
    }
}

impl Iterator for Models {
    type Item = Result<Model, Unknown>;

    fn next(&mut self) -> Option<Self::Item> {
        // A search that died must not pass for one that found everything.
        self.found
            .recv()
            .ok()
            .or_else(|| self.search.take()?.join().err().map(|panic| std::panic::resume_unwind(panic)))
    }
}

impl Drop for Models {
    fn drop(&mut self) {
        self.interrupt.store(true, Relaxed);
    }
}

impl Model {
    /// The atoms that hold, as text that can be read back, in the order of that text.
    pub fn atoms(&self) -> impl Iterator<Item = &str> {
        self.atoms.iter().map(String::as_str)
    }

    /// Whether [`Model::atoms`] has this one. Atoms are written with no space after a comma.
    pub fn contains(&self, atom: &str) -> bool {
        self.atoms.binary_search_by(|known| known.as_str().cmp(atom)).is_ok()
    }

    /// The cost at each priority, the most important first. It is empty if nothing is optimised.
    ///
    /// ```
    /// let rules = "2 { p(1..4) }. #minimize { X : p(X) }.";
    /// let best = coasp::Program::from_text(rules, coasp::Dialect::Asp)?.models()?.next().unwrap()?;
    /// assert_eq!(best.atoms().collect::<Vec<_>>(), ["p(1)", "p(2)"]);
    /// assert_eq!(best.costs(), [3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn costs(&self) -> &[i64] {
        &self.costs
    }
}
