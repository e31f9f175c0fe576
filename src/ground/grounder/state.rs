//! The state of a grounding in progress, and what becomes of each instance of a clause.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::clause::{Clause, Head, Register, UNSET};
use super::error::{Cause, Grounded};
use super::formula::Formulas;
use super::growth::Growth;
use super::join::Choice;
use super::loops::Hazard;
use super::nested::Memo;
use super::origins::Origins;
use super::plan::Context;
use super::step::Plan;
use super::table::{TableId, Tables};
use super::{Progress, Settings};
use crate::ground::propositional::{self, Atom, Body, Literal};
use crate::syntax::{Diagnostic, Dialect, Span};
use crate::term::{Cell, Pool};

/// The steps between two checks of the limits.
const CHECK_INTERVAL: usize = 4096;

pub struct Grounder<'a> {
    pub pool: &'a mut Pool,
    pub settings: Settings<'a>,
    pub tables: Tables,
    pub formulas: Formulas,
    pub context: Context,

    // The clause that is running.
    pub span: Span,
    pub dialect: Dialect,
    pub registers: Vec<Cell>,
    pub body: Vec<Literal>,
    pub choices: Vec<Choice>,
    pub tuple: Vec<Cell>,
    heads: Vec<Atom>,
    pub memo: Memo,

    /// The tables that have gained a row in this round.
    pub grown: Vec<TableId>,
    pub derived: u64,
    /// While a recursion that invents terms runs: the value of `derived` at which it is stopped.
    pub ceiling: Option<u64>,
    pub ticks: usize,
    growth: Growth,

    pub hazards: Vec<Hazard>,
    /// The disjunctive ground rules, by number.
    pub disjunctions: Vec<(usize, Span)>,
    /// The disjunctions that have conditions, and so were shifted before grounding.
    pub shifted: Vec<(Vec<Atom>, Span)>,
    pub origins: Origins,
    pub warnings: Vec<Diagnostic>,
    pub warned: FxHashSet<Span>,
}

impl<'a> Grounder<'a> {
    pub fn new(pool: &'a mut Pool, settings: Settings<'a>, tables: Tables, context: Context) -> Self {
        Self {
            pool,
            settings,
            tables,
            formulas: Formulas::default(),
            context,
            span: Span::default(),
            dialect: Dialect::Asp,
            registers: Vec::new(),
            body: Vec::new(),
            choices: Vec::new(),
            tuple: Vec::new(),
            heads: Vec::new(),
            memo: Memo::default(),
            grown: Vec::new(),
            derived: 0,
            ceiling: None,
            ticks: 0,
            growth: Growth::default(),
            hazards: Vec::new(),
            disjunctions: Vec::new(),
            shifted: Vec::new(),
            origins: Origins::default(),
            warnings: Vec::new(),
            warned: FxHashSet::default(),
        }
    }

    #[inline]
    pub fn tick(&mut self) -> Grounded<()> {
        self.ticks += 1;
        if self.ticks < CHECK_INTERVAL { Ok(()) } else { self.check_limits() }
    }

    #[cold]
    fn check_limits(&mut self) -> Grounded<()> {
        self.ticks = 0;
        if let Some(progress) = self.settings.progress {
            progress(Progress { atoms: self.derived, rules: self.formulas.program.rule_count() });
        }
        let largest = self.largest_rule();
        self.settings.limits.check().map_err(|stop| {
            Cause::Stopped(stop).at(if stop.is_memory() || self.span == Span::default() {
                largest
            } else {
                self.span
            })
        })
    }

    /// The rule that has made the most atoms and ground rules so far.
    pub fn largest_rule(&mut self) -> Span {
        self.growth.sample(self.span, self.derived + self.formulas.program.rule_count() as u64)
    }

    /// Derives the heads of a plan's solutions. A survey adds no rule for them.
    pub fn run(&mut self, clause: &Clause, plan: &Plan, registers: usize, survey: bool) -> Grounded<()> {
        (self.span, self.dialect) = (clause.source.span, clause.source.dialect);
        self.settings.limits.set_rule(self.span.start);
        self.origins.begin(self.formulas.program.rule_count(), Some(self.span));
        self.registers.clone_from(&clause.registers);
        self.registers.resize(registers, UNSET);
        self.formulas.surveying = survey;
        // What a survey learns about an aggregate holds only until the tables grow.
        let lasting = survey.then(|| std::mem::take(&mut self.memo));
        self.join(&plan.steps, |this| this.conclude(&clause.head, &plan.outputs).map(ControlFlow::Continue))?;
        lasting.into_iter().for_each(|memo| self.memo = memo);
        self.formulas.surveying = false;
        if self.growth.wants_every_run() {
            self.largest_rule();
        }
        self.tick()
    }

    #[inline]
    fn conclude(&mut self, head: &Head, mut arguments: &[Register]) -> Grounded<()> {
        if let [table] = head.tables[..]
            && self.body.is_empty()
            && !head.choice
        {
            self.load(arguments);
            return self.derive_fact(table);
        }
        self.heads.clear();
        for &table in &head.tables {
            let own;
            (own, arguments) = arguments.split_at(self.tables[table].rows.arity());
            self.load(own);
            // A head that is a fact satisfies the rule.
            let Some(atom) = self.derive(table)? else { return Ok(()) };
            self.heads.push(atom);
        }
        if self.formulas.surveying {
            return Ok(());
        }
        let program = &mut self.formulas.program;
        if self.heads.len() > 1 {
            self.heads.sort_unstable();
            self.heads.dedup();
            // A rule that needs one of its own heads derives nothing.
            if self.heads.iter().any(|head| self.body.contains(&head.positive())) {
                return Ok(());
            }
            self.disjunctions.push((program.rule_count(), self.span));
        }
        let kind = if head.choice { propositional::Head::Choice } else { propositional::Head::Disjunction };
        program.add_rule(kind(&self.heads), Body::Conjunction(&self.body));
        Ok(())
    }

    /// Adds `self.tuple` to a table, and returns its row and whether that is new.
    #[inline]
    fn insert(&mut self, id: TableId) -> Grounded<(u32, bool)> {
        let table = &mut self.tables[id];
        let (row, new) = table.rows.insert(&self.tuple);
        if new {
            if row == table.new.end && table.stage == self.context.stage {
                self.grown.push(id);
            }
            self.derived += 1;
            if self.ceiling.is_some_and(|ceiling| self.derived > ceiling) {
                return self.fail(Cause::Growth(self.settings.max_atoms));
            }
        }
        Ok((row, new))
    }

    #[inline]
    fn derive_fact(&mut self, table: TableId) -> Grounded<()> {
        let (row, new) = self.insert(table)?;
        let table = &mut self.tables[table];
        // Rules made earlier may mention the atom.
        if let Some(atom) = if new { table.awaited_atom(&self.tuple) } else { table.settle(row) } {
            self.formulas.program.add_normal(atom, &[]);
        }
        Ok(())
    }

    /// The atom of `self.tuple`, or `None` if it is a fact.
    fn derive(&mut self, table: TableId) -> Grounded<Option<Atom>> {
        let (row, new) = self.insert(table)?;
        let table = &mut self.tables[table];
        if new {
            table.name_last(
                table.awaited_atom(&self.tuple).unwrap_or_else(|| self.formulas.program.new_atom()),
            );
        }
        Ok(table.atom(row))
    }
}
