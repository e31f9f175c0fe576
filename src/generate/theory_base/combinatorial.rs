//! The graphs `subsets`, `perms`, `parts` and `binary`, with the parameters that the Stanford GraphBase gives them.
//!
//! Each vertex is a list of numbers. Vertices are numbered by the length of their lists, and then lexicographically.

use rustc_hash::FxHashSet;

use super::graph::{Graph, GraphError, LARGEST, Vertex};
use super::graph_base::{extents, simplex_points};

/// `subsets` compares every pair of vertices.
const MOST_SUBSETS: usize = 20_000;
/// The most elements of a permutation, the largest number to partition, and the most nodes of a tree.
const LONGEST: i64 = 1000;

type Word = Vec<u16>;

/// The vertices of a graph, with a bound on their memory.
#[derive(Default)]
struct Words {
    all: Vec<Word>,
    letters: u64,
}

impl Words {
    fn push(&mut self, word: Word) -> Result<(), GraphError> {
        self.letters += word.len() as u64;
        self.all.push(word);
        if self.letters > 3 * LARGEST { Err(GraphError::TooLarge) } else { Ok(()) }
    }

    /// Each word has an arc to those of its successors that are vertices.
    fn graph(mut self, directed: i64, successors: impl Fn(&[u16]) -> Vec<Word>) -> Result<Graph, GraphError> {
        let order = |left: &Word, right: &Word| left.len().cmp(&right.len()).then_with(|| left.cmp(right));
        self.all.sort_unstable_by(order);
        let mut graph = Graph::new(self.all.len() as u64, directed != 0)?;
        for (from, word) in (0..).zip(&self.all) {
            for next in successors(word) {
                if let Ok(to) = self.all.binary_search_by(|other| order(other, &next)) {
                    graph.add_edge((from, to as Vertex))?;
                }
            }
        }
        Ok(graph)
    }
}

fn size(value: i64, name: &'static str) -> Result<u16, GraphError> {
    match value {
        ..0 => Err(GraphError::Negative(name)),
        0..=LONGEST => Ok(value as u16),
        _ => Err(GraphError::OutOfRange(name, LONGEST)),
    }
}

/// A bound of 0 is no bound.
fn bound(value: i64, most: u16, name: &'static str) -> Result<u16, GraphError> {
    if value == 0 { Ok(most) } else { size(value.min(most.into()), name) }
}

/// The points of `simplex` as multisets, joined if the bit for the size of their intersection is set in `size_bits`.
pub fn subsets(&[sum, n0, n1, n2, n3, n4, size_bits, directed]: &[i64; 8]) -> Result<Graph, GraphError> {
    if size_bits < 0 {
        return Err(GraphError::Negative("size_bits"));
    }
    let (bounds, points) = simplex_points(sum, [n0, n1, n2, n3, n4])?;
    let points: Vec<&[i64]> = points.chunks(bounds.len()).collect();
    if points.len() > MOST_SUBSETS {
        return Err(GraphError::OutOfRange("the number of subsets", MOST_SUBSETS as i64));
    }
    let mut graph = Graph::new(points.len() as u64, directed != 0)?;
    for (from, first) in points.iter().enumerate() {
        for (to, second) in points.iter().enumerate().skip(from) {
            let shared: i64 = first.iter().zip(*second).map(|(left, right)| left.min(right)).sum();
            if size_bits >> shared.min(63) & 1 == 1 {
                graph.add_edge((from as Vertex, to as Vertex))?;
            }
        }
    }
    Ok(graph)
}

