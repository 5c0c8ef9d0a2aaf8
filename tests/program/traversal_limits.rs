//! `study --limits`.

use crate::Desk;

#[test]
fn each_limit_has_the_rows_of_a_study_under_that_limit_alone() {
    for settings in
        ["", "--model detailed", "--timing run-then-wait --dispatch give-way", "--supervisor search"]
    {
        let desk = Desk::new();
        desk.ok(&format!("study --limits 4,2 --opposing 1,3 --runs 200 {settings} --out both"));
        let mut alone = Vec::new();
        for limit in [4, 2] {
            desk.ok(&format!("study --limit {limit} --opposing 1,3 --runs 200 {settings} --out alone"));
            alone.extend(desk.numbers("alone/traversal.csv", "mean_min"));
        }
        assert_eq!(desk.numbers("both/traversal.csv", "mean_min"), alone, "{settings}");
        let extra = desk.numbers("both/traversal.csv", "extra_mean_min");
        assert!(
            extra[0] == 0.0 && (extra[1] - (alone[3] - alone[1])).abs() < 1e-3,
            "{extra:?} from {alone:?}"
        );
    }
}

/// At B = 1 the trains go one by one, and each takes its entry of 1 min and 58 min on the line.
#[test]
fn the_last_opposing_train_gets_through_when_a_closed_form_says() {
    let desk = Desk::new();
    desk.ok("study --limits 1,5 --opposing 0,3 --runs 4000 --exact --out .");
    let [exact, means, widths] = ["exact_last_through_min", "last_through_min", "last_through_ci95"]
        .map(|column| desk.numbers("traversal.csv", column));
    assert!(exact.len() == 2 && (exact[0] - (58.0 + 3.0 * 59.0)).abs() < 1e-6, "{exact:?}");
    assert!(
        (0..2).all(|row| (means[row] - exact[row]).abs() < 2.0 * widths[row]),
        "{means:?} against {exact:?}"
    );
}

#[test]
fn the_findings_tell_of_a_difference_only_where_a_limit_binds() {
    let desk = Desk::new();
    desk.ok("study --limits 2,5 --opposing 0..4 --runs 2000").says(&[
        "At B = 2 a train takes",
        "Against 4 opposing trains, B = 5",
        "longer than at B = 2",
        "sooner",
        "Up to 1 opposing",
    ]);
    desk.ok("study --limits 5,7 --opposing 0..4 --runs 200")
        .says(&["No limit is reached", "--opposing"])
        .never_says(&["longer than", "sooner", "later"]);
    desk.ok("study --limits 2,5 --opposing 4 --runs 50 --vary 1.5 --sets 3")
        .says(&["B = 5 changes its time by +"]);
    desk.run("study --limits 5,7 --limit 4").ends(2);
    desk.run("study --limits 1..21").ends(2).says(&["up to 20 limits"]);
}

#[test]
fn the_chart_has_a_curve_for_each_limit_only_where_limits_are_compared() {
    let desk = Desk::new();
    desk.ok("study --limits 2,3 --opposing 0..2 --runs 20 --out both");
    desk.ok("study --opposing 0..2 --runs 20 --out plain");
    desk.ok("plot both/traversal.csv plain/traversal.csv --to all.svg");
    assert!(
        ["B = 2", "B = 3", "last opposing train"]
            .iter()
            .all(|text| desk.read("both/traversal.svg").contains(text))
    );
    assert!(desk.read("all.svg").contains("both, B = 3") && !desk.read("all.svg").contains("plain, B"));
}
