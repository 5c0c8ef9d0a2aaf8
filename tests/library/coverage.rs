//! How often the intervals of `compare` hold the true long-run values.

use railnet::format::reference_line;
use railnet::net::Time;
use railnet::rail::Scenario;
use railnet::study::{Comparison, Limits};

const SEEDS: u64 = 40;

fn line(settings: &[(&str, &str)]) -> Scenario {
    let mut line = reference_line();
    settings.iter().for_each(|(key, value)| line.set(key, value).unwrap());
    line
}

fn compare(line: &Scenario, limit: u32, change: impl FnOnce(&mut Limits)) -> Comparison {
    let mut study = Limits::default();
    (study.limits, study.runs.count) = (vec![limit], Some(10));
    change(&mut study);
    study.run(std::slice::from_ref(line)).unwrap()
}

fn may_miss(comparison: &Comparison) -> bool {
    comparison.warnings.iter().any(|warning| warning.to_string().contains("the intervals may miss"))
}

/// Trains an hour and the mean time.
fn exact(line: &Scenario, limit: u32) -> [f64; 2] {
    let all = &compare(line, limit, |study| (study.exact, study.runs.count) = (true, Some(1))).results[0].all;
    [all.exact_trains_per_hour.unwrap(), all.exact_mean_min.unwrap()]
}

/// Of 40 intervals 38 should cover, with a standard error of 1.4. This allows four of those.
#[track_caller]
fn assert_covers(line: &Scenario, limit: u32, truth: [f64; 2], hours: Option<f64>) {
    let (mut covered, mut warned) = ([0; 2], 0);
    for seed in 0..SEEDS {
        let comparison = compare(line, limit, |study| {
            study.runs.seed = seed;
            study.duration = hours.map_or(study.duration, |hours| Time::hours(hours).unwrap());
        });
        let all = &comparison.results[0].all;
        for ((count, estimate), truth) in
            covered.iter_mut().zip([all.trains_per_hour, all.mean_min.unwrap()]).zip(truth)
        {
            *count += u32::from((estimate.mean - truth).abs() <= estimate.ci95.unwrap());
        }
        warned += u32::from(may_miss(&comparison));
    }
    assert!(covered.iter().all(|count| *count >= 33) && warned <= 4, "{covered:?} cover, and {warned} warn");
}

#[test]
fn intervals_cover_the_exact_values_under_each_supervisor_and_the_optimal_dispatcher() {
    for (setting, limit, hours) in [
        (("supervisor", "maximal"), 5, Some(200.0)),
        (("supervisor", "siphon"), 4, Some(200.0)),
        (("supervisor", "none"), 2, Some(200.0)),
        (("dispatch", "optimal"), 3, Some(200.0)),
        (("supervisor", "banker"), 7, None),
        (("supervisor", "banker"), 8, None),
    ] {
        let line = line(&[setting]);
        assert_covers(&line, limit, exact(&line, limit), hours);
    }
}

/// They have no Markov chain. But with three trains `search` refuses only what `maximal` does, and a train that is
/// alone is never held, so that journeys of 58 minutes follow one another.
#[test]
fn intervals_cover_under_the_search_and_the_dispatchers_that_go_by_the_clock() {
    assert_covers(&line(&[("supervisor", "search")]), 3, exact(&reference_line(), 3), Some(200.0));
    for dispatch in ["give-way", "look-ahead"] {
        let line = line(&[("timing", "run-then-wait"), ("dispatch", dispatch), ("entry", "0")]);
        assert_covers(&line, 1, [60.0 / 58.0, 58.0], Some(100.0));
    }
}

#[test]
fn runs_that_are_too_short_for_the_spells_of_one_direction_say_that_they_may_miss() {
    let hours = |hours: f64| Time::hours(hours).unwrap();
    let with_lengths = |supervisor: &str, limit: u32, seed: u64, (warm_up, duration): (f64, f64)| {
        compare(&line(&[("supervisor", supervisor)]), limit, |study| {
            (study.warm_up, study.duration, study.keeps_duration) =
                (Some(hours(warm_up)), hours(duration), true);
            (study.runs.count, study.runs.seed) = (Some(40), seed);
        })
    };
    for seed in 0..3 {
        assert!(may_miss(&with_lengths("banker", 7, seed, (30.0, 1000.0))));
        assert!(may_miss(&with_lengths("banker", 8, seed, (30.0, 1000.0))));
        assert!(!may_miss(&with_lengths("maximal", 8, seed, (30.0, 1000.0))));
        assert!(!may_miss(&with_lengths("banker", 8, seed, (4000.0, 12_000.0))));
    }
}
