//! One linear constraint that keeps every legal marking and cuts off some forbidden ones.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::{Error, Result};

/// Token counts of the places that a constraint may weigh.
pub(super) type Point = Vec<u32>;

/// `weights · point <= bound`, with non-negative weights.
#[derive(Debug, Clone)]
pub(super) struct Cut {
    pub weights: Vec<i64>,
    pub bound: i64,
}

fn load(weights: &[i64], point: &Point) -> i64 {
    weights.iter().zip(point).map(|(weight, tokens)| weight * i64::from(*tokens)).sum()
}

impl Cut {
    pub fn cuts_off(&self, point: &Point) -> bool {
        load(&self.weights, point) > self.bound
    }
}

pub(super) struct Separator<'a> {
    legal: &'a [Point],
    /// Counts entries read and linear programs solved, as a repeatable stand-in for time.
    pub work: u64,
}

impl<'a> Separator<'a> {
    pub fn new(legal: &'a [Point]) -> Self {
        Self { legal, work: 0 }
    }

    /// Real weights that put all `forbidden` points above every legal one, if there are any.
    ///
    /// Few of the legal points matter, so they join the linear program only once they are violated.
    fn real_weights(&mut self, forbidden: &[&Point]) -> Result<Option<Vec<f64>>> {
        const WORK_PER_SOLVE: u64 = 20_000;
        let broke_down = || {
            Error::TooLarge(
                "the linear programs for the monitors broke down numerically; try a smaller case".to_owned(),
            )
        };
        let width = forbidden[0].len();
        let mut program = Problem::new(OptimizationDirection::Minimize);
        let is_used = |place: usize| forbidden.iter().any(|point| point[place] > 0);
        let used: Vec<_> = (0..width)
            .filter(|place| is_used(*place))
            .map(|place| (place, program.add_var(1.0, (0.0, f64::INFINITY))))
            .collect();
        let bound = program.add_var(1.0, (0.0, f64::INFINITY));
        let row = |point: &Point| {
            let terms = used
                .iter()
                .filter(|(place, _)| point[*place] > 0)
                .map(|&(place, weight)| (weight, f64::from(point[place])));
            terms.chain([(bound, -1.0)]).collect::<Vec<_>>()
        };
        for point in forbidden {
            program.add_constraint(row(point), ComparisonOp::Ge, 1.0);
        }
        let mut outcome = program.solve();
        for _ in 0..=self.legal.len() {
            self.work += WORK_PER_SOLVE + (self.legal.len() * used.len()) as u64;
            let solution = match outcome {
                Err(microlp::Error::Infeasible) => return Ok(None),
                outcome => {
                    outcome.ok().and_then(|outcome| outcome.into_solution().ok()).ok_or_else(broke_down)?
                }
            };
            let mut weights = vec![0.0; width];
            for &(place, weight) in &used {
                weights[place] = solution.var_value(weight).max(0.0);
            }
            let load = |point: &Point| {
                used.iter().map(|(place, _)| weights[*place] * f64::from(point[*place])).sum::<f64>()
            };
            match self.legal.iter().map(|point| (load(point), point)).max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((load, point)) if load > solution.var_value(bound) + 1e-6 => {
                    outcome = solution.add_constraint(row(point), ComparisonOp::Le, 0.0)
                }
                _ => return Ok(Some(weights)),
            }
        }
        Err(broke_down())
    }

    /// A cut for all these points at once, in small whole numbers and checked in whole numbers.
    pub fn cut(&mut self, forbidden: &[&Point]) -> Result<Option<Cut>> {
        const LARGEST_SCALE: u32 = 1000;
        let Some(real) = self.real_weights(forbidden)? else { return Ok(None) };
        let rounded = (1..=LARGEST_SCALE).map(|scale| {
            real.iter().map(|weight| (weight * f64::from(scale)).round() as i64).collect::<Vec<_>>()
        });
        for weights in rounded {
            self.work += (self.legal.len() * weights.len()) as u64;
            let bound = self.legal.iter().map(|point| load(&weights, point)).max().unwrap_or(0);
            let cut = Cut { weights, bound };
            if forbidden.iter().all(|point| cut.cuts_off(point)) {
                return Ok(Some(cut));
            }
        }
        Ok(None)
    }
}
