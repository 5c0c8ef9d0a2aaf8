//! The maximally permissive supervisor: it allows exactly the markings that can return to the start.

use rustc_hash::FxHashSet;

use super::add_numbered_monitors;
use super::cover::cover;
use super::separate::Point;
use crate::analysis::{Graph, Verdict, verify};
use crate::net::{Constraint, Net, PlaceId, TransitionId};
use crate::space::Store;
use crate::words::{grouped, list};
use crate::{Error, Result};

const MOST_PATTERNS: usize = 5000;
/// Legal markings times the places that may be weighed.
const MOST_ENTRIES: usize = 60_000_000;

/// A maximally permissive supervisor, rechecked by exploring the net under it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Maximal {
    /// What the net does with no supervisor.
    pub unsupervised: Verdict,
    /// The markings reachable under the supervisor, which are all the recoverable ones.
    pub markings: usize,
    /// The number of minimal unrecoverable markings.
    pub minimal_unrecoverable: usize,
    /// Constraints with non-negative weights, as few as the search found.
    pub monitors: Vec<Constraint>,
    /// Forbidden markings that no such constraint can cut off. Monitors alone suffice if there are none.
    pub patterns: Vec<Vec<(PlaceId, u32)>>,
}

/// Finds the recoverable markings and the monitors that keep the net among them.
///
/// The result is [`Failed`](Error::Failed) if the net is not live even among those.
pub fn maximal_supervisor(net: &Net, most_markings: usize) -> Result<Maximal> {
    Ok(find_maximal(net, most_markings)?)
}

/// The same with a fault, which names the setting that limits the markings.
pub(crate) fn find_maximal(net: &Net, most_markings: usize) -> crate::fault::Result<Maximal> {
    let graph = Graph::explore(net, most_markings)?;
    let components = graph.components();
    let (legal, lost): (Vec<u32>, Vec<u32>) =
        (0..graph.len() as u32).partition(|number| components.returns_to_start(*number));
    // Cutting off the first bad marking of every path is enough.
    let first_met: Vec<u32> = legal
        .iter()
        .flat_map(|number| graph.successors(*number))
        .copied()
        .filter(|next| !components.returns_to_start(*next))
        .collect();

    // In a resource system the places that start empty fix the rest, and give the plainest rules.
    let mut weighed: Vec<PlaceId> =
        net.places().filter(|place| net.places[place.index()].initial == 0).collect();
    let mut space = Projection::new(&graph.markings, &weighed, legal.len())?;
    let mut forbidden = minimal(space.points(&first_met))?;
    let mut tops = maximal(space.points(&legal));
    let is_ambiguous = forbidden.iter().any(|bad| tops.iter().any(|good| covers(good, bad)));
    if is_ambiguous {
        weighed = net.places().collect();
        space = Projection::new(&graph.markings, &weighed, legal.len())?;
        (forbidden, tops) = (minimal(space.points(&first_met))?, maximal(space.points(&legal)));
    }
    let (cuts, inseparable) = cover(&tops, &forbidden)?;
    let pattern = |index: usize| {
        weighed
            .iter()
            .copied()
            .zip(forbidden[index].iter().copied())
            .filter(|(_, tokens)| *tokens > 0)
            .collect()
    };
    let result = Maximal {
        unsupervised: graph.verdict(&components),
        markings: legal.len(),
        minimal_unrecoverable: minimal(space.points(&lost))?.len(),
        monitors: cuts
            .into_iter()
            .map(|cut| Constraint::new(weighed.iter().copied().zip(cut.weights), cut.bound))
            .collect(),
        patterns: inseparable.into_iter().map(pattern).collect(),
    };
    result.recheck(net, most_markings)?;
    Ok(result)
}

