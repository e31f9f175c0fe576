//! Takes every known model of a part through phase one, and lays out the tasks for the rest.
//!
//! The changes reach a region, and the region reads a *border* of atoms outside it. The atoms outside form a splitting
//! set of both the old and the new program. So if the old models were all known, each new model is of one of two kinds.
//! Either it agrees with an old one outside the region, or its values on the border are those of no old model.

use std::cell::LazyCell;
use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::known::{Bits, Change, Known, ModelSet};
use super::region::Region;
use super::tasks::{Context, Task, Unseen, Update};
use super::work::{Phase, Work};
use crate::graph::{Graph, on_odd_cycle};
use crate::ground::propositional::Atom;
use crate::ground::statement::{Effect, Statement};

fn is_constraint(statement: &Statement) -> bool {
    statement.effect == Effect::Derive && statement.heads.is_empty()
}

impl Context<'_> {
    pub fn plan(&self, known: &Known, work: &mut Work) -> Update {
        let heads: Vec<_> =
            known.changes.iter().flat_map(|change| change.statement.heads.iter().copied()).collect();
        let mut region = Region::default();
        let is_local = region.reach(&heads, self.store, self.part.most_reach());
        // A new constraint that reads nothing in the region rules out a model whatever the region becomes.
        let (filters, changes): (Vec<_>, Vec<_>) = known.changes.iter().partition(|change| {
            change.added
                && is_constraint(&change.statement)
                && is_local
                && !change.statement.read().any(|atom| region.place(atom).is_some())
        });
        let (mut found, mut affected, mut passing) = (ModelSet::default(), Vec::new(), Vec::new());
        for model in &known.old {
            let is_affected = |change: &&Change| change.affects(self.reader(model));
            if filters.iter().any(is_affected) {
                work.dropped += 1;
                continue;
            }
            passing.push(model);
            if changes.iter().any(is_affected) {
                affected.push(model)
            } else {
                _ = found.insert(model.clone())
            }
        }
        work.credit(Phase::One, found.list.len());
        let (mut queue, mut unseen) = (VecDeque::new(), Some(Unseen::default()));
        if is_local {
            let removed = changes.iter().filter(|change| !change.added).map(|change| &change.statement);
            let upper: Vec<_> = region.statements(self.store).chain(removed).collect();
            let mut border: Vec<_> = upper.iter().flat_map(|statement| statement.read()).collect();
            border.retain(|&atom| region.place(atom).is_none());
            border.sort_unstable();
            border.dedup();
            let is_stratified = is_stratified(&region, &upper);
            for (_, models) in self.classes(&affected, &[&region.atoms[..], &border].concat()) {
                queue.push_back(self.carrying(&changes, &models, is_stratified));
            }
            if known.complete {
                let classes = LazyCell::new(|| self.classes(&passing, &border));
                if !is_stratified {
                    queue.extend(classes.iter().map(|(_, models)| self.extending(&region, models)));
                }
                let new_constraints =
                    changes.iter().filter(|change| change.added && is_constraint(&change.statement));
                let has_none = always_had_a_model(&region, &upper, new_constraints.count())
                    || border.len() < 32 && classes.len() == 1 << border.len();
                unseen = (!has_none).then(|| Unseen {
                    border: border.clone(),
                    seen: classes.iter().map(|class| class.0.clone()).collect(),
                });
            }
        }
        queue.extend(unseen.map(|unseen| Task::Search(Arc::new(unseen))));
        Update { found, queue, region }
    }

    /// Groups models by their values on some atoms, in the order in which they come.
    fn classes<'m>(&self, models: &[&'m Bits], atoms: &[Atom]) -> Vec<(Bits, Vec<&'m Bits>)> {
        let (mut classes, mut numbers) = (Vec::<(Bits, Vec<_>)>::new(), FxHashMap::default());
        for &model in models {
            let values: Bits = atoms.iter().copied().map(self.reader(model)).collect();
            let number = *numbers.entry(values).or_insert_with_key(|values| {
                classes.push((values.clone(), Vec::new()));
                classes.len() - 1
            });
            classes[number].1.push(model);
        }
        classes
    }

    /// The models agree on the region and its border, so they are all affected alike.
    fn carrying(&self, changes: &[&Change], models: &[&Bits], is_stratified: bool) -> Task {
        let affecting = changes.iter().filter(|change| change.affects(self.reader(models[0])));
        Task::Carry {
            disturbed: affecting.clone().flat_map(|change| change.statement.heads.iter().copied()).collect(),
            is_violated: affecting.clone().any(|change| is_constraint(&change.statement)),
            models: models.iter().copied().cloned().collect(),
            is_stratified,
        }
    }

    fn extending(&self, region: &Region, models: &[&Bits]) -> Task {
        let mut lower = ModelSet::default();
        for model in models {
            lower.insert(model.with(region.atoms.iter().map(|&atom| (self.parts.place(atom), false))));
        }
        Task::Extend(lower.list.into())
    }
}

/// Whether a region has at most one model for any values of its border, which propagation finds. Its repairs then
/// miss none.
fn is_stratified(region: &Region, upper: &[&Statement]) -> bool {
    if upper.iter().any(|statement| statement.effect == Effect::Choose || statement.heads.len() > 1) {
        return false;
    }
    let edges = dependencies(region, upper);
    let graph = Graph::new(region.atoms.len() + upper.len(), edges.iter().map(|edge| (edge.0, edge.1)));
    let component = graph.components().of;
    !edges
        .iter()
        .any(|&(from, to, is_negative)| is_negative && component[from as usize] == component[to as usize])
}

/// Whether the old statements of a region had a model for any values of the border, as they do with no constraint,
/// no disjunction and no odd loop. `upper` has the old statements and the new.
fn always_had_a_model(region: &Region, upper: &[&Statement], new_constraints: usize) -> bool {
    if upper.iter().filter(|statement| is_constraint(statement)).count() > new_constraints
        || upper.iter().any(|statement| statement.effect == Effect::Derive && statement.heads.len() > 1)
    {
        return false;
    }
    !on_odd_cycle(region.atoms.len() + upper.len(), dependencies(region, upper).iter().copied())
        .contains(&true)
}

/// The edges from each head to its statement, and from that to what it reads in the region, marked if negative.
fn dependencies(region: &Region, upper: &[&Statement]) -> Vec<(u32, u32, bool)> {
    let mut edges = Vec::new();
    for (between, statement) in (region.atoms.len() as u32..).zip(upper) {
        let heads = statement.heads.iter().filter_map(|&head| region.place(head));
        edges.extend(heads.map(|head| (head.raw(), between, false)));
        for literal in statement.body().literals() {
            edges.extend(
                region.place(literal.atom()).map(|atom| (between, atom.raw(), !literal.is_positive())),
            );
        }
    }
    edges
}
