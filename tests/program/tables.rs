//! Tables as people keep them: nothing in them is dropped or guessed in silence.

use crate::{Desk, Done};

const HILL: &str = "name,kind,tracks,minutes\nFoot,station,2,2\nClimb,single,,10\nTop,station,2,2\n";
const DOWN: &str = "[[service]]\nname = \"down\"\nfrom = \"Foot\"\nto = \"Top\"\ntimetable = \"times.csv\"\n";
const UP: &str = "[[service]]\nname = \"up\"\nfrom = \"Top\"\nto = \"Foot\"\ntimetable = \"times.csv\"\n";

impl Done {
    #[track_caller]
    fn has_no_remark(self) -> Self {
        assert!(!self.err.contains("note:") && !self.err.contains("no track"), "{}", self.err);
        self
    }
}

fn run_line(table: &str) -> (Desk, Done) {
    let desk = Desk::new();
    let done = desk
        .write("line.csv", table)
        .run("compare line.csv --runs 2 --limits 1 --duration 50h --distribution fixed --out .");
    (desk, done)
}

/// A lone train's minutes down and up.
#[track_caller]
fn assert_minutes(table: &str, expected: [f64; 2]) -> Done {
    let (desk, done) = run_line(table);
    let done = done.ends(0);
    assert_eq!(desk.numbers("limits.csv", "mean_min")[..2], expected, "{table}");
    done
}

/// Traces the first day of these services on the hill line.
fn run_timetable(table: &str, services: &str, flags: &str) -> (Desk, Done) {
    let desk = Desk::new();
    desk.write("line.csv", HILL).write("times.csv", table);
    desk.write("day.toml", format!("line = \"line.csv\"\ndistribution = \"fixed\"\nentry = 0\n{services}"));
    let done = desk.run(&format!("trace day.toml --limit 2 --duration 24h --out . {flags}"));
    (desk, done)
}

/// The minutes at which the trains of the first day enter the line, down and up.
#[track_caller]
fn assert_entries(table: &str, services: &str, flags: &str, expected: [&[f64]; 2]) -> Done {
    let (desk, done) = run_timetable(table, services, flags);
    let done = done.ends(0);
    let events = desk.rows("events.csv");
    let entries = ["down: enter Foot", "up: enter Top"].map(|transition| {
        let entries = events.iter().filter(|event| event["transition"] == transition);
        entries
            .map(|event| event["time_min"].parse().unwrap())
            .filter(|time| *time < 1440.0)
            .collect::<Vec<f64>>()
    });
    assert_eq!(entries, expected, "{table}");
    done
}

#[track_caller]
fn assert_due(table: &str, expected: &[f64]) -> Done {
    assert_entries(table, DOWN, "", [expected, &[]])
}

#[track_caller]
fn assert_refused(table: &str, phrases: &[&str]) {
    run_timetable(table, DOWN, "").1.ends(2).says(&["times.csv"]).says(phrases);
}

#[test]
fn a_header_matches_by_its_words_and_its_unit_applies() {
    for (headers, [station, down, up]) in [
        ("name,kind,tracks,minutes,up_minutes", ["2", "10", "30"]),
        ("Section,Type,No. of tracks,Running time (min),Minutes (up)", ["2", "10", "30"]),
        ("name,kind,Track(s),minutes_down,UpMinutes", ["2", "10", "30"]),
        ("name,kind,tracks,Time (s),Up time [h]", ["120", "10 min", "0.5"]),
        ("name,kind,tracks,Time (mm:ss),Up (h:mm)", ["2:00", "10:00", "0:30"]),
    ] {
        let table = format!(
            "{headers}\nFoot,station,2,{station},\nClimb,single,,{down},{up}\nTop,station,2,{station},\n"
        );
        assert_minutes(&table, [14.0, 34.0]).has_no_remark();
    }
}

#[test]
fn a_row_of_units_and_a_markdown_fence_are_no_sections() {
    let table = "```csv\nname,kind,tracks,time\n,,-,(s)\nFoot,station,2,120\nClimb,single,,600\n```\n";
    assert_minutes(table, [12.0, 12.0]).has_no_remark();
    run_line(&table.replace(",,-,(s)", "Yard,,-,(s)")).1.ends(2).says(&["line 3"]);
}

