//! Doors to the private readers, for the targets in `fuzz/` alone. Tests compile them too, so that they keep up.

use std::path::Path;

use crate::fault::Result;
use crate::format::nets::NetFile;
use crate::format::scenarios::departures_of_a_plain_line;
use crate::format::{Reading, ScenarioFile, Source};
use crate::import::Wanted;
use crate::report::{Choices, Figure};
use crate::results::Part;

/// Reads bytes as a file of this name, and uses what was read. It may refuse them, but not panic.
pub fn read(name: &str, bytes: &[u8]) -> crate::Result<()> {
    Ok(read_as(name, bytes)?)
}

fn read_as(name: &str, bytes: &[u8]) -> Result<()> {
    if name == "feed.txt" {
        return import(bytes, Wanted::default());
    }
    if name.starts_with("map.") {
        return import_with_map(bytes);
    }
    let source = Source::decode(Path::new(name), bytes)?;
    match name {
        "line.csv" | "line.xlsx" | "line.xls" | "line.ods" | "scenario.toml" => {
            ScenarioFile::parse(&source, &Reading::default()).map(drop)
        }
        "known.csv" => {
            let stops =
                Source::decode(Path::new("stops.csv"), include_bytes!("../scenarios/valley/stops.csv"))?;
            let trains = crate::format::scenarios::read_trains(&stops, &[], None, &mut Vec::new())?;
            let known = Some(crate::format::scenarios::Known::read(&source, &mut Vec::new())?);
            Wanted { known, ..Wanted::default() }.of_trains(&[trains], String::new(), "stops", &()).map(drop)
        }
        "stops.csv" | "stops.xlsx" | "added.csv" => {
            let line = Source::decode(Path::new("line.csv"), include_bytes!("../scenarios/valley/line.csv"))?;
            let stops =
                Source::decode(Path::new("stops.csv"), include_bytes!("../scenarios/valley/stops.csv"))?;
            let (timetable, added) =
                if name == "added.csv" { (&stops, Some(&source)) } else { (&source, None) };
            ScenarioFile::parse(&line, &Reading { timetable: Some(timetable), added, ..Reading::default() })
                .map(drop)
        }
        "observed.csv" => {
            let log = crate::format::scenarios::Log::read(&source, &mut Vec::new())?;
            crate::rail::seen_meets(&log.sightings().1);
            drop(log.timetable(jiff::civil::date(2025, 6, 2), &mut Vec::new()));
            let stops =
                Source::decode(Path::new("stops.csv"), include_bytes!("../scenarios/valley/stops.csv"))?;
            let trains = crate::format::scenarios::read_trains(&stops, &[], None, &mut Vec::new())?;
            crate::format::scenarios::read_observed(&source, &trains.trains, &mut Vec::new()).map(drop)
        }
        "timetable.csv" => departures_of_a_plain_line(&source).map(drop),
        "results.csv" => Figure::of_tables(&[(String::new(), source)], &Choices::default())
            .map(|figure| drop(figure.draw())),
        "shard.part" => Part::parse(&source).map(drop),
        _ => NetFile::parse(&source, &[], None).and_then(|file| file.condition(&file.net.name)).map(drop),
    }
}

/// The line runs north from 50 degrees north and 10 east, as that of `tests/fixtures/maps` does.
fn import_with_map(bytes: &[u8]) -> Result<()> {
    const FEED: &str = "@routes.txt\nroute_id,route_type\nr,2\n@calendar_dates.txt\nservice_id,date,exception_type\nday,20250312,1\n\
        @stops.txt\nstop_id,stop_lat,stop_lon\nA,50,10\nB,50.09,10\nC,50.18,10\n@trips.txt\nroute_id,service_id,trip_id\nr,day,1\n\
        @stop_times.txt\ntrip_id,stop_sequence,stop_id,arrival_time\n1,1,A,8:00:00\n1,2,B,8:10:00\n1,3,C,8:20:00\n";
    let map = || crate::format::maps::RailMap::read("map".to_owned(), std::io::Cursor::new(bytes), &());
    import(FEED.as_bytes(), Wanted { map: Some(&map), ..Wanted::default() })
}

/// The bytes are a feed's files in a row, each starting with `@`, its name and a line feed.
fn import(bytes: &[u8], wanted: Wanted) -> Result<()> {
    use std::io::{Cursor, Write};

    use crate::format::feeds;
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for file in bytes.split(|byte| *byte == b'@') {
        let (name, rows) = file.split_at(file.iter().position(|byte| *byte == b'\n').unwrap_or(0));
        if zip.start_file(String::from_utf8_lossy(name), stored).is_ok() {
            zip.write_all(rows).expect("memory takes any write");
        }
    }
    let Ok(packed) = zip.finish() else { return Ok(()) };
    let date = feeds::date("2025-03-12")?;
    let network =
        feeds::Network::read(&mut feeds::Feed::of_zip("feed".to_owned(), Box::new(packed))?, date, &[])?;
    wanted.of_feed(&network, date, "feed", &()).map(drop)
}
