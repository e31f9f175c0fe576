//! Rules as the engines receive them: the same for both dialects, with the sugar gone.
//!
//! Every term is frozen, and `Cell::parameter(n)` is variable `n` of its rule. No term is evaluated
//! unless it stands in an [`Expression`]: the ASP dialect's arithmetic arguments are moved into
//! [`Goal::Evaluate`] on a new variable, its intervals into [`Goal::Between`], and its pools are
//! expanded. Ground arithmetic may be folded. Goals and expressions nest to a bounded depth.

use super::{Builtin, Expression, PredicateId};
use crate::syntax::{Dialect, Span};
use crate::term::{Cell, Pool, Relation, Symbol};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub predicate: PredicateId,
    pub arguments: Vec<Cell>,
}

/// What a rule concludes.
///
/// A choice with several elements is one rule for each, with the element's condition added to the
/// body, and its bounds are a headless rule on a `#count`. A negated or built-in head literal moves to
/// the body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Atom(Atom),
    /// `{ atom }`.
    Choice(Atom),
    /// Two or more atoms.
    Disjunction(Vec<Atom>),
    /// A headless rule: the body must not hold.
    None,
    /// `#show term : body.`
    Show(Cell),
    /// A weak constraint, or an element of `#minimize`; `#maximize` has its weight negated.
    Cost {
        weight: Cell,
        priority: Cell,
        tuple: Vec<Cell>,
    },
    /// The terms are the arguments of the declaration's atom, if it has one, and then its own. Once a program is
    /// loaded, such rules are in its [`Control`](super::Control) and not among its rules.
    Declaration(Declaration, Vec<Cell>),
}

/// A statement with a body that derives no atom, and is passed on to the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Declaration {
    /// Its own term is the truth value.
    External(PredicateId),
    /// Its own terms are the bias, the priority and the modifier. The body calls the atom.
    Heuristic(PredicateId),
    /// The body calls the atom.
    Project(PredicateId),
    /// Its own terms are the two vertices.
    Edge,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Head,
    pub body: Body,
    /// How many facts of the head's predicate precede this rule in the source.
    pub facts_before: u32,
}

/// A conjunction with its variables: the body of a rule, or a query.
#[derive(Clone, Debug)]
pub struct Body {
    /// In the Prolog dialect their order is the order of execution.
    pub goals: Vec<Goal>,
    /// The body as a term, if it is one that Prolog could run. Variables that are local to a goal have numbers of their
    /// own here, which may lie beyond `variables`.
    pub written: Option<Cell>,
    /// The name of each variable, the head's included; `None` for `_` and for those that lowering adds.
    pub variables: Vec<Option<Symbol>>,
    /// Decides what arithmetic means. In ASP an undefined operation makes the goal fail and
    /// comparisons use the term order; in Prolog both need numbers, and anything else is an error.
    pub dialect: Dialect,
    /// The whole rule or query.
    pub span: Span,
}

/// A variable is *local* to a goal when it is listed in its `locals`; it then occurs nowhere else.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    Call(Atom),
    /// `not atom`, with no local variables.
    Not(Atom),
    /// `not not atom`.
    NotNot(Atom),
    /// `=` and `==`.
    Unify(Cell, Cell),
    /// `\=`, `\==`, `!=` and `≠`: a disequality constraint.
    Differ(Cell, Cell),
    /// The term unifies with the expression's value.
    Evaluate(Cell, Expression),
    Compare(Relation, Expression, Expression),
    /// An integer from `low` to `high`; in Prolog `high` may be `inf` or `infinite`.
    Between {
        low: Cell,
        high: Cell,
        value: Cell,
    },
    Builtin(Builtin, Vec<Cell>),
    /// A disjunction of conjunctions. With none it is `false`.
    Or(Vec<Vec<Goal>>),
    /// The conjunction holds for no value of the locals: `\+`, ASP's `not p(_)`, and `not` on
    /// anything but an atom. In ASP, arithmetic in a negated atom's arguments stays outside.
    Never {
        goals: Vec<Goal>,
        locals: Vec<u32>,
    },
    /// `conclusion : condition` in a body: for all values of the locals, the one implies the other.
    Conditional {
        conclusion: Vec<Goal>,
        condition: Vec<Goal>,
        locals: Vec<u32>,
    },
    Aggregate(Box<Aggregate>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Aggregate {
    pub function: Function,
    pub elements: Vec<Element>,
    /// Each says `value RELATION term`. One with `Equal` and an unbound variable is an assignment.
    pub guards: Vec<(Relation, Cell)>,
    /// How many `not`s precede it: 0, 1 or 2.
    pub negations: u8,
    /// The variables that occur only in the elements.
    pub locals: Vec<u32>,
    /// It counts the disjuncts of a head with a conditional literal, in a rule of its shift. An engine
    /// has to undo the shift where they have a head cycle.
    pub is_disjunction: bool,
}

/// An aggregate ranges over the set of tuples whose condition holds; a tuple's first term is its weight.
/// The literal of a bare `{ … }` is lowered to a tuple that identifies it, and joins the condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub tuple: Vec<Cell>,
    pub condition: Vec<Goal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Count,
    Sum,
    /// `#sum+`.
    PositiveSum,
    Minimum,
    Maximum,
    /// `findall/3`: the list of the tuples' first terms, in the order in which they are found.
    List,
}

