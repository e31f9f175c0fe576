//! Which goals can run once which variables are bound: safety, and the order of an ASP body.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::SeedableRng;
use rand::rngs::SmallRng;

use super::{Clause, Completion, Role};
use crate::program::{Atom, Builtin, Goal};
use crate::syntax::Dialect;
use crate::term::{Cell, Pool, Relation};

/// The cost of a goal that would have to wait, or whose answers may have no end.
const LAST: f64 = f64::MAX;
/// A call that shares a variable with the goals before it is taken to have not many more answers than this. Sizes are too
/// rough to justify a cross product with anything but a small relation.
const JOIN: f64 = 16.0;
/// Added to the cost of any other call to a larger relation.
const CROSS_PRODUCT: f64 = 4.0 * JOIN;
/// How many facts are read to estimate how selective an argument is.
const SAMPLE: usize = 256;
/// The factor that puts a call after the finite ones.
const ENDLESS: f64 = 1e6;

/// The variables of a clause that are bound so far.
pub(super) struct Bound<'a> {
    pool: &'a Pool,
    variables: Vec<bool>,
}

impl<'a> Bound<'a> {
    fn none(clause: &Clause, pool: &'a Pool) -> Self {
        Self { pool, variables: vec![false; clause.variables] }
    }

    fn has_some(&self, term: Cell, test: impl Fn(usize, bool) -> bool) -> bool {
        let mut some = false;
        self.pool.parameters(term, |number| some |= test(number as usize, self.variables[number as usize]));
        some
    }

    pub fn has(&self, term: Cell) -> bool {
        let mut all = true;
        self.pool.parameters(term, |number| all &= self.variables[number as usize]);
        all
    }

    fn has_all(&self, goal: &Goal) -> bool {
        let mut all = true;
        goal.terms(&mut |term| all &= self.has(term));
        all
    }

    fn add(&mut self, term: Cell) {
        self.pool.parameters(term, |number| self.variables[number as usize] = true);
    }
}

/// How many values of a column equal a typical one, going by the equal pairs in a sample.
fn fan_out(column: &[Cell], stride: usize, count: usize) -> f64 {
    let mut rng = SmallRng::seed_from_u64(0);
    let rows = rand::seq::index::sample(&mut rng, count, count.min(SAMPLE));
    let mut values: Vec<_> = rows.iter().map(|row| column[row * stride]).collect();
    values.sort_unstable();
    let pairs = |size: usize| (size * (size - 1)) as f64;
    let equal: f64 = values.chunk_by(Cell::eq).map(|run| pairs(run.len())).sum();
    1.0 + (count - 1) as f64 * equal / pairs(values.len())
}

