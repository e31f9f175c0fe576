//! Tells clingo's choices and counts from Prolog's curly terms, at the top of a statement of the Prolog dialect.

use super::ast::Operator;
use super::operators::{Definition, Fixity, Meaning};
use super::roles::Text;
use super::token::{Lexeme, Token};

/// Whether the braces that open at `at` are an aggregate. `before` has the settled tokens of their literal.
///
/// They are one if they stand alone or are compared as a number. `T = {…}` could be either. It is a count in
/// a head, beside a constant, and where the braces hold conditions or several elements.
pub fn is_aggregate(text: Text, at: usize, before: &[Lexeme], in_head: bool) -> bool {
    let (mut depth, mut end) = (0, at);
    let (mut has_elements, mut has_data) = (false, false);
    loop {
        match text.token(end) {
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace => depth += 1,
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => depth -= 1,
            Token::Semicolon if depth == 1 => has_elements = true,
            Token::Colon if depth == 1 => {
                let is_value = text.token(end + 1) != Token::Name
                    && matches!(text.token(end + 2), Token::Comma | Token::Semicolon | Token::CloseBrace);
                has_data |= is_value
                    || text.token(end + 1) == Token::OpenBracket
                    || text.token(end - 1) == Token::Variable && text.token(end - 2) == Token::OpenBrace;
                has_elements = true;
            }
            Token::Stop => return true,
            _ => {}
        }
        end += 1;
        if depth == 0 {
            break;
        }
    }
    let counts = |operator: Definition, other: Token| match operator.meaning {
        Meaning::Known(
            Operator::Equal | Operator::NotEqual | Operator::Identical | Operator::NotIdentical,
        ) => in_head || matches!(other, Token::Number | Token::Name) || has_elements && !has_data,
        Meaning::Known(Operator::Less | Operator::LessEqual | Operator::Greater | Operator::GreaterEqual) => {
            true
        }
        Meaning::Known(Operator::ValueEqual | Operator::ValueNotEqual) => true,
        _ => false,
    };
    let left = match *before {
        [.., other, Lexeme { token: Token::Infix(operator), .. }] => Some(counts(operator, other.token)),
        [.., Lexeme { token: Token::Prefix(operator), .. }] if operator.meaning != Meaning::Not => {
            return false;
        }
        _ => None,
    };
    let after_sign = end + 1 + usize::from(matches!(text.token(end + 1), Token::Sign(_)));
    let right = match text.token(end) {
        Token::Comma | Token::Semicolon | Token::Bar | Token::If | Token::Sign(_) => None,
        _ => text.entry(end).get(Fixity::Infix).map(|operator| counts(operator, text.token(after_sign))),
    };
    match (left, right) {
        (Some(left), Some(right)) => left || right,
        _ => left.or(right).unwrap_or(true),
    }
}
