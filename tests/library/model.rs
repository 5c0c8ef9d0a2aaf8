//! Rules of the model, and relations that have to hold on any railway.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use railnet::net::{Distribution, Family, Time};
use railnet::rail::{Demand, Kind, Model, Scenario, Section, Service, Timing};
use railnet::study::{LimitResult, Limits, Traversal, TraversalRow};

use crate::{assert_close, assert_estimates, minutes, one_track};

fn alone(scenario: &Scenario, runs: u64) -> TraversalRow {
    let mut study = Traversal::default();
    (study.opposing, study.runs.count) = (vec![0], Some(runs));
    study.exact = scenario.distribution.family() == Family::Exponential;
    study.run(scenario).unwrap().rows.remove(0)
}

fn long_run(scenario: &Scenario, limit: u32, duration: f64) -> LimitResult {
    let mut study = Limits::default();
    (study.limits, study.duration, study.runs.count) = (vec![limit], minutes(duration), Some(3));
    (study.warm_up, study.exact) = (Some(minutes(duration / 8.0)), scenario.timing == Timing::Race);
    study.run(std::slice::from_ref(scenario)).unwrap().results.remove(0)
}

#[test]
fn of_two_trains_ready_at_one_instant_the_higher_priority_goes_first() {
    // 0.1 + 0.2 is not 0.3 in binary, and yet the same instant.
    for (entry, due) in [(0.0, [0.3, 0.3]), (1.0, [0.3, 0.3]), (0.0, [0.3, 0.1 + 0.2])] {
        for express in 0..2 {
            let demands = due.map(|due| Demand::Timetable(vec![minutes(due)], minutes(1e5)));
            let mut line = one_track(Family::Fixed, &demands);
            (line.entry, line.services[express].priority) = (minutes(entry), 1);
            let mut study = Limits::default();
            (study.limits, study.warm_up, study.runs.count) = (vec![2], Some(Time::ZERO), Some(1));
            let services = study.run(&[line]).unwrap().results.remove(0).services;
            assert_close(services[express].wait_min.unwrap().mean, entry, 1e-9);
            assert_close(services[1 - express].wait_min.unwrap().mean, entry + 10.0, 1e-9);
        }
    }
}

#[test]
fn an_offset_keeps_regular_trains_apart() {
    let hourly = Demand::Regular(minutes(60.0));
    for (offset, wait) in [(0.0, 5.0), (4.0, 3.0), (30.0, 0.0), (124.0, 3.0)] {
        let mut line = one_track(Family::Fixed, &[hourly.clone(), hourly.clone()]);
        line.services[1].offset = minutes(offset);
        assert_close(long_run(&line, 2, 4800.0).all.wait_min.unwrap().mean, wait, 1e-9);
    }
    let mut random = one_track(Family::Fixed, &[Demand::Poisson(minutes(60.0))]);
    random.services[0].offset = minutes(5.0);
    assert!(random.traffic_net(1).unwrap_err().to_string().contains("every"));
}

#[test]
fn dividing_a_section_keeps_a_lone_trains_mean_and_spread() {
    const RUNS: u64 = 10_000;
    for family in [Family::Lognormal, Family::Erlang, Family::Uniform, Family::Triangular, Family::Shifted] {
        for (model, blocks) in [(Model::Skeleton, 8), (Model::Detailed, 1), (Model::Detailed, 4)] {
            let mut line = one_track(family, &[Demand::Endless]);
            (line.model, line.sections[0].blocks) = (model, blocks);
            let row = alone(&line, RUNS);
            assert_estimates(row.mean_min.unwrap(), 10.0);
            // The standard error of a standard deviation, at a kurtosis of up to 6.
            let error = 2.5 * (5.0 / (4.0 * RUNS as f64)).sqrt();
            assert_close(row.sd_min.unwrap(), 2.5, 4.0 * error);
        }
    }
}

/// A row of sections, or one that parts after the first and joins again at the last.
fn railways() -> impl Strategy<Value = Scenario> {
    let section = (0..6u32, 1..20u32, 1..20u32);
    (prop::collection::vec(section, 4), any::<bool>()).prop_map(|(shapes, has_fork)| {
        let mut sections = Vec::new();
        for (index, (shape, down, up)) in shapes.into_iter().enumerate() {
            let (name, time) = (format!("s{index}"), minutes(down.into()));
            let mut section = match shape {
                0 | 1 => Section::new(name, Kind::Single, time),
                2 => Section::new(name, Kind::Double, time),
                _ => Section::station(name, shape - 2, time),
            };
            section.blocks = if shape == 1 { 3 } else { 1 };
            section.time_up = Some(minutes(up.into()));
            section.follows = Some(match index {
                0 => vec![],
                2 if has_fork => vec!["s0".to_owned()],
                3 if has_fork => vec!["s1".to_owned(), "s2".to_owned()],
                _ => vec![format!("s{}", index - 1)],
            });
            sections.push(section);
        }
        let mut scenario = Scenario::new("random", sections);
        scenario.services = vec![
            Service::new("down", "s0", "s3"),
            Service::new("up", "s3", "s0"),
            Service::new("short", "s0", "s1"),
        ];
        scenario.timing = Timing::Race;
        scenario
    })
}

