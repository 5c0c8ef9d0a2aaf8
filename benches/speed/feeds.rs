//! Importing a feed of a national size.

use std::io::Write;

use crate::at_most;
use crate::program::{run, scratch};

/// 500 lines of 20 stations, each with 500 rail trips, of which a seventh run on the day.
pub fn five_million_rows() {
    let mut zip = zip::ZipWriter::new(std::fs::File::create(scratch("feed.zip")).unwrap());
    let mut add = |name: &str, header: &str, rows: &mut dyn Iterator<Item = String>| {
        zip.start_file(name, zip::write::SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        let mut out = std::io::BufWriter::new(&mut zip);
        for row in [header.to_owned()].into_iter().chain(rows) {
            writeln!(out, "{row}").unwrap();
        }
    };
    add("routes.txt", "route_id,route_type", &mut ["r,2".to_owned()].into_iter());
    add(
        "calendar_dates.txt",
        "service_id,date,exception_type",
        &mut (0..7).map(|day| format!("day{day},2025031{day},1")),
    );
    add("stops.txt", "stop_id,stop_name", &mut (0..10_000).map(|stop| format!("stop:{stop},Station {stop}")));
    add(
        "trips.txt",
        "route_id,service_id,trip_id",
        &mut (0..250_000).map(|trip| format!("r,day{},operator:trip:{trip}", trip / 500 % 7)),
    );
    let call = |row: u32| {
        let (trip, step) = (row / 20, row % 20);
        let (minute, stop) = (
            2 * (trip / 500) + 5 * step,
            trip % 500 * 20 + if trip / 500 % 2 == 0 { step } else { 19 - step },
        );
        format!(
            "operator:trip:{trip},{0}:{1:02}:00,{0}:{1:02}:30,stop:{stop},{step}",
            minute / 60,
            minute % 60
        )
    };
    add(
        "stop_times.txt",
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence",
        &mut (0..5_000_000).map(call),
    );
    zip.finish().unwrap();

    let _ = std::fs::remove_dir_all(scratch("imported"));
    let cost = run("import feed.zip --between stop:0 stop:19 --date 2025-03-12 --out imported", None);
    at_most("a feed of 5 million rows", cost.seconds, "s", 10.0);
    if let Some(peak) = cost.peak_megabytes {
        at_most("a feed of 5 million rows", peak, "MB", 300.0);
    }
}
