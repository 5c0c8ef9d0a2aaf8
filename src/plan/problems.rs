//! What keeps a timetable from running as it is written. Each problem holds whatever the other trains do.

use super::day::Day;
use crate::movement::{MILLISECOND, Occupation};
use crate::rail::{RouteId, Running, Track, Train};
use crate::words::keywords;

/// Past so many conflicts on tracks, the later ones are not listed.
pub(crate) const MOST_PROBLEMS: usize = 100_000;

/// What is wrong with a timetable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Opposing trains need one track at once.
    Meet,
    /// A train runs into the back of another.
    Follow,
    /// A station has too few tracks.
    Station,
    /// A leg or a stop is given less time than it needs.
    TooFast,
    /// A train is inside a closed section.
    Closure,
    /// A train's stock comes too late, or ends elsewhere.
    Stock,
}

keywords!(Kind, "problem", { "meet" => Meet, "follow" => Follow, "station" => Station, "too-fast" => TooFast, "closure" => Closure, "stock" => Stock });

#[derive(Debug, Clone, Copy)]
pub(crate) struct Problem {
    pub kind: Kind,
    pub train: RouteId,
    pub other: Option<RouteId>,
    pub section: usize,
    pub time: f64,
    /// The minutes that are lacking in the better order. None where no time would help.
    pub short: Option<f64>,
}

