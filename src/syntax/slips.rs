//! Mistakes that the grammar would accept, or would report misleadingly: a mistyped `:-`, a negation from
//! another language, and a file in the other dialect.

use super::ast::Operator;
use super::{Diagnostic, Dialect, Directive, Lexeme, Operators, Source, Span, Token};

/// What people write for `:-`. With no space after them, `;-` and `: -` start a classical negation.
const NECKS: [&str; 13] =
    ["<--", "<-", "<=", "::-", ":=", ":_", "-:", ":–", ":—", ":−", ";- ", ": - ", "if "];

pub const FOR_CLINGO: &str = "if this file is for clingo, name it `.lp` or pass `--dialect asp`";
pub const FOR_PROLOG: &str = "if this file is for Prolog, name it `.pl` or pass `--dialect prolog`";

/// It takes the tokens before their roles are settled. What the program has declared as an operator is no slip.
pub fn find(source: &Source, operators: &Operators, tokens: &[Lexeme]) -> Option<Diagnostic> {
    let is_declared = |lexeme: &Lexeme| operators.entry(source.slice(lexeme.span)).is_declared();
    let slip = [mistyped_neck, foreign_negation].into_iter().find_map(|check| check(source, tokens));
    slip.filter(|_| source.dialect == Dialect::Asp || !tokens.iter().any(is_declared))
        .or_else(|| foreign_comment(source, tokens))
}

/// The tokens outside all brackets, with their places in the statement.
fn outermost(tokens: &[Lexeme]) -> impl Iterator<Item = (usize, Lexeme)> {
    let mut depth = 0;
    tokens.iter().copied().enumerate().filter(move |(_, lexeme)| {
        depth += match lexeme.token {
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace => 1,
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                return {
                    depth -= 1;
                    false
                };
            }
            _ => 0,
        };
        depth == 0
    })
}

/// A statement that starts with an atom, goes on with something like `:-`, and has no real one.
fn mistyped_neck(source: &Source, tokens: &[Lexeme]) -> Option<Diagnostic> {
    let mut outer = outermost(tokens).skip_while(|it| it.1.token == Token::Sign(Operator::Minus));
    let ((head, _), (at, next)) = (outer.next().filter(|it| it.1.token == Token::Name)?, outer.next()?);
    if matches!(next.token, Token::If | Token::Stop) || outer.any(|it| it.1.token == Token::If) {
        return None;
    }
    let rest = source.slice(Span { end: source.end().end, ..next.span });
    // `n <= 5.` may be a test of a constant.
    let neck =
        NECKS.into_iter().find(|&neck| rest.starts_with(neck) && (neck != "<=" || at > head + 1))?.trim();
    let span = Span { end: next.span.start + neck.len() as u32, ..next.span };
    Some(
        Diagnostic::error(format!("expected `:-`, found `{neck}`"))
            .at(span)
            .help("a rule is written `head :- body.`"),
    )
}

/// `!p`, or `~p` in a body that has no arithmetic.
fn foreign_negation(source: &Source, tokens: &[Lexeme]) -> Option<Diagnostic> {
    let is_sign = |lexeme: &Lexeme| match lexeme.token {
        Token::Symbol => source.slice(lexeme.span) == "!",
        Token::Complement(Operator::Tilde) => !tokens.iter().any(|it| {
            matches!(it.token, Token::Relation(_) | Token::OpenBrace) || source.slice(it.span) == "is"
        }),
        _ => false,
    };
    let is_negation = |at: usize| {
        matches!(tokens[at - 1].token, Token::If | Token::Comma)
            && tokens.get(at + 1).is_some_and(|it| it.token == Token::Name)
    };
    let (_, sign) = outermost(tokens).skip(1).find(|(at, lexeme)| is_sign(lexeme) && is_negation(*at))?;
    let error = Diagnostic::error(format!("`{}` is not a negation", source.slice(sign.span))).at(sign.span);
    Some(error.help("write `not p` for default negation, or `-p` for classical negation"))
}

