//! Gives each token of a Prolog statement its role: an operand, an operator of the table, or punctuation.
//!
//! Commas and semicolons are operators inside parentheses. At the top of a statement they are punctuation, so that
//! clingo's choices and aggregates can stand between them, unless an operator such as `->` binds less tightly.

use super::ast::Operator;
use super::braces::is_aggregate;
use super::operators::{ARGUMENT_PRIORITY, Definition, Entry, Fixity, Meaning, Operators, Origin};
use super::token::{Directive, Flaw, Lexeme, Token};
use super::{Diagnostic, Source, Span, Unsupported};

/// What a token stands directly inside of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Statement,
    Arguments,
    List,
    /// Parentheses or braces that hold one term.
    Term,
    /// The braces of an aggregate.
    Elements,
    /// `|X|`.
    Absolute,
}

/// A statement's tokens, for looking ahead.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub source: &'a Source,
    pub operators: &'a Operators,
    pub tokens: &'a [Lexeme],
}

impl Text<'_> {
    pub fn token(self, at: usize) -> Token {
        self.tokens.get(at).map_or(Token::Stop, |lexeme| lexeme.token)
    }

    /// The definitions of the operator that a token spells.
    pub fn entry(self, at: usize) -> Entry {
        match self.token(at) {
            Token::Variable | Token::Number | Token::String | Token::Quoted | Token::Stop => Entry::default(),
            Token::OpenParen | Token::CloseParen => Entry::default(),
            Token::If => self.operators.entry(":-"),
            _ => self.operators.entry(self.source.slice(self.tokens[at].span)),
        }
    }

    fn touches(self, at: usize, next: Token) -> bool {
        self.tokens
            .get(at + 1)
            .is_some_and(|it| it.token == next && it.span.start == self.tokens[at].span.end)
    }

    fn ends_operand(self, at: usize, context: Context) -> bool {
        match self.token(at) {
            Token::Bar => matches!(context, Context::List | Context::Absolute),
            Token::Semicolon | Token::If => {
                !self.touches(at, Token::OpenParen) || context == Context::Statement
            }
            Token::Comma | Token::Stop | Token::CloseParen | Token::CloseBracket | Token::CloseBrace => true,
            _ => false,
        }
    }

    /// Whether the token can be nothing but an infix operator, or else an atom.
    fn is_only_infix(self, at: usize) -> bool {
        let entry = self.entry(at);
        entry.get(Fixity::Infix).is_some()
            && entry.get(Fixity::Prefix).is_none()
            && self.token(at) != Token::Bar
            && !self.touches(at, Token::OpenParen)
    }
}

struct Roles<'a> {
    text: Text<'a>,
    settled: Vec<Lexeme>,
    /// The brackets that are open.
    open: Vec<Context>,
    /// The context outside them.
    outermost: Context,
    after_operand: bool,
    in_head: bool,
    in_grammar_rule: bool,
    /// Where the latest literal starts among the settled tokens.
    literal: usize,
    /// The commas and semicolons at the top of the head or the body.
    separators: Vec<usize>,
    /// An operator there that binds less tightly than a comma.
    loose: Option<Span>,
    has_aggregate: bool,
}

/// With `is_term`, what follows the first token is one term.
pub fn settle(text: Text, is_term: bool) -> Result<Vec<Lexeme>, Diagnostic> {
    let first = text.tokens[0];
    let opens = matches!(first.token, Token::If | Token::Query | Token::WeakIf | Token::Directive(_));
    let mut roles = Roles {
        text,
        settled: Vec::with_capacity(text.tokens.len()),
        open: Vec::new(),
        outermost: if is_term { Context::Term } else { Context::Statement },
        after_operand: false,
        in_head: !opens,
        in_grammar_rule: false,
        literal: usize::from(opens),
        separators: Vec::new(),
        loose: None,
        has_aggregate: false,
    };
    roles.settled.extend(opens.then_some(first));
    let mut at = usize::from(opens);
    while let Some(&Lexeme { mut span, token: written }) = text.tokens.get(at) {
        let token = match roles.punctuation(at) {
            Some(token) => token,
            None if roles.after_operand => roles.operator(at),
            None => roles.operand(at),
        };
        if token == Token::Number && written != Token::Number {
            at += 1;
            span = span.to(text.tokens[at].span);
        }
        roles.push(Lexeme { token, span })?;
        at += 1;
    }
    Ok(roles.settled)
}

