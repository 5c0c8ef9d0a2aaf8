//! The researcher's path and the planner's, from one step to the next.

use crate::{Desk, LINE, project};

const WORDS_OF_RESEARCH: &[&str] = &["skeleton", "supervisor", "deadlock", "run-then-wait", "marking"];

#[test]
fn the_readmes_path_for_planners_runs_in_their_own_words() {
    let desk = Desk::with_copy_of("scenarios");
    let readme = std::fs::read_to_string(project("README.md")).unwrap();
    let steps: Vec<&str> =
        readme.lines().filter(|line| line.starts_with("railnet ") && line.contains(" work")).collect();
    assert_eq!(steps.len(), 7);
    for step in steps {
        let words = step["railnet ".len()..].split('#').next().unwrap();
        let done = desk.ok(words).never_says(WORDS_OF_RESEARCH);
        assert_eq!(done.out.contains("Next: "), !words.starts_with("report"), "{step}");
    }
    let page = desk.read("work/report.html");
    let summary = page.split("<section id=\"summary\">").nth(1).unwrap().split("</section>").next().unwrap();
    assert!(
        ["within 5 min", "fitted", "guess", "<svg"].iter().all(|phrase| summary.contains(phrase)),
        "{summary}"
    );
    assert!(!WORDS_OF_RESEARCH.iter().any(|word| summary.contains(word)), "{summary}");
    assert_eq!(page.matches("class=\"explorer\"").count(), 2);
}

#[test]
fn a_report_says_whether_its_plan_passes_the_check() {
    let desk = Desk::with_copy_of("scenarios");
    let report = |flags: &str| desk.ok(&format!("report scenarios/valley.toml --runs 20 --out . {flags}"));
    report("").says(&["finds no problem", "assumed"]).never_says(&["fitted to"]);
    report("--separation 3").never_says(&["finds no problem"]).says(&["railnet check"]);
}

#[test]
fn help_leaves_out_the_other_paths_flags() {
    let desk = Desk::new();
    desk.ok("study --help").never_says(&["--timetable", "--late-mean"]).says(&["--timing"]);
    desk.ok("punctuality --help")
        .never_says(&["--timing", "--model"])
        .says(&["--late-mean", "[default: give-way]"]);
}

#[test]
fn a_column_of_deadlocks_is_printed_only_if_there_is_one() {
    let desk = Desk::new();
    desk.ok("study --opposing 4 --runs 200 --out .").never_says(&["deadlocked"]);
    assert_eq!(desk.numbers("traversal.csv", "deadlocked"), [0.0]);
    assert!(desk.ok("study --opposing 4 --runs 200 --supervisor none").out.contains("deadlocked"));
}

#[test]
fn another_railways_results_are_set_aside_and_ones_own_replaced() {
    let desk = Desk::new();
    desk.write("north/line.csv", LINE).write("south/line.csv", LINE.replace("20", "30"));
    let study = |folder: &str| desk.ok(&format!("study {folder}/line.csv --opposing 0 --runs 9"));
    study("north");
    study("north").never_says(&["held the results"]);
    let north = desk.read("results/line/traversal.csv");
    study("south").says(&["held the results", "north-line"]);
    assert!(
        desk.read("results/north-line/traversal.csv") == north
            && desk.read("results/line/traversal.csv") != north
    );
}
