//! A *probe* runs a clause with its head bound, or with one atom of its body bound.

use std::cell::{OnceCell, RefCell};
use std::ops::ControlFlow;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ground::grounder::clause::{Clause, Conjunction, Goal, Kind, Register, Registers, UNSET};
use crate::ground::grounder::database::Database;
use crate::ground::grounder::join::Join;
use crate::ground::grounder::plan::Planner;
use crate::ground::grounder::state::Grounder;
use crate::ground::grounder::step::Plan;
use crate::ground::grounder::table::{TableId, Window};
use crate::ground::propositional::Literal;
use crate::term::Cell;

/// The arguments of some rows of a table; `UNSET` stands for any.
pub type Pattern = SmallVec<[Cell; 4]>;

/// A plan whose last registers are parameters.
pub struct Probe<'a> {
    /// Its outputs are the head's arguments.
    pub clause: Clause<'a>,
    plan: Plan,
}

/// An atom in a body.
pub struct Occurrence<'a> {
    clause: usize,
    table: TableId,
    operands: Registers,
    /// The goals around it, if it is inside an aggregate or a conditional literal.
    context: Option<Vec<Goal>>,
    /// Whether a row that becomes possible or certain here can only add to what the clause derives.
    pub monotone: bool,
    probe: OnceCell<Option<Probe<'a>>>,
}

/// The clauses of a rule, with the probes made so far.
pub struct Prepared<'a> {
    pub clauses: Vec<Clause<'a>>,
    occurrences: Vec<Occurrence<'a>>,
    by_head: RefCell<FxHashMap<(usize, Pattern), Rc<Probe<'a>>>>,
}

/// Goals that have every solution that the given ones have or had. Rows never leave their tables, so
/// it is enough to leave out the negations, and the aggregates with all that compares their values.
fn relaxed(goals: &[Goal]) -> impl Iterator<Item = &Goal> {
    let compares = goals.iter().all(|goal| goal.nested().is_none());
    goals.iter().filter(move |goal| match goal.kind {
        Kind::Not(_) | Kind::NotNot(_) | Kind::Nested(_) => false,
        Kind::Compare(_) => compares,
        _ => true,
    })
}

fn collect(clause: usize, goals: &[Goal], context: Option<&[Goal]>, found: &mut Vec<Occurrence>) {
    for goal in goals {
        if let Kind::Call(table) | Kind::Not(table) | Kind::NotNot(table) = goal.kind {
            let monotone = context.is_none() && matches!(goal.kind, Kind::Call(_));
            let (operands, context) = (goal.operands.clone(), context.map(Vec::from));
            found.push(Occurrence { clause, table, operands, context, monotone, probe: OnceCell::new() });
        }
        let Some(nested) = goal.nested() else { continue };
        let within = |outer: &[Goal], part: &Conjunction| -> Vec<Goal> {
            let binding = relaxed(&part.goals).filter(|goal| !matches!(goal.kind, Kind::Compare(_)));
            outer.iter().chain(binding).cloned().collect()
        };
        for part in &nested.parts {
            let around = within(context.unwrap_or_default(), part);
            collect(clause, &part.goals, Some(&around), found);
            for conclusion in &nested.conclusions {
                collect(clause, &conclusion.goals, Some(&within(&around, conclusion)), found);
            }
        }
    }
}

/// Whether the clause's constants leave it possible that the registers hold the pattern.
fn admits(clause: &Clause, registers: &[Register], pattern: &[Cell]) -> bool {
    let agree = |(&register, &value): (&Register, &Cell)| {
        value == UNSET || clause.constant(register).is_none_or(|own| own == value)
    };
    registers.iter().zip(pattern).all(agree)
}

impl<'a> Probe<'a> {
    /// Makes the `given` registers equal the parameters. With `exact`, the goals have to bind every register.
    fn new(
        mut clause: Clause<'a>,
        given: impl Iterator<Item = Register>,
        exact: bool,
        database: &mut Database,
    ) -> Option<Self> {
        let mut goals = Vec::new();
        for register in given {
            goals.push(Goal::new(Kind::Same, [register, Register::new(clause.registers.len())]));
            clause.registers.push(Cell::NIL);
        }
        // The head's compounds come first, so that a given one is taken apart.
        goals.append(&mut clause.body.finish);
        goals.append(&mut clause.body.goals);
        clause.body.goals = goals;
        let (nothing, goals) =
            (Conjunction::default(), clause.body.goals.iter().map(|goal| (goal, Window::All)));
        let plan = Planner::new(&clause, clause.registers.len(), &mut database.tables, database.context)
            .plan_windows(if exact { &clause.body } else { &nothing }, goals.collect());
        Some(Self { plan: plan.ok()?, clause })
    }

