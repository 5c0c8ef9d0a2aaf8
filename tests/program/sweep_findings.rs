//! What a sweep says, each where it must appear and where it must not.

use crate::sweeps::{REPAIR, Row, with_closure};
use crate::{Desk, THREE_STATIONS};

#[test]
fn the_findings_say_what_holds_throughout_and_where_the_answer_changes() {
    let desk = Desk::new();
    let done = desk.ok("compare --limits 5,7 --runs 10 --sweep timing=race,run-then-wait --out .").says(&[
        "not the same throughout",
        "B = 5 is recommended with timing = race.",
        "B = 7 is recommended with timing = run-then-wait.",
        "B = 6, between them",
    ]);
    let all: Vec<Row> = desk.rows("limits.csv").into_iter().filter(|row| row["service"] == "all").collect();
    assert_eq!(all.iter().map(|row| row["recommended"].as_str()).collect::<String>(), "1001");
    let change = |column: &str, five: usize| {
        100.0
            * (all[five + 1][column].parse::<f64>().unwrap() / all[five][column].parse::<f64>().unwrap()
                - 1.0)
    };
    done.says(&[
        &format!(
            "under B = 7 in place of B = 5, each train takes {:.0}% to {:.0}% longer",
            change("mean_min", 2),
            change("mean_min", 0)
        ),
        // Ten runs do not show the small loss under `race`.
        &format!("up to {:.1}% more trains", change("trains_per_hour", 2)),
    ]);
    desk.ok("compare --limits 2,3 --runs 10 --sweep entry=1,1.001")
        .says(&["B = 3 is recommended in every combination", "no change in the time shows"])
        .never_says(&["not the same", "between them"]);
    desk.ok("compare --limits 2,3 --runs 4 --sweep trains_per_hour=0.3,3").says(&[
        "Nothing can be recommended with trains_per_hour = 3",
        "cannot carry the demand with trains_per_hour = 3",
    ]);
}

#[test]
fn a_deadlocked_combination_is_named_and_is_never_the_quickest() {
    let desk = Desk::new();
    desk.ok("study --opposing 6 --runs 300 --sweep supervisor=none,maximal,banker")
        .says(&["The railway deadlocks with supervisor = none.", "min with supervisor = maximal"])
        .never_says(&["min with supervisor = none", "in place of none"]);
    desk.ok("study --opposing 0,3 --runs 20 --exact --sweep beta.time=2,12")
        .says(&["from 88.58 min with beta.time = 2,", "are exact values"])
        .never_says(&["deadlocks"]);
}

#[test]
fn punctuality_names_the_best_combination_unless_none_stands_out() {
    let desk = with_closure(1);
    desk.ok("punctuality day.toml --as-planned --sweep closure.start=8:00,7:00,5:00")
        .says(&[
            "The most are on time with closure.start = 5:00: 100% of",
            "The fewest are on time with closure.start = 8:00",
            "That share cannot be told from the share in 1 other case.",
        ])
        .never_says(&["It cannot be told"]);
    desk.ok("punctuality day.toml --as-planned --sweep closure.start=8:00,3:00,5:00")
        .says(&["It cannot be told from the result with closure.start = 5:00."])
        .never_says(&["That share"]);
    desk.ok("punctuality day.toml --runs 50 --sweep closure.start=3:00,5:00")
        .says(&["No combination can be told from the most punctual"])
        .never_says(&["The fewest"]);
    desk.write("repair.pnpro", REPAIR)
        .ok("solve repair.pnpro --sweep lam=0.25,1")
        .says(&["Mean tokens in broken: from 0.2000 with lam = 0.25, to 0.5000 with lam = 1."]);
}

#[test]
fn numbers_are_told_from_the_lowest_to_the_highest_and_by_a_peak_between() {
    let desk = Desk::new();
    desk.ok("study --opposing 2 --runs 2 --exact --sweep alpha-beta.time=20,60,21")
        .says(&["alpha-beta.time = 60 in place of 20,"])
        .never_says(&["21 in place", "in place of 21"]);
    // The exact rates are 1.970, 2.323, 2.362, 2.290 and 2.119 trains an hour.
    desk.ok("compare --runs 2 --exact --sweep limit=8,3,5..7").says(&[
        "limit = 6 in place of 3,",
        "20% more trains",
        "limit = 8 in place of 6,",
        "10% fewer trains",
    ]);
}

