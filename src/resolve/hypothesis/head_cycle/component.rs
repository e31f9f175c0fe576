//! Writes the rules of a positive loop for the minimality check: disjunctions are joined again, and formulas are
//! saturated.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cycle, Node, Rival};
use crate::learn::{Component, Member, MinimalityCheck, Operand};
use crate::program::completion::{Completion, Role};
use crate::program::saturation::{Disjunct, Formula, Meaning, Rules, join_disjuncts, saturate};
use crate::resolve::hypothesis::Prover;
use crate::resolve::hypothesis::atoms::{AtomId, BodyId, Kind, Literal};

/// For each count of a head with conditions, the bodies that it is in for each atom.
type Shifted = FxHashMap<AtomId, FxHashMap<AtomId, Vec<Vec<Operand>>>>;

impl Prover {
    fn rival(&self, literal: Literal) -> Option<Rival> {
        self.head_cycles.rivals.get(&literal.atom()).copied()
    }

    /// The atoms of a strongly connected component that may be true with no source.
    fn unsourced(&self, nodes: &[Node]) -> Vec<AtomId> {
        let members: FxHashSet<_> = nodes.iter().map(|node| node.id).collect();
        let mut counts = FxHashMap::default();
        let mut is_unsourced = |node: &&Node| {
            let is_on_loop = |literal: Literal| literal.is_positive() && members.contains(&literal.atom());
            let mut rivals = self.premises(node).into_iter().filter_map(|literal| self.rival(literal));
            self.head_cycles.formulas.get(&node.id).is_some_and(|formula| formula.is_mixed(is_on_loop))
                || rivals.any(|rival| match rival {
                    Rival::Atom(atom) => members.contains(&atom),
                    Rival::Count(count) => *counts.entry(count).or_insert_with(|| {
                        let atoms =
                            self.head_cycles.disjuncts[&count].iter().filter_map(|disjunct| disjunct.0);
                        atoms.filter(|atom| members.contains(atom)).count() > 1
                    }),
                })
        };
        nodes.iter().filter(&mut is_unsourced).map(|node| node.id).collect()
    }

    /// The check of a strongly connected component, unless sources decide it.
    pub(super) fn cycle(&mut self, completion: &Completion, nodes: Vec<Node>) -> Option<Cycle> {
        let checked = Some(self.unsourced(&nodes)).filter(|checked| !checked.is_empty())?;
        let (component, members, meanings, read) = Default::default();
        let mut rules = LoopRules { prover: self, component, members, meanings, read };
        for node in &nodes {
            let lit = rules.fixed(Literal::new(node.id, true));
            let member = rules.component.add_atom(rules.component.lit(lit));
            rules.members.insert(node.id, member);
        }
        let mut shifted = Shifted::default();
        for node in &nodes {
            let formula = rules.add_node(node, &mut shifted);
            let is_source = completion[rules.prover.atoms[node.id].owner].role == Role::Source;
            rules.meanings.push((!is_source).then_some(formula));
        }
        for &id in
            checked.iter().filter(|id| rules.prover.head_cycles.formulas.contains_key(id)).collect::<Vec<_>>()
        {
            let member = rules.members[&id];
            let formula = rules.meanings[member].clone().expect("no atom of the program names a formula");
            saturate(&mut rules, Operand::Member(member), &formula, Operand::Member(member));
        }
        shifted.into_iter().for_each(|(count, bodies)| rules.join(count, bodies));
        let LoopRules { component, mut read, .. } = rules;
        let mut seen = FxHashSet::default();
        read.retain(|&atom| seen.insert(atom));
        Some(Cycle { members: nodes, checked, atoms: read, check: MinimalityCheck::new(component) })
    }
}

struct LoopRules<'a> {
    prover: &'a mut Prover,
    component: Component,
    members: FxHashMap<AtomId, Member>,
    /// The formula of each of those that is not an atom of the program.
    meanings: IndexVec<Member, Option<Formula<Operand>>>,
    read: Vec<AtomId>,
}

