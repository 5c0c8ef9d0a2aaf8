//! One cell that holds a time of day, with or without a date.

use jiff::civil::Date;

use super::number::{clock, in_ascii, is_digits, number};
use crate::fault::{Fault, Result, refuse};
use crate::message::message;
use crate::net::Time;

pub(crate) const DAY: Time = Time(1440.0);
/// In minutes.
pub(crate) const HALF_A_DAY: f64 = 720.0;

/// What a cell says by itself.
pub(crate) enum Written {
    Clock(Time),
    /// A time since midnight with its unit, such as `390 min`.
    Elapsed(Time),
    /// Only the rest of its column can tell what this means.
    Bare(f64),
    Dated(WrittenDate, Option<Time>),
}

/// A date whose day and month may not yet be told apart.
#[derive(Clone, PartialEq)]
pub(crate) struct WrittenDate {
    /// The date if a day that leads is taken as the day, and if it is taken as the month.
    pub day_first: Option<Date>,
    pub month_first: Option<Date>,
    /// As in `Z` or `+02:00`, or empty.
    pub zone: String,
}

/// "6:30", with seconds if there are any.
pub(crate) fn as_clock(time: Time) -> String {
    let seconds = (time.as_minutes() * 60.0).round() as u64;
    let text = format!("{}:{:02}", seconds / 3600, seconds / 60 % 60);
    if seconds.is_multiple_of(60) { text } else { format!("{text}:{:02}", seconds % 60) }
}

/// A time of day that has no column around it to explain it.
pub(crate) fn since_midnight(text: &str) -> Result<Time> {
    match text.parse()? {
        Written::Clock(time) | Written::Elapsed(time) => Ok(time),
        Written::Bare(0.0) => Ok(Time::ZERO),
        Written::Bare(_) => {
            refuse!("\"{text}\" may be hours or minutes; write a time of day, such as \"9:00\"")
        }
        Written::Dated(..) => refuse!(
            "\"{text}\" has a date; count from the first midnight, so that 9:00 on the second day is \"33:00\""
        ),
    }
}

/// `6:30`, `06:30:15` or `2016-04-16T06:30+02:00`. Large tables have only these, and they take a tenth of the time this way.
fn as_programs_write(text: &str) -> Option<Written> {
    let digits = |part: &str| part.parse::<u16>().ok().filter(|_| is_digits(part));
    let has_date = text.len() > 11 && [b"-- ", b"--T"].contains(&&[4, 7, 10].map(|at| text.as_bytes()[at]));
    let rest = text.get(if has_date { 11 } else { 0 }..)?;
    let (clock, zone) = rest.split_at(rest.find(['Z', '+', '-']).filter(|_| has_date).unwrap_or(rest.len()));
    is_a_zone(zone).then_some(())?;
    let mut parts = clock.split(':');
    let (hours, minutes, seconds) =
        (digits(parts.next()?)?, digits(parts.next()?)?, parts.next().map_or(Some(0), digits)?);
    (minutes < 60 && seconds < 60 && parts.next().is_none()).then_some(())?;
    let time = Time(f64::from(hours) * 60.0 + f64::from(minutes) + f64::from(seconds) / 60.0);
    if !has_date {
        return Some(Written::Clock(time));
    }
    let date =
        Date::new(digits(&text[..4])? as i16, digits(&text[5..7])? as i8, digits(&text[8..10])? as i8).ok();
    Some(Written::Dated(
        WrittenDate { day_first: Some(date?), month_first: date, zone: zone.to_ascii_lowercase() },
        Some(time),
    ))
}

/// Whether what follows its first letter or sign is right for one.
fn is_a_zone(text: &str) -> bool {
    text.chars().skip(1).all(|letter| letter.is_ascii_digit() || letter == ':')
}

fn not_a_time(text: &str) -> Fault {
    Fault::Input(message!(
        "\"{text}\" is not a time of day; write one such as 6:30, 6:30 PM or 2016-04-16 18:30"
    ))
}

impl std::str::FromStr for Written {
    type Err = crate::Error;

    fn from_str(typed: &str) -> crate::Result<Self> {
        if let Some(written) = as_programs_write(typed) {
            return Ok(written);
        }
        let text = with_month_in_digits(in_ascii(typed.trim()).to_lowercase());
        if let Some((mut date, rest)) = leading_date(&text)? {
            let (time, zone) = rest.split_at(rest.find(['z', '+', '-']).unwrap_or(rest.len()));
            if !is_a_zone(zone) {
                return Err(not_a_time(typed).into());
            }
            zone.clone_into(&mut date.zone);
            if rest.is_empty() {
                return Ok(Self::Dated(date, None));
            }
            return Ok(Self::Dated(date, Some(clock_time(time.trim()).ok_or_else(|| not_a_time(typed))?)));
        }
        // A working timetable marks half a minute more with an H or a ½.
        if let Some(digits) = typed
            .trim()
            .strip_suffix(['H', '½'])
            .filter(|digits| !digits.contains(':') || typed.contains('½'))
            && let Some(time) = clock_time(&with_colon(digits)).filter(|_| digits.len() >= 3)
        {
            return Ok(Self::Clock(Time(time.as_minutes() + 0.5)));
        } else if let Some(time) = clock_time(&text) {
            return Ok(Self::Clock(time));
        }
        // The letter in `0820d` or `0810s` is a footnote's, and no unit.
        let digits = text.trim_end_matches(char::is_alphabetic);
        let has_footnote = digits.len() == 4
            && is_digits(digits)
            && text.len() == 5
            && (text.starts_with('0') || text.ends_with('d'));
        if has_footnote || text.contains(':') || !text.contains(|letter: char| letter.is_ascii_digit()) {
            return Err(not_a_time(typed).into());
        }
        match (number(&text), typed.parse::<Time>()) {
            (Ok(_), minutes) => Ok(Self::Bare(minutes?.as_minutes())),
            (Err(_), Ok(time)) => Ok(Self::Elapsed(time)),
            (Err(error), Err(_)) if text.contains(',') => Err(error.into()),
            (Err(_), Err(_)) => Err(not_a_time(typed).into()),
        }
    }
}

