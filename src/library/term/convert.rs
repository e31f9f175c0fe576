//! Converts between the API's terms, the engine's frozen terms, and text.

use std::convert::Infallible;
use std::fmt::{self, Write};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Form, LIST_CELL, Node, Number, Term};
use crate::library::Error;
use crate::limits::Limits;
use crate::program::Loaded;
use crate::syntax::Dialect;
use crate::term::{Cell, Fractions, Functor, Pool, Printer, View, quote};

/// What is left to do when a frozen term is converted. Finished terms are on a stack.
enum Step {
    Visit(Cell),
    /// Makes a compound of the last terms.
    Compound(Functor),
    /// Makes a list of so many terms and the tail that follows them.
    List(usize),
}

fn not_ground(variable: &str) -> Error {
    Error::unplaced(format!("a value must have no variable, and this one has `{variable}`"))
}

impl Term {
    /// Reads a term. Arithmetic stays as it is written, in either dialect, and `not p` is the compound `not(p)`.
    ///
    /// ```
    /// use coasp::{Dialect, Term};
    ///
    /// assert_eq!(Term::parse("f(a, [1])", Dialect::Asp)?, Term::compound("f", [Term::atom("a"), Term::list([1])]));
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn parse(text: &str, dialect: Dialect) -> Result<Self, Error> {
        Self::read(&mut Loaded::empty(dialect), text, &Limits::default())
    }

