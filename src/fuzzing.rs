//! Doors to the private readers, for the targets in `fuzz/` alone.

use std::path::Path;

use crate::format::nets::NetFile;
use crate::format::{Part, Reading, ScenarioFile, Source, departures_of_a_plain_line};
use crate::report::{Columns, Figure};

/// Reads bytes as a file of this name, and uses what was read. It may refuse them, but not panic.
pub fn read(name: &str, bytes: &[u8]) -> crate::Result<()> {
    let source = Source::decode(Path::new(name), bytes)?;
    match name {
        "line.csv" | "scenario.toml" => ScenarioFile::parse(&source, &Reading::default()).map(drop),
        "stops.csv" => {
            let line = Source::decode(Path::new("line.csv"), include_bytes!("../scenarios/valley/line.csv"))?;
            ScenarioFile::parse(&line, &Reading { timetable: Some(&source), ..Reading::default() }).map(drop)
        }
        "timetable.csv" => departures_of_a_plain_line(&source).map(drop),
        "results.csv" => Figure::of_tables(&[(String::new(), source)], &Columns::default())
            .map(|figure| drop(figure.draw())),
        "shard.part" => Part::parse(&source).map(drop),
        _ => NetFile::parse(&source, &[], None).and_then(|file| file.condition(&file.net.name)).map(drop),
    }
}
