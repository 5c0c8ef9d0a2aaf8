//! `--sweep`, against the same commands run alone.

use std::collections::HashMap;

use crate::pictures::{curves, texts};
use crate::{Desk, LINE, THREE_STATIONS};

pub type Row = HashMap<String, String>;

/// One machine that breaks at the rate `lam`, and is mended at the rate 1.
pub const REPAIR: &str = r#"<project><gspn name="repair"><nodes>
<constant name="lam" consttype="REAL" value="0.5"/>
<place name="working" marking="1"/><place name="broken"/>
<transition name="break" type="EXP" delay="lam"/><transition name="mend" type="EXP" delay="1"/>
</nodes><edges>
<arc tail="working" head="break" kind="INPUT"/><arc tail="break" head="broken" kind="OUTPUT"/>
<arc tail="broken" head="mend" kind="INPUT"/><arc tail="mend" head="working" kind="OUTPUT"/>
</edges></gspn></project>"#;

fn header(desk: &Desk, file: &str) -> String {
    desk.read(file).lines().next().unwrap().to_owned()
}

/// The rows of the sweep in `.` that have these values are those in `alone`, in each of these tables.
#[track_caller]
fn assert_as_alone(desk: &Desk, tables: &[&str], values: &[(&str, &str)]) {
    for table in tables {
        let is_own = |row: &Row| values.iter().all(|(column, value)| row[*column] == *value);
        let swept: Vec<Row> = desk.rows(table).into_iter().filter(is_own).collect();
        let alone = desk.rows(&format!("alone/{table}"));
        assert!(!alone.is_empty() && swept.len() == alone.len(), "{table} {values:?}");
        for (swept, alone) in swept.iter().zip(alone) {
            assert!(alone.iter().all(|(column, value)| swept[column] == *value), "{swept:?}\n{alone:?}");
        }
    }
}

/// A train from A at 8:00 over a track that closes for two hours from `from`.
pub fn with_closure(from: u32) -> Desk {
    let desk = Desk::with_stops(THREE_STATIONS, "train,station,arrival,departure\n1,A,,8:00\n1,C,8:22,\n");
    let closure = format!("[[closure]]\nsection = \"A-B\"\nfrom = \"{from}:00\"\nto = \"{}:00\"\n", from + 2);
    desk.write("day.toml", format!("line = \"line.csv\"\ntimetable = \"stops.csv\"\n{closure}"));
    desk
}

#[test]
fn a_row_of_a_study_is_that_of_an_edited_copy_of_the_line() {
    let desk = Desk::new();
    let study = "--opposing 0,3 --runs 200 --exact --seed 7";
    desk.write("line.csv", LINE).ok(&format!(
        "study line.csv {study} --sweep loop.tracks=1..2 --sweep main.minutes=600s..30/20 --sweep timing=race,run-then-wait --out ."
    ));
    assert!(header(&desk, "traversal.csv").starts_with("loop.tracks,main.minutes,timing,opposing,limit,"));
    assert_eq!(desk.rows("traversal.csv").len(), 16);
    for (tracks, minutes, timing) in [("1", "10", "race"), ("2", "30", "race"), ("2", "30", "run-then-wait")]
    {
        let edited =
            LINE.replace("station,2", &format!("station,{tracks}")).replace(",20", &format!(",{minutes}"));
        desk.write("copy.csv", edited).ok(&format!("study copy.csv {study} --timing {timing} --out alone"));
        let values = [("loop.tracks", tracks), ("main.minutes", minutes), ("timing", timing)];
        assert_as_alone(&desk, &["traversal.csv"], &values);
    }
    assert_eq!(curves(&desk.read("traversal.svg")).len(), 8);
}

