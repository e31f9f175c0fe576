//! The tokens of both dialects, and the lexer that finds them without regard to their neighbours.

use logos::{Filter, Lexer, Logos};

use super::ast::{Function, Operator};
use super::operators::{Definition, Meaning};
use super::{Dialect, Span, Unsupported};

/// A token and its place.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

/// A statement that starts with a keyword: `#name …`, or `:- name …` as in Prolog.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    Const,
    Show,
    Include,
    Table,
    Coinductive,
    Defined,
    Abducible,
    Askable,
    Input,
    /// `#pred`.
    Template,
    Program,
    /// `#include <incmode>`.
    Incmode,
    External,
    Heuristic,
    Project,
    Edge,
    Initialization,
    StyleCheck,
    /// `:- op(…)`, or several of them.
    Operator,
    /// `:- module(Name, Exports)`, of which only the operators matter.
    Module,
    /// `:- use_module(library(…))`.
    Import,
    /// `:- set_prolog_flag(Flag, Value)`.
    Flag,
    /// One that prepares a Prolog system, and means nothing here.
    SetUp,
}

impl Directive {
    /// Whether a colon may open a body in it.
    pub(super) fn has_body(self) -> bool {
        matches!(self, Self::Show | Self::External | Self::Heuristic | Self::Project | Self::Edge)
    }
}

/// Text that is no token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Character,
    Directive,
    OpenComment,
    OpenQuote,
    /// A full stop between two letters, which Prolog does not take for the end of a clause.
    InnerStop,
    /// `=>`.
    Arrow,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(extras = Dialect)]
#[logos(skip r"[ \t\n\r\x0b\x0c\x1a]+")]
pub enum Token {
    #[regex(r"[a-z][A-Za-z0-9_']*")]
    Name,
    #[regex(r"[A-Z_][A-Za-z0-9_']*")]
    Variable,
    #[regex(r"[0-9]+")]
    #[regex(r"[0-9]+(_[0-9]+)+")]
    #[regex(r"[0-9]+\.[0-9]+")]
    #[regex(r"[0-9]+(\.[0-9]+)?[eE][+-]?[0-9]+")]
    #[regex(r"0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+")]
    #[regex(r"0'([ -&(-\[\]-~]|[^\x00-\x7f]|''|\\[ -/8-~])")]
    #[regex(r"0'\\((x[0-9a-fA-F]+|[0-7]+)\\?|[uU][0-9a-fA-F]+)")]
    #[regex(r"[1-9][0-9]?'[0-9a-zA-Z]+")]
    Number,
    Quoted,
    String,
    /// A text in back quotes.
    Codes,
    /// A name of the Prolog dialect that is made of symbols, and has no token of its own.
    #[regex(r"!|\*?->|-->|=\.\.")]
    Symbol,
    #[regex("#inf(imum)?")]
    Infimum,
    #[regex("#sup(remum)?")]
    Supremum,
    #[token("#true", |_| true)]
    #[token("#false", |_| false)]
    Truth(bool),
    #[token("#count", |_| Function::Count)]
    #[token("#sum", |_| Function::Sum)]
    #[token("#sum+", |_| Function::SumPositive)]
    #[token("#min", |_| Function::Min)]
    #[token("#max", |_| Function::Max)]
    Function(Function),
    /// Holds whether it maximises.
    #[regex("#minimi[sz]e", |_| false)]
    #[regex("#maximi[sz]e", |_| true)]
    Optimize(bool),
    Directive(Directive),
    Not,
    #[token("\\+")]
    Unprovable,
    #[token("=", |_| Operator::Equal)]
    #[token("==", |_| Operator::Identical)]
    #[regex(r"\\=|!=|<>", |_| Operator::NotEqual)]
    #[token("\\==", |_| Operator::NotIdentical)]
    #[token("<", |_| Operator::Less)]
    #[regex("<=|=<", |_| Operator::LessEqual)]
    #[token(">", |_| Operator::Greater)]
    #[token(">=", |_| Operator::GreaterEqual)]
    #[token("=:=", |_| Operator::ValueEqual)]
    #[token("=\\=", |_| Operator::ValueNotEqual)]
    #[token("@<", |_| Operator::Before)]
    #[token("@=<", |_| Operator::NotAfter)]
    #[token("@>", |_| Operator::After)]
    #[token("@>=", |_| Operator::NotBefore)]
    #[regex(r"#=|\.=\.", |_| Operator::LinearEqual)]
    #[regex(r"#<>|#\\=|\.<>\.|\.\\=\.", |_| Operator::LinearNotEqual)]
    #[regex(r"#<|\.<\.", |_| Operator::LinearLess)]
    #[regex(r"#=<|\.=<\.", |_| Operator::LinearLessEqual)]
    #[regex(r"#>|\.>\.", |_| Operator::LinearGreater)]
    #[regex(r"#>=|\.>=\.", |_| Operator::LinearGreaterEqual)]
    Relation(Operator),
    #[token("..", |_| Operator::Interval)]
    Interval(Operator),
    #[token("^", |_| Operator::Caret)]
    Xor(Operator),
    #[token("?", |_| Operator::Question)]
    Or(Operator),
    #[token("&", |_| Operator::Ampersand)]
    And(Operator),
    #[token("+", |_| Operator::Plus)]
    #[token("-", |_| Operator::Minus)]
    Sign(Operator),
    #[token("/\\", |_| Operator::Wedge)]
    #[token("\\/", |_| Operator::Vee)]
    Additive(Operator),
    #[token("*", |_| Operator::Star)]
    #[token("/", |_| Operator::Slash)]
    #[token("//", |_| Operator::SlashSlash)]
    #[token("\\", |_| Operator::Backslash)]
    #[token("<<", |_| Operator::ShiftLeft)]
    #[token(">>", |_| Operator::ShiftRight)]
    Multiplicative(Operator),
    #[token("**", |_| Operator::StarStar)]
    Power(Operator),
    /// The operators of the Prolog dialect, once their roles are settled.
    Prefix(Definition),
    Infix(Definition),
    Postfix(Definition),
    /// The `-->` of a grammar rule.
    Rewrites,
    /// The brace that opens a curly term.
    OpenCurly,
    #[token("~", |_| Operator::Tilde)]
    Complement(Operator),
    #[token("@")]
    At,
    /// The `@` of `@f(X)`.
    ScriptCall,
    #[token(":-")]
    If,
    #[token(":~")]
    WeakIf,
    #[token("?-")]
    Query,
    #[token(".")]
    Stop,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token("|")]
    Bar,
    /// The first bar of `|X|`.
    OpenBar,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("::", |_| Unsupported::Template)]
    Unsupported(Unsupported),
    #[token("=>", |_| Flaw::Arrow)]
    Flaw(Flaw),
    /// Never returned: each of these callbacks picks the token.
    #[regex("['\"`]", quoted)]
    #[regex("#[ \t]*[a-z][a-z_]*", keyword, priority = 1)]
    #[regex("%|#!", line_comment)]
    #[token("/*", block_comment)]
    #[regex(r"[^\x00-\x7f]", beyond_ascii)]
    Unknown,
}

