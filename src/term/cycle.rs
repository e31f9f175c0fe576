//! Interns cyclic terms. A term graph is minimised first, so that two graphs that unfold to the same
//! infinite tree get the same cell.

use super::cell::INFINITE;
use super::{Cell, Functor, Pool};
use crate::graph::Graph;

/// A compound in a term graph. An argument is a frozen term, or `Cell::visiting` of another node.
#[derive(Clone)]
pub(super) struct Node {
    pub functor: Functor,
    pub arguments: Vec<Cell>,
}

impl Node {
    fn renumbered(&self, mut to: impl FnMut(usize) -> Cell) -> Self {
        let arguments =
            self.arguments.iter().map(|&cell| if cell.is_visiting() { to(cell.address()) } else { cell });
        Self { functor: self.functor, arguments: arguments.collect() }
    }
}

/// Numbers the nodes so that those with the same unfolding agree (Moore's refinement). Classes are
/// numbered in sorted order, so the result does not depend on the order of the nodes.
fn classes(nodes: &[Node]) -> (Vec<usize>, usize) {
    let (mut class, mut count) = (vec![0; nodes.len()], 0);
    loop {
        let signature = |node: usize| {
            let seen = nodes[node].renumbered(|other| Cell::visiting(class[other]));
            (class[node], seen.functor, seen.arguments)
        };
        let mut sorted: Vec<_> = (0..nodes.len()).map(|node| (signature(node), node)).collect();
        sorted.sort_unstable();
        let before = std::mem::take(&mut count);
        for group in sorted.chunk_by(|a, b| a.0 == b.0) {
            group.iter().for_each(|&(_, node)| class[node] = count);
            count += 1;
        }
        if count == before || count == nodes.len() {
            return (class, count);
        }
    }
}

/// The graph with one node for each class, and the class of each original node.
fn minimise(nodes: &[Node]) -> (Vec<Node>, Vec<usize>) {
    let (class, count) = classes(nodes);
    let mut representative = vec![0; count];
    class.iter().enumerate().for_each(|(node, &class)| representative[class] = node);
    let merged =
        representative.iter().map(|&node| nodes[node].renumbered(|other| Cell::visiting(class[other])));
    (merged.collect(), class)
}

impl Pool {
    /// The frozen term of each node. No frozen argument may be infinite: it could equal a node.
    pub(super) fn intern_graph(&mut self, nodes: &[Node]) -> Vec<Cell> {
        let (nodes, class) = minimise(nodes);
        let edges = nodes.iter().enumerate().flat_map(|(from, node)| {
            let inner = node.arguments.iter().filter(|cell| cell.is_visiting());
            inner.map(move |to| (from as u32, to.address() as u32))
        });
        let mut terms = vec![Cell::NIL; nodes.len()];
        for members in Graph::new(nodes.len(), edges).components().iter() {
            for (position, &member) in members.iter().enumerate() {
                terms[member as usize] = Cell::visiting(position);
            }
            let component: Vec<_> =
                members.iter().map(|&node| nodes[node as usize].renumbered(|to| terms[to])).collect();
            for (&member, term) in members.iter().zip(self.intern_component(&component)) {
                terms[member as usize] = term;
            }
        }
        class.iter().map(|&class| terms[class]).collect()
    }

    fn intern_component(&mut self, component: &[Node]) -> Vec<Cell> {
        if let [node] = component
            && !node.arguments.iter().any(|cell| cell.is_visiting())
        {
            return vec![self.compound(node.functor, &node.arguments)];
        }
        let (ordered, position) = minimise(component);
        let (mut form, mut offsets) = (Vec::new(), Vec::new());
        for node in &ordered {
            offsets.push(form.len());
            form.push(node.functor.cell());
            form.extend(&node.arguments);
        }
        let flags = form.iter().fold(INFINITE, |flags, cell| flags | cell.flags());
        let known = self.cycles.get(&form).copied();
        let base = known.unwrap_or(self.cells.len());
        let term = |node: usize| Cell::pooled(base + offsets[node], flags);
        if known.is_none() {
            self.cells.extend(
                form.iter().map(|&cell| if cell.is_visiting() { term(cell.address()) } else { cell }),
            );
            (0..ordered.len()).for_each(|node| self.register_cyclic(term(node)));
            self.cycles.insert(form, base);
        }
        position.into_iter().map(term).collect()
    }
}
