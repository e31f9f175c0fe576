//! Gives the constants their values, in whatever order they are defined.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Failure, Loader};
use crate::program::lower::Lowerer;
use crate::syntax::ast::{Ast, Form, Kind, NodeId, Nodes, Operator};
use crate::syntax::{Diagnostic, Directive, Parser, Source, Span, Token};

/// `#const name = value.`
pub struct Definition {
    source: Arc<Source>,
    ast: Ast,
    name: Span,
    value: NodeId,
    /// It is marked `[override]`, and replaces one that is not.
    overrides: bool,
}

impl Definition {
    pub fn new(source: Arc<Source>, ast: Ast, rows: Nodes, span: Span) -> Result<Self, Diagnostic> {
        match ast.only(rows).map(|only| ast[only].kind) {
            Some(Kind::Binary(Operator::Equal, name, value)) if ast[name].kind == Kind::Name => {
                let rest = source.slice(Span { start: span.end, end: source.end().end }).trim_start();
                let overrides =
                    rest.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with("override"));
                Ok(Self { source, name: ast[name].span, ast, value, overrides })
            }
            _ => Err(Diagnostic::error("expected `name = value`, with a name in lower case").at(span)),
        }
    }

    fn name(&self) -> &str {
        self.source.slice(self.name)
    }

    /// The names that stand as terms in the value.
    fn mentions(&self) -> Vec<&str> {
        let (mut names, mut pending) = (Vec::new(), vec![self.value]);
        while let Some(node) = pending.pop() {
            match self.ast[node].kind {
                Kind::Name => names.push(self.source.slice(self.ast[node].span)),
                Kind::Call(_, rows) => pending.extend(&self.ast[rows]),
                _ => self.ast.push_children(node, &mut pending),
            }
        }
        names
    }
}

impl Loader<'_> {
    pub(super) fn define(&mut self, overrides: &[String], written: &[Definition]) -> Result<(), Failure> {
        let mut given = Vec::new();
        for text in overrides {
            let definition = self.command_line(text);
            given.extend(self.recover(definition)?);
        }
        let mut waiting: FxHashMap<&str, &Definition> = FxHashMap::default();
        let (strong, weak): (Vec<_>, Vec<_>) = written.iter().partition(|definition| definition.overrides);
        for definition in weak.into_iter().chain(strong) {
            if let Some(first) = waiting.insert(definition.name(), definition)
                && first.overrides == definition.overrides
            {
                let error = Diagnostic::error(format!("the constant `{}` is defined twice", first.name()));
                self.recover::<()>(Err(error.at(definition.name).label(first.name, "and here")))?;
            }
        }
        waiting.extend(given.iter().map(|definition| (definition.name(), definition)));
        for definition in written.iter().chain(&given) {
            // Depth first: a definition leaves `waiting` when it is entered, and is evaluated on the way back.
            let mut path = Vec::new();
            path.extend(waiting.remove(definition.name()).map(|entered| (entered, entered.mentions())));
            while let Some((definition, mentions)) = path.last_mut() {
                let definition = *definition;
                match mentions.pop() {
                    Some(name) if let Some(entered) = waiting.remove(name) => {
                        path.push((entered, entered.mentions()))
                    }
                    Some(name) if path.iter().any(|(entered, _)| entered.name() == name) => {
                        let error = Diagnostic::error(format!("the constant `{name}` is defined by itself"));
                        self.recover::<()>(Err(error.at(definition.name)))?;
                    }
                    Some(_) => {}
                    None => {
                        path.pop();
                        self.evaluate(definition)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn command_line(&mut self, text: &str) -> Result<Definition, Diagnostic> {
        let source = self.loaded.sources.add("<constant>", text.to_owned(), self.loaded.dialect)?;
        let (ast, form, span) = Parser::new(&source).fragment(Token::Directive(Directive::Const))?;
        let Form::Directive(_, rows) = form else { unreachable!("the statement starts with `#const`") };
        Definition::new(source, ast, rows, span)
    }

    fn evaluate(&mut self, definition: &Definition) -> Result<(), Failure> {
        let Definition { source, ast, name, value, .. } = definition;
        let value = Lowerer::new(self.loaded, &mut self.evidence, self.limits, source, ast, *name)
            .ground_term(*value);
        if let Some(value) = self.recover(value)? {
            self.loaded.constants.insert(self.loaded.pool.symbol(definition.name()), value);
        }
        Ok(())
    }
}
