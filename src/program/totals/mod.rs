//! Rewrites rules so that a *total* needs no atom for each of its values.
//!
//! A total is the value that `T = #sum { … }` or `#count` gives a variable, where the elements are open. Twenty
//! elements can have a million totals. Yet a comparison of one is a weight constraint, a cost of one is the costs of
//! its elements, and one that is only shown can be added up in each model. So a call of a predicate that names a
//! total is unfolded, and the variable is then eliminated. A rule that uses it in any other way stays as it is.
//!
//! No rewritten aggregate lies on a loop with its rule, so classical equivalence keeps the stable models.

mod conjunction;
mod draft;
mod shown;
mod sum;
mod tuples;

use rustc_hash::{FxHashMap, FxHashSet};

pub use shown::Marked;

use super::call_graph::CallGraph;
use super::{Aggregate, Atom, Body, Function, Goal, Head, PredicateId, Program, Rule, Signature};
use crate::syntax::Dialect;
use crate::term::{Functor, Pool, Relation};
use draft::{Draft, Scope};

/// What becomes of a total that models show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shown {
    /// It keeps an atom for each value, as consequences, projection and aspif need.
    AsAtoms,
    /// It is left to each model, by way of [`Marked`] terms.
    Computed,
}

/// The rules that take the place of others, by the position of those.
pub type Replacements = FxHashMap<usize, Vec<Rule>>;

/// What is known of a program that has totals.
pub struct Totals<'p> {
    program: &'p Program,
    graph: CallGraph,
    /// Whether stable models may differ on each predicate.
    is_open: Vec<bool>,
    /// The predicates that name a total, with the positions of their rules.
    definitions: FxHashMap<PredicateId, Vec<usize>>,
    /// Whether every number is an integer, so that a total lies in an interval whenever it lies between the ends.
    is_integral: bool,
}

impl Aggregate {
    fn is_sum(&self) -> bool {
        self.negations == 0
            && matches!(self.function, Function::Count | Function::Sum | Function::PositiveSum)
    }

    /// The variables that it may assign.
    fn targets(&self) -> impl Iterator<Item = u32> {
        let equal = self.guards.iter().filter(|guard| guard.0 == Relation::Equal && self.negations == 0);
        equal.filter_map(|guard| guard.1.as_parameter())
    }
}

impl Goal {
    /// Whether it, or a goal inside it, is a sum that may assign a variable.
    pub fn assigns_sum(&self) -> bool {
        matches!(self, Self::Aggregate(aggregate) if aggregate.is_sum() && aggregate.targets().next().is_some())
            || self.conjunctions().into_iter().flatten().any(Self::assigns_sum)
    }
}

impl Program {
    /// The program and the query as the grounder should have them, unless they have no total to rewrite. They have
    /// the same models and costs, but lack the atoms of totals that nothing needs. Of the query, only whether it
    /// holds is kept.
    pub fn without_totals(
        &self,
        query: Option<&Body>,
        shown: Shown,
        pool: &mut Pool,
    ) -> Option<(Self, Option<Body>)> {
        let totals = Totals::new(self, query, pool)?;
        let mut replacements = totals.replace_uses(pool, |_, _| true);
        let query = query.map(|query| totals.condition(query, pool).unwrap_or_else(|| query.clone()));
        totals.replace_definitions(&mut replacements, query.as_ref(), shown, pool);
        let mut program = self.clone();
        let rules = std::mem::take(&mut program.rules).into_iter().enumerate();
        program.rules =
            rules.flat_map(|(at, rule)| replacements.remove(&at).unwrap_or_else(|| vec![rule])).collect();
        Some((program, query))
    }

    /// The rules that the top-down engine should have in the place of others. A total that is unfolded no longer
    /// appears in proofs, so a count, which has few values, is left alone in a rule that derives an atom.
    pub fn uses_of_totals(&self, pool: &mut Pool) -> Replacements {
        let wanted = |rule: &Rule, is_count: bool| !is_count || rule.head.atoms().is_empty();
        Totals::new(self, None, pool).map(|totals| totals.replace_uses(pool, wanted)).unwrap_or_default()
    }
}

