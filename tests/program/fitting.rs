//! `schedule` says that a timetable fits only if it does, and says what that costs.

use super::{Desk, Done, THREE_STATIONS};

fn one_track(minutes: u32) -> String {
    format!("name,kind,tracks,minutes\nA,station,2,0\nA-B,single,,{minutes}\nB,station,2,0\n")
}

const HOURLY: &str = "train,station,departure,every,until,window\nDown,A,6:00,60,21:00,\nDown,B,,,,\nUp,B,6:00,60,21:00,60\nUp,A,,,,\n";

fn schedule(desk: &Desk, flags: &str) -> Done {
    desk.run(&format!("schedule line.csv --timetable stops.csv --out new --runs 50 --effort 0.05 {flags}"))
}

fn first_finding(done: Done) -> String {
    done.json()["findings"][0].as_str().unwrap().to_owned()
}

#[test]
fn a_service_that_does_not_fit_is_told_first_with_its_stretch_and_no_gain() {
    let desk = Desk::with_stops(&one_track(35), HOURLY);
    let facts = schedule(&desk, "--json").ends(1).json();
    assert_eq!(
        facts["findings"][0],
        "The timetable does not fit: its repeating trains need at least 70 min of every 60 on the stretch A-B."
    );
    assert!(facts["fits"] == false && facts["optimal"] == false && facts["on_time_after"].is_null());
    schedule(&desk, "").says(&["past its window"]).never_says(&["On time", "timetable fits"]);
    assert!(desk.read("new/scenario.toml").contains("timetable_period = \"none\""));
    desk.ok("check new/scenario.toml --out checked");

    desk.write("line.csv", one_track(30));
    assert_eq!(schedule(&desk, "--json").ends(0).json()["fits"], true);
    assert!(desk.read("new/scenario.toml").contains("timetable_period = \"24h\""));
    schedule(&desk, "--buffer 1").ends(1).says(&["62 min of every 60"]);
}

#[test]
fn the_stretch_that_rules_runs_past_halts() {
    let line = "station,tracks,minutes_to_next\nA,2,15\nH,1,16\nP,2,25\nB,2,\n";
    let desk = Desk::with_stops(line, HOURLY);
    assert!(
        first_finding(schedule(&desk, "--json").ends(1))
            .ends_with("64 min of every 60 on the stretch A to P.")
    );
}

#[test]
fn trains_that_pile_up_in_a_loop_until_the_others_have_finished_do_not_fit() {
    let line = "station,tracks,minutes_to_next\nA,2,50\nP,9,10\nB,2,\n";
    let desk = Desk::with_stops(
        line,
        &HOURLY.replace("21:00", "9:00").replace("Up,B,6:00,60,9:00,60", "Up,B,6:00,60,9:00,0"),
    );
    schedule(&desk, "").ends(1).says(&["100 min of every 60", "later than its window allows"]);
    // The same trains fit if the two directions use the stretch at different times.
    let apart =
        "train,station,departure,every,until\nDown,A,6:00,60,7:00\nDown,B,,,\nUp,B,7:45,60,8:45\nUp,A,,,\n";
    schedule(desk.write("stops.csv", apart), "").ends(0);
}

#[test]
fn a_service_that_cannot_follow_itself_does_not_fit_either() {
    let desk = Desk::with_stops(
        &one_track(70),
        "train,station,departure,every,until\nDown,A,6:00,60,9:00\nDown,B,,,\n",
    );
    assert!(first_finding(schedule(&desk, "--json").ends(1)).contains("70 min of every 60"));
    assert_eq!(desk.numbers("new/changes.csv", "later_start_min"), [0.0, 10.0, 20.0, 30.0]);
}

