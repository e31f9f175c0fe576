//! The goals that wait in a case, as constraints that can be printed.

use dashu_ratio::RBig;

use super::resolver::Resolver;
use crate::constraint::{Condition, Deferred, Residue, Row, SiteId, Sites, unguarded};
use crate::program::{Builtin, Expression, PredicateId};
use crate::term::{Cell, Functor, Pool, Printer, Relation};

#[derive(Clone, Debug)]
pub enum Constraint {
    /// An operator between two frozen terms. `repeated` are the universal variables that need a name.
    Infix { left: Cell, operator: &'static str, right: Cell, repeated: Vec<Cell> },
    /// Any other goal, as a frozen term.
    Goal { negated: bool, term: Cell },
}

impl Constraint {
    fn infix(left: Cell, operator: &'static str, right: Cell) -> Self {
        Self::Infix { left, operator, right, repeated: Vec::new() }
    }

    pub fn terms(&self) -> Vec<Cell> {
        match *self {
            Self::Infix { left, right, .. } => vec![left, right],
            Self::Goal { term, .. } => vec![term],
        }
    }

    pub fn text(&self, printer: &mut Printer) -> String {
        match self {
            Self::Goal { negated, term } => {
                format!("{}{}", if *negated { "not " } else { "" }, printer.text(*term))
            }
            Self::Infix { left, operator, right, repeated } => {
                printer
                    .names
                    .extend((1..).zip(repeated).map(|(number, &variable)| (variable, format!("_{number}"))));
                let text = format!("{} {operator} {}", printer.side(*left), printer.side(*right));
                repeated.iter().for_each(|variable| drop(printer.names.remove(variable)));
                text
            }
        }
    }
}

impl Resolver<'_> {
    /// The constraints of a frozen case: the linear ones, the disequalities, and then the rest.
    pub fn constraints(&mut self, case: Cell) -> Vec<Constraint> {
        let (goals, pool, sites) = (unguarded(self.pool, case).1, &mut *self.pool, &self.sites);
        let count = if goals.is_empty() { 0 } else { pool.parameter_count(case) as u32 };
        let mut rows: Vec<_> = goals
            .iter()
            .filter_map(|&goal| sites.row(pool, goal).map(|row| comparison(pool, &row)))
            .collect();
        rows.sort_by_key(|&(subject, relation, _)| (subject, std::cmp::Reverse(relation as u8)));
        let mut ordered: Vec<_> =
            goals.iter().filter_map(|&goal| disequality(pool, sites, goal, count)).collect();
        ordered
            .sort_by(|left, right| pool.compare(left.0, right.0).then_with(|| pool.compare(left.1, right.1)));
        let linear =
            |(left, relation, right)| Constraint::infix(left, Builtin::Linear(relation).name(), right);
        let differ = |(left, right)| Constraint::Infix {
            left,
            operator: "\\=",
            right,
            repeated: repeated_universals(pool, right, count),
        };
        let mut constraints: Vec<_> =
            rows.into_iter().map(linear).chain(ordered.into_iter().map(differ)).collect();
        constraints.extend(goals.into_iter().filter_map(|goal| self.other_goal(goal, count)));
        constraints
    }

    fn application(&mut self, name: &str, arguments: &[Cell]) -> Cell {
        let name = self.pool.symbol(name);
        if arguments.is_empty() {
            Cell::atom(name)
        } else {
            self.pool.compound(Functor::new(name, arguments.len()), arguments)
        }
    }

    fn atom_term(&mut self, predicate: PredicateId, arguments: &[Cell]) -> Cell {
        let Some(source) = self.completion.program.predicates.get(predicate.index()) else {
            return self.application("aux", arguments);
        };
        let name = self.pool.name(source.signature.name).to_owned();
        let term = self.application(&name, arguments);
        if source.signature.negated { self.pool.compound(Functor::MINUS, &[term]) } else { term }
    }

