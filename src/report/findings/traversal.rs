//! What the traversal study shows.

use super::{in_percent, size};
use crate::message::{Message, message, plain};
use crate::rail::{Scenario, limit_label};
use crate::report::listings::with_interval;
use crate::settings;
use crate::stats::Estimate;
use crate::study::{TraversalRow, TraversalTimes};
use crate::words::{count, grouped};

/// The curves that get sentences of their own.
const MOST_TOLD: usize = 3;

/// A run starts at midnight, whatever the time of the closures.
pub(crate) fn on_closures(scenario: &Scenario) -> Option<Message> {
    let note = "The timed train starts at 0:00, so its time includes the wait for a closure near then, and for no other.";
    (!scenario.closures.is_empty()).then(|| note.into())
}

/// The sentences go by exact values if there is one for every estimate, and else by none.
pub(crate) fn traversal(times: &TraversalTimes) -> Vec<Message> {
    let is_solved = |row: &TraversalRow| {
        row.exact_mean_min.is_some() && row.exact_last_through_min.is_some() == row.last_through_min.is_some()
    };
    if !times.rows.iter().all(is_solved) {
        return of_estimates(times);
    }
    let mut exact = times.clone();
    for row in &mut exact.rows {
        let first = times.rows.iter().find(|first| first.opposing == row.opposing).unwrap_or(row);
        let extra = |own: Option<f64>, first: Option<f64>| Some(Estimate::exact(own? - first?));
        (row.extra_mean_min, row.extra_last_through_min) = (
            extra(row.exact_mean_min, first.exact_mean_min),
            extra(row.exact_last_through_min, first.exact_last_through_min),
        );
        row.mean_min = row.exact_mean_min.map(Estimate::exact);
        row.last_through_min = row.exact_last_through_min.map(Estimate::exact);
    }
    [of_estimates(&exact), vec![super::BY_EXACT_VALUES.into()]].concat()
}

fn of_estimates(times: &TraversalTimes) -> Vec<Message> {
    let curves: Vec<&[TraversalRow]> = times.curves().collect();
    let [first, others @ ..] = &curves[..] else { return Vec::new() };
    if times.limits.is_empty() {
        let has_opposition = first.iter().any(|row| row.opposing > 0 && row.mean_min.is_some());
        let alone = has_opposition.then(|| message!("That counts the timed train alone, and `railnet study` with {} adds what the last opposing train loses.", settings::LIMITS));
        return plain(of_curve(first)).into_iter().chain(alone).collect();
    }
    let mut sentences = Vec::new();
    for curve in curves.iter().take(MOST_TOLD) {
        let told = of_curve(curve).join(" ");
        sentences.push(message!(
            "At {} {}{}",
            limit_label(curve[0].limit),
            told[..1].to_lowercase(),
            &told[1..]
        ));
    }
    let lowest = times.limits.iter().copied().min().unwrap_or(1);
    let most = first.iter().map(|row| row.opposing).max().unwrap_or(0);
    if !others.is_empty() && most < lowest {
        sentences.truncate(1);
        sentences.push(message!(
            "No limit is reached, so the curves are the same. Give {} or more.",
            settings::OPPOSING.with(lowest)
        ));
        return sentences;
    }
    if !others.is_empty() && first.iter().any(|row| (1..lowest).contains(&row.opposing)) {
        sentences.push(message!(
            "Up to {} no limit is reached, so the curves are the same.",
            count(lowest - 1, "opposing train")
        ));
    }
    let at_most = |curve: &&[TraversalRow]| curve.iter().find(|row| row.opposing == most).cloned();
    let Some(base) = at_most(first) else { return sentences };
    sentences.extend(plain(others.iter().filter_map(at_most).filter_map(|row| difference(&row, &base))));
    sentences
}

/// What a limit gains and costs beside the first.
fn difference(row: &TraversalRow, base: &TraversalRow) -> Option<String> {
    let shows = |difference: Estimate| difference.differs_from_zero() && difference.mean.abs() > 1e-6;
    let (label, base_label) = (limit_label(row.limit), limit_label(base.limit));
    if row.deadlocked + base.deadlocked > 0 {
        return Some(format!("{label} cannot be compared with {base_label}, since runs deadlocked."));
    }
    let extra = row.extra_mean_min.filter(|extra| extra.ci95.is_some())?;
    let base_time = base.mean_min?;
    let own = match shows(extra) {
        true => format!(
            "has the timed train take {} min ({}) {} than at {}",
            size(extra),
            in_percent(extra.mean, base_time.mean),
            if extra.mean > 0.0 { "longer" } else { "less" },
            base_label
        ),
        false => format!("shows no difference from {} for the timed train", base_label),
    };
    let last = match row.extra_last_through_min.zip(base.last_through_min) {
        Some((extra, last)) if shows(extra) => format!(
            " The last opposing train is through {} min ({}) {}.",
            size(extra),
            in_percent(extra.mean, last.mean),
            if extra.mean > 0.0 { "later" } else { "sooner" }
        ),
        Some(_) => " For the last opposing train no difference shows.".to_owned(),
        None => String::new(),
    };
    Some(format!("Against {}, {label} {own}.{last}", count(row.opposing, "opposing train")))
}

