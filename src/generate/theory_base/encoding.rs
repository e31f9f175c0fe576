//! Graph problems as disjunction-free default theories (sections 4.6 to 4.9).
//!
//! The extensions of each correspond one to one to the problem's solutions.

use std::io;

use super::graph::{Edge, Graph, Vertex, distinct};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// The complements of kernels.
    Ker1,
    Ker2,
    /// With this many colours.
    Col1(u16),
    Col2(u16),
    Ham1,
    Ham2,
    MaximalIndependentSet,
    MaximalMatching,
    PerfectMatching,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Vertex(Vertex),
    Edge(Edge),
    /// Colours count from 1.
    Colour(Vertex, u16),
}

#[derive(Clone, Copy, Debug)]
pub struct Literal {
    pub atom: Atom,
    pub is_positive: bool,
}

fn is(atom: Atom) -> Literal {
    Literal { atom, is_positive: true }
}

fn not(atom: Atom) -> Literal {
    Literal { atom, is_positive: false }
}

/// A default whose formulas are conjunctions of literals.
#[derive(Default)]
pub struct Rule<'a> {
    pub prerequisite: &'a [Atom],
    pub justifications: &'a [Literal],
    /// Whether the justifications are written as one conjunction, which means the same.
    pub is_joined: bool,
    /// Empty for a selection default (section 4.5), which rules out the extensions in which it applies.
    pub consequent: &'a [Literal],
}

pub type Emit<'a> = &'a mut dyn FnMut(Rule) -> io::Result<()>;

impl Encoding {
    /// The objective part: a Hamiltonian cycle starts at the first vertex.
    pub fn fact(self, graph: &Graph) -> Option<Atom> {
        graph.vertices().next().filter(|_| matches!(self, Self::Ham1 | Self::Ham2)).map(Atom::Vertex)
    }

    pub fn defaults(self, graph: &Graph, emit: Emit) -> io::Result<()> {
        let mut encoder = Encoder { graph, emit };
        match self {
            Self::Ker1 => {
                graph.arcs().try_for_each(|(x, y)| encoder.select(Atom::Vertex(x), [Atom::Vertex(y)]))
            }
            Self::Ker2 => encoder.kernel(),
            Self::Col1(colours) => encoder.filtered_colouring(colours),
            Self::Col2(colours) => encoder.conflict_free_colouring(colours),
            Self::Ham1 | Self::Ham2 => encoder.hamiltonian_cycle(self == Self::Ham2),
            Self::MaximalIndependentSet => encoder.independent_set(),
            Self::MaximalMatching | Self::PerfectMatching => encoder.matching(self == Self::PerfectMatching),
        }
    }
}

struct Encoder<'a> {
    graph: &'a Graph,
    emit: Emit<'a>,
}

