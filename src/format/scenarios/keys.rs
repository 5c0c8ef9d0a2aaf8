//! The keys of sections, services and closures that can be set one at a time, as a file's reader and a sweep do.

use super::section::{kind_of, tracks_of};
use crate::cells::clock::since_midnight;
use crate::cells::number::{metres, number, share, whole};
use crate::fault::{Result, parsed, refuse};
use crate::net::{Distribution, Family, Time};
use crate::rail::{Demand, Flaw, Item, Kind, Points, Scenario, Section, Service};
use crate::settings::Quantity;
use crate::settings::kinds::gap_between;
use crate::words::{keyword, unknown};

const CLOSURE_START: &str = "closure.start";

pub(super) struct Key<T> {
    pub name: &'static str,
    quantity: Quantity,
    /// Whether a text is a value of its kind, whatever it is set on.
    check: fn(&str) -> Result<()>,
    pub set: fn(&mut T, &str) -> Result<()>,
}

/// `key!(name, quantity, reader)` keeps the value in the field of that name. A closure after them does it otherwise.
macro_rules! key {
    ($name:ident, $quantity:ident, $read:expr) => {
        key!($name, $quantity, $read, |item, value| item.$name = value.into())
    };
    ($name:ident, $quantity:ident, $read:expr, |$item:ident, $value:ident| $keep:expr) => {
        Key {
            name: stringify!($name),
            quantity: Quantity::$quantity,
            check: |text| $read(text).map(drop),
            set: |$item, text| {
                let $value = $read(text)?;
                $keep;
                Ok(())
            },
        }
    };
}

/// Those that may be left out, and mean the same whatever the others say.
pub(super) const OPTIONAL_OF_SECTIONS: &[Key<Section>] = &[
    key!(time_up, Time, parsed::<Time>),
    key!(blocks, Number, whole),
    key!(gap, Number, whole),
    key!(loop_length, Number, metres),
    key!(failures_per_day, Number, number),
    key!(repair, Time, parsed::<Time>),
];

pub(super) const OPTIONAL_OF_SERVICES: &[Key<Service>] = &[
    key!(offset, Time, parsed::<Time>),
    key!(time_factor, Number, number),
    key!(weight, Number, number),
    key!(length, Number, metres),
    key!(priority, Number, whole),
];

/// A file gives these together, and its reader weighs them together. Edits take effect in this order.
const OTHERS_OF_SECTIONS: &[Key<Section>] = &[
    key!(kind, Word, kind_of, |section, meant| set_kind(section, meant)),
    key!(tracks, Number, whole, |section, tracks| section.tracks =
        tracks_of(&section.name, section.kind, tracks)?),
    key!(time, Time, parsed::<Time>),
    key!(points, Word, parsed::<Points>),
    key!(distribution, Word, parsed::<Family>, |section, family| section.distribution = Some(family.into())),
    key!(spread, Share, share, |section, spread| {
        let family = section.distribution.map_or(Family::Exponential, Distribution::family);
        section.distribution = Some(Distribution::new(family, spread)?)
    }),
];

const OTHERS_OF_SERVICES: &[Key<Service>] = &[
    key!(trains_per_hour, Number, gap_between, |service, gap| set_gap(service, gap, Demand::Poisson)),
    key!(every, Time, parsed::<Time>, |service, gap| set_gap(service, gap, Demand::Regular)),
    key!(demand, Word, kind_of_demand, |service, kind| set_demand(service, kind)?),
];

fn set_kind(section: &mut Section, (kind, usual_tracks): (Kind, Option<u32>)) {
    let has_tracks = matches!(kind, Kind::Station | Kind::Multiple);
    section.tracks = if has_tracks { usual_tracks.unwrap_or(section.width()) } else { 1 };
    section.kind = kind;
}

/// Trains that come at random, or regularly, go on doing so.
fn set_gap(service: &mut Service, gap: Time, otherwise: fn(Time) -> Demand) {
    service.demand = match service.demand {
        Demand::Poisson(_) => Demand::Poisson(gap),
        Demand::Regular(_) => Demand::Regular(gap),
        Demand::Endless | Demand::Timetable(..) => otherwise(gap),
    };
}

/// Endless demand has no gap between trains.
type WithGap = Option<fn(Time) -> Demand>;

fn kind_of_demand(text: &str) -> Result<WithGap> {
    let kinds: [(_, WithGap); 3] =
        [("endless", None), ("poisson", Some(Demand::Poisson)), ("regular", Some(Demand::Regular))];
    keyword("demand", text, &kinds)
}

fn set_demand(service: &mut Service, kind: WithGap) -> Result<()> {
    service.demand = match (kind, &service.demand) {
        (None, _) => Demand::Endless,
        (Some(with_gap), Demand::Poisson(gap) | Demand::Regular(gap)) => with_gap(*gap),
        _ => refuse!("service \"{}\" has no rate for that demand; give it trains_per_hour", service.name),
    };
    if !matches!(service.demand, Demand::Regular(_)) {
        service.offset = Time::ZERO;
    }
    Ok(())
}

