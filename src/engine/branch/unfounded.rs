//! Falsifies the atoms that only a positive loop could derive.
//!
//! The residual program already gives each true atom a rule that applies. With this check too, `L⁺`
//! is stable once no atom is open, which is line 2 of the template. Made at every node, the check
//! also prunes. It is linear in the rules on positive loops, so a tight program pays nothing.

use index_vec::{IndexVec, index_vec};

use super::residual::{Cause, Conflict, Residual};
use crate::engine::rules::{RuleId, Rules};
use crate::graph::Graph;
use crate::ground::propositional::Atom;

pub struct Loops {
    /// The atoms on positive loops.
    atoms: Vec<Atom>,
    component: Vec<u32>,
    /// For each rule, its premises in the component of its head.
    recursive: IndexVec<RuleId, u32>,
}

impl Loops {
    pub fn new(rules: &Rules) -> Self {
        let edges = rules.atoms().flat_map(|head| {
            let premises = rules.defining(head).flat_map(|rule| rules.premises(rule));
            premises.map(move |premise| (head.index() as u32, premise.index() as u32))
        });
        let components = Graph::new(rules.atom_count(), edges).components();
        let looping = components.iter().filter(|members| members.len() > 1).flatten();
        let atoms = looping.map(|&index| Atom::new(index as usize)).collect();
        let component = components.of;
        let recursive = rules.ids().map(|rule| {
            let home = rules.head(rule).map(|head| component[head.index()]);
            rules.premises(rule).filter(|premise| Some(component[premise.index()]) == home).count() as u32
        });
        Self { atoms, recursive: recursive.collect(), component }
    }
}

pub struct Unfounded<'a> {
    loops: &'a Loops,
    /// For each rule, its recursive premises that are not yet founded.
    waiting: IndexVec<RuleId, u32>,
    founded: IndexVec<Atom, bool>,
    ready: Vec<RuleId>,
}

impl<'a> Unfounded<'a> {
    pub fn new(loops: &'a Loops) -> Self {
        let founded = index_vec![false; loops.component.len()];
        Self { loops, waiting: loops.recursive.clone(), founded, ready: Vec::new() }
    }

    pub fn falsify(&mut self, residual: &mut Residual) -> Result<(), Conflict> {
        loop {
            self.mark_founded(residual);
            let before = residual.trail().len();
            let unfounded = self.loops.atoms.iter().filter(|&&atom| !self.founded[atom]);
            residual.extend(unfounded.map(|atom| atom.negative()), Cause::Unfounded)?;
            if residual.trail().len() == before {
                return Ok(());
            }
        }
    }

    fn mark_founded(&mut self, residual: &mut Residual) {
        let (rules, Loops { atoms, component, recursive }) = (residual.rules, self.loops);
        for &atom in atoms {
            self.founded[atom] = false;
            residual.work += rules.defining(atom).len() as u64;
            for rule in rules.defining(atom) {
                self.waiting[rule] = recursive[rule];
                if recursive[rule] == 0 {
                    self.ready.push(rule);
                }
            }
        }
        while let Some(rule) = self.ready.pop() {
            let Some(atom) = rules.head(rule).filter(|_| !residual.is_blocked(rule)) else { continue };
            if std::mem::replace(&mut self.founded[atom], true) {
                continue;
            }
            for user in rules.using(atom.positive()) {
                if rules.head(user).is_some_and(|head| component[head.index()] == component[atom.index()]) {
                    self.waiting[user] -= 1;
                    if self.waiting[user] == 0 {
                        self.ready.push(user);
                    }
                }
            }
        }
    }
}
