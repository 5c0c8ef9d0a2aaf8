//! The interval of a share of independent trials.
//!
//! The terms are summed here because statrs ends its beta function after 140 steps, however many trials there are.

use statrs::function::gamma::ln_gamma;

/// The chance of `hits` or more, where that many are above the mean, so that the terms fall.
fn upper_tail(hits: f64, trials: f64, share: f64) -> f64 {
    let ways = ln_gamma(trials + 1.0) - ln_gamma(hits + 1.0) - ln_gamma(trials - hits + 1.0);
    let mut term = (ways + hits * share.ln() + (trials - hits) * (-share).ln_1p()).exp();
    let (mut sum, mut count) = (0.0, hits);
    while term > 1e-12 * sum && count <= trials {
        sum += term;
        term *= (trials - count) / (count + 1.0) * share / (1.0 - share);
        count += 1.0;
    }
    sum
}

/// The share at which so many hits or more have a chance of 2.5%.
fn lowest_share(hits: f64, trials: f64) -> f64 {
    let (mut low, mut high) = (0.0f64, hits / trials);
    for _ in 0..if hits > 0.0 { 60 } else { 0 } {
        let middle = low.midpoint(high);
        if upper_tail(hits, trials, middle) < 0.025 { low = middle } else { high = middle }
    }
    low
}

/// Clopper and Pearson's 95% interval, which covers at least so often, and is no single point even with no hit.
pub(crate) fn clopper_pearson(hits: u64, trials: u64) -> [f64; 2] {
    [lowest_share(hits as f64, trials as f64), 1.0 - lowest_share((trials - hits) as f64, trials as f64)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_matches_printed_tables_and_closed_forms() {
        let none_of = |trials: f64| -(0.025f64.ln() / trials).exp_m1();
        for (hits, trials, expected) in [
            (5, 20, [0.08657, 0.49105]),
            (50, 100, [0.39832, 0.60168]),
            (0, 10_000, [0.0, none_of(1e4)]),
            (1, 1, [0.025, 1.0]),
            // For rare hits it is the Poisson interval.
            (10, 1_000_000_000, [4.7954e-9, 18.3904e-9]),
            (500_000, 1_000_000, [0.49902, 0.50098]),
        ] {
            for (end, expected) in clopper_pearson(hits, trials).into_iter().zip(expected) {
                assert!((end - expected).abs() <= 1e-4 * expected, "{hits} of {trials}: {end}");
            }
        }
    }
}
