//! The days of a log, and which of them each row belongs to.

use jiff::civil::Date;

use super::columns::Columns;
use super::{Names, Record};
use crate::cells::clock::Written;
use crate::fault::Result;
use crate::format::tables::times_of_day::SERIAL_DATES;
use crate::format::{Row, Sheet, feeds};
use crate::message::{Message, message};
use crate::rail::DAY;

/// In minutes. Two rows of a train that are closer than this across a midnight are of one journey.
const LONGEST_LEG: f64 = 180.0;

/// The date if a day that leads is taken as the day, and if it is taken as the month.
fn readings(text: &str) -> Option<[Option<Date>; 2]> {
    match text.parse() {
        Ok(Written::Dated(date, _)) => Some([date.day_first, date.month_first]),
        _ => feeds::date(text)
            .ok()
            .or_else(|| Date::strptime("%d%b%Y", text).ok())
            .or_else(|| spreadsheet_date(text))
            .map(|date| [Some(date); 2]),
    }
}

fn spreadsheet_date(text: &str) -> Option<Date> {
    let days = text.parse::<i32>().ok().filter(|days| SERIAL_DATES.contains(&f64::from(*days)))?;
    Some(jiff::civil::date(1899, 12, 30).saturating_add(jiff::Span::new().days(days)))
}

/// The text that gives a row its day: its date, or with no such column, one of its times.
pub(super) fn text_of(sheet: &Sheet, columns: &Columns, row: &Row) -> Result<Option<String>> {
    let Some(column) = columns.date else {
        let Some(time) =
            columns.times().into_iter().map(|column| row.text(column)).find(|text| !text.is_empty())
        else {
            return Ok(None);
        };
        return match readings(&time) {
            Some(_) => Ok(Some(time)),
            None => sheet.required("date").map(|_| None),
        };
    };
    match row.text(column) {
        text if text.is_empty() => Err(sheet.fault(
            row,
            Some(column),
            "this row has no date; repeat the day's date in each of its rows",
        )),
        text => Ok(Some(text)),
    }
}

/// The date of each text, if all are dates. Where both readings fit, a log's days lie close together in the right one.
fn dates_of(texts: &[String], file: &str, notices: &mut Vec<Message>) -> Option<Vec<Date>> {
    let all: Vec<[Option<Date>; 2]> = texts.iter().map(|text| readings(text)).collect::<Option<_>>()?;
    match [0, 1].map(|reading| all.iter().map(|dates| dates[reading]).collect::<Option<Vec<Date>>>()) {
        [Some(day_first), Some(month_first)] if day_first != month_first => {
            let span = |dates: &[Date]| Some(dates.iter().max()?.duration_since(*dates.iter().min()?));
            let example = (0..texts.len()).find(|index| day_first[*index] != month_first[*index])?;
            let dates = if span(&month_first) < span(&day_first) { month_first } else { day_first };
            let (text, date) = (&texts[example], dates[example]);
            notices.push(message!(
                "{file}: the day or the month may come first, and \"{text}\" is read as {date}; if that is wrong, write the year first"
            ));
            Some(dates)
        }
        [day_first, month_first] => day_first.or(month_first),
    }
}

/// The days in order, as in 2025-03-12 unless the log only numbers or names them.
/// Each record's `day` comes as a position among the texts, and leaves as one among the days.
pub(super) fn settle(
    texts: Names,
    records: &mut [Record],
    has_a_column: bool,
    file: &str,
    notices: &mut Vec<Message>,
) -> Vec<String> {
    let Some(dates) = dates_of(&texts.all, file, notices) else {
        return texts.all;
    };
    let as_written: Vec<Date> = records.iter().map(|record| dates[record.day as usize]).collect();
    let (joined, has_long_gaps) = joined_over_midnight(records, &as_written);
    if has_long_gaps && !has_a_column {
        notices.push(message!(
            "{file}: some rows of a train are 3 h or more apart, and with no column of dates such a journey is cut at midnight; add each journey's first day as \"date\""
        ));
    }
    let is_joined = !has_a_column || untidiness(records, &joined) < untidiness(records, &as_written);
    let starts = if is_joined { joined } else { as_written };
    let mut days = starts.clone();
    days.sort_unstable();
    days.dedup();
    for (record, start) in records.iter_mut().zip(starts) {
        record.day = days.partition_point(|day| *day < start) as u32;
    }
    days.iter().map(Date::to_string).collect()
}

/// The date on which each row's journey starts, if the rows after midnight have the next date, and whether
/// a train has a gap within a day that is too long for a leg.
fn joined_over_midnight(records: &[Record], dates: &[Date]) -> (Vec<Date>, bool) {
    let mut rows = Vec::new();
    for (index, (record, date)) in records.iter().zip(dates).enumerate() {
        let midnight = date.duration_since(dates[0]).as_mins() as f64;
        rows.extend(record.any_time().map(|time| (record.train, midnight + time % DAY, index)));
    }
    rows.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut starts = dates.to_vec();
    for journey in rows.chunk_by(|one, next| one.0 == next.0 && next.1 - one.1 < LONGEST_LEG) {
        journey.iter().for_each(|(.., index)| starts[*index] = dates[journey[0].2]);
    }
    let has_long_gaps = rows
        .array_windows()
        .any(|[one, next]| one.0 == next.0 && dates[one.2] == dates[next.2] && next.1 - one.1 >= LONGEST_LEG);
    (starts, has_long_gaps)
}

/// The wrong dates split journeys, and give a call two rows on one day.
fn untidiness(records: &[Record], dates: &[Date]) -> usize {
    let mut calls =
        Vec::from_iter(records.iter().zip(dates).map(|(record, date)| (*date, record.train, record.station)));
    calls.sort_unstable();
    calls.dedup();
    records.len() - calls.len() + calls.chunk_by(|one, next| (one.0, one.1) == (next.0, next.1)).count()
}
