//! The library against closed forms, published figures and its own plain path.

mod control;
mod coverage;
mod engine;
mod exact;
mod model;
mod queues;
mod requests;
mod studies;
mod tails;
mod traffic;
mod verdicts;

use railnet::net::{Family, Time};
use railnet::rail::{Demand, Kind, Scenario, Section, Service};
use railnet::stats::Estimate;

fn minutes(minutes: f64) -> Time {
    Time::minutes(minutes).unwrap()
}

/// The mean and its standard error.
fn summary(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let (count, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt())
}

/// Within four standard errors, which must themselves be small enough to mean something.
#[track_caller]
fn assert_agrees((mean, error): (f64, f64), expected: f64) {
    assert!(error < 0.03 * expected.abs(), "{mean} ± {error} is too vague to test {expected}");
    assert!((mean - expected).abs() <= 4.0 * error, "{mean} ± {error} is not {expected}");
}

#[track_caller]
fn assert_estimates(estimate: Estimate, expected: f64) {
    assert_agrees((estimate.mean, estimate.ci95.unwrap() / 1.96), expected);
}

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected}");
}

fn service(name: &str, (from, to): (&str, &str), demand: Demand) -> Service {
    let mut service = Service::new(name, from, to);
    service.demand = demand;
    service
}

/// One track that takes 10 minutes, entered in no time.
fn one_track(family: Family, demands: &[Demand]) -> Scenario {
    let mut line = Scenario::new("one track", vec![Section::new("track", Kind::Single, minutes(10.0))]);
    (line.entry, line.distribution) = (Time::ZERO, family.into());
    line.services = demands
        .iter()
        .enumerate()
        .map(|(index, demand)| service(&format!("s{index}"), ("track", "track"), demand.clone()))
        .collect();
    line
}

fn warns(comparison: &railnet::study::Comparison, words: &str) -> bool {
    comparison.warnings.iter().any(|warning| warning.to_string().contains(words))
}

/// Each is a requirement of the project, and has to be in real use.
#[test]
fn the_required_dependencies_are_declared_and_used() {
    fn sources(folder: &std::path::Path) -> String {
        let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        paths
            .map(|path| if path.is_dir() { sources(&path) } else { std::fs::read_to_string(path).unwrap() })
            .collect()
    }
    let manifest: toml::Table = include_str!("../../Cargo.toml").parse().unwrap();
    let sources = sources(&std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    for name in ["rand", "rand_distr", "priority-queue", "serde", "csv", "indicatif"] {
        let declared = manifest["dependencies"].get(name);
        assert!(
            declared.is_some_and(|declared| declared.get("optional").is_none()),
            "{name} is not declared"
        );
        assert!(sources.contains(&format!(" {}::", name.replace('-', "_"))), "{name} is not used");
    }
}
