//! `improve`: gains in a planner's terms, and the least that makes a service fit.

use super::{Desk, Done, THREE_STATIONS};

const HOURLY: &str = "train,station,departure,every,until,window\nDown,A,6:00,60,12:00,\nDown,C,,,,\nUp,C,6:00,60,12:00,60\nUp,A,,,,\n";
const CERTAIN: &str = "--distribution fixed --late-share 0 --runs 4";

fn two_stretches(first: u32, second: u32) -> Desk {
    Desk::with_stops(&format!("station,tracks,minutes_to_next\nA,2,{first}\nB,2,{second}\nC,2,\n"), HOURLY)
}

fn improve(desk: &Desk, flags: &str) -> Done {
    desk.run(&format!("improve line.csv --timetable stops.csv --out built {flags}"))
}

fn retime(desk: &Desk, flags: &str) -> serde_json::Value {
    let done = improve(desk, &format!("--retime --effort 0.05 --runs 10 --json {flags}"));
    let fails = done.out.contains("\"fits\": false");
    done.ends(i32::from(fails)).json()
}

fn kept(facts: &serde_json::Value) -> Vec<String> {
    let told = |change: &serde_json::Value| {
        format!("{} {}", change["change"].as_str().unwrap(), change["section"].as_str().unwrap())
    };
    facts["kept"].as_array().unwrap().iter().map(told).collect()
}

#[test]
fn a_gain_is_also_in_points_on_time_and_train_minutes_a_day() {
    let meet = "train,station,departure,run\n1,A,8:00,10\n1,B,8:10,\n2,B,8:00,10\n2,A,8:10,\n";
    let desk = Desk::with_stops(THREE_STATIONS, meet);
    improve(&desk, &format!("{CERTAIN} --changes double")).ends(0).says(&[
        "saves 10 train-minutes a day, and the share on time rises by 50 points",
        "really 5 min shorter",
    ]);
    assert_eq!(desk.numbers("built/improvements.csv", "minutes_per_day"), [10.0, 0.0]);
    assert_eq!(desk.numbers("built/improvements.csv", "extra_on_time"), [0.5, 0.0]);
    improve(&desk, &format!("{CERTAIN} --changes double --lateness 10"))
        .says(&["no change in the share on time shows"]);

    desk.write("stops.csv", format!("{meet}3,C,33:00,10\n3,B,33:10,\n"));
    improve(&desk, &format!("{CERTAIN} --changes double")).says(&["saves 5 train-minutes a day"]);
    desk.ok("improve line.csv --trains-per-hour 1 --changes double --runs 4 --out services")
        .says(&["train-minutes a day."]);
    let per_train = desk.numbers("services/improvements.csv", "gain")[0];
    assert!(
        (desk.numbers("services/improvements.csv", "minutes_per_day")[0] / per_train / 48.0 - 1.0).abs()
            < 0.05
    );
    desk.ok("improve line.csv --limit 3 --changes double --runs 4 --out services")
        .never_says(&["train-minutes"]);
}

#[test]
fn a_large_network_gets_advice_though_its_mean_hardly_moves() {
    let others = (0..100)
        .map(|number| format!("X{number},B,{} min,10\nX{number},C,{} min,\n", 12 * number, 12 * number + 10));
    let others: String = others.collect();
    let with_wait = |seconds: u32| {
        let start = 490.0 - f64::from(seconds) / 60.0;
        let meet = format!("1,A,480 min,10\n1,B,490 min,\n2,B,{start} min,10\n2,A,{} min,\n", start + 10.0);
        let desk = Desk::with_stops(
            &THREE_STATIONS.replace("station,2", "station,4"),
            &format!("train,station,departure,run\n{meet}{others}"),
        );
        improve(&desk, &format!("{CERTAIN} --changes double")).ends(0)
    };
    with_wait(300).says(&["The best change is doubling A-B", "saves 5 train-minutes a day"]);
    with_wait(15)
        .says(&["Build nothing: the best change, doubling A-B, saves only 0.25 train-minutes a day"]);
}

#[test]
fn what_it_writes_keeps_the_clock_face_with_its_windows_and_its_stock() {
    let wishes = "train,station,departure,every,until,window,formed_from\nDown,A,6:00,60,9:00,,\nDown,C,,,,,\nUp,C,6:10,60,9:10,50,Down\nUp,A,,,,,\n";
    let desk = Desk::with_stops(THREE_STATIONS, wishes);
    improve(&desk, "--limit 1 --changes track --runs 4").ends(0).says(&["which is unchanged"]);
    let rows = desk.rows("built/improved-stops.csv");
    let cells = ["train", "every", "until", "window", "formed_from"].map(|column| &rows[2][column]);
    assert_eq!((rows.len(), cells.map(String::as_str)), (4, ["Up", "60", "9:10", "50", "Down"]));
    desk.ok("schedule line.csv --timetable stops.csv --limit 1 --runs 2 --out given");
    desk.ok("schedule built/improved.toml --runs 2 --out written");
    assert_eq!(desk.read("given/stops.csv"), desk.read("written/stops.csv"));
}

