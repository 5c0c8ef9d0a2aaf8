//! Columns of times of day. What a bare number or a date means depends on the other cells.

use jiff::civil::Date;

use super::sheet::{Column, Row, Sheet, Unit};
use crate::cells::clock::{DAY, Written, WrittenDate, as_clock};
use crate::cells::number::{in_ascii, is_digits};
use crate::fault::{Fault, Result, refuse};
use crate::message::{Message, message};
use crate::net::Time;

/// The date of the times in its row. A reader that lists it among its columns has it applied.
pub(crate) const DATE: Column = Column::plain("date", &["departure date", "service date", "travel date"]);
/// A spreadsheet counts its dates in days. These are those of this century.
pub(crate) const SERIAL_DATES: std::ops::Range<f64> = 36_526.0..73_050.0;
/// Timetables count on past midnight, to about this hour.
const LATEST_HOUR: f64 = 30.0;

/// How to read some columns of a table, settled by a look at all their cells.
pub(crate) struct TimesOfDay<'a> {
    sheet: &'a Sheet<'a>,
    /// Whether `630` is 6:30.
    digits_are_clock: bool,
    /// Set only if the dates in it differ.
    date_column: Option<usize>,
    calendar: Option<Calendar>,
}

struct Calendar {
    is_day_first: bool,
    first_day: Date,
}

/// A cell that holds a number and no more.
struct BareCell<'a> {
    row: &'a Row,
    column: usize,
    value: f64,
}

impl BareCell<'_> {
    fn text(&self) -> String {
        in_ascii(&self.row.text(self.column))
    }

    fn decimals(&self) -> usize {
        self.text().split_once(['.', ',']).map_or(0, |(_, decimals)| decimals.len())
    }

    /// `6.30` as 6:30, and so `6.3` too, which is what a spreadsheet makes of it.
    fn with_dot_as_colon(&self) -> Option<Time> {
        let minutes = (self.value.fract() * 100.0).round();
        let is_possible = self.decimals() <= 2 && self.value < LATEST_HOUR && minutes < 60.0;
        is_possible.then(|| Time(self.value.trunc() * 60.0 + minutes))
    }
}

/// `630` as 6:30, and `063015` as 6:30:15.
fn digits_as_clock(text: &str) -> Option<Time> {
    let digits = text.strip_suffix(".0").unwrap_or(text);
    let value: u32 = digits.parse().ok().filter(|_| is_digits(digits) && digits.len() <= 6)?;
    let (value, seconds) = if digits.len() > 4 { (value / 100, value % 100) } else { (value, 0) };
    let (hours, minutes) = (value / 100, value % 100);
    (minutes < 60 && seconds < 60).then(|| Time(f64::from(hours * 60 + minutes) + f64::from(seconds) / 60.0))
}

fn written(sheet: &Sheet, row: &Row, column: usize) -> Result<Option<Written>> {
    sheet.parse_as_typed(row, column, |text| {
        Ok(match (text.parse()?, sheet.unit(column)) {
            (Written::Bare(minutes), Some(Unit::Minutes)) => Written::Elapsed(Time(minutes)),
            (Written::Bare(_), Some(unit @ (Unit::Seconds | Unit::Hours))) => {
                Written::Elapsed(unit.spell_out(text)?.parse()?)
            }
            (_, Some(unit @ Unit::MinutesAndSeconds)) => Written::Elapsed(unit.spell_out(text)?.parse()?),
            (written, _) => written,
        })
    })
}

impl<'a> TimesOfDay<'a> {
    /// Looks at every cell of the columns, which share one way of writing times.
    /// `period` is the time after which the table repeats, or a day if it does not.
    pub fn new(
        sheet: &'a Sheet<'a>,
        columns: &[usize],
        period: Time,
        notices: &mut Vec<Message>,
    ) -> Result<Self> {
        let date_column = sheet.column(DATE.name).filter(|column| {
            let mut dates = sheet.filled(*column);
            dates.next().is_some_and(|first| dates.any(|date| date != first))
        });
        let mut times = Self { sheet, digits_are_clock: false, date_column, calendar: None };
        let dates = times.look_over(columns, period, notices)?;
        times.calendar = times.calendar_of(&dates)?;
        Ok(times)
    }

    /// The same for a reader that wants only the clock, whatever date or time zone a cell has.
    pub fn of_any_day(sheet: &'a Sheet<'a>, columns: &[usize], notices: &mut Vec<Message>) -> Result<Self> {
        let mut times = Self { sheet, digits_are_clock: false, date_column: None, calendar: None };
        times.look_over(columns, DAY, notices)?;
        Ok(times)
    }

