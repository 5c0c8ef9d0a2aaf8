//! Adds track to a sketch until a day's trains run on time.

use std::collections::BTreeMap;

use super::draft::{Draft, MOST_TRACKS, Origin};
use super::link::Link;
use super::peaks::Peak;
use super::sketch::{Place, Role};
use super::stretches::double_stretches;
use crate::fault::Result;
use crate::net::Time;
use crate::plan::{Clash, Fit, RowTimes};
use crate::rail::{Kind, Layout, Provenance, Scenario, Section, Timetable, Train};
use crate::runs::Progress;
use crate::words::count;

impl Draft<'_> {
    /// Adds track until the trains fit with no time more than `slack` minutes late.
    pub fn infer(&mut self, slack: f64, progress: &dyn Progress) -> Result<Scenario> {
        loop {
            progress.check()?;
            let (scenario, origins) = self.scenario();
            let layout = Layout::new(&Scenario { tolerance: Time(slack), ..scenario })?;
            let with_neighbours = layout.with_neighbours()?;
            let fit = Fit::of(&with_neighbours);
            if !(self.mend(&fit.clashes, &origins, true)
                || self.mend(&fit.clashes, &origins, false)
                || double_stretches(&mut self.links, &self.sketch.journeys))
            {
                return Ok(self.finish(&layout.scenario, &with_neighbours, &origins, &fit));
            }
        }
    }

    fn mend(&mut self, clashes: &[Clash], origins: &[Origin], are_certain: bool) -> bool {
        let mut by_link: BTreeMap<usize, Vec<(usize, &Clash)>> = BTreeMap::new();
        for clash in clashes.iter().filter(|clash| clash.is_certain == are_certain) {
            if let Origin::Track(link, part) = origins[clash.section] {
                by_link.entry(link).or_default().push((part, clash));
            }
        }
        by_link
            .into_iter()
            .fold(false, |has_changed, (link, clashes)| self.links[link].mend(&clashes) | has_changed)
    }

    /// Gives the stations their tracks, the trains their times, and each guess its evidence.
    fn finish(&self, drafted: &Scenario, layout: &Layout, origins: &[Origin], fit: &Fit) -> Scenario {
        let mut scenario = drafted.clone();
        let peaks = super::peaks::per_section(layout, fit);
        let mut is_beside_double = vec![false; self.sketch.places.len()];
        for link in self.links.iter().filter(|link| link.kind != Kind::Single) {
            link.ends.iter().for_each(|end| is_beside_double[*end] = true);
        }
        for ((section, origin), peak) in scenario.sections.iter_mut().zip(origins).zip(peaks) {
            match *origin {
                Origin::Station(place) => {
                    finish_station(section, &self.sketch.places[place], peak, is_beside_double[place])
                }
                Origin::Loop(link) => {
                    section.tracks = peak.trains.clamp(2, MOST_TRACKS);
                    section.source = Some(Provenance::Guess);
                    section.guess =
                        Some(format!("a loop that no train calls at: {}", passing(&self.links[link])));
                }
                Origin::Track(link, _) => finish_track(section, &self.links[link], peak),
            }
        }
        let trains = layout.own_trains().map(|(route, train)| timed(train, &fit.rows[route]));
        scenario.timetable = Some(Timetable::of(trains.collect::<Vec<_>>()));
        let mut before = None;
        for section in &mut scenario.sections {
            let usual = Vec::from_iter(before.replace(section.name.clone()));
            section.follows.take_if(|follows| *follows == usual);
        }
        scenario
    }
}

fn passing(link: &Link) -> String {
    let kinds = [(&link.meets, "meet"), (&link.overtakings, "overtaking")]
        .into_iter()
        .filter(|(evidence, _)| !evidence.is_empty());
    let seen = (link.seen_meets > 0).then(|| seen_in_words(link.seen_meets));
    crate::words::list(kinds.map(|(evidence, noun)| evidence.in_words(noun)).chain(seen), "and")
}

fn seen_in_words(meets: usize) -> String {
    format!("{} seen in the log", count(meets, "meet"))
}