impl Function {
    pub fn name(self) -> &'static str {
        ["#count", "#sum", "#sum+", "#min", "#max", "findall"][self as usize]
    }
}

impl Head {
    /// The atoms that the rule may conclude.
    pub fn atoms(&self) -> &[Atom] {
        match self {
            Self::Atom(atom) | Self::Choice(atom) => std::slice::from_ref(atom),
            Self::Disjunction(atoms) => atoms,
            Self::None | Self::Show(_) | Self::Cost { .. } | Self::Declaration(..) => &[],
        }
    }

    /// The predicate and the arguments of each atom that the rule may conclude or declares external.
    pub fn introduced(&self) -> impl Iterator<Item = (PredicateId, &[Cell])> {
        let external = match self {
            Self::Declaration(Declaration::External(predicate), terms) => {
                Some((*predicate, &terms[..terms.len() - 1]))
            }
            _ => None,
        };
        self.atoms().iter().map(|atom| (atom.predicate, &atom.arguments[..])).chain(external)
    }

    pub(super) fn terms_mut(&mut self, visit: &mut impl FnMut(&mut Cell)) {
        match self {
            Self::Atom(atom) | Self::Choice(atom) => atom.arguments.iter_mut().for_each(visit),
            Self::Disjunction(atoms) => atoms.iter_mut().flat_map(|atom| &mut atom.arguments).for_each(visit),
            Self::None => {}
            Self::Show(term) => visit(term),
            Self::Cost { weight, priority, tuple } => {
                [weight, priority].into_iter().chain(tuple).for_each(visit)
            }
            Self::Declaration(_, terms) => terms.iter_mut().for_each(visit),
        }
    }
}

impl Element {
    /// The tuple that identifies an atom has this, then its predicate's number, then its arguments.
    pub const ATOM: Cell = Cell::count(0);

    /// For a disjunct that is an atom: that atom, and its condition.
    pub fn disjunct(&self) -> Option<(&Atom, &[Goal])> {
        match self.condition.split_last()? {
            (Goal::Call(atom), condition) if self.tuple[0] == Self::ATOM => Some((atom, condition)),
            _ => None,
        }
    }
}

