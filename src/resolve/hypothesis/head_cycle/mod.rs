//! Positive loops that source pointers cannot decide: those with a head cycle, and those on which a formula is
//! both helped and hindered.
//!
//! The completion of the shifted rules holds in every stable model of such a loop, but their loop formulas do
//! not. So before a *suspect* atom is loaded, all that it depends on positively is expanded. If it lies on such a
//! loop, it gets no source. A proof that makes it true then has to settle the whole component, and to pass the
//! minimality check. Where the dependencies cannot be listed it keeps its source, which is sound for a proof but
//! leaves a failure in doubt.

mod component;

use rustc_hash::{FxHashMap, FxHashSet};

use super::agenda::Goal;
use super::atoms::{AtomId, BodyId, Kind, Literal};
use super::{Hypotheses, Prover};
use crate::constraint::{Cause, Reason};
use crate::graph::Graph;
use crate::learn::MinimalityCheck;
use crate::program::completion::{Completion, Role};
use crate::program::saturation::Formula;
use crate::program::{Element, PredicateId};
use crate::resolve::literal::literal_functor;
use crate::resolve::resolver::Resolver;
use crate::syntax::Span;
use crate::term::Cell;

/// One search expands no more atoms than this, unless they are known to be finitely many.
const MOST_ATOMS: usize = 1 << 17;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Support {
    Sourced,
    /// The minimality check takes the place of its source.
    Checked,
    /// It depends positively on an atom whose rules cannot be listed.
    Unlisted,
}

#[derive(Default)]
pub struct HeadCycles {
    /// The recursive formulas that are both helped and hindered, by the atoms that name them.
    pub formulas: FxHashMap<AtomId, Formula<Literal>>,
    /// For each atom whose positive dependencies have been searched.
    supports: FxHashMap<AtomId, Support>,
    /// Those that the rules of such atoms negate, unless they cannot hold.
    rivals: FxHashMap<AtomId, Rival>,
    /// For each [`Rival::Count`], each disjunct's atom, if it has one, and the literal that it is active.
    disjuncts: FxHashMap<AtomId, Vec<(Option<AtomId>, Literal)>>,
    /// Each shifted rule has a count of its own. One stands for all those of a head, which is known by its place,
    /// its variables and its disjuncts.
    counts: FxHashMap<(Span, Vec<Cell>, Vec<Cell>), AtomId>,
    cycles: Vec<Cycle>,
    /// Set once a suspect has been loaded whose dependencies cannot be listed.
    pub doubt: Option<Reason>,
}

impl HeadCycles {
    /// Whether there is a minimality check, which holds on to literals of the solver.
    pub fn has_checks(&self) -> bool {
        !self.cycles.is_empty()
    }
}

struct Cycle {
    members: Vec<Node>,
    /// Those that have no source.
    checked: Vec<AtomId>,
    /// Every atom that the check reads.
    atoms: Vec<AtomId>,
    check: MinimalityCheck,
}

/// The rules of an atom.
struct Node {
    id: AtomId,
    /// All its bodies, those of later batches included.
    bodies: Vec<BodyId>,
}

/// What an atom of [`Role::Rival`] stands for.
#[derive(Clone, Copy)]
enum Rival {
    /// Another atom of a plain head.
    Atom(AtomId),
    /// The count of the disjuncts of a head with conditions.
    Count(AtomId),
}

impl Prover {
    fn is_ground(&self, id: AtomId) -> bool {
        let atom = &self.atoms[id];
        matches!(atom.kind, Kind::Call | Kind::Threshold(_))
            && !atom.key.has_skolems()
            && !atom.key.has_parameters()
    }