#[test]
fn a_comparison_sweeps_demands_services_and_supervisors() {
    let desk = Desk::new();
    let compare = "--limits 2,3 --runs 3 --distribution lognormal";
    desk.write("line.csv", LINE).ok(&format!(
        "compare line.csv {compare} --sweep trains-per-hour=0.4,0.8 --sweep up.time_factor=1,1.5 --sweep supervisor=maximal,siphon --sweep main.spread=50% --out ."
    ));
    assert!(
        header(&desk, "limits.csv")
            .starts_with("swept_trains_per_hour,up.time_factor,supervisor,main.spread,limit,")
    );
    assert!(header(&desk, "sections.csv").starts_with("trains_per_hour,"));
    let services = "[[service]]\nname = \"down\"\nfrom = \"west\"\nto = \"last\"\n\
        [[service]]\nname = \"up\"\nfrom = \"last\"\nto = \"west\"\ntime_factor = 1.5\n";
    let own = "name,kind,tracks,minutes,distribution,spread\nwest,station,3,2\nmain,single,,20,lognormal,0.5\nloop,station,2,1.5\nlast,double,,10\n";
    desk.write("own.csv", own)
        .write("copy.toml", format!("line = \"own.csv\"\ndistribution = \"lognormal\"\n{services}"));
    desk.ok("compare copy.toml --limits 2,3 --runs 3 --trains-per-hour 0.8 --supervisor siphon --out alone");
    let mut values = vec![("up.time_factor", "1.5"), ("supervisor", "siphon"), ("trains_per_hour", "0.8")];
    assert_as_alone(&desk, &["sections.csv", "differences.csv"], &values);
    values[2].0 = "swept_trains_per_hour";
    assert_as_alone(&desk, &["limits.csv"], &values);

    desk.ok(
        "compare line.csv --runs 2 --duration 50h --sweep limit=2,3 --sweep down.trains_per_hour=0.3 --out .",
    );
    assert!(header(&desk, "limits.csv").starts_with("down.trains_per_hour,limit,service,"));
}

#[test]
fn a_closure_keeps_its_length_as_its_start_is_swept() {
    let desk = with_closure(1);
    desk.ok("punctuality day.toml --as-planned --sweep closure.start=5:00..8:00/90min --out .");
    assert_eq!(desk.numbers("punctuality.csv", "closure.start"), [300.0, 390.0, 480.0]);
    let delays = desk.numbers("punctuality.csv", "delay_min");
    assert!(delays[0] == 0.0 && (delays[2] - delays[1] - 90.0).abs() < 1e-3, "{delays:?}");
    assert!(texts(&desk.read("lateness.svg")).contains(&"closure.start (min)".to_owned()));
    assert!(header(&desk, "actual.csv").starts_with("closure.start,train,"));

    desk.ok("punctuality day.toml --runs 30 --sweep closure.start=7:00 --sweep dispatch=first-come,give-way --sweep late_mean=2,9 --out .");
    assert!(header(&desk, "trains.csv").starts_with("closure.start,late_mean,limit,dispatch,"));
    desk.write("moved.toml", with_closure(7).read("day.toml"));
    desk.ok("punctuality moved.toml --runs 30 --dispatch first-come --late-mean 9 --out alone");
    let tables = ["punctuality.csv", "trains.csv", "stations.csv", "conflicts.csv"];
    assert_as_alone(&desk, &tables, &[("dispatch", "first-come"), ("late_mean", "9")]);
}

#[test]
fn a_nets_parameter_is_swept_in_both_commands() {
    let desk = Desk::new();
    desk.write("repair.pnpro", REPAIR).ok("solve repair.pnpro --sweep lam=0.25..1/0.25 --out .");
    let broken: Vec<Row> =
        desk.rows("measures.csv").into_iter().filter(|row| row["name"] == "broken").collect();
    assert_eq!(broken.len(), 4);
    for row in broken {
        let [rate, mean] = ["lam", "mean"].map(|column| row[column].parse::<f64>().unwrap());
        assert!((mean - rate / (1.0 + rate)).abs() < 1e-9);
    }
    assert_eq!(curves(&desk.read("measures.svg")).len(), 4);
    desk.ok("simulate repair.pnpro --exact --sweep lam=1,2 --sweep until=50,100 --out .");
    desk.ok("simulate repair.pnpro --exact --set lam=2 --until 50 --out alone");
    assert_as_alone(&desk, &["measures.csv"], &[("lam", "2"), ("until", "50")]);
    desk.ok("solve repair.pnpro --out .");
    assert!(!desk.path("measures.svg").exists());
    desk.run("solve repair.pnpro --sweep lamm=1,2").ends(2).says(&["did you mean \"lam\""]);
}