impl Goal {
    /// The conjunctions directly inside this goal.
    pub fn conjunctions(&self) -> Vec<&[Goal]> {
        match self {
            Self::Or(branches) => branches.iter().map(Vec::as_slice).collect(),
            Self::Never { goals, .. } => vec![goals],
            Self::Conditional { conclusion, condition, .. } => vec![condition, conclusion],
            Self::Aggregate(aggregate) => aggregate.elements.iter().map(|each| &each.condition[..]).collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn conjunctions_mut(&mut self) -> Vec<&mut Vec<Goal>> {
        match self {
            Self::Or(branches) => branches.iter_mut().collect(),
            Self::Never { goals, .. } => vec![goals],
            Self::Conditional { conclusion, condition, .. } => vec![condition, conclusion],
            Self::Aggregate(aggregate) => {
                aggregate.elements.iter_mut().map(|each| &mut each.condition).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Visits the atom of every call and negation, those of inner goals included.
    pub fn atoms_mut(&mut self, visit: &mut impl FnMut(&mut Atom)) {
        if let Self::Call(atom) | Self::Not(atom) | Self::NotNot(atom) = self {
            visit(atom);
        }
        self.conjunctions_mut().into_iter().flatten().for_each(|goal| goal.atoms_mut(visit));
    }

    /// Visits the terms that [`Self::terms`] does.
    pub fn terms_mut(&mut self, visit: &mut impl FnMut(&mut Cell)) {
        match self {
            Self::Call(Atom { arguments, .. })
            | Self::Not(Atom { arguments, .. })
            | Self::NotNot(Atom { arguments, .. })
            | Self::Builtin(_, arguments) => arguments.iter_mut().for_each(&mut *visit),
            Self::Unify(left, right) | Self::Differ(left, right) => {
                [left, right].into_iter().for_each(&mut *visit);
            }
            Self::Evaluate(result, expression) => {
                visit(result);
                expression.terms_mut(visit);
            }
            Self::Compare(_, left, right) => [left, right].into_iter().for_each(|side| side.terms_mut(visit)),
            Self::Between { low, high, value } => [low, high, value].into_iter().for_each(&mut *visit),
            Self::Aggregate(aggregate) => {
                aggregate.guards.iter_mut().for_each(|guard| visit(&mut guard.1));
                aggregate.elements.iter_mut().flat_map(|element| &mut element.tuple).for_each(&mut *visit);
            }
            Self::Or(_) | Self::Never { .. } | Self::Conditional { .. } => {}
        }
        self.conjunctions_mut().into_iter().flatten().for_each(|goal| goal.terms_mut(visit));
    }

    /// Visits every term, those of inner goals included.
    pub fn terms(&self, visit: &mut impl FnMut(Cell)) {
        match self {
            Self::Call(atom) | Self::Not(atom) | Self::NotNot(atom) => {
                atom.arguments.iter().copied().for_each(&mut *visit);
            }
            &Self::Unify(left, right) | &Self::Differ(left, right) => {
                [left, right].into_iter().for_each(&mut *visit);
            }
            Self::Builtin(_, arguments) => arguments.iter().copied().for_each(&mut *visit),
            Self::Evaluate(result, expression) => {
                visit(*result);
                expression.terms(visit);
            }
            Self::Compare(_, left, right) => [left, right].into_iter().for_each(|side| side.terms(visit)),
            &Self::Between { low, high, value } => [low, high, value].into_iter().for_each(&mut *visit),
            Self::Aggregate(aggregate) => {
                aggregate.guards.iter().for_each(|guard| visit(guard.1));
                aggregate.elements.iter().flat_map(|element| &element.tuple).for_each(|&term| visit(term));
            }
            Self::Or(_) | Self::Never { .. } | Self::Conditional { .. } => {}
        }
        self.conjunctions().into_iter().flatten().for_each(|goal| goal.terms(visit));
    }
}

impl Body {
    /// The body with ground terms in the place of its first variables.
    pub fn with_values(&self, values: &[Cell], pool: &mut Pool) -> Self {
        let others = (values.len() as u32..self.variables.len() as u32).map(Cell::parameter);
        let (all, mut body) = (values.iter().copied().chain(others).collect::<Vec<_>>(), self.clone());
        body.goals
            .iter_mut()
            .for_each(|goal| goal.terms_mut(&mut |term| *term = pool.substitute(*term, &all)));
        body.variables[..values.len()].fill(None);
        body.written = body.written.map(|written| {
            let others =
                (all.len()..pool.parameter_count(written)).map(|number| Cell::parameter(number as u32));
            pool.substitute(written, &all.iter().copied().chain(others).collect::<Vec<_>>())
        });
        body
    }

    /// The query that no instance of this one holds, given values for its first `parameters` variables.
    pub fn negation(&self, parameters: usize) -> Self {
        let locals = (parameters as u32..self.variables.len() as u32).collect();
        Self { goals: vec![Goal::Never { goals: self.goals.clone(), locals }], written: None, ..self.clone() }
    }
}
