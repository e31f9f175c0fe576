//! Refuses the two kinds of positive loop whose stable models lie beyond normal programs.
//!
//! Both are judged on the ground program, so recursion between predicates that never leads from an
//! atom back to itself is accepted.

use super::error::{Cause, Grounded};
use super::formula::{Formulas, Truth};
use crate::graph::Graph;
use crate::ground::propositional::{Atom, Body, GroundProgram};
use crate::syntax::Span;

/// Collects what has to be checked, as the ground program is made.
#[derive(Default)]
pub struct LoopCheck {
    hazards: Vec<Hazard>,
    /// The disjunctive ground rules, by number.
    disjunctions: Vec<(usize, Span)>,
    /// The atoms of each disjunction that has conditions, and so was shifted before grounding.
    shifted: Vec<(Vec<Atom>, Span)>,
}

/// A formula that is not monotone. It was translated as if the hindering atoms were negated, which is
/// right unless both a helping and a hindering one depend on the formula.
struct Hazard {
    formula: Atom,
    helping: Vec<Atom>,
    hindering: Vec<Atom>,
    cause: Cause,
    span: Span,
}

fn positive_atoms(parts: &[Truth]) -> Vec<Atom> {
    let literals = parts.iter().filter_map(|part| part.literal());
    literals.filter(|literal| literal.is_positive()).map(|literal| literal.atom()).collect()
}

impl LoopCheck {
    /// Records a formula that may not be monotone, with the error for that case. Returns the formula to use.
    pub fn watch(
        &mut self,
        formulas: &mut Formulas,
        formula: Truth,
        [helping, hindering]: [&[Truth]; 2],
        (cause, span): (Cause, Span),
    ) -> Truth {
        let Some(literal) = formula.literal().filter(|_| !formulas.surveying) else { return formula };
        let (helping, hindering) = (positive_atoms(helping), positive_atoms(hindering));
        if helping.is_empty() || hindering.is_empty() {
            return formula;
        }
        let formula = formulas.program.atom_for(Body::Conjunction(&[literal]));
        self.hazards.push(Hazard { formula, helping, hindering, cause, span });
        Truth::Open(formula.positive())
    }

    pub fn note_disjunction(&mut self, rule: usize, span: Span) {
        self.disjunctions.push((rule, span));
    }

    pub fn note_shifted(&mut self, atoms: Vec<Atom>, span: Span) {
        self.shifted.push((atoms, span));
    }

    pub fn check(&self, program: &GroundProgram) -> Grounded<()> {
        if self.hazards.is_empty() && self.disjunctions.is_empty() && self.shifted.is_empty() {
            return Ok(());
        }
        let node = |atom: Atom| atom.index() as u32;
        // A rule is a node between its head and its body, which keeps the edges linear in number.
        let rules = (program.atom_count() as u32..).zip(program.rules()).flat_map(|(between, rule)| {
            let heads = rule.head.atoms().iter().map(move |&head| (node(head), between));
            heads.chain(rule.body.positive_atoms().map(move |atom| (between, node(atom))))
        });
        let hazards = self.hazards.iter().flat_map(|hazard| {
            hazard.helping.iter().chain(&hazard.hindering).map(|&atom| (node(hazard.formula), node(atom)))
        });
        let components =
            Graph::new(program.atom_count() + program.rule_count(), rules.chain(hazards)).components();
        let component = |atom: &Atom| components.of[atom.index()];
        for hazard in &self.hazards {
            let on_loop =
                |atoms: &[Atom]| atoms.iter().any(|atom| component(atom) == component(&hazard.formula));
            if on_loop(&hazard.helping) && on_loop(&hazard.hindering) {
                return Err(hazard.cause.clone().at(hazard.span));
            }
        }
        let plain = self.disjunctions.iter().map(|&(rule, span)| (program.rule(rule).head.atoms(), span));
        for (atoms, span) in plain.chain(self.shifted.iter().map(|(atoms, span)| (&atoms[..], *span))) {
            let mut heads: Vec<_> = atoms.iter().map(component).collect();
            heads.sort_unstable();
            if heads.windows(2).any(|pair| pair[0] == pair[1]) {
                return Err(Cause::HeadCycle.at(span));
            }
        }
        Ok(())
    }
}
