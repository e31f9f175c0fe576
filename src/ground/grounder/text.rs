//! Writes a grounding as a program of the ASP dialect that has the same models and shows the same.
//!
//! An atom that stands for none of the source's is written `aux(N)`, with as many `_` before it as
//! make the name new. Terms are written so that reading them evaluates nothing.

use std::io::{self, Write};

use super::formula::Truth;
use super::grounding::{Grounding, rows};
use super::table::TableId;
use crate::ground::propositional::{Atom, Body, Head, Literal, Rule, Weighted};
use crate::program::Signature;
use crate::syntax::{Dialect, may_be_directive};
use crate::term::{Cell, Pool, Printer};

pub struct Names {
    of_atoms: Vec<String>,
    auxiliary: Vec<bool>,
}

impl Names {
    /// An atom whose name is empty is auxiliary.
    pub fn new(mut of_atoms: Vec<String>, functor: &str) -> Self {
        let auxiliary = of_atoms.iter().map(String::is_empty).collect();
        for (number, name) in of_atoms.iter_mut().enumerate().filter(|(_, name)| name.is_empty()) {
            *name = format!("{functor}({number})");
        }
        Self { of_atoms, auxiliary }
    }

    pub(super) fn is_auxiliary(&self, atom: Atom) -> bool {
        self.auxiliary[atom.index()]
    }

    fn atom(&self, atom: Atom) -> &str {
        &self.of_atoms[atom.index()]
    }

    pub(super) fn literal(&self, literal: Literal) -> String {
        format!("{}{}", if literal.is_positive() { "" } else { "not " }, self.atom(literal.atom()))
    }

    /// Each element has its position in its tuple, so that equal weights all count.
    fn elements(&self, weighted: &[Weighted], priority: &str) -> String {
        let element = |(position, &(literal, weight))| {
            format!("{weight}{priority},{position} : {}", self.literal(literal))
        };
        weighted.iter().enumerate().map(element).collect::<Vec<_>>().join("; ")
    }

    pub fn rule(&self, rule: Rule) -> String {
        self.rule_with(rule, |literal| self.literal(literal))
    }

    /// `goal` writes each literal of a conjunction.
    pub(super) fn rule_with(&self, Rule { head, body }: Rule, goal: impl Fn(Literal) -> String) -> String {
        let atoms: Vec<_> = head.atoms().iter().map(|&atom| self.atom(atom)).collect();
        let head = match head {
            Head::Choice(_) => format!("{{ {} }}", atoms.join("; ")),
            Head::Disjunction(_) => atoms.join(" | "),
        };
        let body = match body {
            Body::Conjunction([]) if head.is_empty() => "#true".to_owned(),
            Body::Conjunction([]) => return format!("{head}."),
            Body::Conjunction(&[only]) if head.is_empty() && is_like_directive(&goal(only)) => {
                format!("{}, #true", goal(only))
            }
            Body::Conjunction(literals) => literals.iter().copied().map(goal).collect::<Vec<_>>().join(", "),
            Body::AtLeast(bound, weighted) => {
                format!("#sum {{ {} }} >= {bound}", self.elements(weighted, ""))
            }
        };
        format!("{head}{}:- {body}.", if head.is_empty() { "" } else { " " })
    }
}

/// Whether a headless rule with this one goal would be read as a directive, as `:- use_module(a).` is.
fn is_like_directive(goal: &str) -> bool {
    goal.split('(').next().is_some_and(may_be_directive)
}

impl Grounding<'_> {
    /// The predicates that the program itself has.
    fn own_predicates(&self) -> impl Iterator<Item = (TableId, Signature)> {
        let all = (0..)
            .zip(&self.source.predicates)
            .map(|(id, predicate)| (TableId::from_raw(id), predicate.signature));
        all.filter(|(_, signature)| !signature.prelude)
    }

    /// The predicates that occur in the ground program only in bodies. Undeclared, one of them would draw a
    /// warning, or be taken for the library predicate of that name.
    fn headless_predicates(&self) -> impl Iterator<Item = Signature> {
        let mut is_head = vec![false; self.program().atom_count()];
        self.program()
            .rules()
            .flat_map(|rule| rule.head.atoms())
            .for_each(|atom| is_head[atom.index()] = true);
        let is_headless = move |table: TableId| {
            let mut atoms = self.tables[table].named().peekable();
            atoms.peek().is_some()
                && atoms.all(|(_, atom)| !is_head[atom.index()])
                && rows(&self.tables, table).all(|row| row.1 != Truth::True)
        };
        self.own_predicates().filter(move |&(table, _)| is_headless(table)).map(|(_, signature)| signature)
    }

    /// The atoms' names, for a person to read.
    pub fn names(&self, pool: &Pool) -> Names {
        self.names_by(Printer::new(pool, Dialect::Asp))
    }

    fn names_by(&self, mut printer: Printer) -> Names {
        let pool = printer.pool();
        let mut of_atoms = vec![String::new(); self.program().atom_count()];
        let mut auxiliary = "_aux".to_owned();
        while self.source.predicates.iter().any(|predicate| pool.name(predicate.signature.name) == auxiliary)
        {
            auxiliary.insert(0, '_');
        }
        for (table, signature) in self.own_predicates() {
            for (arguments, atom) in self.tables[table].named() {
                of_atoms[atom.index()].clear();
                signature.write(&mut printer, &mut of_atoms[atom.index()], arguments);
            }
        }
        Names::new(of_atoms, &auxiliary)
    }

    pub fn write_text(&self, pool: &Pool, out: &mut impl Write) -> io::Result<()> {
        let mut printer = Printer::verbatim(pool);
        let mut text = |signature: Signature, arguments: &[Cell]| {
            let mut text = String::new();
            signature.write(&mut printer, &mut text, arguments);
            text
        };
        for (table, signature) in self.own_predicates() {
            for (arguments, _) in rows(&self.tables, table).filter(|row| row.1 == Truth::True) {
                writeln!(out, "{}.", text(signature, arguments))?;
            }
        }
        let names = self.names_by(Printer::verbatim(pool));
        let hides = self.source.narrowed || names.auxiliary.contains(&true);
        self.program().rules().try_for_each(|rule| writeln!(out, "{}", names.rule(rule)))?;
        for (priority, weighted) in self.program().objectives() {
            writeln!(out, "#minimize {{ {} }}.", names.elements(weighted, &format!("@{priority}")))?;
        }
        for signature in self.headless_predicates() {
            writeln!(out, "#defined {}/{}.", text(signature, &[]), signature.arity)?;
        }
        if hides {
            writeln!(out, "#show.")?;
            for (_, signature) in
                self.shown_predicates().filter(|&(table, _)| self.tables[table].rows.count() > 0)
            {
                writeln!(out, "#show {}/{}.", text(signature, &[]), signature.arity)?;
            }
        }
        for (term, truth) in rows(&self.tables, self.special.shown) {
            let condition =
                truth.literal().map_or_else(|| "#true".to_owned(), |literal| names.literal(literal));
            writeln!(out, "#show {} : {condition}.", printer.text(term[0]))?;
        }
        Ok(())
    }
}
