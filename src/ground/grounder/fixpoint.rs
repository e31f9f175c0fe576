//! Semi-naive evaluation, one stage at a time.
//!
//! A recursive clause has one *variant* for each recursive call. There that call reads the rows of
//! the last round, those before it read older rows and those after it read both, so each instance is
//! met once. An aggregate over a table that is still growing cannot be translated yet. Its clause is
//! only *surveyed* for the heads that it may derive, again whenever the aggregate gains an element,
//! and its ground rules are made once the component is complete.

use rustc_hash::FxHashMap;

use super::clause::{Clause, Goal, Kind};
use super::database::Database;
use super::error::{Cause, GroundError, Grounded};
use super::instantiate::Instantiator;
use super::nested::Memo;
use super::origins::Origins;
use super::plan::{Planner, Unbound};
use super::schedule::Stage;
use super::state::Grounder;
use super::step::Plan;
use super::table::{Table, TableId, Window};
use crate::term::{Pool, hash};

/// A body with more recursive calls is surveyed whole in each round, as its variants would be too many.
const MAX_VARIANTS: usize = 32;

struct Variant<'c> {
    clause: &'c Clause<'c>,
    /// Goals from inside an aggregate, which find the instances of the body that a new row matters to.
    trigger: Vec<Goal>,
    /// The call that reads the new rows, counting on into the trigger.
    delta: Option<usize>,
    survey: bool,
    plan: Option<Plan>,
    runs: u64,
    last_round: u64,
}

impl<'c> Variant<'c> {
    fn new(clause: &'c Clause, survey: bool) -> Self {
        Self { clause, trigger: Vec::new(), delta: None, survey, plan: None, runs: 0, last_round: 0 }
    }
}

/// The variants of a stage, by what wakes them.
#[derive(Default)]
struct Agenda<'c> {
    variants: Vec<Variant<'c>>,
    by_table: FxHashMap<TableId, Vec<usize>>,
    /// Those that wait for one ground atom, by its hash. A program that is ground already has a
    /// variant for each rule, and must not run them all in each round.
    by_row: FxHashMap<(TableId, u64), Vec<usize>>,
}

impl<'c> Agenda<'c> {
    /// Makes the variant that is added next wait for rows that may match the call.
    fn wait(&mut self, clause: &Clause, table: TableId, call: &Goal) {
        let row: Option<Vec<_>> = call.operands.iter().map(|&operand| clause.constant(operand)).collect();
        let waiting = match row {
            Some(row) => self.by_row.entry((table, hash(row))).or_default(),
            None => self.by_table.entry(table).or_default(),
        };
        waiting.push(self.variants.len());
    }
}

/// Collects the flat goals of each conjunction that the goal depends on positively.
fn triggers(goal: &Goal, found: &mut Vec<Vec<Goal>>) {
    let Some(nested) = goal.nested().filter(|nested| !nested.is_negated()) else { return };
    let flat =
        |goals: &[Goal]| goals.iter().filter(|goal| goal.nested().is_none()).cloned().collect::<Vec<_>>();
    for part in &nested.parts {
        if nested.conclusions.is_empty() {
            found.push(flat(&part.goals));
        }
        // A new condition alone cannot make a conditional literal hold.
        found.extend(
            nested.conclusions.iter().map(|conclusion| [flat(&part.goals), flat(&conclusion.goals)].concat()),
        );
    }
    nested.goals().for_each(|inner| triggers(inner, found));
}

pub fn unsafe_variable(clause: &Clause, Unbound(registers): Unbound, pool: &Pool) -> Box<GroundError> {
    let name = registers.iter().find_map(|register| *clause.source.variables.get(register.index())?);
    Cause::Unsafe(name.map_or("_", |name| pool.name(name)).to_owned()).at(clause.source.span)
}

/// Grounds the stages in order, and returns the source rule of each ground rule.
pub fn ground_stages(grounder: &mut Grounder, clauses: &[Clause], stages: &[Stage]) -> Grounded<Origins> {
    let mut fixpoint = Fixpoint { grounder, instantiator: Instantiator::default() };
    fixpoint.run(clauses, stages)?;
    Ok(fixpoint.instantiator.into_origins())
}

