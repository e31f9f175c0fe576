//! Keeps symbolic hypotheses consistent. To the solver `p(X)` and `not p(a)` are unrelated atoms, so a
//! finished proof is searched for opposite literals that unify, and they are kept apart.

use rustc_hash::FxHashMap;

use super::Hypotheses;
use super::atoms::Kind;
use super::symbolic::Skolem;
use crate::resolve::engine::Engine;
use crate::term::{Cell, Functor, Pool, Store};

impl Hypotheses {
    /// False if two literals clash for all values of their generic skolems, which no special case can mend.
    pub(super) fn resolve_clashes(&mut self, engine: &mut Engine) -> bool {
        if self.round.atoms.symbolic == 0 {
            return true;
        }
        let mut by_predicate: FxHashMap<_, [Vec<Cell>; 2]> = FxHashMap::default();
        for (literal, _) in self.round.agenda.justified() {
            let atom = &self.round.atoms[literal.atom()];
            if matches!(atom.kind, Kind::Call) {
                by_predicate.entry(atom.owner).or_default()[usize::from(literal.is_positive())]
                    .push(atom.key);
            }
        }
        let (mut store, mut uniform) = (Store::default(), true);
        for signs in by_predicate.values() {
            for (sign, keys) in signs.iter().enumerate() {
                for &symbolic in keys.iter().filter(|key| key.has_skolems()) {
                    for &other in signs[1 - sign].iter().filter(|other| sign == 0 || !other.has_skolems()) {
                        store.clear();
                        uniform &= self.keep_apart(engine.pool, &mut store, [symbolic, other]);
                    }
                }
            }
        }
        uniform
    }

    fn keep_apart(&mut self, pool: &mut Pool, store: &mut Store, keys: [Cell; 2]) -> bool {
        // Both sides share the query's skolems, each has its own generics, and a witness is a constant.
        let shared: Vec<_> = self.symbolic.query.iter().map(|&skolem| (skolem, store.variable())).collect();
        let sides = keys.map(|key| {
            let witnesses = self
                .symbolic
                .inside(pool, key, Skolem::Witness)
                .into_iter()
                .map(|witness| (witness, witness));
            let mut skolems: Vec<_> = shared.iter().copied().chain(witnesses).collect();
            let atom = store.thaw_skolems(pool, key, &mut Vec::new(), &mut skolems);
            skolems.retain(|(skolem, value)| skolem != value);
            (atom, skolems)
        });
        if !store.unify(pool, sides[0].0, sides[1].0) {
            return true;
        }
        let mut cases = Vec::new();
        for (_, pairs) in sides {
            let (skolems, variables): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
            let values = store.freezer(pool).compound(Functor::tuple(variables.len()), &variables);
            let bindings = self.symbolic.bindings(pool, &skolems, values);
            // A witness is a constant of our own choosing, so it can be kept out of the query's values.
            let impossible = |&(skolem, term): &(Cell, Cell)| {
                let query = self.symbolic.kind(skolem) == Some(Skolem::Query);
                self.symbolic.is_special((skolem, term))
                    || query && !self.symbolic.inside(pool, term, Skolem::Witness).is_empty()
            };
            if bindings.iter().any(impossible) {
                return true;
            }
            cases.extend(bindings.last().map(|binding| (self.symbolic.kind(binding.0), skolems, values)));
        }
        let case = cases.into_iter().max_by_key(|case| case.0);
        case.map(|(_, skolems, values)| self.symbolic.split(pool, &skolems, values)).is_some()
    }
}
