//! A stack of linear constraints that is kept satisfiable, after Dutertre and de Moura (2006).
//!
//! A row becomes a bound on a variable, or on a new slack variable for its sum. Backtracking restores the
//! bounds and removes the variables that came with them. The basis and the point stay, so the work that
//! found them is kept.
//!
//! It departs from the paper in two ways, so that implied equations are known. The point is an interior
//! one, and bounds that leave no interior become equations. An equation is eliminated from the matrix
//! instead of being kept as two bounds. What has an interior cannot be covered by finitely many
//! hyperplanes, so a disequation matters only once its variable is a constant.

use std::collections::BinaryHeap;

use dashu_ratio::RBig;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bounds::{Bound, Bounds, Side};
use super::matrix::{Matrix, Value, Variable};
use super::row::Row;
use super::simplex::{Conflict, Simplex};
use crate::term::Relation;

/// A state that the solver can return to.
#[derive(Clone, Copy)]
pub struct Mark(usize);

/// What the equations say of a variable.
#[derive(Debug)]
pub enum Implied {
    Number(RBig),
    Same(u32),
}

/// An entry of the trail, with what it takes to undo it.
enum Change {
    NewVariable,
    Bound(Variable, Side, Option<Bound>),
    Hole(Variable),
    Equation { fixed: Variable, direction: Vec<(Variable, RBig)> },
}

#[derive(Default)]
pub struct Solver {
    matrix: Matrix,
    bounds: IndexVec<Variable, Bounds>,
    /// The number that rows give each variable. A slack variable has none.
    names: IndexVec<Variable, Option<u32>>,
    variables: FxHashMap<u32, Variable>,
    trail: Vec<Change>,
    /// The variables that may violate a bound. Between calls, only undoing an equation leaves any.
    suspects: BinaryHeap<Variable>,
    /// The variables whose rows lost a term to an equation in the latest call.
    narrowed: Vec<Variable>,
}

impl Solver {
    pub fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    pub fn undo(&mut self, Mark(length): Mark) {
        self.narrowed.clear();
        if length == 0 {
            self.matrix.clear();
            self.bounds.clear();
            self.names.clear();
            self.variables.clear();
            self.trail.clear();
        }
        for change in self.trail.drain(length..).rev() {
            match change {
                Change::NewVariable => {
                    self.matrix.pop();
                    self.bounds.pop();
                    if let Some(Some(name)) = self.names.pop() {
                        self.variables.remove(&name);
                    }
                }
                Change::Bound(variable, side, old) => _ = self.bounds[variable].replace(side, old),
                Change::Hole(variable) => _ = self.bounds[variable].holes.pop(),
                Change::Equation { fixed, direction } => {
                    self.matrix.release(fixed, &direction);
                    // A former constant may lie on a bound, which is not the interior.
                    self.suspects.extend(direction.iter().map(|(variable, _)| variable));
                }
            }
        }
        self.suspects.retain(|&variable| variable < self.bounds.next_idx());
    }

    /// Adds a row, unless there is then no solution. In that case nothing changes.
    pub fn add(&mut self, row: &Row) -> bool {
        self.add_renamed(row, |variable| variable)
    }

    /// As [`Self::add`], with a one-to-one renaming of the row's variables.
    pub fn add_renamed(&mut self, row: &Row, name: impl Fn(u32) -> u32) -> bool {
        let has_interior = self.simplex().check().is_ok();
        debug_assert!(has_interior, "these rows had an interior point before");
        self.matrix.keep_point();
        self.narrowed.clear();
        if let Some(holds) = row.truth() {
            return holds;
        }
        let mark = self.mark();
        let sum: SmallVec<[_; 4]> =
            row.sum.terms.iter().map(|(&number, factor)| (self.variable(name(number)), factor)).collect();
        let limit = -&row.sum.constant;
        let is_consistent = match sum[..] {
            [(variable, factor)] => {
                let relation = if *factor < RBig::ZERO { row.relation.mirrored() } else { row.relation };
                self.restrict(variable, relation, limit / factor)
            }
            _ => {
                self.matrix.push_sum(&sum);
                let slack = self.register(None);
                self.restrict(slack, row.relation, limit)
            }
        };
        if is_consistent && self.find_interior() {
            if let [.., Change::Bound(variable, side, _)] = self.trail[mark.0..] {
                self.simplex().make_room(variable, side);
            }
            self.matrix.keep_point();
            return true;
        }
        self.matrix.restore_point();
        self.suspects.clear();
        self.undo(mark);
        false
    }

    /// Whether the row could be added.
    pub fn admits(&mut self, row: &Row) -> bool {
        let mark = self.mark();
        let is_satisfiable = self.add(row);
        self.undo(mark);
        is_satisfiable
    }

    /// Whether there is an equation, stated or implied.
    pub fn has_equations(&self) -> bool {
        self.trail.iter().any(|change| matches!(change, Change::Equation { .. }))
    }

