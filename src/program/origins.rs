//! Where the value of a rule's variable comes from: which columns of tables, and which arguments of askable inputs.
//!
//! It follows a variable into the rules of the calls that bind it, and out to the callers of its own rule. That only
//! serves to word messages and to choose the kind of a question, so it gives up at a modest depth.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Atom, Body, Builtin, Goal, PredicateId, Program, Rule};
use crate::syntax::Span;
use crate::term::{Cell, Pool};

const DEPTH: usize = 16;

/// An argument position of a predicate.
pub type Slot = (PredicateId, usize);

#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The slots whose value the variable may have.
    pub copies: Vec<Slot>,
    /// The slots that it may be computed from.
    pub operands: Vec<Slot>,
    /// Whether it may have any other value than that of a slot.
    pub has_other: bool,
}

impl Origin {
    /// The slot whose value it always has.
    pub fn only(&self) -> Option<Slot> {
        if let (&[only], false) = (&self.copies[..], self.has_other) { Some(only) } else { None }
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.copies.iter().chain(&self.operands).copied()
    }
}

/// An index of a program's rules. It holds positions, so every call has to be given the same program.
pub struct Origins {
    /// The predicates at which the search ends.
    sources: FxHashSet<PredicateId>,
    definitions: FxHashMap<PredicateId, Vec<usize>>,
    callers: FxHashMap<PredicateId, Vec<usize>>,
    by_place: FxHashMap<Span, usize>,
}

/// Each goal of a body, the inner ones included.
pub fn all_goals(goals: &[Goal]) -> Vec<&Goal> {
    let mut found: Vec<&Goal> = goals.iter().collect();
    let mut next = 0;
    while let Some(&goal) = found.get(next) {
        found.extend(goal.conjunctions().into_iter().flatten());
        next += 1;
    }
    found
}

fn called(goal: &Goal) -> Option<&Atom> {
    if let Goal::Call(atom) | Goal::Not(atom) | Goal::NotNot(atom) = goal { Some(atom) } else { None }
}

impl Goal {
    /// The variables that it compares or computes with.
    pub fn operands(&self, pool: &Pool) -> Vec<u32> {
        let mut found = Vec::new();
        let mut add = |term: Cell| pool.parameters(term, |variable| found.push(variable));
        match self {
            Self::Evaluate(_, value) => value.terms(&mut add),
            Self::Compare(..) | Self::Builtin(..) => self.terms(&mut add),
            Self::Aggregate(aggregate)
                if !matches!(aggregate.function, super::Function::Count | super::Function::List) =>
            {
                aggregate
                    .elements
                    .iter()
                    .filter_map(|element| element.tuple.first())
                    .for_each(|&weight| add(weight))
            }
            _ => {}
        }
        found
    }

    /// Whether it may give the variable a value that it computes.
    fn computes(&self, variable: Cell) -> bool {
        match self {
            Self::Evaluate(result, _) => *result == variable,
            Self::Builtin(Builtin::Computed(predicate), terms) => {
                predicate.modes[0].output.is_some_and(|output| terms[output] == variable)
            }
            Self::Builtin(Builtin::Linear(crate::term::Relation::Equal), sides) => sides.contains(&variable),
            Self::Between { value, .. } => *value == variable,
            Self::Aggregate(aggregate) => aggregate.guards.iter().any(|guard| guard.1 == variable),
            _ => false,
        }
    }
}

impl Origins {
    pub fn new(program: &Program) -> Self {
        let askable = program.askable_atoms().map(|atom| atom.predicate);
        let sources = program.columns.keys().copied().chain(askable).collect();
        let (definitions, callers, by_place) = Default::default();
        let mut origins = Self { sources, definitions, callers, by_place };
        for (position, rule) in program.rules.iter().enumerate() {
            origins.by_place.entry(rule.body.span).or_insert(position);
            for head in rule.head.atoms() {
                origins.definitions.entry(head.predicate).or_default().push(position);
            }
            for atom in all_goals(&rule.body.goals).into_iter().filter_map(called) {
                origins.callers.entry(atom.predicate).or_default().push(position);
            }
        }
        origins
    }

    pub fn rule_at<'p>(&self, program: &'p Program, place: Span) -> Option<&'p Rule> {
        self.by_place.get(&place).map(|&position| &program.rules[position])
    }

    /// The origin of a variable of a rule, or of a query, which has no head.
    pub fn of(
        &self,
        (program, pool): (&Program, &Pool),
        (heads, body): (&[Atom], &Body),
        variable: u32,
    ) -> Origin {
        let mut search = Search { origins: self, program, pool, known: FxHashMap::default() };
        search.anywhere(heads, body, variable, 0)
    }
}

