//! Hypotheses with variables that no enumeration binds.
//!
//! Such a variable is replaced by skolems, so the search stays propositional. A *generic* skolem
//! stands for every term outside the domain, and settles `forall`. A *witness* is one new constant,
//! and settles `exists`. A *query* skolem stands for every term but the query's exceptions.
//!
//! An atom's rules run with variables in place of its skolems. A solution that binds or constrains one
//! shows a term that behaves differently: it joins the domain, or the exceptions. The search starts
//! again whenever the domain has grown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Hypotheses;
use super::atoms::{Kind, Literal};
use super::expand::Expansion;
use crate::constraint::{Cause, Condition, Reason, project};
use crate::program::completion::Role;
use crate::resolve::engine::Engine;
use crate::resolve::proof::ProofId;
use crate::syntax::Span;
use crate::term::{Cell, Functor, Pool, View};

/// The first skolems are the generic ones.
const GENERICS: u32 = 8;
/// A body with more instances than this is left undecided.
const INSTANCES: usize = 200_000;

/// When two skolems are found equal, the later kind is the one that gets a special case.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skolem {
    Query,
    Witness,
    Generic,
}

#[derive(Default)]
pub struct Symbolic {
    /// The terms that a variable ranges over besides skolems.
    domain: Vec<Cell>,
    known: FxHashSet<Cell>,
    pub grown: bool,
    pub query: Vec<Cell>,
    /// Frozen tuples of values for the query's skolems.
    pub exceptions: Vec<Cell>,
    excepted: FxHashSet<Cell>,
    /// The first witness of each frozen body.
    witnesses: FxHashMap<Cell, u32>,
    made: u32,
    /// A generic skolem has special cases that the domain cannot list, so no proof is certain.
    pub uncovered: Option<Reason>,
    /// The same for a witness, so no failure is certain.
    pub unwitnessed: Option<Reason>,
    /// The latest rule that had symbolic hypotheses.
    pub rule: Option<Span>,
}

impl Symbolic {
    pub fn reason(&self) -> Reason {
        Reason { cause: Cause::Symbolic, span: self.rule }
    }

    fn fresh(&mut self, count: usize) -> u32 {
        self.made += count as u32;
        GENERICS + self.made - count as u32
    }

    /// What kind of skolem the term is, if it is one.
    pub fn kind(&self, term: Cell) -> Option<Skolem> {
        match term.view() {
            View::Skolem(number) if number < GENERICS => Some(Skolem::Generic),
            View::Skolem(_) if self.query.contains(&term) => Some(Skolem::Query),
            View::Skolem(_) => Some(Skolem::Witness),
            _ => None,
        }
    }

    /// The skolems of one kind in a term.
    pub fn inside(&self, pool: &Pool, term: Cell, kind: Skolem) -> Vec<Cell> {
        let mut found = Vec::new();
        pool.visit(term, Cell::has_skolems, |part| {
            found.extend((self.kind(part) == Some(kind)).then_some(part))
        });
        found
    }

    pub fn begin_query(&mut self, pool: &mut Pool, goal: Cell) -> Cell {
        let count = pool.parameter_count(goal);
        let first = self.fresh(count);
        self.query = (first..).take(count).map(Cell::skolem).collect();
        pool.substitute(goal, &self.query)
    }

    /// True if the query had skolems: what was learnt about them is then no use to the next.
    pub fn end_query(&mut self) -> bool {
        let symbolic = !self.query.is_empty();
        if symbolic {
            *self = Self { made: self.made, ..Self::default() };
        }
        symbolic
    }

