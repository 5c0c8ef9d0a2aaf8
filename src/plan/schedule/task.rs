//! A day to retime, as events with least times between them, and resources that hold so many trains.

use std::ops::Range;

use crate::movement::ClosedTimes;

/// A time. Its low bits order the moves of one instant, so that two trains cannot swap places in no time.
pub(super) type Tick = i64;

const ORDER_BITS: u32 = 20;
pub(super) const MILLISECOND: Tick = 1 << ORDER_BITS;
pub(super) const SECOND: Tick = 1000 * MILLISECOND;
pub(super) const MINUTE: Tick = 60 * SECOND;
/// Later than any time, and safe to add to.
pub(super) const NEVER: Tick = Tick::MAX / 4;
/// The event that stays at time 0.
pub(super) const MIDNIGHT: usize = 0;

#[inline]
pub(super) fn milliseconds(time: Tick) -> i64 {
    time >> ORDER_BITS
}

pub(super) fn minutes(time: Tick) -> f64 {
    milliseconds(time) as f64 / 60_000.0
}

/// A time within a millisecond of a whole second is that second. Any other is rounded up to a millisecond.
pub(super) fn duration(minutes: f64) -> Tick {
    let seconds = 60.0 * minutes;
    match (seconds - seconds.round()).abs() <= 1e-3 {
        true => seconds.round() as Tick * SECOND,
        false => (1e3 * seconds - 1e-4).ceil() as Tick * MILLISECOND,
    }
}

/// A time without its order within the instant.
#[inline]
pub(super) fn instant(time: Tick) -> Tick {
    milliseconds(time) << ORDER_BITS
}

/// The last ticks of each millisecond stand for an order before the next one's first move.
const BORROWED: Tick = MILLISECOND / 8;

/// How much later within an instant a repeat comes that is so much later in time.
pub(super) fn ticks_for_repeat(offset: Tick) -> Tick {
    const PER_MINUTE: Tick = 8;
    (PER_MINUTE * (offset / MINUTE)).min(BORROWED / 2)
}

/// A link from an earlier repeat takes ticks off a time. That must not take it into the millisecond before.
#[inline]
pub(super) fn without_borrowing(time: Tick) -> Tick {
    time.max(instant(time + BORROWED))
}

/// One move of one service.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub service: usize,
    /// The least time to the next event, which is `-NEVER` for a service's last.
    pub gap: Tick,
    /// The table's time, or `NEVER` if it has none.
    pub written: Tick,
    /// Whether it may not come before that.
    pub is_kept: bool,
    /// A new time is a multiple of this, if it goes into the new table.
    pub round: Option<Tick>,
    /// What a millisecond after the table's time costs.
    pub weight: f64,
}

impl Event {
    pub fn blank(service: usize) -> Self {
        Self { service, gap: -NEVER, written: NEVER, is_kept: false, round: None, weight: 0.0 }
    }
    pub fn is_listed(&self) -> bool {
        self.written < NEVER
    }
}

/// A train, or all the trains that repeat it. They share their events, each with an offset.
#[derive(Clone)]
pub(super) struct Service {
    pub events: Range<usize>,
    /// How much later it may run at no cost.
    pub window: Tick,
    /// The stays of its first train, in running order.
    pub stays: Vec<usize>,
}

/// One train's occupation of one resource, by its events.
#[derive(Clone, Copy)]
pub(super) struct Stay {
    pub resource: usize,
    pub service: usize,
    pub train: usize,
    pub enters: usize,
    pub leaves: usize,
    pub offset: Tick,
    /// The event by which the same train comes back, and takes the track that it left.
    pub returns: Option<usize>,
    pub needs_main_track: bool,
}

/// A closure's times, in ticks.
#[derive(Clone, Copy)]
pub(super) struct Closure(pub ClosedTimes);

impl Closure {
    /// The start and the end of the first time that it ends after this one.
    pub fn next(self, time: Tick) -> Option<(Tick, Tick)> {
        // A closure's end is rounded up, so the one that ends at this very tick may be the first to be given.
        let (start, end) = self.0.next(minutes(time))?;
        let (start, end) = if duration(end) > time { (start, end) } else { self.0.following(end)? };
        Some((duration(start), duration(end)))
    }
}

#[derive(Clone, Default)]
pub(super) struct Resource {
    pub capacity: usize,
    /// From a train's leaving until the next may come. It is at least one tick, unless the resource has closures.
    pub clears_in: Tick,
    pub stays: Vec<usize>,
    /// One that has these stands for a section's closures alone, and holds any number.
    pub closures: Vec<Closure>,
    /// Whether some of its trains fit only one of its tracks.
    pub has_main_track: bool,
}

/// One event comes at least so long after another. Between trains that repeat, that may be below 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    pub gap: Tick,
}

#[derive(Clone)]
pub(super) struct Task {
    /// `MIDNIGHT`, then each service's in turn.
    pub events: Vec<Event>,
    pub services: Vec<Service>,
    pub stays: Vec<Stay>,
    pub resources: Vec<Resource>,
    /// The links that hold in every plan: a train waits for its stock.
    pub links: Vec<Link>,
    /// New times at listed stations are multiples of this.
    pub round: Tick,
    /// No plan reaches beyond it.
    pub horizon: Tick,
}

impl Link {
    pub fn not_before(event: usize, time: Tick) -> Self {
        Self { from: MIDNIGHT, to: event, gap: time }
    }
}

impl Task {
    /// The link that lets one train clear a resource before the other comes in.
    pub fn link(&self, leader: usize, follower: usize) -> Link {
        let (leader, follower) = (&self.stays[leader], &self.stays[follower]);
        let gap = self.resources[leader.resource].clears_in + leader.offset - follower.offset;
        Link { from: leader.leaves, to: follower.enters, gap }
    }

    /// The table's time for an event, moved within its service's window.
    pub fn due(&self, event: usize, shifts: &[Tick]) -> Tick {
        self.events[event].written + shifts[self.events[event].service]
    }

    pub fn listed(&self, service: usize) -> impl Iterator<Item = usize> + '_ {
        self.services[service].events.clone().filter(|event| self.events[*event].is_listed())
    }

    /// Whether every sum of its times is a multiple of the rounding already.
    pub fn is_on_grid(&self) -> bool {
        let fits = |time: Tick| time.abs() == NEVER || instant(time) % self.round == 0;
        let closure_fits = |Closure(times): &Closure| {
            fits(duration(times.from + times.minutes)) && times.period.map(duration).is_none_or(fits)
        };
        self.events.iter().all(|event| fits(event.gap) && fits(event.written))
            && self.stays.iter().all(|stay| fits(stay.offset))
            && self.links.iter().all(|link| fits(link.gap))
            && self
                .resources
                .iter()
                .all(|resource| fits(resource.clears_in) && resource.closures.iter().all(closure_fits))
    }
}
