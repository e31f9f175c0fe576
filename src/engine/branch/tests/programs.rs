//! Random programs that are shaped to reach the later cases, which need every atom to look alike.

use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use crate::ground::propositional::{Atom, GroundProgram, Literal};

pub struct Builder {
    rng: StdRng,
    program: GroundProgram,
    atoms: Vec<Atom>,
}

pub type Family = fn(&mut Builder);

impl Builder {
    pub fn build(family: Family, seed: u64) -> GroundProgram {
        let mut builder =
            Self { rng: StdRng::seed_from_u64(seed), program: GroundProgram::default(), atoms: Vec::new() };
        family(&mut builder);
        builder.program
    }

    fn declare(&mut self, sizes: std::ops::RangeInclusive<usize>) {
        for _ in 0..self.rng.random_range(sizes) {
            self.new_atom();
        }
    }

    fn new_atom(&mut self) -> Atom {
        let atom = self.program.new_atom();
        self.program.show(atom.index(), &[atom.positive()]);
        self.atoms.push(atom);
        atom
    }

    /// Gives each atom a number of rules, with bodies of at most `length` literals.
    fn free(&mut self, length: usize, most_rules: usize) {
        self.declare(length + 1..=7);
        let positive = [0.0, 0.15, 0.4][self.rng.random_range(0..3)];
        let (fewest, short) = (self.rng.random_range(1..=most_rules), self.rng.random_bool(0.2));
        for &head in &self.atoms {
            let mut others: Vec<Literal> =
                self.atoms.iter().filter(|&&atom| atom != head).map(|atom| atom.negative()).collect();
            others
                .iter_mut()
                .filter(|_| self.rng.random_bool(positive))
                .for_each(|literal| *literal = !*literal);
            for _ in 0..self.rng.random_range(fewest..=most_rules.min(fewest + 1)) {
                let length = if short { self.rng.random_range(1..=length) } else { length };
                let mut body: Vec<_> = others.sample(&mut self.rng, length).copied().collect();
                body[0] = if self.rng.random_bool(positive / 4.0) { !body[0] } else { body[0] };
                self.program.add_normal(head, &body);
            }
        }
    }

    pub fn two(&mut self) {
        self.free(1, 2);
    }

    pub fn three(&mut self) {
        self.free(2, 4);
    }

    pub fn wide(&mut self) {
        self.free(4, 3);
    }

    /// Unions of permutations have as many arcs into each atom as out of it. A few more upset that.
    pub fn negative(&mut self) {
        self.declare(5..=13);
        let mut arcs: Vec<(Atom, Atom)> = Vec::new();
        let is_new =
            |arcs: &[_], (from, to)| from != to && !arcs.contains(&(from, to)) && !arcs.contains(&(to, from));
        for layer in 0..self.rng.random_range(1..=3) {
            let size = if layer == 2 && self.rng.random() { 3 } else { self.atoms.len() };
            for _ in 0..200 {
                let cycle: Vec<_> = self.atoms.sample(&mut self.rng, size).copied().collect();
                let more = (0..size).map(|index| (cycle[index], cycle[(index + 1) % size]));
                if more.clone().all(|arc| is_new(&arcs, arc)) {
                    arcs.extend(more);
                    break;
                }
            }
        }
        if self.rng.random_bool(0.1) {
            let (midway, (from, to)) = (self.new_atom(), arcs.swap_remove(0));
            arcs.extend([(from, midway), (midway, to)]);
        }
        for _ in 0..[0, 0, 1, 3][self.rng.random_range(0..4)] {
            let [from, to] = self.atoms.sample_array(&mut self.rng).unwrap();
            if is_new(&arcs, (from, to)) {
                arcs.push((from, to));
            }
        }
        arcs.iter().for_each(|&(from, to)| self.program.add_normal(to, &[from.negative()]));
    }

