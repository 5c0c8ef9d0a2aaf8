//! Opens a scenario of either kind.

use std::path::Path;

use super::keys::{Edit, Turn, make_edits};
use super::line_table::LineTable;
use super::stop_table::StopTable;
use super::{other_days, toml_scenario};
use crate::fault::{Fault, Result, refuse};
use crate::format::tables::days::DayChoice;
use crate::format::{Day, Input, Opening, Source};
use crate::message::{Message, message};
use crate::net::{Distribution, Family};
use crate::rail::{Demand, Flaw, Item, Layout, Running, Scenario, Section, Timetable, Timing};
use crate::settings::{self, Setting, Settings};
use crate::words::{is_generic, one_of_such};

const BUILT_IN: &str = "the built-in reference line";

/// Reads a line table or a station list, as text or in a workbook, or a TOML scenario if the name ends in `.toml`.
pub fn read_scenario(path: impl AsRef<Path>) -> crate::Result<Scenario> {
    Ok(ScenarioFile::parse(&Source::read(path.as_ref())?, &Reading::default())?.scenario)
}

/// Reads a stop table or a printed timetable, and returns the line with those trains on it.
///
/// Exponential times and the `first-come` dispatcher, which are the defaults for services, give way to those for timetables.
pub fn read_timetable(path: impl AsRef<Path>, line: &Scenario) -> crate::Result<Scenario> {
    let names_distribution = line.distribution.family() != Family::Exponential;
    let mut file = ScenarioFile {
        names_distribution,
        names_spread: names_distribution,
        names_dispatch: line.dispatch != crate::rail::Dispatch::FirstCome,
        ..ScenarioFile::of(line.clone(), None)
    };
    file.finish(&Reading::default(), Some(&Source::read(path.as_ref())?), |flaw| flaw.clone().into())?;
    Ok(file.scenario)
}

/// The Chilivani-Olbia line of Giua and Seatzu, under race timing. Its minutes are assumed.
pub fn reference_line() -> Scenario {
    let file = ScenarioFile::built_in().and_then(|source| ScenarioFile::parse(&source, &Reading::default()));
    file.expect("the built-in scenario is valid").scenario
}

/// What a command adds to a scenario's file, or asks of it.
#[derive(Default)]
pub(crate) struct Reading<'a> {
    /// Where tables name days of running, only the rows of this day are read.
    pub day: Option<Day>,
    /// A stop table, in place of any that the scenario names.
    pub timetable: Option<&'a Source>,
    /// A stop table of more trains.
    pub added: Option<&'a Source>,
    /// For the studies of services.
    pub skips_timetable: bool,
    /// For the files that a scenario names.
    pub opening: Opening,
    /// They override the file's. The scenario is checked after that, so that one can mend what the file says.
    pub settings: Option<&'a Settings>,
    /// So do these, after them.
    pub edits: &'a [Edit],
}

impl Reading<'_> {
    pub(super) fn get<T>(&self, setting: &Setting<T>) -> Option<T> {
        self.settings?.get(setting)
    }
}

pub(crate) struct ScenarioFile {
    pub scenario: Scenario,
    /// The scenario's name as it was read, before any that tells it from others.
    pub title: String,
    /// False if it is only called after its ends.
    pub has_a_name: bool,
    /// As it was checked.
    checked: Option<Layout>,
    /// The file itself, then those that it names.
    pub inputs: Vec<Input>,
    pub notices: Vec<Message>,
    pub warnings: Vec<String>,
    /// The names of the trains that came from the second table.
    pub added: Vec<String>,
    /// The files of the timetable and of that second table.
    stop_tables: Vec<String>,
    /// The keys of the settings that the file itself changes from their defaults.
    pub keys: Vec<&'static str>,
    /// Whether the file itself gives some service a finite demand.
    pub has_own_demand: bool,
    /// Whether the distribution was chosen, and is not just the default.
    pub(super) names_distribution: bool,
    pub(super) names_spread: bool,
    pub names_dispatch: bool,
    pub(super) names_timing: bool,
    pub(super) day: DayChoice,
}

