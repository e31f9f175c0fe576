//! Translates any ground program to normal rules: one head atom, and a conjunction for a body.
//!
//! Atoms keep their numbers, and the new ones are determined by the old, so stable models
//! correspond one to one. Weight bodies become monotone circuits, which keeps positive recursion
//! through them intact.

use super::dependency::{HeadCycle, shift};
use super::propositional::{Atom, Body, GroundProgram, Head, Literal, Rule, Weighted};
use crate::limits::{Limits, Stop};

#[derive(Debug)]
pub enum Untranslated {
    HeadCycle,
    /// A circuit can be quadratic in its body.
    Stopped(Stop),
}

pub fn normalize(program: &GroundProgram, limits: &Limits) -> Result<GroundProgram, Untranslated> {
    let shifted = shift(program).map_err(|HeadCycle| Untranslated::HeadCycle)?;
    let mut normal = shifted.without_rules();
    let mut complements: Vec<Option<Atom>> = vec![None; shifted.atom_count()];
    let mut contradiction = None;
    for Rule { head, body } in shifted.rules() {
        let body = match body {
            Body::Conjunction(literals) => literals,
            Body::AtLeast(..=0, _) => &[],
            Body::AtLeast(bound, weighted) => match reach_bound(&mut normal, bound as u64, weighted, limits)
                .map_err(Untranslated::Stopped)?
            {
                Some(reached) => &[reached],
                None => continue,
            },
        };
        match head {
            Head::Disjunction([atom, ..]) => normal.add_normal(*atom, body),
            Head::Disjunction([]) => {
                let atom = *contradiction.get_or_insert_with(|| normal.new_atom());
                normal.add_normal(atom, &[body, &[atom.negative()]].concat());
            }
            Head::Choice(atoms) => {
                for &atom in atoms {
                    let complement = complements[atom.index()]
                        .get_or_insert_with(|| normal.atom_for(Body::Conjunction(&[atom.negative()])));
                    normal.add_normal(atom, &[body, &[complement.negative()]].concat());
                }
            }
        }
    }
    program.shown_facts().for_each(|text| normal.show(text, &[]));
    program.shown_atoms().for_each(|(text, atom)| normal.show(text, &[atom.positive()]));
    Ok(normal)
}

/// A literal that is derived just when the sum reaches a positive bound; `None` if it never can.
///
/// The weights are added bit by bit, each column counted in unary, and every second count is
/// carried. A constant added to both sides leaves the bound with no bits below the last column, so
/// only that column's count matters. The size is polynomial whatever the weights.
fn reach_bound(
    normal: &mut GroundProgram,
    bound: u64,
    weighted: &[Weighted],
    limits: &Limits,
) -> Result<Option<Literal>, Stop> {
    let capped = |weight: i64| bound.min(weight as u64);
    let Some(last) = weighted.iter().map(|&(_, weight)| capped(weight).ilog2()).max() else {
        return Ok(None);
    };
    let padded = bound.next_multiple_of(1 << last);
    let mut counts: Vec<Literal> = Vec::new();
    for bit in 0..=last {
        let padding_below = bit > 0 && (padded - bound) >> (bit - 1) & 1 == 1;
        let carries = counts.iter().copied().skip(usize::from(!padding_below)).step_by(2);
        let column = weighted.iter().filter(|&&(_, weight)| capped(weight) >> bit & 1 == 1);
        let inputs: Vec<Literal> = column.map(|&(literal, _)| literal).collect();
        counts = count(
            normal,
            carries.collect(),
            &inputs,
            usize::try_from(padded >> bit).unwrap_or(usize::MAX),
            limits,
        )?;
    }
    Ok(usize::try_from(padded >> last).ok().and_then(|count| counts.get(count - 1).copied()))
}

/// Adds the inputs to a unary number, whose `i`th literal says "more than `i`", up to `limit`.
fn count(
    normal: &mut GroundProgram,
    mut counts: Vec<Literal>,
    inputs: &[Literal],
    limit: usize,
    limits: &Limits,
) -> Result<Vec<Literal>, Stop> {
    for &input in inputs {
        limits.check()?;
        let more_than = |index: usize| {
            let atom = match index.checked_sub(1) {
                Some(fewer) => normal.atom_for(Body::Conjunction(&[input, counts[fewer]])),
                None => normal.atom_for(Body::Conjunction(&[input])),
            };
            if let Some(&already) = counts.get(index) {
                normal.add_normal(atom, &[already]);
            }
            atom.positive()
        };
        counts = (0..limit.min(counts.len() + 1)).map(more_than).collect();
    }
    Ok(counts)
}