impl Token {
    pub(super) fn is_constant_or_variable(self) -> bool {
        matches!(
            self,
            Self::Name
                | Self::Quoted
                | Self::Variable
                | Self::Number
                | Self::String
                | Self::Codes
                | Self::Infimum
                | Self::Supremum
                | Self::Truth(_)
        )
    }

    /// Whether Prolog may read it as an atom that has no quotes.
    pub(super) fn may_be_name(self) -> bool {
        self.operator().is_some()
            || matches!(
                self,
                Self::Name
                    | Self::Symbol
                    | Self::Not
                    | Self::Unprovable
                    | Self::At
                    | Self::If
                    | Self::WeakIf
                    | Self::Query
                    | Self::Semicolon
                    | Self::Colon
                    | Self::Unsupported(Unsupported::Template)
                    | Self::Flaw(Flaw::Arrow)
            )
    }

    /// The operation that it stands for, in either dialect.
    pub(super) fn operator(self) -> Option<Operator> {
        match self {
            Self::Relation(it)
            | Self::Interval(it)
            | Self::Xor(it)
            | Self::Or(it)
            | Self::And(it)
            | Self::Sign(it)
            | Self::Additive(it)
            | Self::Multiplicative(it)
            | Self::Power(it)
            | Self::Complement(it) => Some(it),
            Self::Prefix(Definition { meaning: Meaning::Known(it), .. })
            | Self::Infix(Definition { meaning: Meaning::Known(it), .. }) => Some(it),
            _ => None,
        }
    }
}

/// Takes in the rest of a name or variable that has letters beyond ASCII.
pub fn finish_word(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    let is_part = |c: char| c.is_alphanumeric() || c == '\'' || unicode_ident::is_xid_continue(c);
    lexer.bump(rest.find(|c| !is_part(c)).unwrap_or(rest.len()));
}

