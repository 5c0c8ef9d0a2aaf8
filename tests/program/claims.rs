//! The findings on services claim no more than was computed. Each has a near case in which it must not appear.

use super::{Desk, THREE_STATIONS};

const SHORT: &str = "--runs 4 --duration 200h";

fn with_services(local: &str, ore: &str) -> Desk {
    let desk = Desk::new();
    let service = |name, from, to, more| {
        format!("[[service]]\nname = '{name}'\nfrom = '{from}'\nto = '{to}'\n{more}\n")
    };
    let services = service("ore", "A", "C", ore) + &service("local", "C", "A", local);
    desk.write("three.csv", THREE_STATIONS)
        .write("mix.toml", format!("line = 'three.csv'\ndistribution = 'lognormal'\n{services}"));
    desk
}

#[test]
fn a_limit_that_may_deadlock_is_not_recommended_without_saying_so() {
    let (desk, light) = (Desk::new(), "compare --limits 1,3 --trains-per-hour 0.02");
    desk.ok(&format!("{light} --supervisor none"))
        .says(&["B = 3 is recommended, though nothing here rules out a deadlock"]);
    desk.ok(light).never_says(&["deadlock"]);
    desk.ok(&format!("compare --limits 1 --supervisor none {SHORT}")).never_says(&["deadlock"]);
    desk.ok(&format!("compare --limits 3 --supervisor none --trains-per-hour 0.1 {SHORT}"))
        .says(&["cannot carry the demand, or deadlocks", "points to a deadlock"])
        .never_says(&["trains an hour come"]);
}

#[test]
fn with_nothing_to_recommend_every_case_has_its_reason_and_the_bottleneck_its_case() {
    let desk = with_services("", "");
    desk.ok("compare --limits 1..6 --runs 4 --trains-per-hour 3")
        .says(&[
            "Each of B = 1, B = 2, B = 3, B = 4, B = 5 and B = 6 cannot carry the demand.",
            "carries the most. The bottleneck",
        ])
        .never_says(&["B = 1 carries the most", "deadlock"]);
    desk.ok("compare --limits 1..6 --runs 4 --trains-per-hour 0.5").never_says(&["carries the most"]);
    desk.ok(&format!("compare --limits 3 --supervisor none {SHORT}"))
        .says(&["B = 3 deadlocks."])
        .never_says(&["bottleneck"]);
    desk.ok(&format!("compare --limits 1,2 --sweep trains_per_hour=3,4 {SHORT}"))
        .says(&["Nothing can be recommended in any combination."]);
    for (demand, fails) in [(4.0, true), (0.5, false)] {
        desk.ok(&format!(
            "report three.csv --trains-per-hour {demand} --limits 2,3 --opposing 1 {SHORT} --out ."
        ));
        assert_eq!(desk.read("report.html").contains("fails under either dispatcher"), fails);
    }
}

#[test]
fn a_rival_that_is_ruled_out_says_why() {
    let (desk, limits) = (Desk::new(), "compare --limits 5,7 --timing run-then-wait --runs 4");
    desk.ok(&format!("{limits} --max-mean 150"))
        .says(&["B = 5 is recommended", "It misses a bound on the time."]);
    desk.ok(&format!("{limits} --max-mean 300")).never_says(&["misses"]);
    desk.ok(&format!("compare --limits 8,9 --supervisor banker {SHORT}"))
        .says(&["but it starves a service"])
        .never_says(&["told apart"]);
}

#[test]
fn unfairness_comes_before_a_recommendation_and_a_wait_that_is_left_out_is_named() {
    let compare = format!("compare mix.toml --limits 1,2 --entry 0 {SHORT}");
    let starving = with_services("", "priority = 1");
    let first = starving.ok(&format!("{compare} --json")).json()["findings"][0].clone();
    assert!(first.as_str().unwrap().starts_with("No case that could be recommended serves all"), "{first}");
    starving.ok(&format!("{compare} --sweep A.time=1,2")).never_says(&["No limit above"]);
    with_services("", "").ok(&compare).never_says(&["fairly", "leaves out the wait"]);

    with_services("trains_per_hour = 1", "")
        .ok(&compare)
        .says(&["leaves out the wait for admission, which is", "for local."]);
    with_services("trains_per_hour = 1", "trains_per_hour = 1")
        .ok(&compare)
        .never_says(&["leaves out the wait"]);
}

