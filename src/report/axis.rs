//! Scales with round ticks.

pub(super) struct Axis {
    /// On a log scale these three are powers of ten.
    low: f64,
    high: f64,
    pub step: f64,
    is_log: bool,
}

fn ends_of(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

impl Axis {
    /// Covers the values in about `ticks` steps, which are whole if `is_whole`.
    pub fn covering(values: impl Iterator<Item = f64>, ticks: f64, is_whole: bool) -> Self {
        let (low, high) = ends_of(values);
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
        let (low, high) = ((low / step + 1e-9).floor() * step, (high / step - 1e-9).ceil() * step);
        Self { low, high, step, is_log: false }
    }

    /// Covers those of the values that are above 0, on a log scale.
    pub fn logarithmic(values: impl Iterator<Item = f64>, ticks: f64) -> Self {
        let (low, high) = ends_of(values.filter(|value| *value > 0.0));
        if low > high {
            return Self::logarithmic([1.0, 10.0].into_iter(), ticks);
        }
        let (low, high) = (low.log10(), high.log10());
        let step = ((high - low) / ticks).ceil().max(1.0);
        let margin = (0.03 * (high - low)).max(0.02);
        Self { low: low - margin, high: high + margin, step, is_log: true }
    }

    /// The same, ending at just these values.
    pub fn cut_to(self, ends: [f64; 2]) -> Self {
        let [low, high] = ends.map(|end| if self.is_log { end.log10() } else { end });
        Self { low, high, ..self }
    }

    pub fn can_show(&self, value: f64) -> bool {
        !self.is_log || value > 0.0
    }

    /// From 0 at the low end to 1 at the high. A value that it cannot show is at the low end.
    pub fn share(&self, value: f64) -> f64 {
        let position = match self.is_log {
            true if value > 0.0 => value.log10(),
            true => self.low,
            false => value,
        };
        (position - self.low) / (self.high - self.low)
    }

    /// Each tick's share and label.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let labelled = if self.is_log { self.log_ticks() } else { self.even_ticks() };
        labelled.into_iter().map(|(value, label)| (self.share(value), label)).collect()
    }

    fn multiples_of_step(&self) -> impl Iterator<Item = f64> {
        let (first, last) = ((self.low / self.step - 1e-6).ceil(), (self.high / self.step + 1e-6).floor());
        (0..(last - first + 1.0).min(51.0) as u32).map(move |index| (first + f64::from(index)) * self.step)
    }

    fn even_ticks(&self) -> Vec<(f64, String)> {
        let decimals = (-self.step.log10().floor()).max(0.0) as usize;
        let label = |value: f64| match value {
            0.0 => "0".to_owned(),
            _ if decimals > 6 || self.step >= 1e7 => format!("{value:.2e}"),
            _ => format!("{value:.decimals$}"),
        };
        self.multiples_of_step().map(|value| (value, label(value))).collect()
    }

    /// Powers of ten, with values between them where there would be few.
    fn log_ticks(&self) -> Vec<(f64, String)> {
        let (exponents, digits): (Vec<f64>, &[u32]) = match self.high - self.low {
            ..0.8 => {
                let ends = [self.low, self.high].map(|end| 10f64.powf(end));
                return Self::covering(ends.into_iter(), 6.0, false).cut_to(ends).even_ticks();
            }
            ..3.0 => ((0..4).map(|decade| self.low.floor() + f64::from(decade)).collect(), &[1, 2, 5]),
            _ => (self.multiples_of_step().collect(), &[1]),
        };
        let mut ticks = Vec::new();
        for exponent in exponents {
            for digit in digits {
                let short = format!("{digit}e{}", exponent as i32);
                let value: f64 = short.parse().unwrap_or(0.0);
                if (-1e-6..=1.0 + 1e-6).contains(&self.share(value)) {
                    ticks.push((
                        value,
                        if (-4.0..6.0).contains(&exponent) { value.to_string() } else { short },
                    ));
                }
            }
        }
        ticks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<String> {
        axis.ticks().into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn a_log_scale_has_equal_room_for_equal_ratios() {
        let axis = Axis::logarithmic([1e-6, 0.0, 1.0].into_iter(), 7.0).cut_to([1e-6, 1.0]);
        assert!((axis.share(1e-3) - 0.5).abs() < 1e-12);
        assert_eq!(labels(&axis), ["1e-6", "1e-5", "0.0001", "0.001", "0.01", "0.1", "1"]);
        assert_eq!(labels(&Axis::logarithmic([15.0, 300.0].into_iter(), 7.0)), ["20", "50", "100", "200"]);
    }

    #[test]
    fn a_cut_axis_keeps_only_the_ticks_inside() {
        let ends = [55.0, 93.0];
        assert_eq!(
            labels(&Axis::covering(ends.into_iter(), 5.0, false).cut_to(ends)),
            ["60", "70", "80", "90"]
        );
    }
}
