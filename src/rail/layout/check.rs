//! What makes a scenario unusable, with enough to point at the place in its file.

use std::collections::HashSet;

use crate::fault::Fault;
use crate::message::{Message, message};
use crate::net::{Family, Time};
use crate::rail::{Closure, Demand, Kind, Points, Scenario, Section, Service, Timing, Train, Value};
use crate::settings;
use crate::settings::kinds::{Range, check_limit};
use crate::words::grouped;

pub(crate) const MOST_SECTIONS: usize = 100_000;
/// For a layout and the copies of the scenario around it.
const BYTES_PER_SECTION: usize = 2000;
const MOST_SERVICES: usize = 200;
const MOST_CLOSURES: usize = 1000;
const MOST_TRACKS: u32 = 100;
const MOST_BLOCKS: u32 = 100;
const LONGEST_NAME: usize = 200;
const HIGHEST_PRIORITY: u32 = 1000;
/// In minutes. Far outside this range, adding a time to the clock would lose it.
const TIMES: std::ops::RangeInclusive<f64> = 1e-6..=1e7;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Item {
    Scenario,
    Section(usize),
    Service(usize),
    Closure(usize),
    Constraint(usize),
    /// A row of the stop table, by the positions of its train and of the row among that train's.
    Call {
        train: usize,
        call: usize,
    },
}

/// A fault in a scenario: the item, its key in a TOML file, and the cause with the remedy.
#[derive(Debug, Clone)]
pub(crate) struct Flaw {
    pub item: Item,
    pub key: &'static str,
    pub text: Message,
}

impl Flaw {
    pub(super) fn at(item: Item, key: &'static str, text: impl Into<Message>) -> Self {
        Self { item, key, text: text.into() }
    }

    pub(super) fn general(text: impl Into<Message>) -> Self {
        Self::at(Item::Scenario, "", text)
    }
}

impl From<Flaw> for Fault {
    fn from(flaw: Flaw) -> Self {
        Self::Input(flaw.text)
    }
}

impl From<Flaw> for crate::Error {
    fn from(flaw: Flaw) -> Self {
        Fault::from(flaw).into()
    }
}

/// If it fails, the key at fault and the message.
type Checked = Result<(), (&'static str, Message)>;

fn require<M: Into<Message>>(holds: bool, key: &'static str, text: impl FnOnce() -> M) -> Checked {
    if holds { Ok(()) } else { Err((key, text().into())) }
}

pub(super) fn scenario(scenario: &Scenario) -> Result<(), Flaw> {
    super::features::check(scenario)?;
    settings(scenario).map_err(|(key, text)| Flaw::at(Item::Scenario, key, text))?;
    let mut names = HashSet::new();
    for (index, one) in scenario.sections.iter().enumerate() {
        let fault = name(&one.name, &mut names).and_then(|()| section(one, scenario.timing));
        fault.map_err(|(key, text)| {
            Flaw::at(Item::Section(index), key, message!("section \"{}\" {}", one.name.escape_debug(), text))
        })?;
    }
    names.clear();
    for (index, one) in scenario.services.iter().enumerate() {
        let fault = name(&one.name, &mut names).and_then(|()| service(one, scenario.timing));
        fault.map_err(|(key, text)| {
            Flaw::at(Item::Service(index), key, message!("service \"{}\" {}", one.name.escape_debug(), text))
        })?;
    }
    for (index, train) in scenario.own_trains().iter().enumerate() {
        let fault = name(&train.name, &mut names).and_then(|()| timetabled(train));
        fault.map_err(|(key, text)| {
            Flaw::at(
                Item::Call { train: index, call: 0 },
                key,
                message!("train \"{}\" {}", train.name.escape_debug(), text),
            )
        })?;
    }
    for (index, one) in scenario.closures.iter().enumerate() {
        closure(one, scenario).map_err(|(key, text)| Flaw::at(Item::Closure(index), key, text))?;
    }
    super::stock::check(scenario.trains())
}

fn closure(closure: &Closure, scenario: &Scenario) -> Checked {
    require(scenario.closures.len() <= MOST_CLOSURES, "", || {
        format!("there are more than {} closures; use fewer, with a period", grouped(MOST_CLOSURES))
    })?;
    let names = || scenario.sections.iter().map(|section| section.name.as_str());
    require(names().any(|name| name == closure.section), "section", || {
        crate::words::unknown("section", &closure.section, names())
    })?;
    time(closure.to, "to").map_err(|(key, text)| (key, message!("the closure {}", text)))?;
    let length = closure.minutes();
    require(
        length >= 0.001,
        "to",
        || "this closure does not end after it starts; correct its from or its to",
    )?;
    require(
        scenario.period_of(closure).is_none_or(|period| period.as_minutes() > length),
        "period",
        || "this closure lasts its whole period, so the section would never open; give a longer period",
    )
}

fn failures(section: &Section) -> Checked {
    let rate = section.failures_per_day;
    require(rate == 0.0 || (1e-4..=1e4).contains(&rate), "failures_per_day", || {
        format!("fails {rate} times a day; give 0, or from 0.0001 to 10000")
    })?;
    time(section.repair, "repair")?;
    require(
        rate == 0.0 || section.repair > Time::ZERO,
        "failures_per_day",
        || "fails, and has no time to repair it; add repair, such as \"1 h\"",
    )
}

fn settings(scenario: &Scenario) -> Checked {
    require(!scenario.sections.is_empty(), "", || "the line has no sections; add at least one")?;
    require(scenario.sections.len() <= MOST_SECTIONS, "", || {
        format!("the line has more than {} sections; split it", grouped(MOST_SECTIONS))
    })?;
    require(
        crate::space::can_allocate(scenario.sections.len() * BYTES_PER_SECTION),
        "",
        || "there is not enough memory for so many sections; allow more, or split the line",
    )?;
    require(scenario.services.len() <= MOST_SERVICES, "", || {
        format!("there are more than {MOST_SERVICES} services; merge some")
    })?;
    check_limit(scenario.usual_limit()).map_err(|error| ("limit", error.into()))?;
    for field in Scenario::FIELDS {
        let key = field.row.key;
        match ((field.get)(scenario), field.row.shape.range) {
            (Value::Time(value), Range::Duration) => {
                time(value, key).map_err(|(key, text)| (key, message!("{key} {}", text)))?;
            }
            (Value::Number(share), Range::Share) => require((0.0..=1.0).contains(&share), key, || {
                format!("a {key} of {share} cannot be used; give a share from 0 to 1, or one such as 5%")
            })?,
            (Value::Number(value), Range::UpTo(most)) => require((0.0..=most).contains(&value), key, || {
                format!("{key} cannot be {value}; give 0 to {most}")
            })?,
            _ => {}
        }
    }
    family(scenario.distribution.family(), scenario.timing)
        .map_err(|(key, text)| (key, message!("the scenario {}", text)))
}

fn name<'a>(name: &'a str, taken: &mut HashSet<&'a str>) -> Checked {
    require(!name.trim().is_empty(), "name", || "has no name; give it one")?;
    require(name.chars().count() <= LONGEST_NAME, "name", || {
        format!("has a name of more than {LONGEST_NAME} characters; shorten it")
    })?;
    require(!name.contains(char::is_control), "name", || "has a control character in its name; remove it")?;
    require(taken.insert(name), "name", || "appears twice; give each its own name")
}

