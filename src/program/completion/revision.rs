//! A completion that outlives queries and edits.
//!
//! An edit has the rules of its predicate flattened again, and the definitions that call that one, at
//! any remove, classified again. A definition that is no longer needed is left empty; when there are
//! many, or when new predicates have used up the ids kept free for them, it is time to start afresh.

mod reload;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Class, Completion, Definition, Role};
use crate::program::{Body, Edit, Goal, Head, PredicateId, Program, Rule, Signature};
use crate::syntax::Span;
use crate::term::Pool;

/// Ids kept free for new predicates, and garbage allowed, beyond a share of what there is.
const SPARE_IDS: usize = 64;
const SPARE_GARBAGE: usize = 4096;

static NO_PROGRAM: LazyLock<Program> = LazyLock::new(Program::default);

/// What auxiliary definitions and checks are made for.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Owner {
    Rules(PredicateId),
    /// The headless rule at this position.
    Constraint(usize),
    Contradiction(PredicateId),
    OddLoop(PredicateId),
}

#[derive(Default)]
pub struct Revision {
    /// Away during a query.
    completion: Option<Completion<'static>>,
    /// The ids below this are for predicates of the program.
    room: usize,
    /// How many predicates the program had at the last revision.
    predicates: usize,
    /// The definitions that are not the query's.
    lasting: usize,
    rules_of: FxHashMap<PredicateId, Vec<usize>>,
    made: FxHashMap<Owner, SmallVec<[PredicateId; 2]>>,
    /// It may list a definition that no longer calls.
    callers: Vec<SmallVec<[PredicateId; 2]>>,
    rewritten: BTreeSet<Owner>,
    /// The predicates that have gained or lost anything.
    touched: Vec<PredicateId>,
    /// How many entries `callers` has, and may have.
    size: usize,
    most: Option<usize>,
    /// Whether some rule has had a disjunction, and a sum that assigns a variable.
    disjunctive: bool,
    has_totals: bool,
}

impl Revision {
    /// The work is left to the first [`Self::revise`].
    pub fn new(program: &Program) -> Self {
        let room = program.predicates.len() + program.predicates.len() / 16 + SPARE_IDS;
        let mut completion = Completion::empty(&NO_PROGRAM);
        (0..room).for_each(|_| _ = completion.define(Role::Source, 0, Span::default()));
        let mut revision = Self { completion: Some(completion), room, ..Self::default() };
        program
            .rules
            .iter()
            .enumerate()
            .for_each(|(position, rule)| revision.note_rule(rule, position, true));
        revision
    }

    pub fn note(&mut self, edit: &Edit) {
        match edit {
            Edit::Fact { atom, followers, .. } => {
                self.touched.push(atom.predicate);
                if !followers.is_empty() {
                    self.rewritten.insert(Owner::Rules(atom.predicate));
                }
            }
            Edit::Rule { rule, added, position } => self.note_rule(rule, *position, *added),
            Edit::Reloaded => self.completion = None,
        }
        if self.touched.len() > 2 * self.room {
            self.touched.sort_unstable();
            self.touched.dedup();
        }
    }

    pub fn note_rule(&mut self, rule: &Rule, position: usize, added: bool) {
        self.disjunctive |= rule.is_disjunctive();
        self.has_totals |= rule.body.goals.iter().any(Goal::assigns_sum);
        if matches!(rule.head, Head::None) {
            self.rewritten.insert(Owner::Constraint(position));
        }
        for atom in rule.head.atoms() {
            let positions = self.rules_of.entry(atom.predicate).or_default();
            match positions.iter().take_while(|_| !added).position(|&other| other == position) {
                Some(place) => _ = positions.swap_remove(place),
                None => positions.push(position),
            }
            self.rewritten.insert(Owner::Rules(atom.predicate));
        }
    }

    /// Takes note that the program has only so many predicates left.
    pub fn truncate(&mut self, predicates: usize) {
        self.rewritten
            .extend((predicates..self.predicates).map(|id| Owner::Rules(PredicateId::from_raw(id as u32))));
        self.predicates = self.predicates.min(predicates);
    }

    /// Whether a new one would be better, or is needed.
    pub fn is_spent(&self, program: &Program) -> bool {
        self.completion.is_none()
            || program.predicates.len() > self.room
            || self.most.is_some_and(|most| self.size > most)
    }

