//! Lowers terms and atoms, on an explicit stack since data may be of any depth.

use super::expression::{computed_term, is_computed};
use super::scope::Binds;
use super::{Lowered, Lowerer};
use crate::program::Atom;
use crate::program::load::{DoubleQuotes, Loaded};
use crate::syntax::ast::{Kind, NodeId, Nodes};
use crate::syntax::literal::{self, BadLiteral};
use crate::syntax::{Dialect, Token};
use crate::term::{Cell, Functor, Pool, Symbol};

/// What is still to do. Each leaves one value on the stack of values.
enum Step {
    Visit(NodeId),
    /// Builds a compound from the latest values.
    Build(Symbol, usize),
    /// Joins so many of the latest values from the right, each pair with the same functor.
    Chain(Functor, usize),
    Value(Cell),
}

/// The term that a name, number, quoted atom or string stands for.
#[inline]
pub fn constant(loaded: &mut Loaded, dialect: Dialect, token: Token, text: &str) -> Result<Cell, BadLiteral> {
    let pool = &mut loaded.pool;
    Ok(match token {
        Token::Number => match literal::short_integer(text).and_then(Cell::small) {
            Some(integer) => integer,
            None => pool.rational(literal::number(text)?),
        },
        Token::Quoted => Cell::atom(pool.symbol(&literal::unquote(text)?)),
        Token::String if dialect == Dialect::Asp => {
            quoted_text(pool, &literal::unquote(text)?, DoubleQuotes::String)
        }
        Token::String => quoted_text(pool, &literal::unquote(text)?, loaded.double_quotes),
        Token::Codes => quoted_text(pool, &literal::unquote(text)?, DoubleQuotes::Codes),
        _ => {
            let name = pool.symbol(text);
            loaded.constants.get(&name).copied().unwrap_or(Cell::atom(name))
        }
    })
}

fn quoted_text(pool: &mut Pool, text: &str, reading: DoubleQuotes) -> Cell {
    let elements: Vec<_> = match reading {
        DoubleQuotes::String => return Cell::text(pool.symbol(text)),
        DoubleQuotes::Atom => return Cell::atom(pool.symbol(text)),
        DoubleQuotes::Codes => text.chars().map(|letter| Cell::count(letter as usize)).collect(),
        DoubleQuotes::Chars => {
            text.chars().map(|letter| Cell::atom(pool.symbol(letter.encode_utf8(&mut [0; 4])))).collect()
        }
    };
    pool.list(&elements, Cell::NIL)
}

pub fn lower_term(cx: &mut Lowerer, node: NodeId) -> Lowered<Cell> {
    let (mut steps, mut values) = (Vec::new(), Vec::new());
    if let Some(leaf) = visit(cx, node, &mut steps)? {
        return Ok(leaf);
    }
    while let Some(step) = steps.pop() {
        let pool = &mut cx.loaded.pool;
        let (used, value) = match step {
            Step::Visit(node) => {
                values.extend(visit(cx, node, &mut steps)?);
                continue;
            }
            Step::Value(value) => (0, value),
            Step::Build(name, 0) => (0, Cell::atom(name)),
            Step::Build(name, arity) => {
                (arity, pool.compound(Functor::new(name, arity), &values[values.len() - arity..]))
            }
            Step::Chain(functor, count) => {
                let parts = values[values.len() - count..].iter().rev().copied();
                (
                    count,
                    parts.reduce(|rest, first| pool.compound(functor, &[first, rest])).unwrap_or(Cell::NIL),
                )
            }
        };
        values.truncate(values.len() - used);
        values.push(value);
    }
    Ok(values[0])
}

/// A term with no arithmetic evaluated, and the names of its variables.
pub fn lower_verbatim_term(cx: &mut Lowerer, node: NodeId) -> Lowered<(Cell, Vec<Option<Symbol>>)> {
    let mut values = Vec::new();
    cx.scoped(Binds::ALL, &[node], |cx| {
        cx.with_arithmetic(false, |cx| cx.expand(|cx| lower_term(cx, node).map(|value| values.push(value))))
    })?;
    match values[..] {
        [value] if cx.computed.is_empty() => Ok((value, cx.variables.take_names())),
        _ => Err(cx.tree.error(node, "expected one term, with no interval or pool").into()),
    }
}

pub fn lower_terms(cx: &mut Lowerer, nodes: &[NodeId]) -> Lowered<Vec<Cell>> {
    nodes.iter().map(|&node| lower_term(cx, node)).collect()
}

