//! The minutes for which trains need each one-train track, in whatever order they come.

use super::Tracks;
use crate::movement::Separation;
use crate::net::Time;
use crate::rail::{DAY, Layout, PerResource, RouteId, Series, Stretches};

#[derive(Debug, Clone)]
pub(crate) struct Load {
    /// The stretch that the track is part of, or its section where that has more tracks.
    pub place: String,
    /// The minutes that the trains need of every so many. It is the least that any timetable could do with.
    pub needs: f64,
    pub has: f64,
}

impl Load {
    pub fn share(&self) -> f64 {
        self.needs / self.has
    }

    /// The share of its time that the track lacks.
    pub fn excess(&self) -> f64 {
        if self.share() > 1.0 + 1e-9 { self.share() - 1.0 } else { 0.0 }
    }

    pub fn fullest(loads: Vec<Self>) -> Option<Self> {
        loads.into_iter().rev().max_by(|a, b| a.share().total_cmp(&b.share()))
    }

    /// Of each track, in a day of all the trains.
    pub fn of_day(layout: &Layout, buffer: Time) -> Vec<Self> {
        let trains = Vec::from_iter(layout.trains().map(|(route, _)| (route, 1.0)));
        Scale::new(layout, buffer).loads(&trains, DAY).into_iter().flatten().collect()
    }

    /// Of each track at its fullest, under the repeating trains that run at one time.
    pub fn of_repeats(layout: &Layout, buffer: Time) -> Vec<Self> {
        let (scale, all) = (Scale::new(layout, buffer), layout.scenario.series());
        let start = |series: &Series, run: usize| series.runs[run].first().departure.as_minutes();
        let mut fullest: Vec<Option<Self>> = vec![None; scale.tracks.count];
        for time in crate::words::distinct(all.iter().map(|series| start(series, 0))) {
            let is_running = |series: &&Series| {
                (start(series, 0)..start(series, series.runs.len() - 1) + series.every.as_minutes())
                    .contains(&time)
            };
            let running = || all.iter().filter(is_running);
            let period = running().map(|series| series.every.as_minutes()).fold(0.0, f64::max);
            let route = |series: &Series| RouteId::from(layout.scenario.services.len() + series.first);
            let trains =
                Vec::from_iter(running().map(|series| (route(series), period / series.every.as_minutes())));
            for (known, load) in fullest.iter_mut().zip(scale.loads(&trains, period)) {
                *known = Self::fullest(known.take().into_iter().chain(load).collect());
            }
        }
        fullest.into_iter().flatten().collect()
    }
}

struct Scale<'a> {
    layout: &'a Layout,
    tracks: Tracks,
    stretches: Stretches,
    buffer: f64,
}

impl<'a> Scale<'a> {
    fn new(layout: &'a Layout, buffer: Time) -> Self {
        Self {
            layout,
            tracks: Tracks::new(layout),
            stretches: Stretches::new(layout),
            buffer: buffer.as_minutes(),
        }
    }

    /// Per track, if it is used. Each train comes with how often it runs in the period.
    ///
    /// Each part of a track is taken by every train in turn. Where trains come both ways, it also stands empty
    /// while one of each direction runs over the rest of the track.
    fn loads(&self, trains: &[(RouteId, f64)], period: f64) -> Vec<Option<Load>> {
        let (layout, separation) = (self.layout, Separation::of(&self.layout.scenario));
        let mut parts = PerResource::from(vec![(0.0, [f64::INFINITY; 2]); layout.resources.len()]);
        for &(route, times) in trains {
            for transit in layout.transits(route, |stage| self.tracks.of[stage.resource]) {
                let whole: f64 = transit.iter().map(|stage| stage.minutes).sum();
                for stage in transit.iter().filter(|stage| !layout.is_bypassed[stage.section]) {
                    let (taken, on_the_rest) = &mut parts[stage.resource];
                    *taken += times * (separation.blocking_time(stage.minutes) + self.buffer);
                    let least = &mut on_the_rest[stage.heading as usize];
                    *least = least.min(whole - stage.minutes);
                }
            }
        }
        let mut loads: Vec<Option<Load>> = vec![None; self.tracks.count];
        for (resource, (taken, [down, up])) in parts.iter_enumerated() {
            let Some(track) = self.tracks.of[resource] else { continue };
            let needs = taken + Some(down + up).filter(|minutes| minutes.is_finite()).unwrap_or(0.0);
            if needs > loads[track.index()].as_ref().map_or(0.0, |load| load.needs) {
                let section = layout.resources[resource].section;
                let stretch = self.stretches.of[section].map(|stretch| &self.stretches.names[stretch]);
                let place = stretch.unwrap_or(&layout.scenario.sections[section].name).clone();
                loads[track.index()] = Some(Load { place, needs, has: period });
            }
        }
        loads
    }
}
