//! A system of linear equations in solved form, with one point that satisfies it. It has no bounds.
//!
//! A basic variable has a row: its change as a sum of the changes of nonbasic variables. Rows need no
//! constant term, since the point supplies it. So a variable with an empty row is a constant, and two
//! variables are always equal exactly when their rows and their values are.
//!
//! Variables and equations are removed in the reverse order of their addition, from whatever basis is
//! current. The basis and the point are never rolled back.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use index_vec::IndexVec;
use smallvec::SmallVec;

use super::row::add_to_term;

index_vec::define_index_type! {
    /// A variable of the constraints, or a slack variable that stands for a sum.
    pub struct Variable = u32;
}

/// A linear combination. No coefficient is zero.
pub type Terms = BTreeMap<Variable, RBig>;

/// `real + delta·δ` for an infinitesimal δ > 0. The derived order is the right one.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    pub real: RBig,
    pub delta: RBig,
}

impl Value {
    pub fn exact(real: RBig) -> Self {
        Self { real, delta: RBig::ZERO }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    pub fn add_times(&mut self, other: &Self, factor: &RBig) {
        for (total, part) in [(&mut self.real, &other.real), (&mut self.delta, &other.delta)] {
            if part.is_zero() {
                continue;
            }
            if factor.is_one() { *total += part } else { *total += part * factor }
        }
    }

    pub fn over(self, divisor: &RBig) -> Self {
        if divisor.is_one() { self } else { Self { real: self.real / divisor, delta: self.delta / divisor } }
    }
}

#[derive(Default)]
struct Entry {
    value: Value,
    is_slack: bool,
    /// Present if the variable is basic.
    row: Option<Terms>,
    /// The basic variables whose rows mention it, in order.
    column: SmallVec<[Variable; 4]>,
    /// Whether `Matrix::moved` has its former value.
    has_moved: bool,
}

#[derive(Default)]
pub struct Matrix {
    entries: IndexVec<Variable, Entry>,
    /// The values that variables had at the last [`Self::keep_point`].
    moved: Vec<(Variable, Value)>,
}

impl Matrix {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.moved.clear();
    }

    pub fn value(&self, variable: Variable) -> &Value {
        &self.entries[variable].value
    }

    pub fn row(&self, variable: Variable) -> Option<&Terms> {
        self.entries[variable].row.as_ref()
    }

    pub fn column(&self, variable: Variable) -> &[Variable] {
        &self.entries[variable].column
    }

    pub fn is_constant(&self, variable: Variable) -> bool {
        self.row(variable).is_some_and(Terms::is_empty)
    }

    /// The variables that move with a nonbasic one, itself first, each with its rate.
    pub fn direction(&self, nonbasic: Variable) -> impl Iterator<Item = (Variable, &RBig)> {
        static ONE: RBig = RBig::ONE;
        let rate = move |basic| &self.row(basic).expect("a column lists basic variables")[&nonbasic];
        [(nonbasic, &ONE)]
            .into_iter()
            .chain(self.column(nonbasic).iter().map(move |&basic| (basic, rate(basic))))
    }

    /// Adds a variable that nothing constrains.
    pub fn push_free(&mut self) -> Variable {
        self.entries.push(Entry::default())
    }

    /// Adds a variable that equals a sum of the others.
    pub fn push_sum(&mut self, sum: &[(Variable, &RBig)]) -> Variable {
        let slack = self.entries.next_idx();
        let (mut row, mut value) = (Terms::new(), Value::default());
        for &(variable, factor) in sum {
            value.add_times(self.value(variable), factor);
            match self.row(variable) {
                Some(terms) => terms
                    .iter()
                    .for_each(|(&nonbasic, rate)| _ = add_to_term(&mut row, nonbasic, rate * factor)),
                None => _ = add_to_term(&mut row, variable, factor.clone()),
            }
        }
        row.keys().for_each(|&nonbasic| self.entries[nonbasic].column.push(slack));
        self.entries.push(Entry { value, is_slack: true, row: Some(row), ..Entry::default() })
    }

    /// Removes the newest variable, and its definition if it is a sum.
    pub fn pop(&mut self) {
        let newest = self.entries.last_idx();
        // The matrix is sparsest when the slack variables are the basic ones, as they are at first.
        let cost = |&basic: &Variable| (self.entries[basic].is_slack, self.row(basic).map_or(0, Terms::len));
        if let Some(leaving) = self.column(newest).iter().copied().min_by_key(cost) {
            self.pivot(leaving, newest);
        }
        for nonbasic in self.entries.pop().and_then(|entry| entry.row).into_iter().flat_map(Terms::into_keys)
        {
            self.entries[nonbasic].column.pop();
        }
    }

