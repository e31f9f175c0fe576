//! Posts goals that may wait, wakes them, and runs those that need the machine.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, require};
use crate::constraint::{Cause, Condition, Deferred, Posted, Reason, SiteId};
use crate::resolve::code::{Address, Mode};
use crate::resolve::engine::Engine;
use crate::resolve::literal::literal_functor;
use crate::resolve::table::TableId;
use crate::syntax::{Dialect, Span};
use crate::term::{ArithmeticError, Binary, Cell, Functor, View};

impl Machine {
    /// A goal that is ready runs before the present continuation.
    pub(super) fn post(&mut self, engine: &mut Engine, goal: Cell) -> Flow {
        match self.constraints(engine).post(goal)? {
            Posted::Accepted => {}
            Posted::Violated => return Err(Exit::Fail),
            Posted::Ready => self.push_frame(Address::DEFERRED, &[goal]),
        }
        Ok(())
    }

    pub(super) fn post_all(&mut self, engine: &mut Engine, mut goals: Cell) -> Flow {
        while let Some((_, &[goal, rest])) = self.store.parts(engine.pool, goals) {
            self.post(engine, goal)?;
            goals = rest;
        }
        Ok(())
    }

    /// Moves the hypotheses that conditional answers brought with them to the list of hypotheses.
    pub fn adopt_hypotheses(&mut self, engine: &Engine) {
        for (token, goal) in self.suspensions.pending(&self.store, 0).collect::<Vec<_>>() {
            if let Condition::Hypothesis(predicate, negated) =
                engine.sites[SiteId::of(&self.store, engine.pool, goal)].condition
            {
                self.suspensions.take(&mut self.store, token);
                self.load_goal(engine.pool, goal);
                let literal = self
                    .store
                    .structure(literal_functor(predicate, self.arguments.len(), negated), &self.arguments);
                self.lists.hypotheses =
                    self.store.structure(Functor::CONS, &[literal, self.lists.hypotheses]);
            }
        }
    }

    /// Posts the loaded arguments as a goal at this site.
    pub(super) fn post_arguments(&mut self, engine: &mut Engine, site: SiteId) -> Flow {
        let goal = self.store.structure(site.functor(self.arguments.len()), &self.arguments);
        self.post(engine, goal)
    }

    /// Goes on, but whatever follows is undecided, for the reason that a goal at `site` is.
    pub(super) fn post_doubt(&mut self, engine: &mut Engine, site: SiteId) -> Flow {
        let cause = engine.sites[site].doubt().map_or(Cause::Unbound, |reason| reason.cause);
        self.doubt(engine, cause, engine.sites[site].span)
    }

    pub(super) fn doubt(&mut self, engine: &mut Engine, cause: Cause, span: Span) -> Flow {
        let site = engine.sites.at(Condition::Undecided(cause), span);
        self.arguments.clear();
        self.post_arguments(engine, site)
    }

    #[inline(never)]
    pub(super) fn wake(&mut self, engine: &mut Engine) -> Flow {
        while let Some(token) = self.store.woken.pop() {
            if let Some(goal) = self.suspensions.take(&mut self.store, token) {
                self.post(engine, goal)?;
            }
        }
        Ok(())
    }

    pub(super) fn run_deferred(&mut self, engine: &mut Engine) -> Flow {
        let goal = self.slot(0);
        let site = SiteId::of(&self.store, engine.pool, goal);
        let Condition::Deferred(deferred) = engine.sites[site].condition else {
            unreachable!("only these are ready")
        };
        self.load_goal(engine.pool, goal);
        if let Deferred::Aggregate { predicate, .. } = deferred {
            return self.run_aggregate(engine, predicate);
        }
        self.pop_frame();
        match deferred {
            Deferred::Call(predicate) => {
                let procedure = engine.procedure(predicate, Mode::Possible);
                self.call(engine, procedure)
            }
            Deferred::Negation(predicate) => {
                let procedure = engine.procedure(predicate, Mode::Possible);
                self.negate(engine, procedure)
            }
            Deferred::Stuck(call) => self.negate_instance(engine, call),
            Deferred::OneOf(table) => self.try_answer(engine, TableId(table), 0, None),
            _ => self.between(engine, site),
        }
    }

    fn between(&mut self, engine: &mut Engine, site: SiteId) -> Flow {
        let (pool, site) = (&mut *engine.pool, &engine.sites[site]);
        let &[low, high, value] = &self.arguments[..] else { unreachable!("between/3 has three arguments") };
        let integer = |term: Cell| matches!(term.view(), View::Integer(_) | View::Big(_));
        let endless = site.dialect == Dialect::Prolog
            && matches!(high.view(), View::Atom(name) if matches!(pool.name(name), "inf" | "infinite"));
        if !integer(low) || !(endless || integer(high)) {
            require(site.dialect == Dialect::Prolog)?;
            return Err(Reason::at(ArithmeticError::NotAnInteger.into(), site.span).into());
        }
        // Any atom follows every integer in the term order.
        if value.is_variable() {
            require(pool.compare(low, high).is_le())?;
            return self.try_integer(engine);
        }
        require(integer(value) && pool.compare(low, value).is_le() && pool.compare(value, high).is_le())
    }

    pub(super) fn try_integer(&mut self, engine: &mut Engine) -> Flow {
        let (next, variable) = (self.arguments[0], self.arguments[2]);
        if next != self.arguments[1] {
            let after = engine.pool.binary(Binary::Add, next, Cell::count(1));
            self.arguments[0] = after.map_err(|error| Reason { cause: error.into(), span: None })?;
            self.push_choice(Alternative::Between);
        }
        self.store.bind(variable, next);
        Ok(())
    }
}
