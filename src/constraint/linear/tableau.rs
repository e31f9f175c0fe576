//! The incremental simplex method of Dutertre and de Moura (2006), with Bland's rule.
//!
//! It is told the whole conjunction each time, by keys, and pays only for what has changed: a new row is
//! added to the solved form, and one that is gone just loses its bound. So it needs no trail. Only an
//! equation cannot be taken back, and losing one starts it afresh.
//!
//! It looks for an interior point, as if every inequality were strict. A conflict that is only about
//! strictness shows inequalities that are in fact equations.

use std::borrow::Cow;
use std::hash::Hash;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::row::{Row, Sum};
use crate::term::Relation;

/// A rational plus a multiple of an infinitesimal.
type Value = (RBig, RBig);

const LOWER: usize = 0;
const UPPER: usize = 1;

#[derive(Default)]
struct Variable {
    value: Value,
    /// For a basic variable, a sum of those that are not.
    definition: Option<Sum>,
    /// Each with the place of its row among the keys.
    bounds: [Option<(Value, usize)>; 2],
}

/// A row, as a variable in relation to a limit.
struct Entry {
    variable: u32,
    is_slack: bool,
    relation: Relation,
    limit: RBig,
    /// The variable has been fixed at the limit for its sake.
    is_equation: bool,
    /// The latest call that had it.
    call: u64,
}

/// What the equations say of a variable.
pub enum Implied {
    Number(RBig),
    Same(u32),
}

/// Bounds that cannot all be met, by the places of their rows. If `touches`, they can be met exactly.
struct Conflict {
    rows: Vec<usize>,
    touches: bool,
}

pub struct Tableau<K> {
    variables: Vec<Variable>,
    /// The tableau's variable for each of the rows' own.
    columns: FxHashMap<u32, u32>,
    entries: FxHashMap<K, Entry>,
    calls: u64,
    has_equations: bool,
}

impl<K> Default for Tableau<K> {
    fn default() -> Self {
        Self {
            variables: Vec::new(),
            columns: FxHashMap::default(),
            entries: FxHashMap::default(),
            calls: 0,
            has_equations: false,
        }
    }
}

impl<K: Hash + Eq + Clone> Tableau<K> {
    /// Whether the rows have a solution. A key must always stand for the same row, which has a variable.
    pub fn solve(&mut self, keys: &[K], mut row: impl FnMut(&K) -> Row) -> bool {
        self.forget_all_but(keys);
        for key in keys {
            if !self.entries.contains_key(key) {
                let entry = self.add(row(key));
                self.entries.insert(key.clone(), entry);
            }
            if self.entries[key].relation == Relation::Equal && !self.equate(key) {
                return false;
            }
        }
        while let Err(Conflict { rows, touches }) = self.set_bounds(keys).and_then(|()| self.find_point()) {
            let is_strict = |&place: &usize| {
                matches!(self.entries[&keys[place]].relation, Relation::Less | Relation::Greater)
            };
            if !touches || rows.iter().any(is_strict) || !rows.iter().all(|&place| self.equate(&keys[place]))
            {
                return false;
            }
        }
        // A set with an interior cannot be covered by the hyperplanes that disequations remove.
        let mut holes = self.entries.values().filter(|entry| entry.relation == Relation::Unequal);
        holes.all(|hole| self.constant(hole.variable) != Some(&hole.limit))
    }

    /// Whether a row of the latest solution is an equation, stated or implied.
    pub fn is_equation(&self, key: &K) -> bool {
        self.entries[key].is_equation
    }

    /// Those of the rows' variables that are determined, or equal to an earlier one.
    pub fn implied(&self, variables: impl Iterator<Item = u32>) -> Vec<(u32, Implied)> {
        let mut first: FxHashMap<Cow<Sum>, u32> = FxHashMap::default();
        let implied = variables.filter(|_| self.has_equations).filter_map(|variable| {
            let column = *self.columns.get(&variable)?;
            if let Some(number) = self.constant(column) {
                return Some((variable, Implied::Number(number.clone())));
            }
            let earliest = *first.entry(self.expression(column)).or_insert(variable);
            (earliest != variable).then_some((variable, Implied::Same(earliest)))
        });
        implied.collect()
    }

