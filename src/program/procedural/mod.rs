//! Procedural predicates: those that use cut, a test of instantiation or output, and so run as in Prolog.
//!
//! A rule of the Prolog dialect has two readings. Its goals say what it means in a stable model, and its body
//! [as written](super::Body::written) says what Prolog does. A procedural predicate has only the second, and whatever it
//! calls is run by the second too, unless that has defaults, a table or another dialect.
//!
//! To the rest of the program, a procedural predicate is a relation that is computed on demand. A rule that cannot be
//! procedural, because it depends on a hypothesis, calls each procedural construct in it as such a relation.

mod classify;
mod faults;
mod modes;
mod node;
mod summary;

use rustc_hash::{FxHashMap, FxHashSet};

pub use classify::Analysis;
pub use faults::warn_of_identity;
pub use modes::Modes;
pub use node::{Branch, Call, Node, Reader, TooDeep};
pub use summary::{Subject, Summary};

use super::load::prelude::{self, Caller};
use super::primitive::Primitive;
use super::{Builtin, PredicateId, Program, Signature};
use crate::syntax::Span;
use crate::term::{Functor, Pool, Relation, Symbol};

/// The prelude's predicate that runs its argument as Prolog. A procedural body is one call of it.
pub const RUN: &str = "prolog";

/// The name of [`Inline::Counting`].
pub const COUNTING: &str = "$counting";

/// Why a predicate is procedural.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A rule has this control construct or primitive.
    Uses(Functor),
    /// A rule calls this predicate, which has output.
    Calls(PredicateId),
    /// It is a primitive or a control construct, as a predicate that rules can call.
    BuiltIn,
}

#[derive(Clone, Debug)]
pub struct Procedural {
    pub cause: Cause,
    /// The rule with the cause.
    pub span: Span,
    /// The predicates that its rules name.
    pub calls: Vec<PredicateId>,
    /// It only passes on the output of what it calls, and its rules keep their goals so that it can be explained.
    pub has_goals: bool,
}

/// What is known of a program's procedural code.
#[derive(Clone, Debug, Default)]
pub struct Procedures {
    /// Whether any rule has a procedural construct, a primitive or a variable as a goal. If not, the rest is empty.
    pub is_in_use: bool,
    pub classes: FxHashMap<PredicateId, Procedural>,
    /// The predicates that procedural code calls, at any remove.
    pub reached: FxHashSet<PredicateId>,
    /// Those that may write.
    pub effectful: FxHashSet<PredicateId>,
    /// Those that depend on a choice, or on any loop through negation that is not procedural.
    open: FxHashSet<PredicateId>,
    modes: FxHashMap<PredicateId, Modes>,
    /// The arguments that a predicate calls, each with the number of arguments that it adds.
    goal_arguments: FxHashMap<PredicateId, Vec<(usize, usize)>>,
}

impl Procedures {
    pub fn has_open(&self) -> bool {
        !self.open.is_empty()
    }
}

/// What a goal of procedural code stands for.
#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Predicate(PredicateId),
    Inline(Inline),
    Primitive(&'static Primitive),
    /// It is posted as a constraint, as it is in any rule.
    Constraint(Builtin),
    Unknown,
}

/// The built-in predicates that are compiled to instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inline {
    Unify,
    /// `dif/2`.
    Differ,
    /// `==`, or its negation.
    Identical(bool),
    Is,
    Compare(Relation),
    Catch,
    /// `call/N`, on a goal that is not known until it runs.
    Call,
    /// The same, for the goal that a rule gives to `bagof/3` and its like. Its calls are made as the rule would make them.
    Counting,
}

impl Inline {
    fn named(name: &str, arity: usize) -> Option<Self> {
        Some(match (name, arity) {
            ("=", 2) => Self::Unify,
            ("dif", 2) => Self::Differ,
            ("==", 2) => Self::Identical(true),
            ("\\==", 2) => Self::Identical(false),
            ("is", 2) => Self::Is,
            ("catch", 3) => Self::Catch,
            ("call", 1..) => Self::Call,
            (COUNTING, 1) => Self::Counting,
            (_, 2) => Self::Compare(Relation::ALL.into_iter().find(|relation| relation.name() == name)?),
            _ => return None,
        })
    }
}

/// The name of the prelude's predicate that procedural code calls in place of a relation, if there is one.
pub fn variant_name(name: &str) -> String {
    format!("prolog_{name}")
}

impl Program {
    pub fn is_procedural(&self, predicate: PredicateId) -> bool {
        self.procedures.classes.contains_key(&predicate)
    }

    /// Whether it is procedural, and an explanation shows a call of it as one step.
    pub fn is_opaque(&self, predicate: PredicateId) -> bool {
        self.procedures.classes.get(&predicate).is_some_and(|class| !class.has_goals)
    }

    /// Whether it is a primitive or a control construct, and so has no rules.
    pub fn is_built_in(&self, predicate: PredicateId) -> bool {
        self.procedures.classes.get(&predicate).is_some_and(|class| class.cause == Cause::BuiltIn)
    }

    /// Whether it is a predicate of `library(clpfd)`.
    fn is_integer_constraint(&self, predicate: PredicateId, pool: &Pool) -> bool {
        let Signature { name, arity, prelude: is_library, .. } = self[predicate].signature;
        is_library
            && prelude::find(pool.name(name), arity, Caller::Clpfd)
                .is_some_and(|it| it.caller == Caller::Clpfd)
    }

    pub fn built_in_name(&self, predicate: PredicateId, pool: &Pool) -> Option<&'static str> {
        let signature = self.is_built_in(predicate).then(|| self[predicate].signature)?;
        let name = pool.name(signature.name);
        let primitive = Primitive::named(name, signature.arity as usize).map(|primitive| primitive.name);
        primitive.or_else(|| [RUN, "once", "ignore", "catch"].into_iter().find(|&control| control == name))
    }

    fn defined(&self, name: Symbol, arity: usize, negated: bool, prelude: bool) -> Option<PredicateId> {
        let found = self.find(Signature { name, arity: arity as u32, negated, prelude });
        found.filter(|&id| self[id].defined && !self.is_built_in(id))
    }

    /// Links a goal of procedural code. The prelude sees none of the program's predicates.
    pub fn callee(&self, call: &Call, in_prelude: bool, pool: &Pool) -> Callee {
        let (name, arity) = (pool.name(call.name), call.arguments.len());
        let library = |name| self.defined(name, arity, false, true).map(Callee::Predicate);
        let is_private = || {
            prelude::find(name, arity as u32, Caller::Prelude).is_some_and(|it| it.caller == Caller::Prelude)
        };
        match self.defined(call.name, arity, call.negated, false) {
            Some(own) if !in_prelude => Callee::Predicate(own),
            _ if call.negated => Callee::Unknown,
            _ => Inline::named(name, arity)
                .map(Callee::Inline)
                .or_else(|| library(pool.find_symbol(&variant_name(name))?))
                .or_else(|| Primitive::named(name, arity).map(Callee::Primitive))
                .or_else(|| library(call.name).filter(|_| in_prelude || !is_private()))
                .or_else(|| Builtin::named(name, arity).map(Callee::Constraint))
                .unwrap_or(Callee::Unknown),
        }
    }
}
