//! The minimality check for a component that has a head cycle, after Gebser, Kaufmann and Schaub, "Advanced
//! conflict-driven disjunctive answer set solving".
//!
//! Deciding whether a model of such a component is stable is coNP-complete, so source pointers cannot do it.
//! A second solver looks for a smaller model of the reduct. It is built once, takes the candidate as
//! assumptions, and keeps what it learns. The atoms that a smaller model leaves out are an unfounded set, whose
//! loop clause refutes the candidate.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lit, Solver, Var, Verdict};
use crate::limits::{Limits, Stop};

index_vec::define_index_type! {
    /// An atom of a [`Component`].
    pub struct Member = u32;
}

/// A part of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operand {
    /// A positive occurrence of an atom of the component.
    Member(Member),
    /// A negated literal, or an atom of another component. The reduct keeps its value in the candidate.
    Fixed(Lit),
}

/// One of the heads holds if the weights of the true operands, which are all positive, reach the bound.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Rule {
    heads: Vec<Operand>,
    /// The rule has one head, and applies only if the candidate has that.
    is_choice: bool,
    bound: i64,
    body: Vec<(Operand, i64)>,
}

/// Some atoms, and all the rules that can derive them. It has to include each positive loop that it touches.
#[derive(Clone, Debug, Default)]
pub struct Component {
    atoms: IndexVec<Member, Lit>,
    rules: Vec<Rule>,
}

impl Component {
    /// Adds an atom that is true in the candidates in which the literal is.
    pub fn add_atom(&mut self, lit: Lit) -> Member {
        self.atoms.push(lit)
    }

    pub fn add_rule(&mut self, heads: &[Operand], bound: i64, body: &[(Operand, i64)]) {
        self.rules.push(Rule { heads: heads.to_vec(), is_choice: false, bound, body: body.to_vec() });
    }

    pub fn add_choice(&mut self, head: Member, bound: i64, body: &[(Operand, i64)]) {
        let heads = vec![Operand::Member(head)];
        self.rules.push(Rule { heads, is_choice: true, bound, body: body.to_vec() });
    }

    pub fn lit(&self, operand: Operand) -> Lit {
        match operand {
            Operand::Member(member) => self.atoms[member],
            Operand::Fixed(lit) => lit,
        }
    }

    /// The loop clause of an unfounded set. All its literals are false in the candidate.
    fn loop_clause(&self, unfounded: &IndexVec<Member, bool>, candidate: &Solver) -> Vec<Lit> {
        let is_unfounded = |operand| matches!(operand, Operand::Member(member) if unfounded[member]);
        let is_false = |&lit: &Lit| candidate.value(lit) == Some(false);
        let atoms = self.atoms.iter().zip(unfounded).filter(|atom| *atom.1).map(|atom| !*atom.0);
        let mut clause = Vec::from_iter(atoms.min_by_key(|lit| candidate.level_of(lit.var())));
        let (mut taken, mut lost) = (FxHashSet::from_iter(clause.clone()), Vec::new());
        for rule in self.rules.iter().filter(|rule| rule.heads.iter().any(|&head| is_unfounded(head))) {
            let external = rule.body.iter().filter(|term| !is_unfounded(term.0));
            let mut slack = external.clone().map(|term| term.1).sum::<i64>() - rule.bound;
            if slack < 0 {
                continue;
            }
            // A true head outside the set blocks the rule by itself, as if it weighed more than the slack.
            let rivals = rule.heads.iter().filter(|&&head| !is_unfounded(head));
            lost.clear();
            lost.extend(external.map(|&(operand, weight)| (self.lit(operand), weight)));
            lost.extend(rivals.map(|&head| (!self.lit(head), slack + 1)));
            lost.retain(|term| is_false(&term.0));
            // Literals that the clause has already keep it short, and those of low levels let it jump far.
            lost.sort_by_key(|&(lit, _)| (!taken.contains(&lit), candidate.level_of(lit.var())));
            for &(lit, weight) in &lost {
                if taken.insert(lit) {
                    clause.push(lit);
                }
                slack -= weight;
                if slack < 0 {
                    break;
                }
            }
            debug_assert!(slack < 0, "an unfounded set has no external support");
        }
        clause
    }
}

/// The solver that looks for a smaller model of one component.
#[derive(Clone)]
pub struct MinimalityCheck {
    component: Component,
    tester: Solver,
    /// The candidate's variables, each with its copy in the tester, but for those that are fixed for good.
    inputs: Vec<(Var, Var)>,
    /// For each atom, the tester's literal for being in the candidate and not in the smaller model.
    dropped: IndexVec<Member, Lit>,
    /// The assumptions of the latest candidate that passed.
    passed: Option<Vec<Lit>>,
}

