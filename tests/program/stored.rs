//! What is kept in the repository: the published results, and files of released formats.

use crate::{Desk, files_under, project};

/// Splits text into numbers and what is between them.
fn pieces(text: &str) -> Vec<&[u8]> {
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    text.as_bytes().chunk_by(|a, b| is_numeric(a) == is_numeric(b)).collect()
}

/// Platforms round `exp` and `ln` differently, which can change a number's last digit.
#[track_caller]
fn assert_alike(made: &str, stored: &str, file: &str) {
    let is_alike = |(made, stored): (&&[u8], &&[u8])| {
        let [made, stored] = [made, stored].map(|piece| std::str::from_utf8(piece).unwrap());
        let last_digit =
            stored.split_once('.').map_or(0.0, |(_, decimals)| 0.1f64.powi(decimals.len() as i32));
        made == stored
            || matches!((made.parse::<f64>(), stored.parse::<f64>()), (Ok(a), Ok(b)) if (a - b).abs() <= 1.5 * last_digit + 1e-9 * b)
    };
    let (made, stored) = (pieces(made), pieces(stored));
    assert!(
        made.len() == stored.len() && made.iter().zip(&stored).all(is_alike),
        "{file} is not what its command writes"
    );
}

/// A table may gain columns, and nothing else may change.
#[track_caller]
fn assert_keeps(desk: &Desk, made: &str, stored: &str) {
    let (made_rows, stored_rows) = (desk.rows(made), desk.rows(stored));
    assert_eq!(made_rows.len(), stored_rows.len(), "{stored}");
    for (made, kept) in made_rows.iter().zip(stored_rows) {
        for (column, value) in kept {
            // Rounding left a trace of primary delay where there was none.
            let is_a_trace = column == "primary_min" && value.contains("e-");
            assert_alike(&made[&column], if is_a_trace { "0" } else { &value }, stored);
        }
    }
}

#[test]
fn results_are_what_the_documented_commands_write() {
    let desk = Desk::with_copy_of("scenarios");
    let listed = std::fs::read_to_string(project("results/README.md")).unwrap();
    for command in listed.lines().filter_map(|line| line.strip_prefix("railnet ")) {
        _ = desk.ok(command);
    }
    let made = files_under(&desk.path("results"));
    assert!(made.len() > 20);
    for file in made.iter().map(|file| format!("results/{file}")) {
        let [made, stored] = [desk.path(&file), project(&file)]
            .map(|path| std::fs::read(path).unwrap_or_else(|_| panic!("{file} is missing")));
        if file.ends_with(".png") {
            // It is drawn from the SVG beside it. These bytes hold its size.
            assert_eq!(made[..24], stored[..24], "{file}");
        } else {
            assert_alike(std::str::from_utf8(&made).unwrap(), std::str::from_utf8(&stored).unwrap(), &file);
        }
    }
}

#[test]
fn the_readmes_table_of_five_and_seven_is_that_of_the_results() {
    let (desk, readme) =
        (Desk::with_copy_of("results"), std::fs::read_to_string(project("README.md")).unwrap());
    let mut totals = desk.rows("results/five-or-seven/limits.csv");
    totals.extend(desk.rows("results/five-or-seven/lognormal/limits.csv"));
    totals.retain(|row| row["service"] == "all");
    let expected = totals.chunks(2).map(|pair| {
        let [five, seven] = [0, 1].map(|row| {
            ["trains_per_hour", "mean_min"].map(|column| pair[row][column].parse::<f64>().unwrap())
        });
        format!("| {:.2} | {:.2} | {:.0} | {:.0} |", five[0], seven[0], five[1], seven[1])
    });
    let rows: Vec<&str> = readme
        .lines()
        .filter(|line| line.starts_with("| skeleton") || line.starts_with("| detailed"))
        .collect();
    assert_eq!((rows.len(), totals.len()), (5, 10));
    rows.iter()
        .zip(expected)
        .for_each(|(row, expected)| assert!(row.ends_with(&expected), "{row}: {expected}"));
}

