//! What makes a real train late besides its ordinary times: incidents, and bad days.

use rand::{Rng, RngExt};
use rand_distr::Exp1;

use super::Time;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Disturbance {
    /// The mean number that strike during one delay. Each adds an exponential time.
    pub incidents: f64,
    pub incident_mean: Time,
    /// Of the run's lognormal factor on incidents and late starts.
    pub day_spread: f64,
}

impl Disturbance {
    /// Has a mean of one. `day` is the run's standard normal draw, which all transitions share.
    pub fn factor(&self, day: f64) -> f64 {
        let sigma = (self.day_spread * self.day_spread).ln_1p().sqrt();
        (sigma * (day - sigma / 2.0)).exp()
    }

    /// A delay with the incidents that strike during it. They are drawn gap by gap, so that a higher rate keeps the
    /// incidents of a lower one.
    pub fn added_to(&self, delay: f64, day: f64, rng: &mut impl Rng) -> f64 {
        let (mut passed, mut lost): (f64, f64) = (rng.sample(Exp1), 0.0);
        while passed < self.incidents {
            lost += self.incident_mean.as_minutes() * rng.sample::<f64, _>(Exp1);
            passed += rng.sample::<f64, _>(Exp1);
        }
        if lost > 0.0 { delay + lost * self.factor(day) } else { delay }
    }
}