/// The end of a block comment of clingo's, of which Prolog has passed over only the first line.
fn foreign_comment(source: &Source, tokens: &[Lexeme]) -> Option<Diagnostic> {
    let closes_comment = |lexeme: &&Lexeme| {
        let (before, after) = source.text.split_at((lexeme.span.start - source.start) as usize);
        after.starts_with("*%") && before.contains("%*")
    };
    let star = tokens.iter().take_while(|_| source.dialect == Dialect::Prolog).find(closes_comment)?;
    Some(Diagnostic::error("the Prolog dialect has no `%* *%` comments").at(star.span).help(FOR_CLINGO))
}

/// Gathers the signs that a source was written for the other dialect. Each dialect accepts most of the other,
/// so that matters only if the source also has something that the two read differently.
#[derive(Default)]
pub struct DialectHints {
    foreign: Option<Span>,
    ambiguous: Option<(Span, &'static str)>,
}

impl DialectHints {
    pub fn listen(&mut self, source: &Source, tokens: &[Lexeme]) {
        if self.foreign.is_none() {
            self.foreign = tokens.iter().find(|&&lexeme| is_foreign(source, lexeme)).map(|it| it.span);
        }
        if self.ambiguous.is_none() {
            self.ambiguous = ambiguity(source.dialect, tokens);
        }
    }

    pub fn warning(&self, dialect: Dialect) -> Option<Diagnostic> {
        let (foreign, (ambiguous, reading)) = self.foreign.zip(self.ambiguous)?;
        let (own, other, remedy) = match dialect {
            Dialect::Asp => ("ASP", "Prolog", FOR_PROLOG),
            Dialect::Prolog => ("Prolog", "clingo", FOR_CLINGO),
        };
        let warning =
            Diagnostic::warning(format!("this is read in the {own} dialect, but may be meant for {other}"));
        let warning = warning.label(ambiguous, reading).label(foreign, format!("{other} writes this"));
        Some(warning.help(remedy))
    }
}

fn is_foreign(source: &Source, Lexeme { token, span }: Lexeme) -> bool {
    match (source.dialect, token) {
        (Dialect::Asp, Token::Relation(Operator::Is) | Token::Unprovable | Token::Query) => true,
        (Dialect::Asp, Token::Name) => source.slice(span) == "use_module",
        (Dialect::Asp, Token::Relation(_)) => matches!(source.slice(span), "=<" | "\\=" | "=:=" | "=\\="),
        (Dialect::Prolog, Token::OpenBrace | Token::WeakIf | Token::Directive(Directive::Const)) => true,
        (Dialect::Prolog, _) => {
            token.operator().is_some() && matches!(source.slice(span), "!=" | "<=" | "..")
        }
        _ => false,
    }
}

fn ambiguity(dialect: Dialect, tokens: &[Lexeme]) -> Option<(Span, &'static str)> {
    let has = |wanted: fn(Token) -> bool| tokens.iter().any(|lexeme| wanted(lexeme.token));
    if dialect == Dialect::Asp {
        // After a conditional literal, `;` is the only way to go on.
        let body = outermost(tokens).map(|it| it.1).skip_while(|it| it.token != Token::If);
        let semicolon =
            body.take_while(|it| it.token != Token::Colon).find(|it| it.token == Token::Semicolon)?;
        return Some((semicolon.span, "this is a conjunction, not a disjunction"));
    }
    let plus = tokens
        .windows(2)
        .find(|pair| (pair[0].token.operator(), pair[1].token) == (Some(Operator::Plus), Token::Number))?;
    let is_evaluated = has(|token| {
        token
            .operator()
            .is_some_and(|it| it.is_relation() && it != Operator::Equal || it == Operator::Interval)
    });
    (!is_evaluated).then_some((plus[0].span, "this makes a structure, not a number"))
}
