//! Rates in a shallow tree of partial sums, for drawing one in proportion to its size.

const FAN_OUT: usize = 8;

/// Eight values in one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Node([f64; FAN_OUT]);

impl Node {
    #[inline]
    fn total(&self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + b) + (c + d)) + ((e + f) + (g + h))
    }

    /// The value that `point` falls in when they are laid end to end, and how far into it.
    #[inline]
    fn locate(&self, point: f64) -> (usize, f64) {
        let [a, b, c, d, e, f, g, _] = self.0;
        let half = (a + b) + (c + d);
        let starts = [0.0, a, a + b, (a + b) + c, half, half + e, half + (e + f), half + ((e + f) + g)];
        // Counting has no branch to mispredict.
        let index = starts[1..].iter().map(|start| usize::from(*start <= point)).sum::<usize>() % FAN_OUT;
        (index, point - starts[index])
    }
}

/// Sums are recomputed and never adjusted, so rounding errors cannot pile up.
#[derive(Clone)]
pub(super) struct SumTree {
    /// From the leaves to the single root.
    levels: Vec<Vec<Node>>,
    total: f64,
}

impl SumTree {
    pub fn new(mut leaves: usize) -> Self {
        let mut levels = Vec::new();
        while levels.is_empty() || leaves > 1 {
            leaves = leaves.div_ceil(FAN_OUT).max(1);
            levels.push(vec![Node::default(); leaves]);
        }
        Self { levels, total: 0.0 }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.levels.iter_mut().zip(&other.levels).for_each(|(mine, theirs)| mine.copy_from_slice(theirs));
        self.total = other.total;
    }

    #[inline]
    pub fn total(&self) -> f64 {
        self.total
    }

    /// Changes a leaf. [`Self::sum_above`] must follow for it or a leaf that shares its node.
    #[inline]
    pub fn set(&mut self, leaf: usize, value: f64) {
        self.levels[0][leaf / FAN_OUT].0[leaf % FAN_OUT] = value;
    }

    #[inline]
    pub fn share_a_node(first: usize, second: usize) -> bool {
        first / FAN_OUT == second / FAN_OUT
    }

    #[inline]
    pub fn sum_above(&mut self, leaf: usize) {
        let mut index = leaf / FAN_OUT;
        let mut total = self.levels[0][index].total();
        for level in &mut self.levels[1..] {
            let node = &mut level[index / FAN_OUT];
            node.0[index % FAN_OUT] = total;
            total = node.total();
            index /= FAN_OUT;
        }
        self.total = total;
    }

    /// The leaf at `share` of the total. Rounding can, very rarely, miss every positive leaf.
    #[inline]
    pub fn pick(&self, share: f64) -> Option<usize> {
        let (mut index, mut point, mut value) = (0, share * self.total, 0.0);
        for level in self.levels.iter().rev() {
            let node = level.get(index)?;
            let (child, rest) = node.locate(point);
            (index, point, value) = (index * FAN_OUT + child, rest, node.0[child]);
        }
        (value > 0.0).then_some(index)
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
            tree.sum_above(leaf);
        }
        assert_eq!(tree.total(), 99.0);
        let mut picked = [0; 100];
        (0..99).for_each(|point| picked[tree.pick((f64::from(point) + 0.5) / 99.0).unwrap()] += 1);
        assert!(picked.iter().enumerate().all(|(leaf, count)| *count == leaf % 3));
    }
}