    /// Settles what bare numbers mean. Returns the dates, each with the row in which it starts.
    fn look_over(
        &mut self,
        columns: &[usize],
        period: Time,
        notices: &mut Vec<Message>,
    ) -> Result<Vec<(WrittenDate, &'a Row)>> {
        let sheet = self.sheet;
        let (mut bare, mut dates, mut are_all_bare) = (Vec::new(), Vec::new(), true);
        let mut decimal_hours = None;
        for row in &sheet.rows {
            for &column in columns {
                let Some(written) = written(sheet, row, column)? else { continue };
                if let Some(date) = self.date_of(row, &written)?
                    && dates.last().is_none_or(|(last, _)| *last != date)
                {
                    dates.push((date, row));
                }
                are_all_bare &= matches!(written, Written::Bare(_));
                match written {
                    Written::Bare(value) => bare.push(BareCell { row, column, value }),
                    Written::Elapsed(time)
                        if decimal_hours.is_none() && self.may_mean_minutes(row, column) =>
                    {
                        decimal_hours = Some((row.text(column), time));
                    }
                    _ => {}
                }
            }
        }
        if let Some((text, time)) = decimal_hours {
            notices.push(message!(
                "{}: \"{text}\" is read as decimal hours, which is {}; write a clock time with a colon",
                sheet.source.input.file,
                as_clock(time)
            ));
        }
        if are_all_bare {
            self.refuse_ambiguous(&bare, period)?;
        }
        notices.extend(self.settle_bare_numbers(&bare, period).map(Message::from));
        Ok(dates)
    }

    /// Whether the cells say their day, so that a time earlier than the one before it is not on the next.
    pub fn has_dates(&self) -> bool {
        self.calendar.is_some()
    }

    pub fn first_date(&self) -> Option<Date> {
        self.calendar.as_ref().map(|calendar| calendar.first_day)
    }

    /// That of a column which has the same date in every row, and so changes no time.
    pub fn only_date(&self) -> Option<Date> {
        match self.sheet.filled(self.sheet.column(DATE.name)?).next()?.parse() {
            Ok(Written::Dated(date, _)) => date.day_first.or(date.month_first),
            _ => None,
        }
    }

    /// The time since midnight. With dates, that is the midnight before the table's earliest time.
    pub fn get(&self, row: &Row, column: usize) -> Result<Option<Time>> {
        let Some(written) = written(self.sheet, row, column)? else { return Ok(None) };
        let fault =
            |text: &str| self.sheet.fault(row, Some(column), format_args!("\"{}\" {text}", row.text(column)));
        let time = match written {
            Written::Clock(time) | Written::Elapsed(time) | Written::Dated(_, Some(time)) => time,
            Written::Dated(_, None) => return Err(fault("has no time of day; add one, such as 0:00")),
            Written::Bare(minutes) if !self.digits_are_clock => Time(minutes),
            Written::Bare(_) => digits_as_clock(&in_ascii(&row.text(column))).ok_or_else(|| {
                fault(
                    "is no clock time, as others in its column are; write each as in 6:30, or as in 390 min",
                )
            })?,
        };
        let Some(calendar) = &self.calendar else { return Ok(Some(time)) };
        let date = self.date_of(row, &written)?;
        let date =
            date.and_then(|date| if calendar.is_day_first { date.day_first } else { date.month_first });
        let date =
            date.ok_or_else(|| fault("has no date, though other times have; give all a date, or none"))?;
        let days = date.duration_since(calendar.first_day).as_hours() / 24;
        Ok(Some(Time(days as f64 * DAY.as_minutes() + time.as_minutes())))
    }

    /// Whether the cell is like `6.30 h`, which in some countries is half past six.
    fn may_mean_minutes(&self, row: &Row, column: usize) -> bool {
        let text = row.text(column).to_lowercase();
        let under_hours = Some(text.as_str()).filter(|_| self.sheet.unit(column) == Some(Unit::Hours));
        let amount = text.strip_suffix('h').or(text.strip_suffix("hrs")).or(under_hours);
        let decimals = amount.and_then(|amount| amount.trim().split_once(['.', ',']));
        decimals.is_some_and(|(_, decimals)| decimals.len() == 2 && ("01".."60").contains(&decimals))
    }

