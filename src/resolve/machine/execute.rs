//! The instructions that the inner loop leaves: those that branch, wait or end a goal.

use super::operands::Frame;
use super::{Exit, Flow, HEADER, Machine, require};
use crate::constraint::{Condition, SiteId};
use crate::program::Builtin;
use crate::resolve::code::{Address, Callee, Instruction, Operand, Operands, ProcedureId};
use crate::resolve::engine::Engine;
use crate::term::{Cell, Functor};

impl Machine {
    pub(super) fn execute(&mut self, engine: &mut Engine) -> Exit {
        while self.sprint(engine) {
            if let Err(exit) = self.step(engine) {
                return exit;
            }
        }
        Exit::Fail
    }

    #[inline(always)]
    fn step(&mut self, engine: &mut Engine) -> Flow {
        match engine.code.instructions[self.address] {
            Instruction::Variable(slot) => _ = self.frame().value(Operand::Fresh(slot)),
            Instruction::Differ(operands) => {
                let [left, right] =
                    [0, 1].map(|side| self.frame().value(engine.code.operands(operands)[side]));
                require(self.constraints(engine).differ(left, right))?;
            }
            Instruction::Assume { functor, operands } => {
                let literal = self.frame().build(functor, engine.code.operands(operands));
                self.lists.hypotheses =
                    self.store.structure(Functor::CONS, &[literal, self.lists.hypotheses]);
            }
            Instruction::Choose => {
                self.lists.hypotheses =
                    self.store.structure(Functor::CONS, &[Cell::NIL, self.lists.hypotheses])
            }
            Instruction::SaveRecord(slot) => self.frame().slots[slot as usize] = self.lists.record,
            Instruction::RestoreRecord(slot) => self.lists.record = self.slot(slot),
            // The rest may branch or look at bindings, so the goals that have woken go first.
            _ if !self.store.woken.is_empty() => return self.wake(engine),
            Instruction::Call { procedure, operands, callee } => {
                return self.call_instruction(engine, procedure, operands, callee);
            }
            _ => return self.control(engine),
        }
        self.address += 1;
        Ok(())
    }

    fn control(&mut self, engine: &mut Engine) -> Flow {
        match engine.code.instructions[self.address] {
            Instruction::Post { site, operands } | Instruction::Calculate { site, operands } => {
                self.post_instruction(engine, site, operands)
            }
            Instruction::Negate { procedure, operands, site } => {
                self.load(engine.code.operands(operands));
                self.address += 1;
                self.negate_or_wait(engine, procedure, site)
            }
            Instruction::Trace { port, functor, operands } => {
                let literal = self.frame().build(functor, engine.code.operands(operands));
                self.trace(engine, port, literal);
                self.address += 1;
                Ok(())
            }
            Instruction::Note { functor, operands } => {
                self.load(engine.code.operands(operands));
                self.address += 1;
                self.note(engine, functor);
                Ok(())
            }
            Instruction::Solution => self.conclude(engine),
            Instruction::Refute => self.refute(engine),
            Instruction::Commit => {
                let (choices, suspensions) = (self.slot(0).as_count(), self.slot(1).as_count());
                if self.suspensions.pending(&self.store, suspensions).next().is_none() {
                    self.cut(choices);
                }
                self.pop_frame();
                Ok(())
            }
            Instruction::Deferred => self.run_deferred(engine),
            Instruction::Leave => {
                self.lists.ancestors = self.slot(0);
                self.pop_frame();
                Ok(())
            }
            Instruction::Start => {
                let procedure = ProcedureId(self.load_goal(engine.pool, self.slot(0)).number());
                self.pop_frame();
                self.call_untabled(engine, procedure)
            }
            other => unreachable!("{other:?} is run by the inner loop"),
        }
    }

    #[inline(always)]
    fn call_instruction(
        &mut self,
        engine: &mut Engine,
        procedure: ProcedureId,
        operands: Operands,
        callee: Callee,
    ) -> Flow {
        engine
            .count_inference()
            .inspect_err(|_| self.collect_garbage(engine, engine.code.operands(operands)))?;
        self.load(engine.code.operands(operands));
        self.address += 1;
        match callee {
            Callee::Plain => {}
            Callee::Last => self.pop_frame(),
            Callee::Once if self.arguments.iter().all(|argument| argument.is_frozen()) => {
                self.push_frame(
                    Address::COMMIT,
                    &[Cell::count(self.choices.len()), Cell::count(self.suspensions.height())],
                );
            }
            Callee::Once => {}
            Callee::Enumerated { .. } if self.arguments_are_ground(engine) => return Ok(()),
            Callee::Enumerated { tabled: true } => return self.call_tabled(engine, procedure),
            Callee::Enumerated { tabled: false } => {}
        }
        self.call(engine, procedure)
    }

    fn post_instruction(&mut self, engine: &mut Engine, site: SiteId, operands: Operands) -> Flow {
        // A bound is that of all the goals before it, negations included.
        if matches!(engine.sites[site].condition, Condition::Builtin(Builtin::Infimum | Builtin::Supremum))
            && let Some(waiting) = self.next_to_force(engine, 0, None)
        {
            return self.force(engine, waiting);
        }
        let goal = self.frame().build(site.functor(operands.count as usize), engine.code.operands(operands));
        self.address += 1;
        self.post(engine, goal)
    }

    #[inline(always)]
    fn frame(&mut self) -> Frame<'_> {
        Frame { store: &mut self.store, slots: &mut self.stack[self.frame + HEADER..] }
    }

    #[inline(always)]
    fn load(&mut self, operands: &[Operand]) {
        let mut frame = Frame { store: &mut self.store, slots: &mut self.stack[self.frame + HEADER..] };
        self.arguments.clear();
        for &operand in operands {
            self.arguments.push(frame.resolved(operand));
        }
    }
}
