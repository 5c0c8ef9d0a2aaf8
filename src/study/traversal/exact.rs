//! One row's exact values.

use super::Case;
use super::tally::RowTally;
use crate::analysis::{MOST_WORK, SMALLEST_PROBABILITY, Solver, time_to_stop};
use crate::net::Time;
use crate::study::warning::Cause;

/// They come unasked, and so may not take as long.
const WORK_FOR_PERCENTILES: f64 = MOST_WORK / 5.0;

impl Case {
    /// Fills in those that can be had, and says why others cannot.
    pub(super) fn solve(&self, times: &[f64], row: &mut RowTally) -> Vec<Cause> {
        let none = |error: crate::Error| Cause::NoExactValue(error.to_string().into());
        let solver = match Solver::new(&self.built.net, &self.stop) {
            Ok(solver) => solver,
            Err(error) => return vec![none(error)],
        };
        let mut causes = Vec::new();
        let mut minutes = |time: crate::Result<Time>| {
            time.map_err(|error| causes.push(none(error))).ok().map(Time::as_minutes)
        };
        row.exact = minutes(solver.time_to_stop());
        if let Some((net, stop)) = self.until_last.as_ref().filter(|_| row.exact.is_some()) {
            row.exact_last_through = minutes(time_to_stop(net, stop));
        }
        if row.exact.is_some() || !times.is_empty() {
            causes.extend(solve_distribution(&solver, times, row).err());
        }
        causes
    }
}

fn solve_distribution(solver: &Solver, times: &[f64], row: &mut RowTally) -> Result<(), Cause> {
    let lacking =
        |what: String| move |error: crate::Error| Cause::NoExactTail { what, reason: error.to_string() };
    let percentiles = || lacking("percentiles".to_owned());
    let work = if times.is_empty() { WORK_FOR_PERCENTILES } else { MOST_WORK };
    let mut survival = solver.survival(row.exact, work).map_err(percentiles())?;
    let mut quantiles = || {
        row.exact_p50 = survival.quantile(0.5)?;
        row.exact_p95 = survival.quantile(0.95)?;
        Ok(())
    };
    let quantiles = quantiles().map_err(percentiles());
    for &time in times {
        let lacking = lacking(format!("chance of over {} or any longer time", Time(time)));
        match survival.exceeds(time) {
            Ok(probability) if probability >= SMALLEST_PROBABILITY => row.exact_over.push(probability),
            Ok(_) => {
                return Err(lacking(crate::Error::TooLarge(format!("it is below {SMALLEST_PROBABILITY:e}"))));
            }
            Err(error) => return Err(lacking(error)),
        }
    }
    quantiles
}
