//! What closures, stock, separations, limits and weights mean on a timetable's day.

use crate::{Desk, THREE_STATIONS};

const MORNING: &str = "train,station,departure,run\nT,A,8:00,10\nT,B,8:10,\n";

fn closure(section: &str, from: &str, to: &str) -> String {
    format!("[[closure]]\nsection = \"{section}\"\nfrom = \"{from}\"\nto = \"{to}\"\n")
}

fn day(stops: &str, more: &str) -> Desk {
    let desk = Desk::with_stops(THREE_STATIONS, stops);
    desk.write("day.toml", format!("line = \"line.csv\"\ntimetable = \"stops.csv\"\n{more}"));
    desk
}

fn as_planned(stops: &str, more: &str, column: &str) -> f64 {
    let desk = day(stops, more);
    desk.ok("punctuality day.toml --as-planned --out .");
    desk.numbers("punctuality.csv", column)[0]
}

#[test]
fn a_closure_happens_every_day_beside_one_day_of_trains() {
    let overnight = closure("A-B", "23:00", "9:00");
    assert_eq!(as_planned(MORNING, &overnight, "delay_min"), 60.0);
    assert_eq!(as_planned(MORNING, &format!("{overnight}period = \"none\""), "delay_min"), 0.0);
    let sleeper = "train,station,departure,run\nS,A,23:55,10\nS,B,0:05,10\nS,C,0:15,\n";
    assert_eq!(as_planned(sleeper, &closure("B-C", "0:00", "4:00"), "delay_min"), 235.0);
    let two_days = format!("{MORNING}U,A,33:00,10\nU,B,33:10,\n");
    assert_eq!(as_planned(&two_days, &closure("A-B", "8:30", "9:30"), "delay_min"), 0.0);

    day(MORNING, &closure("A-B", "8:11", "9:00")).ok("check day.toml").says(&["touches no train"]);
    day(MORNING, &closure("A-B", "8:09", "9:00"))
        .run("check day.toml")
        .ends(1)
        .says(&["while that is closed"])
        .never_says(&["touches"]);
}

#[test]
fn recovery_counts_from_the_last_closure_that_held_a_train() {
    let held = closure("A-B", "7:50", "8:30");
    assert_eq!(as_planned(MORNING, &held, "recovery_min"), 10.0);
    assert_eq!(as_planned(MORNING, &(held.clone() + &closure("A", "8:35", "8:39")), "recovery_min"), 10.0);
    assert_eq!(as_planned(MORNING, &(held + &closure("B", "8:35", "8:45")), "recovery_min"), 0.0);
}

#[test]
fn stock_carries_over_midnight_and_no_train_is_held_for_its_own() {
    let stops = |back: &str| {
        format!("train,station,departure,run,formed_from,priority\nout,A,23:20,10,,\nout,B,23:30,,,\n{back}")
    };
    assert_eq!(as_planned(&stops("back,B,0:10,10,out,\nback,A,0:20,,,\n"), "", "delay_min"), 0.0);
    // Out is 30 min late, and back, which needs it for 5 min first, 25.
    let urgent = stops("back,B,23:40,10,out,3\nback,A,23:50,,,\n");
    assert_eq!(as_planned(&urgent, &closure("A-B", "23:00", "23:50"), "delay_min"), 27.5);
}

#[test]
fn a_separation_holds_every_train_but_the_one_that_left() {
    let shuttle = "train,station,departure,run\nS,A,6:00,10\nS,B,6:10,10\nS,A,6:20,\n";
    assert_eq!(as_planned(shuttle, "separation = 4", "delay_min"), 0.0);
    let two = "train,station,departure,run\nS,A,6:00,10\nS,B,6:10,\nT,B,6:10,10\nT,A,6:20,\n";
    assert_eq!(as_planned(two, "separation = 4", "delay_min"), 2.0);
}

#[test]
fn rows_have_their_own_weights_and_low_priorities_count_less() {
    let stops = |cells: [&str; 3]| {
        format!(
            "train,station,departure,run,priority,weight\nT,A,8:00,16,{}\nT,B,8:10,10,{}\nT,C,8:20,,{}\n",
            cells[0], cells[1], cells[2]
        )
    };
    assert_eq!(as_planned(&stops(["-1,", ",", ","]), "", "weighted_delay_min"), 2.0);
    assert_eq!(as_planned(&stops([",3", ",", ","]), "", "weighted_delay_min"), 12.0);
    assert_eq!(as_planned(&stops([",0", ",", ",2"]), "", "weighted_delay_min"), 4.0);
    let slow = "train,station,departure,time_factor\nT,A,8:00,1.5\nT,C,8:21,\n";
    assert_eq!(as_planned(slow, "running = \"line\"", "delay_min"), 10.5);
}

#[test]
fn a_timetable_has_no_limit_unless_one_is_given() {
    let mut stops = "train,station,departure\nD,A,6:00\nD,B,6:10\n".to_owned();
    for train in 0..5 {
        stops += &format!("U{train},B,7:{train}0\nU{train},A,7:{train}9\n");
    }
    let desk = Desk::with_stops("station,tracks,minutes_to_next\nA,2,10\nB,5,\n", &stops);
    let verify = "verify line.csv --timetable stops.csv --supervisor none";
    desk.run(verify).ends(1);
    desk.ok(&format!("{verify} --limit 5"));
    desk.ok("compare line.csv --limits none,1 --trains-per-hour 1 --runs 2 --duration 100h")
        .says(&["no limit"])
        .never_says(&["10000"]);
    desk.ok("compare --limits none --supervisor none --trains-per-hour 2 --runs 2 --duration 100h")
        .says(&["The railway with no limit deadlocks."]);
}
