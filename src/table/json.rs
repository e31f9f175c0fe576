//! JSON and JSON Lines. A record is an object, whose keys name the columns, or an array of cells.
//!
//! A number keeps its digits, since it never passes through a float.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::grid::{Entry, Form, Format, Row, Visit};
use super::{Fault, Problem};
use crate::limits::Limits;

pub struct Records {
    text: String,
    records: Vec<Range<usize>>,
    /// The position of each key, in the order of first appearance. `None` if the records are arrays.
    keys: Option<FxHashMap<String, usize>>,
}

/// The members of an object in their order, repeated keys included.
struct Members<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

fn values(text: &str) -> impl Iterator<Item = serde_json::Result<&RawValue>> {
    serde_json::Deserializer::from_str(text).into_iter()
}

/// Whether a text of unknown format starts with an object or an array that has its line to itself.
pub fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    let ends_line =
        |first: &RawValue| text[first.get().len()..].lines().next().is_none_or(|rest| rest.trim().is_empty());
    text.starts_with(['{', '[']) && values(text).next().is_some_and(|first| first.is_ok_and(ends_line))
}

fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Problem> {
    serde_json::from_str(text).map_err(invalid)
}

fn invalid(error: serde_json::Error) -> Problem {
    Problem::new(format!("it is not valid JSON: {error}"))
}

fn entry(value: &RawValue) -> Result<Entry<'_>, Problem> {
    let text = value.get();
    Ok(match text.as_bytes()[0] {
        b'"' if text.contains('\\') => Entry::new(parse::<String>(text)?, Form::Quoted),
        b'"' => Entry::new(&text[1..text.len() - 1], Form::Quoted),
        b'n' => Entry::BLANK,
        b't' | b'f' => Entry::new(text, Form::Plain),
        b'[' | b'{' => Entry::new(text, Form::Unreadable),
        _ => Entry::new(text, Form::Number),
    })
}

fn is_nested(value: &RawValue) -> bool {
    value.get().starts_with(['{', '['])
}

/// The records of a document: its lines, its array, or the one array of objects that its object wraps.
fn records(text: &str) -> Result<Vec<&RawValue>, Problem> {
    let all: Vec<_> = values(text).collect::<Result<_, _>>().map_err(invalid)?;
    let &[only] = &all[..] else { return Ok(all) };
    if only.get().starts_with('[') {
        let items: Vec<&RawValue> = parse(only.get())?;
        return Ok(if items.iter().all(|item| is_nested(item)) { items } else { all });
    }
    let members = parse::<Members>(only.get())?.0.into_iter().map(|(_, value)| value.get());
    let is_list = |text: &&str| text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'));
    if let [list] = members.filter(is_list).collect::<Vec<_>>()[..] { parse(list) } else { Ok(all) }
}

impl Records {
    pub fn new(text: String, limits: &Limits) -> Result<Self, Fault> {
        let found = records(&text)?;
        let opening = found.first().map_or('{', |first| if first.get().starts_with('[') { '[' } else { '{' });
        let mut keys = FxHashMap::default();
        for (number, record) in (1usize..).zip(&found) {
            if !record.get().starts_with(opening) {
                let kind = if opening == '{' { "object" } else { "array" };
                return Err(Problem::new(format!("record {number} is not an {kind}")).into());
            }
            if number % 4096 == 0 {
                limits.check()?;
            }
            for (key, _) in if opening == '{' { parse::<Members>(record.get())?.0 } else { Vec::new() } {
                let key = entry(key)?.text;
                if !keys.contains_key(&*key) {
                    keys.insert(key.into_owned(), keys.len());
                }
            }
        }
        let place = |record: &&RawValue| {
            let start = record.get().as_ptr().addr() - text.as_ptr().addr();
            start..start + record.get().len()
        };
        let records = found.iter().map(place).collect();
        Ok(Self { records, keys: (opening == '{').then_some(keys), text })
    }
}

impl Format for Records {
    fn rows(&self, visit: Visit) -> Result<(), Fault> {
        let (mut row, mut at) = (Row { line: 1, ..Row::default() }, 0);
        if let Some(keys) = &self.keys {
            row.entries.resize(keys.len(), Entry::BLANK);
            keys.iter().for_each(|(key, &position)| row.entries[position] = Entry::new(&**key, Form::Quoted));
            if visit(&row)?.is_break() {
                return Ok(());
            }
        }
        for record in &self.records {
            row.number += 1;
            row.line +=
                self.text[std::mem::replace(&mut at, record.start)..record.start].matches('\n').count();
            let record = &self.text[record.clone()];
            if let Some(keys) = &self.keys {
                row.entries.fill(Entry::BLANK);
                for (key, value) in parse::<Members>(record)?.0 {
                    let key: Cow<str> = entry(key)?.text;
                    if !std::mem::replace(&mut row.entries[keys[&*key]], entry(value)?).text.is_empty() {
                        return Err(Problem::new(format!("it has the key `{key}` twice"))
                            .in_row(&row)
                            .into());
                    }
                }
            } else {
                row.entries =
                    parse::<Vec<&RawValue>>(record)?.into_iter().map(entry).collect::<Result<_, _>>()?;
            }
            if visit(&row)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn describe(&self) -> String {
        "JSON records".into()
    }

    fn has_keys(&self) -> bool {
        self.keys.is_some()
    }
}