    /// The `wanted` variables that the latest row has determined, or made equal to another wanted one.
    pub fn implied(&self, wanted: impl Fn(u32) -> bool) -> Vec<(u32, Implied)> {
        let name = |variable: Variable| self.names[variable].filter(|&name| wanted(name));
        let value = |variable: &Variable| self.matrix.value(*variable);
        let (mut implied, mut open, mut anchors) = (Vec::new(), Vec::new(), Vec::new());
        for &variable in &self.narrowed {
            let Some(name) = name(variable) else { continue };
            if self.matrix.is_constant(variable) {
                implied.push((name, Implied::Number(value(&variable).real.clone())));
                continue;
            }
            open.push(variable);
            // Whatever equals the variable is, or is in the column of, each nonbasic variable of its row.
            let terms = self.matrix.row(variable).into_iter().flat_map(|row| row.keys().copied());
            anchors
                .push(terms.min_by_key(|&nonbasic| self.matrix.column(nonbasic).len()).unwrap_or(variable));
        }
        anchors.sort_unstable();
        anchors.dedup();
        open.sort_by_key(value);
        let mut first = FxHashMap::default();
        for other in anchors.iter().flat_map(|anchor| [anchor].into_iter().chain(self.matrix.column(*anchor)))
        {
            if open.binary_search_by_key(&value(other), value).is_err() {
                continue;
            }
            let Some(name) = name(*other) else { continue };
            let row = self.matrix.row(*other).cloned().unwrap_or_else(|| [(*other, RBig::ONE)].into());
            let Value { real, delta } = value(other);
            let earliest = *first.entry((real, delta, row)).or_insert(name);
            if earliest != name {
                implied.push((name, Implied::Same(earliest)));
            }
        }
        implied
    }

    fn simplex(&mut self) -> Simplex<'_> {
        Simplex { matrix: &mut self.matrix, bounds: &self.bounds, suspects: &mut self.suspects }
    }

    fn variable(&mut self, name: u32) -> Variable {
        if let Some(&variable) = self.variables.get(&name) {
            return variable;
        }
        self.variables.insert(name, self.matrix.push_free());
        self.register(Some(name))
    }

    /// Records the variable that the matrix has just gained.
    fn register(&mut self, name: Option<u32>) -> Variable {
        self.trail.push(Change::NewVariable);
        self.names.push(name);
        self.bounds.push(Bounds::default())
    }

    /// Records `variable RELATION limit`. False if that is inconsistent at first sight.
    fn restrict(&mut self, variable: Variable, relation: Relation, limit: RBig) -> bool {
        if self.matrix.is_constant(variable) {
            return relation.holds(self.matrix.value(variable).real.cmp(&limit));
        }
        let side = match relation {
            Relation::Equal => return self.equate(variable, limit),
            Relation::Unequal => {
                self.bounds[variable].holes.push(limit);
                self.trail.push(Change::Hole(variable));
                return true;
            }
            Relation::Less | Relation::LessOrEqual => Side::Upper,
            Relation::Greater | Relation::GreaterOrEqual => Side::Lower,
        };
        let bound = Bound::new(side, limit, matches!(relation, Relation::Less | Relation::Greater));
        let bounds = &mut self.bounds[variable];
        if bounds.on(side).is_some_and(|old| !bound.is_tighter_than(old, side)) {
            return true;
        }
        if let Some(other) = bounds.on(side.opposite())
            && side.excludes(&bound.limit, &other.limit)
        {
            let meet = bound.limit.real == other.limit.real && !bound.is_strict && !other.is_strict;
            return meet && self.equate(variable, bound.limit.real);
        }
        let is_violated = side.excludes(&bound.limit, self.matrix.value(variable));
        self.trail.push(Change::Bound(variable, side, bounds.replace(side, Some(bound))));
        if is_violated && !self.simplex().centre(variable) {
            self.suspects.push(variable);
        }
        true
    }

    /// Makes a variable a constant. False if it is another one already.
    fn equate(&mut self, variable: Variable, number: RBig) -> bool {
        if let Some(row) = self.matrix.row(variable) {
            let sparsest =
                row.keys().rev().copied().min_by_key(|&nonbasic| self.matrix.column(nonbasic).len());
            let Some(entering) = sparsest else { return self.matrix.value(variable).real == number };
            self.matrix.pivot(variable, entering);
        }
        self.matrix.shift(variable, &Value::exact(number).minus(self.matrix.value(variable)));
        let direction = self.matrix.fix(variable);
        for &(narrowed, _) in &direction {
            self.suspects.push(narrowed);
            self.narrowed.push(narrowed);
        }
        self.trail.push(Change::Equation { fixed: variable, direction });
        true
    }

    /// Turns tight bounds into equations until there is an interior point. False if there is no solution.
    fn find_interior(&mut self) -> bool {
        while let Err(conflict) = self.simplex().check() {
            let Conflict::Tight(tight) = conflict else { return false };
            for (variable, side) in tight {
                let bound = self.bounds[variable].on(side).expect("a conflict consists of bounds");
                if !self.equate(variable, bound.limit.real.clone()) {
                    return false;
                }
            }
        }
        self.narrowed.sort_unstable();
        self.narrowed.dedup();
        let mut constants = self.narrowed.iter().filter(|&&variable| self.matrix.is_constant(variable));
        constants.all(|&variable| !self.bounds[variable].holes.contains(&self.matrix.value(variable).real))
    }
}
