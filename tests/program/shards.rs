use crate::{Desk, LEDGER, files_under};

#[test]
fn merged_parts_are_the_same_bytes_as_one_whole_run() {
    for study in [
        "study --opposing 0,3 --runs 1001 --supervisor none",
        "study --opposing 1 --runs 2",
        "punctuality scenarios/valley.toml scenarios/./../scenarios/valley.toml --dispatch planned-order --runs 9",
        "study --limits 3,2 --opposing 0,3 --runs 2 --exact",
        "study --limits 2,4 --opposing 3 --runs 301 --timing run-then-wait",
        "compare --timing run-then-wait --trains-per-hour 0.7 --runs 2 --duration 80h",
        "punctuality scenarios/valley.toml --limits none,2 --runs 50",
        "compare --supervisor banker --limits 7 --runs 4",
        // Fewer combinations than shards, more, and some that cannot run.
        "study --opposing 0,2 --runs 41 --exact --sweep beta.tracks=2,3",
        "compare --runs 3 --limits 2,3 --sweep distribution=fixed,exponential --sweep timing=race,run-then-wait --sweep seed=4,5",
        "punctuality scenarios/valley.toml --runs 9 --sweep late_mean=1,5",
        "punctuality scenarios/valley.toml --runs 9 --sweep late_share=2,1,0.5,0",
    ] {
        let desk = Desk::with_copy_of("scenarios");
        let whole = desk.ok(&format!("{study} --out whole"));
        for part in 1..=3 {
            _ = desk.ok(&format!("{study} --shard {part}/3 --threads {part} --out parts"));
        }
        assert_eq!(desk.ok("merge parts --out merged").out, whole.out);
        assert_eq!(files_under(&desk.path("merged")), files_under(&desk.path("whole")));
        for file in files_under(&desk.path("whole")).into_iter().chain([LEDGER.to_owned()]) {
            assert!(
                std::fs::read(desk.path("whole").join(&file)).unwrap()
                    == std::fs::read(desk.path("merged").join(&file)).unwrap(),
                "{file}"
            );
        }
    }
}

#[test]
fn missing_repeated_mismatched_and_damaged_parts_are_refused_by_name() {
    let desk = Desk::new();
    for (folder, flags) in
        [("a", "1/2"), ("b", "2/2"), ("seed", "2/2 --seed 9"), ("entry", "2/2 --entry 3"), ("thirds", "2/3")]
    {
        desk.ok(&format!("study --opposing 1 --runs 20 --shard {flags} --out {folder}"));
    }
    desk.write("cut/b.part", desk.read("b/traversal-2-of-2.part").replace("\"count\":10", "\"count\":11"));
    for (parts, names) in [
        ("a", ["missing", "2/2"]),
        ("a a b", ["repeated", "traversal-1-of-2.part"]),
        ("a seed", ["the seed differs", "traversal-2-of-2.part"]),
        ("a entry", ["entry_min", "traversal-2-of-2.part"]),
        ("a thirds", ["number of shards", "traversal-2-of-3.part"]),
        ("a cut", ["damaged", "b.part"]),
    ] {
        desk.run(&format!("merge {parts} --out merged")).ends(2).says(&names);
    }
    assert!(!desk.path("merged").exists());
}

#[test]
fn shards_that_are_given_one_raw_file_keep_each_others_rows() {
    let desk = Desk::new();
    let study = "study --opposing 1 --runs 6 --sweep entry=1,2 --raw rows.csv";
    for part in [1, 2, 2, 3] {
        desk.ok(&format!("{study} --shard {part}/3 --out parts")).never_says(&["replaced"]);
    }
    let rows = |files: &[&str]| {
        let mut rows: Vec<String> = files
            .iter()
            .flat_map(|file| desk.read(file).lines().skip(1).map(str::to_owned).collect::<Vec<_>>())
            .collect();
        rows.sort();
        rows
    };
    let of_shards = rows(&["rows-1-of-3.csv", "rows-2-of-3.csv", "rows.csv"]);
    desk.ok(&format!("{study} --out whole")).never_says(&["another shard"]);
    assert!(desk.read("rows.csv").starts_with("entry,opposing,limit,run,"));
    assert_eq!((of_shards.len(), of_shards), (12, rows(&["rows.csv"])));
}

#[test]
fn merged_runs_warn_of_long_spells_though_no_shard_had_two() {
    let desk = Desk::new();
    for part in 1..=8 {
        desk.ok(&format!("compare --supervisor banker --limits 8 --runs 8 --warm-up 30h --duration 300h --shard {part}/8 --out parts"));
    }
    desk.ok("merge parts").says(&["long spells, so the intervals may miss; give at least --warm-up"]);
}
