//! A sparse linear system, solved by GMRES with an incomplete LU factorisation.
//!
//! Solutions and residuals are kept in double length, so that repeated corrections get past
//! the rounding of any one of them.

use std::ops::Range;

use super::double::Double;

pub(super) const RESTART: usize = 40;

/// The work left, in visits to one entry of a matrix or of a vector.
pub(super) struct Budget(pub usize);

impl Budget {
    pub fn spend(&mut self, work: usize) {
        self.0 = self.0.saturating_sub(work);
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }
}

/// Where a matrix has entries, row by row and in the order of their columns.
pub(super) struct Pattern {
    pub offsets: Vec<usize>,
    pub columns: Vec<u32>,
    /// The position of each row's diagonal among the entries.
    pub diagonals: Vec<usize>,
}

impl Pattern {
    #[inline]
    pub fn row(&self, row: usize) -> Range<usize> {
        self.offsets[row]..self.offsets[row + 1]
    }
}

/// A matrix with a positive diagonal and no positive entry off it.
pub(super) struct System<'a> {
    pattern: &'a Pattern,
    values: Vec<f64>,
    /// Rounded to an `f64`, the diagonal could leak more than the chain does.
    pub diagonal: &'a [Double],
    factors: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums, so that one addition need not wait for the last.
    let mut sums = [0.0; 4];
    let (chunks, rest) = a.as_chunks::<4>();
    for (a, b) in chunks.iter().zip(b.as_chunks::<4>().0) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + rest.iter().zip(&b[a.len() - rest.len()..]).map(|(a, b)| a * b).sum::<f64>()
}

fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

pub(super) fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

impl<'a> System<'a> {
    pub fn new(pattern: &'a Pattern, mut values: Vec<f64>, diagonal: &'a [Double]) -> Self {
        for (entry, value) in pattern.diagonals.iter().zip(diagonal) {
            values[*entry] = value.high;
        }
        let mut system = Self { pattern, factors: values.clone(), values, diagonal };
        system.factorise();
        system
    }

    fn factorise(&mut self) {
        let Pattern { columns, diagonals, offsets } = self.pattern;
        let mut entry_in_row = vec![None; diagonals.len()];
        for (row, &diagonal) in diagonals.iter().enumerate() {
            for entry in self.pattern.row(row) {
                entry_in_row[columns[entry] as usize] = Some(entry);
            }
            for entry in offsets[row]..diagonal {
                let pivot = columns[entry] as usize;
                self.factors[entry] /= self.factors[diagonals[pivot]];
                for above in diagonals[pivot] + 1..offsets[pivot + 1] {
                    if let Some(target) = entry_in_row[columns[above] as usize] {
                        self.factors[target] -= self.factors[entry] * self.factors[above];
                    }
                }
            }
            // Cancellation can leave nothing of a pivot.
            self.factors[diagonal] = self.factors[diagonal].max(f64::EPSILON * self.values[diagonal]);
            for entry in self.pattern.row(row) {
                entry_in_row[columns[entry] as usize] = None;
            }
        }
    }

    #[inline]
    fn weighted_sum(&self, values: &[f64], entries: Range<usize>, vector: &[f64]) -> f64 {
        let columns = &self.pattern.columns[entries.clone()];
        let mut sum = 0.0;
        for (value, column) in values[entries].iter().zip(columns) {
            sum += value * vector[*column as usize];
        }
        sum
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        (0..vector.len()).map(|row| self.weighted_sum(&self.values, self.pattern.row(row), vector)).collect()
    }

    fn precondition(&self, mut vector: Vec<f64>) -> Vec<f64> {
        let Pattern { diagonals, offsets, .. } = self.pattern;
        for row in 0..vector.len() {
            vector[row] -= self.weighted_sum(&self.factors, offsets[row]..diagonals[row], &vector);
        }
        for row in (0..vector.len()).rev() {
            let rest = self.weighted_sum(&self.factors, diagonals[row] + 1..offsets[row + 1], &vector);
            vector[row] = (vector[row] - rest) / self.factors[diagonals[row]];
        }
        vector
    }

