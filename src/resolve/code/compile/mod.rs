//! Compiles a clause, in one of its procedure's modes.

mod literals;

use smallvec::SmallVec;

use super::{
    Address, Callee, Code, Entry, Instruction, Mode, Operand, Operands, ProcedureId, Target, shortcut,
};
use crate::constraint::{Condition, Deferred, Site, SiteId, Sites};
use crate::program::completion::{Clause, Completion, Role};
use crate::program::{Expression, Goal};
use crate::resolve::resolver::{Recording, Resolver};
use crate::syntax::Dialect;
use crate::term::{Cell, Functor, Pool};

type Loose = SmallVec<[Operand; 4]>;

struct Compiler<'a, 'p> {
    code: &'a mut Code<'p>,
    sites: &'a mut Sites,
    completion: &'a Completion<'p>,
    pool: &'a Pool,
    clause: &'a Clause,
    mode: Mode,
    records: bool,
    traces: bool,
    /// Slots are numbered in the order in which they are set, so those in use are always a prefix.
    slots: Vec<Option<u32>>,
    used: u32,
    /// Compounds that a slot has yet to be matched against.
    nested: Vec<(u32, Cell)>,
}

impl Resolver<'_> {
    /// The code of an alternative, for a call with these resolved arguments.
    pub fn entry(
        &mut self,
        procedure: ProcedureId,
        alternative: u32,
        number: u32,
        arguments: &[Cell],
    ) -> Entry {
        let bound =
            arguments.iter().take(64).rev().fold(0, |mask, term| mask << 1 | u64::from(!term.is_variable()));
        let known =
            self.code.alternatives[alternative as usize].schedules.iter().find(|known| known.0 == bound);
        if let Some(&(_, entry)) = known {
            return entry;
        }
        let (predicate, mode) = (self.code.at(procedure).predicate, self.code.at(procedure).mode);
        let definition = &self.completion[predicate];
        let clause = &definition.clauses[number as usize];
        let goals =
            self.completion.schedule(clause, |position| !arguments[position].is_variable(), self.pool);
        let proves = if definition.class.open { mode.assumes() } else { mode == Mode::Possible };
        let compiler = Compiler {
            code: &mut self.code,
            sites: &mut self.sites,
            completion: &self.completion,
            pool: self.pool,
            clause,
            mode,
            records: self.recording == Recording::Literals && proves && definition.role != Role::Constraint,
            traces: self.tracer.is_some() && self.recording != Recording::Rules,
            slots: vec![None; clause.variables],
            used: arguments.len() as u32,
            nested: Vec::new(),
        };
        let entry = compiler.compile(&goals, (self.recording == Recording::Rules).then_some(number));
        self.code.entries.push(entry);
        let alternative = &mut self.code.alternatives[alternative as usize];
        if clause.dialect == Dialect::Asp && goals.len() > 1 {
            alternative.schedules.push((bound, entry));
        } else {
            alternative.target = Target::Compiled(number, entry);
            let procedure = &mut self.code.procedures[procedure.0 as usize];
            procedure.switch.extend(
                procedure.discriminant.and_then(|position| Some((alternative.key(position)?, entry))),
            );
        }
        entry
    }
}

impl Compiler<'_, '_> {
    /// Given the clause's number, the code ends by recording its instance.
    fn compile(mut self, goals: &[&Goal], recorded: Option<u32>) -> Entry {
        let address = Address(self.code.instructions.len() as u32);
        for (slot, &term) in (0..).zip(&self.clause.head.arguments) {
            self.unify_slot(slot, term);
        }
        if self.clause.choice && self.mode.assumes() {
            self.emit(Instruction::Choose);
        }
        goals.iter().for_each(|goal| if self.traces { self.traced_goal(goal) } else { self.goal(goal) });
        if let Some(number) = recorded {
            let variables: Vec<_> = (0..self.clause.variables as u32).map(Cell::parameter).collect();
            let (functor, operands) = (
                Functor::numbered(self.code.recorded.len() as u32, variables.len()),
                self.operands(&variables),
            );
            self.code.recorded.push((self.clause.head.predicate, number));
            self.emit(Instruction::Record { functor, operands });
        }
        match self.code.instructions[address.0 as usize..].last() {
            Some(&Instruction::Call { procedure, operands, callee: Callee::Plain }) => {
                self.code.instructions.pop();
                let recur = shortcut::last_call(
                    procedure,
                    self.code.at(procedure).discriminant,
                    self.code.operands(operands),
                );
                recur
                    .into_iter()
                    .chain([Instruction::Call { procedure, operands, callee: Callee::Last }])
                    .for_each(|each| self.emit(each));
            }
            _ => self.emit(Instruction::Proceed),
        }
        Entry { address, slots: self.used }
    }

