//! Whole commands on one thread, in turns with an earlier build that `RAILNET_EARLIER` names.

use std::path::Path;

use crate::program::{run, run_program, scratch, trains_per_hour};
use crate::{ALONE, at_least, best_of_three, figure, shared};

pub fn side_by_side() {
    let Some(earlier) = std::env::var_os("RAILNET_EARLIER") else {
        return println!("  skipped: RAILNET_EARLIER does not name a build of the first release");
    };
    let rates = |command: &str, file: Option<&Path>| {
        let command = format!("{command} {ALONE}");
        best_of_three([&|| run(&command, file).seconds.recip(), &|| {
            run_program(earlier.as_ref(), &command, file).seconds.recip()
        }])
    };
    for (what, runs, target) in [
        ("compare --limits 7", "--runs 200 --duration 10000h", 1.7),
        ("study --model detailed --opposing 6", "--runs 20000", 2.0),
        ("study --opposing 6", "--runs 3000000", 1.0),
    ] {
        let [now, then] = rates(&format!("{what} {runs}"), None);
        at_least(what, now / then, "times", target);
    }

    let (Some(line), Some(folder)) = (shared("lines/konkan.csv"), shared("timetables/konkan")) else {
        return;
    };
    let [now, then] = rates(
        "compare --limits 20 --distribution lognormal --runs 4 --duration 5000h --warm-up 0",
        Some(&line),
    );
    at_least("compare on Konkan at B = 20, lognormal", now / then, "times", 1.5);
    let sections = railnet::format::read_scenario(&line).unwrap().sections.len() as f64;
    let earlier_moves = then * trains_per_hour() * 20_000.0 * (sections + 1.0);

    // A train moves into and out of each station that it lists.
    let stops = std::fs::read_to_string(folder.join("stops-1.csv")).unwrap();
    std::fs::write(scratch("stops.csv"), &stops).unwrap();
    let moves = 2000.0 * (stops.lines().count() - 1) as f64;
    let command = format!("punctuality --timetable stops.csv --dispatch first-come {ALONE}");
    let [timetabled] = best_of_three([&|| moves / run(&command, Some(&folder.join("line.csv"))).seconds]);
    figure("a timetabled move under first-come", 1e6 / timetabled, "µs");
    at_least("its rate against that release's Konkan move", timetabled / earlier_moves, "times", 0.5);
}
