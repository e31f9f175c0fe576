//! The syntax tree of the statement that is being lowered, and the questions that only read it.

use super::Lowered;
use crate::syntax::ast::{Ast, Kind, Node, NodeId, Nodes, Operator};
use crate::syntax::{Diagnostic, Dialect, Source, Span, Unsupported, literal};
use crate::term::{Binary, Relation, Unary};

#[derive(Clone, Copy)]
pub struct Tree<'a> {
    pub source: &'a Source,
    pub ast: &'a Ast,
    /// The whole statement.
    pub span: Span,
}

/// An element, taken apart: `tuple : literal : condition`, of which each form has two or three.
pub struct Parts<'a> {
    pub tuple: Option<&'a [NodeId]>,
    pub literal: Option<NodeId>,
    pub condition: &'a [NodeId],
}

/// Where arithmetic stands, which decides whether `max(A,B)` is an operation or a structure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// As in clingo: only operators are evaluated.
    Operators,
    /// As after Prolog's `is`.
    Functions,
}

/// The relation that an operator tests between two values.
fn relation(operator: Operator) -> Option<Relation> {
    Some(match operator {
        Operator::Less => Relation::Less,
        Operator::LessEqual => Relation::LessOrEqual,
        Operator::Greater => Relation::Greater,
        Operator::GreaterEqual => Relation::GreaterOrEqual,
        Operator::Equal | Operator::Identical | Operator::ValueEqual => Relation::Equal,
        Operator::NotEqual | Operator::NotIdentical | Operator::ValueNotEqual => Relation::Unequal,
        _ => return None,
    })
}

impl<'a> Tree<'a> {
    pub fn dialect(&self) -> Dialect {
        self.source.dialect
    }

    pub fn is_asp(&self) -> bool {
        self.source.dialect == Dialect::Asp
    }

    pub fn text(&self, node: NodeId) -> &'a str {
        self.source.slice(self.ast[node].span)
    }

    pub fn error(&self, node: NodeId, message: &str) -> Diagnostic {
        Diagnostic::error(message).at(self.ast[node].span)
    }

    pub fn parts(&self, element: NodeId, has_tuple: bool, has_literal: bool) -> Lowered<Parts<'a>> {
        let ast = self.ast;
        let Kind::Element(rows) = ast[element].kind else { unreachable!("braces hold elements") };
        let mut rows = ast[rows].iter().map(|&row| ast.row(row));
        let tuple = if has_tuple { rows.next() } else { None };
        let literal = if has_literal { rows.next() } else { None };
        let condition = rows.next().unwrap_or_default();
        let form = match (has_tuple, has_literal, literal) {
            (_, false, _) | (_, _, Some([_])) if rows.next().is_none() => {
                return Ok(Parts { tuple, literal: literal.map(|literal| literal[0]), condition });
            }
            (true, true, _) => "terms : atom : condition",
            (true, false, _) => "terms : condition",
            (false, ..) => "atom : condition",
        };
        Err(self.error(element, &format!("expected `{form}`")).help("elements are separated by `;`").into())
    }

    /// Takes apart a directive's `subject : body`, whose start the grammar has read as a conditional literal.
    pub fn subject_and_body(&self, rows: Nodes) -> Option<(NodeId, Vec<NodeId>)> {
        let items: Vec<NodeId> = self.ast.items(rows).collect();
        let (&first, rest) = items.split_first()?;
        match self.ast[first].kind {
            Kind::Conditional(subject, condition) => Some((subject, [&self.ast[condition], rest].concat())),
            _ => rest.is_empty().then_some((first, Vec::new())),
        }
    }

    /// The trees of an element in which its variables occur.
    pub fn inside(&self, element: NodeId) -> Vec<NodeId> {
        let mut rows = Vec::new();
        self.ast.push_children(element, &mut rows);
        rows
    }

    /// The first operand of a chain of comparisons, and each later one with the operator before it.
    pub fn links(&self, node: NodeId) -> (NodeId, Vec<(Operator, NodeId)>) {
        let (mut first, mut links) = (node, Vec::new());
        while let Kind::Binary(operator, left, right) = self.ast[first].kind
            && operator.is_relation()
        {
            links.push((operator, right));
            first = left;
        }
        links.reverse();
        (first, links)
    }

    pub fn relation(&self, node: NodeId, operator: Operator) -> Lowered<Relation> {
        relation(operator).ok_or_else(|| match operator {
            Operator::Is => self.error(node, "`is` cannot stand here").help("write `=`").into(),
            _ => Unsupported::StandardOrder.at(self.ast[node].span, operator.name()).into(),
        })
    }

    /// The name, sign and arity of `p/1` or `-p/1`, or of the predicate for a non-terminal `p//1`.
    pub fn indicator(&self, node: NodeId) -> Option<(NodeId, bool, usize)> {
        let (name, arity, added) = match self.ast[node].kind {
            Kind::Binary(Operator::Slash, name, arity) => (name, arity, 0),
            Kind::Binary(Operator::SlashSlash, name, arity) if !self.is_asp() => (name, arity, 2),
            _ => return None,
        };
        let (name, negated) = self.unsigned(name);
        let arity = u32::try_from(literal::short_integer(self.text(arity))? + added).ok()?;
        matches!(self.ast[name].kind, Kind::Name | Kind::Quoted).then_some((name, negated, arity as usize))
    }

    pub fn reading(&self) -> Reading {
        if self.is_asp() { Reading::Operators } else { Reading::Functions }
    }

    pub fn unary_named(&self, name: &str) -> Option<Unary> {
        match name {
            "-" if self.is_asp() => Some(Unary::Opposite),
            "~" => Some(Unary::Complement),
            _ => Unary::named(name),
        }
    }

    pub fn binary_named(&self, name: &str) -> Option<Binary> {
        match name {
            "/" if self.is_asp() => Some(Binary::Quotient),
            "**" if self.is_asp() => Some(Binary::IntegerPower),
            "^" if self.is_asp() => Some(Binary::Xor),
            "\\" => Some(Binary::Remainder),
            "?" => Some(Binary::Or),
            "&" => Some(Binary::And),
            _ => Binary::named(name),
        }
    }

    /// A variable that stands alone as a goal, and nowhere else, is most likely a name with a capital.
    pub fn occurs_again(&self, variable: NodeId) -> bool {
        let same =
            |node: &&Node| node.kind == Kind::Variable && self.source.slice(node.span) == self.text(variable);
        self.ast.nodes().iter().filter(same).nth(1).is_some()
    }

    /// Takes the signs off an atom, and says whether their number was odd.
    pub fn unsigned(&self, mut node: NodeId) -> (NodeId, bool) {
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

    pub fn is_atom(&self, node: NodeId) -> bool {
        matches!(self.ast[self.unsigned(node).0].kind, Kind::Name | Kind::Quoted | Kind::Call(..))
    }

    pub fn not_an_atom(&self, node: NodeId) -> Diagnostic {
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
