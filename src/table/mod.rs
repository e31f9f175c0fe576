//! Tables as facts: separated values, JSON and workbooks, with or without an `#input` declaration.
//!
//! Each format gives a [`Grid`] of cells. A table is then written as the text of its facts, with each fact on the line
//! that has the number of its row, so it is loaded, listed and cited like any other source. A cell becomes a number, a
//! date or a quoted atom, and so is never read as a term or a rule.

mod amount;
mod convention;
mod date;
mod declaration;
mod declared;
mod delimited;
mod grid;
mod heading;
mod json;
mod options;
mod problem;
mod survey;
#[cfg(test)]
mod tests;
mod undeclared;
mod workbook;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

pub use declaration::{Column, Declaration, Type};
pub use options::{DateOrder, DecimalMark, Options, Percentages};
pub use problem::{Fault, Problem};

use crate::limits::Limits;
use crate::syntax::decode;
use crate::term::quote;
use delimited::Delimited;
use grid::Grid;

/// A table to be loaded as the facts of a predicate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub predicate: String,
    /// What messages call it. Its extension helps to tell the format.
    pub path: PathBuf,
    /// `None` if they are to be read from the path.
    pub bytes: Option<Arc<[u8]>>,
    pub options: Options,
}

/// A table that has been read.
pub struct Facts {
    pub text: String,
    pub summary: Summary,
    pub warnings: Vec<Problem>,
}

/// How a table was read.
#[derive(Clone, Debug)]
pub struct Summary {
    pub predicate: String,
    pub file: String,
    /// In words, such as ``sheet `Claims` ``.
    pub format: String,
    /// The number of the row that names the columns, or seems to.
    pub heading: Option<usize>,
    pub rows: usize,
    pub is_declared: bool,
    /// Those of the declaration, or those that one could have.
    pub columns: Vec<ColumnSummary>,
    /// The headings of the other columns.
    pub ignored: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct ColumnSummary {
    pub column: Column,
    /// What it has settled, in words, such as `decimal comma`.
    pub conventions: Vec<String>,
    pub blanks: usize,
}

impl Summary {
    pub fn declaration(&self) -> String {
        declaration::text(&self.predicate, self.columns.iter().map(|summary| &summary.column))
    }
}

impl Table {
    pub fn file(&self) -> String {
        self.path.display().to_string()
    }

    pub fn read(&self, bytes: Vec<u8>, columns: Option<&[Column]>, limits: &Limits) -> Result<Facts, Fault> {
        let (grid, doubt) = self.grid(bytes, columns, limits)?;
        let mut facts = match columns {
            Some(columns) => declared::read(self, &grid, columns)?,
            None => undeclared::read(self, &grid)?,
        };
        facts.warnings.splice(..0, doubt);
        Ok(facts)
    }

    /// Tells the format from the first bytes and the extension. Also gives a warning if that is in doubt.
    fn grid<'a>(
        &self,
        bytes: Vec<u8>,
        columns: Option<&[Column]>,
        limits: &'a Limits,
    ) -> Result<(Grid<'a>, Option<Problem>), Fault> {
        let extension = extension(&self.path);
        if workbook::is_workbook(&bytes) || matches!(&*extension, "xlsx" | "xlsm" | "xlsb" | "ods") {
            return Ok((workbook::open(&bytes, &self.options, columns, limits)?, None));
        }
        if bytes.starts_with(b"\x1f\x8b") {
            return Err(Problem::new("the file is compressed")
                .help("unpack it, or pipe it in as `-`")
                .into());
        }
        if self.options.sheet.is_some() {
            return Err(Problem::new("it is not a workbook, and so has no sheets").into());
        }
        let text = decode(bytes);
        let is_json = match &*extension {
            "json" | "jsonl" | "ndjson" => true,
            "csv" | "tsv" => false,
            _ => json::is_json(&text),
        };
        if is_json {
            return Ok((Grid::new(json::Records::new(text, limits)?, limits), None));
        }
        let known = self.options.delimiter.or((extension == "tsv" && columns.is_none()).then_some(b'\t'));
        let (delimited, doubt) = Delimited::new(text, known, &self.options, columns);
        Ok((Grid::new(delimited, limits), doubt))
    }
}

/// Whether a text will do for the name of a table. The error says what will.
pub fn check_name(name: &str) -> Result<(), &'static str> {
    let word = name.strip_prefix('-').unwrap_or(name);
    let is_name = word.starts_with(|first: char| first.is_alphabetic() && !first.is_uppercase())
        && word.chars().all(unicode_ident::is_xid_continue)
        && word != "not";
    is_name.then_some(()).ok_or("a predicate's name is a word that starts in lower case")
}

/// The term, as a program writes it, of a text that is read as the only cell of a column. The error is its problem.
pub fn read_cell(text: &str, kind: Type) -> Result<String, String> {
    let options = Options { header: Some(false), last_row: Some(1), ..Options::default() };
    let table = Table { predicate: String::new(), path: "cell.csv".into(), bytes: None, options };
    let (columns, quoted) =
        ([Column { name: String::new(), kind, is_optional: false }], text.replace('"', "\"\""));
    match table.read(format!("\"{quoted}\"").into(), Some(&columns), &Limits::default()) {
        Ok(facts) => Ok(facts.text),
        Err(Fault::Invalid(problem)) => {
            Err(problem.message().replace(", and no cell of the column settles which", ""))
        }
        Err(Fault::Stopped(stop)) => Err(stop.to_string()),
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The facts of a table, as they are written.
#[derive(Default)]
struct Writer {
    text: String,
    /// The line ends so far.
    lines: usize,
    facts: usize,
}

impl Writer {
    /// Moves to the line of a row, and writes the start of its fact.
    fn open(&mut self, predicate: &str, row: usize) {
        self.text.extend(std::iter::repeat_n('\n', (row - 1).saturating_sub(self.lines)));
        (self.lines, self.facts) = (row - 1, self.facts + 1);
        self.text.push_str(predicate);
        self.text.push('(');
    }

    /// Ends a fact, each of whose arguments has been written with a comma after it.
    fn close(&mut self) {
        self.text.pop();
        self.text.push_str(").");
    }
}

fn push_atom(text: &str, out: &mut String) {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\'' && byte != b'\\') {
        out.extend(["'", text, "'"]);
    } else {
        quote(out, &text.nfc().collect::<String>(), '\'');
    }
}
