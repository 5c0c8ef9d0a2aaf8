//! `--sweep`, against the same commands run alone.

use std::collections::HashMap;

use crate::pictures::{curves, texts};
use crate::{Desk, LINE, THREE_STATIONS};

type Row = HashMap<String, String>;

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
fn the_chart_of_a_large_sweep_takes_panels_and_then_stops_naming_curves() {
    let desk = Desk::new();
    let study = "study --opposing 0..2 --runs 2 --out . --sweep beta.tracks=1..3";
    desk.ok(&format!("{study} --sweep entry=1..5"));
    let svg = desk.read("traversal.svg");
    assert_eq!(curves(&svg).len(), 15);
    for text in ["beta.tracks = 3", "entry = 5"] {
        assert_eq!(texts(&svg).iter().filter(|own| *own == text).count(), 1);
    }
    desk.ok(&format!("{study} --sweep entry=1..20"));
    assert!(texts(&desk.read("traversal.svg")).contains(&"entry (min)".to_owned()));
    desk.ok(&format!("{study} --sweep entry=1..7 --sweep beta.time=1..7"));
    assert!(desk.read("traversal.svg").contains("147 curves are too many to name"));
}

#[test]
fn results_that_a_spreadsheet_moved_to_the_front_are_not_taken_for_swept_keys() {
    let desk = Desk::new();
    desk.ok("study --opposing 0..3 --runs 20 --out . --sweep beta.tracks=1,2 --sweep entry=1,2");
    let backwards = |line: &str| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n";
    let moved: String = desk.read("traversal.csv").lines().map(backwards).collect();
    desk.write("moved.csv", &moved).ok("plot moved.csv --to moved.svg");
    let svg = desk.read("moved.svg");
    assert_eq!(curves(&svg).len(), 4);
    assert!(svg.contains("beta.tracks = 2") && !svg.contains("sd_min"));
}

#[test]
fn the_findings_say_what_holds_throughout_and_where_the_answer_changes() {
    let desk = Desk::new();
    let done = desk.ok("compare --limits 5,7 --runs 10 --sweep timing=race,run-then-wait --out .").says(&[
        "not the same throughout",
        "B = 5 is recommended with timing = race.",
        "B = 7 is recommended with timing = run-then-wait.",
        "B = 6, between them",
    ]);
    let all: Vec<Row> = desk.rows("limits.csv").into_iter().filter(|row| row["service"] == "all").collect();
    assert_eq!(all.iter().map(|row| row["recommended"].as_str()).collect::<String>(), "1001");
    let change = |column: &str, five: usize| {
        100.0
            * (all[five + 1][column].parse::<f64>().unwrap() / all[five][column].parse::<f64>().unwrap()
                - 1.0)
    };
    done.says(&[
        &format!(
            "under B = 7 in place of B = 5, each train takes {:.0}% to {:.0}% longer",
            change("mean_min", 2),
            change("mean_min", 0)
        ),
        // Ten runs do not show the small loss under `race`.
        &format!("up to {:.1}% more trains", change("trains_per_hour", 2)),
    ]);
    desk.ok("compare --limits 2,3 --runs 10 --sweep entry=1,1.001")
        .says(&["B = 3 is recommended in every combination", "no change in the time shows"])
        .never_says(&["not the same", "between them"]);
    desk.ok("compare --limits 2,3 --runs 4 --sweep trains_per_hour=0.3,3").says(&[
        "Nothing can be recommended with trains_per_hour = 3",
        "cannot carry the demand with trains_per_hour = 3",
    ]);
}

#[test]
fn a_deadlocked_combination_is_named_and_is_never_the_quickest() {
    let desk = Desk::new();
    desk.ok("study --opposing 6 --runs 300 --sweep supervisor=none,maximal,banker")
        .says(&["The railway deadlocks with supervisor = none.", "min with supervisor = maximal"])
        .never_says(&["min with supervisor = none", "in place of none"]);
    desk.ok("study --opposing 0,3 --runs 20 --exact --sweep beta.time=2,12")
        .says(&["from 88.58 min with beta.time = 2,", "are exact values"])
        .never_says(&["deadlocks"]);
}

