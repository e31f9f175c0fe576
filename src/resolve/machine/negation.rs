//! Negation of determined goals.
//!
//! A ground goal is negation as failure. One with variables waits, since a later goal may bind them.
//! If none does it is *forced*: its answers are collected, and the dual of each is posted, which
//! splits the variables' values into disjoint cases. Where the answers have no end, one step of the
//! completion takes their place, and the negations inside that step are forced in turn.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, require};
use crate::constraint::{Cause, Condition, Deferred, SiteId};
use crate::program::PredicateId;
use crate::resolve::abduction::Claim;
use crate::resolve::code::{Address, Mode, ProcedureId};
use crate::resolve::engine::Engine;
use crate::resolve::table::{TableId, guarded, unguarded};
use crate::syntax::Span;
use crate::term::{Cell, Functor};

/// A predicate that is not known to be finite is unfolded instead, once it has given this many answers.
const ANSWERS_BEFORE_UNFOLDING: usize = 200;

impl Machine {
    pub(super) fn negate_or_wait(
        &mut self,
        engine: &mut Engine,
        procedure: ProcedureId,
        site: Option<SiteId>,
    ) -> Flow {
        match site {
            _ if self.arguments_are_ground(engine) => self.negate(engine, procedure),
            Some(site) => self.post_arguments(engine, site),
            None => Ok(()),
        }
    }

    pub(super) fn negate(&mut self, engine: &mut Engine, procedure: ProcedureId) -> Flow {
        self.push_choice(Alternative::Barrier(None));
        self.push_frame(Address::REFUTE, &[Cell::count(self.choices.len() - 1)]);
        self.call(engine, procedure)
    }

    /// Negates a frozen call, whose variables have the values in the loaded template.
    pub(super) fn negate_instance(&mut self, engine: &mut Engine, call: Cell) -> Flow {
        let (template, goal) = (self.arguments[0], self.thaw(engine.pool, call));
        let variables = self.template_of_thawed();
        require(self.store.unify(engine.pool, template, variables))?;
        let procedure = ProcedureId(self.load_goal(engine.pool, goal).number());
        self.negate(engine, procedure)
    }

    /// The negated goal has a proof, unless something in it still waits.
    pub(super) fn refute(&mut self, engine: &mut Engine) -> Flow {
        let barrier = self.slot(0).as_count();
        let height = self.choices[barrier].suspensions as usize;
        if self.suspensions.height() > height {
            if let Some(token) = self.next_negation(engine, height, None) {
                return self.force(engine, token);
            }
            let mut sites = self.pending(engine.pool, height).into_iter().map(|(site, _)| site);
            if let Some(site) = sites.find(|&site| engine.sites[site].doubt().is_some()) {
                self.choices[barrier].alternative = Alternative::Barrier(Some(site));
                return Err(Exit::Fail);
            }
        }
        self.cut(barrier);
        Err(Exit::Fail)
    }

    /// The machine's goal has a solution, once its negations are forced. A table's answer keeps those
    /// that are only on its own variables, for the caller may yet bind them.
    pub(super) fn conclude(&mut self, engine: &mut Engine) -> Flow {
        let keeps = self.session.is_some_and(|session| engine.tables.serves(session).1 != Mode::Settled);
        // A layered predicate keeps them all: one that its caller has no use for might close a loop.
        if keeps && self.suspensions.height() > 0 && engine.definition_of(self.owner()).class.layered {
            return Err(Exit::Solution);
        }
        match self.next_negation(engine, 0, keeps.then(|| self.template())) {
            Some(token) => self.force(engine, token),
            None => Err(Exit::Solution),
        }
    }

    /// A waiting negation with a variable that is not in `kept`.
    fn next_negation(
        &mut self,
        engine: &mut Engine,
        height: usize,
        kept: Option<Cell>,
    ) -> Option<(u32, Cell)> {
        let negates = |goal| engine.sites[SiteId::of(&self.store, engine.pool, goal)].negated().is_some();
        let negations: Vec<_> =
            self.suspensions.pending(&self.store, height).filter(|&(_, goal)| negates(goal)).collect();
        let Some(kept) = kept.filter(|_| !negations.is_empty()) else { return negations.first().copied() };
        let mut freezer = self.store.freezer(engine.pool);
        freezer.freeze(kept);
        let shared = freezer.variables.len();
        negations.into_iter().find(|&(_, goal)| {
            freezer.freeze(goal);
            freezer.variables.len() > shared
        })
    }

    /// Replaces a waiting negation by its cases. The present instruction runs again afterwards.
    fn force(&mut self, engine: &mut Engine, (token, goal): (u32, Cell)) -> Flow {
        let site = &engine.sites[SiteId::of(&self.store, engine.pool, goal)];
        let (predicate, span) = (site.negated().expect("only negations are forced"), site.span);
        self.load_goal(engine.pool, goal);
        let layered = engine.completion[predicate].class.layered;
        let (mut table, call, template) =
            self.table_for(engine, predicate, if layered { Mode::Settled } else { Mode::Possible });
        let endless =
            !engine.tables[table].complete && engine.tables[table].answers.len() >= ANSWERS_BEFORE_UNFOLDING;
        if endless && !layered && !engine.completion[predicate].class.finite {
            table = self.table_for(engine, predicate, Mode::Unfold).0;
        }
        if !engine.tables[table].complete {
            return Err(Exit::Demand(table));
        }
        self.suspensions.take(&mut self.store, token);
        for number in (0..engine.tables[table].answers.len()).rev() {
            let (pattern, conditions) = unguarded(engine.pool, engine.tables[table].answers[number].term);
            if conditions.is_empty() {
                require(self.constraints(engine).exclude(template, pattern))?;
            } else {
                let cases = engine.dual(pattern, &conditions, Some(call).filter(|_| !layered), span);
                let site = engine.sites.unplaced(Condition::Deferred(Deferred::OneOf(cases.0)));
                let goal = self.store.structure(site.functor(1), &[template]);
                self.post(engine, goal)?;
            }
        }
        Ok(())
    }

