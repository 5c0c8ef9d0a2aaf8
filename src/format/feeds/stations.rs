//! A feed's stations, and how a user names one.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::Feed;
use super::feed::check_size;
use crate::fault::{Result, refuse};
use crate::format::tables::sheet::normal_form;
use crate::words::{closest, list, shared_opening};

pub(crate) struct Station {
    pub id: String,
    pub name: String,
    /// North and east, in radians.
    pub position: Option<(f64, f64)>,
}

impl Station {
    pub fn km_to(&self, other: &Self) -> Option<f64> {
        const EARTH: f64 = 6371.0;
        let (own, other) = self.position.zip(other.position)?;
        Some(EARTH * (own.0 - other.0).hypot((own.1 - other.1) * own.0.midpoint(other.0).cos()))
    }
}

/// A name up to any platform or direction at its end.
fn without_platform(name: &str) -> &str {
    const PLATFORMS: &str = "platform plat pl track gleis gl bahnsteig binario bin voie quai vía via andén spoor spår peron perron";
    const DIRECTIONS: &str = "northbound southbound eastbound westbound inbound outbound nb sb eb wb up down direction towards richtung direzione";
    let is_gap = |letter: char| letter.is_whitespace() || "-,:()[]/#.".contains(letter);
    let words: Vec<&str> = name.split(is_gap).filter(|word| !word.is_empty()).collect();
    let is_among = |known: &str, word: &str| known.split(' ').any(|known| known == word.to_lowercase());
    let is_tail = |index: &usize| {
        let is_number = words[index + 1..].iter().all(|word| word.len() <= 3);
        is_among(PLATFORMS, words[*index]) && is_number || is_among(DIRECTIONS, words[*index])
    };
    match (1..words.len()).find(is_tail) {
        Some(index) => {
            name[..words[index].as_ptr() as usize - name.as_ptr() as usize].trim_end_matches(is_gap)
        }
        None => name,
    }
}

/// The stations, and each stop's. Platforms belong to their parent, or to a stop of the same name close by.
pub(super) fn stations(feed: &mut Feed) -> Result<(Vec<Station>, FxHashMap<String, u32>)> {
    const KM_BETWEEN_PLATFORMS: f64 = 0.3;
    const KM_BETWEEN_NAMESAKES: f64 = 1.0;
    const MOST_COMPARED: usize = 50;
    let (mut stations, mut parents, mut of_stop) = (Vec::<Station>::new(), Vec::new(), FxHashMap::default());
    let columns = ["stop_id", "stop_name?", "parent_station?", "stop_lat?", "stop_lon?"];
    feed.each_needed_row("stops.txt", columns, |[id, name, parent, north, east]| {
        check_size(of_stop.len(), 300)?;
        let degrees = north.parse::<f64>().ok().zip(east.parse::<f64>().ok());
        let degrees =
            degrees.filter(|(north, east)| (north + east).is_finite() && (*north, *east) != (0.0, 0.0));
        let name = normal_form(&if name.is_empty() { id } else { name }.replace(char::is_control, " "));
        of_stop.insert(id.to_owned(), stations.len() as u32);
        stations.push(Station {
            id: id.to_owned(),
            name,
            position: degrees.map(|(north, east)| (north.to_radians(), east.to_radians())),
        });
        parents.push(parent.to_owned());
        Ok(())
    })?;
    let mut whole: Vec<u32> =
        (0..).zip(&parents).map(|(own, parent)| of_stop.get(parent).copied().unwrap_or(own)).collect();
    let mut by_name: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for own in (0..stations.len()).filter(|own| !of_stop.contains_key(&parents[*own])) {
        let name = without_platform(&stations[own].name).to_owned();
        let namesakes = by_name.entry(name.to_lowercase()).or_default();
        let is_near = |other: &usize| {
            let most = if stations[*other].name == stations[own].name {
                KM_BETWEEN_NAMESAKES
            } else {
                KM_BETWEEN_PLATFORMS
            };
            let has_no_position = stations[own].position.or(stations[*other].position).is_none();
            stations[own].km_to(&stations[*other]).map_or(has_no_position, |km| km < most)
        };
        match namesakes.iter().copied().take(MOST_COMPARED).find(is_near) {
            Some(other) => {
                whole[own] = other as u32;
                if stations[other].name != stations[own].name {
                    stations[other].name = name;
                }
            }
            None => namesakes.push(own),
        }
    }
    for station in of_stop.values_mut() {
        *station = whole[whole[*station as usize] as usize];
    }
    Ok((stations, of_stop))
}

/// In lower case and without accents.
fn plain(name: &str) -> String {
    name.trim().nfd().filter(|letter| !is_combining_mark(*letter)).flat_map(char::to_lowercase).collect()
}

/// The one of these stations that has this name, this stop_id, or this as a part of its name.
pub(crate) fn find_station(all: &[Station], served: &[u32], typed: &str) -> Result<u32> {
    const MOST_LISTED: usize = 12;
    let served = || served.iter().map(|number| (*number, &all[*number as usize]));
    let (wanted, opening) =
        (plain(typed), shared_opening(served().map(|(_, station)| station.name.as_str())).len());
    let tests: [&dyn Fn(&Station) -> bool; 5] = [
        &|station| station.name == normal_form(typed.trim()),
        &|station| plain(&station.name) == wanted,
        &|station| station.id == typed,
        &|station| plain(&station.name[opening..]) == wanted,
        &|station| plain(&station.name).contains(&wanted),
    ];
    for test in tests {
        match &served().filter(|(_, station)| test(station)).collect::<Vec<_>>()[..] {
            [] => {}
            [(number, _)] => return Ok(*number),
            several => {
                let names = several
                    .iter()
                    .take(MOST_LISTED)
                    .map(|(_, station)| format!("\"{}\" ({})", station.name, station.id));
                refuse!(
                    "\"{typed}\" fits {} stations, such as {}; give more of the name, or the stop_id in brackets",
                    several.len(),
                    list(names, "and")
                );
            }
        }
    }
    let is_near = |name: &str| closest(&wanted, name.split([' ', '-']).chain([name])).is_some();
    let near = served().filter(|(_, station)| is_near(&station.name)).take(MOST_LISTED);
    let near: Vec<String> = near.map(|(_, station)| format!("\"{}\"", station.name)).collect();
    if near.is_empty() {
        return Err(crate::words::unknown(
            "station",
            typed,
            served().map(|(_, station)| station.name.as_str()),
        ));
    }
    refuse!("no train calls at \"{typed}\"; did you mean {}?", list(near, "or"))
}
