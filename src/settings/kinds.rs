//! The kinds of value that settings take, and how each is read from text.

use std::str::FromStr;

use super::Quantity;
use crate::cells::number::{number, share, whole};
use crate::fault::{Result, parsed, refuse};
use crate::net::Time;
use crate::words::grouped;

/// The highest admission limit, which stands for none.
pub(crate) const MOST_TRAINS: u32 = 10_000;

/// In one list.
pub(crate) const MOST_TIMES: usize = 100;

/// How many values a setting takes, and how they are written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Switch,
    One,
    /// One value or none.
    Optional,
    /// One value, which is a list with commas.
    Joined,
    /// Values with commas between them.
    List,
    /// Two names with a comma between them, or given one by one, when each may hold commas.
    Pair,
    /// A value each time that it is given.
    Repeated,
    /// Two or more values in a row.
    Words,
}

/// The values that a scenario may hold.
#[derive(Clone, Copy)]
pub(crate) enum Range {
    Any,
    /// A time that the simulator can add to its clock.
    Duration,
    Share,
    UpTo(f64),
}

/// What a front end has to know of a kind.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub value_name: &'static str,
    /// The annotation of its keyword.
    pub python: &'static str,
    pub form: Form,
    pub range: Range,
    pub quantity: Quantity,
    pub is_path: bool,
    /// Whether a value may start with a hyphen, so that `-1` is refused as a value and not as a flag.
    pub takes_hyphen: bool,
}

pub(crate) struct Kind<T> {
    pub(super) shape: Shape,
    pub(super) read: fn(&str) -> Result<T>,
}

impl<T> Kind<T> {
    pub(super) const fn new(
        value_name: &'static str,
        python: &'static str,
        read: fn(&str) -> Result<T>,
    ) -> Self {
        let shape = Shape {
            value_name,
            python,
            form: Form::One,
            range: Range::Any,
            quantity: Quantity::Word,
            is_path: false,
            takes_hyphen: false,
        };
        Self { shape, read }
    }

    const fn form(mut self, form: Form) -> Self {
        self.shape.form = form;
        self
    }

    pub(super) const fn signed(mut self, range: Range) -> Self {
        (self.shape.takes_hyphen, self.shape.range) = (true, range);
        self
    }

    pub(super) const fn of(mut self, quantity: Quantity) -> Self {
        self.shape.quantity = quantity;
        self
    }

    const fn path(mut self) -> Self {
        self.shape.is_path = true;
        self
    }
}

pub(super) const SWITCH: Kind<()> = Kind::new("", "bool", |_| Ok(())).form(Form::Switch);
pub(super) const NAME: Kind<String> = Kind::new("NAME", "str", |text| Ok(text.to_owned()));
pub(super) const FREE_TEXT: Kind<String> = Kind::new("TEXT", "str", NAME.read).signed(Range::Any);
pub(super) const PATH: Kind<()> = Kind::new("FILE", "Path", |_| Ok(())).path();
pub(super) const NUMBER: Kind<f64> = Kind::new("X", "float", number).signed(Range::Any).of(Quantity::Number);
pub(super) const SHARE: Kind<f64> =
    Kind::new("SHARE", "Share", share).signed(Range::Share).of(Quantity::Share);
pub(super) const TIME: Kind<Time> =
    Kind::new("TIME", "Time", parsed).signed(Range::Duration).of(Quantity::Time);
pub(super) const TIME_LIST: Kind<Vec<Time>> =
    Kind::new("LIST", "Times", times).signed(Range::Any).form(Form::Joined);
pub(super) const COUNTS: Kind<Vec<u32>> =
    Kind::new("LIST", "Counts", counts).form(Form::Joined).of(Quantity::Number);
pub(super) const LIMIT_LIST: Kind<Vec<u32>> =
    Kind::new("LIST", "Limits", limits).form(Form::Joined).of(Quantity::Number);

pub(super) const fn keyword<T: FromStr<Err = crate::Error>>() -> Kind<T> {
    Kind::new("NAME", "str", parsed)
}

/// Whole numbers from `LEAST` to `MOST`.
pub(super) const fn count<const LEAST: u64, const MOST: u64>() -> Kind<u64> {
    Kind::new("N", "int", |text| match text.trim().parse() {
        Ok(count) if (LEAST..=MOST).contains(&count) => Ok(count),
        _ if MOST == u64::MAX => refuse!("\"{text}\" cannot be used; give a whole number from {LEAST} up"),
        _ => refuse!("\"{text}\" cannot be used; give a whole number from {LEAST} to {}", grouped(MOST)),
    })
    .signed(Range::Any)
    .of(Quantity::Number)
}

/// Whole numbers as in `5,7` or `0..6`, each once.
fn counts(text: &str) -> Result<Vec<u32>> {
    const MOST: usize = 1000;
    let mut counts = Vec::new();
    for item in text.split(',') {
        let (first, last) = item.split_once("..").unwrap_or((item, item));
        let range = whole(first)?..=whole(last.trim_start_matches('='))?;
        if range.is_empty() || counts.len() + range.clone().take(MOST + 1).count() > MOST {
            refuse!(
                "\"{item}\" cannot be used; give up to {MOST} numbers, as in 5,7 or 0..6, with the lower end first"
            );
        }
        counts.extend(range.filter(|count| !counts.contains(count)).collect::<Vec<_>>());
    }
    Ok(counts)
}

