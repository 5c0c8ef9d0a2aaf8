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
            causes.extend(solve_distribution(&solver, times, row));
        }
        causes
    }
}

fn solve_distribution(solver: &Solver, times: &[f64], row: &mut RowTally) -> Vec<Cause> {
    let lacking = |what: &str, reason: String| Cause::NoExactTail { what: what.to_owned(), reason };
    let work = if times.is_empty() { WORK_FOR_PERCENTILES } else { MOST_WORK };
    let mut survival = match solver.survival(row.exact, work) {
        Ok(survival) => survival,
        Err(error) => return vec![lacking("percentiles or chances", error.to_string())],
    };
    let mut causes = Vec::new();
    for (what, share, exact) in
        [("percentiles", 0.5, &mut row.exact_p50), ("95th percentile", 0.95, &mut row.exact_p95)]
    {
        match survival.quantile(share) {
            Ok(time) => *exact = time,
            Err(error) => {
                causes.push(lacking(what, error.to_string()));
                break;
            }
        }
    }
    for &time in times {
        let reason = match survival.exceeds(time) {
            Ok(probability) if probability >= SMALLEST_PROBABILITY => {
                row.exact_over.push(probability);
                continue;
            }
            Ok(_) => format!("it is below {SMALLEST_PROBABILITY:e}"),
            Err(error) => error.to_string(),
        };
        causes.push(lacking(&format!("chance of over {} or any longer time", Time(time)), reason));
        break;
    }
    causes
}
