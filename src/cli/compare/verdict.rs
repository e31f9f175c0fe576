//! Decides whether the engines agree.
//!
//! Whatever an engine found before a limit stopped it must be among the findings of every engine that
//! finished. Nothing is said about who is right: a witness is there for the user to check.

use super::rows::Row;
use crate::cli::status::Status;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Agreement {
    Agrees,
    Disagrees,
    /// It did not finish, or no other engine did.
    Open,
}

pub struct Verdict {
    pub rows: Vec<(Row, Agreement)>,
    pub witnesses: Vec<String>,
}

/// Something that one engine found and another, which finished, did not.
fn excess(row: &Row, other: &Row) -> Option<String> {
    if other.reason.is_some() {
        return None;
    }
    if let Some((models, others)) = row.models.as_ref().zip(other.models.as_ref()) {
        let (model, _) =
            models.iter().find(|&(model, count)| others.get(model).is_none_or(|known| known < count))?;
        let lack = if others.contains_key(model) { "finds it less often" } else { "does not" };
        return Some(format!(
            "{} finds the model {{{model}}}, beside the facts, and {} {lack}",
            row.engine, other.engine
        ));
    }
    let answer = row.answers.difference(&other.answers).next()?;
    Some(format!("{} answers `{answer}`, and {} does not", row.engine, other.engine))
}

pub fn judge(rows: Vec<Row>) -> Verdict {
    let finished = rows.iter().filter(|row| row.reason.is_none()).count();
    let initial = |row: &Row| match row {
        Row { witness: Some(_), .. } => Agreement::Disagrees,
        Row { reason: None, .. } if finished > 1 => Agreement::Agrees,
        _ => Agreement::Open,
    };
    let mut agreements: Vec<_> = rows.iter().map(initial).collect();
    let mut witnesses: Vec<_> = rows.iter().filter_map(|row| row.witness.clone()).collect();
    for (first, row) in rows.iter().enumerate() {
        for (second, other) in rows.iter().enumerate().skip(first + 1) {
            if let Some(witness) = excess(row, other).or_else(|| excess(other, row)) {
                (agreements[first], agreements[second]) = (Agreement::Disagrees, Agreement::Disagrees);
                witnesses.push(witness);
            }
        }
    }
    Verdict { rows: rows.into_iter().zip(agreements).collect(), witnesses }
}

impl Row {
    pub fn status(&self) -> Status {
        match (self.answers.is_empty(), &self.reason) {
            (false, _) => Status::Yes,
            (true, None) => Status::No,
            (true, Some(_)) => Status::Unknown,
        }
    }
}

impl Verdict {
    /// The result of the query, unless the engines disagree.
    pub fn status(&self) -> Status {
        let settled = self.rows.iter().map(|(row, _)| row.status()).find(|&status| status != Status::Unknown);
        if self.witnesses.is_empty() { settled.unwrap_or(Status::Unknown) } else { Status::Disagreement }
    }

    pub fn agreement(&self) -> Agreement {
        let stated = |wanted: &Agreement| self.rows.iter().any(|(_, agreement)| agreement == wanted);
        [Agreement::Disagrees, Agreement::Agrees].into_iter().find(stated).unwrap_or(Agreement::Open)
    }
}
