//! The look-ahead dispatcher's forecast against the engine, which it has to foresee when times are fixed.

use super::run_day;
use crate::dispatch::{Forecast, WorkingTimetable};
use crate::net::Time;
use crate::plan::Order;
use crate::rail::random_day::{Features, random_day};
use crate::rail::{Closure, Dispatch, Move, Scenario, Supervisor};

#[test]
fn a_forecast_makes_the_moves_that_the_engine_makes() {
    let (mut waits, mut differing) = (0, Vec::new());
    for seed in 0..400 {
        let day = random_day(seed, Features::of_seed(seed), 8, 90.0);
        let mut scenario = Scenario { dispatch: Dispatch::GiveWay, supervisor: Supervisor::Search, ..day };
        if seed % 4 == 0 {
            scenario.closures.push(Closure::new("S0-S1", Time(30.0), Time(50.0)));
        }
        let (built, mut made) = run_day(&scenario);
        let order = Some(Order::new(&built.layout).into());
        let mut foreseen =
            Forecast::foresee(&WorkingTimetable::new(built.program.clone(), order, built.limit));
        for moves in [&mut made, &mut foreseen] {
            moves.sort_by_key(|(step, _)| (step.from, step.to));
        }
        let is_same = |(made, foreseen): (&(Move, f64), &(Move, f64))| {
            made.0 == foreseen.0 && (made.1 - foreseen.1).abs() < 1e-6
        };
        if made.len() != foreseen.len() || !made.iter().zip(&foreseen).all(is_same) {
            differing.push(seed);
        }
        let alone = built.layout.routes.keys().flat_map(|route| built.layout.unhindered(route));
        waits += alone
            .filter(|(stage, _, leaves)| {
                made.iter().any(|(step, time)| step.from == Some(*stage) && *time > leaves + 1.0)
            })
            .count();
    }
    assert!(waits > 4000, "the trains hardly meet: {waits}");
    assert_eq!(differing, [0u64; 0]);
}
