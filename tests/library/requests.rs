//! The library's requests against the program, and against the typed studies.

use std::path::Path;

use railnet::study::{Cost, Import, Improve, Work};
use railnet::{Error, Request};

/// A command line as a request. Each flag has one value, or none if it is a switch.
fn request(line: &str) -> Request {
    let mut words = line.split_whitespace().peekable();
    let mut request = Request::new(words.next().unwrap()).unwrap();
    while let Some(word) = words.next() {
        request = match word.strip_prefix("--") {
            Some(flag) => {
                let value = words.next_if(|next| !next.starts_with("--")).unwrap_or("true");
                request.set(&flag.replace('-', "_"), value).unwrap()
            }
            None => request.input(word),
        };
    }
    request
}

#[test]
fn a_request_gives_the_files_and_the_exit_code_of_the_program() {
    for line in [
        "study --opposing 0..2 --runs 50 --exact --vary 2 --sets 2",
        "study --opposing 1 --runs 50 --shard 1/2",
        "compare scenarios/valley/line.csv --limits 2,3 --supervisor maximal,banker --runs 2",
        "check scenarios/valley.toml --separation 3",
        "calibrate scenarios/valley.toml --on-time 80% --runs 20",
        "punctuality scenarios/valley.toml --dispatch first-come,give-way --runs 5",
        "schedule scenarios/valley.toml --buffer 3 --runs 2",
        "capacity scenarios/valley.toml --runs 4",
        "improve scenarios/valley.toml --changes loop --costs loop=2 --runs 4",
        "report scenarios/valley.toml --runs 2",
        "trace --opposing 2 --run slowest --runs 20",
        "import scenarios/valley/stops.csv",
        "simulate tests/fixtures/format-1/line.pnpro --until 100 --runs 2",
        "solve tests/fixtures/format-1/line.pnpro",
        "verify --limit 3 --supervisor none",
        "supervise --limit 8 --supervisor siphon",
        "info --limit 2 --siphons",
        "plot tests/fixtures/format-1/traversal.csv",
        "merge tests/fixtures/format-1/limits-1-of-1.part",
    ] {
        let (folder, answer) = (tempfile::tempdir().unwrap(), request(line).run().unwrap());
        let mut program = std::process::Command::new(env!("CARGO_BIN_EXE_railnet"));
        let done = program.args(line.split_whitespace()).arg("--out").arg(folder.path()).output().unwrap();
        assert_eq!(done.status.success(), answer.holds(), "{line}");
        assert_eq!(
            answer.text().lines().count(),
            done.stdout.split_inclusive(|byte| *byte == b'\n').count(),
            "{line}"
        );
        let files = answer.files().unwrap();
        let is_ledger = |name: &Path| name.to_string_lossy().starts_with('.');
        let written = folder
            .path()
            .read_dir()
            .unwrap()
            .filter(|entry| !is_ledger(entry.as_ref().unwrap().file_name().as_ref()));
        assert!(answer.written().is_empty() && files.len() == written.count(), "{line}");
        for (name, bytes) in files {
            assert!(std::fs::read(folder.path().join(&name)).unwrap() == bytes, "{line}: {}", name.display());
        }
    }
}

#[test]
fn the_library_spells_settings_as_keys_and_its_files_as_flags() {
    let answer =
        request("study scenarios/valley/line.csv --opposing 0 --runs 1 --late-mean 3").run().unwrap();
    assert_eq!(answer.notes(), ["`late_mean` has no effect on `study`"]);
    assert!(answer.warnings()[0].ends_with("use `runs=2` or more"), "{answer:?}");
    assert!(answer.text().contains("add `distribution=\"lognormal\"`") && !answer.text().contains("--"));
    let files = answer.files().unwrap();
    let record = files.iter().find(|(name, _)| name.ends_with("traversal.json")).unwrap();
    assert!(String::from_utf8_lossy(&record.1).contains("use --runs 2 or more"));
}

