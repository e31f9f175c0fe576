//! Writes a grounding as a program of the ASP dialect that has the same models and shows the same.
//!
//! An atom that stands for none of the source's is written `aux(N)`, with as many `_` before it as
//! make the name new.

use std::io::{self, Write};

use super::formula::Truth;
use super::grounding::{Grounding, rows};
use super::table::TableId;
use crate::ground::propositional::{Atom, Body, Head, Literal, Weighted};
use crate::program::Signature;
use crate::syntax::Dialect;
use crate::term::{Cell, Pool, Printer};

struct Names {
    of_atoms: Vec<String>,
}

impl Names {
    fn atom(&self, atom: Atom) -> &str {
        &self.of_atoms[atom.index()]
    }

    fn literal(&self, literal: Literal) -> String {
        format!("{}{}", if literal.is_positive() { "" } else { "not " }, self.atom(literal.atom()))
    }

    /// Each element has its position in its tuple, so that equal weights all count.
    fn elements(&self, weighted: &[Weighted], priority: &str) -> String {
        let element = |(position, &(literal, weight))| {
            format!("{weight}{priority},{position} : {}", self.literal(literal))
        };
        weighted.iter().enumerate().map(element).collect::<Vec<_>>().join("; ")
    }

    fn rule(&self, out: &mut impl Write, head: Head, body: Body) -> io::Result<()> {
        let atoms: Vec<_> = head.atoms().iter().map(|&atom| self.atom(atom)).collect();
        let head = match head {
            Head::Choice(_) => format!("{{ {} }}", atoms.join("; ")),
            Head::Disjunction(_) => atoms.join(" | "),
        };
        let body = match body {
            Body::Conjunction([]) if head.is_empty() => "#true".to_owned(),
            Body::Conjunction([]) => return writeln!(out, "{head}."),
            Body::Conjunction(literals) => {
                literals.iter().map(|&each| self.literal(each)).collect::<Vec<_>>().join(", ")
            }
            Body::AtLeast(bound, weighted) => {
                format!("#sum {{ {} }} >= {bound}", self.elements(weighted, ""))
            }
        };
        writeln!(out, "{head}{}:- {body}.", if head.is_empty() { "" } else { " " })
    }
}

impl Grounding<'_> {
    pub fn write_text(&self, pool: &Pool, out: &mut impl Write) -> io::Result<()> {
        let mut printer = Printer::new(pool, Dialect::Asp);
        let mut text = |signature: Signature, arguments: &[Cell]| {
            let mut text = String::new();
            signature.write(&mut printer, &mut text, arguments);
            text
        };
        let mut of_atoms = vec![String::new(); self.program().atom_count()];
        let mut auxiliary = "_aux".to_owned();
        while self.source.predicates.iter().any(|predicate| pool.name(predicate.signature.name) == auxiliary)
        {
            auxiliary.insert(0, '_');
        }
        for (id, predicate) in (0..).zip(&self.source.predicates).filter(|(_, each)| !each.signature.prelude)
        {
            for (arguments, atom) in self.tables[TableId(id)].named() {
                of_atoms[atom.index()] = text(predicate.signature, arguments);
            }
            for (arguments, _) in rows(&self.tables, TableId(id)).filter(|row| row.1 == Truth::True) {
                writeln!(out, "{}.", text(predicate.signature, arguments))?;
            }
        }
        let hides = self.source.narrowed || of_atoms.iter().any(String::is_empty);
        for (number, name) in of_atoms.iter_mut().enumerate().filter(|(_, name)| name.is_empty()) {
            *name = format!("{auxiliary}({number})");
        }
        let names = Names { of_atoms };
        self.program().rules().try_for_each(|rule| names.rule(out, rule.head, rule.body))?;
        for (priority, weighted) in self.program().objectives() {
            writeln!(out, "#minimize {{ {} }}.", names.elements(weighted, &format!("@{priority}")))?;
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
