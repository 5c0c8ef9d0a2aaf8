//! Dispatchers, on days worked out by hand and against published exact values.

use crate::{Desk, THREE_STATIONS, project, skip};

/// The freight is ready for a 30 minute track, 2 minutes before the express needs it for 10.
fn freight_and_express(weight: f64) -> Desk {
    let rows =
        format!("freight,A,8:00,30,1\nfreight,B,8:30,,\nexpress,B,8:02,10,{weight}\nexpress,A,8:12,,\n");
    Desk::with_stops(THREE_STATIONS, &format!("train,station,departure,run,weight\n{rows}"))
}

#[test]
fn the_train_that_loses_less_is_held_and_the_trace_says_for_whom() {
    let desk = freight_and_express(1.0);
    desk.punctuality("--as-planned --dispatch first-come,give-way,look-ahead")
        .ends(0)
        .says(&["Under give-way trains are more punctual than under first-come, and quicker: the mean delay is 8 min shorter"]);
    assert_eq!(desk.numbers("trains.csv", "delay_min"), [0.0, 28.0, 12.0, 0.0, 12.0, 0.0]);
    desk.punctuality("--as-planned").says(&["give-way dispatcher", "freight waits 12 min for express"]);
    assert!(desk.read("train-graph.svg").contains("held by the dispatcher"));
    let trace = "trace line.csv --timetable stops.csv --as-planned --out .";
    desk.ok(trace).says(&["at 8:00, train freight is held in A for 2.0 min, for train express"]);
    assert!(desk.read("events.csv").contains("is held in A"));

    // At this weight the express loses 28 x 0.4, which is just less than the freight's 12.
    let desk = freight_and_express(0.4);
    desk.punctuality("--as-planned --dispatch give-way,look-ahead").ends(0);
    assert_eq!(desk.numbers("trains.csv", "delay_min"), [0.0, 28.0, 0.0, 28.0]);
    desk.ok(trace).never_says(&["is held"]);
    assert!(!desk.read("train-graph.svg").contains("held by"));
}

#[test]
fn no_train_is_held_where_its_rival_could_not_get_past() {
    let desk = freight_and_express(1.0);
    desk.write("line.csv", THREE_STATIONS.replace("B,station,2", "B,station,1"));
    desk.write("stops.csv", "train,station,departure,run\nfreight,A,8:00,30\nfreight,B,8:30,30\nfreight,C,9:00,\nexpress,A,8:02,5\nexpress,C,8:07,\n");
    desk.punctuality("--as-planned").ends(0);
    // The halt is part of one long track, so the freight waits before it and not in it.
    assert!(desk.times("freight", "A").1 > 482.0);
    assert_eq!(desk.times("freight", "B").0, desk.times("freight", "B").1);
}

#[test]
fn no_train_is_held_for_one_that_has_left_the_far_end_of_its_track_before_it_comes() {
    let line = THREE_STATIONS.replace("B,station,2", "B,station,1");
    // The clash with X leaves the plan no say. The local takes B-C only, which the long one reaches at 9:40.
    let start_of_long = |local: &str, end: &str| {
        let rows = format!(
            "long,A,8:00,100,1\nlong,B,9:40,10,\nlong,C,9:50,,\nlocal,B,{local},10,50\nlocal,C,{end},,\n\
             X,C,9:49,10,0.01\nX,B,9:59,,\n"
        );
        let desk = Desk::with_stops(&line, &format!("train,station,departure,run,weight\n{rows}"));
        desk.punctuality("--as-planned").ends(0);
        desk.times("long", "A").1
    };
    assert_eq!(start_of_long("9:00", "9:10"), 480.0);
    assert!(start_of_long("9:42", "9:52") > 480.0);
}

#[test]
fn a_dispatcher_gets_an_opposing_train_through_a_stream_of_followers() {
    let desk = Desk::new();
    desk.write(
        "line.csv",
        "name,kind,tracks,minutes,blocks\nW,station,3,2,\ntrack,single,,12,6\nE,station,3,2,\n",
    );
    let service = |name: &str, rest: &str| format!("[[service]]\nname = '{name}'\n{rest}\n");
    let services = service("down", "from = 'W'\nto = 'E'\nevery = 10")
        + &service("up", "from = 'E'\nto = 'W'\nevery = 60\noffset = 15\npriority = 9");
    desk.write("line.toml", format!("line = 'line.csv'\ndistribution = 'fixed'\n{services}"));
    desk.ok("compare line.toml --limits 8 --dispatch first-come,give-way,look-ahead --runs 2 --duration 100h --out .");
    for row in desk.rows("limits.csv").iter().filter(|row| row["service"] == "up") {
        assert_eq!(row["trains_per_hour"], if row["dispatch"] == "first-come" { "0" } else { "1" });
    }
    desk.ok("study line.toml --dispatch give-way --opposing 0,2 --runs 2 --out .");
    assert_eq!(desk.numbers("traversal.csv", "mean_min")[0], 16.0);
}

