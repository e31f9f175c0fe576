//! Compiles a clause, in one of its procedure's modes.

mod control;
mod literals;
mod prolog;

use smallvec::SmallVec;

use super::{
    Address, Callee, Code, Entry, Instruction, Mode, NEAR_SLOTS, Operand, Operands, ProcedureId, Run, Target,
    shortcut,
};
use crate::constraint::{Condition, Deferred, Site, SiteId, Sites};
use crate::program::completion::{Clause, Completion, Role};
use crate::program::{Expression, Goal, PredicateId};
use crate::resolve::resolver::{Recording, Resolver};
use crate::syntax::{Dialect, Span};
use crate::term::{Cell, Functor, Pool};

type Loose = SmallVec<[Operand; 4]>;

/// Where a clause comes from. A goal that arrives at run time has no predicate and no place.
#[derive(Clone, Copy)]
struct Source {
    predicate: Option<PredicateId>,
    dialect: Dialect,
    span: Span,
    in_prelude: bool,
}

struct Compiler<'a, 'p> {
    code: &'a mut Code<'p>,
    sites: &'a mut Sites,
    completion: &'a Completion<'p>,
    pool: &'a Pool,
    source: Source,
    mode: Mode,
    records: bool,
    traces: bool,
    /// Slots are numbered in the order in which they are set, so those in use are always a prefix.
    slots: Vec<Option<u32>>,
    used: u32,
    /// The most slots that any branch has used.
    size: u32,
    /// Compounds that a slot has yet to be matched against.
    nested: Vec<(u32, Cell)>,
    /// The variables of the goals so far, if the program has procedural code.
    mentioned: Vec<u32>,
}

impl<'p> Resolver<'p> {
    /// A compiler for a clause with so many variables, whose first slots are taken.
    fn compiler(&mut self, source: Source, mode: Mode, variables: usize, taken: usize) -> Compiler<'_, 'p> {
        Compiler {
            code: &mut self.code,
            sites: &mut self.sites,
            completion: &self.completion,
            pool: self.pool,
            source,
            mode,
            records: false,
            traces: self.tracer.is_some() && self.recording != Recording::Rules,
            slots: vec![None; variables],
            used: taken as u32,
            size: taken as u32,
            nested: Vec::new(),
            mentioned: Vec::new(),
        }
    }

    /// The code that matches a ground fact.
    pub(super) fn fact_entry(&mut self, row: &[Cell]) -> Entry {
        let mut compiler = self.compiler(Source::UNPLACED, Mode::Prolog, 0, row.len());
        let address = compiler.head(row);
        compiler.emit(Instruction::Proceed);
        compiler.finish(address)
    }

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
        let (recording, taken) =
            (self.recording, arguments.len() + usize::from(self.code.at(procedure).has_cuts));
        let Clause { dialect, span, variables, .. } = self.completion[predicate].clauses[number as usize];
        let signature =
            self.completion.program.predicates.get(predicate.index()).map(|source| source.signature);
        let in_prelude = signature.is_some_and(|signature| signature.prelude);
        let source = Source { predicate: Some(predicate), dialect, span, in_prelude };
        let mut compiler = self.compiler(source, mode, variables, taken);
        let definition = &compiler.completion[predicate];
        let clause = &definition.clauses[number as usize];
        let entry = if mode == Mode::Prolog {
            compiler.written(&clause.head.arguments, clause.written.expect("it runs as Prolog"))
        } else {
            let goals = compiler.completion.schedule(
                clause,
                |position| !arguments[position].is_variable(),
                compiler.pool,
            );
            let proves = if definition.class.open { mode.assumes() } else { mode == Mode::Possible };
            compiler.records =
                recording == Recording::Literals && proves && definition.role != Role::Constraint;
            compiler.compile(clause, &goals, (recording == Recording::Rules).then_some(number))
        };
        let is_reordered = is_reordered(&self.completion[predicate].clauses[number as usize]);
        let alternative = &mut self.code.alternatives[alternative as usize];
        if is_reordered {
            alternative.schedules.push((bound, entry));
        } else {
            alternative.target = Target::Compiled(number, entry);
        }
        entry
    }
}

/// Whether the order of a clause's goals, and so its code, depends on which arguments are bound.
pub(super) fn is_reordered(clause: &Clause) -> bool {
    clause.dialect == Dialect::Asp && clause.goals.len() > 1
}

impl Source {
    const UNPLACED: Self = Self {
        predicate: None,
        dialect: Dialect::Prolog,
        span: Span { start: 0, end: 0 },
        in_prelude: false,
    };
}

impl Compiler<'_, '_> {
    /// Starts a clause, and gives its address.
    fn head(&mut self, arguments: &[Cell]) -> Address {
        let address = self.code.next_address();
        (0..).zip(arguments).for_each(|(slot, &term)| self.unify_slot(slot, term));
        address
    }

    fn finish(self, address: Address) -> Entry {
        let (entry, source) = (Entry { address, slots: self.size }, self.source);
        self.code.is_wide |= self.size as usize >= NEAR_SLOTS;
        self.code.entries.push((entry, source.predicate.filter(|_| !source.in_prelude).map(|_| source.span)));
        entry
    }

