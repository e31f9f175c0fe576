//! What keeps a long deterministic loop in constant memory: its garbage is collected, and it makes few tables.

use super::{END, HEADER, Machine, RETURN_ADDRESS, RETURN_FRAME};
use crate::resolve::code::{Operand, ProcedureId};
use crate::resolve::engine::{Engine, Recording};

/// The heap is collected when it has grown by this many cells, and by several times what was kept before.
const NURSERY: usize = 1 << 18;
/// A loop has a table for each of its first calls.
const TABLED_CALLS: u64 = 1 << 10;
/// After those, the calls between two tables are this fraction of all so far.
const STRIDE: u64 = 16;

impl Machine {
    /// Keeps its terms where they are until it is reset, for a caller who holds on to some.
    pub fn pin(&mut self) {
        self.survivors = usize::MAX / 8;
    }

    /// Runs before a call with these operands.
    #[cold]
    pub(super) fn collect_garbage(&mut self, engine: &Engine, operands: &[Operand]) {
        let (mark, height) = self.newest_choice();
        if self.store.cells_since(mark) < NURSERY + 4 * self.survivors || self.suspensions.height() > height {
            return;
        }
        let unset = operands.iter().filter(|operand| matches!(operand, Operand::Fresh(_))).count();
        let (mut frame, mut live, mut roots) =
            (self.frame, engine.code.live[self.address + 1] as usize - unset, 0);
        self.store.collect(mark, |collector| {
            let lists = &mut self.lists;
            [&mut lists.record, &mut lists.hypotheses, &mut lists.ancestors]
                .into_iter()
                .for_each(|list| collector.keep(list));
            loop {
                let end = self.stack[frame + END].as_count().min(frame + HEADER + live);
                self.stack[frame + HEADER..end].iter_mut().for_each(|slot| collector.keep(slot));
                roots += end - frame;
                if frame == 0 {
                    break;
                }
                live = engine.code.live[self.stack[frame + RETURN_ADDRESS].as_count()] as usize;
                frame = self.stack[frame + RETURN_FRAME].as_count();
            }
        });
        self.survivors = roots + self.store.cells_since(mark);
    }

    /// Whether a tabled call can run in its caller's place instead: it is all that is left to do for the
    /// table in hand, so the two have the same answers. Ever sparser calls still get tables, and each call
    /// is compared with the latest of those, which finds a cycle as in Brent's method.
    pub(super) fn can_skip_table(&mut self, engine: &mut Engine, id: ProcedureId) -> bool {
        let predicate = engine.code.at(id).predicate;
        let class = &engine.completion[predicate].class;
        if class.finite || engine.recording != Recording::Nothing {
            return false;
        }
        let is_all_that_is_left = self.frame == 0
            && self.choices.is_empty()
            && self.suspensions.height() == 0
            && self.session.is_some_and(|session| engine.is_in_session(id, session));
        let procedure = engine.code.at_mut(id);
        procedure.run = if is_all_that_is_left { procedure.run + 1 } else { 0 };
        let run = procedure.run;
        if run < TABLED_CALLS
            || self.skipped >= run / STRIDE
            || engine.completion.is_declared_tabled(predicate)
        {
            return false;
        }
        let (functor, latest) = engine.pool.parts(engine.tables[self.owner()].call);
        let differs = |(argument, old): (&crate::term::Cell, _)| argument.is_frozen() && argument != old;
        self.skipped += 1;
        functor.number() != id.0 || self.arguments.iter().zip(latest).any(differs)
    }
}
