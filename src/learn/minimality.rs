//! The minimality check for a component that has a head cycle, after Gebser, Kaufmann and Schaub, "Advanced
//! conflict-driven disjunctive answer set solving".
//!
//! Deciding whether a model of such a component is stable is coNP-complete, so source pointers cannot do it.
//! A second solver, the *tester*, looks for an unfounded set that has a true atom. It is built once, is told by
//! assumptions which literals of the candidate are false, and keeps what it learns. The set's loop clause refutes the
//! candidate. The tester also takes a partial candidate, and is asked for the lowest decision level that has such a
//! set, since that clause refutes many more.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lit, Solver, Verdict};
use crate::limits::{Limits, Stop};

/// The conflicts that the tester may spend on a partial candidate.
const PATIENCE: u64 = 200;
/// A conflict may make the tester take all its assumptions again. After about this many, it goes on in a copy that
/// has them as facts, and whose learnt clauses are then lost.
const MOST_ASSUMED: usize = 1 << 15;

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

    /// Only what a rule can support matters here, so a choice is given as a normal rule for each of its atoms.
    pub fn add_rule(&mut self, heads: &[Operand], bound: i64, body: &[(Operand, i64)]) {
        self.rules.push(Rule { heads: heads.to_vec(), bound, body: body.to_vec() });
    }

    pub fn lit(&self, operand: Operand) -> Lit {
        match operand {
            Operand::Member(member) => self.atoms[member],
            Operand::Fixed(lit) => lit,
        }
    }

    /// The loop clause of an unfounded set. All its literals are false in the candidate, up to this level.
    fn loop_clause(&self, unfounded: &IndexVec<Member, bool>, candidate: &Solver, level: u32) -> Vec<Lit> {
        let is_unfounded = |operand| matches!(operand, Operand::Member(member) if unfounded[member]);
        let is_false = |&lit: &Lit| is_false_at(candidate, lit, level);
        let atoms = self.atoms.iter().zip(unfounded).filter(|atom| *atom.1).map(|atom| !*atom.0);
        let mut clause =
            Vec::from_iter(atoms.filter(is_false).min_by_key(|lit| candidate.level_of(lit.var())));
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

fn is_false_at(candidate: &Solver, lit: Lit, level: u32) -> bool {
    candidate.value(lit) == Some(false) && candidate.level_of(lit.var()) <= level
}

/// The tester of one component.
#[derive(Clone)]
pub struct MinimalityCheck {
    component: Component,
    tester: Solver,
    /// The candidate's literals, each with the tester's for its being false, but for those that are fixed for good.
    inputs: Vec<(Lit, Lit)>,
    /// For each atom, the tester's literal for being in the set.
    unfounded: IndexVec<Member, Lit>,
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
        let (mut tester, mut inputs, mut known) = (Solver::new(), Vec::new(), FxHashMap::default());
        let mut is_false = |tester: &mut Solver, lit: Lit| {
            *known.entry(lit).or_insert_with(|| {
                inputs.push((lit, tester.new_var().positive()));
                inputs[inputs.len() - 1].1
            })
        };
        let unfounded: IndexVec<Member, Lit> =
            component.atoms.iter().map(|_| tester.new_var().positive()).collect();
        // An atom is `lost` to a body if it is false or in the set, and `stands` if it is true and not in it.
        let (mut lost, mut stands, mut violated) =
            (IndexVec::<Member, _>::new(), IndexVec::<Member, _>::new(), Vec::new());
        for (&atom, &inside) in component.atoms.iter().zip(&unfounded) {
            let [absent, present] = [atom, !atom].map(|lit| is_false(&mut tester, lit));
            tester.add_clause(&[!absent, !inside]);
            tester.prefer(inside);
            lost.push(!tester.conjunction(&[!absent, !inside]));
            stands.push(tester.conjunction(&[present, !inside]));
            violated.push(tester.conjunction(&[present, inside]));
        }
        tester.add_clause(&violated);
        for Rule { heads, bound, body } in &component.rules {
            let (mut clause, mut outside) = (Vec::new(), Vec::new());
            for &head in heads {
                match head {
                    Operand::Member(member) => {
                        outside.push(!unfounded[member]);
                        clause.extend((heads.len() > 1).then_some(stands[member]));
                    }
                    Operand::Fixed(lit) => clause.push(is_false(&mut tester, !lit)),
                }
            }
            let loss = |&(operand, weight): &(Operand, i64)| match operand {
                Operand::Member(member) => (lost[member], weight),
                Operand::Fixed(lit) => (is_false(&mut tester, lit), weight),
            };
            let losses: Vec<_> = body.iter().map(loss).collect();
            match body.iter().map(|term| term.1).sum::<i64>() - bound {
                0 => clause.extend(losses.iter().map(|term| term.0)),
                slack => clause.push(tester.at_least(slack + 1, &losses)),
            }
            clause.push(tester.conjunction(&outside));
            tester.add_clause(&clause);
        }
        Self { component, tester, inputs, unfounded, passed: None }
    }

    /// What the tester is told of the candidate up to a level.
    fn assumptions(&self, candidate: &Solver, level: u32) -> Vec<Lit> {
        self.inputs
            .iter()
            .map(|&(own, input)| input.negated_if(!is_false_at(candidate, own, level)))
            .collect()
    }

    /// An unfounded set under the assumptions, if one is found within so many conflicts.
    fn search(
        &mut self,
        assumptions: &[Lit],
        conflicts: u64,
        limits: &Limits,
    ) -> Result<Option<IndexVec<Member, bool>>, Stop> {
        let shared = conflicts.min((MOST_ASSUMED / (1 + assumptions.len())) as u64);
        self.tester.rewind(assumptions);
        let (mut verdict, mut copy) = (self.tester.resume(assumptions, shared, limits)?, None);
        if verdict.is_none() && shared < conflicts {
            let tester = copy.insert(self.tester.fork());
            tester.backtrack(0);
            assumptions.iter().for_each(|&lit| tester.add_clause(&[lit]));
            verdict = tester.resume(&[], conflicts - shared, limits)?;
        }
        let tester = copy.as_ref().unwrap_or(&self.tester);
        let is_inside = |&lit: &Lit| tester.value(lit) == Some(true);
        Ok((verdict == Some(Verdict::Satisfiable)).then(|| self.unfounded.iter().map(is_inside).collect()))
    }

    /// Tests the solver's assignment, which has to satisfy the component's rules and give all their literals a
    /// value. If it is not minimal, the solver gets a clause that it violates.
    pub fn passes(&mut self, candidate: &mut Solver, limits: &Limits) -> Result<bool, Stop> {
        for (own, input) in self.inputs.extract_if(.., |input| candidate.level_of(input.0.var()) == 0) {
            self.tester.backtrack(0);
            self.tester.add_clause(&[input.negated_if(!is_false_at(candidate, own, 0))]);
            self.passed = None;
        }
        let assumptions = self.assumptions(candidate, candidate.level());
        if self.passed.as_ref() == Some(&assumptions) {
            return Ok(true);
        }
        let Some(set) = self.search(&assumptions, u64::MAX, limits)? else {
            self.passed = Some(assumptions);
            return Ok(true);
        };
        let mut clause = self.component.loop_clause(&set, candidate, candidate.level());
        let level_of =
            |clause: &[Lit]| clause.iter().map(|lit| candidate.level_of(lit.var())).max().unwrap_or(0);
        let mut lowest = 0;
        while lowest < level_of(&clause) {
            let level = lowest.midpoint(level_of(&clause));
            match self.search(&self.assumptions(candidate, level), PATIENCE, limits)? {
                Some(set) => clause = self.component.loop_clause(&set, candidate, level),
                None => lowest = level + 1,
            }
        }
        candidate.add_redundant_clause(&clause);
        Ok(false)
    }
}

