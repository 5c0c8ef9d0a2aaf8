//! Demand, priorities and networks, on railways small enough for a formula.

use railnet::format::reference_line;
use railnet::net::{Family, Time};
use railnet::rail::{Demand, Kind, Model, Scenario, Section, Service, Supervisor, Timing};
use railnet::study::{Comparison, Limits, Traversal};

use crate::{assert_close, assert_estimates, minutes, one_track, warns};

fn compare(line: Scenario, limit: u32) -> Comparison {
    let mut study = Limits::default();
    (study.limits, study.warm_up) = (vec![limit], Some(minutes(6000.0)));
    study.run(&[line]).unwrap()
}

#[test]
fn the_wait_for_admission_is_that_of_a_queue() {
    let half_load = [Demand::Poisson(minutes(20.0))];
    let fixed = compare(one_track(Family::Fixed, &half_load), 1).results.remove(0).all;
    assert_estimates(fixed.wait_min.unwrap(), 5.0);
    assert_estimates(fixed.trains_per_hour, 3.0);
    for timing in [Timing::Race, Timing::RunThenWait] {
        let mut line = one_track(Family::Exponential, &half_load);
        line.timing = timing;
        let random = compare(line, 1).results.remove(0).all;
        assert_estimates(random.journey_min.unwrap(), 20.0);
        // In M/M/1 the journey is exponential, and on time is up to 10 + 15 minutes.
        assert_estimates(random.on_time.unwrap(), 1.0 - f64::exp(-25.0 / 20.0));
    }
}

/// Cobham's formula for priorities without pre-emption.
#[test]
fn a_priority_moves_the_waiting_to_the_other_service() {
    let mut line =
        one_track(Family::Fixed, &[Demand::Poisson(minutes(30.0)), Demand::Poisson(minutes(30.0))]);
    line.services[1].priority = 1;
    let services = compare(line, 1).results.remove(0).services;
    let (residual, load) = (100.0 / 30.0, 1.0 / 3.0);
    assert_estimates(services[1].wait_min.unwrap(), residual / (1.0 - load));
    assert_estimates(services[0].wait_min.unwrap(), residual / (1.0 - load) / (1.0 - 2.0 * load));
}

#[test]
fn timetables_and_intervals_come_when_they_say() {
    let timetable = Demand::Timetable([0.0, 4.0].map(minutes).to_vec(), minutes(60.0));
    let all = compare(one_track(Family::Fixed, &[timetable]), 1).results.remove(0).all;
    assert_eq!((all.trains_per_hour.mean, all.wait_min.unwrap().mean), (2.0, 3.0));
    let mut slow = one_track(Family::Fixed, &[Demand::Regular(minutes(20.0))]);
    slow.services[0].time_factor = 1.5;
    let all = compare(slow, 1).results.remove(0).all;
    assert_eq!((all.trains_per_hour.mean, all.journey_min.unwrap().mean), (3.0, 15.0));
}

#[test]
fn too_much_demand_gets_a_warning_and_no_mean() {
    let comparison = compare(one_track(Family::Exponential, &[Demand::Poisson(minutes(9.0))]), 1);
    assert!(warns(&comparison, "cannot carry") && comparison.recommended.is_none());
    assert_eq!(comparison.results[0].all.journey_min, None);
    assert!(!warns(
        &compare(one_track(Family::Exponential, &[Demand::Poisson(minutes(11.0))]), 1),
        "cannot carry"
    ));
}

#[test]
fn starving_and_short_runs_get_warnings() {
    let mut line = one_track(Family::Fixed, &[Demand::Endless, Demand::Endless]);
    line.services[0].priority = 1;
    assert!(warns(&compare(line, 1), "s1 starves"));
    let mut study = Limits::default();
    study.duration = minutes(300.0);
    assert!(warns(&study.run(&[reference_line()]).unwrap(), "too short"));
}

fn deviation() -> Scenario {
    let mut sections = vec![
        Section::station("west", 2, minutes(1.0)),
        Section::new("short", Kind::Single, minutes(10.0)),
        Section::new("long", Kind::Single, minutes(30.0)),
        Section::station("east", 2, minutes(1.0)),
    ];
    sections[2].follows = Some(vec!["west".to_owned()]);
    sections[3].follows = Some(vec!["short".to_owned(), "long".to_owned()]);
    let mut network = Scenario::new("deviation", sections);
    network.services = vec![Service::new("down", "west", "east"), Service::new("up", "east", "west")];
    network
}

