//! What holds across many sets of times.

use super::Publication;
use crate::message::Message;
use crate::results;
use crate::study::sensitivity::Variation;
use crate::study::{Comparison, Sets, TraversalRow, TraversalTimes};
use crate::words::{count, distinct, list};

impl Publication {
    pub fn with_sensitivity(mut self, variation: Variation, sets: &Sets) -> Self {
        let opening = format!(
            "In {} of times, each within a factor of {} of those given,",
            count(variation.sets, "set"),
            variation.factor
        );
        let mut findings = match sets {
            Sets::Traversal(sets) => of_traversals(sets),
            Sets::Limits(sets) => of_comparisons(sets),
        };
        if let Some(first) = findings.first_mut() {
            *first = format!("{opening} {first}");
        }
        self.findings.extend(findings.into_iter().map(Message::from));
        self.warnings.extend(sets.warning().map(|warning| warning.message()));
        self.more_tables.push(("sensitivity", results::sensitivity(sets)));
        self.charts.push(("sensitivity", "sensitivity"));
        self
    }
}

/// "a in 30 and b in 10", the commonest first.
fn tally(answers: &[String]) -> String {
    let mut counts: Vec<(usize, &String)> = distinct(answers)
        .into_iter()
        .map(|answer| (answers.iter().filter(|other| *other == answer).count(), answer))
        .collect();
    counts.sort_by(|a, b| b.0.cmp(&a.0).then(a.1.cmp(b.1)));
    list(counts.iter().map(|(sets, answer)| format!("{answer} in {sets}")), "and")
}

