//! The exact solver at rates that differ by many orders, against rational arithmetic and closed forms.

use num_rational::BigRational;
use railnet::Error;
use railnet::analysis::{long_run, time_to_stop};
use railnet::net::{Net, PlaceId, Servers, Stop, Transition, TransitionId};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

#[track_caller]
fn assert_six_digits(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 5e-7 * expected, "{found:e} is not {expected:e}");
}

fn add_move(net: &mut Net, from: PlaceId, to: PlaceId, rate: f64, servers: Servers) -> TransitionId {
    let name = format!("t{}", net.transitions().len());
    net.add_transition(Transition::exponential(name, rate, servers).input(from, 1).output(to, 1)).unwrap()
}

fn rational(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap()
}

/// Gauss-Jordan elimination. The last column is the right-hand side.
fn solve_exactly(mut rows: Vec<Vec<BigRational>>) -> Vec<BigRational> {
    let size = rows.len();
    for column in 0..size {
        let nonzero = (column..size).find(|row| rows[*row][column] != rational(0.0)).unwrap();
        rows.swap(column, nonzero);
        let pivot: Vec<BigRational> =
            rows[column].iter().map(|entry| entry / &rows[column][column]).collect();
        for row in &mut rows {
            let factor = row[column].clone();
            for (entry, above) in row.iter_mut().zip(&pivot).skip(column) {
                *entry -= &factor * above;
            }
        }
        rows[column] = pivot;
    }
    rows.into_iter().map(|row| row[size].clone()).collect()
}

/// One token on a ring of places with random chords, at rates from 1e-9 to 1e6.
struct RandomChain {
    net: Net,
    states: usize,
    moves: Vec<(usize, usize, f64)>,
}

impl RandomChain {
    fn new(seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let states = random.random_range(2..=9);
        let mut net = Net::new("random");
        let places: Vec<PlaceId> =
            (0..states).map(|state| net.add_place(format!("p{state}"), u32::from(state == 0))).collect();
        let mut ends: Vec<(usize, usize)> = (0..states).map(|state| (state, (state + 1) % states)).collect();
        for _ in 0..random.random_range(0..2 * states) {
            ends.push((random.random_range(0..states), random.random_range(0..states)));
        }
        let mut moves = Vec::new();
        for (from, to) in ends {
            let rate = 10f64.powf(random.random_range(-9.0..6.0));
            add_move(&mut net, places[from], places[to], rate, Servers::Single);
            moves.push((from, to, rate));
        }
        Self { net, states, moves }
    }

    fn zeros(&self) -> Vec<Vec<BigRational>> {
        vec![vec![rational(0.0); self.states + 1]; self.states]
    }
}

#[track_caller]
fn assert_twelve_digits(found: f64, expected: &BigRational, seed: u64) {
    let ratio = rational(found) / expected;
    assert!(rational(1.0 - 1e-12) < ratio && ratio < rational(1.0 + 1e-12), "seed {seed}: {found:e}");
}

#[test]
fn long_runs_of_random_stiff_chains_agree_with_rational_arithmetic() {
    for seed in 0..150 {
        let chain = RandomChain::new(seed);
        let mut rows = chain.zeros();
        for &(from, to, rate) in &chain.moves {
            rows[to][from] += rational(rate);
            rows[from][from] -= rational(rate);
        }
        rows[0].fill(rational(1.0));
        let (expected, found) = (solve_exactly(rows), long_run(&chain.net).unwrap());
        for (tokens, share) in found.tokens.iter().zip(&expected) {
            assert_twelve_digits(*tokens, share, seed);
        }
        for (throughput, (from, _, rate)) in found.throughput.iter().zip(&chain.moves) {
            assert_twelve_digits(*throughput, &(&expected[*from] * rational(*rate)), seed);
        }
    }
}

#[test]
fn times_to_stop_of_random_stiff_chains_agree_with_rational_arithmetic() {
    for seed in 0..150 {
        let chain = RandomChain::new(seed);
        let last = chain.states - 1;
        let mut rows = chain.zeros();
        for (index, &(from, to, rate)) in chain.moves.iter().enumerate() {
            rows[from][chain.states] = rational(1.0);
            rows[from][from] += rational(rate);
            if index != last {
                rows[from][to] -= rational(rate);
            }
        }
        let stop = Stop::Firing(vec![chain.net.transitions().nth(last).unwrap()]);
        let found = time_to_stop(&chain.net, &stop).unwrap().as_minutes();
        assert_twelve_digits(found, &solve_exactly(rows)[0], seed);
    }
}

/// A queue with this much room, and its rates of arrival and service.
type Queue = (u32, f64, f64);

fn independent(queues: &[Queue]) -> Net {
    let mut net = Net::new("queues");
    for (index, &(room, arrival, service)) in queues.iter().enumerate() {
        let (free, busy) =
            (net.add_place(format!("free{index}"), room), net.add_place(format!("busy{index}"), 0));
        add_move(&mut net, free, busy, arrival, Servers::Single);
        add_move(&mut net, busy, free, service, Servers::Single);
    }
    net
}