    /// Moves a nonbasic variable, and with it those of its column.
    pub fn shift(&mut self, nonbasic: Variable, distance: &Value) {
        let column = std::mem::take(&mut self.entries[nonbasic].column);
        for &variable in column.iter().chain([&nonbasic]) {
            let entry = &mut self.entries[variable];
            if !std::mem::replace(&mut entry.has_moved, true) {
                self.moved.push((variable, entry.value.clone()));
            }
            match &entry.row {
                Some(row) => entry.value.add_times(distance, &row[&nonbasic]),
                None => entry.value.add_times(distance, &RBig::ONE),
            }
        }
        self.entries[nonbasic].column = column;
    }

    /// Whether the variable has moved since the last [`Self::keep_point`].
    pub fn has_moved(&self, variable: Variable) -> bool {
        self.entries[variable].has_moved
    }

    /// The variables that have moved since the last [`Self::keep_point`].
    pub fn moved(&self) -> impl ExactSizeIterator<Item = Variable> {
        self.moved.iter().map(|entry| entry.0)
    }

    pub fn keep_point(&mut self) {
        self.moved.drain(..).for_each(|(variable, _)| self.entries[variable].has_moved = false);
    }

    /// Returns to the point of the last [`Self::keep_point`]. The caller has to remove the equations that
    /// were added since.
    pub fn restore_point(&mut self) {
        for (variable, value) in self.moved.drain(..) {
            let entry = &mut self.entries[variable];
            (entry.value, entry.has_moved) = (value, false);
        }
    }

    /// Exchanges a basic variable for a nonbasic one of its row.
    pub fn pivot(&mut self, leaving: Variable, entering: Variable) {
        let mut row = self.entries[leaving].row.take().expect("the leaving variable is basic");
        row.keys().for_each(|&nonbasic| remove(&mut self.entries[nonbasic].column, leaving));
        let scale = RBig::NEG_ONE / row.remove(&entering).expect("the entering variable is in the row");
        row.insert(leaving, RBig::NEG_ONE);
        if !scale.is_one() {
            row.values_mut().for_each(|rate| *rate *= &scale);
        }
        for (basic, factor) in self.take_column(entering) {
            row.iter().for_each(|(&nonbasic, rate)| self.add_entry(basic, nonbasic, rate * &factor));
        }
        row.keys().for_each(|&nonbasic| insert(&mut self.entries[nonbasic].column, entering));
        self.entries[entering].row = Some(row);
    }

    /// Adds the equation that holds a nonbasic variable at its value. Returns the direction that is lost.
    pub fn fix(&mut self, nonbasic: Variable) -> Vec<(Variable, RBig)> {
        let mut direction = self.take_column(nonbasic);
        direction.push((nonbasic, RBig::ONE));
        self.entries[nonbasic].row = Some(Terms::new());
        direction
    }

    /// Undoes [`Self::fix`]. The direction is a vector over all variables, so it holds in any basis: the
    /// variable's new column is that vector, less what the other nonbasic variables account for.
    pub fn release(&mut self, fixed: Variable, direction: &[(Variable, RBig)]) {
        self.entries[fixed].row = None;
        for (variable, rate) in direction.iter().filter(|(variable, _)| *variable != fixed) {
            if self.row(*variable).is_some() {
                self.add_entry(*variable, fixed, rate.clone());
                continue;
            }
            let others = self.direction(*variable).skip(1);
            for (basic, change) in others.map(|(basic, factor)| (basic, -(factor * rate))).collect::<Vec<_>>()
            {
                self.add_entry(basic, fixed, change);
            }
        }
    }

    /// Removes a nonbasic variable from every row, and returns the coefficients that it had.
    fn take_column(&mut self, nonbasic: Variable) -> Vec<(Variable, RBig)> {
        let column = std::mem::take(&mut self.entries[nonbasic].column);
        let mut take = |basic: Variable| self.entries[basic].row.as_mut()?.remove(&nonbasic);
        column.into_iter().map(|basic| (basic, take(basic).expect("columns mirror rows"))).collect()
    }

    fn add_entry(&mut self, basic: Variable, nonbasic: Variable, coefficient: RBig) {
        let row = self.entries[basic].row.as_mut().expect("only basic variables have rows");
        if add_to_term(row, nonbasic, coefficient) {
            insert(&mut self.entries[nonbasic].column, basic);
        } else {
            remove(&mut self.entries[nonbasic].column, basic);
        }
    }
}

fn insert(column: &mut SmallVec<[Variable; 4]>, basic: Variable) {
    if let Err(position) = column.binary_search(&basic) {
        column.insert(position, basic);
    }
}

fn remove(column: &mut SmallVec<[Variable; 4]>, basic: Variable) {
    if let Ok(position) = column.binary_search(&basic) {
        column.remove(position);
    }
}
