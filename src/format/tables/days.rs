//! Days of running, as a `days` column or as a column for each day.

use super::sheet::{Column, Row, Sheet};
use crate::cells::number::is_digits;
use crate::fault::{Result, parsed, refuse};
use crate::message::{Message, message};
use crate::settings::{self, Query};

const NAMES: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const WEDNESDAY: Day = Day(2);

/// The columns that a reader adds to its own to have days of running.
pub(crate) const DAY_COLUMNS: [Column; 10] = [
    Column::plain(
        "days",
        &["running days", "operating days", "days operation", "days week", "service days", "day", "day week"],
    ),
    Column::plain("monday", &["mon", "mo", "mondays"]),
    Column::plain("tuesday", &["tue", "tues", "tu", "tuesdays"]),
    Column::plain("wednesday", &["wed", "we", "wednesdays"]),
    Column::plain("thursday", &["thu", "thur", "thurs", "th", "thursdays"]),
    Column::plain("friday", &["fri", "fr", "fridays"]),
    Column::plain("saturday", &["sat", "sa", "saturdays"]),
    Column::plain("sunday", &["sun", "su", "sundays"]),
    Column::plain("weekdays", &["weekday", "mon fri", "monday friday", "mo fr"]),
    Column::plain("weekends", &["weekend", "sat sun", "saturday sunday"]),
];

/// A day of the week. It reads from its English name, as in `"Sat".parse()`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Day(
    /// Counted from Monday.
    usize,
);

impl Day {
    pub(crate) fn later_by(self, days: i32) -> Self {
        Self((self.0 as i32 + days).rem_euclid(7) as usize)
    }

    /// Takes two or more letters of an English name, or its plural.
    fn named(word: &str) -> Option<Self> {
        let is_meant = |name: &&str| {
            format!("{name}s").to_lowercase().starts_with(word) || word == "weds" && name.starts_with('W')
        };
        NAMES.iter().position(is_meant).filter(|_| word.len() >= 2).map(Self)
    }
}

impl std::str::FromStr for Day {
    type Err = crate::Error;

    fn from_str(typed: &str) -> crate::Result<Self> {
        Ok(Self::named(&typed.trim().to_lowercase())
            .ok_or_else(|| crate::words::unknown("day", typed, NAMES))?)
    }
}

impl std::fmt::Display for Day {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(NAMES[self.0])
    }
}

/// A set of days, with Monday in the lowest bit.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Days(u8);

impl Days {
    const ALL: Self = Self(0b111_1111);

    /// Both ends count, and `Fri-Mon` runs over the weekend.
    fn from_to(first: Day, last: Day) -> Self {
        let length = (last.0 + 7 - first.0) % 7;
        Self((0..=length).map(|step| 1 << ((first.0 + step) % 7)).sum())
    }

    fn has(self, day: Day) -> bool {
        self.0 & (1 << day.0) != 0
    }

    /// `1111100`, `MTWTF--` or `YYYYYNN`, a mark for each day from Monday.
    fn of_marks(text: &str) -> Option<Self> {
        let mut days = 0;
        for (day, (mark, initial)) in text.chars().zip("mtwtfss".chars()).enumerate() {
            if mark == initial || "1xy".contains(mark) {
                days |= 1 << day;
            } else if !"0n-._".contains(mark) {
                return None;
            }
        }
        (text.len() == 7).then_some(Self(days))
    }

