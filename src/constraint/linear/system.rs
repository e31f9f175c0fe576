//! Conjunctions of linear constraints: entailment, and projection by Gaussian and Fourier–Motzkin elimination.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_ratio::RBig;
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::row::{Row, Sum};
use super::solver::Solver;
use crate::term::Relation;

pub fn entails(rows: &[Row], conclusion: &Row) -> bool {
    let mut solver = Solver::default();
    !(rows.iter().all(|row| solver.add(row)) && solver.add(&conclusion.negated()))
}

/// What satisfiable rows say about the variables that are `kept`, with no row implied by the rest.
/// Another variable stays only where a disequation could remove the one value left to it.
pub fn project(rows: Vec<Row>, kept: impl Fn(u32) -> bool + Copy) -> Vec<Row> {
    let mut rows = linked(rows, kept);
    state_implied_equations(&mut rows);
    let mut system = System::default();
    rows.into_iter().for_each(|row| system.push(row));
    let definitions = system.eliminate_equations(kept);
    system.eliminate_all_but(kept);
    let equations = definitions.into_iter().map(|(variable, mut value)| {
        value.add_term(variable, -RBig::ONE);
        Row::new(value, Relation::Equal)
    });
    system.rows.into_iter().flatten().chain(equations).collect()
}

/// The rows that are linked to a kept variable. Being satisfiable, the others say nothing of those.
fn linked(rows: Vec<Row>, kept: impl Fn(u32) -> bool) -> Vec<Row> {
    if rows.iter().all(|row| row.sum.terms.keys().any(|&variable| kept(variable))) {
        return rows;
    }
    let mut places: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for (place, row) in rows.iter().enumerate() {
        row.sum.terms.keys().for_each(|&variable| places.entry(variable).or_default().push(place));
    }
    let (mut pending, mut reached) =
        (Vec::from_iter(places.keys().copied().filter(|&variable| kept(variable))), FxHashSet::default());
    while let Some(variable) = pending.pop() {
        for place in places.remove(&variable).into_iter().flatten().filter(|&place| reached.insert(place)) {
            pending.extend(rows[place].sum.terms.keys());
        }
    }
    rows.into_iter().enumerate().filter(|(place, _)| reached.contains(place)).map(|(_, row)| row).collect()
}

/// Turns each inequality that can only hold with equality into an equation.
fn state_implied_equations(rows: &mut [Row]) {
    let is_closed = |row: &Row| row.relation == Relation::LessOrEqual;
    if rows.len() == 1 || !rows.iter().any(is_closed) {
        return;
    }
    let mut solver = Solver::default();
    if rows.iter().all(|row| solver.add(row)) && solver.has_equations() {
        for row in rows.iter_mut().filter(|row| is_closed(row)) {
            row.relation = Relation::Unequal;
            row.relation = if solver.admits(row) { Relation::LessOrEqual } else { Relation::Equal };
        }
    }
}

index_vec::define_index_type! {
    struct RowId = u32;
}

/// Where a variable occurs. The pairs count lower bounds, then upper bounds.
#[derive(Default)]
struct Uses {
    /// Some of these rows may have been removed.
    rows: SmallVec<[RowId; 4]>,
    bounds: [isize; 2],
    closed_bounds: [isize; 2],
    disequations: isize,
}

impl Uses {
    /// How many rows eliminating the variable makes. It has to stay if a disequation could remove the one
    /// value that is left to it.
    fn cost(&self) -> Option<isize> {
        let may_be_empty = self.disequations > 0 && self.closed_bounds.iter().all(|&count| count > 0);
        let occurs = self.bounds[0] + self.bounds[1] + self.disequations > 0;
        (occurs && !may_be_empty).then_some(self.bounds[0] * self.bounds[1])
    }
}

/// Satisfiable rows, indexed by variable. Of parallel inequalities it keeps only the tightest.
#[derive(Default)]
struct System {
    rows: IndexVec<RowId, Option<Row>>,
    count: usize,
    uses: FxHashMap<u32, Uses>,
    /// The variables whose uses have changed since their cost was last queued.
    changed: Vec<u32>,
}