    /// The term with its parameters replaced in every way that can make a difference. `context` are the
    /// skolems around it. None if there are too many.
    pub fn instances(
        &mut self,
        pool: &mut Pool,
        term: Cell,
        context: &[Cell],
        witnessed: bool,
    ) -> Option<Vec<Cell>> {
        let count = pool.parameter_count(term);
        let context: Vec<_> =
            context.iter().copied().filter(|&skolem| self.kind(skolem) == Some(Skolem::Generic)).collect();
        let generics: Vec<_> =
            (0..GENERICS).map(Cell::skolem).filter(|skolem| !context.contains(skolem)).take(count).collect();
        let mut supplies = vec![Some(generics).filter(|generics| generics.len() == count)?];
        if witnessed {
            let first = self.witnesses.get(&term).copied().unwrap_or_else(|| self.fresh(count));
            self.witnesses.insert(term, first);
            supplies.insert(0, (first..).take(count).map(Cell::skolem).collect());
        }
        let (mut instances, mut seen) = (Vec::new(), FxHashSet::default());
        for supply in supplies {
            // New skolems are used in order, since only their pattern of equalities matters.
            let mut partial = vec![(Vec::new(), 0)];
            while let Some((values, used)) = partial.pop() {
                if values.len() == count {
                    instances.extend(
                        Some(pool.substitute(term, &values)).filter(|&instance| seen.insert(instance)),
                    );
                    continue;
                }
                let old = self
                    .domain
                    .iter()
                    .rev()
                    .chain(&context)
                    .chain(&supply[..used])
                    .map(|&value| (value, used));
                partial.extend(
                    [(supply[used], used + 1)]
                        .into_iter()
                        .chain(old)
                        .map(|(value, used)| ([&values[..], &[value]].concat(), used)),
                );
                if instances.len() + partial.len() > INSTANCES {
                    return None;
                }
            }
        }
        Some(instances)
    }

    /// Each skolem that `values`, a frozen tuple, binds, with its term; later kinds last. A parameter
    /// that is the whole value of some skolems is named after the earliest of them.
    pub fn bindings(&self, pool: &mut Pool, skolems: &[Cell], values: Cell) -> Vec<(Cell, Cell)> {
        let mut names: Vec<_> = (0..pool.parameter_count(values) as u32).map(Cell::parameter).collect();
        let mut order: Vec<_> = (0..skolems.len()).collect();
        order.sort_by_key(|&place| (self.kind(skolems[place]), skolems[place]));
        for &place in order.iter().rev() {
            if let Some(number) = pool.argument(values, place).as_parameter() {
                names[number as usize] = skolems[place];
            }
        }
        let terms = order
            .into_iter()
            .map(|place| (skolems[place], pool.substitute(pool.argument(values, place), &names)));
        terms.filter(|(skolem, term)| skolem != term).collect()
    }

    /// Whether the binding is outside what the skolem stands for, and has instances of its own.
    pub fn is_special(&self, (skolem, term): (Cell, Cell)) -> bool {
        let kinds = (self.kind(skolem), self.kind(term));
        kinds.0 != Some(Skolem::Query) && (self.known.contains(&term) || kinds.1 == Some(Skolem::Generic))
    }

    /// Makes a special case of the skolems having these values. One binding is enough for that.
    pub fn split(&mut self, pool: &mut Pool, skolems: &[Cell], values: Cell) {
        let bindings = self.bindings(pool, skolems, values);
        let Some(&(skolem, term)) =
            bindings.last().filter(|_| !bindings.iter().any(|&binding| self.is_special(binding)))
        else {
            return;
        };
        let vague = term.has_parameters() || !self.inside(pool, term, Skolem::Generic).is_empty();
        match self.kind(skolem) {
            Some(Skolem::Query) => self.except(pool, skolems, values),
            Some(Skolem::Generic) if vague => self.uncovered = Some(self.reason()),
            _ if vague => self.unwitnessed = Some(self.reason()),
            _ => {
                self.known.insert(term);
                self.domain.push(term);
                self.grown = true;
            }
        }
    }

