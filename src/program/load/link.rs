//! Links the calls of predicates that the program does not define: each is built in, the prelude's, refused
//! by name, or false with a warning.

use rustc_hash::{FxHashMap, FxHashSet};

use super::prelude::{self, Caller};
use super::{Failure, Loaded, Loader, missing};
use crate::program::builtin::Computed;
use crate::program::lower::never;
use crate::program::primitive::Primitive;
use crate::program::{Atom, Body, Builtin, Expression, Goal, PredicateId, Signature, lint};
use crate::syntax::{Diagnostic, Dialect, Span};
use crate::term::{Cell, Relation};

/// What a call stands for.
#[derive(Clone, Copy)]
enum Target {
    Prelude(PredicateId),
    Goal(fn(&[Cell]) -> Goal),
    Builtin(Builtin),
    Compare(Relation),
}

/// The targets of the predicates that are used and not defined, by whether the use is in the ASP dialect.
type Targets = FxHashMap<(PredicateId, bool), Target>;

#[derive(Default)]
pub(super) struct Links {
    targets: Targets,
    seen: FxHashSet<(PredicateId, bool)>,
    /// How many of the evidence's uses have been looked at.
    next_use: usize,
    /// Predicates of the prelude that rewritten goals call.
    required: Vec<PredicateId>,
    pub may_be_clingo: bool,
}

/// Whether Prolog runs it with no clauses, and it is no goal of a rule either.
pub(super) fn is_procedural_built_in(name: &str, arity: u32) -> bool {
    matches!((name, arity), ("once" | "ignore", 1) | ("catch", 3))
        || Primitive::named(name, arity as usize).is_some()
}

fn built_in(name: &str, arity: u32) -> Option<Target> {
    Some(Target::Goal(match (name, arity) {
        ("true", 0) => |_| Goal::Or(vec![Vec::new()]),
        ("false" | "fail", 0) => |_| Goal::Or(Vec::new()),
        ("=" | "==", 2) => |terms| Goal::Unify(terms[0], terms[1]),
        ("dif" | "\\=" | "\\==", 2) => |terms| Goal::Differ(terms[0], terms[1]),
        ("is", 2) => |terms| Goal::Evaluate(terms[0], Expression::Term(terms[1])),
        ("between", 3) => |terms| Goal::Between { low: terms[0], high: terms[1], value: terms[2] },
        (_, 2) if let Some(relation) = Relation::ALL.into_iter().find(|each| each.name() == name) => {
            return Some(Target::Compare(relation));
        }
        _ => return Builtin::named(name, arity as usize).map(Target::Builtin),
    }))
}

/// Whether a program may call this without defining it.
pub(super) fn is_provided(name: &str, arity: u32, caller: Caller) -> bool {
    built_in(name, arity).is_some() || prelude::find(name, arity, caller).is_some()
}

/// The names and arities that a program may call without defining them, for suggestions.
fn library(caller: Caller) -> impl Iterator<Item = (&'static str, usize)> {
    let public = prelude::paragraphs().filter(move |paragraph| paragraph.caller <= caller);
    let prelude = public.map(|paragraph| (paragraph.name, paragraph.arity as usize));
    let computed = Computed::all().map(|predicate| (predicate.name, predicate.arity));
    let primitives = Primitive::all()
        .filter(move |primitive| caller != Caller::Asp && primitive.name.starts_with(char::is_lowercase));
    prelude
        .chain(computed)
        .chain(primitives.map(|primitive| (primitive.name, primitive.arity)))
        .chain([("between", 3), ("dif", 2)])
}

impl Loaded {
    /// The predicates that a query may call and the program need not define.
    pub fn library(&self) -> impl Iterator<Item = (&'static str, usize)> {
        library(if self.dialect == Dialect::Asp { Caller::Asp } else { self.caller() })
    }
}