/// `0821`, `821`, `8 21` or `8.21` as `8:21`. Other text stays as it is.
pub(crate) fn with_colon(text: &str) -> String {
    let parts = text.split_once([' ', '.']).or(text.split_at_checked(text.len().saturating_sub(2)));
    match parts.filter(|(hours, minutes)| {
        is_digits(hours) && hours.len() <= 2 && is_digits(minutes) && minutes.len() == 2
    }) {
        Some((hours, minutes)) => format!("{hours}:{minutes}"),
        None => text.to_owned(),
    }
}

/// Reads `6:30`, `6:30:15`, `6h30`, `6.30.15`, `6 30`, `0630 hrs`, `6:30 pm`, `6.30 p.m.`, `6:30p` or `6 pm`, in lower case.
fn clock_time(text: &str) -> Option<Time> {
    const HALVES: [(&str, f64); 6] =
        [("am", 0.0), ("a.m.", 0.0), ("a", 0.0), ("pm", 720.0), ("p.m.", 720.0), ("p", 720.0)];
    for (suffix, start) in HALVES {
        let Some(digits) = text.strip_suffix(suffix) else { continue };
        let digits = digits.trim_end();
        let digits =
            if digits.contains(':') { digits.to_owned() } else { with_colon(digits).replace('.', ":") };
        if digits.split(':').nth(1).map_or(suffix.len() == 1, |minutes| minutes.len() != 2) {
            return None;
        }
        let minutes = clock(&digits).ok()?.as_minutes();
        // 12:15 am is just after midnight, and 13:15 pm says the same thing twice.
        let is_possible = minutes < 780.0 || start > 0.0 && minutes < DAY.as_minutes();
        return is_possible.then_some(Time(start + minutes % 720.0));
    }
    let digits = ["hours", "hrs", "hr", "h"]
        .iter()
        .find_map(|unit| text.strip_suffix(unit))
        .unwrap_or(text)
        .trim_end();
    let is_marked = digits.contains([':', ' ']) || digits.len() == 4 && is_digits(digits) && digits != text;
    if is_marked && let Ok(time) = clock(&with_colon(digits)) {
        return Some(time);
    } else if text.contains(':') {
        return None;
    }
    let parts: Vec<&str> = match text.split_once('h') {
        Some((hours, minutes)) => vec![hours.trim(), minutes.trim()],
        None if text.matches('.').count() == 2 => text.split('.').collect(),
        None => return None,
    };
    parts[1..].iter().all(|part| part.len() == 2).then(|| clock(&parts.join(":")).ok())?
}

/// Rewrites a leading `16 apr 2016`, `16-apr-16` or `april 16, 2016` as `2016-4-16`.
fn with_month_in_digits(text: String) -> String {
    const MONTHS: [&str; 12] = [
        "january",
        "february",
        "march",
        "april",
        "may",
        "june",
        "july",
        "august",
        "september",
        "october",
        "november",
        "december",
    ];
    let month_of = |word: &str| MONTHS.iter().position(|month| word.len() >= 3 && month.starts_with(word));
    let spaced = text.replace(", ", " ");
    let mut words = spaced.splitn(4, [' ', '-']);
    let (Some(first), Some(second), Some(year)) = (words.next(), words.next(), words.next()) else {
        return text;
    };
    let (month, day) = match (month_of(first), month_of(second)) {
        (Some(month), None) => (month + 1, second),
        (None, Some(month)) if first.len() <= 2 => (month + 1, first),
        _ => return text,
    };
    let century = if year.len() == 2 { "20" } else { "" };
    format!("{century}{year}-{month}-{day} {}", words.next().unwrap_or_default())
}

/// Splits off `2016-04-16`, `2016/4/16`, `16.04.2016`, `16/04/2016` or `4/16/16`.
fn leading_date(text: &str) -> Result<Option<(WrittenDate, &str)>> {
    let (head, rest) = text.split_once([' ', 't']).unwrap_or((text, ""));
    let head = head.trim_end_matches(',');
    let parts: Vec<&str> = head.split(['-', '/', '.']).collect();
    let [first, second, third] = parts[..] else { return Ok(None) };
    let has_short_year = third.len() == 2 && (head.contains('/') || rest.contains(':'));
    if !parts.iter().all(|part| is_digits(part)) || first.len() != 4 && third.len() != 4 && !has_short_year {
        return Ok(None);
    }
    let date = |year: &str, month: &str, day: &str| {
        let century = if year.len() == 2 { 2000 } else { 0 };
        Date::new(year.parse::<i16>().ok()? + century, month.parse().ok()?, day.parse().ok()?).ok()
    };
    let (day_first, month_first) = if first.len() == 4 {
        (date(first, second, third), date(first, second, third))
    } else if head.contains('.') {
        (date(third, second, first), date(third, second, first))
    } else {
        (date(third, second, first), date(third, first, second))
    };
    if day_first.is_none() && month_first.is_none() {
        refuse!("\"{head}\" is no day of the calendar; write the year, month and day, as in 2016-04-16");
    }
    Ok(Some((WrittenDate { day_first, month_first, zone: String::new() }, rest.trim())))
}
