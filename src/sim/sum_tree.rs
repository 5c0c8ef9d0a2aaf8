//! Rates in a binary tree of partial sums, for drawing one in proportion to its size.

/// Node `n` is the sum of nodes `2n` and `2n + 1`, and the root is node 1.
///
/// Sums are recomputed and never adjusted, so rounding errors cannot pile up.
#[derive(Clone)]
pub(super) struct SumTree {
    nodes: Vec<f64>,
}

impl SumTree {
    pub fn new(leaves: usize) -> Self {
        // A power of four, since drawing goes down two levels at a time.
        let levels = leaves.next_power_of_two().ilog2().next_multiple_of(2);
        Self { nodes: vec![0.0; 2 << levels] }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.nodes.copy_from_slice(&other.nodes);
    }

    #[inline]
    pub fn total(&self) -> f64 {
        self.nodes[1]
    }

    #[inline]
    pub fn set(&mut self, leaf: usize, mut value: f64) {
        let mut node = self.nodes.len() / 2 + leaf;
        self.nodes[node] = value;
        while node > 1 {
            value += self.nodes[node ^ 1];
            node /= 2;
            self.nodes[node] = value;
        }
    }

    /// The leaf at `share` of the total. Rounding can, very rarely, miss every positive leaf.
    #[inline]
    pub fn pick(&self, share: f64) -> Option<usize> {
        let (mut node, mut point) = (1, share * self.total());
        while let Some(&[first, _, third, _]) = self.nodes.get(4 * node..4 * node + 4) {
            let half = self.nodes[2 * node];
            let starts = [0.0, first, half, half + third];
            // Counting has no branch to mispredict.
            let quarter =
                usize::from(first <= point) + usize::from(half <= point) + usize::from(half + third <= point);
            (node, point) = (4 * node + quarter, point - starts[quarter]);
        }
        (self.nodes[node] > 0.0).then(|| node - self.nodes.len() / 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_leaf_gets_its_share() {
        let mut tree = SumTree::new(100);
        for leaf in 0..100 {
            tree.set(leaf, (leaf % 3) as f64);
        }
        assert_eq!(tree.total(), 99.0);
        let mut picked = [0; 100];
        for point in 0..99 {
            picked[tree.pick((f64::from(point) + 0.5) / 99.0).unwrap()] += 1;
        }
        assert!(picked.iter().enumerate().all(|(leaf, count)| *count == leaf % 3));
    }
}
