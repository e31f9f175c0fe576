//! Unfolds the calls of totals in a conjunction, and eliminates the variables that hold totals.

use super::draft::{Draft, Scope, variables};
use crate::program::{Aggregate, Element, Expression, Function, Goal};
use crate::term::{Cell, Pool, Relation};

/// A conjunction with no total in a variable.
pub type Case = (Vec<Goal>, Scope);

fn never(goals: Vec<Goal>) -> Goal {
    Goal::Never { goals, locals: Vec::new() }
}

/// A goal as a relation between two values.
fn comparison(goal: &Goal) -> Option<(Expression, Relation, Expression)> {
    Some(match goal.clone() {
        Goal::Compare(relation, left, right) => (left, relation, right),
        Goal::Evaluate(left, right) => (Expression::Term(left), Relation::Equal, right),
        Goal::Unify(left, right) => (Expression::Term(left), Relation::Equal, Expression::Term(right)),
        Goal::Differ(left, right) => (Expression::Term(left), Relation::Unequal, Expression::Term(right)),
        _ => return None,
    })
}

fn leaves(expression: &Expression, pool: &Pool) -> Vec<u32> {
    let mut terms = Vec::new();
    expression.terms(&mut |term| terms.push(term));
    variables(terms, pool)
}

/// The variables that an aggregate's elements share with its rule.
pub fn inputs(aggregate: &Aggregate, pool: &Pool) -> Vec<u32> {
    Goal::Aggregate(Box::new(Aggregate { guards: Vec::new(), ..aggregate.clone() })).globals(pool)
}

