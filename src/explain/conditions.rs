//! The conditions that decided a query, in a sentence each: the goals of the query's own rules, with the comparisons
//! and the cells that they come down to. Values are called by the names of their columns.

use rustc_hash::FxHashSet;

use super::tables::{Tables, column_name, is_blank};
use super::wording::{Writer, in_words, listed};
use super::{Place, Sentence};
use crate::program::origins::{Slot, all_goals};
use crate::program::{Atom, Body, Goal, PredicateId, Program};
use crate::resolve::{Basis, Justification, JustificationStep, RuleInstance, Statement, StepId, Subject};
use crate::syntax::{Sources, Span};
use crate::term::{Cell, Pool, Printer};

/// How many conditions are listed, and how many details each has.
const CONDITIONS: usize = 8;
const DETAILS: usize = 4;
/// How many steps are looked at for the details of one condition.
const STEPS: usize = 500;

#[derive(Clone, Debug)]
pub struct Condition {
    /// A literal of the program, unless the details say it all.
    literal: Option<Sentence>,
    details: Vec<Sentence>,
    pub(super) place: Option<Place>,
}

#[derive(Clone, Debug, Default)]
pub struct Conditions {
    pub(super) listed: Vec<Condition>,
    pub(super) omitted: usize,
}

impl Condition {
    pub fn words(&self, english: bool) -> String {
        let details = listed(&self.details.iter().map(|detail| detail.words(english)).collect::<Vec<_>>());
        match self.literal.as_ref().map(|literal| literal.words(english)) {
            Some(literal) if details.is_empty() => literal,
            Some(literal) => format!("{literal}, because {details}"),
            None => details,
        }
    }
}

impl Conditions {
    pub fn of(
        justification: &Justification,
        (program, query, sources): (&Program, &Body, &Sources),
        printer: Printer,
        tables: &mut Tables,
    ) -> Self {
        let (steps, pool) = (&justification.steps[..], printer.pool());
        let mut finder =
            Finder { steps, program, query, pool, writer: Writer::new(program, printer), tables };
        let roots = justification.roots.iter().filter(|root| steps[root.index()].basis != Basis::Constraints);
        let mut goals: Vec<_> = roots.map(|&root| (root, None)).collect();
        // What a query of one goal comes down to is the goals of its rules.
        if let [(only, _)] = goals[..]
            && let below @ [_, ..] = &finder.below(only)[..]
            && steps[only.index()].basis != Basis::Aggregate
        {
            goals = below.to_vec();
        }
        let (mut conditions, mut seen) = (Self::default(), FxHashSet::default());
        for (id, rule) in finder.telling(goals) {
            if conditions.listed.len() == CONDITIONS {
                conditions.omitted += 1;
                continue;
            }
            let (literal, details) = finder.condition(id, rule);
            let condition =
                Condition { literal, details, place: rule.and_then(|rule| Place::of(rule, sources)) };
            if let words = condition.words(false)
                && !words.is_empty()
                && seen.insert(words)
            {
                conditions.listed.push(condition);
            }
        }
        conditions
    }

    /// All of them in one sentence, with no full stop.
    pub fn sentence(&self) -> String {
        let more = (self.omitted > 0).then(|| format!("and {} more", self.omitted));
        self.listed.iter().map(|condition| condition.words(true)).chain(more).collect::<Vec<_>>().join("; ")
    }
}

/// A step, with the rule that it is a goal of.
type Premise = (StepId, Option<Span>);

struct Finder<'a> {
    steps: &'a [JustificationStep],
    program: &'a Program,
    query: &'a Body,
    pool: &'a Pool,
    writer: Writer<'a>,
    tables: &'a mut Tables,
}

