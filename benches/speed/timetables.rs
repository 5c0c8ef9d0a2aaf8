//! Published timetables, on one core.

use std::path::{Path, PathBuf};

use crate::program::{Cost, run, scratch};
use crate::{ALONE, at_most, figure, shared};

pub fn punctuality(folder: &Path, stops: &Path, flags: &str) -> Cost {
    std::fs::copy(stops, scratch("stops.csv")).unwrap();
    run(
        &format!("punctuality --timetable stops.csv --separation 1 {flags} {ALONE}"),
        Some(&folder.join("line.csv")),
    )
}

/// The table ten times over, each copy a year after the last.
fn ten_times(stops: &Path) -> PathBuf {
    let text = std::fs::read_to_string(stops).unwrap();
    let (header, rows) = text.split_once('\n').unwrap();
    let mut copies = format!("{header}\n");
    for copy in 0..10 {
        for row in rows.lines() {
            copies += &format!("{copy}-{}\n", row.replace(",2016-", &format!(",{}-", 2016 + copy)));
        }
    }
    std::fs::write(scratch("ten-times.csv"), copies).unwrap();
    scratch("ten-times.csv")
}

pub fn figures() {
    let (Some(konkan), Some(ajmer)) = (shared("timetables/konkan"), shared("timetables/ajmer")) else {
        return;
    };
    let as_planned = "--dispatch first-come --as-planned";
    let day = punctuality(&ajmer, &ajmer.join("stops-1.csv"), as_planned);
    at_most("an Ajmer day as planned", day.seconds, "s", 1.0);
    let days = punctuality(&ajmer, &ten_times(&ajmer.join("stops-1.csv")), as_planned);
    figure("ten such days in one table against one, time", days.seconds / day.seconds, "times");
    if let Some((one, ten)) = day.peak_megabytes.zip(days.peak_megabytes) {
        at_most("an Ajmer day as planned", one, "MB", 200.0);
        figure("ten such days in one table against one, memory", ten / one, "times");
    }
    let first_come = punctuality(&konkan, &konkan.join("stops-1.csv"), "--dispatch first-come").seconds;
    at_most("1,000 Konkan days", first_come, "s", 8.0);
    let give_way = punctuality(&konkan, &konkan.join("stops-1.csv"), "--dispatch give-way").seconds;
    at_most("the same under give-way", give_way / first_come, "times", 2.0);
    let look_ahead = |folder: &Path| {
        punctuality(folder, &folder.join("stops-1.csv"), "--dispatch look-ahead --as-planned").seconds
    };
    at_most("a Konkan day under look-ahead", look_ahead(&konkan), "s", 1.0);
    figure("an Ajmer day under look-ahead", look_ahead(&ajmer), "s");
    if let Some(crowded) = shared("timetables/crowded") {
        figure("a crowded day under look-ahead", look_ahead(&crowded), "s");
    }
}