impl Roles<'_> {
    fn context(&self) -> Context {
        self.open.last().copied().unwrap_or(self.outermost)
    }

    /// The role of a token that is no part of a run of operands and operators.
    fn punctuation(&mut self, at: usize) -> Option<Token> {
        let (token, context) = (self.text.token(at), self.context());
        let (at_top, first) = (context == Context::Statement, self.text.token(0));
        let spells = |name| self.text.source.slice(self.text.tokens[at].span) == name;
        let has_body = matches!(first, Token::Directive(directive) if directive.has_body());
        Some(match token {
            Token::Comma
                if context == Context::Term
                    && self.text.token(at + 1) != Token::CloseParen
                    && self.after_operand =>
            {
                return None;
            }
            Token::Comma | Token::Stop | Token::CloseParen | Token::CloseBracket | Token::CloseBrace => token,
            Token::Semicolon
                if matches!(context, Context::Statement | Context::Elements | Context::Absolute) =>
            {
                token
            }
            Token::Bar if self.after_operand && !matches!(context, Context::Term | Context::Arguments) => {
                token
            }
            Token::Colon if context == Context::Elements || at_top && has_body => token,
            Token::If if at_top => token,
            Token::Symbol if at_top && self.in_head && spells("-->") => Token::Rewrites,
            Token::Flaw(Flaw::Arrow) if at_top && !self.text.entry(at).is_declared() => token,
            Token::Unsupported(Unsupported::Template)
                if at_top && first == Token::Directive(Directive::Template) =>
            {
                Token::Comma
            }
            Token::Function(_) if at_top => self.aggregate(token),
            Token::OpenBrace if matches!(self.previous(), Some(Token::Function(_) | Token::Optimize(_))) => {
                token
            }
            Token::OpenBrace
                if at_top
                    && !self.in_grammar_rule
                    && (self.after_operand
                        || is_aggregate(self.text, at, &self.settled[self.literal..], self.in_head)) =>
            {
                self.aggregate(token)
            }
            Token::OpenBrace => Token::OpenCurly,
            Token::OpenParen | Token::OpenBracket => token,
            _ if self.previous() == Some(Token::CloseBrace) && !self.after_operand => {
                Token::Relation(self.text.entry(at).get(Fixity::Infix)?.relation()?)
            }
            _ => return None,
        })
    }

    fn previous(&self) -> Option<Token> {
        self.settled.last().map(|lexeme| lexeme.token)
    }

    /// Takes the negations and the relation before an aggregate out of the run that is its bound.
    fn aggregate(&mut self, opening: Token) -> Token {
        self.has_aggregate = true;
        let literal = &mut self.settled[self.literal..];
        let is_not =
            |it: &&mut Lexeme| matches!(it.token, Token::Prefix(Definition { meaning: Meaning::Not, .. }));
        literal.iter_mut().take_while(is_not).for_each(|it| it.token = Token::Not);
        if let Some(last) = literal.last_mut()
            && let Token::Infix(definition) = last.token
            && let Some(relation) = definition.relation()
        {
            last.token = Token::Relation(relation);
        }
        opening
    }

    /// The role of a token where an operator is due.
    fn operator(&self, at: usize) -> Token {
        let entry = self.text.entry(at);
        let token =
            entry.get(Fixity::Infix).map(Token::Infix).or(entry.get(Fixity::Postfix).map(Token::Postfix));
        token.unwrap_or(self.text.token(at))
    }

    /// The role of a token where an operand is due. A minus that belongs to a number becomes a number.
    fn operand(&self, at: usize) -> Token {
        let (text, context) = (self.text, self.context());
        let (token, entry) = (text.token(at), text.entry(at));
        let is_applied = text.touches(at, Token::OpenParen);
        match token {
            Token::Bar => return Token::OpenBar,
            Token::Sign(Operator::Minus)
                if text.touches(at, Token::Number) && text.source.slice(text.tokens[at].span) == "-" =>
            {
                return Token::Number;
            }
            _ if !token.may_be_name() => return token,
            _ => {}
        }
        // An infix operator follows, and has an operand of its own.
        let is_operand = || {
            text.is_only_infix(at + 1) && !text.ends_operand(at + 2, context) && !text.is_only_infix(at + 2)
        };
        match entry.get(Fixity::Prefix) {
            Some(definition)
                if is_applied && matches!(definition.meaning, Meaning::Not | Meaning::Unprovable) =>
            {
                Token::Prefix(Definition { priority: 0, ..definition })
            }
            Some(definition) if !is_applied && !text.ends_operand(at + 1, context) && !is_operand() => {
                Token::Prefix(definition)
            }
            _ if text.token(at + 1) != Token::Name || text.is_only_infix(at + 1) || entry.is_declared() => {
                Token::Name
            }
            _ if matches!(token, Token::And(_)) => Token::Unsupported(Unsupported::Theory),
            _ if token == Token::At => Token::Unsupported(Unsupported::Script),
            // A comment of another language, or an operand that is missing.
            _ if entry.get(Fixity::Infix).is_some_and(|it| it.origin != Origin::Declared) => token,
            _ => Token::Name,
        }
    }

    fn push(&mut self, lexeme: Lexeme) -> Result<(), Diagnostic> {
        let (context, previous) = (self.context(), self.previous());
        let at_top = context == Context::Statement;
        self.after_operand = false;
        match lexeme.token {
            Token::OpenParen if matches!(previous, Some(Token::Name | Token::Quoted)) => {
                self.open.push(Context::Arguments)
            }
            Token::OpenParen | Token::OpenCurly => self.open.push(Context::Term),
            Token::OpenBracket => self.open.push(Context::List),
            Token::OpenBrace => self.open.push(Context::Elements),
            Token::OpenBar => self.open.push(Context::Absolute),
            Token::Bar if context == Context::Absolute => self.after_operand = self.open.pop().is_some(),
            // A bound may follow an aggregate with no operator between.
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                self.after_operand = self.open.pop() != Some(Context::Elements)
            }
            Token::Comma | Token::Semicolon | Token::Bar | Token::Colon if at_top => {
                self.separators.extend((lexeme.token != Token::Colon).then_some(self.settled.len()));
                self.literal = self.settled.len() + 1;
            }
            Token::If | Token::Rewrites | Token::Stop if at_top => {
                self.in_grammar_rule |= lexeme.token == Token::Rewrites;
                self.end_part()?;
            }
            Token::Prefix(definition) | Token::Infix(definition) | Token::Postfix(definition) => {
                self.after_operand = matches!(lexeme.token, Token::Postfix(_));
                if definition.priority > ARGUMENT_PRIORITY {
                    match context {
                        Context::Statement => self.loose = Some(lexeme.span),
                        Context::Elements => return Err(needs_parentheses(lexeme.span)),
                        _ => {}
                    }
                }
            }
            token => self.after_operand = token.is_constant_or_variable(),
        }
        self.settled.push(lexeme);
        Ok(())
    }

    /// Ends the head or the body.
    fn end_part(&mut self) -> Result<(), Diagnostic> {
        // In the body of a grammar rule, and only there, a bar at the top is a disjunction.
        if self.loose.is_some() || self.in_grammar_rule && !self.in_head {
            if let Some(loose) = self.loose.take().filter(|_| self.has_aggregate) {
                return Err(needs_parentheses(loose));
            }
            for &at in &self.separators {
                let token = &mut self.settled[at].token;
                *token = Token::Infix(if *token == Token::Comma {
                    Definition::COMMA
                } else {
                    Definition::SEMICOLON
                });
            }
        }
        self.separators.clear();
        (self.in_head, self.has_aggregate, self.literal) = (false, false, self.settled.len() + 1);
        Ok(())
    }
}

fn needs_parentheses(operator: Span) -> Diagnostic {
    Diagnostic::error("this operator needs parentheses in or beside an aggregate")
        .at(operator)
        .help("write `( C -> A ; B )`")
}
