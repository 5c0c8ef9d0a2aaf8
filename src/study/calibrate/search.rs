//! A few Levenberg-Marquardt steps, for a function that takes a simulation to evaluate.

use crate::fault::Result;

type Vector = [f64; 2];

fn dot(one: Vector, other: Vector) -> f64 {
    one.into_iter().zip(other).map(|(one, other)| one * other).sum()
}

/// The step from `at`, of at most this length, that would be best if the misses kept these slopes, one for each coordinate.
fn step(at: Vector, miss: Vector, slopes: &[Vector; 2], longest: f64) -> Vector {
    // The normal equations, with ever more damping until the step is short enough.
    let pull = [0, 1].map(|axis| -dot(slopes[axis], miss) - at[axis]);
    let (shared, mut damping) = (dot(slopes[0], slopes[1]), 1.0);
    loop {
        let own = slopes.map(|slope| dot(slope, slope) + damping);
        let determinant = own[0] * own[1] - shared * shared;
        let step = [0, 1].map(|axis| (own[1 - axis] * pull[axis] - shared * pull[1 - axis]) / determinant);
        if dot(step, step).sqrt() <= longest || !damping.is_finite() {
            return step;
        }
        damping *= 1.5;
    }
}

/// The point with the least sum of squares of its misses and of its own coordinates.
pub(super) fn least_squares(misses: impl Fn(Vector) -> Result<Vector>) -> Result<Vector> {
    const STEPS: usize = 7;
    /// Long enough for a slope to stand out from the runs' noise.
    const PROBE: f64 = 0.25;
    const SETTLED: f64 = 0.01;
    let cost = |at: Vector, miss: Vector| dot(at, at) + dot(miss, miss);
    let (mut at, mut slopes, mut longest) = ([0.0; 2], [[0.0; 2]; 2], 0.4);
    let mut miss = misses(at)?;
    for (axis, slope) in slopes.iter_mut().enumerate() {
        let probed = misses([0, 1].map(|own| if own == axis { PROBE } else { 0.0 }))?;
        *slope = [0, 1].map(|index| (probed[index] - miss[index]) / PROBE);
    }
    for _ in 0..STEPS {
        let step = step(at, miss, &slopes, longest);
        let (next, length) = ([0, 1].map(|axis| at[axis] + step[axis]), dot(step, step).sqrt());
        if length < SETTLED {
            break;
        }
        let found = misses(next)?;
        // Broyden's update: the slopes take up what they did not foresee.
        for index in 0..2 {
            let surprise = found[index] - miss[index] - dot(slopes.map(|slope| slope[index]), step);
            slopes
                .iter_mut()
                .zip(step)
                .for_each(|(slope, part)| slope[index] += surprise * part / (length * length));
        }
        if cost(next, found) < cost(at, miss) {
            (at, miss) = (next, found);
        } else {
            longest = length / 2.0;
        }
    }
    Ok(at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_where_two_nearly_parallel_curves_cross() {
        let misses =
            |[x, y]: Vector| Ok([100.0 * ((x + y).exp() - 0.2f64.exp()), 100.0 * (x + 1.5 * y - 0.05)]);
        let [x, y] = least_squares(misses).unwrap();
        assert!((x - 0.5).abs() < 0.03 && (y + 0.3).abs() < 0.03, "{x}, {y}");
    }
}