#[test]
fn a_daily_timetable_has_to_leave_room_for_tomorrows() {
    let trains = |count: u32| {
        let train =
            |number: u32| format!("{number},A,,{}:00,300\n{number},B,{}:00,,\n", 6 + number, 11 + number);
        format!("train,station,arrival,departure,run\n{}", (0..count).map(train).collect::<String>())
    };
    let desk = Desk::with_stops(&one_track(300), &trains(5));
    assert!(first_finding(schedule(&desk, "--json").ends(1)).contains("1500 min of every 1440"));
    schedule(&desk, "--timetable-period none").ends(0);
    schedule(desk.write("stops.csv", trains(4)), "").ends(0);

    // The third train is moved into the small hours, where the first one of tomorrow then has to wait for it.
    let late = "train,station,arrival,departure,run\n1,A,,1:00,300\n1,B,6:00,,\n2,A,,17:00,300\n2,B,22:00,,\n3,A,,18:00,300\n3,B,23:00,,\n";
    schedule(desk.write("stops.csv", late), "").ends(0);
    assert_eq!(desk.numbers("new/changes.csv", "later_start_min"), [120.0, 0.0, 240.0]);
    desk.ok("check new/scenario.toml --out checked").says(&["run every day", "has no problem"]);
}

#[test]
fn an_added_train_keeps_clear_of_yesterdays() {
    let stops = "train,station,arrival,departure,run\nDay,A,,12:00,40\nDay,B,12:40,,\nNight,B,,23:50,40\nNight,A,0:30,,\n";
    let desk = Desk::with_stops(&one_track(38), stops);
    desk.write("more.csv", "train,station,departure,window\nFreight,A,0:10,2h\nFreight,B,,\n");
    schedule(&desk, "--add more.csv").ends(0).says(&["Freight fits in: it leaves at 0:30"]);
    assert_eq!(desk.numbers("new/paths.csv", "departure_min"), [30.0]);
    schedule(&desk, "--add more.csv --timetable-period none").ends(0).says(&["leaves at 0:10"]);

    desk.write("stops.csv", format!("{stops}Clash,B,,12:10,40\nClash,A,12:50,,\n"));
    let facts = schedule(&desk, "--add more.csv --json").ends(0).json();
    assert!(facts["fits"] == false && facts["optimal"] == false);
    assert!(facts["findings"][0].as_str().unwrap().contains("with the added trains or without"));
    assert!(facts["findings"][1].as_str().unwrap().starts_with("Freight has a path"));
}

#[test]
fn a_leg_that_is_too_fast_gets_the_lines_minutes_unless_it_has_a_run() {
    let desk = Desk::with_stops(&one_track(38), "train,station,arrival,departure\nX,A,,7:00\nX,B,7:04,\n");
    schedule(&desk, "").ends(0).says(&["has 4 min from A to B, so it gets the line's 38 min"]);
    assert_eq!(desk.numbers("new/changes.csv", "later_end_min"), [34.0]);
    // Nor does a command that keeps the times write it down as a run.
    desk.ok("improve line.csv --timetable stops.csv --runs 4 --out built");
    desk.run("check built/improved.toml --out checked").ends(1).says(&["impossible time"]);

    desk.write("stops.csv", "train,station,arrival,departure,run\nX,A,,7:00,4\nX,B,7:04,,\n");
    schedule(&desk, "").ends(0).says(&["fits as it is"]).never_says(&["line's"]);
}

#[test]
fn a_train_is_in_its_first_station_before_that_closes() {
    let desk = Desk::with_stops(THREE_STATIONS, "train,station,arrival,departure\nX,A,,8:00\nX,B,8:11,\n");
    let closure =
        |section, from, to| format!("[[closure]]\nsection = '{section}'\nfrom = '{from}'\nto = '{to}'\n");
    let closures = closure("A-B", "7:00", "9:00") + &closure("A", "9:00", "11:00");
    desk.write("day.toml", format!("line = 'line.csv'\ntimetable = 'stops.csv'\n{closures}"));
    desk.ok("schedule day.toml --runs 5 --out new").says(&["proved the least"]);
    desk.ok("check new/scenario.toml --out checked").says(&["has no problem"]);
    assert_eq!(desk.numbers("new/changes.csv", "later_start_min"), [60.0]);
}

