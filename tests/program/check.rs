//! `railnet check`, and what the other commands say of a plan. Each value can be worked out on paper.

use crate::{Desk, THREE_STATIONS};

const HEADER: &str = "train,station,arrival,departure,run\n";
/// Both need A-B for ten minutes, and the second starts four minutes after the first.
const CLASH: &str = "1,A,,8:00,10\n1,B,8:10,,\n2,B,,8:04,10\n2,A,8:14,,\n";
const CROSSING: &str =
    "1,A,,8:00,10\n1,B,8:10,8:12,10\n1,C,8:22,,\n2,C,,8:01,10\n2,B,8:11,8:14,10\n2,A,8:24,,\n";

fn desk(rows: &str) -> Desk {
    Desk::with_stops(THREE_STATIONS, &format!("{HEADER}{rows}"))
}

/// Each as its kind, its section and the minutes that it is short.
fn problems(desk: &Desk, flags: &str) -> Vec<String> {
    let done = desk.run(&format!("check line.csv --timetable stops.csv --out . {flags}"));
    let rows = desk.rows("problems.csv");
    done.ends((!rows.is_empty()).into());
    rows.iter().map(|row| format!("{} {} {}", row["kind"], row["section"], row["short_min"])).collect()
}

#[test]
fn each_kind_of_problem_is_found_and_its_near_miss_is_not() {
    let standing = |name: &str, from: &str, start: u32| {
        format!("{name},{from},,8:{start:02},10\n{name},B,8:{},8:50,\n", start + 10)
    };
    let full = standing("1", "A", 0) + &standing("2", "C", 0) + "3,A,,8:37,10\n3,B,8:47,8:55,\n";
    for (rows, found, mended) in [
        (CLASH, "meet A-B 6", CLASH.replace("8:04", "8:10").replace("8:14", "8:20")),
        (
            "1,A,,8:00,10\n1,B,8:10,,\n2,A,,8:07,10\n2,B,8:17,,\n",
            "follow A-B 3",
            "1,A,,8:00,7\n1,B,8:10,,\n2,A,,8:07,10\n2,B,8:17,,\n".into(),
        ),
        (&full, "station B 3", full.replace("8:47", "8:50")),
        ("1,A,,8:00,10\n1,B,8:09,,\n", "too-fast A-B 1", "1,A,,8:00,10\n1,B,8:10,,\n".into()),
        ("1,A,,8:00,\n1,B,8:04,,\n", "too-fast A-B 6", "1,A,,8:00,\n1,B,8:05,,\n".into()),
    ] {
        assert_eq!(problems(&desk(rows), ""), [found]);
        assert_eq!(problems(&desk(&mended), ""), [""; 0], "{mended}");
    }
    assert_eq!(problems(&desk(CLASH), "--separation 2"), ["meet A-B 8"]);
    assert_eq!(problems(&desk(CLASH), "--tolerance 6").len(), 0);
    assert_eq!(problems(&desk(CLASH), "--tolerance 5.9").len(), 1);
}

#[test]
fn stock_has_to_be_there_in_time() {
    let with_back = |back: &str| {
        Desk::with_stops(
            THREE_STATIONS,
            &format!("train,station,departure,run,formed_from\nout,A,8:00,10,\nout,B,8:10,,\n{back}"),
        )
    };
    assert_eq!(problems(&with_back("back,B,8:13,10,out\nback,A,8:23,,\n"), ""), ["stock B 2"]);
    assert_eq!(problems(&with_back("back,C,9:00,10,out\nback,B,9:10,,\n"), "--tolerance 1h"), ["stock C "]);
    assert_eq!(problems(&with_back("back,B,8:15,10,out\nback,A,8:25,,\n"), "").len(), 0);
}

#[test]
fn a_crossing_has_the_buffer_of_its_tighter_side() {
    let desk = desk(CROSSING);
    assert_eq!(problems(&desk, "--separation 0.25").len(), 0);
    assert_eq!(desk.numbers("meets.csv", "buffer_min"), [0.75]);
    assert!(!desk.read("plan.svg").contains("a problem in the plan"));
}

#[test]
fn every_command_that_runs_a_failing_plan_says_so() {
    for command in ["punctuality", "trace", "report", "capacity", "improve"] {
        let line = format!("{command} line.csv --timetable stops.csv --runs 4 --out .");
        let failing = desk(CLASH);
        let done = failing.ok(&line).says(&["1 problem of its own", "railnet check"]);
        assert!(command == "trace" || done.out.contains("partly from the plan"), "{command}");
        assert!(command != "trace" || failing.read("train-graph.svg").contains("1 and 2 meet head-on"));
        desk(CROSSING).ok(&line).never_says(&["of its own", "from the plan"]);
    }
}

