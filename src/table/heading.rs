//! Finds the row that names a table's columns, and the declared columns in it.

use unicode_normalization::UnicodeNormalization;

use super::amount::Amount;
use super::date::Written;
use super::grid::{Grid, Row};
use super::problem::shortened;
use super::{Column, Fault, Problem};

/// A heading is among so many rows.
pub const TOP_ROWS: usize = 200;
/// How many headings a message lists.
const LISTED: usize = 30;

/// Where the declared columns are.
pub struct Layout {
    /// `None` if the table has none.
    pub heading: Option<Row<'static>>,
    pub positions: Vec<usize>,
}

/// What two names of one column share: letter case, and how words are separated, do not count.
pub fn key(name: &str) -> String {
    let is_gap =
        |letter: &char| letter.is_whitespace() || matches!(letter, '_' | '-' | '\u{feff}' | '\u{200b}');
    name.nfc().filter(|letter| !is_gap(letter)).flat_map(char::to_lowercase).collect()
}

/// How many of the columns a row names.
pub fn named(row: &Row, columns: &[Column]) -> usize {
    let keys: Vec<_> = row.filled().map(key).collect();
    columns.iter().filter(|column| keys.contains(&key(&column.name))).count()
}

/// The first row that names all the columns.
pub fn find(grid: &Grid, columns: &[Column]) -> Result<Layout, Fault> {
    let top = grid.top(if grid.format.has_keys() { 1 } else { TOP_ROWS })?;
    let Some(heading) = top.into_iter().rev().max_by_key(|row| named(row, columns)) else {
        return match grid.format.has_keys() {
            true => Ok(Layout { heading: None, positions: (0..columns.len()).collect() }),
            false => Err(Problem::new("it is empty, with not even a heading").into()),
        };
    };
    let keys: Vec<_> = heading.entries.iter().map(|entry| key(&entry.text)).collect();
    let position = |column: &Column| {
        let wanted = key(&column.name);
        let mut found = (0..keys.len()).filter(|&at| keys[at] == wanted);
        match (found.next(), found.next()) {
            (Some(only), None) => Ok(only),
            (_, Some(second)) => {
                Err(Problem::new("two columns have this name").in_cell(&heading, second, &column.name))
            }
            (None, _) => Err(missing(&heading, columns)),
        }
    };
    let positions = columns.iter().map(position).collect::<Result<_, _>>()?;
    Ok(Layout { heading: Some(heading), positions })
}

fn missing(best: &Row, columns: &[Column]) -> Problem {
    let absent: Vec<_> =
        columns.iter().filter(|&column| named(best, std::slice::from_ref(column)) == 0).collect();
    let names = absent.iter().map(|column| format!("`{}`", column.name)).collect::<Vec<_>>().join(", ");
    if absent.len() == columns.len() && best.number > 0 {
        return Problem::new(format!("no row is a heading with the columns {names}"))
            .help("if it has no heading, --no-header takes the columns in the order of the declaration");
    }
    let present: Vec<_> = best.filled().take(LISTED).map(|text| format!("`{}`", shortened(text))).collect();
    Problem::new(format!("the heading has no column {names}")).in_row(best).help(format!(
        "it has {}; `#input` takes any name in quotes, as in `'Income (£)':money`",
        present.join(", ")
    ))
}

/// Whether a row could name columns: it has no number and no date.
pub fn is_wordy(row: &Row) -> bool {
    row.entries.iter().all(|entry| Amount::of(entry).is_none() && Written::of(entry.trimmed()).is_none())
}

/// How many of the first rows are titles: each has only its first cell, and a heading of several follows them.
pub fn titles(top: &[Row]) -> usize {
    let is_title = |row: &&Row| row.filled().count() == 1 && !row.entries[0].trimmed().is_empty();
    let count = top.iter().take_while(is_title).count();
    if top.get(count).is_some_and(|row| is_wordy(row) && row.filled().count() > 1) { count } else { 0 }
}

/// Whether a row sums up those above it.
pub fn is_total(row: &Row) -> bool {
    const WORDS: [&str; 8] = ["total", "totals", "grandtotal", "sum", "summe", "gesamt", "totaal", "totale"];
    row.filled().next().is_some_and(|first| WORDS.contains(&key(first).trim_end_matches(':')))
}
