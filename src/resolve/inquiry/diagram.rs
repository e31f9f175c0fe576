//! Reduced ordered binary decision diagrams (Bryant, 1986). Equal functions have equal ids. Operations recurse once for
//! each variable, so the caller bounds their number.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraint::{Cause, Reason};
use crate::limits::Limits;

/// The most results of operations that are kept, which also bounds the nodes.
const MOST_RESULTS: usize = 1 << 23;

index_vec::define_index_type! {
    pub struct Bdd = u32;
}

impl Bdd {
    pub const FALSE: Self = Self::from_raw_unchecked(0);
    pub const TRUE: Self = Self::from_raw_unchecked(1);

    pub fn is_constant(self) -> bool {
        self <= Self::TRUE
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    /// The lower ones are nearer the root. That of a constant is `u32::MAX`.
    variable: u32,
    /// For the variable's being false, and true.
    branches: [Bdd; 2],
}

pub struct Diagrams {
    nodes: IndexVec<Bdd, Node>,
    unique: FxHashMap<Node, Bdd>,
    results: FxHashMap<[Bdd; 3], Bdd>,
    limits: Limits,
}

impl Diagrams {
    pub fn new(limits: Limits) -> Self {
        let nodes =
            [Bdd::FALSE, Bdd::TRUE].map(|constant| Node { variable: u32::MAX, branches: [constant; 2] });
        Self {
            nodes: nodes.into_iter().collect(),
            unique: FxHashMap::default(),
            results: FxHashMap::default(),
            limits,
        }
    }

    pub fn variable(&mut self, variable: u32) -> Bdd {
        self.node(variable, [Bdd::FALSE, Bdd::TRUE])
    }

    fn node(&mut self, variable: u32, branches: [Bdd; 2]) -> Bdd {
        if branches[0] == branches[1] {
            return branches[0];
        }
        *self.unique.entry(Node { variable, branches }).or_insert_with_key(|&node| self.nodes.push(node))
    }

    pub fn choose(&mut self, condition: Bdd, then: Bdd, otherwise: Bdd) -> Result<Bdd, Reason> {
        let operands = [condition, then, otherwise];
        match operands {
            [Bdd::TRUE, ..] => return Ok(then),
            [Bdd::FALSE, ..] => return Ok(otherwise),
            [_, Bdd::TRUE, Bdd::FALSE] => return Ok(condition),
            _ if then == otherwise => return Ok(then),
            _ if let Some(&known) = self.results.get(&operands) => return Ok(known),
            _ if self.results.len() >= MOST_RESULTS => {
                return Err(Reason { cause: Cause::Effort, span: None });
            }
            _ => {}
        }
        let variable = operands.iter().map(|&operand| self.nodes[operand].variable).min().unwrap_or_default();
        let mut branches = [Bdd::FALSE; 2];
        for (side, branch) in branches.iter_mut().enumerate() {
            let cofactor = |it: Bdd| {
                if self.nodes[it].variable == variable { self.nodes[it].branches[side] } else { it }
            };
            let [condition, then, otherwise] = operands.map(cofactor);
            *branch = self.choose(condition, then, otherwise)?;
        }
        let result = self.node(variable, branches);
        self.results.insert(operands, result);
        if self.results.len().is_multiple_of(1 << 12) {
            self.limits.check()?;
        }
        Ok(result)
    }

    pub fn and(&mut self, left: Bdd, right: Bdd) -> Result<Bdd, Reason> {
        self.choose(left, right, Bdd::FALSE)
    }

    pub fn or(&mut self, left: Bdd, right: Bdd) -> Result<Bdd, Reason> {
        self.choose(left, Bdd::TRUE, right)
    }

    pub fn not(&mut self, operand: Bdd) -> Result<Bdd, Reason> {
        self.choose(operand, Bdd::FALSE, Bdd::TRUE)
    }

    /// The function that holds where this one does for some values of the variables that pass a test.
    pub fn exists(&mut self, function: Bdd, is_bound: &impl Fn(u32) -> bool) -> Result<Bdd, Reason> {
        let mut done: FxHashMap<_, _> = [Bdd::FALSE, Bdd::TRUE].into_iter().map(|it| (it, it)).collect();
        for id in self.inner_nodes(function) {
            let Node { variable, branches } = self.nodes[id];
            let [low, high] = branches.map(|branch| done[&branch]);
            done.insert(
                id,
                if is_bound(variable) { self.or(low, high)? } else { self.node(variable, [low, high]) },
            );
        }
        Ok(done[&function])
    }

    /// The variables that the function depends on, in order.
    pub fn support(&self, function: Bdd) -> Vec<u32> {
        let mut variables: Vec<_> =
            self.inner_nodes(function).into_iter().map(|id| self.nodes[id].variable).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// The share of all assignments in which it holds.
    pub fn share(&self, function: Bdd) -> f64 {
        let mut shares: FxHashMap<_, _> = [(Bdd::FALSE, 0.0), (Bdd::TRUE, 1.0)].into_iter().collect();
        for id in self.inner_nodes(function) {
            shares.insert(id, self.nodes[id].branches.iter().map(|branch| shares[branch] / 2.0).sum());
        }
        shares[&function]
    }

    /// Each comes after its branches, since it was made after them.
    fn inner_nodes(&self, function: Bdd) -> Vec<Bdd> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![function]);
        while let Some(id) = pending.pop() {
            if !id.is_constant() && seen.insert(id) {
                pending.extend(self.nodes[id].branches);
            }
        }
        let mut nodes = Vec::from_iter(seen);
        nodes.sort_unstable();
        nodes
    }
}
