//! An input gets a note exactly when it has no effect.

use crate::{Desk, LINE, THREE_STATIONS};

const STOPS: &str = "train,station,departure\n1,A,8:00\n1,B,8:12\n1,C,8:24\n2,C,8:00\n2,B,8:12\n2,A,8:24\n";

/// The same with these columns, whose cells are the same in every row.
fn stops_with(columns: &str, cells: &str) -> String {
    let (header, rows) = STOPS.split_once('\n').unwrap();
    rows.lines().fold(format!("{header},{columns}\n"), |text, row| format!("{text}{row},{cells}\n"))
}

fn desk() -> Desk {
    let desk = Desk::with_stops(THREE_STATIONS, STOPS);
    desk.write("runs.csv", stops_with("run", "11"))
        .write("late.csv", stops_with("late_share,late_mean", "0.5,3"));
    desk.write(
        "stock.csv",
        "train,station,departure,formed_from\n1,A,8:00,\n1,B,8:12,\n2,B,8:20,1\n2,A,8:32,1\n",
    );
    desk.write("days.csv", stops_with("days", "Mon-Fri") + "3,A,9:00,Sat\n3,B,9:12,Sat\n");
    let own = "name,kind,tracks,minutes,distribution\nA,station,2,1,gamma\nA-B,single,,10,gamma\n\
        B,station,2,1,gamma\nB-C,single,,10,gamma\nC,station,2,1,gamma\n";
    desk.write("own.csv", own).write("nearly.csv", own.replacen("10,gamma", "10,", 1));
    desk.write("km.csv", "station,tracks,km\nA,2,0\nB,2,10\n");
    desk
}

/// What a command finds, and whether it says that this has no effect.
fn outcome(desk: &Desk, command: &str, input: &str) -> ((serde_json::Value, Option<Vec<u8>>), bool) {
    let done = desk.ok(&format!("{command} --json --out out"));
    let is_noted = done.err.lines().any(|line| line.contains(input) && line.contains(" no effect "));
    ((done.json()["rows"].clone(), std::fs::read(desk.path("out/actual.csv")).ok()), is_noted)
}

/// The results are the judge: the note appears if and only if they stay the same.
#[test]
fn a_flag_has_a_note_exactly_when_it_changes_nothing() {
    let desk = desk();
    let day = |stops: &str| format!("punctuality line.csv --timetable {stops} --runs 30");
    let of_days = [
        "--supplement 30%",
        "--running line",
        "--late-share 0.9",
        "--late-mean 9",
        "--incident-mean 40",
        "--incidents-per-hour 2",
        "--day-spread 1",
        "--turnaround 30",
        "--spread 0.3",
        "--entry 9",
        "--points-time 5",
        "--day sat",
        "--encoding windows-1250",
        "--sheet one",
        "--speed 80",
        "--seed 4",
    ];
    let mut cases: Vec<(String, &[&str])> = ["stops.csv", "runs.csv", "late.csv", "stock.csv", "days.csv"]
        .map(|stops| (day(stops), &of_days[..]))
        .into();
    let of_services = [
        "--points-time 5",
        "--station-rules admission",
        "--entry 9",
        "--late-mean 9",
        "--horizon 1",
        "--lateness 1",
    ];
    cases.extend([
        ("punctuality line.csv --timetable stops.csv --as-planned".to_owned(), &of_days[..]),
        (day("stops.csv --late-mean 0"), &["--late-share 0.9", "--day-spread 1", "--trains-per-hour 2"]),
        ("capacity line.csv --runs 2".to_owned(), &["--trains-per-hour 2"]),
        ("punctuality own.csv --timetable stops.csv --runs 30".to_owned(), &["--spread 0.3"]),
        ("punctuality nearly.csv --timetable stops.csv --runs 30".to_owned(), &["--spread 0.3"]),
        ("compare own.csv --limits 2 --runs 2 --distribution gamma".to_owned(), &["--spread 0.3"]),
        (day("stops.csv --running line"), &of_days[..1]),
        (day("stops.csv --late-share 0"), &of_days[3..7]),
        (day("stops.csv --incidents-per-hour 2"), &of_days[3..5]),
        ("compare line.csv --limits 4 --runs 2".to_owned(), &of_services[..]),
        ("compare line.csv --limits 4 --runs 2 --model detailed".to_owned(), &of_services[..]),
        (
            "compare line.csv --limits 4 --runs 2 --duration 50h --trains-per-hour 1 --dispatch look-ahead"
                .to_owned(),
            &of_services[..],
        ),
    ]);
    for (command, flags) in cases {
        let plain = outcome(&desk, &command, "").0;
        for flag in flags {
            let (rows, is_noted) =
                outcome(&desk, &format!("{command} {flag}"), flag.split(' ').next().unwrap());
            assert_eq!(is_noted, rows == plain, "{command} {flag}");
        }
    }
    let drawn = |flags: &str| {
        (desk.ok(&format!("export line.csv --diagram --to line.svg {flags}")), desk.read("line.svg"))
    };
    let ((_, plain), (done, flagged)) = (drawn(""), drawn("--limit 2 --model detailed"));
    assert_eq!(plain, flagged);
    done.says(&["--limit has no effect beside --diagram", "--model has no effect"]);
    desk.ok("trace --opposing 1 --trains-per-hour 2")
        .says(&["--trains-per-hour has no effect beside --opposing"]);
    desk.ok("trace --duration 2h --as-planned --seed 4").never_says(&["--seed has no effect"]);
    desk.ok("trace line.csv --duration 2h --as-planned --distribution lognormal")
        .says(&["--as-planned has no effect"])
        .never_says(&["--distribution has no effect"]);
    desk.ok("trace line.csv --timetable stops.csv --as-planned --distribution gamma")
        .says(&["--distribution has no effect beside --as-planned"]);
    desk.ok("trace --duration 2h --trains-per-hour 2").never_says(&["no effect"]);
    desk.ok("study km.csv --speed 80 --opposing 0 --runs 2").never_says(&["no effect"]);
    desk.ok("schedule line.csv --timetable runs.csv --supplement 9% --runs 2").never_says(&["no effect"]);
}

