//! Evaluates live terms as `is/2` does in procedural code: at once, with ISO's errors.

use smallvec::SmallVec;

use super::{Exception, Invocation};
use crate::term::{ArithmeticError, Binary, Cell, Functor, Unary, View};

/// An expression is examined for a cycle when so many of its operations are pending.
const DEEP: usize = 1 << 16;

#[derive(Clone, Copy)]
enum Task {
    Evaluate(Cell),
    Unary(Unary),
    Binary(Binary),
    /// `+X`, or the list of one element.
    Identity,
}

impl Invocation<'_> {
    /// The number that a term stands for.
    #[inline]
    pub fn evaluate(&mut self, term: Cell) -> Result<Cell, Exception> {
        let term = self.store.resolve(term);
        if term.is_integer() { Ok(term) } else { self.evaluate_compound(term) }
    }

    fn evaluate_compound(&mut self, root: Cell) -> Result<Cell, Exception> {
        let (mut tasks, mut values) = (SmallVec::<[Task; 16]>::new(), SmallVec::<[Cell; 16]>::new());
        let (mut latest, mut is_finite) = (None, false);
        tasks.push(Task::Evaluate(root));
        while let Some(task) = tasks.pop() {
            let mut operand = || values.pop().expect("an operand precedes its operation");
            let value = match task {
                Task::Identity => continue,
                Task::Unary(operator) => {
                    let operand = operand();
                    self.pool.unary(operator, operand).map_err(|error| exception(error, [operand; 2]))?
                }
                Task::Binary(operator) => {
                    let (right, left) = (operand(), operand());
                    self.operate(operator, left, right)?
                }
                Task::Evaluate(term) => {
                    let term = self.store.resolve(term);
                    if let Some((functor, operands)) = self.store.parts(self.pool, term) {
                        // Looking a name up is slow, and an expression mostly repeats its operator.
                        let operation = match latest {
                            Some((known, operation)) if known == functor => operation,
                            _ if let Some(operation) = self.operation(functor, operands) => operation,
                            _ => return Err(Exception::Type("evaluable", self.indicator(functor))),
                        };
                        latest = Some((functor, operation)).filter(|_| functor != Functor::CONS);
                        tasks.push(operation);
                        if let Task::Binary(_) = operation {
                            tasks.push(Task::Evaluate(operands[1]));
                        }
                        tasks.push(Task::Evaluate(operands[0]));
                        if tasks.len() > DEEP
                            && !std::mem::replace(&mut is_finite, true)
                            && self.store.is_cyclic(root)
                        {
                            return Err(Exception::Type("acyclic_term", root));
                        }
                        continue;
                    }
                    self.constant(term)?
                }
            };
            values.push(value);
        }
        Ok(values[0])
    }

    fn operation(&self, functor: Functor, operands: &[Cell]) -> Option<Task> {
        match (self.pool.name(functor.name()), operands) {
            ("+" | "rational" | "rationalize", [_]) => Some(Task::Identity),
            (_, &[_, tail]) if functor == Functor::CONS => {
                (self.store.resolve(tail) == Cell::NIL).then_some(Task::Identity)
            }
            (name, [_]) => Unary::named(name).map(Task::Unary),
            (name, [_, _]) => Binary::named(name).map(Task::Binary),
            _ => None,
        }
    }

    fn constant(&mut self, term: Cell) -> Result<Cell, Exception> {
        match term.view() {
            View::Integer(_) | View::Big(_) => Ok(term),
            View::Variable => Err(Exception::Instantiation),
            View::Atom(name) => Err(Exception::Type("evaluable", self.indicator(Functor::new(name, 0)))),
            View::Text(text) if let [only] = self.pool.name(text).chars().take(2).collect::<Vec<_>>()[..] => {
                Ok(Cell::count(only as usize))
            }
            _ => Err(Exception::Type("evaluable", term)),
        }
    }

    /// Applies an operator to two numbers.
    #[inline]
    pub fn operate(&mut self, operator: Binary, left: Cell, right: Cell) -> Result<Cell, Exception> {
        self.pool.binary(operator, left, right).map_err(|error| exception(error, [left, right]))
    }
}

fn exception(error: ArithmeticError, operands: [Cell; 2]) -> Exception {
    let culprit = operands[usize::from(operands[0].is_integer())];
    match error {
        ArithmeticError::NotAnInteger if culprit.is_integer() => Exception::Evaluation("undefined"),
        ArithmeticError::NotAnInteger => Exception::Type("integer", culprit),
        ArithmeticError::NotANumber => Exception::Type("evaluable", culprit),
        ArithmeticError::DivisionByZero => Exception::Evaluation("zero_divisor"),
        ArithmeticError::TooLarge => Exception::Resource("memory"),
    }
}
