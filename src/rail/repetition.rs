//! A timetable that is run every day, and so meets the trains of the days around it.

use std::borrow::Cow;

use super::timetable::span_of;
use super::{Closure, DAY, Flaw, Layout, RouteId, Scenario, Timetable, TimetablePeriod, Train};
use crate::net::Time;

/// When an imported day starts and ends, in minutes after midnight.
pub(crate) const IMPORTED_DAY_STARTS: f64 = 180.0;
/// Older imports do not state their period, and are known by these words in their note.
pub(crate) const FROM_A_FEED: &str = "from a GTFS feed";
/// No journey is longer.
pub(crate) const MOST_DAYS_APART: i32 = 7;

fn suffix(day: i32) -> String {
    match day {
        0 => String::new(),
        -1 => " of the day before".to_owned(),
        1 => " of the day after".to_owned(),
        ..0 => format!(" of {} days before", -day),
        _ => format!(" of {day} days after"),
    }
}

impl Train {
    /// Its name in the stop table, whichever day's run it is.
    pub fn listed_name(&self) -> &str {
        self.name.strip_suffix(&suffix(self.day)).unwrap_or(&self.name)
    }

    /// If an import took it from another date, as in `926 of 2025-03-11`, its name without that.
    pub fn name_on_its_own_date(&self) -> Option<&str> {
        let (name, rest) = self.name.rsplit_once(" of ")?;
        rest.get(.."2025-03-11".len())?.parse::<jiff::civil::Date>().ok().map(|_| name)
    }

    fn on_day(&self, day: i32) -> Self {
        let renamed = |name: &String| format!("{name}{}", suffix(day));
        let formed_from = self.formed_from.as_ref().map(renamed);
        let mut train = Self { name: renamed(&self.name), formed_from, day, ..self.clone() };
        train.shift(f64::from(day) * DAY);
        train
    }
}

impl Scenario {
    /// Such a day holds the trains of the day before that are still under way.
    pub(crate) fn is_imported_day(&self) -> bool {
        self.note.as_deref().is_some_and(|note| note.contains(FROM_A_FEED))
            || self.trains().iter().any(|train| train.name_on_its_own_date().is_some())
    }

    /// The one that is given, or else the one that the timetable's times suggest.
    pub(crate) fn period_of_timetable(&self) -> TimetablePeriod {
        let is_of_clock_times =
            |timetable: &Timetable| timetable.first_day.is_none() && timetable.spread_of_starts() < DAY;
        match self.timetable_period {
            Some(period) => period,
            None if self.timetable.as_ref().is_some_and(is_of_clock_times) && !self.is_imported_day() => {
                TimetablePeriod::Daily
            }
            None => TimetablePeriod::Once,
        }
    }

    /// It keeps its period whatever then happens to its times.
    pub(crate) fn with_stated_period(&self) -> Self {
        Self { timetable_period: self.timetable.as_ref().map(|_| self.period_of_timetable()), ..self.clone() }
    }

    /// The whole days over which its trains start.
    pub(crate) fn days_of_timetable(&self) -> f64 {
        let is_one_day = self.period_of_timetable() == TimetablePeriod::Daily || self.is_imported_day();
        let longer = self.timetable.as_ref().filter(|_| !is_one_day);
        longer.map_or(1.0, |timetable| (timetable.spread_of_starts() / DAY).floor() + 1.0)
    }

    /// The trains that count, without those of the days around them.
    pub(crate) fn own_trains(&self) -> &[Train] {
        &self.trains()[..self.trains().partition_point(|train| train.day == 0)]
    }

    /// When the first of them is due, and when the last is to leave.
    pub(crate) fn own_span(&self) -> (f64, f64) {
        if self.timetable.is_some() { span_of(self.own_trains()) } else { (0.0, 0.0) }
    }

    /// The minutes between a daily timetable's days, if they are too far apart to be run together.
    pub(crate) fn pause_between_days(&self) -> Option<f64> {
        let (first, last) = self.timetable.as_ref().map(|_| self.own_span())?;
        let pause = first + DAY - last;
        (self.period_of_timetable() == TimetablePeriod::Daily && pause > self.separation.as_minutes())
            .then_some(pause)
    }

