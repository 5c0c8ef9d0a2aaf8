//! The search against enumeration, on seeded random layouts.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::Recoverable;
use super::occupancy::Occupancy;
use super::safe_sequence::Located;
use super::search::SequenceSearch;
use crate::net::Time;
use crate::rail::{Kind, Layout, Map, Move, Scenario, Section, Service};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Shape {
    Line,
    Tree,
    Fork,
    LongTrains,
    Reversals,
}

fn random_layout(shape: Shape, rng: &mut Xoshiro256PlusPlus) -> Layout {
    loop {
        let count = rng.random_range(5..=8);
        let mut sections = Vec::new();
        for index in 0..count {
            let name = format!("s{index}");
            sections.push(match rng.random_range(0..10) {
                0 if index % 2 == 1 => Section::new(name, Kind::Double, Time(5.0)),
                ..8 if index % 2 == 1 => Section::new(name, Kind::Single, Time(5.0)),
                _ => Section::station(name, [1, 2, 2, 2, 3][rng.random_range(0..5)], Time(1.0)),
            });
        }
        let fork = rng.random_range(0..count - 3);
        if matches!(shape, Shape::Tree | Shape::Fork) || shape != Shape::Line && rng.random_bool(0.3) {
            sections[fork + 2].follows = Some(vec![format!("s{fork}")]);
        }
        if shape == Shape::Fork {
            sections[fork + 3].follows = Some(vec![format!("s{}", fork + 1), format!("s{}", fork + 2)]);
        }
        for station in sections.iter_mut().filter(|section| section.is_station()) {
            station.loop_length = rng.random_bool(0.6).then_some(400.0);
        }
        let mut scenario = Scenario::new("random", sections);
        let last = format!("s{}", count - 1);
        scenario.services = vec![Service::new("down", "s0", &last), Service::new("up", &last, "s0")];
        for index in 0..2 {
            let [from, to, turn] = [(); 3].map(|()| format!("s{}", rng.random_range(0..count)));
            let turn_at = (shape == Shape::Reversals).then_some(turn);
            scenario.services.push(Service { turn_at, ..Service::new(format!("local {index}"), from, to) });
        }
        for service in &mut scenario.services {
            let may_be_long = shape == Shape::LongTrains || shape == Shape::Reversals && count % 2 == 0;
            service.length = (may_be_long && rng.random_bool(0.5)).then_some(700.0);
        }
        if let Ok(layout) = Layout::new(&scenario)
            && Recoverable::is_in_reach(&layout, LIMIT, &[LIMIT; 4], 400_000.0)
        {
            return layout;
        }
    }
}

fn random_occupancy(map: &Map, trains: u32, rng: &mut Xoshiro256PlusPlus) -> Vec<u32> {
    let (mut counts, mut free) = (vec![0; map.stands.len()], map.capacities.clone());
    for _ in 0..trains {
        let stage = rng.random_range(0..counts.len());
        let resources = || map.takes(Move { from: None, to: Some(stage.into()) });
        if resources().all(|resource| free[resource] > 0) {
            counts[stage] += 1;
            for resource in resources() {
                free[resource] -= 1;
            }
        }
    }
    counts
}

const SHAPES: [Shape; 5] = [Shape::Line, Shape::Tree, Shape::Fork, Shape::LongTrains, Shape::Reversals];
const LIMIT: u32 = 6;

#[test]
fn the_search_accepts_no_unrecoverable_occupancy_and_nearly_all_others() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for shape in SHAPES {
        let (mut safe, mut refused, mut unsafe_ones) = (0, 0, 0);
        for _ in 0..40 {
            let layout = random_layout(shape, &mut rng);
            let (map, exact) = (layout.map.clone(), Recoverable::new(&layout, LIMIT, &[LIMIT; 4]).unwrap());
            let (mut search, mut exhaustive) =
                (SequenceSearch::new(&map, None), super::Exhaustive::new(&map));
            for _ in 0..1000 {
                let counts = random_occupancy(&map, LIMIT, &mut rng);
                let (is_safe, is_accepted) =
                    (exact.contains(&counts), search.start_from(Occupancy::new(&map, &counts)));
                assert!(is_safe || !is_accepted, "{counts:?} on {:?}", layout.scenario);
                assert_eq!(
                    exhaustive.is_recoverable(&mut Occupancy::new(&map, &counts)),
                    is_safe,
                    "{counts:?}"
                );
                safe += u32::from(is_safe);
                unsafe_ones += u32::from(!is_safe);
                refused += u32::from(is_safe && !is_accepted);
            }
        }
        println!("{shape:?}: {refused} of {safe} safe occupancies refused, beside {unsafe_ones} unsafe ones");
        assert!(
            unsafe_ones > 1000 && f64::from(refused) < 0.02 * f64::from(safe),
            "{shape:?}: {refused} of {safe}"
        );
    }
}

/// A random walk asks for every move that there is room for, and takes one of those allowed.
#[test]
fn with_its_plan_the_search_stays_safe_and_always_allows_a_move() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    for shape in SHAPES {
        let (mut safe, mut refused) = (0, 0);
        for _ in 0..30 {
            let layout = random_layout(shape, &mut rng);
            let (map, exact) = (layout.map.clone(), Recoverable::new(&layout, LIMIT, &[LIMIT; 4]).unwrap());
            let (mut search, mut counts) = (SequenceSearch::new(&map, None), vec![0u32; map.stands.len()]);
            search.start_from(Occupancy::new(&map, &counts));
            let shifted = |counts: &[u32], step: Move| -> Vec<u32> {
                let stages = map.stands.keys().map(Some).zip(counts);
                stages
                    .map(|(stage, count)| count + u32::from(stage == step.to) - u32::from(stage == step.from))
                    .collect()
            };
            for _ in 0..1000 {
                let occupancy = search.occupancy();
                let mut moves = Vec::new();
                for &from in &occupancy.trains {
                    moves.extend(map.moves_from(from));
                }
                if occupancy.trains.len() < LIMIT as usize {
                    moves.extend(
                        layout
                            .routes
                            .iter()
                            .flat_map(|route| route.starts.iter())
                            .map(|start| Move { from: None, to: Some(start) }),
                    );
                }
                moves.retain(|&step| {
                    if !occupancy.has_room_for(&map, step) {
                        return false;
                    }
                    let (is_safe, is_allowed) =
                        (exact.contains(&shifted(&counts, step)), search.judge(step).is_ok());
                    assert!(is_safe || !is_allowed, "{step:?} from {counts:?} on {:?}", layout.scenario);
                    safe += u32::from(is_safe);
                    refused += u32::from(is_safe && !is_allowed);
                    is_allowed
                });
                assert!(
                    occupancy.trains.is_empty() || moves.iter().any(|step| step.from.is_some()),
                    "stuck in {counts:?}"
                );
                assert_eq!(search.occupancy().trains, occupancy.trains, "asking must change no later answer");
                let step = moves[rng.random_range(0..moves.len())];
                search.make_move(Located::new(&map, step));
                counts = shifted(&counts, step);
            }
        }
        println!("{shape:?}: {refused} of {safe} safe moves refused");
        assert!(f64::from(refused) < 0.02 * f64::from(safe), "{shape:?}: {refused} of {safe}");
    }
}
