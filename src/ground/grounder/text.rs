//! Writes a grounding as a program of the ASP dialect that has the same models and shows the same.
//!
//! An atom that stands for none of the source's is written `aux(N)`, with as many `_` before it as
//! make the name new. Terms are written so that reading them evaluates nothing.

use std::io::{self, Write};

use dashu_ratio::RBig;

use super::formula::Truth;
use super::grounding::{Grounding, rows};
use super::table::Table;
use crate::ground::acyclicity::Edge;
use crate::ground::computed::{ComputedText, Total};
use crate::ground::directive::Heuristic;
use crate::ground::propositional::{Atom, Body, Head, Literal, Rule, Weighted};
use crate::program::aggregate::Scale;
use crate::program::{External, Signature};
use crate::syntax::{Dialect, may_be_directive};
use crate::term::{Cell, Fractions, Pool, Printer};

pub struct Names {
    of_atoms: Vec<String>,
    auxiliary: Vec<bool>,
    functor: String,
}

impl Names {
    /// An atom whose name is empty is auxiliary.
    pub fn new(mut of_atoms: Vec<String>, functor: &str) -> Self {
        let auxiliary = of_atoms.iter().map(String::is_empty).collect();
        for (number, name) in of_atoms.iter_mut().enumerate().filter(|(_, name)| name.is_empty()) {
            *name = format!("{functor}({number})");
        }
        Self { of_atoms, auxiliary, functor: functor.to_owned() }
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

    /// What follows the subject of a declaration.
    fn condition(&self, literals: &[Literal]) -> String {
        let separators = std::iter::once(" : ").chain(std::iter::repeat(", "));
        separators
            .zip(literals)
            .map(|(separator, &literal)| format!("{separator}{}", self.literal(literal)))
            .collect()
    }

    /// Each element has its position in its tuple, so that equal weights all count.
    fn elements(&self, weighted: &[Weighted], scale: Scale, priority: &str) -> String {
        let element = |(position, &(literal, weight))| {
            format!("{}{priority},{position} : {}", number(&scale.value(weight)), self.literal(literal))
        };
        weighted.iter().enumerate().map(element).collect::<Vec<_>>().join("; ")
    }

    /// The `#show` statement of a text with totals, each of which is a variable.
    fn computed(&self, ComputedText { condition, pieces, end, .. }: &ComputedText) -> String {
        let (mut term, mut goals) =
            (String::new(), Vec::from_iter(condition.map(|literal| self.literal(literal))));
        for (position, (piece, Total { constant, terms, scale })) in pieces.iter().enumerate() {
            let (constant, elements) = (number(constant), self.elements(terms, *scale, ""));
            term += &format!("{piece}T{position}");
            let separator = if terms.is_empty() { "" } else { "; " };
            goals.push(format!("T{position} = #sum {{ {constant}{separator}{elements} }}"));
        }
        format!("#show {term}{end} : {}.", goals.join(", "))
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
                format!("#sum {{ {} }} >= {bound}", self.elements(weighted, Scale::ONE, ""))
            }
        };
        format!("{head}{}:- {body}.", if head.is_empty() { "" } else { " " })
    }
}

/// Whether a headless rule with this one goal would be read as a directive, as `:- use_module(a).` is.
fn is_like_directive(goal: &str) -> bool {
    goal.split('(').next().is_some_and(may_be_directive)
}

impl Grounding {
    /// The predicates that the program itself has, with their tables.
    fn own_predicates(&self) -> impl Iterator<Item = (&Table, Signature)> {
        let all = self.tables.iter().zip(&self.predicates).map(|(table, &(signature, _))| (table, signature));
        all.filter(|(_, signature)| !signature.prelude)
    }

    fn is_defined(&self, atom: Atom) -> bool {
        self.definitions.has_rule(atom) || self.definitions.is_external(atom)
    }

    /// The predicates that occur in the ground program only in bodies. Undeclared, one of them would draw a
    /// warning, or be taken for the library predicate of that name.
    fn headless_predicates(&self) -> impl Iterator<Item = Signature> {
        let is_headless = |table: &Table| {
            let mut atoms = table.named().peekable();
            atoms.peek().is_some()
                && atoms.all(|(_, atom)| !self.is_defined(atom))
                && rows(table, 0).all(|row| row.1 != Truth::True)
        };
        self.own_predicates().filter(move |&(table, _)| is_headless(table)).map(|(_, signature)| signature)
    }

