//! Finds arguments that fall on every turn of a loop. Such a loop among predicates has no cycle
//! among atoms, so it needs neither a table nor a check.

use super::bounds::Side;
use super::{Clause, Completion, Role};
use crate::graph::Graph;
use crate::program::{Atom, Builtin, Expression, Goal, PredicateId};
use crate::syntax::Dialect;
use crate::term::{Binary, Cell, Pool, Relation};

/// For each predicate of a loop, the position that is measured, and then those of its bound.
pub(super) struct Measure {
    pub positions: Vec<Vec<usize>>,
    pub numeric: bool,
}

/// How a call's argument stands to the head's.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Same,
    Subterm,
    /// It moves by at least one towards a constant, or towards the head's argument at a position.
    Counts {
        down: bool,
        bound: Option<usize>,
    },
}

/// A call from a loop back into it.
struct Turn<'a> {
    clause: &'a Clause,
    /// The goals that run before the call.
    before: &'a [Goal],
    call: &'a Atom,
    /// Set if a bound that other predicates imply will do. That rules out cycles, but does not cut calls short.
    implied: Option<&'a Completion<'a>>,
    from: usize,
    to: usize,
}

fn constant(expression: &Expression) -> Option<i64> {
    if let Expression::Term(term) = expression { term.as_small() } else { None }
}

impl Turn<'_> {
    fn change(&self, old: Cell, new: Cell, pool: &Pool) -> Option<Change> {
        if old == new {
            return Some(Change::Same);
        }
        let aliases = self.before.iter().filter_map(|goal| match *goal {
            Goal::Unify(left, right) if left == old => Some(right),
            Goal::Unify(left, right) if right == old => Some(left),
            _ => None,
        });
        let mut inside = false;
        for whole in aliases.chain([old]).filter(|&whole| whole != new) {
            pool.visit(whole, Cell::has_parameters, |part| inside |= part == new);
        }
        if inside { Some(Change::Subterm) } else { self.count(old, new, pool) }
    }

    fn count(&self, old: Cell, new: Cell, pool: &Pool) -> Option<Change> {
        if self
            .before
            .iter()
            .any(|goal| matches!(goal, Goal::Builtin(id, pair) if *id == Builtin::SUCCESSOR && *pair == [new, old]))
        {
            return Some(Change::Counts { down: true, bound: None });
        }
        let (down, halves) = self.before.iter().find_map(|goal| {
            let Goal::Evaluate(result, Expression::Binary(operator, operands)) = goal else { return None };
            let (from, step) = match (operator, &**operands) {
                (_, [Expression::Term(from), step]) if let Some(step) = constant(step) => (*from, step),
                (Binary::Add, [step, Expression::Term(from)]) => (*from, constant(step)?),
                _ => return None,
            };
            let (forward, backward) = ((from, *result) == (old, new), (from, *result) == (new, old));
            match operator {
                Binary::Add | Binary::Subtract if step != 0 && (forward || backward) => {
                    Some((((*operator == Binary::Subtract) == (step > 0)) == forward, false))
                }
                Binary::Quotient | Binary::FloorQuotient if step > 1 && forward => Some((true, true)),
                _ => None,
            }
        })?;
        let side = if down { Side::Low } else { Side::High };
        let is_bounded =
            |all: &Completion| [old, new].iter().any(|&term| all.is_bounded(self.clause, term, side, pool));
        if !halves && self.implied.is_some_and(is_bounded) {
            return Some(Change::Counts { down, bound: None });
        }
        self.before.iter().find_map(|goal| {
            let Goal::Compare(relation, Expression::Term(left), Expression::Term(right)) = *goal else {
                return None;
            };
            let counter = |term| term == old || term == new;
            let (relation, limit) = match (counter(left), counter(right)) {
                (true, false) => (relation, right),
                (false, true) => (relation.mirrored(), left),
                _ => return None,
            };
            let strict = if down { Relation::Greater } else { Relation::Less };
            if relation != strict && relation != strict.negated().mirrored() {
                return None;
            }
            if let Some(limit) = limit.as_small() {
                let reaches_zero = halves && limit + i64::from(relation == strict) < 1;
                return (!reaches_zero).then_some(Change::Counts { down, bound: None });
            }
            let position = self.clause.head.arguments.iter().position(|&term| term == limit)?;
            (!halves && limit.has_parameters()).then_some(Change::Counts { down, bound: Some(position) })
        })
    }
}

impl Completion<'_> {
    /// The measures of the loop on `members`, which are sorted; negated goals count if `negative`.
    pub(super) fn measures(&self, members: &[u32], negative: bool, pool: &Pool) -> Vec<Measure> {
        let plain = |&member: &u32| {
            matches!(self[PredicateId::from_raw(member)].role, Role::Source | Role::Auxiliary)
        };
        if !members.iter().all(plain) {
            return Vec::new();
        }
        let mut turns = Vec::new();
        for (from, &member) in members.iter().enumerate() {
            for clause in &self[PredicateId::from_raw(member)].clauses {
                for (place, goal) in clause.goals.iter().enumerate() {
                    if let Some((call, negated)) = goal.literal()
                        && (negative || !negated)
                        && let Ok(to) = members.binary_search(&call.predicate.raw())
                    {
                        let ordered = clause.dialect == Dialect::Prolog && !negative;
                        let before = if ordered { &clause.goals[..place] } else { &clause.goals[..] };
                        turns.push(Turn {
                            clause,
                            before,
                            call,
                            implied: negative.then_some(self),
                            from,
                            to,
                        });
                    }
                }
            }
        }
        let arity = self[PredicateId::from_raw(members[0])].arity;
        (0..arity).filter_map(|position| measure(&turns, members.len(), position, pool)).collect()
    }
}

/// Follows a position of the first predicate round the loop. The turns are sorted by caller.
fn measure(turns: &[Turn], predicates: usize, start: usize, pool: &Pool) -> Option<Measure> {
    let mut positions = vec![None; predicates];
    positions[0] = Some(start);
    let (mut reached, mut level, mut fall) = (vec![0], Vec::new(), None);
    while let Some(from) = reached.pop() {
        let first = turns.partition_point(|turn| turn.from < from);
        for turn in turns[first..].iter().take_while(|turn| turn.from == from) {
            let old = turn.clause.head.arguments[positions[from]?];
            let candidates =
                positions[turn.to].map_or(0..turn.call.arguments.len(), |known| known..known + 1);
            let (position, change) = { candidates }.find_map(|position| {
                Some((position, turn.change(old, turn.call.arguments[position], pool)?))
            })?;
            if positions[turn.to].replace(position).is_none() {
                reached.push(turn.to);
            }
            if change == Change::Same {
                level.push((from as u32, turn.to as u32));
            } else if *fall.get_or_insert(change) != change {
                return None;
            }
        }
    }
    let bound = if let Change::Counts { bound, .. } = fall? { bound } else { None };
    let kept = |at: usize| {
        predicates == 1 && turns.iter().all(|t| t.clause.head.arguments[at] == t.call.arguments[at])
    };
    let level = Graph::new(predicates, level.into_iter());
    if !bound.is_none_or(kept) || level.components().iter().any(|members| level.is_cyclic(members)) {
        return None;
    }
    let positions =
        positions.into_iter().map(|position| Some([position?].into_iter().chain(bound).collect()));
    Some(Measure { positions: positions.collect::<Option<_>>()?, numeric: fall != Some(Change::Subterm) })
}
