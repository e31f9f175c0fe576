//! Reads the requests to ground subprograms and to assign external atoms. A document keeps them as text, so that
//! it can be loaded again into any pool.

use super::{Failure, Loaded};
use crate::limits::Limits;
use crate::program::lint::Evidence;
use crate::program::lower::Lowerer;
use crate::program::{Action, Atom, External, Instance, Signature};
use crate::syntax::ast::Form;
use crate::syntax::{Diagnostic, Dialect, Parser, Span, Token};
use crate::term::{Cell, Functor, Pool, Symbol, View};

#[derive(Clone, Debug)]
pub struct Command {
    /// Ground terms, separated by commas: the subprograms to ground in one step, or the atoms to assign.
    pub text: String,
    pub dialect: Dialect,
    /// `None` to ground.
    pub value: Option<External>,
}

impl Loaded {
    /// The actions of the next command. The first command grounds `base` first, unless it names `base` itself.
    pub fn read_command(&mut self, command: &Command, limits: &Limits) -> Result<Vec<Action>, Failure> {
        let sources = self.sources.count();
        let mut is_base_due = !self.program.control.has_actions();
        let (mut actions, mut instances) = (Vec::new(), Vec::new());
        for (term, span) in self.ground_terms(command, limits)? {
            let negated = self.pool.matching(term, Functor::MINUS).map(|operand| operand[0]);
            let parts =
                name_and_arguments(negated.filter(|_| command.value.is_some()).unwrap_or(term), &self.pool);
            let (name, arguments) = parts
                .ok_or_else(|| Diagnostic::error("expected a name, with or without arguments").at(span))?;
            if let Some(value) = command.value {
                let signature = Signature {
                    name,
                    arity: arguments.len() as u32,
                    negated: negated.is_some(),
                    prelude: false,
                };
                let Some(predicate) = self.program.find(signature) else {
                    let message =
                        format!("the program has no predicate `{}`", signature.indicator(&self.pool));
                    self.warn(Diagnostic::warning(message));
                    continue;
                };
                actions.push(Action::Assign(Atom { predicate, arguments }, value));
            } else if self.pool.name(name) != "base" || !arguments.is_empty() {
                instances.push(Instance { name, arguments });
            } else if !std::mem::take(&mut is_base_due) {
                let error = Diagnostic::error("`base` has been grounded already").at(span);
                return Err(error.help("it is in the first step, whether that names it or not").into());
            }
        }
        self.sources.truncate(sources);
        actions.extend(command.value.is_none().then_some(Action::Ground(instances)));
        actions.splice(..0, is_base_due.then_some(Action::Ground(Vec::new())));
        Ok(actions)
    }

    fn ground_terms(&mut self, command: &Command, limits: &Limits) -> Result<Vec<(Cell, Span)>, Failure> {
        let source = self.sources.add("<command>", command.text.clone(), command.dialect)?;
        let (ast, form, span) =
            Parser::new(&source).with_operators(&self.pool.operators).fragment(Token::Query)?;
        let Form::Query(rows) = form else { unreachable!("the statement starts with `?-`") };
        let term = |node| {
            let term =
                Lowerer::new(self, &mut Evidence::default(), limits, &source, &ast, span).ground_term(node);
            let error =
                || Diagnostic::error("expected a term with one value and no variable").at(ast[node].span);
            match term {
                Err(Failure::Invalid(_)) => Err(error().into()),
                _ => Ok((term?, ast[node].span)),
            }
        };
        ast.items(rows).map(term).collect()
    }
}

fn name_and_arguments(term: Cell, pool: &Pool) -> Option<(Symbol, Vec<Cell>)> {
    match term.view() {
        View::Atom(name) => Some((name, Vec::new())),
        _ if term.is_pooled() && !pool.is_number(term) => {
            let (functor, arguments) = pool.parts(term);
            Some((functor.name(), arguments.to_vec()))
        }
        _ => None,
    }
}