    fn except(&mut self, pool: &mut Pool, skolems: &[Cell], values: Cell) {
        let unused = pool.parameter_count(values) as u32..;
        let value = |(skolem, unused): (&Cell, u32)| {
            skolems
                .iter()
                .position(|other| other == skolem)
                .map_or(Cell::parameter(unused), |place| pool.argument(values, place))
        };
        let values: Vec<_> = self.query.iter().zip(unused).map(value).collect();
        let exception = pool.compound(Functor::tuple(values.len()), &values);
        let exception = pool.renumber(exception);
        self.exceptions.extend(self.excepted.insert(exception).then_some(exception));
    }
}

impl Hypotheses {
    /// Whether the machine's solution leaves the skolems' variables free and apart. If so it notes the
    /// values that they are kept from, and binds them to the skolems.
    pub(super) fn is_general(&mut self, engine: &mut Engine, expansion: &mut Expansion) -> bool {
        let (skolems, variables): (Vec<_>, Vec<_>) = expansion.skolems.iter().copied().unzip();
        let (machine, tuple) = (&mut expansion.machine, Functor::tuple(skolems.len()));
        self.symbolic.rule = Some(engine.completion[expansion.owner].span);
        let values = machine.store.freezer(engine.pool).compound(tuple, &variables);
        if !(0..).zip(engine.pool.parts(values).1).all(|(number, value)| value.as_parameter() == Some(number))
        {
            expansion.exceptions += 1;
            self.symbolic.split(engine.pool, &skolems, values);
            return false;
        }
        for (site, goal) in machine.pending(engine.pool, 0) {
            let Condition::Differ(pattern) = engine.sites[site].condition else { continue };
            let mut freezer = machine.store.freezer(engine.pool);
            freezer.compound(tuple, &variables);
            freezer.freeze(goal);
            let only_skolems = freezer.variables.len() == variables.len();
            drop(freezer);
            if only_skolems {
                let values = machine.store.tentatively(|store, _| {
                    let (term, excluded) = (
                        store.argument(engine.pool, goal, 0),
                        store.thaw(engine.pool, pattern, &mut Vec::new()),
                    );
                    store.unify(engine.pool, term, excluded);
                    store.freezer(engine.pool).compound(tuple, &variables)
                });
                self.symbolic.split(engine.pool, &skolems, values);
            }
        }
        skolems
            .into_iter()
            .zip(variables)
            .all(|(skolem, variable)| machine.store.unify(engine.pool, variable, skolem))
    }

    /// Adds a body for each instance of a solution whose hypotheses have variables.
    pub(super) fn add_family(
        &mut self,
        engine: &mut Engine,
        expansion: &mut Expansion,
        hypotheses: &[Cell],
        choice: bool,
        proof: Option<ProofId>,
    ) {
        let (owner, pending) = (expansion.owner, expansion.machine.pending(engine.pool, 0));
        let mut freezer = expansion.machine.store.freezer(engine.pool);
        let hypotheses: Vec<_> = hypotheses.iter().rev().map(|&literal| freezer.freeze(literal)).collect();
        let goals = project(&mut freezer, &mut engine.sites, &pending);
        drop(freezer);
        let parts = [
            Cell::count(owner.index()),
            engine.pool.list(&hypotheses, Cell::NIL),
            engine.pool.list(&goals, Cell::NIL),
        ];
        let family = engine.pool.compound(Functor::tuple(parts.len()), &parts);
        let context: Vec<_> = expansion.skolems.iter().map(|pair| pair.0).collect();
        let definition = &engine.completion[owner];
        self.symbolic.rule = Some(definition.span);
        let Some(instances) =
            self.symbolic.instances(engine.pool, family, &context, definition.role != Role::Constraint)
        else {
            return self.give_up(engine, Cause::Symbolic, owner);
        };
        for instance in instances {
            let atom = self.round.atoms.intern(instance, Kind::Instance, owner);
            self.round.atoms.add_body(&[Literal::new(atom, true)], choice, proof);
        }
    }
}
