//! The chance of a long journey: exact values against closed forms, and intervals against exact values.

use railnet::format::reference_line;
use railnet::net::Family;
use railnet::rail::{Demand, Kind, Model, Scenario, Section, Supervisor, Timing};
use railnet::study::{Limits, TailMethod, Traversal, TraversalTimes};

use super::{assert_close, minutes, one_track};

fn study(line: &Scenario, opposing: u32, times: &[f64], runs: u64, seed: Option<u64>) -> TraversalTimes {
    let mut study = Traversal::default();
    (study.opposing, study.exceed) = (vec![opposing], times.iter().copied().map(minutes).collect());
    (study.runs.count, study.runs.seed, study.exact) = (Some(runs), seed.unwrap_or(1), seed.is_none());
    study.run(line).unwrap()
}

fn warns(times: &TraversalTimes, words: &str) -> bool {
    times.warnings.iter().any(|warning| warning.to_string().contains(words))
}

fn tracks(times: &[f64]) -> Scenario {
    let track =
        |(index, time): (usize, &f64)| Section::new(format!("t{index}"), Kind::Single, minutes(*time));
    Scenario::new("tracks", times.iter().enumerate().map(track).collect())
}

#[test]
fn a_lone_train_over_three_equal_tracks_has_erlangs_distribution() {
    let erlang = |time: f64| (-time / 10.0).exp() * (1.0 + time / 10.0 + time * time / 200.0);
    for timing in [Timing::Race, Timing::RunThenWait] {
        let mut line = tracks(&[10.0; 3]);
        line.timing = timing;
        let times = study(&line, 0, &[0.0, 0.001, 30.0, 300.0, 6000.0], 20, None);
        let row = &times.rows[0];
        for tail in &row.tail {
            assert_close(tail.exact_probability.unwrap() / erlang(tail.over_min), 1.0, 1e-9);
        }
        assert_close(erlang(row.exact_p50_min.unwrap()), 0.5, 1e-9);
        assert_close(erlang(row.exact_p95_min.unwrap()), 0.05, 1e-9);
    }
}

/// The figures are those of a solver that was written apart from railnet.
#[test]
fn the_reference_line_has_its_known_tail_and_splitting_finds_it() {
    let times = study(&reference_line(), 6, &[720.0, 240.0], 20_000, None);
    let (row, counted, split) = (&times.rows[0], &times.rows[0].tail[0], &times.rows[0].tail[1]);
    assert_close(counted.exact_probability.unwrap(), 0.070_356_6, 1e-7);
    assert_close(split.exact_probability.unwrap(), 1.268_225e-9, 1e-15);
    assert_close(row.exact_p95_min.unwrap(), 252.320_4, 1e-4);
    assert_eq!([counted.method, split.method], [TailMethod::Counted, TailMethod::Split]);
    assert_close(split.probability.unwrap() / 1.268e-9, 1.0, 0.3);
    assert!(times.warnings.is_empty());
}

/// Of 50 intervals that each cover 95 times in 100, fewer than 43 cover once in 300 tries.
#[test]
fn split_intervals_cover_the_exact_value_on_every_path_of_the_engine() {
    let (mut waiting, mut detailed, mut large) = (reference_line(), reference_line(), reference_line());
    (waiting.timing, detailed.model) = (Timing::RunThenWait, Model::Detailed);
    // Three opposing trains on the detailed net run without a table, so this line is cut short to be solved.
    large.model = Model::Detailed;
    large.sections =
        vec![Section::new("a", Kind::Double, minutes(9.0)), Section::new("b", Kind::Single, minutes(9.0))];
    let mut queueing = large.clone();
    queueing.timing = Timing::RunThenWait;
    let cases = [
        (reference_line(), 4, 600.0, 1000),
        (waiting, 3, 420.0, 600),
        (detailed, 1, 160.0, 400),
        (large, 3, 105.0, 800),
        (queueing, 3, 85.0, 800),
    ];
    for (index, (line, opposing, time, runs)) in cases.into_iter().enumerate() {
        let exact = study(&line, opposing, &[time], 20, None).rows[0].tail[0].exact_probability.unwrap();
        let (mut covered, mut warned) = (0, 0);
        for seed in 0..50 {
            let times = study(&line, opposing, &[time], runs, Some(seed));
            let (tail, [low, high]) = (&times.rows[0].tail[0], times.rows[0].tail[0].interval.unwrap());
            assert!(
                tail.method == TailMethod::Split && high < 4.0 * low && exact < 1e-3,
                "{index}: {tail:?}"
            );
            warned += times.warnings.len();
            covered += u32::from((low..=high).contains(&exact));
        }
        assert!(covered >= 43 && warned < 25, "in case {index}, {covered} of 50 cover and {warned} warn");
    }
}

