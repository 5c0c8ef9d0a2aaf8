//! Runs a railway's net for the studies of traffic. [`days`] runs timetables.
//!
//! An [`Engine`] is made once for each case, and threads share it. Each thread has a [`Runner`] for it, with the
//! recorder that its study reads. A disrupted railway runs beside its undisrupted twin, on the same random numbers.

pub(super) mod days;
mod recorder;
pub(super) mod services;
pub(super) mod trains;

use days::OnNet;
pub(super) use recorder::{Recorder, record};
use services::ServiceRecorder;
use trains::{TimingPoints, TrainRecorder};

use super::disruption::Course;
use crate::fault::Result;
use crate::model::RailNet;
use crate::movement::Separation;
use crate::net::{Stop, Time};
use crate::rail::{DAY, Demand, Layout};
use crate::sim::{self, End, MOST_TABLE_STATES, Path, Simulator};

/// One case, ready to run.
pub(super) struct Engine<'a> {
    pub built: &'a RailNet,
    pub simulator: Simulator<'a>,
    /// Only a timetable has them.
    points: Option<TimingPoints>,
    undisrupted: Option<Box<Self>>,
}

impl<'a> Engine<'a> {
    pub fn new(built: &'a RailNet) -> Result<Self> {
        let points = built.layout.scenario.timetable.as_ref().map(|_| TimingPoints::new(&built.program));
        let simulator = match points {
            Some(_) => Simulator::on_path(&built.net, built.at_end_of_timetable(), Path::Events)?,
            None => long_run_simulator(built)?,
        };
        let undisrupted = built.undisrupted.as_deref().map(Self::new).transpose()?.map(Box::new);
        Ok(Self { built, simulator, points, undisrupted })
    }

    /// A recorder of its timetable's trains, if it has any.
    pub fn trains(&'a self, lateness: Time) -> Option<OnNet<'a, TrainRecorder<'a>>> {
        let (built, points) = (self.built, self.points.as_ref()?);
        Some(OnNet::new(
            built,
            TrainRecorder::new(&built.program, built.limit, points, lateness.as_minutes()),
        ))
    }

    /// A recorder of its services, which measures for `duration` after the warm-up.
    pub fn services(
        &self,
        deadlines: &'a [Option<f64>],
        warm_up: Time,
        duration: Time,
    ) -> ServiceRecorder<'a> {
        ServiceRecorder::new(self.built, deadlines, warm_up, duration)
    }

    /// `recorder` makes one for this case, and one for any twin.
    pub fn runner<R: Recorder>(&'a self, recorder: &impl Fn(&'a Self) -> R) -> Runner<'a, R> {
        let twin = |calm: &'a Self| Twin {
            runner: calm.runner(recorder),
            course: Course::new(calm.built.layout.clone()),
            disrupted_course: Course::new(self.built.layout.clone()),
        };
        Runner {
            state: self.simulator.runner(),
            built: self.built,
            recorder: recorder(self),
            twin: self.undisrupted.as_deref().map(twin).map(Box::new),
        }
    }
}

/// One case's working memory on one thread. After a run it holds what happened in that.
pub(super) struct Runner<'a, R> {
    built: &'a RailNet,
    pub state: sim::Runner<'a>,
    pub recorder: R,
    pub twin: Option<Box<Twin<'a, R>>>,
}

/// The same case with no closure or failure, and when trains moved in each of the two.
pub(super) struct Twin<'a, R> {
    pub runner: Runner<'a, R>,
    pub course: Course,
    pub disrupted_course: Course,
}

impl<R: Recorder> Runner<'_, R> {
    pub fn run(&mut self, seed: u64, run: u64) -> Result<End> {
        let Some(Twin { runner: calm, course, disrupted_course }) = self.twin.as_deref_mut() else {
            return record(&mut self.state, &mut self.recorder, None, seed, run);
        };
        record(&mut calm.state, &mut calm.recorder, Some((calm.built, course)), seed, run)?;
        record(&mut self.state, &mut self.recorder, Some((self.built, disrupted_course)), seed, run)
    }
}

/// The path that [`Simulator::new`] would end up with, without first trying a table that cannot fit.
fn long_run_simulator(built: &RailNet) -> Result<Simulator<'_>> {
    let has_queue = built.layout.routes.iter().any(|route| route.service.demand != Demand::Endless);
    if has_queue || built.layout.surely_has_more_markings_than(MOST_TABLE_STATES as f64, built.limit) {
        Ok(Simulator::without_table(&built.net, Stop::Dead)?)
    } else {
        Ok(Simulator::reusing(&built.net, Stop::Dead, built.shapes.as_deref())?)
    }
}

/// When to give a run up. Only services can keep a train waiting for ever without a deadlock, and
/// they cost time for as long as the run goes on.
pub(super) fn time_limit(layout: &Layout) -> Time {
    /// Each is so generous that chance never reaches it.
    const MOST_REPAIRS: f64 = 50.0;
    const MOST_TIMES_ONE_BY_ONE: f64 = 20.0;
    const DAYS_BESIDE_SERVICES: f64 = 3.0;
    const DAYS_ALONE: f64 = 30.0;
    let scenario = &layout.scenario;
    let (start, end) = scenario.timetable.as_ref().map_or((0.0, 0.0), |timetable| timetable.span());
    let closed = scenario.closures.iter().map(|closure| closure.to.as_minutes()).fold(0.0, f64::max);
    let repairs: f64 = scenario.sections.iter().map(|section| section.repair.as_minutes()).sum();
    let end = end + closed + MOST_REPAIRS * repairs;
    if !scenario.services.is_empty() {
        return Time(end + (end - start).max(DAYS_BESIDE_SERVICES * DAY));
    }
    let journeys: f64 = layout.routes.iter().map(|route| route.lone_time.as_minutes()).sum();
    let pause = scenario.turnaround.as_minutes() + scenario.late_mean.as_minutes();
    let clearing = Separation::of(scenario).blocking_time(0.0) * layout.stages.len() as f64;
    let one_by_one = journeys + pause * layout.routes.len() as f64 + clearing;
    Time(end + DAYS_ALONE * DAY + MOST_TIMES_ONE_BY_ONE * one_by_one)
}
