//! `--exceed` beside shards, sweeps and charts.

use super::Desk;

#[test]
fn shards_give_the_whole_studys_tail_whether_it_is_counted_or_split() {
    let desk = Desk::new();
    // About 140 runs take over 4 h against six trains, so no shard has enough and the whole has.
    for (command, stem) in [
        ("study --opposing 1,6 --exceed 2h,4h --runs 2000 --exact", "traversal"),
        ("study --opposing 2 --exceed 8h --runs 300 --sweep beta.tracks=1,2", "traversal"),
        ("compare --exceed 3h,9h --runs 5 --duration 100h --supervisor maximal,banker", "limits"),
    ] {
        desk.ok(&format!("{command} --out whole --threads 1"));
        (1..=3).for_each(|shard| _ = desk.ok(&format!("{command} --shard {shard}/3 --out parts")));
        desk.ok(&format!("merge parts/{stem}-1-of-3.part parts/{stem}-2-of-3.part parts/{stem}-3-of-3.part"));
        for file in ["tail.csv", "tail.svg"] {
            assert_eq!(desk.read(&format!("parts/{file}")), desk.read(&format!("whole/{file}")), "{command}");
        }
        if command.contains("--exact") {
            let methods: Vec<String> =
                desk.rows("whole/tail.csv").iter().map(|row| row["method"].clone()).collect();
            assert_eq!(methods, ["counted", "split", "counted", "counted"]);
        }
    }
}

#[test]
fn a_tail_changes_no_other_figure_and_goes_with_its_study() {
    let desk = Desk::new();
    desk.ok("study --opposing 3 --runs 500 --exceed 2h..6h/2h --out .").says(&["takes longer", "split"]);
    assert_eq!(desk.numbers("tail.csv", "over_min"), [120.0, 240.0, 360.0]);
    assert!(desk.read("tail.svg").contains("chance of taking longer"));
    let with_tail = desk.read("traversal.csv");
    desk.ok("study --opposing 3 --runs 500 --out .").never_says(&["takes longer"]);
    assert!(desk.read("traversal.csv") == with_tail && !desk.path("tail.csv").exists());
}

#[test]
fn a_list_of_times_that_cannot_be_used_is_refused() {
    let desk = Desk::new();
    desk.run("study --exceed -5").ends(2).says(&["--exceed", "-5"]);
    desk.run("compare --exceed 1..101").ends(2).says(&["100 times"]);
    desk.run("study --exceed 1..100,1000").ends(2).says(&["100 times"]);
    desk.run("study --exceed 4h,,5h").ends(2).says(&["missing"]);
    desk.run("study --sweep exceed=1h,2h").ends(2).says(&["cannot be swept"]);
}

#[test]
fn the_json_has_the_tail_and_a_finding_says_how_it_was_found() {
    let desk = Desk::new();
    let json = desk.ok("study --opposing 1,6 --exceed 1h,12h --runs 200 --exact --json --out .").json();
    assert_eq!(json["tail"].as_array().unwrap().len(), desk.rows("tail.csv").len());
    let finding = "With 6 opposing, B = 7, the chance that a journey takes over 12 h is 1.268e-9, by the exact solution.";
    assert_eq!(json["findings"].as_array().unwrap().last().unwrap(), finding);
    let compare =
        |more: &str| desk.ok(&format!("compare --limits 4 --runs 4 --duration 100h --exceed {more}"));
    compare("2h --exact")
        .says(&["over 120 min is estimated at"])
        .never_says(&["by the exact solution", "deadlock"]);
    compare("100h").says(&["is below", "the runs had none"]).never_says(&["is estimated at"]);
    compare("100h --supervisor none --warm-up 0").says(&[
        "or that a deadlock stops",
        "or ends in a deadlock",
        "no property of the railway",
    ]);
    compare("2h,100h").says(&["over 120 min is estimated at"]);
    compare("2h --sweep beta.tracks=1,2").says(&["beta.tracks = 1: B = 4", "tail.csv has their chances"]);
}

#[test]
fn a_study_that_cannot_split_says_so_where_splitting_would_help() {
    let desk = Desk::new();
    let study = |more: &str| desk.ok(&format!("study --opposing 2 --runs 400 --exceed {more}"));
    study("1h,8h --supervisor search").says(&["few runs took over 8 h", "only counted"]);
    assert!(desk.read("results/reference/tail.svg").contains("a chance of 0 has no mark"));
    study("1h --supervisor search").never_says(&["only counted"]);
    study("1h,8h").never_says(&["only counted"]);
}

#[test]
fn a_finding_passes_over_an_estimate_that_is_in_doubt() {
    let desk = Desk::new();
    let study = |times: &str| desk.ok(&format!("study --opposing 6 --runs 1000 --exceed {times}"));
    study("8h,24h").says(&["over 8 h is estimated at", "too small to trust for 24 h"]);
    study("24h").says(&["over 24 h is not known"]).never_says(&["is estimated at"]);
}
