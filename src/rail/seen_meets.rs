//! Where opposing trains were seen to meet, which shows where a line has room for two.

use rustc_hash::FxHashMap;

use super::Actual;

/// In minutes. Observed times are rounded, and are taken at signals as often as at platforms.
pub(crate) const MEET_SLACK: f64 = 2.0;

/// A train at a station, with at least one of its times.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    pub station: usize,
    pub times: Actual,
}

/// Each train's sightings in turn.
pub(crate) type SeenDay = Vec<Vec<Sighting>>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SeenMeet {
    /// The nearest stations on either side at which both trains were seen well apart, or else that of the meet.
    pub between: [usize; 2],
    pub spot: Spot,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Spot {
    Station(usize),
    /// At this share of the way from the first of the two stations.
    Open(f64),
}

/// The longest that a train can have been in a station.
#[derive(Clone, Copy)]
struct Stay {
    station: usize,
    from: f64,
    until: f64,
}

impl Sighting {
    fn first_time(&self) -> f64 {
        self.times.arrival.or(self.times.departure).unwrap_or_default()
    }

    fn last_time(&self) -> f64 {
        self.times.departure.or(self.times.arrival).unwrap_or_default()
    }
}

/// How many meets it takes to show a passing place, in so many days. Fewer are as likely wrong times.
pub(crate) fn meets_to_believe(days: usize) -> usize {
    (days / 10).max(2)
}

/// Those whose place is clear.
pub(crate) fn seen_meets(days: &[SeenDay]) -> Vec<SeenMeet> {
    let mut quickest = FxHashMap::<[usize; 2], f64>::default();
    for [from, to] in days.iter().flatten().flat_map(|train| train.array_windows()) {
        let minutes = (to.first_time() - from.last_time()).max(0.0);
        quickest
            .entry([from.station, to.station])
            .and_modify(|least| *least = least.min(minutes))
            .or_insert(minutes);
    }
    let mut meets = Vec::new();
    for day in days {
        let mut ways: Vec<Vec<Stay>> = day.iter().flat_map(|train| ways_of(train, &quickest)).collect();
        ways.sort_by(|a, b| a[0].from.total_cmp(&b[0].from));
        for (index, way) in ways.iter().enumerate() {
            let positions: FxHashMap<usize, usize> = way.iter().map(|stay| stay.station).zip(0..).collect();
            let others =
                ways[index + 1..].iter().take_while(|other| other[0].from <= way[way.len() - 1].until);
            meets.extend(others.filter_map(|other| meet_of(way, &positions, other)));
        }
    }
    meets
}

/// A train's stays, divided where it turns back. A missing time is the one that leaves it longest in the station.
fn ways_of(train: &[Sighting], quickest: &FxHashMap<[usize; 2], f64>) -> Vec<Vec<Stay>> {
    let mut ways = vec![Vec::<Stay>::new()];
    for (index, here) in train.iter().enumerate() {
        let before = index.checked_sub(1).map(|before| &train[before]);
        let earliest = before.map(|before| before.last_time() + quickest[&[before.station, here.station]]);
        let latest =
            train.get(index + 1).map(|next| next.first_time() - quickest[&[here.station, next.station]]);
        let from = here.times.arrival.or(earliest).unwrap_or(here.first_time());
        let until = here.times.departure.or(latest).unwrap_or(from).max(from);
        let way = &ways[ways.len() - 1];
        if way.iter().any(|stay| stay.station == here.station) {
            ways.push(vec![way[way.len() - 1]]);
        }
        let last = ways.len() - 1;
        ways[last].push(Stay { station: here.station, from, until });
    }
    ways.retain(|way| way.len() > 1);
    ways
}

/// `positions` has those of the first way's stations.
fn meet_of(way: &[Stay], positions: &FxHashMap<usize, usize>, other: &[Stay]) -> Option<SeenMeet> {
    let (mut shared, mut before) = (Vec::new(), None);
    for theirs in other.iter().rev() {
        let Some(&position) = positions.get(&theirs.station) else { continue };
        if before.replace(position) >= Some(position) {
            return None;
        }
        shared.push((way[position], *theirs));
    }
    // The minutes by which the first train was gone before the other came, or came after the other had gone.
    let lead = |(own, theirs): &(Stay, Stay)| {
        (theirs.from - own.until).max(0.0) - (own.from - theirs.until).max(0.0)
    };
    let ahead = shared.iter().take_while(|stays| lead(stays) > MEET_SLACK).count();
    let behind = shared.iter().rev().take_while(|stays| lead(stays) < -MEET_SLACK).count();
    let (first, second) = (shared[..ahead].last(), shared.get(shared.len() - behind));
    // Where the two ways part, the train that comes in has to find the other standing there.
    let finds =
        |comes: Stay, stands: Stay| stands.from + MEET_SLACK < comes.from && comes.from <= stands.until;
    let (between, spot) = match (first, &shared[ahead..shared.len() - behind], second) {
        (Some(first), [], Some(second)) => {
            ([first.0, second.0], Spot::Open(lead(first) / (lead(first) - lead(second))))
        }
        (Some(first), [(here, _)], Some(second)) => ([first.0, second.0], Spot::Station(here.station)),
        (Some(first), &[(own, theirs)], None) if finds(own, theirs) => {
            ([first.0, own], Spot::Station(own.station))
        }
        (None, &[(own, theirs)], Some(second)) if finds(theirs, own) => {
            ([own, second.0], Spot::Station(own.station))
        }
        _ => return None,
    };
    Some(SeenMeet { between: between.map(|stay| stay.station), spot })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn train(calls: &[(usize, f64, f64)]) -> Vec<Sighting> {
        let known = |time: f64| (!time.is_nan()).then_some(time);
        let sighting = |&(station, arrival, departure): &(usize, f64, f64)| Sighting {
            station,
            times: Actual { arrival: known(arrival), departure: known(departure) },
        };
        calls.iter().map(sighting).collect()
    }

    /// Those of a train that runs over the stations 0, 1 and 2 with one that comes the other way.
    fn spots(opposing: &[(usize, f64, f64)]) -> Vec<Spot> {
        let down = train(&[(0, 0.0, 0.0), (1, 20.0, 21.0), (2, 41.0, 41.0)]);
        seen_meets(&[vec![down, train(opposing)]]).iter().map(|meet| meet.spot).collect()
    }

    #[test]
    fn a_meet_is_at_a_station_or_where_the_two_paths_cross() {
        assert_eq!(spots(&[(2, 1.0, 1.0), (1, 22.0, 22.0), (0, 42.0, 42.0)]), [Spot::Station(1)]);
        assert_eq!(spots(&[(2, 30.0, 42.0), (1, 62.0, 62.0), (0, 82.0, 82.0)]), [Spot::Station(2)]);
        assert_eq!(spots(&[(2, 11.0, 11.0), (1, 31.0, 31.0), (0, 51.0, 51.0)]), [Spot::Open(0.25)]);
    }

    #[test]
    fn followers_and_trains_that_only_share_an_end_do_not_meet() {
        assert_eq!(spots(&[(0, 5.0, 5.0), (1, 15.0, 15.0), (2, 25.0, 25.0)]), []);
        assert_eq!(spots(&[(2, 41.0, 41.0), (1, 61.0, 61.0), (0, 81.0, 81.0)]), []);
        assert_eq!(spots(&[(2, 10.0, 10.0), (1, 20.0, 20.0)]), []);
    }

    #[test]
    fn with_arrivals_alone_a_slow_leg_is_a_wait_in_the_station_before() {
        let arrivals =
            |calls: [(usize, f64); 3]| train(&calls.map(|(station, time)| (station, time, f64::NAN)));
        let usual = arrivals([(0, 0.0), (1, 20.0), (2, 40.0)]);
        let (held, late) =
            (arrivals([(0, 0.0), (1, 20.0), (2, 52.0)]), arrivals([(2, 12.0), (1, 32.0), (0, 52.0)]));
        let meets = seen_meets(&[vec![usual], vec![held, late]]);
        assert_eq!(meets, [SeenMeet { between: [0, 2], spot: Spot::Station(1) }]);
    }
}
