//! Where a scenario keeps each of its settings, so that they can be read and set by their keys.

use super::{Demand, Dispatch, Model, Running, Scenario, Section, StationRules, Timetable, Timing};
use crate::fault::Result;
use crate::net::{Distribution, Family, Time};
use crate::settings::{self, Need, Row, Settings, When};

/// A setting's value, as files hold it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    /// It is left to railnet.
    Absent,
    Word(String),
    Time(Time),
    Number(f64),
    Count(u32),
}

impl From<Time> for Value {
    fn from(time: Time) -> Self {
        Self::Time(time)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

macro_rules! words {
    ($($choice:ty),*) => {
        $(impl From<$choice> for Value {
            fn from(choice: $choice) -> Self {
                Self::Word(choice.to_string())
            }
        })*
    };
}
words!(Dispatch, Family, Model, Running, StationRules, Timing);

pub(crate) struct Field {
    pub row: &'static Row,
    pub get: fn(&Scenario) -> Value,
    pub set: fn(&mut Scenario, &str) -> Result<()>,
}

/// A setting that is kept as it is, in one field.
macro_rules! field {
    ($name:ident, $setting:ident) => {
        Field {
            row: &settings::$setting.row,
            get: |scenario| scenario.$name.into(),
            set: |scenario, text| (settings::$setting.read)(text).map(|value| scenario.$name = value),
        }
    };
}

const DISTRIBUTION: Field = Field {
    row: &settings::DISTRIBUTION.row,
    get: |scenario| scenario.distribution.family().into(),
    set: |scenario, text| {
        (settings::DISTRIBUTION.read)(text).map(|family| scenario.use_for_all_times(family))
    },
};

const SPREAD: Field = Field {
    row: &settings::SPREAD.row,
    get: |scenario| scenario.distribution.chosen_spread().map_or(Value::Absent, Value::Number),
    set: |scenario, text| {
        scenario.distribution =
            Distribution::new(scenario.distribution.family(), (settings::SPREAD.read)(text)?)?;
        Ok(())
    },
};

const SUPERVISOR: Field = Field {
    row: &settings::SUPERVISOR.row,
    get: |scenario| {
        if scenario.may_search { Value::Absent } else { Value::Word(scenario.supervisor.to_string()) }
    },
    set: |scenario, text| {
        (scenario.supervisor, scenario.may_search) = ((settings::SUPERVISOR.read)(text)?, false);
        Ok(())
    },
};

const LIMIT: Field = Field {
    row: &settings::LIMIT.row,
    get: |scenario| scenario.limit.map_or(Value::Absent, Value::Count),
    set: |scenario, text| (settings::LIMIT.read)(text).map(|limit| scenario.limit = Some(limit)),
};

const TIMETABLE_PERIOD: Field = Field {
    row: &settings::TIMETABLE_PERIOD.row,
    get: |scenario| scenario.timetable_period.map_or(Value::Absent, |period| Value::Word(period.to_string())),
    set: |scenario, text| {
        (settings::TIMETABLE_PERIOD.read)(text).map(|period| scenario.timetable_period = Some(period))
    },
};

impl Scenario {
    /// The settings that a scenario's file can give, in the order in which they are written.
    pub(crate) const FIELDS: &[Field] = &[
        field!(timing, TIMING),
        field!(entry, ENTRY),
        DISTRIBUTION,
        SPREAD,
        SUPERVISOR,
        field!(dispatch, DISPATCH),
        field!(horizon, HORIZON),
        field!(model, MODEL),
        field!(station_rules, STATION_RULES),
        field!(points_time, POINTS_TIME),
        LIMIT,
        field!(separation, SEPARATION),
        TIMETABLE_PERIOD,
        field!(running, RUNNING),
        field!(tolerance, TOLERANCE),
        field!(supplement, SUPPLEMENT),
        field!(late_share, LATE_SHARE),
        field!(late_mean, LATE_MEAN),
        field!(incidents_per_hour, INCIDENTS_PER_HOUR),
        field!(incident_mean, INCIDENT_MEAN),
        field!(day_spread, DAY_SPREAD),
        field!(turnaround, TURNAROUND),
    ];

    /// These sections with the default settings.
    pub fn new(name: impl Into<String>, sections: Vec<Section>) -> Self {
        Self {
            name: name.into(),
            note: None,
            sections,
            services: Vec::new(),
            timetable: None,
            timetable_period: None,
            closures: Vec::new(),
            constraints: Vec::new(),
            limit: None,
            may_search: true,
            timing: settings::TIMING.usual(),
            entry: settings::ENTRY.usual(),
            distribution: settings::DISTRIBUTION.usual().into(),
            supervisor: settings::SUPERVISOR.usual(),
            dispatch: settings::DISPATCH.usual(),
            horizon: settings::HORIZON.usual(),
            model: settings::MODEL.usual(),
            station_rules: settings::STATION_RULES.usual(),
            points_time: settings::POINTS_TIME.usual(),
            separation: settings::SEPARATION.usual(),
            running: settings::RUNNING.usual(),
            tolerance: settings::TOLERANCE.usual(),
            supplement: settings::SUPPLEMENT.usual(),
            late_share: settings::LATE_SHARE.usual(),
            late_mean: settings::LATE_MEAN.usual(),
            incidents_per_hour: settings::INCIDENTS_PER_HOUR.usual(),
            incident_mean: settings::INCIDENT_MEAN.usual(),
            day_spread: settings::DAY_SPREAD.usual(),
            turnaround: settings::TURNAROUND.usual(),
        }
    }

    /// Changes a setting by its key, as the flag of that name does.
    ///
    /// ```
    /// let mut line = railnet::format::reference_line();
    /// line.set("timing", "run-then-wait")?;
    /// line.set("entry", "90 s")?;
    /// assert_eq!(line.entry.as_minutes(), 1.5);
    /// # Ok::<(), railnet::Error>(())
    /// ```
    pub fn set(&mut self, key: &str, value: &str) -> crate::Result<()> {
        let (rate, constraint) = (settings::TRAINS_PER_HOUR, settings::CONSTRAINT.row);
        let changed = match Self::FIELDS.iter().find(|field| field.row.key == key) {
            Some(field) => (field.set)(self, value),
            None if key == rate.row.key => (rate.read)(value).map(|gap| self.use_poisson_demand(gap)),
            None if key == constraint.key || Some(key) == constraint.alias => {
                self.use_constraints([value]);
                Ok(())
            }
            None => {
                let keys =
                    Self::FIELDS.iter().map(|field| field.row.key).chain([rate.row.key, constraint.key]);
                return Err(crate::words::unknown("setting", key, keys).into());
            }
        };
        Ok(changed.map_err(|error| error.at(key))?)
    }

    /// Takes the settings that a command was given, and of a list the first. The distribution and its spread wait for
    /// the timetable, which changes their defaults.
    pub(crate) fn apply(&mut self, given: &Settings) {
        let waits = |field: &&Field| [DISTRIBUTION.row.key, SPREAD.row.key].contains(&field.row.key);
        for field in Self::FIELDS.iter().filter(|field| !waits(field)) {
            if let Some(text) = given.texts(field.row.key).next() {
                (field.set)(self, text).expect("each value was checked when it was set");
            }
        }
        if let Some(gap) = given.get(&settings::TRAINS_PER_HOUR) {
            self.use_poisson_demand(gap);
        }
        if given.is_given(&settings::CONSTRAINT) {
            self.use_constraints(given.texts(settings::CONSTRAINT.row.key));
        }
    }

    /// A family with its default spread, which is narrower beside a timetable.
    pub(crate) fn usual_distribution(&self, family: Family) -> Distribution {
        let of_timetable =
            self.timetable.as_ref().and_then(|_| Distribution::new(family, Timetable::SPREAD).ok());
        of_timetable.unwrap_or(family.into())
    }

    /// It takes the place of the sections' own distributions too.
    pub(crate) fn use_for_all_times(&mut self, family: Family) {
        self.distribution = self.usual_distribution(family);
        for section in &mut self.sections {
            section.distribution = None;
        }
    }

    /// Each service gets trains at random, with this mean time between them. With none, `down` and `up` are added.
    fn use_poisson_demand(&mut self, gap: Time) {
        self.services = self.without_timetable().services_or_default();
        for service in &mut self.services {
            (service.demand, service.offset) = (Demand::Poisson(gap), Time::ZERO);
        }
    }

    /// The settings that are not at their defaults.
    pub(crate) fn changed_fields(&self) -> impl Iterator<Item = &'static Field> {
        let usual = Self::new("", Vec::new());
        Self::FIELDS.iter().filter(move |field| (field.get)(self) != (field.get)(&usual))
    }

    /// The keys and values to write down, where `when` picks a row's rule for that kind of file.
    pub(crate) fn stored_settings(&self, when: fn(&Row) -> When) -> Vec<(&'static str, Value)> {
        let changed: Vec<&str> = self.changed_fields().map(|field| field.row.key).collect();
        let (has_timetable, has_incidents) = (self.timetable.is_some(), self.incidents_per_hour > 0.0);
        let mut stored = Vec::new();
        for Field { row, get, .. } in Self::FIELDS {
            let is_changed = changed.contains(&row.key);
            let is_stored = match when(row) {
                _ if row.needs.contains(&Need::Timetable) && !has_timetable => false,
                When::Never => false,
                When::Changed => is_changed,
                When::Always => true,
                When::WithLookAhead => self.dispatch == Dispatch::LookAhead,
                When::WithIncidents => has_incidents,
                When::WithIncidentsOrDaySpread => has_incidents || self.day_spread > 0.0,
            };
            if is_stored {
                stored.push((row.key, get(self)));
            }
        }
        stored
    }
}