#[test]
fn a_key_in_a_scenario_has_a_note_if_the_railway_has_no_use_for_it() {
    let desk = desk();
    for (stops, key, is_idle) in [
        ("runs.csv", "supplement = '30%'", true),
        ("stops.csv", "supplement = '30%'", false),
        // railnet's own scenarios spell out the defaults.
        ("runs.csv", "supplement = '5%'", false),
        ("stops.csv", "horizon = '1 h'", true),
        ("stops.csv", "horizon = '1 h'\ndispatch = 'look-ahead'", false),
        ("stops.csv", "speed = 80", true),
    ] {
        desk.write("day.toml", format!("line = 'line.csv'\ntimetable = '{stops}'\n{key}"));
        let named = format!("day.toml: {}", key.split(' ').next().unwrap());
        assert_eq!(outcome(&desk, "punctuality day.toml --runs 2", &named).1, is_idle, "{stops} {key}");
    }
    // One file serves many commands and runs.
    desk.write("day.toml", "line = 'line.csv'\ntimetable = 'stops.csv'\nlate_mean = 9");
    desk.ok("punctuality day.toml --as-planned").never_says(&["no effect"]);
    desk.ok("check day.toml").never_says(&["no effect"]);
    desk.ok("compare day.toml --limits 2 --runs 2").never_says(&["no effect"]);
    desk.write("day.toml", "line = 'line.csv'\nlate_mean = 9");
    desk.ok("compare day.toml --limits 2 --runs 2")
        .says(&["late_mean has no effect on a railway with no timetable"]);
}

#[test]
fn approaches_have_a_note_on_the_skeleton_net_only() {
    let desk = Desk::new();
    let section = |name: &str, keys: &str| format!("[[section]]\nname = '{name}'\ntime = 5\n{keys}\n");
    let station = |approaches: &str| section("B", &format!("kind = 'station'\ntracks = 2\n{approaches}"));
    let line = |approaches| {
        section("A", "kind = 'station'\ntracks = 2")
            + &section("A-B", "kind = 'single'")
            + &station(approaches)
    };
    desk.write("plain.toml", line("")).write("split.toml", line("left_approaches = [[1], [2]]"));
    for (model, is_idle) in [("skeleton", true), ("detailed", false)] {
        let run = |file: &str| {
            outcome(&desk, &format!("compare {file} --limits 3 --runs 2 --model {model}"), "approaches")
        };
        let (plain, split) = (run("plain.toml"), run("split.toml"));
        assert_eq!((plain.1, split.1, plain.0 == split.0), (false, is_idle, is_idle), "{model}");
    }
}

#[test]
fn lengths_factors_and_weights_have_a_note_where_nothing_reads_them() {
    let desk = desk();
    let loops = "name,kind,tracks,minutes,loop_length\nA,station,2,1,\nA-B,single,,10,\nB,station,2,1,400\nB-C,single,,10,\nC,station,2,1,\n";
    desk.write("loops.csv", loops)
        .write("long.csv", stops_with("length", "300"))
        .write("slow.csv", stops_with("time_factor", "1.1"));
    desk.write("mean.csv", stops_with("late_mean", "3")).write("share.csv", stops_with("late_share", "0.3"));
    desk.write("plain.csv", LINE).write(
        "weighted.toml",
        "line = 'plain.csv'\n[[service]]\nname = 'a'\nfrom = 'west'\nto = 'last'\nweight = 3",
    );
    for (command, input, is_idle) in [
        ("punctuality loops.csv --timetable stops.csv", "loops.csv: a loop_length, as of \"B\"", true),
        ("punctuality line.csv --timetable long.csv", "long.csv: a length, as of \"1\"", true),
        ("punctuality loops.csv --timetable long.csv", "length", false),
        ("punctuality line.csv --timetable slow.csv", "slow.csv: a time_factor", true),
        ("punctuality line.csv --timetable slow.csv --running line", "time_factor", false),
        (
            "punctuality line.csv --timetable mean.csv --late-share 0",
            "mean.csv: a late_mean, as of \"1\"",
            true,
        ),
        ("punctuality line.csv --timetable mean.csv", "late_mean", false),
        ("punctuality line.csv --timetable share.csv --late-mean 0", "a late_share, as of \"1\"", true),
        ("punctuality line.csv --timetable share.csv", "late_share", false),
        ("compare weighted.toml --limits 2", "weight", true),
        ("compare weighted.toml --limits 2 --dispatch first-come,give-way", "weight", false),
    ] {
        assert_eq!(outcome(&desk, &format!("{command} --runs 2"), input).1, is_idle, "{command}");
    }
}