#[test]
fn a_wait_counts_as_a_conflict_only_past_the_moves_latest_time() {
    let late = |arrival: &str| {
        let desk = desk(&format!("1,A,,8:00,10\n1,B,8:10,,\n2,C,,7:54,10\n{arrival},,\n"));
        let done = desk.punctuality("--as-planned --dispatch first-come").ends(0);
        (desk.numbers("conflicts.csv", "late_min"), done.out.contains("costliest"))
    };
    assert_eq!(late("2,B,8:04,8:05,10\n2,A,8:15"), (vec![5.0], true));
    let hidden =
        Desk::with_stops(THREE_STATIONS, "train,station,departure\nD,A,8:00\nD,C,8:32\nU,C,8:10\nU,A,8:32\n");
    hidden.punctuality("--as-planned").says(&["--running line"]);
    hidden
        .punctuality("--as-planned --running line")
        .says(&["provides for all"])
        .never_says(&["costliest", "add --running"]);
    assert_eq!(hidden.numbers("punctuality.csv", "delay_min"), [0.0]);
}

/// A train that is exponentially late by 5 min on average has e^(-slack/5) × 5 min of it left at the end.
#[test]
fn two_timetables_are_paired_by_their_trains_names() {
    let desk = desk("T,A,,8:00,\nT,B,8:10,,\n");
    desk.write("padded.csv", format!("{HEADER}X,C,,20:00,\nX,B,21:00,,\nT,A,,8:00,\nT,B,8:15,,\n"));
    let flags =
        "--timetable padded.csv --running line --distribution fixed --late-share 1 --late-mean 5 --runs 4000";
    desk.punctuality(flags).ends(0).says(&["are more punctual than under stops"]);
    let rows = desk.rows("trains.csv");
    let [before, after] = [&rows[0], &rows[2]].map(|row| row["delay_min"].parse::<f64>().unwrap());
    assert_eq!((&*rows[2]["scenario"], &*rows[2]["train"]), ("padded", "T"));
    assert!(
        (after - 5.0 / std::f64::consts::E).abs() < 2.0 * rows[2]["delay_ci95"].parse::<f64>().unwrap(),
        "{before}, {after}"
    );

    desk.write("same.csv", format!("{HEADER}X,C,,20:00,\nX,B,21:00,,\nT,A,,8:00,\nT,B,8:10,,\n"));
    desk.punctuality("--timetable same.csv --runs 50").ends(0);
    let delays = desk.numbers("trains.csv", "delay_min");
    assert_eq!(delays[0], delays[2]);
    desk.run("trace line.csv --timetable stops.csv --timetable same.csv")
        .ends(2)
        .says(&["only `punctuality`"]);
}

#[test]
fn planned_order_refuses_what_it_cannot_keep() {
    let halt = THREE_STATIONS.replace("B,station,2", "B,station,1");
    let stops = format!("{HEADER}{CROSSING}");
    Desk::with_stops(&halt, &stops)
        .punctuality("--dispatch planned-order")
        .ends(2)
        .says(&["railnet schedule"]);
    desk(CROSSING).punctuality("--dispatch planned-order --limit 1").ends(2).says(&["under this limit"]);
    desk(CROSSING)
        .punctuality("--dispatch planned-order --limit 2 --supervisor banker --late-mean 1h")
        .ends(0)
        .never_says(&["warning"]);
    desk(CROSSING)
        .run("capacity line.csv --timetable stops.csv --dispatch planned-order")
        .ends(2)
        .says(&["cannot carry services"]);
}

#[test]
fn held_time_adds_up_over_stations_as_over_trains() {
    let blocks = "name,kind,tracks,minutes,blocks\nA,station,3,1,\nA-B,single,,10,6\nB,station,2,1,\n";
    let desk = Desk::with_stops(
        blocks,
        &format!("{HEADER}slow,A,,8:00,30\nslow,B,8:30,,\nquick,A,,8:11,6\nquick,B,8:17,,\n"),
    );
    desk.punctuality("--runs 20").ends(0);
    let [trains, stations] =
        ["trains.csv", "stations.csv"].map(|file| desk.numbers(file, "held_min").iter().sum::<f64>());
    assert!(trains > 10.0 && (trains - stations).abs() < 1e-4, "{trains} and {stations}");
}

