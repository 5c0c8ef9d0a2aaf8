//! Fits to running whose truth is known, and to real logs.

use crate::calibrate::{LONG_TRACKS, TRUTH, crossing_pairs, figure};
use crate::{Desk, THREE_STATIONS, project, skip};

const CALIBRATE: &str = "calibrate line.csv --timetable stops.csv --observed seen.csv --out fitted";

/// Leaves of the raw rows in `seen.csv` only the arrivals after each train's first station.
fn keep_only_arrivals(desk: &Desk) {
    let (mut log, mut before) = ("date,train,station,arrival\n".to_owned(), String::new());
    for row in desk.rows("seen.csv") {
        if std::mem::replace(&mut before, row["train"].clone()) == row["train"] {
            log += &format!("{},{},{},{}\n", row["date"], row["train"], row["station"], row["arrival"]);
        }
    }
    desk.write("seen.csv", log);
}

/// The mean delay, the share on time and the knock-on delay.
fn running(desk: &Desk, railway: &str) -> [f64; 3] {
    desk.ok(&format!("punctuality {railway} --runs 3000 --out ran"));
    ["delay_min", "on_time", "knock_on_min"].map(|column| figure(desk, "ran/punctuality.csv", 0, column))
}

#[test]
fn a_fit_predicts_a_changed_railway_as_the_true_model_does() {
    let desk = Desk::with_stops(LONG_TRACKS, &crossing_pairs(12));
    desk.punctuality(&format!("{TRUTH} --runs 1000 --seed 5 --raw seen.csv")).ends(0);
    desk.ok(&format!("{CALIBRATE} --runs 1000")).never_says(&["warning", "not used"]);
    let looped = LONG_TRACKS
        .replace("A-B,single,,19", "A-L,single,,9.5\nL,station,2,0\nL-B,single,,9.5")
        .replace("B-C,single", "B-C,double");
    let true_railway = format!("line.csv --timetable stops.csv {TRUTH}");
    let before = running(&desk, &true_railway);
    desk.write("line.csv", &looped).write("fitted/line.csv", &looped);
    let (truth, fit) = (running(&desk, &true_railway), running(&desk, "fitted/scenario.toml"));
    let [share_bound, delay_bound] =
        [0, 1].map(|row| 3.0 * figure(&desk, "fitted/fit.csv", row, "observed_ci95") / 1.96);
    assert!(before[0] - truth[0] > 1.5 * delay_bound, "the change does too little: {before:?}, {truth:?}");
    assert!((fit[0] - truth[0]).abs() < delay_bound, "{fit:?}, not {truth:?}");
    assert!((fit[1] - truth[1]).abs() < share_bound, "{fit:?}, not {truth:?}");
    assert!((fit[2] - truth[2]).abs() < delay_bound, "{fit:?}, not {truth:?}");
}

/// The fit is not told the dispatcher. Its days are the first of those on which the truth is measured.
#[test]
fn a_fit_finds_the_dispatcher_and_the_gain_of_a_second_track_even_from_arrivals_alone() {
    let doubled = LONG_TRACKS.replace("single", "double");
    for (dispatch, has_departures) in
        [("give-way", true), ("give-way", false), ("planned-order", true), ("planned-order", false)]
    {
        let (desk, truth) =
            (Desk::with_stops(LONG_TRACKS, &crossing_pairs(8)), format!("{TRUTH} --dispatch {dispatch}"));
        desk.punctuality(&format!("{truth} --runs 1000 --raw seen.csv")).ends(0);
        if !has_departures {
            keep_only_arrivals(&desk);
        }
        desk.ok(&format!("{CALIBRATE} --runs 1000"))
            .says(&[&format!("The fit takes the {dispatch} dispatcher")])
            .never_says(&["lies between"]);
        let gain = |railway: &str, line: &str| {
            let before = running(&desk, railway)[0];
            before - running(desk.write(line, &doubled), railway)[0]
        };
        let true_gain = gain(&format!("line.csv --timetable stops.csv {truth}"), "line.csv");
        let fitted_gain = gain("fitted/scenario.toml", "fitted/line.csv");
        assert!(
            true_gain > 0.5 && (fitted_gain / true_gain - 1.0).abs() < 0.15,
            "{dispatch}: {fitted_gain}, not {true_gain}"
        );
    }
}