    fn emit(&mut self, instruction: Instruction) {
        self.code.live.resize(self.code.instructions.len() + 1, 0);
        self.code.instructions.push(instruction);
        self.code.live.push(self.used);
    }

    fn slot(&mut self) -> u32 {
        self.used += 1;
        self.used - 1
    }

    fn store(&mut self, operands: &[Operand]) -> Operands {
        self.code.operands.extend_from_slice(operands);
        Operands { start: (self.code.operands.len() - operands.len()) as u32, count: operands.len() as u32 }
    }

    /// An operand for the next instruction. A compound gets a slot that is matched afterwards.
    fn operand(&mut self, term: Cell) -> Operand {
        match term.as_parameter() {
            Some(number) if let Some(slot) = self.slots[number as usize] => Operand::Slot(slot),
            Some(number) => {
                self.slots[number as usize] = Some(self.used);
                Operand::Fresh(self.slot())
            }
            None if term.has_parameters() => {
                self.nested.push((self.used, term));
                Operand::Fresh(self.slot())
            }
            None => Operand::Constant(term),
        }
    }

    fn arguments_of(&mut self, compound: Cell) -> Operands {
        let operands: Loose = self.pool.parts(compound).1.iter().map(|&term| self.operand(term)).collect();
        self.store(&operands)
    }

    fn match_nested(&mut self) {
        while let Some((slot, term)) = self.nested.pop() {
            let operands = self.arguments_of(term);
            let functor = self.pool.functor(term);
            self.emit(match (u8::try_from(slot), self.code.operands(operands)) {
                (Ok(slot), [first, second])
                    if let (Some(first), Some(second)) = (first.near(), second.near())
                        && first.0 != second.0 =>
                {
                    Instruction::MatchPair {
                        slot,
                        functor,
                        arguments: [first.0, second.0],
                        fresh: [first.1, second.1],
                    }
                }
                _ => Instruction::Match { slot, functor, operands },
            });
        }
    }

    fn unify_slot(&mut self, slot: u32, term: Cell) {
        match term.as_parameter() {
            Some(number) if self.slots[number as usize].is_none() => self.slots[number as usize] = Some(slot),
            None if term.has_parameters() => {
                self.nested.push((slot, term));
                self.match_nested();
            }
            _ => {
                let operands = [Operand::Slot(slot), self.operand(term)];
                let operands = self.store(&operands);
                self.emit(Instruction::Unify(operands));
            }
        }
    }

    fn build(&mut self, term: Cell) -> u32 {
        let (operands, slot) = (self.arguments_of(term), self.slot());
        self.emit(Instruction::Build { slot, functor: self.pool.functor(term), operands });
        self.match_nested();
        slot
    }

    /// Operands for the next instruction, with the compounds among the terms built before it.
    fn values(&mut self, terms: &[Cell]) -> Loose {
        let compound = |term: Cell| term.is_pooled() && term.has_parameters();
        let built: SmallVec<[_; 4]> =
            terms.iter().map(|&term| compound(term).then(|| self.build(term))).collect();
        terms
            .iter()
            .zip(built)
            .map(|(&term, slot)| slot.map_or_else(|| self.operand(term), Operand::Slot))
            .collect()
    }

    fn operands(&mut self, terms: &[Cell]) -> Operands {
        let values = self.values(terms);
        self.store(&values)
    }

