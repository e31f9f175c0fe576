//! The values of number and quoted tokens.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use logos::Logos;

use super::{Dialect, Token};

/// The largest power of ten that a literal may be written with.
const MAX_EXPONENT: u32 = 100_000;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadLiteral {
    #[error("the exponent of this number is beyond {MAX_EXPONENT}")]
    Exponent,
    #[error("unknown escape `\\{0}`; write a backslash as `\\\\`")]
    Escape(char),
    #[error("this escape is not the code of a character")]
    Code,
    #[error("this is not a number in a base from 2 to 36")]
    Radix,
}

/// The value of a plain decimal integer that is short enough to need no care.
#[inline]
pub fn short_integer(text: &str) -> Option<i64> {
    if text.len() > 17 {
        return None;
    }
    text.bytes().try_fold(0, |value, byte| byte.is_ascii_digit().then(|| value * 10 + i64::from(byte - b'0')))
}

/// The exact value of any number token.
pub fn number(text: &str) -> Result<RBig, BadLiteral> {
    if let Some(magnitude) = text.strip_prefix('-') {
        return number(magnitude).map(|value| -value);
    }
    let digits = |text: &str, radix| UBig::from_str_radix(text, radix).unwrap_or_default();
    Ok(match text.split_at_checked(2) {
        Some(("0x", rest)) => digits(rest, 16).into(),
        Some(("0o", rest)) => digits(rest, 8).into(),
        Some(("0b", rest)) => digits(rest, 2).into(),
        Some(("0'", rest)) => u32::from(unescape(rest, '\'')?.chars().next().unwrap_or_default()).into(),
        _ if let Some((radix, rest)) = text.split_once('\'') => {
            let radix =
                radix.parse().ok().filter(|radix| (2..=36).contains(radix)).ok_or(BadLiteral::Radix)?;
            UBig::from_str_radix(rest, radix).map_err(|_| BadLiteral::Radix)?.into()
        }
        _ => {
            let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
            let exponent = exponent.parse::<i32>().ok().filter(|power| power.unsigned_abs() <= MAX_EXPONENT);
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let shift = i64::from(exponent.ok_or(BadLiteral::Exponent)?) - fraction.len() as i64;
            let value = IBig::from(digits(&format!("{whole}{fraction}"), 10));
            let scale = UBig::from(10u8).pow(shift.unsigned_abs() as usize);
            if shift < 0 { RBig::from_parts(value, scale) } else { (value * scale).into() }
        }
    })
}

/// The value of a text that is one number token, with or without a sign.
pub fn signed_number(text: &str) -> Option<RBig> {
    let magnitude = text.strip_prefix(['-', '+']).unwrap_or(text);
    let mut lexer = Token::lexer_with_extras(magnitude, Dialect::Prolog);
    let is_whole = lexer.next() == Some(Ok(Token::Number)) && lexer.span() == (0..magnitude.len());
    is_whole.then(|| number(text.trim_start_matches('+')).ok())?
}

/// The text that a quoted atom or a string stands for.
pub fn unquote(token: &str) -> Result<std::borrow::Cow<'_, str>, BadLiteral> {
    let (quote, inner) = (char::from(token.as_bytes()[0]), &token[1..token.len() - 1]);
    Ok(if inner.contains(['\\', quote]) { unescape(inner, quote)?.into() } else { inner.into() })
}

fn unescape(mut rest: &str, quote: char) -> Result<String, BadLiteral> {
    let mut text = String::with_capacity(rest.len());
    while let Some(at) = rest.find(['\\', quote]) {
        text.push_str(&rest[..at]);
        let escape = &rest[at + 1..];
        let mut characters = escape.chars();
        let letter = characters.next().ok_or(BadLiteral::Code)?;
        rest = characters.as_str();
        text.push(match letter {
            '\n' => continue,
            'c' => {
                rest = rest.trim_start();
                continue;
            }
            '\\' | '\'' | '"' | '`' => letter,
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            's' => ' ',
            'a' => '\x07',
            'b' => '\x08',
            'v' => '\x0b',
            'f' => '\x0c',
            'e' => '\x1b',
            'u' => code(&mut rest, 16, Some(4))?,
            'U' => code(&mut rest, 16, Some(8))?,
            'x' => code(&mut rest, 16, None)?,
            '0'..='7' => {
                rest = escape;
                code(&mut rest, 8, None)?
            }
            other => return Err(BadLiteral::Escape(other)),
        });
    }
    Ok(text + rest)
}

/// Takes a character's code off the front of a text: so many digits, or all of them and a closing backslash.
fn code(text: &mut &str, radix: u32, length: Option<usize>) -> Result<char, BadLiteral> {
    let end = length.or_else(|| text.find(|digit: char| !digit.is_digit(radix))).unwrap_or(text.len());
    let (digits, rest) = text.split_at_checked(end).ok_or(BadLiteral::Code)?;
    *text = rest.strip_prefix('\\').filter(|_| length.is_none()).unwrap_or(rest);
    u32::from_str_radix(digits, radix).ok().and_then(char::from_u32).ok_or(BadLiteral::Code)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_exact() {
        let cases = [
            ("0.1", "1/10"),
            ("-2.50", "-5/2"),
            ("1e3", "1000"),
            ("25e-2", "1/4"),
            ("0xff", "255"),
            ("0'a", "97"),
        ];
        for (text, value) in cases {
            assert_eq!(number(text).unwrap().to_string(), value);
        }
        assert_eq!(number("1_000").unwrap().to_string(), "1000");
        assert_eq!(number("1e999999999999"), Err(BadLiteral::Exponent));
    }

    #[test]
    fn escapes_are_undone() {
        assert_eq!(unquote(r"'O''Fallon\'s\n\x41\\u00e9'").unwrap(), "O'Fallon's\nAé");
        assert_eq!(unquote(r#""\q""#), Err(BadLiteral::Escape('q')));
    }
}