/// Times as in `4h,12h` or `1h..12h/30min`, rising and each once.
fn times(text: &str) -> Result<Vec<Time>> {
    let mut times = Vec::new();
    for level in Quantity::Time.levels_up_to(text, MOST_TIMES, "times that a list takes")? {
        times.push(parsed::<Time>(&level.text)?);
    }
    times.sort_by(|a, b| a.as_minutes().total_cmp(&b.as_minutes()));
    Ok(times)
}

pub(crate) fn check_limit(limit: u32) -> Result<()> {
    if !(1..=MOST_TRAINS).contains(&limit) {
        refuse!("a limit of {limit} cannot be used; give one from 1 to {}", grouped(MOST_TRAINS));
    }
    Ok(())
}

pub(crate) fn is_none(text: &str) -> bool {
    text.trim().eq_ignore_ascii_case("none")
}

/// The mean time between trains at this many an hour.
pub(crate) fn gap_between(trains_per_hour: &str) -> Result<Time> {
    match number(trains_per_hour)? {
        rate if (1e-4..=1e4).contains(&rate) => Ok(Time::minutes(60.0 / rate)?),
        rate => refuse!("{rate} trains an hour cannot be used; give from 0.0001 to 10000"),
    }
}

pub(super) fn limit(text: &str) -> Result<u32> {
    let limit = if is_none(text) { MOST_TRAINS } else { whole(text)? };
    check_limit(limit).map(|()| limit)
}

fn limits(text: &str) -> Result<Vec<u32>> {
    let items: Vec<String> =
        text.split(',').map(|item| limit(item).map_or(item.to_owned(), |limit| limit.to_string())).collect();
    let counts = counts(&items.join(","))?;
    for count in &counts {
        check_limit(*count)?;
    }
    Ok(counts)
}

pub(super) fn precision(text: &str) -> Result<f64> {
    match (text.trim().strip_suffix('%'), number(text)) {
        (Some(percent), _) => Ok(number(percent)? / 100.0),
        (None, Ok(share)) if share >= 0.1 => refuse!(
            "\"{text}\" is ambiguous, since it may be a share or a percentage; write it with %, as in 0.5%"
        ),
        (None, share) => share,
    }
}

/// What stands before the first `=`, and after it.
pub(super) fn assignment(text: &str) -> Result<(String, String)> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => {
            Ok((name.trim().to_owned(), value.trim().to_owned()))
        }
        _ => refuse!("write a name and a value, as in K=5"),
    }
}

/// An assignment whose name may hold `=` before its last dot, as a section's can.
pub(super) fn swept(text: &str) -> Result<(String, String)> {
    let ends_in_key = |name: &str| {
        let key = name.trim_end().rsplit_once('.').map_or("", |(_, key)| key);
        !key.is_empty() && key.chars().all(|letter| letter.is_ascii_lowercase() || letter == '_')
    };
    match text.rsplit_once('=') {
        Some((name, values)) if ends_in_key(name) => Ok((name.trim().to_owned(), values.trim().to_owned())),
        _ => assignment(text),
    }
}

/// The `=` of a comparison such as `p >= 2` does not end a name.
pub(super) fn named_expression(text: &str) -> Result<(String, String)> {
    match assignment(text) {
        Ok((name, _)) if name.contains(char::is_control) => {
            refuse!("a measure's name cannot hold a line break or another control character; leave it out")
        }
        Ok((name, expression)) if !name.ends_with(['<', '>', '!']) && !expression.starts_with('=') => {
            Ok((name, expression))
        }
        _ => refuse!("\"{text}\" has no name; put one in front, as in \"full=queue >= 5\""),
    }
}

pub(super) fn binding(text: &str) -> Result<(String, f64)> {
    let (name, value) = assignment(text)?;
    Ok((name, number(&value)?))
}

pub(super) fn ends(text: &str) -> Result<[f64; 2]> {
    let ends = text.split_once("..").map(|(low, high)| (number(low), number(high)));
    match ends {
        Some((Ok(low), Ok(high))) if low < high && (high - low).is_finite() => Ok([low, high]),
        _ => refuse!("\"{text}\" cannot be used; write two numbers with the lower first, as in 50..200"),
    }
}

/// The part and the number of parts.
pub(super) fn shard(text: &str) -> Result<(u32, u32)> {
    match text.split_once('/').map(|(number, of)| (whole(number), whole(of))) {
        Some((Ok(number), Ok(of))) if (1..=of).contains(&number) => Ok((number, of)),
        _ => refuse!("write the part and the number of parts, as in 2/8; parts count from 1"),
    }
}

pub(super) fn factor(text: &str) -> Result<f64> {
    match number(text)? {
        factor if factor > 1.0 && factor <= 100.0 => Ok(factor),
        _ => refuse!("give a factor above 1 and up to 100, such as 2 for times from half to twice as long"),
    }
}

/// A time of day, or a time since the start.
pub(crate) fn moment(text: &str) -> Result<Time> {
    Ok(text.parse().or_else(|error| crate::cells::clock::since_midnight(text).map_err(|_| error))?)
}

pub(super) fn some_time(text: &str) -> Result<Time> {
    match text.parse()? {
        Time::ZERO => refuse!("nothing happens in no time; give a duration above 0"),
        time => Ok(time),
    }
}
