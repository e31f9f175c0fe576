//! Lowers whole statements: facts, rules with each kind of head, weak constraints and queries.

use super::aggregate::lower_aggregate;
use super::conjunction::lower_conditional_head;
use super::declaration::lower_declaration;
use super::directive::lower_directive;
use super::expression::{fold_unary, hold, lower_expression, lower_value};
use super::goal::{either, lower_conjunction, lower_goals, lower_negation, never};
use super::grammar_rule::lower_grammar_rule;
use super::scasp::scasp_goal;
use super::scope::Binds;
use super::term::{lower_atom, lower_terms};
use super::{Lowered, Lowerer};
use crate::program::{Atom, Body, Expression, Goal, Head};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{Form, Function, Kind, Node, NodeId, Nodes, Operator};
use crate::term::{Cell, Functor, Unary};

/// Adds a statement to the program.
pub fn lower_statement(cx: &mut Lowerer, form: Form) -> Lowered<()> {
    let ast = cx.tree.ast;
    match form {
        Form::Rule { head, body } => lower_rule(cx, head, body),
        Form::Grammar { head, body } => lower_grammar_rule(cx, head, body),
        Form::Query(body) => {
            cx.loaded.query = Some(lower_query(cx, body)?);
            Ok(())
        }
        Form::Weak { body, terms } => add_rules(cx, &[&ast[body], &[terms]], |cx| {
            let goals = lower_goals(cx, body)?;
            Ok((lower_cost(cx, terms, ast.row(terms), false)?, goals))
        }),
        Form::Optimize { maximize, elements } => ast[elements].iter().try_for_each(|&element| {
            let parts = cx.tree.parts(element, true, false)?;
            add_rules(cx, &[&cx.tree.inside(element)], |cx| {
                let goals = lower_conjunction(cx, parts.condition.iter().copied())?;
                Ok((lower_cost(cx, element, parts.tuple.unwrap_or_default(), maximize)?, goals))
            })
        }),
        Form::Directive(directive, rows) => lower_directive(cx, directive, rows),
        Form::Annotated { directive, rows, terms } => lower_declaration(cx, directive, rows, ast.row(terms)),
    }
}

/// A query holds if one of the expansions of its pools does.
pub fn lower_query(cx: &mut Lowerer, rows: Nodes) -> Lowered<Body> {
    let (mut branches, inner) = (Vec::new(), scasp_goal(cx, rows)?);
    cx.scoped(Binds::ALL, &cx.tree.ast[rows], |cx| {
        let lower = |cx: &mut Lowerer| {
            if inner.is_some() { lower_conjunction(cx, inner) } else { lower_goals(cx, rows) }
        };
        cx.expand(|cx| lower(cx).map(|goals| branches.push(goals)))?;
        keep_written(cx, if inner.is_some() { inner.as_slice() } else { &cx.tree.ast[rows] });
        Ok(())
    })?;
    Ok(cx.body(either(branches)))
}

/// Adds a rule for each expansion of the pools that `lower` meets; its global variables are in `roots`.
pub fn add_rules(
    cx: &mut Lowerer,
    roots: &[&[NodeId]],
    mut lower: impl FnMut(&mut Lowerer) -> Lowered<(Head, Vec<Goal>)>,
) -> Lowered<()> {
    // A ground statement has no names to look for, and may be one pool of a million facts.
    let roots = if cx.tree.ast.has_variables() { roots.concat() } else { Vec::new() };
    cx.expand(|cx| {
        let ((head, mut goals), _) = cx.scoped(Binds::ALL, &roots, &mut lower)?;
        goals.append(&mut cx.computed);
        let body = cx.body(goals);
        cx.loaded.program.add(head, body);
        Ok(())
    })
}

fn lower_rule(cx: &mut Lowerer, head: Nodes, body: Nodes) -> Lowered<()> {
    let ast = cx.tree.ast;
    let roots = [&ast[head], &ast[body]];
    if let Some(only) = ast.only(head)
        && matches!(ast[only].kind, Kind::Aggregate { .. })
    {
        return lower_choice(cx, only, body);
    }
    if let Some(&row) = ast[head].iter().find(|&&row| ast.row(row).len() > 1) {
        let (message, help) = ("a comma in a head", "end each fact with a full stop; write `;` for \"or\"");
        if !cx.tree.is_asp() {
            return Err(cx.tree.error(row, message).help(help).into());
        }
        cx.loaded.warn(Diagnostic::warning(format!("{message} means \"or\"")).at(ast[row].span).help(help));
    }
    if ast.items(head).any(|literal| matches!(ast[literal].kind, Kind::Conditional(..))) {
        return lower_conditional_head(cx, head, body);
    }
    add_rules(cx, &roots, |cx| {
        let mut goals = lower_goals(cx, body)?;
        let mut atoms = Vec::new();
        for literal in ast.items(head) {
            atoms.extend(lower_head_literal(cx, literal, &mut goals)?);
        }
        let head = if atoms.len() > 1 {
            Head::Disjunction(atoms)
        } else {
            atoms.pop().map_or(Head::None, Head::Atom)
        };
        keep_written(cx, &ast[body]);
        Ok((head, goals))
    })
}

