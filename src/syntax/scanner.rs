//! Gathers the tokens of one statement, and classifies those that depend on the dialect or their neighbours.

use logos::{Lexer, Logos};

use super::ast::Operator;
use super::roles::{self, Text};
use super::symbols::{self, Place};
use super::token::{self, Directive, Flaw, Lexeme, Token};
use super::{Diagnostic, Dialect, FlatFact, Operators, Prefix, Source, Span, Unsupported};

pub struct Scanner<'a> {
    source: &'a Source,
    lexer: Lexer<'a, Token>,
    pub operators: Operators,
    /// The current statement. It lacks its full stop if the text ended first.
    pub tokens: Vec<Lexeme>,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Source) -> Self {
        let lexer = Token::lexer_with_extras(&source.text, source.dialect);
        Self { source, lexer, operators: Operators::default(), tokens: Vec::new() }
    }

    /// Moves past the next statement if it is a flat fact.
    #[inline]
    pub fn flat_fact(&mut self, fact: &mut FlatFact) -> bool {
        let at = self.lexer.span().end;
        let length = fact.read(&self.source.text.as_bytes()[at..], self.source.start + at as u32);
        length.map(|length| self.lexer.bump(length)).is_some()
    }

    pub fn skip(&mut self, bytes: usize) {
        self.lexer.bump(bytes);
    }

    /// Moves to the next statement, if there is one.
    pub fn advance(&mut self) -> bool {
        self.tokens.clear();
        self.scan_to(Token::Stop);
        let Some(first) = self.tokens.first() else { return false };
        if matches!(
            first.token,
            Token::WeakIf
                | Token::Unsupported(_)
                | Token::Directive(Directive::Const | Directive::External | Directive::Heuristic)
        ) && self.lexer.clone().next() == Some(Ok(Token::OpenBracket))
        {
            self.scan_to(Token::CloseBracket);
        }
        true
    }

    fn scan_to(&mut self, last: Token) {
        while let Some(token) = self.lexer.next() {
            let mut token = token.unwrap_or(Token::Flaw(Flaw::Character));
            let start = self.lexer.span().start;
            match token {
                Token::Name | Token::Variable => token = self.word(token),
                Token::Number | Token::Comma | Token::OpenParen | Token::CloseParen => {}
                _ if self.source.dialect == Dialect::Prolog
                    && let Some(length) =
                        symbols::name_length(&self.lexer, token, &self.operators, || self.place()) =>
                {
                    token = Token::Symbol;
                    self.move_to(start + length);
                }
                Token::Flaw(Flaw::Directive) => token = self.glued_directive().unwrap_or(token),
                Token::Stop if self.is_inner_stop() => token = Token::Flaw(Flaw::InnerStop),
                _ => {}
            }
            let base = self.source.start;
            let span = Span { start: base + start as u32, end: base + self.lexer.span().end as u32 };
            self.tokens.push(Lexeme { token, span });
            if std::mem::discriminant(&token) == std::mem::discriminant(&last) {
                return;
            }
        }
    }

    fn move_to(&mut self, offset: usize) {
        self.lexer = Token::lexer_with_extras(&self.source.text, self.source.dialect);
        self.lexer.bump(offset);
    }

    /// What is due after the tokens so far, as far as the last of them tells.
    fn place(&self) -> Place {
        let Some(&Lexeme { token, span }) = self.tokens.last() else { return Place::StartOfStatement };
        let is_operand = match token {
            Token::Name | Token::Symbol => !self.operators.entry(self.source.slice(span)).is_operator(),
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => true,
            // Most likely it closes `|X|`, unless a list's tail follows.
            Token::Bar => {
                self.tokens
                    .iter()
                    .rev()
                    .take_while(|it| it.token != Token::OpenBracket)
                    .take(64)
                    .filter(|it| it.token == Token::Bar)
                    .count()
                    % 2
                    == 0
            }
            _ => token.is_constant_or_variable(),
        };
        if is_operand { Place::OperatorDue } else { Place::OperandDue }
    }

    fn next_byte(&self) -> u8 {
        self.source.text.as_bytes().get(self.lexer.span().end).copied().unwrap_or(0)
    }

    fn word(&mut self, token: Token) -> Token {
        if !self.next_byte().is_ascii() {
            token::finish_word(&mut self.lexer);
        }
        match self.source.text.as_bytes()[self.lexer.span()] {
            [b'n', b'o', b't'] => Token::Not,
            // s(CASP) too has predicates such as `_helper(X)`.
            [b'_', ..]
                if (self.source.dialect == Dialect::Asp || self.next_byte() == b'(')
                    && self.lexer.slice().trim_start_matches('_').starts_with(char::is_lowercase) =>
            {
                Token::Name
            }
            _ => token,
        }
    }

    /// clingo needs no space after a keyword, as in `#showp/1`. This goes back to the end of the keyword, unless
    /// another word follows: `#constant n` is more likely a misspelling.
    fn glued_directive(&mut self) -> Option<Token> {
        const KEYWORDS: [&str; 7] =
            ["show", "const", "program", "external", "defined", "project", "heuristic"];
        let keyword = KEYWORDS.into_iter().find(|keyword| self.lexer.slice()[1..].starts_with(keyword))?;
        let spaced = self.lexer.remainder().strip_prefix(char::is_whitespace);
        if self.source.dialect != Dialect::Asp
            || spaced.is_some_and(|rest| rest.trim_start().starts_with(char::is_alphabetic))
        {
            return None;
        }
        self.move_to(self.lexer.span().start + 1 + keyword.len());
        token::directive(keyword)
    }

    fn is_inner_stop(&self) -> bool {
        self.next_byte().is_ascii_alphanumeric()
            && self.source.dialect == Dialect::Prolog
            && self.source.text[..self.lexer.span().start].ends_with(char::is_alphanumeric)
    }

    /// Recognises the statements that start with keywords, and drops the tokens that mean nothing.
    pub fn settle_opening(&mut self) {
        self.settle_directive();
        self.settle_incmode();
        self.drop_prefix();
        // The loader reads a constant's `[override]` from the text, and `[default]` says nothing.
        if let [first, .., stop, _, word, _] = self.tokens[..]
            && (first.token, stop.token) == (Token::Directive(Directive::Const), Token::Stop)
            && matches!(self.source.slice(word.span), "default" | "override")
        {
            self.tokens.truncate(self.tokens.len() - 3);
        }
        if let [first, next, ..] = &mut self.tokens[..]
            && (first.token, next.token)
                == (Token::Directive(Directive::Include), Token::Relation(Operator::Less))
        {
            first.token = Token::Unsupported(Unsupported::Library);
        }
    }

    /// Gives each token its role, by whether an operand or an operator is due where it stands. With `is_term`,
    /// Prolog reads what follows the first token as one term.
    pub fn settle(&mut self, is_term: bool) -> Result<(), Diagnostic> {
        if self.source.dialect == Dialect::Asp {
            self.settle_asp();
        } else {
            let text = Text { source: self.source, operators: &self.operators, tokens: &self.tokens };
            self.tokens = roles::settle(text, is_term)?;
        }
        Ok(())
    }

    fn settle_asp(&mut self) {
        let mut open = Vec::new();
        let mut after_operand = false;
        let (mut read, mut written) = (0, 0);
        while let Some(&lexeme) = self.tokens.get(read) {
            let Lexeme { mut token, mut span } = lexeme;
            read += 1;
            let next = self.tokens.get(read).copied();
            if after_operand {
                token = self.infix(lexeme);
            } else if let Some(next) = next {
                token = self.operand(lexeme, next);
                if token == Token::Number && lexeme.token != Token::Number {
                    span = span.to(next.span);
                    read += 1;
                }
            }
            after_operand = match token {
                Token::Bar => open.pop_if(|last| *last == Token::OpenBar).is_some(),
                Token::OpenBar | Token::OpenParen | Token::OpenBracket | Token::OpenBrace => {
                    open.push(token);
                    false
                }
                // A bound may follow braces with no operator between.
                Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                    open.pop();
                    token != Token::CloseBrace
                }
                _ => token.is_constant_or_variable(),
            };
            self.tokens[written] = Lexeme { token, span };
            written += 1;
        }
        self.tokens.truncate(written);
    }

    /// Reads `:- table p/1.` as `#table p/1.`, and leaves the constraint `:- table(X).` alone.
    fn settle_directive(&mut self) {
        let [first, name, next, ..] = self.tokens[..] else { return };
        if first.token != Token::If
            || name.token != Token::Name
            || !matches!(
                next.token,
                Token::Name | Token::Quoted | Token::Not | Token::OpenBracket | Token::Sign(Operator::Minus)
            )
            || self.operators.entry(self.source.slice(next.span)).is_declared()
                && self.tokens.get(3).is_none_or(|it| it.token.operator() != Some(Operator::Slash))
        {
            return;
        }
        let token = match self.source.slice(name.span) {
            "dynamic" => Some(Token::Directive(Directive::Defined)),
            "initialization" if self.source.dialect == Dialect::Prolog => {
                Some(Token::Directive(Directive::Initialization))
            }
            "discontiguous" | "multifile" | "meta_predicate" | "module_transparent" | "public" => {
                Some(Token::Directive(Directive::SetUp))
            }
            word @ ("table" | "coinductive" | "show" | "pred" | "abducible" | "askable" | "input") => {
                token::directive(word)
            }
            _ => None,
        };
        if let Some(token) = token {
            self.tokens.splice(..2, [Lexeme { token, span: first.span.to(name.span) }]);
        }
    }

    /// Makes one token of `#include <incmode>`.
    fn settle_incmode(&mut self) {
        if let [first, open, name, close, ..] = self.tokens[..]
            && first.token == Token::Directive(Directive::Include)
            && [open, name, close].map(|lexeme| self.source.slice(lexeme.span)) == ["<", "incmode", ">"]
        {
            let token = Token::Directive(Directive::Incmode);
            self.tokens.splice(..4, [Lexeme { token, span: first.span.to(close.span) }]);
        }
    }

    /// A query's prefix is no part of its meaning. Whoever shows the answers reads it from the text.
    fn drop_prefix(&mut self) {
        let [first, second, .., last] = self.tokens[..] else { return };
        if first.token == Token::Query
            && let Some(prefix) = Prefix::starting(self.source.slice(second.span.to(last.span)))
        {
            let end = second.span.start + prefix.length as u32;
            self.tokens.retain(|lexeme| lexeme.span == first.span || lexeme.span.start >= end);
        }
    }

    fn infix(&self, lexeme: Lexeme) -> Token {
        match lexeme.token {
            Token::Name => match self.source.slice(lexeme.span) {
                "is" => Token::Relation(Operator::Is),
                "mod" => Token::Multiplicative(Operator::Mod),
                "rem" => Token::Multiplicative(Operator::Rem),
                "div" => Token::Multiplicative(Operator::Div),
                "xor" => Token::Additive(Operator::Xor),
                _ => Token::Name,
            },
            Token::Unsupported(Unsupported::Template)
                if self.tokens[0].token == Token::Directive(Directive::Template) =>
            {
                Token::Comma
            }
            Token::Colon if self.tokens[0].token == Token::Directive(Directive::Input) => {
                Token::Power(Operator::Colon)
            }
            token => token,
        }
    }

    /// The role of a token where an operand is due. A minus that belongs to a number becomes a number.
    fn operand(&self, lexeme: Lexeme, next: Lexeme) -> Token {
        let touches = lexeme.span.end == next.span.start;
        let alone = matches!(next.token, Token::Comma | Token::CloseParen | Token::CloseBracket);
        match lexeme.token {
            Token::Sign(Operator::Minus)
                if touches && next.token == Token::Number && self.source.slice(lexeme.span) == "-" =>
            {
                Token::Number
            }
            Token::Relation(_)
            | Token::Sign(_)
            | Token::Additive(_)
            | Token::Multiplicative(_)
            | Token::Power(_)
            | Token::Xor(_)
            | Token::Or(_)
                if alone =>
            {
                Token::Name
            }
            Token::Multiplicative(Operator::Backslash) => Token::Complement(Operator::Backslash),
            Token::Bar => Token::OpenBar,
            Token::And(_) if next.token == Token::Name => Token::Unsupported(Unsupported::Theory),
            Token::At if next.token == Token::Name => Token::ScriptCall,
            token => token,
        }
    }
}