    pub(in crate::library) fn parse_all<'a>(
        texts: impl Iterator<Item = &'a str>,
        dialect: Dialect,
    ) -> Result<Vec<Self>, Error> {
        let (mut scratch, limits) = (Loaded::empty(dialect), Limits::default());
        texts.map(|text| Self::read(&mut scratch, text, &limits)).collect()
    }

    fn read(scratch: &mut Loaded, text: &str, limits: &Limits) -> Result<Self, Error> {
        scratch.sources.truncate(0);
        let (term, names) =
            scratch.read_term(text, limits).map_err(|failure| Error::new(&scratch.sources, failure))?;
        let named = |(number, name): (u32, Option<_>)| {
            Some((Cell::parameter(number), scratch.pool.name(name?).to_owned()))
        };
        Ok(Self::of_cell(term, &scratch.pool, &(0..).zip(names).filter_map(named).collect()))
    }

    /// The values of an answer. The printer has the names of their variables.
    pub(crate) fn of_values(values: &[Cell], mut printer: Printer) -> Vec<Self> {
        // Printing names the cycles that no variable does, in the same way as in the answer's text.
        for &value in values.iter().filter(|value| value.is_infinite()) {
            printer.text(value);
        }
        values.iter().map(|&value| Self::of_cell(value, printer.pool(), &printer.names)).collect()
    }

    /// Any variable of the term becomes `_`.
    pub(in crate::library) fn of_ground(term: Cell, pool: &Pool) -> Self {
        match term.view() {
            View::Atom(name) => Self::of_name(pool.name(name).into()),
            _ => Self::of_values(&[term], Printer::new(pool, Dialect::Prolog)).swap_remove(0),
        }
    }

    /// Each cycle of the term must pass through a subterm that has a name, at which it is cut.
    fn of_cell(root: Cell, pool: &Pool, names: &FxHashMap<Cell, String>) -> Self {
        let is_cut = |term: Cell| term.is_infinite() && names.contains_key(&term);
        let mut steps = SmallVec::<[_; 8]>::from_iter([Step::Visit(root)]);
        let (mut done, mut is_root) = (SmallVec::<[Self; 4]>::new(), true);
        while let Some(step) = steps.pop() {
            let term = match step {
                Step::Visit(term) => match term.view() {
                    View::Atom(name) => Self::of_name(pool.name(name).into()),
                    View::Text(contents) => Self(Form::String(pool.name(contents).into())),
                    _ if let Some(number) = pool.as_number(term) => Number(number).into(),
                    View::Pooled if std::mem::take(&mut is_root) || !is_cut(term) => {
                        let (functor, arguments) = pool.parts(term);
                        let mut parts = arguments.to_vec();
                        // A list is taken whole, since building it cell by cell would be quadratic.
                        while functor == Functor::CONS
                            && let Some(&tail) = parts.last().filter(|&&tail| !is_cut(tail))
                            && let Some(cell) = pool.matching(tail, Functor::CONS)
                        {
                            parts.pop();
                            parts.extend(cell);
                        }
                        steps.push(if functor == Functor::CONS {
                            Step::List(parts.len() - 1)
                        } else {
                            Step::Compound(functor)
                        });
                        steps.extend(parts.into_iter().rev().map(Step::Visit));
                        continue;
                    }
                    _ => Self(Form::Variable(names.get(&term).map_or("_", String::as_str).into())),
                },
                Step::Compound(functor) => {
                    let arguments = done.drain(done.len() - functor.arity()..).collect();
                    Self::of_parts(pool.name(functor.name()).into(), arguments)
                }
                Step::List(length) => {
                    let tail = done.pop().expect("the tail has been converted");
                    let elements = done.drain(done.len() - length..);
                    match tail.0 {
                        Form::List(_) => Self::list(elements),
                        _ => elements
                            .rfold(tail, |tail, head| Self::of_parts(LIST_CELL.into(), vec![head, tail])),
                    }
                }
            };
            done.push(term);
        }
        done.pop().expect("the root has been converted")
    }

    /// The frozen form, with `variable` for each of its variables.
    fn freeze<E>(
        &self,
        pool: &mut Pool,
        mut variable: impl FnMut(&str) -> Result<Cell, E>,
    ) -> Result<Cell, E> {
        let (nodes, mut done) = (self.nodes().collect::<SmallVec<[_; 4]>>(), SmallVec::<[Cell; 8]>::new());
        // In reverse preorder each term follows its subterms, of which the first is the latest.
        for node in nodes.into_iter().rev() {
            let mut parts = |count: usize| done.drain(done.len() - count..).rev().collect::<Vec<_>>();
            let term = match node {
                Node::Atom(name) => Cell::atom(pool.symbol(name)),
                Node::String(contents) => Cell::text(pool.symbol(contents)),
                Node::Number(number) => pool.rational(number.0.clone()),
                Node::Variable(name) => variable(name)?,
                Node::List(length) => pool.list(&parts(length), Cell::NIL),
                Node::Compound(name, arity) => {
                    let functor = Functor::new(pool.symbol(name), arity);
                    pool.compound(functor, &parts(arity))
                }
            };
            done.push(term);
        }
        Ok(done[0])
    }

    pub(in crate::library) fn freeze_ground(&self, pool: &mut Pool) -> Result<Cell, Error> {
        self.freeze(pool, |name| Err(not_ground(name)))
    }

    /// Each occurrence of a variable becomes a parameter of its own.
    pub(in crate::library) fn freeze_open(&self, pool: &mut Pool) -> Cell {
        let mut parameters = (0..).map(Cell::parameter);
        let Ok(term) = self.freeze::<Infallible>(pool, |_| Ok(parameters.next().unwrap_or(Cell::NIL)));
        term
    }

    /// How often a variable occurs in it.
    pub(in crate::library) fn variables(&self) -> usize {
        self.nodes().filter(|node| matches!(node, Node::Variable(_))).count()
    }

    /// The term with a value for each occurrence of a variable, from left to right.
    pub(in crate::library) fn filled(&self, values: &[Self]) -> Self {
        let mut pool = Pool::default();
        let mut values: Vec<_> = values.iter().map(|value| value.freeze_open(&mut pool)).collect();
        let Ok(term) = self.freeze::<Infallible>(&mut pool, |_| Ok(values.pop().unwrap_or(Cell::NIL)));
        Self::of_ground(term, &pool)
    }

    /// The term in the Prolog dialect.
    pub(crate) fn text(&self, fractions: Fractions) -> String {
        let (mut pool, mut names) = (Pool::default(), FxHashMap::default());
        let Ok(term) = self.freeze::<Infallible>(&mut pool, |name| {
            let variable = Cell::parameter(names.len() as u32);
            names.insert(variable, name.to_owned());
            Ok(variable)
        });
        let mut printer = Printer::new(&pool, Dialect::Prolog);
        (printer.names, printer.fractions) = (names, fractions);
        printer.text(term)
    }

    /// Writes a ground term with every name in quotes and no operator. That reads back as the same term in either
    /// dialect, whatever constants the program defines.
    pub(in crate::library) fn write_quoted(&self, out: &mut String) -> Result<(), Error> {
        // For each bracket that is open, how many terms are still to come, and its closing character.
        let mut open = SmallVec::<[(usize, char); 8]>::new();
        for node in self.nodes() {
            match node {
                Node::Atom(name) => quote(out, name, '\''),
                Node::String(contents) => quote(out, contents, '"'),
                Node::Number(number) if number.is_integer() => _ = write!(out, "{number}"),
                Node::Number(number) => {
                    _ = write!(out, "'/'({},{})", number.numerator(), number.denominator())
                }
                Node::Variable(name) => return Err(not_ground(name)),
                Node::List(0) => out.push_str("[]"),
                Node::List(length) => {
                    out.push('[');
                    open.push((length, ']'));
                    continue;
                }
                Node::Compound(name, arity) => {
                    quote(out, name, '\'');
                    out.push('(');
                    open.push((arity, ')'));
                    continue;
                }
            }
            while let Some((left, closing)) = open.pop() {
                if left > 1 {
                    out.push(',');
                    open.push((left - 1, closing));
                    break;
                }
                out.push(closing);
            }
        }
        Ok(())
    }
}

/// With `{:#}`, a fraction that has a finite decimal prints as that.
impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&self.text(if formatter.alternate() { Fractions::Decimal } else { Fractions::Ratio }))
    }
}