#[test]
fn exact_values_decide_and_word_a_comparison_as_they_do_a_sweep() {
    let desk = Desk::new();
    for seed in 1..5 {
        let few = format!("compare --limits 5,6 --runs 3 --duration 300h --seed {seed}");
        desk.ok(&format!("{few} --exact"))
            .says(&["B = 5 is recommended", "1.7% more trains", "18% longer", "are exact values"])
            .never_says(&["these runs can tell"]);
        desk.ok(&few).never_says(&["are exact values"]);
    }
}

#[test]
fn the_verdict_says_what_speaks_against_a_case() {
    let desk = Desk::new();
    desk.ok("compare --limits 8,9 --sweep supervisor=banker,none --runs 4 --duration 200h")
        .says(&["recommended, but ", "leave out each case that deadlocks."]);
    desk.ok("compare --limits 5,7 --sweep timing=race,run-then-wait --max-mean 125 --runs 10")
        .says(&["misses a bound on the time"])
        .never_says(&["recommended, but"]);
}

#[test]
fn assumptions_that_differ_are_not_dropped_in_silence() {
    let desk = with_closure(1);
    desk.ok("punctuality day.toml --runs 5 --sweep late_mean=1,5,10 --out .")
        .says(&["Some assumptions differ"]);
    assert!(desk.read("punctuality.json").contains("by 10 min on average"));
    desk.ok("punctuality day.toml --runs 5 --sweep closure.start=1:00..3:00/1h")
        .never_says(&["assumptions differ"]);
}

#[test]
fn a_key_that_changes_no_figure_is_named_and_one_that_changes_any_is_not() {
    let stops = "train,station,arrival,departure,run\n1,A,,8:00,10\n1,B,8:11,8:12,10\n1,C,8:23,,\n";
    let desk = Desk::with_stops(THREE_STATIONS, stops);
    desk.ok(
        "punctuality line.csv --timetable stops.csv --runs 20 --sweep A-B.time=10,60 --sweep late_mean=1,9",
    )
    .says(&["A-B.time changes no figure", "a stop table's own times come before"])
    .never_says(&["late_mean changes no figure"]);
    desk.ok("study --opposing 0 --runs 5 --sweep beta.tracks=2,3 --sweep beta.time=2,3")
        .says(&["beta.tracks changes no figure"])
        .never_says(&["beta.time changes no figure", "stop table"]);
    desk.ok("study --opposing 0,4 --runs 50 --sweep beta.tracks=1,3 --sweep entry=2")
        .never_says(&["changes no figure"]);
}

#[test]
fn a_finding_on_traversals_keeps_its_conditions_and_leads_to_no_other_railway() {
    let desk = Desk::new();
    desk.ok("study --opposing 0..3 --runs 300 --sweep alpha-beta.time=10,40")
        .says(&["Against 3 opposing trains, with alpha-beta.time = 40 in place of 10,"])
        .never_says(&["next:"]);
    desk.ok("study --opposing 0..3 --runs 300").says(&["next:"]);
    desk.ok("study --opposing 2 --runs 1 --sweep beta.time=2,9").says(&["one run cannot tell from chance"]);
    desk.ok("study --opposing 2 --runs 9 --sweep beta.time=2,3").says(&["lies within their intervals"]);
}

#[test]
fn a_case_past_a_bound_is_told_so_even_where_another_is_recommended() {
    let desk = Desk::new();
    let sweep = "compare --limits 2,7 --runs 4 --sweep beta.time=2,3";
    desk.ok(&format!("{sweep} --max-mean 120")).says(&["B = 2 is recommended", "misses a bound on the time"]);
    desk.ok(&format!("{sweep} --max-mean 300")).never_says(&["misses a bound"]);
}

#[test]
fn a_loss_in_one_combination_is_told_beside_a_gain_in_another() {
    // With two tracks the exact rates are 2.323 trains an hour at B = 5, and 2.290 at B = 7.
    Desk::new()
        .ok("compare --limits 5,7 --runs 2 --exact --sweep beta.tracks=2,3")
        .says(&["the railway carries between 1.4% fewer and ", "% more trains"]);
}
