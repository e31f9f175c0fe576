//! The stable models of a program that is being edited: a live grounding that feeds the incremental engine.

use super::Session;
use crate::engine::{Incremental, Model, Options, Outcome};
use crate::ground::grounder::{Block, Format, Grounded, LiveGrounding, Settings};
use crate::limits::Limits;
use crate::program::Edit;
use crate::program::aggregate::Scale;

/// Takes the shown atoms of a model, in blocks, and its costs.
pub type Receiver<'a> = &'a mut dyn FnMut(&[Block], &[i64]) -> std::ops::ControlFlow<()>;

#[derive(Default)]
pub struct LiveModels {
    /// None if the program has to be grounded afresh.
    grounding: Option<LiveGrounding>,
    engine: Incremental,
    /// The edits that the grounding has yet to follow.
    pending: Vec<Edit>,
    /// 1 if it has been grounded afresh since the last `solve`.
    groundings: u64,
}

impl LiveModels {
    pub(super) fn note(&mut self, edit: Edit) {
        if self.pending.pop_if(|last| last.is_undone_by(&edit)).is_some() {
            return;
        }
        match &self.grounding {
            Some(grounding) if self.pending.len() < grounding.budget() => self.pending.push(edit),
            _ => self.forget(),
        }
    }

    fn forget(&mut self) {
        *self = Self::default();
    }

    /// How many rules and costs the ground program has.
    pub fn statement_count(&self) -> usize {
        self.engine.statement_count()
    }

    /// What the costs of its models have been multiplied by.
    pub fn cost_scale(&self) -> Scale {
        self.grounding.as_ref().map_or(Scale::ONE, LiveGrounding::cost_scale)
    }

    /// Solves ahead of time the parts that [`Self::solve`] will need.
    pub fn prepare(&mut self, options: &Options, limits: &Limits) {
        self.engine.prepare(options, limits);
    }

    /// Looks for more models than have been asked for, as far as that is cheap.
    pub fn look_ahead(&mut self, options: &Options, limits: &Limits) {
        self.engine.look_ahead(options, limits);
    }

    pub fn solve(
        &mut self,
        options: &Options,
        limits: &Limits,
        format: Format,
        receive: Receiver,
    ) -> Outcome {
        let shown = &mut self.grounding.as_mut().expect("the session has grounded the program").shown;
        let mut outcome = self.engine.solve(options, limits, &mut |model: &Model| {
            receive(shown.blocks(model.truth, format), model.costs)
        });
        outcome.statistics.push(("grounded_afresh", std::mem::take(&mut self.groundings)));
        outcome
    }
}

impl Session {
    /// Makes the next request for models ground the program afresh.
    pub(super) fn forget_models(&mut self) {
        if let Some(models) = &mut self.models {
            models.forget();
        }
    }

    /// Whether the program can have live models. Any other needs [`Self::shots`].
    pub fn is_plain(&self) -> bool {
        self.loaded.program.control.is_plain()
    }

    /// Whether models have been asked for, so that it pays to keep them up to date.
    pub fn has_models(&self) -> bool {
        self.models.is_some() && self.is_plain()
    }

    /// Brings the ground program up to date, and moves the models out of the session. They are grounded
    /// afresh next time unless [`Self::restore_models`] puts them back.
    pub fn models(&mut self, settings: Settings) -> Grounded<LiveModels> {
        self.clean_up();
        self.rule_index();
        let loaded = &mut self.loaded;
        if let Some(LiveModels { grounding: Some(grounding), pending, .. }) = &mut self.models {
            grounding.check(&loaded.program, pending, &mut loaded.pool)?;
        }
        let mut models = self.models.take().unwrap_or_default();
        let edits = std::mem::take(&mut models.pending);
        if let Some(grounding) = &mut models.grounding {
            if edits.is_empty() {
                return Ok(models);
            }
            if let Some(warnings) =
                grounding.update(&loaded.program, &edits, &mut loaded.pool, settings, &mut models.engine)
            {
                loaded.warnings.extend(warnings);
                return Ok(models);
            }
        }
        models.forget();
        let mark = loaded.pool.mark();
        let grounded = LiveGrounding::new(
            (&loaded.program, loaded.dialect),
            &mut loaded.pool,
            settings,
            &mut models.engine,
        );
        let (grounding, warnings) = grounded.inspect_err(|_| loaded.pool.roll_back(mark))?;
        loaded.warnings.extend(warnings);
        Ok(LiveModels { grounding: Some(grounding), groundings: 1, ..models })
    }

    /// The program must not have changed since [`Self::models`] returned them.
    pub fn restore_models(&mut self, models: LiveModels) {
        self.models = Some(models);
    }
}