/// Each queue has a truncated geometric length, whatever the others do.
fn check_product_form(queues: &[Queue]) -> railnet::Result<()> {
    let solved = long_run(&independent(queues))?;
    for (index, &(room, arrival, service)) in queues.iter().enumerate() {
        let likeliest = if arrival > service { room as i32 } else { 0 };
        let weight = |length: u32| (arrival / service).powi(length as i32 - likeliest);
        let total: f64 = (0..=room).map(weight).sum();
        let mean = |of: &dyn Fn(u32) -> u32| {
            (0..=room).map(|length| f64::from(of(length)) * weight(length)).sum::<f64>() / total
        };
        assert_six_digits(solved.tokens[2 * index], mean(&|length| room - length));
        assert_six_digits(solved.tokens[2 * index + 1], mean(&|length| length));
        assert_six_digits(solved.throughput[2 * index + 1], service * mean(&|length| length.min(1)));
    }
    Ok(())
}

#[test]
fn a_rare_failure_beside_fast_work() {
    check_product_form(&[(10, 1e3, 1e3), (10, 1e3, 1e3), (1, 1e-9, 3e-9)]).unwrap();
}

#[test]
fn a_queue_whose_probabilities_no_float_can_hold() {
    check_product_form(&[(20_000, 1e6, 1e-9)]).unwrap();
    check_product_form(&[(2000, 1.0, 3.0), (3, 2e-9, 1e-9)]).unwrap();
}

const FAST: [Queue; 5] = [(5, 1e6, 7e5), (5, 3e5, 9e5), (5, 5e5, 5e5), (5, 2e5, 1e5), (5, 8e5, 1e6)];

#[test]
fn a_large_chain_with_slow_parts() {
    check_product_form(&[&FAST[..], &[(1, 1e-9, 3e-9), (2, 2e-4, 1e-3)]].concat()).unwrap();
}

#[test]
fn a_large_chain_with_very_rare_states() {
    check_product_form(&[&FAST[..4], &[(6, 1e-9, 1e6), (5, 1e6, 1e-3)]].concat()).unwrap();
}

#[test]
fn a_large_chain_with_one_fast_part() {
    check_product_form(&[
        (1, 1e6, 2e6),
        (6, 1.0, 2.0),
        (6, 0.3, 0.2),
        (6, 1.0, 1.0),
        (6, 0.5, 0.7),
        (6, 2.0, 1.5),
    ])
    .unwrap();
}

#[test]
fn large_random_product_forms_are_right_or_refused() {
    let mut solved = 0;
    for seed in 0..4 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut rate = || 10f64.powf(random.random_range(-9.0..6.0));
        let queues: Vec<Queue> = (0..6).map(|_| (4, rate(), rate())).collect();
        solved += usize::from(check_product_form(&queues).is_ok());
    }
    assert!(solved >= 3, "{solved}");
}

#[test]
fn a_large_chain_takes_long_to_stop() {
    // The first passage of a queue from n to n + 1 takes (1 + service * the one before) / arrival.
    for (room, arrival, service) in [(1, 1e-9, 1.0), (3, 1e-9, 1e6), (6, 2.0, 1e3)] {
        let mut net = independent(&[&[(room, arrival, service)], &FAST[..]].concat());
        let (mut step, mut expected) = (0.0, 0.0);
        for _ in 0..room {
            step = (1.0 + service * step) / arrival;
            expected += step;
        }
        let busy = net.find_place("busy0").unwrap();
        let full = net.add_transition(Transition::immediate("full", 1, 1.0).input(busy, room)).unwrap();
        assert_six_digits(time_to_stop(&net, &Stop::Firing(vec![full])).unwrap().as_minutes(), expected);
    }
}

#[test]
fn a_large_chain_with_two_wells_and_no_rare_move() {
    // A walk that drifts to the nearer end. By symmetry, each end has the same share.
    const STEPS: usize = 25;
    let mut net = independent(&[(4, 1.0, 2.0), (4, 2.0, 1.0), (4, 1.0, 1.0), (4, 3.0, 2.0)]);
    let places: Vec<PlaceId> =
        (0..=STEPS).map(|step| net.add_place(format!("at{step}"), u32::from(step == 0))).collect();
    for step in 0..STEPS {
        let (up, down) = if step < STEPS / 2 {
            (0.1, 5.0)
        } else if step > STEPS / 2 {
            (5.0, 0.1)
        } else {
            (1.0, 1.0)
        };
        add_move(&mut net, places[step], places[step + 1], up, Servers::Single);
        add_move(&mut net, places[step + 1], places[step], down, Servers::Single);
    }
    let solved = long_run(&net).unwrap();
    assert_six_digits(solved.tokens[places[0].index()], 0.49);
    assert_six_digits(solved.tokens[places[STEPS].index()], 0.49);
}

#[test]
fn rare_ways_to_settle_count_by_their_probability() {
    let mut net = independent(&[(10, 1e6, 1e6), (10, 1e6, 5e5)]);
    let [start, left, right] =
        [("start", 1), ("left", 0), ("right", 0)].map(|(name, tokens)| net.add_place(name, tokens));
    add_move(&mut net, start, left, 1e-9, Servers::Single);
    add_move(&mut net, start, right, 3e-9, Servers::Single);
    assert_six_digits(long_run(&net).unwrap().tokens[left.index()], 0.25);
}

#[test]
fn where_six_digits_cannot_be_vouched_for_there_is_no_value() {
    let mut queues = vec![(1, 1e-15, 3e-15); 13];
    queues.extend([(1, 1e12, 2e12), (1, 3e12, 1e12)]);
    let Err(Error::TooLarge(message)) = long_run(&independent(&queues)) else { panic!("a value was given") };
    assert!(message.contains("six digits"), "{message}");
    assert!(long_run(&independent(&[(2, 1e-200, 1e200)])).unwrap_err().to_string().contains("too extreme"));
}
