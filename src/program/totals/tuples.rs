//! Sets of tuples whose weights may be totals: the elements of a `#sum`, and the costs of a program.
//!
//! A tuple that a total weighs gives way to one for each element of that total. A set has each tuple once, though,
//! so it does so only while no other instance has the same tuple, with the same weight, and comes before it.

use super::conjunction::inputs;
use super::draft::{Draft, Scope, variables};
use super::{Replacements, Totals};
use crate::program::{Aggregate, Element, Expression, Goal, Head, Rule};
use crate::syntax::Dialect;
use crate::term::{Cell, Functor, Pool, Relation};

/// Ends the tuple of an element of a total, which thus differs from every tuple of the program.
const ADDEND: Functor = Functor::numbered(0, 3);

/// One case of an element.
struct Part<'e> {
    /// The element's position.
    number: usize,
    tuple: &'e [Cell],
    unfolded: Vec<Goal>,
    goals: Vec<Goal>,
    scope: Scope,
    /// Its weight, if that is a total.
    total: Option<Aggregate>,
}

/// Whether some instances of two tuples may be equal.
fn may_meet(left: &[Cell], right: &[Cell], pool: &Pool) -> bool {
    let agree = |(&left, &right): (&Cell, &Cell)| match (left.has_parameters(), right.has_parameters()) {
        (false, false) => left == right,
        _ if left.as_parameter().or(right.as_parameter()).is_some() => true,
        _ => left.is_pooled() && right.is_pooled() && pool.functor(left) == pool.functor(right),
    };
    left.len() == right.len() && left.iter().zip(right).all(agree)
}

impl Draft<'_> {
    /// The new elements, each with the position of the one that it comes from. A tuple's first term can be a total
    /// if `may_weigh`, and no other can.
    pub fn tuples(
        &mut self,
        elements: &[Element],
        may_weigh: bool,
        outer: &Scope,
    ) -> Option<Vec<(usize, Element)>> {
        let mut parts = Vec::new();
        for (number, Element { tuple, condition }) in elements.iter().enumerate() {
            for unfolded in self.unfold(condition)? {
                let (goals, scope) = self.eliminate(unfolded.clone(), outer)?;
                let weight = tuple.first().and_then(|weight| weight.as_parameter()).filter(|_| may_weigh);
                let total = weight.and_then(|weight| scope.totals.get(&weight)).cloned();
                let others = variables(tuple[usize::from(total.is_some())..].iter().copied(), self.pool);
                others.iter().all(|variable| scope.bound.contains(variable)).then_some(())?;
                parts.push(Part { number, tuple, unfolded, goals, scope, total });
            }
        }
        let mut new = Vec::new();
        for (place, part) in parts.iter().enumerate() {
            let mut goals = part.goals.clone();
            let Some(total) = &part.total else {
                new.push((part.number, Element { tuple: part.tuple.to_vec(), condition: goals }));
                continue;
            };
            let fixed = variables(part.tuple[1..].iter().copied(), self.pool);
            let key =
                inputs(total, self.pool).into_iter().filter(|it| !outer.knows(*it) && !fixed.contains(it));
            let key: Vec<_> = key.map(Cell::parameter).collect();
            for (other, rival) in parts.iter().enumerate() {
                let comes_first = rival.total.is_none() || other < place;
                if comes_first && may_meet(part.tuple, rival.tuple, self.pool) {
                    self.give_way(part, rival, &[], outer, &mut goals)?;
                }
            }
            if !key.is_empty() {
                self.give_way(part, part, &key, outer, &mut goals)?;
            }
            let key = self.pool.tuple(&key);
            for Element { tuple, condition } in self.addends(total)? {
                let own = self.pool.tuple(&tuple);
                let own = self.pool.compound(ADDEND, &[Cell::count(place), key, own]);
                let tuple = [&tuple[..1], &part.tuple[1..], &[own]].concat();
                new.push((part.number, Element { tuple, condition: [&goals[..], &condition].concat() }));
            }
        }
        Some(new)
    }

    /// Adds the goal that no instance of `rival` has the part's tuple, or none with lower values for `key`.
    fn give_way(
        &mut self,
        part: &Part,
        rival: &Part,
        key: &[Cell],
        outer: &Scope,
        goals: &mut Vec<Goal>,
    ) -> Option<()> {
        let values =
            self.renaming(self.locals(&[&rival.unfolded[..], &rival.goals].concat(), rival.tuple, outer));
        // The key may have variables that hold the arithmetic of the rewritten goals.
        let mut same = [&rival.unfolded[..], if key.is_empty() { &[] } else { &rival.goals }].concat();
        same.iter_mut().try_for_each(|goal| self.substitute(goal, &values))?;
        for (&own, &other) in part.tuple.iter().zip(rival.tuple) {
            same.push(Goal::Unify(own, self.pool.substitute(other, &values)));
        }
        if !key.is_empty() {
            let own = self.pool.tuple(key);
            let [other, own] = [self.pool.substitute(own, &values), own].map(Expression::Term);
            same.push(Goal::Compare(Relation::Less, other, own));
        }
        let locals = self.locals(&same, &[], &part.scope);
        self.goal(&Goal::Never { goals: same, locals }, &part.scope, goals)
    }
}

/// A cost's weight, priority and other terms.
fn terms(rule: &Rule) -> Option<Vec<Cell>> {
    let Head::Cost { weight, priority, tuple } = &rule.head else { return None };
    Some([&[*weight, *priority], &tuple[..]].concat())
}

impl Totals<'_> {
    /// Rewrites the costs that use totals, together with those that may have the same tuples.
    pub(super) fn replace_costs(&self, pool: &mut Pool) -> Option<Replacements> {
        let rules = &self.program.rules;
        let costs = rules.iter().enumerate().filter_map(|(position, rule)| Some((position, terms(rule)?)));
        let (own, mut others): (Vec<_>, Vec<_>) = costs.partition(|cost| self.concerns(&rules[cost.0].body));
        let mut draft = Draft::new(self, &rules[own.first()?.0].body, None, pool);
        draft.spend(own.len())?;
        others.retain(|other| own.iter().any(|cost| may_meet(&cost.1, &other.1, draft.pool)));
        let (costs, mut elements) = ([own, others].concat(), Vec::new());
        for (position, terms) in &costs {
            let body = Some(&rules[*position].body).filter(|body| body.dialect == Dialect::Asp)?;
            let formals: Vec<_> = (0..body.variables.len() as u32).map(Cell::parameter).collect();
            let actuals: Vec<_> = formals.iter().map(|_| Cell::parameter(draft.new_variable())).collect();
            let tuple = terms.iter().map(|&term| draft.pool.substitute(term, &actuals)).collect();
            elements.push(Element { tuple, condition: draft.instance(body, &formals, &actuals)? });
        }
        let mut replacements = Replacements::default();
        for (number, Element { tuple, condition }) in draft.tuples(&elements, true, &Scope::default())? {
            let (position, head) = (
                costs[number].0,
                Head::Cost { weight: tuple[0], priority: tuple[1], tuple: tuple[2..].to_vec() },
            );
            replacements.entry(position).or_default().push(draft.rule(&rules[position], head, condition));
        }
        draft.has_changed.then_some(replacements)
    }
}
