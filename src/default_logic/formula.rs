//! Propositional formulas, shared in one table.
//!
//! Equal formulas have one number, and negation is a bit of it. The constants are folded away, so they
//! occur only as whole formulas. Every traversal is iterative.

use std::fmt;
use std::ops::Not;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};
use string_interner::backend::StringBackend;
use string_interner::symbol::SymbolU32;
use string_interner::{StringInterner, Symbol as _};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);

impl Formula {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn from_node(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    /// The inverse of [`Self::index`].
    pub fn from_index(index: u32) -> Self {
        Self(index)
    }

    /// The number of the formula's node, which its negation shares.
    pub fn node(self) -> usize {
        self.index() >> 1
    }

    /// A number of the formula's own, less than twice [`Formulas::node_count`].
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_negation(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Connective {
    Iff,
    Implies,
    Or,
    And,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Truth,
    Atom(Option<SymbolU32>),
    Compound(Connective, Formula, Formula),
}

pub type Parts = SmallVec<[Formula; 8]>;

#[derive(Clone, Debug)]
pub struct Formulas {
    nodes: Vec<Node>,
    compounds: FxHashMap<Node, Formula>,
    names: StringInterner<StringBackend<SymbolU32>, FxBuildHasher>,
    /// Indexed by name.
    named: Vec<Formula>,
}

impl Default for Formulas {
    fn default() -> Self {
        Self {
            nodes: vec![Node::Truth],
            compounds: FxHashMap::default(),
            names: ["true", "false"].into_iter().collect(),
            named: vec![Formula::TRUE, Formula::FALSE],
        }
    }
}

impl Formulas {
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, formula: Formula) -> Node {
        self.nodes[formula.node()]
    }

    fn push(&mut self, node: Node) -> Formula {
        self.nodes.push(node);
        Formula::from_node(self.nodes.len() - 1)
    }

    /// The atom or constant of this name. Spaces among its arguments do not count.
    pub fn named(&mut self, name: &str) -> Formula {
        if name.contains(' ') {
            return self.named(&name.replace(' ', ""));
        }
        let symbol = self.names.get_or_intern(name);
        if symbol.to_usize() == self.named.len() {
            let atom = self.push(Node::Atom(Some(symbol)));
            self.named.push(atom);
        }
        self.named[symbol.to_usize()]
    }

    /// A new atom with no name.
    pub fn fresh(&mut self) -> Formula {
        self.push(Node::Atom(None))
    }

    pub fn join(&mut self, connective: Connective, left: Formula, right: Formula) -> Formula {
        use Connective::{And, Iff, Implies, Or};
        match (connective, left.min(right), left.max(right)) {
            (Implies, Formula::TRUE | Formula::FALSE, _) => self.join(Or, !left, right),
            (And | Iff, Formula::TRUE, other) | (Or, Formula::FALSE, other) => other,
            (And, Formula::FALSE, _) => Formula::FALSE,
            (Or, Formula::TRUE, _) => Formula::TRUE,
            (Iff, Formula::FALSE, other) => !other,
            _ => {
                let node = Node::Compound(connective, left, right);
                *self.compounds.entry(node).or_insert_with(|| {
                    self.nodes.push(node);
                    Formula::from_node(self.nodes.len() - 1)
                })
            }
        }
    }

    pub fn conjunction(&mut self, conjuncts: impl IntoIterator<Item = Formula>) -> Formula {
        conjuncts.into_iter().fold(Formula::TRUE, |all, next| self.join(Connective::And, all, next))
    }

    /// The constants count as literals.
    pub fn is_literal(&self, formula: Formula) -> bool {
        !matches!(self.node(formula), Node::Compound(..))
    }

    /// The two formulas of which this is the conjunction, by De Morgan's laws if need be.
    pub fn split(&self, formula: Formula) -> Option<[Formula; 2]> {
        match (self.node(formula), formula.is_negation()) {
            (Node::Compound(Connective::And, left, right), false) => Some([left, right]),
            (Node::Compound(Connective::Or, left, right), true) => Some([!left, !right]),
            (Node::Compound(Connective::Implies, left, right), true) => Some([left, !right]),
            _ => None,
        }
    }

    /// The formula as a conjunction of formulas that cannot be split: sorted, distinct, at least one.
    pub fn conjuncts(&self, formula: Formula) -> Parts {
        leaves(formula, |part| self.split(part))
    }

    /// Sorted and distinct. A constant has none.
    pub fn atoms(&self, formula: Formula) -> Parts {
        let unsigned = |part: Formula| Formula::from_node(part.node());
        let mut atoms = leaves(unsigned(formula), |part| match self.node(part) {
            Node::Compound(_, left, right) => Some([unsigned(left), unsigned(right)]),
            _ => None,
        });
        atoms.retain(|atom| *atom != Formula::TRUE);
        atoms
    }

    /// Prints with the fewest parentheses that read back as the same formula.
    pub fn display(&self, formula: Formula) -> impl fmt::Display {
        fmt::from_fn(move |out| self.write(formula, out))
    }

    fn write(&self, formula: Formula, out: &mut fmt::Formatter) -> fmt::Result {
        enum Piece {
            Text(&'static str),
            /// A formula to print, and whether it needs parentheses.
            Formula(Formula, bool),
        }
        let mut pieces: SmallVec<[Piece; 8]> = smallvec![Piece::Formula(formula, false)];
        while let Some(piece) = pieces.pop() {
            let (formula, enclosed) = match piece {
                Piece::Formula(formula, enclosed) => (formula, enclosed),
                Piece::Text(text) => {
                    out.write_str(text)?;
                    continue;
                }
            };
            let sign = if formula.is_negation() { "!" } else { "" };
            match self.node(formula) {
                Node::Truth => write!(out, "{}", !formula.is_negation())?,
                Node::Atom(name) => {
                    out.write_str(sign)?;
                    out.write_str(name.and_then(|name| self.names.resolve(name)).unwrap_or("_"))?;
                }
                Node::Compound(connective, left, right) => {
                    if enclosed || formula.is_negation() {
                        write!(out, "{sign}(")?;
                        pieces.push(Piece::Text(")"));
                    }
                    let operand = |operand, groups_here: bool| {
                        let is_looser = matches!(self.node(operand), Node::Compound(inner, ..)
                            if inner < connective || inner == connective && !groups_here);
                        Piece::Formula(operand, is_looser)
                    };
                    let to_right = connective == Connective::Implies;
                    let symbol = [" <=> ", " => ", " || ", " && "][connective as usize];
                    pieces.extend([operand(right, to_right), Piece::Text(symbol), operand(left, !to_right)]);
                }
            }
        }
        Ok(())
    }
}

fn leaves(formula: Formula, children: impl Fn(Formula) -> Option<[Formula; 2]>) -> Parts {
    let (mut leaves, mut next): (Parts, usize) = (smallvec![formula], 0);
    while let Some(&part) = leaves.get(next) {
        match children(part) {
            Some([left, right]) => {
                leaves[next] = left;
                leaves.push(right);
            }
            None => next += 1,
        }
    }
    leaves.sort_unstable();
    leaves.dedup();
    leaves
}

/// Whether a sorted list holds a formula and its negation.
pub fn is_contradictory(sorted: &[Formula]) -> bool {
    sorted.windows(2).any(|pair| pair[0] == !pair[1])
}