    /// `Mon-Fri`, `Sat & Sun`, `daily except Sun`, or with Monday as 1, `1-5` and `67`.
    fn of_words(text: &str) -> Option<Self> {
        let spaced = text.replace(['-', '\u{2013}', '\u{2014}'], " to ").replace("every day", "daily");
        let words = spaced.split(|letter: char| letter.is_whitespace() || ",;/&+.".contains(letter));
        let mut words = words.filter(|word| !["", "and", "only", "on"].contains(word)).peekable();
        let numbered = |word: &str| {
            word.parse::<usize>().ok().filter(|day| (1..=7).contains(day)).map(|day| Day(day - 1))
        };
        let day_of = |word: &str| Day::named(word).or_else(|| numbered(word));
        let (mut named, mut excepted, mut is_exception) = (0, 0, false);
        while let Some(word) = words.next() {
            let days = match word {
                "except" | "not" => {
                    is_exception = true;
                    continue;
                }
                "daily" | "all" | "everyday" => Self::ALL.0,
                "weekday" | "weekdays" => 0b001_1111,
                "weekend" | "weekends" => 0b110_0000,
                _ if word.len() > 1 && is_digits(word) => {
                    let mut days = 0;
                    for position in 0..word.len() {
                        days |= 1 << numbered(&word[position..=position])?.0;
                    }
                    days
                }
                _ => {
                    let first = day_of(word)?;
                    let last = if words.next_if_eq(&"to").is_some() { day_of(words.next()?)? } else { first };
                    Self::from_to(first, last).0
                }
            };
            if is_exception { excepted |= days } else { named |= days }
        }
        let from = if named == 0 { Self::ALL.0 } else { named };
        (named != 0 || excepted != 0).then_some(Self(from & !excepted))
    }
}

impl std::str::FromStr for Days {
    type Err = crate::Error;

    fn from_str(typed: &str) -> crate::Result<Self> {
        let text = typed.to_lowercase();
        match Self::of_marks(&text).or_else(|| Self::of_words(&text)) {
            Some(days) => Ok(days),
            None => {
                refuse!("\"{typed}\" names no days of the week; write them as in Mon-Fri, Sat Sun or daily")
            }
        }
    }
}

/// Whether a cell names days in words. Digits, and pairs of letters such as FR, could be codes for anything.
pub(crate) fn names_days(cell: &str) -> bool {
    let is_wordy = cell.chars().filter(|letter| letter.is_alphabetic()).count() > 2;
    is_wordy && !cell.eq_ignore_ascii_case("all") && cell.parse::<Days>().is_ok()
}

fn is_ticked(typed: &str) -> Result<bool> {
    match typed.to_lowercase().as_str() {
        "1" | "1.0" | "x" | "y" | "yes" | "true" | "\u{2713}" | "\u{2714}" | "\u{2022}" => Ok(true),
        "0" | "0.0" | "-" | "\u{2013}" | "n" | "no" | "false" => Ok(false),
        _ => refuse!("\"{typed}\" does not say whether the train runs that day; write yes or no"),
    }
}

/// The day whose trains are wanted.
#[derive(Clone, Copy)]
pub(crate) struct DayChoice {
    asked: Option<Day>,
}

impl DayChoice {
    pub fn new(asked: Option<Day>) -> Self {
        Self { asked }
    }

    pub fn day(&self) -> Day {
        self.asked.unwrap_or(WEDNESDAY)
    }

    /// What tells the rows of the day from the rest, if the sheet names days.
    /// The sheet must have been read with [`DAY_COLUMNS`].
    pub fn filter(&self, sheet: &mut Sheet, notices: &mut Vec<Message>) -> Result<Option<DayFilter>> {
        adopt_days(sheet);
        let day = self.day();
        let days = sheet.column("days");
        if let Some(column) = days
            && sheet.heading(column).eq_ignore_ascii_case("day")
            && sheet.filled(column).any(|cell| is_digits(&cell))
        {
            return Err(sheet.header_fault(
                "numbers under \"day\" may count the days of the week or of a journey; write names such as Mon, or rename the column",
            ));
        }
        let mut tick_columns = Vec::new();
        for known in &DAY_COLUMNS[1..] {
            if let Some(column) = sheet.column(known.name) {
                tick_columns.push((column, known.name.parse::<Days>()?));
            }
        }
        if days.is_none() && tick_columns.is_empty() {
            return Ok(None);
        }
        let ticks = tick_columns.iter().find(|(_, days)| days.has(day)).map(|(column, _)| *column);
        if ticks.is_none() && !tick_columns.is_empty() {
            return Err(sheet.header_fault(message!("there are columns for days of the week, but none for {day}; add it, or pick another day with {}", settings::DAY)));
        }
        sheet.source.asked.add(Query::Day);
        if self.asked.is_none() {
            notices.push(message!(
                "{} names days of running, and only the trains of {day} are used; pick another day with {}",
                sheet.source.input.file,
                settings::DAY
            ));
        }
        Ok(Some(DayFilter {
            day,
            days,
            ticks,
            tick_columns: tick_columns.into_iter().map(|(column, _)| column).collect(),
        }))
    }
}

