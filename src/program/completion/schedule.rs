//! Which goals can run once which variables are bound: safety, and the order of an ASP body.

use super::{Clause, Completion, Role};
use crate::program::{Atom, Builtin, Expression, Goal};
use crate::syntax::Dialect;
use crate::term::{Binary, Cell, Pool, Relation, Unary};

/// The cost of a goal that would have to wait, or whose answers may have no end.
const LAST: f64 = f64::MAX;

/// Whether the expression has one unknown leaf, which its value determines.
pub fn is_invertible(expression: &Expression, known: &impl Fn(Cell) -> bool) -> bool {
    let all_known = |expression: &Expression| {
        let mut all = true;
        expression.terms(&mut |term| all &= known(term));
        all
    };
    match expression {
        Expression::Term(_) => true,
        Expression::Unary(operator, operand) => {
            matches!(operator, Unary::Negate | Unary::Opposite) && is_invertible(operand, known)
        }
        Expression::Binary(Binary::Add | Binary::Subtract | Binary::Multiply, operands) => {
            let [left, right] = &**operands;
            all_known(left) && is_invertible(right, known) || all_known(right) && is_invertible(left, known)
        }
        Expression::Binary(..) => false,
    }
}

/// The variables of a clause that are bound so far.
struct Bound<'a> {
    pool: &'a Pool,
    variables: Vec<bool>,
}

impl Bound<'_> {
    fn has(&self, term: Cell) -> bool {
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

impl Completion<'_> {
    /// Roughly how many ways the goal succeeds, if it can run now and leaves all its variables bound.
    fn cost(&self, goal: &Goal, bound: &Bound, dialect: Dialect) -> Option<f64> {
        let runs = match goal {
            Goal::Call(atom) => return self.call_cost(atom, bound),
            &Goal::Unify(left, right) => bound.has(left) || bound.has(right),
            Goal::Evaluate(result, expression) => {
                let mut forwards = true;
                expression.terms(&mut |term| forwards &= bound.has(term));
                let backwards = dialect == Dialect::Asp && bound.has(*result);
                forwards || backwards && is_invertible(expression, &|term| bound.has(term))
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
            &Goal::Builtin(builtin, [left, right]) => {
                bound.has(left) || builtin == Builtin::Successor && bound.has(right)
            }
            _ => bound.has_all(goal),
        };
        // A test on facts or numbers goes before a negation, which may be a long proof.
        runs.then_some(if matches!(goal, Goal::Not(_)) { 0.6 } else { 0.0 })
    }

    fn call_cost(&self, atom: &Atom, bound: &Bound) -> Option<f64> {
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
        if free == 0 {
            return Some(if definition.clauses.is_empty() { 0.1 } else { 0.7 });
        }
        let answers = class.size.max(1.0).powf(free as f64 / definition.arity as f64);
        class.safe.then_some(answers * if class.finite { 1.0 } else { 1e6 })
    }

    /// Runs the cheapest goal again and again; a goal that cannot run goes last, in source order.
    fn arrange<'c>(&self, clause: &'c Clause, bound: &mut Bound) -> (Vec<&'c Goal>, bool) {
        let mut waiting: Vec<&Goal> = clause.goals.iter().collect();
        let (mut order, mut all_ran) = (Vec::new(), true);
        while !waiting.is_empty() {
            let mut best = (0, f64::INFINITY);
            for (place, goal) in waiting.iter().enumerate() {
                let stuck = if matches!(goal, Goal::Call(_)) { LAST / 2.0 } else { LAST };
                let cost = self.cost(goal, bound, clause.dialect).unwrap_or(stuck);
                best = if cost < best.1 { (place, cost) } else { best };
                // Looking further would make a long ground body quadratic.
                if cost == 0.0 || cost < 1.0 && waiting.len() > 32 {
                    break;
                }
            }
            let goal = waiting.remove(best.0);
            all_ran &= best.1 < LAST / 2.0;
            if best.1 < LAST {
                goal.terms(&mut |term| bound.add(term));
            }
            order.push(goal);
        }
        (order, all_ran)
    }

    pub(super) fn is_safe(&self, clause: &Clause, pool: &Pool) -> bool {
        let mut bound = Bound { pool, variables: vec![false; clause.variables] };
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
        let mut bound = Bound { pool, variables: vec![false; clause.variables] };
        let arguments = clause.head.arguments.iter().enumerate();
        arguments.filter(|&(position, _)| given(position)).for_each(|(_, &term)| bound.add(term));
        self.arrange(clause, &mut bound).0
    }
}