    fn write_declarations(&self, names: &Names, out: &mut impl Write) -> io::Result<()> {
        let program = self.program();
        for (atom, value) in program.externals().filter(|&(atom, _)| !self.definitions.has_rule(atom)) {
            match value {
                External::False => writeln!(out, "#external {}.", names.atom(atom))?,
                _ => writeln!(out, "#external {}. [{}]", names.atom(atom), <&str>::from(value))?,
            }
        }
        for Edge { from, to, condition } in program.edges.list() {
            writeln!(out, "#edge ({from},{to}){}.", names.condition(condition))?;
        }
        for Heuristic { atom, modifier, bias, priority, condition } in program.heuristics() {
            let (atom, condition, modifier) =
                (names.atom(*atom), names.condition(condition.as_slice()), <&str>::from(modifier));
            writeln!(out, "#heuristic {atom}{condition}. [{bias}@{priority},{modifier}]")?;
        }
        match program.projection() {
            // Only a fact can say that the projection is empty.
            Some([]) => writeln!(out, "{0}(fact).\n#project {0}(fact).", names.functor),
            atoms => atoms
                .into_iter()
                .flatten()
                .try_for_each(|&atom| writeln!(out, "#project {}.", names.atom(atom))),
        }
    }

    /// The atoms' names, for a person to read.
    pub fn names(&self, pool: &Pool) -> Names {
        self.names_by(Printer::new(pool, Dialect::Asp))
    }

    fn names_by(&self, mut printer: Printer) -> Names {
        let pool = printer.pool();
        let mut of_atoms = vec![String::new(); self.program().atom_count()];
        let mut auxiliary = "_aux".to_owned();
        while self.predicates.iter().any(|(signature, _)| pool.name(signature.name) == auxiliary) {
            auxiliary.insert(0, '_');
        }
        for (table, signature) in self.own_predicates() {
            for (arguments, atom) in table.named() {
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
            for (arguments, _) in rows(table, 0).filter(|row| row.1 == Truth::True) {
                writeln!(out, "{}.", text(signature, arguments))?;
            }
        }
        let names = self.names_by(Printer::verbatim(pool));
        let hides =
            self.is_narrowed || names.auxiliary.contains(&true) || self.program().projection() == Some(&[]);
        self.program().stated_rules(0).try_for_each(|rule| writeln!(out, "{}", names.rule(rule)))?;
        self.write_declarations(&names, out)?;
        for (priority, weighted) in self.program().objectives() {
            writeln!(
                out,
                "#minimize {{ {} }}.",
                names.elements(weighted, self.program().cost_scale(), &format!("@{priority}"))
            )?;
        }
        for signature in self.headless_predicates() {
            writeln!(out, "#defined {}/{}.", text(signature, &[]), signature.arity)?;
        }
        if hides {
            writeln!(out, "#show.")?;
            let shown = self
                .predicates
                .iter()
                .zip(&self.tables)
                .filter(|(own, table)| own.1 && table.rows.count() > 0);
            for (&(signature, _), _) in shown {
                writeln!(out, "#show {}/{}.", text(signature, &[]), signature.arity)?;
            }
        }
        for &(term, truth) in &self.shown_terms {
            let condition =
                truth.literal().map_or_else(|| "#true".to_owned(), |literal| names.literal(literal));
            writeln!(out, "#show {} : {condition}.", printer.text(term))?;
        }
        for totals in &self.shown_totals {
            writeln!(out, "{}", names.computed(&totals.text(&mut printer)))?;
        }
        Ok(())
    }
}

/// A number as the ASP dialect reads it back, where `1/3` would be 0.
fn number(value: &RBig) -> String {
    match Fractions::Decimal.decimal(value) {
        Some(decimal) => decimal,
        None if value.denominator().is_one() => value.to_string(),
        None => format!("'/'({},{})", value.numerator(), value.denominator()),
    }
}
