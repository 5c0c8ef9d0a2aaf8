//! Strongly connected components, by Tarjan's algorithm without recursion.

const UNSEEN: u32 = u32::MAX;

/// The components of a graph in which every node can be reached from node 0.
///
/// No edge leads to a component with a higher number, so node 0 is in the last.
pub(crate) struct Components {
    pub of_node: Vec<u32>,
    /// Whether no edge leaves the component.
    pub is_bottom: Vec<bool>,
}

impl Components {
    /// The edges of node `n` are `offsets[n]..offsets[n + 1]`; `target` says where one leads, if anywhere.
    pub fn find(offsets: &[u32], target: impl Fn(usize) -> Option<u32>) -> Self {
        let nodes = offsets.len() - 1;
        let mut of_node = vec![UNSEEN; nodes];
        let mut low = vec![UNSEEN; nodes];
        let mut is_bottom = Vec::new();
        let mut open = vec![0];
        // Each entry is a node, its next edge, its position in `open`, and whether it leads out.
        let mut path = vec![(0u32, offsets[0], 0u32, false)];
        low[0] = 0;
        while let Some((node, edge, position, leads_out)) = path.last_mut() {
            let node = *node as usize;
            if *edge < offsets[node + 1] {
                match target(*edge as usize).map(|next| next as usize) {
                    Some(next) if low[next] == UNSEEN => {
                        // The edge is looked at again once `next` is done.
                        low[next] = open.len() as u32;
                        path.push((next as u32, offsets[next], low[next], false));
                        open.push(next as u32);
                        continue;
                    }
                    Some(next) if of_node[next] == UNSEEN => low[node] = low[node].min(low[next]),
                    _ => *leads_out = true,
                }
                *edge += 1;
                continue;
            }
            let (position, leads_out) = (*position, *leads_out);
            path.pop();
            if low[node] == position {
                for member in open.drain(position as usize..) {
                    of_node[member as usize] = is_bottom.len() as u32;
                }
                is_bottom.push(!leads_out);
            } else if let Some(parent) = path.last_mut() {
                parent.3 |= leads_out;
            }
        }
        Self { of_node, is_bottom }
    }

    /// All nodes, grouped by component in rising order.
    pub fn sorted_nodes(&self) -> Vec<u32> {
        let mut nodes: Vec<u32> = (0..self.of_node.len() as u32).collect();
        nodes.sort_by_key(|node| self.of_node[*node as usize]);
        nodes
    }

    /// Splits the result of [`Self::sorted_nodes`] into the members of each component.
    pub fn groups<'a>(&self, sorted: &'a [u32]) -> impl DoubleEndedIterator<Item = &'a [u32]> {
        sorted.chunk_by(|a, b| self.of_node[*a as usize] == self.of_node[*b as usize])
    }

    /// Whether node 0 can be reached from this one.
    pub fn returns_to_start(&self, node: u32) -> bool {
        self.of_node[node as usize] == self.of_node[0]
    }

    pub fn is_in_bottom(&self, node: u32) -> bool {
        self.is_bottom[self.of_node[node as usize] as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_that_leaks_from_its_far_side_is_not_a_bottom() {
        // 0 <-> 1 -> 2 <-> 3
        let targets = [1, 0, 2, 3, 2];
        let components = Components::find(&[0, 1, 3, 4, 5], |edge| Some(targets[edge]));
        assert_eq!(components.of_node, [1, 1, 0, 0]);
        assert_eq!(components.is_bottom, [true, false]);
    }
}
