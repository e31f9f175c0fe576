//! The tree of one statement, in an arena: a term of any depth is built and freed without recursion.
//!
//! Leaves hold no text; their span does. Children always precede their parent.

use std::ops::Index;

use index_vec::IndexVec;

use super::{Directive, Span};

index_vec::define_index_type! {
    pub struct NodeId = u32;
}

/// A sequence of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Nodes {
    start: u32,
    end: u32,
}

impl Nodes {
    pub const EMPTY: Nodes = Nodes { start: 0, end: 0 };
}

/// A statement. Heads and bodies are sequences of [`Kind::Row`], which `;` separates.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    Rule {
        head: Nodes,
        body: Nodes,
    },
    /// `head --> body`.
    Grammar {
        head: NodeId,
        body: NodeId,
    },
    Query(Nodes),
    Weak {
        body: Nodes,
        terms: NodeId,
    },
    Optimize {
        maximize: bool,
        elements: Nodes,
    },
    Directive(Directive, Nodes),
    /// A directive with a row of terms in brackets after its full stop.
    Annotated {
        directive: Directive,
        rows: Nodes,
        terms: NodeId,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Quoted,
    Variable,
    Number,
    String,
    /// A text in back quotes.
    Codes,
    Infimum,
    Supremum,
    Truth(bool),
    /// A name, and the rows between its parentheses.
    Call(NodeId, Nodes),
    /// `@name(rows)`, a call to a function of a script.
    Script(NodeId, Nodes),
    /// The rows between bare parentheses.
    Group(Nodes),
    /// Items separated by commas.
    Row(Nodes),
    /// A row that ends in a comma, as in the tuple `(a,)`.
    OpenRow(Nodes),
    /// Items and a tail.
    List(Nodes, Option<NodeId>),
    /// The term `{T}`, or the atom `{}`.
    Curly(Option<NodeId>),
    Unary(Operator, NodeId),
    /// A chain of comparisons leans left: `1 < X < 5` has `1 < X` as its left operand.
    Binary(Operator, NodeId, NodeId),
    /// `|X|`, or the pool `|X;Y|`.
    Absolute(Nodes),
    Not(NodeId),
    /// `\+ G`.
    Unprovable(NodeId),
    /// `Weight@Priority`.
    Weighted(NodeId, NodeId),
    /// `literal : condition`.
    Conditional(NodeId, Nodes),
    /// Braces, with or without a function before them, and their [`Kind::Guard`]s.
    Aggregate {
        function: Option<Function>,
        left: Option<NodeId>,
        elements: Nodes,
        right: Option<NodeId>,
    },
    /// A bound, with the relation as written: it reads from left to right on either side.
    Guard(Operator, NodeId),
    /// What stands between two `;` in braces: rows separated by `:`.
    Element(Nodes),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Count,
    Sum,
    SumPositive,
    Min,
    Max,
}

/// An operator as it is spelt; the dialect gives it its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Equal,
    Identical,
    NotEqual,
    NotIdentical,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Is,
    ValueEqual,
    ValueNotEqual,
    Before,
    NotAfter,
    After,
    NotBefore,
    LinearEqual,
    LinearNotEqual,
    LinearLess,
    LinearLessEqual,
    LinearGreater,
    LinearGreaterEqual,
    Interval,
    Plus,
    Minus,
    Star,
    Slash,
    SlashSlash,
    Backslash,
    Mod,
    Rem,
    Div,
    StarStar,
    Caret,
    Question,
    Ampersand,
    Tilde,
    Wedge,
    Vee,
    Xor,
    ShiftLeft,
    ShiftRight,
    Colon,
}

impl Operator {
    /// The name of the Prolog structure that the operator builds.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Identical => "==",
            Self::NotEqual => "\\=",
            Self::NotIdentical => "\\==",
            Self::Less => "<",
            Self::LessEqual => "=<",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::Is => "is",
            Self::ValueEqual => "=:=",
            Self::ValueNotEqual => "=\\=",
            Self::Before => "@<",
            Self::NotAfter => "@=<",
            Self::After => "@>",
            Self::NotBefore => "@>=",
            Self::LinearEqual => "#=",
            Self::LinearNotEqual => "#<>",
            Self::LinearLess => "#<",
            Self::LinearLessEqual => "#=<",
            Self::LinearGreater => "#>",
            Self::LinearGreaterEqual => "#>=",
            Self::Interval => "..",
            Self::Plus => "+",
            Self::Minus => "-",
            Self::Star => "*",
            Self::Slash => "/",
            Self::SlashSlash => "//",
            Self::Backslash => "\\",
            Self::Mod => "mod",
            Self::Rem => "rem",
            Self::Div => "div",
            Self::StarStar => "**",
            Self::Caret => "^",
            Self::Question => "?",
            Self::Ampersand => "&",
            Self::Tilde => "~",
            Self::Wedge => "/\\",
            Self::Vee => "\\/",
            Self::Xor => "xor",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Colon => ":",
        }
    }

    /// Whether the operator makes a goal; these are declared first.
    pub fn is_relation(self) -> bool {
        (self as u8) < Self::Interval as u8
    }
}