impl ScenarioFile {
    pub const BUILT_IN_PATH: &str = "reference.toml";

    pub fn built_in() -> Result<Source> {
        let mut source = Source::decode(
            Path::new(Self::BUILT_IN_PATH),
            include_bytes!("../../../scenarios/reference.toml"),
        )?;
        source.input.file = BUILT_IN.to_owned();
        Ok(source)
    }

    fn of(scenario: Scenario, day: Option<Day>) -> Self {
        Self {
            scenario,
            title: String::new(),
            has_a_name: true,
            checked: None,
            inputs: Vec::new(),
            notices: Vec::new(),
            warnings: Vec::new(),
            added: Vec::new(),
            stop_tables: Vec::new(),
            keys: Vec::new(),
            has_own_demand: false,
            names_distribution: false,
            names_spread: false,
            names_dispatch: false,
            names_timing: false,
            day: DayChoice::new(day),
        }
    }

    pub fn parse(source: &Source, reading: &Reading) -> Result<Self> {
        let mut file = Self::of(Scenario::new(source.stem(), Vec::new()), reading.day);
        file.depend_on(source);
        let has_toml_header = || source.text.lines().any(|line| line.trim() == "[[section]]");
        if crate::format::nets::is_net(source) {
            return Err(source.fault("this is a Petri net, not a railway; give a line table or a TOML scenario, or use `railnet simulate`"));
        } else if source.extension() == "toml" || has_toml_header() {
            toml_scenario::read(source, &mut file, reading)?;
        } else {
            let table = LineTable::read(source, &mut file.notices)?;
            file.scenario.sections = table.sections(reading.get(&settings::SPEED))?;
            file.finish(reading, None, |flaw| table.locate(flaw))?;
        }
        file.has_a_name = !is_generic(&file.scenario.name);
        if let Some(layout) = file.checked.as_ref().filter(|_| !file.has_a_name) {
            file.scenario.name = layout.name_by_its_ends();
        }
        file.title.clone_from(&file.scenario.name);
        let sections = &file.scenario.sections;
        if sections.len() > 1 && sections.iter().all(Section::is_station) {
            file.warnings.push(format!(
                "{}: there is no track between the stations, so trains step straight from one into the next; add a section of kind single or double between each two",
                source.input.file
            ));
        }
        file.warnings.extend(
            warning_of_seconds(&file.scenario).map(|warning| format!("{}: {warning}", source.input.file)),
        );
        Ok(file)
    }

