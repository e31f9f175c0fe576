//! Calls of the predicates that are not grounded but computed on demand: procedural ones, and those that serve them.
//!
//! Such a call has one direction. Its inputs are the variables that its callee tests, and those that earlier goals bind. The
//! others are passed free even if the join has bound them, as a cut may give other answers to a call that is more specific.

use std::cell::RefCell;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::{Cause, Grounded};
use crate::constraint;
use crate::limits::Limits;
use crate::program::{Atom, Body, Goal, PredicateId, Program, Rule};
use crate::resolve::OnDemand;
use crate::syntax::Span;
use crate::term::{Cell, Pool};

/// What the calls of one grounding share.
pub struct Demand<'p> {
    program: &'p Program,
    evaluator: Rc<RefCell<OnDemand>>,
    /// The prelude's predicates that the rules to be grounded call, at any remove.
    library: FxHashSet<PredicateId>,
}

/// One goal of a rule. Its operands are its inputs, and then its outputs.
pub struct Call {
    evaluator: Rc<RefCell<OnDemand>>,
    atom: Atom,
    pub inputs: Vec<u32>,
    pub outputs: Vec<u32>,
    answers: RefCell<Answers>,
}

#[derive(Default)]
struct Answers {
    /// The tuples of outputs that a call has found.
    outputs: Vec<Cell>,
    /// Where those for each tuple of inputs are.
    known: FxHashMap<Box<[Cell]>, Range<u32>>,
}

impl<'p> Demand<'p> {
    /// None if the program has no procedural code.
    pub fn new(
        program: &'p Program,
        rules: &[&[Rule]],
        query: Option<&Body>,
        pool: &mut Pool,
    ) -> Option<Self> {
        let evaluator = Rc::new(RefCell::new(OnDemand::new(program, pool)?));
        let mut demand = Self { program, evaluator, library: FxHashSet::default() };
        let grounded =
            rules.iter().copied().flatten().filter(|rule| demand.is_grounded(rule)).map(|rule| &rule.body);
        let mut pending: Vec<_> = grounded.chain(query).map(|body| &body.goals[..]).collect();
        while let Some(goals) = pending.pop() {
            for goal in goals {
                goal.atoms(&mut |atom, _| {
                    let id = atom.predicate;
                    if program[id].signature.prelude && !demand.computes(id) && demand.library.insert(id) {
                        let own = program.rules.iter().filter(|rule| rule.subject() == Some(id));
                        pending.extend(own.map(|rule| &rule.body.goals[..]));
                    }
                });
            }
        }
        Some(demand)
    }

    pub fn computes(&self, predicate: PredicateId) -> bool {
        self.evaluator.borrow().computes(predicate)
    }

    pub fn is_grounded(&self, rule: &Rule) -> bool {
        rule.subject().is_none_or(|id| {
            !self.computes(id) && (!self.program[id].signature.prelude || self.library.contains(&id))
        })
    }

    /// The call of an atom, given which of its variables are bound before it, and which the rule uses elsewhere.
    pub fn call(
        &self,
        atom: &Atom,
        is_bound: impl Fn(u32) -> bool,
        is_used: impl Fn(u32) -> bool,
        pool: &Pool,
    ) -> Call {
        let tested = self.program.inputs(atom, pool);
        let variables = Goal::Call(atom.clone()).variables(pool).into_iter();
        let (inputs, mut outputs): (Vec<_>, Vec<_>) = variables
            .partition(|&variable| is_bound(variable) || tested.contains(&Cell::parameter(variable)));
        outputs.retain(|&variable| is_used(variable));
        Call {
            evaluator: self.evaluator.clone(),
            atom: atom.clone(),
            inputs,
            outputs,
            answers: RefCell::default(),
        }
    }
}

impl Call {
    /// The numbers of the answers for these inputs.
    pub fn run(&self, inputs: &[Cell], pool: &mut Pool, limits: &Limits, rule: Span) -> Grounded<Range<u32>> {
        let Answers { outputs: answers, known } = &mut *self.answers.borrow_mut();
        if let Some(range) = known.get(inputs) {
            return Ok(range.clone());
        }
        let outputs: Vec<_> = self.outputs.iter().copied().map(Cell::parameter).collect();
        let parts = [pool.tuple(&self.atom.arguments), pool.tuple(&outputs)];
        let call = pool.tuple(&parts);
        let mut values: Vec<_> = (0..pool.parameter_count(call) as u32).map(Cell::parameter).collect();
        self.inputs.iter().zip(inputs).for_each(|(&variable, &value)| values[variable as usize] = value);
        let (call, first) = (pool.substitute(call, &values), answers.len() as u32);
        let found = self.evaluator.borrow_mut().answers(self.atom.predicate, call, pool, limits);
        answers.extend(found.map_err(|(reason, text)| match reason.cause {
            constraint::Cause::Limit(stop) => Cause::Stopped(stop).at(rule),
            _ => Cause::Procedural(text).at(reason.span.unwrap_or(rule)),
        })?);
        Ok(known.entry(inputs.into()).or_insert(first..answers.len() as u32).clone())
    }

    /// The tuple of an answer's outputs.
    pub fn answer(&self, number: usize) -> Cell {
        self.answers.borrow().outputs[number]
    }
}

impl fmt::Debug for Call {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.atom.fmt(formatter)
    }
}