fn of_curve(rows: &[TraversalRow]) -> Vec<String> {
    let (deadlocked, runs) =
        rows.iter().fold((0, 0), |sums, row| (sums.0 + row.deadlocked, sums.1 + row.runs));
    let mut sentences = of_times(rows);
    if deadlocked > 0 && deadlocked < runs {
        sentences.truncate(1);
        sentences.insert(0, format!("{} of {} deadlocked.", grouped(deadlocked), count(runs, "run")));
        sentences.push("That counts only the runs without a deadlock.".to_owned());
    }
    sentences
}

fn of_times(rows: &[TraversalRow]) -> Vec<String> {
    let mut means: Vec<(u32, Estimate)> =
        rows.iter().filter_map(|row| Some((row.opposing, row.mean_min?))).collect();
    means.sort_by_key(|(opposing, _)| *opposing);
    let against = |opposing: u32| {
        if opposing == 0 {
            "alone".to_owned()
        } else {
            format!("against {}", count(opposing, "opposing train"))
        }
    };
    let (&(fewest, quickest), &(most, slowest)) = match &means[..] {
        [] => return vec!["No train got through.".to_owned()],
        [(opposing, time)] => {
            return vec![format!("A train takes {} min {}.", with_interval(*time), against(*opposing))];
        }
        [first, .., last] => (first, last),
    };
    let mut sentences = vec![format!(
        "A train takes {:.1} min {} and {:.1} min {}, {:.2} times as long.",
        quickest.mean,
        against(fewest),
        slowest.mean,
        against(most),
        slowest.mean / quickest.mean
    )];
    let noise = quickest.ci95.unwrap_or(0.0).hypot(slowest.ci95.unwrap_or(0.0));
    if (slowest.mean - quickest.mean).abs() <= noise {
        sentences.push("The extra trains make no difference that these runs can tell.".to_owned());
        return sentences;
    }
    let average = (slowest.mean - quickest.mean) / f64::from(most - fewest);
    let steps: Vec<Increment> = means.windows(2).map(|pair| Increment::between(pair[0], pair[1])).collect();
    sentences
        .push(format!("Each extra train costs it {average:.1} min on average{}.", shape_of_costs(&steps)));
    sentences
}

/// The cost per train from one row of the traversal study to the next.
struct Increment {
    from: u32,
    to: u32,
    cost: f64,
    noise: f64,
}

impl Increment {
    fn between((from, before): (u32, Estimate), (to, after): (u32, Estimate)) -> Self {
        let trains = f64::from(to - from);
        let noise = before.ci95.unwrap_or(0.0).hypot(after.ci95.unwrap_or(0.0));
        Self { from, to, cost: (after.mean - before.mean) / trains, noise: noise / trains }
    }

    fn is_dearer_than(&self, other: &Self) -> bool {
        self.cost - other.cost > self.noise + other.noise + 1e-9
    }
}

/// What the runs can tell about where the extra trains cost most.
fn shape_of_costs(steps: &[Increment]) -> String {
    let [first, .., last] = steps else { return String::new() };
    let never_falls = steps
        .iter()
        .enumerate()
        .all(|(index, step)| steps[..index].iter().all(|earlier| !earlier.is_dearer_than(step)));
    if never_falls && last.is_dearer_than(first) {
        let told = |step: &Increment, one: &str| match step.to - step.from {
            1 => format!("{:.1} min for the {one}", step.cost),
            trains => format!("{:.1} min each for the {one} {trains}", step.cost),
        };
        return format!(", rising from {} to {}", told(first, "first"), told(last, "last"));
    }
    let is_dearest =
        |step: &&Increment| steps.iter().all(|other| other.from == step.from || step.is_dearer_than(other));
    steps.iter().find(is_dearest).map_or(String::new(), |Increment { from, to, cost, .. }| {
        format!(", and most, {cost:.1} min, from {from} to {to} opposing")
    })
}
