//! Dispatchers do no harm, on seeded random days.

use super::run_day;
use crate::model::{Purpose, RailNet};
use crate::net::{Family, Time};
use crate::plan::problems;
use crate::rail::random_day::{Features, random_day};
use crate::rail::{Dispatch, Layout, MOST_TRAINS, Move, Scenario, StageId, Supervisor, Timetable, Train};
use crate::sim::Simulator;

const DISPATCHERS: [Dispatch; 3] = [Dispatch::PlannedOrder, Dispatch::GiveWay, Dispatch::LookAhead];

/// A day as it ran with slower trains and late starts, written down as the timetable of the trains as they are.
fn legal_day(seed: u64, trains: usize) -> Scenario {
    let day = random_day(seed, Features::of_seed(seed), trains, 100.0);
    let mut slower = day.trains().to_vec();
    for (number, call) in (seed..).zip(slower.iter_mut().flat_map(|train| &mut train.calls)) {
        call.run = call.run.map(|run| run.scaled(1.0 + 0.1 * (number % 4) as f64));
    }
    let timetable = Some(Timetable::of(slower));
    let (built, moves) =
        run_day(&Scenario { timetable, late_share: 0.5, late_mean: Time(10.0), ..day.clone() });
    let mut trains = day.trains().to_vec();
    for (step, time) in moves {
        for (stage, is_arrival) in [(step.to, true), (step.from, false)] {
            let Some((stage, row)) =
                stage.map(|stage| &built.layout.stages[stage]).and_then(|stage| Some((stage, stage.call?)))
            else {
                continue;
            };
            let call = &mut trains[stage.route.index()].calls[row];
            *if is_arrival { &mut call.arrival } else { &mut call.departure } = Time(time);
        }
    }
    Scenario { timetable: Some(Timetable::of(trains)), ..day }
}

fn longest_delay(built: &RailNet, moves: &[(Move, f64)]) -> f64 {
    let call = |stage: Option<StageId>| built.layout.call_at(stage?);
    let late = |&(step, time): &(Move, f64)| {
        let planned = call(step.from)
            .map(|call| call.departure)
            .or(call(step.to).filter(|_| step.from.is_some()).map(|call| call.arrival));
        planned.map_or(0.0, |planned| time - planned.0)
    };
    moves.iter().map(late).fold(0.0, f64::max)
}

#[test]
fn a_legal_day_passes_its_check_and_runs_with_no_delay() {
    let (mut harmed_by_first_come, mut failures) = (0, Vec::new());
    for seed in 0..300 {
        let day = legal_day(seed, 12);
        let found = problems(&Layout::new(&day).unwrap());
        assert!(found.is_empty(), "seed {seed}: {found:?}");
        let (built, moves) = run_day(&day);
        harmed_by_first_come += u32::from(longest_delay(&built, &moves) > 0.1);
        for (dispatch, supervisor) in DISPATCHERS
            .into_iter()
            .flat_map(|dispatch| [(dispatch, Supervisor::Maximal), (dispatch, Supervisor::Search)])
        {
            let (built, moves) = run_day(&Scenario { dispatch, supervisor, ..day.clone() });
            failures.extend((longest_delay(&built, &moves) > 1e-4).then_some((seed, dispatch, supervisor)));
        }
    }
    assert!(failures.is_empty(), "{failures:?}");
    assert!(harmed_by_first_come > 100, "the days are too easy: {harmed_by_first_come}");
}

#[test]
fn planned_order_keeps_each_tracks_order_whatever_the_delays() {
    for seed in 0..100 {
        let day = Scenario { dispatch: Dispatch::PlannedOrder, ..legal_day(seed, 10) };
        let orders = |scenario: &Scenario| {
            let (built, moves) = run_day(scenario);
            let mut entries: Vec<StageId> = moves.iter().filter_map(|(step, _)| step.to).collect();
            entries.sort_by_key(|stage| built.layout.stages[*stage].resource);
            entries
        };
        let late = Scenario {
            late_share: 0.7,
            late_mean: Time(60.0),
            distribution: Family::Exponential.into(),
            ..day.clone()
        };
        assert_eq!(orders(&late), orders(&day), "seed {seed}");
    }
}