    /// The table of the loaded arguments' call, that call frozen, and the template of its variables.
    pub(super) fn table_for(
        &mut self,
        engine: &mut Engine,
        predicate: PredicateId,
        mode: Mode,
    ) -> (TableId, Cell, Cell) {
        let procedure = engine.procedure(predicate, mode);
        let (call, template) = self.freeze_call(engine, procedure);
        let assumed = self.linear_context(engine, call);
        (engine.open_table(call, assumed, None), call, template)
    }
}

impl Engine<'_> {
    /// The cases in which an answer does not apply: the template does not match its pattern, or it does
    /// and one condition is the first to fail. What cannot be negated is left to the ground `call`.
    pub fn dual(&mut self, pattern: Cell, conditions: &[Cell], call: Option<Cell>, span: Span) -> TableId {
        let any = Cell::parameter(0);
        if self.completion.abduces && self.only_assumes(conditions) {
            let denial = self.denial(any, pattern, conditions);
            return self.tables.listing(vec![guarded(self.pool, any, &[denial])]);
        }
        let mismatch = self.sites.unplaced(Condition::Differ(pattern)).functor(1);
        let mismatch = self.pool.compound(mismatch, &[any]);
        let mut cases = vec![guarded(self.pool, any, &[mismatch])];
        let mut shared = 0;
        self.pool.parameters(pattern, |_| shared += 1);
        let (mut held, mut left) = (Vec::new(), conditions.to_vec());
        for &goal in conditions {
            let opposite = match self.sites[SiteId::of_frozen(self.pool, goal)].condition {
                _ if !self.pool.has_parameters_below(goal, shared) => continue,
                Condition::Differ(excluded) => Condition::Instance(excluded),
                Condition::Row(ref row) => Condition::Row(row.negated()),
                Condition::Hypothesis(predicate, negated) => Condition::Hypothesis(predicate, !negated),
                Condition::Denial(case) => {
                    Condition::Deferred(Deferred::OneOf(self.tables.listing(vec![case]).0))
                }
                Condition::Deferred(Deferred::Negation(predicate)) | Condition::Postponed(predicate) => {
                    Condition::Deferred(Deferred::Call(predicate))
                }
                Condition::Unfolded(predicate) if self.completion[predicate].class.conditional => {
                    Condition::Postponed(predicate)
                }
                Condition::Unfolded(predicate) => Condition::Deferred(Deferred::Negation(predicate)),
                _ => continue,
            };
            left.retain(|&other| other != goal);
            let failing = self.with_condition(goal, opposite, span);
            cases.push(guarded(self.pool, pattern, &[&held[..], &[failing]].concat()));
            held.push(match self.sites[SiteId::of_frozen(self.pool, goal)].condition {
                Condition::Unfolded(predicate) => {
                    self.with_condition(goal, Condition::Deferred(Deferred::Call(predicate)), span)
                }
                _ => goal,
            });
        }
        if !left.is_empty() {
            let stuck = call.map_or(Condition::Undecided(Cause::Negation), |call| {
                Condition::Deferred(Deferred::Stuck(call))
            });
            held.push(match left.iter().any(|&goal| self.claim(goal).is_some()) {
                true => self.denial(pattern, pattern, &left),
                false => self.pool.compound(self.sites.at(stuck, span).functor(1), &[pattern]),
            });
            cases.push(guarded(self.pool, pattern, &held));
        }
        self.tables.listing(cases)
    }

    /// Whether the conditions assume a free atom, and can only gain from more being assumed. Such an answer
    /// is denied as a whole, which splits no case.
    fn only_assumes(&self, conditions: &[Cell]) -> bool {
        let gains = |&goal: &Cell| match self.sites[SiteId::of_frozen(self.pool, goal)].condition {
            Condition::Postponed(_) | Condition::Unfolded(_) => false,
            _ => matches!(self.claim(goal), None | Some(Claim::Assumed)),
        };
        conditions.iter().all(gains) && conditions.iter().any(|&goal| self.claim(goal).is_some())
    }

    fn denial(&mut self, term: Cell, pattern: Cell, conditions: &[Cell]) -> Cell {
        let case = guarded(self.pool, pattern, conditions);
        self.goal(Condition::Denial(case), &[term])
    }

    fn with_condition(&mut self, goal: Cell, condition: Condition, span: Span) -> Cell {
        let operands = self.pool.parts(goal).1.to_vec();
        let span = if matches!(condition, Condition::Hypothesis(..)) { Span::default() } else { span };
        let functor: Functor = self.sites.at(condition, span).functor(operands.len());
        self.pool.compound(functor, &operands)
    }
}
