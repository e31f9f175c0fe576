//! Classifies predicates once, so that each call pays only for what its predicate needs.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use super::bounds::Side;
use super::dependency::Calls;
use super::{Clause, Completion, Dependency, Role};
use crate::program::{Builtin, Function, Goal, PredicateId};
use crate::syntax::Dialect;
use crate::term::{Cell, Pool, Relation};

/// A predicate is tabled when its proofs, unshared, could have more calls than this.
const LARGE_PROOF: u64 = 2_000;
/// A negated goal counts as no fewer calls than this, since all its proofs are tried.
const LEAST_NEGATION: u64 = LARGE_PROOF / 16;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Recursion {
    #[default]
    None,
    /// Every loop lowers a measure. A call that binds all the positions of one of these needs no table.
    Falling(Vec<Vec<usize>>),
    General,
    Coinductive,
    /// On a loop with both coinductive and inductive cycles, which has no agreed meaning.
    Mixed,
}

#[derive(Clone, Debug, Default)]
pub struct Class {
    /// It depends on a choice or on a loop through negation, so stable models may differ on it.
    /// Otherwise it is *determined*.
    pub open: bool,
    /// It runs as in Prolog. Nothing is known of it from its clauses, and it is taken to have few answers for its inputs.
    pub procedural: bool,
    /// It lies on a loop through `findall/3`, or on a determined one through negation and `inf/2` or `sup/2`.
    /// Such a loop is evaluated call by call: each of those goals waits for a complete table of its own.
    pub reentrant: bool,
    /// Its strongly connected component over all goals, named by its least member.
    pub stratum: u32,
    /// How many strata of open predicates lie below it.
    pub height: u32,
    /// It lies on an odd loop that needs a check.
    pub odd: bool,
    /// Its recursion through positive goals.
    pub recursion: Recursion,
    /// Its strongly connected component over positive goals, named by its least member.
    pub component: u32,
    /// It is the set of elements of an aggregate.
    pub collected: bool,
    /// It is the elements of a determined `findall/3`, so its table has an answer for each proof.
    pub keeps_repeats: bool,
    /// Every call goes through a table.
    pub tabled: bool,
    /// Its answers are ground whatever the call, so it could be run bottom-up.
    pub safe: bool,
    /// Every call has finitely many answers and subcalls.
    pub finite: bool,
    /// All that it depends on is in the ASP dialect and safe, so a grounder would accept it.
    pub groundable: bool,
    /// It is groundable, and a literal within its stratum has an argument that its rule constructs.
    pub constructs: bool,
    /// Some of its atoms may follow from the facts alone.
    pub can_be_certain: bool,
    /// If it is groundable: a bit for each position at which its answers have finitely many values.
    pub(super) bounded: u64,
    /// The positions that a recursive call may make ever larger.
    pub growing: Vec<usize>,
    /// For some of those, the integers that its answers stay within. A call outside them fails at once.
    pub ranges: Vec<(usize, RangeInclusive<i64>)>,
    /// A rough number of answers, for ordering goals.
    pub size: f64,
    /// For each position, how many of its facts share a value there with a typical one. Estimated when first needed.
    pub(super) fan_outs: OnceLock<Box<[f64]>>,
    /// The calls that a proof makes below it, if none is shared. A table or a loop counts as none.
    proof_size: u64,
}

impl Class {
    /// Whether a call may lead to ever larger calls.
    pub fn may_grow(&self) -> bool {
        self.recursion == Recursion::General && !self.finite
    }

    /// Of a definition that has yet to be classified.
    pub(super) fn unknown(collected: bool) -> Self {
        Self { collected, ..Self::default() }
    }
}

impl Clause {
    pub(super) fn calls(&self) -> impl Iterator<Item = &crate::program::Atom> {
        self.goals.iter().filter_map(|goal| if let Goal::Call(atom) = goal { Some(atom) } else { None })
    }
}

