//! Lists the models of one part: those that have been found, and then those that its tasks give.

use std::collections::VecDeque;
use std::ops::ControlFlow::{self, Break, Continue};

use super::Incremental;
use super::known::Bits;
use super::parts::PartId;
use super::region::Region;
use super::settle::share;
use super::tasks::{Context, Task, Update};
use super::work::Phase;
use crate::engine::{End, Options};
use crate::limits::Limits;

/// Gets each model of a part, and may list those of other parts meanwhile.
type Receive<'a> = &'a mut dyn FnMut(&mut Incremental, &Bits) -> ControlFlow<End>;

impl Incremental {
    pub(super) fn context(&self, id: PartId) -> Context<'_> {
        let Self { store, parts, witness, budget, .. } = self;
        Context { store, parts, part: &parts[id], witness, budget: *budget }
    }

    /// Lends out a part's update, which is planned now if there is none. The witness has to be settled.
    fn with_update<T>(&mut self, id: PartId, act: impl FnOnce(&mut Self, &mut Update) -> T) -> T {
        let mut known = self.parts[id].known.take().unwrap_or_default();
        let mut update = known.update.take().unwrap_or_else(|| {
            let mut work = std::mem::take(&mut self.work);
            let update = self.context(id).plan(&known, &mut work);
            self.work = work;
            update
        });
        let result = act(self, &mut update);
        if update.is_complete() {
            // Nothing else is needed any more, and a program may have very many parts.
            (known.old, update.queue, update.region) = Default::default();
        }
        known.update = Some(update);
        self.parts[id].known = Some(known);
        result
    }

    fn advance(
        &mut self,
        id: PartId,
        (queue, region): (&mut VecDeque<Task>, &Region),
        options: &Options,
        limits: &Limits,
    ) -> ControlFlow<End, Vec<(Phase, Bits)>> {
        limits.check().map_or_else(|stop| Break(End::Stopped(stop)), Continue)?;
        let mut work = std::mem::take(&mut self.work);
        let models = self.context(id).advance(queue, region, options.threads, &mut work);
        self.work = work;
        Continue(models)
    }

    /// Runs the next tasks and remembers their models. False if there is no task, no room, or the next is for `cdcl`.
    fn find_more(
        &mut self,
        id: PartId,
        update: &mut Update,
        options: &Options,
        limits: &Limits,
    ) -> ControlFlow<End, bool> {
        let has_room = update.found.list.len() < self.budget.room(self.parts[id].atoms.len());
        if !update
            .queue
            .front()
            .is_some_and(|task| task.carries() || has_room && !matches!(task, Task::Stuck(_)))
        {
            return Continue(false);
        }
        for (phase, model) in self.advance(id, (&mut update.queue, &update.region), options, limits)? {
            self.work.credit(phase, update.found.insert(model).into());
        }
        Continue(true)
    }

    /// Finds models of a part until more than `most` are known, or as [`Self::find_more`] allows. Returns their count.
    pub(super) fn fill(
        &mut self,
        id: PartId,
        most: usize,
        options: &Options,
        limits: &Limits,
    ) -> Result<usize, End> {
        let flow = self.with_update(id, |engine, update| {
            while update.found.list.len() <= most && engine.find_more(id, update, options, limits)? {}
            Continue(update.found.list.len())
        });
        match flow {
            Continue(found) => Ok(found),
            Break(end) => Err(end),
        }
    }

    /// Gives each model of a part once, and does no more work than the models that are taken call for.
    pub(super) fn each_model(
        &mut self,
        id: PartId,
        options: &Options,
        limits: &Limits,
        receive: Receive,
    ) -> ControlFlow<End> {
        self.with_update(id, |engine, update| {
            let mut given = 0;
            loop {
                update.found.list[given..].iter().try_for_each(|model| receive(engine, model))?;
                given = update.found.list.len();
                if !engine.find_more(id, update, options, limits)? {
                    return engine.each_remaining(id, update, options, limits, receive);
                }
            }
        })
    }

    /// Runs a copy of the queue to its end. `cdcl` cannot be paused, and there may be no room for the models, so the
    /// queue itself is emptied only if all have been remembered.
    fn each_remaining(
        &mut self,
        id: PartId,
        Update { found, queue, region }: &mut Update,
        options: &Options,
        limits: &Limits,
        receive: Receive,
    ) -> ControlFlow<End> {
        let (mut rest, room, mut has_all) =
            (queue.clone(), self.budget.room(self.parts[id].atoms.len()), true);
        let mut accept = |engine: &mut Self, model: Bits| {
            if found.contains(&model) {
                return Continue(());
            }
            engine.work.credit(Phase::Search, 1);
            has_all &= found.list.len() < room;
            if has_all {
                found.insert(model.clone());
            }
            receive(engine, &model)
        };
        while let Some(task) = rest.front() {
            if let Task::Stuck(branch) = task {
                self.work.handed_over += 1;
                branch.hand_over(&share(options, 1), limits, &mut |model| accept(self, model))?;
                rest.pop_front();
            } else {
                let models = self.advance(id, (&mut rest, region), options, limits)?;
                models.into_iter().try_for_each(|(_, model)| accept(self, model))?;
            }
        }
        if has_all {
            queue.clear();
        }
        Continue(())
    }
}
