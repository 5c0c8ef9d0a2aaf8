//! What the search starts from: the table, less what no times could honour.

use super::Schedule;
use crate::fault::Result;
use crate::net::Time;
use crate::rail::{Layout, Train};
use crate::words::one_of_such;

impl Schedule {
    /// With a note on each change that the user might not expect.
    pub(super) fn wishes(&self, given: &Layout) -> Result<(Layout, Vec<String>)> {
        let (mut scenario, mut too_fast) = (given.scenario.with_stated_period(), Vec::new());
        let routes = Vec::from_iter(given.trains().map(|(route, _)| route));
        scenario.change_trains(|index, train| {
            let is_new = !train.is_timed || self.is_added(&train.name);
            for (row, leg) in given.routes[routes[index]].legs.iter().enumerate() {
                if given.is_too_fast_for_the_line(routes[index], row) {
                    let [from, to] = [&train.calls[row], &train.calls[row + 1]];
                    let (name, minutes) = (&train.name, Time(from.minutes_to(to)));
                    too_fast.push(format!(
                        "train \"{name}\" has {minutes} from {} to {}, so it gets the line's {}",
                        from.station,
                        to.station,
                        Time(leg.by_line)
                    ));
                    train.calls[row].run = Some(Time(leg.by_line));
                } else if is_new {
                    train.calls[row].run = Some(Time(leg.needed));
                }
            }
            if is_new {
                round_times(train, self.round.as_minutes());
            }
        });
        let others = one_of_such(too_fast.len(), "legs");
        let note =
            too_fast.first().map(|first| format!("{first}{others}; if it really is so quick, give it a run"));
        Ok((given.changed_to(&scenario.with_stock_within_windows())?, Vec::from_iter(note)))
    }
}

/// An added train's times are all new, and so are those that were worked out from the line.
fn round_times(train: &mut Train, round: f64) {
    let up = |minutes: f64| Time((60.0 * (minutes / round - 1e-6).ceil() * round).round() / 60.0);
    let (is_timed, mut later) = (train.is_timed, 0.0);
    for (row, call) in train.calls.iter_mut().enumerate() {
        call.dwell = Some(call.needed_dwell());
        if row == 0 && !is_timed {
            let dwell = up(call.departure.as_minutes() - call.arrival.as_minutes());
            later = up(call.departure.as_minutes()).as_minutes() - call.departure.as_minutes();
            call.departure = up(call.departure.as_minutes());
            call.arrival = Time((call.departure.as_minutes() - dwell.as_minutes()).max(0.0));
            continue;
        }
        for time in [&mut call.arrival, &mut call.departure] {
            let rounded = up(time.as_minutes() + later);
            // Times from the line have no slack, so the rest move with them.
            later = if is_timed { 0.0 } else { rounded.as_minutes() - time.as_minutes() };
            *time = rounded;
        }
    }
}
