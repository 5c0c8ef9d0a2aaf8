//! Those of `compare` and `study`.

use super::{HILL, ORE_FIRST, three_stations};
use crate::{Desk, THREE_STATIONS};

#[test]
fn a_recommendation_names_its_rule_and_counts_the_wait_only_under_a_finite_demand() {
    let desk = three_stations();
    let compare = "compare line.csv --limits 2,3 --runs 4 --duration 200h";
    desk.ok(compare)
        .says(&["B = 3 is recommended, as the quickest of those within 2% of the most trains per hour."])
        .never_says(&["the wait for admission included", "None of these", "where on time is"]);
    desk.ok(&format!("{compare} --trains-per-hour 1"))
        .says(&[
            "is recommended, as the lowest limit that carries the demand",
            "min each, the wait for admission included.",
            "where on time is within 15 min of a lone train",
        ])
        .never_says(&["the quickest of those"]);
    desk.ok("compare line.csv --limits 3 --runs 4 --duration 200h")
        .says(&["B = 3 carries"])
        .never_says(&["is recommended", "No limit above"]);
}

#[test]
fn a_bound_on_the_time_stands_in_the_rule_and_may_leave_nothing_to_recommend() {
    let desk = three_stations();
    let compare = "compare line.csv --limits 2,3 --distribution lognormal --runs 4 --duration 200h";
    desk.ok(compare).says(&["B = 3 is recommended"]).never_says(&[", given"]);
    desk.ok(&format!("{compare} --max-mean 28"))
        .says(&["B = 2 is recommended", ", given a mean of at most 28 min"]);
    desk.ok(&format!("{compare} --max-p95 38"))
        .says(&["B = 2 is recommended", ", given a 95th percentile of at most 38 min"]);
    desk.ok(&format!("{compare} --max-mean 20"))
        .says(&["None of these can be recommended", "misses a bound on the time"])
        .never_says(&["is recommended"]);
}

#[test]
fn a_limit_that_fails_gets_its_reason_and_no_figures() {
    let desk = three_stations();
    desk.ok("compare --limits 2,3 --supervisor none --runs 4 --duration 200h")
        .says(&["B = 2 is recommended", "B = 3 deadlocks.", "B = 3: 4 of 4 runs deadlocked", "they flatter"])
        .never_says(&["B = 3 carries", "B = 2: 4 of 4"]);
    let compare = "compare line.csv --limits 1,3 --distribution lognormal --runs 4 --duration 200h";
    desk.ok(&format!("{compare} --trains-per-hour 2"))
        .says(&["B = 3 is recommended", "B = 1 cannot carry the demand.", "Its queue grows without end"])
        .never_says(&["B = 1 carries"]);
    desk.ok(&format!("{compare} --trains-per-hour 0.7"))
        .says(&["B = 1 carries"])
        .never_says(&["cannot carry", "without end"]);
    let fixed = "compare line.csv --limits 1,2 --distribution fixed --runs 2 --warm-up 0";
    desk.ok(&format!("{fixed} --duration 1")).says(&["None of these", "gets no train through"]);
    desk.ok(&format!("{fixed} --duration 20h")).never_says(&["None of these", "gets no train through"]);
}

#[test]
fn a_rival_limit_carries_as_many_trains_only_where_no_difference_shows() {
    let desk = three_stations();
    let compare = "compare line.csv --runs 4 --duration 200h";
    desk.ok(&format!("{compare} --limits 2,4 --trains-per-hour 1"))
        .says(&["B = 2 carries as many trains, as far as these runs can tell (within ", "% longer ("])
        .never_says(&["cannot be told apart"]);
    desk.ok(&format!("{compare} --limits 2,3"))
        .says(&["% fewer trains an hour (", "% less time ("])
        .never_says(&["as many trains", "cannot be told apart"]);
    desk.ok(&format!("{compare} --limits 3,4 --trains-per-hour 0.1"))
        .says(&["B = 4 cannot be told apart from B = 3 in these runs."])
        .never_says(&["B = 4 carries"]);
}

