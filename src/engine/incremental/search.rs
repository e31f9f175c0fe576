//! The branching of phase three: a depth-first search that can be paused, and can give a branch away.

use std::sync::{Arc, OnceLock};

use super::bound::{Assignment, Indexed, literal};
use super::work::{Budget, Work};
use crate::graph::Graph;
use crate::ground::propositional::{Atom, GroundProgram, Head, Literal};

/// The old model that a search repairs. Such a search cuts the graph, and so need not find every model.
#[derive(Clone)]
pub struct Guide {
    /// It lacks the atoms that shifting adds.
    pub old: Vec<bool>,
    /// The atoms that the change bears on directly.
    pub sources: Vec<Atom>,
}

#[derive(Clone, Copy)]
struct Decision {
    literal: Literal,
    /// Whether the other branch is still for this search to take.
    is_open: bool,
    /// The length of the trail before it, and its place in the order of the atoms.
    trail: usize,
    place: usize,
}

/// The order of branching. It is worked out at the first branch, which many searches never reach.
struct Order {
    first: Vec<Atom>,
    atoms: OnceLock<Vec<Atom>>,
}

impl Order {
    /// After the first atoms come those that are chosen, or negated on a cycle, each after those that it depends on.
    /// Propagation gives all the others their values.
    fn atoms(&self, program: &GroundProgram) -> &[Atom] {
        self.atoms.get_or_init(|| {
            let rules = || (program.atom_count() as u32..).zip(program.rules());
            let mut edges = Vec::new();
            for (between, rule) in rules() {
                edges.extend(rule.head.atoms().iter().map(|head| (head.raw(), between)));
                edges.extend(rule.body.literals().map(|literal| (between, literal.atom().raw())));
            }
            let nodes = program.atom_count() + program.rule_count();
            let component = Graph::new(nodes, edges.iter().copied()).components().of;
            let mut ranks = vec![2u8; program.atom_count()];
            for (between, rule) in rules() {
                let chosen = if let Head::Choice(atoms) = rule.head { atoms } else { &[] };
                let negated =
                    rule.body.literals().filter(|literal| !literal.is_positive()).map(Literal::atom);
                let cyclic = negated.filter(|atom| component[atom.index()] == component[between as usize]);
                cyclic.chain(chosen.iter().copied()).for_each(|atom| ranks[atom.index()] = 1);
            }
            self.first.iter().for_each(|atom| ranks[atom.index()] = 0);
            let mut atoms: Vec<_> = program.atoms().collect();
            atoms.sort_by_key(|atom| (ranks[atom.index()], component[atom.index()]));
            atoms
        })
    }
}

pub enum Step {
    Model(Vec<bool>),
    Exhausted,
    Paused,
    /// The budget is used up, or the program has a head cycle.
    Stuck,
}

#[derive(Clone)]
pub struct Search {
    index: Arc<Indexed>,
    order: Arc<Order>,
    guide: Option<Guide>,
    assignment: Assignment,
    decisions: Vec<Decision>,
    /// The current node has been dealt with.
    must_backtrack: bool,
    budget: Budget,
    /// The count of steps at which it is stuck.
    deadline: u64,
}

impl Search {
    /// It branches on the atoms of `first` before any other.
    pub fn new(program: GroundProgram, first: &[Atom], guide: Option<Guide>, budget: Budget) -> Self {
        let index = Arc::new(Indexed::new(program));
        Self {
            order: Arc::new(Order { first: first.to_vec(), atoms: OnceLock::new() }),
            guide,
            assignment: Assignment::new(&index),
            decisions: Vec::new(),
            must_backtrack: false,
            budget,
            deadline: if index.has_head_cycle { 0 } else { budget.patience(index.size()) },
            index,
        }
    }

    pub fn program(&self) -> &GroundProgram {
        &self.index.program
    }

    /// Whether it has done enough work for a thread to be worth starting.
    pub fn is_long(&self) -> bool {
        self.assignment.steps >= self.budget.slice
    }

    /// Extends the budget, for a model that was wanted.
    pub fn reward(&mut self) {
        let size = self.index.size();
        let most = self.assignment.steps.saturating_add(self.budget.patience(size));
        self.deadline = self.deadline.saturating_add(self.budget.allowance(size)).min(most);
    }