#[test]
fn a_dispatcher_that_is_named_stays_and_so_does_one_that_the_log_cannot_judge() {
    let desk = Desk::with_stops(LONG_TRACKS, &crossing_pairs(8));
    desk.punctuality(&format!("{TRUTH} --dispatch planned-order --runs 200 --raw seen.csv")).ends(0);
    desk.ok(&format!("{CALIBRATE} --runs 200 --dispatch give-way"))
        .says(&["keeps the give-way dispatcher that was named", "try --dispatch planned-order"]);
    desk.ok("calibrate fitted/scenario.toml --observed seen.csv --runs 200 --out again")
        .says(&["times, give-way dispatcher"]);
    desk.ok(&format!("{CALIBRATE}-right --runs 200 --dispatch planned-order")).never_says(&["give-way"]);
    desk.punctuality(&format!("{TRUTH} --dispatch planned-order --runs 3 --raw seen.csv")).ends(0);
    desk.ok(&format!("{CALIBRATE}-few --runs 200"))
        .says(&["keeps the give-way dispatcher, since this log shows too few"]);
}

/// Y stands in B's only track until 7:20, so X is held on its way there, or in A.
#[test]
fn a_wait_for_another_train_is_neither_running_time_nor_a_late_start() {
    let line = "name,kind,tracks,minutes\nA,station,2,1\nA-B,single,,10\nB,station,1,1\n";
    let stops = "train,station,arrival,departure,dwell,run\nY,A,,6:40,0,10\nY,B,6:51,7:20,29,\nX,A,,7:00,0,10\nX,B,7:21,7:22,1,\n";
    let desk = Desk::with_stops(line, stops);
    desk.punctuality("--late-mean 5 --runs 200 --raw seen.csv").ends(0);
    desk.ok(CALIBRATE);
    let run = figure(&desk, "fitted/stops.csv", 2, "run");
    assert!((9.0..11.0).contains(&run), "{run}");

    let desk = Desk::with_stops(
        &format!("{line}B-C,single,,10\nC,station,2,1\n"),
        "train,station,arrival,departure,dwell,run\nY,A,,6:40,0,10\nY,B,6:51,7:20,1,10\nY,C,7:31,,,\nX,A,,7:00,0,10\nX,B,7:11,7:12,1,10\nX,C,7:23,,,\n",
    );
    desk.punctuality("--runs 200 --raw seen.csv").ends(0);
    desk.ok(CALIBRATE);
    let widened = |railway: &str| running(&desk, &format!("{railway} --sweep B.tracks=2"))[1];
    let (truth, fit) = (widened("line.csv --timetable stops.csv"), widened("fitted/scenario.toml"));
    assert!(
        figure(&desk, "fitted/fit.csv", 0, "observed") < 0.85 && (fit - truth).abs() < 0.03,
        "{fit}, not {truth}"
    );
}

#[test]
fn a_failed_fit_says_so_first_and_its_scenario_is_not_called_fitted() {
    let desk = Desk::with_stops(LONG_TRACKS, &crossing_pairs(6));
    desk.punctuality("--runs 30 --raw seen.csv").ends(0);
    let (calibrate, failed) = (CALIBRATE, "The fit has failed");
    desk.ok(calibrate).says(&["are fitted to 30 days"]).never_says(&["failed"]);

    desk.write("line.csv", LONG_TRACKS.replace("B,station,2", "B,station,1"));
    let answer = desk.run(&format!("{calibrate}-not --json")).ends(1).json();
    assert!(
        answer["findings"][0].as_str().unwrap().starts_with(failed) && answer["failed"] == true,
        "{answer}"
    );
    assert!(answer["warnings"].to_string().contains("times in B"), "{answer}");
    assert!(desk.read("fitted-not/fit.svg").contains("the fit has failed"));
    desk.ok("punctuality fitted-not/scenario.toml --runs 10 --out ran")
        .says(&["has failed"])
        .never_says(&["fitted to"]);

    desk.write("fitted-not/line.csv", LONG_TRACKS);
    desk.ok("calibrate fitted-not/scenario.toml --observed seen.csv --runs 300 --out mended")
        .never_says(&["failed"]);
}