/// The files in `tests/fixtures` never change: every later release has to read them.
#[test]
fn format_1_still_opens_whole() {
    const HERE: &str = "tests/fixtures/format-1";
    let desk = Desk::with_copy_of(HERE);
    let stored = |file: &str| format!("{HERE}/{file}");
    desk.ok(&format!("study {HERE}/line.csv --opposing 0..2 --runs 2 --exact --out ."));
    let [made, kept] = ["traversal.csv".to_owned(), stored("traversal.csv")]
        .map(|file| desk.numbers(&file, "exact_mean_min"));
    assert!(made.len() == 3 && made.iter().zip(kept).all(|(made, kept)| (made / kept - 1.0).abs() < 1e-8));

    // Every key of the scenario shapes its net, so the export shows that all are still read.
    desk.ok(&format!("export {HERE}/scenario.toml --to net.pnml"));
    let timings = |file: &str| {
        let text = desk.read(file);
        let mut labels: Vec<String> = text
            .split("<toolspecific")
            .skip(1)
            .filter_map(|rest| Some(rest.split_once("</toolspecific>")?.0.to_owned()))
            .collect();
        // Format 1 gave each part of a section the spread of the whole, a regular service no offset, and no control.
        for label in &mut labels {
            for control in ["controllable", "observable", "hidden"] {
                *label = label.replace(&format!(r#" control="{control}""#), "");
            }
            *label = label.replace(
                r#"delay distribution="fixed" mean="60" spread="0""#,
                r#"timetable times="0" period="60""#,
            );
            label.truncate(label.find(" spread=").unwrap_or(label.len()));
        }
        labels.sort();
        (labels, desk.run(&format!("info {file} --json")).json()["arcs"].clone())
    };
    assert_eq!(timings("net.pnml"), timings(&stored("net.pnml")));

    desk.ok(&format!("merge {HERE}/traversal-1-of-1.part --out ."));
    desk.ok(&format!("merge {HERE}/limits-1-of-1.part --out ."));
    for table in ["traversal.csv", "limits.csv", "sections.csv", "differences.csv"] {
        assert_keeps(&desk, table, &stored(table));
    }
    for table in
        ["traversal.csv", "limits.csv", "sections.csv", "differences.csv", "events.csv", "measures.csv"]
    {
        desk.ok(&format!("plot {HERE}/{table} --to plot.svg"));
    }
}

const TIMETABLES: &str = "tests/fixtures/format-1-timetables";

/// A day as planned has no chance in it, so its times show that the keys and columns are still read.
#[test]
fn stored_timetables_run_as_they_did() {
    let desk = Desk::with_copy_of(TIMETABLES);
    for (files, actual) in [
        (format!("{TIMETABLES}/scenario.toml"), "actual.csv"),
        (format!("{TIMETABLES}/stations.csv --timetable {TIMETABLES}/printed.csv"), "printed-actual.csv"),
        (format!("{TIMETABLES}/improved.toml"), "improved-actual.csv"),
        (format!("{TIMETABLES}/imported/scenario.toml"), "imported-actual.csv"),
    ] {
        desk.ok(&format!("punctuality {files} --as-planned --dispatch first-come --out ."));
        assert_keeps(&desk, "actual.csv", &format!("{TIMETABLES}/results/{actual}"));
    }
}

#[test]
fn stored_services_and_their_export_have_the_same_net() {
    let desk = Desk::with_copy_of(TIMETABLES);
    desk.ok(&format!("export {TIMETABLES}/services.toml --to made.pnml"));
    let size = |file: &str| {
        let info = desk.ok(&format!("info {file} --json")).json();
        ["places", "transitions", "arcs"].map(|key| info[key].as_u64().unwrap())
    };
    assert_eq!(size("made.pnml"), size(&format!("{TIMETABLES}/net.pnml")));
    desk.ok(&format!("simulate {TIMETABLES}/net.pnml --runs 2 --until 1000 --out ."));
}

#[test]
fn stored_parts_and_results_of_timetables_open_whole() {
    let desk = Desk::with_copy_of(TIMETABLES);
    desk.ok(&format!("merge {TIMETABLES}/punctuality-1-of-1.part --out ."));
    desk.ok(&format!("merge {TIMETABLES}/limits-1-of-1.part --out ."));
    for table in ["punctuality.csv", "trains.csv", "stations.csv", "conflicts.csv", "limits.csv"] {
        assert_keeps(&desk, table, &format!("{TIMETABLES}/results/{table}"));
    }
    for table in files_under(&desk.path(&format!("{TIMETABLES}/results"))) {
        if !table.ends_with("actual.csv") {
            desk.ok(&format!("plot {TIMETABLES}/results/{table} --to plot.svg"));
        }
    }
}

const PLANS: &str = "tests/fixtures/format-1-plans";

#[test]
fn stored_imports_fits_and_new_times_run_as_they_did() {
    let desk = Desk::with_copy_of(PLANS);
    for folder in ["imported", "fitted", "retimed", "added"] {
        desk.ok(&format!(
            "punctuality {PLANS}/{folder}/scenario.toml --as-planned --dispatch planned-order --out ."
        ))
        .never_says(&["note:"]);
        assert_keeps(&desk, "actual.csv", &format!("{PLANS}/results/{folder}-actual.csv"));
    }
    for (part, tables) in
        [("punctuality", &["punctuality.csv", "trains.csv"][..]), ("traversal", &["traversal.csv"])]
    {
        desk.ok(&format!("merge {PLANS}/{part}-1-of-1.part --out ."));
        for table in tables {
            assert_keeps(&desk, table, &format!("{PLANS}/results/{table}"));
        }
    }
}

#[test]
fn stored_wishes_added_trains_known_tracks_and_observations_mean_what_they_did() {
    let desk = Desk::with_copy_of(PLANS);
    let [line, stops] = ["line", "stops"].map(|name| format!("{PLANS}/{name}.csv"));
    desk.run(&format!("check {line} --timetable {PLANS}/wishes.csv --out checked")).ends(1);
    desk.ok(&format!("schedule {line} --timetable {stops} --add {PLANS}/freight.csv --runs 2 --out added"));
    desk.ok(&format!("import {stops} --known {PLANS}/known.csv --out imported"));
    for table in [
        "checked/problems.csv",
        "checked/meets.csv",
        "added/paths.csv",
        "added/changes.csv",
        "imported/line.csv",
    ] {
        assert_keeps(&desk, table, &format!("{PLANS}/{table}"));
    }
    desk.ok(&format!(
        "calibrate {line} --timetable {stops} --observed {PLANS}/observed.csv --runs 10 --out fitted"
    ));
    let stored = desk.numbers(&format!("{PLANS}/fitted/fit.csv"), "observed");
    assert_eq!(desk.numbers("fitted/fit.csv", "observed")[..stored.len()], stored);
}

const SHARDS: &str = "tests/fixtures/format-1-shards";

#[test]
fn stored_parts_merge_with_each_other_and_are_refused_by_name_beside_new_ones() {
    let desk = Desk::with_copy_of(SHARDS);
    let study = format!("punctuality {SHARDS}/scenario.toml --runs 40 --dispatch first-come,give-way");
    // The stored release ran these days on the net, and a seed still gives the same figures.
    for command in [format!("merge {SHARDS}"), study.clone()] {
        desk.ok(&format!("{command} --out ."));
        for table in ["punctuality.csv", "trains.csv", "stations.csv"] {
            assert_keeps(&desk, table, &format!("{SHARDS}/results/{table}"));
        }
    }
    desk.ok(&format!("{study} --shard 1/2 --out new"));
    desk.run(&format!("merge new/punctuality-1-of-2.part {SHARDS}/punctuality-2-of-2.part --out mixed"))
        .ends(2)
        .says(&["punctuality-2-of-2.part is from railnet 0.1.0 and", "punctuality-1-of-2.part"]);
}