impl<'p> Totals<'p> {
    /// `None` if no sum assigns a variable, or if the program is grounded in steps, which could add to a total.
    fn new(program: &'p Program, query: Option<&Body>, pool: &mut Pool) -> Option<Self> {
        let mut bodies = program.rules.iter().map(|rule| &rule.body).chain(query);
        let has_steps = program.control.incmode.is_some() || program.control.has_actions();
        if has_steps || !bodies.any(|body| body.goals.iter().any(Goal::assigns_sum)) {
            return None;
        }
        let is_asp = program.rules.iter().all(|rule| rule.body.dialect == Dialect::Asp);
        let mut totals = Self {
            program,
            graph: CallGraph::new(program, true),
            is_open: vec![false; program.predicates.len()],
            definitions: FxHashMap::default(),
            is_integral: is_asp && !pool.mentions(Functor::RATIO),
        };
        let mut rules_of = vec![Vec::new(); program.predicates.len()];
        for (position, rule) in program.rules.iter().enumerate() {
            rule.head.atoms().iter().for_each(|atom| rules_of[atom.predicate.index()].push(position));
        }
        let externals = program.control.declarations.iter().flat_map(|rule| rule.head.introduced());
        let externals: FxHashSet<_> = externals.map(|(predicate, _)| predicate).collect();
        for component in 0..totals.graph.components.count() {
            let members: Vec<_> = totals
                .graph
                .components
                .members(component)
                .iter()
                .map(|&id| PredicateId::from_raw(id))
                .collect();
            let mut rules = members.iter().flat_map(|id| &rules_of[id.index()]).map(|&at| &program.rules[at]);
            let is_external = members.iter().any(|id| externals.contains(id));
            let is_open = is_external || rules.any(|rule| totals.opens(rule));
            members.iter().for_each(|id| totals.is_open[id.index()] = is_open);
            let (first, positions) = (members[0], std::mem::take(&mut rules_of[members[0].index()]));
            if is_open && !is_external && totals.names_total(first, &positions, pool) {
                totals.definitions.insert(first, positions);
            }
        }
        Some(totals)
    }

    /// Whether stable models may differ on the head of a rule, given what is known of lower predicates.
    fn opens(&self, rule: &Rule) -> bool {
        let Head::Atom(head) = &rule.head else { return true };
        let mut is_open = false;
        for goal in &rule.body.goals {
            goal.atoms(&mut |atom, positive| {
                let is_on_loop = self.graph.component(atom.predicate) == self.graph.component(head.predicate);
                is_open |= self.is_open[atom.predicate.index()] || is_on_loop && !positive
            });
        }
        is_open
    }

    /// Whether a predicate's calls can be unfolded, and some rule puts a total in its head.
    fn names_total(&self, id: PredicateId, positions: &[usize], pool: &mut Pool) -> bool {
        let (predicate, rules) = (&self.program[id], positions.iter().map(|&at| &self.program.rules[at]));
        let opposite = Signature { negated: !predicate.signature.negated, ..predicate.signature };
        let is_plain = predicate.fact_count() == 0
            && !predicate.signature.negated
            && !predicate.coinductive
            && self.program.find(opposite).is_none()
            && !self.graph.is_recursive(id)
            && rules
                .clone()
                .all(|rule| matches!(rule.head, Head::Atom(_)) && rule.body.dialect == Dialect::Asp);
        is_plain
            && rules.filter(|rule| self.concerns(&rule.body)).any(|rule| {
                let mut draft = Draft::new(self, &rule.body, None, pool);
                let cases = draft.conjunction(&rule.body.goals, &Scope::default()).unwrap_or_default();
                let arguments = &rule.head.atoms()[0].arguments;
                cases.iter().any(|(_, scope)| arguments.iter().any(|&term| scope.has_total(term, pool)))
            })
    }

    fn is_total(&self, predicate: PredicateId) -> bool {
        self.definitions.contains_key(&predicate)
    }

    /// Whether the goal may have a total of its own, or calls one.
    fn has_total(&self, goal: &Goal) -> bool {
        let mut is_found = goal.assigns_sum();
        goal.atoms(&mut |atom, _| is_found |= self.is_total(atom.predicate));
        is_found
    }

    fn concerns(&self, body: &Body) -> bool {
        body.dialect == Dialect::Asp && body.goals.iter().any(|goal| self.has_total(goal))
    }

    /// Rewrites the rules that use totals, but for `#show` statements and the rules that name them. `wanted` is given
    /// each rule other than a cost, and whether its totals are all counts, which have few values.
    fn replace_uses(&self, pool: &mut Pool, wanted: impl Fn(&Rule, bool) -> bool) -> Replacements {
        let mut replacements = self.replace_costs(pool).unwrap_or_default();
        for (position, rule) in self.program.rules.iter().enumerate() {
            let is_use = !matches!(rule.head, Head::Cost { .. } | Head::Show(_))
                && !rule.head.atoms().iter().any(|atom| self.is_total(atom.predicate));
            if is_use && self.concerns(&rule.body) {
                replacements.extend(self.replace_use(rule, pool, &wanted).map(|rules| (position, rules)));
            }
        }
        replacements
    }