#[test]
fn limits_between_two_with_the_same_runs_are_not_held_out_as_better() {
    let desk = Desk::new();
    desk.write("one.csv", "name,kind,tracks,minutes\ntrack,single,,10\n");
    desk.ok(&format!("compare one.csv --limits 1,3 {SHORT}")).never_says(&["between them"]);
    desk.ok(&format!("compare --limits 1,3 {SHORT}")).says(&["B = 2, between them, may do better"]);
}

#[test]
fn chance_is_not_told_as_a_wait() {
    let desk = Desk::new();
    desk.ok("compare --limits 1 --seed 2").never_says(&["wait longest"]);
    desk.ok("compare --limits 5 --runs 4").says(&["wait longest"]);
}

#[test]
fn a_traversal_says_whom_it_counts_and_what_else_is_in_its_time() {
    let desk = with_services("", "");
    let study = "study three.csv --distribution lognormal --runs 50";
    desk.ok(&format!("{study} --opposing 0..2"))
        .says(&["That counts the timed train alone"])
        .never_says(&["0:00", "deadlock"]);
    desk.ok(&format!("{study} --opposing 0")).never_says(&["timed train alone"]);
    desk.ok(&format!("{study} --opposing 0..2 --limits 2,3")).never_says(&["timed train alone"]);
    desk.write(
        "closed.toml",
        "line = 'three.csv'\n[[closure]]\nsection = 'B-C'\nfrom = '0:00'\nto = '2:00'\n",
    );
    desk.ok("study closed.toml --opposing 0 --runs 20")
        .says(&["starts at 0:00, so its time includes the wait for a closure"]);

    let unsupervised = "study --supervisor none --seed 2";
    let findings =
        desk.ok(&format!("{unsupervised} --opposing 6 --runs 3 --json")).json()["findings"].clone();
    assert_eq!(
        [&findings[0], &findings[2]],
        ["2 of 3 runs deadlocked.", "That counts only the runs without a deadlock."]
    );
    desk.ok(&format!("{unsupervised} --runs 50 --vary 1.5 --sets 3"))
        .says(&["runs deadlock in 3 sets, and in the runs that get through"]);
    desk.ok(&format!("{unsupervised} --runs 50 --vary 1.5 --sets 3 --opposing 0,1"))
        .never_says(&["deadlock"]);
}

#[test]
fn the_report_says_which_limit_and_which_order_its_parts_go_by() {
    let page = |desk: Desk| {
        desk.ok(&format!("report mix.toml --limits 2 --opposing 1 {SHORT} --out ."));
        desk.read("report.html")
    };
    let (plain, with_priority) = (page(with_services("", "")), page(with_services("", "priority = 1")));
    assert!(
        plain.contains("all the opposing trains may come in at once")
            && plain.contains("ready longest goes first")
    );
    assert!(
        with_priority.contains("Priorities and any dispatcher decide")
            && !with_priority.contains("ready longest")
    );
}

#[test]
fn one_run_is_not_taken_to_show_that_nothing_changes() {
    let (desk, sweep) = (Desk::new(), "study --opposing 3 --sweep alpha-beta.time=2,600");
    desk.ok(&format!("{sweep} --runs 1"))
        .says(&["one run cannot tell a change in the time"])
        .never_says(&["no change"]);
    desk.ok(&format!("{sweep} --runs 50")).never_says(&["one run"]);
    desk.ok("export --limit 2 --to net.pnml");
    desk.ok("simulate net.pnml --runs 1 --sweep until=500,600")
        .says(&["One run cannot tell a change from chance."]);
    desk.ok("simulate net.pnml --runs 4 --sweep until=500,600").never_says(&["One run"]);
}

