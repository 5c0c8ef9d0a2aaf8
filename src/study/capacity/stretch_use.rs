//! The share of the time for which each stretch has a train in it.

use crate::model::RailNet;
use crate::movement::Separation;
use crate::rail::{StageId, Stretches};
use crate::sim::{Firing, Observer};

/// Per transition, the stretch that it takes a train out of, and the one that it brings it into.
pub(in crate::study) struct Crossings {
    of_transitions: Vec<[Option<usize>; 2]>,
    stretches: usize,
    separation: Separation,
}

impl Crossings {
    pub fn new(built: &RailNet) -> Self {
        let (layout, stretches) = (&built.layout, Stretches::new(&built.layout));
        let stretch = |stage: Option<StageId>| stretches.of[layout.section_index(stage?)];
        let mut of_transitions = Vec::new();
        for event in built.events.iter() {
            let ends = event.step().map(|step| [step.from, step.to].map(stretch));
            of_transitions.push(ends.filter(|[from, to]| from != to).unwrap_or_default());
        }
        Self { of_transitions, stretches: stretches.names.len(), separation: built.program.separation }
    }
}

#[derive(Clone, Copy, Default)]
struct Spell {
    trains: u32,
    /// Up to when its time has been counted, or while it has trains, since when it has not.
    counted_until: f64,
    minutes: f64,
}

pub(in crate::study) struct StretchUse<'a> {
    crossings: &'a Crossings,
    spells: Vec<Spell>,
}

impl<'a> StretchUse<'a> {
    pub fn new(crossings: &'a Crossings) -> Self {
        Self { crossings, spells: Vec::new() }
    }

    /// Only the time after the warm-up counts.
    pub fn begin(&mut self, warm_up: f64) {
        self.spells = vec![Spell { counted_until: warm_up, ..Spell::default() }; self.crossings.stretches];
    }

    /// Per stretch, up to the end of the run.
    pub fn minutes(&self, end: f64) -> impl Iterator<Item = f64> {
        self.spells.iter().map(move |spell| match spell.trains {
            0 => spell.minutes - (spell.counted_until - end).max(0.0),
            _ => spell.minutes + end - spell.counted_until,
        })
    }
}

impl Observer for StretchUse<'_> {
    #[inline]
    fn fired(&mut self, firing: Firing) {
        let ([from, to], now) =
            (self.crossings.of_transitions[firing.transition.index()], firing.time.as_minutes());
        if let Some(spell) = from.map(|stretch| &mut self.spells[stretch]) {
            let free_again = self.crossings.separation.free_again(now).max(spell.counted_until);
            spell.minutes += free_again - spell.counted_until;
            (spell.trains, spell.counted_until) = (spell.trains - 1, free_again);
        }
        if let Some(spell) = to.map(|stretch| &mut self.spells[stretch]) {
            if spell.trains == 0 {
                spell.counted_until = spell.counted_until.max(now);
            }
            spell.trains += 1;
        }
    }
}
