//! The machine's side of tracing.

use super::{Machine, RETURN_ADDRESS, RETURN_FRAME};
use crate::resolve::code::{Instruction, ProcedureId};
use crate::resolve::engine::Engine;
use crate::resolve::literal::literal_functor;
use crate::resolve::trace::{DEEPEST, Port};
use crate::term::Cell;

impl Machine {
    /// How many traced calls are in progress: each returns to the instruction for its exit.
    fn depth(&self, engine: &Engine) -> usize {
        let caller =
            |&frame: &usize| Some(self.stack[frame + RETURN_FRAME].as_count()).filter(|_| frame != 0);
        let frames = std::iter::successors(Some(self.frame), caller).take_while(|&frame| frame != 0);
        let returns = frames
            .take(4 * DEEPEST)
            .map(|frame| engine.code.instructions[self.stack[frame + RETURN_ADDRESS].as_count()]);
        returns.filter(|next| matches!(next, Instruction::Trace { port, .. } if *port != Port::Call)).count()
    }

    #[cold]
    #[inline(never)]
    pub(super) fn trace(&mut self, engine: &mut Engine, port: Port, literal: Cell) {
        let literal = self.store.freeze(engine.pool, literal);
        engine.trace(port, self.depth(engine), literal, true);
    }

    /// The goal is that of a procedure.
    #[cold]
    #[inline(never)]
    pub(super) fn trace_coinduction(&mut self, engine: &mut Engine, goal: Cell) {
        let Some((functor, arguments)) = self.store.parts(engine.pool, goal) else { return };
        let (predicate, arguments) =
            (engine.code.at(ProcedureId(functor.number())).predicate, arguments.to_vec());
        let literal = self.store.structure(literal_functor(predicate, arguments.len(), false), &arguments);
        self.trace(engine, Port::Coinductive, literal);
    }
}
