//! Lowers terms and atoms, on an explicit stack since data may be of any depth.

use super::scope::Binds;
use super::{Lowered, Lowerer};
use crate::program::Atom;
use crate::program::load::Loaded;
use crate::syntax::ast::{Kind, NodeId, Nodes, Operator};
use crate::syntax::literal::{self, BadLiteral};
use crate::syntax::{Diagnostic, Token};
use crate::term::{Cell, Functor, Symbol};

enum Task {
    Visit(NodeId),
    /// Builds a compound from the latest values.
    Build(Symbol, usize),
    /// Joins so many of the latest values from the right, each pair with the same functor.
    Chain(Functor, usize),
    Value(Cell),
}

/// The term that a name, number, quoted atom or string stands for.
#[inline]
pub fn constant(loaded: &mut Loaded, token: Token, text: &str) -> Result<Cell, BadLiteral> {
    let pool = &mut loaded.pool;
    Ok(match token {
        Token::Number => match literal::short_integer(text).and_then(Cell::small) {
            Some(integer) => integer,
            None => pool.rational(literal::number(text)?),
        },
        Token::Quoted => Cell::atom(pool.symbol(&literal::unquote(text)?)),
        Token::String => Cell::text(pool.symbol(&literal::unquote(text)?)),
        _ => {
            let name = pool.symbol(text);
            loaded.constants.get(&name).copied().unwrap_or(Cell::atom(name))
        }
    })
}

impl<'a> Lowerer<'a> {
    pub(super) fn term(&mut self, node: NodeId) -> Lowered<Cell> {
        let (mut tasks, mut values) = (Vec::new(), Vec::new());
        if let Some(leaf) = self.visit(node, &mut tasks)? {
            return Ok(leaf);
        }
        while let Some(task) = tasks.pop() {
            let pool = &mut self.loaded.pool;
            let (used, value) = match task {
                Task::Visit(node) => {
                    values.extend(self.visit(node, &mut tasks)?);
                    continue;
                }
                Task::Value(value) => (0, value),
                Task::Build(name, 0) => (0, Cell::atom(name)),
                Task::Build(name, arity) => {
                    (arity, pool.compound(Functor::new(name, arity), &values[values.len() - arity..]))
                }
                Task::Chain(functor, count) => {
                    let parts = values[values.len() - count..].iter().rev().copied();
                    (
                        count,
                        parts
                            .reduce(|rest, first| pool.compound(functor, &[first, rest]))
                            .unwrap_or(Cell::NIL),
                    )
                }
            };
            values.truncate(values.len() - used);
            values.push(value);
        }
        Ok(values[0])
    }

    /// A term with no arithmetic evaluated, and the names of its variables.
    pub fn verbatim_term(&mut self, node: NodeId) -> Lowered<(Cell, Vec<Option<Symbol>>)> {
        let mut values = Vec::new();
        self.unevaluated = true;
        self.scoped(Binds::ALL, &[node], |this| {
            this.expand(|this| this.term(node).map(|value| values.push(value)))
        })?;
        match values[..] {
            [value] if self.computed.is_empty() => Ok((value, self.variables.take_names())),
            _ => Err(self.error(node, "expected one term, with no interval or pool").into()),
        }
    }

    pub(super) fn terms(&mut self, nodes: &[NodeId]) -> Lowered<Vec<Cell>> {
        nodes.iter().map(|&node| self.term(node)).collect()
    }

    /// The value of a node, or else the tasks that will make it.
    fn visit(&mut self, node: NodeId, tasks: &mut Vec<Task>) -> Lowered<Option<Cell>> {
        let ast = self.ast;
        let node = self.picked(node);
        let (finish, parts): (Task, &[NodeId]) = match ast[node].kind {
            Kind::Variable => return Ok(Some(self.variable(node))),
            Kind::Name if self.in_prelude => return Ok(Some(Cell::atom(self.name(node)?))),
            Kind::Name => return self.constant(node, Token::Name).map(Some),
            Kind::Quoted => return self.constant(node, Token::Quoted).map(Some),
            Kind::Number => return self.constant(node, Token::Number).map(Some),
            Kind::String => return self.constant(node, Token::String).map(Some),
            Kind::Infimum => return Ok(Some(Cell::atom(Symbol::INFIMUM))),
            Kind::Supremum => return Ok(Some(Cell::atom(Symbol::SUPREMUM))),
            _ if self.is_computed(node) => return self.computed_term(node).map(Some),
            Kind::Call(name, rows) => {
                let arguments = self.arguments(rows)?;
                (Task::Build(self.name(name)?, arguments.len()), arguments)
            }
            Kind::Group(rows) if ast[rows].len() > 1 => {
                (Task::Chain(Functor::new(self.loaded.pool.symbol(";"), 2), ast[rows].len()), &ast[rows])
            }
            Kind::Group(rows) => {
                tasks.push(Task::Visit(ast[rows][0]));
                return Ok(None);
            }
            // Prolog's `(a,b,c)` is `(a,(b,c))`.
            Kind::Row(items) if !self.is_asp() && !ast[items].is_empty() => {
                (Task::Chain(Functor::tuple(2), ast[items].len()), &ast[items])
            }
            Kind::Row(items) | Kind::OpenRow(items) => {
                (Task::Build(Symbol::TUPLE, ast[items].len()), &ast[items])
            }
            Kind::List(items, tail) => {
                self.evidence.has_lists = true;
                tasks.push(Task::Chain(Functor::CONS, ast[items].len() + 1));
                (tail.map_or(Task::Value(Cell::NIL), Task::Visit), &ast[items])
            }
            Kind::Unary(operator, operand) => (self.build(operator.name(), 1), &[operand]),
            Kind::Binary(operator, left, right) => (self.build(operator.name(), 2), &[left, right]),
            Kind::Not(goal) => (self.build("not", 1), &[goal]),
            Kind::Unprovable(goal) => (self.build("\\+", 1), &[goal]),
            _ => return Err(self.error(node, "expected a term").into()),
        };
        tasks.push(finish);
        tasks.extend(parts.iter().rev().map(|&part| Task::Visit(part)));
        Ok(None)
    }

