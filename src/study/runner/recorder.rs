//! What the runner needs of whatever watches a run.

use crate::fault::Result;
use crate::model::RailNet;
use crate::net::Time;
use crate::sim::{self, End, Observer, Outcome};
use crate::study::disruption::Course;

pub(in crate::study) trait Recorder: Observer {
    /// Gets ready for the next run, and says when that ends at the latest.
    fn begin(&mut self) -> Time;

    fn finish(&mut self, _run: &sim::Runner, _outcome: &Outcome) {}
}

/// Does one run, and keeps its course too if that is wanted.
pub(in crate::study) fn record(
    state: &mut sim::Runner,
    recorder: &mut impl Recorder,
    course: Option<(&RailNet, &mut Course)>,
    seed: u64,
    run: u64,
) -> Result<End> {
    let until = Some(recorder.begin());
    let outcome = match course {
        Some((built, course)) => state.run(seed, run, until, &mut course.beside(built, recorder))?,
        None => state.run(seed, run, until, recorder)?,
    };
    recorder.finish(state, &outcome);
    Ok(outcome.end)
}