impl Maximal {
    /// The net with the monitors, and with a guard against the patterns if there are any.
    pub(crate) fn supervised(&self, net: &Net) -> Result<Net> {
        let mut closed = net.clone();
        add_numbered_monitors(&mut closed, &self.monitors)?;
        if !self.patterns.is_empty() {
            let (plant, patterns) = (net.clone(), self.patterns.clone());
            for transition in &mut closed.transitions {
                transition.guarded = true;
            }
            closed.set_guard(move |id: TransitionId, marking: &[u32]| {
                let mut after = marking.to_vec();
                let shows = |after: &[u32], pattern: &[(PlaceId, u32)]| {
                    pattern.iter().all(|(place, tokens)| after[place.index()] >= *tokens)
                };
                plant.is_enabled(id, marking)
                    && plant.fire(id, &mut after).is_ok()
                    && !patterns.iter().any(|pattern| shows(&after, pattern))
            });
        }
        Ok(closed)
    }

    fn recheck(&self, net: &Net, most_markings: usize) -> Result<()> {
        let verdict = verify(&self.supervised(net)?, most_markings)?;
        if (verdict.markings, verdict.recoverable) != (self.markings, self.markings) {
            return Err(Error::Failed(format!(
                "no maximal supervisor was found: under the best rules the net has {} markings, not the {} recoverable ones; priorities among transitions can cause this",
                grouped(verdict.markings),
                grouped(self.markings)
            )));
        }
        if !verdict.live {
            const MOST_NAMED: usize = 5;
            let names =
                verdict.lost.iter().take(MOST_NAMED).map(|id| format!("\"{}\"", net.transition(*id).name()));
            return Err(Error::Failed(format!(
                "no supervisor keeps this net live and able to return to its start: after {} it never can",
                list(names, "or")
            )));
        }
        Ok(())
    }
}

struct Projection<'a> {
    markings: &'a Store,
    places: Vec<PlaceId>,
}

impl<'a> Projection<'a> {
    fn new(markings: &'a Store, places: &[PlaceId], legal: usize) -> Result<Self> {
        if legal * places.len() > MOST_ENTRIES {
            return Err(Error::TooLarge(format!(
                "{} recoverable markings are too many to find monitors for; try a smaller case",
                grouped(legal)
            )));
        }
        Ok(Self { markings, places: places.to_vec() })
    }

    /// The distinct points, with the fewest tokens first.
    fn points(&self, numbers: &[u32]) -> Vec<Point> {
        let project =
            |marking: Vec<u32>| self.places.iter().map(|place| marking[place.index()]).collect::<Point>();
        let mut points: Vec<Point> =
            numbers.iter().map(|number| project(self.markings.get(*number))).collect();
        points.sort_unstable_by(|a, b| b.cmp(a));
        points.dedup();
        points.sort_by_cached_key(|point| point.iter().map(|tokens| u64::from(*tokens)).sum::<u64>());
        points
    }
}

fn covers(larger: &Point, smaller: &Point) -> bool {
    larger.iter().zip(smaller).all(|(larger, smaller)| larger >= smaller)
}

fn minimal(rising: Vec<Point>) -> Result<Vec<Point>> {
    let mut kept: Vec<Point> = Vec::new();
    for point in rising {
        if !kept.iter().any(|smaller| covers(&point, smaller)) {
            kept.push(point);
        }
        if kept.len() > MOST_PATTERNS {
            return Err(Error::TooLarge(format!(
                "more than {} minimal markings are forbidden, too many to find monitors for; try a smaller case",
                grouped(MOST_PATTERNS)
            )));
        }
    }
    Ok(kept)
}

/// Drops each point that another exceeds by one token. With non-negative weights they add nothing.
fn maximal(points: Vec<Point>) -> Vec<Point> {
    let all: FxHashSet<&Point> = points.iter().collect();
    let is_exceeded = |point: &Point| {
        let mut larger = point.clone();
        (0..point.len()).any(|place| {
            larger[place] = point[place].saturating_add(1);
            let is_known = larger != *point && all.contains(&larger);
            larger[place] = point[place];
            is_known
        })
    };
    points.iter().filter(|point| !is_exceeded(point)).cloned().collect()
}
