//! Writes a scenario as TOML, with its timetables beside it, so that reading it gives the same railway.

use std::fmt::Display;

use super::clock::as_clock;
use super::{Cell, Table};
use crate::net::{Distribution, Family, Time};
use crate::rail::{Demand, Kind, Points, Scenario, Section, Service, Train};

#[derive(Default)]
struct Toml(String);

impl Toml {
    fn value(&mut self, key: &str, value: impl Into<toml::Value>) {
        self.0 += &format!("{key} = {}\n", value.into());
    }

    fn word(&mut self, key: &str, word: impl Display) {
        self.value(key, word.to_string());
    }

    fn optional(&mut self, key: &str, value: Option<impl Into<toml::Value>>) {
        if let Some(value) = value {
            self.value(key, value);
        }
    }

    fn time(&mut self, key: &str, time: impl Into<Option<Time>>) {
        self.optional(key, time.into().map(|time| format!("{} min", time.as_minutes())));
    }

    fn list<T: Clone + Into<toml::Value>>(&mut self, key: &str, items: &[T]) {
        self.optional(key, (!items.is_empty()).then(|| items.to_vec()));
    }

    fn distribution(&mut self, distribution: Distribution) {
        self.word("distribution", distribution.family());
        let has_spread = !matches!(distribution.family(), Family::Exponential | Family::Fixed);
        self.optional("spread", has_spread.then(|| distribution.spread()));
    }

    fn settings(&mut self, scenario: &Scenario) {
        self.value("format", 1);
        self.word("name", &scenario.name);
        self.optional("note", scenario.note.clone());
        self.word("timing", scenario.timing);
        self.time("entry", scenario.entry);
        self.distribution(scenario.distribution);
        self.optional("supervisor", (!scenario.may_search).then(|| scenario.supervisor.to_string()));
        self.word("dispatch", scenario.dispatch);
        self.time("horizon", scenario.horizon);
        self.word("model", scenario.model);
        self.word("station_rules", scenario.station_rules);
        self.time("points_time", scenario.points_time);
        self.optional("limit", scenario.limit);
        self.time("separation", scenario.separation);
        if scenario.timetable.is_some() {
            self.value("supplement", scenario.supplement);
            self.value("late_share", scenario.late_share);
            self.time("late_mean", scenario.late_mean);
            self.time("turnaround", scenario.turnaround);
        }
    }

    fn section(&mut self, section: &Section) {
        self.0 += "\n[[section]]\n";
        self.word("name", &section.name);
        self.word("kind", section.kind);
        self.optional(
            "tracks",
            matches!(section.kind, Kind::Station | Kind::Multiple).then_some(section.tracks),
        );
        self.time("time", section.time);
        self.time("time_up", section.time_up);
        if let Some(own) = section.distribution {
            self.distribution(own);
        }
        self.optional("follows", section.follows.clone());
        self.optional("blocks", (section.blocks > 1).then_some(section.blocks));
        self.optional("gap", section.gap);
        self.list("left_approaches", &section.left_approaches);
        self.list("right_approaches", &section.right_approaches);
        self.optional("points", (section.points != Points::default()).then(|| section.points.to_string()));
        self.optional("loop_length", section.loop_length);
        if section.failures_per_day > 0.0 {
            self.value("failures_per_day", section.failures_per_day);
            self.time("repair", section.repair);
        }
    }

    /// `departures` is the name of the file that lists them.
    fn service(&mut self, service: &Service, departures: &str) {
        self.0 += "\n[[service]]\n";
        self.word("name", &service.name);
        self.word("from", &service.from);
        self.word("to", &service.to);
        self.list("via", &service.via);
        self.optional("turn_at", service.turn_at.clone());
        match service.demand {
            Demand::Endless => {}
            Demand::Poisson(gap) => {
                self.word("demand", "poisson");
                self.time("every", gap);
            }
            Demand::Regular(gap) => {
                self.time("every", gap);
                self.time("offset", service.offset);
            }
            Demand::Timetable(_, period) => {
                self.word("timetable", departures);
                self.time("period", period);
            }
        }
        self.optional("time_factor", (service.time_factor != 1.0).then_some(service.time_factor));
        self.optional("priority", (service.priority > 0).then_some(service.priority));
        self.optional("weight", service.weight);
        self.optional("length", service.length);
    }
}

fn stop_table(trains: &[Train]) -> Table {
    let mut table = Table::headed(&[
        "train",
        "station",
        "arrival",
        "departure",
        "stop",
        "dwell",
        "run",
        "priority",
        "weight",
        "length",
        "formed_from",
    ]);
    let number = |value: Option<f64>| value.map_or(Cell::Empty, Cell::Number);
    for train in trains {
        for call in &train.calls {
            let texts = [&train.name, &call.station, &as_clock(call.arrival), &as_clock(call.departure)];
            let mut row: Vec<Cell> = texts.into_iter().map(|text| text.as_str().into()).collect();
            row.push(if call.stops { "yes" } else { "no" }.into());
            row.extend([call.dwell, call.run].map(|time| number(time.map(Time::as_minutes))));
            row.extend([
                train.priority.into(),
                number(train.weight),
                number(train.length),
                train.formed_from.as_deref().into(),
            ]);
            table.push(row);
        }
    }
    table
}

/// `STEM.toml` and the tables that it names, each as its name and its text.
pub(crate) fn scenario_files(scenario: &Scenario, stem: &str) -> Vec<(String, String)> {
    let (stops, departures) = (format!("{stem}-stops.csv"), format!("{stem}-departures.csv"));
    let (mut toml, mut tables) = (Toml::default(), Vec::new());
    toml.settings(scenario);
    if scenario.timetable.is_some() {
        toml.word("timetable", &stops);
        tables.push((stops, stop_table(scenario.trains())));
    }
    for section in &scenario.sections {
        toml.section(section);
    }
    let mut due = Table::headed(&["service", "departure"]);
    for service in &scenario.services {
        toml.service(service, &departures);
        if let Demand::Timetable(times, _) = &service.demand {
            for time in times {
                due.push(vec![
                    service.name.as_str().into(),
                    format!("{} min", time.as_minutes()).as_str().into(),
                ]);
            }
        }
    }
    for closure in &scenario.closures {
        toml.0 += "\n[[closure]]\n";
        toml.word("section", &closure.section);
        toml.word("from", as_clock(closure.from));
        toml.word("to", as_clock(closure.to));
        toml.time("period", closure.period);
    }
    let has_departures =
        scenario.services.iter().any(|service| matches!(service.demand, Demand::Timetable(..)));
    if has_departures {
        tables.push((departures, due));
    }
    let texts =
        tables.into_iter().map(|(name, table)| (name, String::from_utf8_lossy(&table.to_csv()).into_owned()));
    [(format!("{stem}.toml"), toml.0)].into_iter().chain(texts).collect()
}
