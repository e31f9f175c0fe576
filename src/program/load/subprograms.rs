//! Reads `#program` and `#include <incmode>`, and sorts the rules into their subprograms.
//!
//! All rules stay in one list until they have been linked. Only then are those of subprograms, and the declarations
//! of `base`, moved into the program's [`Control`](crate::program::Control).

use std::ops::Range;

use super::Loaded;
use crate::program::{Body, Declaration, Head, Incmode, PredicateId, Program, Rule, Signature, Subprogram};
use crate::syntax::ast::{Ast, Kind, Nodes};
use crate::syntax::{Diagnostic, Dialect, Source, Span};
use crate::term::{Cell, Printer, Symbol};

#[derive(Default)]
pub struct Subprograms {
    /// Each one so far, with the positions of its rules, in ascending order.
    read: Vec<(Subprogram, Range<usize>)>,
    /// The parameters of the one that is open.
    formals: Vec<Symbol>,
    /// The place of `#include <incmode>`, and `query/1`.
    incmode: Option<(Span, PredicateId)>,
}

impl Subprograms {
    pub fn formals(&self) -> &[Symbol] {
        &self.formals
    }

    /// Follows a `#program` statement.
    pub fn open(
        &mut self,
        loaded: &mut Loaded,
        source: &Source,
        ast: &Ast,
        rows: Nodes,
        span: Span,
    ) -> Result<(), Diagnostic> {
        self.close(&mut loaded.program);
        let malformed =
            |span| Diagnostic::error("expected `#program name(a,b).`, with names in lower case").at(span);
        let names = match ast.only(rows).map(|only| (only, ast[only].kind)) {
            Some((_, Kind::Call(name, rows))) if ast[rows].len() == 1 => {
                std::iter::once(name).chain(ast.items(rows)).collect()
            }
            Some((name, _)) => vec![name],
            None => return Err(malformed(span)),
        };
        if let Some(&other) = names.iter().find(|&&name| ast[name].kind != Kind::Name) {
            return Err(malformed(ast[other].span));
        }
        let mut symbols = names.iter().map(|&name| loaded.pool.symbol(source.slice(ast[name].span)));
        let name = symbols.next().expect("the subprogram's own name comes first");
        self.formals = symbols.collect();
        if loaded.pool.name(name) != "base" || !self.formals.is_empty() {
            let first = loaded.program.rules.len();
            self.read.push((Subprogram { name, arity: self.formals.len(), rules: Vec::new() }, first..first));
            loaded.program.is_in_subprogram = true;
        }
        Ok(())
    }

    /// Goes back to `base`.
    pub fn close(&mut self, program: &mut Program) {
        self.formals.clear();
        if std::mem::take(&mut program.is_in_subprogram)
            && let Some((_, positions)) = self.read.last_mut()
        {
            positions.end = program.rules.len();
        }
    }

    pub fn include_incmode(
        &mut self,
        loaded: &mut Loaded,
        rows: Nodes,
        span: Span,
    ) -> Result<(), Diagnostic> {
        if rows != Nodes::EMPTY {
            return Err(Diagnostic::error("expected `#include <incmode>.`").at(span));
        }
        let name = loaded.pool.symbol("query");
        let query = loaded.program.predicate(Signature { name, arity: 1, negated: false, prelude: false });
        loaded.program[query].defined = true;
        self.incmode.get_or_insert((span, query));
        Ok(())
    }

    pub fn finish(mut self, loaded: &mut Loaded) -> Result<(), Diagnostic> {
        let Program { rules, control, .. } = &mut loaded.program;
        for (subprogram, positions) in self.read.iter_mut().rev() {
            subprogram.rules = rules.drain(positions.clone()).collect();
        }
        control.subprograms = self.read.into_iter().map(|(subprogram, _)| subprogram).collect();
        control.declarations =
            rules.extract_if(.., |rule| matches!(rule.head, Head::Declaration(..))).collect();
        self.incmode.map_or(Ok(()), |(span, query)| add_incmode(loaded, span, query))
    }
}

/// Sets up the loop, and adds `#external query(t).` to `check(t)`.
fn add_incmode(loaded: &mut Loaded, span: Span, query: PredicateId) -> Result<(), Diagnostic> {
    let [step, check, time, unset, least, most, stop] =
        ["step", "check", "t", "false", "imin", "imax", "istop"].map(|name| loaded.pool.symbol(name));
    let wrong = |name: Symbol, expected: &str| {
        let message = format!("the constant `{}` has to be {expected}", loaded.pool.name(name));
        Diagnostic::error(message).label(span, "this reads it")
    };
    let count = |name: Symbol, absent: u64| match loaded.constants.get(&name) {
        Some(value) => {
            value.as_small().map(|count| count.max(0) as u64).ok_or_else(|| wrong(name, "an integer"))
        }
        None => Ok(absent),
    };
    let (least, bound) = (count(least, 0)?, count(most, u64::MAX)?);
    if bound == 0 {
        return Err(wrong(most, "at least 1"));
    }
    let stop_word =
        loaded.constants.get(&stop).map(|&value| Printer::new(&loaded.pool, Dialect::Asp).text(value));
    let stops_at_model = match stop_word.as_deref().map(|word| word.trim_matches(['"', '\''])) {
        None | Some("SAT") => Some(true),
        Some("UNSAT") => Some(false),
        Some("UNKNOWN") => None,
        Some(_) => {
            let warning = Diagnostic::warning(r#"`istop` is none of "SAT", "UNSAT" and "UNKNOWN""#);
            loaded.warn(warning.label(span, "so this stops only at `imax`"));
            None
        }
    };
    let head = Head::Declaration(Declaration::External(query), vec![Cell::parameter(0), Cell::atom(unset)]);
    let body =
        Body { goals: Vec::new(), written: None, variables: vec![Some(time)], dialect: Dialect::Asp, span };
    let control = &mut loaded.program.control;
    control.subprograms.push(Subprogram {
        name: check,
        arity: 1,
        rules: vec![Rule { head, body, facts_before: 0 }],
    });
    control.incmode = Some(Incmode { least, most: bound, stops_at_model, step, check, query });
    Ok(())
}