    /// The expression as a frozen term.
    pub fn expression_term(&mut self, expression: &Expression) -> Cell {
        let (name, operands) = match expression {
            Expression::Term(term) => return *term,
            Expression::Unary(operator, operand) => (operator.name(), vec![self.expression_term(operand)]),
            Expression::Binary(operator, sides) => {
                (operator.name(), sides.iter().map(|side| self.expression_term(side)).collect())
            }
        };
        self.application(name, &operands)
    }

    /// A goal that is neither a row nor a disequality. Parameters from `count` on are free for use.
    fn other_goal(&mut self, goal: Cell, count: u32) -> Option<Constraint> {
        let (condition, operands) =
            (self.sites.of(self.pool, goal).condition.clone(), self.pool.parts(goal).1.to_vec());
        let mut side = |expression: &Expression| {
            let term = self.expression_term(expression);
            self.pool.substitute(term, &operands)
        };
        let (negated, term) = match condition {
            Condition::Evaluate(value) => return Some(Constraint::infix(operands[0], "is", side(&value))),
            Condition::Compare(relation, left, right) => {
                return Some(Constraint::infix(side(&left), relation.name(), side(&right)));
            }
            Condition::Builtin(builtin @ Builtin::Linear(_)) => {
                return Some(Constraint::infix(operands[0], builtin.name(), operands[1]));
            }
            Condition::Integer { propagator, .. } => match propagator.residue(self.pool, &operands) {
                Residue::Infix(left, operator, right) => {
                    return Some(Constraint::infix(left, operator, right));
                }
                Residue::Goal(term) => (false, term),
            },
            Condition::Builtin(builtin) | Condition::Solved(builtin) => {
                (false, self.application(builtin.name(), &operands))
            }
            Condition::Number(is_number) => (!is_number, self.application("number", &operands)),
            Condition::Fails(builtin) => (true, self.application(builtin.name(), &operands)),
            Condition::Deferred(Deferred::Between) => (false, self.application("between", &operands)),
            Condition::Deferred(Deferred::Call(predicate) | Deferred::Findall { predicate, .. }) => {
                (false, self.atom_term(predicate, &operands))
            }
            Condition::Deferred(Deferred::Procedural { predicate, arity, .. }) => {
                (false, self.atom_term(predicate, &operands[..arity as usize]))
            }
            Condition::Deferred(Deferred::Negation(predicate)) => {
                (true, self.atom_term(predicate, &operands))
            }
            Condition::Deferred(Deferred::Outside(case)) => {
                (true, self.membership_term(operands[0], case, count))
            }
            _ => return None,
        };
        Some(Constraint::Goal { negated, term })
    }

    /// The tuple of the conditions for a term to lie in a case.
    fn membership_term(&mut self, term: Cell, case: Cell, count: u32) -> Cell {
        let (pattern, size) = (unguarded(self.pool, case).0, self.pool.parameter_count(case));
        let mut values: Vec<_> = (count..).take(size).map(Cell::parameter).collect();
        let pairs =
            match pattern.is_pooled() && self.pool.matching(term, self.pool.functor(pattern)).is_some() {
                true => self
                    .pool
                    .parts(pattern)
                    .1
                    .iter()
                    .copied()
                    .zip(self.pool.parts(term).1.iter().copied())
                    .collect(),
                false => vec![(pattern, term)],
            };
        for &(part, value) in &pairs {
            if let Some(number) = part.as_parameter() {
                values[number as usize] = value;
            }
        }
        let mut parts = Vec::new();
        for (part, value) in pairs {
            let part = self.pool.substitute(part, &values);
            if part != value {
                parts.push(self.application("=", &[value, part]));
            }
        }
        let instance = self.pool.substitute(case, &values);
        for constraint in self.constraints(instance) {
            parts.push(match constraint {
                Constraint::Infix { left, operator, right, .. } => self.application(operator, &[left, right]),
                Constraint::Goal { negated: true, term } => self.application("not", &[term]),
                Constraint::Goal { term, .. } => term,
            });
        }
        if let [only] = parts[..] { only } else { self.pool.tuple(&parts) }
    }
}