struct Search<'a> {
    origins: &'a Origins,
    program: &'a Program,
    pool: &'a Pool,
    /// What has been found for a variable of a rule, from its body or from its callers. It is `None` meanwhile.
    known: FxHashMap<(*const Body, u32, bool), Option<Origin>>,
}

fn merge(into: &mut Option<Origin>, other: Option<Origin>) {
    let Some(other) = other else { return };
    let origin = into.get_or_insert_default();
    origin.has_other |= other.has_other;
    for (own, new) in [(&mut origin.copies, other.copies), (&mut origin.operands, other.operands)] {
        own.extend(new);
        own.sort_unstable();
        own.dedup();
    }
}

fn other() -> Option<Origin> {
    Some(Origin { has_other: true, ..Origin::default() })
}

fn computed(operand: Origin) -> Option<Origin> {
    Some(Origin { copies: Vec::new(), operands: operand.slots().collect(), has_other: true })
}

impl Search<'_> {
    fn anywhere(&mut self, heads: &[Atom], body: &Body, variable: u32, depth: usize) -> Origin {
        let inside = self.in_body((heads, body), variable, depth);
        inside.or_else(|| self.in_callers(heads, body, variable, depth)).or_else(other).unwrap_or_default()
    }

    /// Runs `find` once for each key, and gives `None` on a cycle.
    fn once(
        &mut self,
        key: (*const Body, u32, bool),
        depth: usize,
        find: impl FnOnce(&mut Self) -> Option<Origin>,
    ) -> Option<Origin> {
        if depth > DEPTH {
            return other();
        }
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        self.known.insert(key, None);
        let found = find(self);
        self.known.insert(key, found.clone());
        found
    }

    /// `None` if no goal binds it.
    fn in_body(&mut self, (heads, body): (&[Atom], &Body), variable: u32, depth: usize) -> Option<Origin> {
        self.once((body, variable, false), depth, |search| {
            let (goals, own, mut found) = (all_goals(&body.goals), Cell::parameter(variable), None);
            let calls =
                goals.iter().filter_map(|goal| if let Goal::Call(atom) = goal { Some(atom) } else { None });
            let slots: Vec<Slot> = calls
                .flat_map(|atom| {
                    (0..atom.arguments.len())
                        .filter(|&at| atom.arguments[at] == own)
                        .map(|at| (atom.predicate, at))
                })
                .collect();
            // Where a table and another call share a variable, the table is what binds it.
            if let Some(&slot) = slots.iter().find(|slot| search.origins.sources.contains(&slot.0)) {
                return Some(Origin { copies: vec![slot], ..Origin::default() });
            }
            slots.into_iter().for_each(|slot| merge(&mut found, search.in_definition(slot, depth + 1)));
            for goal in goals {
                match *goal {
                    _ if found.is_some() => break,
                    Goal::Unify(left, right) if left == own || right == own => {
                        let twin = if left == own { right } else { left }.as_parameter();
                        found = twin.and_then(|twin| search.in_body((heads, body), twin, depth + 1));
                    }
                    _ if goal.computes(own) => {
                        found = other();
                        for operand in goal.operands(search.pool).into_iter().filter(|&it| it != variable) {
                            merge(&mut found, computed(search.anywhere(heads, body, operand, depth + 1)));
                        }
                    }
                    _ => {}
                }
            }
            found
        })
    }

    fn in_definition(&mut self, (predicate, position): Slot, depth: usize) -> Option<Origin> {
        let mut found = if self.program[predicate].fact_count() > 0 { other() } else { None };
        for rule in
            self.origins.definitions.get(&predicate).into_iter().flatten().map(|&at| &self.program.rules[at])
        {
            for head in rule.head.atoms().iter().filter(|head| head.predicate == predicate) {
                let inner = |variable| self.in_body((rule.head.atoms(), &rule.body), variable, depth);
                merge(&mut found, head.arguments[position].as_parameter().map_or_else(other, inner));
            }
        }
        found
    }

    fn in_callers(&mut self, heads: &[Atom], body: &Body, variable: u32, depth: usize) -> Option<Origin> {
        let own = Cell::parameter(variable);
        let (predicate, position) = heads
            .iter()
            .find_map(|head| Some((head.predicate, head.arguments.iter().position(|&it| it == own)?)))?;
        self.once((body, variable, true), depth, |search| {
            let mut found = None;
            for rule in search.origins.callers.get(&predicate)?.iter().map(|&at| &search.program.rules[at]) {
                let calls = all_goals(&rule.body.goals).into_iter().filter_map(called);
                for call in calls.filter(|call| call.predicate == predicate) {
                    let outer =
                        |variable| Some(search.anywhere(rule.head.atoms(), &rule.body, variable, depth + 1));
                    merge(&mut found, call.arguments[position].as_parameter().map_or_else(other, outer));
                }
            }
            found
        })
    }
}