fn time(time: Time, key: &'static str) -> Checked {
    let minutes = time.as_minutes();
    require(minutes == 0.0 || TIMES.contains(&minutes), key, || {
        format!("takes {minutes:e} min; give 0, or from {:e} to {:e} min", TIMES.start(), TIMES.end())
    })
}

fn family(family: Family, timing: Timing) -> Checked {
    require(family == Family::Exponential || timing != Timing::Race, "distribution", || {
        message!(
            "has {family} times, but race timing takes exponential ones only; use {}",
            settings::TIMING.with("run-then-wait")
        )
    })
}

fn section(section: &Section, timing: Timing) -> Checked {
    time(section.time, "time")?;
    section.time_up.map_or(Ok(()), |up| time(up, "time_up"))?;
    section.distribution.map_or(Ok(()), |own| family(own.family(), timing))?;
    length(section.loop_length, "loop_length")?;
    failures(section)?;
    if section.is_station() { station(section) } else { track(section) }
}

fn length(metres: Option<f64>, key: &'static str) -> Checked {
    require(metres.is_none_or(|metres| (0.0..=1e6).contains(&metres)), key, || {
        format!("has a {key} that cannot be used; give metres, from 0 to 1,000,000")
    })
}

fn track(track: &Section) -> Checked {
    require(
        track.loop_length.is_none(),
        "loop_length",
        || "is no station, so it has no loops; remove its loop_length",
    )?;
    if track.kind == Kind::Multiple {
        require((1..=MOST_TRACKS).contains(&track.tracks), "tracks", || {
            format!("has {} tracks; give it 1 to {MOST_TRACKS}", track.tracks)
        })?;
        require(
            track.blocks == 1,
            "blocks",
            || "is a multiple line, which has no blocks; remove them, or make it a double track",
        )?;
    }
    let Section { blocks, gap, .. } = *track;
    let is_plain = track.left_approaches.is_empty()
        && track.right_approaches.is_empty()
        && track.points == Points::Route;
    require(is_plain, "kind", || "is no station, so it has no approaches or points; remove them")?;
    require((1..=MOST_BLOCKS).contains(&blocks), "blocks", || {
        format!("has {blocks} blocks; give 1 to {MOST_BLOCKS}")
    })?;
    let Some(gap) = gap else { return Ok(()) };
    require(gap == 1 || gap == 2, "gap", || format!("has a gap of {gap}; give 1 or 2"))?;
    require(gap < blocks, "gap", || {
        format!(
            "has a gap of {gap}, which is wider than blocks = {blocks} allows; give at least {} blocks, or a smaller gap",
            gap + 1
        )
    })
}

