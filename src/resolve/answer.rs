//! An answer as text: its bindings, and its constraints projected onto the query's variables.

use dashu_ratio::RBig;

use super::table::unguarded;
use crate::constraint::{Condition, Row, SiteId, Sites};
use crate::limits::{Limits, Stop};
use crate::program::{Body, Builtin};
use crate::syntax::Dialect;
use crate::term::{Cell, Functor, Pool, Printer, Relation};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Answer {
    /// Each named variable of the query with its value. A free one has its own name as its value.
    pub bindings: Vec<(String, String)>,
    /// Such as `X \= a`. A cycle that no query variable names gets an equation here too.
    pub constraints: Vec<String>,
}

impl Answer {
    /// An equation for each variable that is bound, and then the constraints.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let bound = self.bindings.iter().filter(|(name, value)| name != value);
        bound.map(|(name, value)| format!("{name} = {value}")).chain(self.constraints.iter().cloned())
    }
}

/// The names of a query's variables.
pub struct Naming {
    names: Vec<String>,
    dialect: Dialect,
    decimals: Option<u16>,
}

/// `_A`, `_B` and so on, for a variable inside a value.
pub fn invented(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { format!("_{letter}") } else { format!("_{letter}{}", number / 26) }
}

impl Naming {
    pub fn new(query: &Body, pool: &Pool, decimals: Option<u16>) -> Self {
        let names = query.answer_variables(pool).into_iter().map(|(_, name)| pool.name(name).to_string());
        Self { names: names.collect(), dialect: query.dialect, decimals }
    }

    pub fn has_variables(&self) -> bool {
        !self.names.is_empty()
    }

    /// A printer that knows the variables and cycles of a binding. Skolem `n` is parameter `n`.
    pub fn printer<'a>(&self, pool: &'a Pool, binding: Cell, skolems: &[Cell]) -> Printer<'a> {
        let (values, mut printer) = (unguarded(pool, binding).0, self.blank_printer(pool));
        for (name, &value) in self.names.iter().zip(pool.parts(values).1) {
            if value.as_parameter().is_some() || value.is_infinite() {
                printer.names.entry(value).or_insert_with(|| name.clone());
            }
        }
        let mut unnamed = 0;
        for number in 0..pool.parameter_count(binding) {
            let name = printer.names.entry(Cell::parameter(number as u32)).or_insert_with(|| {
                unnamed += 1;
                invented(unnamed - 1)
            });
            let name = name.clone();
            printer.names.extend(skolems.get(number).map(|&skolem| (skolem, name)));
        }
        printer
    }

    pub fn blank_printer<'a>(&self, pool: &'a Pool) -> Printer<'a> {
        let mut printer = Printer::new(pool, self.dialect);
        printer.decimals = self.decimals;
        printer
    }

    pub fn answer(
        &self,
        pool: &mut Pool,
        sites: &Sites,
        binding: Cell,
        limits: &Limits,
    ) -> Result<Answer, Stop> {
        let (values, constraints) = (unguarded(pool, binding).0, constraints(pool, sites, binding));
        let mut printer = self.printer(pool, binding, &[]);
        let mut bindings = Vec::with_capacity(self.names.len());
        for (name, &value) in self.names.iter().zip(pool.parts(values).1) {
            bindings.push((name.clone(), printer.text_within(value, limits)?));
        }
        let mut constraints: Vec<_> =
            constraints.iter().map(|constraint| constraint.text(&mut printer)).collect();
        constraints.dedup();
        constraints.extend(printer.cycle_equations());
        Ok(Answer { bindings, constraints })
    }
}

/// An operator between two frozen terms.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub left: Cell,
    pub operator: &'static str,
    pub right: Cell,
    /// The universal variables of the right side that need a name.
    repeated: Vec<Cell>,
}

impl Constraint {
    pub fn text(&self, printer: &mut Printer) -> String {
        printer
            .names
            .extend((1..).zip(&self.repeated).map(|(number, &variable)| (variable, format!("_{number}"))));
        let text = format!("{} {} {}", printer.text(self.left), self.operator, printer.text(self.right));
        self.repeated.iter().for_each(|variable| drop(printer.names.remove(variable)));
        text
    }
}

/// The constraints of a frozen case, the linear ones first.
pub fn constraints(pool: &mut Pool, sites: &Sites, case: Cell) -> Vec<Constraint> {
    let goals = unguarded(pool, case).1;
    let count = if goals.is_empty() { 0 } else { pool.parameter_count(case) as u32 };
    let mut rows: Vec<_> =
        goals.iter().filter_map(|&goal| sites.row(pool, goal).map(|row| comparison(pool, &row))).collect();
    rows.sort_by_key(|&(subject, relation, _)| (subject, std::cmp::Reverse(relation as u8)));
    let mut ordered: Vec<_> =
        goals.into_iter().filter_map(|goal| disequality(pool, sites, goal, count)).collect();
    ordered.sort_by(|left, right| pool.compare(left.0, right.0).then_with(|| pool.compare(left.1, right.1)));
    let linear = |(left, relation, right)| Constraint {
        left,
        operator: Builtin::Linear(relation).name(),
        right,
        repeated: Vec::new(),
    };
    let differ = |(left, right)| Constraint {
        left,
        operator: "\\=",
        right,
        repeated: repeated_universals(pool, right, count),
    };
    rows.into_iter().map(linear).chain(ordered.into_iter().map(differ)).collect()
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
                repeated.extend((number >= count).then_some(Cell::parameter(number)))
            });
        }
    });
    repeated.sort_unstable();
    repeated.dedup();
    repeated
}
