//! Carries out the directives that change how the rest of a program is read: operators, imports and flags.

use super::{Failure, Loader};
use crate::program::lower::Lowerer;
use crate::program::primitive::{Exception, Invocation, Output, Primitive};
use crate::syntax::ast::{Ast, NodeId, Nodes};
use crate::syntax::operators::Specifier::{self, Fy, Xfx, Xfy, Yfx};
use crate::syntax::{Diagnostic, Dialect, Directive, Source, Span};
use crate::term::{Cell, Functor, Printer, Store};

/// The libraries whose predicates need no import. Those of them that are missing are refused where they are called.
const LIBRARIES: [&str; 23] = [
    "aggregate",
    "apply",
    "apply_macros",
    "assoc",
    "between",
    "charsio",
    "dates",
    "dcgs",
    "debug",
    "dif",
    "error",
    "format",
    "iso_ext",
    "lists",
    "ordsets",
    "pairs",
    "scasp",
    "sort",
    "statistics",
    "strings",
    "tabling",
    "terms",
    "yall",
];

const CLPFD_OPERATORS: [(u16, Specifier, &[&str]); 9] = [
    (760, Yfx, &["#<==>"]),
    (750, Xfy, &["#==>"]),
    (750, Yfx, &["#<=="]),
    (740, Yfx, &["#\\/"]),
    (730, Yfx, &["#\\"]),
    (720, Yfx, &["#/\\"]),
    (710, Fy, &["#\\"]),
    (700, Xfx, &["#=", "#\\=", "#<", "#>", "#=<", "#>=", "in", "ins"]),
    (450, Xfx, &[".."]),
];

/// The names that `library(…)` takes.
pub fn library_names() -> impl Iterator<Item = &'static str> {
    ["clpfd", "event_calculus"].into_iter().chain(LIBRARIES)
}

/// What a text in double quotes stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum DoubleQuotes {
    #[default]
    String,
    Codes,
    Chars,
    Atom,
}

impl Loader<'_> {
    pub(super) fn set_up(
        &mut self,
        directive: Directive,
        source: &Source,
        ast: &Ast,
        rows: Nodes,
        span: Span,
    ) -> Result<(), Failure> {
        let items: Vec<NodeId> = ast.items(rows).collect();
        let term = |loader: &mut Self, node| {
            let lowerer = Lowerer::new(loader.loaded, &mut loader.evidence, loader.limits, source, ast, span);
            lowerer.verbatim_term(node).map(|(term, _)| term)
        };
        match (directive, &items[..]) {
            (Directive::Operator, _) => items.iter().try_for_each(|&goal| {
                let declaration = term(self, goal)?;
                Ok(self.declare_operators(declaration, ast[goal].span)?)
            }),
            (Directive::Module, &[_, exports]) => {
                let list = term(self, exports)?;
                let list: Vec<_> = self.loaded.pool.elements(list).collect();
                Ok(list
                    .into_iter()
                    .try_for_each(|export| self.declare_operators(export, ast[exports].span))?)
            }
            (Directive::Import, &[libraries, ..]) => {
                let named = term(self, libraries)?;
                let list: Vec<_> = self.loaded.pool.elements(named).collect();
                let list = if list.is_empty() { vec![named] } else { list };
                list.into_iter().try_for_each(|library| self.import(library, ast[libraries].span))
            }
            (Directive::Flag, &[flag, value]) if source.slice(ast[flag].span) == "double_quotes" => {
                let error =
                    Diagnostic::error("expected `codes`, `chars`, `atom` or `string`").at(ast[value].span);
                self.loaded.double_quotes = source.slice(ast[value].span).parse().map_err(|_| error)?;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Runs a term if it is `op(Priority, Type, Names)`.
    fn declare_operators(&mut self, declaration: Cell, span: Span) -> Result<(), Diagnostic> {
        let pool = &mut self.loaded.pool;
        let op = Functor::new(pool.symbol("op"), 3);
        let Some(arguments) = pool.matching(declaration, op).map(<[Cell]>::to_vec) else { return Ok(()) };
        let mut cx = Invocation { store: &mut Store::default(), pool, output: &mut Output::default() };
        let run = Primitive::named("op", 3).expect("it is built in").run;
        let error = match run(&mut cx, &arguments) {
            Ok(_) => return Ok(()),
            Err(Exception::Permission(..)) => Diagnostic::error("this operator cannot be declared").help(
                "`,`, `|`, `[]` and `{}` are fixed, and no name is both an infix and a postfix operator",
            ),
            Err(_) => Diagnostic::error("expected `op(Priority, Type, Names)`").help(
                "the priority is from 0 to 1200; the type is `xfx`, `xfy`, `yfx`, `fy`, `fx`, `xf` or `yf`",
            ),
        };
        Err(error.at(span))
    }

    fn import(&mut self, library: Cell, span: Span) -> Result<(), Failure> {
        let pool = &mut self.loaded.pool;
        let text = Printer::new(pool, Dialect::Prolog).text(library);
        let name = text.strip_prefix("library(").and_then(|rest| rest.strip_suffix(')')).unwrap_or_default();
        let help = match name.trim_matches('\'').trim_start_matches("clp/") {
            "clpfd" | "clpz" => {
                for (priority, specifier, names) in CLPFD_OPERATORS {
                    names.iter().for_each(|name| pool.operators.import(priority, specifier, name));
                }
                self.loaded.has_clpfd = true;
                // Until they are loaded, procedural code would take these for the constraints over the rationals.
                return ["#=", "#<", "#>", "#=<", "#>="]
                    .into_iter()
                    .try_for_each(|name| self.load_if_missing(name, 2));
            }
            name if LIBRARIES.contains(&name) || name.starts_with("scasp/") => return Ok(()),
            "clpq" | "clpr" => "linear constraints need no import: write `{X = Y+1}` as `X #= Y+1`".into(),
            _ => format!("the libraries are {}", library_names().collect::<Vec<_>>().join(", ")),
        };
        Err(Diagnostic::error(format!("`{text}` is not supported")).at(span).help(help).into())
    }
}