fn range(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// Each number of opposing trains in rising order, with the mean time and its noise.
fn curve(rows: &[TraversalRow]) -> Vec<(f64, f64, f64)> {
    let point = |row: &TraversalRow| {
        let (mean, noise) = row
            .exact_mean_min
            .map(|exact| (exact, 0.0))
            .or(row.mean_min.map(|time| (time.mean, time.ci95.unwrap_or(f64::INFINITY))))?;
        Some((f64::from(row.opposing), mean, noise))
    };
    let mut points: Vec<_> = rows.iter().filter_map(point).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points
}

/// Where the cost of a train rises most, if that is more than noise.
fn sharpest_bend(curve: &[(f64, f64, f64)]) -> Option<f64> {
    let bends = curve.array_windows().map(|[before, here, after]: &[(f64, f64, f64); 3]| {
        let (behind, ahead) = (here.0 - before.0, after.0 - here.0);
        let noise = (before.2 / behind).hypot(after.2 / ahead).hypot(here.2 / behind + here.2 / ahead);
        (here.0, (after.1 - here.1) / ahead - (here.1 - before.1) / behind, noise)
    });
    bends
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .filter(|(_, bend, noise)| *bend > noise + 1e-9)
        .map(|(opposing, ..)| opposing)
}

fn of_traversals(sets: &[TraversalTimes]) -> Vec<String> {
    let limits = &sets[0].limits;
    let curves_of =
        |index: usize| sets.iter().map(move |set| set.curves().nth(index).map_or(Vec::new(), curve));
    let mut sentences = of_curves(curves_of(0).filter(|curve| !curve.is_empty()).collect());
    if let Some(first) = limits.first() {
        sentences[0].insert_str(0, &format!("at B = {first} "));
    }
    let deadlocking = sets.iter().filter(|set| set.rows.iter().any(|row| row.deadlocked > 0)).count();
    if deadlocking > 0 {
        sentences[0].insert_str(
            0,
            &format!("runs deadlock in {}, and in the runs that get through ", count(deadlocking, "set")),
        );
    }
    let most = sets[0].rows.iter().map(|row| row.opposing).max().unwrap_or(0);
    let at_most =
        |curve: Vec<(f64, f64, f64)>| Some(curve.last().filter(|last| last.0 == f64::from(most))?.1);
    for (index, limit) in limits.iter().enumerate().skip(1) {
        let changes = curves_of(index)
            .zip(curves_of(0))
            .filter_map(|(own, first)| Some(100.0 * (at_most(own)? / at_most(first)? - 1.0)));
        let last_through = |set: &TraversalTimes, limit: u32| {
            let row = set.rows.iter().find(|row| (row.limit, row.opposing) == (limit, most))?;
            row.exact_last_through_min.or(Some(row.last_through_min?.mean))
        };
        let of_last = sets.iter().filter_map(|set| {
            Some(100.0 * (last_through(set, *limit)? / last_through(set, limits[0])? - 1.0))
        });
        if let Some((own, last)) =
            range(changes).zip(range(of_last)).filter(|_| most >= limits[0].min(*limit))
        {
            sentences.push(format!(
                "Against {most} opposing, B = {limit} changes its time by {:+.0}% to {:+.0}% from that at B = {}, and the last opposing train's by {:+.0}% to {:+.0}%.",
                own.0, own.1, limits[0], last.0, last.1
            ));
        }
    }
    sentences
}

fn of_curves(curves: Vec<Vec<(f64, f64, f64)>>) -> Vec<String> {
    let Some(first) = curves.first() else { return vec!["no train got through.".to_owned()] };
    let (fewest, most) = (first[0].0, first[first.len() - 1].0);
    let (low, high) = range(
        curves.iter().map(|curve| curve[curve.len() - 1].1 / if fewest < most { curve[0].1 } else { 1.0 }),
    )
    .unwrap_or_default();
    let mut sentences = vec![match fewest < most {
        true => format!(
            "a train takes {low:.2} to {high:.2} times as long against {most} opposing as against {fewest}."
        ),
        false => format!("a train takes {low:.1} to {high:.1} min."),
    }];
    if first.len() >= 3 {
        let bends: Vec<String> = curves
            .iter()
            .map(|curve| {
                sharpest_bend(curve)
                    .map_or("nowhere that the runs can tell".to_owned(), |at| format!("at {at} opposing"))
            })
            .collect();
        sentences.push(format!("The curve bends most {} of them.", tally(&bends)));
    }
    sentences
}

fn of_comparisons(sets: &[Comparison]) -> Vec<String> {
    let label = |set: &Comparison| {
        set.recommended.map_or("none".to_owned(), |best| set.results[best].case.label.clone())
    };
    let mut sentences =
        vec![format!("the recommendation is {}.", tally(&sets.iter().map(label).collect::<Vec<_>>()))];
    let results = &sets[0].results;
    for (index, result) in results.iter().enumerate().skip(1).filter(|_| results.len() <= 3) {
        let is_carried = |set: &&Comparison| set.results[0].is_sound() && set.results[index].is_sound();
        let change = |value: fn(&crate::study::ServiceResult) -> Option<f64>| {
            range(sets.iter().filter(is_carried).filter_map(|set| {
                Some(100.0 * (value(&set.results[index].all)? / value(&set.results[0].all)? - 1.0))
            }))
        };
        let trains = change(|all| {
            Some(all.exact_trains_per_hour.unwrap_or(all.trains_per_hour.mean)).filter(|rate| *rate > 0.0)
        });
        let times =
            change(|all| all.exact_mean_min.or(all.journey_min.or(all.mean_min).map(|time| time.mean)));
        if let Some((trains, times)) = trains.zip(times) {
            sentences.push(format!(
                "Against {}, {} changes the trains per hour by {:+.1}% to {:+.1}%, and their time by {:+.0}% to {:+.0}%.",
                results[0].case.label, result.case.label, trains.0, trains.1, times.0, times.1
            ));
        }
    }
    for (index, result) in results.iter().enumerate().filter(|_| results.len() <= 3) {
        let overloaded = sets.iter().filter(|set| set.results[index].is_overloaded()).count();
        if overloaded > 0 {
            sentences.push(format!(
                "{} is overloaded in {}, which no range above counts.",
                result.case.label,
                count(overloaded, "set")
            ));
        }
        let doubtful = sets.iter().filter(|set| !set.results[index].is_sound()).count() - overloaded;
        if doubtful > 0 {
            let (case, sets) = (&result.case.label, count(doubtful, "set"));
            sentences.push(format!(
                "{case} deadlocks or is very near its capacity in {sets}, which no range above counts."
            ));
        }
    }
    sentences
}
