//! Real railways' delays against closed forms, and fits to running whose delays are known.

use crate::{Desk, THREE_STATIONS};

const ONE_TRAIN: &str = "train,station,arrival,departure,run,dwell\n1,A,8:00,8:00,10,0\n1,B,8:10,8:10,,0\n";

pub fn figure(desk: &Desk, table: &str, row: usize, column: &str) -> f64 {
    desk.rows(table)[row][column].parse().unwrap()
}

/// Within four standard errors, by the table's own interval.
#[track_caller]
fn assert_near(desk: &Desk, table: &str, row: usize, [column, interval]: [&str; 2], exact: f64) {
    let (value, error) = (figure(desk, table, row, column), figure(desk, table, row, interval) / 1.96);
    assert!(
        (value - exact).abs() <= 4.0 * error && error < 0.05 * exact,
        "{column}: {value} ± {error}, not {exact}"
    );
}

const DELAY: [&str; 2] = ["delay_min", "delay_ci95"];
const ON_TIME: [&str; 2] = ["on_time", "on_time_ci95"];
const FIXED: &str = "--distribution fixed --runs 20000";

#[test]
fn incidents_are_a_compound_poisson_delay() {
    let desk = Desk::with_stops(THREE_STATIONS, ONE_TRAIN);
    desk.punctuality(&format!(
        "{FIXED} --late-share 0 --incidents-per-hour 6 --incident-mean 4 --lateness 0"
    ))
    .ends(0);
    assert_near(&desk, "punctuality.csv", 0, DELAY, 4.0);
    assert_near(&desk, "punctuality.csv", 0, ON_TIME, (-1f64).exp());
    assert_eq!(figure(&desk, "punctuality.csv", 0, "knock_on_min"), 0.0);
}

#[test]
fn a_days_factor_is_lognormal_with_a_mean_of_one() {
    let desk = Desk::with_stops(THREE_STATIONS, ONE_TRAIN);
    desk.punctuality(&format!("{FIXED} --late-share 1 --late-mean 4 --day-spread 1")).ends(0);
    let sigma = 2f64.ln().sqrt();
    let density = |z: f64| (-z * z / 2.0).exp() / std::f64::consts::TAU.sqrt();
    let late = |z: f64| (-5.0 / (4.0 * (sigma * z - sigma * sigma / 2.0).exp())).exp();
    let exact: f64 =
        (-600..=600).map(|step| f64::from(step) / 100.0).map(|z| density(z) * (1.0 - late(z)) / 100.0).sum();
    assert_near(&desk, "punctuality.csv", 0, DELAY, 4.0);
    assert_near(&desk, "punctuality.csv", 0, ON_TIME, exact);
}

/// Train 2 waits in B for 1, which is always late, and then has 2 minutes in hand.
#[test]
fn a_trains_own_late_start_is_primary_for_it_and_knock_on_for_another() {
    let stops = "train,station,arrival,departure,run,dwell,late_share,late_mean\n\
        1,A,8:00,8:00,10,0,100%,6\n1,B,8:10,8:10,,0,,\n2,B,8:10,8:10,8,0,,\n2,A,8:20,8:20,,0,,\n";
    let desk = Desk::with_stops(THREE_STATIONS, stops);
    desk.punctuality(&format!("{FIXED} --late-share 0 --dispatch planned-order"))
        .ends(0)
        .says(&["is knock-on delay"]);
    assert_near(&desk, "trains.csv", 0, DELAY, 6.0);
    assert_near(&desk, "trains.csv", 1, DELAY, 6.0 * (-2f64 / 6.0).exp());
    assert_eq!(figure(&desk, "trains.csv", 0, "knock_on_min"), 0.0);
    assert!(figure(&desk, "trains.csv", 1, "primary_min") < 1e-4);
    desk.punctuality("--as-planned").ends(0).never_says(&["knock-on"]);
    assert_eq!(figure(&desk, "punctuality.csv", 0, "delay_min"), 0.0);
}

/// So many pairs of trains, an hour apart, which cross at B.
pub fn crossing_pairs(pairs: u32) -> String {
    let mut stops = "train,station,arrival,departure\n".to_owned();
    for hour in 6..6 + pairs {
        for (train, [first, last]) in [("d", ["A", "C"]), ("u", ["C", "A"])] {
            stops += &format!(
                "{train}{hour},{first},{hour}:00,{hour}:02\n{train}{hour},B,{hour}:22,{hour}:25\n{train}{hour},{last},{hour}:45,{hour}:46\n"
            );
        }
    }
    stops
}

pub const LONG_TRACKS: &str =
    "name,kind,tracks,minutes\nA,station,3,1\nA-B,single,,19\nB,station,2,1\nB-C,single,,19\nC,station,3,1\n";
pub const TRUTH: &str =
    "--late-share 0.4 --late-mean 6 --incidents-per-hour 0.2 --incident-mean 9 --day-spread 0.5";

