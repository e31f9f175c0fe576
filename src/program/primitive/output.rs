//! Where a program's output goes. The core has no standard output: whoever asks a query gives it a sink.

use std::fmt;
use std::sync::Arc;

type Write = dyn Fn(&str) + Send + Sync;

/// Takes text as a program writes it. The default one discards it.
#[derive(Clone, Default)]
pub struct Sink {
    output: Option<Arc<Write>>,
    errors: Option<Arc<Write>>,
}

impl Sink {
    pub fn new(write: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { output: Some(Arc::new(write)), errors: None }
    }

    /// Takes what is written to `user_error`, which is otherwise discarded.
    pub fn with_errors(self, write: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { errors: Some(Arc::new(write)), ..self }
    }
}

impl fmt::Debug for Sink {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Sink")
    }
}

/// The output of one query.
#[derive(Default)]
pub struct Output {
    sink: Sink,
    /// How many characters the current line has.
    column: usize,
    /// The text of each capture in progress, innermost last, with the column before it.
    captures: Vec<(String, usize)>,
}

impl Output {
    pub fn new(sink: Sink) -> Self {
        Self { sink, ..Self::default() }
    }

    pub fn write(&mut self, text: &str) {
        self.column = match text.rsplit_once('\n') {
            Some((_, line)) => line.chars().count(),
            None => self.column + text.chars().count(),
        };
        match (self.captures.last_mut(), &self.sink.output) {
            (Some((captured, _)), _) => captured.push_str(text),
            (None, Some(write)) => write(text),
            (None, None) => {}
        }
    }

    pub fn write_error(&self, text: &str) {
        self.sink.errors.iter().for_each(|write| write(text));
    }

    pub fn column(&self) -> usize {
        self.column
    }

    /// Diverts the output until the matching [`Self::end_capture`].
    pub fn begin_capture(&mut self) {
        self.captures.push((String::new(), std::mem::take(&mut self.column)));
    }

    pub fn end_capture(&mut self) -> String {
        let (text, column) = self.captures.pop().unwrap_or((String::new(), self.column));
        self.column = column;
        text
    }
}
