//! Obligations: conjunctions that have to fail for all values of their variables. These are the rules of a
//! false atom, denials, and the checks of odd loops.
//!
//! An obligation is met where the candidate contradicts one of its hypotheses. What is left is found
//! symbolically, and its first case becomes an *instance*, with a new generic skolem for each variable that it
//! leaves free. The search refutes that instance, which widens the candidate or ends in a conflict. This is
//! model-based instantiation (Ge and de Moura, 2009).

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::agenda::Goal;
use super::atoms::{AtomId, BodyId, Literal};
use super::candidate::CandidateModel;
use super::formula::{Origin, parts_of};
use super::skolem::{may_match, replace, skolems_in};
use super::theory::Listing;
use super::{Prover, Repair, SKOLEM_DEPTH};
use crate::constraint::{Cause, Condition, Reason, unguarded};
use crate::resolve::literal::literal_parts;
use crate::resolve::resolver::Resolver;
use crate::term::Cell;

/// How many instances with no new skolem one look at an obligation may make.
const POINTS: usize = 256;
/// Where residual goals have to be listed, the batches double up to this size.
const LARGEST_BATCH: usize = 1 << 10;
/// How often an obligation may get an instance just to have skolems that differ from all its others.
const RESAMPLINGS: u32 = 2;

index_vec::define_index_type! {
    pub struct InstanceId = u32;
}

/// A clause says that the obligation's atom is true if the whole body is.
pub struct Instance {
    obligation: AtomId,
    /// The tuple of values for the obligation's variables.
    values: Cell,
    /// Its conditions, which are theory literals, and then its hypotheses.
    pub body: BodyId,
    pub conditions: usize,
    /// How many of the conditions, from the first, have no skolem that is the instance's own.
    pub premises: usize,
    /// It is at the skolems of another instance, whose regions it has to split.
    pub is_copy: bool,
    /// The goal for which it is refuted whenever its obligation is due.
    standing: Option<u32>,
}

#[derive(Default)]
pub struct Obligations {
    instances: IndexVec<InstanceId, Instance>,
    of: FxHashMap<AtomId, Vec<InstanceId>>,
    /// By the obligation, and the skolems and the case that it was made for.
    made: FxHashMap<(AtomId, Cell, Cell), InstanceId>,
    /// Lists of goals, and cases with residual goals, that are known to have no solution.
    met: FxHashSet<Vec<Cell>>,
    empty: FxHashSet<Cell>,
    batches: FxHashMap<AtomId, usize>,
    resampled: FxHashMap<AtomId, u32>,
    /// Counts the goals that have been aimed at.
    pub aim: u32,
}

impl Obligations {
    pub fn get(&self, id: InstanceId) -> &Instance {
        &self.instances[id]
    }

    /// The instances that are refuted at once, since they were needed before.
    pub fn standing(&self, obligation: AtomId) -> impl Iterator<Item = InstanceId> {
        let all = self.of.get(&obligation).into_iter().flatten().copied();
        all.filter(|&id| self.get(id).standing == Some(self.aim))
    }

    /// The obligations, the one with the most instances first.
    pub fn hardest(&self) -> Vec<AtomId> {
        let mut all: Vec<_> = self.of.keys().copied().collect();
        all.sort_by_key(|atom| (std::cmp::Reverse(self.of[atom].len()), atom.raw()));
        all
    }
}

impl Prover {
    /// Looks for values at which the candidate leaves an obligation unmet, and has the search refute them.
    pub(super) fn cover(
        &mut self,
        resolver: &mut Resolver,
        candidate: &CandidateModel,
        id: AtomId,
    ) -> Result<Repair, Reason> {
        let key = self.atoms[id].key;
        let [hypotheses, guard] = parts_of(resolver.pool, key);
        let mut exclusions = Vec::new();
        for hypothesis in hypotheses {
            let (predicate, negated) = literal_parts(resolver.pool.functor(hypothesis));
            let arguments = resolver.pool.arguments_of(hypothesis);
            for &other in
                candidate.atoms.get(&predicate).map_or(&[][..], |atoms| &atoms[usize::from(negated)])
            {
                let pairs =
                    resolver.pool.parts(arguments).1.iter().zip(resolver.pool.parts(self.atoms[other].key).1);
                if { pairs }.all(|(&left, &right)| may_match(resolver.pool, left, right)) {
                    exclusions.extend(
                        self.region(resolver, candidate, self.atoms[other].key)?.outside(resolver, arguments),
                    );
                }
            }
        }
        let skolems = skolems_in(resolver.pool, &[&exclusions[..], &[key]].concat());
        // A machine runs the goals that branch from the last to the first.
        exclusions.reverse();
        let goals = [exclusions, guard, self.constraints_on(candidate, &skolems)].concat();
        self.theory.work += goals.len() as u64;
        if self.obligations.met.contains(&goals) {
            return Ok(Repair::Needless);
        }
        let variables = resolver.pool.variables_of(key);
        let (term, mut cases) = (resolver.goals().with_skolems(&skolems, variables), Vec::new());
        self.theory.visit(resolver, term, &goals, |resolver, case| {
            if self.obligations.empty.contains(&case) {
                return true;
            }
            cases.push(case);
            let skolems = resolver.pool.argument(unguarded(resolver.pool, case).0, 0);
            cases.len() < POINTS
                && resolver.pool.parameter_count(case) == resolver.pool.parameter_count(skolems)
                && !skolems.has_parameters()
        })?;
        if cases.is_empty() {
            self.obligations.met.insert(goals);
            return Ok(Repair::Needless);
        }
        let mut repair = Repair::Needless;
        for case in cases {
            repair = repair.or(match self.demand(resolver, id, &skolems, case)? {
                true => Repair::Made,
                false => self.list_instances(resolver, id, &skolems, case)?,
            });
        }
        Ok(repair)
    }

