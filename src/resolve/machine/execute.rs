//! The instructions that the inner loop leaves: those that branch, wait or end a goal.

use super::choice::Alternative;
use super::operands::Frame;
use super::{
    Exit, Flow, Machine, collecting, exceptions, meta_call, negation, procedural, require, tabling, tracing,
};
use crate::constraint::{Condition, SiteId};
use crate::program::Builtin;
use crate::resolve::code::{Address, Callee, Instruction, Operand, Operands, ProcedureId};
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Functor};

impl Machine {
    pub(super) fn execute(&mut self, resolver: &mut Resolver) -> Exit {
        while self.run_inner_loop(resolver) {
            match self.step(resolver) {
                Ok(()) => {}
                Err(Exit::Halt(reason))
                    if let Err(exit) = exceptions::catch_fault(self, resolver, *reason) =>
                {
                    return exit;
                }
                Err(Exit::Halt(_)) => {}
                Err(exit) => return exit,
            }
        }
        Exit::Fail
    }

    #[inline(always)]
    fn step(&mut self, resolver: &mut Resolver) -> Flow {
        match resolver.code.instructions[self.frames.address()] {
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
            Instruction::Primitive(primitive, operands) => {
                self.load(resolver.code.operands(operands));
                return procedural::run_primitive(self, resolver, primitive);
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
                tracing::trace_port(self, resolver, port, literal);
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
                let procedure =
                    ProcedureId::from_raw(self.load_goal(resolver.pool, self.frames.slot(0)).number());
                self.frames.pop();
                self.call_untabled(resolver, procedure)
            }
            Instruction::Redirect(procedure) => {
                self.leave_frame(resolver, procedure);
                self.call(resolver, procedure)
            }
            Instruction::Facts(procedure, table) => {
                self.leave_frame(resolver, procedure);
                self.call_facts(resolver, procedure, table)
            }
            other => self.prolog(resolver, other),
        }
    }

    /// The instructions that only procedural code has.
    fn prolog(&mut self, resolver: &mut Resolver, instruction: Instruction) -> Flow {
        match instruction {
            Instruction::Operate { operator, sides, result } => {
                procedural::operate(self, resolver, operator, sides, result)
            }
            Instruction::Compare { relation, sides, otherwise } => {
                procedural::compare(self, resolver, relation, sides, otherwise)
            }
            Instruction::SoftCut(slot) => {
                self.choices.replace_alternative(self.frames.slot(slot).as_count(), Alternative::Spent);
                self.frames.advance();
                Ok(())
            }
            Instruction::Meta { operands, mode, is_last } => {
                resolver
                    .count_inference()
                    .inspect_err(|_| self.collect_garbage(resolver, resolver.code.operands(operands)))?;
                self.load(resolver.code.operands(operands));
                meta_call::call_goal(self, resolver, mode, |frames| {
                    if is_last { frames.pop() } else { frames.advance() }
                })
            }
            Instruction::Catch(operands) => {
                self.load(resolver.code.operands(operands));
                self.frames.advance();
                exceptions::catch(self, resolver)
            }
            Instruction::EndCatch => exceptions::end_catch(self),
            Instruction::Undefined(functor) => exceptions::undefined(self, resolver, functor),
            Instruction::Collect => collecting::begin(self),
            Instruction::Keep(slot) => collecting::keep(self, resolver, slot),
            Instruction::Gather(slot) => collecting::gather(self, resolver, slot),
            Instruction::Settle => procedural::settle(self, resolver),
            Instruction::Equate => {
                let holds = self.store.unify(resolver.pool, self.frames.slot(0), self.frames.slot(1));
                self.frames.pop();
                require(holds)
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
        self.load(resolver.code.operands(operands));
        if let Err(tick) = resolver.count_inference() {
            self.probe_if_due(resolver, procedure);
            self.collect_garbage(resolver, resolver.code.operands(operands));
            return Err(tick);
        }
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
            Callee::Declarative => procedural::call_declarative(self, resolver, procedure)?,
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

    /// Takes back a frame that the inner loop has opened for a call, and loads its arguments.
    fn leave_frame(&mut self, resolver: &Resolver, procedure: ProcedureId) {
        let arity = resolver.code.at(procedure).arity;
        self.arguments.clear();
        self.arguments.extend((0..arity).map(|slot| self.store.resolve(self.frames.slot(slot))));
        self.frames.pop();
    }

    #[inline(always)]
    pub(super) fn frame(&mut self) -> Frame<'_> {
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