fn alone(network: &Scenario) -> railnet::Result<f64> {
    let mut study = Traversal::default();
    (study.opposing, study.exact, study.runs.count) = (vec![0], true, Some(20_000));
    let row = study.run(network)?.rows.remove(0);
    assert_estimates(row.mean_min.unwrap(), row.exact_mean_min.unwrap());
    Ok(row.exact_mean_min.unwrap())
}

#[test]
fn a_train_has_one_clock_and_picks_evenly_between_two_paths() {
    for (timing, model) in [
        (Timing::Race, Model::Skeleton),
        (Timing::RunThenWait, Model::Skeleton),
        (Timing::Race, Model::Detailed),
    ] {
        let mut network = deviation();
        (network.timing, network.model, network.points_time) = (timing, model, Time::ZERO);
        assert_close(alone(&network).unwrap(), 22.0, 1e-9);
        network.services[0].via = vec!["long".to_owned()];
        assert_close(alone(&network).unwrap(), 32.0, 1e-9);
    }
}

#[test]
fn cycles_and_services_without_a_path_are_refused() {
    let mut network = deviation();
    network.services[0] = Service::new("across", "short", "long");
    assert!(alone(&network).unwrap_err().to_string().contains("no path"));
    network.sections[0].follows = Some(vec!["east".to_owned()]);
    assert!(alone(&network).unwrap_err().to_string().contains("cycle"));
}

#[test]
fn a_network_too_large_to_enumerate_is_searched_unless_maximal_is_insisted_on() {
    let sections =
        (0..81).map(|index| Section::station(format!("s{index}"), 2 - index % 2, minutes(5.0))).collect();
    let mut network = Scenario::new("long", sections);
    network.services = vec![
        Service::new("down", "s0", "s80"),
        Service::new("up", "s80", "s0"),
        Service::new("local", "s20", "s40"),
    ];
    let mut study = Limits::default();
    (study.limits, study.duration, study.runs.count) = (vec![20], minutes(3000.0), Some(2));
    let searched = study.run(&[network.clone()]).unwrap().results.remove(0);
    network.may_search = false;
    assert!(
        matches!(study.run(&[network.clone()]), Err(railnet::Error::TooLarge(text)) if text.contains("banker"))
    );
    network.supervisor = Supervisor::Banker;
    let result = study.run(&[network]).unwrap().results.remove(0);
    assert!(result.deadlocked == 0 && result.all.trains_per_hour.mean > 0.5);
    assert!(searched.deadlocked == 0 && searched.all.trains_per_hour.mean > result.all.trains_per_hour.mean);
}

#[test]
fn a_deadlock_on_one_branch_counts_while_another_runs_on() {
    let mut sections = vec![
        Section::station("a", 1, minutes(1.0)),
        Section::station("b", 1, minutes(1.0)),
        Section::station("apart", 1, minutes(1.0)),
    ];
    sections[2].follows = Some(Vec::new());
    let mut network = Scenario::new("two parts", sections);
    network.supervisor = Supervisor::None;
    network.services = vec![
        Service::new("down", "a", "b"),
        Service::new("up", "b", "a"),
        Service::new("shuttle", "apart", "apart"),
    ];
    let comparison = compare(network, 3);
    assert!(
        comparison.results[0].deadlocked == comparison.runs
            && comparison.results[0].services[2].trains_per_hour.mean > 10.0
    );
}

/// Followers can hold a track with blocks for ever, and which direction wins is chance.
#[test]
fn starving_is_seen_when_the_services_take_turns_at_it_between_runs() {
    let mut track = Section::new("track", Kind::Single, minutes(20.0));
    track.blocks = 8;
    let mut line = Scenario::new("blocks", vec![track]);
    line.distribution = Family::Lognormal.into();
    let comparison = compare(line, 4);
    assert!(comparison.results[0].services.iter().all(|service| service.trains_per_hour.mean > 2.0));
    assert!(warns(&comparison, "down starves") && warns(&comparison, "up starves"));
}
