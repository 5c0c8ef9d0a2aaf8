//! Puts a day's trains and their stations together, and gives them their tracks.

use std::collections::{HashMap, HashSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Pair, pair};
use super::journeys::Journey;
use super::link::Link;
use super::running_times::set_times;
use super::sketch::{Role, Sketch, unique};
use super::trial::Trial;
use super::{Imported, Remarks, Selection, Wanted, known, map};
use crate::fault::Result;
use crate::message::{Message, Spelling, all_spelt, message};
use crate::rail::{Kind, Provenance, Scenario, Section, TimetablePeriod};
use crate::runs::Progress;
use crate::settings;
use crate::words::{count, first_few, is_generic};

/// A network with more trains in a day takes too long to infer for the sake of one line.
pub(super) const MOST_TRAINS_COMPARED: usize = 5000;

/// The trains of a selection.
pub(super) struct Trains<'a> {
    pub journeys: Vec<Journey>,
    /// The trips that run coupled to another.
    pub coupled: Vec<String>,
    /// Where they are from.
    pub note: String,
    /// Gives those of the whole network, unless they are too many.
    pub of_the_network: &'a dyn Fn() -> Option<Vec<Journey>>,
}

impl Wanted<'_> {
    pub(super) fn railway(
        &self,
        selection: Selection,
        trains: Trains,
        name: &str,
        progress: &dyn Progress,
    ) -> Result<Imported> {
        let Selection { network, mut graph, first, title, period, warnings } = selection;
        let mut remarks = Remarks { warnings, notes: Vec::new() };
        if title.is_none() {
            drop_unused_tracks(&mut graph, &trains.journeys);
        }
        remarks.warnings.extend(warnings_on_ends(&graph, &trains.journeys));
        let (mut sketch, unplaced) = self.sketch(graph, network, first, trains.journeys, &mut remarks)?;
        if let Some(read) = self.map {
            map::follow(&mut sketch, network, &read()?, self.takes_urban, &mut remarks, progress)?;
        }
        remarks.warnings.extend(
            self.known.as_ref().and_then(|known| known::place_the_rest(known, &unplaced, &mut sketch)),
        );
        self.seen.iter().for_each(|seen| seen.add_to(&mut sketch));
        let mut trial = Trial::of(&sketch, period, progress)?;

        // Trains are put in order one pair at a time, so a part of a network can come out with more track than the whole.
        let is_widened = |link: &Link| link.is_only_guessed() && link.kind != Kind::Single;
        if title.is_some() && self.map.is_none() && trial.links.iter().any(is_widened) {
            let kinds =
                (trains.of_the_network)().and_then(|all| self.kinds_in(network, all, period, progress).ok());
            progress.check()?;
            sketch.keep_within(&kinds.unwrap_or_default());
            trial = trial.narrowed_to(&sketch, period, progress)?;
        }

        remarks.warnings.extend(self.warning_on_delay(&trial));
        let Trial { mut layout, on_time, delay_min, .. } = trial;
        remarks.warnings.extend(self.warning_on_wide_guesses(&layout.scenario));
        layout.scenario.name = title.unwrap_or_else(|| name.to_owned());
        if is_generic(&layout.scenario.name) {
            layout.scenario.name = layout.name_by_its_ends();
        }
        let note = trains.note;
        layout.scenario.note =
            Some(layout.scenario.credit().map_or(note.clone(), |credit| format!("{note} {credit}")));
        let loops = loops_without_calls(&sketch, &layout.scenario);
        Ok(Imported {
            layout,
            on_time,
            delay_min,
            coupled: trains.coupled,
            stations: sketch.places.iter().filter(|place| place.role == Role::Timetabled).count(),
            loops,
            warnings: all_spelt(&remarks.warnings, Spelling::Keywords),
            cautions: remarks.warnings,
            notes: Vec::new(),
            notices: remarks.notes,
        })
    }

    /// With what is known, and the rows of that which have no place. It starts from the `first` station if that is an end.
    fn sketch(
        &self,
        mut graph: Graph,
        network: &Graph,
        first: Option<u32>,
        mut journeys: Vec<Journey>,
        remarks: &mut Remarks,
    ) -> Result<(Sketch, Vec<usize>)> {
        name_and_link(&mut journeys);
        set_times(&mut graph, &mut journeys);
        let order = graph.in_order(first);
        let placed = self.known.as_ref().map(|known| known::place(known, &graph, network, &order, remarks));
        let placed = placed.transpose()?.unwrap_or_default();
        Ok((Sketch::new(&graph, &order, journeys, &placed), placed.unplaced))
    }

    /// The kind that each track gets when the whole network is imported, by the names of its ends.
    fn kinds_in(
        &self,
        network: &Graph,
        journeys: Vec<Journey>,
        period: Option<TimetablePeriod>,
        progress: &dyn Progress,
    ) -> Result<HashMap<[String; 2], Kind>> {
        let mut graph = network.clone();
        drop_unused_tracks(&mut graph, &journeys);
        let (mut sketch, _) = self.sketch(graph, network, None, journeys, &mut Remarks::default())?;
        self.seen.iter().for_each(|seen| seen.add_to(&mut sketch));
        let links = Trial::of(&sketch, period, progress)?.links;
        Ok(links.iter().map(|link| (sketch.names_of_ends(link), link.kind)).collect())
    }

    fn warning_on_delay(&self, trial: &Trial) -> Option<Message> {
        let cause = self.known.as_ref().map(|_| message!(" on the tracks that {} gives", settings::KNOWN));
        let mut rows = self.known.iter().flat_map(|known| &known.rows);
        let has_guesses = rows.any(|row| row.own.provenance() == Provenance::Guess);
        let remedy = if has_guesses {
            ". Its guessed rows are kept as they are, so delete them to have them guessed again"
        } else {
            ""
        };
        let cause = cause.unwrap_or_default();
        if !trial.is_good() {
            return Some(message!(
                "the trains do not all run on time{}, even as planned; `railnet check --tolerance 0` shows where{remedy}",
                cause
            ));
        }
        // A train can be held on its way and still arrive on time.
        let problems = count(trial.problems, "problem");
        (trial.problems > 0).then(|| {
            message!("the timetable does not quite fit{}: `railnet check` finds {problems}{remedy}", cause)
        })
    }

    fn warning_on_wide_guesses(&self, scenario: &Scenario) -> Option<Message> {
        let wide = scenario
            .sections_from(Provenance::Guess)
            .filter(|section| !section.is_station() && section.width() >= 3);
        let names = first_few(wide.map(|section| section.name.clone()), 3);
        let remedy = match self.map {
            Some(_) => message!("give the real tracks with {}", settings::KNOWN),
            None => message!("take the real tracks from OpenStreetMap with {}", settings::MAP),
        };
        (!names.is_empty()).then(|| {
            message!("the guess needs three or more tracks on {names}, which may only mean that the stops are too far apart to show where trains pass; {}", remedy)
        })
    }
}

