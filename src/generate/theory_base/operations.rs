//! The complement, union and product of graphs, with the parameters that the Stanford GraphBase gives them.
//!
//! A directed result reads an operand's edge as an arc each way, and an undirected one reads an arc as an edge.

use super::graph::{Edge, Graph, GraphError, Vertex, distinct};

fn edges(graph: &Graph, is_directed: bool) -> Vec<Edge> {
    if is_directed {
        graph.arcs().collect()
    } else {
        graph.edges.iter().map(|&(from, to)| (from.min(to), from.max(to))).collect()
    }
}

/// The vertices of a graph, in their places, with other edges.
fn with_edges(
    graph: Graph,
    is_directed: bool,
    edges: impl IntoIterator<Item = Edge>,
) -> Result<Graph, GraphError> {
    let mut result = Graph { edges: Vec::new(), is_directed, ..graph };
    edges.into_iter().try_for_each(|edge| result.add_edge(edge))?;
    Ok(result)
}

/// With `copy` it complements twice, which only drops repeated edges. There are loops only with `loops`.
pub fn complement(graph: Graph, &[copy, loops, directed]: &[i64; 3]) -> Result<Graph, GraphError> {
    let (is_directed, count) = (directed != 0, graph.vertices().end);
    let present = distinct(edges(&graph, is_directed).into_iter());
    let is_allowed = |&(from, to): &Edge| loops != 0 || from != to;
    if copy != 0 {
        return with_edges(graph, is_directed, present.into_iter().filter(is_allowed));
    }
    let pairs =
        (0..count).flat_map(|from| (if is_directed { 0 } else { from }..count).map(move |to| (from, to)));
    with_edges(
        graph,
        is_directed,
        pairs.filter(is_allowed).filter(|pair| present.binary_search(pair).is_err()),
    )
}

/// The first graph, with the edges that the second has between vertices of the same numbers. `multi` keeps repeats.
pub fn union(first: Graph, second: &Graph, &[multi, directed]: &[i64; 2]) -> Result<Graph, GraphError> {
    let (is_directed, count) = (directed != 0, first.vertices().end);
    let mut all = edges(&first, is_directed);
    all.extend(edges(second, is_directed).into_iter().filter(|&(from, to)| from.max(to) < count));
    all.sort_unstable();
    if multi == 0 {
        all.dedup();
    }
    with_edges(first, is_directed, all)
}

/// Its vertices are the pairs, in lexicographic order. An edge moves in one graph if `kind` is 0 (cartesian), in both
/// if it is 1 (direct), and in one or both if it is 2 (strong).
pub fn product(first: &Graph, second: &Graph, &[kind, directed]: &[i64; 2]) -> Result<Graph, GraphError> {
    if !(0..=2).contains(&kind) {
        return Err(GraphError::OutOfRange("the type of a product", 2));
    }
    let (is_directed, width) = (directed != 0, second.vertices().end);
    let mut graph = Graph::new(first.numbers.len() as u64 * u64::from(width), is_directed)?;
    let mut add = |(a, b): Edge, (c, d): Edge| graph.add_edge((a * width + c, b * width + d));
    let (left, mut right) = (edges(first, is_directed), edges(second, is_directed));
    if kind != 1 {
        let stay = |vertex: Vertex| (vertex, vertex);
        left.iter().try_for_each(|&edge| second.vertices().try_for_each(|it| add(edge, stay(it))))?;
        right.iter().try_for_each(|&edge| first.vertices().try_for_each(|it| add(stay(it), edge)))?;
    }
    if kind != 0 {
        if !is_directed {
            right = right.iter().flat_map(|&(from, to)| [(from, to), (to, from)]).collect();
        }
        left.iter().try_for_each(|&edge| right.iter().try_for_each(|&other| add(edge, other)))?;
    }
    Ok(graph)
}
