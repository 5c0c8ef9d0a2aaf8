//! Timetables, against days worked out by hand and closed forms.

use crate::{Desk, THREE_STATIONS};

/// Train 2 wants the track while train 1 is on it, until 8:10.
const CLASH: &str =
    "train,station,arrival,departure,run\n1,A,,8:00,10\n1,B,8:10,,\n2,B,,8:04,10\n2,A,8:14,,\n";
const MEET: &str = "train,station,arrival,departure,run\n1,A,,8:00,10\n1,B,8:10,8:10,10\n1,C,8:20,,\n2,C,,8:00,10\n2,B,8:10,8:10,10\n2,A,8:20,,\n";
const PLAIN: &str = "--dispatch first-come --as-planned";

#[test]
fn a_clash_costs_the_wait_for_the_track_and_names_who_held_whom() {
    let desk = Desk::with_stops(THREE_STATIONS, CLASH);
    desk.punctuality(PLAIN)
        .ends(0)
        .says(&[
            "50.0% of trains",
            "The latest train is 2 (6.0 min)",
            "held longest at B (6.0 min)",
            "at B, where 2 waits 6.0 min for 1.",
        ])
        .never_says(&["even alone", "No train is ever held"]);
    assert_eq!(desk.numbers("trains.csv", "delay_min"), [0.0, 6.0]);
    assert_eq!(desk.numbers("punctuality.csv", "weighted_delay_min"), [3.0]);
    assert_eq!(desk.numbers("stations.csv", "held_min"), [0.0, 6.0, 0.0]);
    assert_eq!(desk.times("2", "B"), (484.0, 490.0));

    desk.punctuality(&format!("{PLAIN} --separation 2")).ends(0);
    assert_eq!(desk.numbers("conflicts.csv", "held_min"), [8.0]);

    let both_ways = THREE_STATIONS.replace("A-B,single,", "A-B,multiple,2");
    desk.write("line.csv", both_ways)
        .punctuality(PLAIN)
        .ends(0)
        .says(&["No train is ever held"])
        .never_says(&["latest", "costliest"]);
}

#[test]
fn a_limit_holds_trains_outside_and_is_named_for_it() {
    let desk = Desk::with_stops(THREE_STATIONS, MEET);
    desk.punctuality(&format!("{PLAIN} --limits 1,2,none")).ends(0).says(&[
        "waits 20 min for the admission limit",
        "Under no limit trains are more punctual than under B = 1, and quicker: 100.0% arrive within 5 min against 50.0% and the mean delay is 10 min shorter",
    ]);
    assert_eq!(desk.numbers("punctuality.csv", "delay_min"), [10.0, 0.0, 0.0]);
    desk.punctuality(&format!("{PLAIN} --limits 2,none"))
        .says(&["Under no limit trains are not shown to be more or less punctual"]);
}

#[test]
fn unlisted_stations_share_the_time_and_only_a_passing_train_leaves_early() {
    let line = THREE_STATIONS.replace("B-C,single,,10", "B-C,single,,29");
    let desk = Desk::with_stops(&line, "train,station,arrival,departure\n1,A,,23:50\n1,C,0:32,\n");
    desk.punctuality(PLAIN).ends(0);
    // 42 minutes less the supplement are 40, of which A-B has 10 and B has 1.
    assert_eq!((desk.times("1", "B"), desk.times("1", "C").0), ((1440.0, 1441.0), 1470.0));

    for (stop, leaves) in [("yes", 500.0), ("no", 490.0)] {
        desk.write(
            "stops.csv",
            format!("train,station,departure,run,stop\n1,A,8:00,10,\n1,B,8:20,40,{stop}\n1,C,8:30,,\n"),
        );
        desk.punctuality(PLAIN).ends(0).says(&["1 train would be late even alone"]);
        assert_eq!(desk.times("1", "B").1, leaves);
    }
}

#[test]
fn late_starts_give_their_closed_forms() {
    // With exponential starts of mean 4, a train with 2 minutes in hand is late by 4 exp(-1/2) on average.
    // Two that must meet both take the later start, whose mean is 6.
    let lone = "train,station,departure,run\n1,A,8:00,18\n1,C,8:20,\n";
    for (stops, delay, on_time) in
        [(lone, 4.0 * (-0.5f64).exp(), Some(1.0 - (-1.75f64).exp())), (MEET, 6.0, None)]
    {
        let desk = Desk::with_stops(THREE_STATIONS, stops);
        let mean = if stops == MEET { 1.0 } else { 4.0 };
        desk.punctuality(&format!(
            "--dispatch first-come --distribution fixed --late-share 1 --late-mean {mean} --runs 20000"
        ))
        .ends(0);
        let agrees = |columns: [&str; 2], expected: f64| {
            let [value, ci95] = columns.map(|column| desk.numbers("punctuality.csv", column)[0]);
            assert!(
                (value - expected).abs() < 2.0 * ci95 && ci95 < 0.04 * expected,
                "{value} ± {ci95} is not {expected}"
            );
        };
        agrees(["delay_min", "delay_ci95"], delay * mean / 4.0);
        if let Some(share) = on_time {
            agrees(["on_time", "on_time_ci95"], share);
        }
    }
}