fn side(factor: &RBig) -> usize {
    usize::from(*factor > RBig::ZERO)
}

impl System {
    fn push(&mut self, row: Row) {
        if row.truth().is_some() {
            return;
        }
        let row = Row::new(row.sum, row.relation);
        if let Some((id, other)) = self.parallel_to(&row) {
            let tightness = |row: &Row| row.relation == Relation::Less;
            if (&other.sum.constant, tightness(other)) >= (&row.sum.constant, tightness(&row)) {
                return;
            }
            self.remove(id);
        }
        for &variable in row.sum.terms.keys() {
            self.uses.entry(variable).or_default().rows.push(self.rows.next_idx());
        }
        self.tally(&row, 1);
        self.rows.push(Some(row));
    }

    /// An inequality with the same terms, if the row is one.
    fn parallel_to(&self, row: &Row) -> Option<(RowId, &Row)> {
        let lists =
            row.sum.terms.keys().map(|variable| self.uses.get(variable).map_or(&[][..], |uses| &uses.rows));
        let shortest = lists.min_by_key(|list| list.len()).filter(|_| row.is_inequality())?;
        let mut others = shortest.iter().rev().filter_map(|&id| Some((id, self.rows[id].as_ref()?)));
        others.find(|(_, other)| other.is_inequality() && other.sum.terms == row.sum.terms)
    }

    fn remove(&mut self, id: RowId) -> Option<Row> {
        self.rows[id].take().inspect(|row| self.tally(row, -1))
    }

    fn tally(&mut self, row: &Row, change: isize) {
        self.count = self.count.wrapping_add_signed(change);
        for (&variable, factor) in &row.sum.terms {
            let uses = self.uses.entry(variable).or_default();
            match row.relation {
                Relation::Equal => continue,
                Relation::Unequal => uses.disequations += change,
                _ => uses.bounds[side(factor)] += change,
            }
            if row.relation == Relation::LessOrEqual {
                uses.closed_bounds[side(factor)] += change;
            }
            self.changed.push(variable);
        }
    }

    fn remove_mentions(&mut self, variable: u32) -> Vec<Row> {
        let ids = self.uses.get_mut(&variable).map(|uses| std::mem::take(&mut uses.rows));
        let rows: Vec<_> = ids.into_iter().flatten().filter_map(|id| self.remove(id)).collect();
        debug_assert!(rows.iter().all(|row| row.mentions(variable)));
        rows
    }

    /// Solves each equation for a variable that is not kept, if it has one, and substitutes the result.
    /// Returns the definitions of the kept variables that were solved for.
    fn eliminate_equations(&mut self, kept: impl Fn(u32) -> bool) -> Vec<(u32, Sum)> {
        let mut definitions: Vec<(u32, Sum)> = Vec::new();
        let is_equation = |row: &Option<Row>| row.as_ref().is_some_and(|row| row.relation == Relation::Equal);
        let mut pending: Vec<_> =
            self.rows.indices().filter(|&id| is_equation(&self.rows[id])).rev().collect();
        while let Some(id) = pending.pop() {
            let Some(Row { sum, .. }) = self.remove(id) else { continue };
            let variable = sum.terms.keys().copied().max_by_key(|&variable| (!kept(variable), variable));
            let variable = variable.expect("rows without variables are not stored");
            let (value, first_new) = (sum.solved_for(variable), self.rows.len());
            for mut row in self.remove_mentions(variable) {
                row.sum.substitute(variable, &value);
                self.push(row);
            }
            pending.extend(self.rows.indices().skip(first_new).filter(|&id| is_equation(&self.rows[id])));
            // A definition mentions only kept variables, since any other would have been solved for instead.
            if kept(variable) {
                definitions.iter_mut().for_each(|(_, sum)| sum.substitute(variable, &value));
                definitions.push((variable, value));
            }
        }
        definitions
    }

