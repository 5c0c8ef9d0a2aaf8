//! The import of a feed or of tables, as a user asks for it.

use std::path::{Path, PathBuf};

use jiff::civil::Date;

use super::seen::Seen;
use super::{Imported, Wanted};
use crate::fault::{Result, refuse};
use crate::format::maps::RailMap;
use crate::format::scenarios::{Known, Log, read_trains};
use crate::format::{Day, Source, extension_of, feeds};
use crate::message::{Message, message};
use crate::rail::Timetable;
use crate::runs::Progress;
use crate::settings;

/// The settings for making a railway and its timetable from a GTFS feed, a log of running or tables of trains. Tracks that are neither
/// known nor mapped are guessed.
///
/// ```
/// let imported = railnet::study::Import::default().run(&["scenarios/valley/stops.csv"])?;
/// assert!(imported.scenario().sections.iter().any(|section| section.name == "Coldwell"));
/// # Ok::<(), railnet::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Import {
    /// Two ends of a line, or more stations of a network. With none, everything is taken.
    pub between: Vec<String>,
    /// Stations on the way, where two railways join the ends.
    pub via: Vec<String>,
    /// The day whose trains a feed or a log gives, as in `2025-03-12`.
    pub date: Option<String>,
    /// A station list or a line table of the tracks that are known.
    pub known: Option<PathBuf>,
    /// OpenStreetMap data of the railway's region, as PBF, XML or GeoJSON.
    pub map: Option<PathBuf>,
    /// Further GTFS route types that count as trains.
    pub route_types: Vec<u32>,
    /// The day of the week to take where a table names days, if not Wednesday.
    pub day: Option<Day>,
}

fn is_feed(path: &Path) -> bool {
    path.is_dir()
        || !["csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods"].contains(&extension_of(path).as_str())
}

impl Import {
    /// Reads one feed, as a zip or a folder, or one log of running, or any number of stop tables and printed timetables.
    pub fn run(&self, inputs: &[impl AsRef<Path>]) -> crate::Result<Imported> {
        let inputs: Vec<PathBuf> = inputs.iter().map(|path| path.as_ref().to_owned()).collect();
        Ok(self.watched(&inputs, &mut Source::read, &())?)
    }

    pub(crate) fn watched(
        &self,
        inputs: &[PathBuf],
        open: &mut dyn FnMut(&Path) -> Result<Source>,
        progress: &dyn Progress,
    ) -> Result<Imported> {
        let Some(first) = inputs.first() else {
            refuse!("there is nothing to import; give a GTFS feed or a timetable")
        };
        let (name, mut notes) = (first.file_stem().unwrap_or("feed".as_ref()).to_string_lossy(), Vec::new());
        let date =
            self.date.as_deref().map(feeds::date).transpose().map_err(|error| error.at(settings::DATE))?;
        let known = self.known.as_deref().map(&mut *open).transpose()?;
        let known = known.as_ref().map(|source| Known::read(source, &mut notes)).transpose()?;
        let read_map = self.map.as_deref().map(|path| move || RailMap::open(path, progress));
        let mut wanted = Wanted {
            between: self.between.clone(),
            via: self.via.clone(),
            known,
            map: read_map.as_ref().map(|read| read as _),
            takes_urban: !self.route_types.is_empty(),
            seen: None,
        };
        if !inputs.iter().any(|path| is_feed(path)) {
            let sources = inputs.iter().map(|path| open(path)).collect::<Result<Vec<Source>>>()?;
            let (tables, note) = self.trains_in(&sources, date, &mut wanted, &mut notes)?;
            return Ok(wanted.of_trains(&tables, note, &name, progress)?.with_notes(notes));
        }
        // What is no feed at all is told so before it is asked for a date.
        let mut feed = feeds::Feed::open(inputs.iter().find(|path| is_feed(path)).unwrap_or(first))?;
        let ([_], Some(date)) = (inputs, date) else {
            refuse!(
                "a feed is imported by itself and for one day; give one zip or folder, and {}, as in {}",
                settings::DATE,
                settings::DATE.with("2025-03-12")
            );
        };
        progress.began("reading the feed", None);
        notes.extend(feed.note_on_other_feeds());
        let network = feeds::Network::read(&mut feed, date, &self.route_types)?;
        Ok(wanted.of_feed(&network, date, &name, progress)?.with_notes(notes))
    }

    /// The trains of stop tables, or those of a log on one date, with a sentence on where they are from.
    fn trains_in(
        &self,
        sources: &[Source],
        date: Option<Date>,
        wanted: &mut Wanted,
        notes: &mut Vec<Message>,
    ) -> Result<(Vec<Timetable>, String)> {
        if !self.route_types.is_empty() {
            refuse!("{} is for a GTFS feed, and this is a table; leave it out", settings::ROUTE_TYPES);
        }
        if let Some(date) = date {
            let [source] = sources else {
                refuse!(
                    "{} takes one log of running, or a feed; put all days in one file, or leave it out",
                    settings::DATE
                );
            };
            let hint = message!("with {}, a table is read as a log of running", settings::DATE);
            let log = Log::read(source, notes).map_err(|error| error.at(hint))?;
            let timetable = log.timetable(date, notes)?;
            wanted.seen = Some(Seen::in_log(&log));
            return Ok((vec![timetable], format!("The trains that a log plans for {date}.")));
        }
        let (stations, mut tables) = (wanted.known.as_ref().map_or(Vec::new(), Known::names), Vec::new());
        for source in sources {
            let log = Log::fits(source).then(|| Log::read(source, &mut Vec::new()).ok()).flatten();
            let refusal =
                |log: &Log| source.fault(message!("this is a log of running; {}", log.advice_on_the_date()));
            // A stop table of one day may have actual times beside its own.
            let table = match &log {
                Some(log) if log.repeats_a_train() => Err(refusal(log)),
                _ => read_trains(source, &stations, self.day, notes),
            };
            tables.push(table.map_err(|error| log.as_ref().map_or(error, refusal))?);
        }
        Ok((tables, "The trains of a stop table.".to_owned()))
    }
}
