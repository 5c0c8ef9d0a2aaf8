//! Siphons: sets of places that stay empty once they are empty.

use std::collections::BTreeSet;

use crate::net::{Net, PlaceId, Transition};
use crate::{Error, Result};

/// In looks at one transition.
const MOST_WORK: usize = 300_000_000;

fn feeds_from_outside(transition: &Transition, is_in: &[bool]) -> bool {
    let touches = |arcs: &[(PlaceId, u32)]| arcs.iter().any(|(place, _)| is_in[place.index()]);
    touches(&transition.outputs) && !touches(&transition.inputs)
}

/// Whether the set has a place, and every transition that puts tokens into it also takes some out.
pub fn is_siphon(net: &Net, places: &[PlaceId]) -> bool {
    let is_in: Vec<bool> = net.places().map(|place| places.contains(&place)).collect();
    is_in.contains(&true) && !net.transitions.iter().any(|transition| feeds_from_outside(transition, &is_in))
}

/// The siphons that contain no smaller one.
///
/// Their number can grow exponentially, and then the result is [`TooLarge`](Error::TooLarge).
pub fn minimal_siphons(net: &Net) -> Result<Vec<Vec<PlaceId>>> {
    let mut search = SiphonSearch { net, work: 0 };
    let mut found = BTreeSet::new();
    // Each task looks among the allowed places for siphons that hold all the required ones.
    let mut tasks = vec![(vec![true; net.places.len()], Vec::new())];
    while let Some((allowed, mut required)) = tasks.pop() {
        let largest = search.largest_within(allowed)?;
        if !largest.contains(&true) || required.iter().any(|place: &PlaceId| !largest[place.index()]) {
            continue;
        }
        let siphon = search.shrink(largest.clone())?;
        // Any other minimal siphon lacks a place of this one; split on the first that it lacks.
        for &place in &siphon {
            if !required.contains(&place) {
                let mut allowed = largest.clone();
                allowed[place.index()] = false;
                tasks.push((allowed, required.clone()));
                required.push(place);
            }
        }
        found.insert(siphon);
    }
    Ok(found.into_iter().collect())
}

struct SiphonSearch<'a> {
    net: &'a Net,
    work: usize,
}

impl SiphonSearch<'_> {
    fn largest_within(&mut self, mut is_in: Vec<bool>) -> Result<Vec<bool>> {
        loop {
            self.work += self.net.transitions.len() + is_in.len();
            if self.work > MOST_WORK {
                return Err(Error::TooLarge(
                    "the siphons are too many to list; try a smaller net".to_owned(),
                ));
            }
            let mut is_settled = true;
            for transition in &self.net.transitions {
                if feeds_from_outside(transition, &is_in) {
                    for (place, _) in &transition.outputs {
                        is_in[place.index()] = false;
                    }
                    is_settled = false;
                }
            }
            if is_settled {
                return Ok(is_in);
            }
        }
    }

    fn shrink(&mut self, mut siphon: Vec<bool>) -> Result<Vec<PlaceId>> {
        for place in 0..siphon.len() {
            if siphon[place] {
                let mut without = siphon.clone();
                without[place] = false;
                let smaller = self.largest_within(without)?;
                if smaller.contains(&true) {
                    siphon = smaller;
                }
            }
        }
        Ok(self.net.places().filter(|place| siphon[place.index()]).collect())
    }
}