#[test]
fn no_train_is_held_for_one_that_is_not_in_its_way_or_needs_its_stock() {
    let mut holds = 0;
    for seed in 0..400 {
        let day = random_day(seed, Features { halts: true, stock: true, ..Features::of_seed(seed) }, 8, 80.0);
        let dispatch = DISPATCHERS[1 + seed as usize % 2];
        let built = Scenario { dispatch, ..day }.built(MOST_TRAINS, &Purpose::Traffic).unwrap();
        let (layout, simulator) =
            (&built.layout, Simulator::new(&built.net, built.at_end_of_timetable()).unwrap());
        let mut runner = simulator.runner();
        runner.holds();
        runner.run(1, 0, None, &mut ()).unwrap();
        for hold in runner.holds() {
            let to = built.event(hold.transition).step().and_then(|step| step.to).unwrap();
            let (own, other) = (layout.route_of(to), &layout.routes.raw[hold.reason]);
            let is_wanted = |stage: StageId| {
                other.stages.iter().any(|its| layout.stages[its].resource == layout.stages[stage].resource)
            };
            assert!(own.stages.iter().any(|stage| stage >= to && is_wanted(stage)), "seed {seed}");
            assert_ne!(other.formed_from, Some(layout.stages[to].route), "seed {seed}");
            holds += 1;
        }
    }
    assert!(holds > 200, "{holds}");
}

/// The stream's trains follow each other so closely that a track with halts is never empty.
#[test]
fn a_stream_of_opposing_trains_starves_no_train() {
    let mut starved_by_first_come = 0;
    for seed in 0..60 {
        let day = random_day(
            seed,
            Features { halts: true, separation: seed % 2 == 0, ..Features::default() },
            30,
            1.5,
        );
        let longest = |heads_down: bool| {
            let trains = day
                .trains()
                .iter()
                .filter(|train| (train.first().station < train.last().station) == heads_down);
            trains.max_by_key(|train| train.calls.len()).cloned()
        };
        let Some((mut lone, model)) = longest(true).zip(longest(false)) else { continue };
        let journey = model.last().departure.0 - model.first().arrival.0;
        lone.shift(2.0 * journey);
        let mut trains = vec![Train { priority: 0, ..lone }];
        for number in 0..60 {
            trains.push(Train { name: format!("stream {number}"), priority: 0, ..model.clone() });
            trains[number + 1].shift(13.0 * number as f64);
        }
        let delay = |dispatch| {
            let (built, moves) = run_day(&Scenario {
                dispatch,
                timetable: Some(Timetable::of(trains.clone())),
                ..day.clone()
            });
            let is_lone = |(step, _): &&(Move, f64)| {
                step.from.is_some_and(|from| built.layout.stages[from].route.index() == 0)
            };
            longest_delay(&built, &moves.iter().filter(is_lone).copied().collect::<Vec<_>>())
        };
        starved_by_first_come += u32::from(delay(Dispatch::FirstCome) > 500.0);
        for dispatch in [Dispatch::GiveWay, Dispatch::LookAhead] {
            assert!(
                delay(dispatch) < 60.0 + 3.0 * journey,
                "seed {seed}, {dispatch}: {} on {journey}",
                delay(dispatch)
            );
        }
    }
    assert!(starved_by_first_come > 5, "{starved_by_first_come}");
}

/// Searches fail so often here that the supervisor runs out of credit, and has only its plan to go by.
#[test]
fn every_train_gets_through_a_jam() {
    for seed in 0..30 {
        let day = random_day(seed, Features { halts: true, ..Features::of_seed(seed) }, 150, 20.0);
        let dispatch = [Dispatch::FirstCome, Dispatch::GiveWay][seed as usize % 2];
        let (_, moves) = run_day(&Scenario { dispatch, supervisor: Supervisor::Search, ..day });
        assert_eq!(moves.iter().filter(|(step, _)| step.to.is_none()).count(), 150, "seed {seed}");
    }
}
