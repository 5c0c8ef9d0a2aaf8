//! A study repeated on copies of a line whose times are all a little different.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::warning::Cause;
use super::watcher::Quiet;
use super::{Limits, Partial, Sets, Traversal, Warning, Watcher};
use crate::fault::Result;
use crate::rail::Layout;
use crate::words::fingerprint;

#[derive(Clone, Copy)]
pub(crate) struct Variation {
    /// Each section's time is multiplied by between 1 over this and this.
    pub factor: f64,
    pub sets: u32,
    pub seed: u64,
}

impl Variation {
    /// A section's factor follows from its name, so that scenarios which are compared share it.
    fn copy(&self, layout: &Layout, set: u32) -> Result<Layout> {
        let mut copy = layout.scenario.clone();
        for section in &mut copy.sections {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(fingerprint(&format!(
                "{} {set} {}",
                self.seed, section.name
            )));
            let factor = self.factor.powf(random.random_range(-1.0..1.0));
            section.time = section.time.scaled(factor);
            section.time_up = section.time_up.map(|time| time.scaled(factor));
        }
        Ok(Layout::new(&copy)?)
    }

    fn each<T: Clone>(
        &self,
        watcher: &dyn Watcher,
        as_sets: fn(Vec<T>) -> Sets,
        run: impl Fn(u32) -> Result<T>,
    ) -> Result<Sets> {
        let mut results = Vec::new();
        for set in 1..=self.sets {
            watcher.began(&format!("set {set} of {}", self.sets), None);
            results.push(run(set).map_err(|error| error.at(format_args!("set {set}")))?);
            watcher.so_far(Partial::Sensitivity(as_sets(results.clone())));
        }
        Ok(as_sets(results))
    }

    pub fn of_traversal(&self, study: &Traversal, layout: &Layout, watcher: &dyn Watcher) -> Result<Sets> {
        let study = Traversal { exceed: Vec::new(), ..study.clone() };
        self.each(watcher, Sets::Traversal, |set| {
            Ok(study.tally(&self.copy(layout, set)?, &Quiet(watcher))?.result())
        })
    }

    pub fn of_limits(&self, study: &Limits, layouts: &[Layout], watcher: &dyn Watcher) -> Result<Sets> {
        self.each(watcher, Sets::Limits, |set| {
            let copies = layouts.iter().map(|layout| self.copy(layout, set)).collect::<Result<Vec<_>>>()?;
            Ok(study.tally(&copies, &Quiet(watcher))?.result())
        })
    }
}

impl Sets {
    pub fn warning(&self) -> Option<Warning> {
        let firsts: Vec<Option<&Warning>> = match self {
            Self::Traversal(sets) => sets.iter().map(|set| set.warnings.first()).collect(),
            Self::Limits(sets) => sets.iter().map(|set| set.warnings.first()).collect(),
        };
        let first = firsts.iter().flatten().next()?.message();
        Some(
            Cause::InSets { sets: firsts.iter().flatten().count() as u64, of: firsts.len() as u64, first }
                .of(""),
        )
    }
}
