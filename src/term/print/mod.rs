//! Writes frozen terms so that they can be read back.

mod token;

use std::fmt::Write;
use std::ops::ControlFlow;

use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

pub use token::quote;

use super::{Cell, Fractions, Functor, Pool, Symbol, View};
use crate::limits::{Limits, Stop};
use crate::syntax::Dialect;
use crate::syntax::operators::{
    ARGUMENT_PRIORITY, Definition, Fixity, MAX_PRIORITY, Meaning, Origin, Specifier,
};

/// Where a term stands, with the highest priority that it may have there without parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Between brackets or commas, or by itself.
    Apart(u16),
    Left(u16),
    Right(u16),
}

impl Place {
    const ARGUMENT: Self = Self::Apart(ARGUMENT_PRIORITY);
    /// A side of `=` or of another relation.
    const SIDE: Self = Self::Left(699);

    fn admits(self, operator: Definition) -> bool {
        match self {
            // The operator that follows would otherwise be read as a part of the right operand.
            Self::Left(priority) if operator.priority == priority => {
                operator.specifier.fixity() == Fixity::Postfix || operator.right_when_read() < priority
            }
            Self::Apart(priority) | Self::Left(priority) | Self::Right(priority) => {
                operator.priority <= priority
            }
        }
    }
}

/// The options of ISO's `write_term/2`.
#[derive(Clone, Copy)]
pub struct Style {
    pub quoted: bool,
    pub ignore_ops: bool,
    /// Writes `'$VAR'(1)` as `B`.
    pub numbervars: bool,
}

/// A part of the output that is still to be written.
#[derive(Clone, Copy)]
enum Piece {
    Term(Cell, Place),
    /// What follows an element of a list.
    Tail(Cell),
    Text(&'static str),
    Operator(Symbol, Fixity),
    Leave(Cell),
}

pub struct Printer<'a> {
    pool: &'a Pool,
    dialect: Dialect,
    /// The names of parameters and skolems, and of cyclic terms. Other variables print as `_`.
    pub names: FxHashMap<Cell, String>,
    /// The cyclic terms that had no name and were given one: each needs an equation of its own.
    unnamed_cycles: Vec<Cell>,
    /// Output stops, with an ellipsis, once it has this many bytes.
    pub limit: usize,
    pub fractions: Fractions,
    /// Writes no operator that the ASP dialect would evaluate.
    verbatim: bool,
    /// `None` for the style of answers.
    style: Option<Style>,
    /// The operator that was written last, if nothing has followed it yet.
    after_operator: Option<Fixity>,
    /// The operand of that operator is in parentheses, and would need none as an argument.
    brackets_whole_argument: bool,
    /// The infinite terms being written: meeting one again closes a cycle.
    inside: FxHashSet<Cell>,
    pending: Vec<Piece>,
}

impl<'a> Printer<'a> {
    pub fn new(pool: &'a Pool, dialect: Dialect) -> Self {
        Self {
            pool,
            dialect,
            names: FxHashMap::default(),
            unnamed_cycles: Vec::new(),
            limit: usize::MAX,
            fractions: Fractions::Ratio,
            verbatim: false,
            style: None,
            after_operator: None,
            brackets_whole_argument: false,
            inside: FxHashSet::default(),
            pending: Vec::new(),
        }
    }

    /// For terms in a program of the ASP dialect, which would read `1+2` as 3 and `3/2` as 1. It writes them
    /// as `'+'(1,2)` and `'/'(3,2)`.
    pub fn verbatim(pool: &'a Pool) -> Self {
        Self { verbatim: true, ..Self::new(pool, Dialect::Asp) }
    }

    /// For Prolog's output predicates.
    pub fn styled(pool: &'a Pool, style: Style) -> Self {
        Self { style: Some(style), ..Self::new(pool, Dialect::Prolog) }
    }

    /// Where a term stands that is written by itself. An answer's may be pasted in as an argument.
    fn outermost(&self) -> Place {
        if self.style.is_some() { Place::Apart(MAX_PRIORITY) } else { Place::ARGUMENT }
    }