#[test]
fn the_train_and_the_station_that_fit_worst_are_named() {
    let stops = "train,station,departure\n1,A,8:00\n1,C,8:22\n2,A,12:00\n2,C,12:22\n";
    let mut seen = "date,train,station,arrival,departure\n".to_owned();
    for day in 1..=60 {
        // One delay is too rare to fit to.
        let end = if day == 7 { "15:12" } else { "12:22" };
        seen += &format!("{day},1,A,,8:00\n{day},1,C,8:22,\n{day},2,A,,12:00\n{day},2,C,{end},\n");
    }
    let desk = Desk::with_stops(THREE_STATIONS, stops);
    desk.write("seen.csv", &seen).ok(CALIBRATE).says(&[
        "and most for 2 (",
        "for an observed 2.8)",
        "and most at C heading down",
        "misses the observed mean delay by over a fifth",
        "with day 7 the worst",
    ]);
    assert_eq!(desk.rows("fitted/fit.csv").pop().unwrap()["measure"], "delay_min of 2");
    desk.write("seen.csv", seen.replace("15:12", "12:22").replace(",8:22", ",8:24"));
    desk.ok(&format!("{CALIBRATE}-even"))
        .says(&["never misses a train's mean delay"])
        .never_says(&["warning", "and most"]);
}

/// Trains leave a halt in the second in which the next one comes in, and meet beside it on double track.
#[test]
fn a_lines_own_running_shows_no_missing_loop() {
    let line = "name,kind,tracks,minutes\nA,station,3,1\nA-H,single,,1\nH,station,1,1\nH-B,single,,18\nB,station,1,1\n\
        B-C,double,,19\nC,station,3,1\n";
    let mut stops = "train,station,arrival,departure\n".to_owned();
    for hour in 6..12 {
        stops += &format!(
            "d{hour},A,,{hour}:00\nd{hour},H,{hour}:01,{hour}:01\nd{hour},B,{hour}:20,{hour}:20\nd{hour},C,{hour}:40,\n"
        );
        stops += &format!(
            "u{hour},C,,{hour}:02\nu{hour},B,{hour}:22,{hour}:22\nu{hour},H,{hour}:41,{hour}:41\nu{hour},A,{hour}:42,\n"
        );
    }
    let desk = Desk::with_stops(line, &stops);
    desk.punctuality(&format!("{TRUTH} --runs 60 --raw seen.csv")).ends(0);
    let calibrate = "calibrate line.csv --timetable stops.csv --observed seen.csv --runs 200 --out";
    desk.run(&format!("{calibrate} own")).never_says(&["no loop"]);
    desk.write("line.csv", line.replace("double", "single"));
    desk.run(&format!("{calibrate} narrower")).says(&["where the line has no loop", "times in B"]);
}

/// The bounds on other days are against repeating the fitted days' own figures.
#[test]
fn real_logs_are_fitted_and_foresee_other_days_about_as_well_as_their_history() {
    let logs = project("../shared/observed");
    if !logs.is_dir() {
        return skip("the real logs in ../shared are absent");
    }
    let logs = logs.display();
    for (name, date) in
        [("sligo", ""), ("orkeny", "2024-12-18"), ("csopak", "2024-12-18"), ("ottawa", "2023-01-18")]
    {
        let (desk, mut inputs) = (Desk::new(), format!("line/scenario.toml --observed {logs}/{name}.csv"));
        if date.is_empty() {
            inputs = format!(
                "{logs}/{name}/line.csv --timetable {logs}/{name}/stops.csv --observed {logs}/{name}/observed.csv"
            );
        } else {
            desk.ok(&format!("import {logs}/{name}.csv --date {date} --out line"));
        }
        let answer = desk.ok(&format!("calibrate {inputs} --lateness 5.5min --out fitted --json")).json();
        let [observed, fitted] = ["observed", "fitted"]
            .map(|column| [0, 1].map(|row| figure(&desk, "fitted/fit.csv", row, column)));
        assert!(
            (fitted[0] - observed[0]).abs() < 0.03 && (fitted[1] / observed[1] - 1.0).abs() < 0.2,
            "{name}: {fitted:?}"
        );
        for (measure, bound) in [("delay_min", 0.5), ("train_delay_min", 0.2), ("station_delay_min", 0.3)] {
            let [model, history] =
                ["fitted", "history"].map(|way| answer["other_days"][measure][way].as_f64().unwrap());
            assert!(model - history < bound, "{name}, {measure}: {model} against {history}");
        }
    }
}

#[test]
fn a_railway_that_keeps_its_order_on_half_of_the_days_lies_between_the_dispatchers() {
    let desk = Desk::with_stops(LONG_TRACKS, &crossing_pairs(8));
    desk.punctuality(&format!("{TRUTH} --dispatch planned-order --runs 100 --raw kept.csv")).ends(0);
    desk.punctuality(&format!("{TRUTH} --runs 100 --seed 2 --raw free.csv")).ends(0);
    let free: String = desk.read("free.csv").lines().skip(1).map(|row| format!("free {row}\n")).collect();
    desk.write("seen.csv", desk.read("kept.csv") + &free);
    desk.ok(&format!("{CALIBRATE} --runs 300"))
        .says(&["The railway lies between the two, so try a change on a fit with --dispatch"]);
}

