//! A grounding and a solver that go on from step to step.

use std::ops::ControlFlow;

use super::Halted;
use crate::catalog::EngineName;
use crate::engine::cdcl::Multishot;
use crate::engine::{End, Model, Options, Outcome, Task};
use crate::ground::grounder::{Grounded, Grounding, Settings};
use crate::ground::propositional::GroundProgram;
use crate::limits::Limits;
use crate::program::totals::Shown;
use crate::program::{Body, Incmode, Program};
use crate::term::Pool;

/// Takes each model with the program that it is a model of, and may end the search.
pub type Receiver<'a> = &'a mut dyn FnMut(&GroundProgram, &Model) -> ControlFlow<()>;

/// After an error it is of no more use.
#[derive(Default)]
pub struct Shots {
    pub grounding: Grounding,
    /// `None` for a program of one step, whose solver need not be ready for more.
    solver: Option<Box<Multishot>>,
    /// How many of the program's actions have been carried out.
    performed: usize,
    /// The latest step of `#include <incmode>`, and whether it has a model, if that is known.
    step: Option<u64>,
    has_model: Option<bool>,
    /// Whether the program has been solved since it was last sealed.
    is_seen: bool,
}

impl Shots {
    /// Grounds all that the program asks for and has not been grounded, and then a query. An incremental program is
    /// solved step by step under the options, whichever engine is to solve its last step.
    pub fn ground(
        &mut self,
        (program, query): (&Program, Option<&Body>),
        pool: &mut Pool,
        settings: Settings,
        options: &Options,
    ) -> Result<(), Halted> {
        let mut actions = &[][..];
        if let Some(incmode) = program.control.incmode {
            while !self.is_last_step(incmode, options, settings.limits)? {
                self.next_step(incmode, program, pool, settings)?;
            }
        } else {
            actions = &program.control.actions()[self.performed..];
            self.performed += actions.len();
            if program.control.has_actions() {
                self.solver.get_or_insert_default();
            }
            if self.is_seen && !actions.is_empty() {
                self.seal();
            }
        }
        Ok(self.grounding.perform((program, query), actions, pool, settings)?)
    }

    /// As [`Self::ground`], for a caller who will ground no more, and reads only what models show and cost. Totals
    /// then need no atoms.
    pub fn ground_for_models(
        &mut self,
        (program, query): (&Program, Option<&Body>),
        shown: Shown,
        pool: &mut Pool,
        settings: Settings,
        options: &Options,
    ) -> Result<(), Halted> {
        match program.without_totals(query, shown, pool) {
            Some((program, query)) => self.ground((&program, query.as_ref()), pool, settings, options),
            None => self.ground((program, query), pool, settings, options),
        }
    }

    /// The number of the latest step of an incremental program.
    pub fn step(&self) -> Option<u64> {
        self.step
    }

    /// Grounds the next step of an incremental program, and returns its number.
    pub fn next_step(
        &mut self,
        incmode: Incmode,
        program: &Program,
        pool: &mut Pool,
        settings: Settings,
    ) -> Grounded<u64> {
        // A step that was not solved is sealed too, so that it is an error to redefine its atoms either way.
        self.seal();
        let step = *self.step.insert(self.step.map_or(0, |step| step + 1));
        self.has_model = None;
        self.solver.get_or_insert_default();
        self.grounding.perform((program, None), &incmode.actions(step), pool, settings).map(|()| step)
    }

    /// Whether the loop ends at the latest step. That is solved only if it matters, and has not been done.
    pub fn is_last_step(
        &mut self,
        incmode: Incmode,
        options: &Options,
        limits: &Limits,
    ) -> Result<bool, Halted> {
        limits.check().map_err(|stop| Halted::Undecided(stop.into()))?;
        let Some(step) = self.step else { return Ok(false) };
        if self.has_model.is_none() && incmode.stops(step, true) != incmode.stops(step, false) {
            let options = Options { task: Task::Count, limit: Some(1), optimize: false, ..options.clone() };
            match self.solve(EngineName::Cdcl, &options, limits, &mut |_, _| ControlFlow::Break(())).end {
                End::Stopped(stop) => return Err(Halted::Undecided(stop.into())),
                End::Refused(refusal) => return Err(Halted::Refused(refusal)),
                End::Exhausted | End::Enough | End::GaveUp => {}
            }
        }
        Ok(incmode.stops(step, self.has_model == Some(true)))
    }

    /// Solves the program as it is now. Only `cdcl` goes on from its earlier runs.
    pub fn solve(
        &mut self,
        engine: EngineName,
        options: &Options,
        limits: &Limits,
        report: Receiver,
    ) -> Outcome {
        let program = self.grounding.program();
        let report = &mut |model: &Model| report(program, model);
        let outcome = match self.solver.as_mut().filter(|_| engine == EngineName::Cdcl) {
            Some(solver) => solver.solve(program, options, limits, report),
            None => engine.engine().solve(program, options, limits, report),
        };
        if outcome.models > 0 || outcome.end == End::Exhausted {
            self.has_model = Some(outcome.models > 0);
        }
        self.is_seen = true;
        outcome
    }

    /// Ends a step that a solver has seen.
    fn seal(&mut self) {
        self.is_seen = false;
        let fixed = self.solver.as_mut().map(|solver| solver.fixed()).unwrap_or_default();
        self.grounding.seal(|atom| *fixed.get(atom.index())?);
    }

    /// Frees the grounder's tables, for a caller who will only solve from now on.
    pub fn drop_tables(&mut self) {
        let program = std::mem::take(&mut self.grounding).into_program();
        *self.grounding.program_mut() = program;
    }
}
