//! Cases 12 to 15 of section 6: every `Γ(x)` is a matching of three edges or more.
//!
//! From case 13 on the program is purely negative. A rule is then a *triple* of negative literals, its
//! body and the negation of its head, of which one at least must fail.

use super::collection::Collection;
use super::residual::Residual;
use super::three::{Bodies, Edge};
use crate::ground::propositional::{Atom, Literal};

pub fn complete(residual: &Residual) -> Option<Collection> {
    let crowded = |&x: &Atom| Bodies::of(residual, x).edges().count() >= 4;
    (residual.atoms().find_map(|x| premise(residual, x)))
        .or_else(|| residual.atoms().find_map(|x| shared_pair(residual, x)))
        .or_else(|| four_edges(residual, residual.atoms().find(crowded)?))
        .or_else(|| three_edges(residual, residual.atoms().next()?))
}

fn first<const N: usize>(edges: impl Iterator<Item = Edge>) -> Option<[Edge; N]> {
    edges.take(N).collect::<Vec<_>>().try_into().ok()
}

/// The rest of each triple that has `not x`, in both orders, sorted.
fn triples(residual: &Residual, x: Atom) -> Vec<Edge> {
    let rules = residual.defining(x).map(|rule| (rule, x)).chain(residual.using(x.negative()));
    let mut rests = Vec::new();
    for (rule, head) in rules {
        let mut rest = residual.body(rule).chain([head.negative()]).filter(|literal| literal.atom() != x);
        if let (Some(one), Some(other)) = (rest.next(), rest.next()) {
            rests.extend([[one, other], [other, one]]);
        }
    }
    rests.sort_unstable();
    rests.dedup();
    rests
}

/// Case 12: `x` is a premise of some atom `b`.
fn premise(residual: &Residual, x: Atom) -> Option<Collection> {
    let (_, b) = residual.using(x.positive()).next()?;
    let of_b = Bodies::of(residual, b);
    let [_, delta] = of_b.edge_from(x.positive())?;
    let another = of_b.edges().find(|edge| !edge.contains(&delta))?;
    let collection = Collection::new("case_6.12").with([x.positive(), b.positive()]);
    let collection = collection.split(&[x.positive(), b.negative(), !delta], &[another]);
    Some(collection.split(&[x.negative()], &first::<3>(Bodies::of(residual, x).edges())?))
}

/// Case 13: two triples have just `not x` and one more literal in common.
fn shared_pair(residual: &Residual, x: Atom) -> Option<Collection> {
    let &[[y, u], [_, v]] = triples(residual, x).array_windows().find(|[one, next]| one[0] == next[0])?;
    let (graph, fails) = (Bodies::of(residual, x), x.negative());
    let Some(apart) = graph.edges().find(|edge| [y, u, v].iter().all(|each| !edge.contains(each))) else {
        let [_, b] = graph.edge_from(y)?;
        return Some(
            Collection::new("case_6.13b").with([!fails]).with([fails, !y]).with([fails, y, !u, !v, !b]),
        );
    };
    let second = graph.edges().find(|&edge| edge != apart && !edge.contains(&y))?;
    let collection = Collection::new("case_6.13a").with([!fails]).split(&[fails, !y], &[apart, second]);
    Some(collection.split(&[fails, y, !u, !v], &[apart]))
}

/// Case 14. No two triples share a pair, so a triple without `not x` meets each edge at most once.
fn four_edges(residual: &Residual, x: Atom) -> Option<Collection> {
    let (graph, fails) = (Bodies::of(residual, x), x.negative());
    // The triples that meet the graph twice or more: the edges met, and the third literal.
    let crossings = graph.edges().flatten().flat_map(|beta| {
        let (graph, rests) = (&graph, triples(residual, beta.atom()).into_iter());
        rests.filter(move |rest| !rest.contains(&fails)).filter_map(move |[second, third]| {
            Some(([graph.edge_from(beta)?, graph.edge_from(second)?], third))
        })
    });
    let Some((met, third)) = crossings.max_by_key(|&(_, third)| graph.edge_from(third).is_some()) else {
        let [[beta, gamma], rest @ ..] = first::<4>(graph.edges())?;
        let [fifth, sixth] =
            first(Bodies::of(residual, beta.atom()).edges().filter(|edge| !edge.contains(&fails)))?;
        let collection = Collection::new("case_6.14c").with([!fails]).split(&[fails, !beta], &rest);
        return Some(collection.split(&[fails, beta, !gamma], &[&rest[..], &[fifth, sixth]].concat()));
    };
    let last = graph.edge_from(third);
    let leading: Vec<Edge> = met.into_iter().chain(last).collect();
    let others = graph.edges().filter(|edge| leading.iter().all(|[beta, _]| !edge.contains(beta)));
    let [[beta1, gamma1], rest @ ..] = first::<4>(leading.iter().copied().chain(others))?;
    let [[beta2, gamma2], rest_of_rest @ ..] = rest;
    let both: [Literal; 6] = [fails, beta1, !gamma1, beta2, !gamma2, !third];
    // In subcase 14a the third literal is a vertex, and the sets that need it to hold drop out.
    let collection = Collection::new(if last.is_some() { "case_6.14a" } else { "case_6.14b" }).with([!fails]);
    let collection = collection.split(&[fails, !beta1], &rest);
    Some(collection.split(&[fails, beta1, !gamma1, !beta2], &rest_of_rest).split(&both, &rest_of_rest))
}

/// Case 15. The paper's text leaves `γ` out of the sets in which `x` holds; its recurrence counts it.
fn three_edges(residual: &Residual, x: Atom) -> Option<Collection> {
    let edges = first::<3>(Bodies::of(residual, x).edges())?;
    let mut collection = Collection::new("case_6.15").split(&[x.negative()], &edges);
    for [beta, gamma] in edges {
        let further = Bodies::of(residual, beta.atom());
        let further = first::<2>(further.edges().filter(|edge| !edge.contains(&gamma)))?;
        collection = collection.split(&[x.positive(), beta, gamma], &further);
    }
    Some(collection)
}
