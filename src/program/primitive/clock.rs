//! The clock behind `statistics/2` and `time/1`.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use web_time::Instant;

use super::Primitive;
use crate::term::Cell;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::inspecting("$milliseconds", 1, &[], |cx, time| {
        static FIRST_READING: LazyLock<Instant> = LazyLock::new(Instant::now);
        cx.unify(time[0], Cell::count(FIRST_READING.elapsed().as_millis() as usize))
    }),
    // How much later a time is than the one that the call before was given.
    Primitive::inspecting("$lap", 2, &[0], |cx, times| {
        static LATEST: AtomicUsize = AtomicUsize::new(0);
        let time = times[0].as_count();
        cx.unify(times[1], Cell::count(time.saturating_sub(LATEST.swap(time, Ordering::Relaxed))))
    }),
];
