//! The visits to each state before the chain reaches a regeneration state, by iteration, with a proven bound.
//!
//! The visits solve `A x = b`, where the inverse of `A` has no negative entry. So if `A y` is at
//! least the size of the residual in every row, no visit is further out than `y`.

use std::ops::RangeInclusive;

use super::double::Double;
use super::linear::{Budget, Pattern, System, norm};
use super::{Balance, Flows, ROUNDING, Wide};

const MOST_RESCALINGS: usize = 60;
/// Scaled visits within this range are resolved alike by a norm over all states.
const WELL_SCALED: RangeInclusive<f64> = 1e-3..=1e3;

/// The states that an inflow reaches before any regeneration state, and the equations of their visits.
struct Excursion {
    states: Vec<usize>,
    inflow: Vec<Wide>,
    /// A row holds the moves into a state.
    pattern: Pattern,
    weights: Vec<Wide>,
    /// What leaves each state is `leaving * 2^leaving_exponents`.
    leaving: Vec<Double>,
    leaving_exponents: Vec<i64>,
    /// The most that rounding can hide in a row's residual, as a share of the row's terms.
    hidden: f64,
}

fn reached(flows: &Flows, regenerates: &[bool], inflow: &[Wide]) -> Vec<usize> {
    let mut is_reached: Vec<bool> =
        (0..flows.len()).map(|state| !regenerates[state] && !inflow[state].is_zero()).collect();
    let mut open: Vec<usize> = (0..flows.len()).filter(|state| is_reached[*state]).collect();
    while let Some(state) = open.pop() {
        for &(target, _) in flows.moves_from(state) {
            let target = target as usize;
            if !regenerates[target] && !is_reached[target] {
                is_reached[target] = true;
                open.push(target);
            }
        }
    }
    (0..flows.len()).filter(|state| is_reached[*state]).collect()
}

/// The visits to every state, which are zero at the regeneration states. `goal` is the error to aim for.
pub(super) fn visits(
    flows: &Flows,
    regenerates: &[bool],
    inflow: &[Wide],
    goal: f64,
    budget: &mut Budget,
) -> Option<Balance> {
    let excursion = Excursion::new(flows, regenerates, inflow);
    budget.spend(20 * flows.move_count());
    let mut values = vec![Wide::ZERO; flows.len()];
    if excursion.states.is_empty() {
        return Some(Balance { values, error: 0.0 });
    }
    let solved = excursion.solve(goal, budget)?;
    for (state, value) in excursion.states.iter().zip(solved.values) {
        values[*state] = value;
    }
    Some(Balance { values, error: solved.error })
}

impl Excursion {
    fn new(flows: &Flows, regenerates: &[bool], inflow: &[Wide]) -> Self {
        let states = reached(flows, regenerates, inflow);
        let mut row_of = vec![None; flows.len()];
        for (row, state) in states.iter().enumerate() {
            row_of[*state] = Some(row as u32);
        }
        let mut lengths = vec![1; states.len()];
        let mut most_terms = 0;
        for state in &states {
            most_terms = most_terms.max(flows.moves_from(*state).len());
            for (target, _) in flows.moves_from(*state) {
                if let Some(row) = row_of[*target as usize] {
                    lengths[row as usize] += 1;
                }
            }
        }
        let mut offsets = vec![0];
        for (row, length) in lengths.into_iter().enumerate() {
            most_terms = most_terms.max(length);
            offsets.push(offsets[row] + length);
        }

        let entries = offsets[states.len()];
        let (mut columns, mut weights) = (vec![0; entries], vec![Wide::ZERO; entries]);
        let (mut diagonals, mut leaving, mut leaving_exponents) = (Vec::new(), Vec::new(), Vec::new());
        let mut next_entry = offsets.clone();
        for (column, state) in states.iter().enumerate() {
            diagonals.push(next_entry[column]);
            columns[next_entry[column]] = column as u32;
            next_entry[column] += 1;
            let exponent = flows.leaving(*state).exponent();
            let mut sum = Double::default();
            for &(target, weight) in flows.moves_from(*state) {
                sum = sum.plus(weight.in_units_of(exponent).into());
                if let Some(row) = row_of[target as usize] {
                    let entry = &mut next_entry[row as usize];
                    (columns[*entry], weights[*entry]) = (column as u32, weight);
                    *entry += 1;
                }
            }
            leaving.push(sum);
            leaving_exponents.push(exponent);
        }
        Self {
            inflow: states.iter().map(|state| inflow[*state]).collect(),
            states,
            pattern: Pattern { offsets, columns, diagonals },
            weights,
            leaving,
            leaving_exponents,
            hidden: (2 * most_terms + 8) as f64 * Double::ROUNDING,
        }
    }

    /// The equations with each state's visits in units of `2^scales`. Powers of two round nothing.
    fn scaled(&self, scales: &[i64]) -> (System<'_>, Vec<f64>) {
        let (mut values, mut right) = (Vec::with_capacity(self.weights.len()), Vec::new());
        for (row, scale) in scales.iter().enumerate() {
            let unit = scale + self.leaving_exponents[row];
            right.push(self.inflow[row].in_units_of(unit));
            for entry in self.pattern.row(row) {
                let column = self.pattern.columns[entry] as usize;
                values.push(-self.weights[entry].in_units_of(unit - scales[column]));
            }
        }
        (System::new(&self.pattern, values, &self.leaving), right)
    }

