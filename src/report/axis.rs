//! Scales with round ticks.

pub(super) struct Axis {
    low: f64,
    high: f64,
    step: f64,
}

impl Axis {
    /// Covers the values in about `ticks` steps, which are whole if `is_whole`.
    pub fn covering(values: impl Iterator<Item = f64>, ticks: f64, is_whole: bool) -> Self {
        let (low, high) =
            values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let (low, high) = match high - low {
            ..0.0 => (0.0, 1.0),
            span if span <= (1e-9 * high.abs()).max(1e-200) => (
                if low == 0.0 { 0.0 } else { low - (0.1 * low.abs()).max(1.0) },
                high + (0.1 * high.abs()).max(1.0),
            ),
            _ => (low, high),
        };
        let rough = ((high - low) / ticks).max(if is_whole { 1.0 } else { 0.0 });
        let power = 10f64.powf(rough.log10().floor());
        let step = power
            * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough * 0.999).unwrap_or(10.0);
        Self { low: (low / step + 1e-9).floor() * step, high: (high / step - 1e-9).ceil() * step, step }
    }

    /// From 0 at the low end to 1 at the high.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// Each tick's share and label.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let decimals = (-self.step.log10().floor()).max(0.0) as usize;
        let label = |value: f64| match value {
            0.0 => "0".to_owned(),
            _ if decimals > 6 || self.step >= 1e7 => format!("{value:.2e}"),
            _ => format!("{value:.decimals$}"),
        };
        let first = (self.low / self.step).round();
        let values = (0..=((self.high - self.low) / self.step).round().min(50.0) as u32)
            .map(|index| (first + f64::from(index)) * self.step);
        values.map(|value| (self.share(value), label(value))).collect()
    }
}