    /// Brings the completion up to date and lends it, with the query added. Also returns the definitions
    /// that have been redone or dropped.
    pub fn revise<'p>(
        &mut self,
        program: &'p Program,
        query: &'p Body,
        pool: &mut Pool,
    ) -> (Completion<'p>, Vec<PredicateId>) {
        let mut completion = Completion { program, ..self.completion.take().expect("it is not spent") };
        let first = completion.definitions.len();
        let new = self.predicates..program.predicates.len();
        self.rewritten.extend(new.map(|id| Owner::Rules(PredicateId::from_raw(id as u32))));
        self.predicates = program.predicates.len();
        if self.disjunctive && !self.rewritten.is_empty() {
            let old = std::mem::replace(&mut completion.cyclic_disjuncts, program.cyclic_disjuncts());
            if old != completion.cyclic_disjuncts {
                self.rewritten
                    .extend(old.iter().chain(&completion.cyclic_disjuncts).map(|&id| Owner::Rules(id)));
            }
        }
        // A fact matters to the totals only if its predicate has rules too.
        let has_rules = |id: &PredicateId| self.rules_of.contains_key(id);
        if self.has_totals && (!self.rewritten.is_empty() || self.touched.iter().any(has_rules)) {
            self.renew_replacements(&mut completion, pool);
        }
        let mut stale = self.rewrite(&mut completion, pool);
        let mut changed = std::mem::take(&mut self.touched);
        // Procedural code may call any predicate.
        if !changed.is_empty() {
            changed.extend(program.procedures.classes.keys());
            changed.sort_unstable();
            changed.dedup();
        }
        self.renew_contradictions(&mut completion, &changed, &mut stale);
        let mut scope = self.reach(changed);
        scope.extend((first..completion.definitions.len()).map(|id| PredicateId::from_raw(id as u32)));
        for &id in &scope {
            self.discard(Owner::OddLoop(id), &mut completion, &mut stale);
            let definition = &mut completion.definitions[id.index()];
            definition.class = Class::unknown(definition.class.collected);
        }
        if !stale.is_empty() {
            let Completion { checks, definitions, .. } = &mut completion;
            checks.retain(|check| definitions[check.index()].role != Role::Auxiliary);
        }
        let before_checks = completion.definitions.len();
        completion.analyse(scope.iter().map(|id| id.raw()).collect(), pool);
        for id in (before_checks..completion.definitions.len()).map(|id| PredicateId::from_raw(id as u32)) {
            if let Role::OddLoop(head) = completion[id].role {
                self.made.entry(Owner::OddLoop(head)).or_default().push(id);
                scope.push(id);
            }
        }
        (first..completion.definitions.len())
            .for_each(|id| self.register(PredicateId::from_raw(id as u32), &completion));
        self.most.get_or_insert(2 * self.size + SPARE_GARBAGE);
        self.lasting = completion.definitions.len();
        completion.query = Some(completion.add_query(query, pool));
        completion.analyse((self.lasting as u32..completion.definitions.len() as u32).collect(), pool);
        scope.append(&mut stale);
        (completion, scope)
    }

    pub fn take_back(&mut self, mut completion: Completion) {
        completion.definitions.truncate(self.lasting);
        completion.odd_loops.clear();
        self.completion = Some(Completion { program: &NO_PROGRAM, ..completion });
    }

    /// Has the rules flattened again whose totals are now rewritten in another way.
    fn renew_replacements(&mut self, completion: &mut Completion, pool: &mut Pool) {
        let (program, new) = (completion.program, completion.program.uses_of_totals(pool));
        let old = std::mem::replace(&mut completion.replacements, new);
        let new = &completion.replacements;
        for (&position, rules) in old.iter().chain(new) {
            let is_same =
                |other: &Vec<Rule>| other.iter().map(Rule::meaning).eq(rules.iter().map(Rule::meaning));
            if ![&old, new].iter().all(|all| all.get(&position).is_some_and(is_same))
                && let Some(rule) = program.rules.get(position)
            {
                self.rewritten.insert(rule.subject().map_or(Owner::Constraint(position), Owner::Rules));
            }
        }
    }

    /// Flattens the rules of the rewritten owners again, and returns the definitions that are dropped.
    fn rewrite(&mut self, completion: &mut Completion, pool: &mut Pool) -> Vec<PredicateId> {
        let (program, mut dropped, mut positions) = (completion.program, Vec::new(), Vec::new());
        let mut owners = std::mem::take(&mut self.rewritten);
        let mut waiting: Vec<_> = owners.iter().copied().collect();
        while let Some(owner) = waiting.pop() {
            self.discard(owner, completion, &mut dropped);
            match owner {
                Owner::Rules(predicate) => {
                    let own = self.rules_of.get(&predicate).map_or(&[][..], Vec::as_slice);
                    positions.extend(own);
                    // A disjunction gives a clause to each of its heads.
                    let heads = own.iter().flat_map(|&position| program.rules[position].head.atoms());
                    let rivals =
                        heads.map(|atom| Owner::Rules(atom.predicate)).filter(|&rival| rival != owner);
                    waiting.extend(rivals.filter(|&rival| owners.insert(rival)));
                    // A predicate that only a query had may be gone before it was ever completed.
                    if predicate.index() < self.room {
                        completion.definitions[predicate.index()].clauses.clear();
                        self.touched.push(predicate);
                    }
                }
                Owner::Constraint(position)
                    if program.rules.get(position).is_some_and(|rule| matches!(rule.head, Head::None)) =>
                {
                    positions.push(position)
                }
                _ => {}
            }
        }
        self.touched.sort_unstable();
        self.touched.dedup();
        for &id in &self.touched {
            let (definition, predicate) =
                (&mut completion.definitions[id.index()], program.predicates.get(id.index()));
            definition.arity = predicate.map_or(0, |predicate| predicate.signature.arity as usize);
            let start =
                predicate.and_then(|predicate| predicate.fact_offsets.first().copied()).unwrap_or_default();
            definition.span =
                definition.clauses.first().map_or(Span { start, end: start }, |clause| clause.span);
        }
        positions.sort_unstable();
        positions.dedup();
        for position in positions {
            let (rule, first) = (&program.rules[position], completion.definitions.len() as u32);
            completion.add_rule(position, pool);
            let owner = rule.subject().map_or(Owner::Constraint(position), Owner::Rules);
            for id in (first..completion.definitions.len() as u32).map(PredicateId::from_raw) {
                self.made.entry(owner).or_default().push(id);
            }
        }
        for owner in owners {
            if let Owner::Rules(predicate) = owner
                && predicate.index() < self.room
            {
                self.register(predicate, completion);
            }
        }
        dropped
    }

    fn renew_contradictions(
        &mut self,
        completion: &mut Completion,
        changed: &[PredicateId],
        dropped: &mut Vec<PredicateId>,
    ) {
        let (program, mut pairs) = (completion.program, BTreeSet::new());
        for &id in changed {
            self.discard(Owner::Contradiction(id), completion, dropped);
            let Some(signature) = program.predicates.get(id.index()).map(|predicate| predicate.signature)
            else {
                continue;
            };
            let opposite = program.find(Signature { negated: !signature.negated, ..signature });
            pairs.extend(opposite.map(|other| if signature.negated { [id, other] } else { [other, id] }));
        }
        for pair in pairs {
            let first = completion.definitions.len() as u32;
            completion.forbid_contradiction(pair[0]);
            let checks = (first..completion.definitions.len() as u32).map(PredicateId::from_raw);
            self.made.extend(pair.map(|id| (Owner::Contradiction(id), checks.clone().collect())));
        }
    }

    fn discard(&mut self, owner: Owner, completion: &mut Completion, dropped: &mut Vec<PredicateId>) {
        for id in self.made.remove(&owner).unwrap_or_default() {
            let (clauses, class, span) = Default::default();
            completion.definitions[id.index()] =
                Definition { role: Role::Auxiliary, arity: 0, clauses, class, span };
            dropped.push(id);
        }
    }

    fn register(&mut self, id: PredicateId, completion: &Completion) {
        self.callers.resize_with(completion.definitions.len(), SmallVec::new);
        self.size += 1;
        completion[id].dependencies(id, |edge| {
            let callers = &mut self.callers[edge.to.index()];
            if callers.last() != Some(&id) {
                callers.push(id);
                self.size += 1;
            }
        });
    }

    pub fn callers(&self, id: PredicateId) -> &[PredicateId] {
        self.callers.get(id.index()).map_or(&[], |callers| callers)
    }

    /// Some definitions, and all that call them at any remove, in order.
    pub fn reach(&self, mut found: Vec<PredicateId>) -> Vec<PredicateId> {
        let mut seen: FxHashSet<_> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            found.extend(self.callers(id).iter().filter(|&&caller| seen.insert(caller)));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// The first definition that is the query's.
    pub fn lasting(&self) -> usize {
        self.lasting
    }
}
