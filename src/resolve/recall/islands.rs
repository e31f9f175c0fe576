//! The parts of nmr_check that have a proof.
//!
//! An *island* is some checks with all the open definitions that are connected to them. It shares
//! only determined predicates with the rest, so its proof holds whatever the rest assumes, until an
//! edit reaches it or a new rule calls into it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::PredicateId;
use crate::program::completion::{Completion, Revision};
use crate::resolve::hypothesis::{Hypotheses, Support};

struct Island {
    members: Vec<PredicateId>,
    /// Its part of a partial model.
    supports: Vec<Support>,
}

/// An island is named by the check that it was found from.
#[derive(Default)]
pub struct Islands {
    islands: FxHashMap<PredicateId, Island>,
    of: FxHashMap<PredicateId, PredicateId>,
}

fn open_callees(completion: &Completion, id: PredicateId, found: &mut Vec<PredicateId>) {
    completion[id].dependencies(id, |edge| found.extend(completion[edge.to].class.open.then_some(edge.to)));
}

/// The query's definitions are those from `first` on.
fn met_by_query(completion: &Completion, first: usize) -> Vec<PredicateId> {
    let mut found = Vec::new();
    (first..completion.definitions.len())
        .for_each(|id| open_callees(completion, PredicateId(id as u32), &mut found));
    found.retain(|id| id.index() < first);
    found
}

impl Islands {
    pub fn count(&self) -> usize {
        self.islands.len()
    }

    /// Forgets those that these definitions belong to or call.
    pub fn dissolve(&mut self, redone: &[PredicateId], completion: &Completion) {
        if self.islands.is_empty() {
            return;
        }
        let mut touched = redone.to_vec();
        redone.iter().for_each(|&id| open_callees(completion, id, &mut touched));
        for id in touched {
            let island = self.of.get(&id).and_then(|name| self.islands.remove(name));
            island
                .into_iter()
                .flat_map(|island| island.members)
                .for_each(|member| _ = self.of.remove(&member));
        }
    }

    /// Forgets those that have terms or proofs.
    pub fn forget_models(&mut self) {
        self.islands.retain(|_, island| island.supports.is_empty());
        self.of.retain(|_, name| self.islands.contains_key(name));
    }

    /// The checks that the query has to prove, and the partial model of the others.
    pub fn divide(
        &self,
        checks: &[PredicateId],
        completion: &Completion,
        first: usize,
    ) -> (Vec<PredicateId>, Vec<Support>) {
        let met: FxHashSet<_> =
            met_by_query(completion, first).iter().filter_map(|id| self.of.get(id)).collect();
        let (mut needed, mut supports) = (Vec::new(), Vec::new());
        for check in checks {
            match self.of.get(check).filter(|name| !met.contains(name)) {
                None => needed.push(*check),
                Some(name) if name == check => supports.extend_from_slice(&self.islands[name].supports),
                Some(_) => {}
            }
        }
        (needed, supports)
    }

    /// Adds the islands of the checks just proved, but for those that the query has had a say in. Returns
    /// whether any has a partial model.
    pub fn found(&mut self, completion: &Completion, revision: &Revision, hypotheses: &Hypotheses) -> bool {
        if completion.checks.iter().all(|check| self.of.contains_key(check)) {
            return false;
        }
        let mut seen = FxHashSet::default();
        self.explore(met_by_query(completion, revision.lasting()), &mut seen, completion, revision);
        let mut new = FxHashSet::default();
        for &check in &completion.checks {
            let members = self.explore(vec![check], &mut seen, completion, revision);
            if !members.is_empty() {
                self.of.extend(members.iter().map(|&member| (member, check)));
                self.islands.insert(check, Island { members, supports: Vec::new() });
                new.insert(check);
            }
        }
        let mut any = false;
        for (owner, support) in hypotheses.owned_supports() {
            if let Some(island) = self
                .of
                .get(&owner)
                .filter(|name| new.contains(name))
                .and_then(|name| self.islands.get_mut(name))
            {
                island.supports.push(support);
                any = true;
            }
        }
        any
    }

    /// What is connected to some definitions, and is neither seen nor on an island.
    fn explore(
        &self,
        mut waiting: Vec<PredicateId>,
        seen: &mut FxHashSet<PredicateId>,
        completion: &Completion,
        revision: &Revision,
    ) -> Vec<PredicateId> {
        let mut members = Vec::new();
        while let Some(id) = waiting.pop() {
            if !self.of.contains_key(&id) && seen.insert(id) {
                members.push(id);
                open_callees(completion, id, &mut waiting);
                waiting.extend(revision.callers(id).iter().filter(|&&caller| completion[caller].class.open));
            }
        }
        members
    }
}