#[test]
fn one_note_names_the_unused_columns() {
    let table = "name,type,kind,tracks,minutes,uphill minutes,Up (m),\nA,main,station,2,1,,,\nab,main,single,,10,30,85,x\n";
    let done = assert_minutes(table, [11.0, 11.0]).says(&[
        "\"type\" (\"kind\" is read in its place)",
        "\"uphill minutes\" (did you mean \"minutes_up\"?)",
        "\"Up (m)\"",
        "number 8 (no header)",
    ]);
    assert_eq!(done.err.matches("note:").count(), 1);
    assert_minutes(&HILL.replace('\n', ",\n"), [14.0, 14.0]).has_no_remark();
    assert_due("dep,platform\n6:30,2\n", &[390.0]).says(&["the column \"platform\" is not used"]);
}

#[test]
fn two_headers_that_fit_a_column_equally_are_refused() {
    run_line("name,kind,tracks,Time (s),Time (h)\nA,single,,60,1\n")
        .1
        .ends(2)
        .says(&["twice", "Time (s)", "Time (h)"]);
}

#[test]
fn a_row_that_looks_commented_out_gets_a_note() {
    assert_minutes(&HILL.replace("Top", "# Top"), [14.0, 14.0]).says(&["\"# Top\" has further cells"]);
    assert_minutes(&HILL.replace("Top", "#2"), [14.0, 14.0]).has_no_remark();
}

#[test]
fn stations_with_no_track_between_them_get_a_warning() {
    let stations = "name,kind,tracks,minutes\nAsh,station,2,12\nBirch,station,2,18\n";
    assert_minutes(stations, [30.0, 30.0]).says(&["warning: line.csv: there is no track between"]);
    assert_minutes(&format!("{stations}spur,single,,5\n"), [35.0, 35.0]).has_no_remark();
}

#[test]
fn quotes_that_swallow_rows_are_refused() {
    for (rows, line) in [
        ("remark\nA,station,2,1,\"\nab,single,,10,\nB,station,2,1,\"\nbc,single,,10,\n", 2),
        ("remark\nA,station,2,1,hand\nab,single,,10,\"\nB,station,2,1,\"\n", 3),
        ("remark\nA,station,2,1, \"\nab,single,,10\nB,station,2,1, \"\n", 2),
        ("\"remark\nA,station,2,1,\"\nab,single,,10,\n", 1),
        ("owner,remark,minutes_up\nab,single,,10,\",\",30\n", 2),
    ] {
        let (_, done) = run_line(&format!("name,kind,tracks,minutes,{rows}"));
        done.ends(2).says(&[&format!("line {line}:"), "quotation mark"]);
    }
    assert_refused("departure,remark\n6:30,\"\n7:30,\"\n", &["line 2", "quotation mark"]);
}

#[test]
fn quotes_may_hold_line_breaks_and_follow_spaces() {
    let remark = "name,kind,tracks,minutes,remark\nA,station,2,1,\"hand points,\n2 levers, a hut, a well, a lamp\"\n\"a\nb\",single,,10,\n";
    assert_minutes(remark, [11.0, 11.0]);
    let spaced = "kind, name, tracks, minutes\nstation, \"A\" side, 2, 1\nsingle,  \"A, via the \"\"gorge\"\"\" , , 10\nstation, B, 2, \"1\"";
    assert_minutes(spaced, [12.0, 12.0]).says(&["A, via the \"gorge\""]).has_no_remark();
}

#[test]
fn names_are_equal_if_their_normal_forms_are() {
    let (composed, decomposed) = ("M\u{fc}hle", "Mu\u{308}hle");
    for (in_tables, in_toml) in [(composed, decomposed), (decomposed, composed)] {
        let desk = Desk::new();
        desk.write("line.csv", HILL.replace("Foot", in_tables));
        desk.write("times.csv", format!("service,departure\n{in_tables},6:30\n"));
        let service = DOWN.replace("Foot", in_toml).replace("down", in_toml);
        desk.write("day.toml", format!("line = \"line.csv\"\n{service}via = [\"{in_toml}\"]\n"));
        desk.ok("compare day.toml --runs 2 --limits 1 --distribution fixed --out .");
        assert_eq!(desk.numbers("limits.csv", "mean_min")[0], 14.0);
    }
    run_line(&HILL.replace("Foot", composed).replace("Top", decomposed)).1.ends(2).says(&["appears twice"]);
}

