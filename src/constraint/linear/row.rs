//! Linear sums and constraints over exact rationals, on numbered variables.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use dashu_base::Abs;
use dashu_ratio::RBig;

use crate::term::Relation;

/// Adds to a variable's coefficient, and says whether it has one afterwards: zeros are not stored.
pub fn add_to_term<V: Ord>(terms: &mut BTreeMap<V, RBig>, variable: V, coefficient: RBig) -> bool {
    match terms.entry(variable) {
        Entry::Vacant(_) if coefficient.is_zero() => return false,
        Entry::Vacant(entry) => _ = entry.insert(coefficient),
        Entry::Occupied(mut entry) => {
            *entry.get_mut() += coefficient;
            if entry.get().is_zero() {
                entry.remove();
                return false;
            }
        }
    }
    true
}

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    pub terms: BTreeMap<u32, RBig>,
    pub constant: RBig,
}

impl Sum {
    pub fn add_term(&mut self, variable: u32, coefficient: RBig) {
        add_to_term(&mut self.terms, variable, coefficient);
    }

    pub fn add(&mut self, other: &Self, factor: &RBig) {
        other.terms.iter().for_each(|(&variable, coefficient)| self.add_term(variable, coefficient * factor));
        self.constant += &other.constant * factor;
    }

    pub fn times(&self, factor: &RBig) -> Self {
        let mut product = Self::default();
        product.add(self, factor);
        product
    }

    pub fn substitute(&mut self, variable: u32, value: &Self) {
        if let Some(coefficient) = self.terms.remove(&variable) {
            self.add(value, &coefficient);
        }
    }

    /// The value of one of its variables at which the sum is zero.
    pub fn solved_for(&self, variable: u32) -> Self {
        let mut value = self.times(&(-RBig::ONE / &self.terms[&variable]));
        value.terms.remove(&variable);
        value
    }

    pub fn renamed(&self, mut to: impl FnMut(u32) -> u32) -> Self {
        let mut sum = Self { terms: BTreeMap::new(), constant: self.constant.clone() };
        self.terms
            .iter()
            .for_each(|(&variable, coefficient)| sum.add_term(to(variable), coefficient.clone()));
        sum
    }
}

/// The sum stands in the relation to zero, which is never `Greater` or `GreaterOrEqual`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    pub sum: Sum,
    pub relation: Relation,
}

impl Row {
    /// Scaled so that equivalent rows are equal.
    pub fn new(mut sum: Sum, relation: Relation) -> Self {
        let leading = sum.terms.values().next().cloned().unwrap_or(RBig::ONE);
        let (divisor, relation) = match relation {
            Relation::Equal | Relation::Unequal => (leading, relation),
            Relation::Less | Relation::LessOrEqual => (leading.abs(), relation),
            Relation::Greater | Relation::GreaterOrEqual => (-leading.abs(), relation.mirrored()),
        };
        if !divisor.is_one() {
            sum.terms.values_mut().chain([&mut sum.constant]).for_each(|number| *number /= &divisor);
        }
        Self { sum, relation }
    }

    pub fn negated(&self) -> Self {
        Self::new(self.sum.clone(), self.relation.negated())
    }

    /// Whether it holds, if it has no variables.
    pub fn truth(&self) -> Option<bool> {
        self.sum.terms.is_empty().then(|| self.relation.holds(self.sum.constant.cmp(&RBig::ZERO)))
    }

    pub fn is_inequality(&self) -> bool {
        matches!(self.relation, Relation::Less | Relation::LessOrEqual)
    }

    pub fn mentions(&self, variable: u32) -> bool {
        self.sum.terms.contains_key(&variable)
    }
}