impl Loader<'_> {
    /// Finds what each new use of an undefined predicate stands for. Loading a part of the prelude adds its own.
    pub(super) fn find_targets(&mut self) -> Result<(), Failure> {
        while let Some(predicate) = self.links.required.pop() {
            let Signature { name, arity, .. } = self.loaded.program[predicate].signature;
            let name = self.loaded.pool.name(name).to_owned();
            self.load_if_missing(&name, arity)?;
        }
        while let Some(&(predicate, span)) = self.evidence.uses.get(self.links.next_use) {
            self.links.next_use += 1;
            let key = (predicate, self.is_asp(span));
            if !self.loaded.program[predicate].defined && self.links.seen.insert(key) {
                let target = self.target(predicate, span);
                let Some(target) = self.recover(target)?.flatten() else { continue };
                self.links.targets.insert(key, target);
                if self.links.may_be_clingo && key.1 && self.loaded.program[predicate].signature.arity > 0 {
                    lint::warn_of_library(self.loaded, predicate, span);
                }
            }
        }
        Ok(())
    }

    /// Has [`Self::find_targets`] load a predicate of the prelude.
    pub(super) fn require(&mut self, predicate: PredicateId) {
        self.links.required.push(predicate);
    }

    pub(super) fn link(&mut self, first_rule: usize, queries: &mut [Body]) {
        let targets = &self.links.targets;
        if targets.is_empty() {
            return;
        }
        let Loaded { program, pool, .. } = &mut *self.loaded;
        for body in program.rules[first_rule..].iter_mut().map(|rule| &mut rule.body).chain(queries) {
            let mut built = Vec::new();
            redirect(&mut body.goals, targets, body.dialect, &mut built);
            // The ASP dialect would take the bound for an ordinary atom, and the range for empty.
            let is_unbounded =
                |goal: &Goal| matches!(goal, Goal::Between { high, .. } if pool.is_endless(*high));
            if body.dialect == Dialect::Asp && built.iter().any(is_unbounded) && self.errors.is_empty() {
                let error = Diagnostic::error("`between/3` with no upper bound needs the Prolog dialect");
                self.errors.push(error.at(body.span));
            }
        }
    }

    fn is_asp(&self, span: Span) -> bool {
        self.loaded.sources.source(span).is_some_and(|source| source.dialect == Dialect::Asp)
    }

    fn target(&mut self, predicate: PredicateId, span: Span) -> Result<Option<Target>, Failure> {
        let signature = self.loaded.program[predicate].signature;
        let (name, arity) = (self.loaded.pool.name(signature.name), signature.arity);
        let own = if self.is_asp(span) { Caller::Asp } else { self.loaded.caller() };
        if !signature.negated {
            let paragraph = prelude::find(name, arity, if signature.prelude { Caller::Prelude } else { own });
            // In ASP, `inf` and `sup` are ordinary names. With clpfd, `#=` is the library's.
            let is_replaced = matches!(name, "inf" | "sup") && own == Caller::Asp || paragraph.is_some();
            if let Some(target) = built_in(name, arity).filter(|_| !is_replaced) {
                return Ok(Some(target));
            }
            if self.meta(predicate, if self.is_asp(span) { Dialect::Asp } else { Dialect::Prolog }).is_some()
            {
                // Procedural code may call it too.
                let name = name.to_owned();
                return self.load_if_missing(&name, arity).map(|()| None);
            }
            if let Some(paragraph) = paragraph {
                let target = self.loaded.program.predicate(Signature { prelude: true, ..signature });
                if !self.loaded.program[target].defined {
                    self.load_paragraph(paragraph)?;
                }
                return Ok(Some(Target::Prelude(target)));
            }
            if !self.is_asp(span) && is_procedural_built_in(name, arity) {
                return Ok(Some(Target::Prelude(self.built_in_predicate(signature.name, arity))));
            }
            if let Some(error) = missing::refusal(name, arity, own) {
                return Err(error.at(span).into());
            }
        }
        lint::warn_of_undefined(self.loaded, predicate, span, library(own));
        Ok(None)
    }
}

/// Points calls at their targets, and adds a copy of each built-in goal that it makes to `built`.
fn redirect(goals: &mut Vec<Goal>, targets: &Targets, dialect: Dialect, built: &mut Vec<Goal>) {
    for goal in goals.iter_mut() {
        let (atom, negations): (&mut Atom, _) = match goal {
            Goal::Call(atom) => (atom, 0),
            Goal::Not(atom) => (atom, 1),
            Goal::NotNot(atom) => (atom, 2),
            _ => {
                goal.conjunctions_mut()
                    .into_iter()
                    .for_each(|inner| redirect(inner, targets, dialect, built));
                continue;
            }
        };
        let terms = &atom.arguments;
        let own = match [true, false].iter().find_map(|&own| {
            // The rules that dispatch `call/N` are in the Prolog dialect, whichever their place is in.
            targets
                .get(&(atom.predicate, (dialect == Dialect::Asp) == own))
                .filter(|_| own || dialect == Dialect::Prolog)
        }) {
            Some(Target::Goal(build)) => build(terms),
            Some(&Target::Builtin(builtin)) => Goal::Builtin(builtin, terms.clone()),
            Some(&Target::Compare(relation)) => {
                Goal::Compare(relation, Expression::Term(terms[0]), Expression::Term(terms[1]))
            }
            Some(&Target::Prelude(predicate)) => {
                atom.predicate = predicate;
                continue;
            }
            None => continue,
        };
        built.push(own.clone());
        *goal = (0..negations).fold(own, |goal, _| never(vec![goal], Vec::new(), dialect));
    }
    goals.retain(
        |goal| !matches!(goal, Goal::Or(branches) if matches!(&branches[..], [only] if only.is_empty())),
    );
}

#[cfg(test)]
mod tests {
    use crate::limits::Limits;
    use crate::program::{LoadOptions, Loaded};

    #[test]
    fn every_library_predicate_links_with_no_warning() {
        for (name, arity) in super::library(super::Caller::Clpfd) {
            let query = if arity == 0 {
                name.into()
            } else {
                format!("'{}'({})", name.replace('\\', "\\\\"), vec!["_"; arity].join(","))
            };
            let mut loaded = Loaded::new(&[], &LoadOptions::default(), &Limits::default()).unwrap();
            loaded.has_clpfd = true;
            loaded.read_query(&query, &Limits::default()).unwrap();
            assert_eq!(loaded.warnings, [], "{name}/{arity}");
        }
    }
}
