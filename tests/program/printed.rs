//! Timetables as their authors keep them become the same trains as a plain stop table.

use crate::{Desk, THREE_STATIONS};

const STOPS: &str = "train,station,arrival,departure\n1,A,,11:50\n1,B,12:01,12:03\n1,C,12:14,\n2,C,,18:55\n2,B,19:06,19:08\n2,A,19:19,\n";

/// Each train's times as it runs alone, without its name.
#[track_caller]
fn times(table: &str, flags: &str) -> (Vec<f64>, String) {
    let desk = Desk::with_stops(THREE_STATIONS, table);
    let done = desk.punctuality(&format!("--as-planned --supplement 0% {flags}")).ends(0);
    (["arrival_min", "departure_min"].map(|column| desk.numbers("actual.csv", column)).concat(), done.err)
}

#[test]
fn every_layout_and_spelling_gives_the_same_day() {
    let (plain, _) = times(STOPS, "");
    for table in [
        "station,1 arr,1 dep,2 arr,2 dep\nA,,11:50,19:19,\nB,12:01,12:03,19:06,19:08\nC,12:14,,,18:55\n",
        "station,1,,2,\n,arr,dep,arr,dep\nA,,11:50,19:19,\nB,12:01,12:03,19:06,19:08\nC,12:14,,,18:55\n",
        "Train Nos.,A,B,B,C,Remarks\n1,11:50,12:01,12:03,12:14,\n2,19:19,19:08,19:06,18:55,late\n",
        "Down\ntrain,A,B arr,B dep,C\n1,11:50,12:01,12:03,12:14\n\nUp\ntrain,C,B arr,B dep,A\n2,18:55,19:06,19:08,19:19\n",
        "Down,,1\nA,dep,11:50a\nB,arr,12:01p\nB,dep,12:03p\nC,arr,12:14p\nUp,,2\nC,dep,6:55p\nB,arr,7:06p\nB,dep,7:08p\nA,arr,7:19p\nNo dogs.\n",
        "station,1,2\nA,11 50,1919 hrs\nB arr,12 01,1906 hrs\nB dep,12 03,1908 hrs\nC,12 14,1855 hrs\n",
        ",Mon-Fri,,Sun\n,am,pm,\nstation,1,2,3\nA,11:50,7:19,1:00\nB arr,12:01,7:06,\nB dep,12:03,7:08,\nC,12:14,6:55,1:25\n",
        "Table 9,,,Weekdays,,\nMiles,Down,,am,SO,pm\n0,A,dep,1150,800,719\n2.5,B,arr,1201,810,708\n2.5,B,dep,1203,811,706\n5,C,arr,1214,821,655\n",
        "station,1,2,3\ndays,,,Sat\nA,11:50,19:19,1:00\nB arr,12:01,19:06,\nB dep,12:03,19:08,\nC,12:14,18:55,1:25\n",
        "station,1,,station,2\nA,11:50,,C,18:55\nB arr,12:01,,B arr,19:06\nB dep,12:03,,B dep,19:08\nC,12:14,,A,19:19\n",
        "Weekdays\nstation,1,2\nA,11:50,19:19\nB arr,12:01,19:06\nB dep,12:03,19:08\nC,12:14,18:55\nSaturday service\nstation,1\nA,8:00\nB,8:10\n",
        "Mon-Fri\ntrain,A,B,B,C\nAM\n1,11:50,12:01,12:03,12:14\nPM\n2,7:19,7:08,7:06,6:55\nSundays\n3,1:00,,,1:25\n",
        "train,station,arrival,departure\n1,A,0:00,11:50\n1,B,12:01,12:03\n1,C,12:14,0:00\ntrain,station,arrival,departure\n2,C,0:00,18:55\n2,B,19:06,19:08\n2,A,19:19,0:00\n",
    ] {
        assert_eq!(times(table, "").0, plain, "{table}");
    }
}

#[test]
fn weekdays_take_in_saturday_beside_trains_for_saturdays_only() {
    let table = ",Weekdays,,\nstation,am,SO,SX\nA,600,700,800\nB,610,710,810\n";
    assert_eq!(times(table, "--day sat").0[..4], [360.0, 370.0, 420.0, 430.0]);
    assert_eq!(times(table, "--day fri").0[..4], [360.0, 370.0, 480.0, 490.0]);
}

#[test]
fn three_digits_are_a_clock_time_only_if_the_line_fits_that_better() {
    let (clock, note) = times("station,1\nA,655\nB,705\nC,715\n", "");
    assert!(clock[0] == 415.0 && note.contains("655 is 6:55"), "{note}");
    let (minutes, note) = times("station,1\nA,635\nB,645\nC,655\n", "");
    assert!(minutes[0] == 635.0 && note.contains("minutes after midnight, so 635"), "{note}");
    assert_eq!(times("station,1\nA,0800\nB,0811H\n", "").0[1], 491.5);
}

#[test]
fn a_slip_is_named_for_what_it_is() {
    let desk =
        Desk::with_stops(THREE_STATIONS, "train,station,departure\nR 1,A,8:00\nr1,B,8:10\nr1,C,8:20\n");
    desk.punctuality("--runs 2").ends(0).says(&["\"R 1\" has one row"]);
    desk.write("stops.csv", "train,station,departure\nR 2,A,8:00\nR1,B,8:10\nR1,C,8:20\n")
        .punctuality("--runs 2")
        .ends(0)
        .never_says(&["one row"]);
    for (table, phrase) in [
        ("station,1\nA,8:00x\nB,8:10x\n", "\"8:00x\" is not a time"),
        ("station,1,2\nA,8:00,9:00\nB,soon,later\nC,8:20,9:20\n", "\"soon\" is not a time"),
        ("station,1\nA,0800\nB,0810d\n", "\"0810d\" is not a time"),
        ("train,A,B,Cc\n1,8:00,8:10,8:20\n", "unknown station"),
    ] {
        desk.write("stops.csv", table).punctuality("").ends(2).says(&[phrase]).never_says(&["missing"]);
    }
}

#[test]
fn a_station_list_may_give_miles_and_a_total() {
    let desk = Desk::new();
    desk.write("line.csv", "station,miles,tracks,mph\nA,0,2,30\nB,10,2,\nTotal,10,4,\n");
    desk.ok("study line.csv --opposing 0 --runs 2 --distribution fixed --out .")
        .says(&["\"Total\", is taken for a sum"]);
    assert_eq!(desk.numbers("traversal.csv", "mean_min"), [22.0]);
}

#[test]
fn a_table_past_the_size_limit_is_refused_as_too_large() {
    let table = |trains: usize| {
        let names: String = (0..trains).map(|train| format!(",T{train}")).collect();
        format!("station{names}\nA{}\nZ{}\n", ",8:00".repeat(trains), ",8:10".repeat(trains))
    };
    let desk = Desk::with_stops(THREE_STATIONS, &table(20_000));
    desk.punctuality("").ends(2).says(&["too large for a printed timetable", "a row for each call"]);
    desk.write("stops.csv", table(19_998)).punctuality("").ends(2).says(&["unknown station \"Z\""]);
}
