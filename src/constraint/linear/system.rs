//! Conjunctions of linear constraints: entailment and projection.

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::row::{Row, Sum};
use super::tableau::Tableau;
use crate::term::Relation;

/// A conjunction that changes. Rows are never forgotten, so that a row's place can be its key.
#[derive(Default)]
struct System {
    rows: Vec<Row>,
    current: Vec<usize>,
    tableau: Tableau<usize>,
}

impl System {
    fn of(rows: Vec<Row>) -> Self {
        Self { current: (0..rows.len()).collect(), rows, tableau: Tableau::default() }
    }

    fn iter(&self) -> impl Iterator<Item = &Row> + Clone {
        self.current.iter().map(|&place| &self.rows[place])
    }

    fn push(&mut self, row: Row) {
        self.current.push(self.rows.len());
        self.rows.push(row);
    }

    fn is_satisfiable(&mut self) -> bool {
        let keys: Vec<_> =
            self.current.iter().copied().filter(|&place| self.rows[place].truth().is_none()).collect();
        self.iter().all(|row| row.truth() != Some(false))
            && self.tableau.solve(&keys, |&place| self.rows[place].clone())
    }

    fn entails(&mut self, conclusion: &Row) -> bool {
        self.push(conclusion.negated());
        let is_refuted = !self.is_satisfiable();
        self.current.pop();
        is_refuted
    }

    /// Drops each row from position `first` on that the others imply.
    fn remove_redundant(&mut self, first: usize) {
        for position in (first..self.current.len()).rev() {
            let place = self.current.swap_remove(position);
            if !self.entails(&self.rows[place].clone()) {
                self.current.push(place);
            }
        }
    }

    /// Fourier–Motzkin elimination of a variable. Disequations on it are dropped.
    fn eliminate(&mut self, variable: u32) {
        let bounds = self.current.extract_if(.., |&mut place| self.rows[place].mentions(variable));
        let bounds = bounds.map(|place| self.rows[place].clone()).filter(Row::is_inequality);
        let (upper, lower): (Vec<_>, Vec<_>) = bounds.partition(|row| row.sum.terms[&variable] > RBig::ZERO);
        let first = self.current.len();
        for (above, below) in upper.iter().flat_map(|above| lower.iter().map(move |below| (above, below))) {
            let mut sum = below.sum.clone();
            sum.substitute(variable, &above.sum.solved_for(variable));
            let strict = above.relation == Relation::Less || below.relation == Relation::Less;
            self.push(Row::new(sum, if strict { Relation::Less } else { Relation::LessOrEqual }));
        }
        if upper.len() * lower.len() > 1 {
            self.remove_redundant(first);
        }
    }

    /// The variable whose elimination makes the fewest rows. One has to stay if a disequation could
    /// remove the one value that is left to it.
    fn cheapest(&self, kept: impl Fn(u32) -> bool) -> Option<u32> {
        #[derive(Default)]
        struct Uses {
            sides: [usize; 2],
            closed: [bool; 2],
            has_hole: bool,
        }
        let mut uses: FxHashMap<u32, Uses> = FxHashMap::default();
        for row in self.iter() {
            for (&variable, factor) in row.sum.terms.iter().filter(|term| !kept(*term.0)) {
                let (uses, side) = (uses.entry(variable).or_default(), usize::from(*factor > RBig::ZERO));
                uses.sides[side] += usize::from(row.is_inequality());
                uses.closed[side] |= row.relation == Relation::LessOrEqual;
                uses.has_hole |= row.relation == Relation::Unequal;
            }
        }
        let free = uses.into_iter().filter(|(_, uses)| !(uses.has_hole && uses.closed == [true; 2]));
        free.map(|(variable, uses)| (uses.sides[0] * uses.sides[1], variable))
            .min()
            .map(|(_, variable)| variable)
    }
}

pub fn entails(rows: &[Row], conclusion: &Row) -> bool {
    System::of(rows.to_vec()).entails(conclusion)
}

/// The rows that are linked to a kept variable. Being satisfiable, the others say nothing of those.
fn linked(rows: Vec<Row>, kept: impl Fn(u32) -> bool) -> Vec<Row> {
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

/// Gaussian elimination of the equations, stated or implied, each for a variable that is not kept if it
/// can be. Gives the definitions of those that are kept, and leaves the other rows.
fn solve_equations(rows: &mut Vec<Row>, kept: impl Fn(u32) -> bool) -> Vec<(u32, Sum)> {
    if rows.iter().any(|row| row.relation == Relation::LessOrEqual) {
        let mut system = System::of(std::mem::take(rows));
        let is_solved = system.is_satisfiable();
        for (place, row) in system.rows.iter_mut().enumerate() {
            if is_solved && system.tableau.is_equation(&place) {
                row.relation = Relation::Equal;
            }
        }
        *rows = system.rows;
    }
    let mut definitions: Vec<(u32, Sum)> = Vec::new();
    while let Some(place) = rows.iter().position(|row| row.relation == Relation::Equal) {
        let equation = rows.swap_remove(place).sum;
        let Some(&variable) = equation.terms.keys().max_by_key(|&&variable| (!kept(variable), variable))
        else {
            continue;
        };
        let value = equation.solved_for(variable);
        let sums = rows.iter_mut().map(|row| &mut row.sum);
        sums.chain(definitions.iter_mut().map(|each| &mut each.1))
            .for_each(|sum| sum.substitute(variable, &value));
        definitions.extend(kept(variable).then_some((variable, value)));
    }
    rows.retain(|row| row.truth().is_none());
    definitions
}

/// What satisfiable rows say about the variables that are `kept`, with no row implied by the rest.
/// Another variable stays only where a disequation could remove the one value left to it.
pub fn project(rows: Vec<Row>, kept: impl Fn(u32) -> bool + Copy) -> Vec<Row> {
    let mut rows = linked(rows, kept);
    let definitions = solve_equations(&mut rows, kept);
    let (mut tidy, mut system) = (rows.len(), System::of(rows));
    while let Some(variable) = system.cheapest(kept) {
        system.eliminate(variable);
        if system.current.len() > tidy + tidy / 2 {
            system.remove_redundant(0);
            tidy = system.current.len();
        }
    }
    if system.current.len() > 1 {
        system.remove_redundant(0);
    }
    let equations = definitions.into_iter().map(|(variable, mut value)| {
        value.add_term(variable, -RBig::ONE);
        Row::new(value, Relation::Equal)
    });
    let rows = system.iter().filter(|row| row.truth().is_none());
    rows.map(|row| Row::new(row.sum.clone(), row.relation)).chain(equations).collect()
}
