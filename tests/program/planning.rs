//! Capacity against queueing formulas, and improvements against exact values.

use crate::{Desk, THREE_STATIONS};

const ONE_TRACK: &str = "name,kind,tracks,minutes\ntrack,single,,10\n";
const UNEVEN: &str = "name,kind,tracks,minutes\nA,station,2,2\nlong,single,,20\nB,station,1,2\nshort,single,,6\nC,station,2,2\n";

#[test]
fn capacity_is_that_of_the_queueing_formulas() {
    let desk = Desk::with_stops(ONE_TRACK, "");
    // The mean wait is load / (1 - load) service times in M/M/1, and half that in M/D/1.
    for (distribution, delay, load) in
        [("fixed", 10, 2.0 / 3.0), ("exponential", 10, 0.5), ("fixed", 1, 1.0 / 6.0)]
    {
        let result = desk
            .ok(&format!(
                "capacity line.csv --entry 0 --distribution {distribution} --max-delay {delay} --json --out ."
            ))
            .json();
        let [most, width] =
            ["most_trains_per_day", "most_trains_per_day_ci95"].map(|key| result[key].as_f64().unwrap());
        assert!((most - 144.0 * load).abs() < 2.0 * width && width < 0.02 * most, "{most} ± {width}");
        assert!((desk.numbers("usage.csv", "in_use")[0] / load - 1.0).abs() < 0.08);
        assert!((result["scott_trains_per_day"].as_f64().unwrap() - 100.8).abs() < 1e-9);
        assert!(result["findings"][1].as_str().unwrap().contains(if load > 0.6 {
            "between the 60%"
        } else {
            "within the 60%"
        }));
    }
}

#[test]
fn regular_trains_fit_until_the_track_is_full_and_none_fit_in_no_delay() {
    let desk = Desk::with_stops(ONE_TRACK, "");
    desk.write("line.toml", "line = 'line.csv'\nentry = 0\ndistribution = 'fixed'\nseparation = 2\n[[service]]\nname = 's'\nfrom = 'track'\nto = 'track'\nevery = 60\n");
    let most = desk.ok("capacity line.toml --json --out .").json()["most_trains_per_day"].as_f64().unwrap();
    assert!((119.0..=120.1).contains(&most), "{most}");
    assert!(
        desk.numbers("usage.csv", "in_use")[0] > 0.98
            && desk.numbers("capacity.csv", "overloaded").contains(&1.0)
    );
    desk.ok("plot capacity.csv");
    desk.ok("capacity line.csv --entry 0 --distribution fixed --max-delay 0").says(&["No trains fit"]);
}

#[test]
fn beside_a_timetable_extra_trains_fit_as_a_queue_allows() {
    // One train a day, which any extra train that is on the track or before it makes late. By
    // PASTA its share on time is the share of time for which the track is free.
    let line = "name,kind,tracks,minutes\nA,station,99,0\ntrack,single,,10\nB,station,99,0\n";
    let desk = Desk::with_stops(line, "train,station,departure,run\n1,A,12:00,10\n1,B,12:10,\n");
    let command = "capacity line.csv --timetable stops.csv --dispatch first-come --distribution fixed --late-share 0 --lateness 0 --json --out .";
    let result = desk.ok(&format!("{command} --min-on-time 70%")).json();
    let [most, width] =
        ["most_trains_per_day", "most_trains_per_day_ci95"].map(|key| result[key].as_f64().unwrap());
    assert!((most - 0.3 * 144.0).abs() < 2.0 * width && width < 0.1 * most, "{most} ± {width}");
    assert_eq!(desk.ok(&format!("{command} --runs 20")).json()["min_on_time"], 0.95);
}

fn exact_rate(desk: &Desk, file: &str) -> f64 {
    desk.ok(&format!("compare {file} --timing race --limits 3 --exact --runs 2 --duration 50h --out exact"));
    desk.numbers("exact/limits.csv", "exact_trains_per_hour")[2]
}

#[test]
fn gains_agree_with_exact_values_and_the_improved_scenario_has_the_best() {
    let desk = Desk::with_stops(UNEVEN, "");
    desk.ok("improve line.csv --timing race --limit 3 --changes track,double --steps 2 --out .")
        .says(&["The best change is doubling long", "After that"]);
    let (before, mut exact_gains) = (exact_rate(&desk, "line.csv"), Vec::new());
    for row in desk.rows("improvements.csv").iter().filter(|row| row["step"] == "1") {
        let name = &row["section"];
        let changed = UNEVEN
            .replace(&format!("{name},single"), &format!("{name},double"))
            .replace(&format!("{name},station,2"), &format!("{name},station,3"));
        desk.write(
            "changed.csv",
            changed.replace(&format!("{name},station,1"), &format!("{name},station,2")),
        );
        let (exact, [gain, width]) = (
            exact_rate(&desk, "changed.csv") - before,
            ["gain", "gain_ci95"].map(|column| row[column].parse::<f64>().unwrap()),
        );
        assert!((gain - exact).abs() < 2.0 * width, "{name}: {gain} ± {width} is not {exact}");
        exact_gains.push(exact);
    }
    assert!(exact_gains.len() == 5 && exact_gains.is_sorted_by(|a, b| a > &(b - 0.02)));
    assert!(exact_rate(&desk, "improved.toml") > before + exact_gains[0]);
    assert!(desk.read("improvements.svg").contains(">double "));

    desk.ok("improve line.csv --timing race --limit 3 --costs track=1,loop=50,double=1,double:long=1000")
        .says(&["for its cost"])
        .never_says(&["is doubling long"]);
    desk.run("improve line.csv --limit 3 --costs track=1").ends(2).says(&["has no cost"]);
    desk.run("improve line.csv").ends(2).says(&["--limit"]);
}

