//! The queue of independent tasks, and the workers that empty it.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

/// Does the tasks, first in first out, and gives each result with its task, in their order. No task
/// is begun after a result that `is_final`. One worker starts no thread.
pub fn drain<T: Sync, R: Send>(
    tasks: &[T],
    workers: NonZeroUsize,
    work: impl Fn(&T) -> R + Sync,
    is_final: impl Fn(&R) -> bool + Sync,
) -> Vec<(&T, R)> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let mut done = Vec::new();
        loop {
            let position = next.fetch_add(1, Relaxed);
            let Some(task) = tasks.get(position) else { return done };
            let result = work(task);
            if is_final(&result) {
                next.store(tasks.len(), Relaxed);
            }
            done.push((position, result));
        }
    };
    let mut done = thread::scope(|scope| {
        let helpers: Vec<_> = (1..workers.get().min(tasks.len())).map(|_| scope.spawn(worker)).collect();
        let mut done = worker();
        done.extend(helpers.into_iter().flat_map(|helper| helper.join().expect("a task does not panic")));
        done
    });
    done.sort_unstable_by_key(|result| result.0);
    done.into_iter().map(|(position, result)| (&tasks[position], result)).collect()
}