#[test]
fn a_combination_that_cannot_run_is_left_out_and_named() {
    let desk = Desk::new();
    let study = "study --opposing 2 --runs 20 --out . --sweep distribution=lognormal,exponential";
    desk.ok(&format!("{study} --sweep timing=race,run-then-wait"))
        .says(&["1 combination is left out, with distribution = lognormal and timing = race:"]);
    assert_eq!(desk.rows("traversal.csv").len(), 3);
    desk.ok(&format!("{study} --timing run-then-wait")).never_says(&["left out"]);
    desk.ok("study --opposing 2 --runs 20 --sweep beta.tracks=0,1")
        .says(&["left out, with beta.tracks = 0: section \"beta\""])
        .never_says(&["built-in reference line, line"]);
    desk.run("study --sweep distribution=fixed,lognormal").ends(2).says(&["no combination can run"]);
}

#[test]
fn a_mistake_is_refused_before_any_work() {
    let desk = Desk::new();
    for (flags, words) in [
        ("betta.tracks=1..9000", "did you mean \"beta\""),
        ("beta.trakcs=2", "did you mean \"tracks\""),
        ("dwon.priority=1", "did you mean \"down\""),
        ("timnig=race", "did you mean \"timing\""),
        ("timing=race,rce", "did you mean \"race\""),
        ("beta.tracks=2,x", "--sweep beta.tracks"),
        ("tracks=2", "as in NAME.tracks"),
        ("closure.start=6:00", "no closure"),
        ("closure.from=6:00", "closure.start"),
        ("beta.tracks", "a name and a value"),
        ("exact=true", "cannot be swept"),
        ("timing=race --timing race", "given twice"),
        ("beta.time=1 --sweep beta.minutes=2", "given twice"),
        ("limit=2,3 --limits 4", "cannot be used with"),
        ("entry=1,2 --vary 2", "cannot be used with --vary"),
        ("beta.time=1..101 --sweep entry=1..100", "101 × 100 values make more than the 10,000"),
    ] {
        desk.run(&format!("study --runs 1000000000 --sweep {flags}")).ends(2).says(&[words]);
    }
    assert!(!desk.path("results").exists());
}

#[test]
fn one_value_gives_the_usual_answer_and_notes_are_said_once() {
    let desk = Desk::new();
    desk.ok("compare --runs 4 --sweep beta.tracks=3").says(&["With beta.tracks = 3.", "The bottleneck is"]);
    let done =
        desk.ok("study --opposing 1 --runs 5 --late-mean 3 --points-time 1 --sweep model=skeleton,detailed");
    assert_eq!(done.err.matches("--late-mean has no effect").count(), 1);
    done.says(&["with model = skeleton: --points-time has no effect", "\nrace timing, exponential times,"]);
    desk.typing("study /dev/stdin --opposing 1 --runs 5 --sweep entry=1..3 --out .", LINE)
        .ends(0)
        .never_says(&["left out"]);
}

#[test]
fn a_name_may_hold_an_equals_sign() {
    let desk = Desk::new();
    desk.write("line.csv", LINE.replace("main", "km=1"))
        .ok("study line.csv --opposing 0 --runs 5 --sweep km=1.time=10,20 --out .");
    assert_eq!(desk.numbers("traversal.csv", "km=1.time"), [10.0, 20.0]);
}

#[test]
fn merge_says_that_raw_rows_stay_with_their_shards() {
    let desk = Desk::new();
    for (raw, folder) in [("--raw", "with"), ("", "without")] {
        for shard in 1..=2 {
            desk.ok(&format!(
                "study --opposing 1 --runs 9 --sweep entry=1,2 --shard {shard}/2 --out {folder} {raw}"
            ));
        }
    }
    desk.ok("merge with").says(&["raw rows are not merged"]);
    desk.ok("merge without").never_says(&["raw rows"]);
}
