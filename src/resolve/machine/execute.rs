//! The instructions that the inner loop leaves: those that branch, wait or end a goal.

use super::operands::Frame;
use super::{Exit, Flow, Machine, negation, require, tabling, tracing};
use crate::constraint::{Condition, SiteId};
use crate::program::Builtin;
use crate::resolve::code::{Address, Callee, Instruction, Operand, Operands, ProcedureId};
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Functor};

impl Machine {
    pub(super) fn execute(&mut self, resolver: &mut Resolver) -> Exit {
        while self.frames.run_inner_loop(resolver, &mut self.store, &mut self.lists.record) {
            if let Err(exit) = self.step(resolver) {
                return exit;
            }
        }
        Exit::Fail
    }

    #[inline(always)]
    fn step(&mut self, resolver: &mut Resolver) -> Flow {
        match resolver.code.instructions[self.frames.address()] {
            Instruction::Variable(slot) => _ = self.frame().value(Operand::Fresh(slot)),
            Instruction::Differ(operands) => {
                let [left, right] =
                    [0, 1].map(|side| self.frame().value(resolver.code.operands(operands)[side]));
                require(self.constraints(resolver).differ(left, right))?;
            }
            Instruction::Assume { functor, operands } => {
                let literal = self.frame().build(functor, resolver.code.operands(operands));
                self.lists.hypotheses =
                    self.store.structure(Functor::CONS, &[literal, self.lists.hypotheses]);
            }
            Instruction::Choose => {
                self.lists.hypotheses =
                    self.store.structure(Functor::CONS, &[Cell::NIL, self.lists.hypotheses])
            }
            Instruction::SaveRecord(slot) => self.frame().slots[slot as usize] = self.lists.record,
            Instruction::RestoreRecord(slot) => self.lists.record = self.frames.slot(slot),
            // The rest may branch or look at bindings, so the goals that have woken go first.
            _ if !self.store.woken.is_empty() => return self.wake(resolver),
            Instruction::Call { procedure, operands, callee } => {
                return self.call_instruction(resolver, procedure, operands, callee);
            }
            _ => return self.control(resolver),
        }
        self.frames.advance();
        Ok(())
    }

    fn control(&mut self, resolver: &mut Resolver) -> Flow {
        match resolver.code.instructions[self.frames.address()] {
            Instruction::Post { site, operands } | Instruction::Calculate { site, operands } => {
                self.post_instruction(resolver, site, operands)
            }
            Instruction::Negate { procedure, operands, site } => {
                self.load(resolver.code.operands(operands));
                self.frames.advance();
                negation::negate_or_wait(self, resolver, procedure, site)
            }
            Instruction::Trace { port, functor, operands } => {
                let literal = self.frame().build(functor, resolver.code.operands(operands));
                tracing::trace(self, resolver, port, literal);
                self.frames.advance();
                Ok(())
            }
            Instruction::Note { functor, operands } => {
                self.load(resolver.code.operands(operands));
                self.frames.advance();
                self.note(resolver, functor);
                Ok(())
            }
            Instruction::Solution => negation::conclude(self, resolver),
            Instruction::Refute => negation::refute(self, resolver),
            Instruction::Commit => {
                let (choices, suspensions) = (self.frames.slot(0).as_count(), self.frames.slot(1).as_count());
                if self.suspensions.pending(&self.store, suspensions).next().is_none() {
                    self.cut(choices);
                }
                self.frames.pop();
                Ok(())
            }
            Instruction::Deferred => self.run_deferred(resolver),
            Instruction::Leave => {
                self.lists.ancestors = self.frames.slot(0);
                self.frames.pop();
                Ok(())
            }
            Instruction::Start => {
                let procedure = ProcedureId(self.load_goal(resolver.pool, self.frames.slot(0)).number());
                self.frames.pop();
                self.call_untabled(resolver, procedure)
            }
            other => unreachable!("{other:?} is run by the inner loop"),
        }
    }

    #[inline(always)]
    fn call_instruction(
        &mut self,
        resolver: &mut Resolver,
        procedure: ProcedureId,
        operands: Operands,
        callee: Callee,
    ) -> Flow {
        resolver
            .count_inference()
            .inspect_err(|_| self.collect_garbage(resolver, resolver.code.operands(operands)))?;
        self.load(resolver.code.operands(operands));
        self.frames.advance();
        match callee {
            Callee::Plain => {}
            Callee::Last => self.frames.pop(),
            Callee::Once if self.arguments.iter().all(|argument| argument.is_frozen()) => {
                self.frames.push(
                    Address::COMMIT,
                    &[Cell::count(self.choices.len()), Cell::count(self.suspensions.height())],
                );
            }
            Callee::Once => {}
            Callee::Tabled => return tabling::call_tabled(self, resolver, procedure),
            Callee::Enumerated { .. } if self.arguments_are_ground(resolver) => return Ok(()),
            Callee::Enumerated { tabled: true } => return tabling::call_tabled(self, resolver, procedure),
            Callee::Enumerated { tabled: false } => {}
        }
        self.call(resolver, procedure)
    }

    /// Runs before a call with these operands. A goal that waits holds on to terms that are no roots.
    #[cold]
    fn collect_garbage(&mut self, resolver: &Resolver, operands: &[Operand]) {
        let (mark, height) = self.choices.newest();
        if self.suspensions.height() <= height {
            self.frames.collect_garbage(&mut self.store, mark, &mut self.lists, &resolver.code, operands);
        }
    }

    fn post_instruction(&mut self, resolver: &mut Resolver, site: SiteId, operands: Operands) -> Flow {
        // A bound is that of all the goals before it, negations included.
        if matches!(resolver.sites[site].condition, Condition::Builtin(Builtin::Infimum | Builtin::Supremum))
            && let Some(waiting) = negation::next_to_force(self, resolver, 0, None)
        {
            return negation::force(self, resolver, waiting);
        }
        let goal =
            self.frame().build(site.functor(operands.count as usize), resolver.code.operands(operands));
        self.frames.advance();
        self.post(resolver, goal)
    }

    #[inline(always)]
    fn frame(&mut self) -> Frame<'_> {
        self.frames.current(&mut self.store)
    }

    #[inline(always)]
    fn load(&mut self, operands: &[Operand]) {
        let mut frame = self.frames.current(&mut self.store);
        self.arguments.clear();
        for &operand in operands {
            self.arguments.push(frame.resolved(operand));
        }
    }
}
