//! Tests that need the inside of a railway's net, on seeded random layouts.

mod constraints;
mod detailed;
mod dispatch;
mod forecast;
mod movement;
mod planned;
mod supervisors;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::analysis::Graph;
use crate::model::{Purpose, RailNet};
use crate::net::Time;
use crate::rail::{Kind, MOST_TRAINS, Move, Scenario, Section, Service};
use crate::sim::{End, Firing, Simulator};

/// Runs a timetable to its end, and returns each move with its time.
fn run_day(scenario: &Scenario) -> (RailNet, Vec<(Move, f64)>) {
    let as_files = || crate::format::scenario_files(&crate::rail::Layout::new(scenario).unwrap(), "day");
    let built = scenario
        .built(MOST_TRAINS, &Purpose::Traffic)
        .unwrap_or_else(|error| panic!("{error:?}: {:?}", as_files()));
    let mut moves = Vec::new();
    let mut note = |firing: Firing| {
        moves.extend(built.event(firing.transition).step().map(|step| (step, firing.time.0)))
    };
    let simulator = Simulator::new(&built.net, built.at_end_of_timetable()).unwrap();
    assert_eq!(
        simulator.runner().run(1, 0, Some(Time(1e6)), &mut note).unwrap().end,
        End::Stopped,
        "{:?}",
        as_files()
    );
    drop(simulator);
    (built, moves)
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn sections(count: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = Vec<Section>> {
    let section = |(index, shape): (usize, u32)| match shape {
        0 | 1 => Section::new(format!("s{index}"), Kind::Single, Time(5.0)),
        2 => Section::new(format!("s{index}"), Kind::Double, Time(5.0)),
        3 => Section { blocks: 4, ..Section::new(format!("s{index}"), Kind::Single, Time(5.0)) },
        _ => Section::station(format!("s{index}"), [1, 2, 2, 3, 4][shape as usize - 4], Time(1.0)),
    };
    prop::collection::vec(0..9u32, count)
        .prop_map(move |shapes| shapes.into_iter().enumerate().map(section).collect())
}

fn lines(longest: usize, highest_limit: u32) -> impl Strategy<Value = Scenario> {
    (sections(1..=longest), 1..=highest_limit)
        .prop_map(|(sections, limit)| Scenario { limit: Some(limit), ..Scenario::new("line", sections) })
}

/// A fork after s0. The branches end apart, or join again in s3, or a service turns at the fork.
fn networks(highest_limit: u32) -> impl Strategy<Value = Scenario> {
    (sections(4..=4), 0..3, 2..=highest_limit).prop_map(|(mut sections, shape, limit)| {
        sections[2].follows = Some(vec!["s0".to_owned()]);
        sections[3].follows = (shape == 1).then(|| vec!["s1".to_owned(), "s2".to_owned()]);
        let ends: &[_] = match shape {
            0 => &[("s0", "s1"), ("s1", "s0"), ("s0", "s3"), ("s3", "s0")],
            1 => &[("s0", "s3"), ("s3", "s0")],
            _ => &[("s0", "s3"), ("s3", "s2"), ("s1", "s0"), ("s2", "s0")],
        };
        let services =
            ends.iter().map(|(from, to)| Service::new(format!("{from}-{to}"), *from, *to)).collect();
        Scenario { limit: Some(limit), services, ..Scenario::new("network", sections) }
    })
}

/// The trains per stage in each reachable marking, or in each that can return to the start.
fn occupancies(scenario: &Scenario, only_recoverable: bool) -> std::collections::HashSet<Vec<u32>> {
    let built = scenario.untimed_net().unwrap();
    let graph = Graph::explore(&built.net, 2_000_000).unwrap();
    let components = graph.components();
    let numbers =
        (0..graph.len() as u32).filter(|number| !only_recoverable || components.returns_to_start(*number));
    numbers
        .map(|number| graph.markings.get(number))
        .map(|marking| built.census.trains(|place| marking[place.index()]).to_vec())
        .collect()
}

/// By brute force, with no supervisor involved.
fn recoverable(scenario: &Scenario) -> std::collections::HashSet<Vec<u32>> {
    occupancies(
        &Scenario {
            supervisor: crate::rail::Supervisor::None,
            model: crate::rail::Model::Skeleton,
            ..scenario.clone()
        },
        true,
    )
}
