//! Carries a change upwards, one strongly connected component of tables at a time.
//!
//! The unit of work is a row: all the instances that derive it are made again, and only if its status has
//! changed are the rows that read it looked at. Rows on a loop could support each other, so there every row
//! that depends on a lost one is first deleted and then derived again (Gupta, Mumick and Subrahmanian's
//! DRed).
//!
//! A method that returns `None` has given up, and the program has to be grounded afresh.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{Link, RuleId};
use super::probe::{Pattern, Prepared, Probe};
use super::rows::Status;
use super::{LiveGrounding, ledger, rest};
use crate::graph::Graph;
use crate::ground::grounder::clause::UNSET;
use crate::ground::grounder::formula::Formulas;
use crate::ground::grounder::join::Join;
use crate::ground::grounder::state::Grounder;
use crate::ground::grounder::table::{TableId, Tables};
use crate::ground::grounder::{check_safety, prepare};
use crate::ground::propositional::{Atom, Body, Literal};
use crate::ground::statement::{Changing, Effect, Statement};
use crate::program::{Program, Rule};
use crate::syntax::Diagnostic;
use crate::term::Cell;

/// Scanning so many rows costs about as much as making an instance.
const ROWS_PER_STEP: usize = 256;

/// The rows of a table that have a pattern, whose instances are to be made again.
struct Stale {
    table: TableId,
    pattern: Pattern,
    /// They may have lost an instance, and not only gained.
    loss: bool,
}

pub struct Update<'a> {
    live: &'a mut LiveGrounding,
    grounder: Grounder<'a>,
    join: Join,
    target: &'a mut dyn Changing,
    program: &'a Program,
    exclusions: &'a [Rule],
    prepared: FxHashMap<RuleId, Rc<Prepared<'a>>>,
    nested_count: u32,
    pending: FxHashMap<TableId, Vec<Stale>>,
    /// The rules and instances that may still be looked at.
    budget: usize,
    /// The rows of the current component that have been touched, with the status that they had.
    before: FxHashMap<(TableId, u32), Status>,
    /// The atoms of those that were deleted, and may yet be derived again.
    in_doubt: FxHashSet<Atom>,
}

impl<'a> Update<'a> {
    pub fn new(
        live: &'a mut LiveGrounding,
        grounder: Grounder<'a>,
        (program, exclusions): (&'a Program, &'a [Rule]),
        target: &'a mut dyn Changing,
    ) -> Self {
        let (budget, nested_count) = (live.budget(), 0);
        let (prepared, pending, before, in_doubt) = Default::default();
        Self {
            live,
            grounder,
            join: Join::default(),
            target,
            program,
            exclusions,
            prepared,
            nested_count,
            pending,
            budget,
            before,
            in_doubt,
        }
    }

    /// The warnings, and what is kept for the next update.
    pub fn finish(mut self) -> (Vec<Diagnostic>, (Tables, Formulas)) {
        (self.grounder.warnings.take(), rest(self.grounder.database))
    }

    fn spend(&mut self, amount: usize) -> Option<()> {
        self.budget.checked_sub(amount).map(|left| self.budget = left)
    }

    fn flatten(&mut self, rule: &'a Rule) -> Option<Prepared<'a>> {
        let mut clauses = Vec::new();
        prepare::add_rule(
            (self.program, None),
            rule,
            self.grounder.pool,
            self.live.special,
            &mut self.nested_count,
            &mut clauses,
        )
        .ok()?;
        Some(Prepared::new(clauses))
    }

    fn prepared(&mut self, id: RuleId) -> Option<Rc<Prepared<'a>>> {
        if !self.prepared.contains_key(&id) {
            let prepared = self.flatten(match id {
                RuleId::Source(position) => &self.program.rules[position as usize],
                RuleId::Exclusion(position) => &self.exclusions[position as usize],
            })?;
            self.prepared.insert(id, Rc::new(prepared));
        }
        self.prepared.get(&id).cloned()
    }

    fn enqueue(&mut self, rows: Stale) {
        self.pending.entry(rows.table).or_default().push(rows);
    }

    /// Takes note that a fact has come or gone.
    pub fn fact(&mut self, table: TableId, arguments: &[Cell], added: bool) -> Option<()> {
        let row = self.grounder.database.row(table, arguments);
        self.live.set_given(table, row, added);
        self.enqueue(Stale { table, pattern: arguments.into(), loss: !added });
        self.spend(1)
    }

