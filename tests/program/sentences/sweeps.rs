//! Those of sweeps.

use super::{HILL, three_stations};
use crate::Desk;
use crate::sweeps::REPAIR;

#[test]
fn a_sweep_names_the_case_that_fails_and_keeps_its_trade_to_the_other_combinations() {
    let desk = Desk::new();
    let compare = "compare --runs 4 --duration 200h";
    desk.ok(&format!("{compare} --limits 2,3 --sweep supervisor=maximal,none"))
        .says(&[
            "The case of B = 3 deadlocks with supervisor = none.",
            "With supervisor = maximal, under B = 3 in place of B = 2,",
        ])
        .never_says(&["Over all combinations", "Some case", "The railway deadlocks"]);
    desk.ok(&format!("{compare} --limits 2..4 --sweep supervisor=maximal,none"))
        .says(&["Some case deadlocks with supervisor = none."]);
    desk.ok(&format!("{compare} --limits 1,2 --sweep supervisor=maximal,none"))
        .says(&["Over all combinations, under B = 2 in place of B = 1,"])
        .never_says(&["deadlocks", "figures below leave out"]);
}

#[test]
fn a_sweep_says_where_even_its_recommendation_is_unfair() {
    let desk = Desk::new();
    desk.write("hill.csv", HILL);
    let compare = "compare hill.csv --entry 0 --distribution lognormal --runs 4 --duration 200h";
    desk.ok(&format!("{compare} --limits 2,3 --sweep hill.time_up=12,30"))
        .says(&["Even the recommended case starves a service or is lopsided with hill.time_up = 30."]);
    desk.ok(&format!("{compare} --limits 2 --sweep hill.time_up=12,30"))
        .says(&["The railway starves a service or is lopsided with hill.time_up = 30."])
        .never_says(&["Even the"]);
    desk.ok(&format!("{compare} --limits 1,2 --sweep hill.time_up=12,30"))
        .says(&["B = 1 is recommended with hill.time_up = 30."])
        .never_says(&["starves a service or is lopsided"]);
}

#[test]
fn a_sweep_suggests_higher_limits_only_where_the_highest_wins_somewhere() {
    let desk = Desk::new();
    let compare = "compare --runs 4 --duration 200h --sweep beta.time=2,3";
    desk.ok(&format!("{compare} --limits 1,3"))
        .says(&["Only 2 limits were tried; B = 2, between them", "No limit above 3 was tried"]);
    desk.ok(&format!("{compare} --limits 2,3 --max-mean 82"))
        .says(&["B = 2 is recommended in every combination."])
        .never_says(&["limits were tried", "No limit above"]);
}

#[test]
fn what_a_long_sweep_leaves_untold_is_counted() {
    let desk = Desk::new();
    let compare = "compare --limits 1..6 --runs 4 --duration 100h";
    desk.ok(&format!("{compare} --sweep max_mean=65,82,100,118,140"))
        .says(&["The table has the recommendation in 1 more."]);
    desk.ok(&format!("{compare} --sweep max_mean=65,82,100,118")).never_says(&["The table has"]);
    desk.write("repair.pnpro", REPAIR);
    // Each combination has four measures.
    desk.ok("solve repair.pnpro --sweep lam=1..16").says(&["16 combinations, in the first 60 of 64 rows:"]);
    desk.ok("solve repair.pnpro --sweep lam=1..15").says(&["15 combinations:"]);
}

#[test]
fn a_sweep_of_studies_gives_one_figure_where_all_agree_and_a_cost_only_over_a_range() {
    let desk = Desk::new();
    desk.ok("study --opposing 0 --runs 2 --exact --sweep beta.tracks=2,3")
        .says(&["a train takes 58", " min in each."])
        .never_says(&["each extra train"]);
    desk.ok("study --opposing 0,3 --runs 2 --exact --sweep beta.time=2,12")
        .says(&["On average each extra train costs it from "])
        .never_says(&[" in each."]);
}

#[test]
fn a_sweep_counts_the_warnings_and_the_failures_that_it_does_not_print() {
    let desk = three_stations();
    let deadlocking = "study --opposing 6 --runs 20 --supervisor none";
    desk.ok(&format!("{deadlocking} --sweep seed=1..9")).says(&["the JSON record has 2 warnings more"]);
    desk.ok(&format!("{deadlocking} --sweep seed=1..7")).never_says(&["the JSON record has"]);
    // No uniform time has a spread above 0.58.
    let uniform =
        "study line.csv --opposing 1 --runs 2 --distribution uniform --sweep spread=0.1,0.6,0.7,0.8,0.9,1,2";
    desk.ok(&format!("{uniform},3")).says(&["1 more could not run either"]);
    desk.ok(uniform).says(&["left out, with spread = 2:"]).never_says(&["could not run either"]);
}

#[test]
fn a_sweep_of_punctuality_names_the_least_delay_only_where_it_is_not_with_the_most_on_time() {
    let desk = three_stations();
    let header = "train,station,departure,late_share,late_mean";
    desk.write("often.csv", format!("{header}\n1,A,8:00,100%,6\n1,C,8:22,,\n"));
    let both = "punctuality line.csv --timetable often.csv --timetable seldom.csv";
    let sweep = format!("{both} --runs 500 --sweep supplement=0,5%");
    desk.write("seldom.csv", format!("{header}\n1,A,8:00,10%,200\n1,C,8:22,,\n"))
        .ok(&sweep)
        .says(&["The delay is least with supplement = 5%, under often"]);
    desk.write("seldom.csv", format!("{header}\n1,A,8:00,10%,6\n1,C,8:22,,\n"))
        .ok(&sweep)
        .never_says(&["The delay is least"]);
}

/// One server, whose customers come at the rate `lam` and leave at the rate 1.
pub(super) const QUEUE: &str = r#"<project><gspn name="queue"><nodes>
<constant name="lam" consttype="REAL" value="0.5"/><place name="queue"/>
<transition name="come" type="EXP" nservers="1" delay="lam"/>
<transition name="go" type="EXP" nservers="1" delay="1"/>
</nodes><edges>
<arc tail="come" head="queue" kind="OUTPUT"/><arc tail="queue" head="go" kind="INPUT"/>
</edges></gspn></project>"#;

#[test]
fn a_sweep_of_a_net_counts_the_measures_that_change_and_names_a_place_that_grows() {
    let desk = Desk::new();
    desk.write("queue.pnpro", QUEUE);
    desk.ok("simulate queue.pnpro --runs 4 --sweep lam=0.2,2")
        .says(&[
            "The net has a place that keeps growing with lam = 2.",
            "A change shows in 2 of the 3 measures.",
        ])
        .never_says(&["Mean tokens in queue"]);
    desk.ok("simulate queue.pnpro --runs 4 --sweep lam=0.2,0.5")
        .says(&["A change shows in 3 of the 3 measures.", "Mean tokens in queue: from "])
        .never_says(&["keeps growing", "No measure"]);
    desk.ok("simulate queue.pnpro --runs 8 --sweep lam=0.5,0.50001")
        .says(&["No measure is seen to change."])
        .never_says(&["A change shows"]);
}
