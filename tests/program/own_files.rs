//! railnet never destroys a file that it did not write, or that was changed since.

use crate::{Desk, LEDGER, LINE, files_under, project};

const STUDY: &str = "study --opposing 1 --runs 20 --out out";
const SILENCE: &[&str] = &["aside", "replaced"];

/// A command of each kind that writes, and some of its files.
const WRITERS: [(&str, &[&str]); 12] = [
    (STUDY, &["traversal.csv", "traversal.json", "traversal.png"]),
    ("compare --limits 2 --runs 2 --out out", &["sections.csv"]),
    ("punctuality scenarios/valley.toml --runs 2 --out out", &["actual.csv", "train-graph.svg"]),
    ("check scenarios/valley.toml --out out", &["meets.csv"]),
    ("capacity scenarios/valley.toml --runs 4 --out out", &["usage.csv"]),
    ("improve scenarios/valley.toml --runs 4 --out out", &["improved.toml", "improved-stops.csv"]),
    ("report scenarios/valley.toml --runs 2 --out out", &["report.html"]),
    ("trace --duration 2h --out out", &["events.csv"]),
    ("export --limit 2 --to out/net.pnml", &["net.pnml"]),
    ("solve out/../net.pnpro --out out", &["measures.csv"]),
    ("plot table.csv --x a --y b --to out/plot.svg", &["plot.svg"]),
    ("merge traversal-1-of-1.part --out out", &["traversal.svg"]),
];

fn append(desk: &Desk, name: &str, text: &str) -> Vec<u8> {
    let edited = [std::fs::read(desk.path(name)).unwrap(), text.into()].concat();
    desk.write(name, &edited);
    edited
}

#[test]
fn every_command_keeps_a_users_file_and_an_edit_and_is_silent_over_its_own() {
    for (command, names) in WRITERS {
        let desk = Desk::with_copy_of("scenarios");
        desk.write("table.csv", "a,b\n1,2\n2,3\n");
        for (name, stored) in
            [("net.pnpro", "line.pnpro"), ("traversal-1-of-1.part", "traversal-1-of-1.part")]
        {
            desk.write(name, std::fs::read(project("tests/fixtures/format-1").join(stored)).unwrap());
        }
        let kept =
            |name: &str, number: u32| format!("out/{}", name.replace('.', &format!(".kept-{number}.")));
        for name in names {
            desk.write(&format!("out/{name}"), "mine");
        }
        desk.ok(command).says(&["is not known to be railnet's", &kept(names[0], 1)]);
        let files = files_under(&desk.path("out"));
        desk.ok(command).never_says(SILENCE);
        assert_eq!(files_under(&desk.path("out")), files, "{command}");

        let edits: Vec<Vec<u8>> =
            names.iter().map(|name| append(&desk, &format!("out/{name}"), "\n")).collect();
        desk.ok(command).says(&["has been changed since"]);
        for (name, edit) in names.iter().zip(edits) {
            assert_eq!(desk.read(&kept(name, 1)), "mine");
            assert_eq!(std::fs::read(desk.path(&kept(name, 2))).unwrap(), edit, "{command}");
        }
    }
}

#[test]
fn replacing_a_result_with_other_settings_gets_one_line() {
    let desk = Desk::new();
    desk.ok(STUDY);
    let said = desk.ok(&format!("{STUDY} --seed 2")).never_says(&["aside"]).err;
    let lines: Vec<&str> = said.lines().filter(|line| line.starts_with("replaced:")).collect();
    assert!(lines.len() == 1 && lines[0].contains("`railnet study --opposing 1 --runs 20`"), "{said}");
    desk.ok(&format!("{STUDY} --seed 2 --threads 1 --json")).never_says(SILENCE);
    desk.ok(&format!("{STUDY} --seed 2 --late-mean 3 --entry 60s")).never_says(SILENCE);
    desk.ok("compare --limits 2 --runs 2 --out out").never_says(SILENCE);

    let own = "study my.toml --opposing 1 --runs 20";
    desk.write("line.csv", LINE).write("my.toml", "line = 'line.csv'").ok(own);
    desk.write("line.csv", LINE.replace("20", "30")).ok(own).never_says(SILENCE);
    desk.write("my.toml", "line = 'line.csv'\nentry = 3").ok(own).says(&["other settings"]);
}

#[test]
fn that_line_covers_files_that_go_and_names_those_that_stay() {
    let desk = Desk::new();
    desk.ok(&format!("{STUDY} --vary 2 --sets 2"));
    desk.ok(&format!("{STUDY} --raw"))
        .says(&["replaced: out/sensitivity.csv (now deleted)"])
        .never_says(&["still there"]);
    desk.ok(STUDY).never_says(SILENCE);
    desk.ok(&format!("{STUDY} --seed 2"))
        .says(&["replaced: out/traversal.csv", "its raw.csv is still there"]);
    desk.ok(&format!("{STUDY} --seed 3 --raw")).says(&["replaced: "]).never_says(&["still there"]);
}

