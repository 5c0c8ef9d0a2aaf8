//! How often the intervals of `compare` cover the mean journey of an M/M/1 queue, and the exact mean time on the reference line.

use railnet::net::Time;
use railnet::rail::{Demand, Kind, Scenario, Section, Service};
use railnet::study::Limits;

use crate::{at_least, at_most, figure};

const SEEDS: u64 = 100;
const MINUTES: f64 = 10.0;

pub fn by_load() {
    for load in [0.5, 0.8, 0.9, 0.95, 0.97, 0.98] {
        let track = Section::new("track", Kind::Single, Time::minutes(MINUTES).unwrap());
        let mut line = Scenario::new("queue", vec![track]);
        (line.entry, line.services) = (Time::ZERO, vec![Service::new("down", "track", "track")]);
        line.services[0].demand = Demand::Poisson(Time::minutes(MINUTES / load).unwrap());
        let mut study = Limits::default();
        study.limits = vec![1];
        let (mut unwarned, mut covered, mut hours) = (0.0, 0.0, 0.0);
        for seed in 0..SEEDS {
            study.runs.seed = seed;
            let comparison = study.run(std::slice::from_ref(&line)).unwrap();
            hours += comparison.duration.as_hours() / SEEDS as f64;
            if comparison.warnings.is_empty() {
                let journey = comparison.results[0].all.journey_min.unwrap();
                unwarned += 1.0;
                covered += f64::from((journey.mean - MINUTES / (1.0 - load)).abs() <= journey.ci95.unwrap());
            }
        }
        at_least(
            &format!("load {load}: intervals without a warning that cover"),
            100.0 * covered / unwarned,
            "%",
            90.0,
        );
        let warned = 100.0 * (1.0 - unwarned / SEEDS as f64);
        at_most("  studies with a warning", warned, "%", if load <= 0.9 { 0.0 } else { 100.0 });
        figure("  mean measured time", hours, "h");
    }
}

pub fn by_supervisor() {
    for (supervisor, limit) in [
        ("maximal", 5),
        ("maximal", 7),
        ("siphon", 5),
        ("banker", 6),
        ("banker", 7),
        ("banker", 8),
        ("banker", 9),
    ] {
        let (mut line, mut study) = (railnet::format::reference_line(), Limits::default());
        line.set("supervisor", supervisor).unwrap();
        (study.limits, study.exact) = (vec![limit], true);
        let (mut covered, mut hours) = (0.0, 0.0);
        for seed in 0..SEEDS {
            study.runs.seed = seed;
            let comparison = study.run(std::slice::from_ref(&line)).unwrap();
            let all = &comparison.results[0].all;
            let (mean, exact) = (all.mean_min.unwrap(), all.exact_mean_min.unwrap());
            covered += f64::from((mean.mean - exact).abs() <= mean.ci95.unwrap());
            hours += comparison.duration.as_hours() / SEEDS as f64;
        }
        at_least(
            &format!("{supervisor} at B = {limit}: intervals that cover"),
            100.0 * covered / SEEDS as f64,
            "%",
            90.0,
        );
        figure("  mean measured time", hours, "h");
    }
}
