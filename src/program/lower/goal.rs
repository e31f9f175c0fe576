//! Lowers the goals of a body: calls, negation and disjunction.

use super::aggregate::{lower_aggregate, lower_conditional};
use super::comparison::{broken_chain, lower_comparisons};
use super::scope::Binds;
use super::term::lower_atom;
use super::{Lowered, Lowerer};
use crate::program::{Atom, Expression, Goal};
use crate::syntax::ast::{Kind, NodeId, Nodes, Operator};
use crate::syntax::{Diagnostic, Dialect};
use crate::term::Relation;

/// The simplest goal that says that a conjunction holds for no value of the locals.
pub fn never(mut goals: Vec<Goal>, locals: Vec<u32>, dialect: Dialect) -> Goal {
    if goals.is_empty() {
        return Goal::Or(Vec::new());
    }
    if goals.len() > 1 || !locals.is_empty() {
        return Goal::Never { goals, locals };
    }
    match goals.remove(0) {
        Goal::Call(atom) | Goal::NotNot(atom) => Goal::Not(atom),
        Goal::Not(atom) => Goal::NotNot(atom),
        Goal::Unify(left, right) => Goal::Differ(left, right),
        Goal::Differ(left, right) => Goal::Unify(left, right),
        Goal::Compare(relation, left, right) => Goal::Compare(relation.negated(), left, right),
        // Undefined arithmetic fails under `not` too.
        Goal::Evaluate(term, value) if dialect == Dialect::Asp => {
            Goal::Compare(Relation::Unequal, Expression::Term(term), value)
        }
        Goal::Aggregate(mut aggregate) => {
            aggregate.negations = aggregate.negations % 2 + 1;
            Goal::Aggregate(aggregate)
        }
        goal => Goal::Never { goals: vec![goal], locals },
    }
}

/// The goals that say that one of some conjunctions holds.
pub fn either(mut branches: Vec<Vec<Goal>>) -> Vec<Goal> {
    if branches.len() == 1 { branches.remove(0) } else { vec![Goal::Or(branches)] }
}

/// The goals of a rule's body, where the dialects differ on `;`.
pub fn lower_goals(cx: &mut Lowerer, rows: Nodes) -> Lowered<Vec<Goal>> {
    if cx.tree.is_asp() || rows == Nodes::EMPTY {
        lower_conjunction(cx, cx.tree.ast.items(rows))
    } else {
        lower_disjunction(cx, rows)
    }
}

pub fn lower_conjunction(cx: &mut Lowerer, literals: impl IntoIterator<Item = NodeId>) -> Lowered<Vec<Goal>> {
    let mut goals = Vec::new();
    for literal in literals {
        let (computed, own) = lower_literal_apart(cx, literal)?;
        goals.extend(computed.into_iter().chain(own));
    }
    Ok(goals)
}

/// The goals that compute a literal's arguments, and the literal's own.
pub fn lower_literal_apart(cx: &mut Lowerer, node: NodeId) -> Lowered<(Vec<Goal>, Vec<Goal>)> {
    let start = cx.computed.len();
    let goals = lower_literal(cx, node, true)?;
    Ok((cx.computed.split_off(start), goals))
}

fn lower_disjunction(cx: &mut Lowerer, rows: Nodes) -> Lowered<Vec<Goal>> {
    let ast = cx.tree.ast;
    let branches = ast[rows].iter().map(|&row| match ast[row].kind {
        Kind::Row(items) if !ast[items].is_empty() => lower_conjunction(cx, ast[items].iter().copied()),
        _ => Err(cx.tree.error(row, "expected a goal").into()),
    });
    branches.collect::<Lowered<_>>().map(either)
}

