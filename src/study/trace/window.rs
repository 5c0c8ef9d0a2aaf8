//! The part of a run that is shown.

use super::paths::{Paths, Waypoint};
use crate::net::Time;

impl Paths {
    pub(super) fn narrow_to(&mut self, start: f64, end: f64) {
        (self.start, self.end) = (start, end);
        self.holds.retain(|held| held.hold.from <= end);
        self.closures.retain(|span| span.from <= end && span.until > start);
        for journey in &mut self.journeys {
            journey.waypoints = clipped(&journey.waypoints, start, end);
        }
    }

    /// Narrows a timetable's run to a window. What is not given is chosen to be readable.
    pub fn focus(&mut self, start: Option<Time>, duration: Option<Time>) {
        let (telling_start, telling_end) = self.telling_window(duration);
        let start = start.map_or(telling_start, Time::as_minutes);
        self.narrow_to(start, start + telling_end - telling_start);
    }

    /// The start and end of as much of a timetable's run as one picture can show: all of it, or the
    /// hours in which trains stand longest.
    fn telling_window(&self, duration: Option<Time>) -> (f64, f64) {
        const MOST_TRAINS_IN_A_DAY: usize = 60;
        let layout = &self.layout;
        let first = (layout.scenario.own_span().0 / 60.0).floor() * 60.0;
        let last = (self.end / 60.0).ceil().max(first / 60.0 + 1.0) * 60.0;
        let fits = last - first <= 1440.0 && self.journeys.len() <= MOST_TRAINS_IN_A_DAY;
        let length = duration.map_or(
            if fits {
                last - first
            } else if self.journeys.len() as f64 > 100.0 * (last - first) / 1440.0 {
                360.0
            } else {
                720.0
            },
            Time::as_minutes,
        );
        let mut held_by_hour = vec![0.0; ((last - first) / 60.0) as usize + 1];
        for pair in self.journeys.iter().flat_map(|journey| journey.waypoints.windows(2)) {
            if pair[0].position == pair[1].position && pair[0].section == pair[1].section {
                let hour = ((pair[0].time - first).max(0.0) / 60.0) as usize;
                held_by_hour[hour] += pair[1].time - pair[0].time;
            }
        }
        let (hours, mut best) = ((length / 60.0).ceil().max(1.0) as usize, (0.0, 0));
        for (hour, window) in held_by_hour[..held_by_hour.len() - 1].windows(hours).enumerate() {
            let held: f64 = window.iter().sum();
            if held > best.0 {
                best = (held, hour);
            }
        }
        let start = first + 60.0 * best.1 as f64;
        (start, if duration.is_some() { start + length } else { last.min(start + length) })
    }
}

fn clipped(waypoints: &[Waypoint], start: f64, end: f64) -> Vec<Waypoint> {
    let mut kept = Vec::new();
    for (index, &here) in waypoints.iter().enumerate() {
        if (start..=end).contains(&here.time) {
            kept.push(here);
        }
        let Some(next) = waypoints.get(index + 1) else { break };
        for time in [start, end].into_iter().filter(|time| here.time < *time && *time < next.time) {
            let share = (time - here.time) / (next.time - here.time);
            kept.push(Waypoint {
                time,
                position: here.position + share * (next.position - here.position),
                ..here
            });
        }
    }
    kept
}