#[test]
fn higher_limits_are_suggested_only_where_the_highest_tried_wins() {
    let desk = Desk::new();
    desk.ok("compare --limits 2,3 --runs 4 --duration 200h").says(&["No limit above 3 was tried"]);
    desk.ok("compare --limits 4,none --runs 4")
        .says(&["B = 4 is recommended", "any limit above 4", "The railway with no limit carries"])
        .never_says(&["No limit above"]);
}

#[test]
fn a_case_that_starves_a_service_says_so_beside_its_figures() {
    let desk = three_stations();
    desk.write("ore.toml", ORE_FIRST).write("even.toml", ORE_FIRST.replace("priority = 1\n", ""));
    let flags = "--limits 1,2 --entry 0 --runs 4 --duration 200h";
    desk.ok(&format!("compare ore.toml {flags}"))
        .says(&["but it starves a service", "B = 1: local starves in 4 of 4 runs"])
        .never_says(&["No limit above", "ore starves"]);
    desk.ok(&format!("compare even.toml {flags}")).says(&["No limit above 2"]).never_says(&["starves"]);
}

#[test]
fn the_rule_mentions_fairness_only_where_that_ruled_a_limit_out() {
    let desk = Desk::new();
    let compare = "compare hill.csv --limits 1,2 --entry 0 --distribution lognormal --runs 4";
    desk.write("hill.csv", HILL)
        .ok(compare)
        .says(&["B = 1 is recommended", "given that none starves a service or is lopsided"]);
    desk.write("hill.csv", HILL.replace("22", "18"))
        .ok(compare)
        .says(&["B = 2 is recommended"])
        .never_says(&["given that"]);
}

#[test]
fn a_bottleneck_has_a_rival_only_if_that_is_nearly_as_busy_and_a_wait_only_if_trains_wait() {
    let desk = three_stations();
    let compare = "compare line.csv --distribution fixed --runs 2 --duration 200h";
    desk.ok(&format!("{compare} --limits 3")).says(&["close behind", "Trains wait longest at "]);
    desk.write("line.csv", THREE_STATIONS.replace("B-C,single,,10", "B-C,single,,11"))
        .ok(&format!("{compare} --limits 1"))
        .says(&["The bottleneck is B-C"])
        .never_says(&["close behind", "wait longest"]);
}

#[test]
fn the_heading_names_only_the_settings_that_are_in_force() {
    let desk = three_stations();
    let study = "study line.csv --opposing 0 --runs 2";
    desk.ok(study).never_says(&["a separation", "constraint", "dispatcher", "has its own"]);
    desk.ok(&format!("{study} --separation 2 --dispatch give-way"))
        .says(&["give-way dispatcher, a separation of 2 min"]);
    desk.ok(&format!("{study} --constraint 'A <= 1' --constraint 'B <= 1'"))
        .says(&["the constraints \"A <= 1\" and \"B <= 1\""]);
    desk.write("line.csv", "name,kind,tracks,minutes,distribution\nA,single,,10,fixed\nB,station,2,1,\n")
        .ok(study)
        .says(&["exponential times unless a section has its own"]);
}

#[test]
fn runs_that_are_too_few_or_too_short_get_a_warning() {
    let desk = three_stations();
    let study = "study line.csv --opposing 1";
    desk.ok(&format!("{study} --runs 1")).says(&["one run gives no interval"]);
    desk.ok(&format!("{study} --runs 2")).never_says(&["warning"]);
    desk.ok(&format!("{study} --runs 100 --precision 0.1%"))
        .says(&["the precision was not reached in 100 runs"]);
    desk.ok(&format!("{study} --runs 5000 --precision 20%")).never_says(&["warning"]);
    // A run has to hold some twenty journeys of 23 minutes.
    let compare = "compare line.csv --limits 1 --distribution fixed --runs 2";
    desk.ok(&format!("{compare} --duration 7h")).says(&["too short for this line", "--duration 8h or more"]);
    desk.ok(&format!("{compare} --duration 8h")).never_says(&["too short"]);
}

