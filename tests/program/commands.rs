use crate::{Desk, LINE, files_under};

#[test]
fn results_are_the_same_bytes_on_any_number_of_threads() {
    let desk = Desk::new();
    for threads in [1, 3] {
        let flags = format!("--threads {threads} --out {threads}");
        let printed = desk.ok(&format!("study --opposing 2 --runs 3000 --raw {threads}/runs.csv {flags}"));
        assert!(printed.err.starts_with("wrote:") && !printed.err.contains('\r'), "a pipe gets no bar");
        desk.ok(&format!(
            "compare --timing run-then-wait --distribution erlang --runs 7 --duration 60h --raw {flags}"
        ));
    }
    assert_eq!(files_under(&desk.path("1")).len(), 12);
    for file in files_under(&desk.path("1")) {
        assert!(
            std::fs::read(desk.path("1").join(&file)).unwrap()
                == std::fs::read(desk.path("3").join(&file)).unwrap(),
            "{file}"
        );
    }
}

#[test]
fn raw_rows_add_up_to_the_table() {
    let desk = Desk::new();
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    desk.ok("study --opposing 3 --runs 500 --raw --out .");
    let mut times = desk.numbers("raw.csv", "time_min");
    times.sort_by(f64::total_cmp);
    assert!((times[474] / desk.numbers("traversal.csv", "p95_min")[0] - 1.0).abs() < 0.001);
    assert!((mean(times) - desk.numbers("traversal.csv", "mean_min")[0]).abs() < 1e-4);
    desk.ok("compare --limits 4 --runs 3 --duration 100h --raw --out .");
    assert!(
        (mean(desk.numbers("raw.csv", "time_min")) - desk.numbers("limits.csv", "mean_min")[2]).abs() < 1e-4
    );
}

#[test]
fn the_recorded_command_repeats_the_result() {
    let desk = Desk::new();
    let record = desk
        .write("my line.csv", LINE)
        .ok("study --runs 200 'my line.csv' --entry 90s --seed 7 --out first --json")
        .json();
    assert_eq!((record["seed"].as_u64(), record["settings"]["entry_min"].as_f64()), (Some(7), Some(1.5)));
    desk.ok(record["command"].as_str().unwrap().strip_prefix("railnet").unwrap());
    assert_eq!(desk.read("results/my line/traversal.json"), desk.read("first/traversal.json"));
}

#[test]
fn the_output_says_which_limit_applied() {
    let desk = Desk::with_copy_of("scenarios");
    desk.ok("study --opposing 1 --runs 10").says(&["B = opposing + 1 (the default)"]);
    desk.ok("verify --limit 2").says(&["B = 2 (from --limit)"]);
    desk.ok("verify scenarios/passing-loop.toml").says(&["B = 3 (from the scenario)", "Free of collisions"]);
}

#[test]
fn compare_says_what_differs_and_what_cannot_be_told_apart() {
    let desk = Desk::new();
    desk.ok("compare").says(&[
        "B = 5 is recommended",
        "fewer trains an hour",
        "42% longer",
        "warm-up of",
        "bottleneck",
    ]);
    desk.write("a.csv", LINE)
        .write("b.csv", LINE.replace("main,single,,20", "m1,single,,10\nnew,station,2,0\nm2,single,,10"));
    desk.ok("compare a.csv --limits 20,30 --runs 5").says(&["B = 30 cannot be told apart from B = 20"]);
    desk.ok("compare a.csv b.csv --limits 4 --supervisor maximal,banker --runs 5 --out .")
        .says(&["b, maximal, B = 4 is recommended"]);
    assert_eq!(
        desk.rows("differences.csv")
            .iter()
            .map(|row| format!("{} {}", row["scenario"], row["supervisor"]))
            .collect::<Vec<_>>(),
        ["a maximal", "a banker", "b maximal", "b banker"]
    );
}

#[test]
fn common_random_numbers_narrow_a_difference() {
    let desk = Desk::new();
    desk.write("a.csv", LINE)
        .ok("compare a.csv --limits 4,5 --trains-per-hour 0.8 --runs 20 --duration 300h --out .");
    let [own, paired] = [("limits.csv", "journey_ci95"), ("differences.csv", "extra_journey_ci95")]
        .map(|(file, column)| desk.numbers(file, column).into_iter().fold(0.0, f64::max));
    assert!(paired > 0.0 && paired < own / 3.0, "{paired} against {own}");
}