#[test]
fn batches_that_are_too_small_get_a_warning() {
    assert!(warns(
        &study(&reference_line(), 6, &[480.0, 1440.0], 1000, Some(1)),
        "too small to trust for 24 h"
    ));
    assert!(!warns(&study(&reference_line(), 6, &[480.0], 1000, Some(1)), "too small"));
    let beyond = study(&tracks(&[10.0]), 0, &[1e7], 100, None);
    assert!(warns(&beyond, "no run lasted") && warns(&beyond, "below 1e-280"));
    assert_eq!(
        (beyond.rows[0].tail[0].method, beyond.rows[0].tail[0].exact_probability),
        (TailMethod::Counted, None)
    );
}

#[test]
fn a_deadlocked_run_exceeds_any_time() {
    let mut line = reference_line();
    line.supervisor = Supervisor::None;
    for runs in [300, 20_000] {
        let row = study(&line, 2, &[1e6], runs, None).rows.remove(0);
        let (tail, [low, high]) = (&row.tail[0], row.tail[0].interval.unwrap());
        assert!(row.exact_mean_min.is_none() && row.exact_p50_min.is_none());
        assert_close(tail.probability.unwrap(), tail.exact_probability.unwrap(), high - low);
        assert_eq!(
            tail.method == TailMethod::Counted,
            tail.probability == Some(row.deadlocked as f64 / runs as f64)
        );
    }
}

#[test]
fn a_stiff_chain_keeps_its_mean_and_says_why_it_has_no_tail() {
    let times = study(&tracks(&[1e-6, 1000.0]), 0, &[2000.0], 1000, None);
    assert!(times.rows[0].exact_mean_min.is_some() && times.rows[0].tail[0].exact_probability.is_none());
    assert!(warns(&times, "too long for this chain, in which \"down@t0: run\""));
    let milder = study(&tracks(&[0.01, 1000.0]), 0, &[2000.0], 1000, None);
    assert_close(milder.rows[0].tail[0].exact_probability.unwrap(), (-2f64).exp() / (1.0 - 1e-5), 1e-9);
}

#[test]
fn times_that_are_not_exponential_are_counted_and_no_hit_gives_a_bound() {
    let mut line = tracks(&[0.1, 0.2, 57.7]);
    line.distribution = Family::Fixed.into();
    let tails = study(&line, 0, &[57.9, 58.0], 100, Some(1)).rows.remove(0).tail;
    assert_eq!([tails[0].probability, tails[1].probability], [Some(1.0), Some(0.0)]);
    assert_close(tails[1].interval.unwrap()[1], 1.0 - 0.025f64.powf(0.01), 1e-9);
}

/// In an M/M/1 queue a journey is exponential, at the rate of service less that of arrival.
#[test]
fn the_share_of_long_journeys_in_a_queue_is_covered_whether_they_are_common_or_rare() {
    let line = one_track(Family::Exponential, &[Demand::Poisson(minutes(20.0))]);
    let (mut study, mut covered) = (Limits::default(), [0; 4]);
    (study.limits, study.exceed) = (vec![1], [5.0, 60.0, 140.0, 200.0].map(minutes).into());
    (study.duration, study.keeps_duration, study.warm_up) = (minutes(20_000.0), true, Some(minutes(1000.0)));
    for seed in 0..50 {
        (study.runs.seed, study.runs.count) = (seed, Some(20));
        for (tail, covered) in
            study.run(std::slice::from_ref(&line)).unwrap().results[0].tail.iter().zip(&mut covered)
        {
            let [low, high] = tail.interval.unwrap();
            assert!(low < high && high - low < 0.05);
            *covered += u32::from((low..=high).contains(&(-tail.over_min / 20.0).exp()));
        }
    }
    assert!(covered.iter().all(|covered| *covered >= 43), "{covered:?}");
    let overloaded = one_track(Family::Exponential, &[Demand::Poisson(minutes(5.0))]);
    assert_eq!(study.run(&[overloaded]).unwrap().results[0].tail[0].probability, None);
}
