//! Turns a parser error into a diagnostic that says what was expected, in terms of the source.

use lalrpop_util::ParseError;

use super::ast::Operator;
use super::run::Clash;
use super::slips::{FOR_CLINGO, FOR_PROLOG};
use super::token::Flaw;
use super::{Diagnostic, Dialect, Lexeme, Source, Span, Token};

/// The most characters of the user's text that a message quotes.
const QUOTED_LENGTH: usize = 30;

pub fn explain(source: &Source, tokens: &[Lexeme], error: ParseError<u32, Token, Clash>) -> Diagnostic {
    let (at, expected) = match error {
        ParseError::UnrecognizedToken { token: (start, token, _), expected } => {
            (tokens.iter().position(|lexeme| (lexeme.span.start, lexeme.token) == (start, token)), expected)
        }
        ParseError::UnrecognizedEof { expected, .. } => (None, expected),
        ParseError::User { error: Clash(first, second) } => {
            let names = [first, second].map(|span| source.slice(span));
            let error =
                Diagnostic::error(format!("the priorities of `{}` and `{}` clash", names[0], names[1]));
            return error.at(second).label(first, "and here").help("add parentheses");
        }
        _ => (Some(tokens.len() - 1), Vec::new()),
    };
    let (before, rest) = tokens.split_at(at.unwrap_or(tokens.len()));
    let expected: Vec<&str> = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    if let Some(error) = rest.first().and_then(|&found| refuse(source, found)) {
        return error;
    }
    let found = rest.first().filter(|found| found.span.start < found.span.end);
    let Some(previous) = before.last() else {
        let error = unexpected(source, tokens[0], "a rule or a directive");
        return if source.slice(tokens[0].span) == "//" {
            error.help("a comment starts with `%`")
        } else {
            error
        };
    };
    let unclosed = unclosed(before);
    let starts_line = |found: &Lexeme| {
        matches!(found.token, Token::Name | Token::Directive(_) | Token::If | Token::Query)
            && source.slice(Span { start: previous.span.end, end: found.span.start }).contains('\n')
    };
    if expected.contains(&".") && unclosed.is_none() && found.is_none_or(starts_line) {
        let or_comma = if found.is_some() { ", or `,` if the rule goes on" } else { "" };
        return Diagnostic::error("a full stop is missing")
            .label(previous.span, format!("expected `.` after this{or_comma}"));
    }
    let wanted = wanted(&expected, unclosed);
    let mut error = match found {
        Some(&found) => unexpected(source, found, &wanted),
        None => Diagnostic::error(format!("expected {wanted}, but the text ends"))
            .label(previous.span, "after this"),
    };
    if let Some(open) = unclosed.filter(|_| found.is_none_or(|found| found.token == Token::Stop)) {
        error = error.label(open.span, "this is never closed");
    }
    error.help = found.and_then(|found| slip(source, *previous, *found)).map(str::to_owned);
    error
}

fn unexpected(source: &Source, found: Lexeme, wanted: &str) -> Diagnostic {
    let text: String = source.slice(found.span).chars().take(QUOTED_LENGTH).collect();
    Diagnostic::error(format!("expected {wanted}, found `{text}`")).at(found.span)
}

/// The innermost bracket that is still open after some tokens.
fn unclosed(tokens: &[Lexeme]) -> Option<Lexeme> {
    let mut open = Vec::new();
    for &lexeme in tokens {
        match lexeme.token {
            Token::OpenParen | Token::OpenBracket | Token::OpenBrace | Token::OpenCurly => open.push(lexeme),
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => _ = open.pop(),
            _ => {}
        }
    }
    open.pop()
}