impl LoopRules<'_> {
    fn fixed(&mut self, literal: Literal) -> Operand {
        self.read.push(literal.atom());
        Operand::Fixed(self.prover.lit(literal))
    }

    fn operand(&mut self, literal: Literal) -> Operand {
        match self.members.get(&literal.atom()) {
            Some(&member) if literal.is_positive() => Operand::Member(member),
            _ => self.fixed(literal),
        }
    }

    /// Adds an atom's rules, and returns the formula that they define it by.
    fn add_node(&mut self, node: &Node, shifted: &mut Shifted) -> Formula<Operand> {
        let mut ways: Vec<_> =
            node.bodies.iter().map(|&body| self.add_body(node.id, body, shifted)).collect();
        if let Kind::Threshold(threshold) = &self.prover.atoms[node.id].kind {
            let (bound, terms) = (threshold.bound, threshold.terms.clone());
            let terms: Vec<_> =
                terms.into_iter().map(|(literal, weight)| (self.operand(literal), weight)).collect();
            self.component.add_rule(&[Operand::Member(self.members[&node.id])], bound, &terms);
            ways.push(Formula::at_least(bound, terms));
        }
        match self.prover.head_cycles.formulas.get(&node.id).cloned() {
            Some(formula) => formula.map(&mut |literal| self.operand(literal)),
            None => Formula::any(ways),
        }
    }

    fn add_body(&mut self, id: AtomId, body: BodyId, shifted: &mut Shifted) -> Formula<Operand> {
        let member = self.members[&id];
        let (mut heads, mut operands, mut alone) = (vec![Operand::Member(member)], Vec::new(), None);
        for literal in self.prover.atoms.literals(body).to_vec() {
            match self.prover.rival(literal) {
                Some(Rival::Atom(rival)) => heads.push(self.operand(Literal::new(rival, true))),
                Some(Rival::Count(count)) => alone = Some((count, literal)),
                None => operands.push(self.operand(literal)),
            }
        }
        if let Some((count, literal)) = alone {
            shifted.entry(count).or_default().entry(id).or_default().push(operands.clone());
            operands.push(self.fixed(literal));
        }
        let terms: Vec<_> = operands.into_iter().map(|operand| (operand, 1)).collect();
        self.component.add_rule(&heads, terms.len() as i64, &terms);
        Formula::at_least(terms.len() as i64, terms)
    }

    fn join(&mut self, count: AtomId, mut bodies: FxHashMap<AtomId, Vec<Vec<Operand>>>) {
        let (mut joined, mut others) = (Vec::new(), Vec::new());
        for (atom, active) in self.prover.head_cycles.disjuncts[&count].clone() {
            let active = self.operand(active);
            match atom.and_then(|atom| bodies.remove_entry(&atom)) {
                Some((atom, bodies)) => {
                    joined.push(Disjunct { atom: Operand::Member(self.members[&atom]), active, bodies })
                }
                None => others.push(active),
            }
        }
        if joined.len() > 1 {
            join_disjuncts(self, &joined, &others);
        }
    }
}

impl Rules for LoopRules<'_> {
    type Literal = Operand;

    fn meaning(&self, operand: Operand) -> Meaning<Operand> {
        let Operand::Member(member) = operand else { return Meaning::Fixed };
        self.meanings[member].clone().map_or(Meaning::Atom, Meaning::Formula)
    }

    fn not(&mut self, operand: Operand) -> Operand {
        Operand::Fixed(!self.component.lit(operand))
    }

    fn at_least(&mut self, bound: i64, terms: &[(Operand, i64)]) -> Operand {
        let lits: Vec<_> =
            terms.iter().map(|&(operand, weight)| (self.component.lit(operand), weight)).collect();
        let atom = Operand::Member(self.component.add_atom(self.prover.solver.at_least(bound, &lits)));
        self.component.add_rule(&[atom], bound, terms);
        atom
    }

    fn add_rule(&mut self, heads: &[Operand], body: &[Operand]) {
        let terms: Vec<_> = body.iter().map(|&operand| (operand, 1)).collect();
        self.component.add_rule(heads, terms.len() as i64, &terms);
    }
}