impl Finder<'_> {
    /// The steps that a step rests on. A blocked rule gives way to what blocks it.
    fn below(&self, id: StepId) -> Vec<Premise> {
        let step = &self.steps[id.index()];
        let premises = step.because.iter().flat_map(|&inner| match &self.steps[inner.index()] {
            rule if rule.basis == Basis::Blocked => {
                rule.because.iter().map(|&stop| (stop, rule.place)).collect()
            }
            _ => vec![(inner, step.place)],
        });
        premises.collect()
    }

    /// Leaves out what has no literal, and the remarks that a call has no further answers.
    fn telling(&self, mut premises: Vec<Premise>) -> Vec<Premise> {
        premises.retain(|&(id, _)| {
            self.steps[id.index()].statement.is_some() && self.steps[id.index()].except.is_empty()
        });
        premises
    }

    fn condition(&mut self, id: StepId, rule: Option<Span>) -> (Option<Sentence>, Vec<Sentence>) {
        let below = self.telling(self.below(id));
        let Some(statement) = self.steps[id.index()].statement.as_ref().filter(|_| !below.is_empty()) else {
            return (None, self.detail(id, rule, true));
        };
        let (mut pending, mut seen, mut details) = (below, FxHashSet::default(), Vec::<Sentence>::new());
        pending.reverse();
        while let Some((id, rule)) = pending.pop().filter(|_| seen.len() < STEPS && details.len() < DETAILS) {
            if seen.insert(id) {
                let below = self.telling(self.below(id));
                if below.is_empty() {
                    details.extend(self.detail(id, rule, false));
                    details.dedup_by(|later, earlier| later.english == earlier.english);
                }
                // The elements of a total would be as many as its rows.
                if self.steps[id.index()].basis != Basis::Aggregate {
                    pending.extend(below.into_iter().rev());
                }
            }
        }
        match statement.subject {
            // Its value is in the comparison or the result that follows.
            Subject::Aggregate(..) if !statement.negated => (None, Vec::new()),
            _ => (Some(self.writer.sentence(statement)), details),
        }
    }

    /// What a step with none below it says. Arithmetic that merely succeeds is told only `with_results`.
    fn detail(&mut self, id: StepId, rule: Option<Span>, with_results: bool) -> Vec<Sentence> {
        let step = &self.steps[id.index()];
        let Some(statement) = step.statement.as_deref() else { return Vec::new() };
        let words = match (&statement.subject, &step.instance) {
            (&Subject::Atom(predicate), _) if self.program.columns.contains_key(&predicate) => {
                match step.basis {
                    Basis::Fact => return self.required_cells(predicate, statement, rule),
                    _ => self.missing_row(predicate, statement),
                }
            }
            (Subject::Relation("is"), _) if !with_results => return Vec::new(),
            (Subject::Relation(operator), Some(instance)) if statement.names.is_empty() => {
                let sides = [statement.arguments[0], statement.arguments[1]];
                if *operator == "\\=" && is_blank(self.pool, sides[1]) && !with_results {
                    return Vec::new();
                }
                Some(self.comparison(operator, sides, instance))
            }
            (Subject::BuiltIn(_), Some(instance)) if statement.names.is_empty() => {
                let is_result = !statement.negated && instance.terms.len() > 2;
                if is_result && !with_results {
                    return Vec::new();
                }
                Some(self.writer.sentence(statement).english + &self.cells_behind(instance, true))
            }
            _ => None,
        };
        vec![words.map_or_else(|| self.writer.sentence(statement), Sentence::of_words)]
    }

    fn cell(&mut self, slot: Slot, value: Cell) -> String {
        let value = if is_blank(self.pool, value) { "blank".into() } else { self.writer.term(value) };
        format!("{} is {value}", column_name(self.program, slot).unwrap_or_default())
    }

    /// The cells of a row that its rule asks for by their values.
    fn required_cells(
        &mut self,
        predicate: PredicateId,
        row: &Statement,
        rule: Option<Span>,
    ) -> Vec<Sentence> {
        let Some((_, body)) = rule.and_then(|rule| self.tables.rule(self.program, self.query, rule)) else {
            return vec![self.writer.sentence(row)];
        };
        let fits = |call: &Atom| {
            let mut pairs = call.arguments.iter().zip(&row.arguments);
            call.predicate == predicate
                && pairs.all(|(given, stored)| given.has_parameters() || given == stored)
        };
        let call = all_goals(&body.goals).into_iter().find_map(|goal| match goal {
            Goal::Call(call) | Goal::Not(call) => Some(call).filter(|call| fits(call)),
            _ => None,
        });
        let fixed = call.into_iter().flat_map(|call| call.arguments.iter().enumerate());
        let fixed = fixed.filter(|(_, value)| !value.has_parameters());
        fixed.map(|(position, &value)| Sentence::of_words(self.cell((predicate, position), value))).collect()
    }

    /// Why a call of a table has no row: its first known cell is in none, or the one row that has it differs elsewhere.
    fn missing_row(&mut self, predicate: PredicateId, call: &Statement) -> Option<String> {
        let known = call.arguments.iter().copied().enumerate().filter(|(_, value)| !value.has_parameters());
        let known: Vec<_> = known.collect();
        let &(key, value) = known.first().filter(|_| call.negated && call.constraints.is_empty())?;
        let rows: Vec<_> = self.tables.rows_with(self.program, (predicate, key), value).take(2).collect();
        if let [only] = rows[..] {
            let row = self.program[predicate].fact(only);
            let differing = known.iter().filter(|&&(position, wanted)| row[position] != wanted);
            let words = |&(position, wanted): &(usize, Cell)| {
                format!(
                    "{}, not {}",
                    self.cell((predicate, position), row[position]),
                    self.writer.term(wanted)
                )
            };
            return Some(listed(&differing.map(words).collect::<Vec<_>>())).filter(|words| !words.is_empty());
        }
        let wanted = known.iter().take(if rows.is_empty() { 1 } else { known.len() });
        let cells: Vec<_> =
            wanted.map(|&(position, value)| self.cell((predicate, position), value)).collect();
        Some(format!(
            "{} has no row where {}",
            self.pool.name(self.program[predicate].signature.name),
            listed(&cells)
        ))
    }

    /// The column that a variable of an instance always has its value from.
    fn column_of(&mut self, instance: &RuleInstance, variable: u32) -> Option<Slot> {
        let rule = self.tables.rule(self.program, self.query, instance.rule)?;
        let is_own = (variable as usize) < rule.1.variables.len();
        is_own.then(|| self.tables.origin((self.program, self.pool), rule, variable).only())?
    }

    /// A term of a rule, with each variable called by its column or else by its name. `None` if it has no name to show.
    fn label(&mut self, instance: &RuleInstance, term: Cell) -> Option<String> {
        let (mut variables, mut names) = (Vec::new(), Vec::new());
        self.pool.parameters(term, |variable| variables.push(variable));
        for variable in variables {
            let column = self.column_of(instance, variable).and_then(|slot| column_name(self.program, slot));
            let own =
                instance.names.get(variable as usize).copied().flatten().map(|name| self.pool.name(name));
            names.push((Cell::parameter(variable), column.or(own)?.to_owned()));
        }
        (!names.is_empty()).then(|| self.writer.named(term, names))
    }

    fn comparison(&mut self, operator: &str, sides: [Cell; 2], instance: &RuleInstance) -> String {
        let labels = [0, 1].map(|side| self.label(instance, instance.terms[side]));
        let [left, right] =
            sides.map(|side| if is_blank(self.pool, side) { "blank".into() } else { self.writer.term(side) });
        let relation = in_words(operator);
        let words = match labels {
            [Some(result), Some(formula)] if operator == "is" => {
                format!("{result} ({left}) is {formula}")
            }
            [Some(label), _] if sides[0] == sides[1] && relation == "is" => format!("{label} is {left}"),
            [Some(label), None] => format!("{label} ({left}) {relation} {right}"),
            [Some(label), Some(other)] => format!("{label} ({left}) {relation} {other} ({right})"),
            [None, Some(other)] => format!("{left} {relation} {other} ({right})"),
            [None, None] => format!("{left} {relation} {right}"),
        };
        words + &self.cells_behind(instance, false)
    }

    /// A clause with the cells that the goal's operands are computed from, or with `and_own` are.
    fn cells_behind(&mut self, instance: &RuleInstance, and_own: bool) -> String {
        let Some(rule) = self.tables.rule(self.program, self.query, instance.rule) else {
            return String::new();
        };
        let (mut slots, mut variables, mut cells) = (Vec::new(), Vec::new(), Vec::new());
        instance
            .terms
            .iter()
            .for_each(|&term| self.pool.parameters(term, |variable| variables.push(variable)));
        variables.retain(|&variable| (variable as usize) < rule.1.variables.len());
        let mut own = Vec::new();
        for &variable in &variables {
            let origin = self.tables.origin((self.program, self.pool), rule, variable);
            slots.extend(&origin.operands);
            if and_own { &mut slots } else { &mut own }.extend(origin.only());
        }
        slots.retain(|slot| !own.contains(slot) && self.program.columns.contains_key(&slot.0));
        slots.sort_unstable();
        slots.dedup();
        for slot in slots {
            cells.extend(self.value_of(instance, slot).map(|value| self.cell(slot, value)));
        }
        if cells.is_empty() { String::new() } else { format!(", where {}", listed(&cells)) }
    }

    /// The value that a column has for an instance: that of its variable, or that of the one row that its key names.
    fn value_of(&mut self, instance: &RuleInstance, wanted: Slot) -> Option<Cell> {
        let bound = (0..).zip(&instance.values).filter(|(_, value)| !value.has_parameters());
        let cells: Vec<_> = bound
            .filter_map(|(variable, &value)| Some((self.column_of(instance, variable)?, value)))
            .collect();
        let only = |slot: Slot| {
            let mut values = cells.iter().filter(|cell| cell.0 == slot).map(|cell| cell.1);
            values.next().filter(|&first| values.all(|other| other == first))
        };
        only(wanted).or_else(|| {
            let key = cells.iter().map(|cell| cell.0).filter(|slot| slot.0 == wanted.0).min()?;
            let mut rows = self.tables.rows_with(self.program, key, only(key)?);
            rows.next()
                .filter(|_| rows.next().is_none())
                .map(|row| self.program[wanted.0].fact(row)[wanted.1])
        })
    }
}
