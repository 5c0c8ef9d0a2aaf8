//! What the punctuality study adds up, with enough about its cases to give the result later.

use rustc_hash::FxHashMap;

pub(crate) use super::journeys::Booked;
use super::journeys::Pairing;
use crate::net::Time;
use crate::rail::Layout;
use crate::runs::Deadlocks;
use crate::stats::{CoarseHistogram, Covariance, Merge, Moments};
use crate::study::Warning;
use crate::study::runner::trains::{Conflict, Held, OTHER_HOLDERS, TrainRecorder};

/// Indices into a case's totals of one run.
pub(super) mod total {
    /// The trains that reached their last station.
    pub const ARRIVED: usize = 0;
    pub const ON_TIME: usize = 1;
    pub const DELAY: usize = 2;
    /// The rows of the stop table from which trains departed.
    pub const ROWS: usize = 3;
    pub const WEIGHTED_DELAY: usize = 4;
    pub const COUNT: usize = 5;
}

/// Minutes in whole millionths, whose sum does not depend on its order.
#[derive(Clone, Copy, Default)]
pub(crate) struct Minutes {
    pub millionths: u128,
}

#[inline]
fn millionths(minutes: f64) -> u64 {
    (minutes * 1e6 + 0.5) as i64 as u64
}

impl Minutes {
    fn add(&mut self, minutes: f64) {
        self.millionths += u128::from(millionths(minutes));
    }

    pub fn per(self, count: u64) -> f64 {
        self.millionths as f64 / 1e6 / count as f64
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Case {
    /// What sets it apart from the others: "B = 20", or "give-way, no limit".
    pub label: String,
    pub limit: Option<u32>,
    pub dispatch: String,
    /// Where several are compared, the name of its scenario, and that one's trains if it is not the first.
    pub scenario: String,
    pub roster: Option<Roster>,
}

/// The names that a case's sums go by.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Roster {
    /// Each name, and the train's delay if it ran alone at its mean times.
    pub trains: Vec<(String, f64)>,
    /// Each train's timetabled journey.
    pub booked: Vec<Booked>,
    /// The services, the trains, and then whatever else can hold a train.
    pub holders: Vec<String>,
    pub sections: Vec<String>,
    /// The positions of the stations among the sections, left to right.
    pub stations: Vec<u32>,
}

#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub cases: Vec<Case>,
    pub roster: Roster,
    pub lateness: Time,
    /// False in parts from before conflicts had their late minutes.
    pub has_late_minutes: bool,
    pub is_as_planned: bool,
    pub warnings: Vec<Warning>,
}

impl Plan {
    pub(super) fn pairing_of(&self, case: usize) -> Pairing<'_> {
        Pairing::new(self.roster_of(case), &self.roster)
    }

    pub(super) fn roster_of(&self, case: usize) -> &Roster {
        self.cases[case].roster.as_ref().unwrap_or(&self.roster)
    }
}

