//! Calls a procedure. The arguments are loaded and resolved, and the frame and address are the
//! continuation.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, aggregate, coinduction, meta_call, require, tabling};
use crate::constraint::{Cause, Reason};
use crate::resolve::code::{ClauseCursor, FactCursor, Mode, ProcedureId, Strategy, Target};
use crate::resolve::resolver::Resolver;

impl Machine {
    #[inline(always)]
    pub(super) fn call(&mut self, resolver: &mut Resolver, id: ProcedureId) -> Flow {
        let strategy = resolver.code.at(id).strategy;
        match strategy {
            Strategy::Direct => {}
            Strategy::Measured if self.falls(resolver, id) => {}
            Strategy::Measured | Strategy::Tabled => return tabling::call_tabled(self, resolver, id),
            _ => return self.call_untabled(resolver, id),
        }
        self.call_clauses(resolver, id)
    }

    #[inline(never)]
    pub(super) fn call_untabled(&mut self, resolver: &mut Resolver, id: ProcedureId) -> Flow {
        let predicate = resolver.code.at(id).predicate;
        match resolver.code.at(id).strategy {
            Strategy::Facts(table) => self.call_facts(resolver, id, table),
            Strategy::Coinductive => coinduction::call_coinductive(self, resolver, id),
            Strategy::Aggregate => aggregate::call_aggregate(self, resolver, id),
            Strategy::Mixed => {
                Err(Reason::at(Cause::MixedRecursion, resolver.completion[predicate].span).into())
            }
            Strategy::Direct | Strategy::Measured | Strategy::Tabled => self.call_clauses(resolver, id),
        }
    }

    /// Whether the call binds a measure, so that its recursion ends without a table.
    #[inline(always)]
    fn falls(&mut self, resolver: &mut Resolver, id: ProcedureId) -> bool {
        self.probe_if_due(resolver, id);
        let mut measures = resolver.code.at(id).measures.iter();
        measures.any(|measure| measure.iter().all(|&position| !self.arguments[position].is_variable()))
    }

    #[inline(always)]
    pub(super) fn probe_if_due(&mut self, resolver: &mut Resolver, id: ProcedureId) {
        if resolver.inferences >= resolver.code.at(id).probe_at {
            self.probe(resolver, id);
        }
    }

    /// A cyclic term never falls. A procedure that is seen with one is tabled from then on. Looking
    /// only when the count of inferences has doubled makes that all but free.
    #[cold]
    fn probe(&mut self, resolver: &mut Resolver, id: ProcedureId) {
        let procedure = resolver.code.at_mut(id);
        procedure.probe_at = 2 * resolver.inferences;
        let mut measured = procedure.measures.iter().map(|measure| self.arguments[measure[0]]);
        if measured.any(|term| self.store.is_cyclic(term)) {
            (procedure.strategy, procedure.entry) = (Strategy::Tabled, None);
        }
    }

    #[inline(always)]
    pub(super) fn call_clauses(&mut self, resolver: &mut Resolver, id: ProcedureId) -> Flow {
        if !resolver.code.at(id).is_prepared {
            resolver.prepare(id, &self.arguments);
        }
        if let Some(entry) = resolver.code.at(id).selection {
            self.frames.open(entry.address, entry.slots as usize, &self.arguments);
            return Ok(());
        }
        if resolver.code.at(id).is_dispatcher && meta_call::needs_prolog(self, resolver, id) {
            return meta_call::call_goal(self, resolver, Mode::Prolog, |_| {});
        }
        let cursor =
            resolver.code.clauses(id, &self.arguments, &mut self.store, resolver.pool, &resolver.completion);
        self.try_clauses(resolver, id, cursor)
    }

    #[inline(always)]
    pub(super) fn try_clauses(
        &mut self,
        resolver: &mut Resolver,
        procedure: ProcedureId,
        mut cursor: ClauseCursor,
    ) -> Flow {
        let number = resolver
            .code
            .next_clause(&mut cursor, &self.arguments, &self.store, resolver.pool)
            .ok_or(Exit::Fail)?;
        if resolver.code.next_clause(&mut cursor, &self.arguments, &self.store, resolver.pool).is_some() {
            self.push_choice(Alternative::Clauses(procedure, cursor.back()));
        }
        let entry = match resolver.code.alternatives[number as usize].target {
            Target::Compiled(_, entry) => entry,
            Target::Clause(clause) => resolver.entry(procedure, number, clause, &self.arguments),
            Target::Facts(table) => return self.call_facts(resolver, procedure, table),
        };
        self.frames.open(entry.address, entry.slots as usize, &self.arguments);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn call_facts(&mut self, resolver: &mut Resolver, id: ProcedureId, table: u32) -> Flow {
        for argument in &mut self.arguments {
            if argument.is_structure() && self.store.is_ground(resolver.pool, *argument) {
                *argument = self.store.freeze(resolver.pool, *argument);
            }
        }
        let cursor = resolver.code.facts[table as usize].first(&self.arguments).ok_or(Exit::Fail)?;
        let counts_repeats = matches!(resolver.code.at(id).mode, Mode::Counting | Mode::Prolog);
        if !counts_repeats && self.arguments.iter().all(|argument| argument.is_frozen()) {
            return Ok(());
        }
        self.try_fact(resolver, table, cursor)
    }

    #[inline]
    pub(super) fn try_fact(&mut self, resolver: &mut Resolver, table: u32, cursor: FactCursor) -> Flow {
        let facts = &resolver.code.facts[table as usize];
        if let Some(next) = facts.after(cursor, &self.arguments) {
            self.push_choice(Alternative::Facts(table, next));
        }
        let mut pairs = self.arguments.iter().zip(facts.row(cursor));
        require(pairs.all(|(&argument, &stored)| {
            argument.is_frozen() || self.store.unify(resolver.pool, argument, stored)
        }))
    }

    pub(super) fn arguments_are_ground(&mut self, resolver: &mut Resolver) -> bool {
        self.arguments.iter().all(|&argument| self.store.is_ground(resolver.pool, argument))
    }
}
