//! Published timetables, on one core.

use std::path::{Path, PathBuf};

use crate::program::{Cost, run, run_program, scratch};
use crate::{ALONE, at_least, at_most, best_of_three, figure, shared};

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
    at_most("1,000 Konkan days", first_come, "s", 1.0);
    let give_way = punctuality(&konkan, &konkan.join("stops-1.csv"), "--dispatch give-way").seconds;
    at_most("the same under give-way", give_way, "s", 1.0);
    let look_ahead = |folder: &Path| {
        punctuality(folder, &folder.join("stops-1.csv"), "--dispatch look-ahead --as-planned").seconds
    };
    at_most("a Konkan day under look-ahead", look_ahead(&konkan), "s", 1.0);
    figure("an Ajmer day under look-ahead", look_ahead(&ajmer), "s");
    if let Some(crowded) = shared("timetables/crowded") {
        figure("a crowded day under look-ahead", look_ahead(&crowded), "s");
    }
}

/// Sixteen Konkans end to end, whose trains share nothing.
fn sixteen_copies(script: &Path) -> Option<PathBuf> {
    let made = std::process::Command::new("python3").arg(script).arg("16").arg(scratch("copies")).status();
    made.is_ok_and(|status| status.success()).then(|| scratch("copies"))
}

pub fn large_days() {
    let (Some(folder), Some(faults)) = (shared("timetables"), shared("faults/timetables")) else { return };
    let a_day = |folder: &Path, stops: &str, runs: u32| {
        let [one, more] = [1, 1 + runs]
            .map(|runs| punctuality(folder, &folder.join(stops), &format!("--runs {runs}")).seconds);
        (more - one) / f64::from(runs)
    };
    if let Some(copies) = sixteen_copies(&folder.join("copies.py")) {
        let ratio = a_day(&copies, "stops.csv", 60) / a_day(&folder.join("konkan"), "stops-1.csv", 600);
        at_most("a day of 16 Konkans against one", ratio, "times", 24.0);
    }
    let jam = run(
        &format!("punctuality --as-planned --dispatch first-come {ALONE}"),
        Some(&faults.join("jam.toml")),
    );
    at_most("a jam of 300 trains", jam.seconds, "s", 0.75);
    let capacity = run(&format!("capacity {ALONE}"), Some(&faults.join("slow-maximal.toml")));
    at_most("capacity with local services", capacity.seconds, "s", 2.5);
    let days =
        run("punctuality --runs 100 --threads 2 --out out", Some(&folder.join("lombardy/scenario.toml")));
    at_most("100 Lombardy days on two cores", days.seconds, "s", 10.0);
    days.peak_megabytes.into_iter().for_each(|peak| at_most("their memory", peak, "MB", 250.0));
}

pub fn against_a_release() {
    let (Some(before), Some(folder)) = (crate::earlier_release(), shared("timetables")) else { return };
    std::fs::copy(folder.join("konkan/stops-1.csv"), scratch("stops.csv")).unwrap();
    let (konkan, lombardy) = (folder.join("konkan/line.csv"), folder.join("lombardy/scenario.toml"));
    let jam = folder.join("../faults/timetables/jam.toml");
    let days = "punctuality --timetable stops.csv --separation 1";
    for (what, command, file, target) in [
        ("1,200 Konkan days, first-come", format!("{days} --runs 1200 --dispatch first-come"), &konkan, 3.0),
        ("1,200 Konkan days, give-way", format!("{days} --runs 1200"), &konkan, 3.0),
        ("8 Konkan days, look-ahead", format!("{days} --runs 8 --dispatch look-ahead"), &konkan, 3.0),
        ("50 Lombardy days", "punctuality --runs 50".to_owned(), &lombardy, 2.0),
        ("a jam as planned", "punctuality --as-planned".to_owned(), &jam, 1.0),
        ("schedule on Konkan", "schedule --timetable stops.csv --separation 1".to_owned(), &konkan, 1.0),
        ("schedule on Lombardy", "schedule --buffer 1".to_owned(), &lombardy, 1.0),
    ] {
        let arguments = format!("{command} {ALONE}");
        let now = || 1.0 / run(&arguments, Some(file)).seconds;
        let [now, then] =
            best_of_three([&now, &|| 1.0 / run_program(&before, &arguments, Some(file)).seconds]);
        at_least(what, now / then, "times", target);
    }
}

pub fn schedules() {
    let Some(konkan) = shared("timetables/konkan") else { return };
    let (mut total, mut longest) = (0.0, 0f64);
    for day in 1..=10 {
        std::fs::copy(konkan.join(format!("stops-{day}.csv")), scratch("stops.csv")).unwrap();
        let command =
            "schedule --timetable stops.csv --separation 1 --supplement 0% --threads 2 --out retimed";
        longest = longest.max(run(command, Some(&konkan.join("line.csv"))).seconds);
        let record: serde_json::Value =
            serde_json::from_slice(&std::fs::read(scratch("retimed/changes.json")).unwrap()).unwrap();
        total += record["weighted_delay_min"].as_f64().unwrap();
    }
    at_most("ten Konkan days retimed, mean weighted delay", total / 10.0, "min", 28.3);
    at_most("the longest of them", longest, "s", 15.0);
}
