//! Which of a feed's services run on a date.

use jiff::civil::Date;
use rustc_hash::FxHashSet;

use super::Feed;
use crate::error::refuse;
use crate::{Error, Result};

/// `2025-03-12` or `20250312`.
pub(crate) fn date(text: &str) -> Result<Date> {
    let digits = text.replace('-', "");
    let is_shaped = digits.len() == 8 && (text.len() == 8 || text.get(4..5) == Some("-"));
    let parse = || {
        Date::new(
            digits.get(..4)?.parse().ok()?,
            digits.get(4..6)?.parse().ok()?,
            digits.get(6..)?.parse().ok()?,
        )
        .ok()
    };
    is_shaped.then(parse).flatten().ok_or_else(|| {
        Error::Input(format!("\"{text}\" is no date; write the year, month and day, as in 2025-03-12"))
    })
}

pub(super) fn services_on(feed: &mut Feed, day: Date) -> Result<FxHashSet<String>> {
    const WEEKDAYS: [&str; 7] =
        ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
    let (mut services, mut first, mut last) = (FxHashSet::default(), Date::MAX, Date::MIN);
    let weekday = WEEKDAYS[day.weekday().to_monday_zero_offset() as usize];
    feed.each_row(
        "calendar.txt",
        ["service_id", weekday, "start_date", "end_date"],
        |[service, runs, start, end]| {
            let (start, end) = (date(start)?, date(end)?);
            (first, last) = (first.min(start), last.max(end));
            match runs {
                "1" if (start..=end).contains(&day) => _ = services.insert(service.to_owned()),
                "0" | "1" | "" => {}
                _ => refuse!("{weekday} is \"{runs}\"; write 1 or 0"),
            }
            Ok(())
        },
    )?;
    feed.each_row(
        "calendar_dates.txt",
        ["service_id", "date", "exception_type"],
        |[service, text, exception]| {
            let date = date(text)?;
            match exception {
                "1" => (first, last) = (first.min(date), last.max(date)),
                "2" => {}
                _ => refuse!("exception_type is \"{exception}\"; write 1 to add the day, or 2 to remove it"),
            }
            if date == day {
                _ = if exception == "1" {
                    services.insert(service.to_owned())
                } else {
                    services.remove(service)
                };
            }
            Ok(())
        },
    )?;
    if first > last {
        refuse!(
            "{}: it has no dates in calendar.txt or calendar_dates.txt; give a whole GTFS feed",
            feed.name
        );
    } else if !(first..=last).contains(&day) {
        refuse!(
            "{}: the feed covers {first} to {last}, and not {day}; give a --date in that range",
            feed.name
        );
    }
    Ok(services)
}