    fn replace_use(
        &self,
        rule: &Rule,
        pool: &mut Pool,
        wanted: impl Fn(&Rule, bool) -> bool,
    ) -> Option<Vec<Rule>> {
        let mut draft = Draft::new(self, &rule.body, Some(&rule.head), pool);
        let cases = draft.conjunction(&rule.body.goals, &Scope::default())?;
        let head = rule.head.atoms().iter().flat_map(|atom| &atom.arguments);
        let is_in_head =
            cases.iter().any(|(_, scope)| head.clone().any(|&term| scope.has_total(term, draft.pool)));
        (draft.has_changed && !is_in_head && wanted(rule, !draft.has_weights))
            .then(|| cases.into_iter().map(|(goals, _)| draft.rule(rule, rule.head.clone(), goals)).collect())
    }

    /// A body that has no named variable, and holds when some instance of the query does.
    fn condition(&self, query: &Body, pool: &mut Pool) -> Option<Body> {
        let mut draft = Draft::new(self, Some(query).filter(|query| self.concerns(query))?, None, pool);
        let cases = draft.conjunction(&query.goals, &Scope::default())?;
        let goals = vec![Goal::Or(cases.into_iter().map(|case| case.0).collect())];
        draft.has_changed.then(|| Body {
            goals,
            variables: vec![None; draft.variables.len()],
            ..query.clone()
        })
    }

    /// The query with its comparisons of totals repeated as weight constraints, which guide the search for a model.
    pub fn guided(program: &'p Program, query: &Body, pool: &mut Pool) -> Option<Body> {
        let is_test = |goal: &&Goal| !matches!(goal, Goal::Call(_) | Goal::Not(_) | Goal::Aggregate(_));
        let tests: Vec<_> = query.goals.iter().filter(is_test).collect();
        let totals = (!tests.is_empty()).then(|| Self::new(program, Some(query), pool))??;
        let mut draft = Draft::new(&totals, Some(query).filter(|query| totals.concerns(query))?, None, pool);
        let [(mut goals, scope)] = draft.conjunction(&query.goals, &Scope::default())?.try_into().ok()?;
        let mut is_compared = false;
        for goal in tests {
            goal.terms(&mut |term| is_compared |= scope.has_total(term, draft.pool));
        }
        goals.iter_mut().try_for_each(|goal| draft.rename_locals(goal))?;
        goals.extend_from_slice(&query.goals);
        (is_compared && draft.has_weights).then(|| Body {
            goals,
            variables: draft.variables,
            ..query.clone()
        })
    }

    /// Rewrites what shows a total, and drops the rules of the totals that nothing calls any more.
    fn replace_definitions(
        &self,
        replacements: &mut Replacements,
        query: Option<&Body>,
        shown: Shown,
        pool: &mut Pool,
    ) {
        let (rules, mut needed, mut count) = (&self.program.rules, Vec::new(), 0);
        for (position, rule) in rules.iter().enumerate() {
            if let (&Head::Show(term), true) = (&rule.head, self.concerns(&rule.body)) {
                replacements
                    .extend(self.show(rule, term, shown, &mut count, pool).map(|new| (position, new)));
            }
        }
        for (&id, positions) in &self.definitions {
            let show = |&at: &usize| {
                let (rule, name) = (&rules[at], self.program[id].signature.name);
                if !self.program.shows(id, true) {
                    return Some((at, Vec::new()));
                }
                let Atom { arguments, .. } = &rule.head.atoms()[0];
                let term = pool.compound(Functor::new(name, arguments.len()), arguments);
                Some((at, self.show(rule, term, shown, &mut count, pool)?))
            };
            match positions.iter().map(show).collect::<Option<Vec<_>>>() {
                Some(new) => replacements.extend(new),
                None => needed.push(id),
            }
        }
        let note = |body: &Body, needed: &mut Vec<_>| {
            body.goals.iter().for_each(|goal| goal.atoms(&mut |atom, _| needed.push(atom.predicate)));
        };
        let current = |at| replacements.get(&at).map_or(std::slice::from_ref(&rules[at]), Vec::as_slice);
        let kept = (0..rules.len()).flat_map(current).chain(&self.program.control.declarations);
        kept.map(|rule| &rule.body).chain(query).for_each(|body| note(body, &mut needed));
        while let Some(id) = needed.pop() {
            for position in self.definitions.get(&id).into_iter().flatten() {
                if replacements.remove(position).is_some() {
                    note(&rules[*position].body, &mut needed);
                }
            }
        }
    }
}