fn beyond_ascii(lexer: &mut Lexer<Token>) -> Filter<Token> {
    Filter::Emit(match lexer.slice().chars().next().unwrap_or_default() {
        '≠' => Token::Relation(Operator::NotEqual),
        '≤' => Token::Relation(Operator::LessEqual),
        '≥' => Token::Relation(Operator::GreaterEqual),
        '←' => Token::If,
        '¬' | '−' => Token::Sign(Operator::Minus),
        '\u{feff}' | '\u{200b}' => return Filter::Skip,
        space if space.is_whitespace() => return Filter::Skip,
        letter if letter.is_alphabetic() => {
            finish_word(lexer);
            if letter.is_uppercase() { Token::Variable } else { Token::Name }
        }
        _ => Token::Flaw(Flaw::Character),
    })
}

/// A quote is closed on its own line, so that one left open causes errors on that line only.
fn quoted(lexer: &mut Lexer<Token>) -> Token {
    let quote = lexer.slice().as_bytes()[0];
    if quote == b'`' && lexer.extras == Dialect::Asp {
        return Token::Flaw(Flaw::Character);
    }
    let rest = lexer.remainder().as_bytes();
    let mut at = 0;
    loop {
        match rest[at..] {
            [] | [b'\n', ..] => return Token::Flaw(Flaw::OpenQuote),
            // The backslash that closes a numeric escape does not start another.
            [b'\\', b'x' | b'0'..=b'7', ..] => {
                at += 2 + rest[at + 2..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
                at += usize::from(rest.get(at) == Some(&b'\\'));
            }
            [b'\\', b'c', ..] => {
                at += 2 + rest[at + 2..].iter().take_while(|byte| byte.is_ascii_whitespace()).count()
            }
            [b'\\', _, ..] => at += 2,
            [first, second, ..] if first == quote && second == quote => at += 2,
            [last, ..] if last == quote => break,
            _ => at += 1,
        }
    }
    lexer.bump(at + 1);
    match quote {
        b'"' => Token::String,
        b'`' => Token::Codes,
        _ => Token::Quoted,
    }
}

fn keyword(lexer: &mut Lexer<Token>) -> Token {
    let token = directive(lexer.slice()[1..].trim_start()).unwrap_or(Token::Flaw(Flaw::Directive));
    if token == Token::Unsupported(Unsupported::Script) {
        let rest = lexer.remainder();
        lexer.bump(rest.find("#end").map_or(rest.len(), |at| at + "#end".len()));
    }
    token
}

/// The token for `#name`.
pub fn directive(name: &str) -> Option<Token> {
    Some(match name {
        "const" => Token::Directive(Directive::Const),
        "show" => Token::Directive(Directive::Show),
        "include" => Token::Directive(Directive::Include),
        "table" | "table_once" => Token::Directive(Directive::Table),
        "coinductive" => Token::Directive(Directive::Coinductive),
        "abducible" => Token::Directive(Directive::Abducible),
        "askable" => Token::Directive(Directive::Askable),
        "input" => Token::Directive(Directive::Input),
        "pred" => Token::Directive(Directive::Template),
        "defined" => Token::Directive(Directive::Defined),
        "program" => Token::Directive(Directive::Program),
        "external" => Token::Directive(Directive::External),
        "heuristic" => Token::Directive(Directive::Heuristic),
        "project" => Token::Directive(Directive::Project),
        "edge" => Token::Directive(Directive::Edge),
        _ => Token::Unsupported(Unsupported::directive(name)?),
    })
}

fn line_comment(lexer: &mut Lexer<Token>) -> Filter<Token> {
    let rest = lexer.remainder();
    if lexer.extras == Dialect::Asp && lexer.slice() == "%" && rest.starts_with('*') {
        return close_comment(lexer, nested_comment_length(rest.as_bytes()));
    }
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
    Filter::Skip
}

/// The length of a comment from the `*` of its `%*`. As in clingo, a `%` inside it hides the rest of a line.
fn nested_comment_length(text: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (1, 1);
    while depth > 0 {
        match text[at..] {
            [] => return None,
            [b'%', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [b'*', b'%', ..] => (at, depth) = (at + 2, depth - 1),
            [b'%', ..] => at += text[at..].iter().position(|&byte| byte == b'\n')?,
            _ => at += 1,
        }
    }
    Some(at)
}

fn block_comment(lexer: &mut Lexer<Token>) -> Filter<Token> {
    let length = lexer.remainder().find("*/").map(|at| at + 2);
    close_comment(lexer, length)
}

fn close_comment(lexer: &mut Lexer<Token>, length: Option<usize>) -> Filter<Token> {
    lexer.bump(length.unwrap_or(lexer.remainder().len()));
    if length.is_some() { Filter::Skip } else { Filter::Emit(Token::Flaw(Flaw::OpenComment)) }
}