struct Fixpoint<'g, 'a> {
    grounder: &'g mut Grounder<'a>,
    instantiator: Instantiator,
}

impl Fixpoint<'_, '_> {
    fn enter_stage(&mut self, home: u32, stage: u32) {
        let context = &mut self.grounder.database.context;
        (context.home, context.stage) = (home, stage);
    }

    fn run(&mut self, clauses: &[Clause], stages: &[Stage]) -> Grounded<()> {
        let mut surveyed = Vec::new();
        for (number, stage) in (0..).zip(stages) {
            self.enter_stage(number, number);
            let mut agenda = Agenda::default();
            for clause in stage.clauses.iter().map(|&clause| &clauses[clause]) {
                if self.start(clause, &mut agenda)? {
                    surveyed.push((clause, number));
                }
            }
            if !agenda.variants.is_empty() {
                self.iterate(stage, agenda)?;
            }
            if stage.closes_component {
                for (clause, home) in surveyed.drain(..) {
                    self.enter_stage(home, number + 1);
                    self.run_variant(&mut Variant::new(clause, false))?;
                }
                self.grounder.memo = Memo::default();
            }
        }
        Ok(())
    }

    /// The recursive calls among some goals, with their positions.
    fn recursive_calls<'g>(&self, goals: &'g [Goal]) -> Vec<(usize, TableId, &'g Goal)> {
        let Database { tables, context, .. } = &self.grounder.database;
        let recursive = |(position, goal): (usize, &'g Goal)| match goal.kind {
            Kind::Call(table) if tables[table].stage == context.stage => Some((position, table, goal)),
            _ => None,
        };
        goals.iter().enumerate().filter_map(recursive).collect()
    }

    /// Runs a clause that waits for no row, and puts its variants on the agenda. Returns whether it
    /// is only surveyed.
    fn start<'c>(&mut self, clause: &'c Clause, agenda: &mut Agenda<'c>) -> Grounded<bool> {
        let goals = &clause.body.goals;
        let calls = self.recursive_calls(goals);
        let whole = calls.len() > MAX_VARIANTS;
        let incomplete = |table| !self.grounder.database.is_complete(table);
        let survey = whole || goals.iter().any(|goal| goal.nested().is_some() && goal.calls(&incomplete));
        if calls.is_empty() {
            self.run_variant(&mut Variant::new(clause, survey))?;
        } else if calls.iter().all(|call| self.grounder.database.tables[call.1].earlier > 0) {
            // The rows of earlier steps are old from the start, so no variant joins them with each other.
            self.run_variant(&mut Variant { delta: Some(goals.len()), ..Variant::new(clause, survey) })?;
        }
        for (position, table, call) in calls {
            agenda.wait(clause, table, call);
            if !whole {
                agenda.variants.push(Variant { delta: Some(position), ..Variant::new(clause, survey) });
            }
        }
        if whole {
            agenda.variants.push(Variant::new(clause, survey));
        }
        if survey {
            self.add_triggers(clause, agenda);
        }
        Ok(survey)
    }

    fn add_triggers<'c>(&self, clause: &'c Clause, agenda: &mut Agenda<'c>) {
        let mut found = Vec::new();
        clause.body.goals.iter().for_each(|goal| triggers(goal, &mut found));
        let mut shared = vec![false; clause.registers.len()];
        clause.body.registers().for_each(|register| shared[register.index()] = true);
        for mut trigger in found {
            // The aggregate will use its local registers while the trigger still needs them.
            for register in trigger.iter_mut().flat_map(|goal| &mut goal.operands) {
                if !shared[register.index()] && clause.constant(*register).is_none() {
                    *register += shared.len();
                }
            }
            for (position, table, call) in self.recursive_calls(&trigger) {
                agenda.wait(clause, table, call);
                let delta = Some(clause.body.goals.len() + position);
                agenda.variants.push(Variant {
                    trigger: trigger.clone(),
                    delta,
                    ..Variant::new(clause, true)
                });
            }
        }
    }

    fn iterate(&mut self, stage: &Stage, mut agenda: Agenda) -> Grounded<()> {
        let endless = agenda.variants.iter().any(|variant| variant.clause.invents_terms());
        let Grounder { database, budget, .. } = &mut *self.grounder;
        budget.bound_recursion(endless, database);
        // In the first round every row of this step is new, whether it is given or derived.
        let (mut active, mut woken) = (Vec::new(), Vec::<usize>::new());
        database.take_grown(&mut active);
        active.clear();
        let has_new_rows = |table: &Table| table.rows.count() > table.earlier;
        active.extend(stage.tables.iter().filter(|&&table| has_new_rows(&database.tables[table])));
        let mut round = 0;
        while !active.is_empty() {
            round += 1;
            for &id in &active {
                let table = &mut self.grounder.database.tables[id];
                table.new.end = table.rows.count();
                woken.extend(agenda.by_table.get(&id).into_iter().flatten());
                for row in table.new.clone().take_while(|_| !agenda.by_row.is_empty()) {
                    woken.extend(
                        agenda
                            .by_row
                            .get(&(id, hash(table.rows.get(row).iter().copied())))
                            .into_iter()
                            .flatten(),
                    );
                }
            }
            for number in woken.drain(..) {
                let variant = &mut agenda.variants[number];
                if std::mem::replace(&mut variant.last_round, round) != round {
                    self.run_variant(variant).map_err(|error| blame(error, &agenda, round))?;
                }
            }
            for &table in &active {
                let new = &mut self.grounder.database.tables[table].new;
                new.start = new.end;
            }
            self.grounder.database.take_grown(&mut active);
        }
        self.grounder.budget.bound_recursion(false, &self.grounder.database);
        Ok(())
    }

    fn run_variant(&mut self, variant: &mut Variant) -> Grounded<()> {
        let clause = variant.clause;
        let registers = clause.registers.len() * if variant.trigger.is_empty() { 1 } else { 2 };
        variant.runs += 1;
        // The best order changes as the tables grow.
        let plan = match &mut variant.plan {
            Some(plan) if !variant.runs.is_power_of_two() => plan,
            stale => {
                let Database { tables, context, .. } = &mut self.grounder.database;
                let window = |position: usize, goal: &Goal| match (&goal.kind, variant.delta) {
                    (&Kind::Call(table), Some(delta)) if tables[table].stage == context.stage => {
                        match position.cmp(&delta) {
                            std::cmp::Ordering::Less => Window::Old,
                            std::cmp::Ordering::Equal => Window::New,
                            std::cmp::Ordering::Greater => Window::Known,
                        }
                    }
                    _ => Window::All,
                };
                let goals = clause.body.goals.iter().chain(&variant.trigger).enumerate();
                let pending = goals.map(|(position, goal)| (goal, window(position, goal))).collect();
                let plan =
                    Planner::new(clause, registers, tables, *context).plan_windows(&clause.body, pending);
                stale.insert(plan.map_err(|unbound| unsafe_variable(clause, unbound, self.grounder.pool))?)
            }
        };
        self.instantiator.run(self.grounder, (clause, plan), registers, variant.survey)
    }
}

/// Makes an error at a limit name the clause that makes the new terms, and not one that only copies them.
fn blame(mut error: Box<GroundError>, agenda: &Agenda, round: u64) -> Box<GroundError> {
    let inventors = agenda
        .variants
        .iter()
        .filter(|variant| variant.last_round > round / 2 && variant.clause.invents_terms());
    if matches!(error.cause, Cause::Growth(_) | Cause::Stopped(_))
        && let Some(variant) =
            inventors.max_by_key(|variant| (variant.clause.source.span == error.span, variant.runs))
    {
        error.span = variant.clause.source.span;
    }
    error
}
