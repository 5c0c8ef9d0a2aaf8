//! The places at which trains were seen to meet, though the line has no room for that.

use std::collections::{BTreeMap, HashMap};

use crate::rail::{Layout, RunningDay, SeenDay, Sighting, Spot, meets_to_believe, seen_meets};

/// The positions of those sections, each with how often, the most often first.
pub(super) fn missing_loops(layout: &Layout, days: &[RunningDay]) -> Vec<(usize, usize)> {
    let (mut ways, mut stations) = (Vec::new(), Vec::new());
    for (route, _) in layout.trains() {
        let stages = || layout.unhindered(route).map(|(stage, ..)| &layout.stages[stage]);
        ways.push(Vec::from_iter(stages().map(|stage| stage.section)));
        stations
            .push(Vec::from_iter(stages().filter(|stage| stage.call.is_some()).map(|stage| stage.section)));
    }
    let seen = |day: &RunningDay| -> SeenDay {
        let mut trains = Vec::new();
        for (rows, stations) in day.0.iter().zip(&stations) {
            let sightings = rows.iter().zip(stations).map(|(&times, &station)| Sighting { station, times });
            trains.push(
                sightings.filter(|seen| seen.times.arrival.or(seen.times.departure).is_some()).collect(),
            );
        }
        trains
    };
    let meets = seen_meets(&Vec::from_iter(days.iter().map(seen)));

    let holds_one = |section: &usize| layout.scenario.sections[*section].width() == 1;
    let (mut counts, mut narrow_ways) = (BTreeMap::<usize, usize>::new(), HashMap::new());
    for meet in &meets {
        let narrow_way = narrow_ways.entry(meet.between).or_insert_with(|| {
            let way = ways.iter().find_map(|way| part_between(way, meet.between))?;
            way.iter().all(holds_one).then_some(way)
        });
        let section = narrow_way.and_then(|way| match meet.spot {
            Spot::Station(station) => Some(station).filter(holds_one),
            Spot::Open(share) => way.get((share * way.len() as f64) as usize).copied(),
        });
        section.into_iter().for_each(|section| *counts.entry(section).or_default() += 1);
    }
    let mut places =
        Vec::from_iter(counts.into_iter().filter(|(_, times)| *times >= meets_to_believe(days.len())));
    places.sort_by_key(|(_, times)| std::cmp::Reverse(*times));
    places
}

/// The sections between two of a way's, if it passes them in this order.
fn part_between(way: &[usize], [first, second]: [usize; 2]) -> Option<&[usize]> {
    let rest = &way[way.iter().position(|section| *section == first)? + 1..];
    Some(&rest[..rest.iter().position(|section| *section == second)?])
}