    /// A ring and one atom that points into it. Each gets two arcs in all, many of them from the first.
    pub fn two_sources(&mut self) {
        self.declare(6..=9);
        let ring = self.atoms.clone();
        let mut arcs = vec![(self.new_atom(), ring[0])];
        arcs.extend((0..ring.len()).map(|index| (ring[(index + 1) % ring.len()], ring[index])));
        for to in self.atoms[1..].iter().copied().chain([arcs[0].0]) {
            let is_new =
                |&&from: &&Atom| from != to && !arcs.contains(&(from, to)) && !arcs.contains(&(to, from));
            let hub = ring.iter().take(self.rng.random_range(0..2));
            let from = hub.chain(ring.sample(&mut self.rng, ring.len())).find(is_new);
            arcs.extend(from.map(|&from| (from, to)));
        }
        arcs.iter().for_each(|&(from, to)| self.program.add_normal(to, &[from.negative()]));
    }

    /// Every atom's bodies form the same graph, moved round a circle.
    pub fn circulant(&mut self) {
        self.declare(7..=9);
        let (size, offsets) = (self.atoms.len(), Vec::from_iter(1..self.atoms.len()));
        for _ in 0..self.rng.random_range(3..=5) {
            let pair: [usize; 2] = offsets.sample_array(&mut self.rng).unwrap();
            for (index, &head) in self.atoms.iter().enumerate() {
                self.program
                    .add_normal(head, &pair.map(|offset| self.atoms[(index + offset) % size].negative()));
            }
        }
    }

    /// Each atom's bodies are three disjoint pairs.
    pub fn matchings(&mut self) {
        self.declare(7..=9);
        let positive = [0.0, 0.05][self.rng.random_range(0..2)];
        for &head in &self.atoms {
            let mut others: Vec<_> = self.atoms.iter().filter(|&&atom| atom != head).collect();
            others.shuffle(&mut self.rng);
            for pair in others.chunks(2).take(3) {
                let first =
                    if self.rng.random_bool(positive) { pair[0].positive() } else { pair[0].negative() };
                self.program.add_normal(head, &[first, pair[1].negative()]);
            }
        }
    }

    /// Three or four partitions of the atoms into triples, no two of which share a pair. Each triple
    /// gives a rule for each of its atoms.
    pub fn triple_system(&mut self) {
        let (layers, thirds) = [(3, 3), (3, 5), (4, 3), (4, 7), (3, 9)][self.rng.random_range(0..5)];
        self.declare(3 * thirds..=3 * thirds);
        // A layer joins each atom of the first third to one of each other third, by two offsets.
        let offsets = loop {
            let [first, second] =
                [(); 2].map(|()| Vec::from_iter((0..thirds).map(|_| self.rng.random_range(0..thirds))));
            let pairs: Vec<_> = first.into_iter().zip(second).take(layers).collect();
            let differ = |&(a, b): &(usize, usize), &(c, d): &(usize, usize)| {
                a != c && b != d && (a + d) % thirds != (b + c) % thirds
            };
            if (0..pairs.len())
                .all(|index| pairs[..index].iter().all(|earlier| differ(earlier, &pairs[index])))
            {
                break pairs;
            }
        };
        let across = offsets.iter().flat_map(|&(first, second)| {
            (0..thirds).map(move |index| {
                [index, thirds + (index + first) % thirds, 2 * thirds + (index + second) % thirds]
            })
        });
        let within = (0..3 * (layers - offsets.len())).map(|third| [3 * third, 3 * third + 1, 3 * third + 2]);
        for [a, b, c] in across.chain(within).map(|triple| triple.map(|index| self.atoms[index])) {
            for [head, one, other] in [[a, b, c], [b, c, a], [c, a, b]] {
                self.program.add_normal(head, &[one.negative(), other.negative()]);
            }
        }
        // No triple has two atoms of one third, so none crosses these bodies.
        if thirds == 9 {
            let head = self.new_atom();
            for pair in self.atoms.chunks(2).take(4) {
                self.program.add_normal(head, &[pair[0].negative(), pair[1].negative()]);
            }
        }
    }
}
