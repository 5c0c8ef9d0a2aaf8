//! A few Gauss-Newton steps, for a function that takes a simulation to evaluate.

use crate::fault::Result;

type Vector = [f64; 3];

fn dot(one: Vector, other: Vector) -> f64 {
    one.into_iter().zip(other).map(|(one, other)| one * other).sum()
}

/// The step from `at` that would be best if the misses kept these slopes, one for each coordinate.
fn step(at: Vector, miss: Vector, slopes: &[Vector; 3]) -> Vector {
    const SWEEPS: usize = 5000;
    const LONGEST: f64 = 0.7;
    let (mut step, mut left) = ([0.0; 3], miss);
    for (axis, slope) in (0..SWEEPS).flat_map(|_| slopes.iter().enumerate()) {
        let change = -(dot(*slope, left) + at[axis] + step[axis]) / (dot(*slope, *slope) + 1.0);
        step[axis] += change;
        left = std::array::from_fn(|index| left[index] + change * slope[index]);
    }
    let share = (LONGEST / dot(step, step).sqrt()).min(1.0);
    step.map(|part| part * share)
}

/// The point with the least sum of squares of its misses and of its own coordinates.
pub(super) fn least_squares(misses: impl Fn(Vector) -> Result<Vector>) -> Result<Vector> {
    const STEPS: usize = 4;
    /// Long enough for a slope to stand out from the runs' noise.
    const PROBE: f64 = 0.35;
    const SETTLED: f64 = 0.02;
    let (mut at, mut slopes) = ([0.0; 3], [[0.0; 3]; 3]);
    let mut miss = misses(at)?;
    let mut best = (dot(miss, miss), at);
    for number in 0..STEPS {
        // Slopes cost three evaluations, and serve for two steps.
        for (axis, slope) in slopes.iter_mut().enumerate().filter(|_| number % 2 == 0) {
            let mut probe = at;
            probe[axis] += PROBE;
            let probed = misses(probe)?;
            *slope = std::array::from_fn(|index| (probed[index] - miss[index]) / PROBE);
        }
        let step = step(at, miss, &slopes);
        if dot(step, step).sqrt() < SETTLED {
            break;
        }
        at = std::array::from_fn(|axis| at[axis] + step[axis]);
        miss = misses(at)?;
        let cost = dot(miss, miss) + dot(at, at);
        if cost < best.0 {
            best = (cost, at);
        }
    }
    Ok(best.1)
}
