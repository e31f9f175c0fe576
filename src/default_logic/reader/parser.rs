//! Parses a source one statement at a time, and turns syntax errors into diagnostics.

use lalrpop_util::ParseError;
use logos::{Lexer, Logos};

use super::grammar::StatementParser;
use super::token::Token;
use super::{Part, Statement};
use crate::default_logic::formula::{Formula, Formulas};
use crate::syntax::{Diagnostic, Source, Span};

/// The most characters of the user's text that a message quotes.
const QUOTED_LENGTH: usize = 30;

type Lexeme<'a> = (u32, Token<'a>, u32);

fn span(&(start, _, end): &Lexeme) -> Span {
    Span { start, end }
}

pub struct Parser<'a> {
    source: &'a Source,
    lexer: Lexer<'a, Token<'a>>,
    /// The tokens of the latest statement.
    tokens: Vec<Lexeme<'a>>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, lexer: Token::lexer(&source.text), tokens: Vec::new() }
    }

    /// Gathers the tokens up to the end of the next statement. False if there are none.
    fn advance(&mut self) -> bool {
        self.tokens.clear();
        while let Some(token) = self.lexer.next() {
            let (token, range) = (token.unwrap_or(Token::Stray), self.lexer.span());
            if token == Token::Semicolon && self.tokens.is_empty() {
                continue;
            }
            let [start, end] = [range.start, range.end].map(|offset| self.source.start + offset as u32);
            self.tokens.push((start, token, end));
            if matches!(token, Token::Semicolon | Token::File(_)) {
                break;
            }
        }
        !self.tokens.is_empty()
    }

    /// The next statement. After an error, parsing resumes after the next semicolon.
    pub fn statement(&mut self, formulas: &mut Formulas) -> Option<Result<(Statement, Span), Diagnostic>> {
        self.advance().then(|| self.parse(formulas))
    }

    /// Reads the whole source as one formula, whose semicolon may be left out.
    pub fn formula(mut self, formulas: &mut Formulas) -> Result<Formula, Diagnostic> {
        if !self.advance() {
            return Err(Diagnostic::error("the formula is empty"));
        }
        if self.tokens.last().is_some_and(|last| last.1 != Token::Semicolon) {
            let end = self.source.end().end;
            self.tokens.push((end, Token::Semicolon, end));
        }
        match self.parse(formulas)? {
            _ if self.advance() => {
                Err(Diagnostic::error("there is more text after the formula").at(span(&self.tokens[0])))
            }
            (Statement::Fact(formula), _) => Ok(formula),
            (_, span) => Err(Diagnostic::error("expected a formula").at(span)),
        }
    }

    fn parse(&self, formulas: &mut Formulas) -> Result<(Statement, Span), Diagnostic> {
        let whole = span(&self.tokens[0]).to(span(&self.tokens[self.tokens.len() - 1]));
        let statement = match self.tokens[..] {
            [(_, Token::Atom("w" | "W"), _), (_, Token::File(name), _)] => {
                Statement::File(Part::Facts, name.to_owned())
            }
            [(_, Token::Atom("d" | "D"), _), (_, Token::File(name), _)] => {
                Statement::File(Part::Defaults, name.to_owned())
            }
            _ => StatementParser::new()
                .parse(formulas, self.tokens.iter().copied())
                .map_err(|error| self.explain(error))?,
        };
        Ok((statement, whole))
    }

    fn explain(&self, error: ParseError<u32, Token, &str>) -> Diagnostic {
        let (start, expected) = match error {
            ParseError::UnrecognizedToken { token: (start, ..), expected } => (start, expected),
            ParseError::UnrecognizedEof { expected, .. } => (u32::MAX, expected),
            _ => (u32::MAX, Vec::new()),
        };
        let (before, rest) = self.tokens.split_at(self.tokens.partition_point(|token| token.0 < start));
        let expects = |terminal: &str| expected.iter().any(|name| name.trim_matches('"') == terminal);
        let wanted = match ["atom", ")", "->", ";"].into_iter().find(|terminal| expects(terminal)) {
            Some("atom") => "a formula",
            Some(")") => "a connective or `)`",
            Some("->") => "a connective, `,` or `->`",
            _ => "a connective or `;`",
        };
        let previous = before.last().map_or_else(|| self.source.end(), span);
        let Some(found) = rest.first().filter(|found| found.0 < found.2) else {
            return Diagnostic::error(format!("expected {wanted}, but the text ends"))
                .label(previous, "after this");
        };
        if expects(";") && self.source.slice(Span { start: previous.end, end: found.0 }).contains('\n') {
            return Diagnostic::error("a semicolon is missing").label(previous, "expected `;` after this");
        }
        let text = if let Token::File(_) = found.1 { "=" } else { self.source.slice(span(found)) };
        let quoted: String = text.chars().take(QUOTED_LENGTH).collect();
        let mut error = Diagnostic::error(format!("expected {wanted}, found `{quoted}`")).at(span(found));
        error.help = advice(text).map(str::to_owned);
        error
    }
}

fn advice(found: &str) -> Option<&'static str> {
    Some(match found {
        "&" | "," | "and" => "conjunction is `&&`",
        "|" | "or" => "disjunction is `||`",
        "~" | "-" => "negation is `!`",
        "->" | "→" => "implication is `=>`; a default is `prerequisite : justifications -> consequent;`",
        "=" => "equivalence is `<=>`; a file is named by `w = NAME` or `d = NAME`",
        "." => "a statement ends with `;`",
        _ => return None,
    })
}