#[test]
fn a_column_of_service_names_says_whose_each_departure_is() {
    let both = format!("{DOWN}{UP}");
    let table = "direction,departure\ndown,8:00\nUp,9:00\ndown,10:00\n";
    assert_entries(table, &both, "", [&[480.0, 600.0], &[540.0]]).has_no_remark();
    run_timetable(&table.replace("Up", "upp"), &both, "").1.ends(2).says(&["line 3", "did you mean \"up\""]);
    run_timetable("in,out,departure\ndown,up,8:00\nup,down,9:00\n", &both, "")
        .1
        .ends(2)
        .says(&["both hold names"]);
    assert_entries("heading,departure\nnorth,8:00\n", &both, "", [&[480.0], &[480.0]])
        .says(&["runs all its departures"]);
    let regular_up = both.replace(UP, &UP.replace("timetable = \"times.csv\"", "every = \"24 h\""));
    run_timetable(table, &regular_up, "").1.ends(0).says(&["left out 1 row of \"up\""]);
}

#[test]
fn one_day_of_running_is_picked() {
    for table in [
        "days,departure\nMon-Fri,8:00\nSat,9:00\n\"Sat, Sun\",10:00\n,11:00\n",
        "runs,departure\nweekdays,8:00\nSaturdays,9:00\nweekends,10:00\ndaily,11:00\n",
        "departure,Mon,Tue,Wed,Thu,Fri,Sat,Sun\n8:00,1,1,1,1,1,0,0\n9:00,,,,,,x,\n10:00,n,n,n,n,n,y,y\n11:00,x,x,x,x,x,x,x\n",
    ] {
        assert_due(table, &[480.0, 660.0]).says(&["Wednesday", "--day"]);
        assert_entries(table, DOWN, "--day sat", [&[540.0, 600.0, 660.0], &[]]).has_no_remark();
        assert_entries(table, DOWN, "--day Sunday", [&[600.0, 660.0], &[]]);
    }
    assert_entries("departure\n8:00\n", DOWN, "--day mon", [&[480.0], &[]]).says(&["--day has no effect"]);
    let sunday_up = "service,days,departure\ndown,daily,8:00\nup,Sun,9:00\n";
    assert_entries(sunday_up, &format!("{UP}{DOWN}"), "", [&[480.0], &[]])
        .says(&["\"up\" has no train on Wednesday"]);
}

#[test]
fn unclear_days_are_refused() {
    assert_refused("days,departure\nschool days,8:00\n", &["line 2", "Mon-Fri"]);
    assert_refused("day,departure\n1,8:00\n2,9:00\n", &["journey"]);
    assert_refused("sat,sun,departure\nx,,8:00\n", &["none for Wednesday"]);
    assert_refused("wed,sun,departure\nx,,8:00\n,,9:00\n", &["line 3", "no day marked"]);
    let sundays = "days,departure\nSun,8:00\n";
    run_timetable(sundays, DOWN, "").1.ends(2).says(&["no train runs on Wednesday"]);
    run_timetable(sundays, &format!("{DOWN}period = \"7 d\""), "").1.ends(2).says(&["period"]);
    run_timetable(sundays, DOWN, "--day sundy").1.ends(2).says(&["did you mean \"Sunday\""]);
}

#[test]
fn a_stop_table_is_not_read_as_a_train_a_row() {
    for header in ["station", "Bahnhof"] {
        assert_refused(
            &format!("{header},arrival,departure\nFoot,,0:00\nTop,0:12,\n"),
            &["line 3", "stop table"],
        );
    }
    assert_refused("trip_id,stop_id,departure_time\n1,8301,06:00:00\n1,8302,06:12:00\n", &["stop table"]);
    let origins = "service,station,destination,departure\ndown,Foot,Top,8:00\nup,Top,Foot,9:00\ndown,Foot,Climb,10:00\n";
    assert_entries(origins, &format!("{DOWN}{UP}"), "", [&[480.0, 600.0], &[540.0]]);
}

