//! Lowers a disjunctive head that has a conditional literal, as in `p(X) : d(X) ; q :- body`.
//!
//! The number of its disjuncts is not known until the conditions have run, so it is shifted here: one of
//! them must hold, and an atom may be chosen unless two hold. Like any shift, that keeps the stable
//! models only if there is no head cycle, which the engines check from [`Aggregate::is_disjunction`].

use super::aggregate::Parts;
use super::scope::Binds;
use super::{Lowered, Lowerer};
use crate::program::{Aggregate, Atom, Body, Element, Function, Goal, Head};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{Kind, NodeId, Nodes};
use crate::term::{Cell, Relation};

/// A conditional literal, as its conclusion and its condition.
type Conditional = (NodeId, Nodes);

impl Lowerer<'_> {
    pub(super) fn conditional_disjunction(&mut self, head: Nodes, body: Nodes) -> Lowered<()> {
        if body == Nodes::EMPTY {
            self.check_for_mistyped_neck(head)?;
        }
        let roots = [&self.ast[head], &self.ast[body]].concat();
        self.expand(|this| {
            let (rules, _) = this.scoped(Binds::ALL, &roots, |this| this.shifted_rules(head, body))?;
            let shared = this.body(Vec::new());
            for (head, goals) in rules {
                this.loaded.program.add(head, Body { goals, ..shared.clone() });
            }
            Ok(())
        })
    }

    /// `p : - q.` and `p : q.` are heads, but far more likely to be slips for `p :- q.`
    fn check_for_mistyped_neck(&mut self, head: Nodes) -> Lowered<()> {
        const HELP: &str = "a rule is `head :- body.`, with no space between `:` and `-`";
        let Some(only) = self.ast.only(head) else { return Ok(()) };
        let Kind::Conditional(_, condition) = self.ast[only].kind else { return Ok(()) };
        if self.ast[condition].first().is_some_and(|&first| self.text(first).starts_with("- ")) {
            return Err(self.error(only, "`:` and `-` stand apart").help(HELP).into());
        }
        if !self.ast.has_variables() {
            let warning = Diagnostic::warning("this `:` starts a condition, which has to hold too");
            self.loaded.warn(warning.at(self.ast[only].span).help(HELP));
        }
        Ok(())
    }

    fn shifted_rules(&mut self, head: Nodes, body: Nodes) -> Lowered<Vec<(Head, Vec<Goal>)>> {
        let (mut goals, mut atoms, mut conditionals) = (self.goals(body)?, Vec::new(), Vec::new());
        for literal in self.ast.items(head) {
            match self.ast[literal].kind {
                Kind::Conditional(conclusion, condition) => conditionals.push((conclusion, condition)),
                _ => atoms.extend(self.head_literal(literal, &mut goals)?),
            }
        }
        goals.append(&mut self.computed);
        for &(conclusion, condition) in &conditionals {
            let (implications, computes) = self.implications(conclusion, condition, false)?;
            let is_pool = |goal: &Goal| matches!(goal.conjunctions()[1], [Goal::Or(ways)] if ways.len() > 1);
            if implications.iter().any(is_pool) {
                let error = self.error(conclusion, "a pool before `:` in a head is not supported");
                return Err(error.help("give the conclusion a rule of its own").into());
            }
            // As in clingo, a disjunct with undefined arithmetic satisfies the rule.
            if computes {
                goals.extend(self.implications(conclusion, condition, true)?.0);
            }
        }
        // The choices need variables apart from those that are local to the counts.
        let (chosen, _) = self.disjuncts(&atoms, &conditionals)?;
        let (elements, locals) = self.disjuncts(&atoms, &conditionals)?;
        let fewer_than = |count, is_disjunction| {
            Goal::Aggregate(Box::new(Aggregate {
                function: Function::Count,
                elements: elements.clone(),
                guards: vec![(Relation::GreaterOrEqual, Cell::count(count))],
                negations: 1,
                locals: locals.clone(),
                is_disjunction,
            }))
        };
        let choices = chosen.iter().filter_map(|element| {
            let (atom, condition) = element.disjunct()?;
            Some((Head::Choice(atom.clone()), [&goals, condition, &[fewer_than(2, false)]].concat()))
        });
        Ok(choices.chain([(Head::None, [&goals[..], &[fewer_than(1, true)]].concat())]).collect())
    }

    /// The disjuncts as the elements of a count, with their local variables.
    fn disjuncts(
        &mut self,
        atoms: &[Atom],
        conditionals: &[Conditional],
    ) -> Lowered<(Vec<Element>, Vec<u32>)> {
        let (mut elements, mut locals) = (Vec::new(), Vec::new());
        for atom in atoms {
            let mut condition = vec![Goal::Call(atom.clone())];
            elements.push(Element { tuple: self.identify(&mut condition, 0), condition });
        }
        for &(conclusion, condition) in conditionals {
            let parts = Parts { tuple: None, literal: Some(conclusion), condition: &self.ast[condition] };
            let roots = [parts.condition, &[conclusion]].concat();
            self.add_elements(&parts, &roots, &mut elements, &mut locals)?;
        }
        Ok((elements, locals))
    }
}