/// The likely ones among the terminals that the grammar would have taken.
fn wanted(expected: &[&str], unclosed: Option<Lexeme>) -> String {
    if expected.contains(&"variable") {
        return if unclosed.is_none() && expected.contains(&"not") { "a goal" } else { "a term" }.into();
    }
    let likely: &[&str] = match unclosed.map(|open| open.token) {
        Some(Token::OpenParen) => &[",", ")"],
        Some(Token::OpenBracket) => &[",", "|", "]"],
        Some(Token::OpenCurly) => &["}"],
        Some(_) => &[",", ";", ":", "}"],
        None => &[",", ":-", "."],
    };
    let mut words: Vec<_> = likely.iter().filter(|word| expected.contains(word)).collect();
    if words.is_empty() {
        words.extend(expected.iter().filter(|word| !word.starts_with(char::is_alphabetic)));
    }
    let words: Vec<_> = words.iter().map(|word| format!("`{word}`")).collect();
    match words.split_last() {
        None => "the end of the statement".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}

/// Advice for common mistakes.
fn slip(source: &Source, previous: Lexeme, found: Lexeme) -> Option<&'static str> {
    Some(match (previous.token, found.token) {
        (Token::Variable, Token::OpenParen) => "the name of a predicate or function starts in lower case",
        (Token::Colon, Token::Relation(_)) => "a rule is written `head :- body.`",
        (Token::Comma, Token::Stop) => "remove the last comma",
        _ if previous.token.operator() == Some(Operator::Colon) => FOR_CLINGO,
        (_, Token::If) => "a statement has one `:-`; is the full stop of the one before missing?",
        (_, Token::Or(_)) => "a query is written `?- goal.`",
        (_, Token::Name) if source.slice(found.span) == "and" => "join goals with `,`",
        (Token::Variable, _) if source.slice(previous.span).eq_ignore_ascii_case("not") => {
            "`not` is in lower case"
        }
        (Token::CloseParen, Token::Name) => "is a `,` or a full stop missing before this?",
        (_, Token::Name)
            if source.dialect == Dialect::Prolog && matches!(source.slice(found.span), "in" | "ins") =>
        {
            "domains need `:- use_module(library(clpfd)).`"
        }
        (_, Token::Name | Token::Symbol) if source.dialect == Dialect::Prolog => {
            "is a `,` missing? An operator is declared before its use, as in `:- op(700, xfx, likes).`"
        }
        _ => return None,
    })
}

/// The error for a token that no statement may hold.
fn refuse(source: &Source, Lexeme { token, span }: Lexeme) -> Option<Diagnostic> {
    let text = source.slice(span);
    let flaw = match token {
        Token::Unsupported(feature) => {
            let text = if text.starts_with("#script") { "#script" } else { text };
            return Some(feature.at(Span { end: span.start + text.len() as u32, ..span }, text));
        }
        Token::Symbol if source.dialect == Dialect::Asp => {
            return Some(
                Diagnostic::error(format!("`{text}` needs the Prolog dialect")).at(span).help(FOR_PROLOG),
            );
        }
        Token::Flaw(flaw) => flaw,
        _ => return None,
    };
    let error = |message: &str| Diagnostic::error(message).at(span);
    Some(match flaw {
        Flaw::Character => stray(text.chars().next().unwrap_or_default(), span),
        Flaw::Directive => error(&format!("unknown directive `{text}`")).help("a comment starts with `%`"),
        Flaw::OpenComment => {
            Diagnostic::error("this comment is never closed").at(Span { end: span.start + 2, ..span }).help(
                if text.starts_with('%') { "`%*` opens a comment up to `*%`; if this file is for Prolog, name it `.pl` or pass `--dialect prolog`" } else { "close it with `*/`" },
            )
        }
        Flaw::OpenQuote => error("this quote is not closed on its line").help("write a line break as `\\n`"),
        Flaw::InnerStop => error("a full stop inside a name").help("put a space after it, or quote the name"),
        Flaw::Arrow => error("`=>` is no comparison, and rules with single-sided unification are not supported").help("compare with `>=`; a rule is `head :- body.`"),
    })
}

fn stray(character: char, span: Span) -> Diagnostic {
    let (shown, code) = (character.escape_debug(), character as u32);
    let error = Diagnostic::error(format!("unexpected character `{shown}` (U+{code:04X})")).at(span);
    let replacement = match character {
        '‘' | '’' | '`' | '´' => "'",
        '“' | '”' | '„' => "\"",
        '–' | '—' => "-",
        '∧' | '，' => ",",
        '∨' => ";",
        '×' => "*",
        '…' => "..",
        '。' => ".",
        '（' => "(",
        '）' => ")",
        _ => return error,
    };
    error.help(format!("write `{replacement}` in its place"))
}
