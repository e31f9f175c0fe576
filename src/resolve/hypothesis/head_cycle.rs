//! Looks for head cycles among atoms. A disjunction is run as its shift, which has only some of the stable
//! models if two of its atoms depend positively on each other. So this matters only for a failure.

use rustc_hash::FxHashSet;

use super::Hypotheses;
use super::atoms::{AtomId, Kind, Literal};
use crate::constraint::{Cause, Reason};
use crate::graph::Graph;
use crate::program::completion::Role;
use crate::resolve::code::Mode;
use crate::resolve::literal::literal_functor;
use crate::resolve::resolver::Resolver;
use crate::term::Cell;

impl Hypotheses {
    /// The reason for doubt, unless the program is shown to have no head cycle.
    pub fn head_cycle(resolver: &mut Resolver) -> Result<Option<Reason>, Reason> {
        let Some(span) = resolver.completion.head_cycle else { return Ok(None) };
        let is_free = Self::new(false).has_no_head_cycle(resolver)?;
        Ok((!is_free).then_some(Reason::at(Cause::HeadCycle, span)))
    }

    /// The literals that an atom rests on. None if they are not all known.
    fn premises(&mut self, resolver: &mut Resolver, id: AtomId) -> Result<Option<Vec<Literal>>, Reason> {
        self.expand(resolver, id)?;
        let atoms = &self.prover.atoms;
        Ok(match &atoms[id].kind {
            Kind::Undecided(_) | Kind::Exists | Kind::Theory(_) => None,
            Kind::Threshold(threshold) => Some(threshold.terms.iter().map(|term| term.0).collect()),
            _ => Some(atoms.bodies(id).flat_map(|body| atoms.literals(body)).copied().collect()),
        })
    }

    fn has_no_head_cycle(&mut self, resolver: &mut Resolver) -> Result<bool, Reason> {
        for predicate in resolver.completion.cyclic_disjuncts.clone() {
            let definition = &resolver.completion[predicate];
            let variables: Vec<_> = (0..definition.arity as u32).map(Cell::parameter).collect();
            if !definition.class.safe {
                return Ok(false);
            }
            let procedure = resolver.procedure(predicate, Mode::Possible);
            let table = resolver.complete_table(procedure, &variables)?;
            let Some(answers) = resolver.ground_answers(table) else { return Ok(false) };
            for answer in answers {
                let arguments = if variables.len() > 1 {
                    resolver.pool.parts(answer).1.to_vec()
                } else {
                    vec![answer; variables.len()]
                };
                let key =
                    resolver.pool.compound(literal_functor(predicate, arguments.len(), false), &arguments);
                self.prover.atoms.call(resolver.pool, key);
            }
        }
        let disjuncts = self.prover.atoms.count();
        let (mut pending, mut edges) = (Vec::from_iter((0..disjuncts as u32).map(AtomId)), Vec::new());
        let mut seen = FxHashSet::from_iter(pending.clone());
        while let Some(id) = pending.pop() {
            let Some(premises) = self.premises(resolver, id)? else { return Ok(false) };
            let component = |atom: AtomId| resolver.completion[self.prover.atoms[atom].owner].class.component;
            for premise in premises
                .into_iter()
                .filter(|premise| premise.is_positive() && component(premise.atom()) == component(id))
            {
                edges.push((id.0, premise.atom().0));
                if seen.insert(premise.atom()) {
                    pending.push(premise.atom());
                }
            }
        }
        let loops = Graph::new(self.prover.atoms.count(), edges.into_iter()).components();
        for id in (0..disjuncts).filter(|&id| loops.members(loops.of[id] as usize).len() > 1) {
            let is_rival = |other: AtomId| {
                other.0 as usize != id
                    && (other.0 as usize) < disjuncts
                    && loops.of[other.0 as usize] == loops.of[id]
            };
            if self.denied(resolver, AtomId(id as u32))?.is_none_or(|denied| denied.into_iter().any(is_rival))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The program's own atoms that an atom's rules have under a negation, as a shift has the other disjuncts.
    fn denied(&mut self, resolver: &mut Resolver, id: AtomId) -> Result<Option<Vec<AtomId>>, Reason> {
        let (mut pending, mut seen, mut denied) = (vec![(id, false)], FxHashSet::default(), Vec::new());
        while let Some((id, negated)) = pending.pop() {
            let Some(premises) = self.premises(resolver, id)? else { return Ok(None) };
            for (id, negated) in
                premises.into_iter().map(|premise| (premise.atom(), negated || !premise.is_positive()))
            {
                let atom = &self.prover.atoms[id];
                if matches!(atom.kind, Kind::Call) && resolver.completion[atom.owner].role == Role::Source {
                    if negated {
                        denied.push(id);
                    }
                } else if seen.insert((id, negated)) {
                    pending.push((id, negated));
                }
            }
        }
        Ok(Some(denied))
    }
}
