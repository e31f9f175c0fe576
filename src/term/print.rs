//! Writes frozen terms so that they can be read back.

use std::fmt::Write;
use std::ops::ControlFlow;

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::char::is_combining_mark;
use unicode_normalization::is_nfc;

use super::{Cell, Fractions, Functor, Pool, Symbol, View};
use crate::limits::{Limits, Stop};
use crate::syntax::Dialect;

/// The priority of an argument: any operator may stand there without parentheses.
const ARGUMENT: u16 = 999;
const PREFIX_MINUS: u16 = 200;

/// An infix operator's priority, and the highest that its left and its right operand may have.
fn infix(name: &str) -> Option<(u16, u16, u16)> {
    match name {
        "+" | "-" => Some((500, 500, 499)),
        "*" | "/" | "//" => Some((400, 400, 399)),
        "**" | "^" => Some((200, 199, 199)),
        _ => None,
    }
}

/// A part of the output that is still to be written.
enum Piece {
    Term(Cell, u16),
    /// What follows an element of a list.
    Tail(Cell),
    Text(&'static str),
    Name(Symbol),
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
            inside: FxHashSet::default(),
            pending: Vec::new(),
        }
    }

    /// For terms in a program of the ASP dialect, which would read `1+2` as 3 and `3/2` as 1. It writes them
    /// as `'+'(1,2)` and `'/'(3,2)`.
    pub fn verbatim(pool: &'a Pool) -> Self {
        Self { verbatim: true, ..Self::new(pool, Dialect::Asp) }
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
        self.pending.push(Piece::Term(term, ARGUMENT));
        while self.run_until(out.len() + PIECE, &mut out).is_break() {
            limits.check()?;
        }
        Ok(out)
    }

    pub fn term(&mut self, out: &mut String, term: Cell) {
        self.pending.push(Piece::Term(term, ARGUMENT));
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

    /// Writes `name(arguments)`, or the name alone.
    pub fn application(&mut self, out: &mut String, name: Symbol, arguments: &[Cell]) {
        self.functor(out, name);
        if !arguments.is_empty() {
            self.arguments(out, arguments, ")");
            self.run(out);
        }
    }

    fn run(&mut self, out: &mut String) {
        if self.run_until(self.limit, out).is_break() {
            self.pending.clear();
            self.inside.clear();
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
            match piece {
                Piece::Term(term, priority) => self.step(out, term, priority),
                Piece::Tail(tail) => self.tail(out, tail),
                Piece::Text(text) => out.push_str(text),
                Piece::Name(name) => out.push_str(self.pool.name(name)),
                Piece::Leave(term) => drop(self.inside.remove(&term)),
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

    fn step(&mut self, out: &mut String, term: Cell, priority: u16) {
        match term.view() {
            View::Integer(value) => number(out, value, value < 0 && priority < 500 && priority != 400),
            View::Big(index) => {
                let value = &self.pool.bigs[index as usize];
                number(out, value, *value < dashu_int::IBig::ZERO && priority < 500 && priority != 400);
            }
            View::Atom(name) => self.atom(out, name),
            View::Text(contents) => quote(out, self.pool.name(contents), '"'),
            View::Pooled
                if self.fractions != Fractions::Ratio
                    && let Some(value) = self.pool.as_number(term)
                    && let Some(decimal) = self.fractions.decimal(&value) =>
            {
                number(out, decimal, value < RBig::ZERO && priority < 500 && priority != 400);
            }
            View::Pooled if self.enter(term) => self.compound(out, term, priority),
            View::Pooled => self.cycle(out, term),
            _ => out.push_str(self.names.get(&term).map_or("_", String::as_str)),
        }
    }

    fn compound(&mut self, out: &mut String, term: Cell, priority: u16) {
        let (functor, arguments) = self.pool.parts(term);
        let signed = functor == Functor::MINUS && self.takes_sign(arguments[0]);
        let mut bracket = |own: u16| {
            if own > priority {
                out.push('(');
                self.pending.push(Piece::Text(")"));
            }
        };
        match *arguments {
            [head, tail] if functor == Functor::CONS => {
                out.push('[');
                self.pending.extend([Piece::Text("]"), Piece::Tail(tail), Piece::Term(head, ARGUMENT)]);
            }
            // Prolog would read `(a,b,c)` as `(a,(b,c))`.
            _ if functor.name() == Symbol::TUPLE
                && (arguments.len() <= 2 || self.dialect == Dialect::Asp) =>
            {
                self.arguments(out, arguments, if arguments.len() == 1 { ",)" } else { ")" });
            }
            [operand] if signed => {
                // As a right operand it is bracketed, so that two signs never touch.
                bracket(if priority % 100 == 99 && priority != ARGUMENT { ARGUMENT } else { PREFIX_MINUS });
                out.push('-');
                self.pending.push(Piece::Term(operand, PREFIX_MINUS - 1));
            }
            [left, right]
                if !self.verbatim
                    && let Some((own, on_left, on_right)) = infix(self.pool.name(functor.name())) =>
            {
                bracket(own);
                self.pending.extend([
                    Piece::Term(right, on_right),
                    Piece::Name(functor.name()),
                    Piece::Term(left, on_left),
                ]);
            }
            _ => {
                self.functor(out, functor.name());
                self.arguments(out, arguments, ")");
            }
        }
    }

    /// Whether `-` may be written right before a term: `-1` is a number, and Prolog's `-(a,b)` is `a-b`.
    fn takes_sign(&self, term: Cell) -> bool {
        let is_tuple = term == Cell::atom(Symbol::TUPLE)
            || term.is_pooled() && self.pool.functor(term).name() == Symbol::TUPLE;
        // ASP's minus is defined only on an atom or a compound, and cancels another minus.
        let keeps_sign = match term.view() {
            View::Atom(name) => !matches!(name, Symbol::INFIMUM | Symbol::SUPREMUM),
            View::Pooled => self.pool.functor(term) != Functor::MINUS,
            _ => false,
        };
        self.pool.as_number(term).is_none()
            && !(is_tuple && self.dialect == Dialect::Prolog)
            && (keeps_sign || !self.verbatim)
    }

    fn arguments(&mut self, out: &mut String, arguments: &[Cell], close: &'static str) {
        out.push('(');
        self.pending.push(Piece::Text(close));
        for (position, &argument) in arguments.iter().enumerate().rev() {
            self.pending.push(Piece::Term(argument, ARGUMENT));
            if position > 0 {
                self.pending.push(Piece::Text(","));
            }
        }
    }

    fn tail(&mut self, out: &mut String, tail: Cell) {
        match self.pool.matching(tail, Functor::CONS) {
            Some(&[head, rest]) if self.enter(tail) => {
                out.push(',');
                self.pending.extend([Piece::Tail(rest), Piece::Term(head, ARGUMENT)]);
            }
            _ if tail == Cell::NIL => {}
            _ => {
                out.push('|');
                self.pending.push(Piece::Term(tail, ARGUMENT));
            }
        }
    }

    fn atom(&self, out: &mut String, symbol: Symbol) {
        if matches!(symbol, Symbol::NIL | Symbol::TUPLE | Symbol::INFIMUM | Symbol::SUPREMUM) {
            out.push_str(self.pool.name(symbol));
        } else {
            self.functor(out, symbol);
        }
    }

    /// The name of a compound term or of a predicate.
    fn functor(&self, out: &mut String, symbol: Symbol) {
        let name = self.pool.name(symbol);
        let asp = self.dialect == Dialect::Asp;
        let mut letters = if asp { name.trim_start_matches('_') } else { name }.chars();
        let plain = letters.next().is_some_and(|first| first.is_alphabetic() && !first.is_uppercase())
            && letters.all(|letter| letter.is_alphanumeric() || letter == '_' || asp && letter == '\'')
            && name != "not";
        if plain {
            out.push_str(name);
        } else {
            quote(out, name, '\'');
        }
    }
}

fn number(out: &mut String, value: impl std::fmt::Display, bracketed: bool) {
    let written = if bracketed { write!(out, "({value})") } else { write!(out, "{value}") };
    written.expect("a string accepts any text");
}

/// Writes a text in quotes. The loader composes accents, so an accent is escaped if it would join the letter of an
/// escape, or a letter from which the text keeps it apart.
pub fn quote(out: &mut String, text: &str, mark: char) {
    let (is_composed, mut follows_escape) = (text.is_ascii() || is_nfc(text), false);
    out.push(mark);
    for letter in text.chars() {
        let is_at_risk = !letter.is_ascii() && (!is_composed || follows_escape && is_combining_mark(letter));
        follows_escape = is_at_risk || matches!(letter, '\n' | '\t' | '\r');
        match letter {
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            _ if is_at_risk => out.push_str(&format!("\\U{:08x}", u32::from(letter))),
            _ if letter == mark || letter == '\\' => out.extend(['\\', letter]),
            _ if letter.is_control() => out.push_str(&format!("\\x{:x}\\", u32::from(letter))),
            _ => out.push(letter),
        }
    }
    out.push(mark);
}
