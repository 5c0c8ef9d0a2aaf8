//! A timetable with no chance in it: when each move may be made, what conflicts, and in which order trains go.

mod day;
mod encounters;
mod fit;
mod instant;
mod load;
mod meets;
mod order;
mod problems;
pub(crate) mod schedule;
#[cfg(test)]
mod tests;
mod timing;
mod tracks;
mod windows;

pub(crate) use fit::{Clash, Fit, RowTimes, Trouble};
pub(crate) use load::Load;
pub(crate) use meets::{Meet, Passing};
pub(crate) use order::{Order, Queued, Sequence};
pub use problems::Kind;
pub(crate) use problems::{MOST_PROBLEMS, Problem};
pub(crate) use tracks::{TrackId, Tracks};
pub(crate) use windows::Windows;

use crate::movement::Program;
use crate::rail::{Layout, PerRoute};

/// Whether a timetable fits its line. Give it a layout with its neighbours, so that it sees across midnight.
#[derive(Debug, Clone)]
pub(crate) struct Check {
    /// In order of time.
    pub problems: Vec<Problem>,
    pub meets: Vec<Meet>,
    /// Each train's stations in turn.
    pub passings: PerRoute<Vec<Passing>>,
}

impl Check {
    pub fn of(layout: &Layout) -> Self {
        let mut day = day::Day::new(layout);
        let problems = day.problems_of_today();
        day.settle_times(|_, _| {});
        let mut meets = day.meets();
        meets.retain(|meet| layout.counts_today([meet.train, meet.other]));
        Self { problems, meets, passings: layout.routes.keys().map(|route| day.passings(route)).collect() }
    }
}

pub(crate) fn problems(layout: &Layout) -> Vec<Problem> {
    day::Day::new(layout).problems_of_today()
}

/// The positions of the closures that are in force at no time at which a train may be in their section.
pub(crate) fn idle_closures(layout: &Layout) -> Vec<usize> {
    let (scenario, windows) = (&layout.scenario, Windows::new(&Program::of(layout)));
    let touches_a_train = |closure: &crate::rail::Closure| {
        let times = scenario.times_of(closure);
        let own = layout
            .resources
            .iter()
            .filter(|resource| scenario.sections[resource.section].name == closure.section);
        own.flat_map(|resource| &resource.stages).any(|stage| {
            let (enters, leaves) = (windows.enters[*stage], windows.leaves[*stage]);
            times.next(enters.earliest).is_some_and(|(start, _)| start <= leaves.latest)
        })
    };
    (0..scenario.closures.len()).filter(|index| !touches_a_train(&scenario.closures[*index])).collect()
}
