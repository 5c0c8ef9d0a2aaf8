//! One clause on how a figure changes between many pairs of cases.

use super::headline::{Aspect, Change, Headline};
use crate::report::listings::rounded;
use crate::stats::Estimate;

fn noise(one: Estimate, other: Estimate) -> Option<f64> {
    one.ci95.zip(other.ci95).map(|(one, other)| one.hypot(other))
}

/// Whether two estimates differ by more than their intervals. With one run, nothing can be told.
pub(super) fn differ(one: Estimate, other: Estimate) -> bool {
    noise(one, other)
        .is_some_and(|noise| (one.mean - other.mean).abs() > noise + 1e-9 * one.mean.abs().max(1e-3))
}

/// "each train takes 31% to 42% longer", from the first of each pair to the second. None if no pair has the figure.
fn clause(aspect: &Aspect, pairs: &[[&Headline; 2]]) -> Option<String> {
    /// A change that its interval could move by more than this share is only rough.
    const ROUGH: f64 = 1.0 / 3.0;
    let (mut changes, mut shown, mut is_rough) = (Vec::new(), Vec::new(), false);
    for [before, after] in pairs {
        let (before, after) = (before.get(aspect)?, after.get(aspect)?);
        let change = match aspect.change {
            Change::Relative if before.mean == 0.0 => return None,
            Change::Relative => 100.0 * (after.mean / before.mean - 1.0),
            Change::Absolute(_) => after.mean - before.mean,
        };
        changes.push(if change.abs() < 1e-7 { 0.0 } else { change });
        shown.extend(differ(before, after).then_some(change));
        is_rough |=
            noise(before, after).is_some_and(|noise| noise > ROUGH * (after.mean - before.mean).abs());
    }
    let (lowest, highest) =
        (changes.iter().copied().reduce(f64::min)?, changes.iter().copied().reduce(f64::max)?);
    if pairs.iter().all(|[before, _]| before.get(aspect).is_some_and(|before| before.ci95.is_none())) {
        return Some(format!("one run cannot tell a change in {} from chance", aspect.noun));
    } else if shown.is_empty() {
        return Some(format!("no change in {} shows", aspect.noun));
    }
    let unit = if let Change::Absolute(unit) = aspect.change { unit } else { "%" };
    let size = |change: f64| format!("{}{unit}", rounded(change.abs(), 2));
    let [down, up] = aspect.directions;
    // A direction is claimed only if some change shows in it.
    let (falls, rises) = (shown.iter().any(|change| *change < 0.0), shown.iter().any(|change| *change > 0.0));
    let (least, most, direction) = if rises { (lowest, highest, up) } else { (highest, lowest, down) };
    let roughly = if is_rough { "roughly " } else { "" };
    let span = if falls && rises {
        format!("between {} {down} and {} {up}", size(lowest), size(highest))
    } else if shown.len() < changes.len() {
        format!("up to {} {direction}", size(most))
    } else if size(least) == size(most) {
        format!("{roughly}{} {direction}", size(most))
    } else {
        format!("{roughly}{} to {} {direction}", size(least), size(most))
    };
    Some(format!("{} {span}{}", aspect.clause[0], aspect.clause[1]))
}

/// The clauses on these aspects, joined.
pub(super) fn clauses(aspects: &[&Aspect], pairs: &[[&Headline; 2]]) -> Option<String> {
    let clauses: Vec<String> = aspects.iter().filter_map(|aspect| clause(aspect, pairs)).collect();
    (!clauses.is_empty()).then(|| clauses.join(", and "))
}

#[cfg(test)]
mod tests {
    use super::super::headline::{Figure, TRAINS};
    use super::*;

    #[test]
    fn a_change_is_claimed_for_all_pairs_only_if_it_shows_in_each() {
        let case = |mean: f64| Headline {
            figures: vec![Figure {
                aspect: &TRAINS,
                estimate: Some(Estimate { mean, ci95: Some(1.0) }),
                exact: None,
            }],
            ..Headline::default()
        };
        for (means, expected) in [
            ([110.0, 130.0], "the railway carries 10% to 30% more trains"),
            ([103.0, 130.0], "the railway carries roughly 3.0% to 30% more trains"),
            ([88.0, 70.0], "the railway carries 12% to 30% fewer trains"),
            ([101.0, 130.0], "the railway carries up to 30% more trains"),
            ([98.0, 106.0], "the railway carries between 2.0% fewer and 6.0% more trains"),
            ([99.0, 106.0], "the railway carries up to 6.0% more trains"),
            ([94.0, 101.0], "the railway carries up to 6.0% fewer trains"),
            ([99.0, 101.0], "no change in the trains an hour shows"),
        ] {
            let (before, after) = (case(100.0), means.map(case));
            assert_eq!(clause(&TRAINS, &[[&before, &after[0]], [&before, &after[1]]]).unwrap(), expected);
        }
    }
}