#[test]
fn a_long_loss_that_comes_every_day_is_needed_time_and_no_incident() {
    let desk = Desk::with_stops(
        LONG_TRACKS,
        "train,station,arrival,departure\nX,A,,8:00\nX,B,8:20,8:21\nX,C,8:41,\n",
    );
    let slow =
        "train,station,arrival,departure,dwell,run\nX,A,,8:00,25,19\nX,B,8:20,8:21,1,31\nX,C,8:41,,,\n";
    desk.write("slow.csv", slow)
        .ok("punctuality line.csv --timetable slow.csv --runs 100 --raw seen.csv --out .");
    desk.ok(CALIBRATE).never_says(&["warning"]);
    let fitted = [(0, "dwell"), (0, "run"), (1, "run")]
        .map(|(row, column)| figure(&desk, "fitted/stops.csv", row, column));
    for (fitted, truth) in fitted.into_iter().zip([25.0, 19.0, 31.0]) {
        assert!((fitted - truth).abs() < 1.0, "{fitted}, not {truth}");
    }
}

/// No train is on time in the log or in any fit, so only the mean can show the failure.
#[test]
fn a_fit_whose_mean_delay_is_far_off_has_failed_too() {
    let closed = "line = \"line.csv\"\ntimetable = \"stops.csv\"\n[[closure]]\nsection = \"A-B\"\nfrom = \"7:00\"\nto = \"9:00\"\n";
    let desk = Desk::with_stops(LONG_TRACKS, "train,station,arrival,departure\nX,A,,8:00\nX,B,8:20,\n");
    let run = |arrival: &str| {
        let rows: String = (0..10).map(|day| format!("{day},X,B,{arrival}{day}\n")).collect();
        desk.write("closed.toml", closed).write("seen.csv", format!("date,train,station,arrival\n{rows}"));
        desk.run("calibrate closed.toml --observed seen.csv --runs 200 --out fitted")
    };
    run("8:3").ends(1).says(&["The fit has failed: it gives a mean delay of", "where the railway has 14.5."]);
    run("9:2").ends(0);
}

#[test]
fn legs_of_many_hours_may_vary_by_only_minutes() {
    let line = THREE_STATIONS.replace(",,10", ",,550");
    let desk = Desk::with_stops(&line, "train,station,arrival,departure\nX,A,,1:00\nX,C,10:10,\n");
    let rows = (0..24).map(|day| format!("{day},X,A,,1:0{0}\n{day},X,C,10:1{0},\n", [0, 1, 2, 9][day % 4]));
    desk.write("seen.csv", format!("date,train,station,arrival,departure\n{}", rows.collect::<String>()));
    desk.ok(CALIBRATE).never_says(&["the fit misses the observed"]);
}

#[test]
fn trains_that_the_log_lacks_deadlocks_and_flags_that_are_fitted_anew_are_named() {
    let desk = Desk::with_stops(&LONG_TRACKS.replace("station,3", "station,1"), &crossing_pairs(6));
    desk.punctuality("--late-mean 30 --runs 30 --raw seen.csv").ends(0);
    let (lacking, idle) = ("the log has no time for", "is fitted to the log");
    desk.run(&format!("{CALIBRATE} --runs 200")).never_says(&[lacking, idle, "deadlock"]);
    desk.run(&format!("{CALIBRATE}-free --runs 200 --supervisor none --dispatch first-come --spread 0.5"))
        .says(&["trains can deadlock", "--spread is fitted to the log"]);
    desk.run("punctuality fitted-free/scenario.toml --runs 200 --out ran");
    let (shown, real) = (
        figure(&desk, "fitted-free/fit.csv", 0, "fitted"),
        figure(&desk, "ran/punctuality.csv", 0, "on_time"),
    );
    assert!(
        figure(&desk, "ran/punctuality.csv", 0, "deadlocked") > 0.0 && (shown - real).abs() < 0.01,
        "{shown}, {real}"
    );

    let rest: String = desk
        .read("seen.csv")
        .lines()
        .filter(|row| !row.contains(",u7,"))
        .map(|row| format!("{row}\n"))
        .collect();
    desk.write("seen.csv", rest)
        .run(&format!("{CALIBRATE}-less --runs 200"))
        .says(&["12 trains, the log has no time for 1: u7"]);
}
