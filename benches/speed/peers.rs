//! rebop on our nets, written as mass-action reactions. Each function returns firings a second.

use std::hint::black_box;
use std::time::Instant;

use railnet::net::Net;
use rebop::gillespie::{Gillespie, Rate};

use crate::rebop_macro::Macro;

fn initial(net: &Net) -> Vec<isize> {
    net.initial_marking().into_iter().map(|tokens| tokens as isize).collect()
}

fn reactions(net: &Net, is_sparse: bool) -> Gillespie {
    let mut system = Gillespie::new_with_seed(initial(net), is_sparse, 1);
    let one_each = vec![1; net.places().len()];
    for transition in net.transitions().map(|id| net.transition(id)) {
        let (mut reactants, mut changes) = (vec![0; one_each.len()], vec![0; one_each.len()]);
        for &(place, weight) in transition.inputs() {
            (reactants[place.index()], changes[place.index()]) = (weight, -(weight as isize));
        }
        for &(place, weight) in transition.outputs() {
            changes[place.index()] += weight as isize;
        }
        system.add_reaction(
            Rate::lma(transition.rate(&one_each).expect("it is exponential"), reactants),
            changes,
        );
    }
    system
}

pub fn per_second(firings: usize, work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    firings as f64 / start.elapsed().as_secs_f64()
}

pub fn long_run(net: &Net, is_sparse: bool, firings: usize) -> f64 {
    let mut system = reactions(net, is_sparse);
    per_second(firings, || system.advance_n_reactions(firings))
}

/// Each run goes on until all trains have left, which takes `firings_per_run`.
pub fn traversal(net: &Net, is_sparse: bool, runs: usize, firings_per_run: usize) -> f64 {
    let (mut system, start) = (reactions(net, is_sparse), initial(net));
    per_second(runs * firings_per_run, || {
        for _ in 0..runs {
            system.set_species(&start);
            system.set_time(0.0);
            system.advance_until(black_box(f64::MAX));
        }
    })
}

pub fn traversal_by_macro(net: &Net, runs: usize, firings_per_run: usize) -> f64 {
    let (mut system, mut twin, start) = (Macro::new(1), reactions(net, true), initial(net));
    system.restart(&start);
    for minutes in (1..60).map(|step| f64::from(step) * 5.0) {
        system.advance_until(minutes);
        twin.advance_until(minutes);
        assert!(
            system.marking().into_iter().eq((0..start.len()).map(|place| twin.get_species(place))),
            "the macro is not this net"
        );
    }
    per_second(runs * firings_per_run, || {
        for _ in 0..runs {
            system.restart(black_box(&start));
            system.advance_until(f64::MAX);
            black_box(&system);
        }
    })
}