    /// Finds the heads that a clause may derive, or may have derived, with a row in the given place.
    pub fn of_heads(
        clause: &Clause<'a>,
        occurrence: Option<&Occurrence>,
        database: &mut Database,
    ) -> Option<Self> {
        let context = occurrence.and_then(|occurrence| occurrence.context.as_deref()).unwrap_or_default();
        let goals = relaxed(&clause.body.goals).chain(context).cloned().collect();
        let clause = Clause { body: Conjunction { goals, ..clause.body.clone() }, ..clause.clone() };
        Self::new(
            clause,
            occurrence.into_iter().flat_map(|each| each.operands.iter().copied()),
            false,
            database,
        )
    }

    /// Calls `found` with the head's arguments and the body of each solution. `None` if either fails.
    pub fn run(
        &self,
        (join, grounder): (&mut Join, &mut Grounder),
        pattern: &[Cell],
        mut found: impl FnMut(&mut Database, Pattern, &[Literal]) -> Option<()>,
    ) -> Option<()> {
        let values: Pattern = pattern.iter().copied().filter(|&value| value != UNSET).collect();
        join.begin(&self.clause, self.clause.registers.len(), &values);
        grounder.budget.begin(self.clause.source.span);
        let mut outcome = Some(());
        let each = |join: &mut Join, grounder: &mut Grounder| {
            let head = join.tuple(&self.clause.body.outputs).into();
            outcome = found(&mut grounder.database, head, join.body());
            Ok(outcome.map_or(ControlFlow::Break(()), ControlFlow::Continue))
        };
        join.run(grounder, &self.plan.steps, each).ok().and(outcome)
    }
}

impl<'a> Prepared<'a> {
    pub fn new(clauses: Vec<Clause<'a>>) -> Self {
        let mut occurrences = Vec::new();
        clauses
            .iter()
            .enumerate()
            .for_each(|(number, clause)| collect(number, &clause.body.goals, None, &mut occurrences));
        Self { clauses, occurrences, by_head: RefCell::default() }
    }

    /// The places where a row may stand in a body.
    pub fn occurrences<'s>(
        &'s self,
        table: TableId,
        row: &'s [Cell],
    ) -> impl Iterator<Item = &'s Occurrence<'a>> {
        self.occurrences.iter().filter(move |each| {
            each.table == table && admits(&self.clauses[each.clause], &each.operands, row)
        })
    }

    pub fn heads_from<'s>(
        &self,
        occurrence: &'s Occurrence<'a>,
        database: &mut Database,
    ) -> Option<&'s Probe<'a>> {
        occurrence
            .probe
            .get_or_init(|| Probe::of_heads(&self.clauses[occurrence.clause], Some(occurrence), database))
            .as_ref()
    }

    /// The probes for the instances whose head has the pattern.
    pub fn instances_of(
        &self,
        table: TableId,
        pattern: &[Cell],
        database: &mut Database,
    ) -> Option<Vec<Rc<Probe<'a>>>> {
        let shape: Pattern =
            pattern.iter().map(|&value| if value == UNSET { UNSET } else { Cell::NIL }).collect();
        let (mut probes, mut known) = (Vec::new(), self.by_head.borrow_mut());
        for (number, clause) in self.clauses.iter().enumerate() {
            if clause.head.tables[..] != [table] || !admits(clause, &clause.body.outputs, pattern) {
                continue;
            }
            let key = (number, shape.clone());
            if !known.contains_key(&key) {
                let given = clause
                    .body
                    .outputs
                    .iter()
                    .zip(pattern)
                    .filter(|pair| *pair.1 != UNSET)
                    .map(|pair| *pair.0);
                known.insert(key.clone(), Rc::new(Probe::new(clause.clone(), given, true, database)?));
            }
            probes.push(known[&key].clone());
        }
        Some(probes)
    }
}
