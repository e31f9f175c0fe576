//! Lowers a head in which a pool or an interval stands before a `:`, as in `p(X;Y) : d(X,Y) ; q :- body`.
//!
//! As in clingo, such a disjunct is the conjunction of its alternatives. A hidden atom over the literal's variables
//! stands in for it in the disjunction. The atom implies each alternative, and follows from all of them where the
//! body and the condition hold. That defines it, so the stable models correspond one to one.

use super::disjunction::lower_conditional_disjunction;
use super::goal::{lower_conjunction, lower_goals, never};
use super::rule::{add_rules, lower_head_literal};
use super::scope::Binds;
use super::{Lowered, Lowerer};
use crate::program::{Atom, Goal, Head, PredicateId, Signature};
use crate::syntax::ast::{Kind, NodeId, Nodes, Operator};

/// The hidden atom for a literal.
#[derive(Clone)]
pub struct StandIn {
    pub literal: NodeId,
    condition: Nodes,
    predicate: PredicateId,
    /// One occurrence of each of the literal's variables, and of each parameter of its subprogram.
    variables: Vec<NodeId>,
}

impl StandIn {
    /// `None` if the literal has no alternatives.
    fn new(cx: &mut Lowerer, literal: NodeId, condition: Nodes) -> Option<Self> {
        let (tree, mut pending) = (cx.tree, vec![literal]);
        let (mut variables, mut has_alternatives) = (Vec::new(), false);
        while let Some(node) = pending.pop() {
            match tree.ast[node].kind {
                Kind::Call(_, rows) | Kind::Group(rows) | Kind::Absolute(rows) => {
                    has_alternatives |= tree.ast[rows].len() > 1;
                }
                Kind::Binary(Operator::Interval, ..) => has_alternatives = true,
                Kind::Variable if tree.text(node) != "_" => variables.push(node),
                Kind::Name if cx.formal(node).is_some() => variables.push(node),
                _ => {}
            }
            tree.ast.push_children(node, &mut pending);
        }
        variables.sort_by_key(|&node| tree.text(node));
        variables.dedup_by_key(|node| tree.text(*node));
        // Two literals that read the same may share their atom, since it means the same.
        let names: Vec<_> = variables.iter().map(|&node| tree.text(node)).collect();
        let name = has_alternatives.then(|| format!("#all {} {}", tree.text(literal), names.join(",")))?;
        let (name, arity) = (cx.loaded.pool.symbol(&name), variables.len() as u32);
        let predicate = cx.loaded.program.predicate(Signature { name, arity, negated: false, prelude: true });
        Some(Self { literal: tree.ast.unwrapped(literal), condition, predicate, variables })
    }

    pub fn atom(&self, cx: &mut Lowerer) -> Atom {
        let arguments =
            self.variables.iter().map(|&node| cx.formal(node).unwrap_or_else(|| cx.variable(node)));
        Atom { predicate: self.predicate, arguments: arguments.collect() }
    }
}

/// Lowers any rule whose head has a conditional literal.
pub fn lower_conditional_head(cx: &mut Lowerer, head: Nodes, body: Nodes) -> Lowered<()> {
    let ast = cx.tree.ast;
    for item in ast.items(head) {
        if let Kind::Conditional(literal, condition) = ast[item].kind {
            let stand_in = StandIn::new(cx, literal, condition);
            cx.stand_ins.extend(stand_in);
        }
    }
    lower_conditional_disjunction(cx, head, body)?;
    for stand_in in std::mem::take(&mut cx.stand_ins) {
        add_rules(cx, &[&[stand_in.literal]], |cx| {
            let mut goals = vec![Goal::Call(stand_in.atom(cx))];
            Ok((lower_head_literal(cx, stand_in.literal, &mut goals)?.map_or(Head::None, Head::Atom), goals))
        })?;
        add_rules(cx, &[&ast[head], &ast[body]], |cx| {
            let (mut goals, condition) = (lower_goals(cx, body)?, &ast[stand_in.condition]);
            let (atom, _) = cx.scoped(Binds::ALL, &[condition, &[stand_in.literal]].concat(), |cx| {
                goals.extend(lower_conjunction(cx, condition.iter().copied())?);
                cx.expand(|cx| lower_alternative(cx, stand_in.literal).map(|goal| goals.push(goal)))?;
                Ok(stand_in.atom(cx))
            })?;
            Ok((Head::Atom(atom), goals))
        })?;
    }
    Ok(())
}

/// The goal that one alternative of a pool holds, for every value of its intervals.
fn lower_alternative(cx: &mut Lowerer, literal: NodeId) -> Lowered<Goal> {
    let (start, mut denial) = (cx.computed.len(), Vec::new());
    let binds = Binds { named: false, anonymous: false, added: true };
    let (atom, locals) = cx.scoped(binds, &[], |cx| lower_head_literal(cx, literal, &mut denial))?;
    let conclusion = atom.map_or_else(|| never(denial, Vec::new(), cx.tree.dialect()), Goal::Call);
    Ok(match cx.computed.split_off(start) {
        condition if condition.is_empty() => conclusion,
        condition => Goal::Conditional { conclusion: vec![conclusion], condition, locals },
    })
}