#[test]
fn only_station_rules_that_let_trains_collide_get_a_warning() {
    let desk = three_stations();
    for command in ["study line.csv --opposing 0", "compare line.csv --limits 1 --duration 50h"] {
        let detailed = format!("{command} --runs 2 --model detailed --station-rules");
        desk.ok(&format!("{detailed} admission")).says(&["can collide under the admission station rules"]);
        desk.ok(&format!("{detailed} points")).says(&["can collide under the points station rules"]);
        desk.ok(&format!("{detailed} capacity")).never_says(&["can collide"]);
        desk.ok(&format!("{detailed} locked")).never_says(&["can collide"]);
    }
}

#[test]
fn an_optimal_policy_claims_a_gain_only_where_it_has_a_choice() {
    let desk = three_stations();
    let compare = "compare line.csv --timing race --dispatch optimal --runs 2 --duration 100h";
    desk.ok(&format!("{compare} --limits 1"))
        .says(&["At B = 1 no policy carries more than first come."])
        .never_says(&["carries exactly", "quickest best policy"]);
    desk.ok(&format!("{compare} --limits 3"))
        .says(&[
            "exactly 4.359 trains an hour in 33.8 min each, where first come carries 4.116 in 43.1.",
            "as many as first come takes 31.8 min, 26% less than it, at 4.345 trains an hour.",
        ])
        .never_says(&["no policy carries", "but it shuts"]);
}

#[test]
fn a_closure_costs_trains_under_endless_demand_and_time_under_a_finite_one() {
    let desk = three_stations();
    let closure = "[[closure]]\nsection = 'B-C'\nfrom = '6:00'\nto = '12:00'\n";
    desk.write("shut.toml", format!("line = 'line.csv'\n{closure}"));
    desk.write(
        "short.toml",
        format!("line = 'line.csv'\n{closure}[[service]]\nname = 'x'\nfrom = 'A'\nto = 'B'\n"),
    );
    let flags = "--limits 2 --distribution lognormal --runs 4 --duration 240h";
    desk.ok(&format!("compare shut.toml {flags}"))
        .says(&["Against the same runs with no closure or failure, B = 2 carries", "fewer trains an hour."])
        .never_says(&["no loss of trains", "catch up"]);
    desk.ok(&format!("compare shut.toml {flags} --trains-per-hour 0.5"))
        .says(&["no closure or failure, the mean journey is", "min longer.", "min to catch up."])
        .never_says(&["fewer trains an hour"]);
    desk.ok(&format!("compare short.toml {flags}")).says(&["no loss of trains shows"]);
    desk.ok(&format!("compare line.csv {flags}")).never_says(&["no closure or failure"]);
}

#[test]
fn a_study_with_deadlocks_gives_no_cost_of_a_train_and_compares_no_limits() {
    let desk = Desk::new();
    let study = "study --supervisor none --runs 50";
    desk.ok(&format!("{study} --opposing 0,3 --exact"))
        .says(&["only the runs without a deadlock", "no exact value: the mean time is infinite"])
        .never_says(&["Each extra train", "are exact values"]);
    desk.ok(&format!("{study} --opposing 0,1 --exact"))
        .says(&["Each extra train", "are exact values"])
        .never_says(&["deadlock", "no exact value"]);
    desk.ok(&format!("{study} --opposing 6 --limits 2,7"))
        .says(&["B = 7 cannot be compared with B = 2, since runs deadlocked."])
        .never_says(&["longer than at"]);
    desk.ok(&format!("{study} --opposing 6 --limits 1,2")).never_says(&["cannot be compared"]);
    desk.ok("study --supervisor none --runs 2 --opposing 30")
        .says(&["No train got through."])
        .never_says(&["A train takes"]);
}

