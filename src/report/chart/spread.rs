//! The distribution of a column's values: its shares, its tail or its histogram.

use super::curves::{Band, Curves, Series};
use super::{Panel, Reading};
use crate::report::axis::Axis;
use crate::report::style::Look;
use crate::stats::Histogram;

/// The rest would stretch the axis far past most values.
const SHARE_SHOWN: f64 = 0.995;

/// One series' values, in rising order.
pub(super) struct Sample {
    pub name: String,
    pub look: Look,
    pub values: Vec<f64>,
}

fn panel(series: Vec<Series>, x_label: String, y_label: &str) -> Curves {
    Curves { x_label, y_label: y_label.to_owned(), series, ..Curves::default() }
}

fn unmarked(look: Look, name: &str, points: Vec<(f64, Reading)>) -> Series {
    Series { mark: None, ..Series::new(look, name.to_owned(), points) }
}

impl Sample {
    pub fn binned(&self) -> (String, Look, Histogram) {
        let mut histogram = Histogram::default();
        self.values.iter().for_each(|value| histogram.add(value.max(0.0)));
        (self.name.clone(), self.look, histogram)
    }
}

/// The share of values at or below each.
pub(super) fn shares(histograms: impl Iterator<Item = (String, Look, Histogram)>, x_label: String) -> Panel {
    const STEPS: u32 = 200;
    let series = |(name, look, histogram): (String, Look, Histogram)| {
        let point = |share: f64| Some((histogram.quantile(share)?, Reading::plain(100.0 * share)));
        let shares = (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS));
        Series::new(look, name, shares.filter_map(point).collect())
    };
    Panel::Curves(panel(histograms.map(series).collect(), x_label, "share that took no longer (%)"))
}

/// The share of values above each, for a log scale.
pub(super) fn tails(samples: &[Sample], x_label: String) -> Panel {
    let mut series = Vec::new();
    for Sample { name, look, values } in samples {
        let (mut points, mut position) = (Vec::new(), 0);
        while let Some(&value) = values.get(position) {
            let longer = values.len() - values.partition_point(|other| *other <= value);
            points.extend((longer > 0).then(|| (value, Reading::plain(longer as f64 / values.len() as f64))));
            // Equal steps on a log scale.
            position = values.len() - longer + longer / 30;
        }
        series.push(unmarked(*look, name, points));
    }
    Panel::Curves(panel(series, x_label, "share that took longer"))
}

/// Round bins for all these samples: the first one's start, their width and their number.
pub(super) fn bins<'a>(samples: impl Iterator<Item = &'a Sample>, shows_all: bool) -> (f64, f64, usize) {
    let (mut ends, mut fewest) = (Vec::new(), usize::MAX);
    for Sample { values, .. } in samples.filter(|sample| !sample.values.is_empty()) {
        let shown =
            if shows_all { values.len() } else { (SHARE_SHOWN * values.len() as f64).ceil() as usize };
        ends.extend([values[0], values[shown - 1]]);
        fewest = fewest.min(values.len());
    }
    let wanted = (2.0 * (fewest as f64).sqrt()).clamp(10.0, 80.0);
    let width = Axis::covering(ends.iter().copied(), wanted, false).step;
    let [low, high] = [f64::min, f64::max].map(|pick| ends.iter().copied().reduce(pick).unwrap_or(0.0));
    let first = (low / width).floor();
    (first * width, width, ((high / width).floor() - first) as usize + 1)
}

pub(super) fn histograms(
    samples: &[Sample],
    (start, width, count): (f64, f64, usize),
    x_label: String,
) -> Panel {
    const MOST_FILLED: usize = 3;
    let (mut series, mut bands) = (Vec::new(), Vec::new());
    for Sample { name, look, values } in samples.iter().filter(|sample| !sample.values.is_empty()) {
        let mut counts = vec![0u32; count];
        for value in values {
            if let Some(count) = counts.get_mut(((value - start) / width + 1e-9) as usize) {
                *count += 1;
            }
        }
        let mut steps = vec![(start, 0.0)];
        for (bin, count) in counts.iter().enumerate() {
            let share = 100.0 * f64::from(*count) / values.len() as f64;
            steps.extend([bin, bin + 1].map(|edge| (start + edge as f64 * width, share)));
        }
        steps.push((start + count as f64 * width, 0.0));
        if samples.len() <= MOST_FILLED {
            let ends = steps.iter().map(|(x, share)| (*x, [0.0, *share])).collect();
            bands.push(Band { ends, colour: look.pen(0.0).colour });
        }
        let outline = steps.into_iter().map(|(x, share)| (x, Reading::plain(share))).collect();
        series.push(unmarked(*look, name, outline));
    }
    let y_label = format!("share in each bin of {} (%)", crate::report::listings::rounded(width, 1));
    Panel::Curves(Curves { bands, ..panel(series, x_label, &y_label) })
}