#[test]
fn an_edited_scenario_is_refused_whatever_its_time_and_an_untouched_one_replaced() {
    for command in
        ["schedule scenarios/valley.toml --runs 2", "calibrate scenarios/valley.toml --on-time 80% --runs 20"]
    {
        let (desk, command) = (Desk::with_copy_of("scenarios"), format!("{command} --out out"));
        desk.ok(&command);
        let stops = std::fs::File::options().write(true).open(desk.path("out/stops.csv")).unwrap();
        stops.set_modified(std::time::SystemTime::UNIX_EPOCH).unwrap();
        desk.ok(&format!("{command} --separation 1")).never_says(&["aside"]);
        let edited = append(&desk, "out/stops.csv", "# mine\n");
        desk.run(&command).ends(2).says(&["stops.csv", "your edits"]);
        assert_eq!(desk.read("out/stops.csv").as_bytes(), edited);
    }
}

#[test]
fn another_commands_scenario_is_refused_by_that_commands_name() {
    let desk = Desk::with_copy_of("scenarios");
    desk.ok("import scenarios/valley/stops.csv --out out");
    let refused = desk.run("schedule scenarios/valley.toml --runs 2 --out out");
    refused.ends(2).says(&["scenario.toml", "`import` wrote"]).never_says(&["your edits"]);
    let part = desk.run("import scenarios/valley/stops.csv --between Ashford Coldwell --out out");
    part.ends(2).says(&["`railnet import scenarios/valley/stops.csv` wrote"]).never_says(&["your edits"]);
}

#[test]
fn files_of_the_result_before_go_unless_they_were_edited() {
    let desk = Desk::new();
    desk.ok(&format!("{STUDY} --vary 2 --sets 2"));
    desk.ok("compare --limits 2 --runs 2 --out out");
    assert!(desk.path("out/sensitivity.csv").exists(), "it is another command's");
    append(&desk, "out/sensitivity.svg", "<!-- mine -->");
    desk.ok(STUDY);
    let left: Vec<String> =
        files_under(&desk.path("out")).into_iter().filter(|file| file.starts_with("sens")).collect();
    assert_eq!(left, ["sensitivity.svg"]);
    assert!(!desk.read(&format!("out/{LEDGER}")).contains("sensitivity.csv"));
}

#[test]
fn raw_rows_in_another_folder_are_listed_there() {
    let (desk, command) = (Desk::new(), format!("{STUDY} --raw rows/mine.csv"));
    desk.ok(&command);
    desk.ok(&format!("{command} --seed 2")).never_says(&["aside"]);
    let edited = append(&desk, "rows/mine.csv", "1,2,20,1,0\n");
    desk.ok(&command).says(&["mine.kept-1.csv"]);
    assert_eq!(desk.read("rows/mine.kept-1.csv").as_bytes(), edited);
}

#[test]
fn an_earlier_releases_tables_count_as_its_own_only_beside_their_record_and_under_their_header() {
    let stored = |name: &str| std::fs::read_to_string(project("tests/fixtures/format-1").join(name)).unwrap();
    let chart = std::fs::read_to_string(project("results/reference/traversal.svg")).unwrap();
    let with_note = stored("traversal.csv").replacen('\n', ",my note\n", 1);
    for (record, table, is_kept) in [
        (true, stored("traversal.csv"), false),
        (false, stored("traversal.csv"), true),
        (true, with_note, true),
    ] {
        let desk = Desk::new();
        desk.write("out/traversal.csv", table).write("out/traversal.svg", &chart);
        if record {
            desk.write("out/traversal.json", stored("traversal.json"));
        }
        desk.ok(STUDY);
        assert_eq!(
            ["csv", "svg"].map(|ending| desk.path(&format!("out/traversal.kept-1.{ending}")).exists()),
            [is_kept; 2]
        );
    }
}

#[test]
fn a_chart_that_a_drawing_program_saved_is_kept_beside_an_earlier_releases_table() {
    let desk = Desk::with_copy_of("tests/fixtures/format-1");
    let folder = "tests/fixtures/format-1";
    desk.write(&format!("{folder}/traversal.svg"), "<?xml version=\"1.0\"?>\n<svg/>")
        .write(&format!("{folder}/traversal.png"), "mine");
    desk.ok(&format!("study --opposing 1 --runs 20 --out {folder}"))
        .says(&["traversal.kept-1.svg", "traversal.kept-1.png"])
        .never_says(&["kept-1.csv"]);
}

