//! Sentences on services and nets, each where it must appear and on a near case where it must not.

use crate::sweeps::REPAIR;
use crate::{Desk, Done, THREE_STATIONS};

const HILL: &str = "name,kind,tracks,minutes,minutes_up\nhill,double,,10,22\n";

/// With no time to enter, the ore trains' priority shuts the others out.
const ORE_FIRST: &str = "line = 'line.csv'\ndistribution = 'lognormal'\n\
    [[service]]\nname = 'ore'\nfrom = 'A'\nto = 'C'\npriority = 1\n\
    [[service]]\nname = 'local'\nfrom = 'C'\nto = 'A'\n";

fn three_stations() -> Desk {
    let desk = Desk::new();
    desk.write("line.csv", THREE_STATIONS);
    desk
}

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
const QUEUE: &str = r#"<project><gspn name="queue"><nodes>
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

#[test]
fn a_condition_that_no_run_met_is_not_taken_for_impossible() {
    let desk = Desk::new();
    desk.write("repair.pnpro", REPAIR);
    let simulate = "simulate repair.pnpro --runs 20 --measure 'down=broken > 0'";
    // The exact upper bound for none of 20 is 1 - 0.025^(1/20).
    desk.ok(&format!("{simulate} --at 1 --set lam=1e-5"))
        .says(&["\"down\" held in no run at 1", "within 0.168 of 0"]);
    desk.ok(&format!("{simulate} --at 1")).never_says(&["held in"]);
    desk.ok(&format!("{simulate} --until 100 --set lam=1e-5")).says(&["\"down\" never held in these runs"]);
    desk.ok(&format!("{simulate} --until 100")).never_says(&["no certainty"]);
}

#[test]
fn verify_gives_liveness_and_safety_each_its_own_verdict() {
    let desk = three_stations();
    desk.ok("verify --supervisor none --limit 2")
        .says(&["0 dead", "Live: every transition can always fire again.", "Free of collisions"])
        .never_says(&["Not live", "Not safe", "A shortest way"]);
    desk.run("verify --supervisor none --limit 3")
        .ends(1)
        .says(&["3 dead", "Not live.", "Free of collisions", "A shortest way to a deadlock has 8 steps:"])
        .never_says(&["Live:", "Not safe", "The steps between"]);
    desk.run("verify line.csv --model detailed --station-rules admission --limit 2")
        .ends(1)
        .says(&["Not safe.", "A shortest way to a collision", "The steps between are points"])
        .never_says(&["Free of collisions"]);
    // A net from a file says nothing of where trains are.
    desk.write("repair.pnpro", REPAIR)
        .ok("verify repair.pnpro")
        .says(&["Live:"])
        .never_says(&["collisions", "Not safe"]);
}

#[test]
fn a_dead_marking_is_listed_unless_it_is_empty() {
    let desk = Desk::new();
    let lost = REPAIR.replace("<arc tail=\"mend\" head=\"working\" kind=\"OUTPUT\"/>", "");
    desk.write("lost.pnpro", &lost).run("verify lost.pnpro").ends(1).says(&["Then no place holds anything."]);
    desk.write("lost.pnpro", lost.replace("</nodes>", "<place name=\"spare\" marking=\"2\"/></nodes>"))
        .run("verify lost.pnpro")
        .ends(1)
        .says(&["Then:", "spare: 2"])
        .never_says(&["no place holds"]);
}

#[test]
fn info_says_why_a_net_is_outside_the_class_of_the_siphon_method() {
    let desk = Desk::new();
    desk.ok("info").says(&["It is an ES2PR net."]).never_says(&["no ES2PR"]);
    desk.write("queue.pnpro", QUEUE)
        .ok("info queue.pnpro")
        .says(&["It is no ES2PR net: no transition takes its tokens from an idle place."]);
}

#[test]
fn supervise_claims_liveness_only_for_what_it_has_supervised() {
    let desk = Desk::new();
    desk.ok("supervise --limit 3 --supervisor siphon")
        .says(&["With 3 monitors the net is live up to B = 3.", "M3 keeps a token in the siphon"])
        .never_says(&["would need", "stops at", "Explored again"]);
    desk.ok("supervise --limit 3")
        .says(&[
            "549 markings: 546 recoverable and 3 dead.",
            "the net is live and has exactly the recoverable",
        ])
        .never_says(&["alone do not suffice", "and the guard", "nothing keeps"]);
    desk.ok("supervise --limit 3 --supervisor none --all")
        .says(&["With no supervisor, nothing keeps the trains from deadlock."])
        .never_says(&["is live", "Against deadlock"]);
}

