//! The charts of sweeps, and `plot` on their tables.

use crate::Desk;
use crate::pictures::{curves, texts};
use crate::sweeps::with_closure;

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
