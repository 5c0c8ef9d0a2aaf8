//! Runs the days of a timetable. One with no services runs from its program, and any other on its net.

use std::sync::Arc;

use super::trains::{TimingPoints, TrainRecorder};
use crate::fault::Result;
use crate::model::{DayEngine, DayRunner, Purpose, RailNet, Railway};
use crate::movement::{Made, MoveId, Program, Streams, TrainId, Witness};
use crate::net::Time;
use crate::rail::{Event, Layout};
use crate::sim::{self, End, Firing, Observer, Path, Simulator};
use crate::study::disruption::Course;

/// A railway with a timetable, under one limit.
pub(crate) struct TimetableCase {
    pub layout: Arc<Layout>,
    pub limit: u32,
    railway: Arc<Railway>,
    streams: Streams,
    pub(in crate::study) basis: Basis,
    /// The same case with no closure or failure, if it has any.
    pub(in crate::study) undisrupted: Option<Box<Self>>,
}

pub(in crate::study) enum Basis {
    Program(Box<DayEngine>),
    Net(Box<RailNet>),
}

impl TimetableCase {
    pub(in crate::study) fn new(railway: Arc<Railway>, limit: u32, streams: Streams) -> Result<Self> {
        let layout = railway.layout.clone();
        let basis = match layout.scenario.services.is_empty() {
            true => Basis::Program(Box::new(railway.day(limit, streams)?)),
            false => Basis::Net(Box::new(net_of(&railway, limit, streams)?)),
        };
        let twin =
            layout.scenario.is_disrupted().then(|| Self::new(railway.undisrupted().into(), limit, streams));
        Ok(Self { layout, limit, railway, streams, basis, undisrupted: twin.transpose()?.map(Box::new) })
    }

    /// The net on which a seed gives the same days.
    pub(in crate::study) fn into_net(self) -> Result<RailNet> {
        match self.basis {
            Basis::Program(_) => net_of(&self.railway, self.limit, self.streams),
            Basis::Net(built) => Ok(*built),
        }
    }

    fn program(&self) -> &Program {
        match &self.basis {
            Basis::Program(engine) => &engine.program,
            Basis::Net(built) => &built.program,
        }
    }
}

fn net_of(railway: &Railway, limit: u32, streams: Streams) -> Result<RailNet> {
    let mut built = railway.net(limit, &Purpose::Traffic)?;
    if streams == Streams::ByName {
        built.net.name_streams();
    }
    Ok(built)
}

/// A case that is ready to run. Threads share it, each with its own [`Player`].
pub(in crate::study) struct ReadyCase<'a> {
    case: &'a TimetableCase,
    simulator: Option<Simulator<'a>>,
    points: TimingPoints,
    time_limit: Time,
}

impl<'a> ReadyCase<'a> {
    pub fn new(case: &'a TimetableCase, time_limit: Time) -> Result<Self> {
        let simulator = match &case.basis {
            Basis::Program(_) => None,
            Basis::Net(built) => {
                Some(Simulator::on_path(&built.net, built.at_end_of_timetable(), Path::Events)?)
            }
        };
        Ok(Self { case, simulator, points: TimingPoints::new(case.program()), time_limit })
    }

    pub fn player(&self, lateness: Time, keeps_course: bool) -> Player<'_> {
        let case = self.case;
        let runner = match (&case.basis, &self.simulator) {
            (Basis::Program(engine), _) => Runner::Program(Box::new(engine.runner())),
            (Basis::Net(built), Some(simulator)) => Runner::Net(built, simulator.runner()),
            (Basis::Net(_), None) => unreachable!("a net has its simulator"),
        };
        Player {
            runner,
            time_limit: self.time_limit,
            recorder: TrainRecorder::new(case.program(), case.limit, &self.points, lateness.as_minutes()),
            course: keeps_course.then(|| Course::new(case.layout.clone())),
        }
    }
}

enum Runner<'a> {
    Program(Box<DayRunner<'a>>),
    Net(&'a RailNet, sim::Runner<'a>),
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::study) enum DayEnd {
    Finished,
    Deadlocked,
    /// It was given up with trains still to run, though none was deadlocked.
    Unfinished,
}

/// One case's working memory on one thread. After a run it holds what happened in that.
pub(in crate::study) struct Player<'a> {
    runner: Runner<'a>,
    time_limit: Time,
    pub recorder: TrainRecorder<'a>,
    pub course: Option<Course>,
}

impl Player<'_> {
    pub fn play(&mut self, seed: u64, run: u64) -> Result<DayEnd> {
        self.recorder.reset();
        self.course.iter_mut().for_each(Course::clear);
        let mut witness = Both { recorder: &mut self.recorder, course: self.course.as_mut() };
        let (end, is_deadlocked) = match &mut self.runner {
            Runner::Program(runner) => {
                let end = runner.run(seed, run, self.time_limit, &mut witness);
                (end, !runner.stuck(end).is_empty())
            }
            // The services can deadlock among themselves, though every timetabled train gets through.
            Runner::Net(built, runner) => {
                let outcome =
                    runner.run(seed, run, Some(self.time_limit), &mut OnNet::new(built, witness))?;
                (outcome.end, built.is_deadlocked(runner))
            }
        };
        Ok(match end {
            _ if is_deadlocked => DayEnd::Deadlocked,
            End::Stopped => DayEnd::Finished,
            End::Dead | End::OutOfTime => DayEnd::Unfinished,
        })
    }
}

struct Both<'a, 'b> {
    recorder: &'b mut TrainRecorder<'a>,
    course: Option<&'b mut Course>,
}

impl Witness for Both<'_, '_> {
    #[inline(always)]
    fn moved(&mut self, made: Made) {
        self.recorder.moved(made);
        if let Some(course) = &mut self.course {
            course.note(Event::Moves(made.rule.route, made.rule.step), made.now);
        }
    }

    #[inline(always)]
    fn prefetch(&self, id: MoveId) {
        self.recorder.prefetch(id);
    }

    #[inline(always)]
    fn saw(&mut self, event: Event, now: f64) {
        self.recorder.saw(event, now);
    }
}

/// Tells a witness of a net's firings. It knows a service's trains only by their route.
pub(in crate::study) struct OnNet<'a, W> {
    built: &'a RailNet,
    /// Per token, when it last fired.
    since: Vec<f64>,
    pub witness: W,
}

impl<'a, W> OnNet<'a, W> {
    pub fn new(built: &'a RailNet, witness: W) -> Self {
        Self { built, since: Vec::new(), witness }
    }
}

impl<W: Witness> Observer for OnNet<'_, W> {
    #[inline]
    fn fired(&mut self, firing: Firing) {
        let (now, mut ready) = (firing.time.as_minutes(), 0.0);
        if let Some(token) = firing.token {
            self.since.resize(self.since.len().max(token + 1), 0.0);
            ready = std::mem::replace(&mut self.since[token], now);
        }
        match self.built.moves[firing.transition.index()] {
            Some(id) => {
                let rule = &self.built.program.moves[id];
                self.witness.moved(Made { train: TrainId::of(rule.route), id, rule, ready, now });
            }
            None => self.witness.saw(self.built.event(firing.transition), now),
        }
    }
}
