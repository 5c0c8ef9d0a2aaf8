//! Figures of values that are all at hand, with no interval.

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The value that has this many hundredths of the others below it.
pub(crate) fn percentile(values: &mut [f64], hundredths: usize) -> Option<f64> {
    let position = values.len() * hundredths / 100;
    (position < values.len()).then(|| *values.select_nth_unstable_by(position, f64::total_cmp).1)
}