    /// The literals of an atom's bodies, of its threshold and of its formula.
    fn premises(&self, Node { id, bodies }: &Node) -> Vec<Literal> {
        let mut literals: Vec<_> =
            bodies.iter().flat_map(|&body| self.atoms.literals(body)).copied().collect();
        if let Kind::Threshold(threshold) = &self.atoms[*id].kind {
            literals.extend(threshold.terms.iter().map(|term| term.0));
        }
        let formula = self.head_cycles.formulas.get(id);
        literals.extend(formula.into_iter().flat_map(Formula::literals).map(|(literal, _)| literal));
        literals
    }

    /// Those that may lie on a positive loop with it.
    fn dependencies(&self, completion: &Completion, node: &Node) -> Vec<AtomId> {
        let component = |atom: AtomId| completion[self.atoms[atom].owner].class.component;
        let positive = self.premises(node).into_iter().filter(|literal| literal.is_positive());
        positive.map(Literal::atom).filter(|&atom| component(atom) == component(node.id)).collect()
    }

    /// Whether the loop is the finished proof's concern, as some atom of it is true with no source.
    fn relies_on(&self, cycle: &Cycle) -> bool {
        cycle.checked.iter().any(|&id| self.atoms[id].wanted && self.is_true(Literal::new(id, true)))
    }

    fn is_true(&self, literal: Literal) -> bool {
        self.solver.value(self.atoms.lit(literal)) == Some(true)
    }

