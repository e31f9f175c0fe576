//! Directed graphs and their strongly connected components, by Tarjan's algorithm on an explicit stack.

/// A directed graph on the nodes `0..n`, with each node's successors stored together.
pub struct Graph {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

/// A partition of a graph's nodes. No edge leads from a component to a later one.
pub struct Components {
    /// The component of each node.
    pub of: Vec<u32>,
    /// The nodes, component by component, each sorted.
    nodes: Vec<u32>,
    starts: Vec<u32>,
}

impl Components {
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn members(&self, component: usize) -> &[u32] {
        &self.nodes[self.starts[component] as usize..self.starts[component + 1] as usize]
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[u32]> {
        (0..self.count()).map(|component| self.members(component))
    }
}

impl Graph {
    pub fn new(nodes: usize, edges: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0u32; nodes + 2];
        for (from, _) in edges.clone() {
            starts[from as usize + 2] += 1;
        }
        for node in 2..starts.len() {
            starts[node] += starts[node - 1];
        }
        let mut targets = vec![0; starts[nodes + 1] as usize];
        for (from, to) in edges {
            let next = &mut starts[from as usize + 1];
            targets[*next as usize] = to;
            *next += 1;
        }
        starts.pop();
        Self { starts, targets }
    }

    pub fn successors(&self, node: u32) -> &[u32] {
        &self.targets[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// Whether a strongly connected component has a cycle.
    pub fn is_cyclic(&self, members: &[u32]) -> bool {
        members.len() > 1 || self.successors(members[0]).contains(&members[0])
    }

    pub fn components(&self) -> Components {
        const NONE: u32 = u32::MAX;
        let size = self.starts.len() - 1;
        let mut found = Components { of: vec![NONE; size], nodes: Vec::with_capacity(size), starts: vec![0] };
        // A node's rank is its position on `open`, lowered to the least position it reaches.
        let mut rank = vec![NONE; size];
        let mut open: Vec<u32> = Vec::new();
        let mut path: Vec<(u32, u32, u32)> = Vec::new();
        for root in 0..size as u32 {
            let mut entering = (rank[root as usize] == NONE).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    rank[node as usize] = open.len() as u32;
                    path.push((node, self.starts[node as usize], open.len() as u32));
                    open.push(node);
                }
                let Some((node, edge, position)) = path.last_mut() else { break };
                let node = *node as usize;
                if *edge < self.starts[node + 1] {
                    let target = self.targets[*edge as usize] as usize;
                    if rank[target] == NONE {
                        entering = Some(target as u32);
                        continue;
                    }
                    if found.of[target] == NONE {
                        rank[node] = rank[node].min(rank[target]);
                    }
                    *edge += 1;
                    continue;
                }
                if rank[node] == *position {
                    for member in open.drain(*position as usize..) {
                        found.of[member as usize] = found.starts.len() as u32 - 1;
                        found.nodes.push(member);
                    }
                    found.nodes[found.starts[found.starts.len() - 1] as usize..].sort_unstable();
                    found.starts.push(found.nodes.len() as u32);
                }
                path.pop();
            }
        }
        found
    }
}

/// For each node, whether a closed walk through it takes an odd number of the edges marked negative.
pub fn on_odd_cycle(nodes: usize, edges: impl Iterator<Item = (u32, u32, bool)> + Clone) -> Vec<bool> {
    // Each node is doubled by parity; the walk exists when its two copies reach each other.
    let doubled = edges.flat_map(|(from, to, negative)| {
        [(2 * from, 2 * to + u32::from(negative)), (2 * from + 1, 2 * to + u32::from(!negative))]
    });
    Graph::new(2 * nodes, doubled).components().of.chunks(2).map(|copies| copies[0] == copies[1]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_those_they_reach() {
        let edges = [(0, 1), (1, 2), (2, 1), (2, 3), (4, 0), (0, 4)];
        let components = Graph::new(5, edges.into_iter()).components();
        assert_eq!(components.iter().collect::<Vec<_>>(), [&[3][..], &[1, 2], &[0, 4]]);
    }

    #[test]
    fn a_long_cycle_is_one_component() {
        let size = 300_000;
        let graph = Graph::new(size as usize, (0..size).map(|node| (node, (node + 1) % size)));
        assert_eq!(graph.components().count(), 1);
    }
}
