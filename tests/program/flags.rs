//! Flags that no other test turns, each against a value worked out on paper.

use crate::{Desk, THREE_STATIONS};

const ONE_TRACK: &str = "name,kind,tracks,minutes\nA,station,2,0\nA-B,single,,20\nB,station,2,0\n";

#[test]
fn spread_is_the_standard_deviation_over_the_mean() {
    let desk = Desk::new();
    desk.write("line.csv", ONE_TRACK)
        .ok("study line.csv --opposing 0 --distribution uniform --spread 0.4 --runs 20000 --out .");
    // A uniform sample's standard deviation has a standard error of sd × √(0.2 / n).
    let standard_error = 8.0 * (0.2f64 / 20_000.0).sqrt();
    assert!((desk.numbers("traversal.csv", "sd_min")[0] - 8.0).abs() < 4.0 * standard_error);
}

#[test]
fn supplement_is_the_slack_that_a_train_can_gain() {
    let desk = Desk::with_stops(ONE_TRACK, "train,station,departure\n1,A,8:00\n1,B,8:24\n");
    for (supplement, arrival) in [("0%", 504.0), ("20%", 500.0)] {
        desk.punctuality(&format!("--as-planned --supplement {supplement}")).ends(0);
        assert_eq!(desk.times("1", "B").0, arrival);
    }
}

#[test]
fn a_bound_on_the_journey_rules_out_slow_limits() {
    // Exactly, B = 3, 4 and 5 take 91, 109 and 129 minutes. Their 95th percentiles are near 180, 210 and 245.
    let recommended = |bound: &str| {
        Desk::new().ok(&format!("compare --limits 3..5 --runs 10 --json {bound}")).json()["recommended"]
            .to_string()
    };
    assert!(recommended("").contains('5'));
    assert!(recommended("--max-mean 115").contains('4'));
    assert!(recommended("--max-p95 195").contains('3'));
}

#[test]
fn look_ahead_sees_a_closure_only_within_its_horizon() {
    // Whichever goes second loses 9 minutes or more, and train 1 would then find B-C closed until noon.
    let stops = "train,station,departure,dwell,run,weight\n1,A,8:00,0,10,1\n1,B,8:10,0,10,1\n1,C,8:20,0,,1\n2,B,8:01,0,10,9\n2,A,8:11,0,,9\n";
    let desk = Desk::with_stops(THREE_STATIONS, stops);
    desk.write("day.toml", "line = 'line.csv'\ntimetable = 'stops.csv'\n[[closure]]\nsection = 'B-C'\nfrom = '8:20'\nto = '12:00'\n");
    for (horizon, departure) in [("6h", 480.0), ("5min", 491.0)] {
        desk.ok(&format!(
            "punctuality day.toml --as-planned --dispatch look-ahead --horizon {horizon} --out ."
        ));
        assert_eq!(desk.times("1", "A").1, departure, "{horizon}");
    }
}

#[test]
fn service_picks_the_train_to_time() {
    let desk = Desk::new();
    desk.write(
        "line.csv",
        "name,kind,tracks,minutes,minutes_up\nA,station,2,0,\nA-B,single,,20,30\nB,station,2,0,\n",
    );
    desk.ok("study line.csv --opposing 0 --service up --distribution fixed --runs 2 --out .");
    assert_eq!(desk.numbers("traversal.csv", "mean_min"), [30.0]);
}

#[test]
fn start_is_a_clock_time_or_a_time_since_midnight() {
    let desk = Desk::with_copy_of("scenarios");
    let graph = |start: &str| {
        desk.ok(&format!("check scenarios/valley.toml --start {start} --duration 1h --out ."));
        desk.read("plan.svg")
    };
    assert!(graph("8:30") == graph("510") && graph("8:30") != graph("7:30"));
}

#[test]
fn a_bad_value_is_blamed_on_its_flag_and_not_on_the_file() {
    let desk = Desk::with_copy_of("scenarios");
    for flag in ["--supplement -5%", "--seed -1", "--start -1h", "--day-spread 9"] {
        let blamed = format!("error: {}: ", flag.split(' ').next().unwrap());
        desk.run(&format!("punctuality scenarios/valley.toml {flag}")).ends(2).says(&[&blamed]);
    }
}
