//! The exact distribution of the time until a net stops.

use super::uniformised::{Poisson, Uniformised};
use crate::Result;

/// The probability of not having stopped, which is worked out for as many steps as the questions need.
pub(crate) struct Survival {
    chain: Uniformised,
    /// The multiplications that it may take.
    work: f64,
    mean: Option<f64>,
    by_steps: Vec<f64>,
    distribution: Vec<f64>,
    spare: Vec<f64>,
    /// Whether more steps would change nothing.
    is_settled: bool,
}

impl Survival {
    pub(super) fn new(chain: Uniformised, mean: Option<f64>, work: f64) -> Self {
        let distribution = chain.start.clone();
        Self { chain, work, mean, by_steps: Vec::new(), distribution, spare: Vec::new(), is_settled: false }
    }

    fn add_step(&mut self) {
        const STEPS_BETWEEN_LOOKS: usize = 256;
        let going = &self.distribution[..self.chain.states.len()];
        let surviving: f64 = going.iter().sum();
        if self.by_steps.len().is_multiple_of(STEPS_BETWEEN_LOOKS) {
            let may_move = going.iter().enumerate().filter(|(state, _)| !self.chain.is_final(*state));
            self.is_settled = may_move.map(|(_, probability)| probability).sum::<f64>() <= 1e-17 * surviving;
        }
        self.by_steps.push(surviving);
        self.chain.step(&mut self.distribution, &mut self.spare);
    }

    /// The probability of taking longer than this.
    pub fn exceeds(&mut self, time: f64) -> Result<f64> {
        /// Later steps only lower the probability, so those cut off count for less than this share of it.
        const CUT: f64 = 1e-16;
        let (steps, most) = (self.chain.rate * time, self.chain.most_steps(self.work));
        let needed = steps + 9.0 * steps.sqrt() + 30.0;
        let may_settle_in_time = self.mean.is_none_or(|mean| 20.0 * self.chain.rate * mean <= most as f64);
        if needed <= most as f64 || may_settle_in_time {
            while !self.is_settled && (self.by_steps.len() as f64) < needed.min(most as f64) {
                self.add_step();
            }
        }
        if !self.is_settled && (self.by_steps.len() as f64) < needed {
            return Err(self.chain.too_stiff(time, self.work));
        }
        let last = self.by_steps[self.by_steps.len() - 1];
        if steps.is_infinite() || Poisson::least(steps) > self.by_steps.len() as f64 {
            return Ok(last);
        }
        let poisson = Poisson::new(steps, CUT);
        let after = |steps: usize| self.by_steps.get(steps).copied().unwrap_or(last);
        let sum: f64 = (poisson.first..poisson.end())
            .zip(&poisson.weights)
            .map(|(steps, weight)| weight * after(steps))
            .sum();
        Ok(sum.min(1.0))
    }

    /// The time by which this share of the runs have stopped. There is none where the mean is unknown or infinite.
    pub fn quantile(&mut self, share: f64) -> Result<Option<f64>> {
        let Some(mean) = self.mean else { return Ok(None) };
        let (mut low, mut high) = (0.0, mean);
        while self.exceeds(high)? > 1.0 - share {
            (low, high) = (high, 1.1 * high);
        }
        while high - low > 1e-11 * mean {
            let middle = low.midpoint(high);
            if self.exceeds(middle)? > 1.0 - share { low = middle } else { high = middle }
        }
        Ok(Some(high))
    }
}