    /// The minutes by which its times are later than the stop table's.
    pub(crate) fn clock_ahead(&self) -> f64 {
        self.timetable.as_ref().map_or(0.0, |timetable| timetable.clock_ahead)
    }
}

impl Layout {
    /// Whether a train of one day may still be under way when one of the next starts toward the same section.
    fn has_days_that_meet(&self) -> bool {
        let mut spans = vec![(f64::INFINITY, f64::MIN); self.order.len()];
        for (route, train) in self.trains() {
            for stage in self.routes[route].stages.iter() {
                // Under an admission limit any two trains may be in each other's way.
                let (first, last) = &mut spans[self.scenario.limit.map_or(self.section_index(stage), |_| 0)];
                *first = first.min(train.first().arrival.as_minutes());
                *last = last.max(train.last().departure.as_minutes());
            }
        }
        spans.iter().any(|(first, last)| last + self.scenario.separation.as_minutes() >= first + DAY)
    }

    /// With the trains of other days whose times overlap the timetable's. They come after its own, and those of the
    /// day before have times below 0. The result does not repeat again.
    pub fn with_neighbours(&self) -> Result<Cow<'_, Self>, Flaw> {
        let scenario = &self.scenario;
        let repeats = scenario.period_of_timetable() == TimetablePeriod::Daily;
        let Some(timetable) = scenario.timetable.as_ref().filter(|_| repeats && self.has_days_that_meet())
        else {
            return Ok(Cow::Borrowed(self));
        };
        let ((first, last), separation) = (timetable.span(), scenario.separation.as_minutes());
        let mut trains = timetable.trains.to_vec();
        for day in (-MOST_DAYS_APART..=MOST_DAYS_APART).filter(|day| *day != 0) {
            let later = f64::from(day) * DAY;
            let is_apart = |train: &Train| {
                train.last().departure.as_minutes() + later + separation < first
                    || train.first().arrival.as_minutes() + later - separation > last
            };
            trains.extend(scenario.without_trains(is_apart).trains().iter().map(|train| train.on_day(day)));
        }
        // A closure's usual period goes by how far the starts are spread.
        let with_its_period = |closure: &Closure| {
            let period = scenario.period_of(closure);
            Closure { period, is_once: period.is_none(), ..closure.clone() }
        };
        let closures = scenario.closures.iter().map(with_its_period).collect();
        let timetable_period = Some(TimetablePeriod::Once);
        Ok(Cow::Owned(Self::new(&Scenario { closures, timetable_period, ..scenario.with_trains(trains) })?))
    }

    /// The same for a run. That starts at time 0, so the clock is put forward by whole days.
    pub fn ready_to_run(&self) -> Result<Self, Flaw> {
        let layout = self.with_neighbours()?;
        let first = layout.scenario.timetable.as_ref().map_or(0.0, |timetable| timetable.span().0);
        Ok(layout.with_clock_put_forward((-first / DAY).ceil().max(0.0) * DAY))
    }

    /// Stages hold only durations, so they stay as they are.
    pub fn with_clock_put_forward(&self, minutes: f64) -> Self {
        let mut layout = self.clone();
        let Some(timetable) = layout.scenario.timetable.as_mut().filter(|_| minutes != 0.0) else {
            return layout;
        };
        timetable.clock_ahead += minutes;
        layout.scenario.change_trains(|_, train| train.shift(minutes));
        for time in
            layout.scenario.closures.iter_mut().flat_map(|closure| [&mut closure.from, &mut closure.to])
        {
            *time = Time(time.as_minutes() + minutes);
        }
        layout
    }

    /// What happens between these trains happens on every day. It counts for the day of the latest of them.
    pub fn counts_today(&self, routes: impl IntoIterator<Item = RouteId>) -> bool {
        routes.into_iter().map(|route| self.train_of(route).map_or(0, |train| train.day)).max() == Some(0)
    }

    /// The trains that count, with their routes.
    pub fn own_trains(&self) -> impl Iterator<Item = (RouteId, &Train)> {
        self.trains().take_while(|(_, train)| train.day == 0)
    }

    /// A service's name, or a train's as the stop table has it.
    pub fn listed_name(&self, route: RouteId) -> &str {
        self.train_of(route).map_or(&self.routes[route].service.name, Train::listed_name)
    }
}
