//! The look-ahead dispatcher's forecast against the engine, which it has to foresee when times are fixed.

use super::run_day;
use crate::dispatch::{Forecast, WorkingTimetable};
use crate::plan::Order;
use crate::rail::random_day::busy_railway;
use crate::rail::{Dispatch, Move, Scenario, Supervisor};

#[test]
fn a_forecast_makes_the_moves_that_the_engine_makes() {
    let (mut waits, mut differing) = (0, Vec::new());
    for seed in 0..400 {
        let day = busy_railway(seed, 8).without_chance();
        let scenario = Scenario { dispatch: Dispatch::GiveWay, supervisor: Supervisor::Search, ..day };
        let (built, mut made) = run_day(&scenario);
        let order = Some(Order::new(&built.layout, built.limit).into());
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
