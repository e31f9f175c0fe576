//! Resolves a flat run of operands and operators into a tree, by their priorities (the shunting-yard algorithm).
//!
//! It accepts more than ISO does, as SWI-Prolog and clingo do: a prefix operator may have a higher priority than
//! its place allows, as in `X = \+ a`, and comparisons chain, as in `1 < X < 5`.

use super::Span;
use super::ast::{Ast, Kind, NodeId};
use super::operators::{Definition, Fixity, Meaning};

#[derive(Clone, Copy, Debug)]
pub enum Piece {
    Operand(NodeId),
    Operator(Definition, Span),
}

/// Two operators of which neither can be the other's operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clash(pub Span, pub Span);

/// An operator that waits for the end of its right operand.
#[derive(Clone, Copy)]
struct Pending {
    definition: Definition,
    span: Span,
}

struct Resolver<'a> {
    ast: &'a mut Ast,
    operands: Vec<NodeId>,
    pending: Vec<Pending>,
}

/// The grammar has made sure that each operator has its operands.
pub fn resolve(ast: &mut Ast, pieces: &[Piece]) -> Result<NodeId, Clash> {
    let mut resolver = Resolver { ast, operands: Vec::new(), pending: Vec::new() };
    for &piece in pieces {
        match piece {
            Piece::Operand(node) => resolver.operands.push(node),
            Piece::Operator(definition, span) => resolver.operator(definition, span)?,
        }
    }
    while let Some(operator) = resolver.pending.pop() {
        resolver.apply(operator);
    }
    Ok(resolver.operands[0])
}

impl Resolver<'_> {
    fn operator(&mut self, mut definition: Definition, span: Span) -> Result<(), Clash> {
        if definition.specifier.fixity() == Fixity::Prefix {
            if let Some(outer) = self.pending.last() {
                definition.priority = definition.priority.min(outer.definition.right_when_read());
            }
            self.pending.push(Pending { definition, span });
            return Ok(());
        }
        while let Some(last) =
            self.pending.pop_if(|last| definition.priority > last.definition.right_when_read())
        {
            let chains = last.definition.relation().and(definition.relation()).is_some();
            if last.definition.priority > definition.left() && !chains {
                return Err(Clash(last.span, span));
            }
            self.apply(last);
        }
        match definition.specifier.fixity() {
            Fixity::Postfix => self.apply(Pending { definition, span }),
            _ => self.pending.push(Pending { definition, span }),
        }
        Ok(())
    }

    /// Replaces the latest operands by the operator's tree. A series of commas or of semicolons makes one node.
    fn apply(&mut self, Pending { definition, span }: Pending) {
        let Definition { meaning, specifier, .. } = definition;
        let mut count = 1 + usize::from(specifier.fixity() == Fixity::Infix);
        while matches!(meaning, Meaning::Comma | Meaning::Semicolon)
            && self.pending.pop_if(|last| last.definition.meaning == meaning).is_some()
        {
            count += 1;
        }
        let (ast, operands) = (&mut *self.ast, &self.operands[self.operands.len() - count..]);
        let inner = ast[operands[0]].span.to(ast[operands[count - 1]].span);
        let whole = Span { start: inner.start.min(span.start), end: inner.end.max(span.end) };
        let kind = match (meaning, operands) {
            (Meaning::Comma, _) => Kind::Group(ast.one_row(operands, inner)),
            (Meaning::Semicolon, _) => {
                let rows: Vec<_> = operands.iter().map(|&operand| branch(ast, operand)).collect();
                Kind::Group(ast.list(&rows))
            }
            (Meaning::Not, &[goal]) => Kind::Not(goal),
            (Meaning::Unprovable, &[goal]) => Kind::Unprovable(goal),
            (Meaning::Known(operator), &[operand]) => Kind::Unary(operator, operand),
            (Meaning::Known(operator), &[left, right]) => Kind::Binary(operator, left, right),
            _ => Kind::Call(ast.add(Kind::Name, span), ast.one_row(operands, inner)),
        };
        self.operands.truncate(self.operands.len() - count);
        self.operands.push(ast.add(kind, whole));
    }
}

/// The row for an operand of `;`.
fn branch(ast: &mut Ast, operand: NodeId) -> NodeId {
    if let Kind::Group(rows) = ast[operand].kind
        && let &[row] = &ast[rows]
    {
        return row;
    }
    let items = ast.list(&[operand]);
    ast.add(Kind::Row(items), ast[operand].span)
}
