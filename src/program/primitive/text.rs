//! The forms that a text can take, and conversions between them and terms.

use super::{Exception, Invocation, Outcome};
use crate::syntax::literal;
use crate::term::{Cell, Fractions, Type, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Form {
    Atom,
    String,
    Chars,
    Codes,
}

impl Invocation<'_> {
    /// The text of an atom, a string or a number. A fraction is a decimal if it has one.
    pub fn atomic_text(&self, term: Cell) -> Result<String, Exception> {
        let term = self.store.resolve(term);
        match term.view() {
            View::Variable => Err(Exception::Instantiation),
            View::Atom(name) | View::Text(name) => Ok(self.pool.name(name).to_owned()),
            _ => self
                .store
                .number(self.pool, term)
                .map(|it| Fractions::Decimal.text(&it))
                .ok_or(Exception::Type("atom", term)),
        }
    }

    /// The text of a list of characters or codes, or else of an atomic term. `[]` is the empty text.
    pub fn any_text(&self, term: Cell) -> Result<String, Exception> {
        let term = self.store.resolve(term);
        if term != Cell::NIL && self.store.has_type(self.pool, term, Type::Atomic) {
            return self.atomic_text(term);
        }
        self.elements(term)?.into_iter().map(|element| self.character(element)).collect()
    }

    /// A character, given as itself or by its code.
    pub fn character(&self, term: Cell) -> Result<char, Exception> {
        let term = self.store.resolve(term);
        match term.view() {
            View::Variable => Err(Exception::Instantiation),
            View::Atom(name) | View::Text(name) => {
                self.pool.name(name).parse().map_err(|_| Exception::Type("character", term))
            }
            _ if term.is_integer() => {
                let code = term.as_small().and_then(|code| u32::try_from(code).ok());
                code.and_then(char::from_u32).ok_or(Exception::Representation("character_code"))
            }
            _ => Err(Exception::Type("character", term)),
        }
    }

    pub fn character_term(&mut self, character: char, form: Form) -> Cell {
        if form == Form::Codes {
            Cell::count(character as usize)
        } else {
            self.atom(character.encode_utf8(&mut [0; 4]))
        }
    }

    pub fn text_term(&mut self, text: &str, form: Form) -> Cell {
        match form {
            Form::Atom => self.atom(text),
            Form::String => Cell::text(self.pool.symbol(text)),
            Form::Chars | Form::Codes => {
                let elements: Vec<_> =
                    text.chars().map(|character| self.character_term(character, form)).collect();
                self.list(&elements, Cell::NIL)
            }
        }
    }

    /// Gives a variable a text. An atomic term that is there already has to have that text, whatever its type.
    pub fn unify_text(&mut self, term: Cell, text: &str, form: Form) -> Outcome {
        let term = self.store.resolve(term);
        if matches!(form, Form::Atom | Form::String) && !term.is_variable() {
            return Ok(self.atomic_text(term).is_ok_and(|own| own == text));
        }
        let value = self.text_term(text, form);
        self.unify(term, value)
    }

    /// The form and the argument of `atom(A)`, `string(S)`, `chars(Cs)` or `codes(Cs)`.
    pub fn text_sink(&self, sink: Cell) -> Result<(Form, Cell), Exception> {
        match self.store.parts(self.pool, sink) {
            Some((functor, &[result])) if let Ok(form) = self.pool.name(functor.name()).parse() => {
                Ok((form, result))
            }
            _ if sink.is_variable() => Err(Exception::Instantiation),
            _ => Err(Exception::Domain("output_sink", sink)),
        }
    }

    /// The number that a text spells, with a sign at most.
    pub fn spelt_number(&mut self, text: &str) -> Option<Cell> {
        literal::signed_number(text).map(|value| self.pool.rational(value))
    }

    /// A length or a position, or nothing for a variable.
    pub fn optional_count(&self, term: Cell) -> Result<Option<usize>, Exception> {
        if self.store.resolve(term).is_variable() {
            return Ok(None);
        }
        usize::try_from(self.integer(term)?)
            .map(Some)
            .map_err(|_| Exception::Domain("not_less_than_zero", term))
    }
}
