//! A question about an askable input, and the replies to it.

use super::{Error, Term, TermKind};
use crate::explain::{BLANK, Writer};
use crate::program::{Atom, Program};
use crate::resolve::{Blank, Input, Statement, Subject};
use crate::syntax::Dialect;
use crate::table::{self, Type};
use crate::term::{Cell, Fractions};

/// An askable input that has not been given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question {
    /// Its variables are the blanks.
    atom: Term,
    literal: String,
    words: String,
    kind: QuestionKind,
    purposes: Vec<String>,
}

/// What a question takes for a reply, besides [`Reply::No`] and [`Reply::DontKnow`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum QuestionKind {
    /// [`Reply::Yes`].
    YesNo,
    /// The one number that fills its blank.
    Number,
    /// The one date that fills its blank.
    Date,
    /// A term for its blank, or a list of terms for several. It may be asked again, for another instance.
    Term,
}

/// A reply to a [`Question`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// The input holds.
    Yes,
    /// It does not hold, whatever is in its blanks.
    No,
    /// It holds with this in its blank.
    Value(Term),
    /// It stays unknown, and is not asked again.
    DontKnow,
}

impl QuestionKind {
    /// `yes_no`, `number`, `date` or `term`.
    pub fn as_str(self) -> &'static str {
        ["yes_no", "number", "date", "term"][self as usize]
    }
}

impl Question {
    pub(crate) fn new(input: &Input, writer: &mut Writer, program: &Program) -> Self {
        let (pool, signature) = (writer.pool(), program[input.atom.predicate].signature);
        let mut sentence = |Atom { predicate, arguments }: &Atom, blank: &str| {
            let mut names = Vec::new();
            for &argument in arguments {
                let is_unknown = |part: Cell| part.has_parameters() || part.has_skolems();
                pool.visit(argument, is_unknown, |part| {
                    names.extend((!part.is_pooled()).then(|| (part, blank.into())))
                });
            }
            let (subject, arguments) = (Subject::Atom(*predicate), arguments.clone());
            writer.sentence(&Statement { subject, negated: false, arguments, constraints: Vec::new(), names })
        };
        let english = sentence(&input.atom, BLANK).english;
        let (kind, words) = match input.blank {
            Blank::None => (QuestionKind::YesNo, format!("Is it true that {english}?")),
            Blank::Number => (QuestionKind::Number, format!("Fill in the number: {english}")),
            Blank::Date => (QuestionKind::Date, format!("Fill in the date: {english}")),
            Blank::Terms => (QuestionKind::Term, format!("Fill in, if there is one: {english}")),
        };
        let arguments = input.atom.arguments.iter().map(|&argument| Term::of_ground(argument, pool));
        let atom = Term::compound(pool.name(signature.name), arguments);
        let atom = if signature.negated { Term::compound("-", [atom]) } else { atom };
        let purposes = input.purposes.iter().filter(|purpose| purpose.predicate != input.atom.predicate);
        let purposes = purposes.map(|purpose| sentence(purpose, "…").english).collect();
        Self { literal: atom.text(Fractions::Decimal), atom, words, kind, purposes }
    }

    /// The input as [`Query::given`](crate::Query::given) takes it, with `_` for each blank: `income(ann,_)`.
    pub fn literal(&self) -> &str {
        &self.literal
    }

    /// The question in English, from the program's `#pred` templates. A blank is `____`.
    pub fn words(&self) -> &str {
        &self.words
    }

    /// What it takes for a reply.
    pub fn kind(&self) -> QuestionKind {
        self.kind
    }

    /// Why it is asked: the conclusions that it bears on in English, from the nearest to the query's.
    pub fn purposes(&self) -> &[String] {
        &self.purposes
    }

    /// The same as a sentence.
    pub fn why(&self) -> String {
        match &self.purposes[..] {
            [] => "The verdict depends on it.".into(),
            purposes => format!("It bears on whether {}.", purposes.join(", and so on whether ")),
        }
    }

    /// Reads a reply as a person types it: `yes`, `no`, `don't know`, `£1,234.50`, `12%`, `5 April 2007` or a name.
    pub fn read_reply(&self, text: &str) -> Result<Reply, Error> {
        let (text, word) = (text.trim(), text.trim().to_lowercase().replace(['\'', '’'], ""));
        let cell = |kind| {
            table::read_cell(text, kind)
                .map_err(Error::unplaced)
                .and_then(|it| Term::parse(&it, Dialect::Prolog))
        };
        Ok(match (self.kind, &*word) {
            (_, "dont know" | "do not know" | "unknown" | "skip") => Reply::DontKnow,
            (_, "no" | "n" | "none") | (QuestionKind::YesNo, "false") => Reply::No,
            (QuestionKind::YesNo, "yes" | "y" | "true") => Reply::Yes,
            (QuestionKind::YesNo, _) => return Err(Error::unplaced("expected yes or no")),
            (_, "" | "yes" | "y") => {
                return Err(Error::unplaced("expected what goes in the blank, or no"));
            }
            (QuestionKind::Number, _)
                if let Ok(ratio) = text.parse::<super::Number>()
                    && text.contains('/') =>
            {
                Reply::Value(ratio.into())
            }
            (QuestionKind::Number, _) => {
                Reply::Value(cell(if text.contains('%') { Type::Percent } else { Type::Money })?)
            }
            (QuestionKind::Date, _) => Reply::Value(cell(Type::Date)?),
            (QuestionKind::Term, _) => {
                let term =
                    |text: &str| Term::parse(text, Dialect::Prolog).ok().filter(|term| term.variables() == 0);
                let value = |text: &str| term(text).unwrap_or_else(|| Term::atom(text.trim()));
                Reply::Value(if self.atom.variables() == 1 {
                    value(text)
                } else {
                    Term::list(text.split(',').map(value))
                })
            }
        })
    }

    /// The literal that a reply asserts.
    pub(super) fn literal_for(&self, reply: &Reply) -> Result<Option<Term>, Error> {
        let values = match (self.kind, reply) {
            (_, Reply::DontKnow) => return Ok(None),
            (_, Reply::No) => return Ok(Some(Term::compound("not", [&self.atom]))),
            (QuestionKind::YesNo, Reply::Yes) => Some(&[][..]),
            (QuestionKind::Number, Reply::Value(value)) => {
                value.as_number().map(|_| std::slice::from_ref(value))
            }
            (QuestionKind::Date, Reply::Value(value)) => value.as_date().map(|_| std::slice::from_ref(value)),
            (QuestionKind::Term, Reply::Value(value)) => match value.kind() {
                TermKind::List(values) if self.atom.variables() > 1 => Some(values),
                _ => Some(std::slice::from_ref(value)),
            },
            _ => None,
        };
        let literal = values
            .filter(|values| values.len() == self.atom.variables())
            .map(|values| self.atom.filled(values));
        literal.map(Some).ok_or_else(|| {
            Error::unplaced(format!("that is no reply to the question about `{}`", self.literal))
        })
    }
}
