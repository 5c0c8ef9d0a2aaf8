//! The meets that a log shows. A plan may fit with a crossing moved by a minute or two, but these did happen.

use std::collections::{BTreeMap, HashMap};

use super::sketch::Sketch;
use crate::format::scenarios::Log;
use crate::rail::{MEET_SLACK, SeenMeet, Spot, meets_to_believe, seen_meets};

pub(crate) struct Seen {
    /// The meets count these.
    stations: Vec<String>,
    meets: Vec<SeenMeet>,
    /// How many it takes to show a passing place.
    enough: usize,
}

impl Seen {
    pub fn in_log(log: &Log) -> Self {
        let (stations, days) = log.sightings();
        Self { stations: stations.to_vec(), meets: seen_meets(&days), enough: meets_to_believe(days.len()) }
    }

    /// Makes room for them, wherever the user has not said what is there.
    pub(super) fn add_to(&self, sketch: &mut Sketch) {
        let places: HashMap<&String, usize> =
            sketch.places.iter().map(|place| &place.name).zip(0..).collect();
        let places: Vec<Option<usize>> = self.stations.iter().map(|name| places.get(name).copied()).collect();
        let links: HashMap<[usize; 2], usize> = sketch.links.iter().map(|link| link.ends).zip(0..).collect();
        let (mut in_places, mut on_links) =
            (vec![0; sketch.places.len()], BTreeMap::<usize, Vec<f64>>::new());
        for meet in &self.meets {
            match (meet.spot, meet.between.map(|station| places[station])) {
                (Spot::Station(station), _) => {
                    places[station].into_iter().for_each(|place| in_places[place] += 1)
                }
                (Spot::Open(share), [Some(first), Some(second)]) => {
                    for (ends, share) in [([first, second], share), ([second, first], 1.0 - share)] {
                        links
                            .get(&ends)
                            .into_iter()
                            .for_each(|link| on_links.entry(*link).or_default().push(share));
                    }
                }
                _ => {}
            }
        }
        for (place, meets) in
            sketch.places.iter_mut().zip(in_places).filter(|(_, meets)| *meets >= self.enough)
        {
            place.seen_meets = meets;
        }
        for (link, shares) in on_links {
            let link = &mut sketch.links[link];
            link.take_seen_meets(&clusters(shares, MEET_SLACK / link.minutes, self.enough));
        }
    }
}

/// The fullest groups of places that lie within `reach` of their middle, each with its ends and its size.
fn clusters(mut places: Vec<f64>, reach: f64, least: usize) -> Vec<((f64, f64), usize)> {
    places.sort_by(f64::total_cmp);
    let mut clusters = Vec::new();
    loop {
        let from =
            |first: usize| first..places.partition_point(|place| *place <= places[first] + 2.0 * reach);
        let Some(group) =
            (0..places.len()).map(from).max_by_key(|group| group.len()).filter(|group| group.len() >= least)
        else {
            return clusters;
        };
        let middle = places[group.start.midpoint(group.end - 1)];
        clusters.push((((middle - reach).max(0.0), (middle + reach).min(1.0)), group.len()));
        places.drain(group);
    }
}
