//! The instruction loop.

use super::{Exit, Flow, Machine, require};
use crate::constraint::{Condition, SiteId};
use crate::program::Expression;
use crate::resolve::code::{Address, Callee, Instruction, Operand, Operands, ProcedureId};
use crate::resolve::engine::Engine;
use crate::term::{Cell, Functor};

impl Engine<'_> {
    #[inline(always)]
    fn operands(&self, operands: Operands) -> &[Operand] {
        &self.code.operands[operands.start as usize..][..operands.count as usize]
    }
}

impl Machine {
    pub(super) fn execute(&mut self, engine: &mut Engine) -> Exit {
        loop {
            if let Err(exit) = self.step(engine) {
                return exit;
            }
        }
    }

    #[inline(always)]
    fn step(&mut self, engine: &mut Engine) -> Flow {
        let instruction = engine.code.instructions[self.address];
        match instruction {
            Instruction::Match { slot, functor, operands } => {
                self.match_compound(engine, slot, functor, operands)?
            }
            Instruction::Build { slot, functor, operands } => {
                let compound = self.build(functor, engine.operands(operands));
                self.set_slot(slot, compound);
            }
            Instruction::Variable(slot) => drop(self.value(Operand::Fresh(slot))),
            Instruction::Unify(operands) => {
                let (left, right) = self.pair(engine.operands(operands));
                require(self.store.unify(engine.pool, left, right))?;
            }
            Instruction::Differ(operands) => {
                let (left, right) = self.pair(engine.operands(operands));
                require(self.constraints(engine).differ(left, right))?;
            }
            Instruction::Record { functor, operands } => {
                let literal = self.build(functor, engine.operands(operands));
                self.lists.record = self.store.structure(Functor::CONS, &[literal, self.lists.record]);
            }
            Instruction::Assume { functor, operands } => {
                let literal = self.build(functor, engine.operands(operands));
                self.lists.hypotheses =
                    self.store.structure(Functor::CONS, &[literal, self.lists.hypotheses]);
            }
            Instruction::Choose => {
                self.lists.hypotheses =
                    self.store.structure(Functor::CONS, &[Cell::NIL, self.lists.hypotheses])
            }
            Instruction::SaveRecord(slot) => self.set_slot(slot, self.lists.record),
            Instruction::RestoreRecord(slot) => self.lists.record = self.slot(slot),
            // The rest may branch or look at bindings, so the goals that have woken go first.
            _ if !self.store.woken.is_empty() => return self.wake(engine),
            Instruction::Call { procedure, operands, callee } => {
                return self.call_instruction(engine, procedure, operands, callee);
            }
            Instruction::Proceed => {
                self.pop_frame();
                return Ok(());
            }
            Instruction::Calculate { site, operands } => match self.calculate(engine, site, operands) {
                Some(holds) => require(holds)?,
                None => return self.post_instruction(engine, site, operands),
            },
            _ => return self.control(engine, instruction),
        }
        self.address += 1;
        Ok(())
    }

    #[inline(never)]
    fn control(&mut self, engine: &mut Engine, instruction: Instruction) -> Flow {
        match instruction {
            Instruction::Post { site, operands } => self.post_instruction(engine, site, operands),
            Instruction::Negate { procedure, operands, site } => {
                self.load(engine.operands(operands));
                self.address += 1;
                self.negate_or_wait(engine, procedure, site)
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
            _ => unreachable!("{instruction:?} is run by `step`"),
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
        engine.count_inference()?;
        self.load(engine.operands(operands));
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
        let goal = self.build(site.functor(operands.count as usize), engine.operands(operands));
        self.address += 1;
        self.post(engine, goal)
    }

    #[inline(always)]
    fn value(&mut self, operand: Operand) -> Cell {
        match operand {
            Operand::Slot(slot) => self.slot(slot),
            Operand::Constant(term) => term,
            Operand::Fresh(slot) => {
                let variable = self.store.variable();
                self.set_slot(slot, variable);
                variable
            }
        }
    }

    #[inline(always)]
    fn pair(&mut self, operands: &[Operand]) -> (Cell, Cell) {
        (self.value(operands[0]), self.value(operands[1]))
    }

    #[inline(always)]
    fn load(&mut self, operands: &[Operand]) {
        self.arguments.clear();
        for &operand in operands {
            let value = self.value(operand);
            self.arguments.push(self.store.resolve(value));
        }
    }

    #[inline(always)]
    fn build(&mut self, functor: Functor, operands: &[Operand]) -> Cell {
        let compound = self.store.begin(functor);
        for &operand in operands {
            // A new variable is made in place, as the argument's own cell.
            let value = self.value(operand);
            if !matches!(operand, Operand::Fresh(_)) {
                self.store.push(value);
            }
        }
        compound
    }

    #[inline(always)]
    fn match_compound(&mut self, engine: &Engine, slot: u32, functor: Functor, operands: Operands) -> Flow {
        let term = self.store.resolve(self.slot(slot));
        if term.is_variable() {
            let compound = self.build(functor, engine.operands(operands));
            self.store.bind(term, compound);
            return Ok(());
        }
        require(self.store.key(engine.pool, term) == functor.cell())?;
        for (position, &operand) in engine.operands(operands).iter().enumerate() {
            let argument = self.store.argument(engine.pool, term, position);
            match operand {
                Operand::Fresh(slot) => self.set_slot(slot, argument),
                Operand::Slot(slot) => require(self.store.unify(engine.pool, self.slot(slot), argument))?,
                Operand::Constant(constant) => require(self.store.unify(engine.pool, constant, argument))?,
            }
        }
        Ok(())
    }

    /// Whether the goal holds, if small integers are all that it takes.
    #[inline]
    fn calculate(&mut self, engine: &Engine, site: SiteId, operands: Operands) -> Option<bool> {
        let operands = engine.operands(operands);
        match &engine.sites[site].condition {
            Condition::Compare(relation, left, right) => Some(relation.holds(
                self.small(left, operands)?.as_small()?.cmp(&self.small(right, operands)?.as_small()?),
            )),
            Condition::Evaluate(expression) => {
                let value = self.small(expression, operands).filter(|value| value.as_small().is_some())?;
                if let Operand::Fresh(slot) = operands[0] {
                    self.set_slot(slot, value);
                    return Some(true);
                }
                let result = self.value(operands[0]);
                Some(self.store.unify(engine.pool, result, value))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn small(&self, expression: &Expression, operands: &[Operand]) -> Option<Cell> {
        match expression {
            Expression::Term(term) => match term.as_parameter().map(|position| operands[position as usize]) {
                Some(Operand::Slot(slot)) => Some(self.store.resolve(self.slot(slot))),
                _ => Some(*term),
            },
            _ => self.small_operation(expression, operands),
        }
    }

    fn small_operation(&self, expression: &Expression, operands: &[Operand]) -> Option<Cell> {
        match expression {
            Expression::Binary(operator, sides) => {
                operator.small(self.small(&sides[0], operands)?, self.small(&sides[1], operands)?)
            }
            Expression::Unary(operator, operand) => operator.small(self.small(operand, operands)?),
            Expression::Term(_) => None,
        }
    }
}