    /// Takes note that a rule has come or gone.
    pub fn rule(&mut self, rule: &'a Rule, added: bool) -> Option<()> {
        let (clauses, mut stale) = (self.flatten(rule)?.clauses, Vec::new());
        if added {
            check_safety(self.program, &clauses, &mut self.grounder.database.tables, self.grounder.pool)
                .ok()?;
        }
        for clause in &clauses {
            let probe = Probe::of_heads(clause, None, &mut self.grounder.database)?;
            self.heads(&probe, &[], !added, &mut stale)?;
        }
        stale.into_iter().for_each(|rows| self.enqueue(rows));
        self.spend(1)
    }

    fn heads(&mut self, probe: &Probe, row: &[Cell], loss: bool, stale: &mut Vec<Stale>) -> Option<()> {
        let [table] = probe.clause.head.tables[..] else { return None };
        // A probe leaves goals out, so an operation that is undefined here may be defined in every real instance.
        let warnings = std::mem::take(&mut self.grounder.warnings);
        let found = probe.run((&mut self.join, &mut self.grounder), row, |_, pattern, _| {
            self.budget = self.budget.checked_sub(1)?;
            stale.push(Stale { table, pattern, loss });
            Some(())
        });
        self.grounder.warnings = warnings;
        found
    }

    /// The rows, of the tables that pass `wanted`, that have an instance which reads a row.
    fn readers(
        &mut self,
        (table, row): (TableId, u32),
        fell: bool,
        wanted: impl Fn(TableId) -> bool,
    ) -> Option<Vec<Stale>> {
        let (row, mut stale) =
            (Pattern::from(self.grounder.database.tables[table].rows.get(row)), Vec::new());
        let rules = self.live.index.reading.find(table, &row)?;
        self.spend(rules.len())?;
        for id in rules {
            let prepared = self.prepared(id)?;
            if prepared.clauses.iter().any(|clause| clause.head.tables.iter().copied().any(&wanted)) {
                for occurrence in prepared.occurrences(table, &row) {
                    let probe = prepared.heads_from(occurrence, &mut self.grounder.database)?;
                    self.heads(probe, &row, fell || !occurrence.monotone, &mut stale)?;
                }
            }
        }
        Some(stale)
    }

    /// Works through the tables that the pending ones reach, the lowest first.
    pub fn propagate(&mut self) -> Option<()> {
        let mut tables: Vec<_> = self.pending.keys().copied().collect();
        let mut places: FxHashMap<_, _> = tables.iter().copied().zip(0u32..).collect();
        let (mut edges, mut next) = (Vec::new(), 0);
        while let Some(&table) = tables.get(next as usize) {
            for (reader, link) in self.live.index.readers(table) {
                let place = *places.entry(reader).or_insert_with(|| {
                    tables.push(reader);
                    tables.len() as u32 - 1
                });
                edges.push((place, next, link));
            }
            next += 1;
        }
        let components = Graph::new(tables.len(), edges.iter().map(|edge| (edge.0, edge.1))).components();
        let mut loops = vec![Vec::new(); components.count()];
        for (from, to, link) in edges {
            let component = components.of[from as usize];
            if component == components.of[to as usize] {
                loops[component as usize].push(link);
            }
        }
        for (component, links) in loops.iter().enumerate() {
            let members = components.members(component).iter();
            let stale: Vec<_> =
                members.filter_map(|&place| self.pending.remove(&tables[place as usize])).flatten().collect();
            if !stale.is_empty() {
                let inside = |table| {
                    places
                        .get(&table)
                        .is_some_and(|&place| components.of[place as usize] as usize == component)
                };
                self.component(stale, links, &inside)?;
            }
        }
        let formulas = &self.grounder.database.formulas.program;
        formulas.rules().for_each(|rule| self.live.ledger.add_auxiliary(rule.into(), self.target));
        self.live.ledger.sweep(self.target);
        Some(())
    }

    /// `links` are those inside the component.
    fn component(
        &mut self,
        mut stale: Vec<Stale>,
        links: &[Link],
        inside: &dyn Fn(TableId) -> bool,
    ) -> Option<()> {
        let looped = !links.is_empty();
        if links.contains(&Link::Nested) {
            return None;
        }
        if looped {
            self.delete(&mut stale, links.contains(&Link::Negative), inside)?;
        }
        let mut queued = FxHashSet::default();
        let keys = stale.into_iter().map(|rows| (rows.table, rows.pattern));
        let mut queue: VecDeque<_> = keys.filter(|key| queued.insert(key.clone())).collect();
        while let Some(key) = queue.pop_front() {
            queued.remove(&key);
            for row in self.remake(key.0, &key.1, looped)?.into_iter().filter(|_| looped) {
                let keys = self
                    .readers((key.0, row), false, inside)?
                    .into_iter()
                    .map(|rows| (rows.table, rows.pattern));
                queue.extend(keys.filter(|key| queued.insert(key.clone())));
            }
        }
        self.in_doubt.clear();
        let mut touched: Vec<_> = self.before.drain().collect();
        touched.sort_unstable_by_key(|&((table, row), _)| (table, row));
        for ((table, row), old) in touched {
            let new = self.grounder.database.status(table, row);
            if new != old {
                self.live.show(self.program, &self.grounder, table, row..row + 1);
                self.readers((table, row), new < old, |table| !inside(table))?
                    .into_iter()
                    .for_each(|rows| self.enqueue(rows));
            }
        }
        Some(())
    }