#[test]
fn a_range_over_sets_of_times_leaves_out_those_that_cannot_be_trusted() {
    let (desk, vary) = (
        with_services("", ""),
        format!("compare three.csv {SHORT} --trains-per-hour 1.5 --vary 1.2 --sets 3"),
    );
    desk.ok(&format!("{vary} --limits 1,3"))
        .says(&["very near its capacity in 1 set"])
        .never_says(&["changes the trains"]);
    desk.ok(&format!("{vary} --limits 2,3")).says(&["changes the trains"]).never_says(&["no range above"]);
}

#[test]
fn verdicts_on_nets_reach_a_script_and_say_which_net_they_are_of() {
    let desk = with_services("", "");
    assert_eq!(
        desk.run("verify --supervisor none --limit 3 --json").ends(1).json()["findings"][0],
        "Not live."
    );
    let detailed = "three.csv --model detailed --limit 2";
    assert_eq!(
        desk.run(&format!("verify {detailed} --station-rules admission --json")).json()["findings"][0],
        "Not safe."
    );
    assert!(
        desk.ok(&format!("supervise {detailed} --all --json")).json()["findings"][0]
            .as_str()
            .unwrap()
            .contains("skeleton's")
    );
    assert!(desk.ok("supervise three.csv --limit 2 --json").json()["findings"].is_null());

    desk.ok(&format!("trace {detailed} --duration 2h --station-rules admission"))
        .says(&["trains can collide"]);
    desk.ok(&format!("trace {detailed} --duration 2h")).never_says(&["collide"]);
    desk.ok("info three.csv").says(&["with B = 5, before any supervisor"]);
    desk.ok("export three.csv --limit 2 --to net.pnml");
    desk.ok("info net.pnml").never_says(&["before any supervisor"]);
}

#[test]
fn a_timetables_figures_say_what_they_leave_out_and_what_they_change() {
    let desk = Desk::with_stops(THREE_STATIONS, "train,station,departure\n1,A,8:00\n1,C,8:25\n");
    desk.punctuality("--runs 5 --trains-per-hour 1").says(&["leave out what the services lose"]);
    desk.punctuality("--runs 5").never_says(&["services"]);
    let schedule = "schedule line.csv --timetable stops.csv --runs 5 --out new";
    desk.ok(&format!("{schedule} --tolerance 2"))
        .says(&["mend the problems within the tolerance of 2 min too"]);
    desk.ok(schedule).never_says(&["tolerance of"]);

    let head_on = "train,station,departure,run\n1,A,8:00,25\n1,C,8:25,\n2,C,8:00,25\n2,A,8:25,\n3,A,12:00,25\n3,C,12:25,\n";
    desk.write("line.csv", THREE_STATIONS.replace("B,station,2", "B,station,1")).write("stops.csv", head_on);
    desk.punctuality("--runs 5 --supervisor none --dispatch first-come")
        .says(&["5 of 5 runs deadlocked"])
        .never_says(&["ever held", "provides for"]);
}

#[test]
fn short_names_lose_only_their_opening() {
    let line = "station,tracks,minutes_to_next\nSan Marco,2,20\nSan Pietro San Paolo,1,20\nSan Luca,2,\n";
    let wishes = "train,station,departure,every,until\nDown,San Marco,6:00,60,9:00\nDown,San Luca,,,\nUp,San Luca,6:00,60,9:00\nUp,San Marco,,,\n";
    let desk = Desk::with_stops(line, wishes);
    desk.run("schedule line.csv --timetable stops.csv --effort 0.01 --out new")
        .ends(1)
        .says(&["on the stretch Marco to Luca."]);
    assert!(desk.read("new/plan.svg").contains(">Pietro San Paolo<"));
}