#[test]
fn a_trace_tells_of_a_deadlock_and_of_holds_only_where_they_happen() {
    let desk = Desk::new();
    desk.ok("trace --supervisor none --limit 5")
        .says(&["The run ends in a deadlock:", "this run deadlocked", "The rules that held trains,"])
        .never_says(&["held trains longest", "The dispatcher made"]);
    desk.ok("trace --timing run-then-wait --dispatch give-way")
        .says(&["The 8 rules that held trains longest,", "The dispatcher made 1 hold"])
        .never_says(&["ends in a deadlock", "this run deadlocked"]);
}

#[test]
fn an_import_tells_of_coupled_trips_only_where_their_times_agree() {
    let desk = Desk::new();
    let first = "train,station,arrival,departure\n1,A,,8:00\n1,B,8:10,8:11\n1,C,8:20,\n";
    desk.write("same.csv", format!("{first}2,A,,8:00\n2,B,8:10,8:11\n2,C,8:20,\n"))
        .ok("import same.csv --out same")
        .says(&[
            "3 stations and 1 train.",
            "run as one coupled train. That cuts or drops 1 trip, such as 2.",
        ]);
    desk.write("later.csv", format!("{first}2,A,,9:00\n2,B,9:10,9:11\n2,C,9:20,\n"))
        .ok("import later.csv --out later")
        .says(&["3 stations and 2 trains.", "is 100% single.", "As planned, 100% of them are on time"])
        .never_says(&["coupled", "blocks on"]);
}

#[test]
fn a_fit_to_one_figure_says_what_it_lacks_and_one_to_days_how_well_it_foresees() {
    let desk = Desk::with_stops(THREE_STATIONS, "train,station,departure\n1,A,8:00\n1,C,8:22\n");
    let calibrate = "calibrate line.csv --timetable stops.csv --runs 200";
    desk.ok(&format!("{calibrate} --on-time 70% --out one"))
        .says(&["70.0% of trains on time within 5 min. The model gave", "only their size is fitted"])
        .never_says(&["first half", "for trying a change"]);
    let mut seen = "date,train,station,arrival,departure\n".to_owned();
    for day in 10..30 {
        let (start, end) = (day % 7, 22 + day % 9);
        seen += &format!("2025-06-{day},1,A,,8:0{start}\n2025-06-{day},1,C,8:{end},\n");
    }
    desk.write("seen.csv", seen)
        .ok(&format!("{calibrate} --observed seen.csv --out days"))
        .says(&["Fitted to the first half of the days", "The fit is for trying a change."])
        .never_says(&["only their size"]);
}

/// The page as if it had been printed, so that `says` reads it.
fn report(desk: &Desk, input: &str) -> Done {
    let done = desk.ok(&format!("report {input} --opposing 0 --runs 4 --duration 100h --out page"));
    Done { out: desk.read("page/report.html"), err: String::new(), ..done }
}

#[test]
fn a_report_rests_on_the_demand_and_the_times_that_it_was_given() {
    let desk = three_stations();
    report(&desk, "line.csv --limits 2 --timing race")
        .says(&["Another train is always waiting to come in.", "clock runs only while its next move"])
        .never_says(&["A train is on time within", "vary by chance", "Exact values are left out"]);
    report(&desk, "line.csv --limits 2 --trains-per-hour 1 --distribution lognormal --lateness 7")
        .says(&[
            "A train is on time within 7 min",
            "Running times vary by chance: lognormal",
            "Exact values are left out since the times are not exponential.",
            "then waits until it may move",
        ])
        .never_says(&["always waiting", "clock runs only"]);
}

#[test]
fn a_report_describes_the_supervisor_that_ran_and_lists_rules_only_if_it_has_some() {
    let desk = three_stations();
    report(&desk, "line.csv --limits 3")
        .says(&["exactly when the railway can still be emptied", "besides the capacities"])
        .never_says(&["There is no supervisor"]);
    report(&desk, "line.csv --limits 3 --supervisor banker")
        .says(&["one whole journey at a time"])
        .never_says(&["exactly when", "besides the capacities"]);
    report(&desk, "line.csv --limits 2 --supervisor none")
        .says(&["There is no supervisor"])
        .never_says(&["A train may move", "besides the capacities"]);
}

#[test]
fn a_report_names_an_unfair_limit_and_claims_nothing_for_a_dispatcher_with_no_choice() {
    let desk = Desk::new();
    desk.write("hill.csv", HILL);
    report(&desk, "hill.csv --limits 1,2 --entry 0 --distribution lognormal")
        .says(&["B = 2 does not serve all its services", "The dispatcher makes no difference"])
        .never_says(&["B = 1 does not serve"]);
}