/// Those of the sketch, and those that were inferred.
fn loops_without_calls(sketch: &Sketch, scenario: &Scenario) -> usize {
    let others: HashSet<&String> =
        sketch.places.iter().filter(|place| place.role != Role::Loop).map(|place| &place.name).collect();
    let is_one =
        |section: &&Section| section.is_station() && section.tracks > 1 && !others.contains(&section.name);
    scenario.sections.iter().filter(is_one).count()
}

fn drop_unused_tracks(graph: &mut Graph, journeys: &[Journey]) {
    let legs = journeys.iter().flat_map(|journey| journey.stops.array_windows());
    let used: FxHashSet<Pair> = legs.map(|[from, to]| pair(from.station, to.station)).collect();
    for track in graph.pairs().filter(|track| !used.contains(track)).collect::<Vec<_>>() {
        graph.part(track);
    }
}

fn warnings_on_ends(graph: &Graph, journeys: &[Journey]) -> Vec<Message> {
    let reached: FxHashSet<u32> =
        journeys.iter().flat_map(|journey| &journey.stops).map(|stop| stop.station).collect();
    let mut warnings = Vec::new();
    for station in graph.served() {
        if graph.links[station as usize].len() == 1 && !reached.contains(&station) {
            let end = &graph.stations[station as usize].name;
            warnings.push(message!(
                "no train of this day reaches {end}; if another station is meant, name that one with {}",
                settings::BETWEEN
            ));
        }
    }
    warnings
}

/// Puts the journeys in order of time, with names of their own, and with the position of the piece that brings their stock.
fn name_and_link(journeys: &mut [Journey]) {
    journeys.sort_by(|a, b| a.starts().total_cmp(&b.starts()).then(a.number.cmp(&b.number)));
    let (mut taken, mut last_piece) = (HashSet::new(), FxHashMap::<usize, usize>::default());
    for index in 0..journeys.len() {
        let first = journeys[index].stops[0];
        let brings_it = |earlier: &usize| journeys[*earlier].brings_stock_for(&first);
        let formed_from =
            journeys[index].formed_from.and_then(|number| last_piece.get(&number).copied()).filter(brings_it);
        journeys[index].formed_from = formed_from;
        // Both trips may list the vehicle's stand at the platform, which takes one track.
        if let Some(end) = formed_from.and_then(|earlier| journeys[earlier].stops.last_mut())
            && first.arrival < end.departure
        {
            end.departure = end.departure.min(first.departure);
            let handed_on = end.departure;
            (journeys[index].stops[0].arrival, journeys[index].stops[0].dwell) = (handed_on, None);
        }
        journeys[index].name = unique(&journeys[index].name, &mut taken);
        last_piece.insert(journeys[index].number, index);
    }
}