    /// Deletes every row of a loop that a loss may reach, and marks it as stale. Through negation a
    /// gain is a loss too, so then all that may be derived is made a row first.
    fn delete(
        &mut self,
        stale: &mut Vec<Stale>,
        negative: bool,
        inside: &dyn Fn(TableId) -> bool,
    ) -> Option<()> {
        let mut next = 0;
        while let Some(Stale { table, pattern, loss }) = stale.get(next) {
            next += 1;
            let table = *table;
            if pattern.contains(&UNSET) {
                return None;
            }
            let row = match self.grounder.database.tables[table].rows.find(pattern) {
                _ if negative => self.grounder.database.row(table, pattern),
                Some(row) if *loss && self.grounder.database.status(table, row) != Status::Absent => row,
                _ => continue,
            };
            let old = self.grounder.database.status(table, row);
            let stands = old == Status::Fact && self.live.is_given(table, row);
            if !stands && !self.before.contains_key(&(table, row)) {
                self.before.insert((table, row), old);
                self.in_doubt.insert(self.grounder.database.set_status(table, row, Status::Absent));
                let readers = self.readers((table, row), true, inside)?;
                stale.extend(readers);
            }
        }
        Some(())
    }

    /// Makes the instances of some rows again, and returns those whose status has changed. On a loop a
    /// status only rises, which makes the work end.
    fn remake(&mut self, table: TableId, pattern: &[Cell], looped: bool) -> Option<Vec<u32>> {
        let mut instances: Vec<(u32, Effect, Vec<Literal>)> = Vec::new();
        let rules = self.live.index.deriving.find(table, pattern)?;
        self.spend(rules.len())?;
        for id in rules {
            for probe in self.prepared(id)?.instances_of(table, pattern, &mut self.grounder.database)? {
                let effect = if probe.clause.head.choice { Effect::Choose } else { Effect::Derive };
                probe.run((&mut self.join, &mut self.grounder), pattern, |database, head, body| {
                    self.budget = self.budget.checked_sub(1)?;
                    if let Some(body) = database.residue(body, &self.in_doubt) {
                        instances.push((database.row(table, &head), effect, body));
                    }
                    Some(())
                })?;
            }
        }
        instances.sort_unstable();
        let (rows, scanned) = self.grounder.database.matching(table, pattern);
        self.spend(rows.len() + scanned / ROWS_PER_STEP)?;
        let (mut rest, mut changed) = (&instances[..], Vec::new());
        for row in rows {
            let own = rest.split_off(..rest.partition_point(|instance| instance.0 == row))?;
            let certain = own.iter().any(|(_, effect, body)| *effect == Effect::Derive && body.is_empty());
            let derived = match own {
                _ if certain || self.live.is_given(table, row) => Status::Fact,
                [] => Status::Absent,
                _ => Status::Open,
            };
            let old = self.grounder.database.status(table, row);
            let new = if looped { derived.max(old) } else { derived };
            self.before.entry((table, row)).or_insert(old);
            if new != old {
                changed.push(row);
            }
            if (old, new) != (Status::Fact, Status::Fact) {
                self.restate(table, row, new, own)?;
            }
        }
        Some(changed)
    }

    fn restate(
        &mut self,
        table: TableId,
        row: u32,
        status: Status,
        instances: &[(u32, Effect, Vec<Literal>)],
    ) -> Option<()> {
        let (atom, special) = (self.grounder.database.set_status(table, row, status), self.live.special);
        let state = |(_, effect, body): &(u32, Effect, Vec<Literal>)| match Some(table) == special.violations
        {
            true => Statement::new(Effect::Derive, &[], Body::Conjunction(body)),
            false => Statement::new(*effect, &[atom], Body::Conjunction(body)),
        };
        // A rule that was made before the row became a fact may still read its atom.
        let mut statements = if status == Status::Fact {
            vec![ledger::fact(atom)]
        } else {
            instances.iter().map(state).collect()
        };
        if table == special.costs && status != Status::Absent {
            statements.extend(
                self.live
                    .ledger
                    .cost(self.grounder.database.tables[table].rows.get(row), atom, self.grounder.pool)
                    .ok()?,
            );
        }
        self.live.ledger.name_row(atom);
        self.live.ledger.replace(atom, statements, self.target);
        Some(())
    }
}