fn station(station: &Section) -> Checked {
    let tracks = station.tracks;
    require((1..=MOST_TRACKS).contains(&tracks), "tracks", || {
        format!("is a station with {tracks} tracks; give it 1 to {MOST_TRACKS}")
    })?;
    require(
        station.blocks == 1 && station.gap.is_none(),
        "blocks",
        || "is a station, and only tracks have blocks and a gap; remove them",
    )?;
    for (key, approaches) in
        [("left_approaches", &station.left_approaches), ("right_approaches", &station.right_approaches)]
    {
        require(approaches.len() <= MOST_TRACKS as usize, key, || {
            format!("has more than {MOST_TRACKS} approaches on a side; use fewer")
        })?;
        for reached in approaches {
            let distinct: HashSet<_> = reached.iter().filter(|track| (1..=tracks).contains(track)).collect();
            require(!reached.is_empty() && distinct.len() == reached.len(), key, || {
                format!(
                    "has an approach to the tracks {reached:?}; list one or more of the tracks 1 to {tracks}, each once"
                )
            })?;
        }
        let unreached = (1..=tracks).find(|track| {
            !approaches.is_empty() && !approaches.iter().any(|reached| reached.contains(track))
        });
        unreached.map_or(Ok(()), |track| {
            Err((key, message!("has a track {track} that none of its {key} reaches; add it to one")))
        })?;
        let widest = approaches.iter().map(Vec::len).max().unwrap_or(tracks as usize);
        require(station.points != Points::Switch || widest <= 2, "points", || {
            format!(
                "has an approach to {widest} tracks, but a switch has two positions; use points = \"route\", or more approaches"
            )
        })?;
    }
    Ok(())
}

fn service(service: &Service, timing: Timing) -> Checked {
    require(service.name != "all", "name", || "has the name of the results' total row; choose another")?;
    time_factor(service.time_factor)?;
    traits(service, timing)?;
    time(service.offset, "offset")?;
    let is_regular = matches!(service.demand, Demand::Regular(_));
    require(
        is_regular || service.offset == Time::ZERO,
        "offset",
        || "has an offset, which says when a regular service's first train is due; add `every`, or leave the offset out",
    )?;
    let is_usable = |time: &Time| (0.001..=*TIMES.end()).contains(&time.as_minutes());
    match &service.demand {
        Demand::Endless => Ok(()),
        Demand::Poisson(gap) | Demand::Regular(gap) => require(is_usable(gap), "demand", || {
            format!("has {gap} between trains; give from 0.001 to {:e} min", TIMES.end())
        }),
        Demand::Timetable(times, period) => {
            require(
                !times.is_empty() && times.is_sorted(),
                "timetable",
                || "needs one or more departures, in rising order",
            )?;
            require(is_usable(period) && times.iter().all(|time| time < period), "period", || {
                format!("has a departure at or after the end of its period of {period}; give a longer period")
            })
        }
    }
}

fn time_factor(factor: f64) -> Checked {
    require((0.01..=100.0).contains(&factor), "time_factor", || {
        format!("has a time factor of {factor}; give one from 0.01 to 100")
    })
}

fn timetabled(train: &Train) -> Checked {
    require(train.priority.unsigned_abs() <= HIGHEST_PRIORITY, "priority", || {
        format!("has too high or low a priority; give -{HIGHEST_PRIORITY} to {HIGHEST_PRIORITY}")
    })?;
    require(
        train.calls.iter().all(|call| (0.0..=1e6).contains(&train.weight_at(call))),
        "weight",
        || "has a weight that cannot be used; give one from 0 to 1,000,000",
    )?;
    time_factor(train.time_factor)?;
    require(
        train.late_share.is_none_or(|share| (0.0..=1.0).contains(&share)),
        "late_share",
        || "has a late_share that cannot be used; give a share from 0 to 1, or one such as 5%",
    )?;
    time(train.late_mean.unwrap_or_default(), "late_mean")?;
    length(train.length, "length")
}

fn traits(service: &Service, timing: Timing) -> Checked {
    require(service.priority <= HIGHEST_PRIORITY, "priority", || {
        format!("has too high a priority; give 0 to {HIGHEST_PRIORITY}")
    })?;
    require(service.priority == 0 || timing != Timing::Race, "priority", || {
        message!(
            "has a priority, but under race timing no train waits ready at a signal; use {}",
            settings::TIMING.with("run-then-wait")
        )
    })?;
    require(
        (1e-6..=1e6).contains(&service.cost_per_minute()),
        "weight",
        || "has a weight that cannot be used; give one from 0.000001 to 1,000,000",
    )?;
    length(service.length, "length")
}
