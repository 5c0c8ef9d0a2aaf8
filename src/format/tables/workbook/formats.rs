//! What a cell shows, by its number format.

use calamine::{Data, ExcelDateTime};

/// How a cell is shown.
#[derive(Clone, PartialEq)]
pub(super) enum Look {
    /// A format code, such as `0" s"` or `mm:ss`.
    Code(std::rc::Rc<str>),
    /// The text itself, which an ods file keeps beside the value.
    Shown(String),
}

pub(super) struct Text {
    pub shown: String,
    /// The value in full, if the cell shows less.
    pub held: Option<String>,
}

impl From<String> for Text {
    fn from(shown: String) -> Self {
        Self { shown, held: None }
    }
}

/// Each sign of a code's part for this value, and whether it is plain text.
fn signs(code: &str, value: f64) -> Vec<(char, bool)> {
    let (mut parts, mut letters) = (vec![Vec::new()], code.chars());
    while let Some(letter) = letters.next() {
        let part = parts.last_mut().expect("there is a first part");
        match letter {
            '"' => {
                part.extend(letters.by_ref().take_while(|letter| *letter != '"').map(|letter| (letter, true)))
            }
            '\\' => part.extend(letters.next().map(|letter| (letter, true))),
            // These only pad the cell.
            '_' | '*' => _ = letters.next(),
            '[' => {
                let inside: String = letters.by_ref().take_while(|letter| *letter != ']').collect();
                let is_elapsed = inside.chars().all(|letter| "hmsHMS".contains(letter));
                part.extend(
                    inside
                        .chars()
                        .take(usize::from(is_elapsed))
                        .flat_map(|unit| [('[', false), (unit, false)]),
                );
            }
            ';' => parts.push(Vec::new()),
            _ => part.push((letter, false)),
        }
    }
    // A zero that is shown as nothing or as a dash is still a zero, unless the code gives it digits.
    let has_digits = |part: &Vec<(char, bool)>| part.contains(&('0', false));
    let index = if value == 0.0 && parts.get(2).is_some_and(has_digits) { 2 } else { 0 };
    parts.swap_remove(index)
}

fn number_by_code(value: f64, code: &str) -> Text {
    let mut signs = signs(code, value);
    let is_digit = |sign: &(char, bool)| matches!(sign, ('0' | '#' | '?', false));
    let plain: String =
        signs.iter().map(|(sign, is_text)| if *is_text { ' ' } else { sign.to_ascii_lowercase() }).collect();
    let value = if plain.contains('%') { (value * 1e14).round() / 1e12 } else { value };
    if let Some(start) = plain.find("general").map(|start| plain[..start].chars().count()) {
        signs.splice(start..start + "general".len(), value.to_string().chars().map(|digit| (digit, true)));
        return signs.iter().map(|(sign, _)| sign).collect::<String>().into();
    } else if !signs.iter().any(is_digit)
        || plain.contains("e+")
        || plain.contains('/')
        || value.abs() >= 1e15
    {
        return value.to_string().into();
    }
    // Marks between thousands would make the number ambiguous.
    signs.retain(|sign| *sign != (',', false));
    let (before, after) =
        signs.split_at(signs.iter().position(|sign| *sign == ('.', false)).unwrap_or(signs.len()));
    let decimals = after.iter().filter(|sign| is_digit(sign)).count().min(15);
    let scale = 10f64.powi(decimals as i32);
    let rounded = (value.abs() * scale * (1.0 + 1e-14)).round() / scale;
    if rounded == 0.0 && value != 0.0 {
        return value.to_string().into();
    }
    let digits = format!("{rounded:.decimals$}");
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let (mut whole, mut shown) = (whole.chars().rev(), Vec::new());
    let first_digit = before.iter().position(is_digit);
    for (position, sign) in before.iter().enumerate().rev() {
        shown.extend(if is_digit(sign) {
            whole.next().or((sign.0 == '0').then_some('0'))
        } else {
            Some(sign.0)
        });
        shown.extend(whole.by_ref().take(if Some(position) == first_digit { usize::MAX } else { 0 }));
    }
    shown.extend(whole.chain((value < 0.0).then_some('-')));
    shown.reverse();
    let mut fraction = fraction.chars();
    shown.extend(after.iter().filter_map(|sign| if is_digit(sign) { fraction.next() } else { Some(sign.0) }));
    let is_whole = (rounded - value.abs()).abs() <= 1e-9 * rounded;
    Text { shown: shown.into_iter().collect(), held: (!is_whole).then(|| value.to_string()) }
}

