//! An answer as text: its bindings, and its constraints projected onto the query's variables.

use super::resolver::Resolver;
use crate::constraint::unguarded;
use crate::limits::Stop;
use crate::program::Body;
use crate::syntax::Dialect;
use crate::term::{Cell, Fractions, Pool, Printer};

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
    fractions: Fractions,
}

/// `_A`, `_B` and so on, for a variable inside a value.
pub fn invented(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { format!("_{letter}") } else { format!("_{letter}{}", number / 26) }
}

impl Naming {
    pub fn new(query: &Body, pool: &Pool, fractions: Fractions) -> Self {
        let names = query.answer_variables(pool).into_iter().map(|(_, name)| pool.name(name).to_string());
        Self { names: names.collect(), dialect: query.dialect, fractions }
    }

    /// A printer that knows the variables and cycles of a binding.
    pub fn printer<'a>(&self, pool: &'a Pool, binding: Cell) -> Printer<'a> {
        let (values, mut printer) = (unguarded(pool, binding).0, self.blank_printer(pool));
        for (name, &value) in self.names.iter().zip(pool.parts(values).1) {
            if value.as_parameter().is_some() || value.is_infinite() {
                printer.names.entry(value).or_insert_with(|| name.clone());
            }
        }
        let mut unnamed = 0;
        for number in 0..pool.parameter_count(binding) {
            printer.names.entry(Cell::parameter(number as u32)).or_insert_with(|| {
                unnamed += 1;
                invented(unnamed - 1)
            });
        }
        printer
    }

    pub fn blank_printer<'a>(&self, pool: &'a Pool) -> Printer<'a> {
        let mut printer = Printer::new(pool, self.dialect);
        printer.fractions = self.fractions;
        printer
    }

    pub fn answer(&self, resolver: &mut Resolver, binding: Cell) -> Result<Answer, Stop> {
        let (constraints, pool) = (resolver.constraints(binding), &*resolver.pool);
        let (values, mut printer) = (unguarded(pool, binding).0, self.printer(pool, binding));
        let mut bindings = Vec::with_capacity(self.names.len());
        for (name, &value) in self.names.iter().zip(pool.parts(values).1) {
            bindings.push((name.clone(), printer.text_within(value, &resolver.limits)?));
        }
        let mut constraints: Vec<_> =
            constraints.iter().map(|constraint| constraint.text(&mut printer)).collect();
        constraints.dedup();
        constraints.extend(printer.cycle_equations());
        Ok(Answer { bindings, constraints })
    }
}
