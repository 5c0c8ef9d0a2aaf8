//! Solves `x = b + P x` for a sparse `P` that leaks: GMRES, preconditioned by incomplete LU.

use sprs::{CsMatI, TriMatI};

use crate::{Error, Result};

const RESTART: usize = 40;
/// In visits to one entry of the matrix or of a basis vector.
const MOST_WORK: usize = 60_000_000_000;
const MOST_RESTARTS: usize = 500;
/// The residual aimed for, as a share of the right-hand side.
const TOLERANCE: f64 = 1e-11;

/// The matrix `I - P`, with its incomplete factors in the same pattern.
pub(super) struct System {
    matrix: CsMatI<f64, u32>,
    factors: Vec<f64>,
    diagonals: Vec<usize>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums, so that one addition need not wait for the last.
    let mut sums = [0.0; 4];
    let (chunks, rest) = a.as_chunks::<4>();
    for (a, b) in chunks.iter().zip(b.as_chunks::<4>().0) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + rest.iter().zip(&b[a.len() - rest.len()..]).map(|(a, b)| a * b).sum::<f64>()
}

fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

impl System {
    /// Takes the entries of `I - P` as row, column and value. Every diagonal must be among them.
    pub fn new(size: usize, entries: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let mut triplets = TriMatI::<f64, u32>::new((size, size));
        entries.for_each(|(row, column, value)| triplets.add_triplet(row, column, value));
        let matrix: CsMatI<f64, u32> = triplets.to_csr();
        let mut system =
            Self { factors: matrix.data().to_vec(), diagonals: Vec::with_capacity(size), matrix };
        system.factorise();
        system
    }

    fn row(&self, row: usize) -> std::ops::Range<usize> {
        self.matrix.indptr().outer_inds_sz(row)
    }

    fn factorise(&mut self) {
        let columns = self.matrix.indices();
        let mut entry_in_row = vec![None; self.matrix.rows()];
        for row in 0..self.matrix.rows() {
            self.row(row).for_each(|entry| entry_in_row[columns[entry] as usize] = Some(entry));
            let diagonal = entry_in_row[row].unwrap_or(0);
            for entry in self.row(row).start..diagonal {
                let pivot = columns[entry] as usize;
                self.factors[entry] /= self.factors[self.diagonals[pivot]];
                for above in self.diagonals[pivot] + 1..self.row(pivot).end {
                    if let Some(target) = entry_in_row[columns[above] as usize] {
                        self.factors[target] -= self.factors[entry] * self.factors[above];
                    }
                }
            }
            self.diagonals.push(diagonal);
            self.row(row).for_each(|entry| entry_in_row[columns[entry] as usize] = None);
        }
    }

    fn weighted_sum(&self, values: &[f64], entries: std::ops::Range<usize>, vector: &[f64]) -> f64 {
        let columns = &self.matrix.indices()[entries.clone()];
        values[entries].iter().zip(columns).map(|(value, column)| value * vector[*column as usize]).sum()
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        (0..vector.len()).map(|row| self.weighted_sum(self.matrix.data(), self.row(row), vector)).collect()
    }

    fn precondition(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for row in 0..vector.len() {
            vector[row] -=
                self.weighted_sum(&self.factors, self.row(row).start..self.diagonals[row], &vector);
        }
        for row in (0..vector.len()).rev() {
            let rest = self.weighted_sum(&self.factors, self.diagonals[row] + 1..self.row(row).end, &vector);
            vector[row] = (vector[row] - rest) / self.factors[self.diagonals[row]];
        }
        vector
    }

    /// The solution, and its residual as a share of the right-hand side.
    pub fn solve(&self, right: &[f64]) -> Result<(Vec<f64>, f64)> {
        /// Rounding can keep a stiff system above the tolerance. This much still gives six digits.
        const ACCEPTABLE: f64 = 1e-8;
        let scale = dot(right, right).sqrt();
        let mut solution = vec![0.0; right.len()];
        let restarts = (MOST_WORK / (RESTART * (2 * self.factors.len() + RESTART * right.len())))
            .clamp(2, MOST_RESTARTS);
        let mut last = f64::INFINITY;
        for _ in 0..restarts {
            let mut residual = right.to_vec();
            add_scaled(&mut residual, -1.0, &self.times(&solution));
            let norm = dot(&residual, &residual).sqrt();
            let share = if scale == 0.0 { 0.0 } else { norm / scale };
            if share <= TOLERANCE || share <= ACCEPTABLE && share > last / 2.0 {
                return Ok((solution, share));
            }
            last = share;
            if !share.is_finite() {
                break;
            }
            add_scaled(&mut solution, 1.0, &self.correction(residual, norm, scale * TOLERANCE / 2.0));
        }
        Err(Error::TooLarge(format!(
            "the exact solution did not converge (residual {last:.1e}); the rates may be too far apart, so use the simulation"
        )))
    }

    /// One cycle of GMRES, with Givens rotations keeping the small problem triangular.
    fn correction(&self, residual: Vec<f64>, norm: f64, goal: f64) -> Vec<f64> {
        let unit = |vector: Vec<f64>, length: f64| {
            vector.into_iter().map(|value| value / length).collect::<Vec<_>>()
        };
        let size = residual.len();
        let mut basis = vec![unit(residual, norm)];
        let (mut columns, mut rotations, mut remaining) = (Vec::new(), Vec::new(), vec![norm]);
        for step in 0..RESTART {
            let mut next = self.times(&self.precondition(basis[step].clone()));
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