/// The value of a node, or else the steps that will make it.
fn visit(cx: &mut Lowerer, node: NodeId, steps: &mut Vec<Step>) -> Lowered<Option<Cell>> {
    let ast = cx.tree.ast;
    let node = picked(cx, node);
    let (finish, parts): (Step, &[NodeId]) = match ast[node].kind {
        Kind::Variable => return Ok(Some(cx.variable(node))),
        Kind::Name if cx.is_in_prelude() => return Ok(Some(Cell::atom(symbol_of(cx, node)?))),
        Kind::Name if let Some(variable) = cx.formal(node) => return Ok(Some(variable)),
        Kind::Name => return lower_constant(cx, node, Token::Name).map(Some),
        Kind::Quoted => return lower_constant(cx, node, Token::Quoted).map(Some),
        Kind::Number => return lower_constant(cx, node, Token::Number).map(Some),
        Kind::String => return lower_constant(cx, node, Token::String).map(Some),
        Kind::Codes => return lower_constant(cx, node, Token::Codes).map(Some),
        Kind::Curly(None) => return Ok(Some(Cell::atom(Symbol::CURLY))),
        Kind::Curly(Some(inner)) => (Step::Build(Symbol::CURLY, 1), &[inner]),
        Kind::Truth(truth) if !cx.tree.is_asp() => {
            (build_step(cx, if truth { "true" } else { "false" }, 0), &[])
        }
        Kind::Infimum => return Ok(Some(Cell::atom(Symbol::INFIMUM))),
        Kind::Supremum => return Ok(Some(Cell::atom(Symbol::SUPREMUM))),
        _ if is_computed(cx, node) => return computed_term(cx, node).map(Some),
        Kind::Call(name, rows) => {
            let arguments = picked_arguments(cx, rows)?;
            let name = symbol_of(cx, name)?;
            let name = if cx.tree.is_asp() { name } else { Functor::named(name, arguments.len()).name() };
            (Step::Build(name, arguments.len()), arguments)
        }
        Kind::Group(rows) if ast[rows].len() > 1 => {
            (Step::Chain(Functor::new(cx.loaded.pool.symbol(";"), 2), ast[rows].len()), &ast[rows])
        }
        Kind::Group(rows) => {
            steps.push(Step::Visit(ast[rows][0]));
            return Ok(None);
        }
        // Prolog's `(a,b,c)` is `(a,(b,c))`.
        Kind::Row(items) if !cx.tree.is_asp() && !ast[items].is_empty() => {
            (Step::Chain(Functor::tuple(2), ast[items].len()), &ast[items])
        }
        Kind::Row(items) | Kind::OpenRow(items) => {
            (Step::Build(Symbol::TUPLE, ast[items].len()), &ast[items])
        }
        Kind::List(items, tail) => {
            cx.evidence.exceeds_clingo = true;
            steps.push(Step::Chain(Functor::CONS, ast[items].len() + 1));
            (tail.map_or(Step::Value(Cell::NIL), Step::Visit), &ast[items])
        }
        Kind::Unary(operator, operand) => (build_step(cx, operator.name(), 1), &[operand]),
        Kind::Binary(operator, left, right) => (build_step(cx, operator.name(), 2), &[left, right]),
        Kind::Not(goal) => (build_step(cx, "not", 1), &[goal]),
        Kind::Unprovable(goal) => (build_step(cx, "\\+", 1), &[goal]),
        _ => return Err(cx.tree.error(node, "expected a term").into()),
    };
    steps.push(finish);
    steps.extend(parts.iter().rev().map(|&part| Step::Visit(part)));
    Ok(None)
}

fn build_step(cx: &mut Lowerer, name: &str, arity: usize) -> Step {
    Step::Build(cx.loaded.pool.symbol(name), arity)
}

/// A term without the parentheses around it: of a pool, this round's alternative; of a tuple, its row.
pub fn picked(cx: &mut Lowerer, mut node: NodeId) -> NodeId {
    let ast = cx.tree.ast;
    loop {
        node = match ast[node].kind {
            Kind::Group(rows) if cx.tree.is_asp() || ast[rows].len() == 1 => cx.pick(&ast[rows]),
            Kind::Row(items) if ast[items].len() == 1 => ast[items][0],
            _ => return node,
        };
    }
}

/// The arguments between a name's parentheses: of a pool, this round's.
pub fn picked_arguments<'a>(cx: &mut Lowerer<'a>, rows: Nodes) -> Lowered<&'a [NodeId]> {
    let rows = &cx.tree.ast[rows];
    let row = cx.pick(rows);
    match cx.tree.ast[row].kind {
        Kind::Row(items) => Ok(&cx.tree.ast[items]),
        _ => Err(cx.tree.error(row, "expected an argument after the last comma").into()),
    }
}

fn lower_constant(cx: &mut Lowerer, node: NodeId, token: Token) -> Lowered<Cell> {
    let text = cx.tree.text(node);
    // The prelude's strings are strings whatever the program's flag says, as those of the ASP dialect are.
    let dialect = if cx.is_in_prelude() { Dialect::Asp } else { cx.tree.dialect() };
    constant(cx.loaded, dialect, token, text).map_err(|error| cx.tree.error(node, &error.to_string()).into())
}

/// The symbol of a name, quoted or not.
pub fn symbol_of(cx: &mut Lowerer, node: NodeId) -> Lowered<Symbol> {
    let text = cx.tree.text(node);
    if cx.tree.ast[node].kind == Kind::Name {
        return Ok(cx.loaded.pool.symbol(text));
    }
    let name = literal::unquote(text).map_err(|error| cx.tree.error(node, &error.to_string()))?;
    Ok(cx.loaded.pool.symbol(&name))
}

/// An atom and the trees of its arguments.
pub fn lower_atom<'a>(cx: &mut Lowerer<'a>, node: NodeId) -> Lowered<(Atom, &'a [NodeId])> {
    let (node, negated) = cx.tree.unsigned(node);
    let (name, arguments) = match cx.tree.ast[node].kind {
        Kind::Name | Kind::Quoted => (node, &[][..]),
        Kind::Call(name, rows) => (name, picked_arguments(cx, rows)?),
        _ => return Err(cx.tree.not_an_atom(node).into()),
    };
    let name = symbol_of(cx, name)?;
    let predicate = cx.predicate(name, arguments.len(), negated);
    Ok((Atom { predicate, arguments: lower_terms(cx, arguments)? }, arguments))
}
