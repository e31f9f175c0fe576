//! The machine's side of tabling: consuming answers, and suspending on a table of its own session.

use std::num::NonZeroU32;

use smallvec::SmallVec;

use super::choice::Alternative;
use super::{Exit, Flow, HEADER, Machine, RETURN_ADDRESS, RETURN_FRAME, require};
use crate::constraint::{Condition, Site, SiteId, project};
use crate::program::completion::Recursion;
use crate::resolve::code::{Address, ProcedureId};
use crate::resolve::engine::{Caller, Engine, Recording};
use crate::resolve::proof::LEMMA;
use crate::resolve::table::{GUARDED, TableId, guarded};
use crate::term::{Cell, Functor};

/// A safe procedure whose calls may grow is called with those arguments free after this many tables.
const TABLES_BEFORE_GENERALISING: u32 = 500;

impl Machine {
    #[inline(never)]
    pub(super) fn call_tabled(&mut self, engine: &mut Engine, procedure: ProcedureId) -> Flow {
        let ranges = &engine.completion[engine.code.at(procedure).predicate].class.ranges;
        require(ranges.iter().all(|(position, range)| {
            self.arguments[*position].as_small().is_none_or(|value| range.contains(&value))
        }))?;
        if self.can_skip_table(engine, procedure) {
            return self.call_clauses(engine, procedure);
        }
        let specific = self.generalise(engine, procedure);
        let (call, template) = self.freeze_call(engine, procedure);
        let assumed = self.linear_context(engine, call);
        for (variable, term) in specific {
            self.store.unify(engine.pool, variable, term);
        }
        let session = self.session.filter(|&session| engine.is_in_session(procedure, session));
        let table = engine.open_table(call, assumed, session.map_or(Caller::Outside, Caller::Inside));
        if session.is_some() && !engine.tables[table].complete {
            let continuation = self.freeze_continuation(engine, template);
            engine.tables.subscribe(table, self.owner(), continuation);
            return Err(Exit::Fail);
        }
        self.consume(engine, table, template, 0, None)
    }

    /// Frees the growing arguments, and returns each new variable with the term that it replaced.
    /// The answers of the general call are those that a grounder would find, so they end when those do.
    fn generalise(&mut self, engine: &Engine, id: ProcedureId) -> SmallVec<[(Cell, Cell); 2]> {
        let procedure = engine.code.at(id);
        let class = &engine.completion[procedure.predicate].class;
        if procedure.tables < TABLES_BEFORE_GENERALISING
            || !class.safe
            || class.recursion != Recursion::General
        {
            return SmallVec::new();
        }
        let free = |&position: &usize| {
            let variable = self.store.variable();
            (variable, std::mem::replace(&mut self.arguments[position], variable))
        };
        class.growing.iter().map(free).collect()
    }

    /// The frozen call on the loaded arguments, and the template that its answers unify with.
    pub(super) fn freeze_call(&mut self, engine: &mut Engine, procedure: ProcedureId) -> (Cell, Cell) {
        let mut freezer = self.store.freezer(engine.pool);
        let call = freezer.compound(Functor::numbered(procedure.0, self.arguments.len()), &self.arguments);
        self.variables.clear();
        self.variables.extend_from_slice(&freezer.variables);
        drop(freezer);
        (call, self.template_of_thawed())
    }

    /// The linear constraints on the variables of the call just frozen, as a frozen list. They go with the
    /// call, since they may be what ends its recursion. So do the marks of variables that are local to `findall/3`.
    pub(super) fn linear_context(&mut self, engine: &mut Engine, call: Cell) -> Cell {
        if self.suspensions.height() == 0
            || !call.has_parameters()
            || self.variables.iter().all(|&variable| self.store.watchers(variable).next().is_none())
        {
            return Cell::NIL;
        }
        let mut rows = self.pending(engine.pool, 0);
        let is_passed = |site: &Site| matches!(site.condition, Condition::Row(_) | Condition::Local);
        rows.retain(|&(site, _)| is_passed(&engine.sites[site]));
        let mut freezer = self.store.freezer(engine.pool);
        freezer.compound(Functor::tuple(self.variables.len()), &self.variables);
        let mut rows = project(&mut freezer, &mut engine.sites, &rows);
        rows.retain(|&row| {
            is_passed(&engine.sites[SiteId::of_frozen(freezer.pool, row)])
                && freezer.pool.has_parameters_below(row, self.variables.len())
        });
        freezer.pool.list(&rows, Cell::NIL)
    }

    /// A lone variable is its own template, which saves interning a tuple for each answer.
    pub(super) fn template_of_thawed(&mut self) -> Cell {
        match self.variables[..] {
            [] => Cell::NIL,
            [only] => only,
            _ => self.store.tuple(&self.variables),
        }
    }

    pub(super) fn consume(
        &mut self,
        engine: &mut Engine,
        table: TableId,
        template: Cell,
        next: u32,
        end: Option<NonZeroU32>,
    ) -> Flow {
        self.arguments.clear();
        self.arguments.push(template);
        self.try_answer(engine, table, next, end)
    }

