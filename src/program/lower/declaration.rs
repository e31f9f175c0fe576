//! Lowers `#external`, `#heuristic`, `#project` and `#edge`.

use super::directive::lower_atom_or_indicator;
use super::goal::lower_conjunction;
use super::rule::add_rules;
use super::term::{lower_atom, lower_term, lower_terms, picked_arguments};
use super::{Lowered, Lowerer};
use crate::program::load::Failure;
use crate::program::{Atom, Declaration, Goal, Head};
use crate::syntax::ast::{Kind, NodeId, Nodes};
use crate::syntax::{Diagnostic, Directive};
use crate::term::Cell;

/// `terms` are those in the brackets after the full stop.
pub fn lower_declaration(
    cx: &mut Lowerer,
    directive: Directive,
    rows: Nodes,
    terms: &[NodeId],
) -> Lowered<()> {
    let Some((subject, body)) = cx.tree.subject_and_body(rows) else { return Err(malformed(cx, directive)) };
    add_rules(cx, &[&[subject], &body, terms], |cx| {
        let mut goals = lower_conjunction(cx, body.iter().copied())?;
        let (declaration, terms) = match (directive, terms) {
            (Directive::External, [] | [_]) => {
                let Atom { predicate, mut arguments } = lower_atom(cx, subject)?.0;
                arguments.push(match terms {
                    &[value] => lower_term(cx, value)?,
                    _ => Cell::atom(cx.loaded.pool.symbol("false")),
                });
                (Declaration::External(predicate), arguments)
            }
            (Directive::Heuristic, &[weight, modifier]) => {
                let Atom { predicate, mut arguments } = lower_called(cx, subject, &mut goals)?;
                arguments.extend(match cx.tree.ast[weight].kind {
                    Kind::Weighted(bias, priority) => [lower_term(cx, bias)?, lower_term(cx, priority)?],
                    _ => [lower_term(cx, weight)?, Cell::count(0)],
                });
                arguments.push(lower_term(cx, modifier)?);
                (Declaration::Heuristic(predicate), arguments)
            }
            (Directive::Project, []) => {
                let Atom { predicate, arguments } = lower_called(cx, subject, &mut goals)?;
                (Declaration::Project(predicate), arguments)
            }
            (Directive::Edge, []) if let Kind::Group(pairs) = cx.tree.ast[subject].kind => {
                let ends @ [_, _] = picked_arguments(cx, pairs)? else {
                    return Err(malformed(cx, directive));
                };
                (Declaration::Edge, lower_terms(cx, ends)?)
            }
            _ => return Err(malformed(cx, directive)),
        };
        Ok((Head::Declaration(declaration, terms), goals))
    })
}

/// An atom, or all those of `name/arity`. A call of it joins the body, and so binds its variables.
fn lower_called(cx: &mut Lowerer, subject: NodeId, goals: &mut Vec<Goal>) -> Lowered<Atom> {
    let atom = lower_atom_or_indicator(cx, subject)?;
    cx.evidence.used(&cx.loaded.program, atom.predicate, cx.tree.ast[subject].span);
    goals.push(Goal::Call(atom.clone()));
    Ok(atom)
}

fn malformed(cx: &Lowerer, directive: Directive) -> Failure {
    let message = match directive {
        Directive::External => "expected `#external atom : body. [value]`, where the value is optional",
        Directive::Heuristic => "expected `#heuristic atom : body. [bias@priority, modifier]`",
        Directive::Project => "expected `#project p/1.` or `#project atom : body.`",
        Directive::Edge => "expected `#edge (from,to) : body.`",
        _ => "expected `[default]` or `[override]` after a constant",
    };
    Diagnostic::error(message).at(cx.tree.span).into()
}