#[test]
fn retiming_finds_the_cheapest_way_to_make_a_service_fit_and_stops_there() {
    let desk = two_stretches(35, 40);
    let facts = retime(&desk, "--steps 9 --costs track=1,loop=3,double=10");
    assert_eq!(kept(&facts), ["loop B-C", "loop A-B"]);
    assert!(facts["findings"][0].as_str().unwrap().starts_with(
        "The timetable fits after a passing loop on B-C and a passing loop on A-B, for a cost of 6"
    ));
    assert_eq!(desk.ok("schedule built/improved.toml --effort 0.05 --runs 2 --json").json()["fits"], true);
    assert_eq!(
        kept(&retime(&desk, "--steps 9 --costs track=1,loop=3,double=10,double:A-B=2")),
        ["loop B-C", "double A-B"]
    );

    // Both halves are still too slow after one loop, so doubling is cheaper, though a loop does most for its cost.
    assert_eq!(
        kept(&retime(&two_stretches(58, 20), "--separation 2 --steps 9 --costs track=1,loop=3,double=7")),
        ["double A-B"]
    );
}

#[test]
fn retiming_says_first_if_the_service_still_does_not_fit_or_needs_nothing() {
    let desk = two_stretches(35, 40);
    let first = |facts: &serde_json::Value| facts["findings"][0].as_str().unwrap().to_owned();
    let facts = retime(&desk, "--changes loop");
    assert!(
        facts["fits"] == false
            && first(&facts).starts_with(
                "The timetable still does not fit after a passing loop on B-C; try more --steps"
            )
    );
    assert!(first(&retime(&desk, "--changes track")).starts_with("None of these changes brings"));
    improve(&desk, "--retime --effort 0.05 --changes loop").never_says(&[" gain", "saves"]);

    let facts = retime(&two_stretches(20, 25), "--steps 3");
    assert!(
        facts["fits"] == true
            && kept(&facts).is_empty()
            && first(&facts).starts_with("Nothing has to be built for the timetable to fit")
    );
    desk.run("improve line.csv --limit 3 --retime").ends(2).says(&["no timetable"]);
    improve(&desk, "--buffer 2 --runs 4 --changes track").says(&["--buffer has no effect without --retime"]);
}

#[test]
fn retiming_ranks_by_the_new_delay_where_no_train_repeats() {
    let meet = "train,station,departure,run\n1,A,8:00,10\n1,B,8:10,\n2,B,8:04,10\n2,A,8:14,\n";
    let desk = Desk::with_stops(THREE_STATIONS, meet);
    improve(&desk, "--retime --changes double --runs 4 --steps 3")
        .ends(0)
        .says(&[
            "doubling A-B, which saves 3 min of weighted delay in the new times",
            "saves 6 train-minutes",
            "No further change shows a gain.",
        ])
        .never_says(&["does not fit", "plan itself"]);
}

/// Taking the best change at each step costs 7 here.
#[test]
fn retiming_drops_a_change_that_later_ones_make_needless() {
    let line = "station,tracks,minutes_to_next\nA,2,10\nB,1,17\nC,1,23\nD,2,\n";
    let wishes = "train,station,departure,every,until,window\nDown,A,6:00,40,8:00,40\nDown,D,,,,\nUp,D,6:17,40,8:17,40\nUp,A,,,,\n";
    let desk = Desk::with_stops(line, wishes);
    let facts = retime(&desk, "--separation 1 --steps 6 --costs track=2,loop=3,double=4");
    assert_eq!(kept(&facts), ["track B", "double C-D"]);
    assert_eq!(desk.ok("schedule built/improved.toml --effort 0.05 --runs 2 --json").json()["fits"], true);
}

#[test]
fn a_service_that_fits_only_by_moving_a_train_far_names_it_and_what_building_saves() {
    let desk = two_stretches(25, 25);
    desk.write("stops.csv", format!("{HOURLY}Freight,A,6:30,,,\nFreight,C,,,,\n"));
    let findings = retime(&desk, "--changes double")["findings"].to_string();
    for words in ["Nothing has to be built", "which moves Freight (", "train-minutes a day"] {
        assert!(findings.contains(words), "{findings}");
    }
}
