//! The ground program that is left of a query once all is evaluated that needs no unknown input.

use dashu_ratio::RBig;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::inputs::InputId;
use crate::program::Atom;

index_vec::define_index_type! {
    pub struct GateId = u32;
}

/// A gate, and the value that it has to have.
pub type Literal = (GateId, bool);

#[derive(Clone, PartialEq)]
pub struct Rule {
    pub body: Vec<Literal>,
    pub is_choice: bool,
}

/// The values of an input that are less than a bound, or with the flag equal to it too. A later one has more.
pub type Threshold = (RBig, bool);

pub enum Gate {
    /// It holds by one of its rules. The atom is there if it is one of the program's.
    Rules(Vec<Rule>, Option<Atom>),
    /// An input is answered with yes.
    Reply(InputId),
    Below(InputId, Threshold),
    /// It may have either value, by way of these inputs and gates.
    Free(Vec<InputId>, Vec<GateId>),
    /// The weights of the true gates reach the bound.
    AtLeast(i64, Vec<(GateId, i64)>),
}

#[derive(Default)]
pub struct Circuit {
    pub gates: IndexVec<GateId, Gate>,
    thresholds: FxHashMap<(InputId, Threshold), GateId>,
}

impl Gate {
    pub fn operands(&self) -> Vec<GateId> {
        match self {
            Self::Rules(rules, _) => {
                rules.iter().flat_map(|rule| &rule.body).map(|literal| literal.0).collect()
            }
            Self::Free(_, gates) => gates.clone(),
            Self::AtLeast(_, terms) => terms.iter().map(|term| term.0).collect(),
            Self::Reply(_) | Self::Below(..) => Vec::new(),
        }
    }

    pub fn inputs(&self) -> &[InputId] {
        match self {
            Self::Reply(input) | Self::Below(input, _) => std::slice::from_ref(input),
            Self::Free(inputs, _) => inputs,
            Self::Rules(..) | Self::AtLeast(..) => &[],
        }
    }
}

impl Circuit {
    /// The literal that one of some conjunctions holds.
    pub fn any(&mut self, bodies: impl IntoIterator<Item = Vec<Literal>>) -> Literal {
        let rules = bodies.into_iter().map(|body| Rule { body, is_choice: false }).collect();
        (self.gates.push(Gate::Rules(rules, None)), true)
    }

    pub fn add_rule(&mut self, gate: GateId, rule: Rule) {
        if let Gate::Rules(rules, _) = &mut self.gates[gate] {
            rules.push(rule);
        }
    }

    pub fn below(&mut self, input: InputId, threshold: Threshold) -> Literal {
        let new = |key: &(InputId, Threshold)| self.gates.push(Gate::Below(input, key.1.clone()));
        (*self.thresholds.entry((input, threshold)).or_insert_with_key(new), true)
    }

    /// The gates that some others depend on, themselves included, in the order of a depth-first search.
    pub fn reached(&self, roots: impl DoubleEndedIterator<Item = GateId>) -> Vec<GateId> {
        let (mut pending, mut seen, mut order) =
            (Vec::from_iter(roots.rev()), rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(gate) = pending.pop() {
            if seen.insert(gate) {
                order.push(gate);
                pending.extend(self.gates[gate].operands().into_iter().rev());
            }
        }
        order
    }

    /// The values that follow for the gates below some others whatever the inputs are, by Fitting's operator.
    pub fn known(&self, roots: &[GateId]) -> FxHashMap<GateId, bool> {
        let (mut open, mut known) = (self.reached(roots.iter().copied()), FxHashMap::default());
        loop {
            let before = known.len();
            open.reverse();
            open.retain(|&gate| self.value(gate, &known).map(|value| known.insert(gate, value)).is_none());
            if known.len() == before {
                return known;
            }
        }
    }

    fn value(&self, gate: GateId, known: &FxHashMap<GateId, bool>) -> Option<bool> {
        let has = |&(gate, value): &Literal| known.get(&gate) == Some(&value);
        match &self.gates[gate] {
            Gate::Rules(rules, _)
                if rules.iter().any(|rule| !rule.is_choice && rule.body.iter().all(has)) =>
            {
                Some(true)
            }
            Gate::Rules(rules, _) => rules
                .iter()
                .all(|rule| rule.body.iter().any(|&(gate, value)| has(&(gate, !value))))
                .then_some(false),
            Gate::AtLeast(bound, terms) => {
                let weight =
                    |(gate, weight): &(GateId, i64)| Some(if *known.get(gate)? { *weight } else { 0 });
                terms.iter().map(weight).sum::<Option<i64>>().map(|sum| sum >= *bound)
            }
            Gate::Reply(_) | Gate::Below(..) | Gate::Free(..) => None,
        }
    }
}
