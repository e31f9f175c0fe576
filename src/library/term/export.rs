//! Terms for other programs to read: as typed JSON, and as the text of a cell.

use serde_json::json;

use super::{Term, TermKind};
use crate::term::Fractions;

/// Readers of JSON refuse deep nesting and long numbers. Whatever passes these is given as its text.
const DEPTH: usize = 24;
const DIGITS: usize = 300;

impl Term {
    /// The term as typed JSON, which is what `--json` gives under `values`.
    ///
    /// ```
    /// let term = coasp::Term::parse("[ann, 0.25, 1/3, true, date(2024,2,29), f(X)]", coasp::Dialect::Prolog)?;
    /// let json = r#"["ann",0.25,{"numerator":1,"denominator":3},true,"2024-02-29",{"functor":"f","args":[{"variable":"X"}]}]"#;
    /// assert_eq!(term.json(), json);
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn json(&self) -> String {
        let mut out = String::new();
        if self.write_json(DEPTH, &mut out).is_some() {
            out
        } else {
            json!({ "term": self.to_string() }).to_string()
        }
    }

    fn write_json(&self, depth: usize, out: &mut String) -> Option<()> {
        let array = |terms: &[Self], out: &mut String| {
            out.push('[');
            for (position, term) in terms.iter().enumerate() {
                out.push_str(if position > 0 { "," } else { "" });
                term.write_json(depth.checked_sub(1)?, out)?;
            }
            out.push(']');
            Some(())
        };
        match self.kind() {
            TermKind::Atom(truth @ ("true" | "false")) => out.push_str(truth),
            TermKind::Atom(text) | TermKind::String(text) => *out += &json!(text).to_string(),
            TermKind::Variable(name) => *out += &json!({ "variable": name }).to_string(),
            TermKind::Number(number) => {
                let text = Some(Fractions::Decimal.text(&number.0)).filter(|text| text.len() <= DIGITS)?;
                match text.split_once('/') {
                    Some((above, below)) => {
                        *out += &format!(r#"{{"numerator":{above},"denominator":{below}}}"#)
                    }
                    None => *out += &text,
                }
            }
            TermKind::List(elements) => array(elements, out)?,
            TermKind::Compound(..) if let Some(text) = self.iso() => out.extend(["\"", &text, "\""]),
            TermKind::Compound(name, arguments) => {
                *out += &format!(r#"{{"functor":{},"args":"#, json!(name));
                array(arguments, out)?;
                out.push('}');
            }
        }
        Some(())
    }

    /// The term as a table's cell would have it: a text with no quotes, a finite decimal as that, and a date as
    /// `2024-02-29`.
    pub fn plain_text(&self) -> String {
        self.cell_text(Fractions::Decimal).into_owned()
    }

    pub(crate) fn cell_text(&self, fractions: Fractions) -> std::borrow::Cow<'_, str> {
        match self.kind() {
            TermKind::Atom(text) | TermKind::String(text) | TermKind::Variable(text) => text.into(),
            TermKind::Number(number) => fractions.text(&number.0).into(),
            _ => self.iso().unwrap_or_else(|| self.text(fractions)).into(),
        }
    }
}