#[test]
fn with_no_supervisor_a_timetable_can_deadlock_and_with_any_other_it_cannot() {
    let desk = Desk::with_stops(&THREE_STATIONS.replace("B,station,2", "B,station,1"), MEET);
    desk.punctuality(&format!("{PLAIN} --supervisor none"))
        .ends(0)
        .says(&["1 of 1 run deadlocked", "at their defaults"]);
    assert!(desk.rows("actual.csv").iter().any(|row| row["departure_min"].is_empty()));
    for supervisor in ["maximal", "search", "banker"] {
        desk.punctuality(&format!("{PLAIN} --supervisor {supervisor}"))
            .ends(0)
            .says(&[supervisor])
            .never_says(&["deadlocked,"]);
        assert_eq!(desk.numbers("punctuality.csv", "delay_min"), [10.0]);
    }
}

#[test]
fn bad_tables_name_the_line_and_the_remedy() {
    for (rows, phrases) in [
        ("1,A,,8:00\n1,Cc,8:20,", ["line 3", "did you mean \"C\""]),
        ("1,A,,8:00\n1,B,7:50,", ["line 3", "running order"]),
        ("1,A,,8:00\n1,B,8:10,\n1,B,8:10,", ["line 4", "keep one"]),
        ("1,A,,8:00\n1,B,,\n1,C,8:20,", ["line 3", "give an arrival"]),
        ("1,A,,8:00\n,B,8:10,", ["line 3", "names no train"]),
        ("1,A,,8:00\n1,A-B,8:10,", ["line 3", "unknown station"]),
    ] {
        let desk = Desk::with_stops(THREE_STATIONS, &format!("train,station,arrival,departure\n{rows}\n"));
        desk.punctuality("").ends(2).says(&phrases).says(&["stops.csv"]);
        assert!(!desk.path("punctuality.csv").exists());
    }
}

#[test]
fn what_cannot_run_a_timetable_says_so() {
    let desk = Desk::with_stops(THREE_STATIONS, MEET);
    for (flags, name) in [
        ("--timing race", "race timing"),
        ("--model detailed", "detailed model"),
        ("--supervisor siphon", "siphon"),
    ] {
        desk.punctuality(flags).ends(2).says(&[name, "cannot carry"]);
    }
    desk.run("compare line.csv --timetable stops.csv").ends(2).says(&["railnet punctuality"]);
    desk.run("punctuality line.csv").ends(2).says(&["no timetable", "--timetable"]);
}

#[test]
fn the_trace_the_report_and_the_plots_show_a_timetable_with_its_names_as_text() {
    let desk = Desk::with_stops(THREE_STATIONS, &CLASH.replace("\n2,", "\n=<b>&,"));
    desk.punctuality("--dispatch first-come --precision 20%").ends(0);
    assert!(desk.read("trains.csv").contains("'=<b>&"));
    for table in ["punctuality", "trains", "stations"] {
        desk.ok(&format!("plot {table}.csv"));
    }
    desk.ok("report line.csv --timetable stops.csv --runs 20 --out .").says(&["of trains reach"]);
    desk.ok("trace line.csv --timetable stops.csv --run slowest --runs 20 --between A,B --out .");
    for file in ["report.html", "train-graph.svg"] {
        assert!(desk.read(file).contains("=&lt;b&gt;&amp;") && !desk.read(file).contains("<b>"), "{file}");
    }
    assert!(desk.read("train-graph.svg").contains(">B<") && !desk.read("train-graph.svg").contains(">C<"));
    desk.run("trace line.csv --timetable stops.csv --between A,D").ends(2).says(&["unknown section"]);
}

#[test]
fn a_run_of_seconds_is_doubted_only_if_the_train_has_no_longer_one() {
    let run = |second: f64| {
        let stops = format!("train,station,departure,run\n1,A,8:00,0.007\n1,B,8:10,{second}\n1,C,8:20,\n");
        Desk::with_stops(THREE_STATIONS, &stops).punctuality("--as-planned").ends(0)
    };
    run(0.007).says(&["fraction of a day"]);
    run(9.0).never_says(&["fraction of a day"]);
}

/// Train 2 has its stock at 8:14, and its platform only once train 3 has left at 8:20.
#[test]
fn stock_answers_for_a_wait_only_until_it_may_come_to_the_platform() {
    let line = "name,kind,tracks,minutes\nA,station,2,1\nA-B,single,,10\nB,station,1,1\n";
    let stops = "train,station,arrival,departure,run,dwell,formed_from\n1,A,,8:00,10,,\n1,B,8:10,,,,\n\
        2,B,8:12,8:18,10,6,1\n2,A,8:28,,,,\n3,B,8:11,8:20,10,1,\n3,A,8:30,,,,\n";
    let desk = Desk::with_stops(line, stops);
    desk.ok("punctuality line.csv --timetable stops.csv --turnaround 10 --dispatch first-come --as-planned --out .");
    let rows = desk.rows("conflicts.csv");
    let for_stock = rows.iter().find(|row| (&*row["train"], &*row["held_by"]) == ("2", "1"));
    assert_eq!(for_stock.map(|row| &*row["held_min"]), Some("2"));
}

#[test]
fn a_delay_that_is_all_knock_on_leaves_no_rounding_as_primary_delay() {
    let stops =
        "train,station,arrival,departure,run\n1,A,,8:00,9.7777773\n1,B,8:10,,\n2,B,,8:04,10\n2,A,8:14,,\n";
    let desk = Desk::with_stops(crate::THREE_STATIONS, stops);
    desk.ok("punctuality line.csv --timetable stops.csv --dispatch first-come --as-planned --out .");
    assert!(desk.numbers("trains.csv", "knock_on_min")[1] > 5.0);
    assert_eq!(desk.numbers("trains.csv", "primary_min"), [0.0, 0.0]);
}
