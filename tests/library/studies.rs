//! Both studies against exact values from a solver written apart from this project.

use railnet::format::reference_line;
use railnet::net::Family;
use railnet::rail::{Model, Scenario, Supervisor, Timing};
use railnet::sim::{Path, Simulator};
use railnet::study::{Limits, Traversal};

use crate::{assert_agrees, assert_close, assert_estimates, minutes, summary};

const RACE: [f64; 7] = [58.0, 64.38, 73.35, 88.58, 109.42, 132.66, 157.69];
const RUN_THEN_WAIT: [f64; 7] = [58.0, 63.80, 74.81, 90.61, 102.86, 117.24, 135.01];
/// The limit, trains per hour and minutes, under race.
const LONG_RUN: [(u32, f64, f64); 3] = [(3, 1.970, 90.8), (5, 2.323, 128.5), (7, 2.290, 182.1)];

fn line(timing: Timing) -> Scenario {
    let mut line = reference_line();
    line.timing = timing;
    line
}

fn traversal(opposing: &[u32], runs: u64) -> Traversal {
    let mut study = Traversal::default();
    (study.opposing, study.runs.count) = (opposing.to_vec(), Some(runs));
    study
}

#[test]
fn traversal_times_match_the_exact_ones() {
    for (timing, expected) in [(Timing::Race, RACE), (Timing::RunThenWait, RUN_THEN_WAIT)] {
        let mut study = Traversal::default();
        study.exact = true;
        for (row, expected) in study.run(&line(timing)).unwrap().rows.into_iter().zip(expected) {
            let mean = row.mean_min.unwrap();
            assert_close(row.exact_mean_min.unwrap(), expected, 0.005);
            assert_estimates(mean, expected);
            assert!(mean.ci95.unwrap() <= 0.005 * mean.mean);
        }
    }
}

#[test]
fn the_fast_path_and_the_plain_one_give_the_same_distribution() {
    for (timing, expected) in [(Timing::Race, RACE[4]), (Timing::RunThenWait, RUN_THEN_WAIT[4])] {
        let (net, stop) = line(timing).traversal_net(4).unwrap();
        assert_eq!(Simulator::new(&net, stop.clone()).unwrap().path(), Path::Table);
        let [fast, plain] = [Path::Table, Path::Events].map(|path| {
            let simulator = Simulator::on_path(&net, stop.clone(), path).unwrap();
            let mut runner = simulator.runner();
            (0..30_000)
                .map(|run| runner.run(1, run, None, &mut ()).unwrap().time.as_minutes())
                .collect::<Vec<_>>()
        });
        assert_agrees(summary(plain.iter().copied()), expected);
        for bound in [60.0, 100.0, 160.0] {
            let [fast, plain] =
                [&fast, &plain].map(|times| summary(times.iter().map(|time| f64::from(*time < bound))));
            assert_agrees((fast.0, fast.1.hypot(plain.1)), plain.0);
        }
        // The study interleaves its runs, and must still do the very same ones.
        let row = traversal(&[4], 30_000).run(&line(timing)).unwrap().rows.remove(0);
        assert_close(row.mean_min.unwrap().mean, summary(fast).0, 1e-9);
    }
}

#[test]
fn the_detailed_net_has_the_same_distribution_on_the_memoryless_path() {
    let mut detailed = line(Timing::Race);
    detailed.model = railnet::rail::Model::Detailed;
    for opposing in [2, 6] {
        let (net, stop) = detailed.traversal_net(opposing).unwrap();
        let [fast, plain] = [Path::Memoryless, Path::Events].map(|path| {
            let simulator = Simulator::on_path(&net, stop.clone(), path).unwrap();
            let mut runner = simulator.runner();
            let time = |run| runner.run(1, run, None, &mut ()).unwrap().time.as_minutes();
            (0..20_000).map(time).collect::<Vec<_>>()
        });
        let mean = summary(fast.iter().copied());
        if opposing == 2 {
            assert_agrees(mean, railnet::analysis::time_to_stop(&net, &stop).unwrap().as_minutes());
        }
        let plain_mean = summary(plain.iter().copied());
        assert_agrees((mean.0, mean.1.hypot(plain_mean.1)), plain_mean.0);
        for bound in [0.8, 1.0, 1.2].map(|share| share * plain_mean.0) {
            let [fast, plain] =
                [&fast, &plain].map(|times| summary(times.iter().map(|time| f64::from(*time < bound))));
            assert_agrees((fast.0, fast.1.hypot(plain.1)), plain.0);
        }
    }
}

