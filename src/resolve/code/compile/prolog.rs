//! Compiles the calls of procedural code: of predicates, of primitives, and of those built-ins that are instructions.

use super::Compiler;
use crate::constraint::Condition;
use crate::program::procedural::{Call, Callee as Target, Inline, Node};
use crate::program::{PredicateId, Signature};
use crate::resolve::code::{Address, Callee, Instruction, Mode, Number};
use crate::resolve::literal::literal_functor;
use crate::resolve::trace::Port;
use crate::term::{Binary, Cell, Functor, Type};

/// An expression that is deeper than this is built as a term, and evaluated at run time.
const DEEPEST_EXPRESSION: usize = 64;

impl Compiler<'_, '_> {
    fn target(&self, call: &Call) -> Target {
        self.completion.program.callee(call, self.source.in_prelude, self.pool)
    }

    /// Whether a goal compiles to tests alone, each of which can go elsewhere when it fails.
    pub(super) fn is_test(&self, goal: &Node) -> bool {
        match goal {
            Node::And(goals) => goals.iter().all(|goal| self.is_test(goal)),
            Node::Call(call) => match self.target(call) {
                Target::Inline(inline) => matches!(inline, Inline::Compare(_) | Inline::Identical(_)),
                Target::Primitive(primitive) => {
                    primitive.arity == 1 && primitive.name.parse::<Type>().is_ok()
                }
                _ => false,
            },
            _ => false,
        }
    }

    pub(super) fn prolog_call(&mut self, call: &Call, is_last: bool) {
        let (arguments, otherwise) = (&call.arguments[..], Address::FAIL);
        let instruction = match self.target(call) {
            Target::Predicate(predicate) => return self.predicate(predicate, arguments, is_last),
            Target::Inline(inline @ (Inline::Call | Inline::Counting)) => {
                let (operands, mode) = (
                    self.operands(arguments),
                    if inline == Inline::Call { self.mode } else { Mode::Counting },
                );
                return self.emit(Instruction::Meta { operands, mode, is_last });
            }
            Target::Inline(Inline::Unify) => {
                self.unify(arguments[0], arguments[1]);
                None
            }
            Target::Inline(Inline::Is) => {
                let result = self.value(arguments[1]);
                self.unify_slot(result, arguments[0]);
                None
            }
            Target::Inline(Inline::Compare(relation)) => Some(Instruction::Compare {
                relation,
                sides: [0, 1].map(|side| self.number(arguments[side], 0)),
                otherwise,
            }),
            Target::Inline(Inline::Identical(wanted)) => Some(Instruction::Identical {
                slots: [0, 1].map(|side| self.slot_of(arguments[side])),
                wanted,
                otherwise,
            }),
            Target::Inline(Inline::Differ) => Some(Instruction::Differ(self.operands(arguments))),
            Target::Inline(Inline::Catch) => Some(Instruction::Catch(self.operands(arguments))),
            Target::Primitive(primitive)
                if let (Ok(wanted), &[term]) = (primitive.name.parse(), arguments) =>
            {
                Some(Instruction::HasType { slot: self.slot_of(term), wanted, otherwise })
            }
            Target::Primitive(primitive) => Some(Instruction::Primitive(primitive, self.operands(arguments))),
            Target::Constraint(builtin) => {
                self.post(Condition::Builtin(builtin), arguments);
                None
            }
            Target::Unknown if call.negated => Some(Instruction::Fail),
            Target::Unknown => Some(Instruction::Undefined(Functor::new(call.name, arguments.len()))),
        };
        instruction
            .into_iter()
            .chain(is_last.then_some(Instruction::Proceed))
            .for_each(|each| self.emit(each));
    }

    fn predicate(&mut self, predicate: PredicateId, arguments: &[Cell], is_last: bool) {
        let is_plain = self.completion.program[predicate].signature.prelude;
        let procedure = self.code.procedure(
            self.completion,
            self.pool,
            predicate,
            if is_plain { Mode::Prolog } else { self.mode },
        );
        let callee =
            if self.code.at(procedure).mode == Mode::Prolog { Callee::Plain } else { Callee::Declarative };
        let (mut operands, functor) =
            (self.operands(arguments), literal_functor(predicate, arguments.len(), false));
        let is_traced = self.traces && !self.source.in_prelude;
        let Signature { name, prelude, .. } = self.completion.program[predicate].signature;
        if prelude && (self.pool.name(name), arguments.len()) == ("arg", 3) && !is_traced {
            self.emit(Instruction::Argument(operands));
        } else if is_traced {
            self.emit(Instruction::Trace { port: Port::Call, functor, operands });
            operands = self.again(operands);
        } else if is_last && callee == Callee::Plain {
            return self.last_call(procedure, operands);
        }
        self.emit(Instruction::Call { procedure, operands, callee });
        if is_traced {
            self.emit(Instruction::Trace { port: Port::Exit, functor, operands });
        }
        if is_last {
            self.emit(Instruction::Proceed);
        }
    }

    /// A new slot with the value of an expression.
    fn value(&mut self, expression: Cell) -> u32 {
        self.operation(expression, 0).unwrap_or_else(|| {
            let sides = [self.number(expression, 0), Number::Small(0)];
            self.operate(Binary::Add, sides)
        })
    }

    /// An operand that holds the value of an expression, or else a term that has that value.
    fn number(&mut self, expression: Cell, depth: usize) -> Number {
        match expression.as_small().and_then(|value| value.try_into().ok()) {
            Some(small) => Number::Small(small),
            None => {
                Number::Slot(self.operation(expression, depth).unwrap_or_else(|| self.slot_of(expression)))
            }
        }
    }

    fn operation(&mut self, expression: Cell, depth: usize) -> Option<u32> {
        let (functor, operands) =
            (expression.is_pooled() && depth < DEEPEST_EXPRESSION).then(|| self.pool.parts(expression))?;
        let (operator, sides) = match *operands {
            [operand] if functor == Functor::MINUS => (Binary::Subtract, [Cell::count(0), operand]),
            [left, right] => (Binary::named(self.pool.name(functor.name()))?, [left, right]),
            _ => return None,
        };
        let sides = sides.map(|side| self.number(side, depth + 1));
        Some(self.operate(operator, sides))
    }

    fn operate(&mut self, operator: Binary, sides: [Number; 2]) -> u32 {
        let result = self.slot();
        self.emit(Instruction::Operate { operator, sides, result });
        result
    }
}
