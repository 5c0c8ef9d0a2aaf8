//! The planner's commands on the Konkan line, on all cores.

use crate::program::{run, scratch};
use crate::{at_most, shared};

pub fn figures() {
    let (Some(line), Some(folder)) = (shared("lines/konkan.csv"), shared("timetables/konkan")) else {
        return;
    };
    std::fs::copy(folder.join("stops-1.csv"), scratch("stops.csv")).unwrap();
    let of_timetable = folder.join("line.csv");
    for (command, file, target) in [
        ("report", &line, 10.0),
        ("capacity", &line, 20.0),
        ("capacity --timetable stops.csv", &of_timetable, 20.0),
        ("improve --timetable stops.csv", &of_timetable, 60.0),
    ] {
        at_most(command, run(&format!("{command} --out out"), Some(file)).seconds, "s", target);
    }
}
