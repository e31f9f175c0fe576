//! Finds permutations of the atoms that map a ground program to itself.
//!
//! This is colour refinement with individualisation. Atoms are coloured by their roles in the rules. Two
//! atoms of one colour are each given a new colour, in two copies of the colouring. Refining both copies and
//! matching their colours suggests a permutation. The search never backtracks and its colours are hashes, so
//! it may miss symmetries. It reports none wrongly: each permutation is checked against the rules themselves.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ground::propositional::{Atom, Body, GroundProgram, Head, Literal, Rule, Weighted};

/// The image of each atom.
pub type Permutation = Vec<Atom>;

/// The colour of each atom.
type Colouring = Vec<u64>;

fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xd6e8_feb8_6659_fd93);
    product as u64 ^ (product >> 64) as u64
}

/// Whether the rule is a choice, and its body's bound.
fn shape(Rule { head, body }: Rule) -> (bool, i64) {
    let bound = match body {
        Body::Conjunction(literals) => literals.len() as i64,
        Body::AtLeast(bound, _) => bound,
    };
    (matches!(head, Head::Choice(_)), bound)
}

/// The rule's atoms with their roles: 0 in the head, and in the body the weight, signed like the literal.
fn roles(Rule { head, body }: Rule<'_>) -> impl Iterator<Item = (Atom, i64)> {
    let signed =
        |(literal, weight): Weighted| (literal.atom(), if literal.is_positive() { weight } else { -weight });
    head.atoms().iter().map(|&atom| (atom, 0)).chain(body.weighted().map(signed))
}

pub struct Search<'a> {
    program: &'a GroundProgram,
    /// A symmetry has to fix the atoms of these.
    assumptions: &'a [Literal],
    /// How many more rules may be read.
    budget: usize,
}

impl<'a> Search<'a> {
    pub fn new(program: &'a GroundProgram, assumptions: &'a [Literal], budget: usize) -> Self {
        Self { program, assumptions, budget }
    }

    /// Symmetries that move the atoms of `order`, those that move its first atoms first.
    pub fn run(mut self, order: &[Atom]) -> Vec<Permutation> {
        let mut found = Vec::new();
        self.descend(order, &mut found);
        found
    }

    /// Maps each atom in turn to the others of its colour, with those before it fixed. `None` if
    /// the budget ran out, here and below.
    fn descend(&mut self, order: &[Atom], found: &mut Vec<Permutation>) -> Option<()> {
        let mut colours = vec![0; self.program.atom_count()];
        for literal in self.assumptions {
            colours[literal.atom().index()] = literal.atom().index() as u64 + 1;
        }
        colours = self.refine(colours)?;
        let mut rest = order;
        loop {
            let sizes = cell_sizes(&colours);
            let Some(first) = rest.iter().position(|atom| sizes[&colours[atom.index()]] > 1) else {
                return Some(());
            };
            let base = rest[first];
            rest = &rest[first + 1..];
            let fixed = self.single_out(&colours, base)?;
            let (level, mut orbit) = (found.len(), FxHashSet::from_iter([base]));
            for &image in rest.iter().filter(|atom| colours[atom.index()] == colours[base.index()]) {
                if !orbit.contains(&image) {
                    let moved = self.single_out(&colours, image)?;
                    found.extend(self.complete(fixed.clone(), moved)?);
                    close_orbit(&mut orbit, &found[level..]);
                }
            }
            colours = fixed;
        }
    }

    fn spend_a_pass(&mut self) -> Option<()> {
        self.budget = self.budget.checked_sub(self.program.rule_count() + self.program.atom_count())?;
        Some(())
    }

    /// Splits colours by the colours around them, until none splits.
    fn refine(&mut self, mut colours: Colouring) -> Option<Colouring> {
        let mut cells = cell_sizes(&colours).len();
        loop {
            self.spend_a_pass()?;
            let mut next: Colouring = colours.iter().map(|&colour| mix(colour, 1)).collect();
            for rule in self.program.rules() {
                let (is_choice, bound) = shape(rule);
                let parts = roles(rule).map(|(atom, role)| mix(colours[atom.index()], role as u64));
                let colour = parts.fold(mix(is_choice.into(), bound as u64), u64::wrapping_add);
                roles(rule).for_each(|(atom, role)| {
                    next[atom.index()] = next[atom.index()].wrapping_add(mix(colour, role as u64))
                });
            }
            colours = next;
            let before = std::mem::replace(&mut cells, cell_sizes(&colours).len());
            if cells <= before {
                return Some(colours);
            }
        }
    }

    fn single_out(&mut self, colours: &Colouring, atom: Atom) -> Option<Colouring> {
        let mut colours = colours.clone();
        colours[atom.index()] = mix(colours[atom.index()], 2);
        self.refine(colours)
    }

    /// A symmetry that maps each colour of `from` to the same colour of `to`, if one is found.
    fn complete(&mut self, mut from: Colouring, mut to: Colouring) -> Option<Option<Permutation>> {
        loop {
            self.spend_a_pass()?;
            let Some(guess) = match_colours(&from, &to) else { return Some(None) };
            if self.is_symmetry(&guess) {
                return Some(Some(guess));
            }
            let sizes = cell_sizes(&from);
            let is_doubtful = |atom: &Atom| guess[atom.index()] != *atom && sizes[&from[atom.index()]] > 1;
            let Some(atom) = self.program.atoms().find(is_doubtful) else { return Some(None) };
            (from, to) = (self.single_out(&from, atom)?, self.single_out(&to, guess[atom.index()])?);
        }
    }

    fn is_symmetry(&self, permutation: &Permutation) -> bool {
        let moves = |atom: Atom| permutation[atom.index()] != atom;
        let touched = self.program.rules().filter(|&rule| roles(rule).any(|(atom, _)| moves(atom)));
        let renamed = |rename: &dyn Fn(Atom) -> Atom| {
            let canonical =
                |rule| (shape(rule), sorted(roles(rule).map(|(atom, role)| (rename(atom), role))));
            sorted(touched.clone().map(canonical))
        };
        !self.assumptions.iter().any(|literal| moves(literal.atom()))
            && renamed(&|atom| atom) == renamed(&|atom| permutation[atom.index()])
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items
}

fn cell_sizes(colours: &Colouring) -> FxHashMap<u64, u32> {
    let mut sizes = FxHashMap::with_capacity_and_hasher(colours.len(), Default::default());
    colours.iter().for_each(|&colour| *sizes.entry(colour).or_default() += 1);
    sizes
}

/// Fixes the atoms that keep their colour, and pairs the others of each colour in order.
fn match_colours(from: &Colouring, to: &Colouring) -> Option<Permutation> {
    let changed = (0..from.len()).filter(|&atom| from[atom] != to[atom]);
    let by_colour = |colours: &Colouring| sorted(changed.clone().map(|atom| (colours[atom], atom)));
    let mut permutation: Permutation = (0..from.len()).map(Atom::new).collect();
    for ((colour, atom), (image_colour, image)) in by_colour(from).into_iter().zip(by_colour(to)) {
        if colour != image_colour {
            return None;
        }
        permutation[atom] = Atom::new(image);
    }
    Some(permutation)
}

fn close_orbit(orbit: &mut FxHashSet<Atom>, generators: &[Permutation]) {
    let mut open: Vec<Atom> = orbit.iter().copied().collect();
    while let Some(atom) = open.pop() {
        let images = generators.iter().map(|generator| generator[atom.index()]);
        open.extend(images.filter(|&image| orbit.insert(image)));
    }
}
