//! What a timetabled train's lateness costs: each remaining row's weight for each minute by which it is left late.
//!
//! Lateness is measured at the end of the journey, as if the train made no more stops, so that one time stands for all rows.

use typed_index_collections::TiVec;

use crate::movement::later;
use crate::rail::index_types;

index_types!(RowId);

/// A row of the stop table.
#[derive(Clone, Copy)]
struct Row {
    /// The end of the journey past which the row is left later than it has to be.
    threshold: f64,
    weight: f64,
    /// For this row and the train's later ones together, these are the lowest threshold and the highest, their cost at
    /// the highest, and what each minute past that adds.
    lowest: f64,
    highest: f64,
    cost_at_highest: f64,
    weights: f64,
    /// Whether it is its train's last.
    is_last: bool,
}

impl Row {
    fn new(threshold: f64, weight: f64) -> Self {
        Self {
            threshold,
            weight,
            lowest: threshold,
            highest: threshold,
            cost_at_highest: 0.0,
            weights: weight,
            is_last: true,
        }
    }

    fn before(self, next: Self) -> Self {
        let (highest, weights) = (self.threshold.max(next.highest), self.weight + next.weights);
        let cost_at_highest = next.cost_at_highest
            + next.weights * (highest - next.highest)
            + self.weight * (highest - self.threshold);
        Self {
            lowest: self.threshold.min(next.lowest),
            highest,
            cost_at_highest,
            weights,
            is_last: false,
            ..self
        }
    }
}

/// Each train's rows in turn.
#[derive(Default)]
pub(super) struct Costs(TiVec<RowId, Row>);

impl Costs {
    /// The first row of the next train to be added.
    pub fn next_row(&self) -> usize {
        self.0.len()
    }

    /// Takes the threshold and the weight of each row.
    pub fn add_train(&mut self, rows: &[(f64, f64)]) {
        let first = self.0.len();
        self.0.extend(rows.iter().map(|&(threshold, weight)| Row::new(threshold, weight)));
        for next in (first + 1..self.0.len()).rev() {
            self.0.raw[next - 1] = self.0.raw[next - 1].before(self.0.raw[next]);
        }
    }

    /// Asks for a row that the train at this one is about to need.
    #[inline(always)]
    pub fn prefetch(&self, row: RowId) {
        const ROWS_AHEAD: usize = 2;
        prefetch_index::prefetch_index(&self.0.raw, row.index() + ROWS_AHEAD);
    }

    /// The cost of one row, for a journey that would end at this time.
    #[inline(always)]
    pub fn of_row(&self, row: RowId, end: f64) -> f64 {
        let Row { threshold, weight, .. } = self.0[row];
        weight * later(end - threshold, 0.0)
    }

    /// The cost of that row and all later ones of its train.
    #[inline]
    pub fn onward(&self, from: RowId, end: f64) -> f64 {
        let rows = &self.0[from..].raw;
        if let Some(all) = rows.first().filter(|all| end >= all.highest) {
            return all.cost_at_highest + all.weights * (end - all.highest);
        }
        let mut cost = 0.0;
        for row in rows {
            cost += row.weight * later(end - row.threshold, 0.0);
            if row.is_last || end <= row.lowest {
                break;
            }
        }
        cost
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cost_of_the_remaining_rows_is_the_sum_of_each() {
        let (rows, mut costs) = ([(30.0, 2.0), (10.0, 1.0), (50.0, 0.5), (40.0, 3.0)], Costs::default());
        costs.add_train(&rows);
        costs.add_train(&[(0.0, 100.0)]);
        for (from, end) in (0..rows.len()).flat_map(|from| (0..70).map(move |end| (from, f64::from(end)))) {
            let each = rows[from..].iter().map(|(threshold, weight)| weight * (end - threshold).max(0.0));
            assert_eq!(costs.onward(from.into(), end), each.sum::<f64>(), "from row {from}, ending at {end}");
        }
    }
}
