//! Logs of running: reading a large one, and how often the interval of an observed mean delay holds the truth.

use std::fmt::Write;

use crate::at_most;
use crate::program::{run, scratch};

/// 50 trains with 20 calls each, on 1,000 days.
pub fn a_million_rows() {
    let mut log =
        "Date,Train,Station,Scheduled Arrival,Actual Arrival,Scheduled Departure,Actual Departure\n"
            .to_owned();
    for row in 0..1_000_000 {
        let (day, train, step) = (row / 1000, row / 20 % 50, row % 20);
        let date = jiff::civil::date(2020, 1, 1) + jiff::Span::new().days(day);
        let (due, late) = (300 + 40 * (train / 2) + 5 * step, (day * train) % 7);
        let station = if train % 2 == 0 { step } else { 19 - step };
        write!(log, "{date},{train},Station {station}").unwrap();
        for minute in [due, due + late, due + 1, due + 1 + late] {
            write!(log, ",{date}T{:02}:{:02}:00+01:00", minute / 60, minute % 60).unwrap();
        }
        log.push('\n');
    }
    std::fs::write(scratch("log.csv"), log).unwrap();
    let _ = std::fs::remove_dir_all(scratch("logged"));
    let import = run("import log.csv --date 2021-01-05 --out logged", None);
    at_most("importing a log of a million rows", import.seconds, "s", 10.0);
    let fit = run("calibrate logged/scenario.toml --observed log.csv --out logged/fitted", None);
    at_most("fitting to it", fit.seconds, "s", 30.0);
}

fn cell(table: &str, row: usize, column: &str) -> f64 {
    let mut reader = csv::Reader::from_path(scratch(table)).unwrap();
    let position = reader.headers().unwrap().iter().position(|name| name == column).unwrap();
    reader.records().nth(row).unwrap().unwrap()[position].parse().unwrap()
}

/// Months of 20 days on the valley line.
pub fn coverage() {
    const MONTHS: u32 = 300;
    let valley = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios/valley.toml");
    for day_spread in [0.5, 1.0] {
        let truth =
            format!("punctuality --late-mean 6 --incidents-per-hour 0.2 --day-spread {day_spread} --out out");
        run(&format!("{truth} --runs 200000"), Some(&valley));
        let (mean, mut held, mut silent_misses) = (cell("out/punctuality.csv", 0, "delay_min"), 0, 0);
        for month in 0..MONTHS {
            run(&format!("{truth} --runs 20 --seed {} --raw out/month.csv", month + 2), Some(&valley));
            let _ = std::fs::remove_dir_all(scratch("month"));
            // The fit does not matter here, and may fail with so few runs.
            let output = std::process::Command::new(env!("CARGO_BIN_EXE_railnet"))
                .args("calibrate --observed out/month.csv --runs 4 --out month".split(' '))
                .arg(&valley)
                .current_dir(scratch(""))
                .output()
                .unwrap();
            let holds = (cell("month/fit.csv", 1, "observed") - mean).abs()
                <= cell("month/fit.csv", 1, "observed_ci95");
            held += u32::from(holds);
            silent_misses +=
                u32::from(!holds && !String::from_utf8_lossy(&output.stderr).contains("too narrow"));
        }
        println!(
            "day spread {day_spread}: the interval holds the truth in {held} of {MONTHS} months, and misses it with no warning in {silent_misses}"
        );
    }
}
