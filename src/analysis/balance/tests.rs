//! Iteration against elimination, which `tests/library/exact.rs` holds to rational arithmetic.

use rand::{RngExt, SeedableRng};

use super::*;

/// A ring with random chords, whose weights span this many orders.
fn random_flows(seed: u64, orders: f64) -> Flows {
    let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(seed);
    let states: u32 = random.random_range(5..120);
    let mut flows = Flows::with_capacity(0);
    for state in 0..states {
        let targets = [(state + 1) % states, random.random_range(0..states), random.random_range(0..states)];
        let weighted =
            targets.map(|target| (target, Wide::from(10f64.powf(random.random_range(-orders..0.0)))));
        flows.add_state(&mut weighted.to_vec());
    }
    flows
}

#[test]
fn the_bound_of_an_iteration_holds_at_any_regeneration_states() {
    let mut vouched_for = 0;
    for seed in 0..300 {
        let flows = random_flows(seed, [2.0, 15.0, 40.0][seed as usize % 3]);
        let exact = Elimination::plan(&flows).unwrap().solve(&flows);
        for chosen in [&[0][..], &[0, 2, 4]] {
            let Some(found) = regeneration::solve(&flows, chosen, &mut Budget(MOST_ITERATION)) else {
                continue;
            };
            let ratio = |state: usize| found.values[state] / exact.values[state];
            for state in 0..flows.len() {
                let error = ((ratio(state) / ratio(0)).to_f64() - 1.0).abs();
                assert!(error <= 2.0 * (found.error + exact.error), "seed {seed}: {error} > {}", found.error);
            }
            vouched_for += usize::from(found.error <= MOST_ERROR);
        }
    }
    assert!(vouched_for >= 400, "{vouched_for}");
}

#[test]
fn an_iteration_that_is_cut_short_gives_no_value() {
    assert!(regeneration::solve(&random_flows(1, 2.0), &[0], &mut Budget(1)).is_none());
}
