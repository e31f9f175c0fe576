//! Terms as values that belong to no program.
//!
//! Each term of the engine has exactly one form here, so equal terms compare equal. Terms may be of any depth, and
//! nothing that walks them recurses.

mod convert;
mod date;
mod export;
mod number;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;
use unicode_normalization::{UnicodeNormalization, is_nfc};

pub use number::Number;

const EMPTY_LIST: &str = "[]";
const LIST_CELL: &str = "[|]";

/// A term: the value of a parameter, of a fact's argument or of a variable in an answer. It is immutable and cheap to
/// clone, and prints in the Prolog dialect.
///
/// A string converts to an atom, and an integer to a number. Accents in names are composed with their letters, as
/// they are in programs.
///
/// ```
/// use coasp::{Term, TermKind};
///
/// let order = Term::compound("order", [Term::atom("Ann Lee"), Term::list([1, 2])]);
/// assert_eq!(order.to_string(), "order('Ann Lee',[1,2])");
/// assert!(matches!(order.kind(), TermKind::Compound("order", [who, _]) if who.as_atom() == Some("Ann Lee")));
/// ```
#[derive(Clone)]
pub struct Term(Form);

/// A term, taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TermKind<'a> {
    /// A symbolic constant, such as `ann` or `'Ann Lee'`.
    Atom(&'a str),
    /// A string in double quotes.
    String(&'a str),
    /// An integer or a fraction.
    Number(&'a Number),
    /// A part of an answer that is still free, by its name.
    Variable(&'a str),
    /// A list that ends in `[]`.
    List(&'a [Term]),
    /// A name with one or more arguments. The name of a tuple is `()`, that of a classical negation is `-`, and that
    /// of a list with another ending, such as `[a|T]`, is `[|]`.
    Compound(&'a str, &'a [Term]),
}

#[derive(Clone)]
enum Form {
    Atom(Arc<str>),
    String(Arc<str>),
    Number(Number),
    Variable(Arc<str>),
    List(Arc<Parts>),
    Compound(Arc<str>, Arc<Parts>),
}

struct Parts(Vec<Term>);

impl Drop for Parts {
    /// Empties each subterm before it is dropped, so that the dropping does not recurse.
    fn drop(&mut self) {
        while let Some(term) = self.0.pop() {
            if let Form::List(parts) | Form::Compound(_, parts) = term.0
                && let Some(mut parts) = Arc::into_inner(parts)
            {
                self.0.append(&mut parts.0);
            }
        }
    }
}

/// A term without its subterms. The sequence of these, in preorder, identifies a term.
#[derive(PartialEq, Eq, Hash)]
enum Node<'a> {
    Atom(&'a str),
    String(&'a str),
    Number(&'a Number),
    Variable(&'a str),
    List(usize),
    Compound(&'a str, usize),
}

fn composed(name: &str) -> Arc<str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect::<String>().into() }
}

impl Term {
    /// The atom with this text, whatever characters it has. `[]` is the empty list.
    pub fn atom(name: &str) -> Self {
        Self::of_name(composed(name))
    }

    /// A string, which is a different term from the atom with the same text.
    pub fn string(contents: &str) -> Self {
        Self(Form::String(composed(contents)))
    }

    /// The list of some terms.
    pub fn list(elements: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self(Form::List(Arc::new(Parts(elements.into_iter().map(Into::into).collect()))))
    }

    /// `name(arguments)`, or the atom if there are none. As in a program, `/` of two integers in lowest terms is a
    /// fraction, and `[|]` of a term and a list is a list.
    pub fn compound(name: &str, arguments: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::of_parts(composed(name), arguments.into_iter().map(Into::into).collect())
    }

    fn of_name(name: Arc<str>) -> Self {
        if &*name == EMPTY_LIST { Self::list(Vec::<Self>::new()) } else { Self(Form::Atom(name)) }
    }

    fn of_parts(name: Arc<str>, arguments: Vec<Self>) -> Self {
        match (&*name, &arguments[..]) {
            (_, []) => Self::of_name(name),
            (LIST_CELL, [head, Self(Form::List(tail))]) => Self::list(std::iter::once(head).chain(&tail.0)),
            ("/", [Self(Form::Number(numerator)), Self(Form::Number(denominator))])
                if let Some(fraction) = Number::ratio(numerator.clone(), denominator.clone())
                    && !fraction.is_integer()
                    && fraction.denominator() == *denominator =>
            {
                fraction.into()
            }
            _ => Self(Form::Compound(name, Arc::new(Parts(arguments)))),
        }
    }

    /// What kind of term it is, with its parts.
    pub fn kind(&self) -> TermKind<'_> {
        match &self.0 {
            Form::Atom(name) => TermKind::Atom(name),
            Form::String(contents) => TermKind::String(contents),
            Form::Number(number) => TermKind::Number(number),
            Form::Variable(name) => TermKind::Variable(name),
            Form::List(elements) => TermKind::List(&elements.0),
            Form::Compound(name, arguments) => TermKind::Compound(name, &arguments.0),
        }
    }

    /// Its name, if it is an atom.
    pub fn as_atom(&self) -> Option<&str> {
        if let Form::Atom(name) = &self.0 { Some(name) } else { None }
    }

    /// Its value, if it is a number.
    pub fn as_number(&self) -> Option<&Number> {
        if let Form::Number(number) = &self.0 { Some(number) } else { None }
    }

    /// The term and all its subterms, in preorder.
    fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        let mut pending = SmallVec::<[_; 8]>::from_elem(self, 1);
        std::iter::from_fn(move || {
            let (node, parts): (_, &[Self]) = match pending.pop()?.kind() {
                TermKind::Atom(name) => (Node::Atom(name), &[]),
                TermKind::String(contents) => (Node::String(contents), &[]),
                TermKind::Number(number) => (Node::Number(number), &[]),
                TermKind::Variable(name) => (Node::Variable(name), &[]),
                TermKind::List(elements) => (Node::List(elements.len()), elements),
                TermKind::Compound(name, arguments) => (Node::Compound(name, arguments.len()), arguments),
            };
            pending.extend(parts.iter().rev());
            Some(node)
        })
    }
}

impl From<&str> for Term {
    fn from(name: &str) -> Self {
        Self::atom(name)
    }
}

impl From<String> for Term {
    fn from(name: String) -> Self {
        Self::atom(&name)
    }
}

impl From<Number> for Term {
    fn from(number: Number) -> Self {
        Self(Form::Number(number))
    }
}

impl From<&Self> for Term {
    fn from(term: &Self) -> Self {
        term.clone()
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.nodes().eq(other.nodes())
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.nodes().for_each(|node| node.hash(hasher));
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