fn number_as_shown(value: f64, shown: &str) -> Text {
    let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
    let is_grouped = value.abs() >= 1000.0
        && digits == value.abs().to_string()
        && shown.contains([',', '.', '\u{a0}', '\u{202f}']);
    if is_grouped {
        return shown.replace([',', '.', '\u{a0}', '\u{202f}'], "").into();
    } else if shown.contains("E+") || shown.contains('/') || digits.bytes().all(|digit| digit == b'0') {
        return value.to_string().into();
    }
    let number = shown.trim().replace(',', ".").parse::<f64>().ok();
    // A cell with no format shows ten digits or so.
    let held = number.filter(|number| (number - value).abs() > 1e-6 * value.abs()).map(|_| value.to_string());
    Text {
        shown: number.filter(|_| shown.contains(',')).map_or(shown.to_owned(), |number| number.to_string()),
        held,
    }
}

/// The parts of a time that a cell shows.
#[derive(Clone, Copy, PartialEq)]
enum Parts {
    All,
    HoursAndMinutes,
    /// The minutes start again after an hour.
    MinutesAndSeconds,
}

fn parts_shown(look: Option<&Look>, seconds: u64) -> Parts {
    match look {
        Some(Look::Code(code)) => {
            let signs = signs(code, 1.0);
            let has =
                |unit: char| signs.iter().any(|(sign, is_text)| !is_text && sign.eq_ignore_ascii_case(&unit));
            match (has('h'), has('s')) {
                (true, false) => Parts::HoursAndMinutes,
                (false, true) if has('m') && !has('[') => Parts::MinutesAndSeconds,
                _ => Parts::All,
            }
        }
        Some(Look::Shown(text)) if text.matches(':').count() == 1 => {
            let numbers: Vec<u64> = text
                .split(|letter: char| !letter.is_ascii_digit())
                .filter_map(|part| part.parse().ok())
                .collect();
            match numbers[..] {
                [.., hours, minutes] if hours % 12 == seconds / 3600 % 12 && minutes == seconds / 60 % 60 => {
                    Parts::HoursAndMinutes
                }
                [minutes, ..] if minutes == seconds / 60 % 60 => Parts::MinutesAndSeconds,
                _ => Parts::All,
            }
        }
        _ => Parts::All,
    }
}

/// Hours are never left out, so that a header cannot change what the cell means.
fn time_as_shown(date: &str, seconds: u64, look: Option<&Look>) -> Text {
    let hides_zero = match look {
        Some(Look::Code(code)) => {
            code.split(';').nth(2).is_some_and(|part| !part.contains(['h', 'H', 'm', 'M', '0']))
        }
        Some(Look::Shown(text)) => !text.contains('0'),
        None => false,
    };
    if seconds == 0 && date.is_empty() && hides_zero {
        return String::new().into();
    }
    let full =
        |seconds: u64| format!("{date}{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    let (shown, is_whole) = match parts_shown(look, seconds) {
        Parts::All => (full(seconds), true),
        Parts::HoursAndMinutes => {
            (format!("{date}{}:{:02}", seconds / 3600, seconds / 60 % 60), seconds.is_multiple_of(60))
        }
        Parts::MinutesAndSeconds => (full(seconds % 3600), seconds < 3600),
    };
    Text { shown, held: (!is_whole).then(|| full(seconds)) }
}