    /// Puts the instance for a case on the agenda. False if it is there already.
    fn demand(
        &mut self,
        resolver: &mut Resolver,
        id: AtomId,
        skolems: &[Cell],
        case: Cell,
    ) -> Result<bool, Reason> {
        let entry = (id, resolver.pool.tuple(skolems), case);
        let instance = match self.obligations.made.get(&entry) {
            Some(&instance) => instance,
            None => self.instance_for(resolver, id, skolems, case)?,
        };
        self.obligations.made.insert(entry, instance);
        // One that speaks of other witnesses would bring them into proofs that have no use for them.
        if skolems.len() == skolems_in(resolver.pool, &[self.atoms[id].key]).len() {
            self.obligations.instances[instance].standing = Some(self.obligations.aim);
        }
        Ok(self.agenda.add(Goal::Instance { id: instance, is_demanded: true }))
    }

    /// A case whose instance has not helped has residual goals, which are now run in full for its points.
    fn list_instances(
        &mut self,
        resolver: &mut Resolver,
        id: AtomId,
        skolems: &[Cell],
        case: Cell,
    ) -> Result<Repair, Reason> {
        let batch = self.obligations.batches.entry(id).or_insert(1);
        *batch *= 2;
        let (batch, (term, goals)) = (*batch, unguarded(resolver.pool, case));
        if batch > LARGEST_BATCH {
            return Ok(Repair::Impossible(Cause::Symbolic));
        }
        match self.theory.list(resolver, term, &goals, batch)? {
            Listing::Undecided(cause) => Ok(Repair::Impossible(cause)),
            Listing::Cases(cases) if cases.is_empty() => {
                self.obligations.empty.insert(case);
                *self.obligations.batches.entry(id).or_default() /= 2;
                Ok(Repair::Made)
            }
            Listing::Cases(cases) => {
                cases.into_iter().try_fold(Repair::Impossible(Cause::Symbolic), |repair, case| {
                    Ok(if self.demand(resolver, id, skolems, case)? { Repair::Made } else { repair })
                })
            }
        }
    }

    fn instance_for(
        &mut self,
        resolver: &mut Resolver,
        id: AtomId,
        skolems: &[Cell],
        case: Cell,
    ) -> Result<InstanceId, Reason> {
        let (values, goals) = resolver.goals().restore_skolems(skolems, case);
        let depth = self.atoms[id].depth.max(self.skolems.depth(skolems)) + SKOLEM_DEPTH;
        let origin = Origin { owner: self.atoms[id].owner, depth };
        let mut free = Vec::new();
        resolver.pool.parameters(values, |number| free.push(number));
        let mut names: Vec<_> =
            (0..resolver.pool.parameter_count(case) as u32).map(Cell::parameter).collect();
        for (&number, generic) in free.iter().zip(self.skolems.generics(free.len(), depth)) {
            names[number as usize] = generic;
        }
        let (own, given): (Vec<_>, Vec<_>) = goals.into_iter().partition(|goal| goal.has_parameters());
        let mut conditions = self.literals_of(resolver, &[], &given, origin)?;
        // Where the case is known to have values for the new skolems, they may be taken to lie in it.
        let is_exact = own.iter().all(|&goal| {
            resolver.sites.of(resolver.pool, goal).doubt().is_none()
                || matches!(resolver.sites.of(resolver.pool, goal).condition, Condition::Instance(_))
        });
        let projection = if is_exact { self.ways(resolver, &own, origin)? } else { Vec::new() };
        let existence = if let [only] = &projection[..] { Some(&only[..]) } else { None };
        conditions.extend(existence.unwrap_or_default());
        let premises = conditions.len();
        let own: Vec<_> = own.into_iter().map(|goal| resolver.pool.substitute(goal, &names)).collect();
        conditions.extend(self.literals_of(resolver, &[], &own, origin)?);
        if let Some(existence) = existence {
            conditions[premises..]
                .iter()
                .for_each(|&condition| self.forbid(&[existence, &[!condition]].concat()));
        }
        let values = resolver.pool.substitute(values, &names);
        self.add_instance(resolver, id, values, (conditions, premises), origin)
    }

