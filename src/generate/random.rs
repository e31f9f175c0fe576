//! Random normal programs over the atoms `a(1)` to `a(n)`. The seed alone decides each: the generator is a
//! named one, whose stream does not change between releases.

use std::io::{self, Write};

use rand::rngs::ChaCha12Rng;
use rand::seq::index::sample;
use rand::{RngExt, SeedableRng};
use rustc_hash::FxHashSet;

use super::write_rule;

#[derive(Clone, Copy)]
pub enum Shape {
    /// Section 4 of Brik and Remmel: up to so many positive and negative literals, all drawn freely.
    Free { positive: u16, negative: u16 },
    /// Bodies of this many literals, on atoms that differ from each other and from the head.
    Uniform { length: u16, positive_share: f64 },
    /// One negative literal a body, and never both `a :- not b` and `b :- not a`.
    NoDuals,
}

pub fn program(shape: Shape, atoms: u32, rules: u64, seed: u64, out: &mut impl Write) -> io::Result<()> {
    let mut rng = ChaCha12Rng::seed_from_u64(seed);
    let literal =
        |positive: bool, atom: u32| format!("{}a({})", if positive { "" } else { "not " }, atom + 1);
    let mut arcs = FxHashSet::default();
    for number in 0..rules {
        // Taking the heads in turn gives every atom rules, so that none is false from the start.
        let mut head = (number % u64::from(atoms)) as u32;
        let other = move |index: u32| index + u32::from(index >= head);
        let body: Vec<String> = match shape {
            Shape::Free { positive, negative } => {
                head = rng.random_range(0..atoms);
                let [positive, negative] = [positive, negative].map(|most| rng.random_range(0..=most));
                let signs = (0..positive).map(|_| true).chain((0..negative).map(|_| false));
                signs.map(|sign| literal(sign, rng.random_range(0..atoms))).collect()
            }
            Shape::Uniform { length, positive_share } => {
                let chosen = sample(&mut rng, atoms as usize - 1, length.into()).into_iter();
                chosen.map(|index| literal(rng.random_bool(positive_share), other(index as u32))).collect()
            }
            Shape::NoDuals => {
                let mut blocker = other(rng.random_range(0..atoms - 1));
                if arcs.contains(&(blocker, head)) {
                    std::mem::swap(&mut head, &mut blocker);
                }
                arcs.insert((head, blocker));
                vec![literal(false, blocker)]
            }
        };
        write_rule(out, &literal(true, head), body)?;
    }
    Ok(())
}