/// A linear constraint solved for one variable: the last of an equation, or else the first.
fn comparison(pool: &mut Pool, row: &Row) -> (Cell, Relation, Cell) {
    let subject = if row.relation == Relation::Equal {
        row.sum.terms.last_key_value()
    } else {
        row.sum.terms.first_key_value()
    };
    let (&subject, factor) = subject.expect("a row that waits has a variable");
    let (relation, value) = (
        if *factor < RBig::ZERO { row.relation.mirrored() } else { row.relation },
        row.sum.solved_for(subject),
    );
    let constant =
        Some((None, value.constant)).filter(|(_, constant)| !constant.is_zero() || value.terms.is_empty());
    let mut parts: Vec<_> = value
        .terms
        .into_iter()
        .map(|(variable, factor)| (Some(Cell::parameter(variable)), factor))
        .chain(constant)
        .collect();
    let first_positive = parts.iter().position(|part| part.1 > RBig::ZERO).unwrap_or(0);
    parts[..=first_positive].rotate_right(1);
    let [plus, minus, times] = ["+", "-", "*"].map(|name| Functor::new(pool.symbol(name), 2));
    let side = parts.into_iter().fold(None, |total, (variable, factor)| {
        let subtracted = total.is_some() && factor < RBig::ZERO;
        let factor = if subtracted { -factor } else { factor };
        let number = pool.rational(factor.clone());
        let term = match variable {
            Some(variable) if factor.is_one() => variable,
            Some(variable) if factor == RBig::NEG_ONE => pool.compound(Functor::MINUS, &[variable]),
            Some(variable) => pool.compound(times, &[number, variable]),
            None => number,
        };
        Some(total.map_or(term, |total| pool.compound(if subtracted { minus } else { plus }, &[total, term])))
    });
    (Cell::parameter(subject), relation, side.unwrap_or(Cell::count(0)))
}

/// The two sides of a disequality. Parameters from `count` on are universal. With several variables
/// each side is a list: the lists differ as wholes.
fn disequality(pool: &mut Pool, sites: &Sites, goal: Cell, count: u32) -> Option<(Cell, Cell)> {
    let Condition::Differ(pattern) = sites[SiteId::of_frozen(pool, goal)].condition else { return None };
    let variables = pool.parts(pool.argument(goal, 0)).1;
    let mut pairs: Vec<_> = variables.iter().copied().zip(pool.parts(pattern).1.iter().copied()).collect();
    pairs.sort_unstable();
    let mut names: Vec<_> = (count..).take(pool.parameter_count(pattern)).map(Cell::parameter).collect();
    for &(variable, value) in &pairs {
        value.as_parameter().into_iter().for_each(|number| names[number as usize] = variable);
    }
    let equations = pairs.into_iter().map(|(variable, value)| (variable, pool.substitute(value, &names)));
    let (left, right): (Vec<_>, Vec<_>) = equations.filter(|(variable, value)| variable != value).unzip();
    Some(if left.len() == 1 {
        (left[0], right[0])
    } else {
        (pool.list(&left, Cell::NIL), pool.list(&right, Cell::NIL))
    })
}

/// The universal variables that occur twice, and so cannot be written `_`.
fn repeated_universals(pool: &Pool, term: Cell, count: u32) -> Vec<Cell> {
    let (mut seen, mut repeated) = (Vec::new(), Vec::new());
    pool.visit(term, Cell::has_parameters, |part| {
        for &argument in if part.is_pooled() { pool.parts(part).1 } else { &[] } {
            if !seen.contains(&argument) {
                seen.push(argument);
                continue;
            }
            pool.parameters(argument, |number| {
                if number >= count {
                    repeated.push(Cell::parameter(number));
                }
            });
        }
    });
    repeated.sort_unstable();
    repeated.dedup();
    repeated
}
