//! Checks the limits while a long output, such as a ground program, is written.

use std::io::{self, BufWriter, Write};

use super::loading::Unloaded;
use super::status::Status;
use crate::limits::{Limits, Stop};

/// A stream that fails once a limit is reached.
pub struct Limited<'a> {
    stream: &'a mut dyn Write,
    limits: &'a Limits,
}

impl Limited<'_> {
    /// Writes `contents` through a buffer, and checks the limits each time that it is flushed.
    pub fn fill<T>(
        stream: &mut dyn Write,
        limits: &Limits,
        contents: impl FnOnce(&mut BufWriter<Limited>) -> io::Result<T>,
    ) -> io::Result<T> {
        let mut buffered = BufWriter::with_capacity(1 << 16, Limited { stream, limits });
        contents(&mut buffered).and_then(|result| buffered.flush().map(|()| result))
    }

    /// Ends a command whose output failed because of a limit; any other failure is passed on.
    pub fn report(error: io::Error) -> io::Result<Status> {
        error.downcast::<Stop>().map(|stop| Unloaded::Stopped(stop).report())
    }
}

impl Write for Limited<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.limits.check().map_err(io::Error::other)?;
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}
