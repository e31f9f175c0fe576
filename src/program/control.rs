//! What a program has for multi-shot solving: its subprograms, its declarations, and the actions that say what is
//! grounded and in which order.
//!
//! The facts and rules of a [`Program`](super::Program) are those of `base`, which is always in the first step.

use std::sync::OnceLock;

use super::{Atom, Declaration, Head, PredicateId, Rule};
use crate::term::{Cell, Pool, Symbol};

/// The value of an external atom, for as long as it has no rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum External {
    /// The solver chooses it.
    Free,
    True,
    False,
    /// False for good, and no longer external.
    #[strum(serialize = "release")]
    Released,
}

/// The statements after one `#program name(parameters).` The parameters are the first variables of each rule.
#[derive(Clone, Debug)]
pub struct Subprogram {
    pub name: Symbol,
    pub arity: usize,
    pub rules: Vec<Rule>,
}

/// The subprograms of a name, with values for their parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub name: Symbol,
    pub arguments: Vec<Cell>,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// One step of grounding. The first has `base` too.
    Ground(Vec<Instance>),
    /// It does nothing to an atom that is not external at the time.
    Assign(Atom, External),
}

/// The loop of `#include <incmode>`. Step 0 grounds `base` and `check(0)`, and step `t` grounds `step(t)` and
/// `check(t)`. The external atom `query(t)` is true in step `t` alone.
#[derive(Clone, Copy, Debug)]
pub struct Incmode {
    /// The least and the most steps: `imin` and `imax`.
    pub least: u64,
    pub most: u64,
    /// `istop`: whether it stops at a step that has a model or at one that has none. `None` for neither.
    pub stops_at_model: Option<bool>,
    pub(super) step: Symbol,
    pub(super) check: Symbol,
    pub(super) query: PredicateId,
}

#[derive(Clone, Debug, Default)]
pub struct Control {
    /// The declarations of `base`.
    pub declarations: Vec<Rule>,
    pub subprograms: Vec<Subprogram>,
    /// `None` once an action has been given, since the caller then decides the steps.
    pub incmode: Option<Incmode>,
    /// The step at which that loop stops, once a query has found it. Any edit of the program forgets it.
    pub last_step: OnceLock<u64>,
    /// The actions that the caller has given. If there are any, the first is a step of grounding.
    actions: Vec<Action>,
}

impl Incmode {
    /// The actions that lead from the step before to this one.
    pub fn actions(self, step: u64) -> Vec<Action> {
        let arguments = |step: u64| vec![Cell::count(step as usize)];
        let instance = |name| Instance { name, arguments: arguments(step) };
        let assign =
            |step, value| Action::Assign(Atom { predicate: self.query, arguments: arguments(step) }, value);
        let mut actions = match step.checked_sub(1) {
            None => vec![Action::Ground(vec![instance(self.check)])],
            Some(before) => vec![
                assign(before, External::Released),
                Action::Ground(vec![instance(self.step), instance(self.check)]),
            ],
        };
        actions.push(assign(step, External::True));
        actions
    }

    /// Whether a step is the last, given whether it has a model.
    pub fn stops(self, step: u64, has_model: bool) -> bool {
        step + 1 >= self.most || step + 1 >= self.least && self.stops_at_model == Some(has_model)
    }
}

impl Control {
    /// The actions that have been given, or else the one step that grounds `base`.
    pub fn actions(&self) -> &[Action] {
        const BASE: &[Action] = &[Action::Ground(Vec::new())];
        if self.actions.is_empty() { BASE } else { &self.actions }
    }

    pub fn has_actions(&self) -> bool {
        !self.actions.is_empty()
    }

    /// Adds the actions that [`Loaded::read_command`](super::Loaded::read_command) has given.
    pub fn perform(&mut self, actions: Vec<Action>) {
        self.incmode = None;
        self.actions.extend(actions);
    }

    /// What [`Self::roll_back`] needs to take back the actions that follow.
    pub fn mark(&self) -> (usize, Option<Incmode>) {
        (self.actions.len(), self.incmode)
    }

    pub fn roll_back(&mut self, (actions, incmode): (usize, Option<Incmode>)) {
        self.actions.truncate(actions);
        self.incmode = incmode;
    }

    /// Whether the facts and rules of `base` alone decide the stable models.
    pub fn is_plain(&self) -> bool {
        let bears_on_models = |rule: &Rule| {
            matches!(rule.head, Head::Declaration(Declaration::External(_) | Declaration::Edge, _))
        };
        self.incmode.is_none() && self.actions.is_empty() && !self.declarations.iter().any(bears_on_models)
    }

    /// The subprograms that an instance stands for.
    pub fn named(&self, instance: &Instance) -> impl Iterator<Item = &Subprogram> {
        let wanted = (instance.name, instance.arguments.len());
        self.subprograms.iter().filter(move |each| (each.name, each.arity) == wanted)
    }

    /// The rules and declarations of some instances.
    pub fn instantiate(&self, instances: &[Instance], pool: &mut Pool) -> Vec<Rule> {
        let mut rules = Vec::new();
        for instance in instances {
            let written = self.named(instance).flat_map(|subprogram| &subprogram.rules);
            rules.extend(written.map(|rule| rule.instance(&instance.arguments, pool)));
        }
        rules
    }
}
