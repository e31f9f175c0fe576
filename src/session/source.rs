//! The current program as source: all of it, or the statements of some predicates.

use super::Session;
use crate::limits::Limits;
use crate::program::{Document, Failure, Input, LoadOptions, PredicateId, Rejected};
use crate::syntax::{Diagnostic, Dialect, Source, Span};

impl Session {
    /// The whole program: its files with their comments and with includes written out, less what has been retracted,
    /// and then what has been asserted.
    pub fn text(&mut self) -> String {
        self.clean_up();
        let mut text = String::new();
        self.loaded.document.roots().for_each(|root| self.write(root, &mut text));
        text
    }

    fn write(&self, source: &Source, out: &mut String) {
        let (document, mut from) = (&self.loaded.document, source.start);
        for statement in document.marks(source).into_iter().map(|start| self.statement(start)) {
            out.push_str(source.slice(Span { start: from, end: statement.start }));
            let rest = source.slice(Span { start: statement.end, end: source.end().end });
            let line_start = out.trim_end_matches([' ', '\t']);
            let next = rest.trim_start_matches([' ', '\t', '\r']);
            // If the statement had its line to itself, the line is removed too.
            let had_line = (line_start.is_empty() || line_start.ends_with('\n')) && next.starts_with('\n');
            if had_line {
                out.truncate(line_start.len());
            }
            from = statement.end + (rest.len() - next.len() + usize::from(had_line)) as u32;
            if !document.retracted.contains(&statement.start) {
                document.included(statement).into_iter().flatten().for_each(|inner| self.write(inner, out));
            }
        }
        out.push_str(source.slice(Span { start: from, end: source.end().end }));
        if !out.is_empty() && !out.ends_with('\n') {
            out.push('\n');
        }
        // The end of a file leads back to `base`, and the end of its text would not.
        const BASE: &str = "#program base.\n";
        let has_subprograms = !self.loaded.program.control.subprograms.is_empty();
        if has_subprograms && out.contains("#program") && !out.ends_with(BASE) {
            out.push_str(BASE);
        }
    }

    /// As [`Self::text`], but an error if the text would be another program when read in `dialect`.
    pub fn text_in(&mut self, dialect: Dialect, limits: &Limits) -> Result<String, Rejected> {
        let (text, dialect) = (self.text(), self.options.dialect.unwrap_or(dialect));
        let document = &self.loaded.document;
        if document.files().chain(document.roots()).all(|source| source.dialect == dialect) {
            return Ok(text);
        }
        let mut scratch = self.loaded.clone();
        scratch.document = Document::default().into();
        let input = Input::Text { name: "<saved>".into(), text: text.clone(), dialect };
        let (document, _) = scratch
            .read_inputs(&[input], &LoadOptions::default(), limits)
            .map_err(|failure| scratch.reject(failure))?;
        let same = match scratch
            .reload(document, &self.options, true, limits)
            .map_err(|rejected| rejected.failure)
        {
            Ok(saved) => saved.program.edits_since(&self.loaded.program, false).is_empty(),
            Err(Failure::Invalid(_)) => false,
            Err(stopped) => return Err(self.loaded.reject(stopped)),
        };
        let (name, other) = if dialect == Dialect::Asp { ("ASP", ".pl") } else { ("Prolog", ".lp") };
        let error = Diagnostic::error(format!("the program would not mean the same in the {name} dialect"));
        let help = format!(
            "try a name that ends in `{other}`; a program that needs both dialects does not fit one file"
        );
        if same { Ok(text) } else { Err(self.loaded.reject(error.help(help))) }
    }

    /// The program's own predicates that have been given a fact or a rule, each with its `name/arity`.
    pub fn predicates(&mut self) -> Vec<(PredicateId, String)> {
        self.clean_up();
        let all = (0..).map(PredicateId::from_raw).zip(&self.loaded.program.predicates);
        let own = all.filter(|(_, predicate)| predicate.defined && !predicate.signature.prelude);
        own.map(|(id, predicate)| (id, predicate.signature.indicator(&self.loaded.pool))).collect()
    }

    /// The statements that have a predicate in their head, in the order in which they are tried.
    pub fn listing(&mut self, id: PredicateId) -> Vec<&str> {
        self.clean_up();
        let (program, mut starts, mut listed) = (&self.loaded.program, Vec::new(), 0);
        let facts = &program[id].fact_offsets;
        for rule in
            program.rules.iter().filter(|rule| rule.head.atoms().iter().any(|head| head.predicate == id))
        {
            let before = (rule.facts_before as usize).clamp(listed, facts.len());
            starts.extend(facts[listed..before].iter().chain([&rule.body.span.start]));
            listed = before;
        }
        starts.extend(&facts[listed..]);
        starts.dedup();
        starts.into_iter().map(|start| self.loaded.sources.text(self.statement(start))).collect()
    }
}