#[derive(Clone)]
enum Target {
    Section(String, &'static Key<Section>),
    Service(String, &'static Key<Service>),
    ClosureStart,
}

/// A key of one section or service, or the start of every closure.
#[derive(Clone)]
pub(crate) struct PartKey {
    target: Target,
    /// Its place among the keys of its table.
    rank: usize,
}

/// A change to a scenario as its file gives it.
pub(crate) type Edit = (PartKey, String);

fn position_of<'a>(what: &str, name: &str, names: impl Iterator<Item = &'a str> + Clone) -> Result<usize> {
    names.clone().position(|own| own == name).ok_or_else(|| unknown(what, name, names))
}

impl PartKey {
    /// From `SECTION.key`, `SERVICE.key` or `closure.start`. No key belongs to both sections and services.
    pub fn new(text: &str) -> Result<Self> {
        let (name, key) = text.rsplit_once('.').unwrap_or(("", text));
        // Tables say `minutes` where TOML says `time`.
        let (name, key) = (
            crate::format::tables::sheet::normal_form(name),
            key.trim().replace('-', "_").replace("minutes", "time"),
        );
        let of_sections = OTHERS_OF_SECTIONS.iter().chain(OPTIONAL_OF_SECTIONS);
        let of_services = OPTIONAL_OF_SERVICES.iter().chain(OTHERS_OF_SERVICES);
        if let Some((rank, key)) = of_sections.clone().enumerate().find(|(_, own)| own.name == key) {
            Ok(Self { target: Target::Section(name, key), rank })
        } else if let Some((rank, key)) = of_services.clone().enumerate().find(|(_, own)| own.name == key) {
            Ok(Self { target: Target::Service(name, key), rank })
        } else if text == CLOSURE_START {
            Ok(Self { target: Target::ClosureStart, rank: 0 })
        } else if key == "start" || crate::words::closest(&name, ["closure"]).is_some() {
            Err(unknown("key", text, [CLOSURE_START]))
        } else {
            let known = of_sections.map(|key| key.name).chain(of_services.map(|key| key.name));
            Err(unknown("key of a section or service", &key, known))
        }
    }

    /// With the key as TOML has it.
    pub fn name(&self) -> String {
        match &self.target {
            Target::Section(name, Key { name: key, .. }) | Target::Service(name, Key { name: key, .. }) => {
                format!("{name}.{key}")
            }
            Target::ClosureStart => CLOSURE_START.to_owned(),
        }
    }

    pub fn quantity(&self) -> Quantity {
        match &self.target {
            Target::Section(_, Key { quantity, .. }) | Target::Service(_, Key { quantity, .. }) => *quantity,
            Target::ClosureStart => Quantity::TimeOfDay,
        }
    }

    pub fn check(&self, value: &str) -> Result<()> {
        match &self.target {
            Target::Section(_, Key { check, .. }) | Target::Service(_, Key { check, .. }) => check(value),
            Target::ClosureStart => since_midnight(value).map(drop),
        }
    }

    pub fn is_running_time(&self) -> bool {
        matches!(self.target, Target::Section(_, key) if ["time", "time_up"].contains(&key.name))
    }

    fn is_of_distribution(&self) -> bool {
        matches!(self.target, Target::Section(_, key) if ["distribution", "spread"].contains(&key.name))
    }

    /// Whether the flaw lies in what this key changes, and so not in the file.
    pub(super) fn may_cause(&self, flaw: &Flaw, scenario: &Scenario) -> bool {
        match (&self.target, flaw.item) {
            (Target::Section(name, _), Item::Section(index)) => scenario.sections[index].name == *name,
            (Target::Service(name, _), Item::Service(index)) => {
                scenario.services.get(index).is_some_and(|service| service.name == *name)
            }
            (Target::ClosureStart, Item::Closure(_)) => true,
            _ => false,
        }
    }

    fn set(&self, scenario: &mut Scenario, value: &str, has_timetable: bool) -> Result<()> {
        match &self.target {
            Target::Section(name, key) => {
                let index = position_of(
                    "section",
                    name,
                    scenario.sections.iter().map(|section| section.name.as_str()),
                )?;
                let section = &mut scenario.sections[index];
                if key.name == "spread" {
                    section.distribution.get_or_insert(scenario.distribution);
                }
                (key.set)(section, value)
            }
            Target::Service(name, key) => {
                if !has_timetable {
                    scenario.services = scenario.services_or_default();
                }
                let index = position_of(
                    "service",
                    name,
                    scenario.services.iter().map(|service| service.name.as_str()),
                )?;
                (key.set)(&mut scenario.services[index], value)
            }
            Target::ClosureStart if scenario.closures.is_empty() => {
                refuse!("this railway has no closure to move; add a [[closure]] to its scenario")
            }
            Target::ClosureStart => {
                let start = since_midnight(value)?;
                for closure in &mut scenario.closures {
                    (closure.from, closure.to) = (start, Time(start.as_minutes() + closure.minutes()));
                }
                Ok(())
            }
        }
    }
}

/// When an edit is made. A timetable is read against the sections, and then settles the scenario's distribution.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Turn {
    BeforeTimetable,
    AfterDistribution,
}

pub(super) fn make_edits(
    edits: &[Edit],
    turn: Turn,
    scenario: &mut Scenario,
    has_timetable: bool,
) -> Result<()> {
    let is_due = |(key, _): &&Edit| key.is_of_distribution() == (turn == Turn::AfterDistribution);
    let mut due: Vec<&Edit> = edits.iter().filter(is_due).collect();
    due.sort_by_key(|(key, _)| key.rank);
    for (key, value) in due {
        key.set(scenario, value, has_timetable).map_err(|fault| fault.at(key.name()))?;
    }
    Ok(())
}
