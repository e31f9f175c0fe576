//! The fixed part of a waiting goal.

use std::ops::Index;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{Cause, Propagator, Reason, Row};
use crate::program::builtin::Undefined;
use crate::program::{Builtin, Expression, PredicateId};
use crate::syntax::{Dialect, Span};
use crate::term::{Cell, Functor, Pool, Relation, Store};

/// A goal that needs the resolver. A *case* is a frozen term, guarded by the goals that wait on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Deferred {
    Call(PredicateId),
    /// `not` on a determined predicate. If its arguments never become ground, the resolver splits it into cases.
    Negation(PredicateId),
    /// Binds the arguments to those of each atom that may be true, if there are few. It is never required.
    Enumerate(PredicateId),
    /// An aggregate or a conditional literal, which has to be possible or else `certain`. It waits for the operands whose
    /// bit is clear in `assigned`, counted from `shared`.
    Aggregate {
        predicate: PredicateId,
        shared: u32,
        assigned: u32,
        certain: bool,
    },
    /// `findall/3`. Unless it is `forced`, it may wait for an outer variable that nothing bounds.
    Findall {
        predicate: PredicateId,
        forced: bool,
    },
    /// A call that leads to procedural code. Its arguments are followed by its inputs, which it waits for. With
    /// `hides_result`, the last argument is unified only after the call.
    Procedural {
        predicate: PredicateId,
        arity: u32,
        hides_result: bool,
    },
    /// The operands are the two bounds and the value.
    Between,
    /// The operand lies in one of the cases of this frozen list.
    OneOf(Cell),
    /// The operand lies outside this case, which has no dual.
    Outside(Cell),
}

impl Deferred {
    /// Whether an operand has to be ground first.
    pub(super) fn awaits(self, position: usize) -> bool {
        match self {
            Self::Call(_) | Self::Enumerate(_) | Self::Findall { .. } | Self::OneOf(_) => false,
            Self::Negation(_) | Self::Outside(_) => true,
            Self::Aggregate { shared, assigned, .. } => {
                (position as u32).checked_sub(shared).is_none_or(|guard| assigned >> guard & 1 == 0)
            }
            Self::Between => position < 2,
            Self::Procedural { arity, .. } => position >= arity as usize,
        }
    }
}

/// In an expression, parameter `n` is operand `n`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// The operand is no instance of this frozen pattern, whose parameters are universal.
    Differ(Cell),
    /// The negation of `Differ`.
    Instance(Cell),
    /// Operand 0 is the value.
    Evaluate(Expression),
    Compare(Relation, Expression, Expression),
    Builtin(Builtin),
    /// A calendar goal that is known to have a solution, with the others that wait.
    Solved(Builtin),
    /// A linear constraint in normal form. Its variable `n` is operand `n`.
    Row(Row),
    /// A constraint over the integers. It `is_solvable` once a search has solved it with the others that wait.
    Integer {
        propagator: Propagator,
        is_solvable: bool,
    },
    /// The operand is a number, or is none. It waits only where no row says so.
    Number(bool),
    /// A calendar goal does not hold, as it does not of a term that is no date. Its first operand is a variable, and any other ground.
    Fails(Builtin),
    /// The operand is a variable that `findall/3` has copied out of a solution. It stands for every term, so
    /// it is local to a later `findall/3`.
    Local,
    /// `not` on a predicate of the caller's own loop. Even a ground one is decided from a table of its own.
    Postponed(PredicateId),
    Deferred(Deferred),
    /// A call that was left as it is, to take one step of a dual rule.
    Unfolded(PredicateId),
    /// Something that can be neither proved nor refuted.
    Undecided(Cause),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub condition: Condition,
    pub dialect: Dialect,
    pub span: Span,
}

impl Site {
    /// Whether a solver decides the goal, so that it can stay in an answer.
    pub fn is_constraint(&self) -> bool {
        matches!(
            self.condition,
            Condition::Differ(_)
                | Condition::Row(_)
                | Condition::Number(_)
                | Condition::Fails(_)
                | Condition::Local
        )
    }

    /// Why an answer is undecided while this goal waits. A constraint is part of the answer instead.
    pub fn doubt(&self) -> Option<Reason> {
        let cause = match self.condition {
            _ if self.is_constraint() => return None,
            Condition::Integer { is_solvable, .. } => {
                return (!is_solvable).then_some(Reason { cause: Cause::Integers, span: None });
            }
            Condition::Solved(_) => return None,
            Condition::Builtin(Builtin::Linear(_)) => Cause::NotLinear,
            Condition::Undecided(cause) => cause,
            Condition::Postponed(_) | Condition::Deferred(Deferred::Outside(_) | Deferred::Negation(_)) => {
                Cause::Negation
            }
            Condition::Deferred(Deferred::Procedural { .. }) => Cause::Inputs,
            _ => Cause::Unbound,
        };
        Some(Reason::at(cause, self.span))
    }
}

index_vec::define_index_type! {
    pub struct SiteId = u32;
}

impl SiteId {
    /// The site of a goal, live or frozen.
    pub fn of(store: &Store, pool: &Pool, goal: Cell) -> Self {
        Self::from_raw(store.parts(pool, goal).expect("a waiting goal is a compound").0.number())
    }

    pub fn of_frozen(pool: &Pool, goal: Cell) -> Self {
        Self::from_raw(pool.functor(goal).number())
    }

    pub fn functor(self, arity: usize) -> Functor {
        Functor::numbered(self.raw(), arity)
    }
}

/// Sites are interned, so equal goals freeze to equal terms.
#[derive(Default)]
pub struct Sites {
    sites: IndexVec<SiteId, Arc<Site>>,
    ids: FxHashMap<Arc<Site>, SiteId>,
    /// The rules of the ASP dialect that have lost an instance to an undefined operation, each once.
    pub undefined: Vec<(Span, Undefined)>,
}

impl Sites {
    pub fn intern(&mut self, site: Site) -> SiteId {
        if let Some(&id) = self.ids.get(&site) {
            return id;
        }
        let (id, site) = (self.sites.next_idx(), Arc::new(site));
        self.sites.push(site.clone());
        self.ids.insert(site, id);
        id
    }

    /// A site whose meaning does not depend on the dialect.
    pub fn at(&mut self, condition: Condition, span: Span) -> SiteId {
        self.intern(Site { condition, dialect: Dialect::Prolog, span })
    }

    /// A site that can never be at fault, and so needs no place.
    pub fn unplaced(&mut self, condition: Condition) -> SiteId {
        self.at(condition, Span::default())
    }

    pub(super) fn shared(&self, id: SiteId) -> Arc<Site> {
        self.sites[id].clone()
    }
}

impl Index<SiteId> for Sites {
    type Output = Site;

    #[inline]
    fn index(&self, id: SiteId) -> &Site {
        &self.sites[id]
    }
}
