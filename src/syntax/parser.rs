//! Parses a source one statement at a time.

use super::ast::{Ast, Form, NodeId};
use super::grammar::{AspStatementParser, PrologStatementParser};
use super::scanner::Scanner;
use super::slips::{self, DialectHints};
use super::{Diagnostic, Dialect, FlatFact, Lexeme, Operators, Source, Span, Token, expected, set_up};

pub struct Parser<'a> {
    source: &'a Source,
    scanner: Scanner<'a>,
    ast: Ast,
    fact: FlatFact,
    hints: DialectHints,
    /// Whether the source is one term.
    is_term: bool,
}

/// A statement, valid until the next is read.
pub enum Statement<'a> {
    Fact(&'a FlatFact),
    Tree(&'a Ast, Form, Span),
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            scanner: Scanner::new(source),
            ast: Ast::default(),
            fact: FlatFact::default(),
            hints: DialectHints::default(),
            is_term: false,
        }
    }

    pub fn with_operators(mut self, operators: &Operators) -> Self {
        self.use_operators(operators);
        self
    }

    /// Sets the table for the statements that follow.
    pub fn use_operators(&mut self, operators: &Operators) {
        self.scanner.operators = operators.clone();
    }

    /// The next statement. After an error, parsing resumes after the next full stop.
    #[inline]
    pub fn statement(&mut self) -> Option<Result<Statement<'_>, Diagnostic>> {
        if self.scanner.flat_fact(&mut self.fact) {
            return Some(Ok(Statement::Fact(&self.fact)));
        }
        if !self.scanner.advance() {
            return None;
        }
        Some(self.tree().map(|(form, span)| Statement::Tree(&self.ast, form, span)))
    }

    /// The next statement, as a tree even if it is a flat fact.
    pub fn next_tree(&mut self) -> Option<Result<(&Ast, Form, Span), Diagnostic>> {
        self.scanner.advance().then(|| self.tree().map(|(form, span)| (&self.ast, form, span)))
    }

    /// The tokens of the statement that was read last, whether or not it had an error.
    pub fn latest_tokens(&self) -> &[Lexeme] {
        &self.scanner.tokens
    }

    /// The tokens of the statement that starts at an offset, before their roles are settled.
    pub fn tokens_at(mut self, offset: u32) -> Vec<Lexeme> {
        self.scanner.skip((offset - self.source.start) as usize);
        self.scanner.advance();
        self.scanner.tokens
    }

    /// Where that statement lies.
    pub fn extent_at(self, offset: u32) -> Option<Span> {
        let tokens = self.tokens_at(offset);
        Some(tokens.first()?.span.to(tokens.last()?.span))
    }

    /// A warning, if the statements so far seem to be in the other dialect.
    pub fn doubt(&self) -> Option<Diagnostic> {
        self.hints.warning(self.source.dialect)
    }

    /// The next statement that may be a directive, passing quickly over rules, facts and errors. It calls
    /// `may_go_on` at intervals, so that a limit can stop it.
    pub fn directive(&mut self, may_go_on: impl Fn() -> bool) -> Option<(&Ast, Form, Span)> {
        let mut passed = 0u16;
        loop {
            passed = passed.wrapping_add(1);
            if passed == 0 && !may_go_on() {
                return None;
            }
            if self.scanner.flat_fact(&mut self.fact) {
                continue;
            }
            if !self.scanner.advance() {
                return None;
            }
            if matches!(self.scanner.tokens[0].token, Token::Directive(_) | Token::If)
                && let Ok((form @ Form::Directive(..), span)) = self.tree()
            {
                return Some((&self.ast, form, span));
            }
        }
    }

    /// Reads the whole source as one statement that starts with `opening` and ends with a full stop,
    /// either of which the text may leave out.
    pub fn fragment(mut self, opening: Token) -> Result<(Ast, Form, Span), Diagnostic> {
        self.scanner.advance();
        let tokens = &mut self.scanner.tokens;
        if tokens.last().is_none_or(|last| last.token != Token::Stop) {
            tokens.push(Lexeme { token: Token::Stop, span: self.source.end() });
        }
        if tokens[0].token != opening || self.is_term && self.source.dialect == Dialect::Prolog {
            let start = tokens[0].span.start;
            tokens.insert(0, Lexeme { token: opening, span: Span { start, end: start } });
        }
        let (form, span) = self.parse()?;
        if self.scanner.advance() {
            let error = Diagnostic::error("there is more text after the full stop");
            return Err(error.at(self.scanner.tokens[0].span).help("join goals with `,`"));
        }
        Ok((self.ast, form, span))
    }

    /// Reads the whole source as one term, whose full stop may be left out.
    pub fn term(mut self) -> Result<(Ast, NodeId, Span), Diagnostic> {
        self.is_term = true;
        let (ast, form, span) = self.fragment(Token::Query)?;
        let Form::Query(rows) = form else { unreachable!("the statement starts with `?-`") };
        let node = ast.only(rows).ok_or_else(|| Diagnostic::error("expected one term").at(span))?;
        Ok((ast, node, span))
    }

    /// Where each statement lies, and whether the last is complete or another line could finish it.
    pub fn extents(mut self) -> (Vec<Span>, bool) {
        let (mut spans, mut finished) = (Vec::new(), true);
        while self.scanner.advance() {
            let tokens = &self.scanner.tokens;
            spans.push(tokens[0].span.to(tokens[tokens.len() - 1].span));
            finished = tokens.iter().any(|lexeme| lexeme.token == Token::Stop);
        }
        (spans, finished)
    }

    fn tree(&mut self) -> Result<(Form, Span), Diagnostic> {
        self.parse().map(|(form, span)| (set_up::recognise(self.source, &mut self.ast, form), span))
    }

    fn parse(&mut self) -> Result<(Form, Span), Diagnostic> {
        if !self.is_term {
            self.scanner.settle_opening();
        }
        if let Some(slip) = slips::find(self.source, &self.scanner.operators, &self.scanner.tokens) {
            return Err(slip);
        }
        self.scanner.settle(self.is_term)?;
        self.ast.clear();
        let tokens = &self.scanner.tokens;
        self.hints.listen(self.source, tokens);
        let triples = tokens.iter().map(|lexeme| (lexeme.span.start, lexeme.token, lexeme.span.end));
        let parsed = match self.source.dialect {
            Dialect::Asp => AspStatementParser::new().parse(&mut self.ast, triples),
            Dialect::Prolog => PrologStatementParser::new().parse(&mut self.ast, triples),
        };
        match parsed {
            Ok(form) => {
                let span = tokens[0].span.to(tokens[tokens.len() - 1].span);
                Ok((form, span))
            }
            Err(error) => Err(expected::explain(self.source, tokens, error)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Sources;

    /// Each statement of a text: `fact`, `tree`, or its error.
    fn read(text: &str, dialect: Dialect) -> Vec<String> {
        let source = Sources::default().add("test", text.into(), dialect).unwrap();
        let mut parser = Parser::new(&source);
        let mut seen = Vec::new();
        while let Some(statement) = parser.statement() {
            seen.push(match statement {
                Ok(Statement::Fact(_)) => "fact".into(),
                Ok(Statement::Tree(..)) => "tree".into(),
                Err(error) => error.message,
            });
        }
        seen
    }

    #[test]
    fn only_flat_facts_skip_the_grammar() {
        let seen = read("arc(1,2).p(a,'B',\"c\"). p(X). p(f(1)). p. p(1..2).", Dialect::Asp);
        assert_eq!(seen, ["fact", "fact", "tree", "tree", "tree", "tree"]);
    }

    #[test]
    fn reads_the_asp_dialect() {
        let text = "1 { q(R,C) : n(C) } 1 :- n(R). :- q(R,C), |R-S| = |C-D|, not not a. {a} = -1.
            t(S) :- S = #sum { X : p(X); -1,X : q(X) }. a | b ; c :- d : e, f; g. p(a,b;c,(d,)).
            :~ p(X). [X@1,a] #minimize { 1@2,X : p(X) }. #show X : p(X). #show -p/1. #show. :- .
            %* a %* b *% c *% p(X') :- q(_a), X'\\2 != 0, X ≠ #inf. #const n = 2**3. mod(is). #sum+{1:a:b}.";
        assert_eq!(
            read(text, Dialect::Asp).iter().filter(|seen| seen.len() > 4).collect::<Vec<_>>(),
            [""; 0]
        );
    }

    #[test]
    fn reads_the_prolog_dialect() {
        let text = "#!/usr/bin/env coasp\n:- table p/1, q/2. %* a line\n p([H|T]) :- \\+ q(H), ( a ; b ), X is -1 mod 2^ -Y.
            /* c */ op(+, [-,*], =(a,b)). ?- X = a:b, é(Ünï), X =\\= 0'a.";
        assert_eq!(read(text, Dialect::Prolog), ["tree"; 4]);
    }

    #[test]
    fn an_error_costs_one_statement() {
        let seen =
            read("p(1. q :- . r(a).\ns :- a = b =.. c. t :- a,, b. u(1)\nv. w('a).\n x.", Dialect::Prolog);
        let expected = [
            "expected `,` or `)`, found `.`",
            "tree",
            "fact",
            "the priorities of `=` and `=..` clash",
            "expected a goal, found `,`",
            "a full stop is missing",
            "this quote is not closed on its line",
            "tree",
        ];
        assert_eq!(seen, expected);
    }
}
