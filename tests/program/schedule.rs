//! `railnet schedule`, and the columns for trains that repeat or may move.

use super::{Desk, Done, THREE_STATIONS};

const HEAD_ON: &str =
    "train,station,arrival,departure,run\n1,A,,8:00,10\n1,B,8:10,,\n2,B,,8:04,10\n2,A,8:14,,\n";
const BUSY: &str = "train,station,arrival,departure,dwell,run\n1,C,,8:00,0,10\n1,B,8:10,8:11,1,10\n1,A,8:21,,0,\n\
    2,A,,8:30,0,10\n2,B,8:40,8:41,1,10\n2,C,8:51,,0,\n3,C,,8:55,0,10\n3,B,9:05,9:06,1,10\n3,A,9:16,,0,\n";

fn schedule(desk: &Desk, flags: &str) -> Done {
    desk.run(&format!("schedule line.csv --timetable stops.csv --out new --runs 200 {flags}"))
}

fn departure(desk: &Desk, train: &str, station: &str) -> f64 {
    let rows = desk.rows("new/actual.csv");
    rows.iter().find(|row| row["train"] == train && row["station"] == station).unwrap()["departure_min"]
        .parse()
        .unwrap()
}

fn wishes(every: u32, window: u32) -> Desk {
    let rows = format!("Down,A,6:00,{every},9:00,\nDown,C,,,,\nUp,C,6:04,{every},9:04,{window}\nUp,A,,,,\n");
    Desk::with_stops(THREE_STATIONS, &format!("train,station,departure,every,until,window\n{rows}"))
}

#[test]
fn one_of_two_trains_waits_and_the_result_is_a_scenario_that_runs() {
    let desk = Desk::with_stops(THREE_STATIONS, HEAD_ON);
    let facts = schedule(&desk, "--json").ends(0).json();
    assert_eq!((facts["weighted_delay_min"].as_f64(), facts["optimal"].as_bool()), (Some(3.0), Some(true)));
    assert!(facts["on_time_after"].as_f64() > facts["on_time_before"].as_f64());
    assert_eq!(desk.numbers("new/changes.csv", "later_end_min"), [0.0, 6.0]);
    desk.ok("check new/scenario.toml");
    schedule(&desk, "--buffer 90s --round 1").ends(0).says(&[
        "Moved most: 2 (8",
        "proved the least",
        "a gain of",
    ]);
    assert_eq!(departure(&desk, "2", "B"), 492.0);
    desk.ok("schedule new/scenario.toml --out again")
        .says(&["fits as it is", "no clear difference"])
        .never_says(&["Moved", "warning"]);
}

#[test]
fn an_edited_result_is_not_replaced() {
    let desk = Desk::with_stops(THREE_STATIONS, HEAD_ON);
    desk.write("new/stops.csv", "mine");
    schedule(&desk, "").ends(2).says(&["stops.csv", "your edits"]);
    assert_eq!(desk.read("new/stops.csv"), "mine");
}

#[test]
fn two_rows_for_each_direction_give_a_clock_face_service_and_its_crossings() {
    let desk = wishes(30, 30);
    desk.run("check line.csv --timetable stops.csv").ends(1).says(&["14 trains", "Up 6:04 and Down 6:00"]);
    schedule(&desk, "--supplement 0%")
        .ends(0)
        .says(&["no weighted delay", "every Up", "Trains meet in B (6 times)"])
        .never_says(&["does not fit"]);
    let starts = ["Up 6:04", "Up 6:34", "Up 9:04"].map(|train| departure(&desk, train, "C"));
    assert_eq!(starts, [389.0, 419.0, 569.0]);
    schedule(&wishes(15, 15), "")
        .ends(1)
        .says(&["does not fit", "cannot run every 15 min beside the others"]);
    schedule(&wishes(5, 0), "").ends(1).says(&["its own repeats on", "longer interval"]);
}

#[test]
fn a_repeat_takes_the_stock_that_arrived_last() {
    let rows = "Down,A,6:00,30,7:00,Up\nDown,C,,,,\nUp,C,6:30,30,7:30,Down\nUp,A,,,,\n";
    let desk =
        Desk::with_stops(THREE_STATIONS, &format!("train,station,departure,every,until,formed_from\n{rows}"));
    schedule(&desk, "").ends(0).never_says(&["warning"]);
    let rows = desk.rows("new/stops.csv");
    let stock = |train: &str| rows.iter().find(|row| row["train"] == train).unwrap()["formed_from"].clone();
    assert_eq!(["Down 6:30", "Up 6:30", "Down 7:00"].map(stock), ["", "Down 6:00", "Up 6:30"]);
}

#[test]
fn repeats_that_cannot_be_meant_are_refused() {
    for (cells, phrase) in [
        ("30,", "without end"),
        (",9:00", "no interval"),
        ("0,9:00", "cannot repeat"),
        ("30,7:00", "write 31:00"),
        ("1s,23:00", "over 10,000"),
    ] {
        let desk = Desk::with_stops(
            THREE_STATIONS,
            &format!("train,station,departure,every,until\n1,A,8:00,{cells}\n1,B,8:10,,\n"),
        );
        desk.run("check line.csv --timetable stops.csv").ends(2).says(&["stops.csv", phrase]);
    }
}

