//! Reads facts such as `arc(1,b,"c").` straight from the bytes.
//!
//! Large files are made of these, and the lexer and the grammar cost several times as much. Anything
//! unusual is left to them, so this may miss a fact but never reads one differently.

use super::{Lexeme, Span, Token};

/// The most digits that surely make a one-word integer.
const MAX_DIGITS: usize = 17;

#[derive(Clone, Copy)]
pub enum Argument {
    Integer(i64),
    /// The digits of a decimal, and how many of them follow its point.
    Decimal(i64, u32),
    /// The name and the arguments of a compound of three integers, as a date is.
    Triple(Span, [i32; 3]),
    /// A name, a quoted atom or a string.
    Word(Lexeme),
}

/// A fact whose arguments are all constants or dates.
#[derive(Default)]
pub struct FlatFact {
    pub name: Span,
    pub arguments: Vec<Argument>,
}

struct Cursor<'a> {
    text: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    #[inline]
    fn peek(&self, ahead: usize) -> u8 {
        self.text.get(self.at + ahead).copied().unwrap_or(0)
    }

    #[inline]
    fn skip(&mut self, wanted: impl Fn(u8) -> bool) {
        while self.text.get(self.at).is_some_and(|&byte| wanted(byte)) {
            self.at += 1;
        }
    }

    #[inline]
    fn take(&mut self, byte: u8) -> Option<()> {
        (self.peek(0) == byte).then(|| self.at += 1)
    }

    /// White space and line comments.
    #[inline]
    fn layout(&mut self) {
        self.skip(|byte| byte.is_ascii_whitespace());
        while self.peek(0) == b'%' && self.peek(1) != b'*' {
            self.skip(|byte| byte != b'\n');
            self.skip(|byte| byte.is_ascii_whitespace());
        }
    }

    #[inline]
    fn name(&mut self) -> Option<Token> {
        let start = self.at;
        self.peek(0)
            .is_ascii_lowercase()
            .then(|| self.skip(|byte| byte.is_ascii_alphanumeric() || byte == b'_'))?;
        (&self.text[start..self.at] != b"not").then_some(Token::Name)
    }

    #[inline]
    fn integer(&mut self) -> Option<i64> {
        let sign = self.take(b'-').map_or(1, |()| -1);
        let (start, mut value) = (self.at, 0i64);
        while let digit @ 0..=9 = self.peek(0).wrapping_sub(b'0') {
            value = value.wrapping_mul(10).wrapping_add(digit.into());
            self.at += 1;
        }
        (1..=MAX_DIGITS).contains(&(self.at - start)).then(|| sign * value)
    }

    #[inline]
    fn number(&mut self) -> Option<Argument> {
        let (start, whole) = (self.at, self.integer()?);
        if self.take(b'.').is_none() {
            return Some(Argument::Integer(whole));
        }
        let point = self.at;
        let fraction = self.peek(0).is_ascii_digit().then(|| self.integer())??;
        let (places, sign) = ((self.at - point) as u32, if self.text[start] == b'-' { -1 } else { 1 });
        (self.at - start <= MAX_DIGITS)
            .then(|| Argument::Decimal(whole * 10i64.pow(places) + sign * fraction, places))
    }

    /// The arguments of a triple, after its `(`.
    fn triple(&mut self) -> Option<[i32; 3]> {
        let mut field = |end: u8| i32::try_from(self.integer()?).ok().filter(|_| self.take(end).is_some());
        Some([field(b',')?, field(b',')?, field(b')')?])
    }

    fn quoted(&mut self, quote: u8, token: Token) -> Option<Token> {
        self.at += 1;
        self.skip(|byte| byte != quote && byte != b'\\' && byte != b'\n');
        self.take(quote).map(|()| token)
    }
}

impl FlatFact {
    /// Reads the fact that some text starts with, if it does, and returns the number of bytes used.
    /// The text starts at `offset`.
    #[inline]
    pub(super) fn read(&mut self, text: &[u8], offset: u32) -> Option<usize> {
        let span = |start: usize, end: usize| Span { start: offset + start as u32, end: offset + end as u32 };
        let mut cursor = Cursor { text, at: 0 };
        cursor.layout();
        let start = cursor.at;
        cursor.name()?;
        self.name = span(start, cursor.at);
        self.arguments.clear();
        cursor.take(b'(')?;
        loop {
            let start = cursor.at;
            let token = match cursor.peek(0) {
                b'0'..=b'9' | b'-' => None,
                b'\'' => Some(cursor.quoted(b'\'', Token::Quoted)?),
                b'"' => Some(cursor.quoted(b'"', Token::String)?),
                _ => Some(cursor.name()?),
            };
            let span = span(start, cursor.at);
            self.arguments.push(match token {
                Some(Token::Name) if cursor.take(b'(').is_some() => Argument::Triple(span, cursor.triple()?),
                Some(token) => Argument::Word(Lexeme { token, span }),
                None => cursor.number()?,
            });
            if cursor.take(b',').is_none() {
                break;
            }
            cursor.skip(|byte| byte == b' ');
        }
        cursor.take(b')')?;
        cursor.take(b'.')?;
        // `..` and `.=.` are operators.
        (!matches!(cursor.peek(0), b'.' | b'=' | b'<' | b'>' | b'\\')).then_some(cursor.at)
    }
}
