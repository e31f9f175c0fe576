//! Where a source names each predicate, constant and variable, for an editor.
//!
//! This needs no loaded program, so it works on a text with errors. A statement that does not parse is judged by its
//! tokens alone.

mod guess;
mod walk;

use super::{Indicator, Operators, Parser, Source, Span, literal};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Entity {
    Predicate(Indicator),
    /// An atom where a term stands.
    Constant(String),
    /// With the offset of its statement.
    Variable(String, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// The head of a rule, or a directive that gives a predicate instances or a constant its value.
    Definition,
    /// `#defined`, or `:- dynamic`.
    Declaration,
    /// The literal of a `#pred`.
    Template,
    Use,
}

#[derive(Clone, Debug)]
pub struct Occurrence {
    pub entity: Entity,
    pub role: Role,
    /// The name alone, with its quotes.
    pub name: Span,
    pub statement: Span,
}

#[derive(Default)]
pub struct Occurrences {
    /// In the order of the text.
    pub all: Vec<Occurrence>,
    /// The statements that do not parse. Their occurrences are guesses.
    pub broken: Vec<Span>,
}

impl Entity {
    pub fn name(&self) -> &str {
        match self {
            Self::Predicate(Indicator { name, .. }) | Self::Constant(name) | Self::Variable(name, _) => name,
        }
    }

    /// Whether the two have to keep one name. `p` and `-p` do, since they exclude each other.
    pub fn is_linked_to(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Predicate(one), Self::Predicate(other)) => {
                one.arity == other.arity && one.name == other.name
            }
            _ => self == other,
        }
    }
}

impl Occurrences {
    pub fn of(source: &Source, operators: &Operators) -> Self {
        let (mut parser, mut found) = (Parser::new(source).with_operators(operators), Self::default());
        while let Some(statement) = parser.next_tree() {
            let first = found.all.len();
            match statement {
                Ok((ast, form, span)) => walk::statement(source, ast, form, span, &mut found.all),
                Err(_) => {
                    if let tokens @ ([one, .., other] | [one @ other]) = parser.latest_tokens() {
                        found.broken.push(one.span.to(other.span));
                        guess::statement(source, tokens, one.span.to(other.span), &mut found.all);
                    }
                }
            }
            found.all[first..].sort_by_key(|occurrence| occurrence.name);
        }
        found
    }

    /// The one whose name holds an offset, or ends there.
    pub fn at(&self, offset: u32) -> Option<&Occurrence> {
        let after = self.all.partition_point(|occurrence| occurrence.name.start <= offset);
        self.all[..after].last().filter(|occurrence| offset <= occurrence.name.end)
    }
}

/// A name without its quotes.
fn spelling(source: &Source, name: Span) -> String {
    let text = source.slice(name);
    let unquoted = text.starts_with('\'').then(|| literal::unquote(text).ok()).flatten();
    unquoted.map_or_else(|| text.into(), Into::into)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Dialect;

    /// The predicates of a text, with `!` after those that it defines.
    fn predicates(text: &str, dialect: Dialect) -> String {
        let found = Occurrences::of(&Source::verbatim(text, dialect), &Operators::default());
        let word = |occurrence: &Occurrence| match &occurrence.entity {
            Entity::Predicate(indicator) => {
                Some(format!("{indicator}{}", if occurrence.role == Role::Definition { "!" } else { "" }))
            }
            _ => None,
        };
        found.all.iter().filter_map(word).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn tells_predicates_from_terms_in_the_asp_dialect() {
        for (text, expected) in [
            ("p(f(a)) :- q(g), not -r(1), s(X) < t.", "p/1! q/1 -r/1"),
            ("1 { a(X) : b(X); c } n :- d. e | f : g.", "a/1! b/1 c/0! d/0 e/0! f/0! g/0"),
            (":- 2 < #sum { w(X),k : p(X) }, { q : r }, s : t.", "p/1 q/0 r/0 s/0 t/0"),
            ("#count { k : p(X) : q(X) } = 1. p(1;2,3).", "p/1! q/1 p/1! p/2!"),
            (":~ p(X). [w(X)@1] #minimize { c(X) : q(X) }.", "p/1 q/1"),
            ("#show p/1. #show -q/2. #show t(X) : r(X). #const n = m.", "p/1 -q/2 r/1"),
            ("#external e(X) : d(X). #heuristic h : g. [1,true] #edge (a,b) : c.", "e/1! d/1 h/0 g/0 c/0"),
        ] {
            assert_eq!(predicates(text, Dialect::Asp), expected, "{text}");
        }
    }

    #[test]
    fn follows_goals_into_arguments_in_the_prolog_dialect() {
        for (text, expected) in [
            ("p :- findall(f(X), (q(X), \\+ r), g).", "p/0! findall/3 q/1 r/0"),
            ("p :- maplist(q(a), X, Y), setof(Z, W^r(W,Z), _).", "p/0! maplist/3 q/3 setof/3 r/2"),
            ("s --> np, [a], { ok }, \"b\". ?- phrase(s, _).", "s/2! np/2 ok/0 phrase/2 s/2"),
            (
                ":- table 'a b'/1, c//0. #pred not d(X) :: 'x'. #abducible e/1, f(_).",
                "a b/1 c/2 d/1 e/1! f/1!",
            ),
        ] {
            assert_eq!(predicates(text, Dialect::Prolog), expected, "{text}");
        }
    }

    #[test]
    fn guesses_in_a_statement_with_an_error() {
        assert_eq!(predicates("p(X,f(a,b)) :- q(X),, not r. s.", Dialect::Asp), "p/2! q/1 r/0 s/0!");
    }
}