    /// The conditions have to imply the obligation's own goals, on these values.
    fn add_instance(
        &mut self,
        resolver: &mut Resolver,
        obligation: AtomId,
        values: Cell,
        (conditions, premises): (Vec<Literal>, usize),
        origin: Origin,
    ) -> Result<InstanceId, Reason> {
        let terms = resolver.pool.parts(values).1.to_vec();
        let instance = resolver.pool.substitute(self.atoms[obligation].key, &terms);
        let hypotheses = self.literals_of(resolver, &parts_of(resolver.pool, instance)[0], &[], origin)?;
        let literals = [&conditions[..], &hypotheses].concat();
        self.forbid(&[&literals[..], &[Literal::new(obligation, false)]].concat());
        let (id, body) = (self.obligations.instances.next_idx(), self.atoms.add_conjunction(&literals));
        let conditions = conditions.len();
        self.obligations.instances.push(Instance {
            obligation,
            values,
            body,
            conditions,
            premises,
            is_copy: false,
            standing: None,
        });
        self.obligations.of.entry(obligation).or_default().push(id);
        Ok(id)
    }

    /// Gives an obligation that has one of these generic skolems an instance at new values, as it takes to count
    /// that a range has more atoms than its obligations allow. True if there is one.
    pub(super) fn resample(&mut self, resolver: &mut Resolver, generics: &[Cell]) -> Result<bool, Reason> {
        for place in 0..self.obligations.instances.len() {
            let Instance { obligation, values, .. } = self.obligations.instances[place];
            let tries = self.obligations.resampled.entry(obligation).or_default();
            if *tries == RESAMPLINGS
                || !self.atoms[obligation].wanted
                || !skolems_in(resolver.pool, &[values]).iter().any(|skolem| generics.contains(skolem))
            {
                continue;
            }
            *tries += 1;
            let key = self.atoms[obligation].key;
            let used = self.obligations.of[&obligation].iter().map(|&id| self.obligations.get(id).values);
            let (used, variables) =
                (skolems_in(resolver.pool, &Vec::from_iter(used)), resolver.pool.variables_of(key));
            let [_, mut goals] = parts_of(resolver.pool, key);
            for variable in resolver.pool.parts(variables).1.to_vec() {
                goals.extend(used.iter().map(|&skolem| resolver.goals().equation(variable, skolem, false)));
            }
            let skolems = skolems_in(resolver.pool, &[&used[..], &[key]].concat());
            let term = resolver.goals().with_skolems(&skolems, variables);
            if let Some(&case) = self.theory.cases(resolver, term, &goals)?.first() {
                let id = self.instance_for(resolver, obligation, &skolems, case)?;
                self.obligations.instances[id].standing = Some(self.obligations.aim);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Copies the instances that have some generic skolems, with other terms in their place. True if any is new.
    pub(super) fn copy_instances(
        &mut self,
        resolver: &mut Resolver,
        replacements: &[(Cell, Cell)],
    ) -> Result<bool, Reason> {
        let before = self.obligations.instances.len();
        for place in 0..before {
            let Instance { obligation, values: old, .. } = self.obligations.instances[place];
            let (key, values) = (self.atoms[obligation].key, replace(resolver.pool, old, replacements));
            let entry = (obligation, Cell::NIL, values);
            if values == old || !self.atoms[obligation].wanted || self.obligations.made.contains_key(&entry) {
                continue;
            }
            let terms = resolver.pool.parts(values).1.to_vec();
            let origin = Origin { owner: self.atoms[obligation].owner, depth: self.atoms[obligation].depth };
            let instance = resolver.pool.substitute(key, &terms);
            for conditions in self.ways(resolver, &parts_of(resolver.pool, instance)[1], origin)? {
                let premises = conditions.len();
                let id = self.add_instance(resolver, obligation, values, (conditions, premises), origin)?;
                self.obligations.instances[id].is_copy = true;
                self.obligations.made.insert(entry, id);
                self.obligations.instances[id].standing = Some(self.obligations.aim);
            }
        }
        Ok(self.obligations.instances.len() > before)
    }
}