    /// Eliminates the cheapest variable first, and removes redundant rows whenever their number has grown.
    fn eliminate_all_but(&mut self, kept: impl Fn(u32) -> bool) {
        let (mut queue, mut irredundant, mut is_minimal) = (BinaryHeap::new(), self.count, false);
        loop {
            for variable in self.changed.drain(..).filter(|&variable| !kept(variable)) {
                if let Some(cost) = self.uses[&variable].cost() {
                    queue.push(Reverse((cost, variable)));
                }
            }
            match queue.pop() {
                Some(Reverse((cost, variable))) if self.uses[&variable].cost() == Some(cost) => {
                    let (count, first_new) = (self.count, self.rows.len());
                    self.eliminate(variable);
                    if self.count > count {
                        self.remove_redundant(first_new);
                    }
                    if self.count > irredundant + irredundant / 2 {
                        self.remove_redundant(0);
                        irredundant = self.count;
                    }
                    is_minimal = false;
                }
                Some(_) => {}
                None if is_minimal => return,
                // Losing a redundant row can free a variable that had to stay.
                None => {
                    self.remove_redundant(0);
                    is_minimal = true;
                }
            }
        }
    }

    /// One Fourier–Motzkin step. Disequations on the variable are dropped.
    fn eliminate(&mut self, variable: u32) {
        let bounds = self.remove_mentions(variable).into_iter().filter(Row::is_inequality);
        let (upper, lower): (Vec<_>, Vec<_>) = bounds.partition(|row| row.sum.terms[&variable] > RBig::ZERO);
        for above in &upper {
            let limit = above.sum.solved_for(variable);
            for below in &lower {
                let mut sum = below.sum.clone();
                sum.substitute(variable, &limit);
                let is_strict = above.relation == Relation::Less || below.relation == Relation::Less;
                self.push(Row {
                    sum,
                    relation: if is_strict { Relation::Less } else { Relation::LessOrEqual },
                });
            }
        }
    }

    /// Removes each row from position `first` on that the others imply, newest first.
    fn remove_redundant(&mut self, first: usize) {
        // The only bound on one side of a variable is never implied, which settles most small systems.
        let may_be_implied = |row: &Row| {
            row.sum.terms.iter().all(|(variable, factor)| {
                let uses = &self.uses[variable];
                if row.is_inequality() {
                    uses.bounds[side(factor)] > 1
                } else {
                    uses.bounds[0] + uses.bounds[1] + uses.disequations > 1
                }
            })
        };
        let present = self.rows.iter_enumerated().filter_map(|(id, row)| Some((id, row.as_ref()?)));
        let candidates: Vec<_> = present
            .clone()
            .filter(|&(id, row)| id >= first && may_be_implied(row))
            .map(|(id, _)| id)
            .collect();
        if candidates.is_empty() {
            return;
        }
        let mut solver = Solver::default();
        for (_, row) in present.filter(|(id, _)| candidates.binary_search(id).is_err()) {
            solver.add(row);
        }
        self.remove_implied(&mut solver, &candidates);
    }

    /// The solver has all rows but the candidates. It is a stack, so each half of them is tested with the
    /// other half pushed, which takes n log n additions for n candidates.
    fn remove_implied(&mut self, solver: &mut Solver, candidates: &[RowId]) {
        if let &[id] = candidates {
            if self.rows[id].as_ref().is_some_and(|row| !solver.admits(&row.negated())) {
                self.remove(id);
            }
            return;
        }
        let (older, newer) = candidates.split_at(candidates.len() / 2);
        for (tested, assumed) in [(newer, older), (older, newer)] {
            let mark = solver.mark();
            for row in assumed.iter().filter_map(|&id| self.rows[id].as_ref()) {
                solver.add(row);
            }
            self.remove_implied(solver, tested);
            solver.undo(mark);
        }
    }
}
