//! Transitions: their arcs, their clocks and the firing rule.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Distribution, Expr, Family, Place, PlaceId, Time};
use crate::Result;
use crate::fault::refuse;

/// How many clocks of an exponential transition run at once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Servers {
    /// One, however many tokens wait.
    Single,
    /// As many as the input arcs allow firings at once, up to this number.
    UpTo(u32),
    /// As many as the input arcs allow firings at once.
    Infinite,
    /// One for each token of the tracked input place, whatever the other inputs hold.
    PerToken,
}

/// What a controller can do about a transition.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Control {
    /// It can be seen and prevented, like a semaphore.
    #[default]
    Controllable,
    /// It can be seen but not prevented, like a sensor.
    Observable,
    /// It can be neither seen nor prevented.
    Hidden,
}

crate::words::keywords!(Control, "control", { "controllable" => Controllable, "observable" => Observable, "hidden" => Hidden });

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Clock {
    Immediate {
        priority: u32,
        weight: Expr,
    },
    Exponential {
        rate: Expr,
        servers: Servers,
    },
    /// One clock per tracked input token, or a single one if there is no tracked input.
    General {
        mean: Time,
        distribution: Distribution,
    },
    /// Like `General`, but it never rings before a fixed time.
    Planned {
        needs: Time,
        distribution: Distribution,
        not_before: Time,
    },
    /// Rings `at` after it starts, and with probability `late_share` an exponential time later.
    Due {
        at: Time,
        late_share: f64,
        late_mean: Time,
    },
    /// Fires at these times, in order, and again every `period`.
    Timetable {
        times: Arc<[Time]>,
        period: Time,
    },
}

/// A transition, built step by step and then given to [`Net::add_transition`](super::Net::add_transition).
#[derive(Debug, Clone, PartialEq)]
pub struct Transition {
    pub(crate) name: String,
    pub(crate) inputs: Vec<(PlaceId, u32)>,
    pub(crate) outputs: Vec<(PlaceId, u32)>,
    pub(crate) inhibitors: Vec<(PlaceId, u32)>,
    pub(crate) clock: Clock,
    /// Only with a clock that is planned or due.
    pub(crate) disturbance: Option<Box<super::Disturbance>>,
    pub(crate) control: Control,
    pub(crate) guarded: bool,
    pub(crate) oldest_first: bool,
    /// The group of [`Net::choices`](super::Net) that shares its clock.
    pub(crate) choice: Option<usize>,
    /// In a choice, the transitions with the same number count as one.
    pub(crate) branch: Option<u32>,
    /// Within a branch, only those with the lowest number that can fire do.
    pub(crate) fallback: u32,
    /// The number of its random stream, if that is not to follow from its position.
    pub(crate) stream: Option<u64>,
    /// Outputs less inputs, without zeros.
    pub(crate) changes: Vec<(PlaceId, i64)>,
    /// Where the tracked token comes from, and where it goes.
    pub(crate) takes: Option<PlaceId>,
    pub(crate) gives: Option<PlaceId>,
}

