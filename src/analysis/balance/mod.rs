//! Solves the balance equations of a chain, with a bound on the relative error of every value.
//!
//! A transient component gets one more state, which takes all that leaves and sends it back as it first came in. So
//! long-run measures and the time to stop both come down to the stationary vector of an irreducible chain. Errors add
//! up along the components. The methods are tried in this order:
//!
//! | method | used for | its error |
//! |---|---|---|
//! | elimination | few states, and chains that are mostly paths | a count of roundings |
//! | iteration from one regeneration state | most large chains | a checked bound |
//! | elimination | up to [`QUICK_ELIMINATION`] updates | a count of roundings |
//! | aggregation onto several regeneration states | large chains that linger in several places | a checked bound |
//! | elimination | up to [`LONGEST_ELIMINATION`] updates | a count of roundings |
//!
//! Elimination goes in approximate minimum degree order. By the Markov chain tree theorem, a relative change in one
//! state's rates moves no value by more than twice as much, so counting the roundings bounds its error. Iteration
//! rescales each state by a power of two, until rare states count as much as common ones.
//!
//! A chain is refused if it is too large to eliminate and lingers in too many places. An example is five queues of six
//! places, each with its arrivals near its service rate, at speeds spread over 15 orders (16,807 states).

mod double;
mod elimination;
mod excursion;
mod flows;
mod linear;
mod regeneration;
#[cfg(test)]
mod tests;
mod wide;

use elimination::Elimination;
pub(super) use flows::Flows;
use linear::{Budget, RESTART};
pub(super) use wide::Wide;

use crate::space::can_allocate;
use crate::words::grouped;
use crate::{Error, Result};

/// The most that one rounding changes a number by, as a share of it.
pub(super) const ROUNDING: f64 = f64::EPSILON / 2.0;
/// A larger error in one component would leave too little for the sums and ratios that follow.
const MOST_ERROR: f64 = 1e-7;

/// Up to this many states, finding a good order costs more than it saves.
const FEW_STATES: usize = 60;
/// Elimination is tried first where it may take no more than this many updates per move.
const CHEAP_ELIMINATION: usize = 50;
const QUICK_ELIMINATION: usize = 2_000_000_000;
const LONGEST_ELIMINATION: usize = 20_000_000_000;
/// The work per move, some 400 steps, after which other methods get their turn.
const QUICK_ITERATION: usize = 3000;
const MOST_ITERATION: usize = 100_000_000_000;
/// Each regeneration state costs a solution of the whole chain.
const MOST_REGENERATION_STATES: usize = 1000;
const MOST_REGENERATION_STATES_TIMES_MOVES: usize = 200_000_000;

/// Values at which as much flows into each state as out of it. Only their ratios mean anything.
pub(super) struct Balance {
    pub values: Vec<Wide>,
    /// Up to a common factor, no value is further than this share of itself from the true one.
    pub error: f64,
}

/// Tries the methods from the cheapest on. `start` is a state that the chain is expected to
/// come back to soon, if one is known.
pub(super) fn solve(flows: &Flows, start: Option<usize>) -> Result<Balance> {
    if flows.len() <= FEW_STATES {
        return Ok(Elimination::in_given_order(flows).solve(flows));
    }
    // With about two moves a state, the chain is mostly paths, which eliminate with no new moves.
    if flows.move_count() <= 2 * flows.len() + FEW_STATES
        && let Some(plan) = Elimination::plan(flows)
        && plan.work <= CHEAP_ELIMINATION * flows.move_count()
    {
        return Ok(plan.solve(flows));
    }
    let is_accurate = |balance: &Balance| balance.error <= MOST_ERROR;
    let first = start
        .or_else(|| regeneration::busiest(0..flows.len(), &regeneration::busyness(flows, 16)))
        .unwrap_or(0);
    let mut budget = Budget(MOST_ITERATION.min(QUICK_ITERATION * flows.move_count()));
    if let Some(balance) = regeneration::solve(flows, &[first], &mut budget).filter(is_accurate) {
        return Ok(balance);
    }

    let plan = Elimination::plan(flows);
    let eliminate_within =
        |work: usize| plan.as_ref().filter(|plan| plan.work <= work).map(|plan| plan.solve(flows));
    // Elimination cannot fail, so aggregation may take only about as long as it would.
    let allowed = match &plan {
        Some(plan) if plan.work <= LONGEST_ELIMINATION => 2 * plan.work,
        _ => MOST_ITERATION,
    };
    eliminate_within(QUICK_ELIMINATION)
        .or_else(|| aggregate(flows, first, Budget(allowed)))
        .or_else(|| eliminate_within(LONGEST_ELIMINATION))
        .ok_or_else(|| not_vouched_for(flows.len()))
}

/// Takes a regeneration state from every group of states that is seldom left, and then more and more of the busiest states.
fn aggregate(flows: &Flows, first: usize, mut budget: Budget) -> Option<Balance> {
    const FEW_REGENERATION_STATES: usize = 16;
    let busyness = regeneration::busyness(flows, 200);
    let most = MOST_REGENERATION_STATES.min(MOST_REGENERATION_STATES_TIMES_MOVES / flows.move_count());
    // Finer groups make each excursion easier, but there are more of them to solve.
    let mut groupings = vec![vec![first]];
    for unlikely in [1e-8, 1e-6, 1e-4, 1e-3, 1e-2] {
        let groups = regeneration::in_closed_groups(flows, &busyness, unlikely);
        if groups.len() <= FEW_REGENERATION_STATES {
            groupings.clear();
        }
        if groups.len() < most {
            groupings.push(groups);
        }
    }
    let (finest, peaks) = (groupings.last()?.clone(), regeneration::at_peaks(flows, &busyness));
    for count in [4, 32] {
        groupings.push([&finest[..], &peaks[..count.min(peaks.len())]].concat());
    }

    let mut tried = Vec::new();
    for mut chosen in groupings {
        chosen.sort_unstable();
        chosen.dedup();
        if chosen == tried {
            continue;
        }
        match regeneration::solve(flows, &chosen, &mut budget) {
            Some(balance) if balance.error <= MOST_ERROR => return Some(balance),
            _ => tried = chosen,
        }
    }
    None
}

/// Asks ahead for the graph, the equations with their factors, and the vectors of GMRES.
pub(super) fn check_memory(states: usize, moves: usize) -> Result<()> {
    const BYTES_PER_MOVE: usize = 64;
    const BYTES_PER_STATE: usize = 8 * RESTART + 300;
    if can_allocate(moves * BYTES_PER_MOVE + states * BYTES_PER_STATE) {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "there is not enough memory to solve a Markov chain of {} states; allow more, or use the simulation",
        grouped(states)
    )))
}

pub(super) fn not_vouched_for(states: usize) -> Error {
    Error::TooLarge(format!(
        "six digits of the exact solution cannot be vouched for, so none is given: the chain is too large ({} states) for rates so far apart; bring the fastest and slowest closer, or use a smaller case",
        grouped(states)
    ))
}