/// With one train at a time, no track can help, so every true gain is 0 and the winner is pure chance.
#[test]
fn the_winner_s_interval_covers_its_true_gain() {
    let desk = Desk::with_stops(UNEVEN, "");
    let (mut covered, mut kept) = (0, 0);
    for seed in 0..20 {
        let result = desk
            .ok(&format!(
                "improve line.csv --timing race --limit 1 --changes loop,double --runs 6 --seed {seed} --json"
            ))
            .json();
        let [gain, width] = ["gain", "gain_ci95"].map(|column| result["rows"][0][column].as_f64().unwrap());
        covered += u32::from(gain.abs() <= width);
        kept += result["kept"].as_array().unwrap().len();
    }
    // Three standard errors below 95% of 20.
    assert!(covered >= 16 && kept <= 3, "{covered}, {kept}");
}

#[test]
fn a_timetable_s_improvements_are_those_worked_out_by_hand() {
    // The two would meet half way along A-B, and each row of the one that waits is 10 minutes late.
    let desk = Desk::with_stops(
        THREE_STATIONS,
        "train,station,departure,run\n1,A,8:00,10\n1,B,8:10,\n2,B,8:00,10\n2,A,8:10,\n",
    );
    let certain = "--distribution fixed --late-share 0 --runs 4 --out .";
    desk.ok(&format!("improve line.csv --timetable stops.csv --steps 3 {certain}")).says(&[
        "saves 5 min",
        "do not show it to be better than",
        "No further change",
    ]);
    let gains: Vec<f64> = desk.numbers("improvements.csv", "gain").into_iter().take(7).collect();
    assert_eq!(gains, [5.0, 5.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    desk.ok("punctuality improved.toml --runs 2").says(&["No train is ever held"]);
    desk.ok(&format!("report line.csv --timetable stops.csv --capacity --improve {certain}"))
        .says(&["more trains", "The best change"]);
    assert!(
        ["How many trains fit", "What to build"].iter().all(|part| desk.read("report.html").contains(part))
    );
}

#[test]
fn a_written_scenario_runs_as_the_one_that_was_read() {
    let desk = Desk::with_copy_of("tests/fixtures/format-1");
    let (file, study) =
        ("tests/fixtures/format-1/scenario.toml", "--limits 1 --runs 2 --duration 50h --warm-up 0");
    // Nothing gains under a limit of 1 with fixed times, so nothing is changed.
    desk.ok(&format!("improve {file} --limit 1 --changes double --runs 2 --out ."))
        .says(&["No change shows a gain"]);
    desk.ok(&format!("compare {file} {study} --out given"));
    desk.ok(&format!("compare improved.toml {study} --out written"));
    assert_eq!(desk.read("given/limits.csv"), desk.read("written/limits.csv"));
}

#[test]
fn varied_times_stay_within_their_factor_and_leave_the_usual_table_alone() {
    let desk = Desk::with_stops(ONE_TRACK, "");
    let study = "study line.csv --distribution fixed --opposing 0..2 --runs 2";
    desk.ok(&format!("{study} --out plain")).never_says(&["sets"]);
    desk.ok(&format!("{study} --vary 3 --sets 200 --out ."))
        .says(&["1.00 to 1.00 times as long", "nowhere that the runs can tell in 200"]);
    assert_eq!(desk.read("traversal.csv"), desk.read("plain/traversal.csv"));
    // The logarithm to base 3 is uniform from -1 to 1, with a mean square of 1/3 whose standard error is 0.021.
    let powers: Vec<f64> = desk
        .numbers("sensitivity.csv", "mean_min")
        .iter()
        .step_by(3)
        .map(|minutes| (minutes / 10.0).log(3.0))
        .collect();
    assert!(
        powers.iter().all(|power| power.abs() <= 1.0)
            && (powers.iter().map(|power| power * power).sum::<f64>() / 200.0 - 1.0 / 3.0).abs() < 0.085
    );
    assert!(desk.read("sensitivity.svg").contains("middle 90%"));

    desk.ok("compare --limits 1,4 --vary 1.2 --sets 3 --runs 4").says(&["the recommendation is B = 4 in 3"]);
    desk.ok("study --opposing 1..3 --exact --vary 1.2 --sets 3 --runs 2")
        .says(&["bends most at 2 opposing in 3"]);
    desk.run("study --vary 2 --shard 1/2").ends(2).says(&["--shard"]);
}