#[test]
fn an_exported_day_ends_without_a_deadlock_and_refusals_name_their_cause() {
    let desk = desk(CROSSING);
    let export = "export line.csv --timetable stops.csv --dispatch first-come";
    desk.ok(&format!("{export} --as-planned --to day.pnml"));
    assert!(
        desk.read("day.pnml").contains("late-share=\"0\"") && !desk.read("day.pnml").contains("lognormal")
    );
    desk.ok("verify day.pnml").says(&["No deadlock"]);
    desk.run(&format!("{export} --to day.pnpro")).ends(1).says(&["cannot hold a timetable"]);
    desk.run("export line.csv --separation 1 --to day.pnpro").ends(1).says(&["cannot hold a separation"]);
    desk.write("line.csv", THREE_STATIONS.replace("B,station,2", "B,station,1"));
    desk.ok(&format!("{export} --supervisor none --to stuck.pnml"));
    desk.run("verify stuck.pnml").ends(1).says(&["Not live"]);
}

#[test]
fn a_second_run_leaves_no_file_of_the_first_and_none_of_another_commands() {
    let desk = Desk::new();
    let study = "study --opposing 0,1 --runs 10 --out .";
    desk.ok(&format!("{study} --vary 2 --sets 2"));
    desk.ok("compare --limits 2 --runs 2 --duration 50h --out .");
    assert!(desk.path("sensitivity.png").exists());
    desk.ok(study);
    assert!(!desk.path("sensitivity.png").exists() && !desk.path("sensitivity.csv").exists());
}

#[test]
fn planning_studies_say_no_more_than_they_know() {
    let desk = desk(
        &CROSSING
            .replace("8:12,10\n1,C,8:22", "8:17,10\n1,C,8:27")
            .replace("8:14,10\n2,A,8:24", "8:17,10\n2,A,8:27"),
    );
    let improve = "improve line.csv --timetable stops.csv --changes double --out .";
    desk.ok(&format!("{improve} --late-mean 2.5"))
        .says(&["Build nothing", "which is unchanged"])
        .never_says(&["improved railway"]);
    desk.ok(&format!("{improve} --late-mean 15"))
        .says(&["The best change", "improved railway"])
        .never_says(&["Build nothing"]);

    let service = |more: &str| {
        format!(
            "line = \"line.csv\"\ndistribution = \"fixed\"\n[[service]]\nname = \"d\"\nfrom = \"A\"\nto = \"B\"\ntime_factor = 2\n{more}"
        )
    };
    desk.write("random.toml", service("")).write("regular.toml", service("every = 60"));
    desk.ok("capacity random.toml --runs 4").says(&["come at random", "gives 50 trains"]);
    let answer = desk.ok("capacity random.toml --runs 4 --json --out .").json()["most_trains_per_day"]
        .as_f64()
        .unwrap();
    assert!((desk.numbers("usage.csv", "in_use")[1] / (answer * 20.0 / 1440.0) - 1.0).abs() < 0.02);
    desk.ok("capacity regular.toml --runs 4").never_says(&["come at random"]);

    desk.write("delays.csv", "train,station,delay_min\n1,A,10\n2,A,0\n")
        .run("plot delays.csv")
        .ends(2)
        .says(&["several rows"]);
}

/// A train comes to its first platform only once its stock is there, and then needs its whole dwell.
#[test]
fn stock_that_leaves_no_time_for_a_long_first_dwell_is_a_problem_as_in_a_run() {
    let desk = |dwell: u32| {
        let header = "train,station,arrival,departure,run,dwell,formed_from\n";
        let rows = format!("1,A,,8:00,10,,\n1,B,8:10,,,,\n2,B,8:05,8:15,10,{dwell},1\n2,A,8:25,,,,\n");
        Desk::with_stops(THREE_STATIONS, &format!("{header}{rows}"))
    };
    for (dwell, found, delay) in [(8, &["stock B 3"][..], 3.0), (5, &[], 0.0)] {
        let desk = desk(dwell);
        assert_eq!(problems(&desk, "--turnaround 2"), found);
        desk.ok("punctuality line.csv --timetable stops.csv --turnaround 2 --as-planned --out .");
        assert_eq!(desk.numbers("trains.csv", "delay_min"), [0.0, delay]);
    }
}