#[test]
fn clock_times_are_read_however_they_are_written() {
    for cells in [
        "0:15\n6:30\n17:30",
        "24:15\n06:30:00\n17.30.00",
        "12:15 AM\n6.30 a.m.\n5:30pm",
        "0h15\n6h30\n17 h 30",
        "0015\n630\n1730",
        "００１５\n０６３０\n１７：３０",
        "16 Apr 2016 06:30\n16-Apr-16 17:30\n\"April 17, 2016 12:15 AM\"",
        "15 min\n6.5 h\n17:30",
        "2016-04-16 06:30\n2016-04-16T17:30:00\n2016-04-17 00:15",
        "30/04/2016 06:30\n30/04/2016 17:30\n01/05/2016 00:15",
        "4/30/16 6:30 AM\n4/30/16 5:30 PM\n5/1/16 12:15 AM",
    ] {
        assert_due(&format!("departure\n{cells}\n"), &[15.0, 390.0, 1050.0]).has_no_remark();
    }
    assert_due("Departure time (hhmm)\n630\n", &[390.0]).has_no_remark();
    assert_due("Dep (min)\n630\n", &[630.0]).has_no_remark();
    assert_due("Departure (s)\n23400\n", &[390.0]).has_no_remark();
}

#[test]
fn a_bare_number_gets_a_note_on_how_it_was_read() {
    assert_due("departure\n630\n1730\n", &[390.0, 1050.0]).says(&["630 is 6:30"]);
    assert_due("departure\n0\n630\n1130\n", &[0.0, 630.0, 1130.0])
        .says(&["minutes after midnight", "630 is 10:30"]);
    assert_due("departure\n6.30 h\n", &[378.0]).says(&["decimal hours, which is 6:18"]);
    let weekly = format!("{DOWN}period = \"7 d\"");
    assert_entries("departure\n630\n1730\n", &weekly, "", [&[630.0], &[]]).says(&["630 is 10:30"]);
    let twice_a_day = format!("{DOWN}period = \"12 h\"");
    assert_entries("departure\n20.25\n", &twice_a_day, "", [&[20.25, 740.25], &[]]).says(&["0:20:15"]);
}

#[test]
fn times_with_two_readings_or_none_are_refused() {
    assert_refused("departure\n6.30\n7.3\n17.45\n", &["line 2", "write 6:30 or 6.3 min"]);
    assert_refused("departure;train\n6,30;a\n", &["write 6:30 or 6.3 min"]);
    assert_refused("departure\n0.2708\n0.75\n", &["fraction of a day", "write 6:30 or 0.2708 min"]);
    assert_refused("departure\n42476.2708\n", &["spreadsheet", "6:30"]);
    assert_refused("departure\n0630\n0875\n", &["line 3", "no clock time"]);
    assert_refused("departure\n390\n1470\n63:00\n", &["line 4", "period"]);
    assert_refused("departure\n13:00 AM\n", &["not a time of day"]);
    assert_refused("departure\n2015-02-29 6:30\n", &["no day of the calendar"]);
    assert_refused("departure\n2016-04-16 6:30\n7:30\n", &["line 3", "no date"]);
    assert_refused("departure\n01/02/2016 23:30\n02/02/2016 0:30\n", &["the day or the month"]);
    assert_refused("departure\n2016-04-16T06:30Z\n2016-04-16T07:30+02:00\n", &["time zones"]);
}

#[test]
fn the_trains_of_several_dates_do_not_land_on_one_day() {
    for table in [
        "departure\n2016-02-28 6:30\n2016-03-01 7:30\n",
        "date,departure\n28.02.2016,6:30\n01.03.2016,7:30\n",
    ] {
        assert_refused(table, &["line 3", "55:30", "spans all the dates"]);
        assert_entries(table, &format!("{DOWN}period = \"3 d\""), "", [&[390.0], &[]]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_large_toml_file_is_read_or_refused_under_a_cap_on_memory() {
    let run_capped = |text: String| -> Done {
        let desk = Desk::new();
        desk.write("large.toml", text);
        let script =
            ["-c", "ulimit -v 2000000; $0 info large.toml --threads 1", env!("CARGO_BIN_EXE_railnet")];
        std::process::Command::new("sh").args(script).current_dir(desk.path("")).output().unwrap().into()
    };
    for (item, times) in [("1,", 10_000_000), ("{a=1},", 2_000_000), ("{a.b.c.d.e.f.g.h=1},", 300_000)] {
        run_capped(format!("x = [{}]", item.repeat(times)))
            .ends(3)
            .says(&["large.toml", "not enough memory"]);
    }
    run_capped(format!("x = [{}]", "1,".repeat(500_000))).ends(2).says(&["unknown key \"x\""]);
}