impl MinimalityCheck {
    pub fn new(mut component: Component) -> Self {
        // A caller that goes atom by atom gives a disjunction once for each head.
        for rule in component.rules.iter_mut().filter(|rule| rule.heads.len() > 1) {
            rule.heads.sort_unstable();
            rule.body.sort_unstable();
        }
        let mut seen = FxHashSet::default();
        component.rules.retain(|rule| rule.heads.len() == 1 || seen.insert(rule.clone()));
        let (mut tester, mut inputs, mut copies) = (Solver::new(), Vec::new(), FxHashMap::default());
        copies.insert(Lit::TRUE.var(), Lit::TRUE.var());
        let mut copy = |tester: &mut Solver, lit: Lit| {
            let var = *copies.entry(lit.var()).or_insert_with(|| {
                let var = tester.new_var();
                inputs.push((lit.var(), var));
                var
            });
            var.with_value(lit.is_positive())
        };
        let (mut kept, mut dropped) = (IndexVec::<Member, Lit>::new(), IndexVec::new());
        for &lit in &component.atoms {
            let (given, smaller) = (copy(&mut tester, lit), tester.new_var().positive());
            tester.add_clause(&[!smaller, given]);
            kept.push(smaller);
            dropped.push(tester.conjunction(&[given, !smaller]));
        }
        tester.add_clause(dropped.as_raw_slice());
        for Rule { heads, is_choice, bound, body } in &component.rules {
            let mut clause = Vec::new();
            if *is_choice {
                clause.push(!copy(&mut tester, component.lit(heads[0])));
            }
            let mut reduced = |operand| match operand {
                Operand::Member(member) => kept[member],
                Operand::Fixed(lit) => copy(&mut tester, lit),
            };
            clause.extend(heads.iter().map(|&head| reduced(head)));
            let body: Vec<_> = body.iter().map(|&(operand, weight)| (reduced(operand), weight)).collect();
            if *bound == body.iter().map(|term| term.1).sum::<i64>() {
                clause.extend(body.iter().map(|term| !term.0));
            } else {
                clause.push(!tester.at_least(*bound, &body));
            }
            tester.add_clause(&clause);
        }
        Self { component, tester, inputs, dropped, passed: None }
    }

    /// Tests the solver's assignment, which has to satisfy the component's rules and give all their literals a
    /// value. If it is not minimal, the solver gets a clause that it violates.
    pub fn passes(&mut self, candidate: &mut Solver, limits: &Limits) -> Result<bool, Stop> {
        let mut assumptions = Vec::with_capacity(self.inputs.len());
        self.inputs.retain(|&(own, copy)| {
            let lit = copy.with_value(candidate.value(own.positive()).expect("the component is assigned"));
            let is_open = candidate.level_of(own) > 0;
            if is_open {
                assumptions.push(lit);
            } else {
                self.tester.backtrack(0);
                self.tester.add_clause(&[lit]);
                self.passed = None;
            }
            is_open
        });
        if self.passed.as_ref() == Some(&assumptions) {
            return Ok(true);
        }
        if self.tester.solve(&assumptions, limits)? != Verdict::Satisfiable {
            self.passed = Some(assumptions);
            return Ok(true);
        }
        let unfounded = self.dropped.iter().map(|&lit| self.tester.value(lit) == Some(true)).collect();
        candidate.add_redundant_clause(&self.component.loop_clause(&unfounded, candidate));
        Ok(false)
    }
}

impl Solver {
    /// From now on a search accepts a total assignment only if it is a minimal model of the component's reduct.
    /// No clauses are added: that it is a model is the caller's concern.
    pub fn require_minimal(&mut self, component: Component) {
        let check = MinimalityCheck::new(component);
        self.freeze(&check.inputs.iter().map(|&(own, _)| own.positive()).collect::<Vec<_>>());
        self.minimality_checks().push(check);
    }

    /// Runs the checks on a total assignment, up to the first that fails.
    pub(super) fn is_minimal(&mut self, limits: &Limits) -> Result<bool, Stop> {
        let mut checks = std::mem::take(self.minimality_checks());
        let failure = checks.iter_mut().map(|check| check.passes(self, limits)).find(|it| *it != Ok(true));
        *self.minimality_checks() = checks;
        failure.unwrap_or(Ok(true))
    }
}