#[test]
fn a_window_gives_each_repeat_its_stock_and_one_that_has_none_gets_a_note() {
    let wishes = |window: u32, down_from: &str| {
        format!(
            "train,station,departure,every,until,window,formed_from\nDn,A,6:00,60,8:00,{window},{down_from}\nDn,B,,,,,\nUp,B,6:00,60,8:00,{window},Dn\nUp,A,,,,,\n"
        )
    };
    let desk = Desk::with_stops(&one_track(20), &wishes(25, ""));
    schedule(&desk, "").ends(0).says(&["no weighted delay"]).never_says(&["no stock"]);
    assert_eq!(desk.numbers("new/changes.csv", "later_start_min"), [0.0, 0.0, 0.0, 25.0, 25.0, 25.0]);
    assert!(
        desk.rows("new/stops.csv")
            .iter()
            .any(|row| row["train"] == "Up 6:00" && row["formed_from"] == "Dn 6:00")
    );
    desk.run("check line.csv --timetable stops.csv --out checked").says(&["\"Up 6:00\" has no stock"]);
    schedule(desk.write("stops.csv", wishes(24, "")), "").ends(0).says(&["\"Up 6:00\" has no stock"]);
    // One unit shuttles, so the day has to begin with one of the two.
    schedule(desk.write("stops.csv", wishes(40, "Up")), "").ends(0).says(&["\"Dn 6:00\" has no stock,"]);
}

#[test]
fn rounding_holds_for_added_trains_and_every_number_is_short() {
    let line = "station,tracks,minutes_to_next\nA,2,18\nB,2,8.5\nC,2,\n";
    let desk = Desk::with_stops(line, "train,station,arrival,departure\n1,A,,6:00\n1,C,6:30,\n");
    for freight in ["F,A,9:00,1.4,1h\nF,C,,,\n", "F,A,9:00:20,,1h\nF,C,9:38:30,,\n"] {
        desk.write("more.csv", format!("train,station,departure,time_factor,window\n{freight}"));
        schedule(&desk, "--add more.csv --round 1min").ends(0);
        for row in desk.rows("new/stops.csv") {
            assert!([&row["arrival"], &row["departure"]].iter().all(|time| time.len() == 4), "{row:?}");
            assert!(row["run"].len() <= 6 && row["dwell"].len() <= 6, "{row:?}");
        }
    }
}

#[test]
fn dates_are_kept() {
    let stops = "train,station,arrival,departure,run\n1,A,,2025-03-12 23:50,20\n1,B,2025-03-13 0:10,,\n\
        2,B,,2025-03-12 23:55,20\n2,A,2025-03-13 0:15,,\n";
    let desk = Desk::with_stops(&one_track(20), stops);
    schedule(&desk, "").ends(0);
    let rows = desk.rows("new/stops.csv");
    assert_eq!([&rows[0]["departure"], &rows[2]["departure"]], ["2025-03-12 23:50", "2025-03-13 0:10"]);
    desk.ok("schedule new/scenario.toml --runs 5 --out again").says(&["fits as it is"]);
    assert_eq!(desk.read("again/stops.csv"), desk.read("new/stops.csv"));
}

#[test]
fn a_gain_comes_with_later_starts_and_journeys_and_wishes_have_no_before() {
    let head_on = "train,station,arrival,departure,run\n1,A,,8:00,10\n1,B,8:10,,\n2,B,,8:04,10\n2,A,8:14,,\n";
    let desk = Desk::with_stops(&one_track(10), head_on);
    schedule(&desk, "--buffer 4")
        .ends(0)
        .says(&["a gain of", "trains start 5.0 min later on average and the mean journey is booked as long"]);
    schedule(desk.write("stops.csv", HOURLY), "")
        .ends(0)
        .says(&["is booked at 10.0 min"])
        .never_says(&["before", "a gain"]);
    assert!(schedule(&desk, "--json").json()["on_time_before"].is_null());
}

#[test]
fn a_misfit_names_the_rules_that_were_asked_for() {
    let wishes = "train,station,departure,every,until,window\nDown,A,6:00,60,9:00,\nDown,B,,,,\nUp,B,6:00,60,9:00,60\nUp,A,,,,\n";
    let schedule = |minutes: u32, flags: &str| {
        let desk =
            Desk::with_stops(&format!("station,tracks,minutes_to_next\nA,2,{minutes}\nB,2,\n"), wishes);
        desk.run(&format!("schedule line.csv --timetable stops.csv --effort 0.05 --runs 2 {flags}"))
    };
    schedule(27, "--buffer 4 --round 1")
        .ends(1)
        .says(&["does not fit with a buffer of 4 min and times rounded to 1 min: "]);
    schedule(27, "").ends(0);
    schedule(35, "").ends(1).says(&["The timetable does not fit: "]).never_says(&["buffer of", "closure"]);
}