#[test]
fn an_added_train_gets_the_best_path_in_its_window_or_the_names_of_those_in_its_way() {
    let desk = Desk::with_stops(THREE_STATIONS, BUSY);
    let add = |window: u32| {
        desk.write(
            "more.csv",
            format!(
                "train,station,departure,dwell,run,window\nF,A,8:05,0,15,{window}\nF,B,,0,15,\nF,C,,0,,\n"
            ),
        );
        schedule(&desk, "--add more.csv --separation 1 --supplement 0%")
    };
    add(120).ends(0).says(&["leaves at 9:17", "loses no time"]);
    assert_eq!(desk.numbers("new/paths.csv", "departure_min")[..2], [557.0, 530.0]);
    assert_eq!(desk.numbers("new/paths.csv", "wait_min")[..2], [0.0, 1.0]);
    assert_eq!(desk.numbers("new/changes.csv", "later_start_min"), [0.0, 0.0, 0.0, 72.0]);
    add(10).ends(1).says(&["train \"1\" on A-B", "longer window"]);
    schedule(&desk, "").ends(0);
    assert!(!desk.path("new/paths.csv").exists());
}

#[test]
fn an_added_trains_date_counts_from_the_timetables_first() {
    let desk = Desk::with_stops(
        THREE_STATIONS,
        "train,station,departure\n1,A,2025-03-12 8:00\n1,B,2025-03-12 8:10\n",
    );
    for (start, minutes) in [("2025-03-13 8:00", 1920.0), ("32:00", 1920.0), ("9:00", 540.0)] {
        desk.write("more.csv", format!("train,station,departure\nF,B,{start}\nF,A,\n"));
        schedule(&desk, "--add more.csv").ends(0);
        assert_eq!(departure(&desk, "F", "B"), minutes);
    }
    desk.write("more.csv", "train,station,departure\nF,B,2025-03-11 8:00\nF,A,\n");
    schedule(&desk, "--add more.csv").ends(2).says(&["more.csv", "before the timetable's first day"]);
    desk.write("stops.csv", "train,station,departure\n1,A,8:00\n1,B,8:10\n2,A,32:00\n2,B,32:10\n");
    schedule(&desk, "--add more.csv").ends(2).says(&["more.csv", "34:00"]);
}

#[test]
fn a_seed_gives_the_same_times_on_any_number_of_threads() {
    let desk = Desk::with_copy_of("scenarios");
    let times = |threads: u32| {
        desk.ok(&format!("schedule scenarios/valley.toml --separation 25 --effort 0.01 --runs 2 --threads {threads} --out new")).says(&["the least that was found"]);
        desk.read("new/stops.csv")
    };
    assert_eq!(times(1), times(3));
}

#[test]
fn a_train_with_the_line_to_itself_keeps_its_times_at_any_rounding() {
    for rows in ["Z,A,9:00\nZ,C,9:25\n", "Z,A,9:00\nZ,C,\n"] {
        let desk = Desk::with_stops(THREE_STATIONS, &format!("train,station,departure\n{rows}"));
        for round in ["1s", "1", "5"] {
            schedule(&desk, &format!("--round {round}")).ends(0).says(&["fits as it is"]);
        }
        desk.write("more.csv", "train,station,departure\nF,A,12:00\nF,C,\n");
        schedule(&desk, "--add more.csv").ends(0).says(&["of the other trains"]).never_says(&["warning"]);
    }
    schedule(&wishes(30, 0), "--round 7").ends(2).says(&["every 30 min", "multiples of 7 min"]);
}

/// A long train that reverses has kept the track behind it, and still may not come onto it while it is closed.
#[test]
fn a_long_train_that_reverses_is_scheduled_round_a_closure_of_the_track_that_it_holds() {
    let desk = Desk::new();
    let line = "timetable = \"stops.csv\"\n\
        [[section]]\nname = \"A\"\nkind = \"station\"\ntracks = 2\ntime = 1\n\
        [[section]]\nname = \"A-B\"\nkind = \"single\"\ntime = 10\n\
        [[section]]\nname = \"B\"\nkind = \"station\"\ntracks = 2\ntime = 1\nloop_length = 400\n\
        [[closure]]\nsection = \"A-B\"\nfrom = \"8:12\"\nto = \"8:40\"\n";
    desk.write("line.toml", line);
    desk.write(
        "stops.csv",
        "train,station,arrival,departure,run,length\n1,A,,8:00,10,700\n1,B,8:10,8:15,10,\n1,A,8:25,,,\n",
    );
    desk.ok("schedule line.toml --out new");
    desk.ok("check new/scenario.toml --out checked");
    desk.ok("punctuality new/scenario.toml --as-planned --out run");
    assert_eq!(desk.numbers("run/trains.csv", "delay_min"), [0.0]);
}
