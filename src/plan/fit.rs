//! Fits a timetable onto a line within its tolerance, or says what the line lacks.

use super::day::{Day, PlannedMove};
use super::encounters::Encounter;
use crate::movement::{MILLISECOND, Occupation};
use crate::rail::{Layout, PerRoute, RouteId};

/// Two trains that fit a track in neither order.
pub(crate) struct Clash {
    pub section: usize,
    pub trains: [RouteId; 2],
    pub time: f64,
    pub trouble: Trouble,
    /// Whether it holds whatever the other trains do. Mending those may mend the rest.
    pub is_certain: bool,
}

/// Places are shares of the section, from its left end.
#[derive(Clone, Copy)]
pub(crate) enum Trouble {
    /// They could cross anywhere between these two places.
    Meet(f64, f64),
    /// One could follow the other if the section held so many trains.
    Follow(f64),
    Overtaking(f64),
}

/// When a train comes into a listed station and leaves it, and the minutes that it needs to the next.
#[derive(Clone, Copy)]
pub(crate) struct RowTimes {
    pub arrival: f64,
    pub departure: f64,
    pub run: f64,
}

pub(crate) struct Fit {
    pub clashes: Vec<Clash>,
    pub rows: PerRoute<Vec<RowTimes>>,
}

impl Fit {
    /// Trains take their timetabled time less the supplement, and run faster only where they have to.
    pub fn of(layout: &Layout) -> Self {
        let mut day = Day::new(layout);
        day.allow_tolerance();
        let is_hopeless = |encounter: &&Encounter| {
            encounter
                .in_each_order(|leader, follower| day.lack(leader, follower))
                .iter()
                .all(|lack| *lack > MILLISECOND)
        };
        let mut clashes: Vec<Clash> = day
            .encounters()
            .iter()
            .filter(is_hopeless)
            .filter_map(|encounter| day.clash(encounter))
            .collect();

        let mut day = Day::new(layout);
        let links = day.settle_times(|day, encounter| {
            clashes.extend(day.clash(encounter).map(|clash| Clash { is_certain: false, ..clash }));
        });
        clashes.retain(|clash| layout.counts_today(clash.trains));
        day.slow_down(&links, Day::easy_minutes);
        let rows = layout.routes.keys().map(|route| day.row_times(route)).collect();
        Self { clashes, rows }
    }
}

impl Day<'_> {
    fn easy_minutes(&self, index: usize) -> f64 {
        let is_running = self.moves[index].to.is_some_and(|stage| self.layout.stages[stage].call.is_none());
        let given = if is_running { self.moves[index + 1].written - self.moves[index].written } else { 0.0 };
        self.minutes_after(index).max(given / (1.0 + self.layout.scenario.supplement))
    }

    fn row_times(&self, route: RouteId) -> Vec<RowTimes> {
        let is_row = |index: &usize| {
            self.moves[*index].to.is_some_and(|stage| self.layout.stages[stage].call.is_some())
        };
        let rows: Vec<usize> = self.moves_of[route].clone().filter(is_row).collect();
        let times = |(position, &index): (usize, &usize)| {
            let running = index + 1..rows.get(position + 1).copied().unwrap_or(index + 1);
            // A train's pace is even over the blocks of one track.
            let taken = |index: usize| {
                (self.moves[index + 1].earliest - self.moves[index].earliest).min(self.easy_minutes(index))
            };
            let run = running.len() as f64 * running.map(taken).reduce(f64::min).unwrap_or(0.0);
            RowTimes { arrival: self.moves[index].earliest, departure: self.moves[index + 1].earliest, run }
        };
        rows.iter().enumerate().map(times).collect()
    }

    /// The moves into a stay's section and out of it.
    fn ends_of(&self, stay: Occupation) -> [usize; 2] {
        let stage = self.stage_of(stay);
        let enters = stay.enters - self.layout.stages[stage].part as usize;
        [enters, enters + self.layout.section_of(stage).cells() as usize]
    }

    fn clash(&self, encounter: &Encounter) -> Option<Clash> {
        let overlap = |[one, other]: &&[Occupation; 2]| self.lack(*one, *other).min(self.lack(*other, *one));
        let on_the_line = encounter
            .stays
            .iter()
            .filter(|stays| !self.layout.section_of(self.stage_of(stays[0])).is_station());
        let stays = *on_the_line.max_by(|a, b| overlap(a).total_cmp(&overlap(b)))?;
        let ends = stays.map(|stay| self.ends_of(stay));
        let [one, other] = ends.map(|ends| ends.map(|index| self.moves[index]));
        let needs = ends.map(|[enters, leaves]| (leaves - enters) as f64 * self.minutes_after(enters));
        let stage = &self.layout.stages[self.stage_of(stays[0])];
        let trouble = if encounter.is_head_on {
            // Along the first train's way, each has to get there before the other must be gone.
            let both = (needs[0] + needs[1]).max(MILLISECOND);
            let nearest = (other[0].earliest + needs[0] + needs[1] - one[1].latest) / both;
            let furthest = (other[1].latest - one[0].earliest) / both;
            let [nearest, furthest] =
                [nearest, furthest].map(|share| stage.heading.along(share.clamp(0.0, 1.0)));
            Trouble::Meet(nearest.min(furthest), nearest.max(furthest))
        } else {
            let headway = |leader: &[_; 2], follower: &[_; 2], gap: fn(&PlannedMove, &PlannedMove) -> f64| {
                gap(&leader[0], &follower[0]).min(gap(&leader[1], &follower[1]))
            };
            let best = |gap| headway(&one, &other, gap).max(headway(&other, &one, gap));
            let possible = best(|leader, follower| follower.latest - leader.earliest);
            let written = best(|leader, follower| follower.written - leader.written);
            let (ahead, behind) = (other[0].written - one[0].written, one[1].written - other[1].written);
            match possible > MILLISECOND {
                true => Trouble::Follow(needs[0].max(needs[1]) / possible.min(written.max(1.0))),
                false => {
                    let share = if ahead * behind > 0.0 { ahead / (ahead + behind) } else { 0.5 };
                    Trouble::Overtaking(stage.heading.along(share))
                }
            }
        };
        let time = one[0].written.max(other[0].written);
        Some(Clash {
            section: stage.section,
            trains: stays.map(|stay| self.route_of(stay)),
            time,
            trouble,
            is_certain: true,
        })
    }
}
