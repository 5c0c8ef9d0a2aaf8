//! A timetable of clock times is run every day, so its first trains meet the last ones of the day before.

use super::Desk;

const ONE_TRACK: &str = "name,kind,tracks,minutes\nA,station,2,1\nA-B,single,,20\nB,station,2,1\n";
const MIDNIGHT: &str = "train,station,arrival,departure,run\nLate,A,,23:50,20\nLate,B,0:10,,\nNight,B,,0:05,20\nNight,A,0:25,,\n";
const CHECK: &str = "check line.csv --timetable stops.csv --out .";

#[test]
fn check_lists_a_meet_across_midnight_once() {
    let desk = Desk::with_stops(ONE_TRACK, MIDNIGHT);
    desk.run(CHECK).ends(1).says(&["2 trains", "at 0:05 Late of the day before and Night meet head-on"]);
    assert_eq!(desk.read("problems.csv").lines().skip(1).collect::<Vec<_>>(), ["meet,Late,Night,A-B,5,5"]);
    desk.ok(&format!("{CHECK} --timetable-period none"));
    desk.write("stops.csv", MIDNIGHT.replace("0:05", "0:10").replace("0:25", "0:30")).ok(CHECK);
    desk.run(&format!("{CHECK} --separation 1")).ends(1);
    desk.run(&format!("{CHECK} --timetable-period 12h")).ends(2).says(&["--timetable-period", "24h"]);
}

#[test]
fn a_table_with_dates_or_of_several_days_or_of_an_import_happens_once_unless_told() {
    let dated = MIDNIGHT.replace("23:50", "2025-03-12 23:50").replace("0:10", "2025-03-13 0:10");
    let dated = dated.replace("0:05", "2025-03-12 0:05").replace("0:25", "2025-03-12 0:25");
    let one_date = "date,train,station,arrival,departure\n2025-03-12,Late,A,,23:50\n2025-03-12,Late,B,0:10,\n\
        2025-03-12,Night,B,,0:05\n2025-03-12,Night,A,0:25,\n";
    let longer = format!("{MIDNIGHT}Next,A,,30:00,20\nNext,B,30:20,,\n");
    let imported = MIDNIGHT.replace("Night", "7 of 2025-03-11");
    for stops in [&dated, one_date, &longer, &imported] {
        let desk = Desk::with_stops(ONE_TRACK, stops);
        desk.ok(CHECK);
        desk.run(&format!("{CHECK} --timetable-period 24h")).ends(1);
    }
}

#[test]
fn a_run_has_yesterdays_train_in_its_way_and_counts_each_train_once() {
    let desk = Desk::with_stops(ONE_TRACK, MIDNIGHT);
    desk.punctuality("--as-planned --dispatch first-come --raw")
        .ends(0)
        .says(&["Night waits 5.0 min for Late"]);
    assert_eq!(desk.numbers("trains.csv", "delay_min"), [0.0, 5.0]);
    assert_eq!(desk.numbers("punctuality.csv", "trains"), [2.0]);
    assert_eq!((desk.times("Night", "A").0, desk.times("Late", "B").0), (30.0, 1450.0));
    assert_eq!(desk.rows("actual.csv").len(), 4);
    assert!(desk.read("raw.csv").contains("Night,A,0:30"));
    desk.punctuality("--as-planned --timetable-period none").ends(0);
    assert_eq!(desk.numbers("trains.csv", "delay_min"), [0.0, 0.0]);

    desk.ok("trace line.csv --timetable stops.csv --as-planned --dispatch first-come --out trace");
    let events = desk.rows("trace/events.csv");
    let waited =
        events.iter().find(|event| event["service"] == "Night" && !event["held_min"].is_empty()).unwrap();
    assert_eq!((&*waited["time_min"], &*waited["held_min"]), ("10", "5"));
}

/// Night waits for what is left of an exponential late start, and so by its mean.
#[test]
fn yesterdays_train_has_delays_of_its_own() {
    let stops = "train,station,arrival,departure,run,late_share\nLate,A,,23:30,240,1\nLate,B,3:30,,,\n\
        Night,B,,3:30,20,0\nNight,A,3:50,,,\n";
    let desk = Desk::with_stops(ONE_TRACK, stops);
    desk.punctuality("--late-mean 4 --distribution fixed --dispatch first-come --runs 2000 --raw").ends(0);
    let error = 4.0 / 2000f64.sqrt();
    for delay in desk.numbers("trains.csv", "delay_min") {
        assert!((delay - 4.0).abs() < 4.0 * error, "{delay}");
    }
    let rows = desk.rows("raw.csv");
    let arrivals = |train: &str, station: &str| {
        let own = rows.iter().filter(|row| row["train"] == train && row["station"] == station);
        own.map(|row| row["arrival"].split_once(':').unwrap().1.to_owned()).collect::<Vec<_>>()
    };
    let same = arrivals("Late", "B").into_iter().zip(arrivals("Night", "B")).filter(|(a, b)| a == b).count();
    assert!(same < 100, "{same}");
}

