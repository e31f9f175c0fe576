//! Writes single names, numbers and quoted texts.

use unicode_normalization::char::is_combining_mark;
use unicode_normalization::is_nfc;

use crate::syntax::symbols::{is_solo_char, is_symbol_char};
use crate::syntax::{Dialect, Operators};

/// Whether a name is a word that needs no quotes.
pub fn is_word(name: &str, dialect: Dialect) -> bool {
    let asp = dialect == Dialect::Asp;
    let mut letters = if asp { name.trim_start_matches('_') } else { name }.chars();
    letters.next().is_some_and(|first| first.is_alphabetic() && !first.is_uppercase())
        && letters.all(|letter| letter.is_alphanumeric() || letter == '_' || asp && letter == '\'')
}

/// Whether Prolog reads a name of symbols as one token. Any but an operator has to keep clear of the full stop,
/// and of the `#` that starts a keyword.
pub fn is_symbolic(name: &str, operators: &Operators) -> bool {
    let is_operator = operators.entry(name).is_operator();
    let mut letters = name.chars();
    match (letters.next(), letters.as_str()) {
        (None, _) | (Some('.'), "") => false,
        (Some('!' | ';'), "") => true,
        (Some(only), "") if is_solo_char(only) => operators.entry(name).is_declared(),
        _ => {
            name.len() < 100
                && name.chars().all(is_symbol_char)
                && !name.contains("/*")
                && (is_operator || !name.contains(['.', '#']))
        }
    }
}

/// Whether two tokens that touch would be read as one.
pub fn would_join(last: char, first: char) -> bool {
    let is_letter = |it: char| it.is_alphanumeric() || it == '_' || it == '\'';
    (is_symbol_char(last) || last == '!') && is_symbol_char(first)
        || is_letter(last) && is_letter(first)
        || last == '#' && (first == '!' || first.is_lowercase())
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