fn finish_station(section: &mut Section, place: &Place, peak: Peak, is_beside_double: bool) {
    let Place { known, mapped, role, seen_meets, .. } = place;
    section.time = Time(known.minutes.unwrap_or(if *role == Role::Timetabled { 1.0 } else { 0.0 }));
    if let Some(tracks) = known.tracks {
        (section.tracks, section.source, section.guess) =
            (tracks, Some(known.provenance()), known.guess.clone());
        return;
    }
    let (least, on_the_map) = (
        1 + u32::from(is_beside_double || *seen_meets > 0),
        mapped.map(|mapped| mapped.tracks.min(MOST_TRACKS)),
    );
    let needed = peak.trains.clamp(least, MOST_TRACKS);
    section.tracks = needed.max(on_the_map.unwrap_or(0));
    section.loop_length = known.loop_length.or(mapped.and_then(|mapped| mapped.loop_length));
    let reason = if peak.trains < least && is_beside_double {
        "beside double track".to_owned()
    } else if peak.trains < least && *seen_meets > 0 {
        seen_in_words(*seen_meets)
    } else {
        peak.in_words()
    };
    (section.source, section.guess) = mapped_or_guessed(section, on_the_map, format!("tracks: {reason}"));
    if let Some(metres) =
        section.loop_length.filter(|metres| known.loop_length.is_none() && *metres < peak.longest_aside)
    {
        let guess = format!(
            "loop_length: a train of {} m has to stand aside, where the map has {metres} m",
            peak.longest_aside
        );
        (section.loop_length, section.source) = (Some(peak.longest_aside), Some(Provenance::Guess));
        section.guess =
            Some(section.guess.take().map_or(guess.clone(), |tracks| format!("{tracks}; {guess}")));
    }
}

/// A section is mapped unless the trains need more tracks than the map shows.
fn mapped_or_guessed(
    section: &Section,
    on_the_map: Option<u32>,
    guess: String,
) -> (Option<Provenance>, Option<String>) {
    match on_the_map {
        Some(tracks) if tracks == section.width() => (Some(Provenance::Map), None),
        Some(tracks) => {
            (Some(Provenance::Guess), Some(format!("{guess}, where the map has {}", count(tracks, "track"))))
        }
        None => (Some(Provenance::Guess), Some(guess)),
    }
}

fn finish_track(section: &mut Section, link: &Link, peak: Peak) {
    let (known, followers) = (&link.known, || link.followers.in_words("close follower"));
    if section.kind == Kind::Multiple {
        section.tracks =
            known.tracks.unwrap_or(peak.trains.max(link.mapped.unwrap_or(0)).clamp(2, MOST_TRACKS));
    }
    let evidence = || match (link.kind, passing(link)) {
        (Kind::Single, _) => "no train needs more".to_owned(),
        (Kind::Multiple, passing) if passing.is_empty() => followers(),
        (_, passing) if passing.is_empty() => "trains meet all along the tracks beside it".to_owned(),
        (_, passing) => passing,
    };
    let (source, guess) = match known.kind {
        Some(Kind::Multiple) if known.tracks.is_none() => {
            mapped_or_guessed(section, None, format!("tracks: {}", peak.in_words()))
        }
        Some(_) => (Some(known.provenance()), known.guess.clone()),
        None => mapped_or_guessed(section, link.mapped, format!("{}: {}", link.kind, evidence())),
    };
    let blocks = (section.blocks > 1 && known.blocks.is_none()).then(|| format!("blocks: {}", followers()));
    section.source = source;
    section.guess = guess.into_iter().chain(blocks).reduce(|kind, blocks| format!("{kind}; {blocks}"));
}

/// Published times stay. The stations passed between them get the times that fit, to the second.
fn timed(train: &Train, rows: &[RowTimes]) -> Train {
    let (mut train, mut before) = (train.clone(), 0.0);
    let mut next_published = vec![f64::INFINITY; rows.len()];
    for index in (0..rows.len() - 1).rev() {
        let next = &train.calls[index + 1];
        next_published[index] =
            if next.is_binding { next.arrival.as_minutes() } else { next_published[index + 1] };
    }
    for (index, (call, row)) in train.calls.iter_mut().zip(rows).enumerate() {
        if !call.is_binding {
            let within =
                |time: f64| Time(((time * 60.0).round() / 60.0).max(before).min(next_published[index]));
            call.arrival = within(row.arrival);
            call.departure = within(row.departure);
            call.stops = call.departure > call.arrival;
            call.is_binding = true;
        }
        before = call.departure.as_minutes();
        // Rounded down, so that no train is late for the rounding.
        let hundredths = |minutes: f64| Time((100.0 * minutes + 1e-6).floor() / 100.0);
        call.dwell = call.dwell.map(|dwell| hundredths(dwell.as_minutes()));
        call.run = call.run.map(|_| hundredths(row.run));
    }
    train
}