#[derive(Clone, Debug, Default)]
pub struct Ast {
    nodes: IndexVec<NodeId, Node>,
    lists: Vec<NodeId>,
    has_variables: bool,
}

impl Ast {
    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.lists.clear();
        self.has_variables = false;
    }

    pub(super) fn add(&mut self, kind: Kind, span: Span) -> NodeId {
        // An empty row runs from the token after it back to the token before it.
        let span = Span { start: span.start.min(span.end), end: span.end };
        self.has_variables |= matches!(kind, Kind::Variable);
        self.nodes.push(Node { kind, span })
    }

    pub(super) fn list(&mut self, items: &[NodeId]) -> Nodes {
        let start = self.lists.len() as u32;
        self.lists.extend_from_slice(items);
        Nodes { start, end: self.lists.len() as u32 }
    }

    /// The rows that consist of one row with these items.
    pub(super) fn one_row(&mut self, items: &[NodeId], span: Span) -> Nodes {
        let items = self.list(items);
        let row = self.add(Kind::Row(items), span);
        self.list(&[row])
    }

    /// Some rows, cut down to their first item.
    pub(super) fn first_item(&mut self, rows: Nodes) -> Nodes {
        let first = self.items(rows).next();
        first.map_or(rows, |first| self.one_row(&[first], self[first].span))
    }

    /// The node for a row in parentheses. Commas and semicolons that were read as operators have made one already.
    pub(super) fn parenthesised(&mut self, row: NodeId) -> Kind {
        let rows = self.list(&[row]);
        self.only(rows)
            .map(|only| self[only].kind)
            .filter(|kind| matches!(kind, Kind::Group(_)))
            .unwrap_or(Kind::Group(rows))
    }

    /// Puts the last of some literals under a condition.
    pub(super) fn condition_last(&mut self, literals: &mut [NodeId], condition: &[NodeId], end: u32) {
        if let Some(last) = literals.last_mut() {
            let kind = Kind::Conditional(*last, self.list(condition));
            *last = self.add(kind, Span { start: self[*last].span.start, end });
        }
    }

    /// The items of a row, and nothing for any other node.
    pub fn row(&self, row: NodeId) -> &[NodeId] {
        match self[row].kind {
            Kind::Row(items) | Kind::OpenRow(items) => &self[items],
            _ => &[],
        }
    }

    /// The items of several rows, one after the other.
    pub fn items(&self, rows: Nodes) -> impl Iterator<Item = NodeId> {
        self[rows].iter().flat_map(|&row| self.row(row)).copied()
    }

    /// The items of a directive, out of any list or parentheses.
    pub fn listed(&self, rows: Nodes) -> Vec<NodeId> {
        let items = self.items(rows).flat_map(|item| match self[item].kind {
            Kind::List(items, None) => self[items].to_vec(),
            Kind::Group(rows) => self.items(rows).collect(),
            _ => vec![item],
        });
        items.collect()
    }

    pub fn has_variables(&self) -> bool {
        self.has_variables
    }

    /// The item of rows that hold exactly one.
    pub fn only(&self, rows: Nodes) -> Option<NodeId> {
        let &[row] = &self[rows] else { return None };
        let Kind::Row(items) = self[row].kind else { return None };
        if let &[item] = &self[items] { Some(item) } else { None }
    }

    /// What is left of a node without the parentheses that only group it.
    pub fn unwrapped(&self, mut node: NodeId) -> NodeId {
        while let Kind::Group(rows) = self[node].kind
            && let Some(inner) = self.only(rows)
        {
            node = inner;
        }
        node
    }

    /// Adds a node's children to a stack.
    pub fn push_children(&self, node: NodeId, stack: &mut Vec<NodeId>) {
        let (first, middle, last) = match self[node].kind {
            Kind::Call(first, rest) | Kind::Script(first, rest) | Kind::Conditional(first, rest) => {
                (Some(first), rest, None)
            }
            Kind::Group(all)
            | Kind::Row(all)
            | Kind::OpenRow(all)
            | Kind::Absolute(all)
            | Kind::Element(all) => (None, all, None),
            Kind::List(items, tail) => (None, items, tail),
            Kind::Curly(inner) => (inner, Nodes::EMPTY, None),
            Kind::Unary(_, only) | Kind::Not(only) | Kind::Unprovable(only) | Kind::Guard(_, only) => {
                (Some(only), Nodes::EMPTY, None)
            }
            Kind::Binary(_, left, right) | Kind::Weighted(left, right) => {
                (Some(left), Nodes::EMPTY, Some(right))
            }
            Kind::Aggregate { left, elements, right, .. } => (left, elements, right),
            _ => return,
        };
        stack.extend(first.iter().chain(&self[middle]).chain(&last));
    }

    /// Every node, children first.
    pub fn nodes(&self) -> &[Node] {
        self.nodes.as_raw_slice()
    }
}

impl Index<NodeId> for Ast {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }
}

impl Index<Nodes> for Ast {
    type Output = [NodeId];

    fn index(&self, nodes: Nodes) -> &[NodeId] {
        &self.lists[nodes.start as usize..nodes.end as usize]
    }
}