/// Keeps a body of the Prolog dialect as a term, unless it has something that Prolog lacks: an aggregate, an interval or a
/// chain of comparisons. This comes last in lowering a rule.
fn keep_written(cx: &mut Lowerer, branches: &[NodeId]) {
    let ast = cx.tree.ast;
    let is_relation = |kind| matches!(kind, Kind::Binary(operator, ..) if Operator::is_relation(operator));
    let is_foreign = |node: &Node| match node.kind {
        Kind::Binary(_, left, _) if is_relation(node.kind) => is_relation(ast[left].kind),
        kind => matches!(kind, Kind::Absolute(_) | Kind::Script(..)),
    };
    if cx.tree.is_asp()
        || cx.loaded.program.is_in_subprogram
        || !cx.computed.is_empty()
        || ast.nodes().iter().any(is_foreign)
    {
        return;
    }
    let (count, or) = (cx.variables.count(), Functor::new(cx.loaded.pool.symbol(";"), 2));
    let branches = lower_terms(cx, branches).ok().filter(|_| cx.computed.is_empty());
    cx.computed.clear();
    cx.variables.truncate(count);
    let pool = &mut cx.loaded.pool;
    cx.written = branches.map(|branches| {
        let body = branches.into_iter().rev().reduce(|rest, first| pool.compound(or, &[first, rest]));
        body.unwrap_or_else(|| Cell::atom(pool.symbol("true")))
    });
}

/// The atom that a head literal is; any other moves to the body, negated.
pub fn lower_head_literal(cx: &mut Lowerer, node: NodeId, goals: &mut Vec<Goal>) -> Lowered<Option<Atom>> {
    let is_test = |kind| match kind {
        Kind::Binary(operator, ..) => operator.is_relation(),
        _ => matches!(kind, Kind::Not(_)),
    };
    match cx.tree.ast[node].kind {
        Kind::Truth(false) => {}
        Kind::Name if !cx.tree.is_asp() && cx.tree.text(node) == "false" => {}
        Kind::Truth(true) => goals.push(Goal::Or(Vec::new())),
        kind if is_test(kind) && cx.tree.is_asp() => goals.extend(lower_negation(cx, node)?),
        Kind::Not(_) | Kind::Unprovable(_) => {
            let help = "write `-p` to conclude that `p` is false, or `:- p, body.` to rule it out";
            return Err(cx.tree.error(node, "a rule cannot conclude a negation").help(help).into());
        }
        _ => return Ok(Some(lower_atom(cx, node)?.0)),
    }
    Ok(None)
}

fn lower_choice(cx: &mut Lowerer, node: NodeId, body: Nodes) -> Lowered<()> {
    let ast = cx.tree.ast;
    let Kind::Aggregate { function, left, elements, right } = ast[node].kind else {
        unreachable!("the caller has looked")
    };
    let guards: Vec<NodeId> = left.into_iter().chain(right).collect();
    let roots = [&guards, &ast[body]];
    for &element in &ast[elements] {
        let parts = cx.tree.parts(element, function.is_some(), true)?;
        let chosen = |&literal: &NodeId| cx.tree.is_atom(literal) || ast[literal].kind == Kind::Variable;
        let Some(literal) = parts.literal.filter(chosen) else {
            // It chooses nothing and only counts towards the bounds, but has to be a literal.
            cx.scoped(Binds::ALL, &[], |cx| lower_conjunction(cx, parts.literal))?;
            cx.variables.take_names();
            continue;
        };
        add_rules(cx, &roots, |cx| {
            let mut goals = lower_goals(cx, body)?;
            // As in clingo, nothing is chosen where a bound, a tuple or a weight has no value.
            for &guard in &guards {
                if let Kind::Guard(_, bound) = ast[guard].kind {
                    lower_value(cx, bound)?;
                }
            }
            let (atom, _) = cx.scoped(Binds::ALL, &cx.tree.inside(element), |cx| {
                goals.extend(lower_conjunction(cx, parts.condition.iter().copied())?);
                let tuple = lower_terms(cx, parts.tuple.unwrap_or_default())?;
                if let (Some(Function::Sum | Function::SumPositive), Some(&weight)) =
                    (function, tuple.first())
                {
                    let magnitude = fold_unary(cx, Unary::Absolute, Expression::Term(weight));
                    hold(cx, magnitude);
                }
                Ok(lower_atom(cx, literal)?.0)
            })?;
            if parts.condition.is_empty() {
                keep_written(cx, &ast[body]);
            }
            Ok((Head::Choice(atom), goals))
        })?;
    }
    if guards.is_empty() {
        return Ok(());
    }
    add_rules(cx, &roots, |cx| {
        let mut goals = lower_goals(cx, body)?;
        let within_bounds = lower_aggregate(cx, node, true)?;
        goals.append(&mut cx.computed);
        goals.push(never(vec![within_bounds], Vec::new(), cx.tree.dialect()));
        Ok((Head::None, goals))
    })
}

/// The head for `weight@priority, terms`.
fn lower_cost(cx: &mut Lowerer, place: NodeId, terms: &[NodeId], maximize: bool) -> Lowered<Head> {
    let Some((&first, rest)) = terms.split_first() else {
        return Err(cx.tree.error(place, "expected a weight").into());
    };
    let (weight, priority) = match cx.tree.ast[first].kind {
        Kind::Weighted(weight, priority) => (weight, lower_value(cx, priority)?),
        _ => (first, Cell::count(0)),
    };
    let mut weight = lower_expression(cx, weight, cx.tree.reading())?;
    if maximize {
        weight = fold_unary(cx, Unary::Negate, weight);
    }
    Ok(Head::Cost { weight: hold(cx, weight), priority, tuple: lower_terms(cx, rest)? })
}