/// The permutations of a multiset with at most `max_inv` inversions. An arc swaps two neighbours and adds an inversion.
pub fn perms(&[n0, n1, n2, n3, n4, max_inv, directed]: &[i64; 7]) -> Result<Graph, GraphError> {
    if max_inv < 0 {
        return Err(GraphError::Negative("max_inv"));
    }
    let copies = if n0 > 0 { extents(&[n0, n1, n2, n3, n4], 1)? } else { extents(&[1, n0], 1)? };
    size(copies.iter().fold(0, |sum, &count| count.saturating_add(sum)), "the number of elements")?;
    let swaps = |word: &[u16]| {
        let swapped = |at: usize| [&word[..at - 1], &[word[at], word[at - 1]], &word[at + 1..]].concat();
        (1..word.len()).filter(|&at| word[at - 1] < word[at]).map(swapped).collect::<Vec<Word>>()
    };
    let mut words = Words::default();
    words.push((0..).zip(copies).flat_map(|(element, count)| vec![element; count as usize]).collect())?;
    // The words from `start` on are those with the most inversions so far.
    let (mut start, mut inversions) = (0, 0);
    while start < words.all.len() && (max_inv == 0 || inversions < max_inv) {
        let (end, mut seen) = (words.all.len(), FxHashSet::default());
        for place in start..end {
            let mut new = swaps(&words.all[place]).into_iter().filter(|next| seen.insert(next.clone()));
            new.try_for_each(|next| words.push(next))?;
        }
        (start, inversions) = (end, inversions + 1);
    }
    words.graph(directed, swaps)
}

/// The partitions of `sum`, each with its parts in rising order. An arc splits a part in two.
pub fn parts(&[sum, max_parts, max_size, directed]: &[i64; 4]) -> Result<Graph, GraphError> {
    let sum = size(sum, "the number to partition")?;
    let (max_parts, max_size) = (bound(max_parts, sum, "max_parts")?, bound(max_size, sum, "max_size")?);
    // Each entry has the largest parts, falling, and what is left. The next part is large enough for the rest to fit.
    let (mut words, mut pending) = (Words::default(), vec![(Word::new(), sum)]);
    while let Some((mut word, left)) = pending.pop() {
        if left == 0 {
            word.reverse();
            words.push(word)?;
            continue;
        }
        let (least, most) = (left.div_ceil(max_parts - word.len() as u16), *word.last().unwrap_or(&max_size));
        pending.extend((least..=most.min(left)).map(|part| ([&word[..], &[part]].concat(), left - part)));
    }
    words.graph(directed, |word| {
        let distinct = (0..word.len()).filter(|&at| at == 0 || word[at - 1] < word[at]);
        let split = |(at, piece): (usize, u16)| {
            let mut next = [&word[..at], &[piece, word[at] - piece], &word[at + 1..]].concat();
            next.sort_unstable();
            next
        };
        let cuts = distinct.flat_map(|at| (1..=word[at] / 2).map(move |piece| (at, piece)));
        cuts.filter(|_| word.len() < usize::from(max_parts)).map(split).collect()
    })
}

/// The binary trees with that many inner nodes, in prefix notation with 1 for an inner node and 0 for a leaf. An arc
/// rotates `(a b) c` to `a (b c)`.
pub fn binary(&[nodes, max_height, directed]: &[i64; 3]) -> Result<Graph, GraphError> {
    let nodes = size(nodes, "the number of nodes")?;
    let height = bound(max_height, nodes, "max_height")?;
    // Each entry has a prefix, the heights allowed to the subtrees that it lacks, and the nodes that are left for them.
    let (mut words, mut pending) = (Words::default(), vec![(Word::new(), vec![height], nodes)]);
    while let Some((word, mut heights, left)) = pending.pop() {
        let room: u32 = heights.iter().map(|&height| (1 << height.min(16)) - 1).sum();
        if room < u32::from(left) {
            continue;
        }
        let Some(height) = heights.pop() else {
            words.push(word)?;
            continue;
        };
        if left > 0 && height > 0 {
            pending.push(([&word[..], &[1]].concat(), [&heights[..], &[height - 1; 2]].concat(), left - 1));
        }
        pending.push(([&word[..], &[0]].concat(), heights, left));
    }
    words.graph(directed, |word| {
        // `1 1 a b c` becomes `1 a 1 b c`.
        let rotate = |at: usize| {
            let (mut end, mut lacking) = (at + 1, 1);
            while lacking > 0 {
                (end, lacking) = (end + 1, lacking + 2 * word[end] - 1);
            }
            let mut next = word.to_vec();
            next[at..end].rotate_left(1);
            next
        };
        (1..word.len()).filter(|&at| word[at - 1..=at] == [1, 1]).map(rotate).collect()
    })
}