#[test]
fn the_cost_over_a_gap_in_the_opposing_trains_is_given_for_each_of_them() {
    let desk = Desk::new();
    // The exact times are 58.0, 73.4 and 157.7 minutes.
    desk.ok("study --opposing 0,2,6 --runs 2 --exact")
        .says(&["rising from 7.7 min each for the first 2 to 21.1 min each for the last 4."]);
    desk.ok("study --opposing 0..2 --runs 2 --exact")
        .says(&["rising from 6.4 min for the first to 9.0 min for the last."]);
}

#[test]
fn two_limits_differ_for_the_timed_train_and_for_the_last_one_each_on_its_own_evidence() {
    let desk = three_stations();
    desk.ok("study --opposing 2 --limits 2,3 --runs 50")
        .says(&["shows no difference from B = 2 for the timed train", "The last opposing train is through"])
        .never_says(&["longer than at", "For the last opposing train"]);
    desk.ok("study line.csv --opposing 3 --limits 3,4 --runs 20")
        .says(&["longer than at B = 3. For the last opposing train no difference shows."])
        .never_says(&["is through"]);
    desk.ok("study --opposing 6 --limits 5,2 --runs 100")
        .says(&["%) less than at B = 5.", "%) later."])
        .never_says(&["no difference", "no limit is reached"]);
}

#[test]
fn a_long_list_of_chances_is_cut_to_the_longest_time_and_says_so() {
    let desk = three_stations();
    let study = "study line.csv --opposing 0,1 --runs 100 --distribution lognormal";
    desk.ok(&format!("{study} --exceed 1..21/1")).says(&["for the longest of the times in tail.csv"]);
    desk.ok(&format!("{study} --exceed 1..20/1")).never_says(&["for the longest of the times"]);
    let compare = "compare line.csv --limits 1 --runs 2 --duration 200h --exceed 30";
    desk.ok(&format!("{compare} --trains-per-hour 0.3")).says(&["longer with their wait for admission"]);
    desk.ok(compare).says(&["share of trains that take longer:"]).never_says(&["with their wait"]);
}

#[test]
fn varied_times_give_a_gain_with_its_price_and_leave_out_an_overloaded_limit() {
    let desk = three_stations();
    let compare = "compare line.csv --distribution lognormal --runs 2 --duration 200h --vary 1.1 --sets 2";
    desk.ok(&format!("{compare} --limits 2,3"))
        .says(&["Against B = 2, B = 3 changes the trains per hour by +", "and their time by +"])
        .never_says(&["is overloaded", "had warnings"]);
    desk.ok(&format!("{compare} --limits 1,3 --trains-per-hour 1.8"))
        .says(&["B = 1 is overloaded in 2 sets", "2 of 2 sets had warnings, such as: B = 1"])
        .never_says(&["changes the trains per hour"]);
}

#[test]
fn runs_from_an_empty_line_are_unsettled_and_those_after_a_warm_up_are_not() {
    let desk = three_stations();
    let compare = "compare line.csv --limits 3 --distribution lognormal --runs 400 --duration 14h";
    desk.ok(&format!("{compare} --warm-up 0")).says(&["the times had not settled"]);
    desk.ok(&format!("{compare} --warm-up 10h")).never_says(&["warning"]);
}

#[test]
fn a_limit_that_only_costs_trains_is_not_said_to_change_their_time() {
    let desk = Desk::new();
    let compare = "compare hill.csv --limits 1,2 --entry 0 --distribution fixed --runs 2 --duration 100h";
    desk.write("hill.csv", HILL.replace("22", "10"))
        .ok(compare)
        .says(&["B = 1 carries 50% fewer trains an hour", "no difference in their time shows"]);
    // The quicker direction then gets more of the trains.
    desk.write("hill.csv", HILL.replace("22", "18")).ok(compare).never_says(&["no difference in their time"]);
}