    fn build(&mut self, name: &str, arity: usize) -> Task {
        Task::Build(self.loaded.pool.symbol(name), arity)
    }

    /// A term without the parentheses around it: of a pool, this round's alternative; of a tuple, its row.
    pub(super) fn picked(&mut self, mut node: NodeId) -> NodeId {
        let ast = self.ast;
        loop {
            node = match ast[node].kind {
                Kind::Group(rows) if self.is_asp() || ast[rows].len() == 1 => self.odometer.pick(&ast[rows]),
                Kind::Row(items) if ast[items].len() == 1 => ast[items][0],
                _ => return node,
            };
        }
    }

    /// The arguments between a name's parentheses: of a pool, this round's.
    pub(super) fn arguments(&mut self, rows: Nodes) -> Lowered<&'a [NodeId]> {
        let rows = &self.ast[rows];
        if !self.is_asp() && rows.len() > 1 {
            let help = "a pool needs the ASP dialect; for the structure, write `f((a;b))`";
            return Err(self.error(rows[1], "`;` between arguments").help(help).into());
        }
        let row = self.odometer.pick(rows);
        match self.ast[row].kind {
            Kind::Row(items) => Ok(&self.ast[items]),
            _ => Err(self.error(row, "expected an argument after the last comma").into()),
        }
    }

    fn constant(&mut self, node: NodeId, token: Token) -> Lowered<Cell> {
        let text = self.text(node);
        constant(self.loaded, token, text).map_err(|error| self.error(node, &error.to_string()).into())
    }

    /// The symbol of a name, quoted or not.
    pub(super) fn name(&mut self, node: NodeId) -> Lowered<Symbol> {
        let text = self.text(node);
        if self.ast[node].kind == Kind::Name {
            return Ok(self.loaded.pool.symbol(text));
        }
        let name = literal::unquote(text).map_err(|error| self.error(node, &error.to_string()))?;
        Ok(self.loaded.pool.symbol(&name))
    }

    /// Takes the signs off an atom, and says whether their number was odd.
    pub(super) fn unsigned(&self, mut node: NodeId) -> (NodeId, bool) {
        let mut negated = false;
        loop {
            node = self.ast.unwrapped(node);
            node = match self.ast[node].kind {
                Kind::Unary(Operator::Minus, operand) => operand,
                Kind::Call(name, rows)
                    if self.text(name) == "-"
                        && let Some(only) = self.ast.only(rows) =>
                {
                    only
                }
                _ => return (node, negated),
            };
            negated = !negated;
        }
    }

    pub(super) fn is_atom(&self, node: NodeId) -> bool {
        matches!(self.ast[self.unsigned(node).0].kind, Kind::Name | Kind::Quoted | Kind::Call(..))
    }

    /// An atom and the trees of its arguments.
    pub(super) fn atom(&mut self, node: NodeId) -> Lowered<(Atom, &'a [NodeId])> {
        let (node, negated) = self.unsigned(node);
        let (name, arguments) = match self.ast[node].kind {
            Kind::Name | Kind::Quoted => (node, &[][..]),
            Kind::Call(name, rows) => (name, self.arguments(rows)?),
            _ => return Err(self.not_an_atom(node).into()),
        };
        let name = self.name(name)?;
        let predicate = self.predicate(name, arguments.len(), negated);
        Ok((Atom { predicate, arguments: self.terms(arguments)? }, arguments))
    }

    fn not_an_atom(&self, node: NodeId) -> Diagnostic {
        let error = self.error(node, "expected an atom, such as `p` or `p(X)`");
        match self.ast[node].kind {
            Kind::Variable => error.help("a predicate's name starts in lower case"),
            Kind::Binary(Operator::Colon, ..) => error.help(
                "a rule is `head :- body.`; a condition after `:` needs the ASP dialect; there are no modules",
            ),
            Kind::List(..) => error.help("a file is loaded with `#include \"file\".`"),
            _ => error,
        }
    }
}