#[test]
fn a_copy_without_its_ledger_can_still_be_scheduled_again() {
    let (desk, command) =
        (Desk::with_copy_of("scenarios"), "schedule scenarios/valley.toml --runs 2 --out=-new");
    desk.ok(command).says(&["`railnet improve ./-new/scenario.toml`"]);
    std::fs::remove_file(desk.path(&format!("-new/{LEDGER}"))).unwrap();
    let stops = desk.read("-new/stops.csv");
    desk.ok(&format!("{command} --buffer 3"));
    assert_eq!(desk.read("-new/stops.kept-1.csv"), stops);
}

#[test]
fn railways_whose_folders_share_a_name_are_all_kept() {
    let (desk, mut tables) = (Desk::new(), Vec::new());
    for (home, minutes) in [("x", "20"), ("y", "30"), ("z", "40")] {
        desk.write(&format!("{home}/data/line.csv"), LINE.replace("20", minutes));
        desk.ok(&format!("study {home}/data/line.csv --opposing 0 --runs 9"));
        tables.push(desk.read("results/line/traversal.csv"));
    }
    assert_eq!(
        ["data-line", "data-line-2", "line"]
            .map(|folder| desk.read(&format!("results/{folder}/traversal.csv"))),
        tables[..]
    );
}

/// So a fresh clone's study moves nothing aside.
#[test]
fn the_stored_results_have_the_hashes_of_their_ledgers() {
    use sha2::Digest;
    for file in files_under(&project("results")).iter().filter(|file| *file != "README.md") {
        let path = project("results").join(file);
        let ledger: serde_json::Value =
            serde_json::from_slice(&std::fs::read(path.with_file_name(LEDGER)).unwrap()).unwrap();
        let hash: String = sha2::Sha256::digest(std::fs::read(&path).unwrap())
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        assert_eq!(ledger["files"][path.file_name().unwrap().to_str().unwrap()]["sha256"], hash, "{file}");
    }
}

#[test]
fn a_stored_ledger_still_tells_whose_its_files_are() {
    let desk = Desk::new();
    for name in ["measures.csv", "measures.json", LEDGER] {
        desk.write(name, std::fs::read(project("tests/fixtures/format-1-ledger").join(name)).unwrap());
    }
    desk.ok("export --limit 2 --to net.pnml");
    desk.ok("solve net.pnml --out .").says(&["replaced: ./measures.csv"]).never_says(&["aside"]);
}

#[test]
fn an_earlier_releases_scenario_is_moved_aside_and_its_tables_replaced() {
    const RETIMED: &str = "tests/fixtures/format-1-plans/retimed";
    let desk = Desk::with_copy_of("tests/fixtures/format-1-plans");
    let stops = desk.read(&format!("{RETIMED}/stops.csv"));
    desk.ok(&format!("schedule {RETIMED}/../line.csv --timetable {RETIMED}/../stops.csv --buffer 9 --runs 2 --out {RETIMED}"))
        .never_says(&["changes.kept"]);
    assert_eq!(desk.read(&format!("{RETIMED}/stops.kept-1.csv")), stops);
}

#[test]
fn a_lost_or_damaged_ledger_loses_nothing() {
    let desk = Desk::new();
    desk.ok(STUDY);
    std::fs::remove_file(desk.path(&format!("out/{LEDGER}"))).unwrap();
    let edited = append(&desk, "out/traversal.csv", "2,3,20\n");
    desk.ok(STUDY).never_says(&["traversal.kept-1.svg"]);
    assert_eq!(desk.read("out/traversal.kept-1.csv").as_bytes(), edited);
    desk.write(&format!("out/{LEDGER}"), "mine").ok(STUDY);
    assert_eq!(desk.read("out/.railnet-files.kept-1.json"), "mine");
    desk.run(&format!("{STUDY} --raw rows/{LEDGER}")).ends(2).says(&["list of files"]);
}

#[test]
fn a_damaged_part_that_is_run_again_still_merges() {
    let (desk, shard) = (Desk::new(), format!("{STUDY} --shard 1/1"));
    desk.ok(&shard);
    append(&desk, "out/traversal-1-of-1.part", "x");
    desk.ok(&shard).says(&["aside"]);
    desk.ok("merge out");
}

#[test]
#[cfg(unix)]
fn a_link_is_kept_and_not_written_through() {
    let desk = Desk::new();
    desk.ok(STUDY);
    std::fs::rename(desk.path("out/traversal.csv"), desk.path("mine.csv")).unwrap();
    std::os::unix::fs::symlink("../mine.csv", desk.path("out/traversal.csv")).unwrap();
    let mine = desk.read("mine.csv");
    desk.ok(&format!("{STUDY} --seed 2"));
    assert!(desk.path("out/traversal.kept-1.csv").is_symlink() && desk.read("mine.csv") == mine);
}