    /// A solution is accurate only beside its largest values, so each one rescales the states for
    /// the next, until the rarest counts as much as the commonest.
    fn solve(&self, goal: f64, budget: &mut Budget) -> Option<Balance> {
        const REDUCTION: f64 = 1e-8;
        let largest_inflow = self.inflow.iter().map(|inflow| inflow.exponent()).max()?;
        let mut scales: Vec<i64> =
            self.leaving_exponents.iter().map(|leaving| largest_inflow - leaving).collect();
        let mut solution = vec![Double::default(); scales.len()];
        for round in 0..MOST_RESCALINGS {
            let (system, right) = self.scaled(&scales);
            budget.spend(20 * self.weights.len());
            let residual = system.residual(&right, &solution);
            let wanted = (norm(&residual) * REDUCTION).max(goal * 1e-3);
            let residual = system.improve(&right, &mut solution, residual, wanted, budget)?;
            if round > 0 && solution.iter().all(|value| WELL_SCALED.contains(&value.high)) {
                let error = self.refine(&system, &right, &mut solution, residual, goal, budget)?;
                let values = solution.iter().zip(&scales).map(|(value, scale)| Wide::new(value.high, *scale));
                return Some(Balance { values: values.collect(), error });
            }
            let estimates = self.smoothed(&system, &right, &solution, budget);
            for (row, estimate) in estimates.into_iter().enumerate() {
                let estimate = Wide::new(estimate, scales[row]);
                scales[row] = estimate.exponent();
                solution[row] = estimate.in_units_of(scales[row]).into();
            }
        }
        None
    }

    /// Positive estimates, by Gauss-Seidel sweeps that drain the noise from the rare states.
    fn smoothed(&self, system: &System, right: &[f64], solution: &[Double], budget: &mut Budget) -> Vec<f64> {
        const MOST_SWEEPS: usize = 200;
        const RANGE: (f64, f64) = (1e-250, 1e250);
        let mut estimates: Vec<f64> = solution.iter().map(|value| value.high.abs()).collect();
        let rows = estimates.len();
        for sweep in 0..MOST_SWEEPS {
            let mut is_moving = false;
            for step in 0..rows {
                let row = if sweep % 2 == 0 { step } else { rows - 1 - step };
                let estimate = system.balancing(row, right[row], &estimates).clamp(RANGE.0, RANGE.1);
                is_moving |= !(0.7..1.4).contains(&(estimate / estimates[row]));
                estimates[row] = estimate;
            }
            budget.spend(self.weights.len());
            if !is_moving {
                break;
            }
        }
        estimates
    }

    /// Improves the solution towards the goal, and returns the proven bound on its relative error.
    fn refine(
        &self,
        system: &System,
        right: &[f64],
        solution: &mut [Double],
        mut residual: Vec<f64>,
        goal: f64,
        budget: &mut Budget,
    ) -> Option<f64> {
        const MOST_REFINEMENTS: usize = 6;
        let ceiling = self.ceiling(system, budget)?;
        let mut error = self.error(&ceiling, solution, &residual)?;
        for _ in 0..MOST_REFINEMENTS {
            if error <= goal {
                break;
            }
            let mut better = solution.to_vec();
            let wanted = norm(&residual) * goal / error / 4.0;
            let Some(smaller) = system.improve(right, &mut better, residual, wanted, budget) else { break };
            error = self.error(&ceiling, &better, &smaller)?;
            solution.copy_from_slice(&better);
            residual = smaller;
        }
        Some(error)
    }

    /// A vector `y` for which every row of `A y` is shown to be at least 1.
    fn ceiling(&self, system: &System, budget: &mut Budget) -> Option<Vec<f64>> {
        let right = vec![2.0; self.states.len()];
        let mut ceiling = vec![Double::default(); right.len()];
        let mut residual = right.clone();
        // A norm of a half always does, but the residual is seldom all in one row.
        for goal in [norm(&right) / 50.0, norm(&right) / 500.0, 0.5] {
            residual = system.improve(&right, &mut ceiling, residual, goal.max(0.5), budget)?;
            let hidden = self.hidden_in(&ceiling, &residual);
            if residual.iter().all(|rest| rest + hidden <= 0.9) {
                return Some(ceiling.iter().map(|value| value.high).collect());
            }
        }
        None
    }

    /// The most that rounding hides in any row. The terms of a row cancel its diagonal term, up to
    /// the residual and a right-hand side that is never negative, so that term bounds them all.
    fn hidden_in(&self, vector: &[Double], residual: &[f64]) -> f64 {
        let mut largest: f64 = 1.0;
        for (value, rest) in vector.iter().zip(residual) {
            if value.high <= 0.0 {
                return f64::INFINITY;
            }
            largest = largest.max(2.0 * value.high + rest.abs());
        }
        2.0 * largest * self.hidden
    }

    /// There is no bound unless the residual is finite and the values are positive.
    fn error(&self, ceiling: &[f64], solution: &[Double], residual: &[f64]) -> Option<f64> {
        let (mut worst_residual, mut worst_ratio): (f64, f64) = (0.0, 0.0);
        for row in 0..solution.len() {
            if !residual[row].is_finite() || solution[row].high <= 0.0 {
                return None;
            }
            worst_residual = worst_residual.max(residual[row].abs());
            worst_ratio = worst_ratio.max(ceiling[row] / solution[row].high);
        }
        Some((worst_residual + self.hidden_in(solution, residual)) * worst_ratio + 2.0 * ROUNDING)
    }
}
