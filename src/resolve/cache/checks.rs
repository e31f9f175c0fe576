//! The parts of nmr_check that earlier queries have proved.
//!
//! A *component* is a connected component of the dependency graph's open predicates that has a check in it. It shares
//! only determined predicates with the rest of the program. So its proof holds whatever is assumed elsewhere, until
//! an edit reaches it or a new rule calls into it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::PredicateId;
use crate::program::completion::{Completion, Revision};
use crate::resolve::hypothesis::{Hypotheses, Support};

struct Component {
    members: Vec<PredicateId>,
    /// The literals that its proof contributes to a partial model.
    supports: Vec<Support>,
}

/// A component is identified by the first of its checks.
#[derive(Default)]
pub struct ProvedChecks {
    components: FxHashMap<PredicateId, Component>,
    component_of: FxHashMap<PredicateId, PredicateId>,
}

fn open_callees(completion: &Completion, id: PredicateId, found: &mut Vec<PredicateId>) {
    completion[id].dependencies(id, |edge| {
        if completion[edge.to].class.open {
            found.push(edge.to);
        }
    });
}

/// The open predicates of the program that the query calls. The query's own definitions are those from `first` on.
fn called_by_query(completion: &Completion, first: usize) -> Vec<PredicateId> {
    let mut found = Vec::new();
    (first..completion.definitions.len())
        .for_each(|id| open_callees(completion, PredicateId::from_raw(id as u32), &mut found));
    found.retain(|id| id.index() < first);
    found
}

impl ProvedChecks {
    pub fn count(&self) -> usize {
        self.components.len()
    }

    /// Drops the components that these definitions belong to or call into.
    pub fn invalidate(&mut self, redone: &[PredicateId], completion: &Completion) {
        if self.components.is_empty() {
            return;
        }
        let mut touched = redone.to_vec();
        redone.iter().for_each(|&id| open_callees(completion, id, &mut touched));
        for id in touched {
            let component = self.component_of.get(&id).and_then(|name| self.components.remove(name));
            component
                .into_iter()
                .flat_map(|component| component.members)
                .for_each(|member| _ = self.component_of.remove(&member));
        }
    }

    /// Drops the components whose proofs refer to the pool, which is about to be rolled back.
    pub fn forget_models(&mut self) {
        self.components.retain(|_, component| component.supports.is_empty());
        self.component_of.retain(|_, name| self.components.contains_key(name));
    }

    /// The checks that the query still has to prove, and the partial model of the others. A component that the query
    /// calls into is proved again, since the query may need other values there.
    pub fn divide(
        &self,
        checks: &[PredicateId],
        completion: &Completion,
        first: usize,
    ) -> (Vec<PredicateId>, Vec<Support>) {
        let called: FxHashSet<_> =
            called_by_query(completion, first).iter().filter_map(|id| self.component_of.get(id)).collect();
        let (mut needed, mut supports) = (Vec::new(), Vec::new());
        for check in checks {
            match self.component_of.get(check).filter(|name| !called.contains(name)) {
                None => needed.push(*check),
                Some(name) if name == check => supports.extend_from_slice(&self.components[name].supports),
                Some(_) => {}
            }
        }
        (needed, supports)
    }

    /// Adds the components of the checks just proved, except those that are connected to the query. Returns whether
    /// any has a partial model.
    pub fn record(&mut self, completion: &Completion, revision: &Revision, hypotheses: &Hypotheses) -> bool {
        if completion.checks.iter().all(|check| self.component_of.contains_key(check)) {
            return false;
        }
        let mut seen = FxHashSet::default();
        self.explore(called_by_query(completion, revision.lasting()), &mut seen, completion, revision);
        let mut new = FxHashSet::default();
        for &check in &completion.checks {
            let members = self.explore(vec![check], &mut seen, completion, revision);
            if !members.is_empty() {
                self.component_of.extend(members.iter().map(|&member| (member, check)));
                self.components.insert(check, Component { members, supports: Vec::new() });
                new.insert(check);
            }
        }
        let mut any = false;
        for (owner, support) in hypotheses.owned_supports() {
            if let Some(component) = self
                .component_of
                .get(&owner)
                .filter(|name| new.contains(name))
                .and_then(|name| self.components.get_mut(name))
            {
                component.supports.push(support);
                any = true;
            }
        }
        any
    }

    /// The open definitions that are connected to some others, and are neither seen nor in a proved component.
    fn explore(
        &self,
        mut waiting: Vec<PredicateId>,
        seen: &mut FxHashSet<PredicateId>,
        completion: &Completion,
        revision: &Revision,
    ) -> Vec<PredicateId> {
        let mut members = Vec::new();
        while let Some(id) = waiting.pop() {
            if !self.component_of.contains_key(&id) && seen.insert(id) {
                members.push(id);
                open_callees(completion, id, &mut waiting);
                waiting.extend(revision.callers(id).iter().filter(|&&caller| completion[caller].class.open));
            }
        }
        members
    }
}