impl Completion<'_> {
    /// Roughly how many ways a goal that is no call succeeds, if it can run now and leaves all its variables bound.
    fn cost(&self, goal: &Goal, bound: &Bound, dialect: Dialect) -> Option<f64> {
        let runs = match goal {
            &Goal::Unify(left, right) => bound.has(left) || bound.has(right),
            Goal::Evaluate(result, expression) => {
                let (known, backwards) =
                    (|term| bound.has(term), dialect == Dialect::Asp && bound.has(*result));
                expression.all_terms(&known) || backwards && expression.is_invertible(&known)
            }
            &Goal::Between { low, high, value } if !bound.has(value) => {
                let width = low.as_small().zip(high.as_small()).map(|(low, high)| (high - low).max(1) as f64);
                return (bound.has(low) && bound.has(high)).then(|| width.unwrap_or(100.0));
            }
            Goal::Builtin(Builtin::Linear(relation), _) => {
                let free = goal
                    .variables(bound.pool)
                    .into_iter()
                    .filter(|&variable| !bound.variables[variable as usize]);
                free.count() <= usize::from(*relation == Relation::Equal)
            }
            Goal::Builtin(Builtin::Computed(predicate), arguments) => {
                predicate.mode(|position| bound.has(arguments[position])).is_some()
            }
            Goal::Builtin(_, arguments) => bound.has(arguments[0]),
            _ => bound.has_all(goal),
        };
        // A test on facts or numbers goes before a negation, which may be a long proof.
        runs.then_some(if matches!(goal, Goal::Not(_)) { 0.6 } else { 0.0 })
    }

    /// The same for a call. Other goals of its clause give finitely many values to the `restricted` variables.
    fn call_cost(&self, atom: &Atom, bound: &Bound, restricted: &Bound) -> Option<f64> {
        let definition = &self[atom.predicate];
        let free = atom.arguments.iter().filter(|&&term| !bound.has(term)).count();
        if let Role::Aggregate { relations, .. } = &definition.role {
            let (shared, guards) = atom.arguments.split_at(definition.arity - relations.len());
            let decided = guards
                .iter()
                .zip(relations)
                .all(|(&term, &relation)| relation == Relation::Equal || bound.has(term));
            return (decided && shared.iter().all(|&term| bound.has(term))).then_some(if free == 0 {
                0.9
            } else {
                1e13
            });
        }
        let class = &definition.class;
        if class.procedural || self.program.modes(atom.predicate).inputs != 0 {
            // It is given all that the other goals can bind, as the grounder gives it.
            return self
                .program
                .inputs(atom, bound.pool)
                .into_iter()
                .all(|input| bound.has(input))
                .then_some(LAST / 4.0);
        }
        if free == 0 {
            return Some(match () {
                () if definition.clauses.is_empty() => 0.1,
                () if class.finite => 0.7,
                () => 0.8,
            });
        }
        let answers = class.size.max(1.0).powf(free as f64 / definition.arity as f64);
        let is_joined = atom.arguments.iter().any(|&term| bound.has_some(term, |_, is_bound| is_bound));
        let answers = match () {
            () if class.size <= JOIN => answers,
            () if definition.clauses.is_empty() => self.matching_facts(atom, bound),
            () if is_joined && answers > JOIN => JOIN + (answers / JOIN).log2(),
            () => answers,
        };
        let answers = if is_joined || class.size <= JOIN { answers } else { answers + CROSS_PRODUCT };
        let should_wait = |(position, &term): (usize, &Cell)| {
            !class.is_bounded_at(position)
                && bound.has_some(term, |variable, is_bound| !is_bound && restricted.variables[variable])
        };
        let is_due = class.finite
            || class.groundable && is_joined && !atom.arguments.iter().enumerate().any(should_wait);
        class.safe.then_some(answers * if is_due { 1.0 } else { ENDLESS })
    }

    /// Whether a goal is an aggregate or a conditional literal on its clause's loop. It calls the loop for each element, so
    /// it waits for the joins, which may rule out its arguments.
    fn is_recursive_formula(&self, clause: &Clause, atom: &Atom) -> bool {
        let definition = &self[atom.predicate];
        matches!(definition.role, Role::Aggregate { .. } | Role::Conditional { .. })
            && definition.class.component == self[clause.head.predicate].class.component
    }

    /// Roughly how many facts a call finds by its most selective argument.
    fn matching_facts(&self, atom: &Atom, bound: &Bound) -> f64 {
        let ((rows, count), definition) = (self.facts(atom.predicate), &self[atom.predicate]);
        let columns =
            || (0..definition.arity).map(|position| fan_out(&rows[position..], definition.arity, count));
        let given = atom.arguments.iter().enumerate().filter(|&(_, &term)| bound.has(term));
        given
            .map(|(at, _)| definition.class.fan_outs.get_or_init(|| columns().collect())[at])
            .fold(count as f64, f64::min)
    }

    /// The variables that take finitely many values, because of the calls outside the clause's own loop.
    pub(super) fn restricted<'a>(&self, clause: &Clause, pool: &'a Pool) -> Bound<'a> {
        let (mut bound, own) = (Bound::none(clause, pool), self[clause.head.predicate].class.component);
        for call in clause.calls().filter(|call| !matches!(self[call.predicate].role, Role::Aggregate { .. }))
        {
            let class = &self[call.predicate].class;
            let arguments = call.arguments.iter().enumerate();
            let finite = arguments.filter(|&(at, _)| class.component != own && class.is_bounded_at(at));
            finite.for_each(|(_, &term)| bound.add(term));
        }
        let mut built_in: Vec<_> = clause.goals.iter().filter(|goal| goal.literal().is_none()).collect();
        while let Some(place) =
            built_in.iter().position(|goal| self.cost(goal, &bound, clause.dialect).is_some())
        {
            built_in.swap_remove(place).terms(&mut |term| bound.add(term));
        }
        bound
    }

    /// Runs the cheapest goal again and again; a goal that cannot run goes last, in source order.
    ///
    /// A cost changes only when one of the goal's variables is bound, so only then is it worked out again.
    fn arrange<'c>(&self, clause: &'c Clause, bound: &mut Bound) -> (Vec<&'c Goal>, bool) {
        let restricted = match clause.calls().all(|call| self[call.predicate].class.finite) {
            true => Bound::none(clause, bound.pool),
            false => self.restricted(clause, bound.pool),
        };
        // Costs are not negative, so their bits are in their order.
        let price = |place: usize, bound: &Bound| match &clause.goals[place] {
            Goal::Call(atom) => {
                let least = if self.is_recursive_formula(clause, atom) { CROSS_PRODUCT } else { 0.0 };
                self.call_cost(atom, bound, &restricted).map_or(LAST / 2.0, |cost| cost.max(least)).to_bits()
            }
            goal => self.cost(goal, bound, clause.dialect).unwrap_or(LAST).to_bits(),
        };
        let (pool, mut uses) = (bound.pool, Vec::new());
        for (place, goal) in clause.goals.iter().enumerate() {
            goal.terms(&mut |term| pool.parameters(term, |variable| uses.push((variable, place))));
        }
        uses.sort_unstable();
        // `None` once the goal is placed.
        let mut costs: Vec<_> = (0..clause.goals.len()).map(|place| Some(price(place, bound))).collect();
        let mut queue: BinaryHeap<_> = costs.iter().flatten().copied().zip(0..).map(Reverse).collect();
        let (mut order, mut all_ran, mut woken) = (Vec::new(), true, Vec::new());
        while let Some(Reverse((bits, place))) = queue.pop() {
            if costs[place] != Some(bits) {
                continue;
            }
            let (goal, cost) = (&clause.goals[place], f64::from_bits(bits));
            costs[place] = None;
            order.push(goal);
            all_ran &= cost < LAST / 2.0;
            if cost == LAST {
                continue;
            }
            let mut bind = |variable: u32| {
                if !std::mem::replace(&mut bound.variables[variable as usize], true) {
                    let from = uses[uses.partition_point(|it| it.0 < variable)..].iter();
                    woken.extend(from.take_while(|it| it.0 == variable).map(|it| it.1));
                }
            };
            goal.terms(&mut |term| pool.parameters(term, &mut bind));
            woken.sort_unstable();
            woken.dedup();
            for other in woken.drain(..) {
                if let Some(bits) = &mut costs[other] {
                    *bits = price(other, bound);
                    queue.push(Reverse((*bits, other)));
                }
            }
        }
        (order, all_ran)
    }

    pub(super) fn is_safe(&self, clause: &Clause, pool: &Pool) -> bool {
        let mut bound = Bound::none(clause, pool);
        self.arrange(clause, &mut bound).1 && clause.head.arguments.iter().all(|&term| bound.has(term))
    }

    /// The order in which to run a body, when the call binds the positions that pass `given`.
    pub fn schedule<'c>(
        &self,
        clause: &'c Clause,
        given: impl Fn(usize) -> bool,
        pool: &Pool,
    ) -> Vec<&'c Goal> {
        if clause.dialect == Dialect::Prolog {
            return clause.goals.iter().collect();
        }
        let mut bound = Bound::none(clause, pool);
        let arguments = clause.head.arguments.iter().enumerate();
        arguments.filter(|&(position, _)| given(position)).for_each(|(_, &term)| bound.add(term));
        self.arrange(clause, &mut bound).0
    }
}