    /// Refuses `6.30` and `0.2708`, unless their reading as a clock time falls outside the period.
    fn refuse_ambiguous(&self, cells: &[BareCell], period: Time) -> Result<()> {
        let fits = |time: Time| period >= DAY || time < period;
        let ambiguous = |cell: &BareCell, other_meaning: &str, time: Time| {
            let text = cell.text();
            Err(self.sheet.fault(cell.row, Some(cell.column), format_args!(
                "\"{text}\" is ambiguous, since it may be {other_meaning} or minutes after midnight; write {} or {} min",
                as_clock(time),
                cell.value
            )))
        };
        if cells.iter().all(|cell| cell.with_dot_as_colon().is_some_and(fits))
            && let Some(cell) = cells.iter().find(|cell| cell.decimals() == 2)
            && let Some(time) = cell.with_dot_as_colon()
            && cells.iter().any(|cell| cell.value >= 1.0 || cell.text().ends_with('0') && cell.value > 0.0)
        {
            return ambiguous(cell, "a clock time", time);
        }
        let as_fraction = |cell: &BareCell| DAY.scaled(cell.value);
        if cells.iter().all(|cell| cell.value < LATEST_HOUR / 24.0 && fits(as_fraction(cell)))
            && let Some(cell) = cells.iter().find(|cell| cell.value.fract() != 0.0)
        {
            return ambiguous(cell, "a fraction of a day", Time(as_fraction(cell).as_minutes().round()));
        }
        let is_serial_date = |cell: &BareCell| SERIAL_DATES.contains(&cell.value);
        if cells.iter().all(|cell| is_serial_date(cell) && cell.value >= period.as_minutes())
            && let Some(cell) = cells.iter().find(|cell| cell.value.fract() != 0.0)
        {
            let time = Time((cell.value.fract() * DAY.as_minutes()).round());
            return ambiguous(cell, "a spreadsheet's number for a date and time", time);
        }
        Ok(())
    }

    /// Decides between clock times and minutes, and says which unless the cells themselves do.
    fn settle_bare_numbers(&mut self, cells: &[BareCell], period: Time) -> Option<String> {
        let is_marked = |cell: &BareCell| {
            let text = cell.text();
            let is_padded = [4, 6].contains(&text.len()) && text.starts_with('0') && is_digits(&text);
            is_padded && cell.value > 0.0 || self.sheet.unit(cell.column) == Some(Unit::HoursAndMinutes)
        };
        if cells.iter().any(is_marked) {
            self.digits_are_clock = true;
            return None;
        }
        let file = &self.sheet.source.input.file;
        // Zero is midnight either way, and so shows nothing.
        let first = cells.iter().find(|cell| cell.value > 0.0)?;
        let past_period = cells.iter().find(|cell| cell.value >= period.as_minutes());
        if let Some(late) = past_period
            && cells.iter().all(|cell| digits_as_clock(&cell.text()).is_some())
        {
            self.digits_are_clock = true;
            return Some(format!(
                "{file}: {} is too late to be minutes after midnight, so bare numbers are read as clock times, and {} is {}",
                late.text(),
                first.text(),
                as_clock(digits_as_clock(&first.text())?)
            ));
        }
        Some(format!(
            "{file}: bare numbers are read as minutes after midnight, so {} is {}; write a clock time with a colon",
            first.text(),
            as_clock(Time(first.value))
        ))
    }

    fn date_of(&self, row: &Row, time: &Written) -> Result<Option<WrittenDate>> {
        match (time, self.date_column) {
            (Written::Dated(date, _), _) => Ok(Some(date.clone())),
            (_, None) => Ok(None),
            (_, Some(column)) => self.sheet.parse(row, column, |text| match text.parse() {
                Ok(Written::Dated(date, None | Some(Time(0.0)))) => Ok(date),
                _ => refuse!("\"{text}\" is not a date; write one such as 2016-04-16"),
            }),
        }
    }

    /// Whether days or months come first, and the earliest day.
    fn calendar_of(&self, dates: &[(WrittenDate, &Row)]) -> Result<Option<Calendar>> {
        let Some((first, first_row)) = dates.first() else { return Ok(None) };
        let fault = |row: &Row, text: &str| -> Fault { self.sheet.fault(row, None, text) };
        if let Some((_, row)) = dates.iter().find(|(date, _)| date.zone != first.zone) {
            return Err(fault(
                row,
                "the times are in different time zones; write all in local time, with no zone",
            ));
        }
        let day_first: Option<Vec<Date>> = dates.iter().map(|(date, _)| date.day_first).collect();
        let month_first: Option<Vec<Date>> = dates.iter().map(|(date, _)| date.month_first).collect();
        let (is_day_first, days) = match (day_first, month_first) {
            (Some(days), None) => (true, days),
            (None, Some(days)) => (false, days),
            (Some(days), Some(others)) if days == others || dates.len() == 1 => (true, days),
            _ => {
                let text = "the dates are ambiguous, since the day or the month may come first; write them as in 2016-04-16";
                return Err(fault(first_row, text));
            }
        };
        Ok(days.into_iter().min().map(|first_day| Calendar { is_day_first, first_day }))
    }
}