    /// Whether the finished proof is minimal on each loop that it relies on. If not, there is a new goal or clause.
    pub(super) fn is_minimal(&mut self, resolver: &Resolver) -> Result<bool, Reason> {
        let cycles = &self.head_cycles.cycles;
        let needed: Vec<_> = (0..cycles.len()).filter(|&number| self.relies_on(&cycles[number])).collect();
        let atoms = needed.iter().flat_map(|&number| &cycles[number].atoms);
        let unsettled: Vec<_> =
            atoms.filter(|&&id| !self.atoms[id].wanted).map(|&id| Goal::Settle(id)).collect();
        if !unsettled.is_empty() {
            self.agenda.extend(unsettled);
            return Ok(false);
        }
        for number in needed {
            if !self.head_cycles.cycles[number].check.passes(&mut self.solver, &resolver.limits)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A true body for each true atom of those loops, so chosen that few derivations are circular.
    pub(super) fn derivations(&self) -> Vec<(AtomId, BodyId)> {
        let mut chosen = Vec::new();
        for cycle in self.head_cycles.cycles.iter().filter(|cycle| self.relies_on(cycle)) {
            let holds =
                |body: &&BodyId| self.atoms.literals(**body).iter().all(|&literal| self.is_true(literal));
            let members = cycle.members.iter().filter(|member| self.is_true(Literal::new(member.id, true)));
            let bodies =
                members.flat_map(|node| node.bodies.iter().filter(holds).map(|&body| (node.id, body)));
            let mut pending: Vec<_> = bodies.collect();
            let mut underived: FxHashSet<_> = pending.iter().map(|rule| rule.0).collect();
            while let Some(&first) = pending.first() {
                let before = chosen.len();
                for &(id, body) in &pending {
                    let waits =
                        |literal: &Literal| literal.is_positive() && underived.contains(&literal.atom());
                    if !self.atoms.literals(body).iter().any(waits) && underived.remove(&id) {
                        chosen.push((id, body));
                    }
                }
                if chosen.len() == before {
                    let is_checked =
                        |rule: &&(AtomId, BodyId)| self.head_cycles.supports[&rule.0] == Support::Checked;
                    let assumed = *pending.iter().find(is_checked).unwrap_or(&first);
                    underived.remove(&assumed.0);
                    chosen.push(assumed);
                }
                pending.retain(|rule| underived.contains(&rule.0));
            }
        }
        chosen
    }
}

impl Hypotheses {
    /// Whether the minimality check takes the place of the source of an atom that is about to be loaded.
    pub(super) fn is_checked(&mut self, resolver: &mut Resolver, id: AtomId) -> Result<bool, Reason> {
        let atom = &self.prover.atoms[id];
        let owner = atom.owner;
        let is_disjunct = matches!(atom.kind, Kind::Call) && resolver.completion.is_cyclic_disjunct(owner);
        if !is_disjunct && !self.prover.head_cycles.formulas.contains_key(&id) {
            return Ok(false);
        }
        if !self.prover.head_cycles.supports.contains_key(&id) {
            self.search_dependencies(resolver, id)?;
        }
        let cycles = &mut self.prover.head_cycles;
        if cycles.supports[&id] == Support::Unlisted {
            let cause = if is_disjunct { Cause::HeadCycle } else { Cause::RecursiveAggregate };
            cycles.doubt.get_or_insert(Reason::at(cause, resolver.completion[owner].span));
        }
        Ok(cycles.supports[&id] == Support::Checked)
    }

    /// Finds the [`Support`] of all the atoms that this one depends on positively.
    fn search_dependencies(&mut self, resolver: &mut Resolver, start: AtomId) -> Result<(), Reason> {
        let class = &resolver.completion[self.prover.atoms[start].owner].class;
        let most = if class.finite && class.safe { usize::MAX } else { MOST_ATOMS };
        let (mut atoms, mut places) = (vec![start], FxHashMap::from_iter([(start, 0)]));
        let (mut nodes, mut edges) = (Vec::new(), Vec::new());
        while let Some(&id) = atoms.get(nodes.len()) {
            resolver.limits.check()?;
            let mut node = if nodes.len() < most { self.node(resolver, id)? } else { None };
            let dependencies = node.as_ref().map(|node| self.prover.dependencies(&resolver.completion, node));
            for next in dependencies.into_iter().flatten() {
                match self.prover.head_cycles.supports.get(&next) {
                    Some(Support::Unlisted) => node = None,
                    Some(_) => {}
                    None => {
                        let place = *places.entry(next).or_insert_with(|| {
                            atoms.push(next);
                            atoms.len() as u32 - 1
                        });
                        edges.push((nodes.len() as u32, place));
                    }
                }
            }
            nodes.push(node);
        }
        let graph = Graph::new(atoms.len(), edges.iter().copied());
        for places in graph.components().iter() {
            let supports = &mut self.prover.head_cycles.supports;
            let mut below = places.iter().flat_map(|&place| graph.successors(place));
            let is_open =
                below.any(|&place| supports.get(&atoms[place as usize]) == Some(&Support::Unlisted));
            let members: Option<Vec<_>> = places.iter().map(|&place| nodes[place as usize].take()).collect();
            let members = members.filter(|_| !is_open);
            let support = if members.is_some() { Support::Sourced } else { Support::Unlisted };
            supports.extend(places.iter().map(|&place| (atoms[place as usize], support)));
            if let Some(cycle) = members.and_then(|members| self.prover.cycle(&resolver.completion, members))
            {
                self.prover
                    .head_cycles
                    .supports
                    .extend(cycle.checked.iter().map(|&id| (id, Support::Checked)));
                self.prover.head_cycles.cycles.push(cycle);
            }
        }
        Ok(())
    }

    /// All the bodies of a ground atom, unless they cannot be listed.
    fn all_bodies(&mut self, resolver: &mut Resolver, mut id: AtomId) -> Result<Option<Vec<BodyId>>, Reason> {
        if !self.prover.is_ground(id) {
            return Ok(None);
        }
        self.prover.budget.count_facts(resolver, self.prover.atoms[id].owner);
        let mut bodies = Vec::new();
        loop {
            self.expand(resolver, id)?;
            let Prover { atoms, budget, .. } = &self.prover;
            bodies.extend(atoms.bodies(id));
            let first =
                bodies.last().and_then(|&last| atoms.literals(last).first()).map(|literal| literal.atom());
            match first.map(|atom| (atom, &atoms[atom].kind)) {
                Some((_, Kind::Rest(Some(rest)))) if !rest.is_finite && budget.is_spent_by(rest) => {
                    return Ok(None);
                }
                Some((rest, Kind::Rest(_))) => (id, _) = (rest, bodies.pop()),
                _ => break,
            }
        }
        let mut literals = bodies.iter().flat_map(|&body| self.prover.atoms.literals(body));
        Ok(literals.all(|literal| self.prover.is_ground(literal.atom())).then_some(bodies))
    }

    fn node(&mut self, resolver: &mut Resolver, id: AtomId) -> Result<Option<Node>, Reason> {
        let Some(bodies) = self.all_bodies(resolver, id)? else { return Ok(None) };
        let atoms = &self.prover.atoms;
        let negated = bodies.iter().flat_map(|&body| atoms.literals(body)).map(|literal| literal.atom());
        let negated: Vec<_> =
            negated.filter(|&it| resolver.completion[atoms[it].owner].role == Role::Rival).collect();
        for rival in negated {
            if !self.note_rival(resolver, rival)? {
                return Ok(None);
            }
        }
        Ok(Some(Node { id, bodies }))
    }

    /// False if what it stands for cannot be listed.
    fn note_rival(&mut self, resolver: &mut Resolver, id: AtomId) -> Result<bool, Reason> {
        if self.prover.head_cycles.rivals.contains_key(&id) {
            return Ok(true);
        }
        let Some(bodies) = self.all_bodies(resolver, id)? else { return Ok(false) };
        let Some(first) = bodies.first().and_then(|&body| self.prover.atoms.literals(body).first()) else {
            return Ok(true);
        };
        let (atom, cycles) = (first.atom(), &mut self.prover.head_cycles);
        let Role::Aggregate { elements, .. } = resolver.completion[self.prover.atoms[atom].owner].role else {
            cycles.rivals.insert(id, Rival::Atom(atom));
            return Ok(true);
        };
        let count = self.note_disjuncts(resolver, atom, elements)?;
        self.prover.head_cycles.rivals.extend(count.map(|count| (id, Rival::Count(count))));
        Ok(count.is_some())
    }

    /// Returns the count that stands for this one, unless its disjuncts cannot be listed.
    fn note_disjuncts(
        &mut self,
        resolver: &mut Resolver,
        count: AtomId,
        predicate: PredicateId,
    ) -> Result<Option<AtomId>, Reason> {
        let mut shared = resolver.pool.parts(self.prover.atoms[count].key).1.to_vec();
        shared.pop();
        let Some(elements) = self.elements(resolver, predicate, predicate, &shared)? else { return Ok(None) };
        let mut head =
            (resolver.completion[predicate].span, shared, Vec::from_iter(elements.iter().map(|it| it.1)));
        head.2.sort_unstable();
        if let Some(&known) = self.prover.head_cycles.counts.get(&head) {
            return Ok(Some(known));
        }
        let mut disjuncts = Vec::with_capacity(elements.len());
        for (mut active, tuple) in elements {
            let atom = match resolver.pool.parts(tuple).1.to_vec()[..] {
                [Element::ATOM, predicate, ref arguments @ ..] => {
                    let functor = literal_functor(
                        PredicateId::from_raw(predicate.as_count() as u32),
                        arguments.len(),
                        false,
                    );
                    let key = resolver.pool.compound(functor, arguments);
                    Some(self.prover.atoms.call(resolver.pool, key))
                }
                _ => None,
            };
            let Some(bodies) = self.all_bodies(resolver, active.atom())? else { return Ok(None) };
            if let (Some(atom), &[body]) = (atom, &bodies[..])
                && self.prover.atoms.literals(body) == [Literal::new(atom, true)]
            {
                active = Literal::new(atom, true);
            }
            disjuncts.push((atom, active));
        }
        self.prover.head_cycles.disjuncts.insert(count, disjuncts);
        self.prover.head_cycles.counts.insert(head, count);
        Ok(Some(count))
    }
}
