//! The Slurm recipe, on a stand-in that runs each job at once.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use crate::{Desk, Done, project};

/// It keeps Slurm's rules for array sizes and for patterns in a log's path.
const SBATCH: &str = r#"#!/usr/bin/env bash
echo "$*" >> submitted
last=1
while [[ $1 != /dev/stdin ]]; do
    case $1 in --array) last=${2#1-} ;; --output) pattern=$2 ;; esac
    shift
done
((last < 4)) || exit 1
script=$(cat)
for ((task = 1; task <= last; task++)); do
    log=${pattern//%%/$'\1'} && log=${log//%A/7} && log=${log//%a/$task} && log=${log//%j/9}
    [[ $task != "${CANCELLED-}" || $last == 1 ]] || continue
    SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=$task bash -c "$script" job "${@:2}" > "${log//$'\1'/%}" 2>&1
done
echo 7
"#;

fn cluster() -> Desk {
    let desk = Desk::new();
    let says = |text: &str| format!("#!/bin/sh\necho '{text}'\n");
    for (name, script) in [
        ("sbatch", SBATCH.to_owned()),
        ("scontrol", says("MaxArraySize            = 4")),
        ("sinfo", says("64\n6")),
        ("sacct", says("CANCELLED")),
    ] {
        let path = desk.write(&format!("bin/{name}"), script).path(&format!("bin/{name}"));
        std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    desk
}

fn submit(desk: &Desk, words: &str, cancelled: &str) -> Done {
    let program = Path::new(env!("CARGO_BIN_EXE_railnet")).parent().unwrap();
    let path =
        format!("{}:{}:{}", desk.path("bin").display(), program.display(), std::env::var("PATH").unwrap());
    let mut recipe = Command::new("bash");
    recipe.arg(project("scripts/slurm-study.sh")).args(words.split(' ')).current_dir(desk.path(""));
    recipe.env("PATH", path).env("CANCELLED", cancelled).output().unwrap().into()
}

#[test]
fn more_parts_than_an_array_holds_merge_to_the_same_bytes_with_a_raw_file_each() {
    let (desk, study) = (cluster(), "study --opposing 1 --runs 10 --sweep entry=1,2");
    submit(&desk, &format!("5 100%j {study} --raw rows.csv"), "").ends(0).says(&["at most 3 tasks"]);
    desk.ok(&format!("{study} --out whole"));
    assert_eq!(desk.read("100%j/traversal.csv"), desk.read("whole/traversal.csv"));
    assert!(desk.read("100%j/merge.log").contains("wrote") && desk.path("100%j/parts/7-3.log").exists());
    assert_eq!((1..=5).map(|part| desk.rows(&format!("rows-{part}-of-5.csv")).len()).sum::<usize>(), 20);
    assert!(desk.read("submitted").contains("--cpus-per-task 6"));

    submit(&desk, &format!("2 out {study} --threads 3"), "").ends(0).never_says(&["at most"]);
    assert!(
        desk.read("submitted").contains("--cpus-per-task 3")
            && !desk.read("out/merge.log").contains("missing")
    );
}

#[test]
fn the_log_of_the_merge_says_why_a_part_is_missing() {
    let desk = cluster();
    submit(&desk, "3 out study --opposing 1 --runs 9", "2").ends(0);
    let log = desk.read("out/merge.log");
    assert!(
        log.contains("part 2 of 3 is missing, and its task 7_2 ended as CANCELLED")
            && !log.contains("part 1 of")
    );
    submit(&desk, "2 typo study nowhere.csv", "").ends(0);
    assert!(desk.read("typo/merge.log").contains("nowhere.csv: cannot be read"));
    submit(&desk, "2 out study --out mine", "").ends(2).says(&["leave out --out"]);
}
