//! Where a table names days of running, the days around the chosen one need not be copies of it.

use super::stop_table::StopTable;
use crate::format::tables::days::DayChoice;
use crate::format::{Day, Source};
use crate::rail::{DAY, Scenario, TimetablePeriod};
use crate::words::count;

/// A train's name, and when it starts and ends.
type Run = (String, f64, f64);

/// As the tables write their times. A day that cannot be read has none.
fn runs_on(day: Day, tables: &[&Source], line: &Scenario) -> Vec<Run> {
    let mut runs = Vec::new();
    for source in tables {
        let day = DayChoice::new(Some(day));
        let Ok((table, given)) = StopTable::read(source, &line.sections, day, &mut Vec::new()) else {
            continue;
        };
        let timed = line.with_wishes(given.trains.to_vec());
        for train in timed.as_ref().map_or(&given.trains[..], Scenario::trains) {
            let [start, end] = [train.first().arrival, train.last().departure]
                .map(|time| time.as_minutes() + table.origin.minutes);
            runs.push((train.name.clone(), start, end));
        }
    }
    runs
}

/// Keeps the day from repeating if it would then meet trains that do not run. Returns a warning of those that do run
/// into it and are left out.
pub(super) fn settle_period(scenario: &mut Scenario, tables: &[&Source], day: Day) -> Option<String> {
    if scenario.timetable_period.is_some() || scenario.period_of_timetable() == TimetablePeriod::Once {
        return None;
    }
    let (today, separation) = (runs_on(day, tables, scenario), scenario.separation.as_minutes());
    let first = today.iter().map(|(_, start, _)| start - separation).reduce(f64::min)?;
    let last = today.iter().map(|(_, _, end)| end + separation).reduce(f64::max)?;
    let (mut real, mut invents_a_train) = (Vec::new(), false);
    for later in [-1, 1] {
        let (other_day, shift) = (day.later_by(later), f64::from(later) * DAY);
        let overlaps = |(_, start, end): &Run| end + shift >= first && start + shift <= last;
        let runs = runs_on(other_day, tables, scenario);
        invents_a_train |= today.iter().any(|run| overlaps(run) && !runs.contains(run));
        real.extend(runs.into_iter().filter(overlaps).map(|run| (other_day, run)));
    }
    if invents_a_train {
        scenario.timetable_period = Some(TimetablePeriod::Once);
    }
    real.retain(|(_, run)| invents_a_train || !today.contains(run));
    let (other_day, (name, ..)) = real.first()?;
    Some(format!(
        "{}: this leaves out {} of the days around {day} that its own may meet, such as \"{name}\" of {other_day}; to have them, write the days out with dates",
        tables[0].input.file,
        count(real.len(), "train")
    ))
}
