//! The judgements on a long run, each where it must be given and on a near case where it must not.

use railnet::net::{Family, Time};
use railnet::rail::{Demand, Kind, Model, Scenario, Section, Service};
use railnet::study::{Comparison, Limits};

use crate::{assert_agrees, assert_close, minutes, one_track, service, summary, warns};

fn compare(line: &Scenario, limits: &[u32], runs: u64) -> Comparison {
    let mut study = Limits::default();
    (study.limits, study.runs.count) = (limits.to_vec(), Some(runs));
    study.run(std::slice::from_ref(line)).unwrap()
}

fn m_m_1(load: f64) -> Scenario {
    one_track(Family::Exponential, &[Demand::Poisson(minutes(10.0 / load))])
}

#[test]
fn a_heavy_load_gets_the_lengths_that_it_needs() {
    const SEEDS: u64 = 20;
    let mut study = Limits::default();
    (study.limits, study.runs.count) = (vec![1], Some(10));
    let (mut journeys, mut hours) = (Vec::new(), 0.0);
    for seed in 0..SEEDS {
        study.runs.seed = seed;
        let comparison = study.run(&[m_m_1(0.95)]).unwrap();
        assert_eq!(comparison.warnings, []);
        hours += comparison.duration.as_hours() / SEEDS as f64;
        journeys.push(comparison.results[0].all.journey_min.unwrap().mean);
    }
    assert_agrees(summary(journeys), 200.0);
    // The queue's memory is 130 h.
    assert!(hours > 15.0 * 130.0, "{hours}");
    let light = compare(&m_m_1(0.5), &[1], 10);
    assert!(light.warnings.is_empty() && light.duration == study.duration);
}

#[test]
fn lengths_that_are_given_are_kept_and_get_a_warning_if_they_are_too_short() {
    let mut study = Limits::default();
    (study.limits, study.keeps_duration, study.warm_up) = (vec![1], true, Some(minutes(120.0)));
    let heavy = study.run(&[m_m_1(0.97)]).unwrap();
    assert!(warns(&heavy, "settles too slowly") && heavy.duration == study.duration);
    assert_eq!(study.run(&[m_m_1(0.8)]).unwrap().warnings, []);
}

#[test]
fn a_load_of_one_is_never_said_to_be_carried() {
    let comparison = compare(&m_m_1(1.0), &[1], 4);
    assert!(warns(&comparison, "very near the capacity") && comparison.recommended.is_none());
}

#[test]
fn a_peak_that_clears_is_no_overload_and_a_steady_excess_is() {
    let afternoon: Vec<Time> = (0..60).map(|train| minutes(840.0 + f64::from(train))).collect();
    let peak = one_track(Family::Lognormal, &[Demand::Timetable(afternoon, minutes(1440.0))]);
    let all = compare(&peak, &[1], 4).results.remove(0).all;
    assert!(!all.overloaded);
    // A few trains more or fewer may have left when the measuring starts and ends.
    assert_close(all.trains_per_hour.mean, 2.5, 5.0 / 1008.0);
    for (gap, is_overloaded) in [(9.92, true), (9.999, true), (10.0, false), (10.01, false)] {
        let steady = compare(&one_track(Family::Fixed, &[Demand::Regular(minutes(gap))]), &[1], 2);
        assert_eq!(
            (steady.results[0].all.overloaded, warns(&steady, "cannot carry")),
            (is_overloaded, is_overloaded)
        );
    }
}

#[test]
fn rates_are_measured_over_whole_periods_of_every_demand() {
    let every = |hours: f64| Demand::Timetable(vec![minutes(300.0)], minutes(60.0 * hours));
    let services = compare(&one_track(Family::Fixed, &[every(24.0), every(36.0), every(168.0)]), &[1], 1)
        .results
        .remove(0)
        .services;
    for (service, hours) in services.iter().zip([24.0, 36.0, 168.0]) {
        assert_close(service.trains_per_hour.mean, 1.0 / hours, 1e-12);
    }
}

#[test]
fn a_rare_service_that_never_runs_starves_and_one_that_runs_does_not() {
    for rare in [Demand::Regular(minutes(20_160.0)), Demand::Poisson(minutes(300_000.0))] {
        for (gap, starves) in [(10.0, true), (25.0, false)] {
            let mut line = one_track(Family::Fixed, &[Demand::Regular(minutes(gap)), rare.clone()]);
            line.services[0].priority = 1;
            let comparison = compare(&line, &[1, 2], 20);
            assert_eq!(comparison.results[0].services[1].starved, starves);
            assert_eq!(
                (warns(&comparison, "s1 starves"), comparison.recommended.is_none()),
                (starves, starves)
            );
        }
    }
}

#[test]
fn a_slow_branch_that_carries_all_it_can_does_not_starve() {
    let mut line = one_track(Family::Lognormal, &[Demand::Endless]);
    let mut branch = Section::new("branch", Kind::Single, minutes(400.0));
    branch.follows = Some(Vec::new());
    line.sections.push(branch);
    line.services.push(service("rural", ("branch", "branch"), Demand::Endless));
    assert!(!compare(&line, &[2], 4).results[0].all.starved);
    // With room for one train only, the other service's priority shuts it out.
    line.services[0].priority = 1;
    assert!(compare(&line, &[1], 4).results[0].services[1].starved);
}

/// Each direction has its own track, so it carries in inverse proportion to its time.
fn uphill(minutes_up: f64) -> Scenario {
    let mut track = Section::new("track", Kind::Double, minutes(10.0));
    track.time_up = Some(minutes(minutes_up));
    let mut line = Scenario::new("uphill", vec![track]);
    (line.entry, line.distribution) = (Time::ZERO, Family::Lognormal.into());
    line
}

#[test]
fn a_lopsided_limit_is_named_and_passed_over() {
    let steep = compare(&uphill(22.0), &[1, 2], 8);
    assert!(warns(&steep, "B = 2: the traffic is lopsided") && steep.results[1].services[1].lopsided);
    assert_eq!(steep.recommended, Some(0));
    let gentle = compare(&uphill(18.0), &[1, 2], 8);
    assert_eq!((gentle.recommended, gentle.warnings), (Some(1), vec![]));
}

#[test]
fn on_time_goes_by_the_mean_journey_of_a_real_lone_train() {
    let on_time = |line: &Scenario, lateness: f64| {
        let mut study = Limits::default();
        (study.limits, study.lateness, study.runs.count) = (vec![1], minutes(lateness), Some(4));
        study.run(std::slice::from_ref(line)).unwrap().results[0].all.on_time.unwrap().mean
    };
    let stations = ["a", "b", "c", "d"].map(|name| Section::station(name, 2, minutes(1.0)));
    let mut line = Scenario::new("lone", stations.to_vec());
    line.distribution = Family::Fixed.into();
    line.services = vec![Service::new("down", "a", "d")];
    line.services[0].demand = Demand::Regular(minutes(300.0));

    let mut slow_points = line.clone();
    (slow_points.model, slow_points.points_time) = (Model::Detailed, minutes(4.0));
    assert_eq!(on_time(&slow_points, 0.1), 1.0);

    // Through b a train takes 3 minutes and through c 23, so 13 on average.
    (line.sections[2].follows, line.sections[2].time) = (Some(vec!["a".to_owned()]), minutes(21.0));
    line.sections[3].follows = Some(vec!["b".to_owned(), "c".to_owned()]);
    assert_eq!(on_time(&line, 10.0), 1.0);
    assert_close(on_time(&line, 9.9), 0.5, 4.0 * 0.5 / 800f64.sqrt());
}