/// A column that holds only days of the week is `days`, whatever its header.
fn adopt_days(sheet: &mut Sheet) {
    let holds_days = |column: &usize| {
        sheet.filled(*column).all(|cell| cell.parse::<Days>().is_ok())
            && sheet.filled(*column).any(|cell| names_days(&cell))
    };
    if sheet.column("days").is_some() {
        return;
    }
    let mut candidates = sheet.unused_but_filled();
    candidates.extend(sheet.column("weekdays"));
    if let Some(column) = candidates.into_iter().find(holds_days) {
        sheet.adopt(column, "days");
    }
}

pub(crate) struct DayFilter {
    day: Day,
    days: Option<usize>,
    /// The column of this day, among those of all days.
    ticks: Option<usize>,
    tick_columns: Vec<usize>,
}

impl DayFilter {
    /// Whether the row's train runs on the day, or `None` if the row names no days.
    pub fn runs(&self, sheet: &Sheet, row: &Row) -> Result<Option<bool>> {
        let mut runs = None;
        if let Some(column) = self.days {
            runs = sheet.parse(row, column, parsed::<Days>)?.map(|days| days.has(self.day));
        }
        if let Some(column) = self.ticks
            && self.tick_columns.iter().any(|column| !row.text(*column).is_empty())
        {
            let is_ticked = sheet.parse(row, column, is_ticked)?.unwrap_or(false);
            runs = Some(is_ticked && runs.unwrap_or(true));
        }
        Ok(runs)
    }

    /// For a row that names no days: an empty `days` is every day, but a row with no tick is unclear.
    pub fn runs_by_default(&self, sheet: &Sheet, row: &Row) -> Result<bool> {
        match self.ticks {
            Some(_) => Err(sheet.fault(
                row,
                None,
                "this row has no day marked; mark its days, or write no under one",
            )),
            None => Ok(true),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn initials(text: &str) -> String {
        let days: Days = text.parse().unwrap();
        "MTWTFSS"
            .chars()
            .enumerate()
            .map(|(day, initial)| if days.has(Day(day)) { initial } else { '-' })
            .collect()
    }

    #[test]
    fn days_are_read_as_timetables_write_them() {
        let weekdays = [
            "Mon-Fri",
            "Mo \u{2013} Fr",
            "Monday to Friday",
            "weekdays",
            "12345",
            "1-5",
            "1111100",
            "MTWTF--",
            "not Sat, Sun",
        ];
        for text in weekdays {
            assert_eq!(initials(text), "MTWTF--", "{text}");
        }
        assert_eq!(initials("Fri-Mon"), "M---FSS");
        assert_eq!(initials("Tues, Thurs & Saturdays only"), "-T-T-S-");
        assert_eq!(initials("daily except Sun"), "MTWTFS-");
        assert_eq!(initials("1234567"), "MTWTFSS");
    }

    #[test]
    fn what_names_no_days_is_refused() {
        for text in ["S", "Mon-", "school days", "0", "8", "SX", "-", "except"] {
            assert!(text.parse::<Days>().is_err(), "{text}");
        }
    }
}