impl<'p> Completion<'p> {
    /// Goes up stratum by stratum, and within each by positive components.
    pub(super) fn classify(&mut self, pool: &Pool) {
        let strata = self.calls(|_| true);
        self.find_open(&strata);
        let (graph, mut inductive) = (self.calls(|edge| !edge.negative), None);
        let mut components: Vec<_> = graph.loops().collect();
        components.sort_by_key(|members| strata.component(members[0]));
        for stratum in
            components.chunk_by(|left, right| strata.component(left[0]) == strata.component(right[0]))
        {
            stratum.iter().for_each(|members| self.classify_component(members, &graph, &mut inductive, pool));
            self.classify_groundable(stratum, pool);
        }
    }

    /// `inductive` keeps the positive calls that inductive predicates make, once they are needed.
    fn classify_component(
        &mut self,
        members: &[u32],
        graph: &Calls,
        inductive: &mut Option<Calls>,
        pool: &Pool,
    ) {
        let program = self.program;
        let coinductive = |&id: &u32| program.predicates.get(id as usize).is_some_and(|p| p.coinductive);
        members.iter().for_each(|&member| self.definitions[member as usize].class.component = members[0]);
        if !graph.is_on_cycle(members[0]) {
            self.limit_proof_size(members[0], graph);
        } else if !members.iter().any(coinductive) {
            self.classify_recursion(members, pool);
        } else {
            let inductive = inductive
                .get_or_insert_with(|| self.calls(|edge| !edge.negative && !coinductive(&edge.from.raw())));
            let recursion = if members.iter().any(|&member| inductive.is_on_cycle(member)) {
                Recursion::Mixed
            } else {
                Recursion::Coinductive
            };
            members
                .iter()
                .for_each(|&member| self.definitions[member as usize].class.recursion = recursion.clone());
        }
        self.bound_answers(members, graph, pool);
        for &id in members.iter().filter(|&&id| program.is_procedural(PredicateId::from_raw(id))) {
            let class = &mut self.definitions[id as usize].class;
            (class.procedural, class.safe, class.size) = (true, false, 1.0);
        }
    }

    /// Whether a term of the clause may be larger than any that the clause was given.
    pub(super) fn constructs(&self, clause: &Clause, term: Cell, pool: &Pool) -> bool {
        let Some(number) = term.as_parameter() else { return term.has_parameters() };
        clause.goals.iter().any(|goal| match goal {
            Goal::Evaluate(..) | Goal::Unify(..) | Goal::Builtin(..) => {
                goal.variables(pool).contains(&number)
            }
            &Goal::Between { low, high, value } => {
                clause.dialect == Dialect::Asp
                    && value == term
                    && (low.has_parameters() || high.has_parameters())
            }
            Goal::Call(atom) if self[atom.predicate].class.procedural => {
                goal.variables(pool).contains(&number)
            }
            Goal::Call(atom) if let Role::Aggregate { relations, .. } = &self[atom.predicate].role => {
                let mut guards = atom.arguments.iter().rev().zip(relations.iter().rev());
                !self.is_findall(atom.predicate) && guards.any(|guard| guard == (&term, &Relation::Equal))
            }
            _ => false,
        })
    }