#[test]
fn punctuality_names_the_best_combination_unless_none_stands_out() {
    let desk = with_closure(1);
    desk.ok("punctuality day.toml --as-planned --sweep closure.start=8:00,7:00,5:00")
        .says(&[
            "The best is with closure.start = 5:00: 100% of",
            "The fewest are on time with closure.start = 8:00",
            "That share cannot be told from the share in 1 other case.",
        ])
        .never_says(&["It cannot be told"]);
    desk.ok("punctuality day.toml --as-planned --sweep closure.start=8:00,3:00,5:00")
        .says(&["It cannot be told from the result with closure.start = 5:00."])
        .never_says(&["That share"]);
    desk.ok("punctuality day.toml --runs 50 --sweep closure.start=3:00,5:00")
        .says(&["No combination can be told from the best"])
        .never_says(&["The fewest"]);
    desk.write("repair.pnpro", REPAIR)
        .ok("solve repair.pnpro --sweep lam=0.25,1")
        .says(&["Mean tokens in broken: from 0.2000 with lam = 0.25, to 0.5000 with lam = 1."]);
}

#[test]
fn numbers_are_told_from_the_lowest_to_the_highest_and_by_a_peak_between() {
    let desk = Desk::new();
    desk.ok("study --opposing 2 --runs 2 --exact --sweep alpha-beta.time=20,60,21")
        .says(&["alpha-beta.time = 60 in place of 20,"])
        .never_says(&["21 in place", "in place of 21"]);
    // The exact rates are 1.970, 2.323, 2.362, 2.290 and 2.119 trains an hour.
    desk.ok("compare --runs 2 --exact --sweep limit=8,3,5..7").says(&[
        "limit = 6 in place of 3,",
        "20% more trains",
        "limit = 8 in place of 6,",
        "10% fewer trains",
    ]);
}

#[test]
fn exact_values_decide_and_word_a_comparison_as_they_do_a_sweep() {
    let desk = Desk::new();
    for seed in 1..5 {
        let few = format!("compare --limits 5,6 --runs 3 --duration 300h --seed {seed}");
        desk.ok(&format!("{few} --exact"))
            .says(&["B = 5 is recommended", "1.7% more trains", "18% longer", "are exact values"])
            .never_says(&["these runs can tell"]);
        desk.ok(&few).never_says(&["are exact values"]);
    }
}

#[test]
fn the_verdict_says_what_speaks_against_a_case() {
    let desk = Desk::new();
    desk.ok("compare --limits 8,9 --sweep supervisor=banker,none --runs 4 --duration 200h")
        .says(&["recommended, but ", "leave out each case that deadlocks."]);
    desk.ok("compare --limits 5,7 --sweep timing=race,run-then-wait --max-mean 125 --runs 10")
        .says(&["misses a bound on the time"])
        .never_says(&["recommended, but"]);
}

