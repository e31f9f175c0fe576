//! A loaded program, and what can be known about it before any query runs.

pub mod aggregate;
pub mod askable;
pub mod builtin;
mod call_graph;
pub mod completion;
mod control;
mod edit;
mod expression;
mod grammar_rule;
mod instance;
mod lint;
mod load;
mod lower;
pub mod origins;
pub mod primitive;
pub mod procedural;
mod rule;
pub mod saturation;
mod template;
pub mod totals;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use builtin::Builtin;
pub use control::{Action, Control, External, Incmode, Instance, Subprogram};
pub use edit::Edit;
pub use expression::Expression;
pub use load::{
    Command, Document, Failure, Initialization, Input, LoadOptions, Loaded, LoadedTable, Mark, ProvidedFiles,
    Rejected, Staged, is_standard, library_names, normalised, prelude, read, read_file,
};
pub use lower::ScaspOptions;
pub use rule::{Aggregate, Atom, Body, Declaration, Element, Function, Goal, Head, Rule};

pub use template::{Part, Template};

use crate::syntax::{Diagnostic, Dialect, Span};
use crate::term::{Cell, Pool, Printer, Symbol};

index_vec::define_index_type! {
    pub struct PredicateId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub name: Symbol,
    pub arity: u32,
    /// `-p`, a predicate of its own. Engines supply the rule that `p` and `-p` never both hold.
    pub negated: bool,
    /// The prelude's predicates are apart from the program's of the same name, and are never shown.
    pub prelude: bool,
}

impl Signature {
    /// The predicate as `name/arity`.
    pub fn indicator(self, pool: &Pool) -> String {
        let mut name = String::new();
        self.write(&mut Printer::new(pool, Dialect::Asp), &mut name, &[]);
        format!("{name}/{}", self.arity)
    }

    /// Writes an atom of this predicate.
    pub fn write(self, printer: &mut Printer, out: &mut String, arguments: &[Cell]) {
        printer.literal(out, self.negated, self.name, arguments);
    }
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub signature: Signature,
    /// The arguments of its ground facts, row after row in source order. A row may be repeated.
    pub facts: Vec<Cell>,
    /// Where each fact starts in the source, and so how many there are.
    pub fact_offsets: Vec<u32>,
    /// Whether it has a fact or a rule, or is declared with `#defined` or `:- dynamic`.
    pub defined: bool,
    /// Declared with `#table` or `:- table`.
    pub tabled: bool,
    pub coinductive: bool,
    /// Named by `#show p/n`.
    pub shown: bool,
    /// Named by `#show not p/n`.
    pub shown_false: bool,
}

impl Predicate {
    fn new(signature: Signature) -> Self {
        Self {
            signature,
            facts: Vec::new(),
            fact_offsets: Vec::new(),
            defined: false,
            tabled: false,
            coinductive: false,
            shown: false,
            shown_false: false,
        }
    }

    /// The rows that have these arguments.
    pub fn rows_with(&self, arguments: &[Cell]) -> impl Iterator<Item = usize> {
        let (first, mut next) = (arguments.first().copied(), 0);
        std::iter::from_fn(move || {
            while next < self.fact_count() {
                // Looking at the first column alone is several times quicker.
                if let Some(first) = first {
                    next += self.facts[next * arguments.len()..]
                        .chunks_exact(arguments.len())
                        .position(|row| row[0] == first)?;
                }
                next += 1;
                if self.fact(next - 1) == arguments {
                    return Some(next - 1);
                }
            }
            None
        })
    }

    pub fn fact_count(&self) -> usize {
        self.fact_offsets.len()
    }

    #[inline]
    pub fn fact(&self, row: usize) -> &[Cell] {
        let arity = self.signature.arity as usize;
        &self.facts[row * arity..][..arity]
    }
}

/// Its terms are frozen in a `Pool` that is kept beside it, since running a query adds to the pool
/// and leaves the program as it is.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Every predicate that is mentioned, defined or not.
    pub predicates: Vec<Predicate>,
    ids: FxHashMap<Signature, PredicateId>,
    /// All of `base` but its ground facts and its declarations, in source order, with those of the prelude that are needed.
    pub rules: Vec<Rule>,
    /// Whether a `#show` of signatures, or `#show.`, limits models to the predicates named.
    pub narrowed: bool,
    pub templates: Vec<Template>,
    /// The columns of each predicate that stands for a table, if they have names.
    pub columns: FxHashMap<PredicateId, Vec<String>>,
    /// The `#askable` directives. Among the rules, each is a choice with no body that has this span.
    pub askables: Vec<Span>,
    pub control: Control,
    pub procedures: Arc<procedural::Procedures>,
    /// While the statements of a subprogram are being read, its facts stay among the rules.
    is_in_subprogram: bool,
    /// While statements are only being staged, facts stay among the rules. This lists the predicates
    /// that they are the first to define.
    staging: Option<Vec<PredicateId>>,
}

impl Program {
    pub fn find(&self, signature: Signature) -> Option<PredicateId> {
        self.ids.get(&signature).copied()
    }

    /// The predicate with this signature, which is added if it is new.
    pub fn predicate(&mut self, signature: Signature) -> PredicateId {
        *self.ids.entry(signature).or_insert_with(|| {
            self.predicates.push(Predicate::new(signature));
            PredicateId::new(self.predicates.len() - 1)
        })
    }

    /// Adds a rule; a ground fact goes into its predicate's table.
    fn add(&mut self, head: Head, body: Body) {
        let mut facts_before = 0;
        for (predicate, _) in head.introduced() {
            if !std::mem::replace(&mut self[predicate].defined, true) {
                self.staging.iter_mut().for_each(|defined| defined.push(predicate));
            }
            facts_before = self[predicate].fact_count() as u32;
        }
        let has_tables = self.staging.is_none() && !self.is_in_subprogram;
        match head {
            Head::Atom(atom) if body.goals.is_empty() && body.variables.is_empty() && has_tables => {
                self[atom.predicate].facts.extend(atom.arguments);
                self[atom.predicate].fact_offsets.push(body.span.start);
            }
            _ => self.rules.push(Rule { head, body, facts_before }),
        }
    }

    /// The warning for whoever answers a query top-down, if the program has costs.
    pub fn ignored_costs(&self) -> Option<Diagnostic> {
        let rule = self.rules.iter().find(|rule| matches!(rule.head, Head::Cost { .. }))?;
        let warning = Diagnostic::warning("a query ignores optimisation, and may hold in any stable model");
        Some(
            warning
                .at(rule.body.span)
                .help("`--optimal` keeps a query to the optimal ones, and `coasp solve` lists them"),
        )
    }

    /// Whether a model lists this predicate's true atoms, or its false ones.
    pub fn shows(&self, predicate: PredicateId, truth: bool) -> bool {
        let predicate = &self[predicate];
        let named = if truth { predicate.shown } else { predicate.shown_false };
        !predicate.signature.prelude && (named || !self.narrowed)
    }
}

impl Index<PredicateId> for Program {
    type Output = Predicate;

    fn index(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.index()]
    }
}

impl IndexMut<PredicateId> for Program {
    fn index_mut(&mut self, id: PredicateId) -> &mut Predicate {
        &mut self.predicates[id.index()]
    }
}
