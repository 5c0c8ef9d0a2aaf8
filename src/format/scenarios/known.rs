//! What a user knows of a line's tracks: a station list or a line table with any rows and columns left out.

use std::collections::HashMap;

use super::section::kind_of;
use super::{line_table, station_list};
use crate::cells::number::{metres, whole};
use crate::fault::{Result, parsed, refuse};
use crate::format::feeds::{Station, find_station};
use crate::format::{Row, Sheet, Source};
use crate::message::Message;
use crate::net::Time;
use crate::rail::Kind;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct KnownSection {
    pub kind: Option<Kind>,
    pub tracks: Option<u32>,
    pub minutes: Option<f64>,
    pub blocks: Option<u32>,
    pub loop_length: Option<f64>,
}

struct KnownRow {
    name: String,
    own: KnownSection,
    /// In a station list, the track after the station.
    onward: KnownSection,
}

#[derive(Default)]
pub(crate) struct Known(Vec<KnownRow>);

fn one_to_a_hundred(text: &str) -> Result<u32> {
    match whole(text)? {
        count @ 1..=100 => Ok(count),
        count => refuse!("{count} cannot be used; give 1 to 100"),
    }
}

fn cell<T>(
    sheet: &Sheet,
    row: &Row,
    column: &str,
    parse: impl FnOnce(&str) -> Result<T>,
) -> Result<Option<T>> {
    let column =
        sheet.column(column).filter(|column| !["-", "?", "\u{2013}"].contains(&row.text(*column).as_str()));
    column.map_or(Ok(None), |column| sheet.parse(row, column, parse))
}

impl Known {
    pub fn read(source: &Source, notices: &mut Vec<Message>) -> Result<Self> {
        let columns = line_table::COLUMNS
            .iter()
            .filter(|column| column.name != "minutes_up")
            .chain(station_list::COLUMNS);
        let columns: Vec<_> = columns.copied().collect();
        let has_names = |source: &Source| {
            Sheet::with_columns(source, &columns).is_ok_and(|sheet| sheet.column("name").is_some())
        };
        let sheet = Sheet::with_columns(source.table("line", has_names, notices)?, &columns)?;
        let names = sheet.required("name")?;
        notices.extend(sheet.notes().map(Message::from));
        let is_station_list = ["line", "minutes_to_next"].iter().any(|column| sheet.column(column).is_some());
        let mut rows = Vec::new();
        for row in &sheet.rows {
            if row.text(names).is_empty() {
                return Err(sheet.fault(
                    row,
                    Some(names),
                    "this row has no name; give its station or its track",
                ));
            }
            let minutes = |column| cell(&sheet, row, column, |text| Ok(text.parse::<Time>()?.as_minutes()));
            let (kind, blocks) =
                (cell(&sheet, row, "kind", kind_of)?, cell(&sheet, row, "blocks", one_to_a_hundred)?);
            let own = KnownSection {
                kind: kind.map(|(kind, _)| kind),
                tracks: cell(&sheet, row, "tracks", one_to_a_hundred)?
                    .or(kind.and_then(|(_, tracks)| tracks)),
                minutes: minutes("minutes")?.or(minutes("dwell")?),
                blocks: blocks.filter(|_| !is_station_list),
                loop_length: cell(&sheet, row, "loop_length", metres)?,
            };
            let onward = KnownSection {
                kind: cell(&sheet, row, "line", |text| parsed(station_list::line_kind(text)?))?,
                minutes: minutes("minutes_to_next")?.filter(|minutes| *minutes > 0.0),
                blocks: blocks.filter(|_| is_station_list),
                ..KnownSection::default()
            };
            rows.push(KnownRow { name: row.text(names), own, onward });
        }
        Ok(Self(rows))
    }

    pub fn names(&self) -> Vec<&str> {
        self.0.iter().map(|row| row.name.as_str()).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What is known of each track, by its stations with the lower number first, and of each station as a track to itself.
    /// Also returns the rows that fit nowhere. `order` has the stations from left to right.
    pub fn placed(
        &self,
        all: &[Station],
        order: &[u32],
        are_joined: impl Fn(u32, u32) -> bool,
    ) -> (HashMap<(u32, u32), KnownSection>, Vec<&str>) {
        let find = |name: &str| find_station(all, order, name).ok();
        let position = |station: u32| order.iter().position(|other| *other == station);
        let is_track = |row: &KnownRow| row.own.kind.is_some_and(|kind| kind != Kind::Station);
        let stations: Vec<Option<u32>> =
            self.0.iter().map(|row| find(&row.name).filter(|_| !is_track(row))).collect();
        let listed: Vec<usize> = stations.iter().flatten().filter_map(|station| position(*station)).collect();
        let runs_leftward = listed.first() > listed.last();
        let (mut placed, mut unplaced) = (HashMap::new(), Vec::new());
        for (index, row) in self.0.iter().enumerate() {
            let neighbour = |index: Option<usize>| *stations.get(index?)?;
            let (before, after) = (neighbour(index.checked_sub(1)), neighbour(Some(index + 1)));
            let (ends, track) = match stations[index] {
                Some(station) => {
                    placed.insert((station, station), row.own.clone());
                    let next = position(station)
                        .and_then(|own| order.get(if runs_leftward { own.checked_sub(1)? } else { own + 1 }));
                    (
                        after
                            .filter(|after| are_joined(station, *after))
                            .or(next.copied())
                            .map(|next| (station, next)),
                        &row.onward,
                    )
                }
                None => {
                    let by_name =
                        |(dash, _): (usize, &str)| find(&row.name[..dash]).zip(find(&row.name[dash + 1..]));
                    (
                        row.name
                            .match_indices('-')
                            .find_map(by_name)
                            .or(before.zip(after).filter(|_| is_track(row))),
                        &row.own,
                    )
                }
            };
            if stations[index].is_some() && *track == KnownSection::default() {
                continue;
            }
            // A track between two stations that are not neighbours stands for all those between them.
            let stretch =
                match ends.and_then(|(one, other)| Some((one, other, position(one)?, position(other)?))) {
                    Some((one, other, ..)) if are_joined(one, other) => vec![one, other],
                    Some((.., one, other)) => order[one.min(other)..=one.max(other)].to_vec(),
                    None => Vec::new(),
                };
            if stretch.len() < 2 || !stretch.array_windows().all(|[one, other]| are_joined(*one, *other)) {
                unplaced.push(row.name.as_str());
                continue;
            }
            let kind = track.kind.or(track.tracks.map(|tracks| {
                [Kind::Single, Kind::Double].get(tracks as usize - 1).copied().unwrap_or(Kind::Multiple)
            }));
            // Minutes to a station that the trains do not have are only a part of the track's.
            let ends_elsewhere = stations[index].is_some() && after.is_none() && index + 1 < self.0.len();
            let minutes = track.minutes.filter(|_| stretch.len() == 2 && !ends_elsewhere);
            let track = KnownSection { kind, minutes, ..track.clone() };
            placed.extend(
                stretch
                    .array_windows()
                    .map(|&[one, other]| ((one.min(other), one.max(other)), track.clone())),
            );
        }
        (placed, unplaced)
    }
}
