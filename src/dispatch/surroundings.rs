//! The part of a railway that a forecast plays.

use crate::rail::Layout;
use crate::space::nearest_first;

pub(super) struct Surroundings {
    /// Per section, those next to it, each with the least minutes that any train needs in that one.
    neighbours: Vec<Vec<(usize, f64)>>,
    /// The minutes within which a section is near.
    reach: f64,
    /// Per section, once they have been wanted, the sections near it in rising order.
    near: Vec<Vec<usize>>,
}

impl Surroundings {
    pub fn new(layout: &Layout, reach: f64) -> Self {
        let mut quickest = vec![f64::INFINITY; layout.order.len()];
        for stage in layout.stages.iter() {
            quickest[stage.section] = quickest[stage.section].min(stage.time.as_minutes());
        }
        let mut neighbours = vec![Vec::new(); layout.order.len()];
        for (right, lefts) in layout.lefts.iter().enumerate() {
            for &left in lefts {
                neighbours[left].push((right, quickest[right]));
                neighbours[right].push((left, quickest[left]));
            }
        }
        Self { near: vec![Vec::new(); neighbours.len()], neighbours, reach }
    }

    /// In rising order, the sections that the quickest train could come to from this one within the reach.
    pub fn of(&mut self, centre: usize) -> &[usize] {
        if self.near[centre].is_empty() {
            let mut near = Vec::new();
            for (minutes, section) in
                nearest_first([centre], |section| self.neighbours[section].iter().copied())
            {
                if minutes > self.reach {
                    break;
                }
                near.push(section);
                near.extend(self.neighbours[section].iter().map(|(next, _)| next));
            }
            near.sort_unstable();
            near.dedup();
            self.near[centre] = near;
        }
        &self.near[centre]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::net::Time;
    use crate::rail::{Kind, Scenario, Section};

    #[test]
    fn a_section_is_near_if_a_train_could_come_to_it_within_the_reach() {
        let sections = (0..9).map(|number| Section::new(format!("s{number}"), Kind::Single, Time(10.0)));
        let layout = Layout::new(&Scenario::new("line", sections.collect())).unwrap();
        assert_eq!(Surroundings::new(&layout, 19.0).of(5), [3, 4, 5, 6, 7]);
        assert_eq!(Surroundings::new(&layout, 20.0).of(1), [0, 1, 2, 3, 4]);
    }
}
