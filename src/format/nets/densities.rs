//! The densities by which GreatSPN describes the delay of a general transition.

use std::collections::HashMap;

use super::parameters::Parameters;
use crate::fault::{Result, refuse};
use crate::net::{Clock, Distribution, Family, Time, Transition};

/// The width of an interval over the standard deviation of a density on it.
fn width_in_deviations(family: Family) -> f64 {
    if family == Family::Uniform { 12f64.sqrt() } else { 24f64.sqrt() }
}

pub(super) fn read(text: &str, parameters: &Parameters) -> Result<(Time, Distribution)> {
    let (function, arguments) = split_call(text).unwrap_or_default();
    let argument = |index: usize| parameters.constant(arguments[index]);
    let (family, mean, spread) = match (function, arguments.len()) {
        ("I", 1) => (Family::Fixed, argument(0)?, 0.0),
        ("Uniform" | "Triangular", 2) => {
            let family = if function == "Uniform" { Family::Uniform } else { Family::Triangular };
            let (least, most) = (argument(0)?, argument(1)?);
            let mean = (least + most) / 2.0;
            (family, mean, (most - least) / width_in_deviations(family) / mean)
        }
        ("Erlang", 2) => {
            let phases = f64::from(parameters.count(arguments[1])?);
            (Family::Erlang, phases / argument(0)?, phases.sqrt().recip())
        }
        _ => refuse!(
            "the GEN density \"{text}\" is not supported; use one of I[delay], Uniform[a, b], Triangular[a, b] and Erlang[rate, phases]"
        ),
    };
    let (Ok(mean), Ok(distribution)) = (Time::minutes(mean), Distribution::new(family, spread)) else {
        refuse!(
            "the GEN density \"{text}\" is not supported with these numbers; give positive ones, and for an interval 0 <= a < b, not too close together"
        );
    };
    Ok((mean, distribution))
}

/// The name and the arguments of `Name[a, b]`, if that is the whole text.
fn split_call(text: &str) -> Option<(&str, Vec<&str>)> {
    let (name, inside) = text.strip_suffix(']')?.split_once('[')?;
    let (mut arguments, mut start, mut depth) = (Vec::new(), 0, 0usize);
    for (index, letter) in inside.char_indices() {
        match letter {
            '[' | '(' => depth += 1,
            ']' | ')' => depth = depth.checked_sub(1)?,
            ',' if depth == 0 => {
                arguments.push(&inside[start..index]);
                start = index + 1;
            }
            _ => {}
        }
    }
    arguments.push(&inside[start..]);
    Some((name.trim(), arguments))
}

/// `None` if GreatSPN has no word for the distribution.
pub(super) fn write(mean: Time, distribution: Distribution) -> Option<String> {
    let (mean, spread) = (mean.as_minutes(), distribution.spread());
    // GreatSPN reads a number with no point as an integer of 32 bits.
    let real = |number: f64| if number.fract() == 0.0 { format!("{number:.1}") } else { number.to_string() };
    match distribution.family() {
        Family::Fixed => Some(format!("I[{}]", real(mean))),
        family @ (Family::Uniform | Family::Triangular) => {
            let function = if family == Family::Uniform { "Uniform" } else { "Triangular" };
            let half_width = mean * spread * width_in_deviations(family) / 2.0;
            Some(format!("{function}[{}, {}]", real(mean - half_width), real(mean + half_width)))
        }
        Family::Erlang => {
            let phases = spread.powi(-2).round();
            Some(format!("Erlang[{}, {phases}]", real(phases / mean)))
        }
        Family::Exponential | Family::Gamma | Family::Lognormal | Family::Shifted => None,
    }
}

/// Two fixed delays can end at the same instant, and if they need the same token it matters which goes first.
pub(super) fn tie_notice<'a>(transitions: impl IntoIterator<Item = &'a Transition>) -> Option<String> {
    let mut first_taker = HashMap::new();
    for transition in transitions {
        if !matches!(transition.clock, Clock::General { distribution, .. } if distribution.family() == Family::Fixed)
        {
            continue;
        }
        for (place, _) in &transition.inputs {
            let (name, rival) = (transition.name(), *first_taker.entry(*place).or_insert(transition.name()));
            if rival != name {
                return Some(format!(
                    "the fixed delays \"{rival}\" and \"{name}\" compete for tokens, and if they end together GreatSPN may pick another winner than railnet; let immediate transitions choose"
                ));
            }
        }
    }
    None
}