    /// Goes on to the next model, for one slice of steps at most.
    pub fn resume(&mut self, work: &mut Work) -> Step {
        let pause = self.assignment.steps + self.budget.slice;
        loop {
            if std::mem::take(&mut self.must_backtrack) && !self.backtrack() {
                return Step::Exhausted;
            }
            if self.assignment.steps >= self.deadline {
                return Step::Stuck;
            }
            if self.assignment.steps > pause {
                return Step::Paused;
            }
            if self.assignment.propagate(&self.index).is_err() {
                self.must_backtrack = true;
            } else if let Some(checked) = self.assignment.check_a_loop(&self.index) {
                self.must_backtrack = checked.is_err();
            } else if self.assignment.trail().len() == self.index.program.atom_count() {
                self.must_backtrack = true;
                return Step::Model(self.assignment.truth());
            } else if let cut @ 1.. = self.cut() {
                work.atoms_cut += cut;
            } else {
                self.branch();
                work.branches += 1;
            }
        }
    }

    fn branch(&mut self) {
        let order = self.order.atoms(&self.index.program);
        let from = self.decisions.last().map_or(0, |decision| decision.place + 1);
        let place = (from..order.len()).find(|&place| self.assignment.value(order[place]).is_none());
        let place = place.expect("the open atoms come after the last decision");
        let atom = order[place];
        let old = self.guide.as_ref().is_some_and(|guide| guide.old.get(atom.index()) == Some(&true));
        let trail = self.assignment.trail().len();
        self.decide(Decision { literal: literal(atom, old), is_open: true, trail, place });
    }

    fn decide(&mut self, decision: Decision) {
        self.assignment.set(&self.index, decision.literal);
        self.decisions.push(decision);
    }

    fn backtrack(&mut self) -> bool {
        while let Some(last) = self.decisions.pop() {
            if last.is_open {
                self.assignment.undo(&self.index, last.trail);
                self.decide(Decision { literal: !last.literal, is_open: false, ..last });
                return true;
            }
        }
        self.must_backtrack = true;
        false
    }

    /// Gives their old values to the open atoms that no change can reach any more, and counts them. That reads
    /// the whole graph, so it is done only at depths that double.
    fn cut(&mut self) -> u64 {
        let Some(Guide { old, sources }) =
            self.guide.as_ref().filter(|_| self.decisions.len().count_ones() <= 1)
        else {
            return 0;
        };
        let (index, assignment) = (&*self.index, &mut self.assignment);
        let differs = |literal: &&Literal| old.get(literal.atom().index()) != Some(&literal.is_positive());
        let mut changing: Vec<_> =
            assignment.trail().iter().filter(differs).map(|literal| literal.atom()).collect();
        changing.extend(sources.iter().filter(|&&atom| assignment.value(atom).is_none()));
        let mut is_reached = vec![false; index.program.atom_count()];
        while let Some(atom) = changing.pop() {
            if std::mem::replace(&mut is_reached[atom.index()], true) {
                continue;
            }
            for (rule, _) in index.usage(atom.positive()).chain(index.usage(atom.negative())) {
                assignment.steps += 1;
                // A blocked rule can only take away a head that the old model had.
                let may_change = |head: &&Atom| {
                    assignment.value(**head).is_none()
                        && (!assignment.is_blocked(rule) || old.get(head.index()) != Some(&false))
                };
                changing.extend(index.heads(rule).iter().filter(may_change));
            }
        }
        assignment.steps += old.len() as u64;
        let before = assignment.trail().len();
        for (atom, &value) in index.program.atoms().zip(old) {
            if !is_reached[atom.index()] && assignment.value(atom).is_none() {
                assignment.set(index, literal(atom, value));
            }
        }
        (assignment.trail().len() - before) as u64
    }

    /// Gives away the open branch that is nearest to the root.
    pub fn split(&mut self) -> Option<Self> {
        let depth = self.decisions.iter().position(|decision| decision.is_open)?;
        let mut other = self.clone();
        other.decisions.truncate(depth + 1);
        other.backtrack();
        other.must_backtrack = false;
        self.decisions[depth].is_open = false;
        Some(other)
    }

    /// The literals that hold in all that a stuck search has left.
    pub fn assumptions(&self) -> Vec<Literal> {
        self.decisions
            .iter()
            .take_while(|decision| !decision.is_open)
            .map(|decision| decision.literal)
            .collect()
    }

    /// Whether a model of the program lies in what a stuck search has left.
    pub fn has_left(&self, truth: &[bool]) -> bool {
        let departs = |step: &&Decision| truth[step.literal.atom().index()] != step.literal.is_positive();
        self.decisions.iter().find(departs).is_none_or(|decision| decision.is_open)
    }
}