#[test]
fn long_runs_match_the_exact_ones_and_recommend_5() {
    let mut study = Limits::default();
    (study.limits, study.exact) = (vec![3, 5, 7], true);
    let comparison = study.run(&[reference_line()]).unwrap();
    for (result, (limit, trains, time)) in comparison.results.iter().zip(LONG_RUN) {
        assert_eq!(result.limit, limit);
        assert_close(result.all.exact_trains_per_hour.unwrap(), trains, 0.0005);
        assert_close(result.all.exact_mean_min.unwrap(), time, 0.05);
        for service in result.services.iter().chain([&result.all]) {
            assert_estimates(service.trains_per_hour, service.exact_trains_per_hour.unwrap());
            assert_estimates(service.mean_min.unwrap(), service.exact_mean_min.unwrap());
        }
    }
    assert_eq!((comparison.recommended, comparison.warnings), (Some(1), vec![]));
    study.max_mean = Some(minutes(100.0));
    assert_eq!(study.run(&[reference_line()]).unwrap().recommended, Some(0));
}

#[test]
fn intervals_cover_the_exact_value_95_times_in_100() {
    let mut line = reference_line();
    line.sections.truncate(5);
    let (mut traversal, mut limits) = (traversal(&[2], 400), Limits::default());
    (limits.limits, limits.duration, limits.runs.count) = (vec![3], minutes(6000.0), Some(12));
    (traversal.exact, limits.exact) = (true, true);
    let mut covered = [0; 3];
    for seed in 0..500 {
        (traversal.runs.seed, limits.runs.seed) = (seed, seed);
        let row = traversal.run(&line).unwrap().rows.remove(0);
        let all = limits.run(std::slice::from_ref(&line)).unwrap().results.remove(0).all;
        let pairs = [
            (row.mean_min, row.exact_mean_min),
            (all.mean_min, all.exact_mean_min),
            (Some(all.trains_per_hour), all.exact_trains_per_hour),
        ];
        for (count, (estimate, exact)) in covered.iter_mut().zip(pairs) {
            *count +=
                u32::from((estimate.unwrap().mean - exact.unwrap()).abs() <= estimate.unwrap().ci95.unwrap());
        }
    }
    assert!(covered.iter().all(|count| (460..=490).contains(count)), "{covered:?} of 500");
}

#[test]
fn littles_law_holds_in_every_model_and_timing() {
    for (model, timing, family) in [
        (Model::Skeleton, Timing::Race, Family::Exponential),
        (Model::Skeleton, Timing::RunThenWait, Family::Exponential),
        (Model::Skeleton, Timing::RunThenWait, Family::Triangular),
        (Model::Detailed, Timing::Race, Family::Exponential),
        (Model::Detailed, Timing::RunThenWait, Family::Shifted),
    ] {
        let (mut line, mut study) = (line(timing), Limits::default());
        (line.model, line.distribution) = (model, family.into());
        (study.limits, study.duration, study.runs.count) = (vec![4], minutes(30_000.0), Some(8));
        let result = study.run(&[line]).unwrap().results.remove(0);
        for service in result.services.iter().chain([&result.all]) {
            let by_law = service.trains_per_hour.mean / 60.0 * service.mean_min.unwrap().mean;
            // Only the trains inside at either end of a run are counted differently.
            assert_close(service.trains_inside, by_law, 4.0 * service.p95_min.unwrap() / 30_000.0);
        }
    }
}

#[test]
fn fixed_times_give_the_timetable_worked_out_separately() {
    let mut line = line(Timing::RunThenWait);
    line.distribution = Family::Fixed.into();
    let rows = traversal(&[0, 1, 2, 3, 4, 5], 3).run(&line).unwrap().rows;
    assert_eq!(
        rows.iter().map(|row| row.mean_min.unwrap().mean).collect::<Vec<_>>(),
        [58.0, 58.0, 65.0, 85.0, 105.0, 105.0]
    );
    line.timing = Timing::Race;
    assert!(traversal(&[0], 3).run(&line).unwrap_err().to_string().contains("run-then-wait"));
}

#[test]
fn a_lone_train_in_the_detailed_net_takes_its_sections_and_its_points() {
    let mut line = line(Timing::RunThenWait);
    (line.model, line.distribution, line.points_time) = (Model::Detailed, Family::Fixed.into(), minutes(0.5));
    // It starts inside alpha, so it waits for points four times going out and three times coming in.
    assert_close(
        traversal(&[0], 2).run(&line).unwrap().rows[0].mean_min.unwrap().mean,
        58.0 + 7.0 * 0.5,
        1e-9,
    );
}

#[test]
fn deadlocked_runs_are_counted_and_named() {
    let mut line = reference_line();
    line.supervisor = Supervisor::None;
    let times = traversal(&[1, 6], 2000).run(&line).unwrap();
    assert!(times.rows[0].deadlocked == 0 && times.rows[1].deadlocked > 100 && times.rows[1].runs == 2000);
    assert!(times.warnings[0].to_string().contains("deadlocked"));
}

#[test]
fn a_precision_is_reached_at_the_same_run_on_any_number_of_threads() {
    let mut study = traversal(&[2], 1_000_000);
    study.runs.precision = Some(0.004);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| study.run(&reference_line())).unwrap().rows.remove(0)
    });
    assert_eq!((one.runs, one.mean_min, one.p95_min), (three.runs, three.mean_min, three.p95_min));
    assert!(one.runs < 100_000 && one.mean_min.unwrap().ci95.unwrap() <= 0.004 * one.mean_min.unwrap().mean);
}
