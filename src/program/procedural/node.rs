//! The control structure of a body that is given as a frozen term.

use crate::program::Program;
use crate::term::{Cell, Functor, Pool, Symbol, View};

/// How deep control constructs may nest. A chain of `,` or of `;` counts as one level.
const MAX_NESTING: usize = 200;

#[derive(Clone, Debug)]
pub enum Node {
    And(Vec<Node>),
    /// With no branch it fails.
    Or(Vec<Branch>),
    Cut,
    /// `\+`. With `is_default` it was written `not`, which has a meaning of its own outside procedural code.
    Not {
        goal: Box<Node>,
        is_default: bool,
    },
    /// `call/N` on a goal that is written out. A cut inside it is local.
    Opaque(Box<Node>),
    Findall {
        template: Cell,
        goal: Box<Node>,
        list: Cell,
    },
    Call(Call),
}

#[derive(Clone, Debug)]
pub struct Branch {
    /// If it has a solution, the later branches are not tried.
    pub condition: Option<Node>,
    /// The construct that the condition comes from. Only `*->` keeps its other solutions.
    pub construct: &'static str,
    pub body: Node,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub name: Symbol,
    /// It is `-p`.
    pub negated: bool,
    pub arguments: Vec<Cell>,
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("goals may nest at most {MAX_NESTING} deep")]
pub struct TooDeep;

pub struct Reader<'a> {
    program: &'a Program,
    pool: &'a Pool,
    in_prelude: bool,
}

impl Branch {
    pub fn plain(body: Node) -> Self {
        Self { condition: None, construct: ";", body }
    }

    pub fn is_soft(&self) -> bool {
        self.construct == "*->"
    }
}

impl Node {
    pub const TRUE: Self = Self::And(Vec::new());

    fn not(goal: Self) -> Self {
        Self::Not { goal: Box::new(goal), is_default: false }
    }

    pub fn children(&self) -> Vec<&Self> {
        match self {
            Self::And(goals) => goals.iter().collect(),
            Self::Or(branches) => {
                branches.iter().flat_map(|it| it.condition.iter().chain([&it.body])).collect()
            }
            Self::Not { goal, .. } | Self::Opaque(goal) | Self::Findall { goal, .. } => vec![goal],
            Self::Cut | Self::Call(_) => Vec::new(),
        }
    }

    /// Visits every term, in the order of the text.
    pub fn terms(&self, visit: &mut impl FnMut(Cell)) {
        match self {
            Self::Call(call) => call.arguments.iter().copied().for_each(&mut *visit),
            &Self::Findall { template, list, .. } => [template, list].into_iter().for_each(&mut *visit),
            _ => {}
        }
        self.children().into_iter().for_each(|child| child.terms(visit));
    }

    /// Whether it has a cut that reaches beyond it.
    pub fn cuts(&self) -> bool {
        match self {
            Self::Cut => true,
            Self::And(goals) => goals.iter().any(Self::cuts),
            Self::Or(branches) => branches.iter().any(|branch| branch.body.cuts()),
            _ => false,
        }
    }

    pub fn has_default(&self) -> bool {
        matches!(self, Self::Not { is_default: true, .. })
            || self.children().into_iter().any(Self::has_default)
    }
}

impl<'a> Reader<'a> {
    pub fn new(program: &'a Program, pool: &'a Pool, in_prelude: bool) -> Self {
        Self { program, pool, in_prelude }
    }

    /// Whether a goal is read as a node that has other goals inside it, unless the program defines it.
    pub fn is_control(name: &str, arity: usize) -> bool {
        matches!(
            (name, arity),
            ("()" | "," | ";" | "->" | "*->" | "forall", 2)
                | ("\\+" | "not" | "once" | "ignore", 1)
                | ("findall", 3)
                | ("!", 0)
        )
    }

    /// A goal, with `added` as further arguments.
    pub fn read(&self, goal: Cell, added: &[Cell]) -> Result<Node, TooDeep> {
        self.node(goal, added, 0)
    }

