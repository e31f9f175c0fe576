//! `complete` as smodels would do it (section 7): expand both literals of every atom, settle those of
//! which one fails, and otherwise split on the atom whose smaller expansion is largest.
//!
//! The paper returns one failed literal at a time; here one pass collects all that it meets.

use super::collection::{Collection, Set};
use super::residual::{Cause, Residual};
use crate::engine::parallel::{Halt, Worker};
use crate::ground::propositional::{Atom, Literal};

/// Applies `read` to `E(literal)`; `None` if that is inconsistent.
fn expand<T>(residual: &mut Residual, literal: Literal, read: impl Fn(&[Literal]) -> T) -> Option<T> {
    let before = residual.trail().len();
    let result = residual.extend([literal], Cause::Branch).ok().map(|()| read(&residual.trail()[before..]));
    residual.undo(before);
    result
}

pub fn complete(residual: &mut Residual, worker: &mut Worker) -> Result<Collection, Halt> {
    let before = residual.trail().len();
    let mut best = ((0, 0), Atom::new(0));
    for atom in residual.atoms().collect::<Vec<_>>() {
        worker.check_limits(residual.work)?;
        if !residual.is_open(atom) {
            continue;
        }
        let sizes = [atom.positive(), atom.negative()].map(|literal| expand(residual, literal, <[_]>::len));
        let forced = match sizes {
            [Some(first), Some(second)] => {
                let score = (first.min(second), first + second);
                best = if score > best.0 { (score, atom) } else { best };
                continue;
            }
            [Some(_), None] => atom.positive(),
            [None, _] => atom.negative(),
        };
        if residual.extend([forced], Cause::Branch).is_err() {
            residual.undo(before);
            return Ok(Collection::new("case_7.1"));
        }
    }
    let forced = Set::from_slice(&residual.trail()[before..]);
    residual.undo(before);
    Ok(match forced.first() {
        Some(first) => {
            Collection::new(if first.is_positive() { "case_7.2" } else { "case_7.3" }).with(forced)
        }
        None => {
            let literals = [best.1.positive(), best.1.negative()].into_iter();
            let sets = literals.filter_map(|literal| expand(residual, literal, Set::from_slice));
            sets.fold(Collection::new("case_7.4"), Collection::with)
        }
    })
}
