//! Closures and failures, against days worked out by hand and closed forms.

use crate::{Desk, THREE_STATIONS};

fn closed(from: &str, to: &str, top: &str) -> Desk {
    let desk = Desk::with_stops(THREE_STATIONS, "train,station,departure,run\n1,A,8:00,21\n1,C,8:21,\n");
    desk.write(
        "line.toml",
        format!("line = 'line.csv'\n{top}\n[[closure]]\nsection = 'B-C'\nfrom = '{from}'\nto = '{to}'\n"),
    );
    desk
}

#[test]
fn a_closure_is_costed_named_and_shaded_only_if_it_holds_a_train() {
    let run = "punctuality line.toml --as-planned --dispatch first-come,give-way,look-ahead --out .";
    // The train is at B from 8:11 to 9:00, and then needs 10 minutes.
    let desk = closed("7:00", "9:00", "timetable = 'stops.csv'");
    desk.ok(run)
        .says(&[
            "the mean delay is 49 min longer",
            "take 10 min to catch up",
            "at B, where 1 waits 49 min for the closure",
        ])
        .never_says(&["deadlocked,", "given up"]);
    assert_eq!(desk.numbers("punctuality.csv", "disruption_min"), [49.0; 3]);
    assert!(desk.read("train-graph.svg").contains(">closed<"));

    // A train that is inside goes on.
    closed("8:12", "9:00", "timetable = 'stops.csv'")
        .ok(run)
        .says(&["no difference in the mean delay shows"])
        .never_says(&["catch up"]);
    // With a timetable it does not come again.
    let desk = closed("7:00", "9:00", "timetable = 'stops.csv'");
    desk.write("stops.csv", "train,station,departure\n0,A,1:00\n1,A,32:00\n1,C,32:21\n")
        .ok(run)
        .says(&["No train is ever held"]);
}

#[test]
fn in_a_long_run_a_closure_repeats_and_is_no_deadlock_in_either_model() {
    let desk = closed("18:00", "6:00", "distribution = 'fixed'");
    for model in ["skeleton", "detailed"] {
        desk.ok(&format!("compare line.toml --model {model} --limits 1 --runs 2 --shard 1/1 --out ."));
        desk.ok("merge .").says(&["fewer trains an hour"]).never_says(&["deadlocks"]);
        // Open for half the day, it carries about half of a train every 23 minutes.
        let rate = desk.numbers("limits.csv", "trains_per_hour")[2];
        assert!((rate - 30.0 / 23.0).abs() < 0.07, "{rate}");
        desk.ok(&format!("verify line.toml --model {model} --limit 2"));
    }
    desk.run("verify line.toml --limit 3 --supervisor none").ends(1).says(&["a deadlock"]);
    desk.typing("play line.toml", "B-C: closes\nadmit up\nmove up C\n").says(&["Refused", "B-C"]);
    for command in [
        "supervise line.toml --limit 3 --supervisor siphon",
        "export line.toml --limit 3 --to net.pnml",
        "export line.toml --limit 3 --to net.svg",
        "trace line.toml",
        "study line.toml --runs 4",
    ] {
        desk.ok(command);
    }
    desk.run("study line.toml --distribution exponential --exact").ends(2).says(&["closure"]);
    desk.run("study line.toml --supervisor none").ends(2).says(&["closure"]);
}

#[test]
fn a_day_and_its_twin_without_the_closure_are_given_up_at_one_time() {
    let top =
        "timetable = 'stops.csv'\n[[service]]\nname = 'x'\nfrom = 'A'\nto = 'C'\ntrains_per_hour = 0.01";
    // Train 2 arrives after a day with no closure would have been given up, and long before this closure.
    let desk = closed("200:00", "201:00", top);
    let stops = "train,station,departure,run\n1,A,0:00,\n1,C,0:30,\n2,A,8:00,80 h\n2,C,8:21,\n";
    desk.write("stops.csv", stops).ok("punctuality line.toml --as-planned --out .");
    assert!(desk.numbers("trains.csv", "delay_min")[1] > 79.0 * 60.0);
    assert_eq!(desk.numbers("punctuality.csv", "disruption_min"), [0.0]);
}

#[test]
fn failures_give_their_closed_forms() {
    let line = "name,kind,tracks,minutes,failures_per_day,repair\nA,station,2,1,,\nA-B,single,,10,6,1 h\nB,station,2,1,,\n";
    let desk = Desk::with_stops(line, "train,station,departure,run\n1,A,20:00,10\n1,B,20:10,\n");
    // The track is closed a fifth of the time, and then for another hour on average.
    desk.punctuality("--late-share 0 --distribution fixed --runs 20000").ends(0);
    let [cost, width] =
        ["disruption_min", "disruption_ci95"].map(|column| desk.numbers("punctuality.csv", column)[0]);
    assert!((cost - 12.0).abs() < 2.0 * width && width < 0.6, "{cost} ± {width}");
    desk.punctuality("--as-planned").says(&["nothing fails", "No train is ever held"]);

    desk.ok("compare line.csv --timing race --limits 2 --dispatch first-come,optimal --exact --out .");
    let [rates, widths, exact] = ["trains_per_hour", "trains_per_hour_ci95", "exact_trains_per_hour"]
        .map(|column| desk.numbers("limits.csv", column));
    assert!(
        [2, 5].iter().all(|&row| (rates[row] - exact[row]).abs() < 2.0 * widths[row]) && exact[5] >= exact[2]
    );
}

#[test]
fn bad_disruptions_name_their_line() {
    closed("9", "10:00", "").run("compare line.toml").ends(2).says(&["line 5", "hours or minutes"]);
    closed("9:00", "9:00", "").run("compare line.toml").ends(2).says(&["line 6", "does not end after"]);
    closed("9:00", "40:00", "").run("compare line.toml").ends(2).says(&["never open"]);
    let desk = closed("9:00", "10:00", "");
    desk.write("line.toml", desk.read("line.toml").replace("B-C", "B-D"))
        .run("compare line.toml")
        .ends(2)
        .says(&["line 4", "did you mean"]);
    desk.write("line.csv", "name,kind,tracks,minutes,failures_per_day\nA,single,,10,6\n")
        .run("compare line.csv")
        .ends(2)
        .says(&["line 2", "add repair"]);
}