    /// The goal as a call. Anything that is not callable is left to `call/N`.
    fn as_call(&self, goal: Cell, added: &[Cell]) -> Call {
        let (negated, atom) =
            self.pool.matching(goal, Functor::MINUS).map_or((false, goal), |it| (true, it[0]));
        match atom.view() {
            View::Atom(name) => Call { name, negated, arguments: added.to_vec() },
            View::Pooled if !atom.is_infinite() => {
                let (functor, own) = self.pool.parts(atom);
                Call { name: functor.name(), negated, arguments: [own, added].concat() }
            }
            _ => Call { name: Symbol::CALL, negated: false, arguments: [&[goal], added].concat() },
        }
    }

    /// The name of a call, unless it is of a predicate that the program defines.
    fn reserved(&self, call: &Call) -> &'a str {
        let is_own =
            !self.in_prelude && self.program.defined(call.name, call.arguments.len(), false, false).is_some();
        if call.negated || is_own { "" } else { self.pool.name(call.name) }
    }

    /// The operands of an operator that is nested to the right.
    fn chain(&self, call: &Call) -> Vec<Cell> {
        let (functor, mut operands) = (Functor::new(call.name, 2), call.arguments.clone());
        while let Some(pair) = self.pool.matching(operands[operands.len() - 1], functor) {
            operands.pop();
            operands.extend(pair);
        }
        operands
    }

    fn node(&self, goal: Cell, added: &[Cell], depth: usize) -> Result<Node, TooDeep> {
        if depth > MAX_NESTING {
            return Err(TooDeep);
        }
        let (call, inner) = (self.as_call(goal, added), |goal| self.node(goal, &[], depth + 1));
        let guarded =
            |construct, condition, body| Ok(Branch { condition: Some(inner(condition)?), construct, body });
        Ok(match (self.reserved(&call), &call.arguments[..]) {
            ("true", []) => Node::TRUE,
            ("fail" | "false", []) => Node::Or(Vec::new()),
            ("!", []) => Node::Cut,
            ("()" | ",", [_, _]) => {
                Node::And(self.chain(&call).into_iter().map(inner).collect::<Result<_, _>>()?)
            }
            (";", [_, _]) => {
                let branch = |goal| {
                    let call = self.as_call(goal, &[]);
                    let is_conditional =
                        matches!((self.reserved(&call), call.arguments.len()), ("->" | "*->", 2));
                    Ok(match inner(goal)? {
                        Node::Or(mut branches) if is_conditional => branches.remove(0),
                        body => Branch::plain(body),
                    })
                };
                Node::Or(self.chain(&call).into_iter().map(branch).collect::<Result<_, _>>()?)
            }
            ("->", &[condition, body]) => Node::Or(vec![guarded("->", condition, inner(body)?)?]),
            ("*->", &[condition, body]) => Node::Or(vec![guarded("*->", condition, inner(body)?)?]),
            ("once", &[goal]) => Node::Or(vec![guarded("once", goal, Node::TRUE)?]),
            ("ignore", &[goal]) => {
                Node::Or(vec![guarded("ignore", goal, Node::TRUE)?, Branch::plain(Node::TRUE)])
            }
            ("\\+", &[goal]) => Node::not(inner(goal)?),
            ("not", &[goal]) => Node::Not { goal: Box::new(inner(goal)?), is_default: true },
            ("\\=", [_, _]) => Node::not(Node::Call(Call { name: Symbol::EQUALS, ..call })),
            // s(CASP)'s form, where the first argument is a variable of the second.
            ("forall", &[variable, goal]) if self.occurs(variable, goal) => {
                Node::Not { goal: Box::new(Node::not(inner(goal)?)), is_default: true }
            }
            ("forall", &[condition, action]) => Node::not(Node::And(vec![
                Node::Opaque(Box::new(inner(condition)?)),
                Node::not(inner(action)?),
            ])),
            ("findall", &[template, goal, list]) => {
                Node::Findall { template, goal: Box::new(inner(goal)?), list }
            }
            ("call", &[goal, ref added @ ..]) if self.as_call(goal, &[]).name != Symbol::CALL => {
                Node::Opaque(Box::new(self.node(goal, added, depth + 1)?))
            }
            _ => Node::Call(call),
        })
    }

    fn occurs(&self, variable: Cell, term: Cell) -> bool {
        let mut occurs = false;
        self.pool.parameters(term, |number| occurs |= variable.as_parameter() == Some(number));
        occurs
    }
}