    /// Given the clause's number, the code ends by recording its instance.
    fn compile(mut self, clause: &Clause, goals: &[&Goal], recorded: Option<u32>) -> Entry {
        let address = self.head(&clause.head.arguments);
        if clause.choice && self.mode.assumes() {
            self.emit(Instruction::Choose);
        }
        for goal in goals {
            if self.traces {
                self.traced_goal(goal)
            } else {
                self.goal(goal)
            }
            if self.completion.program.procedures.is_in_use {
                self.mentioned.extend(goal.variables(self.pool));
            }
        }
        if let Some(number) = recorded {
            let variables: Vec<_> = (0..clause.variables as u32).map(Cell::parameter).collect();
            let (functor, operands) = (
                Functor::numbered(self.code.recorded.len() as u32, variables.len()),
                self.operands(&variables),
            );
            self.code.recorded.push((clause.head.predicate, number));
            self.emit(Instruction::Record { functor, operands });
        }
        match self.code.instructions[address.index()..].last() {
            Some(&Instruction::Call { procedure, operands, callee: Callee::Plain }) => {
                self.code.instructions.pop();
                self.last_call(procedure, operands);
            }
            _ => self.emit(Instruction::Proceed),
        }
        self.finish(address)
    }

    fn last_call(&mut self, procedure: ProcedureId, operands: Operands) {
        if let Some(moves) = shortcut::moves(self.code.operands(operands), self.used) {
            let moves = Run::added(&mut self.code.moves, moves);
            self.emit(Instruction::Recur { procedure, moves });
        }
        self.emit(Instruction::Call { procedure, operands, callee: Callee::Last });
    }

    fn emit(&mut self, instruction: Instruction) {
        self.code.emit(instruction, self.used);
    }

    fn slot(&mut self) -> u32 {
        self.used += 1;
        self.size = self.size.max(self.used);
        self.used - 1
    }

    fn store(&mut self, operands: &[Operand]) -> Operands {
        Run::added(&mut self.code.operands, operands.iter().copied())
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
            Some(_) => {
                let other = self.slot_of(term);
                self.emit(Instruction::Unify(slot, other));
            }
            None if term.has_parameters() => {
                self.nested.push((slot, term));
                self.match_nested();
            }
            None => self.emit(Instruction::Get(slot, term)),
        }
    }

    /// Builds a compound from the inside out, and gives its slot.
    fn build(&mut self, root: Cell) -> u32 {
        let is_compound = |term: &Cell| term.is_pooled() && term.has_parameters();
        let (mut path, mut built) = (vec![(root, 0, 0)], Vec::new());
        while let Some((term, next, first)) = path.pop() {
            let (functor, arguments) = self.pool.parts(term);
            if let Some(offset) = arguments[next..].iter().position(is_compound) {
                path.extend([(term, next + offset + 1, first), (arguments[next + offset], 0, built.len())]);
                continue;
            }
            let mut inner = built.split_off(first).into_iter();
            let operand = |term: &Cell| match is_compound(term).then(|| inner.next()).flatten() {
                Some(slot) => Operand::Slot(slot),
                None => self.operand(*term),
            };
            let operands: Loose = arguments.iter().map(operand).collect();
            let (operands, slot) = (self.store(&operands), self.slot());
            self.emit(Instruction::Build { slot, functor, operands });
            built.push(slot);
        }
        built[0]
    }

    /// A slot that holds the term.
    fn slot_of(&mut self, term: Cell) -> u32 {
        match self.values(&[term])[0] {
            Operand::Slot(slot) => slot,
            Operand::Fresh(slot) => {
                self.emit(Instruction::Variable(slot));
                slot
            }
            Operand::Constant(term) => {
                let slot = self.slot();
                self.emit(Instruction::Set(slot, term));
                slot
            }
        }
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
        self.sites.intern(Site { condition, dialect: self.source.dialect, span: self.source.span })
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
        // A variable that has a slot is matched against the other side, and one that has none is given the other's.
        let rank = |term: Cell| {
            term.as_parameter().map_or(1, |number| if self.slots[number as usize].is_some() { 0 } else { 2 })
        };
        let (held, matched) = if rank(right) < rank(left) { (right, left) } else { (left, right) };
        let slot = self.slot_of(held);
        self.unify_slot(slot, matched);
    }

    /// The terms from `first_input` on are read, so they need a value even if it is a new variable.
    fn calculate(&mut self, condition: Condition, terms: &[Cell], first_input: usize) {
        for &term in terms[first_input..].iter().filter(|term| term.as_parameter().is_some()) {
            if let Operand::Fresh(slot) = self.operand(term) {
                self.emit(Instruction::Variable(slot));
            }
        }
        let operands = self.operands(terms);
        let (shortcuts, spare) = shortcut::arithmetic(&condition, self.code.operands(operands), self.used);
        (0..spare).for_each(|_| _ = self.slot());
        shortcuts.into_iter().for_each(|shortcut| self.emit(shortcut));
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