#[test]
fn primary_delay_is_that_of_the_train_run_alone() {
    let desk = Desk::with_stops(LONG_TRACKS, &crossing_pairs(3));
    let stops = desk.read("stops.csv");
    let alone: Vec<&str> =
        stops.lines().filter(|row| row.starts_with("train") || row.starts_with("u7")).collect();
    // Scenarios that are compared share each train's random numbers.
    desk.write("alone.csv", alone.join("\n"))
        .punctuality(&format!("--timetable alone.csv {TRUTH} --runs 300"))
        .ends(0);
    let rows: Vec<_> = desk.rows("trains.csv").into_iter().filter(|row| row["train"] == "u7").collect();
    let [primary, knock_on, alone] =
        [&rows[0]["primary_min"], &rows[0]["knock_on_min"], &rows[1]["delay_min"]]
            .map(|cell| cell.parse::<f64>().unwrap());
    assert!((primary - alone).abs() < 1e-3 && knock_on > 0.5, "{rows:?}");
}

#[test]
fn one_share_is_enough_and_only_the_defaults_are_no_forecast() {
    let desk = Desk::with_stops(LONG_TRACKS, &crossing_pairs(6));
    desk.punctuality("").ends(0).says(&["no forecast"]);
    desk.ok("calibrate line.csv --timetable stops.csv --on-time 70% --out fitted");
    desk.ok("punctuality fitted/scenario.toml --seed 9 --runs 2000 --out ran")
        .says(&["fitted to 70.0%"])
        .never_says(&["no forecast"]);
    assert_near(&desk, "ran/punctuality.csv", 0, ON_TIME, 0.7);
    desk.run("calibrate line.csv --timetable stops.csv --on-time 70% --late-share 0 --runs 50")
        .ends(2)
        .says(&["no scaling"]);
    desk.run("calibrate line.csv --timetable stops.csv --on-time 70% --out .").ends(2);
    assert_eq!(desk.read("line.csv"), LONG_TRACKS);
}

#[test]
fn what_is_not_used_is_counted_and_doubts_are_said() {
    let desk = Desk::with_stops(LONG_TRACKS, &crossing_pairs(1).replace(",6:", ",23:"));
    let mut seen = "date,train,station,arrival,departure,planned_arrival\n".to_owned();
    for date in ["2025-01-01", "2025-01-02"] {
        for row in [
            "d6,A,,23:32",
            "d6,B,23:52,23:55",
            "d6,C,0:15,",
            "u6,C,,23:02",
            "u6,B,23:22,23:25",
            "u6,A,23:45,",
        ] {
            seen += &format!("{date},{row},\n");
        }
    }
    let odd = ["x,A,,9:00,", "d6,Z,,23:10,", "d6,A,,,", "d6,A,,12:00,", "d6,A,,23:33,", "u6,B,23:22,,23:10"];
    let odd: String = odd.iter().map(|row| format!("2025-01-01,{row}\n")).collect();
    let command = "calibrate line.csv --timetable stops.csv --observed seen.csv --runs 100 --out fitted";
    desk.write("seen.csv", format!("{seen}{odd}")).run(command).says(&[
        "1 with no time",
        "1 of trains that are not",
        "1 at stations",
        "1 planned for other",
        "1 with impossible",
        "1 that a later row",
        "a fit to 2 days is rough",
        "2 times on A-B",
        "\"Z\" and \"x\"",
    ]);
    assert_eq!(figure(&desk, "fitted/fit.csv", 1, "observed"), 15.0);
    desk.write("seen.csv", seen.replace("d6,A,,23:32", "d6,A,,23:45")).run(command).never_says(&[
        "no loop",
        "not used",
        "another clock",
        "one station only",
    ]);
    desk.write("seen.csv", "date,train,station,arrival_delay\n1,d6,C,+7\n1,u6,A,-1\n")
        .run(command)
        .says(&["one station only"]);
    assert_eq!(figure(&desk, "fitted/fit.csv", 1, "observed"), 3.5);
    desk.write("seen.csv", "date,train,station,arrival_delay\n1,d6,C,-58\n")
        .run(command)
        .says(&["another clock"]);
    desk.write("mine/stops.csv", "edited")
        .run(&command.replace("fitted", "mine"))
        .ends(2)
        .says(&["your edits"]);
    assert_eq!(desk.read("mine/stops.csv"), "edited");
    desk.punctuality("--raw seen.csv").ends(2).says(&["would overwrite"]);
}

#[test]
fn incidents_and_bad_days_survive_shards_and_an_export() {
    let desk = Desk::with_stops(LONG_TRACKS, &crossing_pairs(2));
    let railway = format!("line.csv --timetable stops.csv {TRUTH}");
    desk.ok(&format!("punctuality {railway} --runs 200 --out whole"));
    for part in 1..=2 {
        desk.ok(&format!("punctuality {railway} --runs 200 --shard {part}/2 --out parts"));
    }
    desk.ok("merge parts/punctuality-1-of-2.part parts/punctuality-2-of-2.part --out merged");
    assert_eq!(desk.read("merged/trains.csv"), desk.read("whole/trains.csv"));

    let desk = Desk::with_stops(THREE_STATIONS, ONE_TRAIN);
    desk.ok(&format!(
        "export line.csv --timetable stops.csv {TRUTH} --dispatch first-come --supervisor none --to day.pnml"
    ));
    desk.ok("export day.pnml --to again.pnml");
    assert!(desk.read("again.pnml").contains(r#"incident-mean="9" day-spread="0.5""#));
}