impl Day<'_> {
    pub fn problems_of_today(&self) -> Vec<Problem> {
        let mut problems = self.problems();
        problems.retain(|problem| self.layout.counts_today(problem.other.into_iter().chain([problem.train])));
        problems
    }

    pub fn problems(&self) -> Vec<Problem> {
        let mut problems = self.on_tracks();
        self.add_crowding(&mut problems);
        self.add_closures(&mut problems);
        for (route, train) in self.layout.trains() {
            self.add_haste(route, train, &mut problems);
            problems.extend(self.of_stock(route));
        }
        let tolerance = self.layout.scenario.tolerance.as_minutes() + MILLISECOND;
        problems.retain(|problem| problem.short.is_none_or(|short| short > tolerance));
        problems.sort_by(|a, b| a.time.total_cmp(&b.time));
        problems
    }

    /// It is the later train that finds the other in its way.
    fn conflict(&self, kind: Kind, mut stays: [Occupation; 2], short: f64) -> Problem {
        stays.sort_by(|a, b| self.moves[a.enters].latest.total_cmp(&self.moves[b.enters].latest));
        Problem {
            kind,
            train: self.route_of(stays[0]),
            other: Some(self.route_of(stays[1])),
            section: self.layout.resources[stays[0].resource].section,
            time: self.moves[stays[1].enters].latest,
            short: Some(short),
        }
    }

    fn is_station(&self, stay: Occupation) -> bool {
        self.layout.section_of(self.stage_of(stay)).is_station()
    }

    fn on_tracks(&self) -> Vec<Problem> {
        let mut problems = Vec::new();
        for encounter in self.encounters() {
            let [one_first, other_first] =
                encounter.in_each_order(|leader, follower| self.lack(leader, follower));
            let overlap =
                |[one, other]: &&[Occupation; 2]| self.lack(*one, *other).min(self.lack(*other, *one));
            let worst = encounter.stays.iter().max_by(|a, b| overlap(a).total_cmp(&overlap(b)));
            let short = one_first.min(other_first);
            let Some(&stays) = worst.filter(|_| short > MILLISECOND && problems.len() < MOST_PROBLEMS) else {
                continue;
            };
            let kind = match encounter.is_head_on {
                _ if encounter.stays.len() == 1 && self.is_station(stays[0]) => Kind::Station,
                true => Kind::Meet,
                false => Kind::Follow,
            };
            problems.push(self.conflict(kind, stays, short));
        }
        problems
    }

    /// Finds too many trains in the cells that hold several trains, and on their main tracks.
    fn add_crowding(&self, problems: &mut Vec<Problem>) {
        let layout = self.layout;
        let mut in_cell = vec![Vec::new(); layout.cells.len()];
        for stay in self.stays() {
            if self.moves[stay.enters].is_forced && self.tracks.of[stay.resource].is_none() {
                in_cell[layout.stages[self.stage_of(stay)].cell].push(stay);
            }
        }
        for (cell, mut stays) in layout.cells.iter().zip(in_cell) {
            stays.sort_by(|a, b| self.moves[a.enters].latest.total_cmp(&self.moves[b.enters].latest));
            let first = problems.len();
            problems.extend(self.crowding(&stays, layout.scenario.sections[cell.section].width() as usize));
            // Only a train that is too long for the loops has the main track as its first choice.
            stays.retain(|stay| layout.resources[stay.resource].track == Track::Main);
            for problem in self.crowding(&stays, 1) {
                let is_known = |known: &Problem| (known.other, known.time) == (problem.other, problem.time);
                if !problems[first..].iter().any(is_known) {
                    problems.push(problem);
                }
            }
        }
    }

    /// Trains of which no two can go one after the other are all there at one moment.
    fn crowding(&self, stays: &[Occupation], tracks: usize) -> Vec<Problem> {
        let (mut problems, mut present) = (Vec::new(), Vec::<Occupation>::new());
        for &stay in stays {
            present.retain(|earlier| {
                self.lack(*earlier, stay) > MILLISECOND && self.route_of(*earlier) != self.route_of(stay)
            });
            let shortage = |earlier: &Occupation| self.lack(*earlier, stay).min(self.lack(stay, *earlier));
            let mut in_the_way: Vec<Occupation> =
                present.iter().copied().filter(|earlier| shortage(earlier) > MILLISECOND).collect();
            if in_the_way.len() >= tracks {
                in_the_way.select_nth_unstable_by(tracks - 1, |a, b| shortage(b).total_cmp(&shortage(a)));
                let nearest = in_the_way[tracks - 1];
                let heading = |stay: Occupation| self.layout.stages[self.stage_of(stay)].heading;
                let kind = match heading(nearest) == heading(stay) {
                    _ if self.is_station(stay) => Kind::Station,
                    true => Kind::Follow,
                    false => Kind::Meet,
                };
                problems.push(self.conflict(kind, [nearest, stay], shortage(&nearest)));
            }
            present.push(stay);
        }
        problems
    }

    fn add_closures(&self, problems: &mut Vec<Problem>) {
        for (index, enters) in self.moves.iter().enumerate().filter(|(_, enters)| enters.is_forced) {
            let Some(section) = self.program.needs_open(self.step(index)).map(|section| section as usize)
            else {
                continue;
            };
            let leaves = &self.moves[index + self.layout.scenario.sections[section].cells() as usize];
            for (start, end) in
                self.program.closures_of(section).filter_map(|closure| closure.next(enters.latest))
            {
                // A train that comes at the very instant of closing is kept out.
                let before = (leaves.earliest - start).max(if enters.earliest >= start {
                    2.0 * MILLISECOND
                } else {
                    f64::MIN
                });
                let short = Some(before.min(end - enters.latest));
                let time = start.max(enters.earliest);
                problems.push(Problem {
                    kind: Kind::Closure,
                    train: enters.route,
                    other: None,
                    section,
                    time,
                    short,
                });
            }
        }
    }

    /// Legs and stops that are timetabled at less than they need.
    fn add_haste(&self, route: RouteId, train: &Train, problems: &mut Vec<Problem>) {
        let layout = self.layout;
        for index in self.moves_of[route].clone() {
            let Some((stage, row)) = self.moves[index].to.and_then(|to| Some((to, layout.stages[to].call?)))
            else {
                continue;
            };
            let call = &train.calls[row];
            let mut add = |stage, time: crate::net::Time, short: f64| {
                let (section, time) = (layout.section_index(stage), time.as_minutes());
                problems.push(Problem {
                    kind: Kind::TooFast,
                    train: route,
                    other: None,
                    section,
                    time,
                    short: Some(short),
                });
            };
            let arrives = self.moves[index].earliest.min(call.arrival.as_minutes());
            add(
                stage,
                call.arrival,
                arrives + call.needed_dwell().as_minutes() - call.departure.as_minutes(),
            );
            let Some((next, onto)) = train.calls.get(row + 1).zip(self.moves[index + 1].to) else { continue };
            let (leg, given) = (layout.routes[route].legs[row], call.minutes_to(next));
            if call.run.is_some() || layout.scenario.running == Running::Line {
                add(onto, call.departure, leg.needed - given);
            } else if layout.is_too_fast_for_the_line(route, row) {
                add(onto, call.departure, leg.by_line - given);
            }
        }
    }

    fn of_stock(&self, route: RouteId) -> Option<Problem> {
        let layout = self.layout;
        let turn_round = self.program.routes[route].turn_round?;
        let predecessor = turn_round.from;
        let arrives = self.moves[self.moves_of[predecessor].end - 2];
        let [comes, departs] = [0, 1].map(|index| self.moves[self.moves_of[route].start + index]);
        let section = layout.section_index(comes.to?);
        let short = turn_round.lack(arrives.earliest, comes.latest, departs.latest);
        let short = (layout.section_index(arrives.to?) == section).then_some(short);
        Some(Problem {
            kind: Kind::Stock,
            train: route,
            other: Some(predecessor),
            section,
            time: departs.written,
            short,
        })
    }
}