impl Transition {
    pub(crate) fn with_clock(name: impl Into<String>, clock: Clock) -> Self {
        Self {
            name: name.into(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            inhibitors: Vec::new(),
            clock,
            disturbance: None,
            control: Control::Controllable,
            guarded: false,
            oldest_first: false,
            choice: None,
            branch: None,
            fallback: 0,
            stream: None,
            changes: Vec::new(),
            takes: None,
            gives: None,
        }
    }

    /// Fires in no time, before any timed transition. Of several, the highest priority goes
    /// first, and equals are drawn by weight.
    pub fn immediate(name: impl Into<String>, priority: u32, weight: impl Into<Expr>) -> Self {
        Self::with_clock(name, Clock::Immediate { priority, weight: weight.into() })
    }

    /// Fires after an exponential delay, at `rate` per minute for each busy server.
    pub fn exponential(name: impl Into<String>, rate: impl Into<Expr>, servers: Servers) -> Self {
        Self::with_clock(name, Clock::Exponential { rate: rate.into(), servers })
    }

    /// Fires after a delay of any distribution. It has one clock per token of its tracked input,
    /// or a single one if it has no such input. Disabling it discards its clocks.
    pub fn delayed(name: impl Into<String>, mean: Time, distribution: impl Into<Distribution>) -> Self {
        Self::with_clock(name, Clock::General { mean, distribution: distribution.into() })
    }

    /// Adds an arc from a place.
    pub fn input(mut self, place: PlaceId, weight: u32) -> Self {
        self.inputs.push((place, weight));
        self
    }

    /// Adds an arc to a place.
    pub fn output(mut self, place: PlaceId, weight: u32) -> Self {
        self.outputs.push((place, weight));
        self
    }

    /// Disables the transition while the place holds `threshold` tokens or more.
    pub fn inhibitor(mut self, place: PlaceId, threshold: u32) -> Self {
        self.inhibitors.push((place, threshold));
        self
    }

    /// Subjects an immediate or exponential transition to the net's [`Guard`](super::Guard).
    pub fn guarded(mut self) -> Self {
        self.guarded = true;
        self
    }

    /// Among immediate transitions of one priority, lets the one go first whose tracked input
    /// token has waited longest. Those without this rule go before those with it, and so do all
    /// clocks that end at the same instant.
    pub fn oldest_first(mut self) -> Self {
        self.oldest_first = true;
        self
    }

    /// Says what a controller can do about the transition.
    pub fn control(mut self, control: Control) -> Self {
        self.control = control;
        self
    }

    /// The name given at its creation.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The input arcs with their weights.
    pub fn inputs(&self) -> &[(PlaceId, u32)] {
        &self.inputs
    }

    /// The output arcs with their weights.
    pub fn outputs(&self) -> &[(PlaceId, u32)] {
        &self.outputs
    }

    /// The firing rate in a marking that enables it, if the transition is exponential.
    pub fn rate(&self, marking: &[u32]) -> Option<f64> {
        let Clock::Exponential { rate, servers } = &self.clock else { return None };
        let degree = || self.inputs.iter().map(|&(place, weight)| marking[place.index()] / weight).min();
        let busy = match servers {
            Servers::Single => 1,
            Servers::UpTo(most) => degree().unwrap_or(*most).min(*most),
            Servers::Infinite => degree().unwrap_or(1),
            Servers::PerToken => self.takes.map_or(1, |place| marking[place.index()]),
        };
        Some(rate.value(marking) * f64::from(busy))
    }

    /// The rate of an exponential transition or the weight of an immediate one, checked.
    pub(crate) fn intensity(&self, marking: &[u32]) -> Result<f64> {
        let value = match &self.clock {
            Clock::Immediate { weight, .. } => weight.value(marking),
            _ => self.rate(marking).unwrap_or(f64::NAN),
        };
        let is_usable = value.is_finite() && (value > 0.0 || value == 0.0 && self.priority().is_none());
        if !is_usable {
            refuse!(
                "transition \"{}\" gets the rate or weight {value}; make it finite and positive in every marking",
                self.name
            );
        }
        Ok(value)
    }

    /// The priority if immediate. Timed transitions give `None`, which sorts lowest.
    pub(crate) fn priority(&self) -> Option<u32> {
        match self.clock {
            Clock::Immediate { priority, .. } => Some(priority),
            _ => None,
        }
    }

    pub(crate) fn is_markovian(&self) -> bool {
        matches!(self.clock, Clock::Immediate { .. } | Clock::Exponential { .. })
    }

    pub(crate) fn has_clock_per_token(&self) -> bool {
        self.takes.is_some()
            && matches!(
                self.clock,
                Clock::General { .. }
                    | Clock::Planned { .. }
                    | Clock::Due { .. }
                    | Clock::Exponential { servers: Servers::PerToken, .. }
            )
    }

    /// The places whose tokens change the rate without enabling or disabling the transition.
    pub(crate) fn rate_reads(&self) -> Vec<PlaceId> {
        let Clock::Exponential { rate, servers } = &self.clock else { return Vec::new() };
        let mut places = rate.reads();
        match servers {
            Servers::Single => {}
            Servers::PerToken => places.extend(self.takes),
            Servers::UpTo(_) | Servers::Infinite => places.extend(self.inputs.iter().map(|arc| arc.0)),
        }
        places
    }

    #[inline]
    pub(crate) fn arcs_allow(&self, marking: &[u32]) -> bool {
        self.inputs.iter().all(|&(place, weight)| marking[place.index()] >= weight)
            && self.inhibitors.iter().all(|&(place, threshold)| marking[place.index()] < threshold)
    }

    /// The place and the weight of each arc that does not allow it, and whether that is an inhibitor arc.
    pub(crate) fn disabling_arcs<'a>(
        &'a self,
        marking: &'a [u32],
    ) -> impl Iterator<Item = (PlaceId, u32, bool)> + 'a {
        let lacking = self.inputs.iter().filter(|(place, weight)| marking[place.index()] < *weight);
        let inhibiting = self.inhibitors.iter().filter(|(place, tokens)| marking[place.index()] >= *tokens);
        let lacking = lacking.map(|&(place, weight)| (place, weight, false));
        lacking.chain(inhibiting.map(|&(place, tokens)| (place, tokens, true)))
    }

    /// Connects a place that is newer than all those connected so far.
    pub(crate) fn attach(&mut self, place: PlaceId, taken: u32, given: u32) {
        if taken > 0 {
            self.inputs.push((place, taken));
        }
        if given > 0 {
            self.outputs.push((place, given));
        }
        if taken != given {
            self.changes.push((place, i64::from(given) - i64::from(taken)));
        }
    }

    /// Checks the transition against the places and works out the derived fields.
    pub(super) fn settle(&mut self, places: &[Place]) -> Result<()> {
        for &(place, weight) in self.inputs.iter().chain(&self.outputs).chain(&self.inhibitors) {
            if place.index() >= places.len() || weight == 0 {
                refuse!("an arc needs a place of this net and a weight of 1 or more");
            }
        }
        for arcs in [&mut self.inputs, &mut self.outputs].into_iter().filter(|arcs| arcs.len() > 1) {
            *arcs = merge_parallel(arcs)?;
        }
        let signed = |sign: i64| move |&(place, weight): &(PlaceId, u32)| (place, sign * i64::from(weight));
        self.changes = self.inputs.iter().map(signed(-1)).chain(self.outputs.iter().map(signed(1))).collect();
        self.changes.sort_unstable();
        self.changes.dedup_by(|later, first| (later.0 == first.0).then(|| first.1 += later.1).is_some());
        self.changes.retain(|(_, change)| *change != 0);
        self.takes = tracked_place(&self.inputs, places)?;
        self.gives = tracked_place(&self.outputs, places)?;
        self.choice = None;
        self.settle_clock(places.len())
    }

    fn settle_clock(&mut self, place_count: usize) -> Result<()> {
        if let Clock::General { mean, distribution } = self.clock {
            if mean == Time::ZERO {
                refuse!("a delay needs a mean above 0; use an immediate transition for no delay");
            }
            if distribution.family() == Family::Exponential {
                let servers = if self.takes.is_some() { Servers::PerToken } else { Servers::Single };
                self.clock = Clock::Exponential { rate: mean.as_minutes().recip().into(), servers };
            }
        }
        if self.guarded && !self.is_markovian() {
            refuse!(
                "only immediate and exponential transitions take a guard; put the delay in a transition before it"
            );
        }
        if self.oldest_first && (self.takes.is_none() || self.priority().is_none()) {
            refuse!("oldest-first needs an immediate transition with a tracked input place");
        }
        let (Clock::Immediate { weight: value, .. } | Clock::Exponential { rate: value, .. }) = &self.clock
        else {
            return Ok(());
        };
        if value.reads().iter().any(|place| place.index() >= place_count) {
            refuse!("its rate or weight reads a place of another net");
        }
        let least = if self.priority().is_some() { f64::MIN_POSITIVE } else { 0.0 };
        if let Some(number) = value.constant().filter(|number| !(least..=f64::MAX).contains(number)) {
            refuse!("{number} cannot be a rate or weight; give a finite positive number");
        }
        match &self.clock {
            Clock::Exponential { servers: Servers::UpTo(0), .. } => refuse!("it needs at least one server"),
            Clock::Exponential { servers: Servers::PerToken, rate }
                if self.takes.is_none() || rate.constant().is_none() =>
            {
                refuse!("a server per token needs a tracked input place and a constant rate")
            }
            _ => Ok(()),
        }
    }
}

/// Adds up arcs that join the same place. The order stays, since it decides which test fails first.
fn merge_parallel(arcs: &[(PlaceId, u32)]) -> Result<Vec<(PlaceId, u32)>> {
    let mut merged: Vec<(PlaceId, u32)> = Vec::with_capacity(arcs.len());
    let mut position = BTreeMap::new();
    for &(place, weight) in arcs {
        let index = *position.entry(place).or_insert_with(|| {
            merged.push((place, 0));
            merged.len() - 1
        });
        let Some(sum) = merged[index].1.checked_add(weight) else {
            refuse!("the weights of its parallel arcs exceed {}; lower them", u32::MAX);
        };
        merged[index].1 = sum;
    }
    Ok(merged)
}

fn tracked_place(arcs: &[(PlaceId, u32)], places: &[Place]) -> Result<Option<PlaceId>> {
    let mut tracked = arcs.iter().filter(|(place, _)| places[place.index()].tracked);
    match (tracked.next(), tracked.next()) {
        (None, _) => Ok(None),
        (Some(&(place, 1)), None) => Ok(Some(place)),
        _ => refuse!(
            "it can carry one tracked token only; keep one tracked input and one tracked output, of weight 1"
        ),
    }
}