    /// Applies the settings, adds the timetable and checks the whole. `locate` points into the scenario's own file.
    pub(super) fn finish(
        &mut self,
        reading: &Reading,
        own_timetable: Option<&Source>,
        locate: impl Fn(&Flaw) -> Fault,
    ) -> Result<()> {
        let has_timetable = reading.timetable.or(own_timetable).is_some();
        if has_timetable && !self.names_dispatch {
            self.scenario.dispatch = Timetable::DISPATCH;
        }
        self.has_own_demand = self.scenario.services.iter().any(|service| service.demand != Demand::Endless);
        if let Some(given) = reading.settings {
            self.scenario.apply(given);
            self.names_dispatch |= given.is_given(&settings::DISPATCH);
            self.names_timing |= given.is_given(&settings::TIMING);
        }
        make_edits(reading.edits, Turn::BeforeTimetable, &mut self.scenario, has_timetable)?;
        // Each with the number of trains before its own.
        let (mut tables, mut trains) = (Vec::<(StopTable, usize)>::new(), Vec::new());
        let sources = Vec::from_iter(
            [reading.timetable.or(own_timetable), reading.added].into_iter().map_while(|source| source),
        );
        for &source in &sources {
            self.depend_on(source);
            let (table, timetable) =
                StopTable::read(source, &self.scenario.sections, self.day, &mut self.notices)?;
            let (before, later) =
                (trains.len(), tables.first().map(|(first, _)| table.origin.since(first.origin)));
            trains.extend_from_slice(&timetable.trains);
            for train in trains[before..].iter_mut().filter(|_| later.is_some()) {
                train.shift(later.unwrap_or(0.0));
                self.added.push(train.name.clone());
            }
            let starts_later = |train: &crate::rail::Train| train.first().arrival >= crate::cells::clock::DAY;
            let is_undated = tables.first().is_some_and(|(first, _)| first.origin.first_date.is_none());
            if is_undated && table.origin.first_date.is_some() && trains[..before].iter().any(starts_later) {
                return Err(source.fault("the timetable covers several days and has no dates, so those here cannot be placed; count from its first midnight, so that 10:00 on its second day is 34:00"));
            } else if later.is_some_and(|later| later < 0.0) {
                return Err(
                    source.fault("a train here starts before the timetable's first day; check its date")
                );
            }
            if tables.is_empty() {
                self.scenario.timetable = Some(timetable);
            }
            tables.push((table, before));
            self.stop_tables.push(source.input.file.clone());
        }
        let in_a_table = |flaw: &Flaw| tables.iter().find_map(|(table, before)| table.locate(flaw, *before));
        let given_key = |flaw: &Flaw| {
            let key = match flaw.item {
                Item::Scenario => flaw.key,
                Item::Constraint(_) => settings::CONSTRAINT.row.key,
                _ => return None,
            };
            reading.settings?.has(key).then_some(key)
        };
        let locate = |flaw: Flaw| match given_key(&flaw) {
            Some(key) => Fault::Input(flaw.text).at(Message::setting(key, None)),
            None => in_a_table(&flaw).unwrap_or_else(|| locate(&flaw)),
        };
        if !tables.is_empty() {
            self.scenario = self.scenario.with_wishes(trains).map_err(locate)?;
        }
        self.settle_distribution(reading)?;
        make_edits(reading.edits, Turn::AfterDistribution, &mut self.scenario, has_timetable)?;
        if tables.iter().any(|(table, _)| table.names_days) {
            self.warnings.extend(other_days::settle_period(&mut self.scenario, &sources, self.day.day()));
        }
        let is_edited =
            |flaw: &Flaw| reading.edits.iter().any(|(key, _)| key.may_cause(flaw, &self.scenario));
        let layout = Layout::new(&self.scenario)
            .map_err(|flaw| if is_edited(&flaw) { flaw.into() } else { locate(flaw) })?;
        self.notices.extend(note_on_padding(&layout));
        self.checked = Some(layout);
        Ok(())
    }

    /// The scenario's layout, which is not built again unless its routes have changed since it was read.
    pub fn layout(&self) -> Result<Layout> {
        Ok(self
            .checked
            .as_ref()
            .map_or_else(|| Layout::new(&self.scenario), |checked| checked.changed_to(&self.scenario))?)
    }

    fn settle_distribution(&mut self, reading: &Reading) -> Result<()> {
        let (scenario, spread) = (&mut self.scenario, reading.get(&settings::SPREAD));
        let (has_timetable, given) = (scenario.timetable.is_some(), reading.get(&settings::DISTRIBUTION));
        if let Some(family) = given {
            scenario.use_for_all_times(family);
        } else if has_timetable && !self.names_spread {
            let family =
                if self.names_distribution { scenario.distribution.family() } else { Timetable::FAMILY };
            scenario.distribution = scenario.usual_distribution(family);
        } else if spread.is_some() && !self.names_distribution {
            refuse!("a spread needs its distribution; add {}, such as lognormal", settings::DISTRIBUTION);
        }
        self.names_distribution |= has_timetable || given.is_some();
        if let Some(spread) = spread {
            scenario.distribution = Distribution::new(scenario.distribution.family(), spread)?;
        }
        Ok(())
    }

    /// The file that a train was read from.
    pub fn file_of(&self, train: &crate::rail::Train) -> &str {
        let table = usize::from(self.added.contains(&train.name));
        self.stop_tables.get(table).unwrap_or(&self.inputs[0].file)
    }

