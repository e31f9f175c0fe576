//! Compiles a clause's literals, as calls or as hypotheses, by the class of their predicate and the mode.

use super::Compiler;
use crate::constraint::{Condition, Deferred};
use crate::program::completion::{Definition, Recursion, Role};
use crate::program::{Atom, Goal};
use crate::resolve::code::{Callee, Instruction, Mode, Operands, ProcedureId};
use crate::resolve::literal::literal_functor;
use crate::resolve::trace::Port;
use crate::syntax::Dialect;

impl<'a> Compiler<'a, '_> {
    fn caller(&self) -> &'a Definition {
        &self.completion[self.source.predicate.expect("only a clause has literals")]
    }

    fn procedure(&mut self, atom: &Atom, mode: Mode) -> ProcedureId {
        self.code.procedure(self.completion, self.pool, atom.predicate, mode)
    }

    fn call(&mut self, atom: &Atom, mode: Mode, operands: Operands) {
        let (caller, definition) = (self.caller(), &self.completion[atom.predicate]);
        let once = definition.class.component != caller.class.component
            && !definition.clauses.is_empty()
            && !definition.class.tabled;
        // The instances of an open rule make the same calls again and again, and each repeated answer would be one more.
        let is_instantiated = caller.class.open && caller.class.groundable && mode != Mode::Noting;
        let callee = match once {
            _ if mode == Mode::Counting => Callee::Plain,
            true if is_instantiated && definition.class.safe => Callee::Tabled,
            true => Callee::Once,
            false => Callee::Plain,
        };
        let procedure = self.procedure(atom, mode);
        self.emit(Instruction::Call { procedure, operands, callee });
    }

    pub(super) fn determined(&mut self, atom: &Atom, negated: bool) {
        let definition = &self.completion[atom.predicate];
        if self.mode == Mode::Unfold && !negated && !definition.class.finite {
            return self.post(Condition::Unfolded(atom.predicate), &atom.arguments);
        }
        let mut operands = self.operands(&atom.arguments);
        if self.records
            && definition.role == Role::Source
            && self.completion.program.shows(atom.predicate, !negated)
        {
            self.emit(Instruction::Record {
                functor: literal_functor(atom.predicate, definition.arity, negated),
                operands,
            });
            operands = self.again(operands);
        }
        let caller = &self.caller().class;
        if !negated && self.procedural(atom, operands) {
            return;
        }
        let waiting = match negated {
            false if self.mode == Mode::Residual => Some(Condition::Deferred(Deferred::Call(atom.predicate))),
            false if self.mode == Mode::Counting || caller.keeps_repeats => {
                return self.call(atom, Mode::Counting, operands);
            }
            false => return self.call(atom, Mode::Possible, operands),
            true if caller.reentrant && caller.stratum == definition.class.stratum => {
                Some(Condition::Postponed(atom.predicate))
            }
            true => None,
        };
        if let Some(condition) = waiting {
            let site = self.site(condition);
            return self.emit(Instruction::Post { site, operands });
        }
        let site = Some(self.site(Condition::Deferred(Deferred::Negation(atom.predicate))));
        let procedure = self.procedure(atom, Mode::Possible);
        self.emit(Instruction::Negate { procedure, operands, site });
    }

    /// Compiles a call that leads to procedural code. It waits for its inputs if the rule's bindings depend on how the search
    /// reaches it. False if it needs no special care.
    fn procedural(&mut self, atom: &Atom, operands: Operands) -> bool {
        let program = self.completion.program;
        if !program.procedures.is_in_use {
            return false;
        }
        let waits = self.caller().class.open || self.source.dialect == Dialect::Asp;
        let inputs = if waits { program.inputs(atom, self.pool) } else { Vec::new() };
        let result = atom
            .arguments
            .last()
            .and_then(|term| term.as_parameter())
            .filter(|it| !self.mentioned.contains(it));
        let hides_result = result.is_some() && program.modes(atom.predicate).has_result;
        let writes = waits && program.procedures.effectful.contains(&atom.predicate);
        if inputs.is_empty() && !writes && !hides_result {
            return false;
        }
        let site = self.site(Condition::Deferred(Deferred::Procedural {
            predicate: atom.predicate,
            arity: atom.arguments.len() as u32,
            hides_result,
        }));
        // The inputs follow the arguments, in which they have all occurred.
        let mut operands = self.code.operands(operands).to_vec();
        operands.extend(inputs.iter().map(|&input| self.operand(input)));
        let operands = self.store(&operands);
        self.emit(Instruction::Post { site, operands });
        true
    }

    pub(super) fn open(&mut self, atom: &Atom, negated: bool) {
        if self.mode.assumes() {
            return self.assume(atom, negated);
        }
        let (caller, callee) = (&self.caller().class, &self.completion[atom.predicate].class);
        if !negated {
            // A table's answers have no notes, so it may as well be the one that other callers use.
            let is_plain =
                !callee.tabled && matches!(callee.recursion, Recursion::None | Recursion::Falling(_));
            let operands = self.operands(&atom.arguments);
            self.call(
                atom,
                if self.mode == Mode::Noting && !is_plain { Mode::Possible } else { self.mode },
                operands,
            );
        } else if self.mode == Mode::Certain {
            let site = Some(self.site(Condition::Deferred(Deferred::Negation(atom.predicate))));
            let (procedure, operands) =
                (self.procedure(atom, Mode::Possible), self.operands(&atom.arguments));
            self.emit(Instruction::Negate { procedure, operands, site });
        } else if callee.can_be_certain && (!caller.finite || caller.groundable) {
            // What is certainly true may be all that keeps the instances finite, the caller's or those of its callers.
            let (procedure, operands) = (self.procedure(atom, Mode::Certain), self.operands(&atom.arguments));
            self.emit(Instruction::Negate { procedure, operands, site: None });
        }
        // A note after each recursive call would keep its frame, and read its arguments again.
        if self.mode == Mode::Noting && (negated || callee.component != caller.component) {
            let functor = literal_functor(atom.predicate, atom.arguments.len(), negated);
            let operands = self.operands(&atom.arguments);
            self.emit(Instruction::Note { functor, operands });
        }
    }

    /// A positive hypothesis gets its bindings from the instances that may be true.
    fn assume(&mut self, atom: &Atom, negated: bool) {
        let definition = &self.completion[atom.predicate];
        let operands = self.operands(&atom.arguments);
        let functor = literal_functor(atom.predicate, definition.arity, negated);
        self.emit(Instruction::Assume { functor, operands });
        if negated {
            return;
        }
        let grows = definition.class.may_grow();
        if self.mode == Mode::Residual || grows && !definition.class.safe {
            let site = self.site(Condition::Deferred(Deferred::Enumerate(atom.predicate)));
            let operands = self.again(operands);
            return self.emit(Instruction::Post { site, operands });
        }
        // Expanding calls that keep growing would not end, so even a ground one has to be possible. They may grow through
        // this goal, or through another that this one limits.
        let limits_growth = self.caller().class.constructs;
        let repeats = definition.clauses.len() > 1
            || definition.clauses.iter().any(|clause| clause.variables > definition.arity);
        let callee = match () {
            () if limits_growth && definition.class.safe && !definition.clauses.is_empty() => Callee::Tabled,
            () if limits_growth || grows => Callee::Once,
            () => Callee::Enumerated { tabled: repeats && definition.class.recursion == Recursion::None },
        };
        let (procedure, operands, slot) =
            (self.procedure(atom, Mode::Possible), self.again(operands), self.slot());
        self.emit(Instruction::SaveRecord(slot));
        self.emit(Instruction::Call { procedure, operands, callee });
        self.emit(Instruction::RestoreRecord(slot));
    }

    /// An open literal that is only assumed is traced when it becomes a hypothesis.
    pub(super) fn traced_goal(&mut self, goal: &Goal) {
        let is_open = |atom: &Atom| self.completion[atom.predicate].class.open;
        let is_run = |&(atom, negated): &(&Atom, bool)| !is_open(atom) || !negated && !self.mode.assumes();
        let Some((atom, negated)) = goal.literal().filter(is_run) else { return self.goal(goal) };
        let (functor, exit) = (
            literal_functor(atom.predicate, atom.arguments.len(), negated),
            if is_open(atom) { Port::Possible } else { Port::Exit },
        );
        let operands = self.operands(&atom.arguments);
        self.emit(Instruction::Trace { port: Port::Call, functor, operands });
        self.goal(goal);
        let operands = self.again(operands);
        self.emit(Instruction::Trace { port: exit, functor, operands });
    }
}
