//! The tokens of a default theory.

use logos::{Lexer, Logos};

/// In characters. The bound keeps a run of unclosed parentheses from taking quadratic time.
const LONGEST_ARGUMENTS: usize = 1000;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\r\x0b\x0c\x1a\u{a0}\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub enum Token<'text> {
    #[regex(r"[A-Za-z0-9_]|[^\x00-\xa0¬∧∨⇒⊃⇔↔≡\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]", atom)]
    Atom(&'text str),
    #[token("!")]
    #[token("¬")]
    Not,
    #[token("&&")]
    #[token("∧")]
    And,
    #[token("||")]
    #[token("∨")]
    Or,
    #[token("=>")]
    #[regex("[⇒⊃]")]
    Implies,
    #[token("<=>")]
    #[regex("[⇔↔≡]")]
    Iff,
    #[token("->")]
    Arrow,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    /// `=` and the rest of its line, which names a file.
    #[token("=", file_name)]
    File(&'text str),
    /// Text that is no token.
    Stray,
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '\'' || unicode_ident::is_xid_continue(character)
}

/// A name, and its arguments if they follow at once: `edge(a,f(1))`.
fn atom<'text>(lexer: &mut Lexer<'text, Token<'text>>) -> Option<&'text str> {
    if !lexer.slice().starts_with(is_in_name) {
        return None;
    }
    let rest = lexer.remainder();
    lexer.bump(rest.find(|character| !is_in_name(character)).unwrap_or(rest.len()));
    lexer.bump(arguments_length(lexer.remainder()).unwrap_or(0));
    Some(lexer.slice())
}

fn arguments_length(text: &str) -> Option<usize> {
    let (mut depth, inside) = (1, text.strip_prefix('(')?);
    for (at, character) in inside.char_indices().take(LONGEST_ARGUMENTS) {
        match character {
            '(' => depth += 1,
            ')' if depth == 1 => return Some(at + 2),
            ')' => depth -= 1,
            ' ' if inside[..at].ends_with(is_in_name)
                && inside[at..].trim_start().starts_with(is_in_name) =>
            {
                break;
            }
            ',' | ' ' | '-' => {}
            _ if is_in_name(character) => {}
            _ => break,
        }
    }
    None
}

fn file_name<'text>(lexer: &mut Lexer<'text, Token<'text>>) -> &'text str {
    let rest = lexer.remainder();
    let name = &rest[..rest.find(['\n', '%', ';']).unwrap_or(rest.len())];
    lexer.bump(name.len());
    name.trim().trim_matches('"')
}