    /// What to show with every result.
    pub fn notes(&self) -> Vec<Message> {
        let Scenario { timing, sections, .. } = &self.scenario;
        let has_default_times = !self.names_distribution
            && *timing != Timing::Race
            && sections.iter().any(|section| section.distribution.is_none());
        let advice = message!(
            "Exponential times are the default, and vary far more than real ones. For a real line, add {}.",
            settings::DISTRIBUTION.with("lognormal")
        );
        let own = self.scenario.notes().into_iter().map(Message::from);
        own.chain(self.note_on_timing()).chain(has_default_times.then_some(advice)).collect()
    }

    /// The two defaults differ, and so can the limit that they recommend. A timetable has only one timing.
    fn note_on_timing(&self) -> Option<Message> {
        let whose = match self.scenario.timing {
            _ if self.names_timing || self.scenario.timetable.is_some() => return None,
            Timing::Race => "The built-in line's timing is race by default, and a file's is run-then-wait",
            _ => "A file's timing is run-then-wait by default, and the built-in line's is race",
        };
        Some(message!("{whose}; choose with {}.", settings::TIMING))
    }

    pub(super) fn is_built_in(&self) -> bool {
        self.inputs[0].file == BUILT_IN
    }

    pub(super) fn depend_on(&mut self, source: &Source) {
        if !self.inputs.contains(&source.input) {
            self.inputs.push(source.input.clone());
            self.notices.extend(source.notice.clone());
        }
    }
}

/// Minutes added to a timetable make its trains slower, unless their needed times come from elsewhere.
fn note_on_padding(layout: &Layout) -> Option<Message> {
    const MOST_TIMES_THE_LINE: f64 = 1.25;
    const MOST_MINUTES_MORE: f64 = 3.0;
    let mut padded = Vec::new();
    for (route, train) in layout.trains().filter(|_| layout.scenario.running == Running::Timetable) {
        for ([from, to], leg) in train.calls.array_windows().zip(&*layout.routes[route].legs) {
            let minutes = from.minutes_to(to);
            if from.run.is_none()
                && minutes > (MOST_TIMES_THE_LINE * leg.by_line).max(leg.by_line + MOST_MINUTES_MORE) + 1e-6
            {
                padded.push((train, from, to, leg.by_line));
            }
        }
    }
    let (train, from, to, by_line) = padded.first()?;
    let others = one_of_such(padded.len(), "legs");
    Some(message!(
        "train \"{}\" has {:.1} min from {} to {}, where the line takes {by_line:.1}{others}, and is taken to need nearly all of them. If the rest is slack or a wait at a loop, add {}",
        train.name,
        from.minutes_to(to),
        from.station,
        to.station,
        settings::RUNNING.with("line")
    ))
}

fn warning_of_seconds(scenario: &Scenario) -> Option<String> {
    /// Two hours, written as a fraction of a day.
    const MOST_MINUTES: f64 = 1.0 / 12.0;
    let is_short = |time: &crate::net::Time| time.as_minutes() > 0.0 && time.as_minutes() <= MOST_MINUTES;
    let tracks = scenario.sections.iter().filter(|section| !section.is_station() && is_short(&section.time));
    let of_line = tracks.map(|track| (track.time, format!("\"{}\" takes", track.name)));
    // Fractions of a day would all be under 1.
    let has_no_longer_run = |train: &&crate::rail::Train| {
        train.calls.iter().filter_map(|call| call.run).all(|run| run.as_minutes() < 1.0)
    };
    let calls = scenario
        .trains()
        .iter()
        .filter(has_no_longer_run)
        .flat_map(|train| train.calls.iter().map(move |call| (train, call)));
    let of_trains = calls.filter_map(|(train, call)| {
        Some((
            call.run.filter(is_short)?,
            format!("train \"{}\" runs on from {} in", train.name, call.station),
        ))
    });
    let (time, what) = of_line.chain(of_trains).next()?;
    Some(format!(
        "{what} only {:.1} s. pandas writes a duration as a fraction of a day, so if {:.0} min is meant, give that",
        60.0 * time.as_minutes(),
        crate::rail::DAY * time.as_minutes()
    ))
}
