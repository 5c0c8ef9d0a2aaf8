//! `check` and a run as planned give the same verdict.

use super::{Desk, THREE_STATIONS};

const CHECK: &str = "check line.csv --timetable stops.csv --out .";

#[test]
fn a_departure_is_a_time_to_keep_though_the_train_could_make_it_up() {
    let stops = "train,station,arrival,departure,run\nUp,C,,6:49,10\nUp,B,6:59,7:00,10\nUp,A,7:10,,\n\
        Down,A,,7:02,10\nDown,B,7:20,7:21,10\nDown,C,7:31,,\n";
    let desk = Desk::with_stops(THREE_STATIONS, stops);
    desk.run(CHECK).ends(1).says(&["1 head-on meet"]);
    assert_eq!(desk.numbers("problems.csv", "short_min"), [8.0]);
    desk.write("stops.csv", stops.replace("7:02", "7:10")).ok(CHECK).says(&["has no problem."]);
}

#[test]
fn a_day_in_which_only_three_trains_together_conflict_is_not_passed_in_silence() {
    let line = "name,kind,tracks,minutes\nA,station,3,0\nA-B,double,,2\nB,station,3,0\nB-C,single,,20\nC,station,3,0\n";
    let two = "train,station,arrival,departure,run\n1,A,,8:00,22\n1,C,8:46,,\n2,A,,8:02,22\n2,C,8:46,,\n";
    let desk = Desk::with_stops(line, &format!("{two}3,A,,8:04,22\n3,C,8:46,,\n"));
    desk.ok(CHECK)
        .says(&["is not kept: train 3 is 16 min late at C", "next: `railnet schedule"])
        .never_says(&["no problem"]);
    assert_eq!(desk.ok(&format!("{CHECK} --json")).json()["late_as_planned"]["train"], "3");
    desk.ok(&format!("{CHECK} --tolerance 17")).says(&["has no problem beyond"]);
    desk.write("stops.csv", two).ok(CHECK).says(&["has no problem."]).never_says(&["late"]);
    desk.ok(&format!("{CHECK} --limit 1")).says(&["is not kept: train 2"]);
}

#[test]
fn a_train_starts_at_the_instant_at_which_another_gives_up_its_place_under_the_limit() {
    let stops =
        "train,station,arrival,departure,run\nOut,A,,7:10,10\nOut,B,7:20,,\nIn,C,,7:00,10\nIn,B,7:10,,\n";
    let desk = Desk::with_stops(THREE_STATIONS, stops);
    desk.ok(&format!("{CHECK} --limit 1")).says(&["has no problem."]);
    desk.punctuality("--as-planned --dispatch planned-order --limit 1").ends(0);
    assert_eq!(desk.numbers("punctuality.csv", "weighted_delay_min"), [0.0]);
}

#[test]
fn a_long_train_at_noon_does_not_spoil_a_legal_morning() {
    let line = "name,kind,tracks,minutes,loop_length\nB,station,2,1,\nB-C,single,,7,\nC,station,2,1,400\n\
        C-D,multiple,2,13,\nD,station,3,1,\n";
    let stops = "train,station,arrival,departure,dwell,run,length\nT2,D,6:43,6:43,0,13,\nT2,C,6:56,6:56,0,,\n\
        T5,D,6:38,6:38,0,16,\nT5,C,6:54,6:56,0,,\nT8,C,6:51,6:54,0,13,\nT8,D,7:07,7:07,0,,\n\
        L,B,12:00,12:00,0,7,600\nL,C,12:07,12:07,0,,\n";
    let desk = Desk::with_stops(line, stops);
    desk.punctuality("--as-planned --dispatch planned-order,give-way").ends(0);
    assert_eq!(desk.numbers("punctuality.csv", "weighted_delay_min"), [0.0, 0.0]);
}

fn with_closure_of(section: &str, more_trains: &str) -> Desk {
    let stops = format!("train,station,arrival,departure\nX,A,,8:00\nX,C,8:22,\n{more_trains}");
    let desk = Desk::with_stops(THREE_STATIONS, &stops);
    let closure = format!("[[closure]]\nsection = '{section}'\nfrom = '8:00'\nto = '9:00'");
    desk.write("day.toml", format!("line = 'line.csv'\ntimetable = 'stops.csv'\n{closure}"));
    desk
}

#[test]
fn a_closure_may_name_its_track_from_either_end() {
    let desk = with_closure_of("C-B", "");
    desk.run("check day.toml --out .").ends(1).says(&["taken for one of \"B-C\"", "X is on B-C while"]);
    with_closure_of("B-C", "").run("check day.toml").never_says(&["taken for"]);
    desk.run("improve day.toml --costs double:C-B=2").ends(2).says(&["did you mean \"B-C\""]);
}

#[test]
fn a_closure_is_no_problem_of_the_timetables_own() {
    let run = |more_trains| with_closure_of("B-C", more_trains).ok("punctuality day.toml --runs 5");
    run("").says(&["the timetable runs into a closure 1 time"]).never_says(&[
        "of its own",
        "plan itself",
        "cannot be run",
    ]);
    run("Y,B,,8:00\nY,A,8:10,\n").says(&["has 1 problem of its own and runs into a closure", "plan itself"]);
}
