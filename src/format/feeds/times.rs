//! A trip's calls, as the feed has them and with every time filled in.

use super::Station;
use crate::fault::{Result, refuse};

/// In place of a time that the feed leaves out.
pub(super) const UNTIMED: u32 = u32::MAX;

/// One row of stop_times. Times are seconds.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub trip: u32,
    pub sequence: u32,
    pub station: u32,
    pub arrival: u32,
    pub departure: u32,
    /// From the trip's start, in the feed's own unit, or not a number.
    pub distance: f32,
    pub takes_passengers: bool,
}

/// A train at a station. Times are minutes.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    pub station: u32,
    pub arrival: f64,
    pub departure: f64,
    pub stops: bool,
    /// False where the times are only shared out between others.
    pub is_published: bool,
    /// What the train needs there and to the next, where a stop table says so.
    pub dwell: Option<f64>,
    pub run: Option<f64>,
}

impl Stop {
    pub fn passing(station: u32, time: f64) -> Self {
        Self {
            station,
            arrival: time,
            departure: time,
            stops: false,
            is_published: false,
            dwell: None,
            run: None,
        }
    }
}

pub(super) fn seconds(text: &str) -> Result<u32> {
    const LATEST_HOUR: u32 = 1000;
    if text.is_empty() {
        return Ok(UNTIMED);
    }
    let mut parts = text.split(':').map(|part| part.parse::<u32>().ok());
    match (parts.next(), parts.next(), parts.next().unwrap_or(Some(0)), parts.next()) {
        (Some(Some(hours @ ..LATEST_HOUR)), Some(Some(minutes @ ..60)), Some(seconds @ ..60), None) => {
            Ok(3600 * hours + 60 * minutes + seconds)
        }
        _ => refuse!("\"{text}\" is not a time; write it as in 25:10:00"),
    }
}

/// The length of each step: as the feed gives it, else as the crow flies, else all alike.
fn lengths(rows: &[Row], stations: &[Station]) -> Vec<f64> {
    let by = |length: &dyn Fn(&[Row; 2]) -> Option<f64>| {
        let lengths: Vec<f64> = rows
            .array_windows()
            .map(|pair| length(pair).filter(|length| *length >= 0.0))
            .collect::<Option<_>>()?;
        Some(lengths).filter(|lengths| lengths.iter().sum::<f64>().is_normal())
    };
    by(&|[from, to]| Some(f64::from(to.distance - from.distance)))
        .or_else(|| by(&|[from, to]| stations[from.station as usize].km_to(&stations[to.station as usize])))
        .unwrap_or_else(|| vec![1.0; rows.len() - 1])
}

/// A trip's calls, with a station's platforms as one. None if its times are missing or go backwards.
pub(super) fn timed(rows: &[Row], stations: &[Station]) -> Option<Vec<Stop>> {
    const DAY: u32 = 86_400;
    let (mut stops, mut last_timed) = (Vec::<Stop>::with_capacity(rows.len()), None::<usize>);
    let (mut latest, mut days) = (0, 0);
    for (index, row) in rows.iter().enumerate() {
        let mut stop =
            Stop { stops: row.takes_passengers, is_published: true, ..Stop::passing(row.station, 0.0) };
        if row.arrival.min(row.departure) != UNTIMED {
            for (written, time) in [(row.arrival, &mut stop.arrival), (row.departure, &mut stop.departure)] {
                let written = if written == UNTIMED { row.arrival.min(row.departure) } else { written };
                // Some feeds start again from 0:00 at midnight.
                days += u32::from(written + days * DAY + DAY / 2 < latest && days < 10);
                latest = Some(written + days * DAY).filter(|time| *time >= latest)?;
                *time = f64::from(latest) / 60.0;
            }
            stop.stops |= stop.departure > stop.arrival;
            if let Some(last) = last_timed.filter(|last| last + 1 < index) {
                let (lengths, mut time) = (lengths(&rows[last..=index], stations), stops[last].departure);
                let pace = (stop.arrival - time) / lengths.iter().sum::<f64>();
                for (between, length) in stops[last + 1..].iter_mut().zip(lengths) {
                    time = (time + pace * length).min(stop.arrival);
                    between.arrival = (time * 60.0).floor() / 60.0;
                    between.departure = between.arrival;
                }
            }
            last_timed = Some(index);
        }
        last_timed?;
        stops.push(stop);
    }
    stops.truncate(last_timed? + 1);
    stops.dedup_by(|next, stop| {
        let is_same = next.station == stop.station;
        stop.departure = if is_same { next.departure } else { stop.departure };
        is_same
    });
    Some(stops)
}
