//! `complete` for t-programs (section 4): a rule's head holds, or some literal is the first of its
//! body to fail.

use super::collection::{Collection, best_nearby};
use super::residual::Residual;

/// The collection of a rule is quadratic in its length, so one longer than this is a last resort.
const LONG: usize = 32;

pub fn complete(residual: &Residual) -> Option<Collection> {
    let shortest = residual
        .atoms()
        .map(|atom| residual.defining(atom).map(|rule| (residual.body_length(rule), (atom, rule))).min());
    let short = best_nearby(shortest.clone().map(|rule| rule.filter(|&(length, _)| length <= LONG)));
    let (head, rule) = short.or_else(|| Some(shortest.flatten().min()?.1))?;
    let body = residual.body(rule);
    let failures = body.clone().enumerate();
    Some(failures.fold(Collection::new("case_4").with([head.positive()]), |collection, (place, literal)| {
        collection.with(body.clone().take(place).chain([head.negative(), !literal]))
    }))
}

/// α_t, the largest root of `x^t = x^(t-1) + … + 1`, rounded up to five places.
pub fn base(width: usize) -> f64 {
    // Iterating this map from 2 converges to the root.
    let root = (0..100).fold(2.0, |x: f64, _| 2.0 - x.powf(-(width as f64)));
    (root * 1e5).ceil() / 1e5
}