    /// The same operands for a later instruction, when their slots are set.
    fn again(&mut self, operands: Operands) -> Operands {
        let values = self.code.operands(operands).iter();
        let values: Loose = values
            .map(|&each| if let Operand::Fresh(slot) = each { Operand::Slot(slot) } else { each })
            .collect();
        self.store(&values)
    }

    fn site(&mut self, condition: Condition) -> SiteId {
        self.sites.intern(Site { condition, dialect: self.clause.dialect, span: self.clause.span })
    }

    fn post(&mut self, condition: Condition, terms: &[Cell]) {
        let (site, operands) = (self.site(condition), self.operands(terms));
        self.emit(Instruction::Post { site, operands });
    }

    fn goal(&mut self, goal: &Goal) {
        match goal {
            Goal::Call(atom) | Goal::Not(atom) => {
                let negated = matches!(goal, Goal::Not(_));
                if self.completion[atom.predicate].class.open {
                    self.open(atom, negated)
                } else {
                    self.determined(atom, negated)
                }
            }
            &Goal::Unify(left, right) => self.unify(left, right),
            &Goal::Differ(left, right) => {
                let operands = self.operands(&[left, right]);
                self.emit(Instruction::Differ(operands));
            }
            _ => match built_in_condition(goal) {
                (condition @ Condition::Evaluate(_), terms) => self.calculate(condition, &terms, 1),
                (condition @ Condition::Compare(..), terms) => self.calculate(condition, &terms, 0),
                (condition, terms) => self.post(condition, &terms),
            },
        }
    }

    fn unify(&mut self, left: Cell, right: Cell) {
        let slot_of = |term: Cell| term.as_parameter().and_then(|number| self.slots[number as usize]);
        if let Some((slot, term)) =
            slot_of(left).map(|slot| (slot, right)).or(slot_of(right).map(|slot| (slot, left)))
        {
            return self.unify_slot(slot, term);
        }
        let operands = self.operands(&[left, right]);
        self.emit(Instruction::Unify(operands));
    }

    /// The terms from `first_input` on are read, so they need a value even if it is a new variable.
    fn calculate(&mut self, condition: Condition, terms: &[Cell], first_input: usize) {
        for &term in terms[first_input..].iter().filter(|term| term.as_parameter().is_some()) {
            if let Operand::Fresh(slot) = self.operand(term) {
                self.emit(Instruction::Variable(slot));
            }
        }
        let operands = self.operands(terms);
        shortcut::arithmetic(&condition, self.code.operands(operands))
            .into_iter()
            .for_each(|shortcut| self.emit(shortcut));
        let site = self.site(condition);
        self.emit(Instruction::Calculate { site, operands });
    }
}

/// The waiting goal for arithmetic or a built-in, and its operands.
pub fn built_in_condition(goal: &Goal) -> (Condition, Vec<Cell>) {
    let mut terms = Vec::new();
    let condition = match goal {
        Goal::Evaluate(result, expression) => {
            terms.push(*result);
            Condition::Evaluate(numbered(expression, &mut terms))
        }
        Goal::Compare(relation, left, right) => {
            Condition::Compare(*relation, numbered(left, &mut terms), numbered(right, &mut terms))
        }
        &Goal::Between { low, high, value } => {
            terms.extend([low, high, value]);
            Condition::Deferred(Deferred::Between)
        }
        Goal::Builtin(builtin, operands) => {
            terms.extend(operands);
            Condition::Builtin(*builtin)
        }
        _ => unreachable!("the completion's goals are flat, and the others are literals or equations"),
    };
    (condition, terms)
}

/// The expression with each leaf that is not ground moved to `terms`, and replaced by its position there.
pub fn numbered(expression: &Expression, terms: &mut Vec<Cell>) -> Expression {
    match expression {
        Expression::Term(term) if term.has_parameters() => {
            terms.push(*term);
            Expression::Term(Cell::parameter(terms.len() as u32 - 1))
        }
        Expression::Term(_) => expression.clone(),
        Expression::Unary(operator, operand) => {
            Expression::Unary(*operator, Box::new(numbered(operand, terms)))
        }
        Expression::Binary(operator, sides) => {
            Expression::Binary(*operator, Box::new(sides.each_ref().map(|side| numbered(side, terms))))
        }
    }
}
