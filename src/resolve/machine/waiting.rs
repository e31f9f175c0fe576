//! Posts goals that may wait, wakes them, and runs those that need the machine.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, aggregate, findall, negation, procedural, require, residual, tabling};
use crate::constraint::{Cause, Condition, Deferred, Posted, Reason, SiteId};
use crate::resolve::code::{Address, Mode};
use crate::resolve::resolver::Resolver;
use crate::syntax::{Dialect, Span};
use crate::term::{ArithmeticError, Binary, Cell, View};

impl Machine {
    /// A goal that is ready runs before the present continuation.
    pub(super) fn post(&mut self, resolver: &mut Resolver, goal: Cell) -> Flow {
        let posted = match self.constraints(resolver).post(goal) {
            // A residual goal may yet rule out the values that the arithmetic cannot take.
            Err(Reason { cause: cause @ (Cause::Arithmetic(_) | Cause::Argument(_)), span: Some(span) })
                if self.fan_out.is_some() =>
            {
                return self.doubt(resolver, cause, span);
            }
            posted => posted?,
        };
        match posted {
            Posted::Accepted if self.fan_out.is_some() => {
                return residual::check_posted(self, resolver, goal);
            }
            Posted::Accepted => {}
            Posted::Violated => return Err(Exit::Fail),
            Posted::Ready => self.frames.push(Address::DEFERRED, &[goal]),
        }
        Ok(())
    }

    pub(super) fn post_all(&mut self, resolver: &mut Resolver, mut goals: Cell) -> Flow {
        while let Some((_, &[goal, rest])) = self.store.parts(resolver.pool, goals) {
            self.post(resolver, goal)?;
            goals = rest;
        }
        Ok(())
    }

    /// Posts the loaded arguments as a goal at this site.
    pub(super) fn post_arguments(&mut self, resolver: &mut Resolver, site: SiteId) -> Flow {
        let goal = self.store.structure(site.functor(self.arguments.len()), &self.arguments);
        self.post(resolver, goal)
    }

    /// Goes on, but whatever follows is undecided, for the reason that a goal at `site` is.
    pub(super) fn post_doubt(&mut self, resolver: &mut Resolver, site: SiteId) -> Flow {
        let cause = resolver.sites[site].doubt().map_or(Cause::Unbound, |reason| reason.cause);
        self.doubt(resolver, cause, resolver.sites[site].span)
    }

    pub(super) fn doubt(&mut self, resolver: &mut Resolver, cause: Cause, span: Span) -> Flow {
        let site = resolver.sites.at(Condition::Undecided(cause), span);
        let goal = self.store.structure(site.functor(0), &[]);
        self.post(resolver, goal)
    }

    #[inline(never)]
    pub(super) fn wake(&mut self, resolver: &mut Resolver) -> Flow {
        while let Some(token) = self.store.woken.pop() {
            if let Some(goal) = self.suspensions.take(&mut self.store, token) {
                self.post(resolver, goal)?;
            }
        }
        Ok(())
    }

    pub(super) fn run_deferred(&mut self, resolver: &mut Resolver) -> Flow {
        let goal = self.frames.slot(0);
        let site = SiteId::of(&self.store, resolver.pool, goal);
        let Condition::Deferred(deferred) = resolver.sites[site].condition else {
            unreachable!("only these are ready")
        };
        self.load_goal(resolver.pool, goal);
        // These may have to wait for a table, and then run again from the same frame.
        match deferred {
            Deferred::Aggregate { predicate, certain, .. } => {
                let mode = if certain { Mode::Certain } else { Mode::Possible };
                return aggregate::run_deferred(self, resolver, predicate, mode);
            }
            Deferred::Findall { predicate, forced } => {
                return findall::run_findall(self, resolver, predicate, forced);
            }
            _ => self.frames.pop(),
        }
        match deferred {
            Deferred::Call(predicate) => residual::call_or_wait(self, resolver, goal, predicate),
            Deferred::Enumerate(predicate) => residual::enumerate(self, resolver, predicate),
            Deferred::Negation(predicate) => {
                let procedure = resolver.procedure(predicate, Mode::Possible);
                negation::negate(self, resolver, procedure)
            }
            Deferred::Procedural { predicate, arity, hides_result } => {
                self.arguments.truncate(arity as usize);
                procedural::call_from_rule(self, resolver, predicate, hides_result)
            }
            Deferred::Outside(case) => negation::negate_case(self, resolver, case),
            Deferred::OneOf(cases) => {
                let table = resolver.tables.of_list(resolver.pool, cases);
                tabling::try_answer(self, resolver, table, 0, None)
            }
            _ => self.between(resolver, goal, site),
        }
    }

    fn between(&mut self, resolver: &mut Resolver, goal: Cell, site: SiteId) -> Flow {
        let room = residual::room(self, resolver);
        let (pool, site) = (&mut *resolver.pool, &resolver.sites[site]);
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
            let width =
                low.as_small().zip(high.as_small()).map_or(u64::MAX, |(low, high)| high.abs_diff(low));
            if room.is_some_and(|room| width >= room as u64) {
                return residual::leave_waiting(self, resolver, goal);
            }
            return self.try_integer(resolver);
        }
        require(integer(value) && pool.compare(low, value).is_le() && pool.compare(value, high).is_le())
    }

    pub(super) fn try_integer(&mut self, resolver: &mut Resolver) -> Flow {
        let (next, variable) = (self.arguments[0], self.arguments[2]);
        if next != self.arguments[1] {
            let after = resolver.pool.binary(Binary::Add, next, Cell::count(1));
            self.arguments[0] = after.map_err(|error| Reason { cause: error.into(), span: None })?;
            self.push_choice(Alternative::Between);
        }
        self.store.bind(variable, next);
        Ok(())
    }
}