    pub fn text(&mut self, term: Cell) -> String {
        let mut out = String::new();
        self.term(&mut out, term);
        out
    }

    /// As [`Self::text`], but checks the limits between pieces. The text of a term with shared subterms can be
    /// exponentially longer than the term.
    pub fn text_within(&mut self, term: Cell, limits: &Limits) -> Result<String, Stop> {
        const PIECE: usize = 1 << 16;
        let mut out = String::new();
        self.pending.push(Piece::Term(term, self.outermost()));
        while self.run_until(out.len() + PIECE, &mut out).is_break() {
            limits.check()?;
        }
        Ok(out)
    }

    pub fn term(&mut self, out: &mut String, term: Cell) {
        self.pending.push(Piece::Term(term, self.outermost()));
        self.run(out);
    }

    /// An equation for each cycle that has been given a name since the last call.
    pub fn cycle_equations(&mut self) -> Vec<String> {
        let mut equations = Vec::new();
        while let Some(&cycle) = self.unnamed_cycles.get(equations.len()) {
            equations.push(format!("{} = {}", self.names[&cycle].clone(), self.text(cycle)));
        }
        self.unnamed_cycles.clear();
        equations
    }

    pub fn pool(&self) -> &'a Pool {
        self.pool
    }

    /// The text of a term that stands on one side of a relation such as `=`.
    pub fn side(&mut self, term: Cell) -> String {
        let mut out = String::new();
        self.pending.push(Piece::Term(term, Place::SIDE));
        self.run(&mut out);
        out
    }

    /// Writes an atom of a predicate, which may be classically negated. `not` may precede it.
    pub fn literal(&mut self, out: &mut String, negated: bool, name: Symbol, arguments: &[Cell]) {
        let functor = Functor::new(name, arguments.len());
        out.extend(negated.then_some('-'));
        if arguments.is_empty() {
            return self.functor(out, name, 0);
        }
        match self.operator(functor, arguments).filter(|it| it.origin == Origin::Declared) {
            Some(operator) => {
                self.operation(out, name, operator, arguments, Place::Apart(if negated { 0 } else { 899 }))
            }
            None => {
                self.functor(out, name, arguments.len());
                self.arguments(out, arguments, ")");
            }
        }
        self.run(out);
    }

    fn run(&mut self, out: &mut String) {
        if self.run_until(self.limit, out).is_break() {
            self.pending.clear();
            self.inside.clear();
            self.after_operator = None;
            out.push('…');
        }
    }

    /// Breaks if there is more to write once the output is longer than `length`.
    fn run_until(&mut self, length: usize, out: &mut String) -> ControlFlow<()> {
        while let Some(piece) = self.pending.pop() {
            if out.len() > length {
                self.pending.push(piece);
                return ControlFlow::Break(());
            }
            let start = out.len();
            match piece {
                Piece::Term(term, place) => self.step(out, term, place),
                Piece::Tail(tail) => self.tail(out, tail),
                Piece::Text(text) => out.push_str(text),
                Piece::Operator(name, fixity) => self.operator_name(out, name, fixity),
                Piece::Leave(term) => drop(self.inside.remove(&term)),
            }
            if let Some(fixity) = self.after_operator.take_if(|_| out.len() > start) {
                self.separate(out, start, fixity);
            }
            if let Piece::Operator(_, fixity @ (Fixity::Prefix | Fixity::Infix)) = piece {
                self.after_operator = Some(fixity);
                self.brackets_whole_argument = fixity == Fixity::Prefix
                    && matches!(self.pending.last(), Some(&Piece::Term(operand, place)) if self.is_bracketed_argument(operand, place));
            }
        }
        ControlFlow::Continue(())
    }

    /// Whether the term is to be written out, rather than named as one that encloses it.
    fn enter(&mut self, term: Cell) -> bool {
        if !term.is_infinite() {
            return true;
        }
        if !self.inside.is_empty() && self.names.contains_key(&term) || !self.inside.insert(term) {
            return false;
        }
        self.pending.push(Piece::Leave(term));
        true
    }

    fn cycle(&mut self, out: &mut String, term: Cell) {
        out.push_str(self.names.entry(term).or_insert_with(|| {
            self.unnamed_cycles.push(term);
            format!("_S{}", self.unnamed_cycles.len())
        }));
    }

    fn step(&mut self, out: &mut String, term: Cell, place: Place) {
        match term.view() {
            View::Integer(value) => self.number(out, value, value < 0, place),
            View::Big(index) => {
                let value = &self.pool.bigs[index as usize];
                self.number(out, value, *value < IBig::ZERO, place);
            }
            View::Atom(name) => self.atom(out, name, place),
            View::Text(contents) if self.is_quoted() => quote(out, self.pool.name(contents), '"'),
            View::Text(contents) => out.push_str(self.pool.name(contents)),
            View::Pooled
                if self.fractions != Fractions::Ratio
                    && let Some(value) = self.pool.as_number(term)
                    && let Some(decimal) = self.fractions.decimal(&value) =>
            {
                self.number(out, decimal, value < RBig::ZERO, place);
            }
            View::Pooled if self.enter(term) => {
                let (functor, arguments) = self.pool.parts(term);
                self.compound(out, functor, arguments, place);
            }
            View::Pooled => self.cycle(out, term),
            _ => out.push_str(self.names.get(&term).map_or("_", String::as_str)),
        }
    }

    fn is_quoted(&self) -> bool {
        self.style.is_none_or(|style| style.quoted)
    }

    /// Answers bracket a sign that follows an arithmetic operator, as in `1-(-1)`. Prolog's `write/1` does not.
    fn brackets_sign(&self, place: Place) -> bool {
        self.style.is_none() && matches!(place, Place::Right(..500) | Place::Left(..400))
    }

    fn number(&self, out: &mut String, value: impl std::fmt::Display, is_negative: bool, place: Place) {
        let written = if is_negative && self.brackets_sign(place) {
            write!(out, "({value})")
        } else {
            write!(out, "{value}")
        };
        written.expect("a string accepts any text");
    }

    /// The definition by which a compound is written in operator notation.
    fn operator(&self, functor: Functor, arguments: &[Cell]) -> Option<Definition> {
        let name = self.pool.name(functor.name());
        let fixed = |priority, specifier| {
            Some(Definition { priority, specifier, meaning: Meaning::Compound, origin: Origin::Standard })
        };
        if self.dialect == Dialect::Asp {
            return match (name, arguments) {
                ("-", &[operand]) if self.takes_sign(operand) => fixed(200, Specifier::Fx),
                ("+" | "-", [_, _]) if !self.verbatim => fixed(500, Specifier::Yfx),
                ("*" | "/" | "//", [_, _]) if !self.verbatim => fixed(400, Specifier::Yfx),
                ("**" | "^", [_, _]) if !self.verbatim => fixed(200, Specifier::Xfx),
                _ => None,
            };
        }
        if arguments.len() > 2
            || self.style.is_some_and(|style| style.ignore_ops)
            || functor.name() == Symbol::COMMA
        {
            return None;
        }
        let entry = self.pool.operators.entry(self.pool.name(functor.prolog_name()));
        let definition = match *arguments {
            [_, _] => entry.get(Fixity::Infix),
            // `-1` is a number.
            [operand] if matches!(name, "-" | "+") && self.pool.is_number(operand) => None,
            _ => entry.get(Fixity::Prefix).or(entry.get(Fixity::Postfix)),
        };
        definition.filter(|it| {
            it.origin != Origin::Borrowed
                && (it.meaning == Meaning::Comma || !self.is_quoted() || self.is_bare(name))
        })
    }

    fn compound(&mut self, out: &mut String, functor: Functor, arguments: &[Cell], place: Place) {
        let (name, prolog) = (functor.name(), self.dialect == Dialect::Prolog);
        match *arguments {
            [head, tail] if functor == Functor::CONS => {
                out.push('[');
                self.pending.extend([
                    Piece::Text("]"),
                    Piece::Tail(tail),
                    Piece::Term(head, Place::ARGUMENT),
                ]);
            }
            [inner] if functor == Functor::CURLY && prolog => {
                out.push('{');
                self.pending.extend([Piece::Text("}"), Piece::Term(inner, Place::Apart(MAX_PRIORITY))]);
            }
            [number]
                if self.style.is_some_and(|style| style.numbervars)
                    && self.pool.name(name) == "$VAR"
                    && let Some(number @ 0..) = number.as_small() =>
            {
                out.push(char::from(b'A' + (number % 26) as u8));
                out.extend((number >= 26).then(|| (number / 26).to_string()));
            }
            _ if let Some(operator) = self.operator(functor, arguments) => {
                self.operation(out, functor.prolog_name(), operator, arguments, place)
            }
            // Prolog would read `(a,b,c)` as `(a,(b,c))`.
            _ if name == Symbol::TUPLE && (arguments.len() == 1 || !prolog) => {
                self.arguments(out, arguments, if arguments.len() == 1 { ",)" } else { ")" });
            }
            _ => {
                self.functor(out, functor.prolog_name(), arguments.len());
                self.arguments(out, arguments, ")");
            }
        }
    }

    fn operation(
        &mut self,
        out: &mut String,
        name: Symbol,
        operator: Definition,
        operands: &[Cell],
        place: Place,
    ) {
        let fixity = operator.specifier.fixity();
        if self.is_bracketed(name, operator, place) {
            out.push('(');
            self.pending.push(Piece::Text(")"));
        }
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        self.pending
            .extend((fixity != Fixity::Postfix).then_some(Piece::Term(last, Place::Right(operator.right()))));
        self.pending.push(Piece::Operator(name, fixity));
        self.pending
            .extend((fixity != Fixity::Prefix).then_some(Piece::Term(first, Place::Left(operator.left()))));
    }

    /// Writes an operator. The next piece is kept apart from it by [`Self::separate`].
    fn operator_name(&mut self, out: &mut String, symbol: Symbol, fixity: Fixity) {
        let name = self.pool.name(symbol);
        let is_spaced = !name.starts_with(|it: char| it.is_ascii_punctuation());
        let joins = || {
            out.chars()
                .next_back()
                .zip(name.chars().next())
                .is_some_and(|(last, first)| token::would_join(last, first))
        };
        if fixity != Fixity::Prefix && (is_spaced || self.dialect == Dialect::Prolog && joins()) {
            out.push(' ');
        }
        out.push_str(name);
        if fixity != Fixity::Postfix && is_spaced {
            out.push(' ');
        }
    }

    /// Puts a space before the text from `start` on, if it would otherwise be misread after an operator.
    fn separate(&self, out: &mut String, start: usize, fixity: Fixity) {
        let (before, after) = out.split_at(start);
        let Some((last, first)) = before.chars().next_back().zip(after.chars().next()) else { return };
        let is_misread = match (fixity, last, first) {
            _ if self.dialect == Dialect::Asp => false,
            (_, ' ' | ',', _) => false,
            (Fixity::Prefix, '-' | '+', '0'..='9') => true,
            // Parentheses that touch a name hold its arguments. That means the same only for one whole operand.
            (Fixity::Prefix, _, '(') => !self.brackets_whole_argument,
            _ => token::would_join(last, first),
        };
        if is_misread {
            out.insert(start, ' ');
        }
    }

    /// Whether the ASP dialect may write `-` right before a term: `-1` is a number.
    fn takes_sign(&self, term: Cell) -> bool {
        // Its minus is defined only on an atom or a compound, and cancels another minus.
        let keeps_sign = match term.view() {
            View::Atom(name) => !matches!(name, Symbol::INFIMUM | Symbol::SUPREMUM),
            View::Pooled => self.pool.functor(term) != Functor::MINUS,
            _ => false,
        };
        !self.pool.is_number(term) && (keeps_sign || !self.verbatim)
    }

    fn is_bracketed(&self, name: Symbol, operator: Definition, place: Place) -> bool {
        let is_sign = operator.specifier.fixity() == Fixity::Prefix && name == Symbol::MINUS;
        !place.admits(operator) || is_sign && matches!(place, Place::Right(_)) && self.brackets_sign(place)
    }

    /// Whether a term is an operation that needs parentheses in this place, and none as an argument.
    fn is_bracketed_argument(&self, term: Cell, place: Place) -> bool {
        let Some((functor, arguments)) = term.is_pooled().then(|| self.pool.parts(term)) else {
            return false;
        };
        let operator = self.operator(functor, arguments).filter(|&operator| Place::ARGUMENT.admits(operator));
        operator.is_some_and(|operator| self.is_bracketed(functor.name(), operator, place))
    }

    fn arguments(&mut self, out: &mut String, arguments: &[Cell], close: &'static str) {
        out.push('(');
        self.pending.push(Piece::Text(close));
        for (position, &argument) in arguments.iter().enumerate().rev() {
            self.pending.push(Piece::Term(argument, Place::ARGUMENT));
            if position > 0 {
                self.pending.push(Piece::Text(","));
            }
        }
    }

    fn tail(&mut self, out: &mut String, tail: Cell) {
        match self.pool.matching(tail, Functor::CONS) {
            Some(&[head, rest]) if self.enter(tail) => {
                out.push(',');
                self.pending.extend([Piece::Tail(rest), Piece::Term(head, Place::ARGUMENT)]);
            }
            _ if tail == Cell::NIL => {}
            _ => {
                out.push('|');
                self.pending.push(Piece::Term(tail, Place::ARGUMENT));
            }
        }
    }

    fn atom(&self, out: &mut String, symbol: Symbol, place: Place) {
        let (name, prolog) = (self.pool.name(symbol), self.dialect == Dialect::Prolog);
        if matches!(symbol, Symbol::NIL | Symbol::TUPLE | Symbol::INFIMUM | Symbol::SUPREMUM)
            || prolog && matches!(name, "{}" | "!")
        {
            return out.push_str(name);
        }
        let is_bracketed = prolog
            && !matches!(place, Place::Apart(_))
            && !self.needs_quotes(name, 0)
            && (self.pool.operators.entry(name).is_operator()
                || self.is_quoted() && !token::is_word(name, self.dialect));
        out.extend(is_bracketed.then_some('('));
        self.functor(out, symbol, 0);
        out.extend(is_bracketed.then_some(')'));
    }

    fn is_bare(&self, name: &str) -> bool {
        token::is_word(name, self.dialect)
            || self.dialect == Dialect::Prolog && token::is_symbolic(name, &self.pool.operators)
    }

    /// Answers quote every name that is not a word, so that both dialects read it.
    fn needs_quotes(&self, name: &str, arity: usize) -> bool {
        let Some(style) = self.style else { return !token::is_word(name, self.dialect) || name == "not" };
        // Before parentheses, a negation takes one goal, and a run of prefix operators is read as such.
        let is_misread = || {
            let is_prefix = |name: &str| self.pool.operators.entry(name).get(Fixity::Prefix).is_some();
            let starts_with_prefix = (1..name.len()).any(|end| name.get(..end).is_some_and(is_prefix));
            arity > 1 && matches!(name, "not" | "\\+")
                || !name.starts_with(char::is_alphabetic)
                    && starts_with_prefix
                    && !self.pool.operators.entry(name).is_operator()
        };
        style.quoted && (!self.is_bare(name) || arity > 0 && is_misread())
    }

    /// The name of a compound term or of a predicate.
    fn functor(&self, out: &mut String, symbol: Symbol, arity: usize) {
        let name = self.pool.name(symbol);
        if self.needs_quotes(name, arity) {
            quote(out, name, '\'');
        } else {
            out.push_str(name);
        }
    }
}