    /// The value that would satisfy one row, given the others. It is a sum of positive terms.
    pub fn balancing(&self, row: usize, right: f64, vector: &[f64]) -> f64 {
        let (entries, diagonal) = (self.pattern.row(row), self.pattern.diagonals[row]);
        let before = self.weighted_sum(&self.values, entries.start..diagonal, vector);
        let after = self.weighted_sum(&self.values, diagonal + 1..entries.end, vector);
        (right - before - after) / self.values[diagonal]
    }

    /// What the right-hand side has beyond the matrix times the solution.
    pub fn residual(&self, right: &[f64], solution: &[Double]) -> Vec<f64> {
        let mut residual = Vec::with_capacity(right.len());
        for (row, right) in right.iter().enumerate() {
            let mut sum = Double::from(*right).plus(self.diagonal[row].times(solution[row]).negated());
            for entry in self.pattern.row(row) {
                let column = self.pattern.columns[entry] as usize;
                if column != row {
                    sum = sum.plus(solution[column].times(Double::from(-self.values[entry])));
                }
            }
            residual.push(sum.high);
        }
        residual
    }

    /// Corrects the solution until the norm of its residual is within the goal, and returns the
    /// residual. There is none if progress stops first.
    pub fn improve(
        &self,
        right: &[f64],
        solution: &mut [Double],
        mut residual: Vec<f64>,
        goal: f64,
        budget: &mut Budget,
    ) -> Option<Vec<f64>> {
        /// The restarts in which the residual has to halve.
        const MOST_IDLE_RESTARTS: usize = 8;
        let (mut to_beat, mut idle_restarts) = (f64::INFINITY, 0);
        loop {
            let length = norm(&residual);
            if length <= goal {
                return Some(residual);
            }
            (to_beat, idle_restarts) =
                if length < to_beat { (length / 2.0, 0) } else { (to_beat, idle_restarts + 1) };
            if !length.is_finite() || idle_restarts == MOST_IDLE_RESTARTS || budget.is_spent() {
                return None;
            }
            // Below this share of its start, a cycle only works on its own rounding.
            let cycle_goal = (goal / 2.0).max(length * 1e-13);
            for (value, change) in
                solution.iter_mut().zip(self.correction(residual, length, cycle_goal, budget))
            {
                *value = value.plus(change.into());
            }
            residual = self.residual(right, solution);
        }
    }

    /// One cycle of GMRES, with Givens rotations keeping the small problem triangular.
    fn correction(&self, residual: Vec<f64>, norm: f64, goal: f64, budget: &mut Budget) -> Vec<f64> {
        let unit = |vector: Vec<f64>, length: f64| {
            vector.into_iter().map(|value| value / length).collect::<Vec<_>>()
        };
        let size = residual.len();
        let mut basis = vec![unit(residual, norm)];
        let (mut columns, mut rotations, mut remaining) = (Vec::new(), Vec::new(), vec![norm]);
        for step in 0..RESTART {
            let mut next = self.times(&self.precondition(basis[step].clone()));
            budget.spend(2 * self.values.len() + 2 * step * size);
            let mut column = Vec::new();
            for vector in &basis {
                column.push(dot(&next, vector));
                add_scaled(&mut next, -column[column.len() - 1], vector);
            }
            let length = dot(&next, &next).sqrt();
            for (row, &(cos, sin)) in rotations.iter().enumerate() {
                (column[row], column[row + 1]) =
                    (cos * column[row] + sin * column[row + 1], cos * column[row + 1] - sin * column[row]);
            }
            let radius = column[step].hypot(length);
            let (cos, sin): (f64, f64) = (column[step] / radius, length / radius);
            column[step] = radius;
            rotations.push((cos, sin));
            columns.push(column);
            remaining.push(-sin * remaining[step]);
            remaining[step] *= cos;
            if remaining[step + 1].abs() <= goal {
                break;
            }
            basis.push(unit(next, length));
        }
        let mut correction = vec![0.0; size];
        for (step, column) in columns.iter().enumerate().rev() {
            let amount = remaining[step] / column[step];
            add_scaled(&mut remaining[..step], -amount, column);
            add_scaled(&mut correction, amount, &basis[step]);
        }
        self.precondition(correction)
    }
}
