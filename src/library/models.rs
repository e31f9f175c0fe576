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
        let (mut pool, loaded) = (self.loaded.pool.clone(), &mut self.loaded);
        let ground = match grounder::ground(&loaded.program, None, &mut pool, Settings::new(&limits)) {
            Ok(mut grounding) => {
                grounding.show(&pool, loaded.dialect);
                loaded.warnings.append(&mut grounding.warnings);
                Ok(grounding.into_program())
            }
            Err(error) if error.is_limit() => Err(Unknown(error.describe(&loaded.sources))),
            Err(error) => return Err(Error(error.diagnostic().plain(&loaded.sources))),
        };
        let (sender, found) = mpsc::sync_channel(0);
        let work = move || {
            if let Err(unknown) = ground.and_then(|program| search(&program, &limits, &sender)) {
                // It fails only if nobody is listening any more.
                let _ = sender.send(Err(unknown));
            }
        };
        let search = thread::Builder::new().spawn(work).map_err(|error| Error(error.to_string()))?;
        Ok(Models { found, interrupt, search: Some(search) })
    }
}

fn search(
    program: &GroundProgram,
    limits: &Limits,
    sender: &SyncSender<Result<Model, Unknown>>,
) -> Result<(), Unknown> {
    // An engine that is stopped reports its best model, so one with costs waits until it is known to be optimal.
    let mut held = None;
    let outcome = EngineName::default().engine().solve(program, &Options::default(), limits, &mut |found| {
        let mut model =
            Model { atoms: found.shown(program).map(String::from).collect(), costs: found.costs.to_vec() };
        model.atoms.sort_unstable();
        let ready = if found.costs.is_empty() { Some(model) } else { held.replace(model) };
        if ready.is_none_or(|model| sender.send(Ok(model)).is_ok()) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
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
