//! The random times of a timetabled day.
//!
//! Each clock draws from the stream that its transition has in the net, so that a seed gives the same day on either
//! engine and `trace` can repeat it. A stream goes by the transition's position, or by its name where railways are compared.

use super::outages::Occurs;
use super::prefetch::prefetch_stage;
use super::program::{Program, StageRule};
use super::roles::Times;
use super::state::TrainId;
use crate::net::{Clock, Distribution, Disturbance, Family, Sampler};
use crate::rail::{PerRoute, PerStage, StageId};
use crate::sim::{Key, SmallStream};
use crate::words::fingerprint;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Streams {
    ByPosition,
    ByName,
}

/// The clock of a stage that takes time.
struct StageClock {
    stage: StageId,
    minutes: f64,
    stream: u64,
    /// Its position among the samplers.
    sampler: u32,
}

/// The clocks of a program that has no services.
pub(crate) struct Clocks {
    starts: PerRoute<u64>,
    stages: Vec<StageClock>,
    samplers: Vec<Sampler>,
    /// Per clock of a stage. It is empty on a day with no incidents.
    incidents: Vec<Option<Disturbance>>,
    /// Per cause, the streams of its start and of its end.
    outages: Vec<[u64; 2]>,
}

impl Clocks {
    pub fn new(program: &Program, streams: Streams) -> Self {
        let (layout, mut position) = (&*program.layout, 0);
        let mut next_stream = |skipped: usize, name: &dyn Fn() -> String| {
            position += skipped as u64 + 1;
            if streams == Streams::ByName { fingerprint(&name()) } else { position }
        };
        let (starts, stages, samplers, incidents, outages) = Default::default();
        let mut clocks = Self { starts, stages, samplers, incidents, outages };
        for route in &layout.routes {
            clocks.starts.push(next_stream(0, &|| format!("{}: arrive", route.service.name)));
        }
        let mut of_sections = Vec::new();
        for (index, section) in layout.scenario.sections.iter().enumerate() {
            let sampler = layout.distribution_in(index).divided(section.cells()).sampler();
            // Most sections have the distribution of the one before.
            if clocks.samplers.last() != Some(&sampler) {
                clocks.samplers.push(sampler);
            }
            of_sections.push(clocks.samplers.len() as u32 - 1);
        }
        for stage in program.stages.keys().filter(|stage| program.has_clock(*stage)) {
            let stream = next_stream(0, &|| format!("{}: run", layout.stage_name(stage)));
            let (minutes, sampler) =
                (program.stages[stage].minutes, of_sections[layout.section_index(stage)]);
            if minutes > 0.0 {
                clocks.stages.push(StageClock { stage, minutes, stream, sampler });
                clocks
                    .incidents
                    .extend((layout.scenario.incidents_per_hour > 0.0).then(|| program.incidents_in(stage)));
            }
        }
        let mut skipped = transitions_with_no_chance(program);
        for cause in &program.outages {
            let stream =
                |verb| next_stream(std::mem::take(&mut skipped), &|| format!("{}: {verb}", cause.name));
            clocks.outages.push(cause.outage().verbs().map(stream));
            if matches!(cause.occurs, Occurs::AsPlanned(times) if times.end_of_the_day_before().is_some()) {
                skipped = 2;
            }
        }
        clocks
    }
}

/// Counts the net's transitions between the stages' clocks and the outages, which are for stock, separations and moves.
fn transitions_with_no_chance(program: &Program) -> usize {
    let mut transitions = program.moves.len() + program.returns.len();
    transitions += 2 * program.routes.iter().filter(|route| route.turn_round.is_some()).count();
    for resource in program.layout.resources.iter().filter(|resource| !resource.stages.is_empty()) {
        if program.separation.duration().is_some() {
            transitions += if resource.capacity > 1 { 2 } else { 1 };
        }
    }
    transitions
}

/// The times of one run. They are drawn beforehand, which is quicker than one at a time.
pub(crate) struct Draws<'a> {
    program: &'a Program,
    clocks: &'a Clocks,
    minutes: PerStage<f64>,
    outages: Vec<[SmallStream; 2]>,
}

impl<'a> Draws<'a> {
    pub fn new(program: &'a Program, clocks: &'a Clocks) -> Self {
        let minutes = vec![0.0; program.stages.len()].into();
        Self { program, clocks, minutes, outages: Vec::new() }
    }

    /// Returns each train with when it is due, any late start included.
    pub fn draw(&mut self, seed: u64, run: u64) -> Vec<(TrainId, f64)> {
        let (clocks, key) = (self.clocks, Key::of_run(seed, run));
        // How bad the day is, as a standard normal draw.
        let day = key.day();
        let mut starts = Vec::with_capacity(clocks.starts.len());
        for (route, number) in clocks.starts.iter_enumerated() {
            if let Some((Clock::Due { at, late_share, late_mean }, bad_days)) = self.program.start_of(route) {
                let share = Sampler::Sometimes { share: late_share }.sample(&mut key.small_stream(*number));
                let late = late_mean.as_minutes() * share * bad_days.map_or(1.0, |days| days.factor(day));
                starts.push((TrainId::of(route), late + at.as_minutes()));
            }
        }
        for (position, clock) in clocks.stages.iter().enumerate() {
            let mut stream = key.small_stream(clock.stream);
            let minutes = clock.minutes * clocks.samplers[clock.sampler as usize].sample(&mut stream);
            self.minutes[clock.stage] = match clocks.incidents.get(position) {
                Some(Some(incidents)) => incidents.added_to(minutes, day, &mut stream),
                _ => minutes,
            };
        }
        self.outages.clear();
        for streams in &clocks.outages {
            self.outages.push(streams.map(|number| key.small_stream(number)));
        }
        starts
    }
}

impl Times for Draws<'_> {
    #[inline(always)]
    fn ready_at(&mut self, rule: &StageRule, stage: StageId, now: f64) -> f64 {
        rule.ready_after(now, self.minutes[stage])
    }

    #[inline(always)]
    fn prefetch(&self, stage: StageId) {
        prefetch_stage(&self.minutes, stage);
    }

    fn until_switch(&mut self, cause: usize, is_repair: bool) -> Option<f64> {
        let Occurs::AtRandom { works_for, repair } = self.program.outages[cause].occurs else { return None };
        let (mean, stream) = (if is_repair { repair } else { works_for }, &mut self.outages[cause]);
        let exponential = Distribution::from(Family::Exponential).sampler();
        Some(mean.as_minutes() * exponential.sample(&mut stream[usize::from(is_repair)]))
    }
}