#[test]
fn assumptions_that_differ_are_not_dropped_in_silence() {
    let desk = with_closure(1);
    desk.ok("punctuality day.toml --runs 5 --sweep late_mean=1,5,10 --out .")
        .says(&["Some assumptions differ"]);
    assert!(desk.read("punctuality.json").contains("by 10 min on average"));
    desk.ok("punctuality day.toml --runs 5 --sweep closure.start=1:00..3:00/1h")
        .never_says(&["assumptions differ"]);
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

#[test]
fn a_plot_says_what_its_range_hides_and_drops_a_title_that_no_longer_holds() {
    let desk = Desk::new();
    desk.ok("study --opposing 0,6 --runs 200 --sweep beta.tracks=2,3 --out .");
    desk.ok("plot traversal.csv --y-range 0..100").says(&["--y-range leaves out 2 of the 4 values"]);
    assert!(desk.read("plot.svg").contains("against opposing"));
    desk.ok("plot traversal.csv --x beta.tracks --by opposing --y-range 0..300").never_says(&["leaves out"]);
    assert!(!desk.read("plot.svg").contains("against opposing"));
}

#[test]
fn raw_times_at_stations_are_refused_with_the_tables_to_draw_instead() {
    let desk = with_closure(1);
    desk.ok("punctuality day.toml --runs 3 --raw --out .");
    desk.run("plot raw.csv --histogram").ends(2).says(&["trains.csv"]);
    desk.run("punctuality day.toml --sweep closure.start=22:00..2:00/1h").ends(2).says(&["22:00..26:00"]);
}

#[test]
fn a_key_that_changes_no_figure_is_named_and_one_that_changes_any_is_not() {
    let stops = "train,station,arrival,departure,run\n1,A,,8:00,10\n1,B,8:11,8:12,10\n1,C,8:23,,\n";
    let desk = Desk::with_stops(THREE_STATIONS, stops);
    desk.ok(
        "punctuality line.csv --timetable stops.csv --runs 20 --sweep A-B.time=10,60 --sweep late_mean=1,9",
    )
    .says(&["A-B.time changes no figure", "a stop table's own times come before"])
    .never_says(&["late_mean changes no figure"]);
    desk.ok("study --opposing 0 --runs 5 --sweep beta.tracks=2,3 --sweep beta.time=2,3")
        .says(&["beta.tracks changes no figure"])
        .never_says(&["beta.time changes no figure", "stop table"]);
    desk.ok("study --opposing 0,4 --runs 50 --sweep beta.tracks=1,3 --sweep entry=2")
        .never_says(&["changes no figure"]);
}

#[test]
fn a_finding_on_traversals_keeps_its_conditions_and_leads_to_no_other_railway() {
    let desk = Desk::new();
    desk.ok("study --opposing 0..3 --runs 300 --sweep alpha-beta.time=10,40")
        .says(&["Against 3 opposing trains, with alpha-beta.time = 40 in place of 10,"])
        .never_says(&["next:"]);
    desk.ok("study --opposing 0..3 --runs 300").says(&["next:"]);
    desk.ok("study --opposing 2 --runs 1 --sweep beta.time=2,9").says(&["one run cannot tell from chance"]);
    desk.ok("study --opposing 2 --runs 9 --sweep beta.time=2,3").says(&["lies within their intervals"]);
}

#[test]
fn a_case_past_a_bound_is_told_so_even_where_another_is_recommended() {
    let desk = Desk::new();
    let sweep = "compare --limits 2,7 --runs 4 --sweep beta.time=2,3";
    desk.ok(&format!("{sweep} --max-mean 120")).says(&["B = 2 is recommended", "misses a bound on the time"]);
    desk.ok(&format!("{sweep} --max-mean 300")).never_says(&["misses a bound"]);
}

#[test]
fn a_chart_marks_where_runs_deadlocked() {
    let desk = Desk::new();
    desk.ok("study --opposing 0,6 --runs 300 --sweep supervisor=maximal,none --out .");
    assert!(texts(&desk.read("traversal.svg")).contains(&"deadlocks".to_owned()));
    desk.ok("plot traversal.csv --to all.svg").says(&["runs deadlocked in 1 of the 4 rows"]);
    desk.ok("plot traversal.csv --where supervisor=maximal --to safe.svg").never_says(&["deadlock"]);
    assert!(!desk.read("safe.svg").contains("deadlock"));
}

#[test]
fn rows_are_picked_by_a_swept_key_and_not_by_the_result_of_that_name() {
    let desk = Desk::new();
    desk.ok("compare --limits 2..4 --runs 4 --duration 200h --sweep trains_per_hour=0.2,0.4 --out .");
    desk.ok("plot limits.csv --y mean_min --by trains_per_hour --to both.svg");
    assert_eq!(curves(&desk.read("both.svg")).len(), 2);
    desk.ok("plot limits.csv --where trains_per_hour=0.4 --to one.svg");
}