impl Encoder<'_> {
    /// Takes the atom unless a rival is taken (section 4.2).
    fn select(&mut self, atom: Atom, rivals: impl IntoIterator<Item = Atom>) -> io::Result<()> {
        let justifications: Vec<Literal> = rivals.into_iter().map(not).collect();
        (self.emit)(Rule { justifications: &justifications, consequent: &[is(atom)], ..Rule::default() })
    }

    /// Keeps the extensions that have one of the atoms.
    fn require(&mut self, atoms: impl IntoIterator<Item = Atom>) -> io::Result<()> {
        let justifications: Vec<Literal> = atoms.into_iter().map(not).collect();
        (self.emit)(Rule { justifications: &justifications, is_joined: true, ..Rule::default() })
    }

    fn kernel(&mut self) -> io::Result<()> {
        for literal in self.graph.vertices().map(Atom::Vertex).flat_map(|atom| [is(atom), not(atom)]) {
            (self.emit)(Rule { justifications: &[literal], consequent: &[literal], ..Rule::default() })?;
        }
        for (from, to) in self.graph.arcs() {
            let both = [from, to].map(Atom::Vertex).map(is);
            (self.emit)(Rule { justifications: &both, is_joined: true, ..Rule::default() })?;
        }
        let arcs = self.graph.adjacency(self.graph.arcs());
        self.graph.vertices().try_for_each(|vertex| {
            self.require([vertex].iter().chain(arcs.successors(vertex)).copied().map(Atom::Vertex))
        })
    }

    fn filtered_colouring(&mut self, colours: u16) -> io::Result<()> {
        for vertex in self.graph.vertices() {
            for colour in 1..=colours {
                self.select(Atom::Colour(vertex, colour), other_colours(vertex, colour, colours))?;
            }
        }
        for (x, y) in self.graph.links() {
            for colour in 1..=colours {
                let clash = [Atom::Colour(x, colour), Atom::Colour(y, colour)];
                (self.emit)(Rule { prerequisite: &clash, ..Rule::default() })?;
            }
        }
        Ok(())
    }

    fn conflict_free_colouring(&mut self, colours: u16) -> io::Result<()> {
        let neighbours = self.graph.neighbours();
        for vertex in self.graph.vertices() {
            for colour in 1..=colours {
                let near = neighbours.successors(vertex).iter().map(|&other| Atom::Colour(other, colour));
                self.select(
                    Atom::Colour(vertex, colour),
                    other_colours(vertex, colour, colours).chain(near),
                )?;
            }
        }
        let mut vertices = self.graph.vertices();
        vertices.try_for_each(|vertex| self.require((1..=colours).map(|colour| Atom::Colour(vertex, colour))))
    }

    /// A vertex with a loop is in no independent set.
    fn independent_set(&mut self) -> io::Result<()> {
        let neighbours = self.graph.neighbours();
        let mut free =
            self.graph.vertices().filter(|vertex| !neighbours.successors(*vertex).contains(vertex));
        free.try_for_each(|vertex| {
            self.select(Atom::Vertex(vertex), neighbours.successors(vertex).iter().copied().map(Atom::Vertex))
        })
    }

    fn matching(&mut self, is_perfect: bool) -> io::Result<()> {
        let neighbours = self.graph.neighbours();
        let edges_at = |end: Vertex| {
            let others = neighbours.successors(end).iter().filter(move |&&other| other != end);
            others.map(move |&other| Atom::Edge((end.min(other), end.max(other))))
        };
        for (x, y) in self.graph.links().into_iter().filter(|(x, y)| x != y) {
            let edge = Atom::Edge((x, y));
            self.select(edge, edges_at(x).chain(edges_at(y)).filter(|&other| other != edge))?;
        }
        self.graph.vertices().filter(|_| is_perfect).try_for_each(|vertex| self.require(edges_at(vertex)))
    }

    /// HAM1 chooses arcs and then follows them; HAM2 chooses each arc on reaching its tail.
    fn hamiltonian_cycle(&mut self, chooses_on_arrival: bool) -> io::Result<()> {
        let arcs = distinct(self.graph.arcs().filter(|(from, to)| from != to));
        let heads = self.graph.adjacency(arcs.iter().copied());
        let tails = self.graph.adjacency(arcs.iter().map(|&(from, to)| (to, from)));
        let entering = |to: Vertex| tails.successors(to).iter().map(move |&from| Atom::Edge((from, to)));
        for &(from, to) in &arcs {
            let (arc, tail, head) = (Atom::Edge((from, to)), Atom::Vertex(from), is(Atom::Vertex(to)));
            let leaving = heads.successors(from).iter().map(|&other| Atom::Edge((from, other)));
            if chooses_on_arrival {
                let justifications: &[Literal] =
                    &leaving.filter(|&it| it != arc).map(not).collect::<Vec<_>>();
                let (prerequisite, consequent) = (&[tail], &[head, is(arc)]);
                (self.emit)(Rule { prerequisite, justifications, consequent, is_joined: false })?;
            } else {
                self.select(arc, leaving.chain(entering(to)).filter(|&other| other != arc))?;
                (self.emit)(Rule { prerequisite: &[tail, arc], consequent: &[head], ..Rule::default() })?;
            }
        }
        self.graph.vertices().try_for_each(|vertex| self.require([Atom::Vertex(vertex)]))?;
        self.require(self.graph.vertices().take(1).flat_map(entering))
    }
}

fn other_colours(vertex: Vertex, colour: u16, colours: u16) -> impl Iterator<Item = Atom> {
    (1..=colours).filter(move |&other| other != colour).map(move |other| Atom::Colour(vertex, other))
}
