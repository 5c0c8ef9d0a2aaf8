//! Distributions of delays, each scaled to a mean of one.

use rand::{Rng, RngExt};
use rand_distr::{Exp1, Gamma, StandardNormal};

use crate::Result;
use crate::fault::refuse;
use crate::words::keywords;

/// The shape of a delay.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Memoryless, with a spread of 1.
    Exponential,
    /// Always the mean.
    Fixed,
    /// Even over an interval around the mean.
    Uniform,
    /// Symmetric, with its peak at the mean.
    Triangular,
    /// A sum of equal exponential phases.
    Erlang,
    /// With a long tail of late values.
    Lognormal,
    /// A minimum time plus an exponential delay.
    Shifted,
    /// Like Erlang, with any spread.
    Gamma,
}

keywords!(Family, "distribution", {
    "exponential" => Exponential,
    "fixed" => Fixed,
    "uniform" => Uniform,
    "triangular" => Triangular,
    "erlang" => Erlang,
    "lognormal" => Lognormal,
    "shifted" => Shifted,
    "gamma" => Gamma,
});

/// A family and a spread. The spread is the standard deviation divided by the mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Distribution {
    family: Family,
    spread: f64,
}

impl From<Family> for Distribution {
    /// The family with its default spread: 1 for exponential, 0 for fixed, otherwise 0.25.
    fn from(family: Family) -> Self {
        let spread = match family {
            Family::Exponential => 1.0,
            Family::Fixed => 0.0,
            _ => 0.25,
        };
        Self { family, spread }
    }
}

impl Distribution {
    /// Its spread, unless its family has only one.
    pub(crate) fn chosen_spread(self) -> Option<f64> {
        (!matches!(self.family(), Family::Exponential | Family::Fixed)).then(|| self.spread())
    }

    /// A family with a chosen spread. Erlang takes the nearest whole number of phases.
    pub fn new(family: Family, spread: f64) -> Result<Self> {
        const NARROWEST: f64 = 0.001;
        let (least, most) = match family {
            Family::Exponential => (1.0, 1.0),
            Family::Fixed => (0.0, 0.0),
            // Any wider, and these two would reach below zero.
            Family::Uniform => (NARROWEST, 0.577_350_27),
            Family::Triangular => (NARROWEST, 0.408_248_3),
            Family::Erlang | Family::Shifted => (NARROWEST, 1.0),
            Family::Lognormal => (NARROWEST, 5.0),
            Family::Gamma => (NARROWEST, 100.0),
        };
        if least == most && spread != least {
            refuse!(
                "the {family} distribution has no adjustable spread; leave the spread out, or choose another such as lognormal"
            );
        }
        if !(least..=most).contains(&spread) {
            refuse!(
                "the {family} distribution cannot have a spread of {spread}; give one from {least} to {most}"
            );
        }
        Ok(Self { family, spread })
    }

    /// The shape.
    pub fn family(self) -> Family {
        self.family
    }

    /// The standard deviation divided by the mean.
    pub fn spread(self) -> f64 {
        self.spread
    }

    /// The distribution of each of `parts` equal, independent times whose sum has this spread.
    ///
    /// Exponential times stay so, since race timing and exact values need them.
    pub(crate) fn divided(self, parts: u32) -> Self {
        if parts == 1 || matches!(self.family, Family::Exponential | Family::Fixed) {
            return self;
        }
        let root = f64::from(parts).sqrt();
        let gamma = |spread: f64| Self { family: Family::Gamma, spread };
        match self.family {
            Family::Erlang => gamma(root / self.phases().sqrt()),
            family => Self::new(family, self.spread * root).unwrap_or(gamma(self.spread * root)),
        }
    }

    fn phases(self) -> f64 {
        let phases = self.spread.powi(-2);
        if self.family == Family::Erlang { phases.round() } else { phases }
    }

    pub(crate) fn sampler(self) -> Sampler {
        let spread = self.spread;
        match self.family {
            Family::Exponential | Family::Shifted => Sampler::Shifted { delay: spread },
            Family::Fixed => Sampler::Fixed,
            Family::Uniform => Sampler::Uniform { half_width: (spread * 3f64.sqrt()).min(1.0) },
            Family::Triangular => Sampler::Triangular { half_width: (spread * 6f64.sqrt()).min(1.0) },
            Family::Erlang | Family::Gamma => {
                let phases = self.phases();
                Gamma::new(phases, phases.recip()).map_or(Sampler::Fixed, Sampler::Gamma)
            }
            Family::Lognormal => Sampler::Lognormal { sigma: (spread * spread).ln_1p().sqrt() },
        }
    }
}

impl std::fmt::Display for Distribution {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.family {
            Family::Exponential | Family::Fixed => write!(out, "{}", self.family),
            _ => write!(out, "{} (spread {})", self.family, self.spread),
        }
    }
}

/// A distribution with its constants worked out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Sampler {
    Fixed,
    /// Exponential with a mean of one in this share of the draws, and else zero.
    Sometimes {
        share: f64,
    },
    Shifted {
        delay: f64,
    },
    Uniform {
        half_width: f64,
    },
    Triangular {
        half_width: f64,
    },
    Gamma(Gamma<f64>),
    Lognormal {
        sigma: f64,
    },
}

impl Sampler {
    #[inline(always)]
    pub fn sample(&self, rng: &mut impl Rng) -> f64 {
        match *self {
            Self::Fixed => 1.0,
            Self::Sometimes { share } => {
                let (chance, time) = (rng.random::<f64>(), rng.sample(Exp1));
                if chance < share { time } else { 0.0 }
            }
            Self::Shifted { delay } => (1.0 - delay) + delay * rng.sample::<f64, _>(Exp1),
            Self::Uniform { half_width } => 1.0 + half_width * (2.0 * rng.random::<f64>() - 1.0),
            Self::Triangular { half_width } => 1.0 + half_width * (rng.random::<f64>() - rng.random::<f64>()),
            Self::Gamma(gamma) => rng.sample(gamma),
            Self::Lognormal { sigma } => {
                let normal: f64 = rand_distr::Distribution::sample(&StandardNormal, rng);
                (std::f64::consts::LOG2_E * sigma * (normal - sigma / 2.0)).exp2()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn every_family_has_mean_one_and_its_stated_spread() {
        const DRAWS: usize = 200_000;
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for name in
            ["exponential", "fixed", "uniform", "triangular", "erlang", "lognormal", "shifted", "gamma"]
        {
            let distribution = Distribution::from(name.parse::<Family>().unwrap());
            let sampler = distribution.sampler();
            let draws: Vec<f64> = (0..DRAWS).map(|_| sampler.sample(&mut rng)).collect();
            let moment = |power| draws.iter().map(|x| (x - 1.0).powi(power)).sum::<f64>() / DRAWS as f64;
            let tolerance = |variance: f64| 4.0 * (variance / DRAWS as f64).sqrt();
            assert!(draws.iter().all(|x| *x >= 0.0), "{name}");
            assert!(moment(1).abs() <= tolerance(moment(2)), "{name}");
            let variance = distribution.spread().powi(2);
            assert!((moment(2) - variance).abs() <= tolerance(moment(4) - moment(2).powi(2)), "{name}");
        }
    }

    #[test]
    fn a_spread_that_reaches_below_zero_is_refused() {
        assert!(Distribution::new(Family::Uniform, 0.6).is_err());
        assert!(Distribution::new(Family::Lognormal, f64::NAN).is_err());
    }
}
