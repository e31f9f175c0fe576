//! Collects the garbage of a loop that never backtracks, so that it runs in constant memory.

use super::{END, Frames, HEADER, RETURN_ADDRESS, RETURN_FRAME};
use crate::resolve::code::{Code, Operand};
use crate::resolve::machine::Lists;
use crate::term::{Mark, Store};

/// The heap is collected when it has grown by this many cells, and by several times what was kept before.
const NURSERY: usize = 1 << 18;

impl Frames {
    /// Turns collection off until the next reset.
    pub fn pin(&mut self) {
        self.survivors = usize::MAX / 8;
    }

    /// Collects the heap above the mark, if that is due. It runs before a call with these operands.
    #[cold]
    pub fn collect_garbage(
        &mut self,
        store: &mut Store,
        mark: Mark,
        lists: &mut Lists,
        code: &Code,
        operands: &[Operand],
    ) {
        if store.cells_since(mark) < NURSERY + 4 * self.survivors {
            return;
        }
        let unset = operands.iter().filter(|operand| matches!(operand, Operand::Fresh(_))).count();
        let (mut frame, mut live, mut roots) = (self.frame, code.live[self.address + 1] as usize - unset, 0);
        store.collect(mark, |collector| {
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
                live = code.live[self.stack[frame + RETURN_ADDRESS].as_count()] as usize;
                frame = self.stack[frame + RETURN_FRAME].as_count();
            }
        });
        self.survivors = roots + store.cells_since(mark);
    }
}