impl Draft<'_> {
    /// The cases, one of which holds just when the conjunction does.
    pub fn conjunction(&mut self, goals: &[Goal], outer: &Scope) -> Option<Vec<Case>> {
        self.unfold(goals)?.into_iter().map(|goals| self.eliminate(goals, outer)).collect()
    }

    /// A conjunction for each way to pick rules for the totals that it calls.
    pub fn unfold(&mut self, goals: &[Goal]) -> Option<Vec<Vec<Goal>>> {
        let (totals, mut cases) = (self.totals, vec![Vec::new()]);
        for goal in goals {
            let (atom, positions) = match goal {
                Goal::Call(atom) if let Some(positions) = totals.definitions.get(&atom.predicate) => {
                    (atom, positions)
                }
                _ => {
                    cases.iter_mut().for_each(|case| case.push(goal.clone()));
                    continue;
                }
            };
            let mut ways = Vec::new();
            for rule in positions.iter().map(|&position| &totals.program.rules[position]) {
                let body = self.instance(&rule.body, &rule.head.atoms()[0].arguments, &atom.arguments)?;
                ways.extend(self.unfold(&body)?);
            }
            self.spend(cases.len() * ways.len() * goals.len())?;
            cases =
                cases.iter().flat_map(|case| ways.iter().map(move |way| [&case[..], way].concat())).collect();
            self.has_changed = true;
        }
        Some(cases)
    }

    /// Whether the aggregate is a sum that lies on no loop with the rule, and whether it is open besides.
    fn classify(&self, aggregate: &Aggregate) -> (bool, bool) {
        let (mut is_free, mut is_open) = (aggregate.is_sum(), false);
        for goal in aggregate.elements.iter().flat_map(|element| &element.condition) {
            goal.atoms(&mut |atom, _| {
                is_free &= !self.homes.contains(&self.totals.graph.component(atom.predicate));
                is_open |= self.totals.is_open[atom.predicate.index()];
            });
        }
        (is_free, is_free && is_open)
    }

    fn open_sum<'g>(&self, goal: &'g Goal) -> Option<&'g Aggregate> {
        if let Goal::Aggregate(aggregate) = goal {
            self.classify(aggregate).1.then_some(aggregate)
        } else {
            None
        }
    }

    /// Adds the variables that get their values with no help from an open sum.
    fn bind(&self, goals: &[Goal], scope: &mut Scope) {
        let targets: Vec<_> =
            goals.iter().filter_map(|goal| self.open_sum(goal)).flat_map(Aggregate::targets).collect();
        loop {
            let before = scope.bound.len();
            for goal in goals {
                let all_bound = |variables: Vec<u32>| variables.iter().all(|it| scope.bound.contains(it));
                let is_bound = |term: Cell| all_bound(variables([term], self.pool));
                // An interval would list the values of a total, where it can bound it.
                let others = |goal: &Goal| {
                    goal.variables(self.pool).into_iter().filter(|it| !targets.contains(it)).collect()
                };
                let new = match *goal {
                    Goal::Call(_) => goal.variables(self.pool),
                    Goal::Unify(left, right) if is_bound(left) || is_bound(right) => {
                        goal.variables(self.pool)
                    }
                    Goal::Evaluate(_, ref value) if value.all_terms(&is_bound) => goal.variables(self.pool),
                    Goal::Evaluate(result, ref value)
                        if is_bound(result) && value.is_invertible(&is_bound) =>
                    {
                        others(goal)
                    }
                    Goal::Between { low, high, .. } if is_bound(low) && is_bound(high) => others(goal),
                    Goal::Aggregate(ref it) if !self.classify(it).1 && all_bound(inputs(it, self.pool)) => {
                        it.targets().collect()
                    }
                    _ => Vec::new(),
                };
                scope.bound.extend(new.into_iter().filter(|variable| !scope.totals.contains_key(variable)));
            }
            if scope.bound.len() == before {
                return;
            }
        }
    }

    /// `goals` calls no total.
    pub fn eliminate(&mut self, mut pending: Vec<Goal>, outer: &Scope) -> Option<Case> {
        let (mut scope, mut goals) = (outer.clone(), Vec::new());
        self.bind(&pending, &mut scope);
        while let Some((place, variable)) =
            (0..pending.len()).find_map(|at| Some((at, self.defined(&pending[at], &scope)?)))
        {
            let (goal, own) = (pending.remove(place), Expression::Term(Cell::parameter(variable)));
            let total = if let Goal::Aggregate(aggregate) = goal {
                let guards =
                    aggregate.guards.iter().map(|&(relation, term)| (relation, Expression::Term(term)));
                let tests = guards.filter(|guard| *guard != (Relation::Equal, own.clone()));
                pending.extend(tests.map(|(relation, term)| Goal::Compare(relation, own.clone(), term)));
                self.has_weights |= aggregate.function != Function::Count;
                Aggregate { guards: Vec::new(), ..self.aggregate(&aggregate, &scope)? }
            } else {
                let (left, _, right) = comparison(&goal)?;
                self.total(if left == own { &right } else { &left }, &scope, &mut goals)?
            };
            scope.totals.insert(variable, total);
            self.note_bound(&goals, &mut scope);
            self.has_changed = true;
        }
        pending.iter().try_for_each(|goal| self.goal(goal, &scope, &mut goals))?;
        self.note_bound(&goals, &mut scope);
        Some((goals, scope))
    }

    /// Every variable of a rewritten goal is bound, those that hold its arithmetic included.
    fn note_bound(&self, goals: &[Goal], scope: &mut Scope) {
        scope.bound.extend(goals.iter().flat_map(|goal| goal.globals(self.pool)));
    }

    /// The variable that a goal can now give a total to.
    fn defined(&self, goal: &Goal, scope: &Scope) -> Option<u32> {
        let is_known = |variables: Vec<u32>| variables.into_iter().all(|variable| scope.knows(variable));
        if let Some(sum) = self.open_sum(goal) {
            return sum
                .targets()
                .find(|&target| !scope.knows(target))
                .filter(|_| is_known(inputs(sum, self.pool)));
        }
        let (left, Relation::Equal, right) = comparison(goal)? else { return None };
        [(&left, &right), (&right, &left)].into_iter().find_map(|(side, value)| {
            let Expression::Term(term) = side else { return None };
            let is_ready = is_known(leaves(value, self.pool)) && self.is_on_totals(value, scope);
            term.as_parameter().filter(|&variable| is_ready && !scope.knows(variable))
        })
    }

    /// Adds what takes the place of a goal that defines no total.
    pub fn goal(&mut self, goal: &Goal, scope: &Scope, goals: &mut Vec<Goal>) -> Option<()> {
        let globals = goal.globals(self.pool);
        globals.iter().all(|&variable| scope.knows(variable)).then_some(())?;
        let has_total = globals.iter().any(|variable| scope.totals.contains_key(variable));
        if !has_total && !self.totals.has_total(goal) {
            goals.push(goal.clone());
            return Some(());
        }
        match goal {
            Goal::Not(atom) => self.goal(&never(vec![Goal::Call(atom.clone())]), scope, goals)?,
            Goal::NotNot(atom) => self.goal(&never(vec![Goal::Not(atom.clone())]), scope, goals)?,
            Goal::Never { goals: inner, .. } => {
                for (inner, _) in self.conjunction(inner, scope)? {
                    goals.push(Goal::Never { locals: self.locals(&inner, &[], scope), goals: inner });
                }
            }
            // With a conclusion that gives no support, it only denies a counterexample.
            Goal::Conditional { conclusion, condition, locals } if !self.may_support(conclusion) => {
                let inner = [&condition[..], &[never(conclusion.clone())]].concat();
                self.goal(&Goal::Never { goals: inner, locals: locals.clone() }, scope, goals)?
            }
            Goal::Aggregate(aggregate) => {
                let new = self.aggregate(aggregate, scope)?;
                if !new.guards.iter().any(|guard| scope.has_total(guard.1, self.pool)) {
                    goals.push(Goal::Aggregate(Box::new(new)));
                    return Some(());
                }
                self.classify(&new).0.then_some(())?;
                for &(relation, guard) in &new.guards {
                    let total = Aggregate { guards: Vec::new(), ..self.copy(&new)? };
                    self.compare((total, relation, &Expression::Term(guard)), scope, goals)?;
                }
            }
            &Goal::Between { low, high, value } => {
                self.totals.is_integral.then_some(())?;
                for (relation, end) in [(Relation::GreaterOrEqual, low), (Relation::LessOrEqual, high)] {
                    let mut end = Expression::Term(end);
                    if !self.is_on_totals(&end, scope) {
                        end = Expression::Term(self.number(&end, goals));
                    }
                    let total = self.total(&Expression::Term(value), scope, goals)?;
                    self.compare((total, relation, &end), scope, goals)?;
                }
            }
            _ => {
                let (mut left, mut relation, mut right) = comparison(goal)?;
                if !self.is_on_totals(&left, scope) {
                    (left, relation, right) = (right, relation.mirrored(), left);
                }
                let total = self.total(&left, scope, goals)?;
                self.compare((total, relation, &right), scope, goals)?
            }
        }
        Some(())
    }

    /// Whether one of the goals may close a positive loop with the rule.
    fn may_support(&self, goals: &[Goal]) -> bool {
        let mut is_found = false;
        for goal in goals {
            goal.atoms(&mut |atom, positive| {
                is_found |= positive && self.homes.contains(&self.totals.graph.component(atom.predicate))
            });
        }
        is_found
    }

    /// The aggregate with its elements rewritten.
    fn aggregate(&mut self, aggregate: &Aggregate, scope: &Scope) -> Option<Aggregate> {
        let mut conditions = aggregate.elements.iter().flat_map(|element| &element.condition);
        if !conditions.any(|goal| self.totals.has_total(goal))
            && inputs(aggregate, self.pool).iter().all(|variable| scope.bound.contains(variable))
        {
            return Some(aggregate.clone());
        }
        // The engines read the disjuncts of a head from the shape of its count.
        let is_plain = !aggregate.is_disjunction && aggregate.function != Function::List;
        let may_weigh =
            aggregate.function == Function::Sum && (aggregate.negations > 0 || self.classify(aggregate).0);
        let elements = self.tuples(is_plain.then_some(&aggregate.elements)?, may_weigh, scope)?;
        let elements: Vec<Element> = elements.into_iter().map(|(_, element)| element).collect();
        let locals = elements.iter().flat_map(|it| self.locals(&it.condition, &it.tuple, scope)).collect();
        Some(Aggregate { elements, locals, guards: aggregate.guards.clone(), ..*aggregate })
    }
}