fn lower_literal(cx: &mut Lowerer, node: NodeId, positive: bool) -> Lowered<Vec<Goal>> {
    let node = cx.tree.ast.unwrapped(node);
    if let Some(stand_in) = cx.stand_ins.iter().find(|stand_in| stand_in.literal == node).cloned() {
        return Ok(vec![Goal::Call(stand_in.atom(cx))]);
    }
    cx.nested(node, |cx| match cx.tree.ast[node].kind {
        Kind::Truth(true) => Ok(Vec::new()),
        Kind::Truth(false) => Ok(vec![Goal::Or(Vec::new())]),
        Kind::Group(rows) => lower_disjunction(cx, rows),
        Kind::Not(goal) => lower_negation(cx, goal),
        Kind::Unprovable(goal) => {
            let (goals, locals) = cx.scoped(Binds::ALL, &[goal], |cx| lower_conjunction(cx, [goal]))?;
            Ok(vec![never(goals, locals, cx.tree.dialect())])
        }
        Kind::Conditional(conclusion, condition) => lower_conditional(cx, conclusion, condition),
        Kind::Aggregate { .. } => Ok(vec![lower_aggregate(cx, node, false)?]),
        Kind::Binary(operator, ..) if operator.is_relation() => lower_comparisons(cx, node, positive),
        Kind::Variable if !cx.tree.is_asp() && cx.tree.occurs_again(node) => {
            let name = cx.loaded.pool.symbol("call");
            let predicate = cx.predicate(name, 1, false);
            cx.evidence.used(&cx.loaded.program, predicate, cx.tree.ast[node].span);
            Ok(vec![Goal::Call(Atom { predicate, arguments: vec![cx.variable(node)] })])
        }
        _ => Ok(vec![lower_call(cx, node)?]),
    })
}

/// `not goal`. What the arguments of a lone literal compute stays outside the negation.
pub fn lower_negation(cx: &mut Lowerer, goal: NodeId) -> Lowered<Vec<Goal>> {
    let goal = cx.tree.ast.unwrapped(goal);
    // Undefined arithmetic makes a comparison and its negation both fail, so signs are counted first.
    match cx.tree.ast[goal].kind {
        Kind::Not(inner) if cx.tree.links(cx.tree.ast.unwrapped(inner)).1.len() > 1 => {
            return lower_literal(cx, inner, false);
        }
        _ if cx.tree.links(goal).1.len() > 1 => return broken_chain(cx, goal),
        _ => {}
    }
    let added = matches!(cx.tree.ast[goal].kind, Kind::Group(_));
    let binds = Binds { named: false, anonymous: cx.tree.is_asp(), added };
    let (goals, locals) = cx.scoped(binds, &[], |cx| lower_literal(cx, goal, false))?;
    if !cx.tree.is_asp() && cx.tree.is_atom(goal) {
        warn_of_anonymous(cx, goal);
    }
    Ok(vec![never(goals, locals, cx.tree.dialect())])
}

fn warn_of_anonymous(cx: &mut Lowerer, atom: NodeId) {
    let mut pending = vec![atom];
    while let Some(node) = pending.pop() {
        if cx.tree.ast[node].kind == Kind::Variable && cx.tree.text(node) == "_" {
            let warning =
                Diagnostic::warning("`_` under `not` asks for some value that makes the goal false")
                    .at(cx.tree.ast[node].span)
                    .help("to say that it holds for no value, write `\\+` in place of `not`");
            return cx.loaded.warn(warning);
        }
        cx.tree.ast.push_children(node, &mut pending);
    }
}

fn lower_call(cx: &mut Lowerer, node: NodeId) -> Lowered<Goal> {
    let (atom, trees) = lower_atom(cx, node)?;
    cx.evidence.used(&cx.loaded.program, atom.predicate, cx.tree.ast[node].span);
    for (position, &tree) in trees.iter().enumerate() {
        if let Kind::Binary(Operator::Plus | Operator::Minus | Operator::Star, left, right) =
            cx.tree.ast[tree].kind
            && [left, right].iter().any(|&operand| cx.tree.ast[operand].kind == Kind::Number)
            && !cx.tree.is_asp()
        {
            cx.evidence.unevaluated(&atom, position, cx.tree.ast[tree].span);
        }
    }
    Ok(Goal::Call(atom))
}
