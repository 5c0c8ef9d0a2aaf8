//! What an optimal policy does, in terms that a person could act on.

use std::collections::BTreeMap;

use super::optimal::Policy;
use crate::net::{PlaceId, TransitionId};

/// A move that a policy often holds. Shares are of the time for which the move is safe.
pub(crate) struct Habit {
    pub transition: TransitionId,
    pub share: f64,
    /// The place whose having a train best tells when, with the shares while it has one and while not.
    pub sign: Option<(PlaceId, f64, f64)>,
}

/// Minutes in all, and those of them in which the move is held.
#[derive(Clone, Copy, Default)]
struct Minutes {
    safe: f64,
    held: f64,
}

/// The share of time in each state, to the few digits that a sentence needs.
fn time_shares(policy: &Policy) -> Vec<f64> {
    const MOST_SWEEPS: usize = 3000;
    let (process, states) = (&policy.process, policy.process.inside.len());
    let on = |state: usize| {
        process.range(state).filter(|choice| policy.is_on[*choice]).map(|choice| &process.choices[choice])
    };
    let rates: Vec<f64> = (0..states).map(|state| on(state).map(|choice| choice.rate).sum()).collect();
    // A unit of flow is passed from state to state, and the time that it spends in each is added up.
    let (mut flow, mut shares) = (vec![0.0; states], vec![0.0; states]);
    flow[0] = 1.0;
    let sweeps = MOST_SWEEPS.min(100_000_000 / process.choices.len()).max(100);
    for sweep in 0..sweeps {
        for state in (0..states).filter(|state| rates[*state] > 0.0) {
            let stay = std::mem::take(&mut flow[state]) / rates[state];
            shares[state] += if sweep >= sweeps / 2 { stay } else { 0.0 };
            for choice in on(state).filter(|_| stay > 0.0) {
                flow[choice.target as usize] += stay * choice.rate;
            }
        }
    }
    let total: f64 = shares.iter().sum();
    shares.into_iter().map(|share| if total > 0.0 { share / total } else { 0.0 }).collect()
}

/// The moves that are held for over 1% of all time, the most held first. `signs` are the trains' places.
pub(crate) fn habits(policy: &Policy, signs: &[PlaceId]) -> Vec<Habit> {
    let process = &policy.process;
    // Per move, for each sign that has a train and then in all.
    let mut tallies: BTreeMap<u32, Vec<Minutes>> = BTreeMap::new();
    for (state, share) in time_shares(policy).into_iter().enumerate().filter(|(_, share)| *share > 0.0) {
        let marking = process.states.get(state as u32);
        for choice in process.range(state) {
            let tally = tallies
                .entry(process.choices[choice].transition.0)
                .or_insert_with(|| vec![Minutes::default(); signs.len() + 1]);
            let shown = signs.iter().map(|place| marking[place.index()] > 0).chain([true]);
            for (minutes, _) in tally.iter_mut().zip(shown).filter(|(_, is_shown)| *is_shown) {
                minutes.safe += share;
                minutes.held += if policy.is_on[choice] { 0.0 } else { share };
            }
        }
    }
    let mut habits = Vec::new();
    for (transition, tally) in tallies.into_iter().filter(|(_, tally)| tally[signs.len()].held > 0.01) {
        let (all, mut sign, mut best) = (tally[signs.len()], None, 0.0);
        for (place, with) in
            signs.iter().zip(&tally).filter(|(_, with)| (0.005..0.995).contains(&(with.safe / all.safe)))
        {
            let (share_with, share_without) =
                (with.held / with.safe, (all.held - with.held) / (all.safe - with.safe));
            let explained = (share_with - share_without).powi(2) * with.safe * (all.safe - with.safe);
            if explained > best && (share_with - share_without).abs() > 0.2 {
                (sign, best) = (Some((*place, share_with, share_without.max(0.0))), explained);
            }
        }
        habits.push((
            all.held,
            Habit { transition: TransitionId(transition), share: all.held / all.safe, sign },
        ));
    }
    habits.sort_by(|a, b| b.0.total_cmp(&a.0));
    habits.into_iter().map(|(_, habit)| habit).collect()
}