    pub(super) fn try_answer(
        &mut self,
        engine: &mut Engine,
        id: TableId,
        next: u32,
        end: Option<NonZeroU32>,
    ) -> Flow {
        let table = &engine.tables[id];
        let Some(&answer) = table.answers.get(next as usize) else {
            require(!table.complete)?;
            self.push_choice(Alternative::Answers { table: id, next, end });
            self.failed = true;
            return Err(Exit::Demand(id));
        };
        if end.map_or(!table.complete || next as usize + 1 < table.answers.len(), |end| next + 1 < end.get())
        {
            self.push_choice(Alternative::Answers { table: id, next: next + 1, end });
        }
        if let Some(proof) = answer.proof {
            let entry = match engine.recording {
                Recording::Rules => self.store.structure(LEMMA, &[proof.cell(), self.arguments[0]]),
                _ => proof.cell(),
            };
            self.lists.record = self.store.structure(Functor::CONS, &[entry, self.lists.record]);
        }
        let (template, term) = (self.arguments[0], self.thaw(engine.pool, answer.term));
        match self.store.parts(engine.pool, term) {
            Some((GUARDED, &[term, goals])) => {
                require(self.store.unify(engine.pool, template, term))?;
                self.post_all(engine, goals)
            }
            _ => require(self.store.unify(engine.pool, template, term)),
        }
    }

    /// The table that the present goal fills.
    pub fn owner(&self) -> TableId {
        TableId(self.stack[HEADER].as_count() as u32)
    }

    /// Sets the goal to be the answers of a table.
    pub fn start_consuming(&mut self, table: TableId) {
        self.arguments.clear();
        self.arguments.push(self.store.variable());
        self.push_choice(Alternative::Answers { table, next: 0, end: None });
        self.failed = true;
    }

    /// Sets the goal to be a table's call, against its clauses.
    pub fn generate(&mut self, engine: &mut Engine, table: TableId) -> Flow {
        self.reset();
        let goal = self.thaw(engine.pool, engine.tables[table].call);
        (self.stack[HEADER], self.stack[HEADER + 1]) =
            (Cell::count(table.0 as usize), self.template_of_thawed());
        self.push_frame(Address::START, &[goal]);
        let assumed = self.store.thaw(engine.pool, engine.tables[table].assumed, &mut self.variables);
        self.post_all(engine, assumed).inspect_err(|_| self.failed = true)
    }

    /// All that is left to do after a call: its template, the record, the waiting goals, and the frames
    /// from the innermost out, each with its address as its functor.
    fn freeze_continuation(&mut self, engine: &mut Engine, template: Cell) -> Cell {
        let pending = self.pending(engine.pool, 0);
        let record = if engine.proves(self.owner()) { self.lists.record } else { Cell::NIL };
        let mut freezer = self.store.freezer(engine.pool);
        let mut parts: SmallVec<[Cell; 8]> =
            [freezer.freeze(template), freezer.freeze(record), Cell::NIL].into_iter().collect();
        let (mut frame, mut address) = (self.frame, self.address);
        loop {
            let live = engine.code.live[address] as usize;
            parts.push(
                freezer
                    .compound(Functor::numbered(address as u32, live), &self.stack[frame + HEADER..][..live]),
            );
            if frame == 0 {
                break;
            }
            (frame, address) =
                (self.stack[frame + RETURN_FRAME].as_count(), self.stack[frame + RETURN_ADDRESS].as_count());
        }
        let goals: Vec<_> = pending.iter().map(|&(_, goal)| freezer.freeze(goal)).collect();
        parts[2] = freezer.pool.list(&goals, Cell::NIL);
        freezer.pool.compound(Functor::tuple(parts.len()), &parts)
    }

    /// Sets the goal to be a frozen continuation, on a run of the answers that it waited for.
    pub fn resume(
        &mut self,
        engine: &mut Engine,
        continuation: Cell,
        table: TableId,
        answers: std::ops::Range<u32>,
    ) -> Flow {
        self.reset();
        let continuation = self.thaw(engine.pool, continuation);
        self.load_goal(engine.pool, continuation);
        let parts: SmallVec<[Cell; 8]> = self.arguments.iter().copied().collect();
        for (depth, &frame) in parts[3..].iter().rev().enumerate() {
            let address = Address(self.load_goal(engine.pool, frame).number());
            let first =
                if depth == 0 { HEADER } else { self.open_frame(address, engine.code.frame_size(address)) };
            self.stack[first..][..self.arguments.len()].copy_from_slice(&self.arguments);
        }
        self.lists.record = parts[1];
        self.failed = true;
        self.post_all(engine, parts[2])?;
        self.arguments.clear();
        self.arguments.push(parts[0]);
        self.push_choice(Alternative::Answers {
            table,
            next: answers.start,
            end: NonZeroU32::new(answers.end),
        });
        Ok(())
    }

    /// The term, frozen with the goals that still wait.
    pub fn freeze_constrained(&mut self, engine: &mut Engine, template: Cell) -> Cell {
        if self.suspensions.height() == 0 {
            return self.store.freeze(engine.pool, template);
        }
        let pending = self.pending(engine.pool, 0);
        let mut freezer = self.store.freezer(engine.pool);
        let (term, goals) = (freezer.freeze(template), project(&mut freezer, &mut engine.sites, &pending));
        guarded(freezer.pool, term, &goals)
    }
}
