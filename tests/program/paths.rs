//! The researcher's path and the planner's, from one step to the next.

use crate::{Desk, LINE, project};

const WORDS_OF_RESEARCH: &[&str] = &["skeleton", "supervisor", "deadlock", "run-then-wait", "marking"];

#[test]
fn the_readmes_path_for_planners_runs_in_their_own_words() {
    let desk = Desk::with_copy_of("scenarios");
    let readme = std::fs::read_to_string(project("README.md")).unwrap();
    let steps: Vec<&str> =
        readme.lines().filter(|line| line.starts_with("railnet ") && line.contains(" work")).collect();
    assert_eq!(steps.len(), 8);
    for step in steps {
        let words = step["railnet ".len()..].split('#').next().unwrap();
        let done = desk.ok(words).never_says(WORDS_OF_RESEARCH);
        assert_eq!(
            done.err.contains("next: "),
            !words.starts_with("report") && !words.starts_with("export"),
            "{step}"
        );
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
    report("").says(&["finds no problem", "Assumed"]).never_says(&["fitted to"]);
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

#[test]
fn a_file_that_two_commands_share_is_set_aside_too() {
    let desk = Desk::with_copy_of("scenarios");
    for folder in ["north", "south"] {
        desk.ok(&format!("import scenarios/valley/stops.csv --out {folder}"));
    }
    desk.ok("check north/scenario.toml");
    let north = desk.read("results/scenario/meets.csv");
    desk.ok("schedule south/scenario.toml --buffer 3 --runs 2").says(&["held the results"]);
    assert_eq!(desk.read("results/north-scenario/meets.csv"), north);
}

#[test]
fn each_next_step_runs_as_it_is_printed() {
    let desk = Desk::with_copy_of("scenarios");
    desk.ok("import scenarios/valley/stops.csv --out north");
    for (first, steps, last) in [
        ("calibrate north/scenario.toml --on-time 80% --lateness 3", 4, "report"),
        ("study scenarios/valley/line.csv --distribution fixed --opposing 1", 4, "report"),
        (
            "check scenarios/valley/line.csv --timetable scenarios/valley/stops.csv --separation 3",
            3,
            "report",
        ),
    ] {
        let mut command = first.to_owned();
        for _ in 0..steps {
            let done = desk.run(&format!("{command} --runs 4"));
            assert!(done.code == Some(0) || command.starts_with("check"), "{command}: {}", done.err);
            command = done.err.split("next: `railnet ").nth(1).unwrap().split('`').next().unwrap().to_owned();
        }
        assert!(command.starts_with(last), "{command}");
        desk.ok(&format!("{command} --runs 4")).never_says(&["Chilivani"]);
    }
}

#[test]
fn a_flag_that_is_said_to_have_no_effect_has_none() {
    let desk = Desk::with_copy_of("scenarios");
    desk.ok(
        "calibrate scenarios/valley.toml --observed scenarios/valley/observed.csv --runs 20 --out fitted",
    );
    let table = |mean: u32| {
        desk.ok(&format!("punctuality fitted/scenario.toml --runs 100 --late-mean {mean} --out ."))
            .says(&["no effect"]);
        desk.read("punctuality.csv")
    };
    assert_eq!(table(1), table(30));
}
