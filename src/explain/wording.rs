//! A literal as the program writes it, and in English.

use rustc_hash::FxHashMap;

use crate::program::{Part, PredicateId, Program, Signature, Template};
use crate::resolve::{Constraint, Statement, Subject};
use crate::term::{Cell, Fractions, Pool, Printer, View, fixed};

/// The literals of a recursion over a long list are quadratic once written. After this many bytes in
/// all, each is cut short.
const BYTES_IN_FULL: usize = 1 << 25;
const SHORT_LITERAL: usize = 200;
/// The name of a variable that a question leaves to be filled in.
pub const BLANK: &str = "____";

#[derive(Clone, Debug)]
pub struct Sentence {
    pub(super) literal: String,
    pub(super) constraints: Vec<String>,
    /// The literal with its constraints.
    pub english: String,
    /// The literal and the constraints with decimals, if they have ratios for JSON's sake.
    with_decimals: Option<Box<(String, Vec<String>)>>,
}

impl Sentence {
    /// One that has only words.
    pub(super) fn of_words(words: String) -> Self {
        Self { literal: words.clone(), constraints: Vec::new(), english: words, with_decimals: None }
    }

    /// The literal and the constraints as text and pages show them.
    pub(super) fn for_reading(&self) -> (&str, &[String]) {
        self.with_decimals.as_ref().map_or((&self.literal, &self.constraints), |both| (&both.0, &both.1))
    }
}

pub struct Writer<'a> {
    program: &'a Program,
    printer: Printer<'a>,
    templates: FxHashMap<(PredicateId, bool), Vec<&'a Template>>,
    written: usize,
    /// How literals have their fractions. The printer's own way is that of English.
    fractions: Fractions,
}

/// The values that make a pattern equal to some arguments, and how many of its parts are no variable.
fn matching(pool: &Pool, pattern: &[Cell], arguments: &[Cell]) -> Option<(FxHashMap<u32, Cell>, usize)> {
    let (mut values, mut constants) = (FxHashMap::default(), 0);
    let mut pairs: Vec<_> = pattern.iter().copied().zip(arguments.iter().copied()).collect();
    while let Some((part, term)) = pairs.pop() {
        if let Some(number) = part.as_parameter() {
            (*values.entry(number).or_insert(term) == term).then_some(())?;
            continue;
        }
        constants += 1;
        if part.is_pooled() {
            let (functor, parts) = pool.parts(part);
            pairs.extend(parts.iter().copied().zip(pool.matching(term, functor)?.iter().copied()));
        } else if part != term {
            return None;
        }
    }
    Some((values, constants))
}

pub(super) fn in_words(operator: &str) -> &str {
    match operator.trim_start_matches('#') {
        "=" | "is" | "=:=" => "is",
        "\\=" | "<>" | "=\\=" | "!=" => "is not",
        "<" => "is less than",
        "=<" | "<=" => "is at most",
        ">" => "is greater than",
        ">=" => "is at least",
        other => other,
    }
}