impl Solver {
    /// From now on a search accepts a total assignment only if it is a minimal model of the component's reduct.
    /// No clauses are added: that it is a model is the caller's concern.
    pub fn require_minimal(&mut self, component: Component) {
        let check = MinimalityCheck::new(component);
        self.freeze(&check.inputs.iter().map(|&(own, _)| own).collect::<Vec<_>>());
        self.minimality_checks().push(check);
    }

    /// Has the atoms of those components decided first, and to false, since a small candidate is likelier to be minimal.
    pub fn prefer_small_candidates(&mut self) {
        let checks = self.minimality_checks().iter();
        let atoms: Vec<Lit> = checks.flat_map(|check| &check.component.atoms).copied().collect();
        for atom in atoms.into_iter().filter(|atom| atom.var() != Lit::TRUE.var()) {
            self.prefer(!atom);
            self.suggest(atom.var(), 0.5);
        }
    }

    /// Runs the checks on a total assignment, up to the first that fails.
    pub(super) fn is_minimal(&mut self, limits: &Limits) -> Result<bool, Stop> {
        let mut checks = std::mem::take(self.minimality_checks());
        let failure = checks.iter_mut().map(|check| check.passes(self, limits)).find(|it| *it != Ok(true));
        *self.minimality_checks() = checks;
        failure.unwrap_or(Ok(true))
    }
}