    fn callees<'a>(&'a self, members: &'a [u32], graph: &'a Calls) -> impl Iterator<Item = &'a Class> {
        members
            .iter()
            .flat_map(|&member| graph.callees(member))
            .map(|&id| &self[PredicateId::from_raw(id)].class)
    }

    pub(super) fn is_findall(&self, id: PredicateId) -> bool {
        matches!(self[id].role, Role::Aggregate { function: Function::List, .. })
    }

    /// Whether the edge is negative for another reason than `findall/3`.
    pub(super) fn is_negation(&self, edge: &Dependency) -> bool {
        edge.negative && !self.is_findall(edge.from)
    }

    /// Sets `open`, `reentrant`, `stratum` and `height`. On a loop, `findall/3` is left with its negative edge alone,
    /// since it supports nothing: its elements are listed apart from the caller's own recursion.
    fn find_open(&mut self, graph: &Calls) {
        let negations = self.dependencies.iter().filter(|edge| self.is_negation(edge));
        let looped = graph.loops_with(negations);
        let bounds = |goal: &Goal| matches!(goal, Goal::Builtin(Builtin::Infimum | Builtin::Supremum, _));
        for (members, looped) in graph.loops().zip(looped) {
            // `inf/2` and `sup/2` read the constraints posted so far, so their loop has no stable models.
            let is_ordered = looped && self.clauses_of(members).any(|clause| clause.goals.iter().any(bounds));
            let collects =
                members.len() > 1 && members.iter().any(|&id| self.is_findall(PredicateId::from_raw(id)));
            let open = looped && !is_ordered
                || self.callees(members, graph).any(|class| class.open)
                || self.clauses_of(members).any(|clause| clause.choice);
            let below = self.callees(members, graph).filter(|class| class.open);
            let height = below.map(|class| class.height + 1).max().unwrap_or(0);
            for &member in members {
                let class = &mut self.definitions[member as usize].class;
                (class.open, class.reentrant) = (open, collects || is_ordered && !open);
                (class.stratum, class.height) = (members[0], height);
                if let Role::Aggregate { function: Function::List, elements, .. } =
                    self[PredicateId::from_raw(member)].role
                {
                    self.definitions[elements.index()].class.keeps_repeats = !open;
                }
            }
        }
        let mut dependencies = std::mem::take(&mut self.dependencies);
        dependencies
            .retain(|edge| edge.negative || !(self.is_findall(edge.from) && self[edge.from].class.reentrant));
        self.dependencies = dependencies;
    }

    pub(super) fn clauses_of<'a>(&'a self, members: &'a [u32]) -> impl Iterator<Item = &'a Clause> {
        members.iter().flat_map(|&member| &self.definitions[member as usize].clauses)
    }

    pub fn is_declared_tabled(&self, id: PredicateId) -> bool {
        self.program.predicates.get(id.index()).is_some_and(|predicate| predicate.tabled)
    }

    /// Without recursion a proof can still be exponential in the program, by proving a goal twice at each layer.
    fn limit_proof_size(&mut self, member: u32, graph: &Calls) {
        let definition = &self.definitions[member as usize];
        let goals = definition.clauses.iter().flat_map(|clause| &clause.goals);
        let negated = goals.filter_map(|goal| goal.literal().filter(|&(_, negated)| negated));
        let negated: u64 =
            negated.map(|(atom, _)| self[atom.predicate].class.proof_size.max(LEAST_NEGATION)).sum();
        let size =
            1 + negated + self.callees(&[member], graph).map(|class| 1 + class.proof_size).sum::<u64>();
        let called = matches!(definition.role, Role::Source | Role::Auxiliary);
        let tabled = self.is_declared_tabled(PredicateId::from_raw(member)) || called && size > LARGE_PROOF;
        let class = &mut self.definitions[member as usize].class;
        (class.tabled, class.proof_size) = (tabled, if tabled { 0 } else { size - 1 });
    }

    fn classify_recursion(&mut self, members: &[u32], pool: &Pool) {
        let component = self.definitions[members[0] as usize].class.component;
        let inside = |id: PredicateId| members.binary_search(&id.raw()).is_ok();
        debug_assert!(
            members.is_sorted()
                && members.iter().all(|&id| self[PredicateId::from_raw(id)].class.component == component)
        );
        let measures = self.measures(members, false, pool);
        let mut growing = Vec::new();
        let (mut sites, mut reads_facts, mut asp) = (0, false, false);
        for clause in self.clauses_of(members) {
            for call in clause.calls().filter(|call| inside(call.predicate)) {
                let grown = call
                    .arguments
                    .iter()
                    .enumerate()
                    .filter(|&(_, &term)| self.constructs(clause, term, pool));
                growing.extend(grown.map(|(position, _)| (call.predicate, position)));
                sites += 1;
                reads_facts |=
                    clause.calls().any(|call| !inside(call.predicate) && self.facts(call.predicate).1 > 1);
                asp |= clause.dialect == Dialect::Asp;
            }
        }
        // An auxiliary predicate may be unable to run with its arguments free, so they are freed where it passes them on.
        let is_auxiliary = |id: PredicateId| self[id].role != Role::Source;
        if growing.iter().any(|&(predicate, _)| is_auxiliary(predicate)) {
            for clause in self.clauses_of(members).filter(|clause| is_auxiliary(clause.head.predicate)) {
                for call in clause.calls().filter(|call| inside(call.predicate)) {
                    let passed = call.arguments.iter().enumerate().filter(|(_, term)| term.has_parameters());
                    growing.extend(passed.map(|(position, _)| (call.predicate, position)));
                }
            }
        }
        // Counting down ends, but meets the same call again and again if it branches.
        let repeats =
            measures.iter().all(|measure| measure.numeric) && (sites > members.len() || reads_facts);
        for (place, &member) in members.iter().enumerate() {
            let tabled = measures.is_empty()
                || repeats
                || asp
                || self.is_declared_tabled(PredicateId::from_raw(member));
            let class = &mut self.definitions[member as usize].class;
            class.tabled = tabled;
            class.recursion = match measures.is_empty() {
                true => Recursion::General,
                false => Recursion::Falling(
                    measures.iter().map(|measure| measure.positions[place].clone()).collect(),
                ),
            };
        }
        for (predicate, position) in growing {
            if self[predicate].class.growing.contains(&position) {
                continue;
            }
            let [low, high] = [Side::Low, Side::High].map(|side| self.bound(predicate, position, side, pool));
            let class = &mut self.definitions[predicate.index()].class;
            class.growing.push(position);
            if low.or(high).is_some() {
                class.ranges.push((position, low.unwrap_or(i64::MIN)..=high.unwrap_or(i64::MAX)));
            }
        }
    }

    /// Sets `safe`, `finite` and `size`, from those of the components below.
    fn bound_answers(&mut self, members: &[u32], graph: &Calls, pool: &Pool) {
        let set = |this: &mut Self, finite, size| {
            for &member in members {
                let facts = this.facts(PredicateId::from_raw(member)).1 as f64;
                let class = &mut this.definitions[member as usize].class;
                (class.safe, class.finite, class.size) = (true, finite, facts + size);
            }
        };
        set(self, true, 0.0);
        let (recursive, callees) = (graph.is_on_cycle(members[0]), || self.callees(members, graph));
        let endless = |goal: &Goal| matches!(goal, Goal::Between { high, .. } if matches!(high.view(), crate::term::View::Atom(_)));
        let finite = !self[PredicateId::from_raw(members[0])].class.reentrant
            && callees().all(|class| class.finite && (!recursive || class.growing.is_empty()))
            && self.clauses_of(members).all(|clause| {
                let grows = recursive
                    && clause.head.arguments.iter().any(|&term| self.constructs(clause, term, pool));
                !grows && !clause.goals.iter().any(endless)
            });
        let ruled = self.clauses_of(members).next().is_some();
        let largest = callees().map(|class| class.size).fold(16.0, f64::max);
        set(self, finite, if ruled { (largest * if recursive { 32.0 } else { 8.0 }).min(1e12) } else { 0.0 });
        self.find_safe(members, pool);
    }

    /// Clears `safe` where it does not hold. An auxiliary predicate that needs its rule's bindings leaves the rest of its
    /// loop safe, if the rule has them.
    fn find_safe(&mut self, members: &[u32], pool: &Pool) {
        let is_safe = |this: &Self, id: u32| this.clauses_of(&[id]).all(|clause| this.is_safe(clause, pool));
        let first_auxiliary =
            members.partition_point(|&id| self[PredicateId::from_raw(id)].role == Role::Source);
        let (sources, auxiliaries) = members.split_at(first_auxiliary);
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for &id in auxiliaries {
                if self[PredicateId::from_raw(id)].class.safe && !is_safe(self, id) {
                    (self.definitions[id as usize].class.safe, is_settled) = (false, false);
                }
            }
        }
        if !sources.iter().all(|&id| is_safe(self, id)) {
            members.iter().for_each(|&id| self.definitions[id as usize].class.safe = false);
        }
    }
}
