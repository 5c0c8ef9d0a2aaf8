//! The random times of a timetabled day.
//!
//! Each clock draws from the stream that its transition has in the net, so that a seed gives the same day on either
//! engine and `trace` can repeat it. A stream goes by the transition's position, or by its name where railways are compared.

use super::outages::Occurs;
use super::prefetch::prefetch;
use super::program::{Program, StageRule};
use super::run::Times;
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

struct StageClock {
    stream: u64,
    /// Its position among the samplers.
    sampler: u32,
    has_incidents: bool,
}

/// Of a program with no services.
pub(crate) struct Clocks {
    starts: PerRoute<u64>,
    stages: PerStage<StageClock>,
    samplers: Vec<Sampler>,
    /// It is empty on a day with no incidents.
    incidents: PerStage<Disturbance>,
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
        for id in program.stages.keys() {
            let stream = match program.has_clock(id) {
                true => next_stream(0, &|| format!("{}: run", layout.stage_name(id))),
                false => 0,
            };
            let (sampler, incidents) = (of_sections[layout.section_index(id)], program.incidents_in(id));
            clocks.stages.push(StageClock { stream, sampler, has_incidents: incidents.is_some() });
            if layout.scenario.incidents_per_hour > 0.0 {
                clocks.incidents.push(incidents.unwrap_or_default());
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

/// Those that stand between the stages' clocks and the outages: of stock, of separations, and the moves.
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

/// The times of one run.
pub(crate) struct Draws<'a> {
    program: &'a Program,
    clocks: &'a Clocks,
    key: Key,
    /// How bad the day is, as a standard normal draw.
    day: f64,
    outages: Vec<[SmallStream; 2]>,
}

impl<'a> Draws<'a> {
    pub fn new(program: &'a Program, clocks: &'a Clocks, seed: u64, run: u64) -> Self {
        let key = Key::of_run(seed, run);
        let outages = clocks.outages.iter().map(|streams| streams.map(|number| key.small_stream(number)));
        Self { program, clocks, key, day: key.day(), outages: outages.collect() }
    }

    /// Each train with when it is due, any late start included.
    pub fn starts(&self) -> Vec<(TrainId, f64)> {
        let mut starts = Vec::with_capacity(self.clocks.starts.len());
        for (route, number) in self.clocks.starts.iter_enumerated() {
            let Some((Clock::Due { at, late_share, late_mean }, bad_days)) = self.program.start_of(route)
            else {
                continue;
            };
            let share = Sampler::Sometimes { share: late_share }.sample(&mut self.key.small_stream(*number));
            let late = late_mean.as_minutes() * share * bad_days.map_or(1.0, |days| days.factor(self.day));
            starts.push((TrainId::of(route), late + at.as_minutes()));
        }
        starts
    }
}

impl Times for Draws<'_> {
    #[inline(always)]
    fn ready_at(&mut self, rule: &StageRule, stage: StageId, now: f64) -> f64 {
        if rule.minutes == 0.0 {
            return rule.ready_at(now);
        }
        let clock = &self.clocks.stages[stage];
        let mut stream = self.key.small_stream(clock.stream);
        let mut minutes = rule.minutes * self.clocks.samplers[clock.sampler as usize].sample(&mut stream);
        if clock.has_incidents {
            minutes = self.clocks.incidents[stage].added_to(minutes, self.day, &mut stream);
        }
        rule.ready_after(now, minutes)
    }

    #[inline(always)]
    fn prefetch(&self, stage: StageId) {
        prefetch(&self.clocks.stages, stage, 3);
    }

    fn until_switch(&mut self, cause: usize, is_repair: bool) -> Option<f64> {
        let Occurs::AtRandom { works_for, repair } = self.program.outages[cause].occurs else { return None };
        let (mean, stream) = (if is_repair { repair } else { works_for }, &mut self.outages[cause]);
        let exponential = Distribution::from(Family::Exponential).sampler();
        Some(mean.as_minutes() * exponential.sample(&mut stream[usize::from(is_repair)]))
    }
}
