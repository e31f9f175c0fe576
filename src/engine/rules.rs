//! Normal rules and constraints, indexed by head and by body literal, for the engines that take no choices,
//! disjunctions or weight bodies.
//!
//! As in Proposition 1 of Lonc and Truszczyński, tautologies are gone and a rule that negates its own
//! head is a constraint. So the atoms of a rule all differ, and a program has the same stable models.

use index_vec::IndexVec;

use super::{End, Refusal};
use crate::graph::Graph;
use crate::ground::normal::{Untranslated, normalize};
use crate::ground::propositional::{Atom, GroundProgram, Literal};
use crate::limits::Limits;

index_vec::define_index_type! {
    pub struct RuleId = u32;
}

pub struct Rules {
    atoms: usize,
    heads: IndexVec<RuleId, Option<Atom>>,
    /// Where each body starts in `literals`, and where the last ends.
    starts: Vec<u32>,
    literals: Vec<Literal>,
    by_head: Graph,
    by_literal: Graph,
}

fn slot(literal: Literal) -> u32 {
    2 * literal.atom().index() as u32 + u32::from(literal.is_positive())
}

impl Rules {
    /// The program's atoms keep their numbers. Each assumption becomes a constraint.
    pub fn new(program: &GroundProgram, assumptions: &[Literal], limits: &Limits) -> Result<Self, End> {
        let normal = normalize(program, limits).map_err(|failure| match failure {
            Untranslated::HeadCycle => End::Refused(Refusal::HeadCycle),
            Untranslated::Stopped(stop) => End::Stopped(stop),
        })?;
        let (mut heads, mut starts, mut literals) = (IndexVec::new(), vec![0], Vec::new());
        let mut add = |head: Option<Atom>, body: &[Literal]| {
            heads.push(head);
            literals.extend_from_slice(body);
            starts.push(literals.len() as u32);
        };
        let mut body = Vec::new();
        for (number, rule) in normal.rules().enumerate() {
            if number % (1 << 14) == 0 {
                limits.check().map_err(End::Stopped)?;
            }
            let head = rule.head.atoms()[0];
            body.clear();
            body.extend(rule.body.literals());
            body.sort_unstable();
            body.dedup();
            if !body.contains(&head.positive()) && body.windows(2).all(|pair| pair[0] != !pair[1]) {
                add(Some(head).filter(|head| !body.contains(&head.negative())), &body);
            }
        }
        assumptions.iter().for_each(|&literal| add(None, &[!literal]));

        let atoms = normal.atom_count();
        let defined =
            (0..).zip(&heads).filter_map(|(rule, head)| Some((head.as_ref()?.index() as u32, rule)));
        let by_head = Graph::new(atoms, defined);
        let uses = (0..).zip(starts.windows(2)).flat_map(|(rule, ends)| {
            literals[ends[0] as usize..ends[1] as usize].iter().map(move |&literal| (slot(literal), rule))
        });
        let by_literal = Graph::new(2 * atoms, uses);
        Ok(Self { atoms, heads, starts, literals, by_head, by_literal })
    }

    pub fn atom_count(&self) -> usize {
        self.atoms
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> + Clone + use<> {
        (0..self.atoms).map(Atom::new)
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = RuleId> + Clone + use<> {
        self.heads.indices()
    }

    /// `None` for a constraint.
    #[inline]
    pub fn head(&self, rule: RuleId) -> Option<Atom> {
        self.heads[rule]
    }

    #[inline]
    pub fn body(&self, rule: RuleId) -> &[Literal] {
        &self.literals[self.starts[rule.index()] as usize..self.starts[rule.index() + 1] as usize]
    }

    /// The atoms of the positive body.
    pub fn premises(&self, rule: RuleId) -> impl Iterator<Item = Atom> + Clone {
        self.body(rule).iter().filter(|literal| literal.is_positive()).map(|literal| literal.atom())
    }

    /// The atoms of the negative body.
    pub fn blockers(&self, rule: RuleId) -> impl Iterator<Item = Atom> + Clone {
        self.body(rule).iter().filter(|literal| !literal.is_positive()).map(|literal| literal.atom())
    }

    #[inline]
    pub fn defining(&self, atom: Atom) -> impl ExactSizeIterator<Item = RuleId> + Clone {
        self.by_head.successors(atom.index() as u32).iter().copied().map(RuleId::from_raw)
    }

    /// The rules and constraints that have the literal in their bodies.
    #[inline]
    pub fn using(&self, literal: Literal) -> impl ExactSizeIterator<Item = RuleId> + Clone {
        self.by_literal.successors(slot(literal)).iter().copied().map(RuleId::from_raw)
    }
}
