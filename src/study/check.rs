//! Whether a timetable fits its line, by the names of its trains and sections.

use super::as_planned::{LateTrain, latest_train};
use crate::fault::Result;
use crate::plan::{self, Kind};
use crate::rail::{Dispatch, Layout, RouteId, Scenario};

/// The check of a scenario's timetable. It goes by the scenario's `separation`, `tolerance` and `running`.
///
/// ```
/// use railnet::format::{read_scenario, read_timetable};
/// use railnet::study::Check;
///
/// let line = read_scenario("scenarios/valley/line.csv")?;
/// let mut valley = read_timetable("scenarios/valley/stops.csv", &line)?;
/// assert!(Check::default().run(&valley)?.problems.is_empty());
/// valley.separation = "3 min".parse()?;
/// let checked = Check::default().run(&valley)?;
/// println!("{} is in a problem on {}", checked.problems[0].train, checked.problems[0].section);
/// # Ok::<(), railnet::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Check {}

/// What keeps a timetable from running as it is written, whatever the other trains do.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// What is wrong.
    pub kind: Kind,
    /// The train, or the first of two.
    pub train: String,
    /// The other, if there are two.
    pub other: Option<String>,
    /// Where.
    pub section: String,
    /// When, in minutes from the timetable's first midnight.
    pub time_min: f64,
    /// The minutes that are lacking, unless no time would help.
    pub short_min: Option<f64>,
}

/// A planned crossing or overtaking.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Meet {
    /// The train that arrives first.
    pub train: String,
    /// The other.
    pub other: String,
    /// Where.
    pub station: String,
    /// When both are there.
    pub time_min: f64,
    /// How late either may be before it holds the other.
    pub buffer_min: f64,
    /// Whether both head the same way.
    pub is_overtaking: bool,
}

/// The result of a check.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Checked {
    /// In order of time. Each holds whatever the other trains do.
    pub problems: Vec<Problem>,
    /// Where there is no problem, the day is run in its planned order. This train is then late, by more than the tolerance.
    pub late_as_planned: Option<LateTrain>,
    /// In order of time.
    pub meets: Vec<Meet>,
    /// Where it is not, the usual dispatcher may still share out the tracks otherwise than the plan.
    pub(crate) late_under_give_way: Option<LateTrain>,
    /// With the neighbours of the timetable's trains.
    pub(crate) layout: Layout,
    pub(crate) plan: plan::Check,
}

impl Check {
    /// Checks the timetable.
    pub fn run(&self, scenario: &Scenario) -> crate::Result<Checked> {
        scenario.require_timetable()?;
        Ok(Checked::of(&Layout::new(scenario)?)?)
    }
}

impl Checked {
    /// Whether the timetable runs as written, in its planned order.
    pub(crate) fn passes(&self) -> bool {
        self.problems.is_empty() && self.late_as_planned.is_none()
    }

    pub(crate) fn of(layout: &Layout) -> Result<Self> {
        let layout = layout.with_neighbours()?.into_owned();
        let plan = plan::Check::of(&layout);
        let late_as_planned = match plan.problems.is_empty() {
            true => latest_train(&layout, Dispatch::PlannedOrder)?,
            false => None,
        };
        let late_under_give_way = match plan.problems.is_empty() && late_as_planned.is_none() {
            true => latest_train(&layout, Dispatch::GiveWay)?,
            false => None,
        };
        let train = |route: RouteId| layout.listed_name(route).to_owned();
        let section = |index: usize| layout.scenario.sections[index].name.clone();
        let problem = |found: &plan::Problem| Problem {
            kind: found.kind,
            train: train(found.train),
            other: found.other.map(train),
            section: section(found.section),
            time_min: found.time,
            short_min: found.short,
        };
        let meet = |found: &plan::Meet| Meet {
            train: train(found.train),
            other: train(found.other),
            station: section(found.station),
            time_min: found.time,
            buffer_min: found.buffer,
            is_overtaking: found.is_overtaking,
        };
        Ok(Self {
            problems: plan.problems.iter().map(problem).collect(),
            meets: plan.meets.iter().map(meet).collect(),
            late_as_planned,
            late_under_give_way,
            plan,
            layout,
        })
    }
}
