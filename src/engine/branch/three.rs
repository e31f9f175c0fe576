//! `complete` for 3-programs (section 6), whose leaves are bounded by 1.70711^n.
//!
//! Cases 3 to 11 are here, and look at the rules of one atom `x`: at the graph `Γ(x)`, which has an
//! edge for each body. If none fits any atom, every such graph is a matching of three edges or more.

use smallvec::SmallVec;

use super::collection::{Collection, WINDOW, best_nearby};
use super::matchings;
use super::residual::Residual;
use crate::ground::propositional::{Atom, Literal};

/// A body of two literals.
pub type Edge = [Literal; 2];

/// `Γ(x)`. Each edge is stored in both directions, sorted, so a vertex's edges are together.
pub struct Bodies(SmallVec<[Edge; 16]>);

impl Bodies {
    pub fn of(residual: &Residual, x: Atom) -> Self {
        let mut arcs = SmallVec::<[Edge; 16]>::new();
        for mut body in residual.defining(x).map(|rule| residual.body(rule)) {
            if let (Some(beta), Some(gamma)) = (body.next(), body.next()) {
                arcs.extend([[beta, gamma], [gamma, beta]]);
            }
        }
        arcs.sort_unstable();
        arcs.dedup();
        Self(arcs)
    }

    /// Each edge once.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + Clone {
        self.0.iter().copied().filter(|[beta, gamma]| beta < gamma)
    }

    /// An edge that starts at the literal, if that is a vertex.
    pub fn edge_from(&self, vertex: Literal) -> Option<Edge> {
        self.0.binary_search_by_key(&vertex, |edge| edge[0]).ok().map(|place| self.0[place])
    }

    /// For each vertex, the edges that start at it.
    fn stars(&self) -> impl Iterator<Item = &[Edge]> + Clone {
        self.0.chunk_by(|first, second| first[0] == second[0])
    }

    /// Each vertex of degree 2, followed by its neighbours.
    fn forks(&self) -> impl Iterator<Item = [Literal; 3]> + Clone {
        self.stars().filter(|star| star.len() == 2).map(|star| [star[0][0], star[0][1], star[1][1]])
    }

    fn avoiding<const N: usize>(&self, vertices: [Literal; N]) -> impl Iterator<Item = Edge> + Clone {
        self.edges().filter(move |edge| !edge.iter().any(|vertex| vertices.contains(vertex)))
    }
}

pub fn complete(residual: &Residual) -> Option<Collection> {
    let short = residual.atoms().take(WINDOW).find_map(|x| short_rule(residual, x));
    let any_case = |x| short_rule(residual, x).or_else(|| by_shape(x, &Bodies::of(residual, x)));
    let fewest_sets = |x| any_case(x).map(|collection| (collection.sets.len(), collection));
    short.or_else(|| best_nearby(residual.atoms().map(fewest_sets))).or_else(|| matchings::complete(residual))
}

fn short_rule(residual: &Residual, x: Atom) -> Option<Collection> {
    let rule = residual.defining(x).find(|&rule| residual.body_length(rule) == 1)?;
    let beta = residual.body(rule).next()?;
    Some(Collection::new("case_6.3").with([x.positive()]).with([x.negative(), !beta]))
}

fn by_shape(x: Atom, graph: &Bodies) -> Option<Collection> {
    let (holds, fails) = (x.positive(), x.negative());
    let unless_x = |case| Collection::new(case).with([holds]);
    if let Some(&[[y, gamma], [_, delta]]) = graph.0.array_windows().find(|[one, next]| one[0] == !next[0]) {
        return Some(unless_x("case_6.4").with([fails, y, !gamma]).with([fails, !y, !delta]));
    }
    if let Some(star) = graph.stars().find(|star| star.len() >= 3) {
        let (beta, others) = (star[0][0], star.iter().map(|edge| !edge[1]));
        return Some(unless_x("case_6.5").with([fails, !beta]).with(others.chain([fails, beta])));
    }
    let fork_holds = |[beta, gamma, delta]: [Literal; 3]| [fails, beta, !gamma, !delta];
    for fork in graph.forks() {
        let third = |second: Edge| graph.avoiding([fork[0], second[0], second[1]]).next();
        if let Some((second, third)) = graph.avoiding(fork).find_map(|second| Some((second, third(second)?)))
        {
            let collection = unless_x("case_6.6").split(&fork_holds(fork), &[second]);
            return Some(collection.split(&[fails, !fork[0]], &[second, third]));
        }
    }
    for fork in graph.forks() {
        if let Some(other) = graph.forks().find(|other| !fork.contains(&other[0])) {
            let collection = unless_x("case_6.7").with(fork_holds(fork)).with([fails, !fork[0], !other[0]]);
            return Some(collection.with(fork_holds(other).into_iter().chain([!fork[0]])));
        }
    }
    let edges: SmallVec<[Edge; 4]> = graph.edges().take(4).collect();
    Some(match (graph.forks().next(), &edges[..]) {
        (Some(fork @ [beta, ..]), [_, _, _]) => {
            let last = graph.avoiding([beta]).next()?;
            let supported =
                Collection::new("case_6.8").with([holds, beta]).with([holds, !beta, last[0], last[1]]);
            supported.with(fork_holds(fork)).split(&[fails, !beta], &[last])
        }
        (None, &[first @ [beta1, gamma1], second @ [beta2, gamma2]]) => Collection::new("case_6.9")
            .with([holds, !beta1, beta2, gamma2])
            .with([holds, beta1, beta2])
            .with([holds, beta1, !beta2, gamma1])
            .split(&[fails], &[first, second]),
        (Some([beta, ..]), [_, _]) => Collection::new("case_6.10").with([holds, beta]).with([fails]),
        (None, &[[beta, gamma]]) => Collection::new("case_6.11").with([holds, beta, gamma]).with([fails]),
        _ => return None,
    })
}
