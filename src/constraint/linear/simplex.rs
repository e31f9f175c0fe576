//! Whether inequalities have a solution: the simplex method of Dutertre and de Moura (2006), with
//! Bland's rule. The variables are free, and each inequality has a slack with an upper bound.

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::row::{Row, Sum};
use crate::term::Relation;

/// A rational plus a multiple of an infinitesimal, which is how a strict bound is met.
type Value = (RBig, RBig);

/// The inequalities among the rows are considered; with `strictly`, each as if it were strict.
pub fn is_feasible<'a>(rows: impl Iterator<Item = &'a Row> + Clone, strictly: bool) -> bool {
    let rows = rows.filter(|row| row.is_inequality());
    let first_slack =
        rows.clone().filter_map(|row| row.sum.terms.keys().next_back()).max().map_or(0, |last| last + 1);
    let (mut basic, bounds): (Vec<(u32, Sum)>, Vec<Value>) = (first_slack..)
        .zip(rows)
        .map(|(slack, row)| {
            let margin = RBig::from(-i8::from(strictly || row.relation == Relation::Less));
            (
                (slack, Sum { terms: row.sum.terms.clone(), constant: RBig::ZERO }),
                (-&row.sum.constant, margin),
            )
        })
        .unzip();
    // A slack that is not basic is at its bound, and any other variable that is not is at zero.
    let bound = |variable: u32| variable.checked_sub(first_slack).map(|slack| &bounds[slack as usize]);
    let mut at: FxHashMap<u32, &Value> = FxHashMap::default();
    loop {
        let value = |sum: &Sum| {
            let parts = sum.terms.iter().filter_map(|(variable, factor)| Some((at.get(variable)?, factor)));
            parts.fold(Value::default(), |total, (value, factor)| {
                (total.0 + &value.0 * factor, total.1 + &value.1 * factor)
            })
        };
        let violated =
            |&place: &usize| bound(basic[place].0).is_some_and(|bound| value(&basic[place].1) > *bound);
        let Some(place) = (0..basic.len()).filter(violated).min_by_key(|&place| basic[place].0) else {
            return true;
        };
        let (leaving, mut sum) = basic.swap_remove(place);
        let can_lower_it =
            |&(&variable, factor): &(&u32, &RBig)| *factor > RBig::ZERO || variable < first_slack;
        let Some((&entering, _)) = sum.terms.iter().find(can_lower_it) else { return false };
        sum.add_term(leaving, -RBig::ONE);
        let definition = sum.solved_for(entering);
        basic.iter_mut().for_each(|(_, other)| other.substitute(entering, &definition));
        at.remove(&entering);
        at.extend(bound(leaving).map(|bound| (leaving, bound)));
        // A free variable that has become basic can never be violated, so its row is not needed.
        basic.extend((entering >= first_slack).then_some((entering, definition)));
    }
}
