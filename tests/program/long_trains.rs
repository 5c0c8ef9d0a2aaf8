//! Long trains, turning round and junctions, on days worked out by hand.

use crate::{Desk, THREE_STATIONS};

const SHORT_LOOP: &str = "name,kind,tracks,minutes,loop_length\nA,station,2,1,\nA-B,single,,10,\nB,station,2,1,400\nB-C,single,,10,\nC,station,2,1,\n";
const DEAD_END: &str = "name,kind,tracks,minutes\nJ,station,2,1\nbranch,single,,10\nEnd,station,1,1\n";
const EVERY_DISPATCHER: &str = "--as-planned --dispatch first-come,give-way,look-ahead";

#[test]
fn two_long_trains_never_meet_where_neither_fits() {
    for (lengths, delay) in [((700, 700), 10.0), ((700, 400), 0.0), ((400, 400), 0.0)] {
        let (down, up) = lengths;
        let rows = format!(
            "1,A,8:00,10,{down}\n1,B,8:10,10,\n1,C,8:20,,\n2,C,8:00,10,{up}\n2,B,8:10,10,\n2,A,8:20,,\n"
        );
        let desk = Desk::with_stops(SHORT_LOOP, &format!("train,station,departure,run,length\n{rows}"));
        for supervisor in ["maximal", "search"] {
            desk.punctuality(&format!("{EVERY_DISPATCHER} --supervisor {supervisor}")).ends(0);
            assert_eq!(desk.numbers("punctuality.csv", "delay_min"), [delay; 3], "{lengths:?}");
        }
    }
}

#[test]
fn verify_finds_the_deadlocks_of_long_and_turning_trains_and_the_supervisors_prevent_them() {
    let desk = Desk::new();
    let long = "[[service]]\nname = 'down'\nfrom = 'A'\nto = 'C'\nlength = 700\n[[service]]\nname = 'up'\nfrom = 'C'\nto = 'A'\nlength = 700\n";
    let shuttle = "[[service]]\nname = 'shuttle'\nfrom = 'J'\nto = 'J'\nturn_at = 'End'\n";
    for (line, services, story, feature) in [
        (SHORT_LOOP, long, "with its tail on", "length"),
        (DEAD_END, shuttle, "in End, waiting because branch", "turn_at"),
    ] {
        desk.write("line.csv", line).write("line.toml", format!("line = 'line.csv'\n{services}"));
        desk.run("verify line.toml --limit 2 --supervisor none")
            .ends(1)
            .says(&["A shortest way to a deadlock", story]);
        for supervisor in ["maximal", "search", "banker"] {
            desk.ok(&format!("verify line.toml --limit 4 --supervisor {supervisor}"));
            desk.ok(&format!("compare line.toml --supervisor {supervisor} --dispatch first-come,give-way --limits 3 --runs 2 --out .")).never_says(&["deadlocks"]);
        }
        for command in [
            "report line.toml --limits 2 --runs 4",
            "export line.toml --limit 2 --to net.pnml",
            "export line.toml --limit 2 --to net.svg",
            "verify net.pnml",
        ] {
            assert_ne!(desk.run(command).code, Some(2), "{command}");
        }
        for flags in ["--model detailed", "--supervisor siphon"] {
            desk.run(&format!("compare line.toml {flags}")).ends(2).says(&["cannot carry", feature]);
        }
    }
    // One shuttle at a time is on the branch, for 10 + 1 + 10 minutes.
    desk.ok("compare line.toml --distribution fixed --limits 3 --runs 2 --out .");
    assert!((desk.numbers("limits.csv", "trains_per_hour")[0] - 60.0 / 21.0).abs() < 0.002);
}

#[test]
fn a_train_keeps_its_track_while_it_turns() {
    let rows = "1,J,,8:00,10\n1,End,8:10,8:20,10\n1,J,8:30,,\n2,J,,8:12,10\n2,End,8:22,8:32,10\n2,J,8:42,,\n";
    let desk = Desk::with_stops(DEAD_END, &format!("train,station,arrival,departure,run\n{rows}"));
    desk.punctuality("--as-planned --dispatch first-come").ends(0);
    assert_eq!(desk.times("2", "End"), (520.0, 521.0));
}

#[test]
fn lateness_passes_to_the_next_working() {
    let table = |first_formed_from: &str, formed_from: &str| {
        format!(
            "train,station,departure,run,formed_from\n1,A,8:00,40,{first_formed_from}\n1,C,8:30,,\n2,C,8:35,20,{formed_from}\n2,A,8:55,,\n"
        )
    };
    let desk = Desk::with_stops(THREE_STATIONS, &table("", "1"));
    desk.punctuality(EVERY_DISPATCHER).ends(0).says(&["2 waits 10 min for 1"]);
    assert_eq!(desk.numbers("punctuality.csv", "delay_min"), [10.0; 3]);
    desk.punctuality("--as-planned --turnaround 12").ends(0);
    assert_eq!(desk.times("2", "C").1, 532.0);
    desk.write("stops.csv", table("2", "1")).punctuality("").ends(2).says(&[
        "cycle",
        "\"1\" and \"2\"",
        "line 2",
    ]);
    desk.write("stops.csv", table("", "77"))
        .punctuality("")
        .ends(2)
        .says(&["unknown train \"77\"", "line 4"]);
}

#[test]
fn at_a_junction_a_train_s_path_follows_from_its_stops() {
    let section = |name: &str, kind: &str, follows: &str| {
        let tracks = if kind == "station" { "tracks = 2\n" } else { "" };
        format!("[[section]]\nname = '{name}'\nkind = '{kind}'\ntime = 5\n{tracks}follows = [{follows}]\n")
    };
    let sections = [
        section("A", "station", ""),
        section("trunk", "single", "'A'"),
        section("J", "station", "'trunk'"),
        section("north", "single", "'J'"),
        section("N", "station", "'north'"),
        section("south", "single", "'J'"),
        section("S", "station", "'south'"),
    ];
    let desk =
        Desk::with_stops("", "train,station,departure,run\n1,A,8:00,15\n1,S,8:15,\n2,N,8:00,15\n2,A,8:15,\n");
    desk.write("net.toml", format!("timetable = 'stops.csv'\n{}", sections.concat()));
    desk.ok("punctuality net.toml --as-planned --out .").says(&["No train is ever held"]);
    let passed: Vec<String> = desk.rows("actual.csv").iter().map(|row| row["station"].clone()).collect();
    assert_eq!(passed, ["A", "J", "S", "N", "J", "A"]);
    desk.ok("verify net.toml");
    desk.write("stops.csv", "train,station,departure\n1,N,8:00\n1,S,8:15\n");
    desk.run("punctuality net.toml").ends(2).says(&[
        "no path from \"N\" to \"S\"",
        "line 3",
        "give it a row",
    ]);
}
