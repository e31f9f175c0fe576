//! Askable inputs: those that have been given, and those that a query has met.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::circuit::GateId;
use crate::program::origins::{Origins, Slot, all_goals};
use crate::program::{Atom, Body, Builtin, Goal, Program};
use crate::term::{Cell, Pool};

index_vec::define_index_type! {
    pub struct InputId = u32;
}

/// What a question leaves to be filled in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blank {
    /// Nothing: it is answered with yes or no.
    None,
    /// The one number or date that the atom has there.
    Number,
    Date,
    /// Any terms. The question is whether there is an instance beyond those given.
    Terms,
}

#[derive(Clone, Debug)]
pub struct Input {
    /// Its parameters are the blanks.
    pub atom: Atom,
    pub blank: Blank,
    /// The atoms that it bears on, from the nearest to the query's. A skolem stands for an unknown value.
    pub purposes: Vec<Atom>,
}

#[derive(Default)]
pub struct Inputs {
    pub list: IndexVec<InputId, Input>,
    pub ids: FxHashMap<Atom, InputId>,
    /// The gate of each that is answered with yes or no.
    pub replies: FxHashMap<InputId, GateId>,
    /// The calls for a value that has been given.
    pub closed: Vec<Atom>,
    /// The arguments that some rule compares or computes with.
    pub compared: FxHashMap<Slot, Blank>,
}

impl Inputs {
    pub fn new(program: &Program, query: Option<&Body>, pool: &Pool) -> Self {
        let (origins, mut inputs) = (Origins::new(program), Self::default());
        let rules = program.rules.iter().map(|rule| (rule.head.atoms(), &rule.body));
        for rule in rules.chain(query.map(|query| (&[][..], query))) {
            for goal in all_goals(&rule.1.goals) {
                for variable in goal.operands(pool) {
                    let blank = if is_date(goal, Cell::parameter(variable), pool) {
                        Blank::Date
                    } else {
                        Blank::Number
                    };
                    for slot in origins.of((program, pool), rule, variable).copies {
                        let known = inputs.compared.entry(slot).or_insert(blank);
                        *known = if blank == Blank::Date { blank } else { *known };
                    }
                }
            }
        }
        inputs
    }

    /// What a call with these arguments leaves to be filled in.
    pub fn blank(&self, atom: &Atom) -> Blank {
        let mut open = atom.arguments.iter().enumerate().filter(|(_, argument)| argument.has_parameters());
        match (open.next(), open.next()) {
            (None, _) => Blank::None,
            (Some((at, only)), None) if only.as_parameter().is_some() => {
                self.compared.get(&(atom.predicate, at)).copied().unwrap_or(Blank::Terms)
            }
            _ => Blank::Terms,
        }
    }

    pub fn intern(&mut self, atom: Atom, blank: Blank) -> InputId {
        let new = |atom: &Atom| self.list.push(Input { atom: atom.clone(), blank, purposes: Vec::new() });
        *self.ids.entry(atom).or_insert_with_key(new)
    }
}

/// Whether a goal takes an operand for a date.
fn is_date(goal: &Goal, operand: Cell, pool: &Pool) -> bool {
    match goal {
        Goal::Builtin(Builtin::Computed(predicate), terms) => {
            crate::program::builtin::date_positions(predicate).iter().any(|&at| terms[at] == operand)
        }
        _ => {
            let mut has_date = false;
            goal.terms(&mut |term| has_date |= pool.as_date(term).is_some());
            has_date
        }
    }
}
