//! Finds the names that are made of symbols, such as `<=>`, in the Prolog dialect.
//!
//! ISO makes one token of every run of symbols. clingo and s(CASP) programs write `X=-1` and `p:-\+q`, which ISO
//! rejects. So a run is cut into the lexer's tokens if it is no operator and those are an operator and its signs.

use logos::Lexer;

use super::operators::{Fixity, Operators};
use super::token::{Flaw, Token};

pub fn is_symbol_char(character: char) -> bool {
    matches!(
        character,
        '+' | '-' | '*' | '/' | '\\' | '^' | '<' | '>' | '=' | '~' | ':' | '.' | '?' | '@' | '#' | '&' | '$'
    )
}

/// Whether a character beyond ASCII, such as `∧`, may be a name by itself.
pub fn is_solo_char(character: char) -> bool {
    !character.is_ascii()
        && !character.is_alphanumeric()
        && !character.is_whitespace()
        && !character.is_control()
        && !unicode_ident::is_xid_continue(character)
        && !matches!(character, '\u{feff}' | '\u{200b}')
}

/// What precedes a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    StartOfStatement,
    OperandDue,
    OperatorDue,
}

/// The length of the name that starts with the lexer's latest token, unless that token is to stay as it is.
pub fn name_length(
    lexer: &Lexer<Token>,
    token: Token,
    operators: &Operators,
    place: impl Fn() -> Place,
) -> Option<usize> {
    let (first, rest) = (lexer.slice(), &lexer.source()[lexer.span().start..]);
    let letter = first.chars().next()?;
    let is_stray = token == Token::Flaw(Flaw::Character);
    if is_solo_char(letter) {
        let is_atom =
            || place() == Place::OperandDue && lexer.remainder().starts_with(['(', ')', ',', ']', '|']);
        return (is_stray && (operators.entry(first).is_operator() || is_atom())).then_some(first.len());
    }
    if !is_symbol_char(letter) || token == Token::Flaw(Flaw::OpenComment) {
        return None;
    }
    if !first.chars().all(is_symbol_char) {
        // After a declared `#`, a name is no keyword, unless that starts a statement.
        let is_keyword = matches!(token, Token::Directive(_) | Token::Unsupported(_));
        let is_name = matches!(token, Token::Flaw(_)) || is_keyword && place() != Place::StartOfStatement;
        return (is_stray || is_name && operators.entry("#").is_operator()).then_some(1);
    }
    // No operator is longer, and a bound keeps a long run of signs from taking quadratic time.
    const LONGEST: usize = 256;
    let length = rest.bytes().take(LONGEST).take_while(|&byte| is_symbol_char(byte.into())).count();
    let run = &rest[..length];
    let run = run.find("/*").map_or(run, |comment| &run[..comment]);
    if run.len() <= first.len() {
        let is_atom = || {
            token == Token::Stop
                && lexer.remainder().starts_with([',', ')', ']', '|'])
                && place() == Place::OperandDue
        };
        return (is_stray || is_atom()).then_some(first.len());
    }
    if operators.entry(run).is_operator() {
        return Some(run.len());
    }
    let place = place();
    if token == Token::Stop && place != Place::OperandDue
        || place == Place::StartOfStatement && matches!(token, Token::If | Token::Query | Token::WeakIf)
    {
        return None;
    }
    let is = |fixity, name: &str| operators.entry(name).get(fixity).is_some();
    let (mut pieces, start) = (lexer.clone(), lexer.span().start);
    let (mut end, mut has_only_signs) = (lexer.span().end, true);
    let mut next = pieces.next();
    while pieces.span().start == end && end < start + run.len() && pieces.slice().chars().all(is_symbol_char)
    {
        if next == Some(Ok(Token::Stop))
            && pieces.span().end == start + run.len()
            && !pieces.remainder().starts_with(['(', ')', ',', ']', '|'])
        {
            break;
        }
        has_only_signs &= is(Fixity::Prefix, pieces.slice());
        end = pieces.span().end;
        next = pieces.next();
    }
    let is_last = matches!(
        next,
        None | Some(Ok(Token::Stop
            | Token::Comma
            | Token::Bar
            | Token::CloseParen
            | Token::CloseBracket
            | Token::CloseBrace))
    );
    let is_cut = match place {
        _ if end == lexer.span().end => !is_stray,
        Place::OperatorDue => has_only_signs && !is_stray,
        _ => has_only_signs && is(Fixity::Prefix, first) && !is_last,
    };
    (!is_cut).then_some(end - start)
}
