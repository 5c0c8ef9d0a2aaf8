//! Numbers and times as people type them, in files and flags alike.

use crate::fault::{Fault, Result, refuse};
use crate::message::message;
use crate::net::Time;
use crate::words::{grouped, keyword};

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// With the minus sign, and the wide digits and marks of East Asian keyboards, as their ASCII twins.
pub(crate) fn in_ascii(text: &str) -> String {
    let twin = |letter: char| match letter {
        '\u{2212}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(letter) - 0xfee0) as u8),
        _ => letter,
    };
    text.chars().map(twin).collect()
}

/// Whether the mark could as well separate thousands, as in `1,500`.
pub(crate) fn may_group_thousands(text: &str, mark: char) -> bool {
    text.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(whole, part)| {
        is_digits(whole) && whole.len() <= 3 && !whole.starts_with('0') && is_digits(part) && part.len() == 3
    })
}

pub(crate) fn ambiguous(text: &str, mark: char) -> Fault {
    let (decimal, whole) = (text.replace(mark, "."), text.replace(mark, ""));
    let short = decimal.trim_end_matches('0').trim_end_matches('.');
    let decimal = if short == decimal { format!("{decimal}0") } else { short.to_owned() };
    Fault::Input(message!(
        "\"{text}\" is ambiguous, since \"{mark}\" may mark decimals or thousands; write {decimal} or {whole}"
    ))
}

/// A finite number, with a decimal point or comma.
pub(crate) fn number(typed: &str) -> Result<f64> {
    if let Ok(value) = typed.parse::<f64>()
        && value.is_finite()
    {
        return Ok(value);
    }
    let text = in_ascii(typed.trim());
    if may_group_thousands(&text, ',') {
        return Err(ambiguous(&text, ','));
    }
    match text.replace(',', ".").parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => refuse!(
            "\"{text}\" is not a finite number; write one such as 20 or 2.5, with no thousands separator"
        ),
    }
}

/// A whole number from 0, which may be written `2.0`.
pub(crate) fn whole(typed: &str) -> Result<u32> {
    let value = number(typed)?;
    if value.fract() != 0.0 || !(0.0..=u32::MAX.into()).contains(&value) {
        refuse!("\"{}\" is not a count; give a whole number from 0 to {}", typed.trim(), grouped(u32::MAX));
    }
    Ok(value as u32)
}

/// The parts of `h:mm` or `h:mm:ss`, in minutes.
pub(crate) fn clock(text: &str) -> Result<Time> {
    let parts: Vec<&str> = text.split(':').collect();
    let value = |index: usize| {
        parts.get(index).map_or(Some(0.0), |part| {
            let is_plain = is_digits(part) || index == 2 && is_digits(&part.replacen(['.', ','], "", 1));
            number(part).ok().filter(|value| is_plain && (index == 0 || *value < 60.0))
        })
    };
    match (value(0), value(1), value(2)) {
        (Some(hours), Some(minutes), Some(seconds)) if parts.len() <= 3 => {
            Ok(Time::minutes(hours * 60.0 + minutes + seconds / 60.0)?)
        }
        _ => refuse!("\"{text}\" is not a time; write hours, minutes and seconds as in 0:20:00"),
    }
}

impl std::str::FromStr for Time {
    type Err = crate::Error;

    /// Reads `20`, `20 min`, `90 s`, `1.5 h`, `2 d` or `0:20:00`. A bare number is minutes.
    fn from_str(typed: &str) -> crate::Result<Self> {
        const SECONDS_IN: [(&str, f64); 18] = [
            ("min", 60.0),
            ("s", 1.0),
            ("h", 3600.0),
            ("d", 86_400.0),
            ("mins", 60.0),
            ("minute", 60.0),
            ("minutes", 60.0),
            ("m", 60.0),
            ("sec", 1.0),
            ("secs", 1.0),
            ("second", 1.0),
            ("seconds", 1.0),
            ("hr", 3600.0),
            ("hrs", 3600.0),
            ("hour", 3600.0),
            ("hours", 3600.0),
            ("day", 86_400.0),
            ("days", 86_400.0),
        ];
        if typed.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
            && let Ok(minutes) = number(typed)
        {
            return Self::minutes(minutes);
        }
        let text = &in_ascii(typed.trim()).replace(['\'', '\u{2032}'], "min");
        match text.split(':').collect::<Vec<_>>()[..] {
            [_] => {}
            [first, second] if is_digits(first) && is_digits(second) => {
                let minutes = first.parse::<u64>().unwrap_or(0);
                refuse!(
                    "\"{text}\" is ambiguous, since it may be hours and minutes or minutes and seconds; write {text}:00 or {}:{:02}:{second}",
                    minutes / 60,
                    minutes % 60
                )
            }
            _ => return Ok(clock(text)?),
        }
        let amount = text.trim_end_matches(char::is_alphabetic);
        if !amount.contains(|letter: char| letter.is_ascii_digit()) {
            refuse!(
                "\"{text}\" is not a time; write a finite one such as 20, 20 min, 90 s, 1.5 h or 0:20:00"
            );
        }
        let (value, unit) = (number(amount)?, &text[amount.len()..]);
        if value < 0.0 {
            refuse!("the time \"{text}\" is negative; give 0 or more");
        }
        match if unit.is_empty() { 60.0 } else { keyword("unit of time", unit, &SECONDS_IN)? } {
            // Going through seconds could change the last bit.
            60.0 => Self::minutes(value),
            seconds => Self::minutes(value * seconds / 60.0),
        }
    }
}

/// `700`, `700 m` or `0.7 km`.
pub(crate) fn metres(typed: &str) -> Result<f64> {
    let text = typed.trim().to_lowercase();
    match text.strip_suffix("km") {
        Some(kilometres) => Ok(1000.0 * number(kilometres)?),
        None => number(text.strip_suffix('m').unwrap_or(&text)),
    }
}

/// `0.05` or `5%`.
pub(crate) fn share(typed: &str) -> Result<f64> {
    match typed.trim().strip_suffix('%') {
        Some(percent) => Ok(number(percent)? / 100.0),
        None => number(typed),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_ninety_minutes_reads_alike() {
        for text in [
            "90",
            "90 min",
            "90min",
            "5400 s",
            "1.5 h",
            "1,5 H",
            "1:30:00",
            " 9e1 ",
            "0.0625 days",
            "１．５ h",
        ] {
            assert_eq!(text.parse::<Time>().unwrap().as_minutes(), 90.0, "{text}");
        }
    }

    #[test]
    fn doubtful_times_are_refused_with_their_cause() {
        let causes = [
            ("1:30", "ambiguous"),
            ("1,500", "ambiguous"),
            ("-10", "negative"),
            ("inf", "finite"),
            ("1e999", "finite"),
            ("2 hors", "hrs"),
            ("0:75:00", "not a time"),
            ("", "not a time"),
        ];
        for (text, cause) in causes {
            assert!(text.parse::<Time>().unwrap_err().to_string().contains(cause), "{text}");
        }
    }

    #[test]
    fn a_count_may_have_a_zero_fraction_only() {
        assert_eq!((whole("2.0"), whole("2,0")), (Ok(2), Ok(2)));
        assert!(whole("2.5").is_err() && whole("-1").is_err() && whole("5e9").is_err());
    }
}
