//! The graphs that theories are made from, and seeded random ones.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use rustc_hash::FxHashSet;

use crate::graph::Graph as Adjacency;

/// The most vertices, and the most edges, in a graph.
pub const LARGEST: u64 = 10_000_000;

/// Numbered from 0.
pub type Vertex = u32;

pub type Edge = (Vertex, Vertex);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GraphError {
    #[error("a graph may have at most {LARGEST} vertices and as many edges")]
    TooLarge,
    #[error("a graph may have at most {0} dimensions")]
    TooManyDimensions(usize),
    #[error("{0} must not be negative")]
    Negative(&'static str),
    #[error("{0} must be from 0 to {1}")]
    OutOfRange(&'static str, i64),
    #[error("a piece may be at most {0}, and have at most as many moves")]
    TooManyMoves(u64),
    #[error("{vertices} vertices have room for only {room} edges")]
    TooDense { vertices: u64, room: u64 },
}

/// Loops and repeated edges are allowed.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// The number by which each vertex is known in a theory.
    pub numbers: Vec<u64>,
    /// The name of each vertex, if its file gave names in place of numbers.
    pub names: Vec<String>,
    /// Where to draw each vertex, with neighbours about 1 apart; empty if there is no natural place.
    pub positions: Vec<(f64, f64)>,
    pub edges: Vec<Edge>,
    pub is_directed: bool,
}

impl Graph {
    /// A graph with no edges, whose vertices are numbered from 1.
    pub fn new(vertices: u64, is_directed: bool) -> Result<Self, GraphError> {
        if vertices > LARGEST {
            return Err(GraphError::TooLarge);
        }
        Ok(Self { numbers: (1..=vertices).collect(), is_directed, ..Self::default() })
    }

    /// Every set of that many distinct edges, none a loop, is as likely as any other.
    pub fn random(&[vertices, edges, directed, seed]: &[i64; 4]) -> Result<Self, GraphError> {
        let count = |value, name| u64::try_from(value).map_err(|_| GraphError::Negative(name));
        let (vertices, edges) =
            (count(vertices, "the number of vertices")?, count(edges, "the number of edges")?);
        let mut graph = Self::new(vertices, directed != 0)?;
        let room = vertices * vertices.saturating_sub(1) / if graph.is_directed { 1 } else { 2 };
        if edges > room.min(LARGEST) {
            return Err(if edges > room {
                GraphError::TooDense { vertices, room }
            } else {
                GraphError::TooLarge
            });
        }
        // The raw output of a named generator is the same in every release, as an identifier requires.
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed as u64);
        let mut chosen = FxHashSet::default();
        while (chosen.len() as u64) < edges {
            let [from, to] = [(); 2].map(|()| (random.next_u64() % vertices) as Vertex);
            if from != to {
                chosen.insert(if graph.is_directed { (from, to) } else { (from.min(to), from.max(to)) });
            }
        }
        graph.edges = distinct(chosen.into_iter());
        Ok(graph)
    }

    pub fn add_edge(&mut self, edge: Edge) -> Result<(), GraphError> {
        self.edges.push(edge);
        if self.edges.len() as u64 > LARGEST { Err(GraphError::TooLarge) } else { Ok(()) }
    }

    pub fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.numbers.len() as Vertex
    }

    /// An undirected edge is an arc each way.
    pub fn arcs(&self) -> impl Iterator<Item = Edge> + Clone {
        let both = |&(from, to): &Edge| [(from, to), (to, from)].into_iter();
        self.edges.iter().flat_map(move |edge| both(edge).take(if self.is_directed { 1 } else { 2 }))
    }

    /// The edges without direction or repeats, each with its lesser end first.
    pub fn links(&self) -> Vec<Edge> {
        distinct(self.edges.iter().map(|&(from, to)| (from.min(to), from.max(to))))
    }

    pub fn adjacency(&self, arcs: impl Iterator<Item = Edge> + Clone) -> Adjacency {
        Adjacency::new(self.numbers.len(), arcs)
    }

    /// The neighbours of each vertex, in either direction and without repeats.
    pub fn neighbours(&self) -> Adjacency {
        let both = distinct(self.edges.iter().flat_map(|&(from, to)| [(from, to), (to, from)]));
        self.adjacency(both.iter().copied())
    }
}

pub fn distinct(edges: impl Iterator<Item = Edge>) -> Vec<Edge> {
    let mut edges: Vec<Edge> = edges.collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}
