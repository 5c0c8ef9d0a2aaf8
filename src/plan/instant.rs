//! Orders the moves that are planned for one instant, since one may need the track that another frees.

use super::day::Day;
use crate::movement::{MILLISECOND, Room};
use crate::rail::Move;

/// Rounding must not order two times that are the same.
pub(super) fn ticks(minutes: f64) -> i64 {
    (minutes / MILLISECOND).round() as i64
}

struct Instant<'a> {
    day: &'a Day<'a>,
    room: Room,
    made: Vec<usize>,
    tries_left: u32,
    /// How many more trains the admission limit lets in.
    places_left: i64,
}

impl Instant<'_> {
    fn shift(&mut self, step: Move) {
        self.room.shift(&self.day.layout.map, step);
        self.places_left += i64::from(step.to.is_none()) - i64::from(step.from.is_none());
    }

    /// Makes all these moves, which are in rising order, or else none.
    fn make_all(&mut self, open: &[usize]) -> bool {
        let map = &self.day.layout.map;
        let wanted = |resource| {
            open.iter()
                .filter(|index| map.takes(self.day.step(**index)).any(|taken| taken == resource))
                .count()
        };
        let starts = open.iter().filter(|index| self.day.step(**index).from.is_none()).count() as i64;
        let mut choices = Vec::new();
        for (position, &index) in open.iter().enumerate() {
            let step = self.day.step(index);
            if step.from.is_some() && position > 0 && open[position - 1] + 1 == index {
                continue;
            }
            if step.from.is_none() && self.places_left < 1 {
                continue;
            }
            let has_place = step.from.is_some() || self.places_left >= starts;
            if has_place && map.takes(step).all(|taken| self.room.free(taken) >= wanted(taken) as i32) {
                choices = vec![position];
                break;
            }
            choices.extend(self.room.allows(map, step).then_some(position));
        }
        for position in choices {
            let Some(tries_left) = self.tries_left.checked_sub(1) else { return false };
            self.tries_left = tries_left;
            let step = self.day.step(open[position]);
            self.shift(step);
            self.made.push(open[position]);
            if self.make_all(&[&open[..position], &open[position + 1..]].concat()) {
                return true;
            }
            self.made.pop();
            self.shift(step.reversed());
        }
        open.is_empty()
    }
}

impl Day<'_> {
    /// Per move, its number in the order of the planned times.
    pub fn numbers(&self, limit: u32) -> Vec<usize> {
        /// More moves than this at one instant are a jam, in which no order helps.
        const MOST_AT_ONCE: usize = 400;
        let mut by_time: Vec<usize> = (0..self.moves.len()).collect();
        by_time.sort_by_cached_key(|index| ticks(self.moves[*index].latest));
        let room = Room::new(&self.layout.map);
        let mut instant =
            Instant { day: self, room, made: Vec::new(), tries_left: 0, places_left: limit.into() };
        for group in by_time.chunk_by(|a, b| ticks(self.moves[*a].latest) == ticks(self.moves[*b].latest)) {
            instant.tries_left = 4 * group.len() as u32 + 16;
            if !(2..=MOST_AT_ONCE).contains(&group.len()) || !instant.make_all(group) {
                for &index in group {
                    instant.shift(self.step(index));
                    instant.made.push(index);
                }
            }
        }
        let mut numbers = vec![0; self.moves.len()];
        for (number, index) in instant.made.into_iter().enumerate() {
            numbers[index] = number;
        }
        numbers
    }
}