impl Roster {
    pub(super) fn of(layout: &Layout) -> Self {
        let mut trains = Vec::new();
        for (route, train) in layout.own_trains() {
            let arrival = layout.unhindered(route).last().map_or(0.0, |(_, arrival, _)| arrival);
            trains.push((train.name.clone(), (arrival - train.last().arrival.as_minutes()).max(0.0)));
        }
        let names = layout.routes.keys().map(|route| layout.listed_name(route));
        let sections = &layout.scenario.sections;
        Self {
            trains,
            booked: layout
                .own_trains()
                .map(|(_, train)| Booked::of(train, layout.scenario.clock_ahead()))
                .collect(),
            holders: names.chain(OTHER_HOLDERS).map(str::to_owned).collect(),
            sections: sections.iter().map(|section| section.name.clone()).collect(),
            stations: layout
                .order
                .iter()
                .filter(|index| sections[**index].is_station())
                .map(|index| *index as u32)
                .collect(),
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct TrainSums {
    pub delay: Moments,
    /// None in parts from before delays were split.
    pub knock_on: Option<Minutes>,
    pub histogram: CoarseHistogram,
    pub on_time: u64,
    pub held: Minutes,
}

#[derive(Clone, Default)]
pub(crate) struct StationSums {
    /// The calls and their delay, heading down and heading up.
    pub down: (u64, Minutes),
    pub up: (u64, Minutes),
    pub on_time: u64,
    pub held: Minutes,
}

#[derive(Clone, Default)]
pub(crate) struct CaseSums {
    pub trains: Vec<TrainSums>,
    /// Per section.
    pub stations: Vec<StationSums>,
    /// In rising order, each with the runs in which it happened and the time that it took.
    pub conflicts: Vec<(Conflict, (u64, Minutes))>,
    /// The part of that time which made the train late.
    pub late: Vec<(Conflict, Minutes)>,
    pub deadlocks: Deadlocks,
    /// Of pairs of runs with the closures and failures and without, if there are any.
    pub disruption: Covariance,
    /// Of its trains' journeys, alone and beside the first case's.
    pub journeys: Covariance,
    /// The runs that were given up with trains still to run, though none was deadlocked.
    pub unfinished: u64,
    /// The total delay and the run. Of equals the earlier run counts.
    pub worst: Option<(f64, u64)>,
}

#[derive(Clone, Default)]
pub(crate) struct Sums {
    pub cases: Vec<CaseSums>,
    /// The totals of each case in turn.
    pub totals: Covariance,
}

#[derive(Clone)]
pub(crate) struct PunctualityTally {
    pub plan: Plan,
    pub sums: Sums,
}

/// The conflicts of a block of runs, in a form that is quick to add to.
#[derive(Default)]
pub(super) struct ConflictSums(FxHashMap<Conflict, ConflictSum>);

#[derive(Default)]
struct ConflictSum {
    runs: u64,
    /// In millionths of a minute, of the runs before the last in which it happened.
    held: u64,
    late: u64,
    last_run: u64,
    /// The minutes held and late in that run.
    in_last_run: [f64; 2],
}

impl ConflictSum {
    #[inline]
    fn end_run(&mut self) {
        let [held, late] = std::mem::take(&mut self.in_last_run);
        self.held = self.held.saturating_add(millionths(held));
        self.late = self.late.saturating_add(millionths(late));
    }
}

impl ConflictSums {
    pub fn add_run(&mut self, run: u64, waits: &[Held]) {
        for wait in waits {
            let sum = self.0.entry(wait.conflict).or_default();
            if sum.runs == 0 || sum.last_run != run {
                sum.end_run();
                (sum.runs, sum.last_run) = (sum.runs + 1, run);
            }
            sum.in_last_run[0] += wait.minutes;
            sum.in_last_run[1] += wait.late;
        }
    }
}

impl CaseSums {
    /// Returns the run's totals.
    pub(super) fn add_run(&mut self, run: u64, recorder: &TrainRecorder) -> [f64; total::COUNT] {
        /// Telling shorter delays apart would only widen the histogram.
        const SHORTEST_DELAY: f64 = 0.01;
        let mut totals = [0.0; total::COUNT];
        totals[total::ROWS] = recorder.rows as f64;
        totals[total::WEIGHTED_DELAY] = recorder.weighted_delay;
        self.trains.resize_with(recorder.trains.len(), TrainSums::default);
        for (sums, day) in self.trains.iter_mut().zip(&recorder.trains) {
            sums.held.add(day.held);
            let Some(delay) = day.delay else { continue };
            sums.delay.add(delay);
            sums.knock_on.get_or_insert_default().add(day.knock_on);
            sums.histogram.add(if delay < SHORTEST_DELAY { 0.0 } else { delay });
            sums.on_time += u64::from(recorder.is_on_time(delay));
            totals[total::ARRIVED] += 1.0;
            totals[total::ON_TIME] += f64::from(recorder.is_on_time(delay));
            totals[total::DELAY] += delay;
        }
        self.stations.resize_with(recorder.stations.len(), StationSums::default);
        for (sums, day) in self.stations.iter_mut().zip(&recorder.stations) {
            for (heading, (calls, delay)) in [&mut sums.down, &mut sums.up].into_iter().enumerate() {
                *calls += day.calls[heading];
                delay.add(day.delay[heading]);
            }
            sums.on_time += day.on_time;
            sums.held.add(day.held);
        }
        self.note_bad(totals[total::DELAY], run);
        totals
    }

    pub(super) fn take_conflicts(&mut self, sums: ConflictSums) {
        let mut sums = Vec::from_iter(sums.0);
        sums.sort_unstable_by_key(|(conflict, _)| *conflict);
        for (conflict, mut sum) in sums {
            sum.end_run();
            self.conflicts.push((conflict, (sum.runs, Minutes { millionths: sum.held.into() })));
            if sum.late > 0 {
                self.late.push((conflict, Minutes { millionths: sum.late.into() }));
            }
        }
    }

    fn note_bad(&mut self, delay: f64, run: u64) {
        if self.worst.is_none_or(|(longest, its_run)| delay > longest || delay == longest && run < its_run) {
            self.worst = Some((delay, run));
        }
    }
}

impl Merge for Minutes {
    fn merge(&mut self, other: &Self) {
        self.millionths += other.millionths;
    }
}

impl Merge for TrainSums {
    fn merge(&mut self, other: &Self) {
        self.delay.merge(&other.delay);
        if let Some(theirs) = &other.knock_on {
            self.knock_on.get_or_insert_default().merge(theirs);
        }
        self.histogram.merge(&other.histogram);
        self.on_time += other.on_time;
        self.held.merge(&other.held);
    }
}

impl Merge for StationSums {
    fn merge(&mut self, other: &Self) {
        self.down.merge(&other.down);
        self.up.merge(&other.up);
        self.on_time += other.on_time;
        self.held.merge(&other.held);
    }
}

/// Both lists are in rising order, and so is the result.
fn merge_by_conflict<Sum: Merge + Copy>(mine: &mut Vec<(Conflict, Sum)>, theirs: &[(Conflict, Sum)]) {
    mine.extend_from_slice(theirs);
    // This sort finds the two runs, and merges them in one pass.
    mine.sort_by_key(|(conflict, _)| *conflict);
    mine.dedup_by(|(conflict, sum), (earlier, total)| {
        if conflict == earlier {
            total.merge(sum);
        }
        conflict == earlier
    });
}

impl Merge for CaseSums {
    fn merge(&mut self, other: &Self) {
        self.trains.merge(&other.trains);
        self.stations.merge(&other.stations);
        merge_by_conflict(&mut self.conflicts, &other.conflicts);
        merge_by_conflict(&mut self.late, &other.late);
        self.deadlocks.merge(&other.deadlocks);
        self.disruption.merge(&other.disruption);
        self.journeys.merge(&other.journeys);
        self.unfinished += other.unfinished;
        if let Some((delay, run)) = other.worst {
            self.note_bad(delay, run);
        }
    }
}

impl Merge for Sums {
    fn merge(&mut self, other: &Self) {
        self.cases.merge(&other.cases);
        self.totals.merge(&other.totals);
    }
}
