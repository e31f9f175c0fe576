//! Ground rules and costs that own their parts, for a program that changes.

use smallvec::SmallVec;

use super::propositional::{Atom, Body, Head, Literal, Rule, Weighted};

/// What a statement does when its condition holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// One of the heads holds. With none, the model is ruled out.
    Derive,
    Choose,
    /// It has no head, and a condition of one literal at most.
    Cost {
        priority: i64,
        weight: i64,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Condition {
    Conjunction(SmallVec<[Literal; 4]>),
    AtLeast(i64, Box<[Weighted]>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Statement {
    pub effect: Effect,
    pub heads: SmallVec<[Atom; 2]>,
    condition: Condition,
}

index_vec::define_index_type! {
    /// Identifies a statement until it is removed. The id may then be reused.
    pub struct StatementId = u32;
}

/// A ground program that gains and loses statements.
pub trait Changing {
    fn add(&mut self, statement: Statement) -> StatementId;

    fn remove(&mut self, id: StatementId) -> Statement;

    fn statement(&self, id: StatementId) -> &Statement;

    /// Whether some statement has the atom in its condition.
    fn reads(&self, atom: Atom) -> bool;
}

impl Statement {
    pub fn new(effect: Effect, heads: &[Atom], body: Body) -> Self {
        let condition = match body {
            Body::Conjunction(literals) => Condition::Conjunction(SmallVec::from_slice(literals)),
            Body::AtLeast(bound, weighted) => Condition::AtLeast(bound, weighted.into()),
        };
        Self { effect, heads: SmallVec::from_slice(heads), condition }
    }

    pub fn cost(priority: i64, weight: i64, literal: Option<Literal>) -> Self {
        Self::new(Effect::Cost { priority, weight }, &[], Body::Conjunction(literal.as_slice()))
    }

    pub fn body(&self) -> Body<'_> {
        match &self.condition {
            Condition::Conjunction(literals) => Body::Conjunction(literals),
            Condition::AtLeast(bound, weighted) => Body::AtLeast(*bound, weighted),
        }
    }

    /// The atoms of its condition.
    pub fn read(&self) -> impl Iterator<Item = Atom> + Clone {
        self.body().literals().map(Literal::atom)
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> + Clone {
        self.heads.iter().copied().chain(self.read())
    }

    /// Whether its condition holds, given the truth of each atom.
    pub fn applies(&self, truth: &[bool]) -> bool {
        self.applies_if(|atom| truth[atom.index()])
    }

    pub fn applies_if(&self, is_true: impl Fn(Atom) -> bool) -> bool {
        let holds = |literal: Literal| is_true(literal.atom()) == literal.is_positive();
        match self.body() {
            Body::Conjunction(literals) => literals.iter().copied().all(holds),
            Body::AtLeast(bound, weighted) => {
                weighted.iter().filter(|term| holds(term.0)).map(|term| term.1).sum::<i64>() >= bound
            }
        }
    }
}

impl From<Rule<'_>> for Statement {
    fn from(Rule { head, body }: Rule) -> Self {
        Self::new(
            if matches!(head, Head::Choice(_)) { Effect::Choose } else { Effect::Derive },
            head.atoms(),
            body,
        )
    }
}