    fn expression(&self, variable: u32) -> Cow<'_, Sum> {
        let itself = || Cow::Owned(Sum { terms: [(variable, RBig::ONE)].into(), constant: RBig::ZERO });
        self.variables[variable as usize].definition.as_ref().map_or_else(itself, Cow::Borrowed)
    }

    fn constant(&self, variable: u32) -> Option<&RBig> {
        self.variables[variable as usize]
            .definition
            .as_ref()
            .filter(|sum| sum.terms.is_empty())
            .map(|sum| &sum.constant)
    }

    fn forget_all_but(&mut self, keys: &[K]) {
        self.calls += 1;
        keys.iter()
            .for_each(|key| self.entries.get_mut(key).into_iter().for_each(|entry| entry.call = self.calls));
        let mut is_spoilt =
            self.variables.len() > 4 * keys.len() + 2 * self.columns.len().min(keys.len()) + 64;
        for (_, entry) in self.entries.extract_if(|_, entry| entry.call != self.calls) {
            is_spoilt |= entry.is_equation;
            if entry.is_slack {
                self.variables[entry.variable as usize].definition = None;
            }
        }
        if is_spoilt || self.entries.is_empty() {
            *self = Self::default();
        }
    }

    fn add(&mut self, Row { sum, relation }: Row) -> Entry {
        let sum = sum.renamed(|variable| {
            *self.columns.entry(variable).or_insert_with(|| {
                self.variables.push(Variable::default());
                self.variables.len() as u32 - 1
            })
        });
        let entry = Entry {
            variable: 0,
            is_slack: false,
            relation,
            limit: -&sum.constant,
            is_equation: false,
            call: self.calls,
        };
        if let (Some((&variable, factor)), 1) = (sum.terms.first_key_value(), sum.terms.len()) {
            let relation = if *factor < RBig::ZERO { relation.mirrored() } else { relation };
            return Entry { variable, relation, limit: &entry.limit / factor, ..entry };
        }
        let (mut definition, mut value) = (Sum::default(), Value::default());
        for (&variable, factor) in &sum.terms {
            definition.add(&self.expression(variable), factor);
            shift(&mut value, &self.variables[variable as usize].value, factor);
        }
        self.variables.push(Variable { value, definition: Some(definition), bounds: Default::default() });
        Entry { variable: self.variables.len() as u32 - 1, is_slack: true, ..entry }
    }

    /// Fixes a row's variable at its limit. False if it is fixed elsewhere.
    fn equate(&mut self, key: &K) -> bool {
        let entry = &self.entries[key];
        if entry.is_equation {
            return true;
        }
        let (variable, limit) = (entry.variable, entry.limit.clone());
        let mut equation = self.expression(variable).into_owned();
        equation.constant -= &limit;
        if let Some((&pivot, factor)) = equation.terms.last_key_value() {
            self.move_by(pivot, &self.gap(variable, &(limit, RBig::ZERO), factor));
            self.define(pivot, equation.solved_for(pivot));
        } else if !equation.constant.is_zero() {
            return false;
        }
        self.entries.get_mut(key).into_iter().for_each(|entry| entry.is_equation = true);
        self.has_equations = true;
        true
    }

    /// How far a variable with this factor has to move, for `variable` to reach the target.
    fn gap(&self, variable: u32, target: &Value, factor: &RBig) -> Value {
        let value = &self.variables[variable as usize].value;
        ((&target.0 - &value.0) / factor, (&target.1 - &value.1) / factor)
    }

    /// Moves a variable that is not basic.
    fn move_by(&mut self, moved: u32, distance: &Value) {
        shift(&mut self.variables[moved as usize].value, distance, &RBig::ONE);
        for Variable { value, definition, .. } in &mut self.variables {
            definition
                .iter()
                .filter_map(|sum| sum.terms.get(&moved))
                .for_each(|factor| shift(value, distance, factor));
        }
    }

    fn define(&mut self, variable: u32, definition: Sum) {
        self.variables
            .iter_mut()
            .flat_map(|other| &mut other.definition)
            .for_each(|sum| sum.substitute(variable, &definition));
        self.variables[variable as usize].definition = Some(definition);
    }

    /// Gives each variable its tightest bounds, and moves those that are not basic inside them.
    fn set_bounds(&mut self, keys: &[K]) -> Result<(), Conflict> {
        self.variables.iter_mut().for_each(|variable| variable.bounds = Default::default());
        for (place, entry) in
            keys.iter().map(|key| &self.entries[key]).enumerate().filter(|(_, entry)| !entry.is_equation)
        {
            let (side, margin) = match entry.relation {
                Relation::Less | Relation::LessOrEqual => (UPPER, RBig::NEG_ONE),
                Relation::Greater | Relation::GreaterOrEqual => (LOWER, RBig::ONE),
                Relation::Equal | Relation::Unequal => continue,
            };
            let (bound, value) =
                (&mut self.variables[entry.variable as usize].bounds[side], (entry.limit.clone(), margin));
            if bound.as_ref().is_none_or(|(old, _)| is_beyond(old, &value, side)) {
                *bound = Some((value, place));
            }
        }
        for number in 0..self.variables.len() as u32 {
            let variable = &self.variables[number as usize];
            if let [Some((lower, first)), Some((upper, second))] = &variable.bounds
                && lower > upper
            {
                return Err(Conflict { rows: vec![*first, *second], touches: lower.0 == upper.0 });
            }
            if let Some((_, (bound, _))) = variable.broken().filter(|_| variable.definition.is_none()) {
                self.move_by(number, &self.gap(number, bound, &RBig::ONE));
            }
        }
        Ok(())
    }

    /// Newer variables go first: they occur in fewer definitions.
    fn find_point(&mut self) -> Result<(), Conflict> {
        loop {
            let mut numbered = self.variables.iter().enumerate().rev();
            let broken = numbered
                .find_map(|(number, each)| Some((number as u32, each.definition.as_ref()?, each.broken()?)));
            let Some((leaving, definition, (side, (bound, place)))) = broken else { return Ok(()) };
            // The bound that keeps a term from mending the break, if it stands at it.
            let obstacle = |(&variable, factor): (&u32, &RBig)| {
                let variable = &self.variables[variable as usize];
                let side = if *factor > RBig::ZERO { 1 - side } else { side };
                variable.bounds[side]
                    .as_ref()
                    .filter(|(bound, _)| *bound == variable.value)
                    .map(|&(_, place)| place)
            };
            let Some((&entering, factor)) = definition.terms.iter().rfind(|&term| obstacle(term).is_none())
            else {
                let rows = definition.terms.iter().filter_map(obstacle).chain([*place]).collect();
                return Err(Conflict { rows, touches: self.variables[leaving as usize].value.0 == bound.0 });
            };
            self.move_by(entering, &self.gap(leaving, bound, factor));
            let mut equation = self.variables[leaving as usize].definition.take().unwrap_or_default();
            equation.add_term(leaving, RBig::NEG_ONE);
            self.define(entering, equation.solved_for(entering));
        }
    }
}

impl Variable {
    /// The side and the bound that its value is beyond.
    fn broken(&self) -> Option<(usize, &(Value, usize))> {
        let bounds = self.bounds.iter().enumerate().filter_map(|(side, bound)| Some((side, bound.as_ref()?)));
        bounds.into_iter().find(|(side, (bound, _))| is_beyond(&self.value, bound, *side))
    }
}

fn is_beyond(value: &Value, bound: &Value, side: usize) -> bool {
    if side == UPPER { value > bound } else { value < bound }
}

fn shift(value: &mut Value, distance: &Value, factor: &RBig) {
    value.0 += &distance.0 * factor;
    value.1 += &distance.1 * factor;
}