/// `a`, `a and b`, `a, b and c`.
pub(super) fn listed(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

impl<'a> Writer<'a> {
    pub fn new(program: &'a Program, mut printer: Printer<'a>) -> Self {
        let fractions = printer.fractions;
        printer.fractions = if fractions == Fractions::Ratio { Fractions::Decimal } else { fractions };
        let mut templates: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for template in &program.templates {
            templates.entry((template.atom.predicate, template.negated)).or_default().push(template);
        }
        Self { program, printer, templates, written: 0, fractions }
    }

    pub fn pool(&self) -> &'a Pool {
        self.printer.pool()
    }

    pub(super) fn has_template(&self, statement: &Statement) -> bool {
        let Subject::Atom(predicate) = statement.subject else { return false };
        [false, true].into_iter().any(|negated| self.templates.contains_key(&(predicate, negated)))
    }

    pub fn sentence(&mut self, statement: &Statement) -> Sentence {
        self.printer.names = statement.names.iter().cloned().collect();
        self.printer.limit = if self.written < BYTES_IN_FULL { BYTES_IN_FULL } else { SHORT_LITERAL };
        let readable = std::mem::replace(&mut self.printer.fractions, self.fractions);
        let (literal, mut constraints) = self.formal(statement);
        self.printer.fractions = readable;
        let has_ratios =
            readable != self.fractions && constraints.iter().chain([&literal]).any(|it| it.contains('/'));
        let mut with_decimals = has_ratios.then(|| Box::new(self.formal(statement)));
        let mut english = self.english(statement);
        let mut clauses: Vec<_> = statement.constraints.iter().map(|each| self.constraint(each)).collect();
        for equation in self.printer.cycle_equations() {
            with_decimals.iter_mut().for_each(|both| both.1.push(equation.clone()));
            clauses.push(equation.clone());
            constraints.push(equation);
        }
        if !clauses.is_empty() {
            english += &format!(", where {}", listed(&clauses));
        }
        self.written += literal.len();
        Sentence { literal, constraints, english, with_decimals }
    }

    fn formal(&mut self, statement: &Statement) -> (String, Vec<String>) {
        (
            self.literal(statement),
            statement.constraints.iter().map(|each| each.text(&mut self.printer)).collect(),
        )
    }

    /// A term with these names for its variables.
    pub(super) fn named(&mut self, term: Cell, names: Vec<(Cell, String)>) -> String {
        self.printer.names = names.into_iter().collect();
        self.printer.text(term)
    }

    fn literal(&mut self, statement: &Statement) -> String {
        let mut text = String::from(if statement.negated { "not " } else { "" });
        if let Subject::Atom(predicate) = statement.subject {
            self.program[predicate].signature.write(&mut self.printer, &mut text, &statement.arguments);
            return text;
        }
        let terms: Vec<_> = statement.arguments.iter().map(|&term| self.printer.text(term)).collect();
        text + &match &statement.subject {
            Subject::Relation(operator) => terms.join(&format!(" {operator} ")),
            Subject::BuiltIn(name) => format!("{name}({})", terms.join(",")),
            Subject::Aggregate(function, relations) => {
                let guards = relations
                    .iter()
                    .zip(terms)
                    .map(|(relation, term)| format!(" {} {term}", relation.symbol()));
                format!("{}{{…}}{}", function.name(), guards.collect::<Vec<_>>().join(","))
            }
            Subject::Atom(_) => unreachable!("it has been written"),
        }
    }

    /// A name or a string loses its quotes, and a date is written as in ISO 8601.
    pub(super) fn term(&mut self, term: Cell) -> String {
        match term.view() {
            _ if let Some(date) = self.printer.pool().as_date(term) => date.to_string(),
            _ if let Some(at) = self.printer.pool().as_datetime(term) => {
                format!("{} {}", at.date(), at.time())
            }
            View::Atom(name) | View::Text(name) => self.printer.pool().name(name).into(),
            _ => self.printer.text(term),
        }
    }

    fn constraint(&mut self, constraint: &Constraint) -> String {
        match *constraint {
            Constraint::Infix { left, operator, right, .. } => {
                format!("{} {} {}", self.term(left), in_words(operator), self.term(right))
            }
            Constraint::Goal { negated, term } => {
                format!("{} {}", self.term(term), if negated { "does not hold" } else { "holds" })
            }
        }
    }

    fn english(&mut self, statement: &Statement) -> String {
        if let Subject::Atom(predicate) = statement.subject {
            let own = statement.negated.then(|| self.filled(predicate, true, &statement.arguments)).flatten();
            let denial = if statement.negated { "there is no evidence that " } else { "" };
            return own.unwrap_or_else(|| denial.to_owned() + &self.atom(predicate, &statement.arguments));
        }
        let terms: Vec<_> = statement.arguments.iter().map(|&term| self.term(term)).collect();
        let words = match (&statement.subject, &terms[..]) {
            (Subject::Relation(operator), _) => terms.join(&format!(" {} ", in_words(operator))),
            (Subject::BuiltIn("between"), [low, high, value]) => {
                format!("{value} is between {low} and {high}")
            }
            (Subject::BuiltIn("succ"), [before, after]) => format!("{after} follows {before}"),
            (Subject::BuiltIn("inf"), [term, bound]) => format!("the lower bound of {term} is {bound}"),
            (Subject::BuiltIn("sup"), [term, bound]) => format!("the upper bound of {term} is {bound}"),
            (Subject::BuiltIn("sort" | "msort"), [list, sorted]) => format!("{list} sorts to {sorted}"),
            (Subject::BuiltIn("date_before"), [first, second]) => format!("{first} is before {second}"),
            (Subject::BuiltIn("valid_date"), [date]) => format!("{date} is a date"),
            (Subject::BuiltIn("weekday"), [date, day]) => format!("{date} is a {day}"),
            (Subject::BuiltIn("day_number"), [date, day]) => format!("{date} is day {day}"),
            (Subject::BuiltIn("time_stamp"), [time, stamp]) => format!("{time} is second {stamp}"),
            (Subject::BuiltIn("days_between"), [from, to, days])
            | (Subject::BuiltIn("add_days"), [from, days, to]) => {
                format!("{to} is {days} days after {from}")
            }
            (Subject::BuiltIn("add_months"), [from, months, to]) => {
                format!("{to} is {months} months after {from}")
            }
            (Subject::BuiltIn("years_between"), [from, to, years]) => {
                format!("{to} is {years} whole years after {from}")
            }
            (Subject::BuiltIn("round_half_up" | "round_half_even"), [value, places, rounded]) => {
                format!("{value} to {places} places is {rounded}")
            }
            (Subject::BuiltIn(name), _) => format!("{name} holds for {}", listed(&terms)),
            (Subject::Aggregate(function, relations), _) => {
                let noun = ["count", "sum", "sum", "least", "greatest", "list"][*function as usize];
                let guards = relations
                    .iter()
                    .zip(terms)
                    .map(|(relation, term)| format!("{} {term}", in_words(relation.name())));
                format!("the {noun} of what follows {}", listed(&guards.collect::<Vec<_>>()))
            }
            (Subject::Atom(_), _) => unreachable!("it has been written"),
        };
        if statement.negated { format!("it is not the case that {words}") } else { words }
    }

    fn atom(&mut self, predicate: PredicateId, arguments: &[Cell]) -> String {
        let signature = self.program[predicate].signature;
        if let Some(words) = self.filled(predicate, false, arguments) {
            return words;
        }
        let positive =
            signature.negated.then(|| self.program.find(Signature { negated: false, ..signature })).flatten();
        let words =
            positive.and_then(|positive| self.filled(positive, false, arguments)).unwrap_or_else(|| {
                let name = self.printer.pool().name(signature.name).replace('_', " ");
                let terms: Vec<_> = arguments.iter().map(|&term| self.term(term)).collect();
                format!("{name} holds{}{}", if terms.is_empty() { "" } else { " for " }, listed(&terms))
            });
        if signature.negated { format!("it is not the case that {words}") } else { words }
    }

    /// The words of the most specific template that fits; of several, the first.
    fn filled(&mut self, predicate: PredicateId, negated: bool, arguments: &[Cell]) -> Option<String> {
        let fitting = self.templates.get(&(predicate, negated))?.iter().rev().filter_map(|&template| {
            matching(self.printer.pool(), &template.atom.arguments, arguments).map(|found| (template, found))
        });
        let (template, (values, _)) =
            fitting.max_by_key(|(_, (values, constants))| (*constants, usize::MAX - values.len()))?;
        let mut words = String::new();
        for part in &template.parts {
            words += &match part {
                Part::Words(text) => text.clone(),
                Part::Variable { number, kind } => {
                    let term = values.get(number).copied()?;
                    let (free, text) =
                        (matches!(term.view(), View::Parameter(_) | View::Skolem(_)), self.term(term));
                    match kind {
                        Some(_) if free && text == BLANK => text,
                        Some(kind) if kind == "money" && free => format!("any amount {text}"),
                        Some(kind) if kind == "money" => {
                            self.printer.pool().as_number(term).map_or(text, |amount| fixed(&amount, 2))
                        }
                        Some(kind) if free => format!("any {kind} {text}"),
                        Some(kind) => format!("the {kind} {text}"),
                        None => text,
                    }
                }
            };
        }
        Some(words.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}
