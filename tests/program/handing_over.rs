//! Papers to hand over: the timetable as it is printed, and before and after on one page.

use super::{Desk, THREE_STATIONS, project, skip};

const TRAINS: &str = "train,station,arrival,departure,priority\nLate,A,,23:50,\nLate,B,0:00,0:02,\nLate,C,0:12,,\n\
    Fast,A,,8:00,2\nFast,C,8:21,,\nShort,B,,8:05,\nShort,C,8:15,,\nBack,C,,9:00,\nBack,B,,9:10:30,\nBack,A,9:21,,\n";

fn export(desk: &Desk, railway: &str) -> super::Done {
    desk.run(&format!("export {railway} --to grid.csv"))
}

#[test]
fn the_timetable_is_printed_in_order_of_time_with_a_block_for_each_direction() {
    let desk = Desk::with_stops(THREE_STATIONS, TRAINS);
    export(&desk, "line.csv --timetable stops.csv --tolerance 10").ends(0).never_says(&["warning", "note"]);
    let printed = "A to C,,,,\nstation,,Short,Fast,Late\npriority,,,2,\nA,dep,,8:00,23:50\nB,arr,,|,24:00\nB,dep,8:05,|,24:02\n\
        C,arr,8:15,8:21,24:12\n,,,,\nC to A,,,,\nstation,,Back,,\nC,dep,9:00,,\nB,dep,9:10:30,,\nA,arr,9:21,,\n";
    assert_eq!(desk.read("grid.csv"), printed);
    export(&desk, "line.csv --timetable stops.csv").ends(0).says(&["has 1 problem of its own"]);
}

/// Each train's times, as a scenario that keeps them writes them.
fn times(desk: &Desk, railway: &str) -> Vec<[String; 4]> {
    desk.ok(&format!("improve {railway} --changes track --runs 1 --dispatch first-come --out same"));
    let cells = |row: &std::collections::HashMap<String, String>| {
        ["train", "station", "arrival", "departure"].map(|column| row[column].clone())
    };
    let mut rows: Vec<[String; 4]> = desk.rows("same/improved-stops.csv").iter().map(cells).collect();
    rows.sort();
    rows
}

#[test]
fn it_is_read_back_with_the_same_times() {
    let reversing = format!(
        "{TRAINS}Shuttle,A,,12:00,\nShuttle,B,12:10,12:15,\nShuttle,A,12:25,,\n=1+1,C,13:00,13:05,\n=1+1,B,13:15,13:20,\n"
    );
    let dated = "train,station,departure\n1205,A,2025-03-12 23:50\n1205,C,2025-03-13 0:12\n1206,C,2025-03-14 8:00\n1206,B,2025-03-14 8:10\n";
    for stops in [TRAINS, &reversing, dated] {
        let desk = Desk::with_stops(THREE_STATIONS, stops);
        export(&desk, "line.csv --timetable stops.csv").ends(0).never_says(&["read this"]);
        assert_eq!(
            times(&desk, "line.csv --timetable grid.csv"),
            times(&desk, "line.csv --timetable stops.csv")
        );
        assert!(!desk.read("grid.csv").contains(",=1"));
    }
}

#[test]
fn real_networks_are_read_back_too() {
    let shared = project("../shared");
    if !shared.is_dir() {
        return skip("../shared is absent");
    }
    let desk = Desk::new();
    desk.ok(&format!("import '{}' --date 2025-03-12", shared.join("feeds/sardinia-2025.zip").display()));
    export(&desk, "scenario.toml").ends(0).says(&["not the columns run, dwell"]).never_says(&["read this"]);
    assert!(desk.read("grid.csv").matches("station,").count() > 4);
}

#[test]
fn what_cannot_be_printed_or_read_back_is_told() {
    let desk = Desk::with_stops(THREE_STATIONS, "train,station,departure\nSlow,A,1:00\nSlow,C,14:00\n");
    export(&desk, "line.csv --timetable stops.csv")
        .ends(0)
        .says(&["would not read this timetable back", "\"Slow\""]);
    export(&desk, "line.csv").ends(2).says(&["this railway has none", "--timetable"]);
    export(&desk, "line.csv --timetable stops.csv --diagram")
        .ends(2)
        .says(&["--diagram is for nets and pictures"]);
    desk.run("export line.csv --timetable stops.csv --to stops.csv").ends(2);
    assert!(desk.read("stops.csv").starts_with("train,"));
}
