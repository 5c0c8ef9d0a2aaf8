//! `capacity` goes by stretches, repeats a day once, and says how sure it is.

use super::{Desk, THREE_STATIONS};

const HALTS: &str = "station,tracks,minutes_to_next\nA,2,20\nB,1,20\nC,1,20\nD,2,\n";

#[test]
fn scotts_rule_and_the_use_of_the_line_go_from_one_passing_place_to_the_next() {
    let desk = Desk::new();
    desk.write("line.csv", HALTS);
    let capacity = "capacity line.csv --distribution fixed --runs 4 --out .";
    let facts = desk.ok(&format!("{capacity} --separation 2 --json")).json();
    assert!((facts["scott_trains_per_day"].as_f64().unwrap() - 1440.0 * 0.7 / 64.0).abs() < 1e-9);
    let rows = desk.rows("usage.csv");
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| &row["stretch"])),
        ["", "A to D", "A to D", "A to D", "A to D", "A to D", ""]
    );
    // Trains that follow each other share the stretch, so it is in use for less than its parts together.
    let (parts, whole) =
        (desk.numbers("usage.csv", "in_use"), desk.numbers("usage.csv", "stretch_in_use")[0]);
    let one_by_one = facts["most_trains_per_day"].as_f64().unwrap() * 64.0 / 1440.0;
    assert!(whole > 2.0 * parts[1] && whole < one_by_one, "{whole} {one_by_one}");
    let alone = desk.ok(&format!("{capacity} --separation 2 --limit 1 --json")).json()["most_trains_per_day"]
        .as_f64();
    let share = desk.numbers("usage.csv", "stretch_in_use")[0] / (alone.unwrap() * 64.0 / 1440.0);
    assert!((share - 1.0).abs() < 0.03, "{share}");
    desk.ok(capacity).says(&[
        "The busiest stretch, A to D",
        "A to D, which takes 62.0 min",
        "The trains come at random",
    ]);

    desk.write("line.csv", HALTS.replace(",1,", ",2,"));
    desk.ok(capacity)
        .says(&["The busiest section", "gives 50 trains a day"])
        .never_says(&[", A to D", "--add"]);
    desk.ok(&format!("{capacity} --model detailed --runs 2").replace("--runs 4 ", ""))
        .says(&["gives 50 trains a day"]);
    let row = &desk.rows("usage.csv")[1];
    let [section, stretch] = ["in_use", "stretch_in_use"].map(|column| row[column].parse::<f64>().unwrap());
    assert!((section - stretch).abs() < 0.02, "{row:?}");
}

#[test]
fn an_imported_day_is_repeated_without_the_trains_of_other_dates() {
    let night = "train,station,arrival,departure,run\nN of 2025-03-11,B,,2:55,10\nN of 2025-03-11,C,3:05,,\n\
        N,A,,26:44,10\nN,B,26:54,26:55,10\nN,C,27:05,,\nE of 2025-03-13,C,,25:00,10\nE of 2025-03-13,B,25:10,,\n";
    let desk = Desk::with_stops(THREE_STATIONS, night);
    let capacity =
        "capacity line.csv --timetable stops.csv --late-share 0 --distribution fixed --runs 4 --out .";
    assert_eq!(desk.ok(&format!("{capacity} --json")).json()["on_time_alone"], 1.0);
    desk.ok(capacity).says(&["repeated every 24 h, without the 1 train that it holds of other dates"]);
    desk.write("stops.csv", night.replace(" of 2025-03-11", "1").replace(" of 2025-03-13", ""));
    desk.ok(capacity).says(&["repeated every 24 h."]).never_says(&["other dates"]);
}

#[test]
fn beside_a_timetable_few_runs_give_a_wide_interval_and_no_false_no() {
    let desk = Desk::with_copy_of("scenarios");
    let answer = |flags: &str| {
        let facts = desk.ok(&format!("capacity scenarios/valley.toml --late-mean 6 --json {flags}")).json();
        ["most_trains_per_day", "most_trains_per_day_ci95"].map(|key| facts[key].as_f64().unwrap())
    };
    let [many, width] = answer("--runs 150");
    for seed in 2..8 {
        let [few, own_width] = answer(&format!("--runs 8 --seed {seed}"));
        assert!(
            few > 0.0 && (few - many).abs() < 1.5 * own_width.hypot(width),
            "{few} ± {own_width}, {many} ± {width}"
        );
    }
    let capacity = "capacity scenarios/valley.toml --late-mean 6 --runs 8";
    desk.ok(capacity)
        .says(&["at random here, and `railnet schedule` can place more with --add"])
        .never_says(&["No more"]);
    desk.ok(&format!("{capacity} --min-on-time 99%")).says(&["No more trains fit, or at most"]);
}

#[test]
fn a_deadlock_is_not_taken_for_a_full_line() {
    let desk = Desk::new();
    let capacity = "capacity line.csv --distribution lognormal --runs 4";
    desk.write("line.csv", HALTS)
        .ok(&format!("{capacity} --supervisor none"))
        .says(&["It is deadlock that rules out more", "runs deadlocked"])
        .never_says(&["queue"]);
    desk.ok(capacity).never_says(&["deadlock"]);
}