#[test]
fn verify_tells_a_deadlock_in_railway_words_and_never_passes_unfinished() {
    let desk = Desk::new();
    desk.run("verify --limit 3 --supervisor none")
        .ends(1)
        .says(&["8 steps", "2 up trains in delta, waiting because gamma-delta holds at most 1 train"]);
    assert!(
        desk.run("verify --max-markings 1000 --json")
            .ends(3)
            .says(&["no verdict", "explored"])
            .out
            .is_empty()
    );
    desk.run("verify --limit 13 --max-markings 50").ends(3).says(&["no verdict"]);
    desk.run("study --supervisor siphon --limit 8").ends(1).says(&["reaches a limit of 7"]);
    desk.ok("supervise --limit 3 --supervisor siphon")
        .says(&["down@alpha-beta + up@beta <= 2", "at most 2 trains may be either heading down"]);
}

#[test]
fn every_shipped_scenario_is_live_and_safe() {
    let desk = Desk::with_copy_of("scenarios");
    for file in files_under(&desk.path("scenarios")).iter().filter(|file| {
        !["timetable", "stops", "observed", "freight", "wishes"].iter().any(|table| file.contains(table))
    }) {
        let verdict = desk.ok(&format!("verify scenarios/{file} --limit 3 --json")).json();
        let is_safe = verdict["collision_free"] == true || file.ends_with(".pnpro");
        assert!(verdict["live"] == true && is_safe, "{file}");
    }
}

#[test]
fn play_names_the_rule_behind_a_refusal() {
    let desk = Desk::new();
    let moves = "admit down\nmove down alpha\nadmit down\nmove down alpha\n";
    desk.typing("play", moves)
        .ends(0)
        .says(&["1 down train on alpha-beta", "Refused: alpha-beta holds at most 1 train"]);
    let into_deadlock = "admit up\nadmit up\nadmit down\nmove down alpha\nmove down alpha-beta\nmove down beta\nmove down beta-gamma\nmove down gamma\n";
    desk.typing("play --supervisor siphon", into_deadlock).says(&["Refused: at most 2 trains", "(monitor M"]);
    let commands = "route down outside to track 2\nsignal down outside\npoints alpha left 2\nsignal down outside\nrun\nroute down outside to track 2\nadmt up\n";
    desk.typing("play --model detailed", commands).says(&[
        "are not set for track 2",
        "left points at track 2; green: left entry",
        "on track 2 in alpha",
        "toward track 2 of alpha while it is occupied",
        "did you mean \"admit up\"",
    ]);
}

#[test]
fn init_writes_files_that_run_and_overwrites_none() {
    let desk = Desk::new();
    for file in ["my-line.toml", "my-line.csv"] {
        desk.ok(&format!("init {file}"));
        desk.ok(&format!("study {file} --runs 10 --opposing 1"));
        desk.run(&format!("init {file}")).ends(2).says(&["exists"]);
    }
    let is_example = |line: &str| line.starts_with("# [[") || line.split_whitespace().nth(2) == Some("=");
    let uncommented: String = desk
        .read("my-line.toml")
        .lines()
        .map(|line| format!("{}\n", if is_example(line) { line.trim_start_matches("# ") } else { line }))
        .collect();
    desk.write("all.toml", uncommented)
        .ok("compare all.toml --runs 2 --duration 50h")
        .says(&["lognormal", "journey"]);
}

#[test]
fn every_command_has_an_example_and_completions_and_obeys_no_color() {
    let desk = Desk::new();
    let (help, completions) = (desk.ok("--help").out, desk.ok("completions bash").out);
    let listed =
        completions.lines().filter_map(|line| line.trim().strip_prefix("railnet,")?.strip_suffix(')'));
    let names: Vec<&str> = listed.filter(|name| *name != "help").collect();
    assert!(
        names.contains(&"study") && names.iter().all(|name| help.contains(&format!("\n  {name} "))),
        "{help}"
    );
    desk.ok("compare -h").says(&["--limits"]).never_says(&["--station-rules"]);
    desk.ok("compare --help").says(&["--station-rules"]);
    for name in names {
        desk.ok(&format!("{name} --help")).says(&["Example", &format!("railnet {name}")]);
        assert!(completions.contains(name));
    }
    let coloured = |no_color: &str| {
        desk.command("--help")
            .env("CLICOLOR_FORCE", "1")
            .env("NO_COLOR", no_color)
            .output()
            .unwrap()
            .stdout
            .contains(&0x1b)
    };
    assert!(coloured("") && !coloured("1"));
}