#[test]
fn the_optimal_policy_is_simulated_explained_and_sharded() {
    let desk = Desk::new();
    let study = "compare --limits 3 --dispatch first-come,optimal --exact --runs 20";
    let whole = desk
        .ok(&format!("{study} --out ."))
        .says(&["carries exactly 2.176 trains an hour in 78.0 min", "It holds the move in which"]);
    let row = desk.rows("limits.csv").pop().unwrap();
    let [rate, width, exact] = ["trains_per_hour", "trains_per_hour_ci95", "exact_trains_per_hour"]
        .map(|column| row[column].parse::<f64>().unwrap());
    assert!((rate - exact).abs() < 2.0 * width);
    for column in ["trains_per_hour", "mean_min"] {
        assert!(desk.numbers("frontier.csv", column).is_sorted_by(|a, b| a >= b), "{column}");
    }
    desk.ok(&format!("{study} --shard 1/1 --out parts"));
    assert_eq!(desk.ok("merge parts").out, whole.out);
    assert_eq!(desk.read("parts/frontier.svg"), desk.read("frontier.svg"));
}

#[test]
fn a_best_policy_that_shuts_a_direction_out_says_so() {
    let desk = Desk::new();
    for (up, is_shut_out) in [(30, true), (10, false)] {
        desk.write("line.csv", format!("name,kind,tracks,minutes,minutes_up\ntrack,single,,10,{up}\n"));
        let done = desk.ok("compare line.csv --timing race --limits 1 --dispatch optimal --runs 2");
        assert_eq!(done.out.contains("but it shuts up out"), is_shut_out, "{}", done.out);
    }
}

#[test]
fn what_a_dispatcher_cannot_do_is_refused_by_name() {
    let desk = Desk::new();
    let rows: String = (0..40).map(|index| format!("s{index},station,2,1\nt{index},single,,9\n")).collect();
    desk.write("long.csv", format!("name,kind,tracks,minutes\n{rows}"));
    desk.run("compare long.csv --timing race --limits 12 --dispatch optimal").ends(3).says(&["give-way"]);
    for (command, phrase) in [
        ("compare --dispatch first-come,give-way", "race timing cannot carry the give-way"),
        ("compare --dispatch optimal --timing run-then-wait", "--timing race"),
        ("compare --dispatch optimal --trains-per-hour 1", "finite demand"),
        (
            "compare --dispatch look-ahead --timing run-then-wait --model detailed",
            "detailed model cannot carry the look-ahead",
        ),
        ("study --dispatch optimal", "long run"),
        ("study --dispatch give-way --timing run-then-wait --exact", "give-way"),
        ("export --dispatch optimal --to net.pnml", "cannot carry the optimal"),
    ] {
        desk.run(command).ends(2).says(&[phrase]);
    }
}

#[test]
fn giving_way_does_no_harm_on_real_networks_or_in_a_jam() {
    let shared = project("../shared");
    if !shared.join("feeds").exists() {
        return skip("the feeds in ../shared/feeds are absent");
    }
    let (desk, shared) = (Desk::new(), shared.display());
    let does_no_harm = |railway: &str| {
        desk.ok(&format!("punctuality {railway} --dispatch first-come,give-way --out ."));
        let [delays, margins] = ["weighted_delay_min", "weighted_delay_ci95"]
            .map(|column| desk.numbers("punctuality.csv", column));
        assert!(delays[1] < delays[0] + margins[0], "{railway}: {delays:?}");
    };
    // Here a held train can stand in the way of the train that it waits for.
    desk.ok(&format!("import {shared}/feeds/metrolink-2025.zip --date 2025-03-12 --out line"));
    does_no_harm("line/scenario.toml --late-mean 10 --runs 100");
    let crowded = format!("{shared}/timetables/crowded");
    does_no_harm(&format!("{crowded}/line.csv --timetable {crowded}/stops-1.csv --separation 1 --runs 10"));
}
