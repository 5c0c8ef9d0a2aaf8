//! The nodes of a graph by their distance, by Dijkstra's method.

use std::cmp::Reverse;
use std::hash::Hash;

use priority_queue::PriorityQueue;
use rustc_hash::{FxBuildHasher, FxHashSet};

/// Each node that can be reached, with its distance from the nearest start, the nearest first. `onward` gives a node's
/// neighbours with their distances from it, none of which is negative.
pub(crate) fn nearest_first<Node: Copy + Eq + Hash, Onward: IntoIterator<Item = (Node, f64)>>(
    starts: impl IntoIterator<Item = Node>,
    onward: impl Fn(Node) -> Onward,
) -> impl Iterator<Item = (f64, Node)> {
    // The bits of distances that are not negative sort as the distances do.
    let mut open = PriorityQueue::<Node, _, FxBuildHasher>::default();
    open.extend(starts.into_iter().map(|start| (start, Reverse(0))));
    let mut seen = FxHashSet::default();
    std::iter::from_fn(move || {
        let (node, Reverse(bits)) = open.pop()?;
        let distance = f64::from_bits(bits);
        seen.insert(node);
        for (next, further) in onward(node).into_iter().filter(|(next, _)| !seen.contains(next)) {
            open.push_increase(next, Reverse((distance + further).to_bits()));
        }
        Some((distance, node))
    })
}
