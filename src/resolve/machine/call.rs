//! Calls a procedure. The arguments are loaded and resolved, and the frame and address are the
//! continuation.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, aggregate, coinduction, require, tabling};
use crate::constraint::{Cause, Reason};
use crate::resolve::code::{ClauseCursor, FactCursor, ProcedureId, Strategy, Target};
use crate::resolve::engine::Engine;

impl Machine {
    #[inline(always)]
    pub(super) fn call(&mut self, engine: &mut Engine, id: ProcedureId) -> Flow {
        let strategy = engine.code.at(id).strategy;
        match strategy {
            Strategy::Direct => {}
            Strategy::Measured if self.falls(engine, id) => {}
            Strategy::Measured | Strategy::Tabled => return tabling::call_tabled(self, engine, id),
            _ => return self.call_untabled(engine, id),
        }
        self.call_clauses(engine, id)
    }

    #[inline(never)]
    pub(super) fn call_untabled(&mut self, engine: &mut Engine, id: ProcedureId) -> Flow {
        let predicate = engine.code.at(id).predicate;
        match engine.code.at(id).strategy {
            Strategy::Facts(table) => self.call_facts(engine, table),
            Strategy::Coinductive => coinduction::call_coinductive(self, engine, id),
            Strategy::Aggregate => aggregate::call_aggregate(self, engine, predicate),
            Strategy::Mixed => {
                Err(Reason::at(Cause::MixedRecursion, engine.completion[predicate].span).into())
            }
            Strategy::Direct | Strategy::Measured | Strategy::Tabled => self.call_clauses(engine, id),
        }
    }

    /// Whether the call binds a measure, so that its recursion ends without a table.
    #[inline(always)]
    fn falls(&mut self, engine: &mut Engine, id: ProcedureId) -> bool {
        if engine.inferences >= engine.code.at(id).probe_at {
            self.probe(engine, id);
        }
        engine
            .code
            .at(id)
            .measures
            .iter()
            .any(|measure| measure.iter().all(|&position| !self.arguments[position].is_variable()))
    }

    /// A cyclic term never falls. A procedure that is seen with one is tabled from then on. Looking
    /// only when the count of inferences has doubled makes that all but free.
    #[cold]
    fn probe(&mut self, engine: &mut Engine, id: ProcedureId) {
        let procedure = engine.code.at_mut(id);
        procedure.probe_at = 2 * engine.inferences;
        let mut measured = procedure.measures.iter().map(|measure| self.arguments[measure[0]]);
        if measured.any(|term| self.store.is_cyclic(term)) {
            (procedure.strategy, procedure.discriminant) = (Strategy::Tabled, None);
        }
    }

    #[inline(always)]
    pub(super) fn call_clauses(&mut self, engine: &mut Engine, id: ProcedureId) -> Flow {
        let cursor =
            engine.code.clauses(id, &self.arguments, &mut self.store, engine.pool, &engine.completion);
        self.try_clauses(engine, id, cursor)
    }

    #[inline(always)]
    pub(super) fn try_clauses(
        &mut self,
        engine: &mut Engine,
        procedure: ProcedureId,
        mut cursor: ClauseCursor,
    ) -> Flow {
        let number = engine
            .code
            .next_clause(&mut cursor, &self.arguments, &self.store, engine.pool)
            .ok_or(Exit::Fail)?;
        if engine.code.next_clause(&mut cursor, &self.arguments, &self.store, engine.pool).is_some() {
            self.push_choice(Alternative::Clauses(procedure, cursor.back()));
        }
        let entry = match engine.code.alternatives[number as usize].target {
            Target::Compiled(_, entry) => entry,
            Target::Clause(clause) => engine.entry(procedure, number, clause, &self.arguments),
            Target::Facts(table) => return self.call_facts(engine, table),
        };
        self.frames.open(entry.address, entry.slots as usize, &self.arguments);
        Ok(())
    }

    #[inline(never)]
    fn call_facts(&mut self, engine: &mut Engine, table: u32) -> Flow {
        for argument in &mut self.arguments {
            if argument.is_structure() && self.store.is_ground(engine.pool, *argument) {
                *argument = self.store.freeze(engine.pool, *argument);
            }
        }
        let cursor = engine.code.facts[table as usize].first(&self.arguments).ok_or(Exit::Fail)?;
        if self.arguments.iter().all(|argument| argument.is_frozen()) {
            return Ok(());
        }
        self.try_fact(engine, table, cursor)
    }

    #[inline]
    pub(super) fn try_fact(&mut self, engine: &mut Engine, table: u32, cursor: FactCursor) -> Flow {
        let facts = &engine.code.facts[table as usize];
        if let Some(next) = facts.after(cursor, &self.arguments) {
            self.push_choice(Alternative::Facts(table, next));
        }
        let mut pairs = self.arguments.iter().zip(facts.row(cursor));
        require(pairs.all(|(&argument, &stored)| {
            argument.is_frozen() || self.store.unify(engine.pool, argument, stored)
        }))
    }

    pub(super) fn arguments_are_ground(&mut self, engine: &mut Engine) -> bool {
        self.arguments.iter().all(|&argument| self.store.is_ground(engine.pool, argument))
    }
}