fn renamed(mut scenario: Scenario) -> Scenario {
    let rename = |name: &mut String| *name = format!("{} é", b'9' - name.as_bytes()[1]);
    for section in &mut scenario.sections {
        rename(&mut section.name);
        section.follows.iter_mut().flatten().for_each(rename);
    }
    for service in &mut scenario.services {
        rename(&mut service.from);
        rename(&mut service.to);
    }
    scenario
}

fn mirrored(mut scenario: Scenario) -> Scenario {
    let original = scenario.sections.clone();
    scenario.sections.reverse();
    for section in &mut scenario.sections {
        let rights = original.iter().filter(|other| other.follows.as_ref().unwrap().contains(&section.name));
        section.follows = Some(rights.map(|right| right.name.clone()).collect());
        section.time = section.time_up.replace(section.time).unwrap();
    }
    scenario
}

fn scaled(mut scenario: Scenario, factor: f64) -> Scenario {
    let scale = |time: Time| minutes(time.as_minutes() * factor);
    scenario.entry = scale(scenario.entry);
    for section in &mut scenario.sections {
        (section.time, section.time_up) = (scale(section.time), section.time_up.map(scale));
    }
    scenario
}

/// Each service's exact trains per hour and minutes, in the order of their names.
fn exact_values(scenario: &Scenario) -> Vec<f64> {
    let mut services = long_run(scenario, 3, 100.0).services;
    services.sort_by(|a, b| a.name.cmp(&b.name));
    services
        .iter()
        .flat_map(|one| [one.exact_trains_per_hour.unwrap(), one.exact_mean_min.unwrap()])
        .collect()
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn names_order_and_mirroring_change_no_exact_value(railway in railways()) {
        let mut reordered = railway.clone();
        reordered.services.rotate_left(1);
        let expected = exact_values(&railway);
        for variant in [renamed(railway.clone()), reordered, mirrored(railway)] {
            for (value, expected) in exact_values(&variant).into_iter().zip(&expected) {
                assert_close(value, *expected, 1e-6 * expected);
            }
        }
    }

    #[test]
    fn scaling_all_times_scales_the_results(mut railway in railways(), factor in 0.01..100.0) {
        let (before, after) = (exact_values(&railway), exact_values(&scaled(railway.clone(), factor)));
        for (before, after) in before.chunks(2).zip(after.chunks(2)) {
            assert_close(after[0] * factor, before[0], 1e-6 * before[0]);
            assert_close(after[1] / factor, before[1], 1e-6 * before[1]);
        }
        // Fixed times are full of ties, which rounding must not decide.
        railway.timing = Timing::RunThenWait;
        for family in [Family::Fixed, Family::Lognormal] {
            railway.distribution = family.into();
            let before = long_run(&railway, 3, 2000.5).all.mean_min.unwrap().mean;
            let after = long_run(&scaled(railway.clone(), factor), 3, 2000.5 * factor).all.mean_min.unwrap().mean;
            assert_close(after / factor, before, 1e-6 * before);
        }
    }

    #[test]
    fn with_instant_points_a_lone_train_takes_as_long_in_both_models(mut railway in railways(), waits in any::<bool>()) {
        railway.timing = if waits { Timing::RunThenWait } else { Timing::Race };
        let expected = alone(&railway, 2).exact_mean_min.unwrap();
        (railway.model, railway.points_time) = (Model::Detailed, Time::ZERO);
        let detailed = alone(&railway, 4000);
        assert_close(detailed.exact_mean_min.unwrap(), expected, 1e-6 * expected);
        assert_estimates(detailed.mean_min.unwrap(), expected);
        (railway.timing, railway.distribution) = (Timing::RunThenWait, Distribution::from(Family::Fixed));
        assert_estimates_or_equals(alone(&railway, 2000), expected);
    }

    #[test]
    fn littles_law_holds_on_any_railway(mut railway in railways(), is_detailed in any::<bool>()) {
        const DURATION: f64 = 40_000.0;
        (railway.timing, railway.distribution) = (Timing::RunThenWait, Family::Lognormal.into());
        railway.model = if is_detailed { Model::Detailed } else { Model::Skeleton };
        let all = long_run(&railway, 3, DURATION).all;
        // A train that never leaves is inside, but in no mean time.
        prop_assume!(!all.starved);
        let by_law = all.trains_per_hour.mean / 60.0 * all.mean_min.unwrap().mean;
        // Only the three trains inside at either end of a run are counted differently.
        assert_close(all.trains_inside, by_law, 3.0 * all.p95_min.unwrap() / DURATION);
    }
}

/// Without a fork, fixed times leave nothing to chance.
fn assert_estimates_or_equals(row: TraversalRow, expected: f64) {
    match row.mean_min.unwrap() {
        mean if mean.ci95 == Some(0.0) => assert_close(mean.mean, expected, 1e-6 * expected),
        mean => assert_estimates(mean, expected),
    }
}
