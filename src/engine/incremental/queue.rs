//! The queue of independent jobs, and the workers that empty it.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::engine::parallel;

/// Does the jobs, first in first out, and gives each result with its job, in their order. No job
/// is begun after a result that `is_final`. One worker starts no thread.
pub fn drain<T: Sync, R: Send>(
    jobs: &[T],
    workers: NonZeroUsize,
    work: impl Fn(&T) -> R + Sync,
    is_final: impl Fn(&R) -> bool + Sync,
) -> Vec<(&T, R)> {
    let next = AtomicUsize::new(0);
    let worker = |_| {
        let mut done = Vec::new();
        loop {
            let position = next.fetch_add(1, Relaxed);
            let Some(job) = jobs.get(position) else { return done };
            let result = work(job);
            if is_final(&result) {
                next.store(jobs.len(), Relaxed);
            }
            done.push((position, result));
        }
    };
    let mut done: Vec<_> =
        parallel::map(0..workers.get().min(jobs.len()), worker).into_iter().flatten().collect();
    done.sort_unstable_by_key(|result| result.0);
    done.into_iter().map(|(position, result)| (&jobs[position], result)).collect()
}
