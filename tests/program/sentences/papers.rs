//! Those of a trace, an import, a fit and the report.

use super::{HILL, three_stations};
use crate::{Desk, Done, THREE_STATIONS};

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
        .never_says(&["half of the days", "misses a train's"]);
    let mut seen = "date,train,station,arrival,departure\n".to_owned();
    for day in 10..30 {
        let (start, end) = (day % 7, 22 + day % 9);
        seen += &format!("2025-06-{day},1,A,,8:0{start}\n2025-06-{day},1,C,8:{end},\n");
    }
    desk.write("seen.csv", seen)
        .ok(&format!("{calibrate} --observed seen.csv --out days"))
        .says(&["Fitted to half of the days, the model misses the other days' mean delay by"])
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