fn date_as_shown(time: &ExcelDateTime, look: Option<&Look>) -> Text {
    const DAY: u64 = 86_400;
    /// A time such as 25:10 is kept as a day in January 1900.
    const LONGEST_TIME_IN_DAYS: f64 = 60.0;
    let seconds = (time.as_f64() * DAY as f64).round() as u64;
    if !(0.0..3e6).contains(&time.as_f64()) {
        return time.as_f64().to_string().into();
    } else if time.is_duration() || time.as_f64() < LONGEST_TIME_IN_DAYS {
        return time_as_shown("", seconds, look);
    }
    let (year, month, day, hour, ..) = time.to_ymd_hms_milli();
    let date = jiff::civil::Date::new(year as i16, month as i8, day as i8);
    let is_rounded_up = hour == 23 && seconds.is_multiple_of(DAY);
    match date.and_then(|date| if is_rounded_up { date.tomorrow() } else { Ok(date) }) {
        Ok(date) => time_as_shown(&format!("{date} "), seconds % DAY, look),
        Err(_) => time.as_f64().to_string().into(),
    }
}

pub(super) fn as_shown(value: &Data, look: Option<&Look>) -> Text {
    let number = |value: f64| match look {
        Some(Look::Code(code)) => number_by_code(value, code),
        Some(Look::Shown(text)) => number_as_shown(value, text),
        None => value.to_string().into(),
    };
    match value {
        Data::Float(value) => number(*value),
        Data::Int(value) => number(*value as f64),
        Data::DateTime(time) => date_as_shown(time, look),
        Data::DurationIso(text) => match text.parse::<jiff::SignedDuration>() {
            Ok(time) if !time.is_negative() => time_as_shown("", time.as_secs_f64().round() as u64, look),
            _ => text.clone().into(),
        },
        Data::DateTimeIso(text) => {
            let rounded =
                text.parse::<jiff::civil::DateTime>().and_then(|time| time.round(jiff::Unit::Second));
            let Some(time) = rounded.ok().filter(|_| text.contains('T')) else { return text.clone().into() };
            let seconds = time.time().duration_since(jiff::civil::Time::midnight()).as_secs() as u64;
            time_as_shown(&format!("{} ", time.date()), seconds, look)
        }
        other => other.to_string().into(),
    }
}

#[cfg(test)]
mod tests {
    use calamine::ExcelDateTimeType;

    use super::*;

    fn shown(value: Data, code: &str) -> (String, bool) {
        let text = as_shown(&value, Some(&Look::Code(code.into())));
        (text.shown, text.held.is_some())
    }

    #[test]
    fn numbers_show_as_a_spreadsheet_shows_them() {
        for (value, code, text, holds_more) in [
            (650.0, "0000", "0650", false),
            (650.0, "00\\:00", "06:50", false),
            (0.07, "0%", "7%", false),
            (0.125, "0.0%", "12.5%", false),
            (1200.0, "#,##0\" s\"", "1200 s", false),
            (90.0, "General\\ \"s\"", "90 s", false),
            (2.675, "0.00", "2.68", true),
            (-1.0, "0;[Red]-0", "-1", false),
            (0.0, "_(* #,##0_);_(* (#,##0);_(* \"-\"_);_(@_)", "0", false),
            (0.0139, "0", "0.0139", false),
        ] {
            assert_eq!(shown(Data::Float(value), code), (text.to_owned(), holds_more), "{code}");
        }
    }

    #[test]
    fn times_are_rounded_to_the_second_before_they_are_split() {
        for (days, code, text, holds_more) in [
            (750.0 / 86_400.0, "mm:ss", "0:12:30", false),
            (750.0 / 1440.0, "mm:ss", "0:30:00", true),
            (750.0 / 1440.0, "h:mm", "12:30", false),
            (750.5 / 1440.0, "h:mm", "12:30", true),
            (45_000.999_999_9, "yyyy-mm-dd h:mm", "2023-03-16 0:00", false),
        ] {
            let time = Data::DateTime(ExcelDateTime::new(days, ExcelDateTimeType::DateTime, false));
            assert_eq!(shown(time, code), (text.to_owned(), holds_more), "{code}");
        }
    }
}
