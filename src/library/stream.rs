//! Turns an engine that reports to a callback into an iterator.
//!
//! The engine runs on a thread of its own, but only while the caller waits for an item, so the two never run at
//! once. WebAssembly has no threads. There the engine is run again from the start for each batch of items. The
//! batches double, so the total work stays within a small factor of that of one run.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{Error, Unknown};
use crate::limits::Limits;

pub const HAS_THREADS: bool = !cfg!(target_family = "wasm");

/// A waiting caller runs the condition of its cancel handle this often: a host may see signals only on that thread.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Takes an item, and says whether more are wanted.
pub type Emit<'a, T> = &'a mut dyn FnMut(T) -> ControlFlow<()>;

/// A whole run of an engine. Without threads it must give the same items in the same order each time.
type Run<T> = Box<dyn FnMut(Emit<T>) -> Result<(), Unknown> + Send>;

pub struct Stream<T> {
    /// The mutex is never locked; it makes the stream `Sync`.
    source: Mutex<Source<T>>,
    limits: Limits,
}

enum Source<T> {
    Thread(Worker<T>),
    Batches(Batches<T>),
}

impl<T: Send + 'static> Stream<T> {
    pub fn new(
        limits: Limits,
        run: impl FnMut(Emit<T>) -> Result<(), Unknown> + Send + 'static,
    ) -> Result<Self, Error> {
        let run = Box::new(run);
        let source = if HAS_THREADS {
            Source::Thread(Worker::spawn(run)?)
        } else {
            Source::Batches(Batches::new(run))
        };
        limits.suspend();
        Ok(Self { source: Mutex::new(source), limits })
    }
}

impl<T> Iterator for Stream<T> {
    type Item = Result<T, Unknown>;

    fn next(&mut self) -> Option<Self::Item> {
        self.limits.resume();
        let item = match self.source.get_mut().unwrap_or_else(PoisonError::into_inner) {
            Source::Thread(worker) => worker.next(&self.limits),
            Source::Batches(batches) => batches.next(),
        };
        self.limits.suspend();
        item
    }
}

struct Worker<T> {
    /// Each message asks for one item. Dropping the sender ends the run.
    requests: Option<Sender<()>>,
    items: Receiver<Result<T, Unknown>>,
    thread: Option<JoinHandle<()>>,
}

impl<T: Send + 'static> Worker<T> {
    fn spawn(mut run: Run<T>) -> Result<Self, Error> {
        let ((requests, wanted), (sender, items)) = (mpsc::channel(), mpsc::channel());
        let work = move || {
            let mut emit = |item| match sender.send(Ok(item)).is_ok() && wanted.recv().is_ok() {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            };
            let outcome = if wanted.recv().is_ok() { run(&mut emit) } else { Ok(()) };
            // What the run holds is released before the caller learns that it has ended.
            drop(run);
            if let Err(unknown) = outcome {
                let _ = sender.send(Err(unknown));
            }
        };
        let thread = thread::Builder::new().spawn(work);
        let thread = thread.map_err(|error| Error::unplaced(format!("cannot start a thread: {error}")))?;
        Ok(Self { requests: Some(requests), items, thread: Some(thread) })
    }
}

impl<T> Worker<T> {
    fn next(&mut self, limits: &Limits) -> Option<Result<T, Unknown>> {
        // The request fails if the run has ended, which the receiver then shows too.
        let _ = self.requests.as_ref()?.send(());
        loop {
            match self.items.recv_timeout(POLL_INTERVAL) {
                Ok(item) => return Some(item),
                Err(RecvTimeoutError::Timeout) => limits.poll_cancellation(),
                // A run that panicked must not pass for one that found everything.
                Err(RecvTimeoutError::Disconnected) => {
                    return self.thread.take()?.join().err().map(|panic| std::panic::resume_unwind(panic));
                }
            }
        }
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        self.requests = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

struct Batches<T> {
    /// `None` once a run has reached its end.
    run: Option<Run<T>>,
    ready: VecDeque<Result<T, Unknown>>,
    /// How many items the runs so far have given.
    found: usize,
}

impl<T> Batches<T> {
    fn new(run: Run<T>) -> Self {
        Self { run: Some(run), ready: VecDeque::new(), found: 0 }
    }

    fn next(&mut self) -> Option<Result<T, Unknown>> {
        if self.ready.is_empty() {
            let (mut run, wanted, mut seen) = (self.run.take()?, 2 * self.found + 1, 0);
            let outcome = run(&mut |item| {
                if (self.found..wanted).contains(&seen) {
                    self.ready.push_back(Ok(item));
                }
                seen += 1;
                if seen < wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            self.found = wanted;
            match outcome {
                Err(unknown) => self.ready.push_back(Err(unknown)),
                Ok(()) if seen >= wanted => self.run = Some(run),
                Ok(()) => {}
            }
        }
        self.ready.pop_front()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::End;

    fn counting(count: usize, end: End) -> Run<usize> {
        Box::new(move |emit| {
            let is_cut = (0..count).try_for_each(emit).is_break();
            Unknown::check(if is_cut { End::Enough } else { end.clone() })
        })
    }

    #[test]
    fn both_sources_give_each_item_once_and_then_the_end() {
        for count in 0..20 {
            for end in [End::Exhausted, End::GaveUp] {
                let mut expected: Vec<_> = (0..count).map(Some).collect();
                if end == End::GaveUp {
                    expected.push(None);
                }
                let worker = Source::Thread(Worker::spawn(counting(count, end.clone())).unwrap());
                for source in [worker, Source::Batches(Batches::new(counting(count, end)))] {
                    let stream = Stream { source: Mutex::new(source), limits: Limits::default() };
                    assert_eq!(stream.map(Result::ok).collect::<Vec<_>>(), expected);
                }
            }
        }
    }

    #[test]
    fn batches_are_lazy() {
        let mut endless = Batches::new(counting(usize::MAX, End::Exhausted));
        assert!((0..1000).all(|number| endless.next().unwrap().unwrap() == number));
    }
}
