//! Coinductive calls: one succeeds on a call that it descends from, which ties a rational term.
//!
//! A call with variables could unfold for ever down its first clause, so the depth of such calls is
//! bounded, and the bound grows until no branch is cut off.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, require};
use crate::resolve::code::{Address, ProcedureId};
use crate::resolve::engine::Engine;
use crate::term::{Cell, Functor};

/// An ancestor is its goal, how many more calls with variables may nest inside it, and its own ancestors.
const ANCESTOR: Functor = Functor::numbered(0, 3);
/// The room inside an ancestor that is under no bound yet.
const UNBOUNDED: Cell = Cell::NIL;

impl Machine {
    pub(super) fn call_coinductive(&mut self, engine: &mut Engine, procedure: ProcedureId) -> Flow {
        let ground = self.arguments_are_ground(engine);
        let mut goal =
            self.store.structure(Functor::numbered(procedure.0, self.arguments.len()), &self.arguments);
        if ground {
            goal = self.store.freeze(engine.pool, goal);
        }
        let mut ancestors = self.lists.ancestors;
        while let Some((_, &[ancestor, _, rest])) = self.store.parts(engine.pool, ancestors) {
            let identical = ancestor == goal
                || !(ancestor.is_frozen() && ground)
                    && self.store.tentatively(|store, mark| {
                        store.unify(engine.pool, goal, ancestor) && store.bound_since(mark).next().is_none()
                    });
            if identical {
                return self.succeed_coinductively(engine, goal);
            }
            ancestors = rest;
        }
        let room =
            self.store.parts(engine.pool, self.lists.ancestors).map_or(UNBOUNDED, |(_, parts)| parts[1]);
        self.arguments.clear();
        self.arguments.extend([goal, room]);
        match (ground, room) {
            (true, _) => self.descend(engine, room),
            (false, UNBOUNDED) => self.bound(engine, 1),
            (false, _) => self.try_ancestors(engine, self.lists.ancestors),
        }
    }

    fn succeed_coinductively(&mut self, engine: &mut Engine, goal: Cell) -> Flow {
        if engine.tracer.is_some() {
            self.trace_coinduction(engine, goal);
        }
        Ok(())
    }

    fn bound(&mut self, engine: &mut Engine, bound: u32) -> Flow {
        self.push_choice(Alternative::Deepen { bound, cut_offs: self.cut_offs });
        self.arguments[1] = Cell::count(bound as usize);
        self.try_ancestors(engine, self.lists.ancestors)
    }

    pub(super) fn deepen(&mut self, engine: &mut Engine, bound: u32, cut_offs: u32) -> Flow {
        // The cut-offs are this call's own business, not that of a call around it.
        require(std::mem::replace(&mut self.cut_offs, cut_offs) != cut_offs)?;
        self.bound(engine, bound.saturating_add(1 + bound / 4))
    }

    pub(super) fn try_ancestors(&mut self, engine: &mut Engine, ancestors: Cell) -> Flow {
        let (goal, room) = (self.arguments[0], self.arguments[1].as_count());
        if let Some((_, &[ancestor, _, rest])) = self.store.parts(engine.pool, ancestors) {
            self.push_choice(Alternative::Ancestors(rest));
            require(self.store.unify(engine.pool, goal, ancestor))?;
            return self.succeed_coinductively(engine, goal);
        }
        if room == 0 {
            self.cut_offs = self.cut_offs.wrapping_add(1);
            return Err(Exit::Fail);
        }
        self.descend(engine, Cell::count(room - 1))
    }

    fn descend(&mut self, engine: &mut Engine, room: Cell) -> Flow {
        let goal = self.arguments[0];
        self.push_frame(Address::LEAVE, &[self.lists.ancestors]);
        self.lists.ancestors = self.store.structure(ANCESTOR, &[goal, room, self.lists.ancestors]);
        let procedure = ProcedureId(self.load_goal(engine.pool, goal).number());
        self.call_clauses(engine, procedure)
    }
}