#[test]
fn a_bad_request_is_refused_with_its_remedy_and_a_files_name_is_left_alone() {
    let study = || Request::new("study").unwrap();
    let refusals = [
        (Request::new("stduy").err(), "did you mean \"study\""),
        (study().set("late_maen", "3").err(), "did you mean \"late_mean\""),
        (study().set("limit", "0").err(), "`limit`: a limit of 0"),
        (study().set("exact", "yes").err(), "\"true\" or \"false\""),
        (study().set_all("entry", ["1", "2"]).err(), "one value"),
        (request("study --limit 3 --limits 2,4").run().err(), "`limits` cannot be used with `limit`"),
        (request("study --sets 3").run().err(), "`sets` needs `vary`"),
        (request("study --supervisor maximal,banker").run().err(), "only `compare` takes several"),
        (request("study a.csv b.csv").run().err(), "takes one file"),
        (study().input("no --such-file.csv").run().err(), "no --such-file.csv: cannot be read"),
    ];
    for (error, phrase) in refusals {
        assert!(
            matches!(&error, Some(Error::Input(text)) if text.contains(phrase)),
            "{error:?} lacks {phrase}"
        );
    }
}

#[test]
fn an_import_takes_the_trains_of_its_weekday() {
    let (folder, mut import) = (tempfile::tempdir().unwrap(), Import::default());
    let path = folder.path().join("stops.csv");
    let rows = "train,station,departure,days\nWeek,A,8:00,Mon-Fri\nWeek,B,8:10,Mon-Fri\nEnd,A,9:00,Sat\nEnd,B,9:10,Sat\n";
    std::fs::write(&path, rows).unwrap();
    for (day, train) in [(None, "Week"), (Some("Sat".parse().unwrap()), "End")] {
        import.day = day;
        let imported = import.run(&[&path]).unwrap();
        let trains: Vec<&str> =
            imported.scenario().timetable.as_ref().unwrap().stop_times().map(|stop| stop.train).collect();
        assert_eq!(trains, [train; 2]);
    }
}

#[test]
fn a_cost_moves_the_best_change_off_the_top() {
    let (valley, mut study) =
        (railnet::format::read_scenario("scenarios/valley.toml").unwrap(), Improve::default());
    study.works = vec![Work::Double];
    let best =
        |study: &Improve| study.run(&valley).map(|ranking| ranking.steps[0].gains[0].change.section.clone());
    let unpriced = best(&study).unwrap();
    study.costs = vec![Cost::new(Work::Double, 1.0), format!("double:{unpriced}=1000").parse().unwrap()];
    assert_ne!(best(&study).unwrap(), unpriced);
    study.costs = vec![Cost::new(Work::Double, 0.0)];
    assert!(matches!(best(&study), Err(Error::Input(_))));
}

#[test]
fn a_request_exports_plays_and_writes_templates() {
    let folder = tempfile::tempdir().unwrap();
    let (line, net) = (folder.path().join("line.csv"), folder.path().join("net.pnml"));
    assert_eq!(request("init").input(&line).run().unwrap().written(), std::slice::from_ref(&line));
    request("export --limit 2").input(&line).set("to", &net).unwrap().run().unwrap();
    assert!(request("verify").input(&net).run().unwrap().json().contains("\"live\": true"));
    let played =
        request("play --limit 1").type_line("admit down").type_line("admit up").run().unwrap().text();
    assert!(played.contains("1 down train in alpha") && played.contains("Refused: "), "{played}");
}

#[test]
fn a_setting_by_its_key_does_what_its_flag_does() {
    let mut study = railnet::study::Punctuality::default();
    study.runs.count = Some(20);
    for (key, value) in [
        ("trains_per_hour", "0.5"),
        ("distribution", "gamma"),
        ("late_mean", "9"),
        ("dispatch", "first-come"),
    ] {
        let mut valley = railnet::format::read_scenario("scenarios/valley.toml").unwrap();
        valley.set(key, value).unwrap();
        let typed = study.run(&valley).unwrap().cases[0].delay_min.unwrap().mean;
        let json = request("punctuality scenarios/valley.toml --runs 20")
            .set(key, value)
            .unwrap()
            .run()
            .unwrap()
            .json();
        let flagged = serde_json::from_str::<serde_json::Value>(&json).unwrap()["rows"][0]["delay_min"]
            .as_f64()
            .unwrap();
        assert!((typed / flagged - 1.0).abs() < 1e-6, "{key}: {typed} and {flagged}");
    }
}