#[test]
fn where_no_trains_meet_across_midnight_a_seed_gives_the_same_days() {
    let desk = Desk::with_stops(ONE_TRACK, &MIDNIGHT.replace("0:05", "5:05").replace("0:25", "5:25"));
    let trains = |flags| desk.punctuality(flags).code.map(|_| desk.read("trains.csv"));
    assert_eq!(trains("--runs 50"), trains("--runs 50 --timetable-period none"));
}

#[test]
fn a_daily_closure_and_one_that_happens_once_keep_their_times() {
    let desk = Desk::with_stops(ONE_TRACK, MIDNIGHT);
    for (period, late) in [("", 30.0), ("period = 'none'", 5.0)] {
        let closure = format!("[[closure]]\nsection = 'A-B'\nfrom = '23:45'\nto = '24:15'\n{period}");
        desk.write("day.toml", format!("line = 'line.csv'\ntimetable = 'stops.csv'\n{closure}"));
        desk.ok("punctuality day.toml --as-planned --dispatch planned-order --out .");
        assert_eq!(desk.numbers("trains.csv", "delay_min"), [25.0, late], "{period}");
    }
}

#[test]
fn import_improve_and_export_see_the_meet_too() {
    let desk = Desk::with_stops(ONE_TRACK, MIDNIGHT);
    desk.ok("import stops.csv --out imported").says(&["1 loop"]);
    assert!(desk.read("imported/scenario.toml").contains("timetable_period = \"24h\""));
    desk.ok("check imported/scenario.toml --out imported");

    let improve = "improve line.csv --timetable stops.csv --changes double --runs 50 --out built";
    desk.ok(improve).says(&["The best change is doubling A-B"]);
    assert!(desk.read("built/improved.toml").contains("timetable_period = \"24h\""));
    desk.ok(&format!("{improve} --timetable-period none")).never_says(&["The best change"]);

    let export = "export line.csv --timetable stops.csv --dispatch first-come --to net.pnml";
    desk.ok(export).says(&["days before and after"]);
    assert!(desk.read("net.pnml").contains("Late of the day before"));
    desk.ok(&format!("{export} --timetable-period none")).never_says(&["days before"]);
}

#[test]
fn a_day_meets_only_trains_that_run_on_the_days_around_it() {
    let on = |late: &str, night: &str| {
        let stops = format!(
            "train,station,arrival,departure,days\nLate,A,,23:50,{late}\nLate,B,0:10,,\nNight,B,,0:05,{night}\nNight,A,0:25,,\n"
        );
        Desk::with_stops(ONE_TRACK, &stops)
    };
    on("daily", "Mon-Fri").run(CHECK).ends(1).never_says(&["leaves out"]);
    on("Wed", "Wed").ok(CHECK).says(&["happens once"]).never_says(&["leaves out"]);
    on("Wed", "Wed").run(&format!("{CHECK} --timetable-period 24h")).ends(1);
    on("Tue", "Wed")
        .ok(CHECK)
        .says(&["leaves out 1 train of the days around Wednesday", "\"Late\" of Tuesday"]);
    on("Sun", "Mon").ok(&format!("{CHECK} --day Sun")).says(&["\"Night\" of Monday"]);
    on("Tue", "Wed Thu").ok(&format!("{CHECK} --day Thu")).never_says(&["leaves out"]);
}

#[test]
fn a_study_says_if_the_days_nearly_meet_and_pass_no_delay_on() {
    let with_night_at = |hour: u32| {
        let stops = MIDNIGHT.replace("0:05", &format!("{hour}:11")).replace("0:25", &format!("{hour}:31"));
        Desk::with_stops(ONE_TRACK, &stops).punctuality("--runs 20").ends(0)
    };
    with_night_at(0).says(&["No delay passes from one day to the next, though only 1 min lies between them"]);
    with_night_at(2).never_says(&["No delay passes"]);
}
