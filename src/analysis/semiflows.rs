//! Minimal P-semiflows, by Farkas's elimination.

use std::collections::BTreeMap;

use crate::net::{Net, PlaceId};
use crate::{Error, Result};

const MOST_ROWS: usize = 20_000;
const MOST_COMPARISONS: usize = 500_000_000;

/// A weighting of places, and what each transition still does to its sum.
#[derive(Clone, Default)]
struct Row {
    weights: BTreeMap<usize, i64>,
    effects: BTreeMap<usize, i64>,
    support: Vec<u64>,
}

/// The weightings of places whose sum no firing changes, and that contain no smaller one.
///
/// Their number can grow exponentially, and then the result is [`TooLarge`](Error::TooLarge).
pub fn minimal_semiflows(net: &Net) -> Result<Vec<Vec<(PlaceId, u64)>>> {
    let too_large =
        || Error::TooLarge("the semiflows are too many or too heavy to list; try a smaller net".to_owned());
    if net.places.len() > MOST_ROWS {
        return Err(too_large());
    }
    let mut rows =
        vec![Row { support: vec![0; net.places.len().div_ceil(64)], ..Row::default() }; net.places.len()];
    for (place, row) in rows.iter_mut().enumerate() {
        row.weights.insert(place, 1);
        row.support[place / 64] = 1 << (place % 64);
    }
    for (index, transition) in net.transitions.iter().enumerate() {
        for &(place, change) in &transition.changes {
            rows[place.index()].effects.insert(index, change);
        }
    }
    let mut comparisons = 0;
    while let Some(column) = cheapest_column(&rows) {
        let with_sign = |sign| {
            (0..rows.len())
                .filter(|row| rows[*row].effects.get(&column).is_some_and(|e| e.signum() == sign))
                .collect::<Vec<_>>()
        };
        let (rising, falling) = (with_sign(1), with_sign(-1));
        let mut made = Vec::new();
        for (&up, &down) in rising.iter().flat_map(|up| falling.iter().map(move |down| (up, down))) {
            let support: Vec<u64> =
                rows[up].support.iter().zip(&rows[down].support).map(|(a, b)| a | b).collect();
            let is_inside =
                |row: &Row| row.support.iter().zip(&support).all(|(part, whole)| part & !whole == 0);
            // The sum is minimal exactly when no third row fits inside its support.
            if rows.iter().filter(|row| is_inside(row)).take(3).count() == 2 {
                made.push(combine(&rows[up], &rows[down], column, support).ok_or_else(too_large)?);
            }
            comparisons += rows.len();
            if comparisons > MOST_COMPARISONS || rows.len() + made.len() > MOST_ROWS {
                return Err(too_large());
            }
        }
        rows.retain(|row| !row.effects.contains_key(&column));
        rows.append(&mut made);
    }
    let terms = |row: Row| {
        row.weights.into_iter().map(|(place, weight)| (PlaceId(place as u32), weight as u64)).collect()
    };
    let mut semiflows: Vec<Vec<_>> = rows.into_iter().map(terms).collect();
    semiflows.sort();
    Ok(semiflows)
}

/// The transition whose elimination adds the fewest rows.
fn cheapest_column(rows: &[Row]) -> Option<usize> {
    let mut signs: BTreeMap<usize, [i64; 2]> = BTreeMap::new();
    for (&column, &effect) in rows.iter().flat_map(|row| &row.effects) {
        signs.entry(column).or_default()[usize::from(effect > 0)] += 1;
    }
    signs.into_iter().min_by_key(|(_, [down, up])| down * up - down - up).map(|(column, _)| column)
}

/// The positive sum of two rows that cancels a column, or nothing on overflow.
fn combine(up: &Row, down: &Row, column: usize, support: Vec<u64>) -> Option<Row> {
    let mut sum = Row { support, ..Row::default() };
    for (row, factor) in [(up, down.effects[&column].checked_neg()?), (down, up.effects[&column])] {
        for (terms, total) in [(&row.weights, &mut sum.weights), (&row.effects, &mut sum.effects)] {
            for (&key, &value) in terms {
                let entry = total.entry(key).or_insert(0);
                *entry = entry.checked_add(value.checked_mul(factor)?)?;
            }
        }
    }
    sum.effects.retain(|_, effect| *effect != 0);
    let divisor = sum.weights.values().fold(0, |divisor, weight| gcd(divisor, *weight));
    for value in sum.weights.values_mut().chain(sum.effects.values_mut()) {
        *value /= divisor;
    }
    Some(sum)
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
