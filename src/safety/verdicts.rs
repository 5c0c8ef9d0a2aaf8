//! Remembers a rule's answers on a small railway, where runs meet the same occupancies again and again.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Judge, Rule, Trains};
use crate::movement::Ticket;
use crate::rail::{Layout, Map, Move, PerStage};

const SLOT_BITS: u32 = 16;
/// With more, too few answers would be found again.
pub(crate) const MOST_OCCUPANCIES: f64 = 300_000.0;

/// An occupancy's code has the trains in each stage as a digit. All threads share the answers, and one that is
/// overwritten is worked out again, so what they hold never changes a result.
pub(crate) struct Verdicts {
    /// What one train in a stage adds to the code.
    weights: PerStage<u64>,
    /// Each holds twice a code, and 1 more if it is allowed.
    slots: OnceLock<Box<[AtomicU64]>>,
}

impl Verdicts {
    /// None if the rule goes by more than the occupancy, or the codes would be too long.
    pub fn new(layout: &Layout, rule: &Rule) -> Option<Self> {
        if matches!(rule, Rule::Search(..) | Rule::Monitors(_)) || layout.scenario.timetable.is_some() {
            return None;
        }
        let (mut weights, mut weight) = (PerStage::new(), 1u64);
        for stand in layout.map.stands.iter() {
            weights.push(weight);
            // A refused move is looked at again when its track may be full, so a digit can be one too high.
            weight = weight.checked_mul(u64::from(layout.map.capacities[stand.resource]) + 2)?;
        }
        (weight < 1 << 62).then(|| Self { weights, slots: OnceLock::new() })
    }

    fn code_of(&self, trains: &[u32]) -> u64 {
        self.weights.iter().zip(trains).map(|(weight, trains)| weight * u64::from(*trains)).sum()
    }

    fn slots(&self) -> &[AtomicU64] {
        self.slots.get_or_init(|| (0..1 << SLOT_BITS).map(|_| AtomicU64::new(u64::MAX)).collect())
    }

    pub fn allows(&self, after: &[u32], ask: impl FnOnce() -> bool) -> bool {
        recall(self.slots(), self.code_of(after), ask)
    }

    pub fn judge<'a>(&'a self, rule: &'a Rule, map: &'a Map) -> impl Judge + 'a {
        let (weights, slots) = (&self.weights.raw[..], self.slots());
        Recalling {
            verdicts: self,
            weights,
            slots,
            rule,
            map,
            trains: Vec::new(),
            code: 0,
            refused: Vec::new(),
        }
    }
}

#[inline(always)]
fn recall(slots: &[AtomicU64], code: u64, ask: impl FnOnce() -> bool) -> bool {
    let slot = &slots[(code.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - SLOT_BITS)) as usize];
    let known = slot.load(Ordering::Relaxed);
    if known >> 1 == code {
        return known & 1 == 1;
    }
    let is_allowed = ask();
    slot.store(code << 1 | u64::from(is_allowed), Ordering::Relaxed);
    is_allowed
}

struct Recalling<'a> {
    verdicts: &'a Verdicts,
    weights: &'a [u64],
    slots: &'a [AtomicU64],
    rule: &'a Rule,
    map: &'a Map,
    trains: Vec<u32>,
    code: u64,
    refused: Vec<(Ticket, Move)>,
}

#[inline(always)]
fn shift(trains: &mut [u32], Move { from, to }: Move) {
    if let Some(stage) = from {
        trains[stage.index()] -= 1;
    }
    if let Some(stage) = to {
        trains[stage.index()] += 1;
    }
}

impl Recalling<'_> {
    #[inline(always)]
    fn code_after(&self, Move { from, to }: Move) -> u64 {
        let mut code = self.code;
        if let Some(stage) = from {
            code -= self.weights[stage.index()];
        }
        if let Some(stage) = to {
            code += self.weights[stage.index()];
        }
        code
    }

    #[inline(always)]
    fn is_allowed(&self, step: Move) -> bool {
        recall(self.slots, self.code_after(step), || self.ask(step))
    }

    /// A move with no room is not the rule's to refuse.
    #[cold]
    fn ask(&self, step: Move) -> bool {
        let mut after = Trains::from_slice(&self.trains);
        shift(&mut after, step);
        let is_overfull = self.map.takes(step).any(|resource| {
            let holding = self.map.stands.iter().zip(&after).filter(|(stand, _)| stand.holds(resource));
            holding.map(|(_, trains)| trains).sum::<u32>() > self.map.capacities[resource]
        });
        is_overfull || self.rule.allows(step, &after, || Trains::from_slice(&self.trains))
    }
}

impl Judge for Recalling<'_> {
    fn reset(&mut self, trains: &[u32]) {
        trains.clone_into(&mut self.trains);
        self.code = self.verdicts.code_of(trains);
        self.refused.clear();
    }

    #[inline(always)]
    fn allows(&mut self, ticket: Ticket, step: Move) -> bool {
        let is_allowed = self.is_allowed(step);
        if !is_allowed {
            self.refused.push((ticket, step));
        }
        is_allowed
    }

    #[inline(always)]
    fn moved(&mut self, step: Move, lifted: &mut Vec<Ticket>) {
        self.code = self.code_after(step);
        shift(&mut self.trains, step);
        let mut index = 0;
        while let Some(&(ticket, step)) = self.refused.get(index) {
            if matches!(step.from, Some(stage) if self.trains[stage.index()] == 0) || self.is_allowed(step) {
                lifted.push(ticket);
                self.refused.swap_remove(index);
            } else {
                index += 1;
            }
        }
    }
}
