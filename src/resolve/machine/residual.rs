//! A machine with a `fan_out` reasons about all the values of its variables at once, so it must not list a
//! large or infinite relation. It runs a call only if the table is small, and otherwise leaves it waiting as a
//! *residual* goal. Its solutions are thus exact, but one with residual goals may have no instance.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, require};
use crate::constraint::{Condition, Deferred, SiteId};
use crate::program::PredicateId;
use crate::resolve::code::{Mode, Strategy};
use crate::resolve::engine::Engine;
use crate::term::Cell;

impl Machine {
    /// How many solutions the next goal may have, if that is limited. A ground negation is run in full.
    pub(super) fn room(&self, engine: &Engine) -> Option<usize> {
        self.choices.iter().try_fold(self.fan_out?, |room, choice| match choice.alternative {
            Alternative::Barrier(_) => None,
            Alternative::Answers { table, .. } if engine.tables[table].call != Cell::NIL => {
                Some((room / engine.tables[table].answers.len().max(1)).max(1))
            }
            Alternative::Between => Some(room.isqrt()),
            _ => Some(room),
        })
    }

    /// Consumes the table of the loaded arguments' call, if it is small. None if it is not.
    fn consume_small(&mut self, engine: &mut Engine, predicate: PredicateId, room: usize) -> Option<Flow> {
        let (table, _, template) = self.table_for(engine, predicate, Mode::Possible);
        match engine.completes_within(table, self.fan_out?) {
            Ok(true) if engine.tables[table].answers.len() <= room => {
                Some(self.consume(engine, table, template, 0, None))
            }
            Ok(_) => None,
            Err(reason) => Some(Err(reason.into())),
        }
    }

    /// Runs a ground call on a machine of its own, which has no limit.
    fn call_ground(&mut self, engine: &mut Engine, predicate: PredicateId) -> Flow {
        let procedure = engine.procedure(predicate, Mode::Possible);
        match engine.code.at(procedure).strategy {
            Strategy::Facts(_) => self.call(engine, procedure),
            _ => self.call_tabled(engine, procedure),
        }
    }

    pub(super) fn call_or_wait(&mut self, engine: &mut Engine, goal: Cell, predicate: PredicateId) -> Flow {
        let Some(room) = self.room(engine) else {
            let procedure = engine.procedure(predicate, Mode::Possible);
            return self.call(engine, procedure);
        };
        if self.arguments_are_ground(engine) {
            return self.call_ground(engine, predicate);
        }
        self.consume_small(engine, predicate, room).unwrap_or_else(|| self.leave_waiting(engine, goal))
    }

    /// Binds the variables of a positive hypothesis where that is cheap. Those of the template, which stand
    /// for skolems, need no values.
    pub(super) fn enumerate(&mut self, engine: &mut Engine, predicate: PredicateId) -> Flow {
        if self.arguments_are_ground(engine) {
            return self.check_possible(engine, predicate);
        }
        if self.fan_out.is_none() {
            let procedure = engine.procedure(predicate, Mode::Possible);
            return self.call(engine, procedure);
        }
        let template = self.template();
        let mut freezer = self.store.freezer(engine.pool);
        freezer.freeze(template);
        let known = freezer.variables.len();
        self.arguments.iter().for_each(|&argument| _ = freezer.freeze(argument));
        let has_others = freezer.variables.len() > known;
        drop(freezer);
        let room = self.room(engine).filter(|_| has_others);
        room.and_then(|room| self.consume_small(engine, predicate, room)).unwrap_or(Ok(()))
    }

    /// Expanding calls that keep growing would not end, so even a ground one has to be possible. Finding that
    /// out ends if the predicate is safe and can be grounded, and otherwise gets only a short try.
    fn check_possible(&mut self, engine: &mut Engine, predicate: PredicateId) -> Flow {
        let class = &engine.completion[predicate].class;
        if !class.may_grow() {
            return Ok(());
        }
        if class.safe {
            return self.call_ground(engine, predicate);
        }
        let table = self.table_for(engine, predicate, Mode::Possible).0;
        require(!engine.completes_within(table, 16)? || !engine.tables[table].answers.is_empty())
    }

    pub(super) fn leave_waiting(&mut self, engine: &mut Engine, goal: Cell) -> Flow {
        self.constraints(engine).wait(goal);
        self.check_residue(engine)
    }

    pub(super) fn check_posted(&mut self, engine: &mut Engine, goal: Cell) -> Flow {
        match engine.sites[SiteId::of(&self.store, engine.pool, goal)].condition {
            Condition::Deferred(_) => self.check_residue(engine),
            _ => Ok(()),
        }
    }

    /// Fails if the residual goals are seen to contradict each other.
    fn check_residue(&mut self, engine: &mut Engine) -> Flow {
        let mut goals = self.pending(engine.pool, 0);
        goals.retain(|&(site, _)| !engine.sites[site].is_constraint());
        if goals.len() < 2 {
            return Ok(());
        }
        let mut freezer = self.store.freezer(engine.pool);
        let goals: Vec<_> = goals.into_iter().map(|(_, goal)| freezer.freeze(goal)).collect();
        drop(freezer);
        require(!engine.is_contradictory(&goals))
    }

    /// Forces the negations whose tables are small. The present instruction runs again after each.
    pub(super) fn conclude_residual(&mut self, engine: &mut Engine, room: usize) -> Flow {
        for (token, goal) in self.suspensions.pending(&self.store, 0).collect::<Vec<_>>() {
            let site = &engine.sites[SiteId::of(&self.store, engine.pool, goal)];
            if let Condition::Deferred(Deferred::Negation(predicate)) = site.condition {
                self.load_goal(engine.pool, goal);
                let table = self.table_for(engine, predicate, Mode::Possible).0;
                if engine.completes_within(table, self.fan_out.unwrap_or(room))?
                    && engine.tables[table]
                        .answers
                        .iter()
                        .all(|answer| engine.doubt_in(answer.term).is_none())
                {
                    return self.force(engine, (token, goal));
                }
            }
        }
        self.check_residue(engine)?;
        Err(Exit::Solution)
    }
}
