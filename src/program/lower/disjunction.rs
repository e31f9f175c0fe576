//! Lowers a disjunctive head that has a conditional literal, as in `p(X) : d(X) ; q :- body`.
//!
//! The number of its disjuncts is not known until the conditions have run, so it is shifted here: one of
//! them must hold, and an atom may be chosen unless two hold. Like any shift, that keeps the stable
//! models only if there is no head cycle, so the engines undo it where there is one: see
//! [`Aggregate::is_disjunction`].

use super::aggregate::{add_elements, identify, implications};
use super::goal::lower_goals;
use super::rule::lower_head_literal;
use super::scope::Binds;
use super::tree::Parts;
use super::{Lowered, Lowerer};
use crate::program::{Aggregate, Atom, Body, Element, Function, Goal, Head};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{Kind, NodeId, Nodes};
use crate::term::{Cell, Relation};

/// A conditional literal, as its conclusion and its condition.
type Conditional = (NodeId, Nodes);

pub fn lower_conditional_disjunction(cx: &mut Lowerer, head: Nodes, body: Nodes) -> Lowered<()> {
    if body == Nodes::EMPTY {
        check_for_mistyped_neck(cx, head)?;
    }
    let roots = [&cx.tree.ast[head], &cx.tree.ast[body]].concat();
    cx.expand(|cx| {
        let (rules, _) = cx.scoped(Binds::ALL, &roots, |cx| shifted_rules(cx, head, body))?;
        let shared = cx.body(Vec::new());
        for (head, goals) in rules {
            cx.loaded.program.add(head, Body { goals, ..shared.clone() });
        }
        Ok(())
    })
}

/// `p : - q.` and `p : q.` are heads, but far more likely to be typos for `p :- q.`
fn check_for_mistyped_neck(cx: &mut Lowerer, head: Nodes) -> Lowered<()> {
    const HELP: &str = "a rule is `head :- body.`, with no space between `:` and `-`";
    let Some(only) = cx.tree.ast.only(head) else { return Ok(()) };
    let Kind::Conditional(_, condition) = cx.tree.ast[only].kind else { return Ok(()) };
    if cx.tree.ast[condition].first().is_some_and(|&first| cx.tree.text(first).starts_with("- ")) {
        return Err(cx.tree.error(only, "`:` and `-` stand apart").help(HELP).into());
    }
    if !cx.tree.ast.has_variables() {
        let warning = Diagnostic::warning("this `:` starts a condition, which has to hold too");
        cx.loaded.warn(warning.at(cx.tree.ast[only].span).help(HELP));
    }
    Ok(())
}

fn shifted_rules(cx: &mut Lowerer, head: Nodes, body: Nodes) -> Lowered<Vec<(Head, Vec<Goal>)>> {
    let (mut goals, mut atoms, mut conditionals) = (lower_goals(cx, body)?, Vec::new(), Vec::new());
    for literal in cx.tree.ast.items(head) {
        match cx.tree.ast[literal].kind {
            Kind::Conditional(conclusion, condition) => conditionals.push((conclusion, condition)),
            _ => atoms.extend(lower_head_literal(cx, literal, &mut goals)?),
        }
    }
    goals.append(&mut cx.computed);
    for &(conclusion, condition) in &conditionals {
        let (_, computes) = implications(cx, conclusion, condition, false)?;
        // As in clingo, a disjunct with undefined arithmetic satisfies the rule.
        if computes {
            goals.extend(implications(cx, conclusion, condition, true)?.0);
        }
    }
    // The choices need variables apart from those that are local to the counts.
    let (chosen, _) = disjuncts(cx, &atoms, &conditionals)?;
    let (elements, locals) = disjuncts(cx, &atoms, &conditionals)?;
    let mut rules = Vec::new();
    for (number, element) in chosen.iter().enumerate() {
        let Some((atom, condition)) = element.disjunct() else { continue };
        let alone = Aggregate { is_disjunction: true, ..*at_least(2, elements.clone(), locals.clone(), 1) };
        let alone = Goal::Aggregate(Box::new(alone));
        let mut goals = [&goals, condition, &[alone]].concat();
        for other in (0..chosen.len()).filter(|&other| other != number) {
            if chosen[other].disjunct().is_some_and(|other| may_delay(other, atom)) {
                let [derived, possible] =
                    [0, 2].map(|signs| has_disjunct(cx, atom, (&atoms, &conditionals), other, signs));
                goals.push(Goal::Conditional {
                    conclusion: vec![derived?],
                    condition: vec![possible?],
                    locals: Vec::new(),
                });
            }
        }
        rules.push((Head::Choice(atom.clone()), goals));
    }
    goals.push(Goal::Aggregate(at_least(1, elements, locals, 1)));
    rules.push((Head::None, goals));
    Ok(rules)
}

/// The goal that one of the disjuncts has this atom, under a condition that holds.
fn has_disjunct(
    cx: &mut Lowerer,
    atom: &Atom,
    (atoms, conditionals): (&[Atom], &[Conditional]),
    disjunct: usize,
    negations: u8,
) -> Lowered<Goal> {
    let (mut elements, locals) = disjuncts(cx, atoms, conditionals)?;
    let Element { tuple, mut condition } = elements.swap_remove(disjunct);
    let Some(Goal::Call(own)) = condition.pop() else { unreachable!("the caller has looked") };
    condition.extend(own.arguments.iter().zip(&atom.arguments).map(|(&own, &given)| Goal::Unify(own, given)));
    Ok(Goal::Aggregate(at_least(1, vec![Element { tuple, condition }], locals, negations)))
}

/// The disjuncts as the elements of a count, with their local variables.
fn disjuncts(
    cx: &mut Lowerer,
    atoms: &[Atom],
    conditionals: &[Conditional],
) -> Lowered<(Vec<Element>, Vec<u32>)> {
    let (mut elements, mut locals) = (Vec::new(), Vec::new());
    for atom in atoms {
        let mut condition = vec![Goal::Call(atom.clone())];
        elements.push(Element { tuple: identify(cx, &mut condition, 0), condition });
    }
    for &(conclusion, condition) in conditionals {
        let parts = Parts { tuple: None, literal: Some(conclusion), condition: &cx.tree.ast[condition] };
        let roots = [parts.condition, &[conclusion]].concat();
        add_elements(cx, &parts, &roots, &mut elements, &mut locals)?;
    }
    Ok((elements, locals))
}

fn at_least(count: usize, elements: Vec<Element>, locals: Vec<u32>, negations: u8) -> Box<Aggregate> {
    let guards = vec![(Relation::GreaterOrEqual, Cell::count(count))];
    Box::new(Aggregate {
        function: Function::Count,
        elements,
        guards,
        negations,
        locals,
        is_disjunction: false,
    })
}

/// Whether a disjunct may be this atom again, under a condition that has to be derived. An atom that
/// several disjuncts have follows only once all their true conditions do, which matters on a positive loop.
fn may_delay((own, condition): (&Atom, &[Goal]), atom: &Atom) -> bool {
    own.predicate == atom.predicate && condition.iter().any(|goal| matches!(goal, Goal::Call(_)))
}
